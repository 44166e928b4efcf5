"""A header of three lines or more, whose headings are joined into one for each column."""

from dataclasses import replace

import numpy as np

from ca_io.cells.grid import Grid
from ca_io.cells.labels import fill_down
from ca_io.cells.numbers import Kind
from ca_io.roles.grid_profile import GridProfile

_MOST_LINES = 6


def deep_header(profile: GridProfile, first: int, start: int) -> list[int]:
    """The header's lines from `first`, if the body that was to `start` begins with more of them."""
    line, is_labelled = start, profile.filled[:, profile.left]
    while line < min(len(is_labelled) - 2, first + _MOST_LINES) and _groups_columns(profile, line):
        line += 1
    lines = [k for k in range(first, line) if profile.filled[k].any()]
    is_worded = line > start and (profile.kinds(start)[profile.numeric] == Kind.TEXT).sum() > 1
    is_table = is_worded and is_labelled[line] and profile.holds_numbers(line)
    return lines if is_table and len(lines) > 2 else []


def _groups_columns(profile: GridProfile, line: int) -> bool:
    """Whether it has no label, and a few cells again and again."""
    codes = profile.grid.codes[line, profile.numeric & profile.filled[line]]
    return not profile.filled[line, profile.left] and 1 < len(np.unique(codes)) <= len(codes) / 2


def with_headings_joined(profile: GridProfile, lines: list[int]) -> Grid:
    """The last of the lines gets them. A heading above the numbers holds until the next."""
    grid = profile.grid
    tiers = grid.codes[lines]
    # Not just the numeric columns: a party may have no votes in the first lines.
    is_grouped = np.arange(tiers.shape[1]) >= np.argmax(tiers[-1] != 0)
    for tier in tiers[:-1]:
        tier[is_grouped] = fill_down(tier[is_grouped])
        if len(np.unique(tier[is_grouped])) == 1:
            tier[is_grouped] = 0
    known = {text: code for code, text in enumerate(grid.texts)}
    joined = (" / ".join(filter(None, grid.spell(column))) for column in tiers.T)
    codes = grid.codes.copy()
    codes[lines[-1]] = [known.setdefault(text, len(known)) for text in joined]
    return replace(grid, codes=codes, texts=list(known))
