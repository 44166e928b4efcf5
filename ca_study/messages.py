"""What an analysis says in words, and the changes of settings that it offers."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ca_core.errors import InputError


class Offer(NamedTuple):
    """A way forward: a button on the page, a hint on the command line."""

    label: str
    change: Mapping[str, Any]


class Note(NamedTuple):
    text: str
    offers: tuple[Offer, ...] = ()


class Statement(NamedTuple):
    """A part of the plain-language reading, with the result table that bears it out."""

    heading: str
    text: str
    table: str | None = None


class Refusal(InputError):
    """An analysis that cannot run as asked, but could with one of the offered changes."""

    def __init__(self, message: str, *offers: Offer) -> None:
        super().__init__(message)
        self.offers = offers


class Misfit(InputError):
    """The method needs another kind of table."""
