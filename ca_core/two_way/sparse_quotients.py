"""The quotients f(q) of a sparse table, as its stored cells and a term of low rank.

Every zero has f(0) = −1/β, which is one outer product. With a constant k in every cell and expected
counts e, f(q) = ((N + k)^β − k^β)/(β e^β) + f(k/e), whose first term is 0 where N is. Centring adds
two more outer products.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from ca_core.algebra.sparse_matrix import SparseMatrix
from ca_core.data.sparse import SparseTable
from ca_core.two_way.geometry import Geometry
from ca_core.two_way.quotients import LOG_LIMIT, masses, power
from ca_core.types import Array

# Below this β, the two terms of (q^β − 1)/β would cancel each other's digits.
_SMALL_BETA = 0.05


def sparse_cells(
    table: SparseTable, geometry: Geometry, scales: tuple[Array, Array]
) -> SparseMatrix:
    """f(q), centred if the geometry is, times a positive scale for each row and each column."""
    r, c = masses(table)
    matrix = _uncentred_cells(table, geometry.beta, c, scales)
    if not geometry.centred:
        return matrix
    matrix = _less_row_means(matrix, c, scales[1])
    return matrix.minus(scales[0], r / scales[0] @ matrix)


def sparse_supplementary_cells(
    points: SparseTable, active: SparseTable, side: int, geometry: Geometry, scales: Array
) -> SparseMatrix:
    """Likewise for `points`, which has a row for each supplementary point of that side."""
    own, other = masses(active)[side], masses(active)[1 - side]
    ones = np.ones(len(points.rows))
    matrix = _uncentred_cells(points, geometry.beta, other, (ones, scales))
    if not geometry.centred:
        return matrix
    weighed = sparse_cells(
        active, Geometry(geometry.beta), (scales, own) if side else (own, scales)
    )
    means = np.ones(len(own)) @ (weighed.T if side else weighed)
    return _less_row_means(matrix.minus(ones, means), other, scales)


def _less_row_means(matrix: SparseMatrix, column_masses: Array, scales: Array) -> SparseMatrix:
    return matrix.minus(matrix @ (column_masses / scales), scales)


def _uncentred_cells(
    table: SparseTable, beta: float, column_masses: Array, scales: tuple[Array, Array]
) -> SparseMatrix:
    """f(q) times the scales of its row and its column.

    q is a row's profile over `column_masses`, which for supplementary rows are not their own.
    """
    totals, added, (rows, columns) = table.margins[0], table.constant, scales
    if table.is_full:
        stored = power(table.scaled(1 / totals, 1 / column_masses, table.values + added), beta)
        left, right = np.empty((len(rows), 0)), np.empty((len(columns), 0))
        return SparseMatrix(table.matrix_of(table.scaled(rows, columns, stored)), left, right)
    # Each stored cell holds what its f(q) exceeds that of an empty cell in its place by.
    if beta == 1:
        stored = table.values
    elif not added:
        stored = table.values**beta / beta
    else:
        raised = table.values + added
        stored = -(raised**beta) * power(added / raised, beta)
    stored = table.scaled(rows / totals**beta, columns / column_masses**beta, stored)
    left, right = _empty_cells(added / totals, 1 / column_masses, beta)
    return SparseMatrix(table.matrix_of(stored), left * rows[:, None], right * columns[:, None])


def _empty_cells(rows: Array, columns: Array, beta: float) -> tuple[Array, Array]:
    """Factors of f(q) where q is the product of a row's and a column's number."""
    ones = np.ones(len(rows)), np.ones(len(columns))
    if not rows.any():
        return -ones[0][:, None] / max(beta, LOG_LIMIT), ones[1][:, None]
    if beta < _SMALL_BETA:
        left, right = (power(rows, beta), ones[0]), (columns**beta, power(columns, beta))
    else:
        left, right = (rows**beta / beta, -ones[0] / beta), (columns**beta, ones[1])
    return np.column_stack(left), np.column_stack(right)


def with_pieces(matrix: SparseMatrix, table: SparseTable) -> SparseMatrix:
    """Classical CA's matrix, told of the s − 1 axes that part a table's s separate pieces."""
    if not table.pieces[0].any():
        return matrix
    return replace(matrix, unit_axes=partial(_piece_axes, table))


def _piece_axes(table: SparseTable, most: int) -> tuple[Array, Array]:
    """Each axis sets one piece against all the lighter ones."""
    both = masses(table)
    weights = np.bincount(table.pieces[0], both[0])
    count = min(most, len(weights) - 1)
    lighter = np.cumsum(weights[::-1])[::-1][1 : count + 1]
    piece, axis = np.ogrid[: len(weights), :count]
    scores = (piece > axis) / lighter - (piece == axis) / weights[:count]
    scores /= np.sqrt(1 / lighter + 1 / weights[:count])
    left, right = (
        np.sqrt(x)[:, None] * scores[way] for x, way in zip(both, table.pieces, strict=True)
    )
    return left, right
