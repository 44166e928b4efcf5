"""Scan an xlsx sheet for what the compiled reader does not tell.

Writers differ in their namespace prefixes, quotes and order of attributes, and may leave out the
positions of rows and cells. An XML parser would take ten times as long on a large sheet.
"""

import html
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from ca_io import limits

Cell = tuple[int, int]

_PREFIX = rb"(?:[\w.-]{1,40}:)?"
_SHEET = re.compile(rb"<%sworksheet[\s>]" % _PREFIX)
_ROW = re.compile(rb"<%srow(?=[\s>/])" % _PREFIX)
_CELL = re.compile(rb"<%sc(?=[\s>/])" % _PREFIX)
_COLUMNS = re.compile(rb"<%scol(\s[^<>]*)>" % _PREFIX)
_ATTRIBUTE = re.compile(rb"""\s(\w+)\s*=\s*["']([^"']*)""")
# A cell that closes itself has only a style, and takes no room in the grid.
_FILLED_CELL = re.compile(
    rb"""<%sc\s(?:[^<>]{0,80}?\s)??r=["']([A-Z]{1,3})([1-9]\d{0,8})["'][^<>/]{0,80}>(?!</)"""
    % _PREFIX
)
_REFERENCE = re.compile(rb"([A-Z]{1,3})\d+")
_FORMULA = re.compile(rb"<%sf(?:\s[^<>]*)?(?:/>|(?<!/)>([^<]*))" % _PREFIX)
_VALUE = re.compile(rb"<%s(?:v|is)(?:\s[^<>]*)?(?:/>|(?<!/)>([^<]*))" % _PREFIX)
_SIGNS_OF_TROUBLE = (b"<f", b":f>", b":f ", b":f/", b'"e"', b"'e'")
_LONGEST_ROW = 32 * limits.MEGABYTE
_LONGEST_FORMULA = 40
_MOST_COLUMNS = 16_384


@dataclass
class SheetScan:
    """Positions count from 0. Cells come with the text to show for them.

    `unsaved` are the formulas with no result. `zeros` are those whose result is 0, which is also
    what some programs write in place of one. `results` counts the other formulas.
    """

    size: tuple[int, int] = (0, 0)
    errors: dict[Cell, str] = field(default_factory=dict)
    unsaved: dict[Cell, str] = field(default_factory=dict)
    zeros: dict[Cell, str] = field(default_factory=dict)
    results: int = 0
    hidden_lines: list[int] = field(default_factory=list)
    hidden_columns: set[int] = field(default_factory=set)


def is_sheet(start: bytes) -> bool:
    return bool(_SHEET.search(start[:4096]))


def scan_sheet(chunks: Iterable[bytes]) -> SheetScan:
    scan, line, lines, letters = SheetScan(), -1, 0, {b""}
    for before, rows in _rows(chunks):
        _find_hidden_columns(before, scan)
        if cells := _FILLED_CELL.findall(b"".join(rows)):
            letters.update(column for column, _ in cells)
            lines = max(lines, int(cells[-1][1]))
        for row in rows:
            own = _attributes(row)
            line = int(own[b"r"]) - 1 if b"r" in own else line + 1
            if _is_hidden(own, b"ht"):
                scan.hidden_lines.append(line)
            if _may_lack_value(row):
                _scan_row(row, line, scan)
    scan.size = lines, max(map(_column_number, letters))
    return scan


def _rows(chunks: Iterable[bytes]) -> Iterator[tuple[bytes, list[bytes]]]:
    """Batches of whole rows, each from its attributes on, with what stands before the first."""
    rest = b""
    for chunk in chunks:
        before, *rows = _ROW.split(rest + chunk)
        rest = b"<row" + rows.pop() if rows else before
        if len(rest) > _LONGEST_ROW:
            raise ValueError("No row is this long.")
        if rest is not before:
            yield before, rows
    before, *rows = _ROW.split(rest)
    yield before, rows


def _attributes(element: bytes) -> dict[bytes, bytes]:
    return dict(_ATTRIBUTE.findall(element.partition(b">")[0]))


def _is_hidden(attributes: dict[bytes, bytes], size: bytes) -> bool:
    return attributes.get(b"hidden") in (b"1", b"true") or attributes.get(size) in (b"0", b"0.0")


def _find_hidden_columns(text: bytes, scan: SheetScan) -> None:
    for element in _COLUMNS.findall(text)[:_MOST_COLUMNS]:
        own = _attributes(element)
        if _is_hidden(own, b"width"):
            first = max(1, int(own.get(b"min", 1)))
            last = min(int(own.get(b"max", first)), _MOST_COLUMNS)
            scan.hidden_columns.update(range(first - 1, last))


def _may_lack_value(text: bytes) -> bool:
    return any(map(text.__contains__, _SIGNS_OF_TROUBLE))


def _scan_row(row: bytes, line: int, scan: SheetScan) -> None:
    column = -1
    for cell in _CELL.split(row)[1:]:
        own = _attributes(cell)
        reference = _REFERENCE.fullmatch(own.get(b"r", b""))
        column = _column_number(reference[1]) - 1 if reference else column + 1
        kind, formula = own.get(b"t"), _FORMULA.search(cell)
        if kind != b"e" and not formula:
            continue
        value = _VALUE.search(cell)
        result = (value[1] or b"").strip() if value else b""
        if kind == b"e" and (result or not formula):
            scan.errors[line, column] = _text(result) or "#N/A"
        elif formula and not result and not (value and kind in (b"str", b"inlineStr")):
            scan.unsaved[line, column] = f"={_text(formula[1]) or '…'}"
        elif formula and result in (b"0", b"0.0") and kind in (None, b"n"):
            scan.zeros[line, column] = f"={_text(formula[1]) or '…'}"
        else:
            scan.results += bool(result)


def _text(written: bytes | None) -> str:
    text = html.unescape((written or b"").decode(errors="replace"))
    return text if len(text) <= _LONGEST_FORMULA else f"{text[:_LONGEST_FORMULA]}…"


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number
