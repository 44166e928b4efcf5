"""Finds which end of the drawn axes each of the user's names now belongs to.

A name is kept with where some points stood along its axis. So it follows a flip, a swap, a
rotation or new data, and is withheld where no axis on show means what it was given for.
"""

from collections.abc import Sequence

import numpy as np

from ca_study.maps.map import Map, Point
from ca_study.settings.look import AxisEnd, End

_DIRECTIONS: dict[End, tuple[int, int]] = {
    "left": (-1, 0),
    "right": (1, 0),
    "bottom": (0, -1),
    "top": (0, 1),
}
_LEAST_EXPLAINED = 0.7  # of the kept positions' sum of squares, by the plane on show
_LEAST_IN_SUPPORT = 0.4  # the same, of the rows or the columns, where the others fit
_MOST_DEGREES_OFF = 35
_LEAST_POINTS = 5
_LEAST_IN_EACH_SET = 7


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
    end, explained = _fit(points, name)
    if explained > _LEAST_EXPLAINED:
        return end
    # Another method can space one set anew: two tables draw rare columns in, where CA puts them far
    # out. The other set then still tells the axis, if both point to the same end.
    sides = [[x for x in points if x.among.side == side] for side in (0, 1)]
    if min(map(len, sides)) < _LEAST_IN_EACH_SET:
        return None
    ends, shares = zip(*(_fit(some, name) for some in sides), strict=True)
    is_borne_out = max(shares) > _LEAST_EXPLAINED and min(shares) > _LEAST_IN_SUPPORT
    return end if is_borne_out and {*ends} == {end} else None


def _fit(points: Sequence[Point], name: AxisEnd) -> tuple[End | None, float]:
    """The end that these points' scores rise towards, and the share of them that is explained."""
    xy = np.array([point.xy for point in points])
    scores = np.array([name.scores[point.key] for point in points])
    direction = np.linalg.lstsq(xy, scores, rcond=1e-6)[0]
    explained = float(np.square(xy @ direction).sum() / (np.square(scores).sum() or 1))
    least = np.cos(np.radians(_MOST_DEGREES_OFF)) * np.linalg.norm(direction)
    end = next((end for end, way in _DIRECTIONS.items() if direction @ way >= least), None)
    return end, explained
