"""What a typical line of a grid looks like."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ca_core.types import Array
from ca_io.cells import words
from ca_io.cells.grid import Grid
from ca_io.cells.numbers import Kind, Numbers
from ca_io.errors import ReadError

SAMPLE_LINES = 300
_RULE = re.compile(r"[-=_:+─═ ]{3,}|```\w*")


@dataclass(frozen=True)
class GridProfile:
    """What a typical line of the grid looks like, to hold single lines against.

    `lines` are those that hold something. Per raw line, `counts` is the number of filled cells and
    `reach` the column after the last. Per column, `common` marks those that most lines fill, and
    `numeric` those that mostly hold numbers, the first (which may hold labels) aside.
    """

    grid: Grid
    numbers: Numbers
    filled: Array
    lines: Array
    counts: Array
    reach: Array
    common: Array
    numeric: Array

    @classmethod
    def of(
        cls, grid: Grid, numbers: Numbers, header_row: int | None, skipped: Collection[int]
    ) -> "GridProfile":
        filled = grid.codes != 0
        filled[list(skipped)] = False
        if not filled.any():
            raise ReadError("The file is empty: none of its cells holds anything.")
        counts = filled.sum(axis=1, dtype=np.int32)
        reach = filled.shape[1] - np.argmax(filled[:, ::-1], axis=1).astype(np.int32)
        lines = np.flatnonzero(counts)
        # Tables typed as text have rules under the header, or fences around them.
        for line in {*lines[:20].tolist(), *lines[-20:].tolist()}:
            if all(_RULE.fullmatch(grid.texts[code]) for code in grid.codes[line] if code):
                counts[line] = 0
        lines = np.flatnonzero(counts).astype(np.int32)
        sample = np.flatnonzero(counts > 1)
        if not len(sample):
            raise ReadError(
                "Only one column was found, and a table needs at least two rows and two columns. "
                "If the file has more, choose its separator."
            )
        if header_row and sample[-1] >= header_row:
            sample = sample[sample >= header_row - 1]
        sample = sample[:SAMPLE_LINES]
        kinds = numbers.kinds[grid.codes[sample]]
        # Weighting by width keeps a long preamble of "key, value" lines from passing as typical.
        weights, is_written = counts[sample] ** 2.0, kinds != Kind.BLANK
        common = weights @ is_written > weights.sum() / 2
        common[np.argmax(is_written.sum(axis=0) > 1)] = True
        lower = kinds[min(2, len(kinds) - 1) :]
        numeric = (lower == Kind.NUMBER).sum(axis=0) >= np.maximum(
            1, (lower == Kind.TEXT).sum(axis=0)
        )
        numeric[: np.argmax(common) + 1] = False
        return cls(grid, numbers, filled, lines, counts, reach, common, numeric)

    @cached_property
    def left(self) -> int:
        return int(np.argmax(self.common))

    def kinds(self, line: int) -> Array:
        return self.numbers.kinds[self.grid.codes[line]]

    def texts(self, line: int, columns: Array | slice = slice(None)) -> list[str]:
        return self.grid.spell(self.grid.codes[line, columns])

    def first_text(self, line: int) -> str:
        return self.grid.text(line, int(np.argmax(self.filled[line])))

    def covers(self, line: int) -> bool:
        """Whether a line spans the table, allowing for a blank corner or a cell too few."""
        wanted = int(np.count_nonzero(self.common))
        have = int(np.count_nonzero(self.filled[line] & self.common))
        if self.counts[line] < 2:
            return False
        if not self.filled[line, self.left]:
            return have >= min(wanted - 2, 0.75 * wanted)
        return have >= min(wanted - 1, 0.75 * wanted)

    def heads_numbers(self, line: int) -> bool:
        """Whether a line has words where the other lines have numbers."""
        codes = self.grid.codes[line, self.numeric][:SAMPLE_LINES]
        kinds = self.numbers.kinds[codes]
        texts = self.grid.spell(codes[kinds == Kind.TEXT])
        labels = sum(not words.WITHHELD.fullmatch(text) for text in texts)
        if labels > len(codes) / 2:
            return True
        # A pivot table leaves the lower header blank above its totals, and an election's results
        # may head only the first candidate's columns.
        is_cut_short = labels >= 5 and self.counts[line] == self.reach[line]
        return (labels >= max(2, 0.4 * len(codes)) or bool(is_cut_short)) and not (
            kinds == Kind.NUMBER
        ).any()

    def holds_numbers(self, line: int) -> bool:
        kinds = self.kinds(line)[self.numeric]
        return bool((kinds == Kind.NUMBER).sum() >= max(1, (kinds == Kind.TEXT).sum()))

    def holds_counts(self, line: int) -> bool:
        """Whether a line holds numbers that are not the years or steps of a header."""
        return self.holds_numbers(line) and not are_codes(self.numbers_on(line))

    def numbers_on(self, line: int) -> Array:
        codes = self.grid.codes[line, self.numeric]
        return self.numbers.either(codes[self.numbers.kinds[codes] == Kind.NUMBER])

    def recurs(self, line: int, others: Array) -> bool:
        """Whether most words of a line are categories that their columns hold elsewhere too."""
        columns = np.flatnonzero(self.kinds(line) == Kind.TEXT)[:20]
        if not len(columns) or not len(others):
            return False
        same = self.grid.codes[np.ix_(others[:20_000], columns)] == self.grid.codes[line, columns]
        # A tick box that holds its own heading, or else a blank, shows nothing.
        blank = self.grid.codes[np.ix_(others[:20_000], columns)] == 0
        boxes = (same | blank).all(axis=0) & blank.any(axis=0)
        if boxes.sum() > 1 and not boxes.all():
            same = same[:, ~boxes]
        copies = same.all(axis=1)
        if same.shape[1] > 1 and copies.sum() <= max(1, len(same) / 25):
            same = same[~copies]
        return bool(same.any(axis=0).mean() >= 0.5)


def are_codes(values: Array) -> bool:
    """Years, or numbers in even steps: labels beyond reasonable doubt."""
    if len(values) < 2 or len(set(values.tolist())) < len(values) or (values % 1).any():
        return False
    steps = np.diff(values)
    years = ((values >= 1800) & (values <= 2100)).all()
    return bool(
        years
        or ((steps == steps[0]).all() and (len(values) > 3 or (steps[0] == 1 and values[0] <= 1)))
    )
