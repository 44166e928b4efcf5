"""Reads a file of annotations: a column of labels, and a column for each fact about them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ca_core import InputError
from ca_core.data.annotations import Annotation
from ca_core.types import Array, Labels
from ca_io.build.annotating import annotation
from ca_io.cells import words
from ca_io.cells.grid import Grid, tidy
from ca_io.cells.labels import distinct
from ca_io.errors import ReadError
from ca_io.formats.compressed import is_compressed
from ca_io.formats.content import Content
from ca_io.formats.decoding import decode
from ca_io.formats.signatures import detect_format
from ca_io.formats.sources import open_source
from ca_io.log import ReadLog
from ca_io.options import Decimal, Overrides, ReadOptions
from ca_io.roles.block import Block, find_block

if TYPE_CHECKING:
    import pandas as pd

_MOST_FACTS = 1_000
# The labels may follow row numbers, or a code.
_LABEL_COLUMNS = 4
_LEFT_OUT = ("ignored", "total", "statistic")


class Place(NamedTuple):
    """The 0-based raw lines and columns that a sheet was read from, its columns in their order."""

    header: tuple[int, ...] = ()
    lines: Sequence[int] = ()
    columns: Sequence[int] = ()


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
    place: Place = field(default_factory=Place)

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
                grid, given, _after(opening), sheet if len(source.sheets) > 1 else ""
            )
        except ReadError as error:
            problem = error
    if not found:
        raise problem
    return found


def plain_text(data: Content, options: ReadOptions, name: str) -> str | None:
    """The text of a file whose every cell is one stretch of it. None for any other file."""
    if options.corrections or not isinstance(data, bytes):
        return None
    if is_compressed(data) or detect_format(data, name) != "text":
        return None
    text = decode(data, options, ReadLog(), name)
    # A console's table may have colour codes, and headings over several lines.
    return None if "\x1b" in text or "  " in text else text


def _after(log: ReadLog) -> ReadLog:
    """Each sheet has the notes so far, and then its own."""
    return ReadLog(notes=list(log.notes))


def _both_ways(
    grid: Grid | ReadError, given: Overrides, log: ReadLog, sheet: str
) -> Iterator[FactSheet]:
    if isinstance(grid, ReadError):
        raise grid
    # One heading after a blank corner would be taken for a title.
    if given.header_row is None and (grid.codes[:1] > 0).tolist() == [[False, True]]:
        given = given.model_copy(update={"header_row": 1})
    block = find_block(grid.corrected(given.corrections), given, log)
    roles = {k: given.column_roles.get(str(k + 1)) for k in block.columns.tolist()}
    keys = [k for k, role in roles.items() if role == "label"][:1]
    columns = keys + [k for k, role in roles.items() if k not in keys and role not in _LEFT_OUT]
    if len(columns) < 2:
        return
    lines, codes = block.lines, block.grid.codes
    labels = codes[lines, columns[0]]
    if len(lines) > 2 and _is_about_headings(block.grid.texts[labels[0]]) and labels[1:].all():
        lines = lines[1:]
    place = Place(block.header, lines.tolist(), columns)
    upright = _upright(block, place, given.decimal, _after(log), sheet)
    # A column that the user calls a fact holds no labels, and only one that is chosen does.
    spelt = [
        ("",) * len(x) if roles[k] == "annotation" else x
        for k, x in zip(columns, upright.spelt, strict=False)
    ]
    yield replace(upright, spelt=tuple(spelt[:1] if keys else spelt))
    if block.header and len(lines) <= _MOST_FACTS and len(columns) > 2 and not keys:
        cells = codes[np.ix_(lines, columns)]
        facts = (text or "no heading" for text in block.grid.spell(cells[:, 0]))
        turned = np.vstack([block.heads[-1:, columns], cells])[:, 1:]
        names = [upright.headings[0], *facts]
        found = _sheet(block, names, turned, given.decimal, _after(log), sheet, is_turned=True)
        yield replace(found, place=place)


def _upright(
    block: Block, place: Place, decimal: Decimal | None, log: ReadLog, sheet: str
) -> FactSheet:
    columns = place.columns[: _MOST_FACTS + 1]
    if len(columns) < len(place.columns):
        log.note(
            f"Only the first {_MOST_FACTS:,} of its {len(place.columns) - 1:,} facts were read, "
            "which is the limit. To use later ones, leave out some of the first."
        )
    names = [block.name(k) or f"column {k + 1}" for k in columns]
    cells = block.grid.codes[np.ix_(place.lines, columns)]
    found = _sheet(block, names, np.ascontiguousarray(cells.T), decimal, log, sheet)
    return replace(found, place=place._replace(columns=columns))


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
