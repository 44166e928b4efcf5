"""For each kind of map, how far a resampled table moves its points.

A point is its line of some matrix, projected on the map's axes. Axes are fitted to the noise as
well as to the signal, which pushes points outwards. So each sample's error is projected on that
sample's own axes, turned towards the map's.

For β below ½, a cell with cases in the table but none in a sample counts as ½ − β, which keeps the
logarithm finite.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ca_core.algebra.criss_cross import sign, stacked_signs
from ca_core.algebra.svd import NOISE
from ca_core.data.subset import along, within
from ca_core.errors import InputError
from ca_core.inference.draws import stacked_quotients
from ca_core.inference.sample import Sample
from ca_core.two_way.ordination import Ordination
from ca_core.two_way.taxicab import projector
from ca_core.types import Array, Labels

# Where a method is unstable in small cells, a reliable region needs this many cases in each.
FEWEST_IN_A_CELL = 5


class MapErrors(NamedTuple):
    """A map's rows and then its columns.

    `errors` takes a stack of tables to an array of shape (samples, points, axes), which is NaN
    where a sample lacks the point. `cases` is each point's effective number of cases, and
    `sound` is false for a point whose cells are too small for the method.
    """

    rows: Labels
    columns: Labels
    errors: Callable[[Array, np.random.Generator], Array]
    cases: Array
    sound: Array | bool = True


def require_plane(plane: list[int], axes: int) -> None:
    if len(plane) not in (1, 2) or len(set(plane)) < len(plane):
        raise InputError("Confidence regions need one axis, or two different axes.")
    for axis in plane:
        if not 0 <= axis < axes:
            raise InputError(f"There is no axis {axis + 1}: this result has {axes}.")


def cases_by_way(sample: Sample, *ways: int) -> Array:
    """The effective number of cases in each category of these ways of the sample."""
    places = np.indices(sample.cells.shape, sparse=True)
    return np.concatenate([sample.respondents(places[way]) for way in ways])


def projected(matrix: Array, errors: Array, guide: Array, axes: list[int]) -> Array:
    """A stack of errors of a real or complex matrix, as errors of its rows and columns.

    `guide` holds the map's left and then its right singular vectors, for these axes.
    """
    vectors = _singular_vectors(matrix + errors, max(axes) + 1)[..., axes]
    return _on_axes(errors, _turned(vectors, guide))


def ordination_errors(result: Ordination, sample: Sample, plane: list[int]) -> MapErrors:
    require_plane(plane, result.row_coordinates.shape[1])
    geometry, beta = result.geometry, result.geometry.beta
    truth = _cells(result, sample.population)[0]
    # Near β = 0, a cell that a sample happens to miss would throw its points to infinity.
    floor = max(0.0, 0.5 - beta) * np.minimum(sample.cells, sample.unit)
    guide = np.vstack(result.directions())[:, plane]
    refit = _taxicab_axes if geometry.taxicab else _euclidean_axes

    def errors(tables: Array, rng: np.random.Generator) -> Array:
        values, r, c = _cells(result, tables, floor)
        weights = refit(values, r, c, max(plane) + 1, rng)[..., plane]
        moves = _on_axes(values - truth, _turned(weights, guide))
        return np.where(np.hstack([r, c])[..., None] > 0, moves, np.nan)

    table = result.table
    cases = [along(table, way, cases_by_way(sample, way)) for way in (0, 1)]
    smallest = np.concatenate([along(table, way, sample.counts.min(1 - way)) for way in (0, 1)])
    sound = smallest >= FEWEST_IN_A_CELL if beta < 0.5 else True
    return MapErrors(result.rows, result.columns, errors, np.concatenate(cases), sound)


def _turned(vectors: Array, guide: Array) -> Array:
    """A sample's axes come with arbitrary signs, and turned where two are nearly as strong."""
    left, _, right = np.linalg.svd(vectors.conj().mT @ guide)
    return vectors @ (left @ right)


def _on_axes(errors: Array, weights: Array) -> Array:
    row_weights, column_weights = np.split(weights, [errors.shape[1]], axis=1)
    return np.hstack([errors @ column_weights, errors.conj().mT @ row_weights])


def _cells(
    result: Ordination, counts: Array, floor: Array | float = 0.0
) -> tuple[Array, Array, Array]:
    """What the method decomposes, with the rows' and columns' weights: 0 for an empty one."""
    ratios, r, c = stacked_quotients(counts, floor)
    table, geometry = result.table, result.geometry
    weights = geometry.weights(along(table, 0, r), along(table, 1, c))
    return within(table, geometry.cells(ratios, r, c)), *weights


def _singular_vectors(matrices: Array, axes: int) -> Array:
    """Each matrix's leading left singular vectors, above its right ones."""
    wide = matrices.shape[1] < matrices.shape[2]
    tall = matrices.conj().mT if wide else matrices
    short = np.linalg.eigh(tall.conj().mT @ tall)[1][..., ::-1][..., :axes]
    long = tall @ short
    long /= np.maximum(np.linalg.norm(long, axis=1, keepdims=True), NOISE)
    return np.hstack([short, long] if wide else [long, short])


def _euclidean_axes(
    values: Array, r: Array, c: Array, axes: int, _rng: np.random.Generator
) -> Array:
    """Weights of the rows, then the columns, that take each sample's cells to coordinates."""
    root_r, root_c = np.sqrt(r)[:, :, None], np.sqrt(c)[:, :, None]
    return np.hstack([root_r, root_c]) * _singular_vectors(root_r * values * root_c.mT, axes)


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
