"""How far a resampled table moves the points of the matched and the square maps."""

from collections.abc import Callable

import numpy as np

from ca_core.errors import InputError
from ca_core.inference.gap_errors import gap_filler
from ca_core.inference.map_errors import (
    FEWEST_IN_A_CELL,
    MapErrors,
    cases_by_way,
    projected,
    require_plane,
)
from ca_core.inference.sample import Sample
from ca_core.paired.matched import MatchedResult
from ca_core.paired.parts import double_centre
from ca_core.paired.square import SquareResult
from ca_core.types import Array


def matched_errors(result: MatchedResult, sample: Sample, part: str, plane: list[int]) -> MapErrors:
    common, specific = result.common.matrix, result.specific.matrix
    parts = _part_errors(result, sample, common, specific)
    if part == "complex":
        both = result.complex
        k = _one_plane(plane, len(both.singular_values))
        root = np.sqrt(both.singular_values[k])
        guide = _as_complex(np.vstack([both.row_points[k], both.column_points[k]])) / root

        def errors(tables: Array, _rng: np.random.Generator) -> Array:
            real, imaginary = parts(tables)
            moves = projected(common + 1j * specific, real + 1j * imaginary, guide, plane)
            return _as_xy(moves) / root
    else:
        shown = result.common if part == "common" else result.specific
        require_plane(plane, len(shown.singular_values))
        markers = np.vstack([shown.row_markers, shown.column_markers])
        guide = (markers / np.sqrt(shown.singular_values))[:, plane]

        def errors(tables: Array, _rng: np.random.Generator) -> Array:
            return projected(shown.matrix, parts(tables)[part == "specific"], guide, plane)

    return MapErrors(result.rows, result.columns, errors, cases_by_way(sample, 1, 2))


def square_errors(result: SquareResult, sample: Sample, part: str, plane: list[int]) -> MapErrors:
    """Each map's points are `matrix @ right / √s`, for a mix of the two parts as its matrix."""
    mix: tuple[complex, complex]
    axes = plane
    if part == "symmetric":
        require_plane(plane, len(result.symmetric.eigenvalues))
        values, left = result.symmetric.signed_eigenvalues[plane], result.symmetric.points[:, plane]
        mix, right = (1, 0), left * np.sign(values)
    elif part == "skew":
        k = _one_plane(plane, len(result.skew.singular_values))
        values, left = result.skew.singular_values[k], result.skew.points[k]
        mix, right, axes = (0, 1), left[:, ::-1] * [1, -1], [2 * k, 2 * k + 1]
    else:
        k = _one_plane(plane, len(result.complex.eigenvalues))
        values, left = result.complex.signed_eigenvalues[k], _as_complex(result.complex.points[k])
        # A plane with a positive eigenvalue is drawn mirrored, as that of the conjugate matrix.
        mix, right = (1, -1j if values > 0 else 1j), left * np.sign(values)
    roots, count = np.sqrt(np.abs(values)), len(result.categories)
    guide = np.vstack([left, right]) / roots
    parts = _part_errors(result, sample, result.symmetric.matrix, result.skew.matrix)
    matrix = mix[0] * result.symmetric.matrix + mix[1] * result.skew.matrix

    def errors(tables: Array, _rng: np.random.Generator) -> Array:
        symmetric, skew = parts(tables)
        moves = projected(matrix, mix[0] * symmetric + mix[1] * skew, guide, axes)[:, :count]
        return (_as_xy(moves) if part == "complex" else moves) / roots

    cases = cases_by_way(sample, 0, 1).reshape(2, count).mean(axis=0)
    # Among small counts, the fit of a cell that is known neither way is too unstable to follow.
    has_fits = part != "skew" and not (sample.known | sample.known.T).all()
    sound = not has_fits or bool(sample.counts[sample.known].min() >= FEWEST_IN_A_CELL)
    return MapErrors(result.categories, (), errors, cases, sound)


def _one_plane(plane: list[int], planes: int) -> int:
    if len(plane) != 1:
        raise InputError("This map shows one plane at a time: name it by one number.")
    if not 0 <= plane[0] < planes:
        raise InputError(f"There is no plane {plane[0] + 1}: this result has {planes}.")
    return plane[0]


def _as_complex(points: Array) -> Array:
    return points @ [[1], [1j]]


def _as_xy(points: Array) -> Array:
    return np.concatenate([points.real, points.imag], axis=-1)


def _part_errors(
    result: MatchedResult | SquareResult, sample: Sample, common: Array, specific: Array
) -> Callable[[Array], tuple[Array, Array]]:
    """From a stack of tables to the errors of both parts, filling gaps as the fit does."""
    factors = np.ones(1)
    if isinstance(result, MatchedResult):
        known = sample.known
        if result.equal_totals:
            totals = sample.cells[:, sample.compared].sum(axis=1)
            factors = (totals.mean() / totals)[:, None, None]
        no_difference = ~sample.compared
    else:
        known = np.stack([sample.known.T, sample.known])
        no_difference = ~(known[0] & known[1]) & ~np.eye(len(common), dtype=bool)
    fill_difference = gap_filler(no_difference, specific, result.missing.specific_rank)
    fill_sum = gap_filler(~(known[0] | known[1]), common, result.missing.common_rank)

    def transformed(cells: Array) -> Array:
        return np.sqrt(cells * factors) if result.transform == "sqrt" else cells * factors

    truth = transformed(sample.population)

    def errors(tables: Array) -> tuple[Array, Array]:
        moves = transformed(tables) - truth
        earlier, later = (moves[:, 0], moves[:, 1]) if sample.stacked else (moves.mT, moves)
        difference = fill_difference((later - earlier) / 2)
        half_sum = fill_sum(np.where(known[1], later - difference, earlier + difference))
        return double_centre(half_sum), double_centre(difference)

    return errors
