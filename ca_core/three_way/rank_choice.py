"""Which Tucker ranks to suggest: the elbow of fit against complexity, if it is more than noise.

The models here are truncated HOSVDs, as one decomposition gives those of every triple.
"""

from collections.abc import Iterable, Iterator, Sequence
from math import prod
from typing import Any, TypeAlias

import numpy as np

from ca_core.three_way.partition import Dependence, margins_of, outer, without_terms
from ca_core.three_way.ranks import Ranks, largest_ranks, valid_ranks
from ca_core.three_way.tucker import compress, multiply
from ca_core.types import Array, Progress

# A table's cases in two parts: one to fit a model to, and one to try it on.
Split: TypeAlias = tuple[Array, Array]

_HIGHEST_RANK = 16
# (cells, triples): a table of up to so many cells gets at most so many triples.
_TRIPLES_BY_SIZE = ((1_000, 150), (50_000, 80), (np.inf, 40))
# A step along the hull that adds less fit than this cannot be the elbow.
_LEAST_GAIN = 0.01
# The first triple's slope is measured from no model at all, which flatters it.
_FIRST_ELBOW = 10
_HELD_OUT = 0.2
_FEWEST_SPLITS, _MOST_SPLITS, _CELLS_IN_ALL_SPLITS = 6, 20, 20_000


def split_counts(counts: Array, seed: int = 0) -> Iterator[Split]:
    """Hold out each of these independent cases by chance."""
    rng, whole = np.random.default_rng(seed), counts.round().astype(np.int64)
    for _ in range(_split_count(counts.size)):
        held_out = rng.binomial(whole, _HELD_OUT)
        yield whole - held_out, held_out


def split_groups(groups: Any, shape: Sequence[int], seed: int = 0) -> Iterator[Split]:
    """Hold out whole respondents or clusters, each of which is a line of flattened cells."""
    rng, count = np.random.default_rng(seed), groups.shape[0]
    for _ in range(_split_count(prod(shape))):
        is_held_out = rng.permutation(count) < _HELD_OUT * count
        kept, held_out = np.array([~is_held_out, is_held_out], float) @ groups
        yield kept.reshape(shape), held_out.reshape(shape)


def suggest_ranks(
    parts: Dependence, removed: Sequence[str], splits: Iterable[Split] | None, progress: Progress
) -> Ranks | None:
    """None if no model predicts the held-out cases. Without `splits`, noise cannot be told."""
    array = compress(parts.without(removed) * parts.root_weights(), parts.scale, progress).array
    triples, complexities = sensible_ranks(array.shape)
    if not triples:
        return None
    fits = _truncated_sums(array**2, triples) / np.vdot(array, array)
    hull = upper_hull(complexities, fits)
    # The hull flattens at a cap for want of higher ranks, which would pass for an elbow.
    highest = highest_ranks(array.shape)
    caps = np.where(np.less(highest, largest_ranks(array.shape)), highest, np.inf)
    eligible = np.array([(triples[k] < caps).all() for k in hull], dtype=bool)
    bend = _elbow(complexities[hull], fits[hull], eligible)
    elbow = hull[bend or 0]
    if splits is None:
        return triples[elbow]
    gains = np.zeros(len(triples))
    for done, split in enumerate(splits):
        progress(done / _split_count(parts.terms[-1].size))
        gains += _held_out_gains(split, parts, removed, triples)
    best = int(np.argmax(gains))
    if gains[best] <= 0:
        return None
    return triples[min(elbow, best) if bend is not None and gains[elbow] > 0 else best]


def sensible_ranks(sizes: Sequence[int]) -> tuple[list[Ranks], Array]:
    """The triples to try, simplest first, and their numbers of free parameters."""
    triples = sorted(valid_ranks(highest_ranks(sizes)), key=lambda x: _free_parameters(sizes, x))
    return triples, np.array([_free_parameters(sizes, ranks) for ranks in triples], dtype=int)


def _split_count(cells: int) -> int:
    return int(np.clip(_CELLS_IN_ALL_SPLITS // cells, _FEWEST_SPLITS, _MOST_SPLITS))


def _held_out_gains(
    split: Split, parts: Dependence, removed: Sequence[str], triples: Sequence[Ranks]
) -> Array:
    """How much nearer than no model each triple's model of one part lies to the other part."""
    if not all(cells.any() for cells in split):
        return np.zeros(len(triples))
    kept, held_out = (_weighted_dependence(cells, parts, removed) for cells in split)
    core, bases = compress(kept, parts.scale)
    if not core.size:
        return np.zeros(len(triples))
    tried = multiply(held_out, [basis.T for basis in bases])
    return _truncated_sums(core * (2 * tried - core), triples)


def _weighted_dependence(cells: Array, parts: Dependence, removed: Sequence[str]) -> Array:
    """In the whole table's metric, since a part may lack a category."""
    p = cells / cells.sum()
    array = (p - outer(margins_of(p))) / outer(parts.weights)
    return without_terms(array, parts.weights, removed) * parts.root_weights()


def _truncated_sums(values: Array, triples: Sequence[Ranks]) -> Array:
    """For each triple, the sum of the corner of `values` that has that shape."""
    ends = np.minimum(triples, values.shape)
    p, q, r = ends.max(axis=0)
    return values[:p, :q, :r].cumsum(0).cumsum(1).cumsum(2)[tuple(ends.T - 1)]


def highest_ranks(sizes: Sequence[int]) -> Ranks:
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


def upper_hull(complexities: Array, fits: Array) -> list[int]:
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


def _elbow(complexities: Array, fits: Array, eligible: Array) -> int | None:
    """The hull point with the highest ratio of the slope before it to the slope after it."""
    gains = np.diff(fits, prepend=0)
    slopes = gains / np.diff(complexities, prepend=0)
    ratios = np.where((eligible & (gains >= _LEAST_GAIN))[:-1], slopes[:-1] / slopes[1:], 0)
    ratios[:1] *= ratios[:1] >= _FIRST_ELBOW
    return int(np.argmax(ratios)) if ratios.any() else None
