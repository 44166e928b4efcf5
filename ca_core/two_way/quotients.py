"""Independence quotients, their power transformation, and the χ² test."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from ca_core.data.checks import require_counts
from ca_core.data.sparse import AnyTable, SparseTable, stored_cells
from ca_core.data.subset import Subset, pooled
from ca_core.data.table import Table, first_cell
from ca_core.errors import InputError, ZeroCellsError
from ca_core.types import Array

MAX_BETA = 3.0

# Below this, the power and its logarithmic limit agree to the last digit.
LOG_LIMIT = 1e-16
# From here on, q^β − 1 loses under a digit, and is several times quicker than `expm1`.
_PLAIN_POWER = 0.125
_BLOCK_CELLS = 2**16


def masses(table: AnyTable) -> tuple[Array, Array]:
    rows, columns = table.margins
    return rows / table.n, columns / table.n


def quotients(table: Table) -> Array:
    """Each cell over what independence expects there: 2 is twice as many, ½ half as many."""
    row_masses, column_masses = masses(table)
    ratios = table.counts / (row_masses * table.n)[:, None]
    ratios /= column_masses
    return ratios


def power(ratios: ArrayLike, beta: float) -> Array:
    """f(q) = (q^β − 1)/β, written so that it keeps its digits as β nears 0."""
    values = np.empty(np.shape(beta) + np.shape(ratios))
    values[...] = ratios
    return _power_in_place(values, beta)[()]


def _power_in_place(values: Array, beta: float) -> Array:
    """An array of β has one for each layer of a stack."""
    if isinstance(beta, np.ndarray) and beta.ndim:
        is_plain = (beta >= _PLAIN_POWER) & (beta != 1)
        for layer in np.flatnonzero(~is_plain):
            _power_in_place(values[layer], float(beta[layer]))
        values[is_plain] = _plain_power(values[is_plain], beta[is_plain, None, None])
    elif beta == 1:
        values -= 1
    elif beta >= _PLAIN_POWER:
        _plain_power(values, beta)
    else:
        _log(values)
        if beta >= LOG_LIMIT:
            values *= beta
            np.expm1(values, out=values)
            values *= 1 / beta
    return values


def _plain_power(values: Array, beta: float | Array) -> Array:
    _log(values)
    values *= beta
    np.exp(values, out=values)
    values -= 1
    values *= 1 / beta
    return values


def _log(values: Array) -> None:
    with np.errstate(divide="ignore"):
        np.log(values, out=values)


def row_blocks(shape: tuple[int, ...]) -> Iterator[slice]:
    """Stretches of rows that stay in the processor's cache while several steps work on them."""
    step = max(1, _BLOCK_CELLS // shape[1])
    return (slice(start, start + step) for start in range(0, shape[0], step))


def power_transformed_quotients(
    table: Table, beta: float, scales: tuple[Array, Array] | None = None, dtype: type = float
) -> Array:
    """f(q) of every cell in a fresh array, times any scale for each row and each column."""
    row_masses, column_masses = masses(table)
    per_row = 1 / (row_masses * table.n)[:, None]
    per_column: Array = (1 / column_masses).astype(dtype)
    values: Array = np.empty(np.shape(beta) + table.shape, dtype)
    scales = scales and (scales[0].astype(dtype), scales[1].astype(dtype))
    for rows in row_blocks(table.shape):
        block = np.multiply(table.counts[rows], per_row[rows], out=values[..., rows, :])
        block *= per_column
        _power_in_place(block, beta)
        if scales:
            block *= scales[0][rows, None]
            block *= scales[1]
    return values


def double_centre(values: Array, row_masses: Array, column_masses: Array) -> Array:
    """Take the weighted means of the rows and the columns out of a matrix or a stack, in place."""
    values -= values @ column_masses[..., :, None].astype(values.dtype)
    values -= row_masses[..., None, :].astype(values.dtype) @ values
    return values


def inverse_power(values: ArrayLike, beta: float) -> Array:
    """The quotient q with f(q) = value. An approximation below f(0) reads as a negative q."""
    if beta < LOG_LIMIT:
        return np.exp(values)
    base = 1 + beta * np.asarray(values, dtype=float)
    return np.sign(base) * np.abs(base) ** (1 / beta)


def require_beta(beta: float) -> None:
    if not 0 <= beta <= MAX_BETA:
        raise InputError(f"β must lie between 0 and {MAX_BETA:g}, not {beta:g}.")


def require_no_zeros(
    table: AnyTable, what: str, counted: Array | None = None, *, instead: str = "use a β above 0"
) -> None:
    """Refuse zero cells; `counted` marks the cells that matter, where not all do."""
    if isinstance(table, SparseTable):
        count = table.size - int(table.occurrences[0].sum())
        row = int(np.argmax(table.occurrences[0] < table.shape[1]))
        first = f"{table.rows[row]}, {table.columns[np.argmax(table.line(0, row) == 0)]}"
    else:
        zeros = table.counts == 0 if counted is None else (table.counts == 0) & counted
        count, first = int(zeros.sum()), first_cell(table, zeros)
    if count:
        others = f", as are {count - 1:,} more" if count > 1 else ""
        raise ZeroCellsError(
            f"{what} takes logarithms, and the cell {first} is zero{others}. "
            f"Add a constant such as {small_constant(table):g} to every cell, or {instead}."
        )


def small_constant(table: AnyTable) -> float:
    """Half a case, or about half the smallest amount, which stands in for what was not detected."""
    cells = stored_cells(table)
    smallest = cells.min(where=cells > 0, initial=1.0)
    return float(f"{smallest / 2:.1g}")


@dataclass(frozen=True)
class ChiSquare:
    """Pearson's test. The p-value is unreliable when many expected counts are below 5."""

    statistic: float
    degrees_of_freedom: int
    p_value: float
    cramers_v: float
    smallest_expected: float
    share_expected_below_5: float


def squared_residuals(
    counts: Array, margins: tuple[Array, Array], weights: tuple[Array, Array]
) -> float:
    """The sum of (observed − expected)², with a weight for each row and each column."""
    shares, total = margins[1] / margins[1].sum(), 0.0
    for rows in row_blocks(counts.shape):
        squares = margins[0][rows, None] * shares
        squares -= counts[rows]
        squares *= squares
        total += float(weights[0][rows] @ squares @ weights[1])
    return total


def _inertia(table: AnyTable) -> float:
    r, c = masses(table)
    if not isinstance(table, SparseTable):
        rows, columns = table.margins
        return squared_residuals(table.counts, (rows, columns), (1 / rows, 1 / columns))
    # The cells that are not stored are summed as all cells less the stored ones.
    expected = table.scaled(r, c, np.ones(len(table.values)))
    departures = (table.values + table.constant) / table.n - expected
    inertia = float(departures @ (departures / expected))
    if table.is_full:
        return inertia
    added = table.constant / table.n
    reciprocals = (1 / r).sum() * (1 / c).sum() - (1 / expected).sum()
    empty = table.size - len(expected)
    return inertia + float(1 - expected.sum() + added * (added * reciprocals - 2 * empty))


def chi_square(table: AnyTable) -> ChiSquare:
    """Test whether rows and columns are independent. The cells must be counts of cases."""
    if isinstance(table, Subset):
        table = Table(pooled(table, table.whole.counts))
    require_counts(table)
    row_masses, column_masses = masses(table)
    inertia = _inertia(table)
    rows, columns = table.shape
    freedom = (rows - 1) * (columns - 1)
    row_totals = row_masses * table.n
    small = np.searchsorted(np.sort(column_masses), 5 / row_totals * (1 - 1e-12)).sum()
    return ChiSquare(
        statistic=table.n * inertia,
        degrees_of_freedom=freedom,
        p_value=float(chdtrc(freedom, table.n * inertia)),
        cramers_v=float(np.sqrt(inertia / (min(rows, columns) - 1))),
        smallest_expected=float(row_totals.min() * column_masses.min()),
        share_expected_below_5=float(small / table.size),
    )
