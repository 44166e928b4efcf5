"""Rules for a header that comes again: on a new page, above each taster, or over another table."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ca_core.types import Array
from ca_io.cells.grid import Grid
from ca_io.cells.numbers import Kind
from ca_io.errors import counted
from ca_io.log import ReadLog
from ca_io.roles.grid_profile import SAMPLE_LINES, GridProfile
from ca_io.verdicts import Guess

_MOST_GAPS, _MOST_TITLES, _FEWEST_BLOCKS = 100, 3, 3
_NEW_ROWS = 0.8


class Body(NamedTuple):
    """The lines of the table. `blocks` has the header lines of stacked blocks of ticks."""

    lines: Array
    blocks: Array | None = None


def find_body(profile: GridProfile, header: tuple[int, ...], lines: Array, log: ReadLog) -> Body:
    repeats = _repeats(profile, header, lines)
    if len(repeats):
        skipped = np.isin(lines, [*repeats, *_titles_above(profile, header, lines, repeats)])
        rows, codes = lines[~skipped], profile.grid.codes
        labels, is_first = codes[rows, profile.left], rows < repeats[0]
        is_new = ~np.isin(labels[~is_first], labels[is_first])
        are_new = is_new.sum() >= _NEW_ROWS * len(is_new)
        has_one_corner = (codes[repeats, profile.left] == codes[header[-1], profile.left]).all()
        is_joined = (np.diff(lines) == 1).all() and skipped.sum() == len(repeats)
        is_stack = not are_new and len(repeats) >= _FEWEST_BLOCKS - 1 and _are_ticks(profile, rows)
        if not (is_stack or (has_one_corner and (are_new or is_joined))):
            return Body(_before(int(repeats[0]), rows, log))
        log.note(
            f"Skipped: {counted(len(repeats), 'repeat')} of the header, starting on line "
            f"{repeats[0] + 1}."
        )
        log.assign("line", Guess(lines[skipped], "ignored", "It repeats the header"))
        if is_stack:
            return Body(rows, np.array([header[-1], *repeats]))
        lines = rows
    return Body(_before_next_table(profile, header, lines, log))


def _repeats(profile: GridProfile, header: tuple[int, ...], lines: Array) -> Array:
    """The lines that have the header's cells, whatever stands in their corner."""
    if not header:
        return lines[:0]
    codes, start = profile.grid.codes, profile.left + 1
    heads = codes[header[-1]]
    named = np.flatnonzero(heads[start:]) + start
    if not len(named) or (profile.numbers.kinds[heads] == Kind.TEXT).sum() < 2:
        return lines[:0]
    found = lines[codes[lines, named[0]] == heads[named[0]]]
    if not len(found):
        return found
    found = found[(codes[found, start:] == heads[start:]).all(axis=1)]
    others = codes[np.setdiff1d(lines[: 2 * SAMPLE_LINES], found), start:]
    # Where answers repeat their headings, some respondents give just those.
    is_answer = not len(others) or (others == heads[start:]).any(axis=0).mean() > 0.5
    if len(named) < 2:
        found = found[codes[found, profile.left] == heads[profile.left]]
    return lines[:0] if is_answer else found


def _titles_above(
    profile: GridProfile, header: tuple[int, ...], lines: Array, repeats: Array
) -> list[int]:
    titles = []
    for place in np.searchsorted(lines, repeats).tolist():
        for line in lines[max(0, place - _MOST_TITLES) : place][::-1].tolist():
            is_upper = (profile.grid.codes[line] == profile.grid.codes[header[0]]).all()
            if profile.counts[line] > 1 and not is_upper:
                break
            titles.append(line)
    return titles


def _are_ticks(profile: GridProfile, rows: Array) -> bool:
    codes = profile.grid.codes[rows[:SAMPLE_LINES]][:, profile.numeric]
    values = np.nan_to_num(profile.numbers.either(codes))
    return values.size > 0 and bool(np.isin(values, (0, 1)).all(axis=0).mean() > 0.7)


def with_block_names(grid: Grid, blocks: Array, corner: int) -> Grid:
    """Adds a column that says which block a line is in, named by its corner if those differ."""
    names = grid.spell(grid.codes[blocks, corner])
    is_named = len(set(names)) == len(names)
    known = {text: code for code, text in enumerate(grid.texts)}
    if not is_named:
        names = [f"block {k + 1}" for k in range(len(blocks))]
    own = np.array([known.setdefault(name, len(known)) for name in names], grid.codes.dtype)
    column = own[np.maximum(0, np.searchsorted(blocks, np.arange(len(grid.codes)), "right") - 1)]
    codes = np.column_stack([grid.codes, column])
    codes[blocks[0], -1] = known.setdefault("taster", len(known))
    if is_named or not codes[blocks[0], corner]:
        codes[blocks[0], corner] = known.setdefault("product", len(known))
    return replace(
        grid, codes=codes, texts=list(known), lengths=np.full_like(grid.lengths, codes.shape[1])
    )


def _before_next_table(
    profile: GridProfile, header: tuple[int, ...], lines: Array, log: ReadLog
) -> Array:
    """Stop where a gap is followed by another header, with numbers below it."""
    gaps = np.flatnonzero(np.diff(lines) > 1) + 1
    if not header or len(gaps) > len(lines) / 2 or not profile.numeric.any():
        return lines
    for gap in gaps[:_MOST_GAPS].tolist():
        for line, below in zip(lines[gap : gap + 4], lines[gap + 1 : gap + 5], strict=False):
            same = (profile.grid.codes[line] == profile.grid.codes[header[-1]])[1:].all()
            if (same or profile.heads_numbers(line)) and profile.holds_numbers(below):
                return _before(int(line), lines[:gap], log)
            if profile.holds_numbers(line):
                break
    return lines


def _before(header: int, lines: Array, log: ReadLog) -> Array:
    log.note(
        f"Another table starts on line {header + 1}. Only the one above it was read.",
        "Read that table",
        header_row=header + 1,
    )
    return lines[lines < header]
