"""Find the table among the titles, blank lines and footnotes of a grid."""

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ca_core.types import Array
from ca_io.cells import words
from ca_io.cells.grid import Grid
from ca_io.cells.numbers import Kind, Numbers, parse_numbers
from ca_io.errors import ReadError, counted, place, quoted
from ca_io.log import ReadLog
from ca_io.options import Overrides, giving
from ca_io.roles.corner import Corner, find_corner
from ca_io.roles.cover_codes import with_cover_converted
from ca_io.roles.deep_headers import deep_header, with_headings_joined
from ca_io.roles.grid_profile import GridProfile
from ca_io.roles.headers import find_header
from ca_io.roles.marks import read_marks
from ca_io.roles.programs import without_trials
from ca_io.roles.repeats import find_body, with_block_names
from ca_io.roles.subheaders import Subheaders, without_subheaders
from ca_io.verdicts import Guess

_LONGEST_FOOTNOTE = 100
_ENDS_IN_NUMBER = re.compile(r"(?:^|\d\W+)[\d.,]{1,20}$")


@dataclass(frozen=True)
class Block:
    """The table's place in the grid.

    `header` has none, one or two raw lines, the outer first. `heads` holds their codes, each above
    the column that it names. `lines` and `columns` are the raw positions of the body.
    `corner` is there if a line under the header names the row variables. `presence` says that
    the cells were marks such as x.
    """

    grid: Grid
    numbers: Numbers
    header: tuple[int, ...]
    heads: Array
    lines: Array
    columns: Array
    corner: Corner | None = None
    subheaders: Subheaders = field(default_factory=Subheaders)
    presence: bool = False

    @cached_property
    def zero_led(self) -> Array:
        """Marks the grid's numbers that have a leading zero, as 007 does."""
        found = (self.numbers.kinds == Kind.NUMBER) & ~self.numbers.fractional
        texts = self.grid.spell(np.flatnonzero(found))
        found[found] = [len(x) > 1 and x[0] == "0" and x.isdigit() for x in texts]
        return np.asarray(found)

    def name(self, column: int) -> str:
        """The lowest header cell that a column has."""
        if column in self.subheaders.headings:
            return self.subheaders.headings[column]
        return next((text for text in self.grid.spell(self.heads[::-1, column]) if text), "")


def block_of_texts(texts: list[str]) -> Block:
    """One line of these cells, for a file that is read without a grid."""
    codes = np.arange(1, len(texts) + 1, dtype=np.int32)[None]
    grid = Grid(codes, ["", *texts], np.array([len(texts)]))
    return Block(grid, parse_numbers(grid), (), codes[:0], np.zeros(1, int), codes[0] - 1)


def find_block(grid: Grid, given: Overrides, log: ReadLog) -> Block:
    plain = read_marks(with_cover_converted(grid, given, log), given, log)
    grid, numbers = plain.grid, plain.numbers
    profile = GridProfile.of(grid, numbers, given.header_row, _lines_left_out(grid, given))
    profile, subheaders = without_subheaders(profile, given, log)
    corner = find_corner(profile, given, log)
    header: tuple[int, ...]
    if corner:
        header, start = (corner.header,), corner.names + 1
    elif subheaders.header is not None and not (given.header_row or given.header_rows):
        header, start = (subheaders.header,), subheaders.header + 1
    else:
        header, start = find_header(profile, given, log)
    log.settle(
        header_row=header[0] + 1 if header else 0, header_rows=2 if corner else len(header) or None
    )
    lines = profile.lines[np.searchsorted(profile.lines, start) :]
    is_open = header and len(lines) and not (corner or given.header_rows or given.line_roles)
    if is_open and (deep := deep_header(profile, header[0], int(lines[0]))):
        log.settle(header_rows=None)
        log.assign("line", Guess(deep, "header", "It names groups of columns"))
        log.note(f"The headings on lines {deep[0] + 1} to {deep[-1] + 1} were joined.")
        if "header_row" not in given.model_fields_set:
            log.doubt("Its header has several levels.", {"header_row": deep[0] + 1})
        grid, subheaders = with_headings_joined(profile, deep), Subheaders()
        numbers, header, lines = parse_numbers(grid), (deep[-1],), lines[lines > deep[-1]]
        profile = GridProfile.of(grid, numbers, deep[-1] + 1, ())
    blocks = None
    if not grid.named:  # else the file holds one table, and nothing else
        lines, blocks = find_body(profile, header, lines, log)
        lines = _without_footnotes(profile, lines, log)
    lines = without_trials(grid, header, lines, given, log)
    lines = _with_chosen_lines(lines, start, given)
    named = [*header, corner.names] if corner else header
    log.assign("line", Guess(named, "header", "It names the columns"))
    log.assign("line", Guess(lines, "data", "It lies in the body of the table"))
    if not len(lines):
        raise ReadError(
            "There are no rows of data below the header. A table needs at least two rows and two "
            "columns: check the header line, and that the file is complete."
        )
    heads = corner.heads if corner else grid.codes[list(header)]
    is_body = np.zeros(len(grid.codes), bool)
    is_body[lines] = True
    in_body = np.asarray(is_body @ profile.filled)
    if header and _is_one_cell_short(profile, header[-1], lines, in_body):
        heads = np.roll(heads, 1, axis=1)
    elif header:
        _refuse_long_lines(profile, header, lines)
    if len(header) == 1 and header[0]:
        # A label that spans two lines, as SPSS's Total does, is written on the upper one.
        raised = profile.numeric & (heads[0] == 0)
        heads[0, raised] = grid.codes[header[0] - 1, raised]
    columns = np.flatnonzero(in_body | heads[-1:].any(axis=0))
    if blocks is not None:
        grid = with_block_names(grid, blocks, profile.left)
        numbers, heads = parse_numbers(grid), grid.codes[list(header)]
        columns = np.append(columns, grid.codes.shape[1] - 1)
    return Block(grid, numbers, header, heads, lines, columns, corner, subheaders, plain.presence)


