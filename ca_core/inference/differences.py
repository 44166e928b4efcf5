"""Which points differ, and which cells changed, allowing for how many were looked at."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.special import ndtr

from ca_core.chance.independence import independence_of_each, weighted_squares
from ca_core.chance.tails import TIE, binomial_p_values, holm, reciprocal
from ca_core.data.subset import pooled
from ca_core.errors import InputError
from ca_core.inference.draws import choose_samples
from ca_core.inference.residuals import (
    pearson_metric,
    two_by_two_shortfall,
    two_way_residuals,
    two_way_shortfall,
)
from ca_core.inference.sample import Sample, sample_of
from ca_core.inference.sampling import Sampling
from ca_core.paired.matched import MatchedResult
from ca_core.progress import part_of
from ca_core.two_way.ordination import Ordination
from ca_core.types import Array, Frozen, Labels, Progress

# From this many cases expected in each wave, a cell's count is as good as normal.
_NORMAL_FROM = 50

# Takes a sample's counts, or a stack of them, to stacks of small two-way tables.
Split: TypeAlias = Callable[[Array], Iterable[Array]]


@dataclass(frozen=True, eq=False)
class PointTests(Frozen):
    """A test of each row's and each column's whole profile, whatever plane is shown.

    Attributes
    ----------
    rows, columns : tuple of str
    row_p_values, column_p_values : arrays of shape (rows,) and (columns,)
        For a point that was chosen before looking.
    row_adjusted, column_adjusted : arrays of the same shapes
        Allowing for all rows and columns. Naming every point at or below 0.05 names a wrong one
        in at most 5% of tables.
    samples : int
        The number of random tables behind the p-values, or 0.
    """

    rows: Labels
    columns: Labels
    row_p_values: Array
    column_p_values: Array
    row_adjusted: Array
    column_adjusted: Array
    samples: int


@dataclass(frozen=True, eq=False)
class CellChanges(Frozen):
    """A test of each cell's share of its wave. Arrays are NaN where a wave lacks the cell.

    Attributes
    ----------
    rows, columns : tuple of str
    earlier_shares, later_shares : arrays of shape (rows, columns)
        Fractions of each wave's total over the cells that both have.
    p_values, adjusted : arrays of shape (rows, columns)
        For one cell, and allowing for all cells that have a case.
    samples : int
    """

    rows: Labels
    columns: Labels
    earlier_shares: Array
    later_shares: Array
    p_values: Array
    adjusted: Array
    samples: int


def point_tests(
    result: Ordination | MatchedResult,
    *,
    sampling: Sampling | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> PointTests:
    """Test whether each profile differs from the average or, for matched tables, between waves."""
    sample = sample_of(result, sampling)
    sample.require("A test of the points")

    def by_point(tables: Array) -> list[Array]:
        """For rows and for columns, a stack with one table of two lines for each point."""
        if isinstance(result, MatchedResult):
            return [np.moveaxis(tables * sample.compared, way, -3) for way in (-2, -1)]
        tables = pooled(result.table, tables)
        sides = zip((tables, tables.mT), result.table.shape, strict=True)
        return [against_the_rest(side)[..., :points, :, :] for side, points in sides]

    p_values, adjusted, samples = independence_of_parts(sample, by_point, seed, progress)
    rows = len(result.rows)
    return PointTests(
        rows=result.rows,
        columns=result.columns,
        row_p_values=p_values[:rows],
        column_p_values=p_values[rows:],
        row_adjusted=adjusted[:rows],
        column_adjusted=adjusted[rows:],
        samples=samples,
    )


def cell_changes(
    result: MatchedResult,
    *,
    sampling: Sampling | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> CellChanges:
    """Test whether each cell's share of the total differs between the two waves."""
    sample = sample_of(result, sampling)
    sample.require("A test of the cells")
    known = sample.compared
    used = known & sample.cells.any(axis=0)
    counts = sample.counts[:, used]
    if not counts.any(axis=1).all():
        raise InputError("A test of the cells needs cases of both waves in the cells they share.")

    p_values, adjusted = np.where(known, 1.0, np.nan), np.where(known, 1.0, np.nan)
    p_values[used], adjusted[used], samples = share_changes(sample, used, [(0, 1)], seed, progress)
    earlier, later = np.where(known, sample.counts, np.nan) / counts.sum(axis=1)[:, None, None]
    return CellChanges(result.rows, result.columns, earlier, later, p_values, adjusted, samples)


