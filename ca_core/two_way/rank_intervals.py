"""How firm a seriation is: the ranks that each row takes when the table is drawn again."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ca_core.algebra.ranking import midranks, tied_ranks
from ca_core.algebra.svd import NOISE
from ca_core.chance.tails import stack_sizes
from ca_core.data.table import Table
from ca_core.progress import part_of
from ca_core.two_way.first_axis import first_axes
from ca_core.two_way.ordering import Ordering, order_table
from ca_core.types import Array, Progress

LOOSE_SHARE = 2 / 3  # of its part's ranks, that a loose row's interval covers
_TAIL = 0.025
# Even so few whole samples cover better than random weights do.
_FEWEST_KEPT = 15
_WEIGHT_SHAPE = 0.3
_LARGE = 20_000


class RankIntervals(NamedTuple):
    """`discarded` is the share of the largest part's samples that fell into pieces.

    Where too few were left, that part `is_reweighted`: its columns got random weights instead.
    """

    ranks: Array  # as `Ordering.intervals`
    samples: int
    discarded: float
    is_reweighted: bool
    of_cases: bool = False


def interval_samples(cells: int) -> int:
    return 399 if cells > _LARGE else 999


def rank_intervals(
    table: Table, seed: int = 0, progress: Progress | None = None, *, of_cases: bool = False
) -> RankIntervals:
    """95% intervals, each of which holds alone, in the direction of `order_table`.

    The columns are drawn again. With `of_cases`, each row's cases are instead.
    """
    ordering, rng = order_table(table), np.random.default_rng(seed)
    samples, sizes = interval_samples(table.size), ordering.part_sizes
    before = sizes.cumsum() - sizes
    ranks = np.c_[before + 1, before + sizes][ordering.row_parts]
    kept = np.full(len(sizes), samples)
    # Two rows are in order either way round.
    for part in np.flatnonzero((sizes > 2) & (ordering.eigenvalues > 0)):
        rows = ordering.row_parts == part
        cells = table.counts[np.ix_(rows, ordering.column_parts == part)]
        scores, width = ordering.row_scores[rows], cells.shape[1]
        report = part_of(progress, before[part] / len(rows), (before + sizes)[part] / len(rows))
        weights = rng.multinomial(width, np.full(width, 1 / width), samples)
        tables = _with_cases_drawn(cells, samples, rng, report)
        drawn = _sampled_ranks(tables if of_cases else _reweighted(cells, weights, report), scores)
        kept[part] = drawn.shape[1]
        if kept[part] < _FEWEST_KEPT:
            positive = rng.gamma(_WEIGHT_SHAPE, size=weights.shape)
            drawn = _sampled_ranks(_reweighted(cells, positive, report), scores)
        ranks[rows] = before[part] + _limits(drawn, scores)
    discarded, is_reweighted = float(1 - kept[0] / samples), bool(kept[0] < _FEWEST_KEPT)
    return RankIntervals(ranks, samples, discarded, is_reweighted, of_cases)


def _reweighted(cells: Array, weights: Array, progress: Progress) -> Iterator[Array]:
    """Stacks of tables. A column that is drawn twice acts as one of double weight."""
    done = 0
    for size in stack_sizes(cells.size, len(weights), progress):
        yield cells * weights[done : done + size, None]
        done += size


def _with_cases_drawn(
    cells: Array, samples: int, rng: np.random.Generator, progress: Progress
) -> Iterator[Array]:
    """Stacks of tables in which every row keeps its total."""
    totals = cells.sum(axis=1)
    for size in stack_sizes(cells.size, samples, progress):
        drawn = rng.multinomial(totals.astype(int), cells / totals[:, None], (size, len(cells)))
        yield drawn.astype(float)


def _sampled_ranks(samples: Iterable[Array], scores: Array) -> Array:
    """Each row's lowest and highest rank among its equals, by sample. NaN where it is empty.

    Samples in pieces are left out.
    """
    count, stacks = len(scores), []
    centred = midranks(scores) - (count + 1) / 2
    for tables in samples:
        values, drawn = first_axes(tables)
        is_whole = values < 1 - NOISE
        drawn = np.where(values[:, None] > NOISE, drawn, 0)[is_whole]
        present = tables.sum(axis=2)[is_whole] > 0
        last = drawn.max(axis=1, keepdims=True) + 1
        ranks = np.array(tied_ranks(np.where(present, drawn, last)))
        stretch = count / present.sum(axis=1, keepdims=True)
        offsets = np.where(present, (ranks - 0.5) * stretch - count / 2, np.nan)
        is_reversed = np.nansum(offsets * centred, axis=(0, 2)) < 0
        stacks.append(np.where(is_reversed[:, None], -offsets[::-1], offsets) + (count + 1) / 2)
    return np.concatenate(stacks, axis=1)


def _limits(drawn: Array, scores: Array) -> Array:
    """Rounded outward, and never without the row's own rank."""
    low, high = tied_ranks(scores)
    lowest = np.nanquantile(np.vstack([drawn[0], low]), _TAIL, axis=0)
    highest = np.nanquantile(np.vstack([drawn[1], high]), 1 - _TAIL, axis=0)
    limits = np.minimum(np.floor(lowest + NOISE), low), np.maximum(np.ceil(highest - NOISE), high)
    return np.column_stack(limits).clip(1, len(scores)).astype(int)


def loose_rows(ordering: Ordering) -> Array:
    """Which rows could lie almost anywhere in their part, or are alone in it."""
    others = ordering.part_sizes[ordering.row_parts] - 1
    if ordering.intervals is None:
        return others == 0
    return (others == 0) | (np.diff(ordering.intervals)[:, 0] > LOOSE_SHARE * others)
