"""How one species' abundance runs along a gradient: a smooth curve and its weighted average.

The curve is a Gaussian kernel mean, whose width is chosen by leaving out one site at a time. Its
standard errors take the variance as proportional to the mean.
"""

from dataclasses import dataclass

import numpy as np

from ca_core.types import Array

_STEPS = 61
_WIDTHS = np.array([1, 1.4, 2, 2.8])  # to try, as multiples of the narrowest
_WIDEST_GAP = _STEPS // 2  # between two sites, that the curve is drawn across
_FALLEN = 0.5
# In standard errors. Noise gives a fall on one side far more often than on both.
_ON_BOTH_SIDES, _ON_ONE_SIDE = 2.0, 3.0


@dataclass(frozen=True, eq=False)
class Curve:
    """A local mean of the abundances.

    Attributes
    ----------
    at, heights : arrays
        Even steps over the sites' range, and the curve there; NaN in a wide gap between sites.
    falls : pair of bool
        Whether it clearly falls from its top towards the low end, and towards the high end.
    has_optimum : bool
        Whether it falls both ways, and is high at the weighted average.
    """

    at: Array
    heights: Array
    falls: tuple[bool, bool]
    has_optimum: bool


def weighted_average(x: Array, abundances: Array) -> tuple[float, float]:
    """And the standard deviation about it, which is the tolerance."""
    mean = float(np.average(x, weights=abundances))
    return mean, float(np.sqrt(np.average(np.square(x - mean), weights=abundances)))


def response_curve(x: Array, abundances: Array) -> Curve:
    """`x` must vary, and some abundance must be above 0."""
    places = np.rint((x - x.min()) / np.ptp(x) * (_STEPS - 1)).astype(int)
    sites, sums = (np.bincount(places, w, _STEPS) for w in (None, abundances))
    held = np.flatnonzero(sites)
    apart = np.subtract.outer(np.arange(_STEPS), np.arange(_STEPS)) / (_STEPS - 1)
    narrowest = max(0.35 / np.sqrt(len(x)), 0.04, 0.5 * np.median(np.diff(held)) / (_STEPS - 1))
    kernels = [np.exp(-np.square(apart / width) / 2) for width in narrowest * _WIDTHS]

    def left_out_error(kernel: Array) -> float:
        others = np.maximum((kernel @ sites)[places] - 1, 1e-9)
        return float(np.square(abundances - ((kernel @ sums)[places] - abundances) / others).sum())

    kernel = min(kernels, key=left_out_error)
    weights = kernel / (kernel @ sites)[:, None]
    heights = weights @ sums
    top = held[heights[held].argmax()]
    # The variance is taken as proportional to the mean, less what the curve has absorbed.
    freedom = 1 - sites @ weights.diagonal() / len(x)
    dispersion = np.square(abundances - heights[places]).sum() / (sums.sum() * max(freedom, 0.1))

    def falls_to(end: int, errors: float) -> bool:
        # Without a fall, both places would vary as much as their common mean makes them.
        mean = (heights[top] + heights[end]) / 2
        error = np.sqrt(dispersion * mean * (np.square(weights[top] - weights[end]) @ sites))
        is_low = heights[end] < _FALLEN * heights[top]
        return bool(is_low and heights[top] - heights[end] > errors * error)

    falls = True, True
    if not (falls_to(0, _ON_BOTH_SIDES) and falls_to(-1, _ON_BOTH_SIDES)):
        falls = falls_to(0, _ON_ONE_SIDE), falls_to(-1, _ON_ONE_SIDE)
    at = np.linspace(x.min(), x.max(), _STEPS)
    for k in np.flatnonzero(np.diff(held) > _WIDEST_GAP):
        heights[held[k] + 1 : held[k + 1]] = np.nan
    is_high = np.interp(weighted_average(x, abundances)[0], at, heights) >= _FALLEN * heights[top]
    return Curve(at, heights, falls, all(falls) and bool(is_high))
