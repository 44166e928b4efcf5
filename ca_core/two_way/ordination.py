"""The result that all two-way methods share, and the weighted SVD behind the least-squares ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ca_core.algebra.sparse_matrix import Matrix, line_squares
from ca_core.algebra.svd import NOISE, SVD, svd
from ca_core.data.checks import require_axes
from ca_core.data.sparse import AnyTable, SparseTable, require_dense
from ca_core.data.subset import whole_of, within
from ca_core.data.table import Table
from ca_core.two_way.geometry import Geometry
from ca_core.two_way.quotients import double_centre, masses, power_transformed_quotients
from ca_core.two_way.sparse_quotients import sparse_cells, with_pieces
from ca_core.two_way.supplementary import Split, split, supplementary_cells
from ca_core.types import Array, Frozen, Labels


class Cloud(NamedTuple):
    """The rows or the columns of an ordination, for code that treats both alike."""

    variable: str
    labels: Labels
    masses: Array
    coordinates: Array
    contributions: Array
    supplementary_labels: Labels
    supplementary_coordinates: Array
    cos2: Array | None = None  # taxicab axes have none
    supplementary_cos2: Array | None = None


@dataclass(frozen=True, eq=False)
class Ordination(Frozen):
    """Rows and columns as points on common axes.

    Attributes
    ----------
    table : Table
        The part of the table that shaped the axes. A subset keeps the whole table's `n` and
        `margins`.
    geometry : Geometry
    rows, columns : tuple of str
    singular_values : array of shape (axes,)
        Each axis's spread. Principal coordinates over it are standard coordinates.
    row_masses, column_masses : arrays of shape (rows,) and (columns,)
        Shares of the grand total.
    row_coordinates, column_coordinates : arrays of shape (rows, axes) and (columns, axes)
        Principal coordinates. The distance from a row to a column means nothing.
    row_contributions, column_contributions : arrays of the same shapes
        The share of each axis that a point builds.
    supplementary_rows, supplementary_columns : tuple of str
    supplementary_row_coordinates, supplementary_column_coordinates : arrays of shape (points, axes)
    """

    table: AnyTable
    geometry: Geometry
    rows: Labels
    columns: Labels
    singular_values: Array
    row_masses: Array
    column_masses: Array
    row_coordinates: Array
    column_coordinates: Array
    row_contributions: Array
    column_contributions: Array
    supplementary_rows: Labels
    supplementary_columns: Labels
    supplementary_row_coordinates: Array
    supplementary_column_coordinates: Array

    def clouds(self) -> tuple[Cloud, Cloud]:
        rows = Cloud(
            self.table.variables[0],
            self.rows,
            self.row_masses,
            self.row_coordinates,
            self.row_contributions,
            self.supplementary_rows,
            self.supplementary_row_coordinates,
        )
        columns = Cloud(
            self.table.variables[1],
            self.columns,
            self.column_masses,
            self.column_coordinates,
            self.column_contributions,
            self.supplementary_columns,
            self.supplementary_column_coordinates,
        )
        return rows, columns

    def strengths(self) -> Array:
        """The figure by which the method ranks its axes."""
        return self.singular_values

    def directions(self) -> tuple[Array, Array]:
        """For the rows and the columns, the loadings that project the other set on the axes."""
        return (
            self.row_coordinates / self.singular_values,
            self.column_coordinates / self.singular_values,
        )


@dataclass(frozen=True, eq=False)
class EuclideanOrdination(Ordination):
    """An ordination by least squares, whose axes share out a total.

    Attributes
    ----------
    eigenvalues, shares : arrays of shape (axes,)
        The inertia of each axis, and that as a fraction of `inertia`.
    inertia : float
    row_squared_norms, column_squared_norms : arrays of shape (rows,) and (columns,)
        Squared distances to the origin, over all axes.
    row_cos2, column_cos2 : arrays of shape (rows, axes) and (columns, axes)
        The share of that squared distance that each axis shows.
    supplementary_row_cos2, supplementary_column_cos2 : arrays of shape (points, axes)
    """

    eigenvalues: Array
    shares: Array
    inertia: float
    row_squared_norms: Array
    column_squared_norms: Array
    row_cos2: Array
    column_cos2: Array
    supplementary_row_cos2: Array
    supplementary_column_cos2: Array

    def clouds(self) -> tuple[Cloud, Cloud]:
        rows, columns = super().clouds()
        return (
            rows._replace(cos2=self.row_cos2, supplementary_cos2=self.supplementary_row_cos2),
            columns._replace(
                cos2=self.column_cos2, supplementary_cos2=self.supplementary_column_cos2
            ),
        )

    def strengths(self) -> Array:
        return self.eigenvalues


def ordinate(
    table: AnyTable,
    geometry: Geometry,
    *,
    axes: int | None = None,
    supplementary_rows: Sequence[str] = (),
    supplementary_columns: Sequence[str] = (),
) -> EuclideanOrdination:
    """The weighted SVD of a table in this geometry, as points."""
    require_axes(axes)
    parts = split(table, supplementary_rows, supplementary_columns)
    matrix = weighted_matrix(require_dense(parts.active), geometry)
    return as_ordination(parts, geometry, matrix, svd(matrix, axes, scale=1.0))


def power_transformed_cells(table: Table, geometry: Geometry, dtype: type = float) -> Array:
    """f(q) of every cell in a fresh array; if centred, then over the whole table."""
    if not geometry.centred:
        return power_transformed_quotients(table, geometry.beta, dtype=dtype)
    whole = whole_of(table)
    values = power_transformed_quotients(whole, geometry.beta, dtype=dtype)
    return within(table, double_centre(values, *masses(whole)))


def weighted_matrix(table: Table, geometry: Geometry, dtype: type = float) -> Array:
    """The cells times the roots of their weights. Its plain SVD is their weighted SVD."""
    r, c = masses(table)
    (row_scales, column_scales), weights = geometry.scales(r, c), geometry.weights(r, c)
    scales = row_scales * np.sqrt(weights[0]), column_scales * np.sqrt(weights[1])
    if not geometry.centred:
        return power_transformed_quotients(table, geometry.beta, scales, dtype)
    # In place, since fresh memory costs a large table as much as its SVD.
    matrix = power_transformed_cells(table, geometry, dtype)
    matrix *= scales[0][:, None].astype(dtype)
    matrix *= scales[1].astype(dtype)
    return matrix


def scaled_cells(table: AnyTable, geometry: Geometry, scales: tuple[Array, Array]) -> Matrix:
    """f(q) times a scale for each row and each column. A sparse table's is not written out."""
    if isinstance(table, SparseTable):
        return sparse_cells(table, geometry, scales)
    return power_transformed_cells(table, geometry) * scales[0][:, None] * scales[1]


