"""Sets single cells to what the rest of the table expects of them."""

from collections.abc import Sequence
from dataclasses import replace

from ca_core import Table
from ca_core.data.sparse import AnyTable, SparseTable
from ca_io.notes import Note, Offer
from ca_study.findings.wording import number
from ca_study.names import mention_at, point_key, point_keys
from ca_study.prepare.prepared import PreparedTable

CellKey = tuple[str, str]  # its row's and its column's point keys, in either order

_RESTORE = Offer("Use the cells as given", {"levelled_cells": []})


def cell_key(table: AnyTable, row: int, column: int) -> CellKey:
    rows, columns = table.variables
    return point_key(rows, table.rows[row]), point_key(columns, table.columns[column])


def can_level(prepared: PreparedTable, key: CellKey) -> bool:
    place = _place(prepared.table, key)
    return place is not None and _expected(prepared, *place) is not None


def levelled(prepared: PreparedTable, keys: Sequence[CellKey]) -> PreparedTable:
    """Each cell in turn gets the value that independence fits to the other active cells."""
    if not keys:
        return prepared
    table, done, failed = prepared.table, [], []
    for key in keys:
        place = _place(table, key)
        value = None if place is None else _expected(replace(prepared, table=table), *place)
        if place is None or value is None or isinstance(table, SparseTable):
            failed.append(f"The cell of {' and '.join(key)} cannot be set to its expected value.")
            continue
        counts = table.counts.copy()
        done.append(
            f"{mention_at(table, 0, place[0])} with {mention_at(table, 1, place[1])} was set from "
            f"{number(counts[place])} to {number(value)}, as the other cells expect."
        )
        counts[place] = value
        table = Table(counts, table.labels, table.variables, percentages=table.percentages)
    note = Note(" ".join([*done, *failed]), (_RESTORE,))
    said = (*prepared.levelled, *done)
    return replace(prepared, table=table, levelled=said, notes=(*prepared.notes, note))


def _place(table: AnyTable, key: CellKey) -> tuple[int, int] | None:
    rows, columns = map(point_keys, table.variables, table.labels)
    for row, column in (key, key[::-1]):
        if row in rows and column in columns:
            return rows.index(row), columns.index(column)
    return None


def _expected(prepared: PreparedTable, row: int, column: int) -> float | None:
    """None where the cell is all that its row or column holds."""
    table = prepared.table
    if isinstance(table, SparseTable):
        return None
    passive = prepared.supplementary_rows, prepared.supplementary_columns
    rows, columns = (
        [k for k, label in enumerate(labels) if k != own and label not in extra]
        for labels, own, extra in zip(table.labels, (row, column), passive, strict=True)
    )
    sums = table.counts[row, columns].sum(), table.counts[rows, column].sum()
    rest = table.counts[rows][:, columns].sum()
    if not (min(sums) > 0 and rest > 0):
        return None
    value = float(sums[0] * sums[1] / rest)
    return float(round(value)) if table.holds_counts else value
