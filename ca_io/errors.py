"""The reader's one error, and the pieces that its messages share."""

from collections.abc import Iterable, Mapping
from typing import Any

from ca_core.errors import InputError


class ReadError(InputError):
    """A file that cannot be read.

    `cell` is the 0-based raw (line, column) at fault, if any. `offers` are the ways past it, each a
    label for a button and the reading options to change.
    `undo_label` and `undo` are a short way to give the first.
    """

    def __init__(
        self,
        message: str,
        cell: tuple[int, int] | None = None,
        undo_label: str = "",
        undo: Mapping[str, Any] | None = None,
        offers: Iterable[tuple[str, Mapping[str, Any]]] = (),
    ) -> None:
        super().__init__(message)
        self.offers: tuple[tuple[str, Mapping[str, Any]], ...] = (
            *([(undo_label, undo)] if undo else ()),
            *offers,
        )
        self.cell = None if cell is None else (int(cell[0]), int(cell[1]))


class TooManyCellsError(ReadError):
    """The table would be too large to hold every cell."""


def place(line: int, column: int) -> str:
    """A raw position as people count it."""
    return f"line {line + 1}, column {column + 1}"


def quoted(text: str, most: int = 60) -> str:
    return f"“{text if len(text) <= most else text[: most - 1] + '…'}”"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
