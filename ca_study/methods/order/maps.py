"""The view of a seriation: the ordered matrix, with a point for each row and column."""

import numpy as np

from ca_core.two_way.ordering import Ordering
from ca_core.two_way.rank_intervals import loose_rows
from ca_core.types import Array
from ca_study.maps.map import Map, PointSet
from ca_study.maps.ordered_matrix import OrderedMatrix
from ca_study.maps.view import View


def ordered_matrix(result: Ordering) -> OrderedMatrix:
    table = result.table
    rows, columns = result.row_order, result.column_order
    return OrderedMatrix(
        table.counts[np.ix_(rows, columns)],
        bool(np.isin(table.counts, (0, 1)).all()),
        table.variables,
        tuple(table.rows[i] for i in rows),
        tuple(table.columns[j] for j in columns),
        None if result.intervals is None else result.intervals[rows],
        loose_rows(result)[rows],
        _breaks(result.row_parts[rows]),
        _breaks(result.column_parts[columns]),
    )


def _breaks(parts: Array) -> tuple[int, ...]:
    return tuple((np.flatnonzero(np.diff(parts)) + 1).tolist())


def order_view(matrix: OrderedMatrix) -> View:
    """Its sets are in the matrix's order, and each point lies at its rank."""
    sets = tuple(
        PointSet(
            matrix.variables[side],
            labels,
            np.c_[np.arange(1, len(labels) + 1), np.zeros(len(labels))],
            side,
            masses=matrix.cells.sum(axis=1 - side) / matrix.cells.sum(),
        )
        for side, labels in enumerate((matrix.rows, matrix.columns))
    )
    title = "The table in order"
    guide = "In a good order, the entries of each column lie close together."
    chart = Map("matrix", title, ("Rank",), sets, is_fixed=True, matrix=matrix, how_to_read=guide)
    return View("Matrix", (chart,), 1)
