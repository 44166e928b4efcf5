"""A result table as PowerPoint's own tables, over as many slides as it needs."""

import math
from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple

from pptx.enum.text import PP_ALIGN
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Pt

from ca_io.writer.result_table import ResultTable, plain
from layouts.exports.deck.text import emu, fill_xml, height_of, width_of, write
from layouts.figures.style import INK, MUTED, SIDE_COLOURS

# python-pptx takes long over each cell, and nobody reads more on slides.
_MOST_ROWS, _MOST_COLUMNS, _MOST_CELLS = 100, 40, 1_500
_LONGEST_LABEL = 120
_MOST_ROOMY_COLUMNS = 8  # beyond that, significance letters need room made for them
_SIZES = (14, 12, 10)  # points: the largest at which one slide holds it all, or else the last
# In pixels
_PADDING_ACROSS, _PADDING_DOWN = 5, 2
_WIDEST_LABELS, _WIDEST_COLUMN, _TALLEST_ROW = 380, 170, 40
_RULE = "#d9dfe5"
_NO_TABLE_STYLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"


class TablePage(NamedTuple):
    """The part of a table on one slide. Its first row and first column are labels.

    A table with `base_lines` at its foot holds percentages, each followed by its letters.
    """

    rows: list[list[str]]
    widths: list[float]
    heights: list[float]
    size: float
    base_lines: int = 0


def table_pages(table: ResultTable, width: float, height: float) -> tuple[list[TablePage], str]:
    """With the caption, which says so if the table was cut."""
    columns = min(len(table.columns), _MOST_COLUMNS)
    own = len(table.index) - table.base_lines
    count = min(own, _MOST_ROWS, _MOST_CELLS // max(columns, 1))
    rows = [[_cut(x) for x in (table.index_name, *table.headings[:columns])]]
    for i in (*range(count), *range(own, len(table.index))):
        texts = (
            x.show(value)
            for x, value in zip(table.formats, plain(table.data[i, :columns]), strict=False)
        )
        is_crowded = table.base_lines and columns > _MOST_ROOMY_COLUMNS
        rows.append([_cut(table.index[i]), *(map(_in_short, texts) if is_crowded else texts)])
    caption = table.caption
    if (count, columns) != (own, len(table.columns)):
        caption += (
            f" The first {count} of {own:,} rows and {columns} of"
            f" {len(table.columns):,} columns; the CSV export holds all."
        )
    for size in _SIZES:
        if len(pages := list(_paged(rows, width, height, size, table.base_lines))) == 1:
            break
    return pages, caption.strip()


def _in_short(cell: str) -> str:
    """A percentage's letters go under it, with "C–F" for a run of them."""
    percentage, _, rest = cell.partition(" ")
    if "%" not in percentage or not rest:
        return cell
    places = groupby(enumerate(rest.split()), lambda x: (len(x[1]), ord(x[1][-1]) - x[0]))
    runs = ([letter for _, letter in run] for _, run in places)
    return f"{percentage}\n" + " ".join(
        f"{x[0]}–{x[-1]}" if len(x) > 2 else " ".join(x) for x in runs
    )


def _cut(label: object) -> str:
    text = str(label)
    return text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 1]}…"


def _paged(
    rows: list[list[str]], width: float, height: float, size: float, bases: int
) -> Iterator[TablePage]:
    """The last `bases` rows stand under every page."""

    def needed(texts: list[str], bold: bool = False) -> float:
        widest = max((width_of(text, size, bold) for text in texts), default=0)
        return widest + 2 * _PADDING_ACROSS + 2

    head, *body = rows
    first = min(max(needed([x[0] for x in body]), needed(head[:1], True)), _WIDEST_LABELS)

    if bases and len(head) - 1 > _MOST_ROOMY_COLUMNS:
        first = min(first, _WIDEST_COLUMN + 60)

    def least_width(k: int) -> float:
        """A heading may wrap, but not within a word. So may letters."""
        texts = [word for x in body for word in (x[k].split() if bases else [x[k]])]
        return min(max(needed(head[k].split(), True), needed(texts, bool(bases))), _WIDEST_COLUMN)

    least = [least_width(k) for k in range(1, len(head))]
    for columns in _evenly(least, width - first):
        spare = (width - first - sum(least[k] for k in columns)) / max(len(columns), 1)
        widths = [first, *(min(least[k] + spare, _WIDEST_COLUMN) for k in columns)]
        cells = [[row[0], *(row[k + 1] for k in columns)] for row in rows]
        heights = [_row_height(x, widths, size, bool(bases) or not k) for k, x in enumerate(cells)]
        end = len(cells) - bases
        top, own, foot = heights[0], heights[1:end], heights[end:]
        room = height - top - sum(foot)
        for some in _evenly(own, room):
            spare = (room - sum(own[k] for k in some)) / max(len(some), 1)
            grown = [max(own[k], min(own[k] + spare, _TALLEST_ROW)) for k in some]
            lines = [cells[0], *(cells[k + 1] for k in some), *cells[end:]]
            yield TablePage(lines, widths, [top, *grown, *foot], size, bases)


