"""The fonts that a PDF embeds, and the refusal of a letter that none of them has."""

import re
from collections.abc import Sequence
from functools import cache

import orjson
import typst

from ca_core.errors import InputError

# The first three have the widths of the layout. Typst finds a font for what all of these lack.
_FIRST = ("Liberation Sans", "Arial", "Helvetica", "Noto Sans Arabic", "DejaVu Sans")
_OF_A_SCRIPT = re.compile(r"Noto Sans (?!Mono|Display)(?!.* UI$).+")
_EAST_ASIAN = ("WenQuanYi Micro Hei", "WenQuanYi Zen Hei", "Microsoft YaHei", "Malgun Gothic")
# Arabic to Myanmar, Khmer, East Asian scripts and Arabic's presentation forms.
_WITHOUT_ITALICS = re.compile("[\u0600-\u109f\u1780-\u17ff\u2e80-\ud7ff\ufb50-\ufeff]")
_SAMPLE = b'#let given = json("given.json")\n#text(font: given.fonts, given.letters.join(" "))'


@cache
def installed() -> typst.Fonts:
    """The system's, and the few that come with Typst."""
    return typst.Fonts()


def families() -> list[str]:
    """In the order in which they are tried."""
    present = sorted(installed().families())
    wanted = [*_FIRST, *filter(_OF_A_SCRIPT.fullmatch, present), *_EAST_ASIAN]
    return [name for name in dict.fromkeys(wanted) if name in present] or [_FIRST[0]]


def has_italics(text: str) -> bool:
    """Whether its fonts have an italic form. If not it is slanted, as a browser does."""
    return not _WITHOUT_ITALICS.search(text)


def require_letters(lines: Sequence[str]) -> None:
    """Raises InputError for the first letter that would come out as an empty box."""
    letters = [x for x in dict.fromkeys("".join(lines)) if not x.isascii()]
    if not letters or _can_show(letters):
        return
    while len(letters) > 1:
        half = len(letters) // 2
        letters = letters[half:] if _can_show(letters[:half]) else letters[:half]
    line = next(x for x in lines if letters[0] in x)
    raise InputError(
        f"The PDF cannot show “{letters[0]}” in “{line[:80]}”, as the server has no font for it. "
        "Export the map as SVG, PNG or PowerPoint, which can."
    )


def _can_show(letters: Sequence[str]) -> bool:
    """Typst refuses a missing letter only in PDF/A, so a sample is written as that."""
    given = orjson.dumps({"fonts": families(), "letters": letters})
    files = {"main.typ": _SAMPLE, "given.json": given}
    try:
        typst.compile(files, font_paths=installed(), pdf_standards="a-2b", timestamp=0)  # type: ignore[call-overload]
    except typst.TypstError as error:
        return "could not be displayed" not in error.diagnostic
    return True
