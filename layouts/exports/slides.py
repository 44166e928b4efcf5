"""A PowerPoint deck: the map as editable shapes, then the findings, the tables and the notes."""

import io
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from pptx import Presentation
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml.ns import qn

from ca_core import InputError
from ca_io.writer.result_table import ResultTable
from ca_study.messages import Statement
from layouts.exports import slide_findings, slide_tables
from layouts.exports.scene import Scene, Text, printable
from layouts.exports.slide_shapes import EMU_A_PIXEL, FONT, draw_scene
from layouts.exports.slide_text import emu, write
from layouts.figures.style import INK, MUTED

# Lengths are in pixels of a 16:9 slide, as in a scene.
_WIDTH, _HEIGHT, _MARGIN = 1280, 720, 36
_INNER_WIDTH = _WIDTH - 2 * _MARGIN
_TITLE_BOX = (_MARGIN, 22, _INNER_WIDTH, 40)
_BODY_BOX = (_MARGIN, 84, _INNER_WIDTH, 590)
_CAPTION_BOX = (_MARGIN, 676, _INNER_WIDTH, 36)
_TITLE_AND_CONTENT, _TITLE_ONLY = 1, 5  # layouts of python-pptx's template

# A deck is written while its request waits. This admits every point that a map draws.
_MOST_SHAPES, _MOST_TEXTS = 12_000, 1_000


class Chart(NamedTuple):
    """`draw` is given a slide, and the left, top, width and height of its room in pixels."""

    title: str
    caption: str
    draw: Callable[[Any, float, float, float, float], None]


def deck(
    scene: Scene,
    findings: Sequence[Statement] = (),
    tables: Sequence[ResultTable] = (),
    notes: Sequence[Statement] = (),
    *,
    details: Sequence[Statement] = (),
    receipts: Sequence[str] = (),
    charts: Sequence[Chart] = (),
) -> bytes:
    """A 16:9 deck, with the first finding set large, and `receipts` in the speaker's notes.

    Text and tables run on to further slides. A table too large for a deck is cut, and its slides
    say so. Raises InputError for a map of too many shapes.
    """
    _require_few_shapes(scene)
    slides = _blank_deck()
    slides.core_properties.title = scene.title[:255]
    draw_scene(_add_slide(slides, _TITLE_ONLY), scene, slides.slide_width, slides.slide_height)
    _text_slides(slides, "What the map says", findings, leads=True)
    _text_slides(slides, "Statistics and more", details, leads=False)
    for table in tables:
        _table_slides(slides, table)
    for chart in charts:
        slide = _add_slide(slides, _TITLE_ONLY, chart.title)
        chart.draw(slide, *_BODY_BOX)
        _caption(slide, chart.caption)
    _text_slides(slides, "Method and notes", notes, leads=False)
    if receipts:
        lines = ["How the file was read:", *map(printable, receipts)]
        slides.slides[-1].notes_slide.notes_text_frame.text = "\n".join(lines)
    file = io.BytesIO()
    slides.save(file)
    return file.getvalue()


def _require_few_shapes(scene: Scene) -> None:
    texts = sum(isinstance(shape, Text) for shape in scene.shapes)
    if len(scene.shapes) > _MOST_SHAPES or texts > _MOST_TEXTS:
        raise InputError(
            f"This map has {len(scene.shapes):,} shapes, {texts:,} of them text, and a slide takes "
            f"{_MOST_SHAPES:,} and {_MOST_TEXTS:,}. Show fewer labels, or export an image."
        )


def _blank_deck() -> Any:
    """The template is 4:3 with large centred titles. Restyling its master serves new slides too."""
    slides = Presentation()
    slides.core_properties.author = slides.core_properties.last_modified_by = "CA Explorer"
    slides.core_properties.comments = ""
    stretch = _WIDTH * EMU_A_PIXEL / (slides.slide_width or 1)
    slides.slide_width, slides.slide_height = emu(_WIDTH, _HEIGHT)
    slides.element.find(qn("p:sldSz")).attrib.pop("type", None)
    master = slides.slide_master
    for part in (master, *slides.slide_layouts):
        for node in part.element.xpath(".//a:off | .//a:xfrm/a:ext"):
            name = "x" if "x" in node.attrib else "cx"
            node.set(name, str(round(int(node.get(name)) * stretch)))
    for shape, box in zip(master.placeholders, (_TITLE_BOX, _BODY_BOX), strict=False):
        shape.left, shape.top, shape.width, shape.height = emu(*box)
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


def _text_slides(slides: Any, title: str, findings: Sequence[Statement], *, leads: bool) -> None:
    for k, page in enumerate(slide_findings.pages_of(findings, *_BODY_BOX[2:], leads=leads)):
        slide = _add_slide(slides, _TITLE_AND_CONTENT, f"{title} (continued)" if k else title)
        slide_findings.fill(slide.placeholders[1].text_frame, page)


def _table_slides(slides: Any, table: ResultTable) -> None:
    pages, caption = slide_tables.pages_of(table, *_BODY_BOX[2:])
    for k, page in enumerate(pages, start=1):
        count = f" ({k} of {len(pages)})" if len(pages) > 1 else ""
        slide = _add_slide(slides, _TITLE_ONLY, table.title + count)
        slide_tables.draw(slide, page, *_BODY_BOX[:2])
        _caption(slide, caption)


def _caption(slide: Any, caption: str) -> None:
    note = slide.shapes.add_textbox(*emu(*_CAPTION_BOX)).text_frame
    note.word_wrap, note.margin_left = True, 0
    write(note.paragraphs[0], caption, 9, MUTED)
