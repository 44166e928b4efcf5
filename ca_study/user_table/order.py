"""Which rows and columns of the user's table are shown, and in what order."""

from collections.abc import Sequence

import numpy as np

from ca_core.types import Array
from ca_study.maps.map import Map
from ca_study.user_table.table import UserTable

_MOST_CELLS, _MOST_ROWS, _MOST_COLUMNS = 4_000, 300, 40


def lines_on_show(
    table: UserTable, chart: Map | None, picked: Sequence[str]
) -> tuple[Array, Array]:
    """From the map's left to its right, and then those that it lacks.

    A large table gives the lines that lead on the map, and those that are picked.
    """
    places, weights = _places(chart)
    most_columns = min(_MOST_COLUMNS, len(table.shown(1)))
    most_rows = min(_MOST_ROWS, _MOST_CELLS // most_columns)
    if table.baseline == "flow back":  # so that every flow has its flow back in sight
        most_rows = most_columns

    def ordered(way: int, most: int) -> Array:
        lines = table.shown(way)
        keys = [table.keys(way, k) for k in lines.tolist()]
        on_map = [next((key for key in own if key in places), "") for own in keys]
        kept = np.arange(len(lines))
        if len(lines) > most:
            lead = np.array([weights.get(key, -1.0) for key in on_map])
            kept = np.argsort(-lead, kind="stable")[:most]
            kept = np.union1d(kept, np.flatnonzero([key in picked for key in on_map]))
        across = [places.get(on_map[k], np.inf) for k in kept]
        return lines[kept[np.argsort(across, kind="stable")]]

    return ordered(0, most_rows), ordered(1, most_columns)


def _places(chart: Map | None) -> tuple[dict[str, float], dict[str, float]]:
    """By key, each point's place on the horizontal axis, and its importance."""
    places: dict[str, float] = {}
    weights: dict[str, float] = {}
    for points in chart.sets if chart else ():
        if chart and not points.is_cloud:
            places.update(zip(points.keys, points.xy[:, 0].tolist(), strict=True))
            weights.update(zip(points.keys, chart.importance(points).tolist(), strict=True))
    return places, weights
