"""Bootstrap confidence regions for the points of a two-way map."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri

from ca_core.algebra.criss_cross import sign, stacked_signs
from ca_core.algebra.svd import NOISE
from ca_core.errors import InputError
from ca_core.inference.draws import (
    choose_samples,
    multinomial_tables,
    rank_of,
    require_cases,
    stack_sizes,
    stacked_quotients,
)
from ca_core.progress import part_of
from ca_core.two_way.geometry import Geometry
from ca_core.two_way.ordination import Ordination
from ca_core.two_way.taxicab import projector
from ca_core.types import Array, Frozen, Labels, Progress

# A reliable point has this many cases and, where β is under ½, this many in each of its cells.
_FEWEST_CASES = 20
_FEWEST_IN_A_CELL = 5


@dataclass(frozen=True, eq=False)
class Regions(Frozen):
    """An ellipse around each active point's principal coordinates on the axes of `plane`.

    It holds the offsets d with `dᵀ covariance⁻¹ d ≤ radius²`. For one axis it is an interval of
    half-width `radius · √covariance`. With probability near `level`, it covers the place that
    the category's population quotients would take on these very axes. So a region that leaves
    out the origin marks a category that differs from the average. The level holds for each point
    singly, and says nothing of how stable the axes are.

    A point is not `reliable` when it has too few cases for its region to be trusted.
    """

    rows: Labels
    columns: Labels
    plane: tuple[int, ...]
    level: float
    samples: int
    row_covariances: Array
    column_covariances: Array
    row_radii: Array
    column_radii: Array
    row_reliable: Array
    column_reliable: Array


def confidence_regions(
    result: Ordination,
    *,
    plane: Sequence[int] = (0, 1),
    level: float = 0.95,
    samples: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Regions:
    """Confidence regions on one or two axes of a result, counted from 0.

    The table must hold counts of independently sampled cases. `samples` defaults to 999, and to
    as few as 199 for a large table.
    """
    table, chosen = result.table, list(plane)
    require_cases(table, "A confidence region")
    _require_plane(chosen, result.row_coordinates.shape[1])
    samples = choose_samples(table, samples, level)
    rng = np.random.default_rng(seed)
    geometry, beta = result.geometry, result.geometry.beta

    population = _fill_zeros(table.counts)
    truth = _cells(geometry, population)[0]
    # Near β = 0, a cell that a sample happens to miss would throw its points to infinity.
    floor = max(0.0, 0.5 - beta) * (table.counts > 0)
    guide = np.vstack(result.directions())[:, chosen]
    refit = _taxicab_axes if geometry.taxicab else _euclidean_axes
    errors, drawn = [], []
    for size in stack_sizes(table, samples, part_of(progress)):
        tables = multinomial_tables(population, table.n, size, rng)
        values, r, c = _cells(geometry, tables, floor)
        weights = refit(values, r, c, max(chosen) + 1, rng)[..., chosen]
        # A sample's axes come with arbitrary signs, and turned where two are nearly as strong.
        left, _, right = np.linalg.svd(weights.mT @ guide)
        row_weights, column_weights = np.split(weights @ (left @ right), [r.shape[1]], axis=1)
        values -= truth
        errors.append(np.hstack([values @ column_weights, values.mT @ row_weights]))
        drawn.append(np.hstack([r, c]) > 0)

    covariances, radii = _ellipses(np.concatenate(errors), np.concatenate(drawn), level)
    rows = len(table.rows)
    return Regions(
        rows=table.rows,
        columns=table.columns,
        plane=tuple(chosen),
        level=float(level),
        samples=samples,
        row_covariances=covariances[:rows],
        column_covariances=covariances[rows:],
        row_radii=radii[:rows],
        column_radii=radii[rows:],
        row_reliable=_reliable(table.counts, beta),
        column_reliable=_reliable(table.counts.T, beta),
    )


def _require_plane(plane: list[int], axes: int) -> None:
    if len(plane) not in (1, 2) or len(set(plane)) < len(plane):
        raise InputError("Confidence regions need one axis, or two different axes.")
    for axis in plane:
        if not 0 <= axis < axes:
            raise InputError(f"There is no axis {axis + 1}: this result has {axes}.")


def _cells(
    geometry: Geometry, counts: Array, floor: Array | float = 0.0
) -> tuple[Array, Array, Array]:
    """What the method decomposes, with the rows' and columns' weights: 0 for an empty one."""
    ratios, r, c = stacked_quotients(counts, floor)
    return geometry.cells(ratios, r, c), *geometry.weights(r, c)


def _fill_zeros(counts: Array) -> Array:
    """Give empty cells a fraction of a case, or no sample could show that they may be filled.

    Together they get no more than Good and Turing's estimate of what is unseen.
    """
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0) / counts.sum())
    filling = np.where(counts == 0, np.minimum(expected, 1) / 2, 0)
    unseen = np.count_nonzero(counts == 1) + 1
    return counts + filling * unseen / max(unseen, filling.sum())


def _euclidean_axes(
    values: Array, r: Array, c: Array, axes: int, _rng: np.random.Generator
) -> Array:
    """Weights of the rows, then the columns, that take each sample's cells to coordinates."""
    root_r, root_c = np.sqrt(r)[:, :, None], np.sqrt(c)[:, :, None]
    matrices = root_r * values * root_c.mT
    wide = r.shape[1] < c.shape[1]
    tall = matrices.mT if wide else matrices
    short = np.linalg.eigh(tall.mT @ tall)[1][..., ::-1][..., :axes]
    long = tall @ short
    long /= np.maximum(np.linalg.norm(long, axis=1, keepdims=True), NOISE)
    left, right = (short, long) if wide else (long, short)
    return np.hstack([root_r * left, root_c * right])


