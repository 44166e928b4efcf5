"""Draws a map of one axis as a dot plot, in which each point has a line of its own."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ca_core.types import Array
from ca_study.maps.map import Map, PointSet

# As shares of the axis's length: from one line to the next, and of all lines together.
_LINE_HEIGHT, _MOST_HEIGHT = 0.06, 1.1


def is_dot_plot(chart: Map) -> bool:
    has_cloud = any(points.is_cloud for points in chart.sets)
    return len(chart.axis_titles) == 1 and not (has_cloud or chart.unit_circle)


def spread_upright(chart: Map) -> Map:
    """A one-axis map with its rows above the axis and its columns below, each in their order.

    The heights mean nothing, so they are for drawing only. Any other map stays as it is.
    """
    if not is_dot_plot(chart):
        return chart
    heights = upright_heights([x.xy for x in chart.sets], [x.side for x in chart.sets])
    return replace(chart, sets=tuple(map(_raised, chart.sets, heights)))


def upright_heights(sets: Sequence[Array], set_sides: Sequence[int]) -> list[Array]:
    """For each set of points on one axis, the heights that they are drawn at."""
    x, sizes = np.concatenate([xy[:, 0] for xy in sets]), [len(xy) for xy in sets]
    sides = np.repeat(set_sides, sizes)
    step = (float(np.ptp(np.r_[0, x])) or 1.0) * min(_LINE_HEIGHT, _MOST_HEIGHT / len(x))
    gap = max(1, len(x) // 20)  # about the axis, which holds a title and maybe ticks
    heights = np.zeros(len(x))
    for side, sign in enumerate((1, -1)):
        own = np.flatnonzero(sides == side)
        outwards = own[np.argsort(sign * x[own], kind="stable")]
        heights[outwards] = sign * step * (gap + np.arange(len(own)))
    return np.split(heights, np.cumsum(sizes)[:-1])


def _raised(points: PointSet, heights: Array) -> PointSet:
    return points.moved(lambda xy: xy + heights[:, None, None] * [0, 1])


def stems(points: PointSet, members: Sequence[int]) -> list[Array]:
    """From the average to each point, unless a trail or an interval runs along its line."""
    has_intervals = points.outlines is not None and not points.hides_regions
    if has_intervals or points.trails is not None:
        return []
    return [xy * [[0, 1], [1, 1]] for xy in points.xy[members]]
