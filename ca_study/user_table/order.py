"""Which rows and columns of the user's table are shown, and in what order."""

from collections.abc import Collection, Mapping
from itertools import chain

import numpy as np

from ca_core.types import Array
from ca_study.maps.map import Map
from ca_study.names import point_keys
from ca_study.user_table.table import UserTable

_MOST_CELLS, _MOST_ROWS, _MOST_COLUMNS = 4_000, 300, 40


def lines_on_show(
    table: UserTable, chart: Map | None, wanted: Collection[str]
) -> tuple[Array, Array]:
    """From the map's left to its right, and then those that it lacks.

    A large table gives the lines that lead on the map, and those whose keys are `wanted`.
    """
    sets = [points for points in (chart.sets if chart else ()) if not points.is_cloud]
    known = {key: k for k, key in enumerate(chain.from_iterable(x.keys for x in sets))}
    # The last place is for a line that has no point.
    across = np.concatenate([*(points.xy[:, 0] for points in sets), [np.inf]])
    weights = np.concatenate([*(chart.importance(x) for x in sets if chart), [-1.0]])
    most_columns = min(_MOST_COLUMNS, len(table.shown(1)))
    most_rows = min(_MOST_ROWS, _MOST_CELLS // most_columns)
    if table.baseline == "flow back":  # so that every flow has its flow back in sight
        most_rows = most_columns

    def ordered(way: int, most: int) -> Array:
        lines = table.shown(way)
        places = _places(table, way, known)[lines]
        kept = np.arange(len(lines))
        if len(lines) > most:
            is_wanted = np.isin(places, [known[key] for key in wanted if key in known])
            leading = np.argsort(-weights[places], kind="stable")[:most]
            kept = np.union1d(leading, np.flatnonzero(is_wanted)[:most])
        return lines[kept[np.argsort(across[places[kept]], kind="stable")]]

    return ordered(0, most_rows), ordered(1, most_columns)


def _places(table: UserTable, way: int, known: Mapping[str, int]) -> Array:
    """Of each line's first point that is known, or else −1."""
    labels = table.table.labels[way]
    if way not in table.points:
        return np.array([known.get(x, -1) for x in point_keys(table.table.variables[way], labels)])
    every = (table.keys(way, k) for k in range(len(labels)))
    return np.array([next((known[x] for x in keys if x in known), -1) for keys in every])
