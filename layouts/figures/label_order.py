"""The points that a map labels before any other, where there is no room for all."""

from collections.abc import Iterable, Sequence

import numpy as np

from ca_core.types import Array
from ca_study.maps.map import Map
from ca_study.messages import Statement

# A set of the first size comes before the named points, and one of the second after them.
_SMALL_SET, _LARGEST_SET = 16, 40
_MOST_NAMED = 60


def named_in(reading: Iterable[Statement]) -> list[str]:
    """The keys of the points that these statements name, in order."""
    return list(dict.fromkeys(x.key for statement in reading for x in statement.pieces if x.key))


def labelled_first(chart: Map, shown: Sequence[Array], named: Sequence[str]) -> list[str]:
    """The keys of the smaller set's points, and of those that are `named`."""
    smaller, named = _smaller_set(chart, shown), named[:_MOST_NAMED]
    keys = [*smaller, *named] if len(smaller) <= _SMALL_SET else [*named, *smaller]
    return list(dict.fromkeys(keys))


def _smaller_set(chart: Map, shown: Sequence[Array]) -> list[str]:
    """Its leading points first. A survey's questions are many sets of one side, and give none."""
    pairs = zip(chart.sets, shown, strict=True)
    active = [(x, kept) for x, kept in pairs if not (x.supplementary or x.is_cloud)]
    if sorted(points.side for points, _ in active) != [0, 1]:
        return []
    points, kept = min(active, key=lambda pair: len(pair[1]))
    if len(kept) > _LARGEST_SET:
        return []
    order = np.argsort(-chart.importance(points)[kept], kind="stable")
    return [points.keys[k] for k in kept[order]]
