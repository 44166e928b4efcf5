"""A note to the user, in the one form that it has from the reader to the page."""

from collections.abc import Collection, Iterable, Mapping
from enum import Enum, IntEnum, StrEnum, auto
from typing import Any, NamedTuple


class NoteKind(StrEnum):
    """What a note is about. Code goes by this, and never by the text. Study files store it."""

    READING = auto()  # how the file was read
    UNREAD = auto()  # documents that could not be read, and so are not on the map
    CELLS = auto()  # how the table's own cells were read; it quotes nothing else of the file
    WEIGHT = auto()  # the file's weight; untrue once the user chooses another
    CROSSING = auto()  # the variables that were crossed; untrue of any others
    FLATTENING = auto()  # how a third variable was summed or sliced away
    SHARED = auto()  # came with a link, or a study file without cases, and travels on with it
    ANALYSIS = auto()


class Rank(IntEnum):
    """Notes are shown in this order."""

    MISLEADING = auto()  # the map could be misread without it
    DATA = auto()  # what was done to the data
    DETAIL = auto()


class Target(Enum):
    """What an offer changes."""

    SETTINGS = auto()
    READING = auto()  # the options that a file is read with
    LEFT_OUT = auto()  # labels by variable, to leave out besides those that are already


class Offer(NamedTuple):
    """A way forward: a button on the page, a hint on the command line."""

    label: str
    change: Mapping[str, Any]
    target: Target = Target.SETTINGS
    file: int = 0  # which of a study's files to read again


class Piece(NamedTuple):
    """A stretch of a sentence. Labels are set off from the prose around them."""

    text: str
    is_label: bool = False
    quoted: bool = False  # in plain text
    key: str = ""  # of the point that a label names


class Note(NamedTuple):
    text: str
    offers: tuple[Offer, ...] = ()
    rank: Rank = Rank.DATA
    kind: NoteKind = NoteKind.ANALYSIS
    pieces: tuple[Piece, ...] = ()  # the same text; set by the presentation

    def offers_for(self, target: Target) -> list[Offer]:
        return [offer for offer in self.offers if offer.target is target]

    def ways_to_read(self) -> dict[str, list[Offer]]:
        """By label, the offers to read again. Those of one label are for different files."""
        ways: dict[str, list[Offer]] = {}
        for offer in self.offers_for(Target.READING):
            ways.setdefault(offer.label, []).append(offer)
        return ways

    def about(self, variables: Collection[str]) -> "Note":
        """Without the offers to leave out categories of any other variables."""
        offers = [x for x in self.offers if x.target is not Target.LEFT_OUT]
        for offer in self.offers_for(Target.LEFT_OUT):
            if kept := {name: x for name, x in offer.change.items() if name in variables}:
                offers.append(offer._replace(change=kept))
        return self._replace(offers=tuple(offers))

    @property
    def undo(self) -> Mapping[str, Any]:
        """The reading options that would reverse what it reports, if any."""
        return next((offer.change for offer in self.offers_for(Target.READING)), {})


def reader_note(
    text: str,
    undo_label: str = "",
    undo: Mapping[str, Any] | None = None,
    *,
    kind: NoteKind = NoteKind.READING,
    suspects: Iterable[tuple[str, str]] = (),
) -> Note:
    """`suspects` are categories, as (variable, label), that probably do not belong."""
    offers = [Offer(undo_label, undo, Target.READING)] if undo else []
    by_variable: dict[str, list[str]] = {}
    for variable, label in suspects:
        by_variable.setdefault(variable, []).append(label)
    if by_variable:
        offers.append(Offer("Leave out", by_variable, Target.LEFT_OUT))
    return Note(text, tuple(offers), kind=kind)
