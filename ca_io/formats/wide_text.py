"""Text that is too wide to hold every cell, as a narrow grid and the other cells that are not 0.

The grid has every line, but only the columns near the two ends and those of words. One more column
has each line's sum of the rest. So the rules see in it what they would see in the whole file.
"""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count, islice

import numpy as np

from ca_core.types import Array
from ca_io import limits
from ca_io.cells.grid import Grid, grid_from_rows, tidy
from ca_io.cells.numbers import is_number, means_no_answer, parse_numbers
from ca_io.errors import ReadError
from ca_io.options import ReadOptions

SAMPLE_LINES, MOSTLY_EMPTY = 60, 0.7
_KEPT_AT_AN_END = 45


@dataclass(frozen=True)
class WideText:
    """`positions` are the raw columns of `grid`. That of the sums, `folded`, stands for `others`.

    `cells` has the raw line, the raw column and the code of each of their cells that is not 0.
    `top` has the first lines whole.
    """

    grid: Grid
    positions: Array
    folded: int
    others: Array
    cells: tuple[Array, Array, Array]
    top: list[Sequence[str]]

    def in_grid(self, raw: Array) -> Array:
        return np.where(
            np.isin(raw, self.others), self.folded, np.searchsorted(self.positions, raw)
        )

    def in_file(self, narrow: Array) -> Array:
        return np.union1d(
            self.positions[narrow], self.others if self.folded in narrow else narrow[:0]
        )


def is_zero(text: str) -> bool:
    """Blank, a dash, or any spelling of 0."""
    plain = text.strip().lower()
    return plain in ("", "-") or (plain[0] == "0" and not plain.strip("0.,e+"))


def split_wide_text(rows: Iterable[Sequence[str]], given: ReadOptions, separator: str) -> WideText:
    lines = _corrected(rows, given)
    top = list(islice(lines, SAMPLE_LINES + (given.header_row or 0)))
    width = Counter(len(row) for row in top if len(row) > 1).most_common(1)[0][0]
    is_kept = _kept_columns(top, width, given)
    kept, others = np.flatnonzero(is_kept).tolist(), np.flatnonzero(~is_kept)
    folded = int(others[0])
    zeros = dict.fromkeys(filter(is_zero, {"", "0"}.union(*top)), 0)
    known = defaultdict(count(len(zeros)).__next__, zeros)
    sizes, columns, codes = array("i"), array("i"), array("i")

    def narrow_rows() -> Iterator[list[str]]:
        for line, row in enumerate(chain(top, lines)):
            if any(row[width:]):
                raise ReadError(
                    f"Line {line + 1:,} has {len(row):,} cells where others have {width:,}. Put "
                    "quotes around a label that holds the separator.",
                    (line, 0),
                )
            cells = list(row[:width])
            narrow = [cells[k] for k in kept if k < len(cells)]
            for k in kept[: len(narrow)]:
                cells[k] = ""
            own = np.fromiter(map(known.__getitem__, cells), np.int32, len(cells))
            stored = np.flatnonzero(own).astype(np.int32)
            sizes.append(len(stored))
            columns.frombytes(stored.tobytes())
            codes.frombytes(own[stored].tobytes())
            limits.check_sparse_table((line, width), len(codes))
            yield [*narrow[:folded], "0", *narrow[folded:]] if len(row) > folded else narrow

    grid = grid_from_rows(narrow_rows())
    at = np.arange(len(sizes), dtype=np.int32).repeat(sizes)
    texts = {text: code for code, text in enumerate(grid.texts)}
    recode = np.zeros(len(known), np.int32)
    for text, code in known.items():
        recode[code] = texts.setdefault(tidy(text), len(texts)) if code else 0
    cells = at, np.frombuffer(columns, np.int32), recode[np.frombuffer(codes, np.int32)]
    grid = replace(grid, texts=list(texts), separator=separator, ends_mid_line=True)
    positions = np.insert(kept, folded, folded)
    return WideText(_with_sums(grid, folded, cells), positions, folded, others, cells, top)


def _corrected(rows: Iterable[Sequence[str]], given: ReadOptions) -> Iterator[Sequence[str]]:
    changes: defaultdict[int, dict[int, str]] = defaultdict(dict)
    for line, column, text in given.corrections:
        changes[line][column] = text
    for line, row in enumerate(rows):
        yield [changes[line].get(k, x) for k, x in enumerate(row)] if line in changes else row


def _kept_columns(top: list[Sequence[str]], width: int, given: ReadOptions) -> Array:
    is_kept = np.zeros(width, bool)
    at_an_end = min(_KEPT_AT_AN_END, width // 3)
    is_kept[:at_an_end] = is_kept[width - at_an_end :] = True
    body = [row for row in top if len(row) == width][2:]
    is_kept[[k for k, cells in enumerate(zip(*body, strict=True)) if _are_words(cells)]] = True
    chosen = {key for key, role in given.column_roles.items() if role != "count"}
    is_kept[
        [int(x) - 1 for x in chosen if x.isdecimal() and len(x) < 8 and 0 < int(x) <= width]
    ] = True
    for row in top if chosen else ():
        # R leaves out the corner of its header.
        is_kept[
            [
                k + (len(row) == width - 1)
                for k, x in enumerate(row[:width])
                if x in chosen and not x.isdecimal()
            ]
        ] = True
    if is_kept.all():
        raise ReadError("No column of this table is left to be counted.")
    return is_kept


def _are_words(cells: Sequence[str]) -> bool:
    """A lone word among numbers is a slip, to be refused by its place."""
    said = {x for x in set(cells) if not is_zero(x) and not means_no_answer(x.strip())}
    texts = {x for x in said if not is_number(x.strip())}
    return bool(texts) and 2 * sum(x in texts for x in cells) > sum(map(bool, cells))


def _with_sums(grid: Grid, folded: int, cells: tuple[Array, Array, Array]) -> Grid:
    """A line whose other cells are mostly words, as a header's are, gets a word."""
    lines, _, codes = cells
    values = parse_numbers(grid).either(codes)
    height, is_word = len(grid.codes), np.isnan(values)
    sums = np.bincount(lines, np.where(is_word, 0, values), height)
    is_worded = 2 * np.bincount(lines, is_word, height) > 2 + np.bincount(lines, minlength=height)
    known = {text: code for code, text in enumerate(grid.texts)}
    is_row = (sums != 0) | (np.count_nonzero(grid.codes, axis=1) > 2)
    for line in np.flatnonzero(grid.lengths > folded).tolist():
        text = "others" if is_worded[line] else f"{sums[line]:.15g}" if is_row[line] else ""
        grid.codes[line, folded] = known.setdefault(text, len(known))
    return replace(grid, texts=list(known))
