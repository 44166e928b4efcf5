"""A cross-table that is too large to hold every cell, read a line at a time as a sparse table."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, count, islice

import numpy as np

from ca_core import InputError
from ca_core.data.annotations import Annotations
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import SparseTable, require_sparse_size
from ca_core.errors import name_some
from ca_core.types import Array
from ca_io.build.annotating import annotation_of_texts
from ca_io.build.sparse import sparse_dataset
from ca_io.build.values import values_of_texts
from ca_io.cells.grid import tidy
from ca_io.cells.labels import category_labels, distinct, variable_names
from ca_io.cells.numbers import is_missing_mark, is_number, means_no_answer
from ca_io.errors import ReadError, counted, place, quoted
from ca_io.log import ReadLog
from ca_io.options import MOST_LABEL_COLUMNS, Overrides
from ca_io.roles.block import Block
from ca_io.verdicts import Guess

SAMPLE_LINES, MOSTLY_EMPTY = 60, 0.7
# A column with this share of the total, and no zero, may be a year or a length.
_SUSPECT_SHARE = 0.25

Line = tuple[int, Sequence[str]]


@dataclass(frozen=True)
class _Layout:
    """`header` is a raw line, or −1. `labels`, `facts` and `counts` are raw columns."""

    header: int
    headings: list[str]
    labels: list[int]
    facts: list[int]
    counts: Array


@dataclass
class _Body:
    """The lines read so far. `codes` are positions in `texts`, where 0 stands for every zero."""

    texts: defaultdict[str, int]
    lines: list[int] = field(default_factory=list)
    beside: list[list[str]] = field(default_factory=list)
    starts: list[int] = field(default_factory=lambda: [0])
    columns: "array[int]" = field(default_factory=lambda: array("i"))
    codes: "array[int]" = field(default_factory=lambda: array("i"))
    short: list[int] = field(default_factory=list)


def is_zero(text: str) -> bool:
    """Blank, a dash, or any spelling of 0."""
    plain = text.strip().lower()
    return plain in ("", "-") or (plain[0] == "0" and not plain.strip("0.,e+"))


def is_mostly_empty(block: Block) -> bool:
    codes = block.grid.codes[block.lines[:: 1 + len(block.lines) // SAMPLE_LINES]]
    return bool((np.nan_to_num(block.numbers.either(codes)) == 0).mean() >= MOSTLY_EMPTY)


def read_block_sparse(block: Block, given: Overrides, log: ReadLog) -> Dataset:
    """For a cross-table that turns out too large once its header and its roles are known."""
    roles = {
        str(position + 1): verdict.role
        for verdict in log.verdicts
        for position in (verdict.positions if verdict.axis == "column" else ())
    }
    asked, grid, body = given, block.grid, {*block.header, *block.lines.tolist()}
    found = {"header_row": log.settled["header_row"], "header_rows": log.settled["header_rows"]}
    aside = {key: role for key, role in roles.items() if role not in ("count", "label")}
    given = asked.model_copy(update=found | {"column_roles": aside | asked.column_roles})
    heads = dict(zip(block.header, block.heads, strict=True))
    try:
        rows = (grid.spell(heads.get(k, x)) if k in body else () for k, x in enumerate(grid.codes))
        return read_wide_sparse(rows, given, log)
    finally:
        given = asked


def read_wide_sparse(rows: Iterable[Sequence[str]], given: Overrides, log: ReadLog) -> Dataset:
    left_out = {line for line, role in given.chosen("line").items() if role != "data"}
    lines = (x for x in _corrected(rows, given) if any(x[1]) and x[0] not in left_out)
    sample = list(islice(lines, SAMPLE_LINES + (given.header_row or 0)))
    layout = _layout(sample, given, log)
    body = _read_body(chain(sample, lines), layout, sample, log)
    beside = [[tidy(text) for text in x] for x in zip(*body.beside, strict=True)]
    named = [" / ".join(filter(None, x)) for x in zip(*beside[: len(layout.labels)], strict=True)]
    row_labels = category_labels(
        named or [f"row {k + 1}" for k in range(len(body.lines))], "row", log
    )
    column_labels = category_labels([layout.headings[k] for k in layout.counts], "column", log)
    corner = " / ".join(filter(None, (layout.headings[k] for k in layout.labels)))
    parts = [part.strip() for part in corner.split("\\")]
    variables = tuple(variable_names(parts if len(parts) == 2 else [corner, ""]))
    values = _values(body, layout, (row_labels, column_labels), given, log)
    at = np.arange(len(body.lines), dtype=np.int32).repeat(np.diff(body.starts))
    places = np.stack([at, np.frombuffer(body.columns, np.int32)])
    table = SparseTable.from_cells(variables, (row_labels, column_labels), places, values)
    names = distinct([layout.headings[k] or f"column {k + 1}" for k in layout.facts])
    facts = tuple(map(annotation_of_texts, names, beside[len(layout.labels) :]))
    about = [Annotations(variables[0], table.rows, facts)] if facts else []
    dataset = sparse_dataset(table, given, log, about)
    _point_out_suspects(table, dataset, layout, given, log)
    return dataset


def _corrected(rows: Iterable[Sequence[str]], given: Overrides) -> Iterator[Line]:
    changes: defaultdict[int, dict[int, str]] = defaultdict(dict)
    for line, column, text in given.corrections:
        changes[line][column] = text
    for line, row in enumerate(rows):
        if line in changes:
            row = [changes[line].get(column, text) for column, text in enumerate(row)]
        yield line, row


def _layout(sample: list[Line], given: Overrides, log: ReadLog) -> _Layout:
    if given.header_rows == 2 or given.blanks == "missing":
        raise ReadError(
            "A table of this size is read as sparse, which allows one header line and no missing "
            "cells.",
            undo_label="Read it that way",
            undo={"header_rows": None, "blanks": "zero"},
        )
    width = Counter(len(row) for _, row in sample).most_common(1)[0][0]
    header, written = _header(sample, width, given.header_row)
    if len(written) == width - 1:  # R leaves out the corner
        written = ["", *written]
    headings = [tidy(x) for x in written] or [f"column {k + 1}" for k in range(width)]
    body = [row for line, row in sample if line > header and len(row) == len(headings)]
    if not body:
        raise ReadError(
            f"The header on line {header + 1} has {len(headings):,} cells, and the lines below it "
            f"have {width:,}. Check the separator and the header line."
        )
    columns = list(zip(*body, strict=True))
    labels = _label_columns(columns) if given.label_columns is None else range(given.label_columns)
    roles = {_position(key, headings): role for key, role in given.column_roles.items()}
    log.chosen_columns = dict(roles)
    labels = sorted(
        {*(k for k in labels if k not in roles), *(k for k in roles if roles[k] == "label")}
    )
    texts = [k for k, x in enumerate(columns) if k not in labels and k not in roles and _is_text(x)]
    if texts:
        subject = f"the {'column' if len(texts) == 1 else 'columns'} "
        guess = Guess(texts, "annotation", "The cells are text")
        log.announce("column", guess, subject + name_some([headings[k] for k in texts]))
    facts = sorted([*texts, *(k for k in roles if roles[k] == "annotation")])
    others = [*labels, *texts, *(k for k in roles if roles[k] != "count")]
    counts = np.setdiff1d(np.arange(len(headings)), others)
    log.assign("line", Guess([header], "header", "It names the columns"))
    log.assign("column", Guess(labels, "label", "It names the rows"))
    log.assign("column", Guess(counts, "count", "It holds numbers of the table"))
    log.settle(shape="crosstab", header_row=header + 1, label_columns=given.label_columns)
    return _Layout(header, headings, labels, facts, counts)


def _header(sample: list[Line], width: int, given: int | None) -> Line:
    """The first line of many different cells. A line of a mostly empty table has few."""
    for line, row in sample if given != 0 else ():
        if given == line + 1 or (not given and len(set(row)) > width / 2):
            return line, row
    if given:
        raise ReadError(f"Line {given:,} is blank, so it cannot be the header. Choose another.")
    return -1, []


def _label_columns(columns: list[tuple[str, ...]]) -> Sequence[int]:
    """The first that tells the lines apart, or else a first column of text."""
    first = enumerate(columns[:MOST_LABEL_COLUMNS])
    names = (k for k, x in first if len(set(x)) == len(x) and (k == 0 or _is_text(x)))
    return list(islice(names, 1)) or range(_is_text(columns[0]))


def _is_text(cells: Sequence[str]) -> bool:
    """A lone word among numbers is a slip, to be refused by its place."""
    kinds = set(cells)
    if len(kinds) == 1 and is_zero(cells[0]):
        return False
    said = {x for x in kinds if x.strip() and not means_no_answer(x.strip())}
    texts = {x for x in said if not is_number(x.strip())}
    return 2 * sum(x in texts for x in cells) > sum(x in said for x in cells) if texts else False


def _position(key: str, headings: list[str]) -> int:
    if key.isdecimal() and len(key) < 8 and 1 <= int(key) <= len(headings):
        return int(key) - 1
    if key not in headings:
        raise ReadError(f"The file has no column {quoted(key)}.")
    return headings.index(key)


def _read_body(lines: Iterable[Line], layout: _Layout, sample: list[Line], log: ReadLog) -> _Body:
    zeros = dict.fromkeys(filter(is_zero, {"", "0"}.union(*(row for _, row in sample))), 0)
    body = _Body(defaultdict(count(len(zeros)).__next__, zeros))
    width, aside, remarks = len(layout.headings), [*layout.labels, *layout.facts], []
    uncounted = np.setdiff1d(np.arange(width), layout.counts).tolist()
    for line, row in lines:
        if line <= layout.header:
            continue
        if len(row) == 1:
            remarks.append(line)
            continue
        cells = _filled_out(row, line, width, body)
        body.lines.append(line)
        body.beside.append([cells[k] for k in aside])
        for k in uncounted:
            cells[k] = ""
        codes = np.fromiter(map(body.texts.__getitem__, cells), np.int32, width)[layout.counts]
        stored = np.flatnonzero(codes).astype(np.int32)
        body.columns.frombytes(stored.tobytes())
        body.codes.frombytes(codes[stored].tobytes())
        body.starts.append(len(body.codes))
        try:
            require_sparse_size((len(body.lines), len(layout.counts)), len(body.codes))
        except InputError as error:
            raise ReadError(str(error)) from None
    _note_odd_lines(body, remarks, log)
    return body


def _filled_out(row: Sequence[str], line: int, width: int, body: _Body) -> list[str]:
    if any(row[width:]):
        raise ReadError(
            f"Line {line + 1:,} has {len(row):,} cells where the header has {width:,}. Put quotes "
            "around a label that holds the separator.",
            (line, 0),
        )
    if len(row) < width:
        body.short.append(line)
    return [*row[:width], *[""] * (width - len(row))]


def _note_odd_lines(body: _Body, remarks: list[int], log: ReadLog) -> None:
    if body.short and (body.short == body.lines[-1:] or log.settled.get("separator") == " "):
        raise ReadError(
            f"Line {body.short[0] + 1:,} has fewer cells than the header, so the file seems to be "
            "cut short. Save it again.",
            (body.short[0], 0),
        )
    if body.short:
        which = f"{counted(len(body.short), 'line')}, starting with line {body.short[0] + 1:,}"
        log.note(f"Read as 0: the cells that are lacking at the end of {which}.")
    if remarks:
        which = f"{counted(len(remarks), 'line')}, starting with line {remarks[0] + 1:,}"
        log.note(f"Set aside for having no cells: {which}.")
    log.assign("line", Guess(body.lines, "data", "It lies in the body of the table"))


def _values(
    body: _Body,
    layout: _Layout,
    labels: tuple[list[str], list[str]],
    given: Overrides,
    log: ReadLog,
) -> Array:
    texts, codes = [tidy(x) for x in body.texts], np.frombuffer(body.codes, np.int32)
    worth = values_of_texts(texts, given, log)

    def first(marked: Array) -> tuple[str, str, tuple[int, int]]:
        k = int(np.argmax(marked[codes]))
        i, j = int(np.searchsorted(body.starts, k, "right")) - 1, body.columns[k]
        return f"{labels[0][i]}, {labels[1][j]}", texts[codes[k]], (body.lines[i], layout.counts[j])

    is_missing = np.zeros(len(texts), bool)
    for code in np.flatnonzero(np.isnan(worth)).tolist():
        is_missing[code] = is_missing_mark(texts[code])
    if (bad := np.isnan(worth) & ~is_missing).any():
        name, text, cell = first(bad)
        raise ReadError(
            f"The cell {name} ({place(*cell)}) holds {quoted(text)}, which is not a number. "
            "Correct the cell.",
            cell,
        )
    if is_missing.any():
        name, text, cell = first(is_missing)
        if given.missing != "zero":
            raise ReadError(
                f"The cell {name} ({place(*cell)}) holds {quoted(text)}. A table of this size is "
                "read as sparse, and cannot have missing cells.",
                cell,
                "Read them as 0",
                {"missing": "zero"},
            )
        which = counted(int(is_missing[codes].sum()), "cell")
        log.note(f"Read as 0: {which} marked {quoted(text)}, starting with {name}.")
    return np.where(is_missing, 0, worth)[codes]


def _point_out_suspects(
    table: SparseTable, dataset: Dataset, layout: _Layout, given: Overrides, log: ReadLog
) -> None:
    kept = dataset.table
    way = kept.variables.index(table.variables[1])
    is_full = kept.occurrences[way] == kept.shape[1 - way]
    for k in np.flatnonzero(is_full & (kept.margins[way] > _SUSPECT_SHARE * kept.n)).tolist():
        label = kept.labels[way][k]
        position = int(layout.counts[table.columns.index(label)])
        if position not in log.chosen_columns:
            evidence = f"It has no zero, and {kept.margins[way][k] / kept.n:.0%} of the total"
            guess = Guess([position], "annotation", evidence, "possible")
            log.announce("column", guess, f"the column {label}")
