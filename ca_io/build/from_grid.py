"""One grid to one dataset."""

from dataclasses import replace

import numpy as np

from ca_core import Table
from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset, apparent_cells
from ca_core.errors import name_some
from ca_io.build.crosstab import read_crosstab
from ca_io.build.records import read_records
from ca_io.cells.grid import Grid
from ca_io.choices import Choices
from ca_io.errors import ReadError, counted, quoted
from ca_io.results import ReadNote
from ca_io.roles.block import Block, find_block
from ca_io.roles.columns import describe_columns
from ca_io.roles.percentages import mark_percentages, why_percentages
from ca_io.roles.shapes import find_roles
from ca_io.roles.totals import set_totals_aside


def interpret(grid: Grid, choices: Choices) -> Dataset:
    block = find_block(grid, choices)
    columns = describe_columns(block)
    choices.columns = tuple(column.name for column in columns)
    roles = find_roles(block, columns, choices)
    if roles.shape != "cases":
        _refuse_cut_lines(block, choices)
    if roles.shape == "crosstab":
        choices.columns = ()
        table = _without_totals(read_crosstab(block, columns, choices), choices)
        _refuse_too_small(table)
        return Dataset.of(_arranged(mark_percentages(table, choices, counted=False), choices))
    records = read_records(block, columns, roles, choices)
    if roles.shape == "long":
        return _from_long(records, choices)
    _refuse_too_small(records.table)
    if mark_percentages(records.table, choices, counted=True).percentages:
        return replace(records, cells="percentages")
    return replace(records, cells="weighted") if records.cells == "percentages" else records


def _without_totals(table: Table, choices: Choices) -> Table:
    if not table.counts.size:
        return table
    return set_totals_aside(table, choices, shares=bool(why_percentages(table)))


def _from_long(records: Dataset, choices: Choices) -> Dataset:
    """The lines are kept as cases only where there is more to cross than the table shows."""
    table, cases = _without_totals(records.table, choices), records.data
    _refuse_too_small(table)
    table = mark_percentages(table, choices, counted=False)
    assert isinstance(cases, Cases) and cases.weights is not None
    # Another crossing could hide a negative count in a sum.
    if len(cases.variables) == len(table.variables) or (cases.weights < 0).any():
        return Dataset.of(table)
    return Dataset(cases.within(table), apparent_cells(table), table.variables)


def _refuse_cut_lines(block: Block, choices: Choices) -> None:
    """Short lines are blanks left off, unless the file stops in one or spaces hide the gap."""
    lengths = block.grid.lengths[block.lines]
    width = int(block.columns[-1]) + 1
    short = lengths < width
    if not short.any():
        return
    line = int(block.lines[-1])
    if block.grid.ends_mid_line and line == len(block.grid.codes) - 1 and not short[:-1].any():
        raise ReadError(
            f"The file stops in the middle of line {line + 1}, after {lengths[-1]} of {width} "
            "cells, so it seems to be cut short. Save it again, or fill in the missing cells.",
            (line, lengths[-1]),
        )
    if choices.options.separator == " " and (gappy := short & (lengths > 1)).any():
        line, length = block.lines[np.argmax(gappy)], lengths[np.argmax(gappy)]
        raise ReadError(
            f"Line {line + 1} has {length} cells where others have {width}, and spaces do not "
            "show which is blank. Fill in the blanks, and put quotes around labels with spaces.",
            (line, length),
        )


def _refuse_too_small(table: Table) -> None:
    rows, columns = table.shape[:2]
    if min(table.shape) == 0 or min(rows, columns) < 2:
        raise ReadError(
            f"At least two rows and two columns are needed, but the table has "
            f"{counted(rows, 'row')} and {counted(columns, 'column')} of numbers. "
            "If the file has more, check the separator, the header line and the shape."
        )


def _arranged(table: Table, choices: Choices) -> Table:
    """Order a cross-table's ways as asked, summing over one that is not asked for."""
    choices.columns = table.variables
    wanted = choices.given.variables or table.variables[: choices.given.ways]
    if unknown := [name for name in wanted if name not in table.variables]:
        raise ReadError(
            f"This cross-table has no variable {quoted(unknown[0])}. Its variables are "
            f"{name_some(table.variables)}. To cross columns of the file, choose another shape."
        )
    choices.settle(variables=wanted, ways=len(wanted))
    order = [table.variables.index(name) for name in wanted]
    summed = [way for way in range(len(table.shape)) if way not in order]
    if summed and not choices.given.variables:
        choices.note(f"The counts were added up over {table.variables[summed[0]]}.")
    choices.notes[:] = [
        ReadNote(
            note.text,
            note.undo_label,
            note.undo,
            tuple((order.index(way), label) for way, label in note.leave_out if way in order),
        )
        for note in choices.notes
    ]
    counts = table.counts.transpose(order + summed)
    return Table(
        counts.sum(axis=2) if summed else counts,
        [table.labels[way] for way in order],
        wanted,
        percentages=table.percentages,
    )
