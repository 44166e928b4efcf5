"""Tell the header from the titles above it and the data below it."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ca_core.types import Array
from ca_io.cells import words
from ca_io.cells.grid import Grid
from ca_io.cells.numbers import Kind, Numbers
from ca_io.choices import Choices
from ca_io.errors import ReadError, quoted

_SAMPLE_LINES = 300
_RULE = re.compile(r"[-=_:+─═ ]{3,}|```\w*")


@dataclass(frozen=True)
class Survey:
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
    def of(cls, grid: Grid, numbers: Numbers, header_row: int | None) -> "Survey":
        filled = grid.codes != 0
        if not filled.any():
            raise ReadError("The file is empty: none of its cells holds anything.")
        counts = filled.sum(axis=1)
        reach = filled.shape[1] - np.argmax(filled[:, ::-1], axis=1)
        lines = np.flatnonzero(counts)
        # Tables typed as text have rules under the header, or fences around them.
        for line in {*lines[:20].tolist(), *lines[-20:].tolist()}:
            if all(_RULE.fullmatch(grid.texts[code]) for code in grid.codes[line] if code):
                counts[line] = 0
        lines = np.flatnonzero(counts)
        sample = np.flatnonzero(counts > 1)
        if not len(sample):
            raise ReadError(
                "Only one column was found, and a table needs at least two rows and two columns. "
                "If the file has more, choose its separator."
            )
        if header_row and sample[-1] >= header_row:
            sample = sample[sample >= header_row - 1]
        sample = sample[:_SAMPLE_LINES]
        kinds = numbers.kinds[grid.codes[sample]]
        # Weighting by width keeps a long preamble of "key, value" lines from passing as typical.
        common = np.average(kinds != Kind.BLANK, axis=0, weights=counts[sample] ** 2) > 0.5
        common[np.argmax((kinds != Kind.BLANK).sum(axis=0) > 1)] = True
        lower = kinds[min(2, len(kinds) - 1) :]
        numeric = (lower == Kind.NUMBER).sum(axis=0) >= np.maximum(
            1, (lower == Kind.TEXT).sum(axis=0)
        )
        numeric[: np.argmax(common) + 1] = False
        survey = cls(grid, numbers, filled, lines, counts, reach, common, numeric)
        units = [b for a, b in pairwise(lines[:20]) if survey.covers(a) and survey.gives_units(b)]
        return replace(survey, lines=lines[~np.isin(lines, units)]) if units else survey

    @property
    def left(self) -> int:
        return int(np.argmax(self.common))

    def kinds(self, line: int) -> Array:
        return self.numbers.kinds[self.grid.codes[line]]

    def first_text(self, line: int) -> str:
        return self.grid.text(line, int(np.argmax(self.filled[line])))

    def covers(self, line: int) -> bool:
        """Whether a line spans the table, allowing for a blank corner or a cell too few."""
        wanted = int(self.common.sum())
        have = int((self.filled[line] & self.common).sum())
        if self.counts[line] < 2:
            return False
        if not self.filled[line, self.left]:
            return have >= min(wanted - 2, 0.75 * wanted)
        return have >= min(wanted - 1, 0.75 * wanted)

    def heads_numbers(self, line: int) -> bool:
        """Whether a line has words where the other lines have numbers."""
        codes = self.grid.codes[line, self.numeric][:_SAMPLE_LINES]
        kinds = self.numbers.kinds[codes]
        texts = self.grid.spell(codes[kinds == Kind.TEXT])
        labels = sum(not words.WITHHELD.fullmatch(text) for text in texts)
        if labels > len(codes) / 2:
            return True
        # A pivot table leaves the lower header blank above its totals.
        return labels >= max(2, 0.4 * len(codes)) and not (kinds == Kind.NUMBER).any()

    def gives_units(self, line: int) -> bool:
        """Whether a line only says "Count", "%" or "-" under every column label."""
        codes = self.grid.codes[line, self.numeric]
        if len(codes) < 2 or (codes != codes[0]).any():
            return False
        if self.numbers.kinds[codes[0]] == Kind.DASH:
            return not self.filled[line, self.left]
        unit = self.grid.texts[codes[0]].strip("()[]")
        return bool(words.COUNT.fullmatch(unit) or words.SHARE.fullmatch(unit))

    def holds_numbers(self, line: int) -> bool:
        kinds = self.kinds(line)[self.numeric]
        return bool((kinds == Kind.NUMBER).sum() >= max(1, (kinds == Kind.TEXT).sum()))

    def recurs(self, line: int, others: Array) -> bool:
        """Whether most words of a line are categories that their columns hold elsewhere too."""
        columns = np.flatnonzero(self.kinds(line) == Kind.TEXT)[:20]
        if not len(columns) or not len(others):
            return False
        same = self.grid.codes[np.ix_(others[:20_000], columns)] == self.grid.codes[line, columns]
        copies = same.all(axis=1)
        if len(columns) > 1 and copies.sum() <= max(1, len(same) / 25):
            same = same[~copies]
        return bool(same.any(axis=0).mean() >= 0.5)


def find_header(survey: Survey, choices: Choices) -> tuple[tuple[int, ...], int]:
    """The header's raw lines, and the line from which the body starts."""
    given, lines = choices.given, survey.lines
    if given.header_row:
        first = given.header_row - 1
        if first not in lines:
            raise ReadError(
                f"Line {given.header_row:,} is blank or past the end, so it cannot be the header. "
                "Choose another header line."
            )
        below = lines[lines > first][:1].tolist()
        two = given.header_rows == 2 or (
            given.header_rows is None and below and _are_nested(survey, first, below[0])
        )
        header = (first, *below) if two else (first,)
        return header, header[-1] + 1
    if survey.grid.named and given.header_row is None:
        return (0,), 1

    k = _last_heading(survey)
    line = int(lines[k])
    if given.header_row == 0:
        return (), line
    above = int(lines[k - 1]) if k else None
    below = int(lines[k + 1]) if k + 1 < len(lines) else None
    if given.header_rows != 1 and given.shape in (None, "crosstab"):
        if above is not None and _are_nested(survey, above, line):
            return (above, line), line + 1
        if below is not None and _are_nested(survey, line, below):
            return (line, below), below + 1
    if given.header_rows == 2 and below is not None:
        if above is not None and survey.filled[above, survey.left + 1 :].any():
            return (above, line), line + 1
        return (line, below), below + 1
    if skipped := [int(title) for title in lines[:k] if survey.counts[title] > 1]:
        choices.note(
            f"The table was taken to start on line {line + 1}. What stands above it, such as "
            f"{quoted(survey.first_text(skipped[-1]))}, was skipped as a title.",
            f"Start on line {skipped[-1] + 1}",
            header_row=skipped[-1] + 1,
        )
    if given.header_rows is None and _is_data(survey, line, lines[k + 1 :], choices):
        return (), line
    return (line,), line + 1


