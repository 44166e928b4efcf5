"""Text on a slide: how it is written, and how much room it will take."""

from typing import Any

from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Emu, Pt

from layouts.exports.deck.arial import width_in_ems
from layouts.exports.office import EMU_A_PIXEL
from layouts.exports.scene import POINTS_A_PIXEL, channels, printable
from layouts.figures.style import INK

SINGLE_SPACING = 1.2


def emu(*pixels: float) -> list[Emu]:
    return [Emu(round(length * EMU_A_PIXEL)) for length in pixels]


def write(paragraph: Any, text: str, size: float, colour: str = INK, bold: bool = False) -> None:
    """`size` is in points."""
    run = paragraph.add_run()
    run.text = printable(text)
    # As XML, as python-pptx is slow to set a font, and tables have thousands of runs.
    look = f'<a:rPr {nsdecls("a")} sz="{Pt(size).centipoints}" b="{bold:d}">'
    run._r.insert(0, parse_xml(f"{look}{fill_xml(colour)}</a:rPr>"))


def fill_xml(colour: str | None) -> str:
    """Of #rrggbb or #rrggbbaa."""
    if colour is None:
        return "<a:noFill/>"
    opacity = channels(colour)[3]
    alpha = f'<a:alpha val="{round(100_000 * opacity)}"/>' if opacity < 1 else ""
    return f'<a:solidFill><a:srgbClr val="{colour[1:7].upper()}">{alpha}</a:srgbClr></a:solidFill>'


def remove_margins(frame: Any) -> None:
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0


def width_of(text: str, size: float, bold: bool = False) -> float:
    """In pixels."""
    return size * width_in_ems(text, bold=bold) / POINTS_A_PIXEL


def height_of(text: str, room: float, size: float, bold: bool = False) -> float:
    """In pixels, once it is wrapped to `room`."""
    lines, used, space = 1, 0.0, width_of(" ", size)
    for word in text.split():
        width = width_of(word, size, bold)
        if used and used + width > room:
            lines, used = lines + 1, 0
        more, used = divmod(used + width, room + 1e-6)
        lines, used = lines + int(more), used + space
    return lines * SINGLE_SPACING * size / POINTS_A_PIXEL
