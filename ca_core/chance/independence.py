"""Tests that counted variables are independent, which hold for sparse tables too.

Every statistic is Σ αᵢ βⱼ (observed − expected)². It is referred to χ² where Cochran's rule
holds, and otherwise to its distribution over all tables with the same margins. Cells that are
not `whole` are weighted counts scaled to an effective n, which cannot be shuffled.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from ca_core.chance.tables import HYPERGEOMETRIC_LIMIT, permuted_tables, tables_with_margins
from ca_core.chance.tails import (
    TIE,
    Cumulants,
    Tail,
    affordable_samples,
    by_chi_square,
    by_moments,
    by_simulation,
    chi_square_holds,
    reciprocal,
)
from ca_core.types import Array

# Fewer cases have no exact variance, and at most six orders.
FEWEST_FOR_A_VARIANCE = 4


class _Margin(NamedTuple):
    """Means of the kernel A(u, v) = Σₖ wₖ ([u is k] − rₖ)([v is k] − rₖ) over random cases."""

    trace: Array  # A(u, u)
    trace_2: Array  # A(u, v)²
    trace_3: Array  # A(u, v) A(v, w) A(w, u)
    own_2: Array  # A(u, u)²
    own_3: Array  # (A(u, u) − trace)³
    pair_3: Array  # A(u, v)³ where u and v are two cases of one category


def independence(
    counts: Array, *, response: bool = False, whole: bool = True, seed: int = 0
) -> Tail:
    """Test a two-way table with no empty line: by Pearson's χ², or by τ of rows as `response`."""
    rows, columns = counts.sum(axis=1), counts.sum(axis=0)
    expected = np.outer(rows, columns / rows.sum())
    weights = row_metric(rows, response=response)[0], 1 / columns
    statistic = float(weighted_squares(counts - expected, *weights))
    return given_margins(statistic, rows, columns, response=response, whole=whole, seed=seed)


def given_margins(
    statistic: float,
    rows: Array,
    columns: Array,
    *,
    response: bool = False,
    whole: bool = True,
    seed: int = 0,
) -> Tail:
    """The tail of that statistic. Its null needs only the margins, and none of the cells."""
    row_weights, row_df = row_metric(rows, response=response)
    weights, shares = (row_weights, 1 / columns), columns / rows.sum()
    cells = len(rows) * len(columns)
    tiny, small = (np.searchsorted(np.sort(shares), x * (1 - TIE) / rows).sum() for x in (1, 5))
    if not tiny and 5 * small <= cells:  # Cochran's rule
        return by_chi_square(statistic, row_df * (len(columns) - 1))
    null = shuffled_cumulants(rows, columns, *weights, whole=whole)
    if not (whole and _is_simulated(null, cells, rows.sum())):
        return by_moments(statistic, null)
    rng = np.random.default_rng(seed)
    tables = tables_with_margins([rows, columns], affordable_samples(cells), rng)
    return by_simulation(statistic, weighted_squares(tables - np.outer(rows, shares), *weights))


def three_way_independence(counts: Array, *, whole: bool = True, seed: int = 0) -> Tail:
    """Pearson's test that three variables, with no empty category, are all independent."""
    n, pairs = counts.sum(), counts.sum(axis=0)
    first, second, third = counts.sum(axis=(1, 2)), pairs.sum(axis=1), pairs.sum(axis=0)
    expected = reduce(np.multiply.outer, (first, second / n, third / n))
    statistic = float(np.sum((counts - expected) ** 2 / expected))
    if chi_square_holds(expected, 3):
        return by_chi_square(statistic, counts.size - sum(counts.shape) + 2)
    # χ² is that of the last two variables plus that of the first against their pairs. Given the
    # pairs, the second part's cumulants are known, and the two parts' cumulants add up.
    parts = (
        shuffled_cumulants(second, third, n / second, 1 / third, whole=whole),
        shuffled_cumulants(
            first, pairs.ravel(), n / first, n / np.outer(second, third).ravel(), whole=whole
        ),
    )
    null = Cumulants(*np.add(*parts))
    if whole and _is_simulated(null, counts.size, n):
        rng = np.random.default_rng(seed)
        tables = permuted_tables(counts, affordable_samples(counts.size), rng)
        return by_simulation(statistic, np.sum((tables - expected) ** 2 / expected, axis=(1, 2, 3)))
    mean = counts.size - n + np.prod(n - np.array(counts.shape)) / (n - 1) ** 2
    return by_moments(statistic, null)._replace(expected=float(mean))


