"""Recognise a header whose second line only names the row variables.

R's ftable, pandas and SPSS put the column variable's name in the corner:

    Eye    Brown  Blue
    Hair
    Black     68    20
"""

from dataclasses import dataclass

import numpy as np

from ca_core.errors import name_some
from ca_core.types import Array
from ca_io.cells import words
from ca_io.cells.numbers import Kind
from ca_io.formats.flat_text import unreadable_ftable
from ca_io.log import ReadLog
from ca_io.options import Overrides
from ca_io.roles.grid_profile import SAMPLE_LINES, GridProfile

_MOST_LINES_ABOVE = 10


@dataclass(frozen=True)
class Corner:
    """`header` and `names` are raw lines. `heads` is the header with the rows' names moved up."""

    header: int
    names: int
    heads: Array
    column_variable: str
    label_columns: int


def find_corner(profile: GridProfile, given: Overrides, log: ReadLog) -> Corner | None:
    if given.header_rows == 1 or given.shape not in (None, "crosstab") or profile.grid.named:
        return None
    for k, line in enumerate(profile.lines[:-3][:_MOST_LINES_ABOVE].tolist()):
        if given.header_row not in (None, line + 1):
            continue
        if corner := _corner_at(profile, k):
            names = name_some(list(filter(None, profile.grid.spell(profile.grid.codes[line + 1]))))
            if corner.label_columns > 2:
                raise unreadable_ftable(f"it has more than two variables down the side ({names})")
            log.note(
                f"Line {corner.names + 1} has no numbers, so it was taken to name the rows "
                f"({names}), and {corner.column_variable} to name the columns.",
                "Read it as a row",
                header_rows=1,
            )
            return corner
        if given.header_row is None and profile.covers(line) and profile.counts[line] > 2:
            # The header is the first wide line, or the lower of two that R has stacked.
            _corner_at(profile, k + 1)
            break
    return None


def _corner_at(profile: GridProfile, k: int) -> Corner | None:
    header, names = profile.lines[k : k + 2].tolist()
    codes, filled = profile.grid.codes, profile.filled
    labels = np.flatnonzero(filled[names])
    edge = int(labels[-1]) + 1
    if names != header + 1 or (profile.kinds(names)[labels] != Kind.TEXT).any():
        return None
    below = profile.lines[k + 2 : k + 2 + SAMPLE_LINES]
    kinds = profile.numbers.kinds[codes[below, edge:]]
    is_row = (kinds == Kind.NUMBER).any(axis=1)
    if is_row.sum() < 2 or not is_row[0]:
        return None
    end = int(np.flatnonzero(is_row)[-1]) + 1
    # More lines without numbers make this one an empty row, or the first heading of several.
    if not kinds[:end].any(axis=1).all() or not filled[below[0], labels].all():
        return None
    if ((kinds[:end] == Kind.TEXT).sum(axis=0) > end / 2).any():
        return None
    if (codes[np.ix_(below, labels)] == codes[names, labels]).any():
        return None
    start = edge + int(np.argmax(kinds[:end].any(axis=0)))
    corner = np.flatnonzero(filled[header, :start])
    if len(corner) != 1 or profile.counts[header] < 3 or profile.reach[header] <= start:
        return None
    name = profile.grid.text(header, int(corner[0]))
    if profile.kinds(header)[corner[0]] != Kind.TEXT or "\\" in name:
        return None
    if words.IDENTIFIER.fullmatch(name) or words.REMARK.search(name):
        return None
    if header and filled[header - 1, start:].sum() > 1:
        if corner[0] >= edge:
            raise unreadable_ftable("it has more than one variable along the top")
        return None
    heads = codes[[header]]
    heads[0, :start] = codes[names, :start]
    return Corner(header, names, heads, name, len(labels))
