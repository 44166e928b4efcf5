"""Find the table among the titles, blank lines and footnotes of a grid."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ca_core.types import Array
from ca_io.cells import words
from ca_io.cells.grid import Grid
from ca_io.cells.numbers import Kind, Numbers, parse_numbers
from ca_io.choices import Choices
from ca_io.errors import ReadError, counted, place, quoted
from ca_io.roles.corner import Corner, find_corner
from ca_io.roles.headers import Survey, find_header

_LONGEST_FOOTNOTE = 100
_ENDS_IN_NUMBER = re.compile(r"(?:^|\d\W+)[\d.,]{1,20}$")


@dataclass(frozen=True)
class Block:
    """The table's place in the grid.

    `header` has none, one or two raw lines, the outer first. `heads` holds their codes, each above
    the column that it names. `lines` and `columns` are the raw positions of the body.
    `corner` is there if a line under the header names the row variables.
    """

    grid: Grid
    numbers: Numbers
    header: tuple[int, ...]
    heads: Array
    lines: Array
    columns: Array
    corner: Corner | None = None

    def name(self, column: int) -> str:
        """The lowest header cell that a column has."""
        return next((text for text in self.grid.spell(self.heads[::-1, column]) if text), "")

    def body(self, column: int) -> Array:
        return self.grid.codes[self.lines, column]


def find_block(grid: Grid, choices: Choices) -> Block:
    numbers = parse_numbers(grid)
    survey = Survey.of(grid, numbers, choices.given.header_row)
    corner = find_corner(survey, choices)
    header, start = ((corner.header,), corner.names + 1) if corner else find_header(survey, choices)
    choices.settle(
        header_row=header[0] + 1 if header else 0, header_rows=2 if corner else len(header) or None
    )
    lines = survey.lines[survey.lines >= start]
    lines = _before_next_table(survey, header, lines, choices)
    lines = _without_footnotes(survey, lines, choices)
    if not len(lines):
        raise ReadError(
            "There are no rows of data below the header. A table needs at least two rows and two "
            "columns: check the header line, and that the file is complete."
        )
    heads = corner.heads if corner else grid.codes[list(header)]
    in_body = np.asarray(survey.filled[lines].any(axis=0))
    if header and _is_one_cell_short(survey, header[-1], lines, in_body):
        heads = np.roll(heads, 1, axis=1)
    elif header:
        _refuse_long_lines(survey, header, lines)
    if len(header) == 1 and header[0]:
        # A label that spans two lines, as SPSS's Total does, is written on the upper one.
        raised = survey.numeric & (heads[0] == 0)
        heads[0, raised] = grid.codes[header[0] - 1, raised]
    columns = np.flatnonzero(in_body | heads[-1:].any(axis=0))
    block = Block(grid, numbers, header, heads, lines, columns, corner)
    return _without_repeated_header(block, choices)


def _is_one_cell_short(survey: Survey, header: int, lines: Array, in_body: Array) -> bool:
    """R writes no header cell above the row names."""
    named = int(survey.reach[header])
    if not survey.filled[header, 0] or named >= len(in_body) or not in_body[named]:
        return False
    longer = survey.grid.lengths[lines] == survey.grid.lengths[header] + 1
    return bool(longer.mean() > 0.75)


def _refuse_long_lines(survey: Survey, header: tuple[int, ...], lines: Array) -> None:
    """An unquoted separator shifts every cell after it."""
    width = int(survey.grid.lengths[list(header)].max())
    too_long = survey.reach[lines] > width
    if too_long.any() and too_long.mean() < 1:
        line = int(lines[np.argmax(too_long)])
        cell = line, int(survey.reach[line]) - 1
        raise ReadError(
            f"Line {line + 1} has {cell[1] + 1} cells, but the header has {width}: "
            f"{quoted(survey.grid.text(*cell))} ({place(*cell)}) has no column. Check the "
            "separator and the header line, and put quotes around a cell that holds the separator.",
            cell,
        )


def _before_next_table(
    survey: Survey, header: tuple[int, ...], lines: Array, choices: Choices
) -> Array:
    """Stop where a gap is followed by another header, with numbers below it."""
    gaps = np.flatnonzero(np.diff(lines) > 1) + 1
    if not header or len(gaps) > len(lines) / 2 or not survey.numeric.any():
        return lines
    for gap in gaps[:_LONGEST_FOOTNOTE].tolist():
        for line, below in zip(lines[gap : gap + 4], lines[gap + 1 : gap + 5], strict=False):
            same = (survey.grid.codes[line] == survey.grid.codes[header[-1]])[1:].all()
            if (same or survey.heads_numbers(line)) and survey.holds_numbers(below):
                choices.note(
                    f"Another table starts on line {line + 1}. Only the one above it was read.",
                    "Read that table",
                    header_row=int(line) + 1,
                )
                return lines[:gap]
            if survey.holds_numbers(line):
                break
    return lines


def _without_footnotes(survey: Survey, lines: Array, choices: Choices) -> Array:
    end = len(lines)
    # From the bottom up, as far as the last line that is certainly data.
    for k in range(len(lines) - 1, max(0, len(lines) - _LONGEST_FOOTNOTE), -1):
        line = int(lines[k])
        first = survey.first_text(line)
        remark = bool(words.REMARK.search(first))
        after_gap = lines[k] - lines[k - 1] > 1 and lines[1] - lines[0] == 1
        covers = survey.covers(line)
        if survey.holds_numbers(line):
            cited = remark and ":" in first and (survey.kinds(line) == Kind.TEXT).sum() > 1
            # "Respondents, 592" under a wider table is a remark; any other numbers are a row.
            pair = survey.reach[line] <= survey.left + 2 and not covers
            stray = after_gap and survey.counts[line] == 1
            if not (cited or stray) and not (pair and (remark or after_gap or ":" in first)):
                break
        elif covers and not after_gap and not first[0].isalpha():
            break
        if survey.recurs(line, lines[:k]):
            break
        prose = ":" in first or len(first.split()) > 3 or first.endswith(".")
        if remark or (not covers and (prose or after_gap)) or (after_gap and prose):
            end = k
    dropped = lines[end:]
    # A sentence needs no mention, but what might have been a row does.
    if any(survey.counts[k] > 1 or _ENDS_IN_NUMBER.search(survey.first_text(k)) for k in dropped):
        choices.note(
            f"Skipped as footnotes: {counted(len(dropped), 'line')} from line {dropped[0] + 1} "
            f"({quoted(survey.first_text(int(dropped[0])))})."
        )
    return lines[:end]


def _without_repeated_header(block: Block, choices: Choices) -> Block:
    """Files that were joined end to end, or printed in pages, repeat their header."""
    if not block.header:
        return block
    header = block.grid.codes[block.header[-1]]
    if (block.numbers.kinds[header] == Kind.TEXT).sum() < 2:
        return block
    repeats = (block.grid.codes[block.lines] == header).all(axis=1)
    if not repeats.any() or repeats.all():
        return block
    choices.note(
        f"Skipped: {counted(int(repeats.sum()), 'repeat')} of the header, starting on line "
        f"{block.lines[np.argmax(repeats)] + 1}."
    )
    return replace(block, lines=block.lines[~repeats])
