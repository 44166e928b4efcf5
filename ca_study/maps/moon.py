"""The moon plot: one set inside, and the other's directions round the rim.

No distance between the sets is left to be misread.
"""

from collections.abc import Sequence

import numpy as np

from ca_core.types import Array
from ca_study.findings.base import Advice
from ca_study.findings.planes import COLUMNS, ROWS
from ca_study.frozen import replace
from ca_study.maps.map import Map, PointSet
from ca_study.maps.view import View
from ca_study.names import mention_set
from ca_study.settings import Settings

_RIM_BEYOND_POINTS = 1.15


def can_be_moon(chart: Map) -> bool:
    """Only on a biplot does one set's direction say anything about the other set."""
    has_both_sets = {points.side for points in chart.sets} == {ROWS, COLUMNS}
    is_biplot = bool(chart.rulers or chart.scalable or chart.rim)
    # A predictor's arrow or centroid has no place on the rim, nor a meaning without the rim's set.
    has_predictors = any(x.are_centroids for x in chart.sets) or not all(
        x.are_fitted for x in chart.arrows
    )
    return has_both_sets and is_biplot and not has_predictors and len(chart.axis_titles) == 2


def rim_side(settings: Settings) -> int:
    return ROWS if settings.rim == "rows" else COLUMNS


def rim_radius(inner: Sequence[Array]) -> Array:
    """Around these sets of points, or stacks of them."""
    lengths = np.linalg.norm(np.concatenate(inner, axis=-2), axis=-1)
    return _RIM_BEYOND_POINTS * np.nanmax(lengths, axis=-1)


def unit_directions(xy: Array) -> Array:
    angles = np.arctan2(xy[..., 1], xy[..., 0])
    return np.stack([np.cos(angles), np.sin(angles)], axis=-1)


def as_moon(chart: Map, settings: Settings) -> Map:
    """`chart` must keep the distances of the set that stays inside."""
    if not settings.rim or not can_be_moon(chart):
        return chart
    outer = rim_side(settings)
    radius = float(rim_radius([x.extent() for x in chart.sets if x.side != outer]))
    longest = float(np.linalg.norm(chart.active(outer).xy, axis=1).max()) or 1.0

    def on_rim(points: PointSet) -> PointSet:
        xy = radius * unit_directions(points.xy)
        strengths = np.minimum(np.hypot(*points.xy.T) / longest, 1)
        return replace(points, xy=xy, strengths=strengths, outlines=None, trails=None, gain=1.0)

    centroids = None if chart.centroids is None else chart.centroids[[1 - outer] * 2]
    return replace(
        chart,
        sets=tuple(on_rim(x) if x.side == outer else x for x in chart.sets),
        rim=radius,
        how_to_read="The further a point lies towards a name on the rim, the more it has of it.",
        rulers={},
        scalable=False,
        centroids=centroids,
        trajectories=() if outer == COLUMNS else chart.trajectories,
    )


def moon_view(view: View, settings: Settings) -> View:
    """The view with its maps as moon plots, and the advice that goes with those."""
    maps = tuple(as_moon(chart, settings) for chart in view.maps)
    if not (moon := next((chart for chart in maps if chart.rim), None)):
        return view
    outer = rim_side(settings)
    rim, inside = (mention_set(moon.active(side).variable) for side in (outer, 1 - outer))
    advice = Advice(
        f"Within {inside}, inside the circle, points that lie close together are alike. The rim "
        f"only gives the direction of {rim}: the further out a point lies that way, the more it "
        "has of it, and the larger the mark on the rim, the more so."
    )
    reading = tuple(advice if isinstance(fact, Advice) else fact for fact in view.reading)
    return view._replace(maps=maps, reading=reading)
