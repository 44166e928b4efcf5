"""The points that a map labels before any other, where there is no room for all."""

from collections.abc import Iterable, Sequence

import numpy as np

from ca_core.types import Array
from ca_study.maps.map import Map, PointSet
from ca_study.messages import Statement

# A set of the first size comes before the named points, and one of the second after them.
_SMALL_SET, _LARGEST_SET = 16, 40
_MOST_NAMED = 60
_HANDFUL = 10


def named_in(reading: Iterable[Statement]) -> list[str]:
    """The keys of the points that these statements name, in order."""
    return list(dict.fromkeys(x.key for statement in reading for x in statement.pieces if x.key))


def labelled_first(chart: Map, shown: Sequence[Array], named: Sequence[str]) -> list[str]:
    """The keys of the smaller set's points, the leading ones first, and of those `named`."""
    smaller, named = [], named[:_MOST_NAMED]
    for points, kept in _by_size(chart, shown)[:1]:
        if len(kept) <= _LARGEST_SET:
            order = np.argsort(-chart.importance(points)[kept], kind="stable")
            smaller = [points.keys[k] for k in kept[order]]
    keys = [*smaller, *named] if len(smaller) <= _SMALL_SET else [*named, *smaller]
    return list(dict.fromkeys(keys))


def leading_side(chart: Map, shown: Sequence[Array]) -> int | None:
    """The side of a handful of points among many, whose labels are set larger."""
    if not (sets := _by_size(chart, shown)):
        return None
    (points, few), (_, many) = sets
    return points.side if len(few) <= _HANDFUL and len(many) >= 3 * len(few) else None


def _by_size(chart: Map, shown: Sequence[Array]) -> list[tuple[PointSet, Array]]:
    """The rows and the columns, the smaller set first. A survey's many sets give none."""
    pairs = zip(chart.sets, shown, strict=True)
    active = [(x, kept) for x, kept in pairs if not (x.supplementary or x.is_cloud)]
    if sorted(points.side for points, _ in active) != [0, 1]:
        return []
    return sorted(active, key=lambda pair: len(pair[1]))
