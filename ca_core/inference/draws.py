"""Random tables, drawn in stacks and cell by cell, at a cost that does not grow with n."""

from collections.abc import Iterator
from math import ceil

import numpy as np

from ca_core.algebra.criss_cross import STACKED_STARTS
from ca_core.data.table import Table
from ca_core.errors import InputError
from ca_core.types import Array, Progress

_NUMBERS_AT_ONCE = 2**18
_HYPERGEOMETRIC_LIMIT = 10**9  # numpy's
_LARGEST_COUNT = 2**53


def require_cases(table: Table, what: str) -> None:
    if not table.holds_counts:
        cells = "percentages" if table.percentages else "not all whole numbers"
        raise InputError(f"{what} needs counts of cases, and the cells of this table are {cells}.")
    if table.n > _LARGEST_COUNT:
        raise InputError(f"{what} needs counts of cases, and a total of {table.n:g} is too large.")


def choose_samples(table: Table, samples: int | None, level: float) -> int:
    """By default 999, and down to 199 for a large table; never too few to resolve the level."""
    if not 0 < level < 1:
        raise InputError(f"The level must lie between 0 and 1, such as 0.95, not {level:g}.")
    fewest = max(19, ceil(round(1 / (1 - level), 6)) - 1)
    if samples is None:
        hundreds = min(10, max(2, 250_000 // _numbers(table)))
        return max(fewest, 100 * hundreds - 1)
    if samples < fewest:
        raise InputError(f"A level of {level:g} needs at least {fewest} samples, not {samples}.")
    return samples


def rank_of(level: float, samples: int | Array) -> Array:
    """The position, among sorted samples, that one more draw exceeds at most 1 − level times."""
    return np.ceil(np.round(level * (samples + 1), 6)).astype(int) - 1


def stack_sizes(table: Table, samples: int, progress: Progress) -> Iterator[int]:
    step = max(1, _NUMBERS_AT_ONCE // _numbers(table))
    for done in range(0, samples, step):
        progress(done / samples)
        yield min(step, samples - done)
    progress(1.0)


def multinomial_tables(shares: Array, n: float, size: int, rng: np.random.Generator) -> Array:
    """Tables of n cases each, with cell probabilities in proportion to `shares`."""
    cells = rng.multinomial(int(n), shares.ravel() / shares.sum(), size)
    return cells.reshape(size, *shares.shape)


def permuted_tables(counts: Array, size: int, rng: np.random.Generator) -> Array:
    """Tables with these margins, distributed as if the cases' columns had been shuffled."""
    rows, columns = counts.sum(axis=1), counts.sum(axis=0)
    if rows.sum() >= _HYPERGEOMETRIC_LIMIT:
        # With so many cases, quotients vary alike whether or not the margins are held.
        return multinomial_tables(np.outer(rows, columns), rows.sum(), size, rng)
    return _deal(rows.astype(np.int64), np.tile(columns.astype(np.int64), (size, 1)), rng)


def stacked_quotients(counts: Array, floor: Array | float = 0.0) -> tuple[Array, Array, Array]:
    """Quotients and both masses of a table or a stack, with counts raised to `floor`.

    An empty category has no profile. Its quotients are 1, so that it shapes no axis.
    """
    rows, columns = counts.sum(axis=-1), counts.sum(axis=-2)
    n = rows.sum(axis=-1, keepdims=True)
    expected = rows[..., :, None] * (columns / n)[..., None, :]
    ratios = np.ones(counts.shape)
    np.divide(np.maximum(counts, floor), expected, out=ratios, where=expected > 0)
    return ratios, rows / n, columns / n


def _numbers(table: Table) -> int:
    """About how many numbers one random table takes to analyse."""
    return table.counts.size + STACKED_STARTS * sum(table.shape)


def _deal(rows: Array, columns: Array, rng: np.random.Generator) -> Array:
    """Deal the cases to rows merged in pairs, then share each pair's cases between its two."""
    if len(rows) == 1:
        return columns[:, None, :]
    first, second = _pairs(rows)
    merged = _deal(first + second, columns, rng)
    taken = _draw(merged, np.broadcast_to(first, merged.shape[:2]), rng)
    both = np.stack([taken, merged - taken], axis=2)
    return both.reshape(len(columns), -1, columns.shape[1])[:, : len(rows)]


def _draw(urns: Array, draws: Array, rng: np.random.Generator) -> Array:
    """Draw without replacement from many urns at once; the last axis counts each colour."""
    if urns.shape[-1] == 1:
        return draws[..., None]
    first, second = _pairs(urns)
    merged = _draw(first + second, draws, rng)
    taken = rng.hypergeometric(first, second, merged)
    both = np.stack([taken, merged - taken], axis=-1)
    return both.reshape(*draws.shape, -1)[..., : urns.shape[-1]]


def _pairs(counts: Array) -> tuple[Array, Array]:
    if counts.shape[-1] % 2:
        counts = np.concatenate([counts, np.zeros_like(counts[..., :1])], axis=-1)
    return counts[..., 0::2], counts[..., 1::2]