def _taxicab_axes(values: Array, r: Array, c: Array, axes: int, rng: np.random.Generator) -> Array:
    """Weights of the rows, then the columns, that take each sample's q − 1 to coordinates."""
    residuals = r[:, :, None] * values * c[:, None, :]
    row_scores, column_scores = [], []
    for _ in range(axes):
        a = residuals @ stacked_signs(residuals, rng)
        b = residuals.mT @ sign(a)
        residuals -= a / np.maximum(np.abs(a).sum(axis=1, keepdims=True), NOISE) * b.mT
        row_scores.append(a)
        column_scores.append(b)
    signs = [projector(np.concatenate(scores, axis=2)) for scores in (row_scores, column_scores)]
    return np.hstack([r, c])[:, :, None] * np.hstack(signs)


def _ellipses(errors: Array, drawn: Array, level: float) -> tuple[Array, Array]:
    """Each point's mean square error and radius, over the samples in which it has a case."""
    errors *= drawn[:, :, None]
    times = np.maximum(drawn.sum(axis=0), 1)
    # Moments about zero, not about the mean: fitting the axes pushes points outwards.
    covariances = np.einsum("spk,spl->pkl", errors, errors) / times[:, None, None]
    inverses = np.linalg.pinv(covariances, hermitian=True)
    distances = np.einsum("spk,pkl,spl->sp", errors, inverses, errors)
    distances.sort(axis=0)
    # Samples without the point have sorted to the front, as zeros.
    ranks = len(errors) - times + np.minimum(rank_of(level, times), times - 1)
    quantiles = distances[ranks, np.arange(len(ranks))]
    return covariances, np.sqrt(np.maximum(quantiles, chdtri(errors.shape[2], 1 - level)))


def _reliable(counts: Array, beta: float) -> Array:
    enough = counts.sum(axis=1) >= _FEWEST_CASES
    return enough & (counts.min(axis=1) >= _FEWEST_IN_A_CELL) if beta < 0.5 else enough
