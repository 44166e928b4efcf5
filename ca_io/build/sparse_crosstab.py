"""A cross-table that is too large to hold every cell, to a sparse table."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ca_core.data.dataset import Dataset
from ca_core.data.sparse import SparseTable
from ca_core.types import Array
from ca_io import limits
from ca_io.build.annotating import annotations_of
from ca_io.build.crosstab import flat_labels
from ca_io.build.sparse import sparse_dataset
from ca_io.build.values import decimal_mark, suppression_marks
from ca_io.cells.grid import tidy
from ca_io.cells.labels import category_labels, variable_names
from ca_io.cells.numbers import Kind
from ca_io.errors import ReadError, counted, place, quoted
from ca_io.formats.wide_text import MOSTLY_EMPTY, SAMPLE_LINES, WideText
from ca_io.log import ReadLog
from ca_io.options import Overrides
from ca_io.readings.crosstabs import CrosstabLayout
from ca_io.roles.block import Block
from ca_io.roles.edges import Edge
from ca_io.roles.totals import Places

_BATCH_CELLS = 1_000_000


def is_mostly_empty(block: Block) -> bool:
    codes = block.grid.codes[block.lines[:: 1 + len(block.lines) // SAMPLE_LINES]]
    return bool((np.nan_to_num(block.numbers.either(codes)) == 0).mean() >= MOSTLY_EMPTY)


def read_sparse_crosstab(
    block: Block, laid_out: CrosstabLayout, wide: WideText | None, given: Overrides, log: ReadLog
) -> Dataset:
    """`block` is that of the narrow grid of `wide`, if there is one."""
    rows, heads, _ = laid_out
    if given.blanks == "missing" or (wide and len(block.header) > 1):
        raise ReadError(
            "A table of this size is read as sparse, which allows one header line and no missing "
            "cells.",
            undo_label="Read it that way",
            undo={"header_rows": 1, "blanks": "zero"},
        )
    own = heads.positions if wide is None else heads.positions[heads.positions != wide.folded]
    lines, columns, codes = _stored_cells(block, rows.positions, own)
    row_labels, row_name = flat_labels(rows, log)
    if wide is None:
        positions, (column_labels, name) = own, flat_labels(heads, log)
    else:
        in_rows = np.isin(wide.cells[0], rows.positions)
        mine = lines, wide.positions[columns].astype(np.int32), codes
        lines, columns, codes = (
            np.append(x, y[in_rows]) for x, y in zip(mine, wide.cells, strict=True)
        )
        positions = np.union1d(wide.positions[own], wide.others)
        column_labels, name = _wide_labels(block, wide, positions, log), "".join(heads.names)
    labels = row_labels, column_labels
    places = np.stack(
        [
            np.searchsorted(x, y).astype(np.int32)
            for x, y in ((rows.positions, lines), (positions, columns))
        ]
    )
    decimal = decimal_mark(block, codes, given, log)
    worth = block.numbers.with_point if decimal == "." else block.numbers.with_comma
    _refuse_other_cells(block, np.isnan(worth), (lines, columns, codes), places, labels, given, log)
    limits.check_sparse_table([len(x) for x in labels], len(codes))
    names = tuple(variable_names([row_name, name]))
    table = SparseTable.from_cells(
        names, tuple(map(tuple, labels)), places, np.nan_to_num(worth)[codes]
    )
    edges: list[tuple[Edge, Edge]] = [(rows, heads), (heads, rows)]
    if wide:
        unfolded = {k: x for k, x in heads.annotations.items() if k != wide.folded}
        edges = [(rows, replace(heads, annotations=unfolded))]
    facts = [annotations_of(block, table, k, *x, decimal, log) for k, x in enumerate(edges)]
    # The roles of a wide file are kept by its grid's columns, and its middle has one for all.
    in_grid = positions if wide is None else wide.in_grid(positions)
    where = [Places("line", rows.positions), Places("column", in_grid)]
    return sparse_dataset(table, where, given, log, [x for x in facts if x])


def _stored_cells(block: Block, lines: Array, columns: Array) -> tuple[Array, Array, Array]:
    """The line, the column and the code of each cell that is neither 0 nor blank."""
    numbers = block.numbers
    is_stored = (numbers.kinds > Kind.DASH) & (numbers.either(np.arange(len(numbers.kinds))) != 0)
    parts, step = [], 1 + _BATCH_CELLS // max(1, len(columns))
    for start in range(0, len(lines), step):
        codes = block.grid.codes[np.ix_(lines[start : start + step], columns)]
        i, j = np.nonzero(is_stored[codes])
        parts.append(np.array([lines[start + i], columns[j], codes[i, j]], np.int32))
    found_lines, found_columns, found_codes = np.hstack(parts)
    return found_lines, found_columns, found_codes


def _wide_labels(block: Block, wide: WideText, positions: Array, log: ReadLog) -> list[str]:
    if not block.header or block.header[0] >= len(wide.top):
        return [f"column {k + 1}" for k in range(len(positions))]
    written = list(wide.top[block.header[0]])
    if len(written) == wide.positions[-1]:  # R leaves out the corner
        written.insert(0, "")
    written += [""] * (1 + wide.positions[-1] - len(written))
    return category_labels([tidy(written[k]) for k in positions.tolist()], "column", log)


def _refuse_other_cells(
    block: Block,
    is_no_number: Array,
    cells: tuple[Array, Array, Array],
    places: Array,
    labels: Sequence[Sequence[str]],
    given: Overrides,
    log: ReadLog,
) -> None:
    lines, columns, codes = cells
    is_missing = block.numbers.kinds == Kind.MISSING

    def first(marked: Array) -> tuple[str, str, tuple[int, int]]:
        k = min(np.flatnonzero(marked[codes]).tolist(), key=lambda k: (lines[k], columns[k]))
        name = f"{labels[0][places[0, k]]}, {labels[1][places[1, k]]}"
        return name, quoted(block.grid.texts[codes[k]]), (int(lines[k]), int(columns[k]))

    bad = is_no_number & (block.numbers.kinds >= Kind.NUMBER)
    is_mark = np.zeros(len(bad), bool)
    is_mark[suppression_marks(block, codes[bad[codes]])] = True
    if (bad & ~is_mark)[codes].any():
        name, text, cell = first(bad & ~is_mark)
        cause = "which is not a number. Correct the cell."
        raise ReadError(f"The cell {name} ({place(*cell)}) holds {text}, {cause}", cell)
    for option, marked in (("suppressed", is_mark), ("missing", is_missing)):
        if not (size := int(marked[codes].sum())):
            continue
        name, text, cell = first(marked)
        if getattr(given, option) != "zero":
            raise ReadError(
                f"The cell {name} ({place(*cell)}) holds {text}. A table of this size is read as "
                "sparse, and cannot have missing cells.",
                cell,
                "Read them as 0",
                {option: "zero"},
            )
        log.note_on_cells(
            f"Read as 0: {counted(size, 'cell')} marked {text}, starting with {name}."
        )
