"""The facts that are read off a survey's maps, in the questions' own words."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ca_core.errors import name_some
from ca_core.multiple.solution import Solution
from ca_core.types import Array, Labels
from ca_study.findings.base import Advice, Description
from ca_study.maps.map import Map
from ca_study.maps.oppositions import Categories, Opposition
from ca_study.messages import Statement
from ca_study.methods.multiple.fitted import SurveyModel
from ca_study.names import mention, mention_end
from ca_study.names.answers import answers_in_prose, answers_to, says_little
from ca_study.prepare.non_answers import is_non_answer

_NAMED_PER_END, _MOST_QUESTIONS = 6, 4


def steps(labels: Labels, is_blank: Array) -> tuple[int, ...]:
    """The answers of an ordered question that lie on its scale."""
    return tuple(k for k, x in enumerate(labels) if not (is_blank[k] or is_non_answer(x)))


@dataclass(frozen=True)
class AnswersOpposed(Opposition):
    """Where missing answers make the axis, `answering` is the sign of the end that has fewer."""

    of_answers = True

    answering: int = 0

    def statement(self) -> Statement:
        sides = ("bottom", "top") if self.vertical else ("left", "right")
        if self.answering:
            side = sides[self.answering > 0]
            text = f"It mostly reflects missing answers: those with fewer lie towards the {side}."
            return Statement(self.axis, text, "axes")
        ends = zip(sides, (self.negative, self.positive), strict=True)
        return self.listing(
            [f"{mention_end(self.map_key, side.title())}: {_answers(x)}." for side, x in ends if x],
            lambda x: answers_in_prose(_alike(x)),
        )

    def direction(self) -> Statement:
        if self.answering:
            return self.as_direction(self.statement().text)
        return super().direction()


def _answers(groups: Sequence[Categories]) -> str:
    return "; ".join(answers_to(*x) for x in _alike(groups))


def _alike(groups: Sequence[Categories]) -> list[tuple[list[str], Labels]]:
    """Words that were the answer to several questions are said once."""
    alike = defaultdict(list)
    for group in groups:
        alike[group if any(map(says_little, group.labels)) else group.labels].append(group)
    return [([x.variable for x in same], same[0].labels) for same in alike.values()]


def oppositions(chart: Map, survey: SurveyModel, axes: Sequence[int]) -> list[Opposition]:
    """Of the answers that build more than an even share of an axis, the largest at each end."""
    sets = [points for points in chart.sets if not points.supplementary]
    answers = [(points.variable, label) for points in sets for label in points.labels]
    xy, masses = np.vstack([x.xy for x in sets]), np.concatenate([x.weights for x in sets])

    def end(axis: int, sign: int) -> tuple[Categories, ...]:
        builds = masses * xy[:, axis] ** 2
        ranked = [k for k in np.argsort(-builds, kind="stable") if sign * xy[k, axis] > 0]
        # An end made of many small answers is still named, by its largest.
        average = builds.sum() / survey.active_answers
        named = [k for k in ranked if builds[k] >= average * (1 - 1e-9)] or ranked[:2]
        by_question = defaultdict(list)
        for question, label in (answers[k] for k in named[:_NAMED_PER_END]):
            by_question[question].append(label)
        return tuple(Categories(name, tuple(labels)) for name, labels in by_question.items())

    missing = set(map(survey.category, np.flatnonzero(survey.design.missing)))
    given = masses * [x not in missing for x in answers]
    sides = np.sign(given @ xy)[: len(axes)] * survey.routing.made[list(axes)]
    return [
        AnswersOpposed(
            name,
            k == 1,
            end(k, -1),
            end(k, 1),
            False,
            chart.key,
            answering=int(sides[k]),
            sets=tuple(sets),
        )
        for k, name in enumerate(chart.axis_names)
    ]


@dataclass(frozen=True)
class Shown(Description):
    """Greenacre's shares need not reach 100%, so what is not shown need not be on other axes."""

    share: float
    on_other_axes: float
    of_what: str
    axes: int
    by_benzecri: float | None  # where that is the custom, and not the share itself

    def statement(self) -> Statement:
        text = f"This {'map' if self.axes == 2 else 'line'} shows {self.share:.1%} of "
        text += f"{self.of_what}. The other axes kept hold {max(self.on_other_axes, 0):.1%}"
        text += (
            "."
            if self.share + self.on_other_axes > 0.99
            else ", and the rest is too scattered to map."
        )
        if self.by_benzecri is not None:
            text += (
                " Benzécri's rates, which are often quoted where answers are passive but which "
                f"flatter, would say {self.by_benzecri:.1%}."
            )
        return Statement("How much is shown", text, "axes")


def category_advice(is_of_class: bool) -> Advice:
    text = "Answers that lie the same way from the centre tend to come from the same people. "
    if is_of_class:
        text += (
            "The centre is the group's average. An active answer lies further out the more it "
            "divides the group along these axes, and the rarer it is in the whole sample. Its "
            "place does not show how common it is in the group."
        )
    else:
        text += "The centre is the average respondent, and rare answers lie far out."
    return Advice(text, "Lines join the drawn answers of ordered questions, in their order.")


@dataclass(frozen=True)
class LeadingQuestions(Description):
    by_axis: tuple[tuple[int, tuple[tuple[str, float], ...]], ...]  # with each question's η²

    def statement(self) -> Statement:
        lines = [
            f"Axis {axis + 1}: {name_some([f'{mention(x)} ({eta2:.2f})' for x, eta2 in best])}."
            for axis, best in self.by_axis
        ]
        lines.append("Each figure is η², from 0 for no link with the axis to 1 for a perfect one.")
        return Statement("Closest to each axis", "\n".join(lines), "eta2")


def leading_questions(solution: Solution, axes: Sequence[int]) -> LeadingQuestions:
    def best(axis: int) -> tuple[tuple[str, float], ...]:
        pairs = zip(solution.questions, solution.eta2[:, axis].tolist(), strict=False)
        return tuple(sorted(pairs, key=lambda pair: -pair[1])[:_MOST_QUESTIONS])

    return LeadingQuestions(tuple((axis, best(axis)) for axis in axes))
