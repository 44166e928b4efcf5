"""What a multiple CA says whichever map is shown: its verdict, its warnings and its regions."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ca_core.errors import name_some
from ca_core.multiple.noise import NoiseTest, noise_seconds, noise_test
from ca_core.multiple.regions import CategoryRegions, category_regions, regions_seconds
from ca_core.types import Labels, Progress
from ca_io.notes import Note, Offer, Rank
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.arch import find_arch
from ca_study.findings.base import Fact, Findings
from ca_study.findings.claims import LEVEL, not_tested
from ca_study.findings.planes import plane
from ca_study.findings.wording import p_value
from ca_study.messages import Statement
from ca_study.methods.multiple.fitted import SurveyFit, SurveyModel
from ca_study.methods.multiple.retained import restored
from ca_study.names import mention
from ca_study.names.shortening import stems_and_items
from ca_study.prepare.passive import passive_notes, passive_shortcuts
from ca_study.settings import Settings

# Past this share of an axis on show, blanks or rare answers are a reason to doubt it.
_MOST_OF_AN_AXIS = 0.4
_MANY_BLANKS = 0.05
_ABOVE_EVEN = 1.1
_MOST_NAMED, _MOST_STEMS = 4, 5
NEEDS_RESPONDENTS = "this study holds no respondents"


@dataclass(frozen=True, eq=False)
class Related(Fact):
    """`leaders` are the questions that build more than an even share of axis 1."""

    questions: str  # how many
    leaders: Labels
    test: NoiseTest | None
    is_pending: bool
    real_axes: int

    def statement(self) -> Statement:
        subject = f"The answers to the {self.questions}"
        leaders = name_some([mention(x) for x in self.leaders], _MOST_NAMED)
        about = f"The first axis is mostly about {leaders}."
        if not self.leaders:
            about = "The first axis draws on many of them."
        if self.test is None:
            outcome = not_tested("pending" if self.is_pending else "untested")
            text = f"{about if self.leaders else f'{subject} are mapped.'} This is {outcome}."
        elif self.test.p_value > LEVEL:
            text = f"{subject} are no more related than chance could make them."
            if not self.real_axes:
                text += " The map may show only noise."
        elif not self.real_axes:
            text = f"{subject} are related, but too weakly for any one axis to stand above noise."
        else:
            text = f"{subject} are related. {about}"
        return Statement("Main finding", text, "eta2")


@dataclass(frozen=True, eq=False)
class AboveNoise(Fact):
    test: NoiseTest
    real_axes: int
    axes: int
    is_weighted: bool

    def statement(self) -> Statement:
        figure = p_value(self.test.p_value, self.test.samples)
        weights = ", allowing for the weights" if self.is_weighted else ""
        count = {0: "No axis stands", 1: "Only the first axis stands"}.get(
            self.real_axes, f"The first {self.real_axes} axes stand"
        )
        kept = f", of the {self.axes} kept" if self.real_axes == self.axes > 1 else ""
        text = (
            f"Against {self.test.samples} simulated surveys with unrelated questions{weights}, "
            f"{figure}. {count} above noise{kept}."
        )
        return Statement("Evidence", text, "axes")


@dataclass(frozen=True, eq=False)
class SurveyRegions(Fact):
    regions: CategoryRegions

    def statement(self) -> None:
        return None


def _test(fit: SurveyFit, *, progress: Progress | None) -> NoiseTest:
    return noise_test(fit.result.design, progress=progress)


def find_verdict(fit: SurveyFit, settings: Settings, scheduler: Scheduler) -> Findings:
    survey, test = fit.result, None
    solution, untestable = survey.solution, fit.prepared.untestable
    if not fit.axes:
        return Findings(facts=(NothingVaries(),))
    if not untestable:
        seconds = noise_seconds(survey.design)
        test = scheduler.cached_or_deferred(
            _test, fit, label="Testing against chance", seconds=seconds
        )
    real = test.axes_above(solution.eigenvalues) if test else 0
    related = Related(
        survey.prepared.counted_questions(), _leaders(survey), test, not untestable, real
    )
    if not test:
        text = f"No tests or confidence regions are given: {untestable}."
        return Findings(facts=(related,), notes=(Note(text, rank=Rank.DETAIL),) * bool(untestable))
    above = AboveNoise(test, real, fit.axes, survey.prepared.has_sampling_weights)
    notes = []
    if real and (noise := [str(k + 1) for k in sorted(plane(settings, fit.axes)) if k >= real]):
        which = f"Axis {noise[0]} does" if len(noise) == 1 else f"Axes {name_some(noise)} do"
        text = f"{which} not stand above noise, so another sample could give quite another map."
        notes.append(Note(text, rank=Rank.MISLEADING))
    summary = {"p_value": test.p_value, "axes_above_noise": real}
    return Findings(summary, (related, above), tuple(notes))


@dataclass(frozen=True)
class Batteries(Fact):
    """The wording that the file's questions share, which other sentences leave out."""

    items: tuple[tuple[str, Labels], ...]  # by stem

    @property
    def lines(self) -> list[str]:
        return [
            f"“{stem}” covers {name_some([mention(x) for x in items], _MOST_NAMED)}."
            for stem, items in self.items
        ]

    def statement(self) -> Statement | None:
        return Statement("What was asked", "\n".join(self.lines)) if self.items else None


