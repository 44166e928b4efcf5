"""A result table as a journal sets it: the text of every cell, for Word and for LaTeX."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np

from ca_io.letter_case import upper_first
from ca_io.writer.result_table import Format, ResultTable, plain_lines
from ca_study.findings.prose import with_others

# Widths are estimated in ems of a serif font.
GAP = 1.2  # between columns
INDENT = 1.0  # of the lines under a section's heading
_WIDEST_WORD, _NARROW_TEXT, _NARROW_HEADING = 14.0, 6.5, 5.0
_SYMBOL = re.compile(r"(p|n|r|df|cos²?|pseudo-F)\b")


class Column(NamedTuple):
    heading: str
    span: str = ""
    is_text: bool = True


class Line(NamedTuple):
    """A section's line has one cell, which runs across the table."""

    cells: tuple[str, ...]
    kind: Literal["plain", "indented", "section", "total"] = "plain"
    bold: frozenset[int] = frozenset()


class JournalTable(NamedTuple):
    """The first column holds the lines' labels."""

    title: str
    columns: tuple[Column, ...]
    lines: tuple[Line, ...]
    note: str

    @property
    def spans(self) -> list[tuple[str, int]]:
        """Each spanning heading with its number of columns; none if no column has one."""
        spans = [x.span for x in self.columns]
        return [(text, len(list(run))) for text, run in groupby(spans)] if any(spans) else []

    def cells(self, column: int) -> list[str]:
        return [line.cells[column] for line in self.lines if line.kind != "section"]


def journal_table(table: ResultTable) -> JournalTable:
    formats = _printed_formats(table)
    labels = table.printed_index or [_label(x) for x in table.index]
    lines, kind = [], Line(()).kind
    for k, (label, values) in enumerate(zip(labels, plain_lines(table), strict=True)):
        if k in table.sections:
            lines += [Line((table.sections[k],), "section")] if table.sections[k] else []
            kind = "indented" if table.sections[k] else "plain"
        cells = (_cell(shown, x) for shown, x in zip(formats, values, strict=True))
        bold = frozenset(j + 1 for j in range(len(values)) if (k, j) in table.bold)
        lines.append(Line((label, *cells), "total" if k in table.totals else kind, bold))
    return JournalTable(table.title, tuple(_columns(table)), tuple(lines), _note(table))


def _label(label: object) -> str:
    return Format("mixed").show(label) if isinstance(label, float) else str(label)


def _cell(shown: Format, value: object) -> str:
    """The heading carries the percent sign."""
    text = shown.show(value)
    return text.removesuffix("%") if shown.kind == "percent" else text


def _is_all_percent(table: ResultTable) -> bool:
    """Where the headings are the user's labels, the note gives the unit once."""
    return bool(table.column_points) and all(x.kind == "percent" for x in table.formats)


def _note(table: ResultTable) -> str:
    return (
        f"{'Values are percentages. ' * _is_all_percent(table)}{with_others(table.caption)}".strip()
    )


def _columns(table: ResultTable) -> Iterator[Column]:
    yield Column(_capitalised(table.index_name))
    spans = [*map(_capitalised, table.spans)] or [""] * len(table.columns)
    headings = table.printed_headings or table.headings
    if not table.column_points:
        headings = [*map(_capitalised, headings)]
    for heading, span, shown in zip(headings, spans, table.formats, strict=True):
        if shown.kind == "percent" and "%" not in heading + span and not _is_all_percent(table):
            under = (x for x, own in zip(table.formats, spans, strict=True) if own == span)
            if span and all(x.kind == "percent" for x in under):
                yield Column(heading, f"{span} (%)", False)
            else:
                yield Column(f"{heading} (%)", span, False)
        else:
            yield Column(heading, span, shown.kind == "text")


def _capitalised(heading: str) -> str:
    """Symbols, Greek letters and names such as pH keep their case."""
    if re.match(r"[a-z][a-z]", heading) and not _SYMBOL.match(heading):
        return upper_first(heading)
    return heading


