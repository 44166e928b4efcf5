"""Mirrors and rotates a map, and keeps what its axes claim true."""

import numpy as np

from ca_core.types import Array
from ca_study.frozen import replace
from ca_study.maps.map import Map, PointSet
from ca_study.settings import Settings

ROTATION_STEP = 15  # degrees, of the page's buttons


def oriented(chart: Map, settings: Settings) -> Map:
    """A map that is read by areas is never mirrored, as that would reverse them."""
    degrees = angle_of(chart, settings)
    if chart.areas:
        return _transformed(chart, _rotation(degrees + settings.rotation))
    if not (degrees or settings.flip_x or settings.flip_y):
        return chart
    if degrees:
        chart = _with_rotated_axes(chart, _rotation(degrees))
    return _transformed(chart, turn_and_mirror(degrees, settings))


def turn_and_mirror(degrees: float | Array, settings: Settings) -> Array:
    """The matrix that turns points counter-clockwise, and then flips them as the settings ask."""
    mirror = np.diag([-1.0 if settings.flip_x else 1.0, -1.0 if settings.flip_y else 1.0])
    return _rotation(degrees) @ mirror


def angle_of(chart: Map, settings: Settings) -> float:
    """How far the map is turned counter-clockwise, in degrees. One axis cannot be turned."""
    if len(chart.axis_titles) < 2:
        return 0.0
    degrees = settings.angle
    for point in chart.find([settings.on_right] if settings.on_right else []):
        degrees -= float(bearing(point.xy))
        degrees -= settings.rotation if chart.areas else 0
    return float(degrees % 360)


def bearing(xy: Array) -> Array:
    """In degrees, counter-clockwise from the right."""
    return np.degrees(np.arctan2(xy[..., 1], xy[..., 0]))


def _rotation(degrees: float | Array) -> Array:
    """A stack of matrices, for an array of angles."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[cos, -sin], [sin, cos]]).T


def _transformed(chart: Map, matrix: Array) -> Map:
    return replace(
        chart,
        sets=tuple(points.moved(lambda xy: xy @ matrix) for points in chart.sets),
        centroids=None if chart.centroids is None else chart.centroids @ matrix,
        arrows=tuple(x.turned(matrix) for x in chart.arrows),
        coordinates=tuple(xy @ matrix for xy in chart.coordinates),
    )


def _with_rotated_axes(chart: Map, turn: Array) -> Map:
    """The titles, shares and contributions of the axes that a rotation will give.

    A share of inertia lies along any direction of a map that keeps one set's distances. On other
    maps the rotated axes have none, and no point can be said to build them.
    """
    unit = f" ({chart.unit})" * bool(chart.unit)
    names = (f"Rotated axis 1{unit}", f"Rotated axis 2{unit}")
    if chart.inertia_shares is None:
        sets = tuple(replace(points, contributions=None) for points in chart.sets)
        return replace(chart, axis_titles=names, sets=sets, axis_weights=(1.0, 1.0))
    shares = turn.T @ chart.inertia_shares @ turn
    before, after = np.diag(chart.inertia_shares), np.diag(shares)

    def rotated(points: PointSet) -> PointSet:
        if points.contributions is None or points.trails is not None:
            return replace(points, contributions=None)
        roots = np.sign(points.xy) * np.sqrt(points.contributions * before)
        return replace(points, contributions=np.square(roots @ turn) / after)

    return replace(
        chart,
        axis_titles=tuple(f"{name} ({x:.1%})" for name, x in zip(names, after, strict=True)),
        sets=tuple(map(rotated, chart.sets)),
        axis_weights=tuple(after),
        inertia_shares=shares,
    )