def batteries(survey: SurveyModel) -> Batteries:
    by_stem, names = defaultdict(list), survey.prepared.dataset.names
    wordings = {x: names.get(x, x) for x in survey.prepared.questions_named}
    for variable, (stem, _) in stems_and_items(wordings).items():
        if stem:
            by_stem[stem].append(variable)
    return Batteries(tuple((stem, tuple(x)) for stem, x in by_stem.items())[:_MOST_STEMS])


@dataclass(frozen=True)
class NothingVaries(Fact):
    def statement(self) -> Statement:
        return Statement("Main finding", "Everyone gave the same answers, so there is no map.")


def _leaders(survey: SurveyModel) -> Labels:
    """None where even these few would not hold more than the rest."""
    solution, design = survey.solution, survey.design
    shares = np.bincount(design.owners, solution.contributions[:, 0])[: design.questions]
    best = [k for k in np.argsort(-shares, kind="stable") if shares[k] > _ABOVE_EVEN / len(shares)]
    return tuple(solution.questions[k] for k in best) if shares[best].sum() > 0.5 else ()


def find_warnings(fit: SurveyFit, settings: Settings, scheduler: Scheduler) -> Findings:
    survey = fit.result
    solution, shown = survey.solution, plane(settings, fit.axes)
    points = ("the answers", solution.coordinates[solution.active])
    arch = find_arch([(*points, solution.proportions[solution.active])], shown)
    notes = [*_swayed_notes(fit, settings, scheduler), *_blank_notes(survey, shown, settings)]
    return arch + Findings(notes=(*notes, *_doubled_notes(survey)))


def _swayed_notes(fit: SurveyFit, settings: Settings, scheduler: Scheduler) -> list[Note]:
    """Rare answers and "don't know" are a warning only where they build an axis on show."""
    survey = fit.result
    if survey.cases is None:
        return []
    solution, shown = survey.solution, list(plane(settings, fit.axes))
    categories = [survey.category(k) for k in range(len(solution.active))]
    shortcuts = passive_shortcuts(fit.prepared.dataset, solution.questions, settings, scheduler)
    notes = []
    for shortcut, note in zip(shortcuts, passive_notes(shortcuts), strict=True):
        marked = [label in shortcut.answers.get(name, ()) for name, label in categories]
        shares = solution.contributions[np.ix_(marked, shown)].sum(axis=0)
        if shares.max(initial=0) > _MOST_OF_AN_AXIS:
            built = f" They build {shares.max():.0%} of axis {shown[shares.argmax()] + 1}."
            notes.append(note._replace(text=note.text + built))
        else:
            notes.append(note._replace(rank=Rank.DETAIL if shortcut.kind == "rare" else Rank.DATA))
    return notes


