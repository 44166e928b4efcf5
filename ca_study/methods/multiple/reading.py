"""The facts that are read off a survey's maps, in the questions' own words."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from ca_core.errors import name_some
from ca_core.multiple.solution import Solution
from ca_core.types import Array, Labels
from ca_study.findings.base import Advice, Fact
from ca_study.findings.claims import LEVEL
from ca_study.maps.annotated import towards
from ca_study.maps.map import Map
from ca_study.maps.reading import Categories, Opposition
from ca_study.messages import Statement
from ca_study.methods.multiple.fitted import SurveyModel
from ca_study.names import mention, mention_end, mention_some, point_key
from ca_study.prepare.non_answers import is_non_answer

_NAMED_PER_END, _MOST_QUESTIONS, _MOST_PLACED = 6, 4, 6
# A test value is near enough to normal only for an answer that this many gave.
_FEWEST_TESTED = 20


class Number(NamedTuple):
    name: str
    correlations: Array  # with the two axes on show, before any flip
    effective_n: float


def listed(variables: Sequence[str]) -> str:
    return name_some([mention(name) for name in variables], _MOST_QUESTIONS)


def steps(labels: Labels, is_blank: Array) -> tuple[int, ...]:
    """The answers of an ordered question that lie on its scale."""
    return tuple(k for k, x in enumerate(labels) if not (is_blank[k] or is_non_answer(x)))


@dataclass(frozen=True)
class AnswersOpposed(Opposition):
    def statement(self) -> Statement:
        sides = ("bottom", "top") if self.vertical else ("left", "right")
        ends = zip(sides, (self.negative, self.positive), strict=True)
        lines = [f"{mention_end(self.map_key, side)}: {_answers(x)}." for side, x in ends if x]
        return Statement(self.axis, "\n".join(lines), "points")


def _answers(groups: Sequence[Categories]) -> str:
    """Words that were the answer to several questions are said once. A code can mean anything."""
    alike = defaultdict(list)
    for group in groups:
        is_worded = all(any(map(str.isalpha, label)) for label in group.labels)
        alike[group.labels if is_worded else group].append(group)
    return "; ".join(
        f"{mention_some(*same[0])} ({listed([x.variable for x in same])})"
        for same in alike.values()
    )


def oppositions(chart: Map) -> list[Opposition]:
    """Of the answers that build more than an even share of an axis, the largest at each end."""
    sets = [points for points in chart.sets if not points.supplementary]
    answers = [(points.variable, label) for points in sets for label in points.labels]
    xy, masses = np.vstack([x.xy for x in sets]), np.concatenate([x.weights for x in sets])

    def end(axis: int, sign: int) -> tuple[Categories, ...]:
        builds = masses * xy[:, axis] ** 2
        ranked = [k for k in np.argsort(-builds, kind="stable") if sign * xy[k, axis] > 0]
        # An end made of many small answers is still named, by its largest.
        named = [k for k in ranked if builds[k] >= builds.mean() * (1 - 1e-9)] or ranked[:2]
        by_question = defaultdict(list)
        for question, label in (answers[k] for k in named[:_NAMED_PER_END]):
            by_question[question].append(label)
        return tuple(Categories(name, tuple(labels)) for name, labels in by_question.items())

    return [
        AnswersOpposed(title.split(" (")[0], k == 1, end(k, -1), end(k, 1), False, chart.key)
        for k, title in enumerate(chart.axis_titles)
    ]


@dataclass(frozen=True)
class Placed(Fact):
    """What lies further from the origin than chance explains, with the way that it lies."""

    answers: tuple[tuple[str, str, str], ...]  # question, answer and direction, furthest first
    numbers: tuple[tuple[str, str, float], ...]  # name, direction and r²
    unplaced: Labels  # variables of which nothing does

    def statement(self) -> Statement:
        by_way: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        for question, label, way in self.answers[:_MOST_PLACED]:
            by_way[way][question].append(label)
        lines = [
            f"Towards the {way}: "
            + "; ".join(f"{mention_some(name, x)} ({mention(name)})" for name, x in groups.items())
            + "."
            for way, groups in by_way.items()
        ]
        if (more := len(self.answers) - _MOST_PLACED) > 0:
            lines[-1] += f" Less far out, but also beyond chance: {more} more."
        lines += [
            f"{mention(name)} rises towards the {way} (r² = {r2:.2g})."
            for name, way, r2 in self.numbers
        ]
        if self.unplaced:
            lines.append(f"No link with these axes is shown for {listed(self.unplaced)}.")
        return Statement("Supplementary", "\n".join(lines), "points")


def supplementary_facts(
    survey: SurveyModel, axes: tuple[int, ...], chart: Map, numbers: Sequence[Number]
) -> Iterator[Placed]:
    """Each claim allows for how many answers and numbers were tried."""
    solution, design = survey.solution, survey.design
    variables = (*survey.prepared.supplementary_questions, *(x.name for x in numbers))
    if not variables or survey.prepared.untestable:
        return
    effects = design.tables.design_effects[design.slots]
    worth = solution.proportions * solution.effective_n / effects
    tested = np.flatnonzero(~design.of_questions & ~survey.is_blank & (worth >= _FEWEST_TESTED))
    level = LEVEL / max(len(tested) + len(numbers), 1)
    # Test values take every answer's weights to be typical. Heavier ones make it less certain.
    shares, own = solution.proportions[tested], effects[tested]
    rest = (1 - shares * own) / np.maximum(1 - shares, 1e-12)
    spread = np.maximum((1 - shares) * own + shares * rest, 1)
    squares = np.square(solution.test_values[tested][:, axes]).sum(axis=1) / spread
    apart = tested[chdtrc(len(axes), squares) < level]
    apart = apart[np.argsort(-np.square(solution.coordinates[apart][:, axes]).sum(axis=1))]
    points = chart.find([point_key(*survey.category(k)) for k in apart])
    answers = tuple((x.among.variable, x.label, towards(x.xy.tolist())) for x in points)
    rising = tuple(
        (number.name, towards(tip.tolist()), float(tip @ tip))
        for number, tip in zip(numbers, chart.arrows[0].xy if numbers else (), strict=True)
        if chdtrc(len(axes), (number.effective_n - 1) * tip @ tip) < level
    )
    placed = {name for name, *_ in (*answers, *rising)}
    yield Placed(answers, rising, tuple(name for name in variables if name not in placed))


@dataclass(frozen=True)
class Shown(Fact):
    """Greenacre's shares need not reach 100%, so what is not shown need not be on other axes."""

    share: float
    on_other_axes: float
    of_what: str
    axes: int

    def statement(self) -> Statement:
        text = f"This {'plane' if self.axes == 2 else 'line'} shows {self.share:.1%} of "
        text += f"{self.of_what}. The other axes kept hold {max(self.on_other_axes, 0):.1%}."
        return Statement("How much is shown", text, "axes")


def category_advice(chart: Map) -> Advice:
    text = (
        "Answers that lie the same way from the origin tend to come from the same people. The "
        "origin is the average respondent, and rare answers lie far out."
    )
    if any(points.joined for points in chart.sets):
        text += " A line joins a question's answers in their order."
    return Advice(text)


@dataclass(frozen=True)
class LeadingQuestions(Fact):
    by_axis: tuple[tuple[int, tuple[tuple[str, float], ...]], ...]  # with each question's η²

    def statement(self) -> Statement:
        lines = [
            f"Axis {axis + 1}: {name_some([f'{mention(x)} ({eta2:.2f})' for x, eta2 in best])}."
            for axis, best in self.by_axis
        ]
        return Statement("Highest η²", "\n".join(lines), "eta2")


def leading_questions(solution: Solution, axes: Sequence[int]) -> LeadingQuestions:
    def best(axis: int) -> tuple[tuple[str, float], ...]:
        pairs = zip(solution.questions, solution.eta2[:, axis].tolist(), strict=False)
        return tuple(sorted(pairs, key=lambda pair: -pair[1])[:_MOST_QUESTIONS])

    return LeadingQuestions(tuple((axis, best(axis)) for axis in axes))
