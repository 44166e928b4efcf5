"""One cell's link in a table that is summed over its third way, and within that way's levels.

The link is the log odds ratio of the cell's row and column against all others; within levels,
Mantel and Haenszel's. Unlike a difference of percentages, it does not shrink within levels merely
because the third way goes with the rows or with the columns.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from ca_core.chance.tails import reciprocal
from ca_core.inference.sample import Sample
from ca_core.types import Array

# The odds ratio is a quotient of two sums. If they add up to fewer cases, it is too rough to use.
_LEAST_INFORMATION = 5
_DIAGONAL = np.eye(2)[:, :, None]


class SummedLink(NamedTuple):
    """`p_halved` tests that half of the link or more is left within levels; `p_none`, none.

    The first is one-sided and the second two-sided. Both are None for cells that are no sample.
    """

    summed: float
    within: float
    p_halved: float | None
    p_none: float | None


def against_the_rest(cells: Array, row: int, column: int) -> Array:
    """The 2 × 2 × K table of this row and the other rows, by this column and the others."""
    rows, columns = _sides(cells.shape, row, column)
    return np.einsum("ia,jb,ijk->abk", np.eye(2)[rows], np.eye(2)[columns], cells, optimize=True)


def summed_link(sample: Sample, row: int, column: int) -> SummedLink | None:
    """None where the levels all but fix the row or the column, and leave nothing to compare."""
    is_tested = sample.kind != "none"
    fourfold = against_the_rest(sample.counts, row, column)
    information = _products(fourfold).sum()
    if information <= _LEAST_INFORMATION * is_tested:
        return None
    # Half a case in each cell keeps the logarithms finite.
    padding = 0.5 if is_tested else 1e-9 * information
    summed, by_summed = _log_odds_ratio(fourfold.sum(axis=2, keepdims=True), padding)
    within, by_within = _log_odds_ratio(fourfold, padding)
    if not is_tested:
        return SummedLink(summed, within, None, None)
    rows, columns = _sides(sample.cells.shape, row, column)
    gradients = np.array([by_within - by_summed / 2, by_within])[:, rows][:, :, columns]
    # Where the two estimates nearly cancel, first-order errors are too small.
    variances = sample.variances(gradients)
    errors = np.sqrt(np.maximum(variances, variances[1] / 4))
    scores = np.array([summed / 2 - within, abs(within)]) * reciprocal(errors)
    p_halved, p_none = [1, 2] * stdtr(sample.degrees_of_freedom, -scores)
    return SummedLink(summed, within, float(p_halved), float(p_none))


def _sides(shape: tuple[int, ...], row: int, column: int) -> tuple[Array, Array]:
    return (np.arange(shape[0]) != row).astype(int), (np.arange(shape[1]) != column).astype(int)


def _products(fourfold: Array) -> Array:
    """Each level's ad/n and bc/n."""
    return fourfold[0] * fourfold[1, ::-1] * reciprocal(fourfold.sum(axis=(0, 1)))


def _log_odds_ratio(fourfold: Array, padding: float) -> tuple[float, Array]:
    """Mantel and Haenszel's, and its derivatives by the cells."""
    fourfold = fourfold + padding * fourfold.sum(axis=(0, 1)) / fourfold.sum()
    products, one_case = _products(fourfold), reciprocal(fourfold.sum(axis=(0, 1)))
    (agreeing, differing), opposite = products.sum(axis=1), fourfold[::-1, ::-1]
    gradient = (opposite * _DIAGONAL - products[0]) / agreeing
    gradient -= (opposite * (1 - _DIAGONAL) - products[1]) / differing
    return float(np.log(agreeing / differing)), gradient * one_case
