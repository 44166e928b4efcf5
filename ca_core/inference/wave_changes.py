"""Which profiles and totals differ between two of several waves, allowing for all that could.

Every function takes a sample whose cells are (wave, row, column). A `side` is 0 for the rows and
1 for the columns. Points come side by side, in the order of `sides`.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from ca_core.inference.differences import against_the_rest, independence_of_parts, share_changes
from ca_core.inference.sample import Sample
from ca_core.progress import part_of
from ca_core.types import Array, Progress


def wave_pairs(waves: int) -> list[tuple[int, int]]:
    """Every earlier and later wave, those furthest apart first."""
    return sorted(combinations(range(waves), 2), key=lambda pair: pair[0] - pair[1])


def either_test(first: Array, second: Array) -> Array:
    """The p-value of the better of two tests, by Šidák's rule."""
    smaller = np.fmin(first, second)
    return smaller * (2 - smaller)


def clearest_cell_change(
    sample: Sample, *, seed: int = 0, progress: Progress | None = None
) -> float:
    """The least adjusted p-value of a cell's share of the total, over all pairs of waves."""
    used = np.asarray(sample.known.all(axis=0) & sample.cells.any(axis=0))
    return float(
        share_changes(sample, used, wave_pairs(len(sample.cells)), seed, progress)[1].min()
    )


def profile_changes(
    sample: Sample, sides: Sequence[int], *, seed: int = 0, progress: Progress | None = None
) -> Array:
    """Adjusted p-values of shape (points, pairs): is a point spread alike in both waves?

    A profile is tested whole and category by category, as the first test drowns a lone change.
    """
    pairs = wave_pairs(len(sample.cells))

    def by_point(tables: Array) -> Iterator[Array]:
        lines = [np.moveaxis(tables, side - 2, -3) for side in sides]
        return (points[..., pair, :] for pair in pairs for points in lines)

    def by_category(tables: Array) -> Iterator[Array]:
        return (
            against_the_rest(points.mT).reshape(*points.shape[:-3], -1, 2, 2)
            for points in by_point(tables)
        )

    whole = independence_of_parts(sample, by_point, seed, part_of(progress, 0, 0.3))[1]
    singly = independence_of_parts(sample, by_category, seed, part_of(progress, 0.3, 1))[1]
    sizes = np.concatenate([np.full(len(x), x.shape[-1]) for x in by_point(sample.counts)])
    clearest = np.minimum.reduceat(singly, np.cumsum(sizes) - sizes)
    return either_test(whole, clearest).reshape(len(pairs), -1).T


def changes_within_profiles(
    sample: Sample, profiles: Sequence[tuple[int, int, tuple[int, int]]], *, seed: int = 0
) -> list[Array]:
    """For each side, point and pair of waves: did a category's share of that profile change?

    The p-values allow for all categories of all these profiles.
    """

    def by_category(tables: Array) -> list[Array]:
        return [
            against_the_rest(tables.take(point, side - 2)[..., pair, :].mT)
            for side, point, pair in profiles
        ]

    sizes = [sample.cells.shape[2 - side] for side, *_ in profiles]
    return np.split(
        independence_of_parts(sample, by_category, seed, None)[1], np.cumsum(sizes)[:-1]
    )


def total_changes(sample: Sample, sides: Sequence[int], *, seed: int = 0) -> tuple[Array, Array]:
    """Each point's share of each wave, and adjusted p-values of shape (points, pairs).

    Only the cells that every wave has are counted.
    """
    pairs, in_all = wave_pairs(len(sample.cells)), sample.known.all(axis=0)

    def totals(tables: Array) -> list[Array]:
        return [np.sum(tables * in_all, axis=-1 - side).mT for side in sides]

    def by_point(tables: Array) -> list[Array]:
        lines = np.concatenate([against_the_rest(points) for points in totals(tables)], axis=-3)
        return [lines[..., pair] for pair in pairs]

    adjusted = independence_of_parts(sample, by_point, seed, None)[1]
    shares = np.vstack([points / points.sum(axis=0) for points in totals(sample.counts)])
    return shares, adjusted.reshape(len(pairs), -1).T
