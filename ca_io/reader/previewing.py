"""Show the raw cells, so that a wrong guess or a bad cell can be put right."""

import numpy as np

from ca_io.choices import Choices
from ca_io.errors import ReadError
from ca_io.formats.content import Content
from ca_io.notes import NoteKind, reader_note
from ca_io.options import ReadOptions
from ca_io.reader.attempts import best_attempt
from ca_io.reader.files import summary
from ca_io.results import Preview
from ca_io.verdicts import AssignedRole, Axis


def preview(
    data: Content,
    options: ReadOptions | None = None,
    *,
    name: str = "",
    lines: int = 60,
    columns: int = 40,
    around: tuple[int, int] | None = None,
) -> Preview:
    """The top left cells, with the line and column of `around`, or else of the first bad cell.

    Raises ReadError only for a file that cannot be split into cells.
    """
    attempt = best_attempt(data, options or ReadOptions(), name)
    grid = attempt.grid
    error = attempt.outcome if isinstance(attempt.outcome, ReadError) else None
    height, width = (0, 0) if grid is None else grid.codes.shape
    line, column = around or (error and error.cell) or (None, None)
    shown_lines, shown_columns = _window(height, lines, line), _window(width, columns, column)
    is_whole = attempt.choices.options.survey is True and not attempt.choices.given.variables
    return Preview(
        tuple(tuple(grid.text(i, j) for j in shown_columns) for i in shown_lines) if grid else (),
        shown_lines,
        shown_columns,
        (height, width),
        attempt.choices.options,
        attempt.source.sheets,
        attempt.choices.columns,
        str(error or ""),
        error.cell if error else None,
        _verdicts_on(attempt.choices, "line", shown_lines),
        _verdicts_on(attempt.choices, "column", shown_columns),
        (reader_note(str(error), error.undo_label, error.undo),)
        if error
        else tuple(
            x for x in attempt.choices.notes if not (is_whole and x.kind is NoteKind.CROSSING)
        ),
        "" if isinstance(attempt.outcome, ReadError) else summary(attempt, attempt.outcome),
    )


def _verdicts_on(
    choices: Choices, axis: Axis, shown: tuple[int, ...]
) -> tuple[AssignedRole | None, ...]:
    found: dict[int, AssignedRole] = {}
    for verdict in choices.verdicts:
        if verdict.axis == axis:
            among = np.compress(np.isin(shown, verdict.positions), shown)
            found |= dict.fromkeys(among.tolist(), verdict)
    for position, role in choices.chosen(axis).items():
        found[position] = AssignedRole(axis, [position], role, "You chose this role", "chosen")
    return tuple(map(found.get, shown))


def _window(size: int, first: int, also: int | None) -> tuple[int, ...]:
    beyond = [also] if also is not None and first <= also < size else []
    return (*range(min(size, first)), *beyond)
