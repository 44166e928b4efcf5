"""A PowerPoint deck: the map as editable shapes, then the findings, the tables and the notes."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from pptx import Presentation
from pptx.enum.text import MSO_ANCHOR
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml.ns import qn

from ca_core import InputError
from ca_io.writer.result_table import ResultTable
from ca_study.messages import Statement
from layouts.exports.deck.findings import fill_page, text_pages
from layouts.exports.deck.shapes import FONT, draw_scene
from layouts.exports.deck.tables import draw_table, table_pages
from layouts.exports.deck.template import Template
from layouts.exports.deck.text import emu, height_of, remove_margins, write
from layouts.exports.office import EMU_A_PIXEL, saved
from layouts.exports.scene import Scene, Text, printable
from layouts.figures.greys import grey
from layouts.figures.style import INK, MUTED

# Lengths are in pixels of a 16:9 slide, as in a scene.
_WIDTH, _HEIGHT, _MARGIN = 1280, 720, 36
_INNER_WIDTH = _WIDTH - 2 * _MARGIN
_TITLE_BOX = (_MARGIN, 22, _INNER_WIDTH, 40)
_BODY_BOX = (_MARGIN, 84, _INNER_WIDTH, 612)
_CAPTION_SIZE, _ABOVE_CAPTION = 9, 8  # points, and pixels
_TITLE_AND_CONTENT, _TITLE_ONLY = 1, 5  # layouts of python-pptx's template

# A deck is written while its request waits. This admits every point that a map draws.
_MOST_SHAPES, _MOST_TEXTS = 12_000, 1_000


class Chart(NamedTuple):
    """`draw` is given a slide, and the left, top, width and height of its room in pixels."""

    title: str
    caption: str
    draw: Callable[[Any, float, float, float, float], None]


class _OwnStyle:
    """The 16:9 deck of a user who gives no template."""

    room = _BODY_BOX

    def __init__(self, ink: str) -> None:
        self.slides = _blank_deck(ink)

    def add_slide(self, title: str, *, for_text: bool = False) -> tuple[Any, Any]:
        layout = self.slides.slide_layouts[_TITLE_AND_CONTENT if for_text else _TITLE_ONLY]
        slide = self.slides.slides.add_slide(layout)
        slide.shapes.title.text = printable(title)
        return slide, slide.placeholders[1].text_frame if for_text else None

    def add_map(self, scene: Scene) -> None:
        draw_scene(self.add_slide("")[0], scene, *emu(_WIDTH, _HEIGHT))


_Style = Template | _OwnStyle


def deck(
    scene: Scene,
    findings: Sequence[Statement] = (),
    tables: Sequence[ResultTable] = (),
    notes: Sequence[Statement] = (),
    *,
    details: Sequence[Statement] = (),
    receipts: Sequence[str] = (),
    charts: Sequence[Chart] = (),
    template: Template | None = None,
    is_grey: bool = False,
) -> bytes:
    """A deck with the first finding set large, and `receipts` in the speaker's notes.

    Text and tables run on to further slides. A table too large for a deck is cut, and its slides
    say so. A `template` serves for one deck. Raises InputError for a map of too many shapes.
    """
    _require_few_shapes(scene)
    style = template or _OwnStyle(grey(INK) if is_grey else INK)
    slides = style.slides
    facts = slides.core_properties
    facts.title, facts.comments = scene.title[:255], ""
    facts.author = facts.last_modified_by = "CA Explorer"
    style.add_map(scene)
    _text_slides(style, "What the map says", findings, leads=True)
    for chart in charts:
        slide, _ = style.add_slide(chart.title)
        chart.draw(slide, *_above(style, chart.caption))
        _add_caption(style, slide, chart.caption)
    _text_slides(style, "Statistics and more", details, leads=False)
    for table in tables:
        _table_slides(style, table)
    _text_slides(style, "Method and notes", notes, leads=False)
    if is_grey:
        _make_grey(slides)
    if template:
        template.finish()
    if receipts:
        lines = ["How the file was read:", *map(printable, receipts)]
        slides.slides[-1].notes_slide.notes_text_frame.text = "\n".join(lines)
    return saved(slides)


def _make_grey(slides: Any) -> None:
    """The headings, tables and charts. A template's own parts are left as they are."""
    for slide in slides.slides:
        charts = [x.chart.element for x in slide.shapes if getattr(x, "has_chart", False)]
        for root in (slide.element, *charts):
            for colour in root.iter(qn("a:srgbClr")):
                colour.set("val", grey(f"#{colour.get('val')}")[1:].upper())


def _require_few_shapes(scene: Scene) -> None:
    texts = sum(isinstance(shape, Text) for shape in scene.shapes)
    if len(scene.shapes) > _MOST_SHAPES or texts > _MOST_TEXTS:
        raise InputError(
            f"This map has {len(scene.shapes):,} shapes, {texts:,} of them text, and a slide takes "
            f"{_MOST_SHAPES:,} and {_MOST_TEXTS:,}. Show fewer labels, or export an image."
        )


def _blank_deck(ink: str) -> Any:
    """The template is 4:3 with large centred titles. Restyling its master serves new slides too."""
    slides = Presentation()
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
    dark = f'<a:dk1><a:srgbClr val="{ink[1:]}"/></a:dk1>'
    theme.blob = re.sub(r"<a:dk1>.*?</a:dk1>", dark, xml, flags=re.DOTALL).encode()
    return slides


def _text_slides(style: _Style, title: str, findings: Sequence[Statement], *, leads: bool) -> None:
    for k, page in enumerate(text_pages(findings, *style.room[2:], leads=leads)):
        _, frame = style.add_slide(f"{title} (continued)" if k else title, for_text=True)
        fill_page(frame, page)


def _table_slides(style: _Style, table: ResultTable) -> None:
    _, caption = table_pages(table, *style.room[2:])
    left, top, width, height = _above(style, caption)
    pages, caption = table_pages(table, width, height)
    for k, page in enumerate(pages, start=1):
        count = f" ({k} of {len(pages)})" if len(pages) > 1 else ""
        slide, _ = style.add_slide(table.title + count)
        draw_table(slide, page, left, top)
        _add_caption(style, slide, caption)


def _above(style: _Style, caption: str) -> tuple[float, float, float, float]:
    """The room that a caption at the foot leaves."""
    left, top, width, height = style.room
    needed = height_of(caption, width, _CAPTION_SIZE) + _ABOVE_CAPTION
    return left, top, width, max(height - needed, height / 2)


def _add_caption(style: _Style, slide: Any, caption: str) -> None:
    if caption:
        left, top, width, height = _above(style, caption)
        box = emu(left, top + height, width, style.room[3] - height)
        note = slide.shapes.add_textbox(*box).text_frame
        note.word_wrap, note.vertical_anchor = True, MSO_ANCHOR.BOTTOM
        remove_margins(note)
        write(note.paragraphs[0], caption, _CAPTION_SIZE, MUTED)
