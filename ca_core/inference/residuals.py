"""Departures from independence, as linear functions that apply to sign-flipped tables too."""

import numpy as np

from ca_core.chance.tails import reciprocal
from ca_core.types import Array


def two_way_residuals(tables: Array, counts: Array) -> Array:
    """What is left of `tables` once the margins are fitted, to first order around `counts`.

    The last two axes are rows and columns. For `counts` itself, it is observed minus expected.
    """
    one_case = reciprocal(counts.sum(axis=(-2, -1), keepdims=True))
    for axis, other in ((-2, -1), (-1, -2)):
        masses = counts.sum(axis=other, keepdims=True) * one_case
        tables = tables - masses * tables.sum(axis=axis, keepdims=True)
    return tables


def two_way_terms(tables: Array, counts: Array) -> Array:
    """Each cell's part of Pearson's χ²."""
    rows, columns = counts.sum(axis=-1, keepdims=True), counts.sum(axis=-2, keepdims=True)
    weights = rows.sum(axis=-2, keepdims=True) * reciprocal(rows * columns)
    return two_way_residuals(tables, counts) ** 2 * weights


def three_way_chi_square(tables: Array, counts: Array) -> Array:
    """Pearson's χ² for complete independence, likewise to first order around `counts`."""
    others = ((-2, -1), (-3, -1), (-3, -2))
    n = counts.sum()
    margins = [counts.sum(axis=axes, keepdims=True) for axes in others]
    expected = margins[0] * margins[1] * margins[2] / n**2
    growth = sum(tables.sum(x, keepdims=True) / m for x, m in zip(others, margins, strict=True))
    fitted = expected * (growth - 2 * tables.sum(axis=(-3, -2, -1), keepdims=True) / n)
    return np.sum((tables - fitted) ** 2 / expected, axis=(-3, -2, -1))
