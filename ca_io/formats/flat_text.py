"""Line up the cells of a table that R's ftable or pandas has printed with spaces.

            Sex Male Female
    Hair  Eye
    Black Brown   32     36
          Blue    11      9

Only the indentation shows that a line leaves out its outer label.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ca_io.cells.numbers import is_missing_mark, is_number
from ca_io.errors import ReadError

_CELL = re.compile(r'"(?:[^"\\]|\\.|"")*+"(?!\S)|\S+')
_MOST_LINES_ABOVE = 8


@dataclass(frozen=True)
class FlatLayout:
    """`starts` gives the character at which each label column starts; `width` counts numbers."""

    header: int
    starts: list[int]
    width: int

    def fits(self, line: str) -> bool:
        cells = list(_CELL.finditer(line))
        labels = [cell.start() for cell in cells[: -self.width]]
        return bool(labels) and labels == self.starts[-len(labels) :]

    def aligned(self, lines: Iterable[str], rows: Iterable[list[str]]) -> Iterator[list[str]]:
        """Put back the blank cells with which the lines start."""
        depth = len(self.starts)
        for k, (line, row) in enumerate(zip(lines, rows, strict=True)):
            if k == self.header or (k > self.header + 1 and self.fits(line)):
                row = [""] * (depth + self.width - len(row)) + row
            elif k > self.header + 1 and row and is_number(row[-1]):
                raise unreadable_ftable(
                    f"line {k + 1} has a blank cell, or a label with spaces and no quotes"
                )
            yield row


def unreadable_ftable(cause: str) -> ReadError:
    return ReadError(
        f"The table is laid out as by R's ftable, but cannot be read: {cause}. Save it with one "
        "line a cell: write.csv(as.data.frame(x), file) in R, or x.stack().to_csv(file) in pandas."
    )


def find_flat_layout(lines: list[str]) -> FlatLayout | None:
    """The layout of these first lines. One that is R's beyond doubt, but unclear, is refused."""
    if any("\t" in line for line in lines):
        return None
    for k in range(min(_MOST_LINES_ABOVE, len(lines) - 2)):
        heads, names, first = (list(_CELL.finditer(line)) for line in lines[k : k + 3])
        if len(heads) < 3 or not names or len(first) < 3:
            continue
        if not _are_values(first[-2:]) or names[-1].end() >= first[-2].start():
            continue
        if is_number(names[-1][0]):
            continue
        # R indents the column variables' names beyond those of the row variables.
        from_r = heads[0].start() > names[-1].end()
        if k and from_r and _indent(lines[k - 1]) == heads[0].start():
            raise unreadable_ftable("it has more than one variable along the top")
        layout = FlatLayout(k, [name.start() for name in names], len(heads) - 1)
        whole = len(first) == len(names) + layout.width and _are_values(first[len(names) :])
        if whole and layout.fits(lines[k + 2]):
            return layout
        if from_r:
            raise unreadable_ftable("it has labels with spaces and no quotes")
    return None


def _are_values(cells: list[re.Match[str]]) -> bool:
    return all(is_number(cell[0]) or is_missing_mark(cell[0]) for cell in cells)


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip()) if line.strip() else -1
