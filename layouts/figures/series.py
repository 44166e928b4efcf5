"""Splits a map's sets into series: the points that share a colour and an entry of the legend."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ca_core.types import Array
from ca_study.maps.map import PointSet
from ca_study.settings import Settings
from layouts.figures.style import CLUSTER_COLOURS, GROUP_COLOURS, MUTED, SIDE_COLOURS, shortened

_LONGEST_NAME = 40


class Series(NamedTuple):
    points: PointSet
    members: Array  # those that are drawn
    name: str
    colour: str
    # For the page's legend: the `variable` or `group` to rename, the keys that a click `hides`,
    # and whether they are hidden. None where another series has the entry.
    entry: dict[str, Any] | None


def set_colour(points: PointSet) -> str:
    return points.colour or SIDE_COLOURS[points.side]


def set_name(points: PointSet) -> str:
    name = points.display_variable
    if points.names.is_unnamed(points.variable):
        is_guessed = name != points.variable
        name = name.capitalize() if is_guessed else f"{name.title()}s: {_examples(points)}"
    name = shortened(name, _LONGEST_NAME)
    if points.supplementary:
        name += " (supplementary)"
    return name if points.gain == 1 else f"{name} (drawn × {points.gain:g})"


def _examples(points: PointSet) -> str:
    first, *rest = (shortened(label, 22) for label in points.display_labels[:2])
    listed = ", ".join([first, *rest]) if len(first) <= 10 else first
    return f"{listed}, …" if len(points.labels) > 2 else listed


def all_series(pairs: Sequence[tuple[PointSet, Array]], settings: Settings) -> list[Series]:
    """Each set's ungrouped points, by cluster where it has any, and then the user's groups."""
    sets = [points for points, _ in pairs]
    return [
        *(x for points, kept in pairs for x in _ungrouped(points, kept, sets, settings)),
        *_grouped(pairs, settings),
    ]


def _entry(parts: Sequence[tuple[PointSet, Array]], **more: Any) -> dict[str, Any]:
    """`parts` has a mask of each set."""
    keys = [points.keys[k] for points, mask in parts for k in np.flatnonzero(mask)]
    is_hidden = all(x.hidden is not None and x.hidden[mask].all() for x, mask in parts)
    if is_hidden:  # maybe with their whole set, which must then come back too
        keys += [points.variable for points, _ in parts]
    return {"hides": keys, "isHidden": is_hidden, **more}


def _ungrouped(
    points: PointSet, kept: Array, sets: Sequence[PointSet], settings: Settings
) -> Iterator[Series]:
    name, clustered = set_name(points), sum(x.clusters is not None for x in sets)
    free = np.ones(len(points.labels), bool)
    if points.groups:
        free = np.array([not group for group in points.groups])
    members = kept[free[kept]]
    if points.clusters is not None:
        for k in np.unique(points.clusters[free]):
            within = points.clusters == k
            text = f"{name}, cluster {k}" if clustered > 1 else f"cluster {k}"
            entry = _entry([(points, within & free)])
            yield Series(points, members[within[members]], text, CLUSTER_COLOURS[k - 1], entry)
        return
    variable = points.variable
    entry = {"hides": [variable], "isHidden": variable in settings.hidden, "variable": variable}
    if points.supplementary:
        entry = _entry([(points, np.ones_like(free))])
    # With every point in a group, the entry is left to explain the shape.
    colour = MUTED if clustered or not free.any() else set_colour(points)
    yield Series(points, members, name, colour, entry)


def _grouped(pairs: Sequence[tuple[PointSet, Array]], settings: Settings) -> Iterator[Series]:
    groups = [(x, kept, np.array(x.groups, dtype=object)) for x, kept in pairs if x.groups]
    for k, name in enumerate(settings.groups):
        colour = settings.group_colours.get(name, GROUP_COLOURS[k % len(GROUP_COLOURS)])
        parts = [(x, kept, of == name) for x, kept, of in groups if name in of]
        entry = _entry([(points, mask) for points, _, mask in parts], group=name)
        for place, (points, kept, mask) in enumerate(parts):
            text = shortened(name, _LONGEST_NAME)
            yield Series(points, kept[mask[kept]], text, colour, None if place else entry)
