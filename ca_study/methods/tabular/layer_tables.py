"""Result tables of each wave, or each level of a third variable, as it was given."""

import numpy as np

from ca_core import Table
from ca_core.data.dataset import CellMeaning
from ca_study.findings.base import LazyTable, lazy
from ca_study.findings.common_tables import grid_table
from ca_study.names import mention, mention_at, pair_label, pair_name
from ca_study.prepare.prepared import PreparedTable
from ca_study.prepare.tables import less_left_out
from ca_study.settings import Settings
from ca_study.user_table.table import CELL_NAMES

_MOST_TABLES = 12


def layer_tables(prepared: PreparedTable, settings: Settings) -> dict[str, LazyTable]:
    """`table_1`, `table_2` and so on; or of many levels `tables`, with them one below the other."""
    whole = prepared.dataset.table
    if not isinstance(whole, Table) or len(whole.shape) < 3:
        return {}
    whole = less_left_out(whole, settings)
    missing = " A blank cell is missing." * bool(np.isnan(whole.counts).any())

    def caption(cells: CellMeaning) -> str:
        if settings.rescale_waves == "shares":
            return f"Percentages of the wave's total.{missing}"
        return f"{CELL_NAMES[cells]}.{missing}"

    if whole.shape[2] > _MOST_TABLES:
        title = f"The table of each {mention(whole.variables[2])}"
        about = caption(prepared.dataset.table_cells)
        listed = lazy(lambda text: grid_table(text, _one_below_the_other(whole), about), title)
        return {"tables": listed._replace(cells=whole.size)}

    def of_level(k: int) -> LazyTable:
        cells, about = whole.counts[:, :, k], caption(prepared.dataset.cells_of(whole.labels[2][k]))
        return lazy(
            lambda text: grid_table(
                text, Table(cells, whole.labels[:2], whole.variables[:2]), about
            ),
            f"The table of {mention_at(whole, 2, k)}",
        )._replace(cells=cells.size)

    return {f"table_{k + 1}": of_level(k) for k in range(whole.shape[2])}


def _one_below_the_other(whole: Table) -> Table:
    rows, columns, third = whole.variables
    labels = [pair_label(level, row) for level in whole.labels[2] for row in whole.rows]
    cells = np.moveaxis(whole.counts, 2, 0).reshape(len(labels), -1)
    return Table(cells, [labels, whole.columns], [pair_name(third, rows), columns])
