"""The files that are read without a grid of all their cells."""

import csv
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import islice
from typing import NamedTuple

from ca_core.data import table
from ca_core.data.dataset import Dataset
from ca_io import limits
from ca_io.build.from_matrix import read_matrix
from ca_io.cells.grid import Grid, grid_from_rows
from ca_io.errors import ReadError, quoted
from ca_io.formats.content import Content, start_of, whole
from ca_io.formats.decoding import decode
from ca_io.formats.delimited import SEPARATORS, rows_of
from ca_io.formats.matrix_files import holds_matrix, unpacked
from ca_io.formats.signatures import detect_format
from ca_io.formats.wide_text import MOSTLY_EMPTY, SAMPLE_LINES, is_zero, split_wide_text
from ca_io.log import ReadLog
from ca_io.options import Overrides
from ca_io.reader.wide_files import read_wide

# With fewer columns, a file of mostly zeros may well be a survey of tick boxes.
_WIDER_THAN_A_SURVEY = 1_000
_SAMPLE_BYTES = 4 * limits.MEGABYTE


class SparseFile(NamedTuple):
    """`start` has only the first lines, for the preview."""

    description: str
    start: Grid
    read: Callable[[Overrides, ReadLog], Dataset]


def sparse_file(data: Content, given: Overrides, log: ReadLog, name: str) -> SparseFile | None:
    """None for every other file, of which it logs nothing."""
    limits.check_file_size(len(data))
    start = start_of(data)
    if holds_matrix(whole(data) if start.startswith(b"PK") else start):
        matrix, others = unpacked(whole(data), name)
        if given.corrections or given.column_roles or given.line_roles:
            raise ReadError(
                "The cells and roles of a Matrix Market file cannot be changed here.",
                undo_label="Read it as it is",
                undo={"corrections": (), "column_roles": {}, "line_roles": {}},
            )
        lines = matrix[1][:10_000].decode("latin-1").splitlines()[:SAMPLE_LINES]
        grid = grid_from_rows([x] if x.startswith("%") else x.split() for x in lines)
        return SparseFile("a Matrix Market file", grid, partial(read_matrix, matrix, others))
    if not (separator := _separator_if_sparse(start, len(data), given, name)):
        return None
    text = decode(whole(data), given, log, name)
    log.settle(separator=separator)
    # Rival readings differ only in the columns that are kept, so it is split once.
    wide = cache(lambda: split_wide_text(_rows(text, separator), given, separator))
    return SparseFile(
        f"text separated by {SEPARATORS.get(separator, quoted(separator))}",
        grid_from_rows(islice(_rows(text, separator), SAMPLE_LINES)),
        lambda options, own_log: read_wide(wide(), options, own_log),
    )


def _separator_if_sparse(start: bytes, size: int, given: Overrides, name: str) -> str | None:
    """Judged by the first lines. Any other cross-table is found to be sparse once it is a grid."""
    if size < table.MAX_TABLE_CELLS or given.shape not in (None, "crosstab"):
        return None
    if detect_format(start[:512], name) != "text":
        return None
    lines = start[:_SAMPLE_BYTES].splitlines()[:-1]
    body = [x for x in lines[:SAMPLE_LINES] if x.strip()][2:][-5:]
    if not body:
        return None
    texts = [line.decode("latin-1").replace("\0", "") for line in body]
    # Decimal commas are about as many as the separators, which come first in the list.
    times = {mark: texts[0].count(mark) for mark in SEPARATORS}
    separator = given.separator or next(x for x in times if 3 * times[x] >= max(times.values()))
    cells = [cell for text in texts for cell in text.split(separator)]
    width = len(cells) / len(body)
    header = max(map(len, lines))
    estimate = len(cells) * (size - header) / sum(len(line) + 1 for line in body)
    is_wide = width >= _WIDER_THAN_A_SURVEY or given.shape
    if not is_wide or estimate <= table.MAX_TABLE_CELLS or given.survey is True:
        return None
    zeros = sum(times for text, times in Counter(cells).items() if is_zero(text))
    return separator if zeros >= MOSTLY_EMPTY * len(cells) else None


def _rows(text: str, separator: str) -> Iterator[Sequence[str]]:
    line = 0
    try:
        for row in rows_of(text, separator):
            line += 1
            yield row
    except csv.Error:
        raise ReadError(
            f"A quotation mark on line {line + 1:,} is out of place or never closed. Correct it."
        ) from None
