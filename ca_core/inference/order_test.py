"""Whether a table seriates better than chance, and whether that is more than a few groups.

The axis is cut where the variance between its sides is largest, and a side is cut again while its
own best cut is a sharp break. The groups' tests of clumping are joined by Fisher's method.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from ca_core.algebra.svd import NOISE
from ca_core.chance.clumping import beyond_clumping
from ca_core.chance.presence import PresenceTables
from ca_core.chance.tables import permuted_tables
from ca_core.chance.tails import TIE, stack_sizes
from ca_core.data.table import Table
from ca_core.progress import part_of
from ca_core.two_way.first_axis import first_axes, parts_of
from ca_core.two_way.ordering import order_within, scores_by_part, spreads
from ca_core.types import Array, Progress

SAMPLES = 199
# An even sequence has 75% of its axis between its halves.
SHARP_BREAK = 0.9
FEWEST_ROWS = 3
_CASES_A_CELL = 5
_MOST_SPLITS = 4  # in turn


class OrderTest(NamedTuple):
    """Of a table's largest part.

    Attributes
    ----------
    spread : float
        As `OrderFit.spread`, in the order of the axis.
    null_spreads : array
        Of random tables with the same margins, each in the order of its own axis.
    p_margins, p_clumping : float
        Against those tables, and against counts that come in clumps; 0 if that was not asked.
    p_within : float or None
        That the order holds within the groups that the axis sets apart. None if all are too small.
    """

    spread: float
    null_spreads: Array
    p_margins: float
    p_clumping: float
    p_within: float | None = None

    @property
    def p_value(self) -> float:
        return max(self.p_margins, self.p_clumping)


class Break(NamedTuple):
    """The best cut of an axis in two."""

    is_apart: Array  # marks the side with fewer rows
    share: float  # of the axis's variance, that lies between the sides


def order_test(
    table: Table,
    *,
    is_presence: bool,
    may_clump: bool,
    seed: int = 0,
    progress: Progress | None = None,
) -> OrderTest:
    """Within groups, the null keeps each group's own margins, and still orders the whole table."""
    rng = np.random.default_rng(seed)
    cells = table.counts[_largest_part(table.counts)]
    every, spread = np.arange(len(cells)), float(_seriated_spreads(cells[None])[0])
    null = _null_spreads(cells, [every], is_presence, rng, part_of(progress, 0, 0.5))
    clumping = _p_beyond_clumping(cells, [every], seed) if may_clump else 0.0
    whole = OrderTest(spread, null, p_of_spread(spread, null), clumping)
    groups = [rows for rows in _groups(cells, every, 0) if len(rows) >= FEWEST_ROWS]
    if not groups:
        return whole
    null = _null_spreads(cells, groups, is_presence, rng, part_of(progress, 0.5, 1))
    clumping = _p_beyond_clumping(cells, groups, seed) if may_clump else 0.0
    return whole._replace(p_within=max(p_of_spread(spread, null), clumping))


def p_of_spread(spread: float, null_spreads: Array) -> float:
    return float(1 + np.sum(null_spreads <= spread * (1 + TIE))) / (1 + len(null_spreads))


def main_break(scores: Array, masses: Array) -> Break:
    order = scores.argsort()
    weights = masses[order] / masses.sum()
    centred = scores[order] - weights @ scores[order]
    below = weights.cumsum()[:-1]
    between = (weights * centred).cumsum()[:-1] ** 2 / np.maximum(below * (1 - below), NOISE)
    is_below = order.argsort() <= between.argmax()
    share = between.max() / max(weights @ centred**2, NOISE)
    return Break(is_below if 2 * is_below.sum() <= len(scores) else ~is_below, float(share))


def _largest_part(counts: Array) -> tuple[Array, ...]:
    rows, columns = parts_of(counts)
    return np.ix_(rows == 0, columns == 0)


def _groups(cells: Array, rows: Array, depth: int) -> Iterator[Array]:
    """The rows are cut in two, and each side again for as long as its own axis breaks sharply."""
    if len(rows) < FEWEST_ROWS or depth == _MOST_SPLITS:
        yield rows
        return
    (value,), (scores,) = first_axes(cells[rows][None])
    cut = main_break(scores, cells[rows].sum(axis=1))
    if value <= NOISE or (depth and cut.share < SHARP_BREAK):
        yield rows
        return
    for side in (cut.is_apart, ~cut.is_apart):
        yield from _groups(cells, rows[side], depth + 1)


def _null_spreads(
    cells: Array,
    groups: Sequence[Array],
    is_presence: bool,
    rng: np.random.Generator,
    progress: Progress,
) -> Array:
    """Each of the groups of rows is dealt again, and any other rows stay as they are."""
    blocks = [np.ix_(rows, cells[rows].any(axis=0)) for rows in groups]
    draws: list[Callable[[int], Array]] = [
        PresenceTables(cells[block], rng).draw
        if is_presence
        else partial(_dealt, cells[block], rng=rng)
        for block in blocks
    ]
    found = []
    for size in stack_sizes(cells.size, SAMPLES, progress):
        tables = np.repeat(cells[None], size, axis=0)
        for (rows, columns), draw in zip(blocks, draws, strict=True):
            tables[:, rows, columns] = draw(size)
        found.append(_seriated_spreads(tables))
    return np.concatenate(found)


def _dealt(counts: Array, size: int, rng: np.random.Generator) -> Array:
    """Tables with these margins. Where the cases are few, shuffling them is quicker."""
    if counts.sum() > _CASES_A_CELL * counts.size:
        return permuted_tables(counts, size, rng)
    totals = (counts.sum(axis=k).astype(int) for k in (1, 0))
    rows, columns = (np.repeat(np.arange(len(x)), x) for x in totals)
    cells = (rows * counts.shape[1] + rng.permutation(columns) for _ in range(size))
    return np.reshape([np.bincount(x, minlength=counts.size) for x in cells], (size, *counts.shape))


def _seriated_spreads(tables: Array) -> Array:
    """The spread of each table of a stack, once it is seriated."""
    values, scores = first_axes(tables)
    orders = scores.round(9).argsort(axis=1, kind="stable")
    for k in np.flatnonzero(values >= 1 - NOISE):
        rows, columns = parts_of(tables[k])
        orders[k] = order_within(scores_by_part(tables[k], rows, columns)[0], rows)
    return spreads(tables, orders.argsort(axis=1).astype(float))


def _p_beyond_clumping(cells: Array, groups: Sequence[Array], seed: int) -> float:
    """Fisher's combination, as the groups share no row. Of one group, it is that group's p."""
    tables = (Table(cells[np.ix_(rows, cells[rows].any(axis=0))]) for rows in groups)
    p_values = [beyond_clumping(table, seed=seed).p_values[0] for table in tables]
    return float(chdtrc(2 * len(p_values), -2 * np.log(p_values).sum()))
