"""Show the raw cells, so that a wrong guess or a bad cell can be put right."""

import numpy as np

from ca_io.errors import ReadError
from ca_io.formats.content import Content
from ca_io.notes import Note, NoteKind, Offer, Target
from ca_io.options import Overrides, ReadOptions
from ca_io.reader.attempts import Attempt, best_attempt
from ca_io.reader.document_files import archived_tables, document_files
from ca_io.reader.documents import preview_documents
from ca_io.reader.files import summary
from ca_io.reader.rivals import certainty, with_ways_past
from ca_io.results import Preview
from ca_io.verdicts import AssignedRole, Axis


def preview(
    data: Content,
    options: ReadOptions | None = None,
    *,
    name: str = "",
    lines: int = 60,
    columns: int = 40,
    last: tuple[int, int] = (0, 0),
    around: tuple[int, int] | None = None,
) -> Preview:
    """The top left cells, with the line and column of `around`, or else of the first bad cell.

    `last` is how many of the last lines and of the last columns to add.
    Raises ReadError only for a file that cannot be split into cells.
    """
    options = options or ReadOptions()
    if documents := document_files(data, options, name):
        return preview_documents(documents, options)
    if tables := archived_tables(data, options, name):  # which will be waves
        data, name = tables[0].read(), tables[0].path
    attempt = best_attempt(data, options, name)
    grid = attempt.grid
    error = (
        with_ways_past(attempt, attempt.outcome) if isinstance(attempt.outcome, ReadError) else None
    )
    height, width = (0, 0) if grid is None else grid.codes.shape
    line, column = around or (error and error.cell) or (None, None)
    shown_lines = _window(height, lines, last[0], line)
    shown_columns = _window(width, columns, last[1], column)
    is_whole = attempt.options.survey is True and not attempt.given.variables
    return Preview(
        tuple(tuple(grid.text(i, j) for j in shown_columns) for i in shown_lines) if grid else (),
        shown_lines,
        shown_columns,
        (height, width),
        attempt.options,
        attempt.source.sheets,
        attempt.log.columns,
        str(error or ""),
        error.cell if error else None,
        _verdicts_on(attempt, "line", shown_lines),
        _verdicts_on(attempt, "column", shown_columns),
        (Note(str(error), tuple(Offer(text, x, Target.READING) for text, x in error.offers)),)
        if error
        else tuple(x for x in attempt.notes if not (is_whole and x.kind is NoteKind.CROSSING)),
        "" if isinstance(attempt.outcome, ReadError) else summary(attempt, attempt.outcome),
        *certainty(attempt),
    )


def _verdicts_on(
    attempt: Attempt, axis: Axis, shown: tuple[int, ...]
) -> tuple[AssignedRole | None, ...]:
    found: dict[int, AssignedRole] = {}
    for verdict in attempt.log.verdicts:
        if verdict.axis == axis:
            among = np.compress(np.isin(shown, verdict.positions), shown)
            found |= dict.fromkeys(among.tolist(), verdict)
    chosen = Overrides.of(attempt.given).model_copy(update={"columns": attempt.log.chosen_columns})
    for position, role in chosen.chosen(axis).items():
        found[position] = AssignedRole(axis, [position], role, "You chose this role", "chosen")
    return tuple(map(found.get, shown))


def _window(size: int, first: int, last: int, also: int | None) -> tuple[int, ...]:
    shown = {*range(min(size, first)), *range(max(size - last, 0), size)}
    return tuple(sorted(shown | {also} if also is not None and also < size else shown))
