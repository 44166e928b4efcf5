"""Fits a finding, with the user's names in it, on one line."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence

from ca_io.notes import Piece
from ca_study.names import Names

LONGEST_TITLE = 76
_NAME_WIDTHS = (LONGEST_TITLE, 44, 36, 28)
_LOOSE_END = re.compile(r"(?: [a-z]{1,3})*[,;:]?$")  # as the "for the" of "good value for the"


def plain(pieces: Iterable[Piece]) -> str:
    return "".join([f"“{x.text}”" if x.quoted else x.text for x in pieces])


def all_quoted(pieces: Iterable[Piece]) -> Iterator[Piece]:
    """For text that has neither bold nor colour. A label within “age: 18” has its quotes."""
    open_quotes = 0
    for piece in pieces:
        if not piece.is_label:
            open_quotes += piece.text.count("“") - piece.text.count("”")
        yield Piece(piece.text, piece.is_label, piece.is_label and open_quotes <= 0, piece.key)


def capitalised(pieces: Iterable[Piece]) -> tuple[Piece, ...]:
    """With a capital, unless the first word has a case of its own, as "pH" or a label "b" has."""
    first, *rest = [x for x in pieces if x.text] or [Piece("")]
    text = first.text
    start = len(text) - len(text.lstrip("“"))
    is_letter = first.is_label and len(text) == 1
    if text.partition(" ")[0].partition("_")[0].islower() and not is_letter:
        text = text[:start] + text[start : start + 1].title() + text[start + 1 :]
    return (Piece(text, *first[1:]), *rest)


def fitted_title(titles: Sequence[str], names: Names) -> str:
    """The first of these that fits, if need be with its long names cut short."""
    quoted = map(names.with_questions_quoted, sorted(titles, key=names.speaks_of_rows))
    tries = (_within(width, title, names) for title in quoted for width in _NAME_WIDTHS)
    return next((text for text in tries if 0 < len(text) <= LONGEST_TITLE), "")


def _within(width: int, title: str, names: Names) -> str:
    """Nothing, where two names that differ only at their ends would come to read alike."""
    shortened: dict[str, str] = {}

    def cut(name: str) -> str:
        shortened[name] = name
        if len(name) > width:
            start = next(iter(textwrap.wrap(name, width - 1)), "")
            shortened[name] = _LOOSE_END.sub("", start) + "…"
        return shortened[name]

    text = plain(capitalised(names.cut_by(cut).light_pieces(title)))
    return text if len(set(shortened.values())) == len(shortened) else ""