def _blank_notes(survey: SurveyModel, shown: tuple[int, ...], settings: Settings) -> Iterator[Note]:
    solution, blanks = survey.solution, survey.is_blank & survey.design.of_questions
    if not blanks.any():
        return
    share = solution.proportions[blanks].sum() / len(solution.questions)
    size = f"{share:.1%}" if share >= 0.001 else "Under 0.1%"
    text = f"{size} of the answers to active questions are blank."
    if settings.unanswered == "passive":
        rank = Rank.DATA if share > _MANY_BLANKS else Rank.DETAIL
        yield Note(f"{text} Blanks are passive: they do not shape the axes.", rank=rank)
        return
    built = solution.contributions[blanks][:, shown].sum(axis=0)
    text += f" As categories, they build {built.max():.0%} of axis {shown[built.argmax()] + 1}."
    rank = Rank.MISLEADING if built.max() > _MOST_OF_AN_AXIS else Rank.DETAIL
    yield Note(text, (Offer("Make blanks passive", {"unanswered": "passive"}),), rank)


def _doubled_notes(survey: SurveyModel) -> Iterator[Note]:
    """A question and a recoding of it make axes out of nothing but that overlap."""
    tables, count = survey.design.tables, survey.design.questions
    end, starts = tables.starts[count], tables.starts[:count]
    filled = tables.sums[:end, :end] > 0
    # How many answers to each other question go with each answer.
    partners = np.add.reduceat(filled, starts, axis=1, dtype=int)
    follows = np.maximum.reduceat(partners, starts, axis=0) == 1
    varies = np.add.reduceat(filled.diagonal(), starts, dtype=int) > 1
    pairs = np.argwhere(follows & varies & ~np.eye(count, dtype=bool))
    if len(pairs) and tables.cases >= 5 * max(np.diff(tables.starts[: count + 1])):
        first, second = (tables.variables[k] for k in pairs[0])
        extra = [*survey.prepared.supplementary_questions, *survey.prepared.numbers, second]
        yield Note(
            f"The answer to {mention(second)} follows from the answer to {mention(first)}. With "
            "both active, some axes show only that overlap.",
            (Offer(f"Make {mention(second)} supplementary", {"supplementary_variables": extra}),),
            Rank.MISLEADING,
        )
    if flat := [mention(tables.variables[k]) for k in np.flatnonzero(~varies)]:
        text = f"Everyone gave the same answer to {name_some(flat)}, which adds nothing to the map."
        yield Note(text, rank=Rank.DETAIL)


def _bootstrap(
    fit: SurveyFit, *, axes: tuple[int, ...], progress: Progress | None
) -> CategoryRegions:
    survey = fit.result
    assert survey.cases is not None
    weighted = survey.prepared.has_sampling_weights
    given = survey.cases, survey.design, survey.solution, axes
    return category_regions(*given, sampling_weights=weighted, progress=progress)


def regions_key(axes: tuple[int, ...]) -> str:
    return f"regions on axes {list(axes)}"


def find_regions(fit: SurveyFit, settings: Settings, scheduler: Scheduler) -> Findings:
    survey, axes = fit.result, plane(settings, fit.axes)
    if not settings.regions or fit.prepared.untestable:
        return Findings()
    if survey.cases is None:
        count, size = len(survey.design.slots), len(axes)
        shapes = {"covariances": (count, size, size), "radii": (count,), "reliable": (count,)}
        regions = restored(survey.retained, regions_key(axes), CategoryRegions, **shapes)
        if regions is None:
            text = f"There are no regions on these axes: {NEEDS_RESPONDENTS}."
            return Findings(notes=(Note(text),))
    else:
        regions = scheduler.cached_or_deferred(
            _bootstrap,
            fit,
            label="Resampling the respondents",
            seconds=regions_seconds(survey.cases, survey.design),
            without={"regions": False},
            axes=axes,
        )
    return Findings(facts=(SurveyRegions(regions),) if regions else ())