def share_changes(
    sample: Sample,
    used: Array,
    pairs: Sequence[tuple[int, int]],
    seed: int,
    progress: Progress | None,
) -> tuple[Array, Array, int]:
    """Test each `used` cell's share in each pair of waves, as `independence_of_parts` does."""

    def by_cell(tables: Array) -> Iterator[Array]:
        """For each cell, a table of that cell and the rest by wave."""
        cells = against_the_rest(tables[..., used].mT)
        return (cells[..., pair] for pair in pairs)

    if sample.kind == "cases":
        return _by_sign_flips(sample, by_cell, seed, progress)
    counts = sample.counts[:, used]
    p_values = np.concatenate([_share_p_values(counts[list(pair)]) for pair in pairs])
    part_of(progress)(1.0)
    return p_values, holm(p_values), 0


def independence_of_parts(
    sample: Sample, split: Split, seed: int, progress: Progress | None
) -> tuple[Array, Array, int]:
    """Test many small tables: p-values singly and allowing for all, and the samples behind them."""
    if sample.kind == "cases":
        return _by_sign_flips(sample, split, seed, progress)
    whole = sample.kind == "counts"
    p_values = np.concatenate([independence_of_each(x, whole=whole) for x in split(sample.counts)])
    part_of(progress)(1.0)
    return p_values, holm(p_values), 0


def against_the_rest(tables: Array) -> Array:
    """For each row of a table or a stack, a table of that row and the sum of the others."""
    return np.stack([tables, tables.sum(axis=-2, keepdims=True) - tables], axis=-2)


def _share_p_values(counts: Array) -> Array:
    """Two-sided: under the null, each of a cell's cases is in the later wave with one chance."""
    (earlier, later), both, n = counts, counts.sum(axis=0), counts.sum()
    chance = later.sum() / n
    # The binomial ignores that the totals are fixed, which matters for a large cell.
    spread = np.sqrt(both * chance * (1 - chance) * (1 - both / n))
    normal = ndtr(-np.abs(later - both * chance) * reciprocal(spread))
    large = both * min(chance, 1 - chance) >= _NORMAL_FROM
    return np.where(large, 2 * normal, binomial_p_values(later, earlier, chance))


def _by_sign_flips(
    sample: Sample, split: Split, seed: int, progress: Progress | None
) -> tuple[Array, Array, int]:
    """P-values of χ² in each table of `split`: singly, and against a sample's most extreme one.

    The samples are drawn twice, first for their moments, so that they need not be kept.
    """
    samples = choose_samples(sample.cells.shape, None, 0.95)

    sides = [(side, pearson_metric(side)) for side in split(sample.counts)]
    squares = (sample.groups**2).sum(axis=0).reshape(sample.cells.shape)

    def shortfall(side: Array, metric: tuple[Array, Array], of_squares: Array) -> Array:
        usual = two_way_shortfall(side, *metric)
        if side.shape[-2:] != (2, 2):
            return usual
        # The part due to weights counts twice, as a few cases tend to lack the largest weights too.
        of_weights = two_by_two_shortfall(side, of_squares) * reciprocal(usual)
        return usual * np.maximum(of_weights, 1) ** 2

    shortfalls = np.concatenate(
        [shortfall(*x, own) for x, own in zip(sides, split(squares), strict=True)]
    )

    def statistics(tables: Array) -> Array:
        pairs = zip(split(tables), sides, strict=True)
        return np.hstack(
            [weighted_squares(two_way_residuals(x, side), *metric) for x, (side, metric) in pairs]
        )

    def stacks(start: float) -> Iterator[Array]:
        cost = max(sample.cells.size, sum(side.size for side, _ in sides) // 2)
        for tables in sample.flips(samples, part_of(progress, start, start + 0.5), seed, cost):
            # Cube roots make sums of few squares and of many about equally skewed.
            yield np.cbrt(statistics(tables) * np.maximum(shortfalls, 1))

    observed = np.cbrt(statistics(sample.counts[None])[0])
    sums = np.zeros((2, len(observed)))
    for stack in stacks(0.0):
        sums += [stack.sum(axis=0), np.square(stack).sum(axis=0)]
    mean, square = sums / samples
    variance = square - mean**2
    scale = reciprocal(np.sqrt(np.where(variance > TIE * square, variance, 0)))
    as_large, largest = np.zeros(len(observed)), []
    for stack in stacks(0.5):
        as_large += np.count_nonzero(stack >= observed * (1 - TIE), axis=0)
        largest.append(((stack - mean) * scale).max(axis=1))
    scores = (observed - mean) * scale
    below = np.searchsorted(np.sort(np.concatenate(largest)), scores - TIE)
    anywhere = (1 + np.maximum(samples - below, as_large)) / (1 + samples)
    # Flips of a few respondents have too short a tail, so that of the normal law must agree.
    return (1 + as_large) / (1 + samples), np.maximum(anywhere, holm(ndtr(-scores))), samples
