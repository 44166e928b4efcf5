"""The analysed table, laid out for slides or for a paper."""

import math
from dataclasses import replace

from ca_core import Table
from ca_core.data.sparse import AnyTable, SparseTable
from ca_io.writer.result_table import ResultTable, matrix_table, number_format
from ca_study.analysis import AnyAnalysis
from ca_study.methods.paper_tables import SMALL
from ca_study.names import Names, point_keys
from ca_study.prepare.bases import are_proportions
from ca_study.prepare.prepared import PreparedTable
from ca_study.user_table.table import CELL_NAMES

_TITLE = "The table behind the map"
_MOST_PRINTED_CELLS, _COLUMNS_A_PAGE = 300, 8
_COLUMNS_A_SLIDE = 16  # about; a wider table is turned on its side


def lettered_for_deck(analysis: AnyAnalysis, omissions: list[str]) -> ResultTable | None:
    """Counts that are not known to be of people get it only if it was chosen on the page."""
    lettering = analysis.user_table and analysis.user_table.lettering
    if not (lettering and (lettering.is_of_people or analysis.settings.measure == "letters")):
        return None
    table, names = analysis.tables["letters"], analysis.names
    down, across = lettering.variables
    if names.is_unnamed(down) or names.is_unnamed(across):
        table = replace(table, index_name="")
    else:
        title = f"{names.of_variable(down)} by {names.of_variable(across)}"
        table = replace(table, title=f"Percentages: {title}")
    return replace(table, caption=names.fill(" ".join([table.caption, *omissions])))


def paper_data(
    prepared: PreparedTable, table: AnyTable, names: Names, omissions: list[str]
) -> list[ResultTable]:
    """The data, where they are few enough to print whole."""
    if isinstance(table, SparseTable) or math.prod(table.shape) > _MOST_PRINTED_CELLS:
        return []
    if math.prod(table.shape[2:]) > 2 or max(table.shape) > SMALL:
        return []
    if len(table.columns) > max(len(table.rows), _COLUMNS_A_PAGE):
        table = table.transpose(1, 0, *range(2, len(table.shape)))
    down, across = table.variables[:2]
    title, span = CELL_NAMES[prepared.dataset.table_cells], ""
    if all(names.of_variable(x) == names.of_set(x) for x in (down, across)):  # both have names
        span = names.of_variable(across)
        title += f" of {names.of_variable(down)} by {span}"
    else:
        title += " in the table as analysed"
    return [
        replace(
            x,
            caption=names.fill(" ".join(omissions)),
            column_points=point_keys(across, table.columns),
            spans=[span] * len(x.columns),
            bears_out=("counts", "strongest_cells", "uneven_pairs"),
        )
        for x in deck_tables(prepared, table, names, omissions, title)
    ]


def deck_tables(
    prepared: PreparedTable, table: Table, names: Names, omissions: list[str], title: str = _TITLE
) -> list[ResultTable]:
    """Of a third variable, only its first and its last category."""
    if len(table.columns) > max(len(table.rows), _COLUMNS_A_SLIDE):
        table = table.transpose(1, 0, *range(2, len(table.shape)))
    rows, columns = map(names.of_labels, table.variables[:2], table.labels[:2])
    cells = (table.counts - prepared.given_constant).round(9)
    meaning = f"{CELL_NAMES[prepared.dataset.table_cells]}."
    caption = names.fill(" ".join([meaning, *omissions]))
    parts = {title: cells}
    if len(table.shape) == 3:
        levels = names.of_labels(table.variables[2], table.labels[2])
        parts = {f"{title}: {levels[k]}": cells[:, :, k] for k in (0, -1)}
        if len(levels) > 2:
            caption += f" Only the first and the last of {len(levels):,} tables are in this deck."
    variable = table.variables[0]
    corner = names.of_variable(variable)
    if corner != names.of_set(variable):  # the variable has no name
        corner = ""
    tables = [
        matrix_table(name, corner, rows, columns, values, caption) for name, values in parts.items()
    ]
    if not are_proportions(prepared):
        return tables
    shown = number_format((100 * cells).round(6))
    formats = [shown._replace(kind="percent")] * len(columns)
    return [replace(x, formats=formats) for x in tables]