def _last_heading(survey: Survey) -> int:
    """Where, among the lines, the header is; or the first row, if there is no header."""
    lines = survey.lines[:_SAMPLE_LINES].tolist()
    wide = [k for k, line in enumerate(lines) if survey.covers(line) or _heads_part(survey, line)]
    if not wide:
        return int(np.argmax(survey.counts[survey.lines] > 1))
    for k, following in pairwise(wide):
        if not _is_title(survey, k, following):
            return k
    return wide[-1]


def _heads_part(survey: Survey, line: int) -> bool:
    return survey.counts[line] > 2 and survey.heads_numbers(line)


def _is_title(survey: Survey, k: int, following: int) -> bool:
    """Judge a line that is wide enough to be the header by the next such line."""
    line, after = survey.lines[[k, following]]
    rest = survey.lines[following + 1 :]
    if not len(rest):
        return False
    first = survey.first_text(line)
    if survey.heads_numbers(after) and not survey.recurs(after, rest):
        # Under a complete header, words in place of numbers are a bad row, to be refused.
        names = survey.grid.codes[line, survey.numeric]
        complete = names.all() and len(np.unique(names)) == len(names)
        complete &= survey.reach[line] == survey.reach[after] and after == line + 1
        prose = len(first.split()) > 2 or words.REMARK.search(first)
        return bool(not complete or prose or not survey.filled[after, survey.left])
    if words.REMARK.search(first) and len(first) > 1 and not survey.heads_numbers(line):
        return not survey.recurs(after, rest)
    if following == k + 1 and after > line + 1 and rest[0] == after + 1:
        if survey.numeric.any():
            return not survey.heads_numbers(line) or _are_codes(_row_numbers(survey, after))
        return not survey.recurs(after, rest)
    # A header that is not as wide as the table is R's, unless a full one follows.
    short = survey.reach[line] < survey.reach[after] and survey.filled[line, survey.left]
    if short and not survey.numeric.any():
        return not survey.recurs(after, rest)
    return bool(short and not survey.filled[after, survey.left])


