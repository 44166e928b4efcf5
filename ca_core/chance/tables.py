"""Random orders and tables, in stacks. A table costs no more to draw as its n grows."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from ca_core.types import Array

HYPERGEOMETRIC_LIMIT = 10**9  # numpy's


def multinomial_tables(shares: Array, n: float, size: int, rng: np.random.Generator) -> Array:
    """Tables of n cases each, with cell probabilities in proportion to `shares`."""
    cells = rng.multinomial(int(n), shares.ravel() / shares.sum(), size)
    return cells.reshape(size, *shares.shape)


def random_orders(count: int, size: int, rng: np.random.Generator) -> Array:
    """`size` lines, each with the positions of `count` things in random order."""
    return rng.permuted(np.tile(np.arange(count), (size, 1)), axis=1)


def permuted_tables(counts: Array, size: int, rng: np.random.Generator) -> Array:
    """Tables with these margins, distributed as if each variable had been shuffled."""
    ways = range(counts.ndim)
    margins = [counts.sum(axis=tuple(k for k in ways if k != way)) for way in ways]
    return tables_with_margins(margins, size, rng)


def tables_with_margins(margins: Sequence[Array], size: int, rng: np.random.Generator) -> Array:
    n = margins[0].sum()
    if n >= HYPERGEOMETRIC_LIMIT:
        # With so many cases, quotients vary alike whether or not the margins are held.
        return multinomial_tables(reduce(np.multiply.outer, margins), n, size, rng)
    cells = np.tile(margins[-1].astype(np.int64), (size, 1))
    for totals in reversed(margins[:-1]):
        cells = _deal(totals.astype(np.int64), cells, rng).reshape(size, -1)
    return cells.reshape(size, *map(len, margins))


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