def independence_of_each(counts: Array, *, whole: bool = True) -> Array:
    """The p-value of Pearson's χ² for each table of a stack, without simulation."""
    rows, columns = counts.sum(axis=-1), counts.sum(axis=-2)
    masses = rows * reciprocal(rows.sum(axis=-1, keepdims=True))
    expected = masses[..., :, None] * columns[..., None, :]
    weights = reciprocal(masses), reciprocal(columns)
    statistics = weighted_squares(counts - expected, *weights)
    row_df, column_df = (np.count_nonzero(x, axis=-1) - 1 for x in (rows, columns))
    p_values = np.where(
        chi_square_holds(expected, 2),
        chdtrc(row_df * column_df, statistics),
        shuffled_cumulants(rows, columns, *weights, whole=whole).p_values(statistics),
    )
    return np.where(np.minimum(row_df, column_df) > 0, p_values, 1.0)


def row_metric(rows: Array, *, response: bool) -> tuple[Array, float]:
    """Weights of the rows that put the statistic on the scale of χ², and the rows' df.

    A response's categories weigh alike. With S = diag(r) − r rᵀ, a weight of tr S / tr S² gives
    the statistic the mean and the variance of χ² on (tr S)² / tr S² df for each free column.
    """
    if not response:
        return rows.sum() / rows, len(rows) - 1
    margin = _margin(rows, np.ones(len(rows)))
    weight = float(margin.trace / margin.trace_2)
    return np.full(len(rows), weight), weight * float(margin.trace)


def weighted_squares(residuals: Array, row_weights: Array, column_weights: Array) -> Array:
    return np.vecdot(np.vecdot(residuals**2, column_weights[..., None, :]), row_weights)


def shuffled_cumulants(
    rows: Array, columns: Array, row_weights: Array, column_weights: Array, *, whole: bool = True
) -> Cumulants:
    """The statistic's exact mean and variance given both margins, and its leading third cumulant.

    The statistic is Σ A(u, v) B(u, v) over pairs of cases, whose moments under shuffling are in
    Kazi-Aoual, Hitier, Sabatier and Lebreton (1995).
    """
    a, b = _margin(rows, row_weights), _margin(columns, column_weights)
    total = rows.sum(axis=-1)
    n = np.maximum(total, FEWEST_FOR_A_VARIANCE)
    pair_a, pair_b = ((n - 1) * x.trace_2 - x.trace**2 for x in (a, b))
    own_a, own_b = ((n + 1) * x.own_2 - (n - 1) * (x.trace**2 + 2 * x.trace_2) for x in (a, b))
    variance = 2 * pair_a * pair_b / (n - 1) + own_a * own_b / (n * (n - 3))
    variance = variance * n**4 / ((n + 1) * (n - 1) * (n - 2))
    if not whole:
        # Fixed margins narrow the null of whole counts only.
        variance = np.maximum(variance, 2 * n**2 * a.trace_2 * b.trace_2)
    third = 8 * n**3 * a.trace_3 * b.trace_3 + 4 * n**2 * a.pair_3 * b.pair_3
    return Cumulants(
        mean=n**2 * a.trace * b.trace / (n - 1),
        variance=np.where(total < FEWEST_FOR_A_VARIANCE, 0.0, np.maximum(variance, 0)),
        third=third + n * a.own_3 * b.own_3,
    )


def _is_simulated(null: Cumulants, cells: int, n: float) -> bool:
    return null.need_simulation(cells) and n < HYPERGEOMETRIC_LIMIT


def _margin(totals: Array, weights: Array) -> _Margin:
    one_case = reciprocal(totals.sum(axis=-1, keepdims=True))
    r = totals * one_case
    d = weights * r
    first, second, third = (np.vecdot(r, d**k) for k in (1, 2, 3))
    own = weights - 2 * d + first[..., None]
    trace = np.vecdot(r, own)
    trace_2 = np.sum(d**2, axis=-1) - 2 * second + first**2
    return _Margin(
        trace=trace,
        # These bounds always hold, but rounding breaks them when one category has nearly all.
        trace_2=np.clip(trace_2, trace**2 / max(totals.shape[-1] - 1, 1), trace**2),
        trace_3=np.sum(d**3, axis=-1) - 3 * third + 3 * second * first - first**3,
        own_2=np.vecdot(r, own**2),
        own_3=np.vecdot(r, (own - trace[..., None]) ** 3),
        pair_3=np.vecdot(r * np.maximum(r - one_case, 0), own**3),
    )
