"""Two factors crossed, such as age by gender: the cells' mean points, and the interaction."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ca_core.data.cross_tables import CELL_MEANS
from ca_core.multiple.group_chance import p_values_beyond
from ca_core.multiple.groups import CrossedVariances, GroupSums, crossed_variances, dummies
from ca_core.types import Array, Labels
from ca_study.compute.scheduler import Scheduler
from ca_study.methods.multiple.fitted import SurveyFit
from ca_study.methods.multiple.groups import Factor, summed, why_untested
from ca_study.names import pair_label, pair_name
from ca_study.prepare.small_groups import FEWEST_PEOPLE

MOST_CELLS = 120
_TOO_FEW = "the cells have too few respondents or clusters"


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
            why = _TOO_FEW
    return Crossing(first, second, levels, sums, variances, p_values, why)


def _keys(first: Factor, second: Factor, axes: tuple[int, ...]) -> tuple[str, str]:
    of = f"{pair_name(first.variable, second.variable)} on axes {list(axes)}"
    return CELL_MEANS + of, f"test of the interaction of {of}"


def retained_cells(
    fit: SurveyFit, crossing: Crossing, axes: tuple[int, ...]
) -> Iterator[tuple[str, Array]]:
    """What a link keeps: each cell's size and mean, and the test.

    With one small cell it keeps none, as the others and the margins would give that one away.
    """
    first, second, sums = crossing.first, crossing.second, crossing.sums
    is_held = {first.variable, second.variable} <= {*fit.result.design.tables.variables}
    if not is_held or fit.prepared.untestable or (sums.people < FEWEST_PEOPLE).any():
        return
    grid = np.zeros((len(first.labels), len(second.labels), 2 + len(axes)))
    grid[tuple(crossing.levels)] = np.column_stack([sums.people, sums.weights, sums.means])
    yield from zip(_keys(first, second, axes), (grid, crossing.p_values), strict=True)


def restored_crossing(
    fit: SurveyFit, first: Factor, second: Factor, axes: tuple[int, ...]
) -> Crossing | None:
    """From a link, if it kept these cells and they still add up to each factor's mean points."""
    grid, p_values = (fit.result.retained.get(x, np.empty(0)) for x in _keys(first, second, axes))
    shape = (len(first.labels), len(second.labels), 2 + len(axes))
    if grid.shape != shape or p_values.shape != (len(axes),) or not grid[..., 1].sum() > 0:
        return None
    moments = grid[..., 1:2] * grid[..., 2:] / grid[..., 1].sum()
    for factor, others in ((first, 1), (second, 0)):
        own = factor.shares[:, None] * factor.means[:, list(axes)]
        if not np.allclose(moments.sum(axis=others), own, atol=1e-6):
            return None
    levels = np.array(np.nonzero(grid[..., 1]))
    cells, spread = grid[tuple(levels)], np.empty(0)  # a link holds no spread
    sums = GroupSums(cells[:, 0], cells[:, 1], cells[:, 2:], *[spread] * 6)
    why = why_untested(fit, first, second) or _TOO_FEW * bool(np.isnan(p_values).all())
    variances = crossed_variances(sums.weights, sums.means, *levels)
    return Crossing(first, second, levels, sums, variances, p_values, why)