def _are_nested(survey: Survey, outer: int, inner: int) -> bool:
    """Two header rows: the upper names groups of columns, and the lower repeats in each group."""
    columns = np.flatnonzero(survey.numeric)
    upper, lower = survey.grid.codes[[outer, inner]][:, columns]
    if not upper.any():
        return False
    # A second label column can be numeric too; nothing stands above it.
    start = int(np.argmax(upper != 0))
    upper, lower = upper[start:], lower[start:]
    if len(upper) < 3:
        return False
    groups = upper[np.maximum.accumulate(np.where(upper != 0, np.arange(len(upper)), 0))]
    groups, lower = groups[lower != 0], lower[lower != 0]
    pairs = set(zip(groups.tolist(), lower.tolist(), strict=True))
    sizes = len(set(groups.tolist())), len(set(lower.tolist()))
    if len(pairs) < len(lower) or min(sizes) < 2 or max(sizes) == len(lower):
        return False
    return survey.heads_numbers(inner) or (
        len(pairs) >= 0.75 * sizes[0] * sizes[1] and sizes[1] <= 0.6 * len(lower)
    )


def _row_numbers(survey: Survey, line: int) -> Array:
    codes = survey.grid.codes[line, survey.numeric]
    return survey.numbers.either(codes[survey.numbers.kinds[codes] == Kind.NUMBER])


def _are_codes(values: Array) -> bool:
    """Years, or numbers in even steps: labels beyond reasonable doubt."""
    if len(values) < 2 or (values % 1).any() or len(np.unique(values)) < len(values):
        return False
    steps = np.diff(values)
    years = ((values >= 1800) & (values <= 2100)).all()
    return bool(
        years
        or ((steps == steps[0]).all() and (len(values) > 3 or (steps[0] == 1 and values[0] <= 1)))
    )


def _counts_columns(survey: Survey, line: int) -> bool:
    """Whether a whole line goes up by one, as 1, 2, 3, 4 and years do, for too long for chance."""
    values = survey.numbers.either(survey.grid.codes[line, survey.filled[line]])
    return len(values) > 3 and bool((np.diff(values) == 1).all())


def _is_data(survey: Survey, line: int, rest: Array, choices: Choices) -> bool:
    """Whether the table's first line is already a row of it. Says so where that is a guess."""
    if not len(rest) or survey.heads_numbers(line) or not survey.filled[line, survey.left]:
        return False
    kinds = survey.kinds(line)
    below = survey.numbers.kinds[survey.grid.codes[rest[:_SAMPLE_LINES]]]
    if not survey.recurs(line, rest):
        over_numbers = (below == Kind.NUMBER).mean(axis=0) > 0.75
        named = survey.grid.spell(survey.grid.codes[line, over_numbers & (kinds == Kind.TEXT)])
        if any(not words.WITHHELD.fullmatch(text) for text in named):
            return False
        values = _row_numbers(survey, line)
        short = survey.grid.lengths[line] < np.median(survey.grid.lengths[rest[:_SAMPLE_LINES]])
        if not survey.holds_numbers(line) or short:
            return False
        if kinds[survey.left] == Kind.NUMBER:
            labels = _counts_columns(survey, line) and not _counts_columns(survey, rest[0])
        elif _are_codes(values) or any(mark in survey.first_text(line) for mark in "\\/"):
            return False
        else:
            labels = len(values) > 2 and bool((np.diff(values) > 0).all())
        if labels or line == survey.grid.quoted_line:
            choices.note(
                f"The numbers on line {line + 1} were taken as the column labels.",
                "Read them as data",
                header_row=0,
            )
            return False
    choices.note(
        f"Line {line + 1} looks like data, so the table was read without a header.",
        "Use it as the header",
        header_row=line + 1,
    )
    return True
