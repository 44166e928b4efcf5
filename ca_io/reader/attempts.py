"""Try a file's sheets in turn, and keep the attempt that found a table."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ca_core.data.dataset import Dataset
from ca_core.data.sparse import SparseTable
from ca_core.errors import name_some
from ca_io.build.from_grid import interpret
from ca_io.cells.grid import Grid
from ca_io.errors import ReadError, quoted
from ca_io.formats.compressed import decompressed
from ca_io.formats.content import Content
from ca_io.formats.declared import declared_notes
from ca_io.formats.sources import Source, open_source
from ca_io.log import ReadLog
from ca_io.notes import Note, Target, reader_note
from ca_io.options import Overrides, ReadOptions
from ca_io.reader.sparse_files import SparseFile, sparse_file
from ca_io.readings.reading import CLOSE

_MUCH_LARGER, _FEW_SHEETS = 3, 4
# A sheet of so few texts may only be the notes to a table.
_MOST_NOTES = 60


@dataclass(frozen=True)
class Attempt:
    source: Source
    grid: Grid | None
    given: ReadOptions
    log: ReadLog
    outcome: Dataset | ReadError
    # Reads the same cells with other options.
    again: Callable[[ReadOptions], "Attempt"] | None = None

    @cached_property
    def options(self) -> ReadOptions:
        """With every guess filled in."""
        return self.given.model_copy(update=self.log.settled)

    @property
    def notes(self) -> tuple[Note, ...]:
        """Their offers keep the roles that the user has given."""
        keeping = self.given.keeping_roles
        return tuple(
            note._replace(
                offers=tuple(
                    x._replace(change=keeping(x.change)) if x.target is Target.READING else x
                    for x in note.offers
                )
            )
            for note in self.log.notes
        )

    @property
    def convincing(self) -> bool:
        """A table with one bad cell is the one meant; a page of notes read as cases is not."""
        if isinstance(self.outcome, ReadError):
            is_numeric = self.grid is not None and len(self.grid.stored) > 3
            is_table = self.options.shape != "cases" or "column_roles" in self.log.pinned
            return self.outcome.cell is not None and is_table and is_numeric
        if self.options.text:
            return (
                self.given.text is not None
                or len(self.grid.codes if self.grid else ()) > _MOST_NOTES
            )
        if self.options.shape != "cases" or isinstance(self.outcome.table, SparseTable):
            return True
        return bool((self.outcome.table.counts > 1).any())

    @property
    def size(self) -> float:
        return np.inf if self.grid is None else int(np.count_nonzero(self.grid.codes))


def best_attempt(data: Content, options: ReadOptions, name: str) -> Attempt:
    opening = ReadLog()
    data = decompressed(data, opening, name)
    if sparse := sparse_file(data, Overrides.of(options), opening, name):
        return _sparse_attempt(sparse, options, opening)
    source = open_source(data, options, opening, name)
    uncorrected = options.model_copy(update={"corrections": ()}) if source.sheets[1:] else options
    attempts = []
    for sheet in source.grids:
        attempts.append(attempt := _attempt(source, sheet, uncorrected, opening))
        if attempt.convincing:
            break
    else:
        attempt = max(attempts, key=lambda tried: tried.size)
    sheet = attempt.options.sheet or ""
    if options.corrections and source.sheets[1:]:
        # Corrections belong to the sheet that is found without them.
        attempt = _attempt(source, sheet, options, opening)
    if options.sheet is None and len(source.sheets) > 1:
        _offer_another_sheet(attempt, sheet)
        passed = [x for x in attempts if x.options.sheet != sheet and x.grid is not None]
        if refused := [
            x for x in passed if x.size > attempt.size / 4 and isinstance(x.outcome, ReadError)
        ]:
            name = quoted(refused[0].options.sheet or "")
            attempt.log.misgive(0.7, f"The sheet {name} could not be read.")
    return attempt


def _offer_another_sheet(attempt: Attempt, sheet: str) -> None:
    """The next one, or a much larger one: the first table may only be a key to that."""
    sheets, log = attempt.source.sheets, attempt.log
    others = [other for other in sheets if other != sheet]
    offer = (sheets[sheets.index(sheet) + 1 :] or others)[0]
    grids = {name: attempt.source.grids.get(name) for name in others}
    sizes = {name: np.count_nonzero(x.codes) for name, x in grids.items() if isinstance(x, Grid)}
    if len(sizes) > _FEW_SHEETS:
        log.misgive(0.3, f"The workbook has {len(sheets):,} sheets.")
    if sizes and not attempt.given.corrections:
        largest = max(sizes, key=sizes.__getitem__)
        if sizes[largest] > _MUCH_LARGER * attempt.size:
            offer = largest
            log.doubt(f"The sheet {quoted(largest)} is much larger.", {})
        elif sizes[largest] > attempt.size / 2:
            log.misgive(0.5, f"The sheet {quoted(largest)} may be the one that you want.")
        log.rival("It is the largest of the other sheets.", {"sheet": largest}, CLOSE)
    text = f"The sheet {quoted(sheet)} was read. The workbook also has {name_some(others)}."
    log.notes.insert(0, reader_note(text, f"Read {offer}", {"sheet": offer, "corrections": ()}))


def _sparse_attempt(sparse: SparseFile, given: ReadOptions, opening: ReadLog) -> Attempt:
    log = ReadLog()
    log.extend(opening)
    outcome = _outcome(partial(sparse.read, Overrides.of(given), log), given)
    source, again = (
        Source(sparse.description, {}),
        partial(_sparse_attempt, sparse, opening=opening),
    )
    return Attempt(source, sparse.start, given, log, outcome, again)


def _attempt(source: Source, sheet: str, given: ReadOptions, opening: ReadLog) -> Attempt:
    log = ReadLog()
    log.extend(opening)
    sheet = given.sheet if given.sheet in source.grids else sheet
    log.settle(sheet=sheet if source.sheets else None)
    grid = source.grids[sheet]
    if isinstance(grid, ReadError):
        return Attempt(source, None, given, log, grid)
    try:
        grid = grid.corrected(given.corrections)
    except ReadError as error:
        return Attempt(source, grid, given, log, error)
    overrides = Overrides.of(given)
    outcome = _outcome(partial(interpret, grid, overrides, log), given)
    log.notes += declared_notes(grid, overrides, log)
    return Attempt(
        source, grid, given, log, outcome, partial(_attempt, source, sheet, opening=opening)
    )


def _outcome(read: Callable[[], Dataset], given: ReadOptions) -> Dataset | ReadError:
    try:
        return read()
    except ReadError as error:
        offers = [(label, given.keeping_roles(change)) for label, change in error.offers]
        return ReadError(str(error), error.cell, offers=offers)
