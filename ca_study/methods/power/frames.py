"""Where the map's points lie at each β of the path, worked out for all β at once."""

from typing import NamedTuple

import numpy as np

from ca_core.algebra.biplot import scale_factors
from ca_core.two_way.beta_path import BetaPath
from ca_core.two_way.correspondence import CAResult
from ca_core.types import Array
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.planes import in_plane, plane
from ca_study.maps.focus import focus_directions, focus_on, focused
from ca_study.maps.map import Map, PointSet
from ca_study.maps.moon import as_moon, rim_radius, rim_side, unit_directions
from ca_study.maps.orientation import bearing, turn_and_mirror
from ca_study.maps.scaling import point_factors, takes_gain
from ca_study.maps.two_way import principal_sets
from ca_study.methods.power.method import PowerCA, centroids_of, classical_gain, marks_centroids
from ca_study.settings import Settings


class Frames(NamedTuple):
    """Every array runs over the path's β. The `classical` map says what the sets are."""

    classical: Map
    sets: list[Array]  # of shape (betas, points, 2)
    centroids: Array  # of shape (betas, 2, 2); on the origin where they are not marked
    shares: Array  # of the axis across and the axis up
    rims: Array  # a moon plot's radius, or 0
    has_one_axis: Array


def path_frames(along: BetaPath, settings: Settings, scheduler: Scheduler) -> Frames:
    """The steps are those of `PowerCA.drawn`, and a test compares the two."""
    result, scaling = along.classical, PowerCA().scaling(settings)
    classical = plain_map(result, settings, scheduler)
    planes = [plane(settings, count) for count in along.axis_counts.tolist()]
    selections = {x: in_plane(np.eye(along.singular_values.shape[1]), x) for x in set(planes)}
    unfocused = np.array([selections[x] for x in planes])
    directions, is_focused = _focused(along, unfocused, settings.focus)
    planes = [(0, 1) if own else x for x, own in zip(planes, is_focused, strict=True)]
    is_plane = np.array([len(x) == 2 for x in planes])

    by_plane = {x: classical_gain(result.table, x, scaling, settings, scheduler) for x in {*planes}}
    gains = np.array([by_plane[x] for x in planes])[:, None, None]
    factors = scale_factors(np.where(along.singular_values, along.singular_values, 1.0), scaling)
    sets = []
    for points in classical.sets:
        xy = _coordinates(along, points) @ (factors[points.side][..., None] * directions)
        xy *= point_factors(points, scaling)
        sets.append(xy * gains if takes_gain(points.side, scaling) else xy)

    degrees = np.full(len(planes), float(settings.angle))
    for point in classical.find([settings.on_right] if settings.on_right else []):
        degrees -= bearing(sets[classical.sets.index(point.among)][:, point.position])
    turns = turn_and_mirror(degrees % 360 * is_plane, settings)
    sets = [xy @ turns for xy in sets]
    shown = unfocused if scaling == "sqrt" else directions @ turns
    shares = (along.shares[..., None] * np.square(shown)).sum(axis=1)
    centroids = np.zeros((len(planes), 2, 2))
    if marks_centroids(result.table, settings):
        centroids = centroids_of(result, sets, scaling)

    rims = np.zeros(len(planes))
    if settings.rim:
        outer, pairs = rim_side(settings), list(zip(classical.sets, sets, strict=True))
        rims = rim_radius([xy for points, xy in pairs if points.side != outer]) * is_plane
        for points, xy in pairs:
            if points.side == outer:
                xy[is_plane] = (rims[:, None, None] * unit_directions(xy))[is_plane]
        centroids[is_plane, outer] = centroids[is_plane, 1 - outer]
    return Frames(classical, sets, centroids, shares, rims, np.array([len(x) == 1 for x in planes]))


def plain_map(result: CAResult, settings: Settings, scheduler: Scheduler) -> Map:
    """The map of one result, without what the findings add to it."""
    method, shown, axes = PowerCA(), result, plane(settings, len(result.eigenvalues))
    if focus := focus_on(result, settings.focus):
        shown, axes = focused(result, focus, method.scaling(settings)), (0, 1)
    return as_moon(method.drawn(result, principal_sets(shown, axes), settings, scheduler), settings)


def _coordinates(along: BetaPath, points: PointSet) -> Array:
    both = along.supplementary_coordinates if points.supplementary else along.coordinates
    return both[points.side]


def _focused(along: BetaPath, directions: Array, key: str | None) -> tuple[Array, Array]:
    """The directions of each β's map once it is turned to this point, and whether it could be."""
    directions, is_focused = directions.copy(), np.full(len(directions), False)
    sets = principal_sets(along.classical, ()) if key else []
    if key and (points := next((x for x in sets if key in x.keys), None)):
        places, shares = _coordinates(along, points)[:, points.keys.index(key)], along.shares
        for k, count in enumerate(along.axis_counts.tolist()):
            if (own := focus_directions(places[k, :count], shares[k, :count])) is not None:
                directions[k, :count], is_focused[k] = own, True
    return directions, is_focused
