"""Columns of liking or another score, as numbers."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from ca_core.data.annotations import Annotation
from ca_core.data.cases import Cases
from ca_core.data.ticks import Score
from ca_core.errors import name_some
from ca_core.types import Array, Labels
from ca_io.build.answers import numeric_variable
from ca_io.cells.scales import is_off_scale
from ca_io.errors import counted
from ca_io.log import ReadLog
from ca_io.options import Overrides
from ca_io.roles.block import Block
from ca_io.roles.columns import Column
from ca_io.roles.tasting_columns import LIKING

_STRENGTHS = ("slightly", "moderately", "very much", "extremely")
_HEDONIC_SCALE = {
    "neither like nor dislike": 5,
    **{f"like {x}": 6 + k for k, x in enumerate(_STRENGTHS)},
    **{f"dislike {x}": 4 - k for k, x in enumerate(_STRENGTHS)},
}
_NUMBERED = re.compile(r"(\d{1,2})(?:\W+[^\W\d].*)?|[^\W\d]\D*\((\d{1,2})\)")
_NO_ANSWER_CODES, _TOP_OF_A_SCALE = (98, 99, 999), 15


def score_values(block: Block, column: Column, given: Overrides, log: ReadLog) -> Array | None:
    """A number for each line, and NaN for a blank. None for words that give no numbers."""
    levels, places = np.unique(column.codes, return_inverse=True)
    if len(levels) <= _TOP_OF_A_SCALE:
        steps = [_step(text) for text in block.grid.spell(levels)]
        if None not in steps and any(map(str.isalpha, "".join(block.grid.spell(levels)))):
            return _without_codes(column, np.array(steps, float)[places], log)
    if not column.numeric:
        return None
    values = np.asarray(numeric_variable(block, column, given, log).values)
    return _without_codes(column, values, log)


def with_liking_of_grids(
    cases: Cases, block: Block, columns: Sequence[Column], given: Overrides, log: ReadLog
) -> Cases:
    """A grid gets a score where each of its rows has a column of liking that names it.

    Those columns also stay what they were, so that they can still be crossed.
    """
    assert cases.lines is not None
    liking = [x for x in columns if LIKING.search(x.question or x.name) and x.levels > 2]
    ticks, numbers = list(cases.ticks), list(cases.numbers)
    for k, grid in enumerate(cases.ticks):
        labels = grid.labels[grid.ways[0]]
        if not grid.is_grid or not (own := _one_for_each(labels, liking)):
            continue
        values = [score_values(block, column, given, ReadLog()) for column in own]
        scores = tuple(Score("liking", x, f"liking of {x} in {grid.name}") for x in labels)
        kept = np.searchsorted(block.lines, cases.lines - 1)
        pairs = zip(scores, values, strict=True)
        found = [Annotation(x.variable, row[kept]) for x, row in pairs if row is not None]
        if len(found) == len(labels):
            ticks[k], numbers = replace(grid, scores=scores), numbers + found
            names = name_some([column.name for column in own], 3)
            log.note(f"Taken as the liking of each row of {grid.name}: {names}.")
    return replace(cases, ticks=tuple(ticks), numbers=tuple(numbers))


def _one_for_each(labels: Labels, columns: Sequence[Column]) -> list[Column]:
    """The first columns whose headings differ only in these labels; or none."""
    by_wording: dict[tuple[str, str], dict[str, Column]] = {}
    for column, label in product(columns, labels):
        before, found, after = (column.question or column.name).partition(label)
        if found:
            by_wording.setdefault((before, after), {})[label] = column
    whole = next((x for x in by_wording.values() if len(x) == len(labels)), {})
    return [whole[label] for label in labels] if whole else []


def _step(text: str) -> float | None:
    if not text or is_off_scale(text):
        return np.nan
    if found := _NUMBERED.fullmatch(text):
        return float(found[1] or found[2])
    return _HEDONIC_SCALE.get(text.casefold())


def _without_codes(column: Column, values: Array, log: ReadLog) -> Array:
    is_code = np.isin(values, _NO_ANSWER_CODES)
    if not is_code.any() or (values[~is_code] > _TOP_OF_A_SCALE).any():
        return values
    log.note(
        f"{values[is_code][0]:g} lies far beyond the scale of {column.name}, and was read as no "
        f"answer on {counted(int(is_code.sum()), 'line')}."
    )
    return np.where(is_code, np.nan, values)
