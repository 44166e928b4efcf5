"""Finds which end of the drawn axes each of the user's names now belongs to.

A name is kept with where some points stood along its axis. So it follows a flip, a swap, a
rotation or new data, and is withheld where no axis on show means what it was given for.
"""

from collections.abc import Sequence

import numpy as np

from ca_study.maps.map import Map
from ca_study.settings.look import AxisEnd, End

_DIRECTIONS: dict[End, tuple[int, int]] = {
    "left": (-1, 0),
    "right": (1, 0),
    "bottom": (0, -1),
    "top": (0, 1),
}
_LEAST_EXPLAINED = 0.7  # of the kept positions' sum of squares, by the plane on show
_MOST_DEGREES_OFF = 35
_LEAST_POINTS = 5


def ends_of(chart: Map) -> list[End]:
    return list(_DIRECTIONS)[: 2 * len(chart.axis_titles)]


def placed_ends(chart: Map, named: Sequence[AxisEnd]) -> dict[End, int]:
    """For each end that has a name, its position in `named`. Of two names the later holds."""
    found = ((_end_of(chart, name), k) for k, name in enumerate(named))
    return {end: k for end, k in found if end and end in ends_of(chart)}


def _end_of(chart: Map, name: AxisEnd) -> End | None:
    if not name.scores:
        return name.side
    # A point on the rim of a moon plot has a direction, but no position.
    if not (points := [x for x in chart.find(list(name.scores)) if x.among.strengths is None]):
        return None
    # A moving point is drawn at its last wave, which need not describe the axes.
    fixed = [x for x in points if x.among.trails is None]
    points = fixed if len(fixed) >= _LEAST_POINTS else points
    xy = np.array([point.xy for point in points])
    scores = np.array([name.scores[point.key] for point in points])
    direction = np.linalg.lstsq(xy, scores, rcond=1e-6)[0]
    if np.square(xy @ direction).sum() <= _LEAST_EXPLAINED * np.square(scores).sum():
        return None
    least = np.cos(np.radians(_MOST_DEGREES_OFF)) * np.linalg.norm(direction)
    return next((end for end, way in _DIRECTIONS.items() if direction @ way >= least), None)
