"""A large text file to a grid, a block of lines at a time, without ever holding its text.

The result is that of `split_text`. Arrow splits the blocks in which nothing is unusual.
"""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from ca_core.types import Array
from ca_io import limits
from ca_io.cells.grid import Grid, grid_from_rows, tidy_texts
from ca_io.cells.patches import Patch, Patchwork
from ca_io.choices import Choices
from ca_io.formats import delimited
from ca_io.formats.content import Content
from ca_io.formats.decoding import decode_pieces

_BLOCK_CHARACTERS = 2**20
# Each column costs Arrow as much as some hundred cells do.
_FEWEST_LINES = 100
_MOST_LINES_IN_A_CELL = 100
_LINE_END = re.compile(r"\r\n?|\n")
_QUOTE, _RETURN, _NEWLINE = b'"\r\n'


def split_large_text(content: Content, choices: Choices, name: str) -> Grid | None:
    """None, with nothing settled, where the file has a fault that needs its whole text."""
    trial = choices.copy()
    try:
        grid = _split(decode_pieces(content, trial, name), trial)
    except (UnicodeError, csv.Error):
        return None
    if grid is not None:
        choices.guessed, choices.notes = trial.guessed, trial.notes
    return grid


def _split(pieces: Iterator[str], choices: Choices) -> Grid | None:
    head = ""
    while len(head) < 2 * delimited.SAMPLE_CHARACTERS and (piece := next(pieces, None)) is not None:
        head += piece
    head, separator = delimited.without_declaration(head, choices)
    separator = separator or delimited.guess_separator(head)
    if separator == " ":
        return None
    choices.settle(separator=separator)
    patchwork, lengths, lines, written, width = Patchwork(), [], 0, 0, 0
    quoted_line, block = delimited.quoted_line(head, separator), ""
    for block in _blocks(chain([head], pieces), separator):
        usual = int(np.median(lengths[-1])) if lengths else 0
        texts, codes, sizes = _by_arrow(block, separator, usual) or _by_python(block, separator)
        patchwork.add(Patch(lines, 0, texts, codes))
        lengths.append(sizes)
        lines, written = lines + len(sizes), written + int(np.count_nonzero(sizes))
        limits.check_spread(lines, written, width := max(width, len(codes)))
    if not lengths:
        return None
    grid = patchwork.finish(np.concatenate(lengths))
    return replace(grid, ends_mid_line=not block.endswith(("\n", "\r")), quoted_line=quoted_line)


def _blocks(pieces: Iterable[str], separator: str) -> Iterator[str]:
    """Whole lines. The first block is short, as it is only there to give the usual width."""
    text, size = "", _BLOCK_CHARACTERS // 16
    for piece in pieces:
        delimited.refuse_endless_line(piece, separator)
        text, start = text + piece, 0
        while stop := _block_end(text, start, size):
            yield text[start:stop]
            start, size = stop, _BLOCK_CHARACTERS
        text = text[start:]
    if text:
        yield text


def _block_end(text: str, start: int, size: int) -> int | None:
    """A line end outside quotes. A cut within them is found out when the block is split."""
    stop, quotes, first = start, 0, None
    for _ in range(_MOST_LINES_IN_A_CELL):
        found = _LINE_END.search(text, max(stop, start + size))
        if not found or found.end() == len(text):
            return None
        quotes += text.count('"', stop, found.end())
        stop, first = found.end(), first or found.end()
        if quotes % 2 == 0:
            return stop
    return first  # a lone quote, as in 5" nails


def _by_python(block: str, separator: str) -> tuple[list[str], Array, Array]:
    grid = grid_from_rows(delimited.rows_of(block, separator))
    return list(grid.texts), grid.codes.T, grid.lengths


def _by_arrow(block: str, separator: str, width: int) -> tuple[list[str], Array, Array] | None:
    if width < 2 or not separator.isascii():
        return None
    data = block.encode()
    characters = np.frombuffer(data, np.uint8)
    if not _has_plain_lines(characters) or not _has_plain_quotes(characters, ord(separator)):
        return None
    import pyarrow as pa  # slow to import, and only large files need it
    from pyarrow import compute
    from pyarrow import csv as arrow_csv

    names = list(map(str, range(width)))
    # Arrow's own allocator reserves more than a job is allowed.
    pool = pa.system_memory_pool()
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(data),
            arrow_csv.ReadOptions(use_threads=False, block_size=len(data) + 1, column_names=names),
            arrow_csv.ParseOptions(delimiter=separator, newlines_in_values=True),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
            memory_pool=pool,
        )
    except pa.ArrowInvalid:  # a line of another width
        return None
    cells = pa.concat_arrays([x for column in table.columns for x in column.chunks], pool)
    coded = compute.call_function("dictionary_encode", [cells], memory_pool=pool)
    texts = coded.dictionary.to_pylist()
    if max(map(len, texts)) >= csv.field_size_limit():
        return None
    codes = np.frombuffer(coded.indices.buffers()[1], np.int32, len(cells)).reshape(width, -1)
    return *_in_reading_order(texts, codes), np.full(table.num_rows, width, np.int32)


def _has_plain_lines(characters: Array) -> bool:
    """Enough of them, and none that is empty, which Arrow would skip."""
    ends = np.flatnonzero((characters == _NEWLINE) | (characters == _RETURN))
    pairs = ends[:-1][np.diff(ends) == 1]
    are_one_end = (characters[pairs] == _RETURN) & (characters[pairs + 1] == _NEWLINE)
    return len(ends) >= _FEWEST_LINES and ends[0] > 0 and bool(are_one_end.all())


def _has_plain_quotes(characters: Array, separator: int) -> bool:
    """Whether every quote opens or closes a cell, or is doubled within one."""
    quotes = np.flatnonzero(characters == _QUOTE)
    before, after = quotes[::2] - 1, quotes[1::2] + 1
    beside = characters[np.concatenate([before[before >= 0], after[after < len(characters)]])]
    is_edge = np.zeros(256, bool)
    is_edge[[separator, _QUOTE, _RETURN, _NEWLINE]] = True
    return len(quotes) % 2 == 0 and bool(is_edge[beside].all())


def _in_reading_order(texts: list[str], codes: Array) -> tuple[list[str], Array]:
    """Tidy texts, numbered as they come line by line: notes quote the first of their kind."""
    places = np.arange(codes.size, dtype=np.int32).reshape(codes.shape[::-1]).T
    first = np.full(len(texts), codes.size, np.int32)
    np.minimum.at(first, codes.ravel(), places.ravel())
    order = np.argsort(first)
    texts, recode = tidy_texts([texts[k] for k in order.tolist()])
    renumbered = np.empty(len(order), np.min_scalar_type(len(texts)))
    renumbered[order] = recode
    return texts, renumbered.take(codes)
