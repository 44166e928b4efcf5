"""What each measure of the user's table is called and means, and its result table."""

import numpy as np

from ca_io.writer.result_table import ResultTable, matrix_table
from ca_study.findings.base import LazyTable, lazy
from ca_study.names import mention, pair_label, point_keys
from ca_study.settings.look import Measure
from ca_study.user_table.letter_tables import letter_tables
from ca_study.user_table.table import CELL_NAMES, UserTable

SHARES: tuple[Measure, ...] = ("rows", "columns", "total")

# The key and the title of each measure's result table.
RESULT_TABLES: dict[Measure, tuple[str, str]] = {
    "rows": ("row_percentages", "Row percentages"),
    "columns": ("column_percentages", "Column percentages"),
    "expected": ("expected", "Expected values"),
    "residuals": ("cell_residuals", "Residuals of the cells"),
}
_NAMES = {
    "rows": "Row %",
    "columns": "Column %",
    "total": "Total %",
    "expected": "Expected",
    "residuals": "Residuals",
    "letters": "% with letters",
}


def name_of(measure: Measure, table: UserTable) -> str:
    if measure == "cells":
        return "Weighted" if table.cells == "weighted" else CELL_NAMES[table.cells]
    return "% of base" if measure == table.of_people else _NAMES[measure]


def meaning_of(measure: Measure, table: UserTable) -> str:
    """A sentence, or nothing for the cells themselves."""
    if measure == "cells":
        return ""
    if measure == table.of_people:
        return "Each cell as a share of its base of respondents, who can tick several."
    if measure in SHARES:
        whole = {"rows": "its row's", "columns": "its column's", "total": "the table's"}[measure]
        return f"Each cell as a share of {whole} total."
    if measure == "expected" and table.baseline == "flow back":
        return "What each cell would hold if as many went each way."
    if measure == "expected":
        return "What each cell would hold if rows and columns were unrelated."
    if table.cells == "counts":
        return "Observed less expected, in standard errors (adjusted residuals)."
    return "Observed less expected."


def measure_tables(table: UserTable) -> dict[str, LazyTable]:
    if table.is_signed:
        return {}
    tables = {
        key: lazy(_measure_table, title, table, measure)._replace(cell_by_cell=True)
        for measure, (key, title) in RESULT_TABLES.items()
    }
    if not table.lettering:
        return tables
    lacks_numbers = table.cells == "ticks" and not table.of_people
    return letter_tables(table.lettering, with_numbers=lacks_numbers) | tables


def _measure_table(title: str, table: UserTable, measure: Measure) -> ResultTable:
    """In the table's own order. A change gives both of its tables, the earlier first."""
    lines = table.shown(0), table.shown(1)
    (down, across), labels = table.table.variables, table.table.labels
    rows, columns = ([labels[way][k] for k in lines[way]] for way in (0, 1))
    parts = [table.earlier, table] if table.earlier else [table]
    values = np.vstack([part.block(*lines).figures(measure)[:-1, :-1] for part in parts])
    index, points = rows, point_keys(down, rows)
    which = f"{table.name}." if table.name else ""
    if table.earlier:
        index = [pair_label(part.name, mention(down, x)) for part in parts for x in rows]
        points, which = [], ""
    said = [meaning_of(measure, table), which, "" if table.earlier else table.about]
    return matrix_table(
        title,
        mention(down),
        index,
        columns,
        values,
        " ".join(filter(None, said)),
        kind="percent" if measure in SHARES else "number",
        points=points,
        column_points=point_keys(across, columns),
    )
