"""Segments of respondents: Ward's clustering of their scores, refined by k-means."""

from dataclasses import dataclass

import numpy as np

from ca_core.inference.clustering import ward
from ca_core.progress import part_of
from ca_core.types import Array, Frozen, Progress

MOST_SEGMENTS = 10
# Of the whole spread. Without it, cutting the last few patterns apart would seem the best gain.
_NOT_WORTH_CUTTING = 0.05
# Ward's method takes up to this many distinct patterns. More are first reduced to some centres,
# which are found on a seeded sample.
_MOST_PATTERNS, _CENTRES, _SAMPLED, _ROUNDS_FOR_CENTRES = 2_000, 1_000, 20_000, 4
_MOST_ROUNDS = 300
_DISTANCES_AT_ONCE = 2**19
_NO_LOSS = 1e-12
# Two segments are the same one if this share of each is in the other.
SAME_SEGMENT = 2 / 3


@dataclass(frozen=True, eq=False)
class Segments(Frozen):
    """Respondents in segments, which are numbered from 0 with the largest first.

    Attributes
    ----------
    members : integer array of shape (respondents,)
    between : float
        The share of the scores' spread that lies between the segments.
    converged : bool
        Whether k-means came to rest.
    """

    members: Array
    between: float
    converged: bool


def segment(
    scores: Array,
    weights: Array | None = None,
    count: int | None = None,
    *,
    from_three: bool = False,
    progress: Progress | None = None,
) -> Segments:
    """With no `count`, the one from 2 to 10 after which the spread within falls most.

    `from_three` is the rule of studies stored in format 2, whose segments must stay as they were.
    """
    weights = np.ones(len(scores)) if weights is None else weights
    points, masses = _reduced(scores, weights)
    tree = ward(points, masses, progress=part_of(progress, 0.1, 0.3))
    within = np.cumsum(tree.heights)[::-1]  # within[k] is left by k + 1 clusters
    most = 1 + int(np.count_nonzero(tree.heights > _NO_LOSS * tree.heights.sum()))
    count = min(count or _best_count(within, most, from_three), most)
    centres, _ = _means(points, masses, tree.cut(count), count)
    centres, _, _ = _k_means(points, masses, centres, _MOST_ROUNDS, part_of(None))
    _, members, converged = _k_means(scores, weights, centres, _MOST_ROUNDS, part_of(progress, 0.3))
    return _numbered(scores, weights, members, converged)


def same_segments(
    first: Array, second: Array, weights: Array | None = None, least: float = SAME_SEGMENT
) -> list[tuple[int, int]]:
    """The pairs of segments, one from each sorting of the same people, that mostly coincide.

    As `least` is over a half, no segment is in two pairs.
    """
    shared = np.zeros((int(first.max()) + 1, int(second.max()) + 1))
    np.add.at(shared, (first, second), 1 if weights is None else np.nan_to_num(weights))
    larger = np.maximum.outer(shared.sum(axis=1), shared.sum(axis=0))
    return [(i, j) for i, j in np.argwhere((shared > 0) & (shared >= least * larger)).tolist()]


def _best_count(within: Array, most: int, from_three: bool) -> int:
    left = np.append(within, 0)
    if not from_three:
        left += _NOT_WORTH_CUTTING * within.max(initial=0)
    counts = range(3 if from_three else 2, min(MOST_SEGMENTS, most) + 1)
    return min(counts, key=lambda k: left[k - 1] / left[k - 2], default=most)


def _reduced(scores: Array, weights: Array) -> tuple[Array, Array]:
    rng, counted = np.random.default_rng(0), np.flatnonzero(weights > 0)
    if len(counted) > _SAMPLED:
        counted = np.sort(rng.choice(counted, _SAMPLED, replace=False))
    points, places = np.unique(scores[counted].round(12), axis=0, return_inverse=True)
    masses = np.bincount(places.ravel(), weights[counted])
    if len(points) <= _MOST_PATTERNS:
        return points, masses
    start = points[rng.choice(len(points), _CENTRES, replace=False, p=masses / masses.sum())]
    _, members, _ = _k_means(points, masses, start, _ROUNDS_FOR_CENTRES, part_of(None))
    centres, sizes = _means(points, masses, members, _CENTRES)
    return centres[sizes > 0], sizes[sizes > 0]


def nearest(points: Array, centres: Array) -> Array:
    """For each point, the position of its nearest centre."""
    halves, step = np.square(centres).sum(axis=1) / 2, _DISTANCES_AT_ONCE // len(centres)
    parts = [
        (halves - points[start : start + step] @ centres.T).argmin(axis=1)
        for start in range(0, len(points), step)
    ]
    return np.concatenate(parts)


def _means(points: Array, masses: Array, members: Array, count: int) -> tuple[Array, Array]:
    sizes = np.bincount(members, masses, count)
    sums = np.column_stack([np.bincount(members, masses * x, count) for x in points.T])
    return sums / np.where(sizes > 0, sizes, 1)[:, None], sizes


def _k_means(
    points: Array, masses: Array, centres: Array, rounds: int, progress: Progress
) -> tuple[Array, Array, bool]:
    members = nearest(points, centres)
    for k in range(rounds):
        progress(1 - 0.9**k)
        means, sizes = _means(points, masses, members, len(centres))
        centres = np.where(sizes[:, None] > 0, means, centres)
        before, members = members, nearest(points, centres)
        if np.array_equal(before, members):
            return centres, members, True
    return centres, members, False


def _numbered(scores: Array, weights: Array, members: Array, converged: bool) -> Segments:
    centres, sizes = _means(scores, weights, members, int(members.max()) + 1)
    mean = sizes @ centres / sizes.sum()
    total = float(np.einsum("i,ij,ij->", weights, scores, scores) - sizes.sum() * mean @ mean)
    between = float(sizes @ np.square(centres - mean).sum(axis=1)) / (total or 1)
    ranks = np.argsort(np.argsort(-sizes, kind="stable")).astype(np.int8)
    # A respondent of no weight can be nearest to a centre that lost all others.
    return Segments(np.minimum(ranks[members], np.count_nonzero(sizes) - 1), between, converged)
