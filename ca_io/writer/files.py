"""Result tables to files. Users' labels stay text in all of them."""

import csv
import io
import zipfile
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple
from unicodedata import east_asian_width

from ca_host.budget import checkpoint
from ca_io.writer.result_table import ResultTable, plain_lines

_SHEET_LINES, _SHEET_COLUMNS = 1_048_576, 16_384
_CELL_LENGTH = 32_767  # in UTF-16 units, so an emoji counts twice
_CUT_MARK = "… [cut to fit a cell: the CSV export has it whole]"
_FIRST_LINE = 3  # below the title and the caption
_CSV_SECONDS_A_CELL, _SHEET_SECONDS_A_CELL = 1.5e-6, 8e-6

# A spreadsheet takes a CSV cell that starts so for a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")

# Fixed, so that the same results give the same bytes.
_FILE_DATE = (2000, 1, 1, 0, 0, 0)

COVER = "about"
_LABEL_WIDTH, _TEXT_WIDTH = 30, 100
_BLUE, _GREY = "#0b62a4", "#566372"

Sections = Mapping[str, Sequence[tuple[str, str]]]


class Cover(NamedTuple):
    """A workbook's first sheet: headed lines of text, before and after the list of the sheets."""

    title: str
    subtitle: str
    before: Sections
    after: Sections


def as_json_object(table: ResultTable) -> dict[str, Any]:
    return {"index": list(table.index), "columns": list(table.columns), "data": plain_lines(table)}


def as_csv(table: ResultTable) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel garbles accents."""
    checkpoint(_CSV_SECONDS_A_CELL * table.data.size)
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(as_csv_cell, [table.index_name, *table.columns]))
    for label, line in zip(table.index, plain_lines(table), strict=True):
        writer.writerow(map(as_csv_cell, [label, *line]))
    return text.getvalue().encode("utf-8-sig")


def as_csv_archive(tables: Mapping[str, ResultTable]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, table in tables.items():
            entry = zipfile.ZipInfo(f"{name}.csv", _FILE_DATE)
            archive.writestr(entry, as_csv(table), zipfile.ZIP_DEFLATED, compresslevel=3)
    return packed.getvalue()


def as_workbook(tables: Mapping[str, ResultTable], cover: Cover | None = None) -> bytes:
    """One sheet a table, at full precision."""
    import xlsxwriter

    checkpoint(_SHEET_SECONDS_A_CELL * sum(x.data.size for x in tables.values()))
    packed = io.BytesIO()
    options = {"constant_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(packed, options | {"nan_inf_to_errors": True}) as book:
        book.set_properties({"created": datetime(*_FILE_DATE)})
        if cover:
            _write_cover(book, cover, [(name[:31], x.title) for name, x in tables.items()])
        for name, table in tables.items():
            _write_sheet(book, name, table)
    return packed.getvalue()


def _write_cover(book: Any, cover: Cover, sheets: Sequence[tuple[str, str]]) -> None:
    sheet = book.add_worksheet(COVER)
    sheet.hide_gridlines(2)
    sheet.fit_to_pages(1, 0)
    sheet.set_column(0, 0, _LABEL_WIDTH)
    sheet.set_column(1, 1, _TEXT_WIDTH)
    wrapped = {"text_wrap": True, "valign": "top"}
    plain, label = book.add_format(wrapped), book.add_format(wrapped | {"font_color": _GREY})
    link = book.add_format(wrapped | {"font_color": _BLUE, "underline": 1})
    heading = book.add_format({"bold": True, "font_size": 12, "font_color": _BLUE, "bottom": 1})
    _write_text(sheet, 0, 0, cover.title, book.add_format({"bold": True, "font_size": 16}))
    _write_text(sheet, 1, 0, cover.subtitle, book.add_format({"font_size": 13}))
    line = 1
    for title, lines in {**cover.before, "Sheets": sheets, **cover.after}.items():
        if lines:
            line += 2
            sheet.write_row(line, 0, [title, None], heading)
        for name, text in lines:
            line += 1
            # Not every program fits a row to its wrapped text. Excel allows 409 points.
            lines_high = max(_lines_in(name, _LABEL_WIDTH), _lines_in(text, _TEXT_WIDTH))
            sheet.set_row(line, min(15 * lines_high + 2, 409))
            if lines is sheets:
                quoted = name.replace("'", "''")
                sheet.write_url(line, 0, f"internal:'{quoted}'!A1", link, name)
            elif name:
                _write_text(sheet, line, 0, name, label)
            _write_text(sheet, line, 1, text, plain)


def _lines_in(text: str, width: int) -> int:
    """East Asian letters are twice as wide."""
    lengths = (sum(1 + (east_asian_width(x) in "WF") for x in line) for line in text.split("\n"))
    return sum(1 + length // width for length in lengths)


def _write_sheet(book: Any, name: str, table: ResultTable) -> None:
    sheet = book.add_worksheet(name[:31])
    # Left to itself the writer takes "{=…}" for an array formula, whatever its options say.
    sheet.add_write_handler(str, _write_text)
    bold = book.add_format({"bold": True})
    sheet.write(0, 0, table.title, bold)
    if len(table.index) >= _SHEET_LINES - _FIRST_LINE or len(table.columns) >= _SHEET_COLUMNS:
        sheet.write(1, 0, "This table is too large for a worksheet. Export it as CSV.")
        return
    sheet.write(1, 0, table.caption)
    widest = max((len(str(label)) for label in table.index), default=0)
    sheet.set_column(0, 0, min(max(widest + 2, 14), 50))
    styles = {
        shown: book.add_format({"num_format": _excel_format(*shown)})
        for shown in dict.fromkeys(table.formats)
    }
    for k, (column, shown) in enumerate(zip(table.columns, table.formats, strict=True), start=1):
        sheet.set_column(k, k, min(max(len(column) + 2, 12), 40), styles[shown])
    sheet.freeze_panes(_FIRST_LINE + 1, 1)
    sheet.write_row(_FIRST_LINE, 0, [table.index_name, *table.headings], bold)
    for k, (label, line) in enumerate(zip(table.index, plain_lines(table), strict=True)):
        sheet.write_row(_FIRST_LINE + 1 + k, 0, [label, *line])


def _write_text(sheet: Any, line: int, column: int, text: str, style: Any = None) -> int:
    """Text too long for a cell is cut here, as the writer would drop the rest of its line."""
    if 2 * len(text) > _CELL_LENGTH:
        units = text.encode("utf-16-le", errors="replace")
        if len(units) > 2 * _CELL_LENGTH:
            kept = units[: 2 * (_CELL_LENGTH - len(_CUT_MARK))]
            text = kept.decode("utf-16-le", errors="ignore") + _CUT_MARK
    return sheet.write_string(line, column, text, style)


def _excel_format(kind: str, decimals: int) -> str:
    digits = "0." + "0" * decimals if decimals else "0"
    return {"text": "General", "mixed": "General", "percent": f"{digits}%"}.get(kind, digits)


def as_csv_cell(cell: Any) -> Any:
    risky = isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS)
    return f"'{cell}" if risky else cell
