"""Draws a scene on a slide as PowerPoint's own shapes, so that each can be moved and restyled."""

import io
import re
from typing import Any, Literal, NamedTuple
from xml.sax.saxutils import quoteattr

from pptx.dml.color import RGBColor
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.util import Emu

from ca_core.errors import InputError
from ca_io.letter_case import upper_first
from ca_io.pictures import read_logo
from layouts.exports.deck.text import SINGLE_SPACING, fill_xml, remove_margins
from layouts.exports.scene import (
    DAMAGED_PICTURE,
    Logo,
    Marker,
    Outlined,
    Path,
    Picture,
    Scene,
    Text,
    channels,
    is_right_to_left,
)

FONT = "Arial"

_SYMBOLS = {"circle": "ellipse", "triangle": "triangle", "square": "rect", "diamond": "diamond"}
_ALIGNMENTS = {"start": PP_ALIGN.LEFT, "middle": PP_ALIGN.CENTER, "end": PP_ALIGN.RIGHT}
_MIDDLE_ABOVE_BASELINE = 0.35  # of the font's size
_SPARE_WIDTH = 0.3  # of the font's size, so that a line never just fails to fit its box
# Hebrew and Arabic to Myanmar, and Khmer. Each computer picks its own font for them.
_IN_ANOTHER_FONT = re.compile("[\u0590-\u109f\u1780-\u17ff]")
_OTHER_FONT_WIDER = 1.3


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
            shapes.element.append(_marker(shape, at))
        elif isinstance(shape, Path):
            shapes.element.append(_path(shape, at))
        elif isinstance(shape, Picture):
            _picture(shapes, shape, at)
        elif isinstance(shape, Logo):
            _logo(shapes, shape, at)
        elif shape.role == "title" and title is not None:
            _text(title, shape, at)
            title = None
        else:
            _text(shapes.add_textbox(0, 0, 0, 0), shape, at)
    if title is not None:
        title.element.getparent().remove(title.element)
    renumber_shapes(slide)


def renumber_shapes(slide: Any) -> None:
    """Shapes that are added as XML get no id of their own, and PowerPoint calls that damage."""
    for number, properties in enumerate(slide.element.xpath(".//p:cNvPr"), start=1):
        properties.set("id", str(number))


def _picture(shapes: Any, picture: Picture, at: _Placing) -> None:
    box = (*at.point(picture.x, picture.y), at.length(picture.width), at.length(picture.height))
    try:
        shapes.add_picture(io.BytesIO(picture.png), *box).name = "Points"
    except OSError:
        raise InputError(DAMAGED_PICTURE) from None


def _logo(shapes: Any, logo: Logo, at: _Placing) -> None:
    box = (*at.point(logo.x, logo.y), at.length(logo.width), at.length(logo.height))
    picture = shapes.add_picture(io.BytesIO(read_logo(logo.image).file), *box)
    picture.name = f"Logo: {logo.name}"
    picture.element.nvPicPr.cNvPr.set("descr", logo.name)
    if logo.opacity < 1:
        blip, amount = picture.element.blipFill.blip, str(round(100_000 * logo.opacity))
        blip.append(blip.makeelement(qn("a:alphaModFix"), amt=amount))


def _fill_with(fill: Any, colour: str, owner: Any) -> None:
    """`owner` is the XML element that holds the fill, as python-pptx cannot set an opacity."""
    *rgb, opacity = channels(colour)
    fill.solid()
    fill.fore_color.rgb = RGBColor(*rgb)
    if opacity < 1:
        value = owner.find(qn("a:solidFill"))[0]
        value.append(value.makeelement(qn("a:alpha"), val=str(round(100_000 * opacity))))


# Markers and lines are written as XML: python-pptx's time grows with the square of their number.


def _outline(shape: Outlined, at: _Placing, dash: tuple[float, ...] = ()) -> str:
    fill = fill_xml(shape.stroke if shape.width else None)
    dashes = f'<a:prstDash val="{_dash_name(dash)}"/>' if dash else ""
    return f'<a:ln w="{at.length(shape.width)}">{fill}{dashes}<a:round/></a:ln>'


def _dash_name(dash: tuple[float, ...]) -> str:
    if dash[0] <= 3:
        return "sysDot"
    return ("lgDash" if dash[0] >= 10 else "dash") + "Dot" * (len(dash) > 2)


