"""Which supplementary answers and numbers go with the axes on show."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from ca_core.chance.tails import holm, reciprocal
from ca_core.types import Array, Labels
from ca_io.errors import counted
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.claims import LEVEL, UNTESTED, Support, SupportedClaim
from ca_study.maps.annotated import towards
from ca_study.maps.map import Map
from ca_study.methods.multiple.comparison import (
    Comparison,
    adjusted,
    adjusted_together,
    listed_factors,
)
from ca_study.methods.multiple.fitted import SurveyFit, SurveyModel, sandwich_p_values, scores
from ca_study.methods.multiple.groups import factor_tests
from ca_study.names import mention, point_key
from ca_study.names.answers import answers_in_prose, answers_to, some_questions

_MOST_PLACED, _MOST_DESCRIBED = 6, 3
# A test value is near enough to normal only for an answer that this many gave.
_FEWEST_TESTED = 20


class Number(NamedTuple):
    name: str
    correlations: Array  # with the two axes on show, before any flip
    effective_n: float


@dataclass(frozen=True)
class Placed(SupportedClaim):
    """What lies further from the origin than chance explains, with the way that it lies.

    Without a test, it holds all that there is.
    """

    heading = "Supplementary"
    table = "points"

    answers: tuple[tuple[str, str, str], ...]  # question, answer and direction, furthest first
    numbers: tuple[tuple[str, str, float], ...]  # name, direction and r²
    unplaced: Labels  # variables of which nothing does, and whose groups pass no other test
    as_a_whole: Labels  # those whose groups do pass one
    tried: int  # how many answers and numbers

    @property
    def named(self) -> Labels:
        return tuple(dict.fromkeys(name for name, *_ in (*self.answers, *self.numbers)))

    def _by_way(self) -> dict[str, dict[str, list[str]]]:
        by_way: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        for question, label, way in self.answers[:_MOST_PLACED]:
            by_way[way][question].append(label)
        return by_way

    def finding(self) -> str:
        lines = [
            f"Towards the {way}: {'; '.join(answers_to([name], x) for name, x in groups.items())}."
            for way, groups in self._by_way().items()
        ]
        if (more := len(self.answers) - _MOST_PLACED) > 0:
            lines[-1] += f" Less far out, but also beyond chance: {more} more."
        return "\n".join([*lines, *self._rest()])

    def finding_in_prose(self) -> str:
        lines = [
            f"Towards the {way} {'lie' if sum(map(len, groups.values())) > 1 else 'lies'} "
            f"{answers_in_prose([([name], x) for name, x in groups.items()])}."
            for way, groups in self._by_way().items()
        ]
        if (more := len(self.answers) - _MOST_PLACED) > 0:
            lines.append(
                f"Less far out, {counted(more, 'other answer')} also "
                f"{'lies' if more == 1 else 'lie'} further from the centre than chance would give."
            )
        return " ".join([*lines, *self._rest()])

    def _rest(self) -> list[str]:
        lines = [
            f"{mention(name)} rises{' faintly' * (r2 < 0.05)} towards the {way}: the map "
            f"accounts for {f'{r2:.0%}' if r2 >= 0.01 else 'under 1%'} of its variation."
            for name, way, r2 in self.numbers
        ]
        if self.as_a_whole:
            lines.append(
                f"The groups of {some_questions(self.as_a_whole)} differ when each question is "
                "tested as a whole, though no one answer stands out."
            )
        return [*lines, *filter(None, [self.denial()])]

    def description(self) -> str | None:
        furthest = "; ".join(
            answers_to([x], [label]) for x, label, _ in self.answers[:_MOST_DESCRIBED]
        )
        return furthest and f"the supplementary answers that lie furthest out are {furthest}"

    def denial(self) -> str | None:
        if not self.unplaced:
            return None
        allowing = ", allowing for how many were tried" * (self.tried > 1)
        return f"No link with these axes is shown for {some_questions(self.unplaced)}{allowing}."


def sandwich_key(axes: tuple[int, ...]) -> str:
    return f"sandwich on axes {sorted(axes)}"


def sandwich_on_plane(fit: SurveyFit, *, axes: tuple[int, ...]) -> Array:
    """As `sandwich_p_values`, for the one test. NaN where a study has not kept what it needs."""
    survey = fit.result
    size = len(survey.design.tables.weights) + len(survey.prepared.numbers)
    if not survey.prepared.allowed_for:
        return np.zeros(size)
    if survey.cases is not None:
        return sandwich_p_values(survey, scores(fit, axes=axes)[:, None])[0]
    kept = survey.retained.get(sandwich_key(axes), np.empty(0))
    return kept if kept.shape == (size,) else np.full(size, np.nan)


def supplementary_facts(
    fit: SurveyFit,
    axes: tuple[int, ...],
    chart: Map,
    numbers: Sequence[Number],
    comparison: Comparison | None,
    scheduler: Scheduler,
) -> Iterator[Placed]:
    """Holm's method allows for how many answers and numbers were tried."""
    survey, prepared = fit.result, fit.prepared
    solution, design = survey.solution, survey.design
    variables = (*survey.varying_supplementary, *(x.name for x in numbers))
    if not variables:
        return
    effects = design.tables.design_effects[design.slots]
    worth = solution.proportions * solution.effective_n / effects
    tested = np.flatnonzero(~design.of_questions & ~design.missing & (worth >= _FEWEST_TESTED))
    tested = tested[np.argsort(-np.square(solution.coordinates[tested][:, axes]).sum(axis=1))]
    tips = chart.arrows[0].xy if numbers else np.empty((0, 2))
    of_numbers = np.array([x.effective_n - 1 for x in numbers]) * np.square(tips).sum(axis=1)
    squares: Array = np.r_[_squared_test_values(survey, axes)[tested], of_numbers]
    p_values = chdtrc(len(axes), squares)
    # With weights or clusters, the sandwich must agree. Alone, it is too bold with rare answers.
    places = [len(design.tables.weights) + prepared.numbers.index(x.name) for x in numbers]
    sandwich = scheduler.cached(sandwich_on_plane, fit, axes=axes)[[*design.slots[tested], *places]]
    support, allowed = UNTESTED, np.zeros_like(p_values)
    if not (survey.untestable or np.isnan(sandwich).any()):
        allowed = holm(np.maximum(p_values, sandwich))
        support = Support.of_any(allowed)
    passes = allowed <= LEVEL
    points = chart.find([point_key(*survey.category(k)) for k in tested[passes[: len(tested)]]])
    answers = tuple((x.among.variable, x.label, towards(x.xy.tolist())) for x in points)
    rising = tuple(
        (number.name, towards(tip.tolist()), float(tip @ tip))
        for number, tip, is_real in zip(numbers, tips, passes[len(tested) :], strict=True)
        if is_real
    )
    placed = {name for name, *_ in (*answers, *rising)}
    rest = [x for x in variables if x not in placed]
    differing = {*_differing(fit, axes, comparison, scheduler)} if rest else set()
    unplaced = tuple(x for x in rest if x not in differing)
    as_a_whole = tuple(x for x in rest if x in differing)
    yield Placed(support, answers, rising, unplaced, as_a_whole, len(p_values))


