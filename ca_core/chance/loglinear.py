"""Log-linear models, fitted by scaling a table to sets of observed totals, and their tests.

A set of totals is an integer array that broadcasts over the table, and gives the number of the
total that each cell is part of. All tests here need independent, unweighted counts.
"""

from collections.abc import Sequence
from math import prod
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from ca_core.chance.tails import chi_square_holds, reciprocal
from ca_core.types import Array

_MOST_CYCLES = 1000
_TOLERANCE = 1e-9  # of each total
# With fewer cases in the average cell, G² rejects too often.
_SPARSE_BELOW = 20
_RANK_TOLERANCE = 1e-9


class LogLinearFit(NamedTuple):
    """`df` counts only the cells that the model can fill."""

    fitted: Array
    g_squared: float
    pearson: float
    df: int
    converged: bool

    @property
    def is_sparse(self) -> bool:
        expected = self.fitted[self.fitted > 0]
        return bool(expected.mean() < _SPARSE_BELOW or not chi_square_holds(expected, 1))

    @property
    def statistic(self) -> float:
        """The one that gives the p-value: G², or Pearson's χ² in a sparse table."""
        return self.pearson if self.df and self.is_sparse else self.g_squared

    @property
    def p_value(self) -> float | None:
        """None where the model leaves nothing to test, or zeros kept its fit from converging."""
        if not (self.df and self.converged):
            return None
        return float(chdtrc(self.df, self.statistic))


def margin(shape: Sequence[int], *ways: int) -> Array:
    """The set of totals over all ways but these."""
    kept = [size if way in ways else 1 for way, size in enumerate(shape)]
    return np.arange(prod(kept)).reshape(kept)


def fit_loglinear(
    counts: Array, totals: Sequence[Array], possible: Array | None = None
) -> LogLinearFit:
    """Fit the model that keeps these totals. Cells that are not `possible` take no part."""
    used, sets = _cells_to_fill(counts, totals, possible)
    fitted, observed = np.zeros(counts.shape), counts[used]
    if not used.any():
        return LogLinearFit(fitted, 0.0, 0.0, 0, True)
    expected, converged = _scaled_to_totals(observed, sets)
    fitted[used], seen = expected, observed > 0
    return LogLinearFit(
        fitted,
        g_squared=max(float(2 * observed[seen] @ np.log(observed[seen] / expected[seen])), 0.0),
        pearson=float((observed - expected) ** 2 @ reciprocal(expected)),
        df=len(observed) - _free_totals(sets),
        converged=converged,
    )


def fitted_counts(counts: Array, totals: Sequence[Array]) -> Array:
    """Only the fit, as its degrees of freedom take long to find in a large table."""
    used, sets = _cells_to_fill(counts, totals, None)
    fitted = np.zeros(counts.shape)
    if used.any():
        fitted[used] = _scaled_to_totals(counts[used], sets)[0]
    return fitted


def quasi_symmetry(counts: Array, possible: Array | None = None) -> LogLinearFit:
    """Keep the rows, the columns and n_ij + n_ji of a square table whose labels are aligned."""
    cells = margin(counts.shape, 0, 1)
    totals = margin(counts.shape, 0), margin(counts.shape, 1), np.minimum(cells, cells.T)
    return fit_loglinear(counts, totals, possible)


def conditional_independence(counts: Array, given: int) -> LogLinearFit:
    """Two ways of a three-way table are independent within each category of the way `given`."""
    totals = [margin(counts.shape, way, given) for way in range(3) if way != given]
    return fit_loglinear(counts, totals)


def no_three_way_interaction(counts: Array) -> LogLinearFit:
    """Any two ways are linked alike within every category of the third."""
    return fit_loglinear(counts, [margin(counts.shape, *ways) for ways in ((0, 1), (0, 2), (1, 2))])


def _cells_to_fill(
    counts: Array, totals: Sequence[Array], possible: Array | None
) -> tuple[Array, list[Array]]:
    """The possible cells with no total of 0, and each one's total in every set."""
    used = np.ones(counts.shape, bool) if possible is None else np.array(possible, bool)
    spread = [np.broadcast_to(numbers, counts.shape) for numbers in totals]
    known = np.where(used, counts, 0).ravel()
    for numbers in spread:
        used &= np.bincount(numbers.ravel(), known)[numbers] > 0
    return used, [np.unique(numbers[used], return_inverse=True)[1] for numbers in spread]


def _scaled_to_totals(observed: Array, sets: Sequence[Array]) -> tuple[Array, bool]:
    """Iterative proportional fitting, and whether it converged."""
    targets = [np.bincount(numbers, observed) for numbers in sets]
    expected = np.ones(len(observed))
    for _ in range(_MOST_CYCLES):
        gap = 0.0
        for numbers, target in zip(sets, targets, strict=True):
            factors = target / np.bincount(numbers, expected)
            expected *= factors[numbers]
            gap = max(gap, np.abs(factors - 1).max())
        if gap <= _TOLERANCE:
            return expected, True
    return expected, False


def _free_totals(sets: Sequence[Array]) -> int:
    """The rank of the indicator matrix of cells by totals.

    The totals of one set share no cell, so the largest set is counted and projected out.
    """
    from scipy.sparse import csr_array, hstack  # slow to import

    cells = np.arange(len(sets[0]))
    largest, *others = sorted(
        (csr_array((np.ones(len(cells)), (cells, numbers))) for numbers in sets),
        key=lambda indicators: -indicators.shape[1],
    )
    if not others:
        return int(largest.shape[1])
    rest = hstack(others, format="csr")
    shared = rest.T @ largest
    gram = (rest.T @ rest - (shared / largest.sum(axis=0)) @ shared.T).toarray()
    return int(largest.shape[1] + np.linalg.matrix_rank(gram, _RANK_TOLERANCE, hermitian=True))
