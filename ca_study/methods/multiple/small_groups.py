"""The answers, blanks, numbers and segments of a survey that stand for few people."""

import math
from collections.abc import Iterator

import numpy as np

from ca_core.data.cases import Cases
from ca_core.data.cross_tables import CORRELATIONS
from ca_core.types import Array
from ca_study.methods.multiple.fitted import SurveyAnalysis
from ca_study.methods.multiple.prepared import PreparedSurvey
from ca_study.methods.multiple.segments import Segmented
from ca_study.prepare.small_groups import (
    FEWEST_PEOPLE,
    GroupKind,
    SmallGroup,
    few_among,
    people_per_line,
)
from ca_study.settings import Settings


def small_answers(survey: PreparedSurvey, settings: Settings) -> list[SmallGroup]:
    """The cross-tables hold every other answer of those who gave one, or who left it blank."""
    data = survey.respondents
    found: list[SmallGroup] = []
    per_line = people_per_line(data, survey.dataset) if isinstance(data, Cases) else np.empty(0)
    for name in survey.variables:
        labels = data.labels[data.position(name)]
        if isinstance(data, Cases):
            slots = data.codes[data.position(name)].astype(np.intp) % (len(labels) + 1)
            people = np.bincount(slots, per_line, len(labels) + 1)
        else:
            people = data.tallies[data.slots(name)]
        found += few_among(name, labels, people[:-1])
        found += _if_few(GroupKind.BLANK, name, "", people[-1])
    for name in survey.numbers:
        if isinstance(data, Cases):
            given = np.sum(per_line, where=np.isfinite(data.number(name)))
        else:
            given = data.retained[CORRELATIONS + name][0]
        found += _if_few(GroupKind.NUMBER, name, "", given)
    if survey.whole is not None:
        others = people_per_line(survey.whole, survey.dataset).sum() - per_line.sum()
        found += _if_few(GroupKind.OTHERS, next(iter(settings.within)), "", others)
    return found


def small_segments(analysis: SurveyAnalysis) -> list[SmallGroup]:
    """A segment has the mean of each number, over those of its people who gave one."""
    if not (segments := analysis.findings.fact(Segmented)):
        return []
    survey, count = analysis.result, len(segments.labels)
    numbers: dict[str, Array] = {}
    people: Array
    if survey.cases is None or segments.members is None:
        people = np.round(segments.shares * survey.design.tables.cases, 6)  # only weighted is known
    else:
        per_line = people_per_line(survey.cases, survey.prepared.dataset)
        people = np.bincount(segments.members, per_line, count)
        for name in survey.prepared.numbers:
            given = per_line * np.isfinite(survey.cases.number(name))
            numbers[name] = np.bincount(segments.members, given, count)
    found: list[SmallGroup] = []
    for k, label in enumerate(segments.labels):
        found += _if_few(GroupKind.SEGMENT, segments.variable, label, people[k])
        for name, given in numbers.items() if people[k] >= FEWEST_PEOPLE else ():
            found += _if_few(GroupKind.NUMBER, name, label, given[k])
    return found


def _if_few(kind: GroupKind, variable: str, label: str, people: float) -> Iterator[SmallGroup]:
    if 0 < people < FEWEST_PEOPLE:
        yield SmallGroup(kind, variable, label, math.ceil(people))
