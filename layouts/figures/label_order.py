"""The points that a map labels before any other, where there is no room for all."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from ca_core.types import Array
from ca_study.analysis import AnyAnalysis
from ca_study.findings.planes import ROWS
from ca_study.maps.map import Map, PointSet
from ca_study.messages import Statement

# A set of the first size comes before the named points, and one of the second after them.
_SMALL_SET, _LARGEST_SET = 16, 40
_MOST_NAMED = 60
_HANDFUL = 10
_LEADING = 20
_NUMBER = re.compile(r"\d+")


def named_in(reading: Iterable[Statement]) -> list[str]:
    """The keys of the points that these statements name, in order."""
    return list(dict.fromkeys(x.key for statement in reading for x in statement.pieces if x.key))


def named_in_readings(analysis: AnyAnalysis) -> list[str]:
    return named_in([*analysis.short_reading, *analysis.reading])


def labelled_first(chart: Map, shown: Sequence[Array], named: Sequence[str]) -> list[str]:
    """The keys of the smaller set's points, the leading ones first, and of those `named`."""
    smaller, named = [], named[:_MOST_NAMED]
    if _has_predictors(chart):
        return _predictors_first(chart, shown, named)
    for points, kept in _by_size(chart, shown)[:1]:
        if len(kept) <= _LARGEST_SET:
            smaller = _leading(chart, points, kept)
    keys = [*smaller, *named] if len(smaller) <= _SMALL_SET else [*named, *smaller]
    return list(dict.fromkeys(keys))


def is_labelled_last(chart: Map, points: PointSet) -> bool:
    """Sites that are only numbered say the least on a map of what explains them."""
    is_active_rows = points.side == ROWS and not (points.supplementary or points.is_cloud)
    return is_active_rows and _has_predictors(chart) and _are_numbered(points.display_labels)


def _are_numbered(labels: Sequence[str]) -> bool:
    """As "12" or "Site 12" are."""
    return len({_NUMBER.sub("0", label) for label in labels}) == 1


def _has_predictors(chart: Map) -> bool:
    return any(x.are_centroids for x in chart.sets) or not all(x.are_fitted for x in chart.arrows)


def _leading(chart: Map, points: PointSet, kept: Array) -> list[str]:
    order = np.argsort(-chart.importance(points)[kept], kind="stable")
    return [points.keys[k] for k in kept[order]]


def _predictors_first(chart: Map, shown: Sequence[Array], named: Sequence[str]) -> list[str]:
    """The centroids, what is named, and the leading points. Arrows come before any of them."""
    pairs = list(zip(chart.sets, shown, strict=True))
    centroids = [key for x, kept in pairs if x.are_centroids for key in _leading(chart, x, kept)]
    last = {key for x in chart.sets if is_labelled_last(chart, x) for key in x.keys}
    active = [(x, kept) for x, kept in _by_size(chart, shown) if not is_labelled_last(chart, x)]
    leading = [key for x, kept in active[:1] for key in _leading(chart, x, kept)[:_LEADING]]
    keys = [*centroids[:_MOST_NAMED], *named, *leading]
    return [key for key in dict.fromkeys(keys) if key not in last]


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
