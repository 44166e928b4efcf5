"""A column of liking or another score, as numbers."""

import re

import numpy as np

from ca_core.types import Array
from ca_io.build.answers import numeric_variable
from ca_io.cells.scales import is_off_scale
from ca_io.errors import counted
from ca_io.log import ReadLog
from ca_io.options import Overrides
from ca_io.roles.block import Block
from ca_io.roles.columns import Column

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
