"""An empty Word document with a manuscript's styles, and its bytes."""

import io
import zipfile
from enum import StrEnum
from typing import Any, NamedTuple

from docx import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml.ns import qn
from docx.shared import Mm, Pt

from layouts.exports.journal_table import GAP
from layouts.exports.office import saved
from layouts.exports.scene import printable
from layouts.exports.word.text import add, write_field

PAGE_MM, MARGIN_MM = (210, 297), 25
TEXT_WIDTH = Mm(PAGE_MM[0] - 2 * MARGIN_MM)
TABLE_POINTS = 9
TABLE_STYLE = "Journal Table"
_FONT, _LANGUAGE = "Times New Roman", "en-GB"


class Style(StrEnum):
    TITLE = "Title"
    SUBTITLE = "Subtitle"
    HEADING = "Heading 1"
    BODY = "Body Text"
    CAPTION = "Caption"
    TABLE_CAPTION = "Table Caption"
    FIGURE = "Figure"
    CELL = "Table Text"
    NOTE = "Note"
    REFERENCE = "Bibliography"
    FOOTER = "Footer"


class _Look(NamedTuple):
    """Lengths are in points."""

    size: float
    before: float = 0
    after: float = 0
    bold: bool = False
    stays_with_next: bool = False
    leading: float = 1.0


_LOOKS = {
    Style.TITLE: _Look(17, 0, 4, bold=True, stays_with_next=True),
    Style.SUBTITLE: _Look(12, 0, 10),
    Style.HEADING: _Look(13, 16, 6, bold=True, stays_with_next=True),
    Style.BODY: _Look(11, 0, 7, leading=1.15),
    Style.CAPTION: _Look(10, 6, 0, stays_with_next=True),
    Style.TABLE_CAPTION: _Look(10, 16, 5, stays_with_next=True),
    Style.FIGURE: _Look(10, 10, 0, stays_with_next=True),
    Style.CELL: _Look(TABLE_POINTS, 1, 1),
    Style.NOTE: _Look(9, 4, 10),
    Style.REFERENCE: _Look(10, 0, 4),
    Style.FOOTER: _Look(9),
}


def blank_document(title: str, subject: str) -> Any:
    document: Any = Document()
    section = document.sections[0]
    section.page_width, section.page_height = map(Mm, PAGE_MM)
    section.left_margin = section.right_margin = Mm(MARGIN_MM)
    section.top_margin = section.bottom_margin = Mm(MARGIN_MM)
    _set_defaults(document)
    _add_paragraph_styles(document.styles)
    _add_table_style(document.styles)
    write_field(section.footer.paragraphs[0]._p, "PAGE", "1")
    facts = document.core_properties
    facts.title, facts.subject, facts.language = printable(title)[:255], subject, _LANGUAGE
    facts.author = facts.last_modified_by = facts.comments = ""
    # The template's dates and thumbnail are not this document's.
    for name in ("dcterms:created", "dcterms:modified"):
        facts._element.remove(facts._element.find(qn(name)))
    relations = document.part.package.rels
    for key in [k for k, x in relations.items() if x.reltype == RELATIONSHIP_TYPE.THUMBNAIL]:
        del relations[key]
    return document


def _set_defaults(document: Any) -> None:
    (fonts,) = document.styles.element.xpath("w:docDefaults//w:rFonts")
    fonts.attrib.clear()
    fonts.attrib.update({qn(f"w:{script}"): _FONT for script in ("ascii", "hAnsi", "cs")})
    (language,) = document.styles.element.xpath("w:docDefaults//w:lang")
    language.set(qn("w:val"), _LANGUAGE)
    # In the template's older mode, Word would show the figure's PNG and not its SVG.
    (mode,) = document.settings.element.xpath(".//w:compatSetting[@w:name='compatibilityMode']")
    mode.set(qn("w:val"), "15")


def _add_paragraph_styles(styles: Any) -> None:
    for name, look in _LOOKS.items():
        if name not in styles:
            styles.add_style(name.value, WD_STYLE_TYPE.PARAGRAPH, name is Style.REFERENCE)
        style = styles[name.value]
        style.base_style = styles[Style.CAPTION.value if name is Style.TABLE_CAPTION else "Normal"]
        for old in style.element.xpath("w:rPr | w:pPr/w:pBdr | w:pPr/w:numPr | w:link"):
            old.getparent().remove(old)
        style.font.bold, style.font.size = look.bold or None, Pt(look.size)
        add(style.element.rPr, "szCs", val=round(2 * look.size))
        shape = style.paragraph_format
        shape.space_before, shape.space_after = Pt(look.before), Pt(look.after)
        shape.line_spacing, shape.keep_with_next = look.leading, look.stays_with_next
        shape.widow_control = True
    for name in (Style.FIGURE, Style.FOOTER):
        styles[name.value].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.CENTER
    styles[Style.NOTE.value].paragraph_format.keep_together = True
    hanging = styles[Style.REFERENCE.value].paragraph_format
    hanging.left_indent, hanging.first_line_indent = Mm(8), Mm(-8)


def _add_table_style(styles: Any) -> None:
    """The rules above and below. That under the headings is on their cells, as they vary."""
    properties = add(styles.add_style(TABLE_STYLE, WD_STYLE_TYPE.TABLE).element, "tblPr")
    borders, margins = add(properties, "tblBorders"), add(properties, "tblCellMar")
    for side in ("top", "bottom"):
        add(borders, side, val="single", sz=8, space=0, color="000000")
    for side in ("left", "right"):
        add(margins, side, w=Pt(TABLE_POINTS * GAP / 3).twips, type="dxa")


def add_paragraph(document: Any, style: Style) -> Any:
    """Its XML element, which the functions of text.py write in."""
    return document.add_paragraph(style=style.value)._p


def as_bytes(document: Any) -> bytes:
    """The same for the same document, which the times in the archive would prevent."""
    timed, timeless = io.BytesIO(saved(document)), io.BytesIO()
    with zipfile.ZipFile(timed) as source, zipfile.ZipFile(timeless, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return timeless.getvalue()
