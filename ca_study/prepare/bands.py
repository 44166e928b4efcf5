"""Cuts a number into bands. A band holds its lower cut point, and not its upper one."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ca_core import InputError
from ca_core.data.annotations import spelt
from ca_core.data.cases import BLANK
from ca_core.errors import name_some
from ca_core.types import Array, Labels
from ca_study.prepare.non_answers import is_non_answer

_WHOLE_NUMBER = re.compile(r"[-+]?\d{1,15}(?:\.0)?")


def other_than_numbers(labels: Labels) -> list[str]:
    """The labels that keep a question from being a number. A "don't know" is only a blank."""
    words = [x for x in labels if not _WHOLE_NUMBER.fullmatch(x)]
    return words if len(words) == len(labels) else [x for x in words if not is_non_answer(x)]


def as_number(variable: str, labels: Labels, codes: Array) -> Array:
    if words := other_than_numbers(labels):
        raise InputError(
            f"{variable} cannot be a number, as not every answer is a whole number: "
            f"{name_some(words, 4)}."
        )
    values = [float(x) if _WHOLE_NUMBER.fullmatch(x) else np.nan for x in labels]
    return np.array([*values, np.nan])[codes]


def cut(
    variable: str, values: Array, bands: int | Sequence[float], counts: Array | None = None
) -> tuple[Labels, Array]:
    """The bands' labels, and each value's code. `counts` says how many cases a value stands for."""
    known = ~np.isnan(values)
    present = values[known].astype(float)
    if not len(present):
        raise InputError(f"{variable} is blank for every case, so it cannot be cut into bands.")
    is_whole = bool((present == np.floor(present)).all())
    if isinstance(bands, int):
        cuts = _equal_cuts(present, bands, None if counts is None else counts[known], is_whole)
        if not cuts:
            raise InputError(f"{variable} has one value only, so it cannot be cut into bands.")
    else:
        cuts = sorted({float(math.ceil(x)) if is_whole else x for x in bands})
    codes = np.full(len(values), BLANK, np.int8)
    codes[known] = np.searchsorted(cuts, present, side="right")
    return _labels(cuts, is_whole), codes


def _equal_cuts(values: Array, groups: int, counts: Array | None, is_whole: bool) -> list[float]:
    """Equal values stay together, so the groups can be unequal, or fewer than were asked for."""
    distinct, places = np.unique(values, return_inverse=True)
    sizes = np.bincount(places, None if counts is None else np.nan_to_num(counts))
    below = np.cumsum(sizes)[:-1]
    if not len(below):
        return []
    wanted = sizes.sum() * np.arange(1, groups) / groups
    gaps = sorted({int(np.argmin(np.abs(below - share))) for share in wanted})
    return [
        float(distinct[k + 1]) if is_whole else _roundest(distinct[k], distinct[k + 1])
        for k in gaps
    ]


def _roundest(low: float, high: float) -> float:
    """The number with the fewest digits that is above `low` and at most `high`."""
    middle = (low + high) / 2
    shortened = (float(f"{x:.{digits}g}") for digits in range(1, 17) for x in (high, middle))
    return next((x for x in shortened if low < x <= high), float(high))


def _labels(cuts: Sequence[float], is_whole: bool) -> Labels:
    def between(low: float, high: float) -> str:
        if not is_whole:
            return f"{spelt(low)} to under {spelt(high)}"
        return spelt(low) if high - 1 == low else f"{spelt(low)} to {spelt(high - 1)}"

    middle = (between(low, high) for low, high in pairwise(cuts))
    return (f"under {spelt(cuts[0])}", *middle, f"{spelt(cuts[-1])} and over")
