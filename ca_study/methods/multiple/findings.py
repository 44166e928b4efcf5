"""What a multiple CA says whichever map is shown: its warnings and its regions."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ca_core.errors import name_some
from ca_core.multiple.regions import CategoryRegions, category_regions, regions_seconds
from ca_core.types import Labels, Progress
from ca_io.notes import Note, Offer, Rank
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.arch import find_arch
from ca_study.findings.base import Description, Findings
from ca_study.findings.planes import plane
from ca_study.messages import Statement
from ca_study.methods.multiple.blanks import blank_notes
from ca_study.methods.multiple.fitted import NEEDS_RESPONDENTS, SurveyFit, SurveyModel
from ca_study.methods.multiple.retained import restored
from ca_study.names import mention
from ca_study.names.shortening import stems_and_items
from ca_study.prepare.passive import passive_notes, passive_shortcuts
from ca_study.settings import Settings

# Past this share of an axis on show, rare answers are a reason to doubt it.
_MOST_OF_AN_AXIS = 0.4
_MOST_NAMED, _MOST_STEMS = 4, 5


@dataclass(frozen=True, eq=False)
class SurveyRegions(Description):
    regions: CategoryRegions

    def statement(self) -> None:
        return None


@dataclass(frozen=True)
class Batteries(Description):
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


def batteries(survey: SurveyModel, among: set[str] | None = None) -> Batteries:
    by_stem, names = defaultdict(list), survey.prepared.dataset.names
    wordings = {x: names.get(x, x) for x in survey.prepared.questions_named}
    for variable, (stem, _) in stems_and_items(wordings).items():
        if stem and (among is None or variable in among):
            by_stem[stem].append(variable)
    return Batteries(tuple((stem, tuple(x)) for stem, x in by_stem.items())[:_MOST_STEMS])


def find_warnings(fit: SurveyFit, settings: Settings, scheduler: Scheduler) -> Findings:
    survey = fit.result
    solution, shown = survey.solution, plane(settings, fit.axes)
    points = ("the answers", solution.coordinates[solution.active])
    arch = find_arch([(*points, survey.design.metric[solution.active])], shown)
    notes = [*_swayed_notes(fit, settings, scheduler), *blank_notes(survey, shown, settings)]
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
        who = "Everyone in the group" if survey.design.is_of_class else "Everyone"
        text = f"{who} gave the same answer to {name_some(flat)}, which adds nothing to the map."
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
    if not settings.regions or survey.untestable:
        return Findings()
    if reason := survey.without_regions:
        return Findings(notes=(Note(f"There are no confidence regions: {reason}."),))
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
