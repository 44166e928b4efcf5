"""The reader's one error, and the pieces that its messages share."""

from ca_core.errors import InputError


class ReadError(InputError):
    """A file that cannot be read. `cell` is the 0-based raw (line, column) at fault, if any."""

    def __init__(self, message: str, cell: tuple[int, int] | None = None) -> None:
        super().__init__(message)
        self.cell = None if cell is None else (int(cell[0]), int(cell[1]))


def place(line: int, column: int) -> str:
    """A raw position as people count it."""
    return f"line {line + 1}, column {column + 1}"


def quoted(text: str, most: int = 60) -> str:
    return f"“{text if len(text) <= most else text[: most - 1] + '…'}”"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
