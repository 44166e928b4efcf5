"""Fits a finding, with the user's names in it, on one line."""

import re
import textwrap
from collections.abc import Iterable, Sequence

from ca_io.notes import Piece
from ca_study.names import Names

LONGEST_TITLE = 76
_LABEL_WIDTHS = (LONGEST_TITLE, 44, 36, 28)
_LOOSE_END = re.compile(r"(?: [a-z]{1,3})*[,;:]?$")  # as the "for the" of "good value for the"


def plain(pieces: Iterable[Piece]) -> str:
    return "".join(f"“{x.text}”" if x.quoted else x.text for x in pieces)


def capitalised(pieces: Iterable[Piece]) -> tuple[Piece, ...]:
    """With a capital, unless the first word has a case of its own, as "pH" or a label "b" has."""
    first, *rest = [x for x in pieces if x.text] or [Piece("")]
    text = first.text
    start = len(text) - len(text.lstrip("“"))
    is_letter = first.is_label and len(text) == 1
    if text.partition(" ")[0].islower() and not is_letter:
        text = text[:start] + text[start : start + 1].title() + text[start + 1 :]
    return (first._replace(text=text), *rest)


def fitted_title(titles: Sequence[str], names: Names) -> str:
    """The first of these that fits, if need be with its long labels cut short."""
    for title in titles:
        pieces = capitalised(names.light_pieces(title))
        for width in _LABEL_WIDTHS:
            cut = [_cut(x, width) for x in pieces]
            # Two labels that differ only at their ends must not come to read alike.
            if len(text := plain(cut)) <= LONGEST_TITLE and _labels(cut) == _labels(pieces):
                return text
    return ""


def _labels(pieces: Iterable[Piece]) -> int:
    return len({x.text for x in pieces if x.is_label})


def _cut(piece: Piece, width: int) -> Piece:
    if not piece.is_label or len(piece.text) <= width:
        return piece
    start = next(iter(textwrap.wrap(piece.text, width - 1)), "")
    return piece._replace(text=_LOOSE_END.sub("", start) + "…")