def _lines_left_out(grid: Grid, given: Overrides) -> list[int]:
    chosen = given.chosen("line")
    if (last := max(chosen, default=0)) >= len(grid.codes):
        raise ReadError(
            f"A role was given to line {last + 1:,}, but the file has "
            f"{counted(len(grid.codes), 'line')}. Remove it."
        )
    return [line for line, role in chosen.items() if role not in ("data", "annotation")]


def _with_chosen_lines(lines: Array, start: int, given: Overrides) -> Array:
    """A line that the user calls data is no footnote."""
    wanted = [k for k, role in given.chosen("line").items() if role in ("data", "annotation")]
    if wanted and min(wanted) < start:
        raise ReadError(
            f"Line {min(wanted) + 1} was given a role in the table, which only starts on line "
            f"{start + 1}. Choose an earlier header line, or none.",
            undo_label="Read without a header",
            undo={"header_row": 0},
        )
    return np.union1d(lines, wanted) if wanted else lines


def _is_one_cell_short(profile: GridProfile, header: int, lines: Array, in_body: Array) -> bool:
    """R writes no header cell above the row names."""
    named = int(profile.reach[header])
    if not profile.filled[header, 0] or named >= len(in_body) or not in_body[named]:
        return False
    # A separator at the end of every line makes the lines two cells longer.
    longer = profile.grid.lengths[lines] > profile.grid.lengths[header]
    longer &= profile.reach[lines] <= named + 1
    return bool(longer.mean() > 0.75)


def _refuse_long_lines(profile: GridProfile, header: tuple[int, ...], lines: Array) -> None:
    """An unquoted separator shifts every cell after it."""
    width = int(profile.grid.lengths[list(header)].max())
    too_long = profile.reach[lines] > width
    if too_long.any() and too_long.mean() < 1:
        line = int(lines[np.argmax(too_long)])
        cell = line, int(profile.reach[line]) - 1
        raise ReadError(
            f"Line {line + 1} has {cell[1] + 1} cells, but the header has {width}: "
            f"{quoted(profile.grid.text(*cell))} ({place(*cell)}) has no column. Check the "
            "separator and the header line, and put quotes around a cell that holds the separator.",
            cell,
        )


def _start_of_notes(profile: GridProfile, lines: Array) -> int:
    """Below a table of numbers and a gap, lines that have none of them are notes, however wide."""
    last = lines[-_LONGEST_FOOTNOTE:]
    if not len(last) or last[-1] - last[0] < len(last):  # there is no gap
        return len(lines)
    kinds = profile.numbers.kinds[profile.grid.codes[last][:, profile.numeric & profile.common]]
    rows = np.flatnonzero((kinds == Kind.NUMBER).any(axis=1))
    is_numeric = kinds.shape[1] > 1 and 2 * kinds.shape[1] >= profile.common.sum()
    if is_numeric and len(rows) > 1 and rows[-1] + 1 < len(last):
        after = len(lines) - len(last) + int(rows[-1]) + 1
        if lines[after] - lines[after - 1] > 1 and lines[1] - lines[0] == 1:
            return after
    return len(lines)


def _without_footnotes(profile: GridProfile, lines: Array, log: ReadLog) -> Array:
    end = _start_of_notes(profile, lines)
    # From the bottom up, as far as the last line that is certainly data.
    for k in range(end - 1, max(0, len(lines) - _LONGEST_FOOTNOTE), -1):
        line = int(lines[k])
        first = profile.first_text(line)
        remark = bool(words.REMARK.search(first))
        after_gap = lines[k] - lines[k - 1] > 1 and lines[1] - lines[0] == 1
        covers = profile.covers(line)
        if profile.holds_numbers(line):
            cited = remark and ":" in first and (profile.kinds(line) == Kind.TEXT).sum() > 1
            # "Respondents, 592" under a wider table is a remark; any other numbers are a row.
            pair = profile.reach[line] <= profile.left + 2 and not covers
            stray = after_gap and profile.counts[line] == 1
            if not (cited or stray) and not (pair and (remark or after_gap or ":" in first)):
                break
        elif covers and not after_gap and not first[0].isalpha():
            break
        if profile.recurs(line, lines[:k]):
            break
        prose = ":" in first or len(first.split()) > 3 or first.endswith(".")
        if remark or (not covers and (prose or after_gap)) or (after_gap and prose):
            end = k
    dropped = lines[end:]
    # A sentence needs no mention, but what might have been a row does.
    if any(profile.counts[k] > 1 or _ENDS_IN_NUMBER.search(profile.first_text(k)) for k in dropped):
        log.note(
            f"Skipped as footnotes: {counted(len(dropped), 'line')} from line {dropped[0] + 1} "
            f"({quoted(profile.first_text(int(dropped[0])))}).",
            "Read as data",
            **giving("line", dropped, "data"),
        )
    return lines[:end]
