"""The record of one attempt at a file, which survives if the attempt fails."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ca_core.types import Array
from ca_io.notes import Note, NoteKind, reader_note
from ca_io.options import ReadOptions
from ca_io.verdicts import COUNTED, AssignedRole, Axis, Guess, Role

_MOST_LISTED_IN_A_FIX = 60
_ROLE_PHRASES: dict[Role, tuple[str, str]] = {
    "annotation": ("an annotation", "annotations"),
    "statistic": ("a statistic", "statistics"),
    "total": ("a total", "totals"),
    "ignored": ("a remark", "remarks"),
}


@dataclass
class Choices:
    """What the user gave, what the reader guessed, and what it has to say about it.

    `column_roles` are the user's, by raw position, once the headings are known.
    """

    given: ReadOptions
    guessed: dict[str, Any] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    columns: tuple[str, ...] = ()
    verdicts: list[AssignedRole] = field(default_factory=list)
    column_roles: dict[int, Role] = field(default_factory=dict)

    def settle(self, **options: Any) -> None:
        self.guessed.update(options)

    def note(
        self, text: str, undo_label: str = "", kind: NoteKind = NoteKind.READING, **undo: Any
    ) -> None:
        self.notes.append(reader_note(text, undo_label, undo, kind=kind))

    def note_on_crossing(self, text: str, undo_label: str = "", **undo: Any) -> None:
        self.note(text, undo_label, NoteKind.CROSSING, **undo)

    def chosen(self, axis: Axis) -> dict[int, Role]:
        """The roles that the user gave, by 0-based raw position."""
        if axis == "column":
            return self.column_roles
        return {line - 1: role for line, role in self.given.line_roles.items()}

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
            self.note(text, f"Set {them} aside", **self.giving(axis, guess.members, guess.role))
            return
        self.assign(axis, guess)
        probably = "probably " if guess.sureness == "likely" else ""
        text = f"Set aside as {probably}{phrase}: {subject}. {guess.evidence}."
        if len(guess.members) > _MOST_LISTED_IN_A_FIX and guess.role in ("statistic", "total"):
            self.note(text, "Keep them", totals="keep")
        else:
            self.note(text, f"Count {them}", **self.giving(axis, guess.members, COUNTED[axis]))

    def giving(self, axis: Axis, positions: Sequence[int] | Array, role: Role) -> dict[str, Any]:
        """The option that gives these raw positions a role, and keeps the user's others."""
        roles = self.chosen(axis) | {int(position): role for position in positions}
        return {f"{axis}_roles": {str(position + 1): x for position, x in roles.items()}}

    def copy(self) -> "Choices":
        return replace(
            self, guessed=dict(self.guessed), notes=list(self.notes), verdicts=list(self.verdicts)
        )

    @property
    def options(self) -> ReadOptions:
        return self.given.model_copy(update=self.guessed)
