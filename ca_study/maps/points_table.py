"""The points of the maps on show, as a table."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ca_io.writer.result_table import Kind, ResultTable, column_table
from ca_study.maps.map import Map, PointSet
from ca_study.names import mention

_Pick = Callable[[Map, PointSet], Any]


def points_table(title: str, maps: Sequence[Map]) -> ResultTable:
    blocks = [(chart, points) for chart in maps for points in chart.sets if not points.is_cloud]

    def gathered(pick: _Pick) -> list[Any] | None:
        parts = [pick(chart, points) for chart, points in blocks]
        if all(part is None for part in parts):
            return None
        filled = (
            np.full(len(points.labels), np.nan) if part is None else part
            for part, (_, points) in zip(parts, blocks, strict=True)
        )
        return [x for part in filled for x in (part if isinstance(part, list) else part.tolist())]

    def contribution(axis: int) -> _Pick:
        return lambda _, x: None if x.contributions is None else x.contributions[:, axis]

    def set_name(_: Map, points: PointSet) -> list[str]:
        return [mention(points.variable) + points.role] * len(points.labels)

    def hidden(_: Map, points: PointSet) -> Any:
        mask = np.zeros(len(points.labels), bool) if points.hidden is None else points.hidden
        return np.where(mask, "yes", "")

    two_axes = any(len(chart.axis_titles) == 2 for chart in maps)
    columns = {
        "set": gathered(set_name),
        "map": len(maps) > 1 and gathered(lambda chart, x: [chart.title] * len(x.labels)),
        "mass": gathered(lambda _, x: x.masses),
        "across": gathered(lambda _, x: x.xy[:, 0]),
        "up": two_axes and gathered(lambda _, x: x.xy[:, 1]),
        "contribution across": gathered(contribution(0)),
        "contribution up": two_axes and gathered(contribution(1)),
        "cos²": gathered(lambda _, x: x.cos2),
        "cluster": gathered(lambda _, x: x.clusters),
        "group": gathered(lambda _, x: x.groups and list(x.groups)),
        "hidden": any(x.hidden is not None for _, x in blocks) and gathered(hidden),
    }
    kinds: dict[str, Kind] = dict.fromkeys(["set", "map", "group", "hidden"], "text")
    kinds |= dict.fromkeys(["mass", "contribution across", "contribution up", "cos²"], "percent")
    return column_table(
        title,
        "point",
        [label for _, points in blocks for label in points.labels],
        {name: values for name, values in columns.items() if values},
        "Positions as drawn, with the scaling and any flip applied.",
        kinds=kinds,
        points=[key for _, points in blocks for key in points.keys],
    )
