"""A large grid, put together from parts that each number their own texts."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ca_core.types import Array
from ca_io.cells.grid import Coder, Grid, tidy, tidy_texts


class Patch(NamedTuple):
    """A rectangle of cells, as codes into its own tidy `texts`, with a row for each column."""

    line: int
    column: int
    texts: Sequence[str]
    codes: Array


class CodedColumn(NamedTuple):
    """A column of a file that has types. `order` lists its categories, if it has an own order."""

    name: str
    texts: list[str]
    codes: Array
    numbers: Sequence[int] = ()  # the positions of the texts that it holds as numbers
    order: Sequence[str] = ()
    is_ordinal: bool = False
    question: str = ""


class Patchwork:
    """Keeps each patch in the smallest type, until the size of the grid is known."""

    def __init__(self) -> None:
        self._coder = Coder()
        self._patches: list[tuple[int, int, Array, Array]] = []

    def add(self, patch: Patch) -> Array:
        """Returns provisional codes of its texts, which `finish` can translate."""
        given = self._coder.code(patch.texts)
        small = patch.codes.astype(np.min_scalar_type(len(patch.texts)), copy=False)
        self._patches.append((patch.line, patch.column, given, small))
        return given

    def finish(self, lengths: Array, numbers: Iterable[Array] = ()) -> Grid:
        """The grid lies column by column in memory, as the rules go through it so."""
        texts, merged = self._coder.finish()
        codes = np.zeros((lengths.max(initial=0), len(lengths)), np.int32)
        while self._patches:
            line, column, given, small = self._patches.pop()
            width, height = small.shape
            codes[column : column + width, line : line + height] = merged[given].take(small)
        stored = merged[np.concatenate([np.zeros(0, np.int32), *numbers])]
        return Grid(codes.T, texts, lengths, stored)


def grid_from_columns(columns: Iterable[CodedColumn]) -> Grid:
    """With their names as the first line."""
    patchwork, numbers, orders, questions, ordinal = Patchwork(), [], {}, {}, set()
    lines = width = 0
    for position, column in enumerate(columns):
        texts, recode = tidy_texts(column.texts)
        codes = column.codes if len(texts) == len(column.texts) else recode[column.codes]
        patchwork.add(Patch(0, position, [tidy(column.name)], np.zeros((1, 1), np.uint8)))
        given = patchwork.add(Patch(1, position, texts, codes[None]))
        numbers.append(given[recode[np.asarray(column.numbers, int)]])
        if column.order:
            orders[position] = list(map(tidy, column.order))
        if column.question:
            questions[position] = tidy(column.question)
        if column.is_ordinal:
            ordinal.add(position)
        lines, width = 1 + len(codes), position + 1
    grid = patchwork.finish(np.full(lines, width, np.int32), numbers)
    return replace(grid, orders=orders, named=True, questions=questions, ordinal=frozenset(ordinal))
