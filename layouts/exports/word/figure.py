"""The map in a Word document: an SVG at its true size, over a PNG for programs that need one."""

import io
from typing import Annotated, Any

from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Emu
from docx.text.paragraph import Paragraph
from lxml import etree
from PIL import Image
from pydantic import AfterValidator, Base64Bytes, BaseModel, Field

from ca_core import InputError
from ca_io.validation import validated
from layouts.exports.office import EMU_A_PIXEL
from layouts.exports.scene import printable
from layouts.exports.word.styles import TEXT_WIDTH, Style, add_paragraph

_MOST_BYTES = 24 * 2**20
_SVG_EXTENSION = (
    f"<a:extLst {nsdecls('a', 'r')}>"
    '<a:ext uri="{96DAC541-7B7A-43D3-8B79-37D633B846F1}"><asvg:svgBlip r:embed="%s" '
    'xmlns:asvg="http://schemas.microsoft.com/office/drawing/2016/SVG/main"/></a:ext></a:extLst>'
)


def _whole_svg(markup: str) -> str:
    try:
        root = etree.fromstring(markup.encode(), etree.XMLParser(resolve_entities=False))
    except etree.XMLSyntaxError:
        raise ValueError("it is no SVG") from None
    if root.tag != "{http://www.w3.org/2000/svg}svg" or root.getroottree().docinfo.doctype:
        raise ValueError("it is no plain SVG")
    return markup


def _whole_png(file: bytes) -> bytes:
    try:
        Image.open(io.BytesIO(file), formats=["PNG"]).verify()
    except (OSError, SyntaxError, Image.DecompressionBombError):
        raise ValueError("it is no PNG") from None
    return file


class Drawing(BaseModel):
    """What assets/modules/page/word-figure.mjs sends. Sides are pixels at 96 an inch."""

    width: float = Field(ge=100, le=720)
    height: float = Field(ge=100, le=800)
    svg: Annotated[str, Field(max_length=_MOST_BYTES), AfterValidator(_whole_svg)]
    png: Annotated[Base64Bytes, Field(max_length=_MOST_BYTES), AfterValidator(_whole_png)]
    notes: tuple[Annotated[str, Field(max_length=500)], ...] = Field((), max_length=10)


def read_drawings(sent: Any) -> list[Drawing]:
    if not isinstance(sent, list) or len(sent) > 2:
        raise InputError("The figures did not arrive whole. Try again.")
    return [validated(Drawing, drawing, "figure's") for drawing in sent]


def add_drawing(document: Any, drawing: Drawing, number: int, description: str) -> None:
    paragraph = Paragraph(add_paragraph(document, Style.FIGURE), document)
    width, height = (Emu(round(x * EMU_A_PIXEL)) for x in (drawing.width, drawing.height))
    if width > TEXT_WIDTH:  # it runs into both margins, and is not shrunk
        shape = paragraph.paragraph_format
        shape.left_indent = shape.right_indent = Emu((TEXT_WIDTH - width) // 2)
    inline: Any = paragraph.add_run().add_picture(io.BytesIO(drawing.png), width, height)._inline
    inline.docPr.attrib.update({"name": f"Map {number}", "descr": printable(description)})
    name = PackURI(f"/word/media/map{number}.svg")
    part = Part(name, "image/svg+xml", drawing.svg.encode(), document.part.package)
    (blip,) = inline.xpath(".//a:blip")
    blip.append(parse_xml(_SVG_EXTENSION % document.part.relate_to(part, RELATIONSHIP_TYPE.IMAGE)))
