"""Lines that add up to a round number: shares, as per thousand, or samples of a fixed size."""

import math
from typing import NamedTuple

import numpy as np

from ca_core.types import Array

_BASES = (100, 1_000, 10_000, 100_000, 1_000_000)
_NEARLY_ALL = 0.8
# Rounding moves a quarter of the sums of three cells, and more of longer ones.
_MOVED_BY_ROUNDING = 0.15


class RoundBase(NamedTuple):
    """`near` of the `lines` add up to `base`, and the furthest of those misses it by `off`."""

    noun: str
    base: int
    near: int
    lines: int
    off: int
    is_rounded: bool

    @property
    def evidence(self) -> str:
        some = f"{self.near:,} of {self.lines:,} {self.noun}s add"
        who = some if self.near < self.lines else f"Every {self.noun} adds"
        return f"{who} up to {self.base:,}" + f", give or take {self.off:,}" * bool(self.off)


def round_base(cells: Array) -> RoundBase | None:
    """For whole numbers. Each layer has its own rows and columns."""
    for noun, axis in (("column", 0), ("row", 1)):
        sums = cells.sum(axis=axis).ravel()
        sums, length = sums[sums != 0], cells.shape[axis]
        for base in _BASES if len(sums) > 1 else ():
            # Errors of rounding mostly cancel, so they grow with the root of their number.
            slack = min(length / 2, math.ceil(math.sqrt(length)) + 1, 0.02 * base)
            misses = np.abs(sums - base)
            misses = misses[misses <= slack]
            if len(misses) >= _NEARLY_ALL * len(sums):
                is_rounded = bool(np.mean(misses > 0) >= _MOVED_BY_ROUNDING)
                return RoundBase(noun, base, len(misses), len(sums), int(misses.max()), is_rounded)
    return None
