"""Fit against complexity over the sensible Tucker ranks, and roughly what fitting will cost."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod

import numpy as np

from ca_core.data.table import Table
from ca_core.progress import part_of
from ca_core.three_way.model import require_starts
from ca_core.three_way.partition import Term, dependence, require_terms
from ca_core.three_way.ranks import Ranks, largest_ranks, valid_ranks
from ca_core.three_way.tucker import STARTS, best_fit, compress
from ca_core.types import Array, Frozen, Progress

_HIGHEST_RANK = 16
# (cells, triples): a table of up to so many cells gets at most so many triples.
_TRIPLES_BY_SIZE = ((1_000, 150), (50_000, 80), (np.inf, 40))
# A step along the hull that adds less fit than this cannot be the elbow.
_LEAST_GAIN = 0.01
# The first triple's slope is measured from no model at all, which flatters it.
_FIRST_ELBOW = 10


@dataclass(frozen=True, eq=False)
class RankSearch(Frozen):
    """One entry a triple of `ranks`, in order of complexity: the number of free parameters.

    Each fit is the one that analysing the table at those ranks gives. `on_hull` marks the upper
    convex hull, whose triples no other beats for its complexity; `suggested` is the one at its
    sharpest elbow. No rank goes above `highest_ranks`, and `capped` says that the table has
    higher ones that were not tried. A table with no dependence has no triples.
    """

    ranks: tuple[Ranks, ...]
    fits: Array
    complexities: Array
    on_hull: Array
    converged: Array
    suggested: Ranks
    highest_ranks: Ranks
    capped: bool


def rank_search(
    table: Table,
    *,
    symmetric: bool = False,
    remove: Sequence[Term] = (),
    starts: int = STARTS,
    seed: int = 0,
    progress: Progress | None = None,
) -> RankSearch:
    """Fit every sensible triple as `nsca3` does, or as `ca3` does where `symmetric`."""
    parts = dependence(table, symmetric=symmetric)
    require_starts(starts, seed)
    weighted = parts.without(require_terms(remove)) * parts.root_weights()
    array = compress(weighted, parts.scale, progress).array
    highest = _highest_ranks(array.shape)
    triples = sorted(valid_ranks(highest), key=lambda ranks: _free_parameters(array.shape, ranks))
    fits, converged = np.zeros(len(triples)), np.zeros(len(triples), dtype=bool)
    for k, ranks in enumerate(triples):
        report = part_of(progress, k / len(triples), (k + 1) / len(triples))
        fits[k], converged[k] = best_fit(array, ranks, starts, seed, report)
    complexities = np.array([_free_parameters(array.shape, ranks) for ranks in triples], dtype=int)
    hull = _upper_hull(complexities, fits)
    # The hull flattens at a cap for want of higher ranks, which would pass for an elbow.
    caps = np.where(np.less(highest, largest_ranks(array.shape)), highest, np.inf)
    eligible = np.array([(triples[k] < caps).all() for k in hull], dtype=bool)
    elbow = _elbow(complexities[hull], fits[hull], eligible)
    part_of(progress)(1.0)
    return RankSearch(
        ranks=tuple(triples),
        fits=fits,
        complexities=complexities,
        on_hull=np.isin(np.arange(len(triples)), hull),
        converged=converged,
        suggested=triples[hull[elbow]] if hull else (1, 1, 1),
        highest_ranks=highest,
        capped=highest != largest_ranks(array.shape),
    )


def fit_seconds(shape: Sequence[int], ranks: Sequence[int], starts: int = STARTS) -> float:
    """A rough time for one analysis. Strong structure takes several times less than noise."""
    return _preparing_seconds(shape) + _iterating_seconds(largest_ranks(shape), ranks, starts)


def search_seconds(shape: Sequence[int], starts: int = STARTS) -> float:
    """A rough time for `rank_search`, on the same terms as `fit_seconds`."""
    sizes = largest_ranks(shape)
    triples = valid_ranks(_highest_ranks(sizes))
    return _preparing_seconds(shape) + sum(_iterating_seconds(sizes, x, starts) for x in triples)


def _preparing_seconds(shape: Sequence[int]) -> float:
    return 1e-3 + prod(shape) * (1e-7 + 3e-10 * sum(largest_ranks(shape)))


def _iterating_seconds(sizes: Ranks, ranks: Sequence[int], starts: int) -> float:
    gram_sizes = (min(size, prod(ranks) // rank) for size, rank in zip(sizes, ranks, strict=True))
    one_start = 1.5e-10 * prod(sizes) * (ranks[0] + ranks[2])
    one_start += sum(3e-6 + 1e-7 * size**2 for size in gram_sizes)
    # A larger array has more near-equal directions for the iteration to tell apart.
    sweeps = min(5 * prod(sizes) ** (1 / 3), 150)
    return sweeps * (1.2e-4 + (starts + 4) * one_start)


def _highest_ranks(sizes: Sequence[int]) -> Ranks:
    """The highest cap, common to the modes, that keeps the number of triples within bounds."""
    most = next(triples for cells, triples in _TRIPLES_BY_SIZE if prod(sizes) <= cells)
    highest = largest_ranks([min(size, 1) for size in sizes])
    for cap in range(2, _HIGHEST_RANK + 1):
        higher = largest_ranks([min(size, cap) for size in sizes])
        if len(valid_ranks(higher)) > most:
            break
        highest = higher
    return highest


def _free_parameters(sizes: Sequence[int], ranks: Ranks) -> int:
    """The core and the components, less each mode's freedom to rotate."""
    return prod(ranks) + sum(rank * (size - rank) for size, rank in zip(sizes, ranks, strict=True))


def _upper_hull(complexities: Array, fits: Array) -> list[int]:
    def slope(start: int, end: int) -> float:
        return float((fits[end] - fits[start]) / (complexities[end] - complexities[start]))

    hull: list[int] = []
    for k in np.lexsort((-fits, complexities)).tolist():
        if hull and fits[k] <= fits[hull[-1]] + 1e-12:
            continue
        while len(hull) > 1 and slope(hull[-2], hull[-1]) <= slope(hull[-1], k):
            hull.pop()
        hull.append(k)
    return hull


def _elbow(complexities: Array, fits: Array, eligible: Array) -> int:
    """The hull point with the highest ratio of the slope before it to the slope after it."""
    gains = np.diff(fits, prepend=0)
    slopes = gains / np.diff(complexities, prepend=0)
    ratios = np.where((eligible & (gains >= _LEAST_GAIN))[:-1], slopes[:-1] / slopes[1:], 0)
    ratios[:1] *= ratios[:1] >= _FIRST_ELBOW
    return int(np.argmax(ratios)) if len(ratios) else 0
