"""A large text file to a grid, a block of lines at a time, without ever holding its text.

The result is that of `split_text`. Only text that is separated by spaces, mixes encodings, or has a
zero byte or a stray quotation mark is left to that function, and so held whole.
"""

import csv
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from ca_core.types import Array
from ca_io import limits
from ca_io.cells.grid import Grid, grid_from_rows, tidy_texts
from ca_io.cells.patches import Patch, Patchwork
from ca_io.formats import delimited
from ca_io.formats.bulk_cells import split_in_bulk
from ca_io.formats.content import Content
from ca_io.formats.decoding import decode_pieces
from ca_io.log import ReadLog
from ca_io.options import ReadOptions

# A table printed by a console, which needs its whole text, is shorter.
LARGE_TEXT_BYTES = 2**20
_BLOCK_CHARACTERS = 2**18
_MOST_LINES_IN_A_CELL = 5_000


def split_large_text(content: Content, given: ReadOptions, log: ReadLog, name: str) -> Grid | None:
    """None, with nothing settled, where the file has a fault that needs its whole text."""
    trial = ReadLog()
    try:
        grid = _split(decode_pieces(content, given, trial, name), given)
    except (UnicodeError, csv.Error):
        return None
    if grid is not None:
        log.extend(trial)
    return grid


def _split(pieces: Iterator[str], given: ReadOptions) -> Grid | None:
    head = ""
    while len(head) < 2 * delimited.SAMPLE_CHARACTERS and (piece := next(pieces, None)) is not None:
        head += piece
    head, separator = delimited.without_declaration(head, given)
    separator = separator or delimited.guess_separator(head, given.text)
    if separator == " ":
        return None
    patchwork, lengths, lines, written, width = Patchwork(), [], 0, 0, 0
    quoted_line, block = delimited.quoted_line(head, separator), ""
    for block in _blocks(chain([head], pieces), separator):
        texts, codes, sizes = _cells(block, separator)
        patchwork.add(Patch(lines, 0, texts, codes.T))
        lengths.append(sizes)
        lines, written = lines + len(sizes), written + int(np.count_nonzero(sizes))
        limits.check_spread(lines, written, width := max(width, codes.shape[1]))
    if not lengths:
        return None
    grid = patchwork.finish(np.concatenate(lengths))
    return replace(
        grid,
        separator=separator,
        ends_mid_line=not block.endswith(("\n", "\r")),
        quoted_line=quoted_line,
    )


def _blocks(pieces: Iterable[str], separator: str) -> Iterator[str]:
    """Whole lines."""
    text = ""
    for piece in pieces:
        delimited.refuse_endless_line(piece, separator)
        text, start = text + piece, 0
        while stop := _block_end(text, start):
            yield text[start:stop]
            start = stop
        text = text[start:]
    if text:
        yield text


def _block_end(text: str, start: int) -> int | None:
    """A line end outside quotes. A cut within them is found out when the block is split."""
    stop, quotes, first = start, 0, None
    for _ in range(_MOST_LINES_IN_A_CELL):
        found = delimited.LINE_END.search(text, max(stop, start + _BLOCK_CHARACTERS))
        if not found or found.end() == len(text):
            return None
        quotes += text.count('"', stop, found.end())
        stop, first = found.end(), first or found.end()
        if quotes % 2 == 0:
            return stop
    return first  # a lone quote, as in 5" nails


def _cells(block: str, separator: str) -> tuple[Sequence[str], Array, Array]:
    """Tidy texts, their codes with a row for each line, and the lines' lengths."""
    if cells := split_in_bulk(block, separator):
        texts, recode = tidy_texts(cells.texts)
        is_same = len(texts) == len(cells.texts)
        return texts, cells.codes if is_same else recode[cells.codes], cells.lengths
    grid = grid_from_rows(delimited.rows_of(block, separator))
    return grid.texts, grid.codes, grid.lengths
