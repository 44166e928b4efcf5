"""Whether a survey's answers are related, and which axes show that."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ca_core import Table
from ca_core.errors import name_some
from ca_core.multiple.clusters import clusters_of
from ca_core.multiple.noise import NoiseTest, noise_seconds, noise_test
from ca_core.types import Labels, Progress
from ca_io.letter_case import upper_first
from ca_io.notes import Note, Rank
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Description, Findings, Gist, MainTest
from ca_study.findings.cell_search import widest_gap
from ca_study.findings.cells import CrossedAnswers
from ca_study.findings.claims import PENDING, UNTESTED, Claim, Support, SupportedClaim
from ca_study.findings.planes import plane
from ca_study.findings.wording import journal_p, p_value, versus_titles
from ca_study.messages import Statement
from ca_study.methods.multiple.fitted import SurveyFit, SurveyModel
from ca_study.names import mention_as_drawn
from ca_study.names.answers import some_questions
from ca_study.settings import Settings

_ABOVE_EVEN = 1.1
_LINKS = "links this strong"


def axes_named(axes: Sequence[int]) -> str:
    return f"{'Axis' if len(axes) == 1 else 'Axes'} {name_some([str(k + 1) for k in axes])}"


@dataclass(frozen=True, eq=False)
class Related(SupportedClaim):
    """`leaders` build more than an even share of `axis`, the first that shows the answers."""

    heading = "Main finding"
    table = "eta2"

    questions: str  # how many
    axis: int | None
    leaders: Labels
    starts_with_routing: bool
    example: str  # a sentence on two answers in this sample, or nothing
    test: MainTest
    ends: tuple[Labels, Labels]  # mentions of the answers that do most to build each end of `axis`

    @property
    def _about(self) -> str:
        axis = f"axis {self.axis + 1}" if self.axis else "the first axis"
        if not self.leaders:
            return f"{axis} draws on many of the questions"
        return f"{axis} is mostly about {some_questions(self.leaders)}"

    @property
    def _routing(self) -> str:
        return " The first axis mostly reflects missing answers." * self.starts_with_routing

    def finding(self) -> str:
        related = f"The answers to the {self.questions} are related"
        if self.axis is None:
            return f"{related}, but no one axis shows that above noise.{self._routing}"
        return f"{related}.{self._routing} {upper_first(self._about)}."

    def description(self) -> str:
        return "the axes mostly reflect missing answers" if self.axis is None else self._about

    def denial(self) -> str:
        rest = "The rest of the map" if self.starts_with_routing else "The map"
        return (
            f"The answers to the {self.questions} are no more related than chance could make "
            f"them.{self._routing} {rest} may show only noise."
        )

    def main_test(self) -> MainTest:
        return self.test

    @property
    def subject(self) -> str:
        return "association between the answers"

    @property
    def _divides(self) -> tuple[str, ...]:
        shortest = versus_titles("main divide:", *self.ends)[-1:]
        return (*versus_titles("the main divide is", *self.ends), *shortest)

    def short_finding(self) -> Gist:
        related = f"the answers to the {self.questions} are related"
        text = f"{related}. {self.example}".strip()
        if self.axis is None:
            text = f"{related}, but too faintly for the map to show how."
        return Gist((*self._divides, related, "the answers are related"), text, _LINKS)

    def short_description(self) -> Gist:
        text = self.example.removeprefix("In this table, ") or f"{self.description()}."
        return Gist(self._divides, text)

    def short_denial(self) -> Gist:
        text = "any pattern in these answers could be chance, so the map may show only noise."
        return Gist(("no link between the answers stands out from chance",), text, _LINKS)


@dataclass(frozen=True, eq=False)
class AboveNoise(Claim):
    heading = "Evidence"
    table = "axes"

    test: NoiseTest
    real_axes: tuple[int, ...]
    axes: int
    allowed_for: Labels
    has_missing: bool

    @property
    def support(self) -> Support:
        return Support(self.test.p_value if self.real_axes else 1.0)

    @property
    def named(self) -> Labels:
        return tuple(f"axis {k + 1}" for k in self.real_axes)

    def doubts_axis(self, axis: int) -> bool:
        return axis not in self.real_axes

    @property
    def allowing(self) -> str:
        return f", allowing for the {name_some(self.allowed_for)}" if self.allowed_for else ""

    @property
    def _figures(self) -> str:
        return (
            f"Against {self.test.samples} simulated surveys with unrelated questions"
            f"{self.allowing}, {p_value(self.test.p_value, self.test.samples)}."
            + " Each pair of questions is judged on those who answered both."
            * self.has_missing
        )

    def finding(self) -> str:
        count = len(self.real_axes)
        which = axes_named(self.real_axes)
        if self.real_axes[-1] == count - 1:
            which = "Only the first axis" if count == 1 else f"The first {count} axes"
        kept = f", of the {self.axes} kept" if self.real_axes[-1] == self.axes - 1 > 0 else ""
        return f"{self._figures} {which} stand{'s' * (count == 1)} above noise{kept}."

    def denial(self) -> str:
        but = ", once missing answers are allowed for" * self.has_missing
        return f"{self._figures} No axis stands above noise{but}."


@dataclass(frozen=True)
class NothingVaries(Description):
    def statement(self) -> Statement:
        return Statement("Main finding", "Everyone gave the same answers, so there is no map.")

    def gist(self) -> Gist:
        return Gist(("everyone gave the same answers",), self.statement().text)


def _test(fit: SurveyFit, *, progress: Progress | None) -> NoiseTest:
    cases = fit.result.cases
    return noise_test(fit.result.design, cases if clusters_of(cases) else None, progress=progress)


def _tested(fit: SurveyFit, scheduler: Scheduler) -> NoiseTest | None:
    survey = fit.result
    if survey.cases is None and survey.prepared.dataset.clustered:
        return survey.retained_test
    seconds = noise_seconds(survey.design, survey.cases if clusters_of(survey.cases) else None)
    return scheduler.cached_or_deferred(_test, fit, label="Testing against chance", seconds=seconds)


def find_verdict(fit: SurveyFit, settings: Settings, scheduler: Scheduler) -> Findings:
    survey, routing, untestable = fit.result, fit.result.routing, fit.result.untestable
    if not fit.axes:
        return Findings(facts=(NothingVaries(),))

    def related(support: Support, axes: Sequence[int], figures: str = "") -> Related:
        axis, questions = next(iter(axes), None), survey.prepared.counted_questions()
        leaders = () if axis is None else _leaders(survey, axis)
        example = "" if axis is None else scheduler.cached(_example, fit, axis=axis)
        test = MainTest(support.outcome, support.p_value, figures, untestable)
        ends = ((), ()) if axis is None else (_end(survey, axis, -1), _end(survey, axis, 1))
        is_routed = bool(routing.made[0])
        return Related(support, questions, axis, leaders, is_routed, example, test, ends)

    if untestable or not (test := _tested(fit, scheduler)):
        fact = related(UNTESTED if untestable else PENDING, np.flatnonzero(~routing.made).tolist())
        text = f"No tests or confidence regions are given: {untestable}."
        return Findings(facts=(fact,), notes=(Note(text, rank=Rank.DETAIL),) * bool(untestable))
    real = test.real_axes(survey.solution.eigenvalues, routing)
    has_missing = bool(survey.design.missing[survey.design.of_questions].any())
    above = AboveNoise(test, real, fit.axes, survey.prepared.allowed_for, has_missing)
    noise = [k for k in sorted(plane(settings, fit.axes)) if not (k in real or routing.made[k])]
    text = (
        f"{axes_named(noise)} {'does' if len(noise) == 1 else 'do'} not stand above noise, so "
        "another sample could give quite another map."
    )
    cited = f"{journal_p(test.p_value, test.samples)}, against {test.samples} simulated surveys"
    return Findings(
        {"p_value": test.p_value, "axes_above_noise": len(real)},
        (related(Support(test.p_value), real, cited + above.allowing), above),
        (Note(text, rank=Rank.MISLEADING),) if real and noise else (),
    )


def _leaders(survey: SurveyModel, axis: int) -> Labels:
    """None where even these few would not hold more than the rest."""
    shares = survey.question_shares(axis)
    best = [k for k in np.argsort(-shares, kind="stable") if shares[k] > _ABOVE_EVEN / len(shares)]
    return tuple(survey.solution.questions[k] for k in best) if shares[best].sum() > 0.5 else ()


def _end(survey: SurveyModel, axis: int, sign: int) -> Labels:
    """A second answer is named only if it builds more than an even share of the axis."""
    solution = survey.solution
    builds = solution.contributions[:, axis]
    is_given = solution.active & ~survey.design.missing
    places = np.flatnonzero(is_given & (sign * solution.coordinates[:, axis] > 0))
    ranked = places[np.argsort(-builds[places].round(12), kind="stable")]
    named = [*ranked[:1], *(k for k in ranked[1:2] if builds[k] > 1 / survey.active_answers)]
    return tuple(mention_as_drawn(*survey.category(k)) for k in named)


def _example(fit: SurveyFit, axis: int) -> str:
    """From the two questions that do most to build the axis, among those who answered both."""
    survey = fit.result
    design, solution = survey.design, survey.solution
    pair = np.argsort(-survey.question_shares(axis), kind="stable")[:2]
    given = [np.flatnonzero((design.owners == k) & ~design.missing) for k in pair]
    counts = design.tables.sums[np.ix_(*(design.slots[x] for x in given))]
    if min(counts.shape) < 2 or not counts.any():
        return ""
    labels = [[solution.category_labels[k] for k in answers] for answers in given]
    table = Table(counts, labels, [solution.questions[k] for k in pair])
    skipped = design.tables.weights[design.slots[given[0]]] - counts.sum(axis=1)
    answers = CrossedAnswers(
        tuple(skipped.round(6).tolist()), "in the whole group" if design.is_of_class else "overall"
    )
    return widest_gap(table, design.tables.total / design.tables.cases, "share", of_answers=answers)
