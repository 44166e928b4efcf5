"""The points of the maps on show, as a table."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ca_io.writer.result_table import Kind, ResultTable, column_table, number_format
from ca_study.frozen import replace
from ca_study.maps.map import Map, PointSet
from ca_study.names import mention, mention_answer, mention_item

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
    table = column_table(
        title,
        "point",
        [label for _, points in blocks for label in points.labels],
        {name: values for name, values in columns.items() if values},
        "Positions as drawn, with the scaling and any flip applied.",
        kinds=kinds,
        points=[key for _, points in blocks for key in points.keys],
    )
    places = [k for k, name in enumerate(table.columns) if name in ("across", "up")]
    shared = number_format(table.data[:, places])
    return replace(
        table,
        formats=[shared if k in places else x for k, x in enumerate(table.formats)],
        printed_headings=_printed_headings(table.columns, maps),
        printed_index=_printed_names([points for _, points in blocks]),
    )


def _printed_headings(columns: Sequence[str], maps: Sequence[Map]) -> list[str]:
    """By the axes' own names, where all the maps have the same."""
    titles = {chart.axis_names for chart in maps}
    headings: dict[str, str] = {}
    for way, axis in zip(("across", "up"), titles.pop() if len(titles) == 1 else (), strict=False):
        if axis:
            headings |= {way: axis, f"contribution {way}": f"{axis}, contribution"}
    return [headings.get(name, name) for name in columns]


def _printed_names(sets: Sequence[PointSet]) -> list[str]:
    """An answer needs its question in every part of a table that is split."""
    if all(x.naming != "answers" for x in sets):
        return []
    return [
        f"{mention(x.variable)}: {mention_answer(x.variable, label)}"
        if x.naming == "answers"
        else mention_item(x.variable, label)
        for x in sets
        for label in x.labels
    ]
