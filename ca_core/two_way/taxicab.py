"""Taxicab correspondence analysis (Choulakian): axes that cut the table into four quadrants.

An axis is turned so that its largest score is positive. A score that is only rounding is set to 0
and takes the sign −1, and the transition formulas are repeated until u = sgn(b) and v = sgn(a).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias, get_args

import numpy as np

from ca_core.algebra.criss_cross import sign
from ca_core.algebra.sparse_criss_cross import count_sparse_starts, sparse_signs, step_cost
from ca_core.algebra.sparse_matrix import Matrix, SparseMatrix
from ca_core.algebra.svd import NOISE, leading_signs
from ca_core.data.checks import require_axes
from ca_core.data.sparse import AnyTable, SparseTable, require_dense
from ca_core.data.table import Table
from ca_core.errors import DenseNeededError, InputError
from ca_core.progress import part_of
from ca_core.two_way.geometry import Geometry
from ca_core.two_way.ordination import Ordination, power_transformed_cells, scaled_cells
from ca_core.two_way.quotients import masses
from ca_core.two_way.supplementary import require_logarithms, split, supplementary_cells
from ca_core.two_way.taxicab_search import (
    EXACT_BY_DEFAULT,
    EXACT_ON_REQUEST,
    Found,
    Searcher,
    seconds_of_search,
)
from ca_core.types import Array, Progress

Search: TypeAlias = Literal["auto", "exact", "criss-cross"]

# After the first axis, the QSR of a sparse table takes a visit to every cell, zeros included.
QSR_CELLS = 4 * 10**9

# What refuses zeros, and what to do in its place.
WITHOUT_LOGARITHMS = ("Log-ratio analysis", "use plain taxicab CA")


@dataclass(frozen=True, eq=False)
class TaxicabResult(Ordination):
    """Taxicab CA.

    The coordinates make the TCA map: who is associated with an axis. No contribution exceeds ½.

    Attributes
    ----------
    dispersions : array of shape (axes,)
        They add up to no total, so there is no share explained, and they need not decrease.
    row_scores, column_scores : arrays of shape (rows, axes) and (columns, axes)
        Coordinates times masses, which make the TCov map: who builds an axis.
    row_signs, column_signs : integer arrays of the same shapes
        The signs of the scores, −1 for zero. They cut an axis's residual into four quadrants.
    qsr : array of shape (axes,)
        The dispersion over the residual's sum of absolute values. At 1, every cell has the sign
        that the axis predicts. NaN where a sparse table has too many cells to visit them all.
    quadrant_qsr : array of shape (axes, 4)
        Each quadrant's sum over its sum of absolute values, in the order ++, −−, +−, −+ with the
        row's sign first.
    exact : bool
        Whether every axis is the proven optimum for its residual.
    dispersion_bounds : array of shape (axes,)
        No axis of the same residual has a larger dispersion. It equals the dispersion where that
        is proven. NaN for a sparse table, or with over 1,000 categories on the shorter side.
    """

    dispersions: Array
    row_scores: Array
    column_scores: Array
    row_signs: Array
    column_signs: Array
    qsr: Array
    quadrant_qsr: Array
    exact: bool
    dispersion_bounds: Array

    def directions(self) -> tuple[Array, Array]:
        return projector(self.row_scores), projector(self.column_scores)

    def residual(self, axis: int) -> Array:
        """The matrix that an axis cuts, counting axes from 0.

        Axis 0 cuts the covariances `P − r cᵀ`, or the weighted log-ratios.
        `axis = len(dispersions)` gives what all the axes leave.
        """
        if not 0 <= axis <= len(self.dispersions):
            raise InputError(f"There is no axis {axis + 1}: this result has {len(self.qsr)}.")
        fitted = self.row_scores[:, :axis] / self.dispersions[:axis] @ self.column_scores.T[:axis]
        return covariances(require_dense(self.table), self.geometry) - fitted

    def residual_density(self, axis: int) -> Array:
        """`residual(axis)` over the products of the masses: the density after so many axes.

        A row's coordinate on the next axis is the mean of its line here, weighted by the columns'
        masses times their signs; likewise a column's (Choulakian's lemma 3).
        """
        return self.residual(axis) / np.outer(self.row_masses, self.column_masses)


class _Axis(NamedTuple):
    row_scores: Array
    column_scores: Array
    dispersion: float
    qsr: float
    quadrant_qsr: Array


def taxicab(
    table: AnyTable,
    *,
    axes: int | None = 2,
    search: Search = "auto",
    supplementary_rows: Sequence[str] = (),
    supplementary_columns: Sequence[str] = (),
    seed: int = 0,
    progress: Progress | None = None,
    log_ratio: bool = False,
) -> TaxicabResult:
    """Taxicab CA: decompose `P − r cᵀ` by absolute values, which rare cells cannot dominate.

    Parameters
    ----------
    table : Table
        Two-way, with no missing or negative cell and no empty row or column.
    axes : int or None, default 2
        How many axes to find, if the table has that many. None finds all.
    search : {"auto", "exact", "criss-cross"}
        "exact" proves each axis optimal. With 31 to 40 categories on the shorter side it has a
        budget, and gives the best found where that runs out. "criss-cross" climbs from many starts
        and may stop short. "auto" is exact up to 24 categories, unless the table is sparse.
    supplementary_rows, supplementary_columns : sequence of str
        Labels of the points to place on the axes without shaping them.
    seed : int, default 0
        Draws the starts of criss-cross search.
    progress : callable, optional
        Called with the fraction done. Raising from it cancels the work.
    log_ratio : bool, default False
        Taxicab log-ratio analysis: decompose the logarithms of the cells, centred and weighted
        by the margins. No cell may be zero.

    Returns
    -------
    TaxicabResult

    Raises
    ------
    InputError
        If the table or a setting cannot be used, or if exact search is asked for with over 40
        categories on the shorter side.

    References
    ----------
    Choulakian, V. (2020). Comments on "correspondence analysis makes you blind".
    arXiv:2011.00544.

    Examples
    --------
    >>> from ca_core import Table, taxicab
    >>> table = Table([[68, 119, 26, 7], [15, 54, 14, 10], [5, 29, 14, 16], [20, 84, 17, 94]])
    >>> result = taxicab(table)
    >>> result.dispersions.round(3).tolist(), result.exact
    ([0.339, 0.085], True)
    """
    require_axes(axes)
    parts = split(table, supplementary_rows, supplementary_columns)
    active, geometry = parts.active, Geometry(taxicab=True)
    if log_ratio:
        require_logarithms(table, parts, *WITHOUT_LOGARITHMS)
        geometry = Geometry(0.0, taxicab=True, centred=True)
    exact = _is_exact(active.shape, _possible(search, active))
    searcher = Searcher(exact, np.random.default_rng(seed))

    r, c = masses(active)
    residual = taxicab_matrix(active, geometry)
    found: list[_Axis] = []
    bounds: list[float | None] = []
    most = min(axes or active.size, min(active.shape) - 1)
    for k in range(most):
        if isinstance(residual, np.ndarray) and np.abs(residual).sum() <= NOISE:
            break
        u, bound = _search(residual, searcher, part_of(progress, k / most, (k + 1) / most))
        axis = _cut(residual, u, r, c)
        if axis is None:
            break
        found.append(axis)
        bounds.append(bound)
        if isinstance(residual, SparseMatrix):
            residual = residual.minus(axis.row_scores / axis.dispersion, axis.column_scores)
        else:
            residual -= np.outer(axis.row_scores / axis.dispersion, axis.column_scores)
    part_of(progress)(1.0)

    a = np.reshape([axis.row_scores for axis in found], (-1, len(r))).T
    b = np.reshape([axis.column_scores for axis in found], (-1, len(c))).T
    dispersions = np.array([axis.dispersion for axis in found])
    return TaxicabResult(
        table=active,
        geometry=geometry,
        rows=active.rows,
        columns=active.columns,
        singular_values=dispersions,
        row_masses=r,
        column_masses=c,
        dispersions=dispersions,
        row_scores=a,
        column_scores=b,
        row_coordinates=a / r[:, None],
        column_coordinates=b / c[:, None],
        row_contributions=np.abs(a) / dispersions,
        column_contributions=np.abs(b) / dispersions,
        row_signs=sign(a).astype(int),
        column_signs=sign(b).astype(int),
        qsr=np.array([axis.qsr for axis in found]),
        quadrant_qsr=np.reshape([axis.quadrant_qsr for axis in found], (-1, 4)),
        exact=exact and all(bound is None for bound in bounds),
        dispersion_bounds=np.maximum(dispersions, [bound or 0.0 for bound in bounds]),
        supplementary_rows=parts.row_labels,
        supplementary_columns=parts.column_labels,
        supplementary_row_coordinates=supplementary_cells(parts, 0, geometry, c) @ projector(b),
        supplementary_column_coordinates=supplementary_cells(parts, 1, geometry, r) @ projector(a),
    )


def covariances(table: Table, geometry: Geometry) -> Array:
    """The matrix that the first axis cuts. Its rows and its columns add up to zero."""
    p = table.counts / table.n
    expected = np.outer(p.sum(axis=1), p.sum(axis=0))
    return expected * power_transformed_cells(table, geometry) if geometry.centred else p - expected


def taxicab_matrix(table: AnyTable, geometry: Geometry) -> Matrix:
    """`covariances`, which for a sparse table are not written out."""
    if isinstance(table, SparseTable):
        return scaled_cells(table, geometry, masses(table))
    return covariances(table, geometry)


def sparse_search_seconds(table: SparseTable, axes: int) -> float:
    """Like `search_seconds`."""
    cost = step_cost(len(table.values), sum(table.shape))
    return axes * (1e-7 * cost * count_sparse_starts(cost) + 2e-9 * min(table.size, QSR_CELLS))


def search_seconds(shape: Sequence[int], axes: int = 2, search: Search = "auto") -> float:
    """Roughly how long `taxicab` takes on one core. A table with clear structure is quicker."""
    return seconds_of_search(shape, axes, exact=_is_exact(shape, search))


def projector(scores: Array) -> Array:
    """The matrix that takes a centred profile over these points to its TCA coordinates.

    Its columns are the axes' signs, each less what the earlier axes have already taken. A stack
    of scores gives a stack of matrices.
    """
    weights = sign(scores)
    shares = scores / np.maximum(np.abs(scores).sum(axis=-2, keepdims=True), NOISE)
    for k in range(1, scores.shape[-1]):
        axis = weights[..., k : k + 1]
        axis -= weights[..., :k] @ (shares[..., :k].mT @ axis)
    return weights


def _possible(search: Search, table: AnyTable) -> Search:
    if not isinstance(table, SparseTable):
        return search
    if search == "exact":
        raise DenseNeededError("Exact search needs a dense table, and this one is sparse.")
    return "criss-cross" if search == "auto" else search


def _is_exact(shape: Sequence[int], search: Search) -> bool:
    if search not in get_args(Search):
        raise InputError(f"The search must be auto, exact or criss-cross, not {search}.")
    if search == "exact" and min(shape) > EXACT_ON_REQUEST:
        raise InputError(
            f"Exact search needs at most {EXACT_ON_REQUEST} rows or at most {EXACT_ON_REQUEST} "
            f"columns; this table is {shape[0]} × {shape[1]}. Use criss-cross search."
        )
    return search == "exact" or (search == "auto" and min(shape) <= EXACT_BY_DEFAULT)


def _search(residual: Matrix, searcher: Searcher, progress: Progress) -> Found:
    """Column signs for the next axis, searched for on the shorter side."""
    if isinstance(residual, SparseMatrix):
        return Found(sparse_signs(residual, searcher.rng, progress), math.nan)
    wide = residual.shape[0] < residual.shape[1]
    tall = np.ascontiguousarray(residual.T) if wide else residual
    signs, bound = searcher(tall, progress)
    return Found(sign(_scores(tall, signs, np.abs(tall).sum(axis=1))) if wide else signs, bound)


def _scores(residual: Matrix, signs: Array, scale: Array) -> Array:
    scores = residual @ signs
    return np.where(np.abs(scores) > NOISE * scale, scores, 0.0)


def _cut(residual: Matrix, u: Array, r: Array, c: Array) -> _Axis | None:
    """The axis that these column signs lead to, or None if it is only rounding noise."""
    a = _scores(residual, u, r)
    b = _scores(residual.T, sign(a), c)
    # Zero scores go to the negative side, so the orientation has to be chosen before they do.
    u = u * leading_signs(np.concatenate([a, b])[:, None])
    # Each round raises the dispersion or moves a zero score to the negative side, so none
    # repeats unless rounding hovers at the threshold.
    seen = set()
    while u.tobytes() not in seen:
        seen.add(u.tobytes())
        a = _scores(residual, u, r)
        b = _scores(residual.T, sign(a), c)
        u = sign(b)
    dispersion = float(np.abs(a).sum())
    if dispersion <= NOISE or not b.any():
        return None
    row_sides, column_sides = np.array([a > 0, a <= 0]), np.array([b > 0, b <= 0])
    sizes = _absolute_sums(residual, row_sides, column_sides)[[0, 1, 0, 1], [0, 1, 1, 0]]
    # The residual's lines add up to zero, so each quadrant adds up to ±δ/4.
    quadrants = dispersion / np.maximum(4 * sizes, dispersion) * [1, 1, -1, -1]
    return _Axis(a, b, dispersion, np.minimum(dispersion / sizes.sum(), 1.0), quadrants)


def _absolute_sums(residual: Matrix, row_sides: Array, column_sides: Array) -> Array:
    if not isinstance(residual, SparseMatrix):
        return row_sides @ np.abs(residual) @ column_sides.T
    if residual.left.shape[1] > 1 and math.prod(residual.shape) > QSR_CELLS:
        return np.full((2, 2), np.nan)
    return residual.absolute_sums(row_sides, column_sides)
