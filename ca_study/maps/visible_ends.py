"""The points that a reader would take for the ends of an axis."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from ca_core.types import Array
from ca_study.maps.map import PointSet

# A point is slight below both this part of the largest contribution at its end and an even share.
_SLIGHT = 0.1
# Of the furthest point's distance along the axis.
_FAR_OUT = 0.4
_LONGEST_END = 42  # characters of labels


class EndPoint(NamedTuple):
    variable: str
    label: str
    is_in_line: bool  # lies further along the axis than across it


def visible_end(
    groups: Sequence[Sequence[PointSet]], axis: int, sign: int, undrawn: Collection[tuple[str, str]]
) -> list[EndPoint]:
    """The first of each of two groups of sets, or the first two of one. Only one, if long.

    `undrawn` has variables with labels.
    """
    ranked = [found for sets in groups if (found := outermost(sets, axis, sign, undrawn))]
    ranked = [found for found in ranked if found[0].is_in_line] or ranked
    points = ranked[0] if len(ranked) == 1 else [found[0] for found in ranked[:2]]
    return points[:1] if sum(len(x.label) for x in points) > _LONGEST_END else points


def outermost(
    sets: Sequence[PointSet],
    axis: int,
    sign: int,
    undrawn: Collection[tuple[str, str]],
    most: int = 2,
) -> list[EndPoint]:
    """The few that lie far out in that direction, or else the one that comes nearest to it."""
    xy = np.nan_to_num(np.vstack([x.xy for x in sets]))
    owners = np.repeat(np.arange(len(sets)), [len(x.xy) for x in sets])
    starts = np.searchsorted(owners, range(len(sets)))
    builds = np.nan_to_num(np.concatenate([_builds(x, axis) for x in sets]))
    along, across = sign * xy[:, axis], np.abs(xy[:, 1 - axis])
    is_eligible = along > 1e-9 * np.abs(along).max()
    if undrawn:
        is_eligible &= [(x.variable, label) not in undrawn for x in sets for label in x.labels]
    if not is_eligible.any():
        return []
    is_eligible &= builds >= min(_SLIGHT * builds[is_eligible].max(), builds.mean())
    is_eligible &= along >= _FAR_OUT * along[is_eligible].max()
    in_line = is_eligible & (along >= across)
    places = np.flatnonzero(in_line if in_line.any() else is_eligible)
    reach = along[places] ** 2 / np.hypot(along[places], across[places])
    best = places[np.argsort(-reach.round(12), kind="stable")[: most if in_line.any() else 1]]
    return [
        EndPoint(
            sets[owners[k]].variable, sets[owners[k]].labels[k - starts[owners[k]]], in_line[k]
        )
        for k in best
    ]


def _builds(points: PointSet, axis: int) -> Array:
    if points.contributions is None:
        return points.weights * points.xy[:, axis] ** 2
    return points.contributions[:, axis]
