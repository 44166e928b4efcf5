"""Notes on what a file declares about its cells, such as that some are hidden."""

from collections.abc import Iterator

import numpy as np

from ca_core.errors import name_some
from ca_core.types import Array
from ca_io.cells.grid import Grid, Hidden
from ca_io.errors import counted
from ca_io.log import ReadLog
from ca_io.notes import Note, Rank, reader_note
from ca_io.options import Overrides, giving

# An offer lists every position, in a study and in a command.
_MOST_IN_AN_OFFER = 5_000
_NOT_COUNTED = ("header", "ignored", "statistic", "total")


def declared_notes(grid: Grid, given: Overrides, log: ReadLog) -> Iterator[Note]:
    """For a grid that has been read, as `log` tells."""
    yield from map(reader_note, grid.remarks)
    for hidden in grid.hidden:
        if len(positions := _counted(hidden, grid, given, log)):
            yield _note(hidden, positions)


def _counted(hidden: Hidden, grid: Grid, given: Overrides, log: ReadLog) -> Array:
    """Those that hold something, were not set aside, and have no role from the user."""
    positions = hidden.positions
    # A title or a footnote gets no role at all.
    has_roles = any(verdict.axis == hidden.axis for verdict in log.verdicts)
    is_in_use = np.full(len(positions), hidden.axis == "column" or not has_roles)
    for verdict in log.verdicts:
        if verdict.axis == hidden.axis:
            is_in_use[np.isin(positions, verdict.positions)] = verdict.role not in _NOT_COUNTED
    chosen = given.chosen("line") if hidden.axis == "line" else log.chosen_columns
    is_filled = np.asarray(grid.codes.any(axis=1 if hidden.axis == "line" else 0))
    return positions[is_in_use & is_filled[positions] & ~np.isin(positions, list(chosen))]


def _note(hidden: Hidden, positions: Array) -> Note:
    numbers = name_some([str(k + 1) for k in positions.tolist()], most=5)
    them, were = ("them", "were") if len(positions) > 1 else ("it", "was")
    text = f"{counted(len(positions), hidden.axis)} that {hidden.why} {were} read too: {numbers}."
    if len(positions) > _MOST_IN_AN_OFFER:
        note = reader_note(f"{text} To leave them out, save the others alone in a new file.")
    else:
        note = reader_note(text, f"Leave {them} out", giving(hidden.axis, positions, "ignored"))
    return note._replace(rank=Rank.MISLEADING)
