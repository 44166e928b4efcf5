"""Draws a scene on a slide as PowerPoint's own shapes, so that each can be moved and restyled."""

from typing import Any, NamedTuple

from pptx.dml.color import RGBColor
from pptx.enum.dml import MSO_LINE
from pptx.enum.shapes import MSO_CONNECTOR, MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.oxml.ns import qn
from pptx.util import Emu

from layouts.exports.scene import Marker, Outlined, Path, Scene, Text, channels

EMU_A_PIXEL = 9525
FONT = "Arial"

_SYMBOLS = {
    "circle": MSO_SHAPE.OVAL,
    "triangle": MSO_SHAPE.ISOSCELES_TRIANGLE,
    "square": MSO_SHAPE.RECTANGLE,
    "diamond": MSO_SHAPE.DIAMOND,
}
_ALIGNMENTS = {"start": PP_ALIGN.LEFT, "middle": PP_ALIGN.CENTER, "end": PP_ALIGN.RIGHT}
_MIDDLE_ABOVE_BASELINE = 0.35  # of the font's size
_SINGLE_SPACING = 1.2
_SPARE_WIDTH = 0.3  # of the font's size, so that a line never just fails to fit its box


class _Placing(NamedTuple):
    """From a scene's pixels to a slide's units. One factor serves both directions."""

    scale: float
    left: float
    top: float

    def length(self, pixels: float) -> Emu:
        return Emu(round(pixels * self.scale))

    def point(self, x: float, y: float) -> tuple[Emu, Emu]:
        return Emu(round(self.left + x * self.scale)), Emu(round(self.top + y * self.scale))


def draw_scene(slide: Any, scene: Scene, width: int, height: int) -> None:
    """Centres the scene on a slide of that size. Its title goes into the slide's own title."""
    scale = min(width / scene.width, height / scene.height)
    at = _Placing(scale, (width - scale * scene.width) / 2, (height - scale * scene.height) / 2)
    shapes, title = slide.shapes, slide.shapes.title
    shapes.turbo_add_enabled = True  # or each new shape searches all the others for a free id
    for shape in scene.shapes:
        if isinstance(shape, Marker):
            _marker(shapes, shape, at)
        elif isinstance(shape, Path):
            _path(shapes, shape, at)
        elif shape.role == "title" and title is not None:
            _text(title, shape, at)
            title = None
        else:
            _text(shapes.add_textbox(0, 0, 0, 0), shape, at)
    if title is not None:
        title.element.getparent().remove(title.element)
    # Freeforms take no part in that count, and PowerPoint calls a file with repeated ids damaged.
    for number, properties in enumerate(slide.element.xpath(".//p:cNvPr"), start=1):
        properties.set("id", str(number))


def fill_with(fill: Any, colour: str | None, owner: Any) -> None:
    """`owner` is the XML element that holds the fill, as python-pptx cannot set an opacity."""
    if colour is None:
        fill.background()
        return
    *rgb, opacity = channels(colour)
    fill.solid()
    fill.fore_color.rgb = RGBColor(*rgb)
    if opacity < 1:
        value = owner.find(qn("a:solidFill"))[0]
        value.append(value.makeelement(qn("a:alpha"), val=str(round(100_000 * opacity))))


def _paint(drawn: Any, shape: Outlined, at: _Placing) -> None:
    # The theme's style would add a shadow and a gradient.
    drawn.element.remove(drawn.element.find(qn("p:style")))
    properties = drawn.element.spPr
    if hasattr(drawn, "fill"):  # a connector has none
        fill_with(drawn.fill, shape.fill, properties)
    drawn.line.width = at.length(shape.width)
    fill_with(drawn.line.fill, shape.stroke if shape.width else None, properties.find(qn("a:ln")))


def _marker(shapes: Any, marker: Marker, at: _Placing) -> None:
    left, top, right, bottom = marker.box
    size = at.length(right - left), at.length(bottom - top)
    drawn = shapes.add_shape(_SYMBOLS[marker.symbol], *at.point(left, top), *size)
    if marker.name:
        drawn.name = f"Point: {marker.name}"
    _paint(drawn, marker, at)


def _path(shapes: Any, path: Path, at: _Placing) -> None:
    first, *rest = (at.point(*point) for point in path.points)
    if len(rest) == 1:
        drawn = shapes.add_connector(MSO_CONNECTOR.STRAIGHT, *first, *rest[0])
    else:
        drawn = (
            shapes.build_freeform(*first).add_line_segments(rest, path.closed).convert_to_shape()
        )
    drawn.name = "Leader" if path.role == "leader" else "Line"
    _paint(drawn, path, at)
    if path.dash:
        drawn.line.dash_style = MSO_LINE.SQUARE_DOT if path.dash[0] <= 3 else MSO_LINE.DASH


def _text(box: Any, text: Text, at: _Placing) -> None:
    # Programs differ in where they put a first baseline, but agree on the middle of a box.
    spacing = text.leading * text.size
    width, height = text.width + _SPARE_WIDTH * text.size, spacing * len(text.lines)
    along = width * (0.5 - text.share_before_anchor)
    below = (height - spacing) / 2 - _MIDDLE_ABOVE_BASELINE * text.size
    x, y = (text.x + below, text.y - along) if text.upright else (text.x + along, text.y + below)
    box.left, box.top = at.point(x - width / 2, y - height / 2)
    box.width, box.height = at.length(width), at.length(height)
    box.rotation = 270 if text.upright else 0
    if text.role == "label":
        box.name = f"Label: {''.join(text.lines)}"
    if text.backing:
        fill_with(box.fill, text.backing, box.element.spPr)

    frame = box.text_frame
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    frame.word_wrap, frame.auto_size = True, MSO_AUTO_SIZE.NONE
    frame.vertical_anchor = MSO_ANCHOR.MIDDLE
    paragraph = frame.paragraphs[0]
    paragraph.alignment = _ALIGNMENTS[text.anchor]
    paragraph.line_spacing = text.leading / _SINGLE_SPACING
    size = Emu(max(at.length(text.size), 12_700))  # PowerPoint has no size under 1 pt
    for k, line in enumerate(text.lines):
        if k:
            paragraph.add_line_break()
            # A break has a size of its own, 18 pt unless told, which would part the lines.
            line_break = paragraph._p.findall(qn("a:br"))[-1]
            line_break.get_or_add_rPr().set("sz", str(size.centipoints))
        run = paragraph.add_run()
        run.text = line.strip()
        run.font.size, run.font.bold, run.font.italic = size, text.bold, text.italic
        fill_with(run.font.fill, text.colour, run.font._element)
