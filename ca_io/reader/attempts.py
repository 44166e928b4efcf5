"""Try a file's sheets in turn, and keep the attempt that found a table."""

from dataclasses import dataclass

import numpy as np

from ca_core.data.dataset import Dataset
from ca_core.data.sparse import SparseTable
from ca_core.errors import name_some
from ca_io.build.from_grid import interpret
from ca_io.cells.grid import Grid
from ca_io.choices import Choices
from ca_io.errors import ReadError, quoted
from ca_io.formats.content import Content
from ca_io.formats.sources import Source, open_source
from ca_io.notes import reader_note
from ca_io.options import ReadOptions
from ca_io.reader.sparse_files import sparse_file


@dataclass(frozen=True)
class Attempt:
    source: Source
    grid: Grid | None
    choices: Choices
    outcome: Dataset | ReadError

    @property
    def convincing(self) -> bool:
        """A table with one bad cell is the one meant; a page of notes read as cases is not."""
        if isinstance(self.outcome, ReadError):
            return (
                self.outcome.cell is not None
                and self.choices.options.shape != "cases"
                and self._is_numeric
            )
        if self.choices.options.shape != "cases" or isinstance(self.outcome.table, SparseTable):
            return True
        return bool((self.outcome.table.counts > 1).any())

    @property
    def _is_numeric(self) -> bool:
        return self.grid is not None and len(self.grid.stored) > 3

    @property
    def size(self) -> float:
        return np.inf if self.grid is None else int(np.count_nonzero(self.grid.codes))


def best_attempt(data: Content, options: ReadOptions, name: str) -> Attempt:
    choices = Choices(options)
    if sparse := sparse_file(data, choices, name):
        source = Source(sparse.description, {"": sparse.start})
        try:
            return Attempt(source, sparse.start, choices, sparse.read())
        except ReadError as error:
            return Attempt(source, sparse.start, choices, error)
    source = open_source(data, choices, name)
    attempts = []
    for sheet in source.grids:
        attempts.append(
            attempt := _attempt(source, sheet, choices.copy(), corrected=len(source.grids) == 1)
        )
        if attempt.convincing:
            break
    else:
        attempt = max(attempts, key=lambda tried: tried.size)
    sheet = attempt.choices.options.sheet or ""
    if options.corrections and len(source.grids) > 1:
        # Corrections belong to the sheet that is found without them.
        attempt = _attempt(source, sheet, choices.copy(), corrected=True)
    if options.sheet is None and len(source.sheets) > 1:
        others = [other for other in source.sheets if other != sheet]
        text = f"The sheet {quoted(sheet)} was read. The workbook also has {name_some(others)}."
        later = source.sheets[source.sheets.index(sheet) + 1 :]
        offer = (later or others)[0]
        undo = {"sheet": offer, "corrections": ()}
        attempt.choices.notes.insert(0, reader_note(text, f"Read {offer}", undo))
    return attempt


def _attempt(source: Source, sheet: str, choices: Choices, *, corrected: bool) -> Attempt:
    choices.settle(sheet=sheet if source.sheets else None)
    grid = source.grids[sheet]
    if isinstance(grid, ReadError):
        return Attempt(source, None, choices, grid)
    try:
        if corrected:
            grid = grid.corrected(choices.given.corrections)
        return Attempt(source, grid, choices, interpret(grid, choices))
    except ReadError as error:
        return Attempt(source, grid, choices, error)
