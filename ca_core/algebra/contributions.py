"""Which points build an axis, and how far those of one question oppose each other on it."""

import math

import numpy as np

from ca_core.types import Array

_TIE = 1e-9


def reach_average(contributions: Array, average: float | Array) -> Array:
    """A tie counts, so that rounding does not decide and no axis is left without a point."""
    return (contributions >= average * (1 - _TIE)) & (contributions > 0)


def opposition(coordinates: Array, contributions: Array) -> float:
    """The share of an axis that lies between these points' two sides, each pooled to its mean.

    NaN unless both sides have a point. A contribution is mass × coordinate² ÷ eigenvalue, so it
    gives each mass in the unit that is needed.
    """
    sides = coordinates < 0, coordinates > 0
    if not all(side.any() for side in sides):
        return math.nan
    masses = [contributions[side] / coordinates[side] ** 2 for side in sides]
    low, high = (np.average(coordinates[x], weights=m) for x, m in zip(sides, masses, strict=True))
    first, second = (m.sum() for m in masses)
    return float(first * second / (first + second) * (high - low) ** 2)
