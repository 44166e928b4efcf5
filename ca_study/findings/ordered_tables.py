"""The analysed table again, with its rows and columns in an order that shows its structure."""

from collections.abc import Callable, Sequence

import numpy as np

from ca_core import Table
from ca_core.data.sparse import AnyTable, SparseTable
from ca_core.two_way.ordination import Ordination
from ca_core.two_way.quotients import quotients
from ca_core.two_way.seriation import falling_order, seriation
from ca_core.types import Array
from ca_io.writer.result_table import Kind, ResultTable, matrix_table
from ca_study.findings.base import LazyTable, lazy
from ca_study.findings.common_tables import grid_table


def ordered_tables(
    result: Ordination, axis: int, given: Table | None = None
) -> dict[str, LazyTable]:
    """The table in Collins' order, and along an axis, counted from 0."""
    if isinstance(table := result.table, SparseTable):
        return {}
    given = table if given is None else given  # in the user's numbers, where those were reweighted
    scores = [cloud.coordinates[:, axis] for cloud in result.clouds()]
    by_totals = lazy(_by_totals, "The table in order of totals", given)
    return {
        "by_totals": by_totals._replace(cell_by_cell=True),
        "counts_along_axis": along_scores(
            table,
            f"The table along axis {axis + 1}",
            lambda: given.counts,
            scores,
            "Rows and columns in the order of their coordinates. A gradient, such as time in a "
            "table of finds, shows as a diagonal band.",
        ),
        "density_along_axis": along_scores(
            table,
            f"Densities along axis {axis + 1}",
            lambda: quotients(table) - 1,
            scores,
            "How far each cell lies above or below what independence expects. The margins are the "
            "coordinates on the axis.",
            "percent",
            margin="coordinate",
        ),
    }


def along_scores(
    table: AnyTable,
    title: str,
    values: Callable[[], Array],
    scores: Sequence[Array],
    caption: str,
    kind: Kind = "number",
    margin: str = "",
) -> LazyTable:
    """Values in the table's shape, sorted by falling scores of the rows and of the columns.

    With a name for the `margin`, the scores follow as a last column and a last row.
    """

    def build() -> ResultTable:
        orders = [falling_order(way) for way in scores]
        labels = [[way[k] for k in order] for way, order in zip(table.labels, orders, strict=True)]
        cells = Table(values()[np.ix_(*orders)], labels, table.variables)
        listed = grid_table(title, cells, caption, kind)
        of_rows, of_columns = [way[order] for way, order in zip(scores, orders, strict=True)]
        return _with_margins(listed, margin, of_rows, of_columns, np.nan) if margin else listed

    return LazyTable(title, build, cell_by_cell=True)


def _by_totals(title: str, table: Table) -> ResultTable:
    collins = seriation(table)
    listed = grid_table(
        title,
        Table(collins.counts, [collins.rows, collins.columns], table.variables),
        "Rows and columns by falling totals. Without association the cells would fall along every "
        "row and column; a molehill is a cell above its left or upper neighbour.",
    )
    averages = (collins.row_averages, collins.column_averages, collins.average)
    return _with_margins(listed, "average", *averages)


def _with_margins(
    table: ResultTable, name: str, of_rows: Array, of_columns: Array, corner: float
) -> ResultTable:
    cells = np.block([[table.data, of_rows[:, None]], [of_columns, np.array([corner])]])
    return matrix_table(
        table.title,
        table.index_name,
        [*table.index, name],
        [*table.columns, name],
        cells,
        table.caption,
        kind=table.formats[0].kind,
        points=[*table.points, ""],
        column_points=[*table.column_points, ""],
    )
