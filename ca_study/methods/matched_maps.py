"""The maps of two matched tables: one for each part, or one complex map for both."""

import numpy as np

from ca_core.paired.matched import MatchedResult, Part
from ca_study.analysis import Analysis, View
from ca_study.findings import wording
from ca_study.maps.map import Areas, Map, Ruler, in_plane, linear_ruler, plane, share_titles
from ca_study.maps.scaling import oriented, scaled
from ca_study.maps.two_way import for_sides, line_of
from ca_study.messages import Statement
from ca_study.methods import paired_parts as paired


def direction(analysis: Analysis) -> str:
    return f"{analysis.summary['later']} against {analysis.summary['earlier']}"


def _part_map(analysis: Analysis, key: str, title: str, part: Part) -> Map:
    table, axes = analysis.table, plane(analysis.settings, len(part.eigenvalues))
    shown = analysis.tables[f"{key}_approximation"].data ** 2
    roots = np.sqrt(part.singular_values)
    sets = [
        paired.marker_set(table, side, in_plane(markers * roots, axes), shown, part.matrix**2)
        for side, markers in enumerate((part.row_markers, part.column_markers))
    ]

    def ruler(side: int, position: int) -> Ruler:
        label = table.labels[side][position]
        meaning = f"The {key} part for {label}, {paired.scale_name(analysis.settings)}"
        return linear_ruler(meaning, line_of(part.matrix, side, position))

    chart = Map(
        key,
        title,
        share_titles(axes, part.shares),
        scaled(sets, part.singular_values, axes, analysis),
        caption="" if axes else "No difference." if key == "specific" else "Nothing in common.",
        axis_weights=tuple(part.eigenvalues[list(axes)]),
        rulers=for_sides(ruler),
    )
    return oriented(chart, analysis.settings)


def parts_view(analysis: Analysis) -> View:
    result: MatchedResult = analysis.result
    parts = (
        ("common", "Common to both", result.common),
        ("specific", f"Change: {direction(analysis)}", result.specific),
    )
    maps, reading = [], []
    for key, title, part in parts:
        maps.append(chart := _part_map(analysis, key, title, part))
        if chart.axis_titles:
            share = part.shares[list(plane(analysis.settings, len(part.shares)))].sum()
            first = wording.oppositions(chart)[0].text
            text = f"The map shows {share:.1%} of it.\n{first}"
            reading.append(Statement(f"The {key} part", text, f"{key}_axes"))
    how = (
        "Where a row and a column point the same way, their cell is above what its row and column "
        "means predict: in both tables on the first map, and more so in "
        f"{analysis.summary['later']} on the second. Pick a point to read values off its axis. "
        "Do not read row-to-column distances."
    )
    return View("Two maps", tuple(maps), (*reading, Statement("How to read it", how)))


def complex_view(analysis: Analysis) -> View:
    result: MatchedResult = analysis.result
    both, table = result.complex, analysis.table
    planes = paired.chosen_plane(analysis.settings, len(both.eigenvalues))
    shown = sum(part**2 for part in both.approximation(planes))
    whole = result.common.matrix**2 + result.specific.matrix**2
    sets = tuple(
        paired.marker_set(
            table, side, paired.plane_points(points, planes), np.asarray(shown), whole
        )
        for side, points in enumerate((both.row_points, both.column_points))
    )
    chart = Map(
        "complex",
        f"Common part and change: {direction(analysis)}",
        paired.plane_titles(planes, both.shares),
        tuple(paired.without_axes(points) for points in sets),
        areas=Areas(
            "Change D (twice the area)",
            result.specific.matrix,
            "Common C (projection)",
            result.common.matrix,
        ),
    )
    reading = [wording.plane_share(chart, both.shares[planes[0]], "both parts", "complex_axes")]
    how = (
        "Pick a row and a column. Their projection reads the common part. Their triangle with the "
        f"origin reads the change: counter-clockwise from the column to the row means more in "
        f"{analysis.summary['later']}. Mirroring the map would reverse that, so it can only be "
        "rotated. Distances mean nothing."
    )
    reading.append(Statement("How to read it", how))
    return View("One complex map", (oriented(chart, analysis.settings),), tuple(reading))
