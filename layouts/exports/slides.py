"""A PowerPoint deck: the map as editable shapes, then the findings, then the main table."""

import io
import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

from pptx import Presentation
from pptx.dml.color import RGBColor
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.util import Emu, Pt

from ca_io.writer.result_table import ResultTable, plain_lines
from layouts.exports.scene import Scene, printable
from layouts.exports.slide_shapes import EMU_A_PIXEL, FONT, draw_scene
from layouts.figures.style import INK, MUTED, RULE, SIDE_COLOURS

# Lengths are in pixels of a 16:9 slide, as in a scene, and font sizes are in points.
_WIDTH, _HEIGHT, _MARGIN = 1280, 720, 36
_INNER_WIDTH = _WIDTH - 2 * _MARGIN
_TITLE_BOX = (_MARGIN, 22, _INNER_WIDTH, 40)
_BODY_BOX = (_MARGIN, 84, _INNER_WIDTH, 590)
_CAPTION_BOX = (_MARGIN, 664, _INNER_WIDTH, 44)
_TITLE_AND_CONTENT, _TITLE_ONLY = 1, 5  # layouts of python-pptx's template

_LETTERS_A_LINE, _LINES_A_SLIDE = 120, 23  # of findings, at 14 pt
_ROWS_A_SLIDE, _MOST_ROWS, _MOST_COLUMNS = 20, 100, 14
_ROW_HEIGHT, _LETTER_WIDTH, _WIDEST_COLUMN = 25, 7, 170
_NO_TABLE_STYLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"


def deck(
    scene: Scene, findings: Sequence[tuple[str, str]] = (), table: ResultTable | None = None
) -> bytes:
    """A 16:9 deck. `findings` are pairs of a heading and its text.

    Findings and table rows run on to further slides. A table too large for a deck is cut,
    and its slides say so.
    """
    slides = _blank_deck()
    slides.core_properties.title = scene.title[:255]
    draw_scene(_add_slide(slides, _TITLE_ONLY), scene, slides.slide_width, slides.slide_height)
    for k, some in enumerate(_findings_by_slide(findings)):
        _findings_slide(slides, "What the map says" + (" (continued)" if k else ""), some)
    if table is not None:
        _table_slides(slides, table)
    file = io.BytesIO()
    slides.save(file)
    return file.getvalue()


def _emu(*pixels: float) -> list[Emu]:
    return [Emu(round(length * EMU_A_PIXEL)) for length in pixels]


def _blank_deck() -> Any:
    """The template is 4:3 with large centred titles. Restyling its master serves new slides too."""
    slides = Presentation()
    slides.core_properties.author = slides.core_properties.last_modified_by = "CA Explorer"
    slides.core_properties.comments = ""
    stretch = _WIDTH * EMU_A_PIXEL / (slides.slide_width or 1)
    slides.slide_width, slides.slide_height = _emu(_WIDTH, _HEIGHT)
    slides.element.find(qn("p:sldSz")).attrib.pop("type", None)
    master = slides.slide_master
    for part in (master, *slides.slide_layouts):
        for node in part.element.xpath(".//a:off | .//a:xfrm/a:ext"):
            name = "x" if "x" in node.attrib else "cx"
            node.set(name, str(round(int(node.get(name)) * stretch)))
    for shape, box in zip(master.placeholders, (_TITLE_BOX, _BODY_BOX), strict=False):
        shape.left, shape.top, shape.width, shape.height = _emu(*box)
        shape.text_frame.margin_left = shape.text_frame.margin_right = 0
    (title,) = master.element.xpath(".//p:titleStyle/a:lvl1pPr")
    title.set("algn", "l")
    title.find(qn("a:defRPr")).attrib.update({"sz": "1950", "b": "1"})
    theme: Any = master.part.part_related_by(RELATIONSHIP_TYPE.THEME)
    xml = theme.blob.decode().replace('"Calibri"', f'"{FONT}"')
    ink = f'<a:dk1><a:srgbClr val="{INK[1:]}"/></a:dk1>'
    theme.blob = re.sub(r"<a:dk1>.*?</a:dk1>", ink, xml, flags=re.DOTALL).encode()
    return slides


def _add_slide(slides: Any, layout: int, title: str = "") -> Any:
    slide = slides.slides.add_slide(slides.slide_layouts[layout])
    slide.shapes.title.text = printable(title)
    return slide


def _write(paragraph: Any, text: str, size: float, colour: str = INK, bold: bool = False) -> None:
    run = paragraph.add_run()
    run.text = printable(text)
    run.font.size, run.font.bold = Pt(size), bold
    run.font.color.rgb = RGBColor.from_string(colour[1:])
    paragraph.font.size = Pt(size)


