"""Two factors crossed, such as age by gender: the cells' mean points, and the interaction."""

from dataclasses import dataclass

import numpy as np

from ca_core.multiple.group_chance import p_values_beyond
from ca_core.multiple.groups import CrossedVariances, GroupSums, crossed_variances, dummies
from ca_core.types import Array, Labels
from ca_study.compute.scheduler import Scheduler
from ca_study.methods.multiple.fitted import SurveyFit
from ca_study.methods.multiple.groups import Factor, summed, why_untested
from ca_study.names import pair_label, pair_name
from ca_study.prepare.small_groups import FEWEST_PEOPLE

MOST_CELLS = 120


@dataclass(frozen=True, eq=False)
class Crossing:
    """The cells that hold somebody, on the axes on show. `levels` is of shape (2, cells)."""

    first: Factor
    second: Factor
    levels: Array
    sums: GroupSums
    variances: CrossedVariances
    p_values: Array  # of the interaction, by axis
    untested: str  # why those are NaN, as a clause

    @property
    def variable(self) -> str:
        return pair_name(self.first.variable, self.second.variable)

    @property
    def labels(self) -> Labels:
        return tuple(
            pair_label(self.first.labels[i], self.second.labels[j]) for i, j in self.levels.T
        )

    @property
    def free(self) -> int:
        """The interaction's degrees of freedom. With none, the cells are bound to be additive."""
        return self.levels.shape[1] - int(np.linalg.matrix_rank(dummies(*self.levels)))


def crossing_of(
    fit: SurveyFit, first: Factor, second: Factor, axes: tuple[int, ...], scheduler: Scheduler
) -> Crossing:
    cases, width = fit.result.cases, len(second.labels)
    assert cases is not None
    cells = first.members(cases) * width + second.members(cases)
    is_filled = np.bincount(cells, cases.weights) > 0
    members = (np.cumsum(is_filled) - 1).clip(0)[cells]
    levels = np.array(np.divmod(np.flatnonzero(is_filled), width))
    sums = summed(fit, members, levels.shape[1], axes, scheduler)
    variances = crossed_variances(sums.weights, sums.means, *levels)
    p_values, why = np.full(len(axes), np.nan), why_untested(fit, first, second)
    if not why:
        answered = ~first.missing[levels[0]] & ~second.missing[levels[1]]
        tested = np.flatnonzero(answered & (sums.people >= FEWEST_PEOPLE))
        p_values = p_values_beyond(sums, tested, dummies(*levels[:, tested]))
        if np.isnan(p_values).all():
            why = "the cells have too few respondents or clusters"
    return Crossing(first, second, levels, sums, variances, p_values, why)
