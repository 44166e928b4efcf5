"""Tell a sampling weight by its numbers, with its heading as further evidence."""

import re

import numpy as np

from ca_core.types import Array
from ca_io.cells import words
from ca_io.roles.block import Block
from ca_io.roles.columns import Column

_SAMPLE_LINES = 20_000
_FEWEST_LINES = 30
_MOST_COMPARED = 20
# How far the mean may lie from 1. Weights are scaled to it, but some lines may have gone since.
_SCALED, _SCALED_IF_LAST, _NEAR_ONE, _NEAR_ONE_IF_NAMED = 0.02, 0.05, 0.2, 0.6
# Doses and scores come in such steps, and weights do not.
_ROUND_STEP = 0.05
_GROWS_WITH = 0.6

_WEIGHT = r"(?:weight|wt|wgt|wght)"
_KIND = r"(?:final|fin|fnl|sampl(?:e|ing)|samp|survey|svy|design|post|raked?|rim|per|pers|hh|pop)"
_NAMED = re.compile(rf"{_KIND}[ _.]?{_WEIGHT}\d*|{_WEIGHT}[ _.]?{_KIND}\d*", re.IGNORECASE)
_HINTED = re.compile(
    r"weight|wgh?t|^wt|wt\d*$|gewicht|pond|poids|peso|wag[ai]|weging|v(?:æ|ae)?gt|v[ie]kt|вес", re.I
)


def is_named_weight(heading: str) -> bool:
    return bool(words.WEIGHT.fullmatch(heading) or _NAMED.fullmatch(heading))


def is_weight(block: Block, column: Column) -> bool:
    """Whether the evidence is enough to weight by it unasked."""
    gap = _gap_from_one(block, column)
    if is_hinted(column):
        return gap <= _NEAR_ONE_IF_NAMED
    return gap <= (_SCALED_IF_LAST if column.position == block.columns[-1] else _SCALED)


def may_be_weight(block: Block, column: Column) -> bool:
    """Whether the evidence is enough to offer it."""
    if column.measured and is_hinted(column):
        return bool(_numbers(block, column).min(initial=0) >= 0)
    return is_weight(block, column) or _gap_from_one(block, column) <= _NEAR_ONE


def is_hinted(column: Column) -> bool:
    texts = (column.heading, "" if column.question.endswith("?") else column.question)
    return any(_HINTED.search(x) and not words.BODY_WEIGHT.search(x) for x in texts)


def _gap_from_one(block: Block, column: Column) -> float:
    """How far its mean is from 1. Infinite unless it holds positive fractions."""
    if not column.numeric or column.whole or column.levels < 2:
        return np.inf
    is_measure = words.BODY_SIZE.search(column.heading) or words.ANY_UNIT.search(column.heading)
    values = _numbers(block, column)
    if not len(values) or values.min() < 0 or (values == 0).mean() > 0.1:
        return np.inf
    if not is_hinted(column):
        steps = values / _ROUND_STEP
        is_round = np.allclose(steps, np.rint(steps))
        is_gappy = column.filled < 0.9 * len(column.codes)
        if is_measure or is_round or is_gappy or len(values) < _FEWEST_LINES:
            return np.inf
    return abs(float(values.mean()) - 1)


def _sample(block: Block, column: Column) -> Array:
    """Spread over the file, which may be sorted by stratum."""
    codes = column.codes[:: 1 + len(column.codes) // _SAMPLE_LINES]
    # Among fractions, 1,234 is no thousand.
    either = np.fmax if column.whole else np.fmin
    return np.asarray(either(block.numbers.with_point[codes], block.numbers.with_comma[codes]))


def _numbers(block: Block, column: Column) -> Array:
    values = _sample(block, column)
    return values[~np.isnan(values)]


def size_it_grows_with(block: Block, column: Column, others: list[Column]) -> Column | None:
    """A mass grows with a length, in any language. Replicate weights are on its own scale."""
    own = _sample(block, column)
    sizes = [x for x in others if x.measured and not is_hinted(x)]
    for other in sizes[:_MOST_COMPARED]:
        values = _sample(block, other)
        both = (own > 0) & (values > 0)
        if both.sum() < _FEWEST_LINES:
            continue
        logs = np.log([own[both], values[both]])
        spreads = logs.std(axis=1)
        # A mass goes as a power of a length, so it varies far more.
        if spreads[0] > 1.5 * spreads[1] > 0 and np.corrcoef(logs)[0, 1] > _GROWS_WITH:
            return other
    return None