def _row_height(row: list[str], widths: list[float], size: float, bold: bool) -> float:
    rooms = (width - 2 * _PADDING_ACROSS for width in widths)
    tallest = max(
        sum(height_of(line, room, size, bold) for line in x.split("\n"))
        for x, room in zip(row, rooms, strict=True)
    )
    return tallest + 2 * _PADDING_DOWN


def _evenly(lengths: list[float], room: float) -> list[range]:
    """The fewest runs of about equal count that each fit in `room`."""
    count = len(lengths)
    for parts in range(max(math.ceil(sum(lengths) / max(room, 1)), 1), count):
        runs = [range(k * count // parts, (k + 1) * count // parts) for k in range(parts)]
        if all(sum(lengths[k] for k in run) <= room for run in runs):
            return runs
    return [range(k, k + 1) for k in range(count)]


def draw_table(slide: Any, page: TablePage, left: float, top: float) -> None:
    box = emu(left, top, sum(page.widths), sum(page.heights))
    frame = slide.shapes.add_table(len(page.rows), len(page.widths), *box)
    frame.element.xpath(".//a:tableStyleId")[0].text = _NO_TABLE_STYLE
    for column, width in zip(frame.table.columns, emu(*page.widths), strict=True):
        column.width = width
    is_wrapped = page.base_lines and any("\n" in x for line in page.rows for x in line[1:])
    for i, (row, height) in enumerate(zip(frame.table.rows, emu(*page.heights), strict=True)):
        row.height = height
        is_strong = not i or (page.base_lines > 0 and i == len(page.rows) - page.base_lines - 1)
        properties = _cell_properties("b" if not i else "t" if is_wrapped else "ctr", is_strong)
        for j, cell in enumerate(row.cells):
            cell._tc.replace(cell._tc.get_or_add_tcPr(), parse_xml(properties))
            _fill(cell.text_frame.paragraphs[0], page, i, j)


def _fill(paragraph: Any, page: TablePage, row: int, column: int) -> None:
    """Letters trail their percentage, so such a table is aligned on the left."""
    paragraph.alignment = PP_ALIGN.RIGHT if column and not page.base_lines else PP_ALIGN.LEFT
    text = page.rows[row][column] or "\xa0"  # an empty cell would take the height of 18 pt letters
    percentage, _, letters = text.replace("\n", " ").partition(" ")
    if not row:
        write(paragraph, text, page.size, SIDE_COLOURS[0], bold=True)
    elif row >= len(page.rows) - page.base_lines:
        write(paragraph, text, page.size, MUTED)
    elif page.base_lines and column and letters and "%" in percentage:
        write(paragraph, f"{percentage} ", page.size, INK)
        if "\n" in text:
            paragraph.add_line_break()
        write(paragraph, letters, page.size, SIDE_COLOURS[0], bold=True)
    else:
        write(paragraph, text, page.size, INK)


def _cell_properties(anchor: str, is_strong: bool) -> str:
    """As XML, for speed. `is_strong` is said of the rule under the cell."""
    across, down = emu(_PADDING_ACROSS, _PADDING_DOWN)
    margins = f'marT="{down}" marB="{down}" marL="{across}" marR="{across}"'
    rule = f'<a:lnB w="{Pt(1.25 if is_strong else 0.5)}">'
    rule += f"{fill_xml(SIDE_COLOURS[0] if is_strong else _RULE)}</a:lnB>"
    return f'<a:tcPr {nsdecls("a")} {margins} anchor="{anchor}">{rule}</a:tcPr>'