def _differing(
    fit: SurveyFit, axes: tuple[int, ...], comparison: Comparison | None, scheduler: Scheduler
) -> Iterator[str]:
    """The questions that pass as a whole, which they can though no one answer stands out."""
    chosen = comparison.factors if comparison else ()
    factors = listed_factors(fit, chosen, scheduler)
    tests = [factor_tests(fit, x, axes, scheduler) for x in factors]
    for factor, own, p_values in zip(factors, tests, adjusted_together(tests), strict=True):
        if ((adjusted(own.overall) if factor in chosen else p_values) <= LEVEL).any():
            yield factor.variable


def _squared_test_values(survey: SurveyModel, axes: tuple[int, ...]) -> Array:
    """An answer must stand apart from everyone, and from the others who answered its question.

    All the answers to a question that only some were asked lie where those respondents do.
    """
    solution, design = survey.solution, survey.design
    shares, xy = solution.proportions * ~design.missing, solution.coordinates[:, axes]
    same = design.owners[:, None] == design.owners
    among = shares * reciprocal(same @ shares)
    apart = np.square(xy - same @ (among[:, None] * xy)).sum(axis=1)
    apart *= (solution.effective_n - 1) * shares * reciprocal(np.round(1 - among, 12))
    return np.minimum(apart, np.square(solution.test_values[:, axes]).sum(axis=1))
