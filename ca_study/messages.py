"""What an analysis says in words: its statements, and its refusals."""

import re
from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

from ca_core.errors import InputError
from ca_io.notes import Offer, Piece

_INSTRUCTION_START, _INSTRUCTION_END = "\x0e", "\x0f"


class Part(Enum):
    """Where a statement stands. All but the details make the short reading."""

    FINDING = auto()
    HOW_SURE = auto()
    DIRECTION = auto()
    DETAIL = auto()


class Statement(NamedTuple):
    """A part of the plain-language reading, with the result table that bears it out."""

    heading: str
    text: str
    table: str | None = None
    pieces: tuple[Piece, ...] = ()  # the same text; set by the presentation
    part: Part = Part.DETAIL
    prose: Callable[[], str] | None = None  # words it for a paper, where the text is a list


def on_page_only(text: str) -> str:
    """Marks an instruction within a statement's text, which a slide then leaves out."""
    return f"{_INSTRUCTION_START}{text}{_INSTRUCTION_END}"


def both_wordings(text: str) -> tuple[str, str]:
    """The text for the page, and the text without its instructions."""
    if _INSTRUCTION_START not in text and _INSTRUCTION_END not in text:
        return text, text
    parts = re.split(f"[{_INSTRUCTION_START}{_INSTRUCTION_END}]", text)
    return "".join(parts), "".join(parts[::2])


class Refusal(InputError):
    """An analysis that cannot run as asked, but could with one of the offered changes."""

    def __init__(self, message: str, *offers: Offer) -> None:
        super().__init__(message)
        self.offers = offers


class Misfit(Refusal):
    """The method needs another kind of table, or one of the offered choices."""
