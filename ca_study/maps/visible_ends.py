"""The points that a reader would take for the ends of an axis."""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from ca_core.types import Array
from ca_study.maps.map import PointSet

# A point is slight below both this part of the largest contribution at its end and an even share.
_SLIGHT = 0.1
# Of the furthest point's distance along the axis.
_FAR_OUT = 0.4
_AT_THE_END = 0.75  # a point that falls short of this cannot stand for the furthest
_WELL_SHORT = 0.6  # a second point is not named if it falls short of this, beside an unnamed one
_LONGEST_END = 42  # characters of labels


class EndPoint(NamedTuple):
    variable: str
    label: str
    is_in_line: bool  # lies further along the axis than across it
    distance: float  # along the axis


def visible_end(
    groups: Sequence[Sequence[PointSet]], axis: int, sign: int, undrawn: Collection[tuple[str, str]]
) -> list[EndPoint]:
    """The first of each of two groups of sets, or the first two of one. Only one, if long.

    `undrawn` has variables with labels.
    """
    ranked = [found for sets in groups if (found := outermost(sets, axis, sign, undrawn))]
    reached = max((found[0].distance for found in ranked if found[0].is_in_line), default=0)
    ranked = [x for x in ranked if x[0].is_in_line or _AT_THE_END * x[0].distance > reached]
    points = ranked[0] if len(ranked) == 1 else [found[0] for found in ranked[:2]]
    return points[:1] if sum(len(x.label) for x in points) > _LONGEST_END else points


def outermost(
    sets: Sequence[PointSet],
    axis: int,
    sign: int,
    undrawn: Collection[tuple[str, str]],
    most: int = 2,
) -> list[EndPoint]:
    """The few that lie far out in that direction, or else the one that comes nearest to it.

    The first always lies at the end, though it may lie in a corner.
    """
    xy, builds = _joined([x.xy for x in sets]), _joined([_builds(x, axis) for x in sets])
    along = sign * xy[:, axis]
    is_eligible = along > 1e-9 * np.abs(along).max()
    if undrawn:
        is_eligible &= [(x.variable, label) not in undrawn for x in sets for label in x.labels]
    places = is_eligible.nonzero()[0]
    if not len(places):
        return []
    own = builds[places]
    places = places[own >= min(_SLIGHT * own.max(), builds.sum() / len(builds))]
    furthest = int(places[along[places].round(12).argmax()])
    places = far_out = places[along[places] >= _FAR_OUT * along[furthest]]
    is_in_line = along >= np.abs(xy[:, 1 - axis])
    in_line = places[is_in_line[places]]
    places, most = (in_line, most) if len(in_line) else (places, 1)
    if len(places) > 1:
        reach = along[places] ** 2 / np.hypot(along[places], xy[places, 1 - axis])
        places = places[(-reach.round(12)).argsort(kind="stable")[:most]]
    chosen = places.tolist()
    if along[chosen[0]] < _AT_THE_END * along[furthest]:
        chosen = list(dict.fromkeys([furthest, *chosen]))[:most]
    unnamed = along[np.setdiff1d(far_out, chosen)].max(initial=0)
    chosen[1:] = [k for k in chosen[1:] if along[k] >= _WELL_SHORT * unnamed]
    return [EndPoint(*_named(sets, k), bool(is_in_line[k]), float(along[k])) for k in chosen]


def _joined(parts: Sequence[Array]) -> Array:
    whole = parts[0] if len(parts) == 1 else np.concatenate(parts)
    return whole if math.isfinite(whole.sum()) else np.nan_to_num(whole)


def _named(sets: Sequence[PointSet], place: int) -> tuple[str, str]:
    """The variable and the label at this place among the points of all the sets."""
    for points in sets:
        if place < len(points.xy):
            break
        place -= len(points.xy)
    return points.variable, points.labels[place]


def _builds(points: PointSet, axis: int) -> Array:
    if points.contributions is None:
        return points.weights * points.xy[:, axis] ** 2
    return points.contributions[:, axis]
