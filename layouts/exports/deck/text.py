"""Text on a slide: how it is written, and how much room it will take."""

from typing import Any

from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Emu, Pt
from reportlab.pdfbase.pdfmetrics import stringWidth

from layouts.exports.deck.shapes import EMU_A_PIXEL
from layouts.exports.scene import POINTS_A_PIXEL, printable
from layouts.figures.style import INK

_SINGLE_SPACING = 1.2
_LAST_LATIN = "\u2e7f"


def emu(*pixels: float) -> list[Emu]:
    return [Emu(round(length * EMU_A_PIXEL)) for length in pixels]


def write(paragraph: Any, text: str, size: float, colour: str = INK, bold: bool = False) -> None:
    """`size` is in points."""
    run = paragraph.add_run()
    run.text = printable(text)
    # As XML, as python-pptx is slow to set a font, and tables have thousands of runs.
    look = f'<a:rPr {nsdecls("a")} sz="{Pt(size).centipoints}" b="{bold:d}">'
    run._r.insert(0, parse_xml(f"{look}{solid_fill(colour.upper())}</a:rPr>"))


def solid_fill(colour: str) -> str:
    return f'<a:solidFill><a:srgbClr val="{colour[1:]}"/></a:solidFill>'


def width_of(text: str, size: float, bold: bool = False) -> float:
    """In pixels. Helvetica has Arial's widths; East Asian letters are square."""
    narrow = "".join(x if x < "\u0100" else "o" for x in text if x <= _LAST_LATIN)
    points = stringWidth(narrow, "Helvetica-Bold" if bold else "Helvetica", size)
    return float(points + size * (len(text) - len(narrow))) / POINTS_A_PIXEL


def height_of(text: str, room: float, size: float, bold: bool = False) -> float:
    """In pixels, once it is wrapped to `room`."""
    lines, used, space = 1, 0.0, width_of(" ", size)
    for word in text.split():
        width = width_of(word, size, bold)
        if used and used + width > room:
            lines, used = lines + 1, 0
        more, used = divmod(used + width, room + 1e-6)
        lines, used = lines + int(more), used + space
    return lines * _SINGLE_SPACING * size / POINTS_A_PIXEL
