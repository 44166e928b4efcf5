"""What an analysis says in words, and the changes of settings that it offers."""

from collections.abc import Mapping
from enum import IntEnum, auto
from typing import Any, NamedTuple

from ca_core.errors import InputError


class Offer(NamedTuple):
    """A way forward: a button on the page, a hint on the command line."""

    label: str
    change: Mapping[str, Any]


class Rank(IntEnum):
    """Notes are shown in this order."""

    MISLEADING = auto()  # the map could be misread without it
    DATA = auto()  # what was done to the data
    DETAIL = auto()


class Piece(NamedTuple):
    """A stretch of a sentence. Labels are set off from the prose around them."""

    text: str
    is_label: bool = False
    quoted: bool = False  # in plain text


class Note(NamedTuple):
    text: str
    offers: tuple[Offer, ...] = ()
    rank: Rank = Rank.DATA
    pieces: tuple[Piece, ...] = ()  # the same text; set by the presentation


class Statement(NamedTuple):
    """A part of the plain-language reading, with the result table that bears it out."""

    heading: str
    text: str
    table: str | None = None
    pieces: tuple[Piece, ...] = ()  # the same text; set by the presentation


class Refusal(InputError):
    """An analysis that cannot run as asked, but could with one of the offered changes."""

    def __init__(self, message: str, *offers: Offer) -> None:
        super().__init__(message)
        self.offers = offers


class Misfit(Refusal):
    """The method needs another kind of table, or one of the offered choices."""