def _place(left: int, top: int, width: int, height: int, flips: str = "") -> str:
    box = f'<a:off x="{left}" y="{top}"/><a:ext cx="{width}" cy="{height}"/>'
    return f"<a:xfrm{flips}>{box}</a:xfrm>"


def _preset(name: str) -> str:
    return f'<a:prstGeom prst="{name}"><a:avLst/></a:prstGeom>'


def _element(kind: Literal["sp", "cxnSp"], name: str, *properties: str) -> Any:
    part = f"{upper_first(kind)}Pr"
    return parse_xml(
        f'<p:{kind} {nsdecls("p", "a")}><p:nv{part}><p:cNvPr id="0" name={quoteattr(name)}/>'
        f"<p:cNv{part}/><p:nvPr/></p:nv{part}><p:spPr>{''.join(properties)}</p:spPr></p:{kind}>"
    )


def _marker(marker: Marker, at: _Placing) -> Any:
    left, top, right, bottom = marker.box
    place = _place(*at.point(left, top), at.length(right - left), at.length(bottom - top))
    name = f"Point: {marker.name}" if marker.name else "Mark"
    form = _preset(_SYMBOLS[marker.symbol])
    return _element("sp", name, place, form, fill_xml(marker.fill), _outline(marker, at))


def _path(path: Path, at: _Placing) -> Any:
    xs, ys = zip(*(at.point(*point) for point in path.points), strict=True)
    left, top, width, height = min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys)
    name, outline = "Leader" if path.role == "leader" else "Line", _outline(path, at, path.dash)
    if path.name:
        name = f"Point: {path.name}"
    if len(xs) == 2:
        flips = f' flipH="{xs[0] > xs[1]:d}" flipV="{ys[0] > ys[1]:d}"'
        place = _place(left, top, width, height, flips)
        return _element("cxnSp", name, place, _preset("line"), outline)
    first, *rest = (f'<a:pt x="{x - left}" y="{y - top}"/>' for x, y in zip(xs, ys, strict=True))
    steps = f"<a:moveTo>{first}</a:moveTo>" + "".join(f"<a:lnTo>{x}</a:lnTo>" for x in rest)
    steps += "<a:close/>" if path.closed else ""
    form = (
        '<a:custGeom><a:avLst/><a:gdLst/><a:ahLst/><a:cxnLst/><a:rect l="l" t="t" r="r" b="b"/>'
        f'<a:pathLst><a:path w="{width}" h="{height}">{steps}</a:path></a:pathLst></a:custGeom>'
    )
    return _element(
        "sp", name, _place(left, top, width, height), form, fill_xml(path.fill), outline
    )


def _text(box: Any, text: Text, at: _Placing) -> None:
    # Programs differ in where they put a first baseline, but agree on the middle of a box.
    spacing = text.leading * text.size
    width, height = text.width + _SPARE_WIDTH * text.size, spacing * len(text.lines)
    if not text.backing and _IN_ANOTHER_FONT.search("".join(text.lines)):
        width *= _OTHER_FONT_WIDER
    along = width * (0.5 - text.share_before_anchor)
    below = (height - spacing) / 2 - _MIDDLE_ABOVE_BASELINE * text.size
    x, y = (text.x + below, text.y - along) if text.upright else (text.x + along, text.y + below)
    box.left, box.top = at.point(x - width / 2, y - height / 2)
    box.width, box.height = at.length(width), at.length(height)
    box.rotation = 270 if text.upright else 0
    if text.role == "label":
        box.name = f"Label: {''.join(text.lines)}"
    if text.backing:
        _fill_with(box.fill, text.backing, box.element.spPr)

    frame = box.text_frame
    remove_margins(frame)
    frame.word_wrap, frame.auto_size = True, MSO_AUTO_SIZE.NONE
    frame.vertical_anchor = MSO_ANCHOR.MIDDLE
    paragraph = frame.paragraphs[0]
    paragraph.alignment = _ALIGNMENTS[text.anchor]
    if is_right_to_left("".join(text.lines)):
        paragraph._p.get_or_add_pPr().set("rtl", "1")
    paragraph.line_spacing = text.leading / SINGLE_SPACING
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
        _fill_with(run.font.fill, text.colour, run.font._element)
