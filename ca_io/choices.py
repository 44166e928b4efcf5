"""The record of one attempt at a file, which survives if the attempt fails."""

from dataclasses import dataclass, field
from typing import Any

from ca_io.options import ReadOptions
from ca_io.results import ReadNote


@dataclass
class Choices:
    """What the user gave, what the reader guessed, and what it has to say about it."""

    given: ReadOptions
    guessed: dict[str, Any] = field(default_factory=dict)
    notes: list[ReadNote] = field(default_factory=list)
    columns: tuple[str, ...] = ()

    def settle(self, **options: Any) -> None:
        self.guessed.update(options)

    def note(self, text: str, undo_label: str = "", **undo: Any) -> None:
        self.notes.append(ReadNote(text, undo_label, undo))

    def note_on_crossing(self, text: str, undo_label: str = "", **undo: Any) -> None:
        self.notes.append(ReadNote(text, undo_label, undo, crossing=True))

    def copy(self) -> "Choices":
        return Choices(self.given, dict(self.guessed), list(self.notes), self.columns)

    @property
    def options(self) -> ReadOptions:
        return self.given.model_copy(update=self.guessed)
