"""Hill's nonlinear rescaling, which makes a row's columns spread by one unit all along an axis."""

from typing import Any

import numpy as np

from ca_core.types import Array

_ROUNDS = 4
_STANDARD_SEGMENTS = 20
_FEWEST_SEGMENTS, _MOST_SEGMENTS, _SEGMENTS_A_UNIT = 10, 45, 5
_MOST_CONCENTRATION = 0.9999
_FULL_PASSES, _MOST_PASSES = 3, 50


class Rescaler:
    """For a matrix of row profiles, dense or sparse."""

    def __init__(self, profiles: Any) -> None:
        self._profiles = profiles
        concentration = (profiles * profiles) @ np.ones(profiles.shape[1])
        # What a row's variance is divided by, to allow for its having few columns
        self._freedom = 1 - np.minimum(concentration, _MOST_CONCENTRATION)

    def rescaled(self, scores: Array) -> tuple[Array, Array]:
        """Row and column scores in SD units, with the lowest row at 0.

        Any `scores` after those of the profiles' columns are carried along, and change nothing.
        """
        rows, scores, variances = self._standardised(scores)
        for _ in range(_ROUNDS):
            length = rows.max()
            count = int(np.clip(_SEGMENTS_A_UNIT * length + 1, _FEWEST_SEGMENTS, _MOST_SEGMENTS))
            widths = (0.2 / length + self._spread(rows, variances, count)) ** -0.5
            widths *= length / widths.sum()
            steps = scores * (count / length)
            segment = np.clip(steps, 0, count - 1).astype(int)
            starts = np.cumsum(widths) - widths
            moved = starts[segment] + widths[segment] * (steps - segment)
            rows, scores, variances = self._standardised(moved)
        return rows, scores

    def _standardised(self, scores: Array) -> tuple[Array, Array, Array]:
        """The rows, the columns, and the variance of the columns within each row."""
        active = scores[: self._profiles.shape[1]]
        rows = self._profiles @ active
        variances = np.maximum(self._profiles @ np.square(active) - np.square(rows), 0)
        unit = np.sqrt(self._spread(rows, variances, _STANDARD_SEGMENTS).mean())
        return (rows - rows.min()) / unit, (scores - rows.min()) / unit, variances / unit**2

    def _spread(self, rows: Array, variances: Array, count: int) -> Array:
        segment = segments_of(rows, count)
        freedom = _smoothed(np.bincount(segment, self._freedom, count))
        return _smoothed(np.bincount(segment, variances, count)) / freedom


def segments_of(scores: Array, count: int) -> Array:
    """Which of so many equal parts of their range the scores lie in, from 0."""
    steps = (scores - scores.min()) * (count / np.ptp(scores))
    return np.minimum(steps.astype(int), count - 1)


def _smoothed(series: Array) -> Array:
    """Weights ¼, ½, ¼, until three passes have begun with no gap from the third entry on."""
    full_passes = 0
    for _ in range(_MOST_PASSES):
        full_passes = full_passes + 1 if series[2:].min() > 0 else 0
        padded = np.concatenate([series[:1], series, series[-1:]])
        series = np.convolve(padded, (0.25, 0.5, 0.25), "valid")
        if full_passes == _FULL_PASSES:
            break
    return series
