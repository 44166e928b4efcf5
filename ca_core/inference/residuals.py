"""Departures from independence, as linear functions that apply to sign-flipped tables too.

Flipped signs take their variance from the cases that were seen. Where a small cell happens to
hold fewer than the null expects, that is too little. The `shortfall` is the null's variance over
the one seen, were the cases all alike; flipped statistics are scaled up by it where it exceeds 1.
"""

import numpy as np

from ca_core.chance.tails import reciprocal
from ca_core.types import Array

_OTHER_WAYS = ((-2, -1), (-3, -1), (-3, -2))


def two_way_residuals(tables: Array, counts: Array) -> Array:
    """What is left of `tables` once the margins are fitted, to first order around `counts`.

    The last two axes are rows and columns. For `counts` itself, it is observed minus expected.
    """
    one_case = reciprocal(counts.sum(axis=(-2, -1), keepdims=True))
    for axis, other in ((-2, -1), (-1, -2)):
        masses = counts.sum(axis=other, keepdims=True) * one_case
        tables = tables - masses * tables.sum(axis=axis, keepdims=True)
    return tables


def pearson_metric(counts: Array) -> tuple[Array, Array]:
    """The weights of rows and of columns that make squared residuals add up to χ²."""
    rows, columns = counts.sum(axis=-1), counts.sum(axis=-2)
    return rows.sum(axis=-1, keepdims=True) * reciprocal(rows), reciprocal(columns)


def two_way_shortfall(
    counts: Array, row_weights: Array, column_weights: Array, quotients: Array | float = 1.0
) -> Array:
    """For a table or a stack, under a null with these quotients."""
    one_case = reciprocal(counts.sum(axis=(-2, -1)))[..., None]
    r, c = counts.sum(axis=-1) * one_case, counts.sum(axis=-2) * one_case
    # The squared length of one case's residual is a part from its row times one from its column.
    row_parts, column_parts = (
        weights * (1 - 2 * masses) + np.vecdot(weights, masses**2)[..., None]
        for weights, masses in ((row_weights, r), (column_weights, c))
    )
    lengths = row_parts[..., :, None] * column_parts[..., None, :]
    null = np.sum(r[..., :, None] * c[..., None, :] * quotients * lengths, axis=(-2, -1))
    return null * reciprocal(np.sum(counts * one_case[..., None] * lengths, axis=(-2, -1)))


def two_by_two_shortfall(counts: Array, squares: Array) -> Array:
    """For a stack of 2 × 2 tables. `squares` are the cells' sums of squared weights.

    A cell whose cases weigh much, and that happens to be short of them, understates its noise.
    """
    weights = squares * reciprocal(counts)
    weights = np.where(counts > 0, weights, weights.max(axis=(-2, -1), keepdims=True))
    margins = counts.sum(axis=-1, keepdims=True) * counts.sum(axis=-2, keepdims=True)
    expected = margins * reciprocal(counts.sum(axis=(-2, -1), keepdims=True))
    # A case moves the residual in proportion to what is expected of the opposite cell.
    lengths = weights * np.square(expected[..., ::-1, ::-1])
    null, seen = ((x * lengths).sum(axis=(-2, -1)) for x in (expected, counts))
    return null * reciprocal(seen)


def flow_shortfall(counts: Array, squares: Array, i: Array, j: Array) -> float:
    """For the pairs (i, j) of a square table. `squares` are the cells' sums of squared weights.

    Where one way's cases weigh more, a pair that happens to be short of them understates its noise.
    """
    of_rows, of_columns = (squares.sum(axis=k) * reciprocal(counts.sum(axis=k)) for k in (1, 0))
    weights = np.where(
        counts > 0, squares * reciprocal(counts), np.maximum.outer(of_rows, of_columns)
    )
    seen = (squares[i, j] + squares[j, i]) / (counts[i, j] + counts[j, i])
    null = (weights[i, j] + weights[j, i]) / 2
    return float(np.maximum(null, seen).sum() / (seen.sum() or 1.0)) or 1.0


def three_way_shortfall(counts: Array) -> float:
    shares = counts / counts.sum()
    r, c, d = (shares.sum(axis=axes, keepdims=True) for axes in _OTHER_WAYS)
    lengths = 1 / (r * c * d) - 1 / r - 1 / c - 1 / d + 2
    return float(np.sum(r * c * d * lengths) / np.sum(shares * lengths))


def three_way_residuals(tables: Array, counts: Array) -> Array:
    """Pearson's residuals from complete independence, likewise to first order around `counts`."""
    n = counts.sum()
    margins = [counts.sum(axis=axes, keepdims=True) for axes in _OTHER_WAYS]
    expected = margins[0] * margins[1] * margins[2] / n**2
    growth = sum(
        tables.sum(x, keepdims=True) / m for x, m in zip(_OTHER_WAYS, margins, strict=True)
    )
    fitted = expected * (growth - 2 * tables.sum(axis=(-3, -2, -1), keepdims=True) / n)
    return (tables - fitted) / np.sqrt(expected)