def _findings_by_slide(findings: Sequence[tuple[str, str]]) -> Iterator[list[tuple[str, bool]]]:
    """Paragraphs, each with whether it is a heading. A heading stays with its first paragraph."""
    slide: list[tuple[str, bool]] = []
    used = 0.0
    longest = _LETTERS_A_LINE * (_LINES_A_SLIDE - 3)
    for heading, text in findings:
        parts = [part for line in text.splitlines() for part in textwrap.wrap(line, longest)]
        for k, part in enumerate(parts or [""]):
            headed = k == 0 and bool(heading)
            lines = math.ceil(len(part) / _LETTERS_A_LINE) + (2.1 if headed else 0.2)
            if slide and used + lines > _LINES_A_SLIDE:
                yield slide
                slide, used = [], 0
            slide += [(heading, True), (part, False)] if headed else [(part, False)]
            used += lines
    if slide:
        yield slide


def _findings_slide(slides: Any, title: str, paragraphs: list[tuple[str, bool]]) -> None:
    frame = _add_slide(slides, _TITLE_AND_CONTENT, title).placeholders[1].text_frame
    frame.auto_size = MSO_AUTO_SIZE.NONE
    for k, (text, is_heading) in enumerate(paragraphs):
        paragraph = frame.add_paragraph() if k else frame.paragraphs[0]
        paragraph.space_before = Pt(14 if is_heading and k else 2)
        # python-pptx has no setting for a paragraph without a bullet.
        properties = paragraph._p.get_or_add_pPr()
        properties.attrib.update({"marL": "0", "indent": "0"})
        properties.append(properties.makeelement(qn("a:buNone")))
        if is_heading:
            _write(paragraph, text, 15, SIDE_COLOURS[0], bold=True)
        else:
            _write(paragraph, text, 14)


def _table_slides(slides: Any, table: ResultTable) -> None:
    head = [table.index_name, *table.columns[:_MOST_COLUMNS]]
    formats = table.formats[:_MOST_COLUMNS]
    rows = [
        [str(label), *(shown.show(x) for shown, x in zip(formats, line, strict=False))]
        for label, line in zip(table.index, plain_lines(table, _MOST_ROWS), strict=False)
    ]
    caption = table.caption
    if len(table.index) > _MOST_ROWS or len(table.columns) > _MOST_COLUMNS:
        caption += (
            f" The first {len(rows)} of {len(table.index):,} rows and {len(head) - 1} of"
            f" {len(table.columns):,} columns; the workbook holds all."
        )
    longest = max(len(row[0]) for row in [head, *rows])
    first = min(max(_LETTER_WIDTH * longest + 16, 140), 400)
    other = min((_INNER_WIDTH - first) / max(len(head) - 1, 1), _WIDEST_COLUMN)
    widths = [first] + [other] * (len(head) - 1)
    # A row with a long label wraps, and then fewer rows fit on a slide.
    lines = math.ceil(_LETTER_WIDTH * longest / first) or 1
    count = math.ceil(len(rows) / max(_ROWS_A_SLIDE // lines, 1))
    for k in range(count):
        title = table.title + (f" ({k + 1} of {count})" if count > 1 else "")
        slide = _add_slide(slides, _TITLE_ONLY, title)
        _table(slide, [head, *rows[k * len(rows) // count : (k + 1) * len(rows) // count]], widths)
        note = slide.shapes.add_textbox(*_emu(*_CAPTION_BOX)).text_frame
        note.word_wrap, note.margin_left = True, 0
        _write(note.paragraphs[0], caption.strip(), 9, MUTED)


def _table(slide: Any, rows: list[list[str]], widths: list[float]) -> None:
    height = min(_ROW_HEIGHT * (_ROWS_A_SLIDE + 1) / len(rows), 1.5 * _ROW_HEIGHT) * len(rows)
    box = _emu(*_BODY_BOX[:2], sum(widths), height)
    frame = slide.shapes.add_table(len(rows), len(widths), *box)
    frame.element.xpath(".//a:tableStyleId")[0].text = _NO_TABLE_STYLE
    for column, width in zip(frame.table.columns, _emu(*widths), strict=True):
        column.width = width
    for i, row in enumerate(rows):
        for j, text in enumerate(row):
            cell = frame.table.cell(i, j)
            cell.margin_top = cell.margin_bottom = Pt(2)
            cell.margin_left = cell.margin_right = Pt(3)
            cell.vertical_anchor = MSO_ANCHOR.MIDDLE if i else MSO_ANCHOR.BOTTOM
            paragraph = cell.text_frame.paragraphs[0]
            paragraph.alignment = PP_ALIGN.RIGHT if j else PP_ALIGN.LEFT
            _write(paragraph, text, 10 if i else 9, INK if i else SIDE_COLOURS[0], bold=not i)
            _rule_under(cell, RULE if i else SIDE_COLOURS[0], 0.25 if i else 1.25)


def _rule_under(cell: Any, colour: str, points: float) -> None:
    fill = f'<a:solidFill><a:srgbClr val="{colour[1:]}"/></a:solidFill>'
    rule = parse_xml(f'<a:lnB {nsdecls("a")} w="{Pt(points)}">{fill}</a:lnB>')
    cell._tc.get_or_add_tcPr().append(rule)
