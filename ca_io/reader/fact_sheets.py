"""Reads a file of annotations: a column of labels, and a column for each fact about them."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ca_core import InputError
from ca_core.data.annotations import Annotation
from ca_core.types import Array, Labels
from ca_io.build.annotating import annotation
from ca_io.cells import words
from ca_io.cells.grid import Grid, tidy
from ca_io.cells.labels import distinct
from ca_io.errors import ReadError
from ca_io.formats.content import Content
from ca_io.formats.sources import open_source
from ca_io.log import ReadLog
from ca_io.options import Decimal, Overrides, ReadOptions
from ca_io.roles.block import Block, find_block

if TYPE_CHECKING:
    import pandas as pd

_MOST_FACTS = 1_000
# The labels may follow row numbers, or a code.
_LABEL_COLUMNS = 4


@dataclass(frozen=True, eq=False)
class FactSheet:
    """Columns under their headings. Which of the first ones holds the labels is not yet known.

    `spelt` has those first columns as they were written. `is_turned` says that the facts ran along
    the file's lines.
    """

    columns: tuple[Annotation, ...]
    spelt: tuple[Labels, ...]
    sheet: str = ""
    notes: tuple[str, ...] = ()
    is_turned: bool = False

    @cached_property
    def headings(self) -> Labels:
        return tuple(column.name for column in self.columns)

    @property
    def describes(self) -> bool:
        """Whether it holds what no table of counts would: words, measurements or negatives."""
        return any(
            not column.is_numeric
            or words.DESCRIPTOR.search(words.wording(column.name))
            or np.less(column.values, 0).any()
            for column in self.columns[1:]
        )


def fact_sheets(data: Content, options: ReadOptions, name: str) -> list[FactSheet]:
    """Each sheet as it stands, and turned. Raises ReadError if none has a header and a line."""
    # A letter after a number, or an x, is a fact like any other.
    given = Overrides.of(options).model_copy(update={"marks": "keep"})
    opening = ReadLog()
    source = open_source(data, given, opening, name)
    found: list[FactSheet] = []
    problem = ReadError("It needs a column of labels, and at least one more with a heading.")
    for sheet, grid in source.grids.items():
        try:
            found += _both_ways(
                grid, given, deepcopy(opening), sheet if len(source.sheets) > 1 else ""
            )
        except ReadError as error:
            problem = error
    if not found:
        raise problem
    return found


def _both_ways(
    grid: Grid | ReadError, given: Overrides, log: ReadLog, sheet: str
) -> Iterator[FactSheet]:
    if isinstance(grid, ReadError):
        raise grid
    # One heading after a blank corner would be taken for a title.
    if given.header_row is None and (grid.codes[:1] > 0).tolist() == [[False, True]]:
        given = given.model_copy(update={"header_row": 1})
    block = find_block(grid, given, log)
    heads = block.heads[-1:, block.columns]
    cells = block.grid.codes[np.ix_(block.lines, block.columns)]
    if len(cells) > 2 and _is_about_headings(grid.texts[cells[0, 0]]) and cells[1:, 0].all():
        cells = cells[1:]
    names = [block.name(k) or f"column {k + 1}" for k in block.columns.tolist()]
    if 1 < len(names) <= _MOST_FACTS:
        yield _sheet(block, names, cells.T, given.decimal, deepcopy(log), sheet)
    if len(heads) and len(cells) < _MOST_FACTS and len(names) > 2:
        names = [names[0], *(text or "no heading" for text in block.grid.spell(cells[:, 0]))]
        lines = np.vstack([heads, cells])[:, 1:]
        yield _sheet(block, names, lines, given.decimal, deepcopy(log), sheet, is_turned=True)


def _is_about_headings(label: str) -> bool:
    """A line of units has no label, and QIIME writes one of types."""
    return label in ("", "#q2:types")


def _sheet(
    block: Block,
    names: list[str],
    columns: Array,
    decimal: Decimal | None,
    log: ReadLog,
    sheet: str,
    *,
    is_turned: bool = False,
) -> FactSheet:
    facts = tuple(
        annotation(block, name, codes, decimal, log)
        for name, codes in zip(distinct(names), columns, strict=True)
    )
    spelt = tuple(tuple(block.grid.spell(x)) for x in columns[: 1 if is_turned else _LABEL_COLUMNS])
    return FactSheet(facts, spelt, sheet, tuple(note.text for note in log.notes), is_turned)


def frame_sheet(frame: "pd.DataFrame") -> FactSheet:
    """The labels are in the index or, if that only numbers the lines, in a first column."""
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"Annotations are a file or a DataFrame, not {type(frame).__name__}.")
    columns = [column for _, column in frame.items()]
    if (
        not isinstance(frame.index, pd.RangeIndex)
        or frame.index.name
        or frame.index.start
        or not columns
    ):
        columns.insert(0, frame.index.to_series(name=frame.index.name or "index"))

    def spelt(column: "pd.Series[Any]") -> Labels:
        pairs = zip(column, column.isna(), strict=True)
        return tuple("" if is_blank else tidy(str(value)) for value, is_blank in pairs)

    def values(column: "pd.Series[Any]") -> Array | Labels:
        if column.dtype.kind in "iuf":
            numbers = column.to_numpy(float, na_value=np.nan)
            return np.where(np.isfinite(numbers), numbers, np.nan)
        return spelt(column)

    names = distinct([tidy(str(column.name)) for column in columns])
    facts = tuple(Annotation(x, values(column)) for x, column in zip(names, columns, strict=True))
    return FactSheet(facts, tuple(map(spelt, columns[:_LABEL_COLUMNS])))
