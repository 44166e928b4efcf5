"""What sets each segment apart, of all that could have."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from ca_core.chance.tails import holm
from ca_core.multiple.traits import Profiles, category_test_values
from ca_core.types import Array
from ca_study.findings.claims import LEVEL
from ca_study.findings.wording import distinct_numbers
from ca_study.methods.multiple.fitted import SurveyModel
from ca_study.names import mention, mention_answer
from ca_study.names.answers import says_little


class SegmentDifference(NamedTuple):
    """An answer's share, or with no `label` a number's mean, in a segment and overall.

    `p_value` is Holm's. It is a test only for a supplementary trait, as the others made the
    segments.
    """

    variable: str
    label: str | None
    within: float
    overall: float
    test_value: float
    p_value: float
    is_supplementary: bool
    is_missing: bool = False

    @property
    def name(self) -> str:
        if self.label is None:
            return f"{'higher' if self.test_value > 0 else 'lower'} {mention(self.variable)}"
        answer = mention_answer if says_little(self.label) else mention
        return f"{mention(self.variable)}: {answer(self.variable, self.label)}"

    @property
    def figures(self) -> tuple[str, str]:
        if self.label is None:
            return distinct_numbers(self.within, self.overall)
        return f"{self.within:.0%}", f"{self.overall:.0%}"

    @property
    def marks_segment(self) -> bool:
        """A rarer answer only mirrors a commoner one, and a missing one describes nobody."""
        return self.label is None or (self.test_value > 0 and not self.is_missing)


def segment_traits(
    survey: SurveyModel, profiles: Profiles, sizes: Array
) -> tuple[tuple[SegmentDifference, ...], ...]:
    """For each segment, from the strongest, those that pass Holm's method over all segments."""
    design, solution, numbers = survey.design, survey.solution, survey.prepared.numbers
    sums = profiles.sums[:, design.slots]
    values = category_test_values(sums, sizes, solution.effective_n)
    deciding = np.hstack([_among_answered(survey, sums, values), profiles.numbers[..., 2].T])
    places = np.r_[design.slots, len(design.tables.weights) + np.arange(len(numbers))]
    p_values = np.fmax(2 * ndtr(-np.abs(np.nan_to_num(deciding))), profiles.sandwich[:, places])
    is_extra = np.r_[~design.of_questions, np.ones(len(numbers), bool)]
    # Of two segments, each only mirrors the other.
    distinct = slice(1 if len(sizes) == 2 else None)
    for family in (is_extra, ~is_extra):
        own = p_values[distinct, family]
        p_values[:, family] = holm(own.ravel()).reshape(own.shape)

    def trait(k: int, j: int) -> SegmentDifference:
        if j >= len(design.slots):
            number = j - len(design.slots)
            within, overall, value = profiles.numbers[number, k]
            return SegmentDifference(
                numbers[number], None, within, overall, value, p_values[k, j], True
            )
        figures = sums[k, j] / sizes[k], solution.proportions[j], values[k, j], p_values[k, j]
        return SegmentDifference(*survey.category(j), *figures, is_extra[j], design.missing[j])

    passing = (
        [trait(k, j) for j in np.flatnonzero(p <= LEVEL).tolist()] for k, p in enumerate(p_values)
    )
    return tuple(tuple(sorted(own, key=lambda x: -abs(x.test_value))) for own in passing)


def _among_answered(survey: SurveyModel, sums: Array, values: Array) -> Array:
    """The lesser of each test value and the one among those who answered the question.

    Or else every answer to a skipped question would mark the segment that was asked it.
    """
    design, lesser = survey.design, values.copy()
    for question in np.unique(design.owners[design.missing]):
        if (answers := (design.owners == question) & ~design.missing).any():
            own, n = sums[:, answers], survey.solution.effective_n * design.shares[answers].sum()
            among = category_test_values(own, own.sum(axis=1), n)
            agrees = among * values[:, answers] > 0
            lesser[:, answers] = np.minimum(np.abs(among), np.abs(values[:, answers])) * agrees
    return lesser
