"""The raw cells of a file, whatever its format."""

import re
import unicodedata
from array import array
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, compress, count, islice
from typing import NamedTuple

import numpy as np

from ca_core.types import Array
from ca_io import limits
from ca_io.errors import ReadError, place
from ca_io.verdicts import Axis

_INVISIBLE = re.compile(
    r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\x7f\u200b\u200e\u200f\ufeff\ud800-\udfff\ufffe\uffff]"
)
_FORMULA_TEXT = re.compile(r'="([^"]*)"')
_WIDE_NUMBER = re.compile("[０-９．，％－]+")
_BATCH_CELLS = 50_000
_MOST_REMEMBERED, _SEEN_AGAIN = 40_000, 0.02


class Hidden(NamedTuple):
    """Raw lines or columns that the file's own program does not show. `why` follows "that"."""

    axis: Axis
    positions: Array
    why: str


class ResponseSet(NamedTuple):
    """A tick-all question. `ticks` has the text of a tick by column, empty if nobody made one."""

    name: str
    text: str
    ticks: Mapping[int, str]


@dataclass(frozen=True)
class Grid:
    """Cells as codes into `texts`, so that each distinct text is stored and parsed once.

    Code 0 is the blank. `lengths` gives the cells written on each line, and `stored` the codes
    that the file holds as numbers, on which the decimal mark has no bearing. `orders` gives a
    column's own order of categories, where it has one. `named` says that the first line is known
    to hold the column names, and `ends_mid_line` that the text lacks its last line end.
    `quoted_line` is a line that has every cell in quotes, above one that has not.
    `questions` are the texts that a statistics file keeps for its columns, and `weight` is the
    column that it was saved weighted by. `ordinal` has the columns that the file says are ordered.
    `hidden` and `response_sets` are as the file declares them, and `remarks` become notes.
    Only text has a `separator`.
    """

    codes: Array
    texts: Sequence[str]
    lengths: Array
    stored: Array = field(default_factory=lambda: np.zeros(0, dtype=int))
    orders: Mapping[int, Sequence[str]] = field(default_factory=dict)
    named: bool = False
    ends_mid_line: bool = False
    quoted_line: int | None = None
    questions: Mapping[int, str] = field(default_factory=dict)
    weight: int | None = None
    ordinal: frozenset[int] = frozenset()
    separator: str = ""
    hidden: tuple[Hidden, ...] = ()
    response_sets: tuple[ResponseSet, ...] = ()
    remarks: tuple[str, ...] = ()

    def text(self, line: int, column: int) -> str:
        return self.texts[self.codes[line, column]]

    def spell(self, codes: Array) -> list[str]:
        return [self.texts[code] for code in codes.tolist()]

    def corrected(self, corrections: Sequence[tuple[int, int, str]]) -> "Grid":
        if not corrections:
            return self
        codes, lengths = self.codes.copy(), self.lengths.copy()
        known = {text: code for code, text in enumerate(self.texts)}
        for line, column, text in corrections:
            if line >= codes.shape[0] or column >= codes.shape[1]:
                raise ReadError(
                    f"The correction at {place(line, column)} lies outside the file's "
                    f"{codes.shape[0]:,} lines and {codes.shape[1]:,} columns. Remove it."
                )
            codes[line, column] = known.setdefault(tidy(text), len(known))
            lengths[line] = max(lengths[line], column + 1)
        return replace(self, codes=codes, texts=list(known), lengths=lengths)


def tidy(text: str) -> str:
    """Remove the differences that a person cannot see in a cell."""
    text = text.lstrip(" ")
    if formula := _FORMULA_TEXT.fullmatch(text):
        text = formula[1]
    if _WIDE_NUMBER.fullmatch(text):
        text = unicodedata.normalize("NFKC", text)
    visible = unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).strip()
    plain = " ".join(visible.split())
    if plain == visible:
        return plain
    respaced = _Respaced(plain)
    respaced.written = visible
    return respaced


class _Respaced(str):
    """A cell on one line. As a label that is all of it, but a document needs its paragraphs."""

    written: str


def as_written(text: str) -> str:
    """A tidied cell with its own line breaks and spacing."""
    return text.written if isinstance(text, _Respaced) else text