def power_transformed_line(table: AnyTable, geometry: Geometry, side: int, position: int) -> Array:
    """f(q) of one row or one column."""
    cells = scaled_cells(table, geometry, (np.ones(table.shape[0]), np.ones(table.shape[1])))
    return 1.0 * (np.arange(table.shape[side]) == position) @ (cells.T if side else cells)


def power_matrix(table: AnyTable, geometry: Geometry) -> Matrix:
    """`weighted_matrix` for power CA, which takes sparse tables too."""
    if not isinstance(table, SparseTable):
        return weighted_matrix(table, geometry)
    r, c = masses(table)
    matrix = sparse_cells(table, geometry, (np.sqrt(r), np.sqrt(c)))
    return with_pieces(matrix, table) if geometry.beta == 1 else matrix


def as_ordination(
    parts: Split, geometry: Geometry, matrix: Matrix, axes: SVD
) -> EuclideanOrdination:
    """The points that belong to `axes`, the SVD of the weighted `matrix`."""
    r, c = masses(parts.active)
    row_weights, column_weights = geometry.weights(r, c)
    row_inertias = line_squares(matrix, 0)
    inertia = float(row_inertias.sum()) if len(axes.values) else 0.0
    row_norms = row_inertias / row_weights
    column_norms = line_squares(matrix, 1) / column_weights
    rows = axes.left * axes.values / np.sqrt(row_weights)[:, None]
    columns = axes.right * axes.values / np.sqrt(column_weights)[:, None]
    extra_rows, extra_row_cos2 = _place(parts, 0, geometry, column_weights, axes.right)
    extra_columns, extra_column_cos2 = _place(parts, 1, geometry, row_weights, axes.left)
    return EuclideanOrdination(
        table=parts.active,
        geometry=geometry,
        rows=parts.active.rows,
        columns=parts.active.columns,
        singular_values=axes.values,
        row_masses=r,
        column_masses=c,
        row_coordinates=rows,
        column_coordinates=columns,
        row_contributions=axes.left**2,
        column_contributions=axes.right**2,
        supplementary_rows=parts.row_labels,
        supplementary_columns=parts.column_labels,
        supplementary_row_coordinates=extra_rows,
        supplementary_column_coordinates=extra_columns,
        eigenvalues=axes.values**2,
        shares=axes.values**2 / (inertia or 1.0),
        inertia=inertia,
        row_squared_norms=row_norms,
        column_squared_norms=column_norms,
        row_cos2=cosines(rows, row_norms) ** 2,
        column_cos2=cosines(columns, column_norms) ** 2,
        supplementary_row_cos2=extra_row_cos2,
        supplementary_column_cos2=extra_column_cos2,
    )


def cosines(coordinates: Array, squared_norms: Array) -> Array:
    """Coordinates over the point's full distance to the origin; 0 for a point that sits on it."""
    norms = np.sqrt(squared_norms)[:, None]
    return np.divide(coordinates, norms, out=np.zeros_like(coordinates), where=norms > NOISE)


def correlations(matrix: Array) -> Array:
    """The cosines between the rows of a matrix; 0 for a row that is all zero."""
    directions = cosines(matrix, np.square(matrix).sum(axis=1))
    return directions @ directions.T


def _place(
    parts: Split, side: int, geometry: Geometry, weights: Array, vectors: Array
) -> tuple[Array, Array]:
    """Coordinates and cos² of a side's supplementary points, given the other side's axes."""
    if not (parts.row_labels, parts.column_labels)[side]:
        return np.empty((0, vectors.shape[1])), np.empty((0, vectors.shape[1]))
    embedded = supplementary_cells(parts, side, geometry, np.sqrt(weights))
    coordinates = embedded @ vectors
    return coordinates, cosines(coordinates, line_squares(embedded, 0)) ** 2
