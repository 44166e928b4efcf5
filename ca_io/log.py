"""What an attempt at a file has to tell the user. It survives if the attempt fails."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ca_io.notes import Note, NoteKind, reader_note
from ca_io.options import giving
from ca_io.verdicts import COUNTED, AssignedRole, Axis, Guess, Role

_MOST_LISTED_IN_A_FIX = 60
_ROLE_PHRASES: dict[Role, tuple[str, str]] = {
    "annotation": ("an annotation", "annotations"),
    "statistic": ("a statistic", "statistics"),
    "total": ("a total", "totals"),
    "ignored": ("a remark", "remarks"),
}


class Rival(NamedTuple):
    """Another reading, which `options` give. It lost by `gap`, a natural log of odds.

    `is_distinct` says that it is no variation on the others that set the same options.
    """

    why: str
    options: Mapping[str, Any]
    gap: float
    is_close: bool
    is_distinct: bool = False


class Misgiving(NamedTuple):
    """A sign that a file is not a clean one. The user is asked once the weights add up to 1.

    `columns` are the headings of those that a runner-up should leave out.
    """

    weight: float
    why: str
    columns: tuple[str, ...] = ()


@dataclass
class ReadLog:
    """Only written while a file is read: no rule looks here for what another has decided.

    `settled` has the reading options that were guessed. `columns` can be crossed.
    `why` is the evidence for this reading, and `pinned` the options that leave no other.
    `base_lines` are by variable, kind of base and category.
    """

    settled: dict[str, Any] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    verdicts: list[AssignedRole] = field(default_factory=list)
    columns: tuple[str, ...] = ()
    chosen_columns: dict[int, Role] = field(default_factory=dict)
    rivals: list[Rival] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    misgivings: list[Misgiving] = field(default_factory=list)
    base_lines: dict[str, dict[str, dict[str, float]]] = field(default_factory=dict)
    why: str = ""
    pinned: dict[str, Any] = field(default_factory=dict)

    def pin(self, why: str, options: Mapping[str, Any]) -> None:
        self.why = why or self.why
        self.pinned |= options

    def doubt(self, why: str, options: Mapping[str, Any]) -> None:
        """Something speaks against this reading, with no other to offer. `options` confirm it."""
        self.doubts.append(why)
        self.pinned |= options

    def misgive(self, weight: float, why: str) -> None:
        self.misgivings.append(Misgiving(weight, why))

    def rival(
        self, why: str, options: Mapping[str, Any], gap: float, *, is_close: bool = False
    ) -> None:
        self.rivals.append(Rival(why, options, gap, is_close))

    def distinct_rival(self, why: str, options: Mapping[str, Any], gap: float) -> None:
        self.rivals.append(Rival(why, options, gap, is_close=False, is_distinct=True))

    def settle(self, **options: Any) -> None:
        self.settled.update(options)

    def extend(self, other: "ReadLog") -> None:
        self.settled |= other.settled
        self.notes += other.notes
        self.verdicts += other.verdicts
        self.rivals += other.rivals

    def note(
        self, text: str, undo_label: str = "", kind: NoteKind = NoteKind.READING, **undo: Any
    ) -> None:
        self.notes.append(reader_note(text, undo_label, undo, kind=kind))

    def note_on_crossing(self, text: str, undo_label: str = "", **undo: Any) -> None:
        self.note(text, undo_label, NoteKind.CROSSING, **undo)

    def note_on_cells(self, text: str, undo_label: str = "", **undo: Any) -> None:
        self.note(text, undo_label, NoteKind.CELLS, **undo)

    def assign(self, axis: Axis, guess: Guess) -> None:
        """Record a guess whose members are raw positions, for the preview to show."""
        self.verdicts.append(
            AssignedRole(axis, guess.members, guess.role, guess.evidence, guess.sureness)
        )

    def announce(self, axis: Axis, guess: Guess, subject: str) -> None:
        """Record a guess that takes something out of the table, with a note and its fix."""
        several = len(guess.members) > 1
        phrase, them = _ROLE_PHRASES[guess.role][several], "them" if several else "it"
        if guess.sureness == "possible":
            self.assign(axis, replace(guess, role=COUNTED[axis]))
            text = f"Counted, but perhaps {phrase}: {subject}. {guess.evidence}."
            self.note(text, f"Set {them} aside", **giving(axis, guess.members, guess.role))
            return
        self.assign(axis, guess)
        probably = "probably " if guess.sureness == "likely" else ""
        text = f"Set aside as {probably}{phrase}: {subject}. {guess.evidence}."
        if len(guess.members) > _MOST_LISTED_IN_A_FIX and guess.role in ("statistic", "total"):
            self.note(text, "Keep them", totals="keep")
        else:
            self.note(text, f"Count {them}", **giving(axis, guess.members, COUNTED[axis]))
