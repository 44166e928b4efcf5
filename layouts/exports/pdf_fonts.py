"""Finds a font for every letter of a PDF, and refuses text that would come out wrong."""

import unicodedata
from collections.abc import Callable, Iterator
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFError, TTFont

from ca_core.errors import InputError

_FOLDERS = (
    *("/usr/share/fonts", "/usr/local/share/fonts"),
    *("/System/Library/Fonts/Supplemental", "/Library/Fonts", "C:/Windows/Fonts"),
)
# Each family is regular, bold, italic and bold italic. These have the widths of the layout.
_ARIALS = (
    tuple(f"LiberationSans-{x}" for x in ("Regular", "Bold", "Italic", "BoldItalic")),
    ("Arial", "Arial Bold", "Arial Italic", "Arial Bold Italic"),
    ("arial", "arialbd", "ariali", "arialbi"),
)
_DEJAVU = ("DejaVuSans", "DejaVuSans-Bold", "DejaVuSans-Oblique", "DejaVuSans-BoldOblique")
_HELVETICA = ("Helvetica", "Helvetica-Bold", "Helvetica-Oblique", "Helvetica-BoldOblique")
# East Asian letters must be embedded: a reader that lacks a language pack leaves them out.
_WIDE_RANGING = (
    *("Arial Unicode", "DroidSansFallbackFull", "wqy-microhei", "wqy-zenhei", "NanumGothic"),
    *("msyh", "malgun"),
)
# Scripts whose letters join, stack or change order, which ReportLab does not do.
_SHAPED = (
    range(0x0590, 0x10A0),  # Hebrew and Arabic to Myanmar
    range(0x1780, 0x18B0),  # Khmer and Mongolian
    range(0xFB1D, 0xFE00),  # presentation forms of Hebrew and Arabic
    range(0xFE70, 0xFEFF),
)


class _Font(NamedTuple):
    name: str
    has: Callable[[str], bool]


@cache
def _installed() -> dict[str, Path]:
    paths = (path for folder in _FOLDERS for path in sorted(Path(folder).rglob("*.tt[fc]")))
    return {path.stem: path for path in paths}


@cache
def _embedded(path: Path) -> _Font | None:
    try:
        font = TTFont(path.stem, path)
    except (TTFError, OSError):
        return None
    pdfmetrics.registerFont(font)
    return _Font(path.stem, lambda letter: bool(font.face.charToGlyph.get(ord(letter))))


@cache
def _supplied_by_reader(name: str, encoding: str) -> _Font:
    pdfmetrics.getFont(name)  # registers the encoding of a standard font
    return _Font(name, lambda letter: bool(letter.encode(encoding, "ignore")))


def _fonts(style: int) -> Iterator[_Font]:
    def installed(*families: tuple[str, ...]) -> Iterator[_Font]:
        paths = (_installed().get(x[style]) or _installed().get(x[0]) for x in families)
        return filter(None, (_embedded(path) for path in paths if path))

    yield from installed(*_ARIALS)
    yield _supplied_by_reader(_HELVETICA[style], "cp1252")
    yield from installed(_DEJAVU, *((name,) * 4 for name in _WIDE_RANGING))
    yield _supplied_by_reader("Symbol", "symbol")


def runs(text: str, bold: bool, italic: bool) -> list[tuple[str, str]]:
    """The text in pieces, each after the name of its font."""
    style = bold + 2 * italic
    text = unicodedata.normalize("NFC", text)

    def font_for(letter: str) -> str:
        font = next((font for font in _fonts(style) if font.has(letter)), None)
        if font is None or any(ord(letter) in block for block in _SHAPED):
            raise InputError(
                f"The PDF cannot show “{letter}” in “{text[:80]}”. "
                "Export the map as SVG, PNG or PowerPoint, which can."
            )
        return font.name

    names = {letter: font_for(letter) for letter in dict.fromkeys(text)}
    return [(name, "".join(letters)) for name, letters in groupby(text, names.__getitem__)]
