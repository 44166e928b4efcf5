"""How well two rankings of the same rows agree, and which rows do not."""

from typing import NamedTuple

import numpy as np

from ca_core.algebra.ranking import midranks
from ca_core.chance.tails import by_simulation, stack_sizes
from ca_core.progress import part_of
from ca_core.types import Array

PERMUTATIONS = 9_999  # enough for a level that many facts share
# Rows whose gap is at least this share of the widest are set aside together.
_WIDEST_GAPS = 0.75


def _standard_ranks(values: Array) -> Array:
    """Midranks, centred and of length 1; all 0 where the values are all the same."""
    ranks = midranks(values, tie=0)
    ranks -= ranks.mean()
    return ranks / (np.linalg.norm(ranks) or 1)


def rank_correlation(first: Array, second: Array) -> float:
    """Spearman's ρ, with ties. It is 0 where either has only one value."""
    return float(np.clip(_standard_ranks(first) @ _standard_ranks(second), -1, 1))


def rank_correlation_p(first: Array, second: Array, seed: int = 0) -> float:
    """Two-sided, by permutation, which holds with any ties and for any number of rows."""
    observed = round(abs(rank_correlation(first, second)), 10)
    # With the same draws for all data of one size, their luck would shift the level for good.
    rng = np.random.default_rng([seed, round(observed * 1e8)])
    # Sorted, so that the result depends on neither the rows' order in the file nor the direction.
    fixed, shuffled = (_canonical(_standard_ranks(x)) for x in (first, second))
    samples = [
        rng.permuted(np.tile(shuffled, (count, 1)), axis=1) @ fixed
        for count in stack_sizes(len(first), PERMUTATIONS, part_of(None))
    ]
    return by_simulation(observed, np.abs(np.concatenate(samples)).round(10)).p_value


def _canonical(ranks: Array) -> Array:
    return np.array(min(np.sort(sign * ranks).round(12).tolist() for sign in (1, -1)))


class Disagreement(NamedTuple):
    row: int
    first: int  # the lowest and the highest rank that suit its time
    last: int
    gap: int  # between those and its interval


def disagreements(times: Array, ranks: Array, intervals: Array) -> list[Disagreement]:
    """The rows whose interval holds no rank that suits their time, the furthest off first.

    Sorted by time, the rows would share out the ranks that they now hold, and those of one time
    could take any of theirs. A row that is far off shifts all that it passes by one place, so it
    is set aside before they are judged.
    """
    found, rows = [], np.arange(len(times))
    while len(rows):
        places, in_order = np.sort(ranks[rows]), np.sort(times[rows])
        first = places[np.searchsorted(in_order, times[rows], "left")]
        last = places[np.searchsorted(in_order, times[rows], "right") - 1]
        gaps = np.maximum(first - intervals[rows, 1], intervals[rows, 0] - last)
        if gaps.max() <= 0:
            break
        is_off = gaps >= _WIDEST_GAPS * gaps.max()
        lines = np.c_[rows, first, last, gaps][is_off].astype(int).tolist()
        found += [Disagreement(*line) for line in lines]
        rows = rows[~is_off]
    return sorted(found, key=lambda x: -x.gap)