def tidy_texts(texts: list[str]) -> tuple[list[str], Array]:
    """Tidy distinct texts, merging those that become equal; also give each one's new code."""
    if all(_are_tidy(texts[k : k + _BATCH_CELLS]) for k in range(0, len(texts), _BATCH_CELLS)):
        return texts, np.arange(len(texts), dtype=np.int32)
    known: defaultdict[str, int] = defaultdict(count().__next__)
    plain = (text if text.isascii() and text.isalnum() else tidy(text) for text in texts)
    codes = np.fromiter(map(known.__getitem__, plain), np.int32, len(texts))
    return list(known), codes


def _are_tidy(texts: list[str]) -> bool:
    joined = f"|{'|'.join(texts)}|"
    return (
        joined.isprintable()
        and not any(mark in joined for mark in ("| ", " |", "  ", '="'))
        and (joined.isascii() or not _WIDE_NUMBER.search(joined))
        and unicodedata.is_normalized("NFC", joined)
    )


class Coder:
    """Numbers the distinct texts of cells.

    A dictionary of a million labels takes more memory than the labels do. While texts keep
    being new, it is emptied now and then, and those that got two codes are merged at the end.
    """

    def __init__(self) -> None:
        self._known: defaultdict[str, int] = defaultdict(count(1).__next__, {"": 0})
        self._texts: list[str] = []
        self._hashes: list[Array] = []
        self._keeps_all = False

    def code(self, texts: Iterable[str]) -> Array:
        if len(self._known) > _MOST_REMEMBERED and not self._keeps_all:
            self._forget()
            if len(self._hashes) > 1:
                self._keeps_all = np.isin(self._hashes[-1], self._hashes[-2]).mean() > _SEEN_AGAIN
        limits.check_texts(len(self._texts) + len(self._known))
        return np.fromiter(map(self._known.__getitem__, texts), np.int32)

    def _forget(self) -> None:
        self._texts += self._known
        self._hashes.append(np.fromiter(map(hash, self._known), np.int64, len(self._known)))
        self._known.clear()

    def finish(self) -> tuple[list[str], Array]:
        """The distinct texts, and for each code that was given out its place among them."""
        self._forget()
        texts, ordered = self._texts, np.concatenate(self._hashes)
        ordered.sort()
        repeated = np.unique(ordered[1:][ordered[1:] == ordered[:-1]])
        del ordered
        same_as, is_first = np.arange(len(texts), dtype=np.int32), np.ones(len(texts), bool)
        first: dict[str, int] = {}
        start = 0
        for hashes in self._hashes if len(repeated) else ():
            for code in (start + np.flatnonzero(np.isin(hashes, repeated))).tolist():
                same_as[code] = first.setdefault(texts[code], code)
                is_first[code] = same_as[code] == code
            start += len(hashes)
        self._texts, self._hashes = [], []
        places = np.cumsum(is_first, dtype=np.int32)
        places -= 1
        return list(compress(texts, is_first)), places[same_as]


def grid_from_rows(rows: Iterable[Sequence[str]]) -> Grid:
    """Gather rows a batch at a time, so that a limit stops the reading early."""
    coder, cells, lengths = Coder(), array("i"), array("i")
    lines = written = width = 0
    remaining = iter(rows)
    while batch := list(islice(remaining, 1 + min(500, lines, _BATCH_CELLS // (1 + width)))):
        sizes = np.fromiter(map(len, batch), np.int32, len(batch))
        lines += len(batch)
        written += int(np.count_nonzero(sizes))
        width = max(width, int(sizes.max()))
        limits.check_spread(lines, written, width)
        cells.frombytes(coder.code(chain.from_iterable(batch)).tobytes())
        lengths.frombytes(sizes.tobytes())
    texts, merged = coder.finish()
    texts, recode = tidy_texts(texts)
    flat, sizes = np.frombuffer(cells, np.int32), np.frombuffer(lengths, np.int32)
    recode = recode[merged]
    for start in range(0, len(flat), _BATCH_CELLS):
        flat[start : start + _BATCH_CELLS] = recode[flat[start : start + _BATCH_CELLS]]
    if len(flat) == lines * width:
        return Grid(flat.reshape(lines, width), texts, sizes)
    codes = np.zeros((lines, width), np.int32)
    codes[np.arange(width) < sizes[:, None]] = flat
    return Grid(codes, texts, sizes)
