"""A series of very many labelled points, packed. assets/plot/crowd.js paints and searches it."""

from collections.abc import Sequence
from typing import Any

from ca_core.types import Array
from ca_study.maps.map import PointSet
from ca_study.names import point_key
from layouts.figures.packing import packed, three_digits

# Plotly's SVG is quick up to about this many points.
_MOST_PLAIN = 2_000
_MOST_PLAIN_IN_A_SET = 300


def crowded_sets(pairs: Sequence[tuple[PointSet, Array]]) -> set[PointSet]:
    """The sets to pack: the large ones of a large map."""
    if sum(len(kept) for _, kept in pairs) <= _MOST_PLAIN:
        return set()
    return {points for points, kept in pairs if len(kept) > _MOST_PLAIN_IN_A_SET}


def crowd(
    points: PointSet, members: Array, priorities: Array, figures: Sequence[Array], notes: list[str]
) -> dict[str, Any]:
    """`members` must have the leading ones first. `figures` and `notes` are for their tips."""
    places = members.tolist()
    labels = list(map(points.labels.__getitem__, places))
    shown = list(map(points.display_labels.__getitem__, places))
    return {
        "prefix": point_key(points.variable, ""),
        "labels": labels,
        "renamed": {str(k): new for k, new in enumerate(shown) if new != labels[k]}
        if shown != labels
        else {},
        "x": packed(points.xy[members, 0], "f4"),
        "y": packed(points.xy[members, 1], "f4"),
        "priorities": three_digits(priorities[members]),
        "figures": [three_digits(values) for values in figures],
        "notes": notes if any(notes) else [],
    }
