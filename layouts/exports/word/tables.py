"""Word tables in journal style: three rules, a numbered caption above, and a note beneath."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from docx.shared import Pt

from ca_io.writer.result_table import ResultTable
from layouts.exports.journal_table import (
    GAP,
    INDENT,
    JournalTable,
    Line,
    column_widths,
    height_of,
    journal_table,
    parts_of,
    width_of,
)
from layouts.exports.scene import is_right_to_left
from layouts.exports.word.styles import TABLE_POINTS, TABLE_STYLE, TEXT_WIDTH, Style, add_paragraph
from layouts.exports.word.text import (
    add,
    write,
    write_caption,
    write_note,
    write_reference,
    write_right_to_left,
)

_TWIPS_AN_EM = Pt(TABLE_POINTS).twips
_ROOM = TEXT_WIDTH.twips / _TWIPS_AN_EM
_MOST_LINES_KEPT_WHOLE = 49  # what a page holds, with a caption and a note
_LINES_KEPT_AT_EACH_END = 3
_CELL_STYLE = Style.CELL.replace(" ", "")
_SYMBOLS = frozenset({"n", "p", "r", "df"})


class _Cell(NamedTuple):
    """Lengths are in ems."""

    text: str
    width: float
    align: str = "left"
    indent: float = 0.0  # from the side that it is aligned to
    style: str = ""
    columns: int = 1
    is_ruled: bool = False
    is_span: bool = False
    space_above: float = 0.0


def add_table(document: Any, table: ResultTable, number: int) -> None:
    whole = journal_table(table)
    for k, part in enumerate(parts_of(whole, _ROOM)):
        caption = add_paragraph(document, Style.TABLE_CAPTION)
        if k:
            write_reference(caption, "Table", number, "Strong")
            write(caption, " (continued)")
        else:
            write_caption(caption, "Table", number, whole.title)
        caption.addnext(_table(document, part))
    if whole.note:
        write_note(add_paragraph(document, Style.NOTE), whole.note)


def _filling_widths(table: JournalTable) -> list[float]:
    """The table is as wide as the text. Spare room goes to every column alike."""
    widths = column_widths(table, _ROOM)
    numeric = [k for k, x in enumerate(table.columns) if not x.is_text]
    widest = max((widths[k] for k in numeric), default=0)
    even = [widest if k in numeric else width for k, width in enumerate(widths)]
    if sum(even) <= _ROOM:
        widths = even
    return [width + (_ROOM - sum(widths)) / len(widths) for width in widths]


def _table(document: Any, table: JournalTable) -> Any:
    widths = _filling_widths(table)
    node = add(document.element.body, "tbl")
    properties = add(node, "tblPr")
    add(properties, "tblStyle", val=TABLE_STYLE.replace(" ", ""))
    add(properties, "tblW", w=sum(map(_twips, widths)), type="dxa")
    add(properties, "tblLayout", type="fixed")
    add(properties, "tblLook", val="0620", firstRow=1, noHBand=1, noVBand=1)
    grid = add(node, "tblGrid")
    for width in widths:
        add(grid, "gridCol", w=_twips(width))
    for cells in _headings(table, widths):
        _add_row(node, cells, is_heading=True, stays_with_next=True)
    # Numbers are set flush right, as a block that is centred under its heading.
    margins = [
        max(width - GAP - max(map(width_of, table.cells(k)), default=0), 0) / 2
        for k, width in enumerate(widths)
    ]
    is_short = height_of(table, widths) <= _MOST_LINES_KEPT_WHOLE
    for k, line in enumerate(table.lines):
        cells = _cells(table, line, widths, margins)
        _add_row(
            node, cells, is_heading=False, stays_with_next=_stays_with_next(table, k, is_short)
        )
    return node


def _stays_with_next(table: JournalTable, k: int, is_short: bool) -> bool:
    """A long table breaks between groups of lines, and not near either of its ends."""
    count = len(table.lines)
    if k == count - 1:
        return bool(table.note)
    if is_short or min(k + 1, count - 1 - k) < _LINES_KEPT_AT_EACH_END:
        return True
    following = table.lines[k + 1]
    return table.lines[k].kind == "section" or following.kind == "total" or not following.cells[0]


def _headings(table: JournalTable, widths: Sequence[float]) -> list[list[_Cell]]:
    spans, start = [], 0
    for text, count in table.spans:
        width = sum(widths[start : start + count])
        spans.append(_Cell(text, width, "center", columns=count, is_span=bool(text)))
        start += count
    own = [
        _Cell(
            x.heading,
            width,
            "left" if x.is_text else "center",
            style="Emphasis" * (x.heading in _SYMBOLS),
            is_ruled=True,
        )
        for x, width in zip(table.columns, widths, strict=True)
    ]
    return [spans, own] if spans else [own]


def _cells(
    table: JournalTable, line: Line, widths: Sequence[float], margins: Sequence[float]
) -> list[_Cell]:
    if line.kind == "section":
        whole = _Cell(line.cells[0], sum(widths), columns=len(widths))
        return [whole._replace(style="Emphasis", space_above=0.5)]
    label = _Cell(line.cells[0], widths[0], indent=INDENT * (line.kind == "indented"))
    cells = [label._replace(style="Emphasis" * (line.kind == "total"))]
    for k, column in enumerate(table.columns[1:], start=1):
        cell = _Cell(line.cells[k], widths[k], style="Strong" * (k in line.bold))
        cells.append(cell if column.is_text else cell._replace(align="right", indent=margins[k]))
    return cells


def _add_row(
    table: Any, cells: Sequence[_Cell], *, is_heading: bool, stays_with_next: bool
) -> None:
    row = add(table, "tr")
    properties = add(row, "trPr")
    add(properties, "cantSplit")
    if is_heading:
        add(properties, "tblHeader")
    for cell in cells:
        node = add(row, "tc")
        properties = add(node, "tcPr")
        add(properties, "tcW", w=_twips(cell.width), type="dxa")
        if cell.columns > 1:
            add(properties, "gridSpan", val=cell.columns)
        if cell.is_ruled:
            add(add(properties, "tcBorders"), "bottom", val="single", sz=4, color="000000")
        if is_heading:
            add(properties, "vAlign", val="bottom")
        _write(add(node, "p"), cell, stays_with_next)


def _write(paragraph: Any, cell: _Cell, stays_with_next: bool) -> None:
    is_reversed = is_right_to_left(cell.text)
    properties = add(paragraph, "pPr")
    add(properties, "pStyle", val=_CELL_STYLE)
    if stays_with_next:
        add(properties, "keepNext")
    if cell.is_span:  # the paragraph's rule stops short of its neighbour's, as the cell's would not
        add(add(properties, "pBdr"), "bottom", val="single", sz=4, space=1, color="000000")
    if is_reversed:
        add(properties, "bidi")
    if cell.space_above:
        add(properties, "spacing", before=_twips(cell.space_above))
    # In a right-to-left paragraph, Word swaps the meanings of left and right.
    side = "right" if is_reversed and cell.align == "left" else cell.align
    if cell.indent:
        add(properties, "ind", **{side: _twips(cell.indent)})
    if side != "left":
        add(properties, "jc", val=side)
    write_text = write_right_to_left if is_reversed else write
    write_text(paragraph, cell.text, cell.style)


def _twips(ems: float) -> int:
    return round(ems * _TWIPS_AN_EM)