def _printed_formats(table: ResultTable) -> list[Format]:
    """Three digits of the largest number. Columns that shared their decimals still do."""
    largest: dict[Format, float] = {}
    for k, shown in enumerate(table.formats):
        if shown.kind == "number":
            sizes = np.abs(table.data[:, k].astype(float))
            largest[shown] = sizes[np.isfinite(sizes)].max(initial=largest.get(shown, 0.0))

    def printed(shown: Format) -> Format:
        most = {"percent": 1, "p": 3}.get(shown.kind, shown.decimals)
        if largest.get(shown):
            most = max(2 - int(np.floor(np.log10(largest[shown]))), 2)
        return shown._replace(decimals=min(shown.decimals, most))

    return [*map(printed, table.formats)]


def width_of(text: str) -> float:
    """A little more than Times takes, so that a word is seldom broken."""
    return sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if unicodedata.combining(letter):
        return 0.0
    if letter in " .,:;!'’()[]ijltfr-/I":
        return 0.33
    if unicodedata.east_asian_width(letter) in "WF" or letter in "MW—":
        return 1.0
    return 0.78 if letter.isupper() or letter in "mw%" else 0.51 if letter.isascii() else 0.6


def _width_range(table: JournalTable, k: int) -> tuple[float, float]:
    """The least that a column can do with, and what it takes with nothing wrapped."""
    column, cells = table.columns[k], table.cells(k)
    indent = INDENT * (k == 0 and any(line.kind == "indented" for line in table.lines))
    body, heading = max(map(width_of, cells), default=0) + indent, width_of(column.heading)
    words = [*column.heading.split(), *(x for cell in cells for x in cell.split())]
    longest_word = min(max(map(width_of, words), default=0) + indent, _WIDEST_WORD)
    least = max(
        longest_word,
        min(body, _NARROW_TEXT) if column.is_text else body,
        min(heading, max(_NARROW_HEADING, min(heading / 4, _WIDEST_WORD))),
    )
    if column.span:
        sharing = sum(x.span == column.span for x in table.columns)
        least = max(least, min(width_of(column.span), _WIDEST_WORD) / sharing - GAP / 2)
    return least + GAP, max(least, body, heading if column.is_text else 0) + GAP


def column_widths(table: JournalTable, room: float) -> list[float]:
    """Their natural widths if those fit, and else narrower ones that wrap their text."""
    least, most = np.array([_width_range(table, k) for k in range(len(table.columns))]).T
    if most.sum() <= room:
        return most.tolist()
    if least.sum() >= room:
        return (least * room / least.sum()).tolist()
    return (least + (most - least) * (room - least.sum()) / (most - least).sum()).tolist()


def height_of(table: JournalTable, widths: Sequence[float]) -> float:
    """Of its body, in lines of print."""
    return sum(
        1.5
        if line.kind == "section"
        else max(1 + width_of(x) // width for x, width in zip(line.cells, widths, strict=True))
        for line in table.lines
    )


def parts_of(table: JournalTable, room: float) -> list[JournalTable]:
    """A table too wide for the room, as blocks of columns that each repeat the labels."""
    widths = [_width_range(table, k)[0] for k in range(len(table.columns))]
    room -= widths[0]
    units: list[list[int]] = []  # columns under one span stay together, if they can
    for span, run in groupby(range(1, len(widths)), lambda k: table.columns[k].span):
        own = list(run)
        units += [own] if span and sum(widths[k] for k in own) <= room else [[k] for k in own]
    blocks = _blocks(units, widths, room)
    # As even as that many blocks can be, so that the last is not one stray column.
    for limit in np.linspace(sum(widths[1:]) / len(blocks), room, 10):
        if len(even := _blocks(units, widths, limit)) == len(blocks):
            blocks = even
            break
    return [_with_columns(table, [0, *block]) for block in blocks]


def _blocks(units: Sequence[list[int]], widths: Sequence[float], room: float) -> list[list[int]]:
    blocks: list[list[int]] = [[]]
    for unit in units:
        if blocks[-1] and sum(widths[k] for k in blocks[-1] + unit) > room + 1e-9:
            blocks.append([])
        blocks[-1] += unit
    return blocks


def _with_columns(table: JournalTable, kept: Sequence[int]) -> JournalTable:
    def cut(line: Line) -> Line:
        bold = frozenset(place for place, k in enumerate(kept) if k in line.bold)
        return Line(tuple(line.cells[k] for k in kept), line.kind, bold)

    return table._replace(
        columns=tuple(table.columns[k] for k in kept),
        lines=tuple(x if x.kind == "section" else cut(x) for x in table.lines),
    )
