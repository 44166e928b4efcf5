"""What is checked of every sparse table that is read, whatever its file."""

from collections.abc import Sequence

import numpy as np

from ca_core.data.annotations import Annotations
from ca_core.data.dataset import Dataset, apparent_cells
from ca_core.data.sparse import SparseTable
from ca_core.errors import name_some
from ca_io.cells.numbers import LARGEST, SMALLEST
from ca_io.errors import ReadError, counted, quoted
from ca_io.log import ReadLog
from ca_io.options import Overrides
from ca_io.roles.totals import Places, set_totals_aside


def sparse_dataset(
    table: SparseTable,
    places: list[Places],
    given: Overrides,
    log: ReadLog,
    annotations: Sequence[Annotations] = (),
) -> Dataset:
    table = set_totals_aside(table, places, given, log, shares=False)
    if min(table.shape) < 2:
        rows, columns = table.shape
        raise ReadError(
            f"At least two rows and two columns are needed, but the table has "
            f"{counted(rows, 'row')} and {counted(columns, 'column')}."
        )
    sizes = np.abs(table.values)
    if (extreme := (sizes > LARGEST) | (sizes < SMALLEST)).any():
        raise ReadError(
            f"The cell {table.first_stored(extreme)} is too large or too small to compute with. "
            "Rescale the table so that every cell is 0 or lies between 1e-100 and 1e100."
        )
    table = _arranged(mark_sparse_percentages(table, given, log, counted=False), given, log)
    labels = dict(zip(table.variables, table.labels, strict=True))
    facts = tuple(x.of(labels[x.variable]) for x in annotations)
    return Dataset(table, apparent_cells(table), annotations=facts)


def mark_sparse_percentages(
    table: SparseTable, given: Overrides, log: ReadLog, *, counted: bool
) -> SparseTable:
    reason = "The cells were taken as percentages" if given.percentages else ""
    for noun, margin in zip(("row", "column"), table.margins, strict=True):
        sums = margin[margin != 0]
        is_hundred = len(sums) > 1 and np.allclose(sums, 100, rtol=1e-3)
        if is_hundred and given.percentages is None and not counted:
            reason = f"Every {noun} adds up to 100, so the cells were taken as percentages"
    log.settle(percentages=bool(reason))
    if reason:
        log.note(f"{reason}.", "They are counts", percentages=False)
    return table.marked(percentages=bool(reason))


def _arranged(table: SparseTable, given: Overrides, log: ReadLog) -> SparseTable:
    wanted = given.variables or table.variables
    if unknown := [name for name in wanted if name not in table.variables]:
        raise ReadError(
            f"This table has no variable {quoted(unknown[0])}. Its variables are "
            f"{name_some(table.variables)}."
        )
    if len(wanted) != 2 or wanted[0] == wanted[1]:
        raise ReadError(f"Name both variables of this table: {name_some(table.variables)}.")
    log.columns = table.variables
    log.settle(variables=wanted, ways=2)
    return table if wanted == table.variables else table.transpose()
