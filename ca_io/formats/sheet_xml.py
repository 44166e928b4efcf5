"""Scan an xlsx sheet for what the compiled reader does not tell.

Writers differ in their namespace prefixes, quotes and order of attributes, and may leave out the
positions of rows and cells. An XML parser would take ten times as long on a large sheet.
"""

import html
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import compress, count

from ca_io import limits

Cell = tuple[int, int]

_SHEET = re.compile(rb"<(?:[\w.-]{1,40}:)?worksheet[\s>]")
_PREFIX = re.compile(rb"(</?)[\w.-]{1,40}:")
_SIGNS_OF_PREFIXES = (b":sheetData", b":cols")
_ROW = re.compile(rb"<row(?=[\s>/])")
_CELL = re.compile(rb"<c(?=[\s>/])")
_COLUMNS = re.compile(rb"<col(\s[^<>]*)>")
_ATTRIBUTE = re.compile(rb"""\s(\w+)\s*=\s*["']([^"']*)""")
# A cell that closes itself has only a style, and takes no room in the grid.
_FILLED_CELL = re.compile(
    rb"""<c\s(?:[^<>]{0,80}?\s)??r=["']([A-Z]{1,3})([1-9]\d{0,8})["'][^<>/]{0,80}>(?!</)"""
)
_LETTERS = re.compile(rb"""[^>]*?\sr=["']([A-Z]{1,3})\d""")
_FORMULA = re.compile(rb"<f(?:\s[^<>]*)?(?:/>|(?<!/)>([^<]*))")
_VALUE = re.compile(rb"<(?:v|is)(?:\s[^<>]*)?(?:/>|(?<!/)>([^<]*))")
_FORMULA_OR_ERROR = re.compile(rb"""<f|"e"|'e'""")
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
            if b"<f" in row or b'"e"' in row or b"'e'" in row:
                _scan_row(row, line, scan)
    scan.size = lines, max(map(_column_number, letters))
    return scan


def _rows(chunks: Iterable[bytes]) -> Iterator[tuple[bytes, list[bytes]]]:
    """Batches of whole rows, each from its attributes on, with what stands before the first."""
    rest, is_prefixed = b"", False
    for chunk in chunks:
        text = rest + chunk
        is_prefixed = is_prefixed or any(sign in text for sign in _SIGNS_OF_PREFIXES)
        before, *rows = _ROW.split(_PREFIX.sub(rb"\1", text) if is_prefixed else text)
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


def _formulas_and_errors(row: bytes) -> Iterator[tuple[int, bytes]]:
    """Each with its column. A cell that gives no position follows the one before."""
    cells = _CELL.split(row)[1:]
    last, column = -1, -1
    for k in compress(count(), map(_FORMULA_OR_ERROR.search, cells)):
        column += k - last
        for earlier in range(k, last, -1):
            if letters := _LETTERS.match(cells[earlier]):
                column = _column_number(letters[1]) - 1 + k - earlier
                break
        last = k
        yield column, cells[k]


def _scan_row(row: bytes, line: int, scan: SheetScan) -> None:
    for column, cell in _formulas_and_errors(row):
        kind, formula = _attributes(cell).get(b"t"), _FORMULA.search(cell)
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
