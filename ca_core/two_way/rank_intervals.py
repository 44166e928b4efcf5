"""How firm a seriation is: the ranks that each row takes when the columns are drawn again."""

from typing import NamedTuple

import numpy as np

from ca_core.algebra.svd import NOISE
from ca_core.chance.tails import stack_sizes
from ca_core.data.table import Table
from ca_core.two_way.first_axis import first_axes
from ca_core.two_way.ordering import Ordering, order_table
from ca_core.types import Array, Progress

SAMPLES = 999
LOOSE_SHARE = 2 / 3  # of its part's ranks, that a loose row's interval covers


class RankIntervals(NamedTuple):
    ranks: Array  # as `Ordering.intervals`
    samples: int
    discarded: float  # the share of the largest part's samples that fell into pieces


def rank_intervals(table: Table, seed: int = 0, progress: Progress | None = None) -> RankIntervals:
    """95% intervals, each of which holds alone, in the direction of `order_table`."""
    ordering, rng = order_table(table), np.random.default_rng(seed)
    ranks, discarded, before = np.zeros((len(table.rows), 2), int), [], 0
    for part, size in enumerate(ordering.part_sizes):
        rows = ordering.row_parts == part
        cells = table.counts[np.ix_(rows, ordering.column_parts == part)]
        own = midranks(ordering.row_scores[None, rows], np.ones((1, size), bool))[0]
        stacks = stack_sizes(cells.size, SAMPLES, progress or (lambda done: None))
        drawn = np.vstack([_sampled_ranks(cells, own, count, rng) for count in stacks])
        low, high = np.nanquantile(np.vstack([drawn, own]), [0.025, 0.975], axis=0)
        ranks[rows] = before + np.c_[np.floor(low), np.ceil(high)].clip(1, size)
        discarded.append(1 - len(drawn) / SAMPLES)
        before += size
    return RankIntervals(ranks, SAMPLES, discarded[0])


def _sampled_ranks(cells: Array, own: Array, count: int, rng: np.random.Generator) -> Array:
    width = cells.shape[1]
    tables = cells * rng.multinomial(width, np.full(width, 1 / width), count)[:, None]
    values, scores = first_axes(tables)
    ranks = midranks(scores, tables.sum(axis=2) > 0)[values < 1 - NOISE]
    middle = (len(own) + 1) / 2
    is_reversed = np.nansum((ranks - middle) * (own - middle), axis=1) < 0
    return np.where(is_reversed[:, None], 2 * middle - ranks, ranks)


def midranks(scores: Array, present: Array) -> Array:
    """Each line's ranks of the rows present, stretched over all the rows. NaN for the others."""
    from scipy.stats import rankdata

    ranks = rankdata(np.where(present, scores.round(8), np.inf), axis=1)
    stretch = scores.shape[1] / present.sum(axis=1, keepdims=True)
    return np.where(present, (ranks - 0.5) * stretch + 0.5, np.nan)


def loose_rows(ordering: Ordering) -> Array:
    """Which rows could lie almost anywhere in their part."""
    if ordering.intervals is None:
        return np.zeros(len(ordering.row_order), bool)
    others = ordering.part_sizes[ordering.row_parts] - 1
    return np.diff(ordering.intervals)[:, 0] > LOOSE_SHARE * others
