"""Hill's nonlinear rescaling, which makes a row's columns spread by one unit all along an axis."""

from functools import cache

import numpy as np

from ca_core.two_way.profiles import Profiles
from ca_core.types import Array

_ROUNDS = 4
_STANDARD_SEGMENTS = 20
_FEWEST_SEGMENTS, _MOST_SEGMENTS, _SEGMENTS_A_UNIT = 10, 45, 5
_MOST_CONCENTRATION = 0.9999
_ROUNDING = 1e-13
_FULL_PASSES, _MOST_PASSES = 3, 50


class Rescaler:
    def __init__(self, profiles: Profiles) -> None:
        self._profiles = profiles
        # What a row's variance is divided by, to allow for its having few columns
        self._freedom = 1 - np.minimum(profiles.concentrations(), _MOST_CONCENTRATION)

    def rescaled(self, scores: Array) -> tuple[Array, Array]:
        """Row and column scores in SD units, with the lowest row at 0.

        Any `scores` after those of the profiles' columns are carried along, and change nothing.
        """
        rows, scores, variances = self._standardised(scores)
        for _ in range(_ROUNDS):
            length = rows.max()
            count = min(max(int(_SEGMENTS_A_UNIT * length) + 1, _FEWEST_SEGMENTS), _MOST_SEGMENTS)
            widths = (0.2 / length + self._spread(rows, variances, count)) ** -0.5
            widths *= length / widths.sum()
            steps = scores * (count / length)
            segment = steps.clip(0, count - 1).astype(int)
            starts = np.cumsum(widths) - widths
            moved = starts[segment] + widths[segment] * (steps - segment)
            rows, scores, variances = self._standardised(moved)
        return rows, scores

    def _standardised(self, scores: Array) -> tuple[Array, Array, Array]:
        """The rows, the columns, and the variance of the columns within each row."""
        active = scores[: self._profiles.columns]
        rows = self._profiles.means(active)
        variances = self._profiles.means(np.square(active)) - np.square(rows)
        # A row with one column has none, and rounding must not decide whether it leaves a gap.
        variances *= variances > _ROUNDING * np.square(rows)
        lowest = rows.min()
        rows -= lowest
        unit = np.sqrt(self._spread(rows, variances, _STANDARD_SEGMENTS).mean())
        return rows / unit, (scores - lowest) / unit, variances / unit**2

    def _spread(self, rows: Array, variances: Array, count: int) -> Array:
        segment = segments_of(rows, count)
        freedom = _smoothed(np.bincount(segment, self._freedom, count))
        return _smoothed(np.bincount(segment, variances, count)) / freedom


def segments_of(scores: Array, count: int) -> Array:
    """Which of so many equal parts of their range the scores lie in. The lowest must be 0."""
    return (scores * (count * (1 - _ROUNDING) / scores.max())).astype(int)


def _smoothed(series: Array) -> Array:
    """Weights ¼, ½, ¼ until there is no gap from the third entry on, and then three times more."""
    passes = 0
    while passes < _MOST_PASSES - _FULL_PASSES and not series[2:].all():
        series, passes = _smoother(len(series), 1) @ series, passes + 1
    return _smoother(len(series), _FULL_PASSES) @ series


@cache
def _smoother(size: int, passes: int) -> Array:
    once = (2 * np.eye(size) + np.eye(size, k=1) + np.eye(size, k=-1)) / 4
    once[0, 0] = once[-1, -1] = 0.75  # the end values are repeated
    return np.linalg.matrix_power(once, passes)
