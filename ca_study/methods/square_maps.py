"""The maps of a square table: symmetric and skew, or one complex map for both."""

import numpy as np

from ca_core.paired.square import SquareResult
from ca_study.analysis import Analysis, View
from ca_study.findings import wording
from ca_study.maps.map import ROWS, Areas, Map, Ruler, in_plane, linear_ruler, plane
from ca_study.maps.scaling import oriented
from ca_study.maps.two_way import for_sides
from ca_study.messages import Statement
from ca_study.methods import paired_parts as paired

_SKEW = "Half of there minus back (twice the area)"
_TRIANGLES = (
    "Pick two points. More go from the first to the second than back when the second lies "
    "counter-clockwise, and the larger their triangle with the origin, the more so."
)


def parts_view(analysis: Analysis) -> View:
    result: SquareResult = analysis.result
    table, settings, tables = analysis.table, analysis.settings, analysis.tables
    part, axes = result.symmetric, plane(settings, analysis.axes)
    reversed_axes = [k for k in axes if part.signed_eigenvalues[k] < 0]

    def ruler(_side: int, position: int) -> Ruler:
        return linear_ruler(
            f"The symmetric part for {table.rows[position]}, {paired.scale_name(settings)}",
            part.matrix[position],
        )

    shown = tables["symmetric_approximation"].data ** 2
    symmetric = Map(
        "symmetric",
        "Who exchanges with whom",
        tuple(
            f"Axis {k + 1} ({part.shares[k]:.1%}{', reversed' * (k in reversed_axes)})"
            for k in axes
        ),
        (paired.marker_set(table, ROWS, in_plane(part.points, axes), shown, part.matrix**2),),
        caption="" if axes else "No symmetric pattern.",
        axis_weights=tuple(part.eigenvalues[list(axes)]),
        rulers={} if reversed_axes else for_sides(ruler, [ROWS]),
    )
    planes = paired.chosen_plane(settings, len(result.skew.shares))
    xy, shown = paired.plane_points(result.skew.points, planes), tables["skew_approximation"].data
    skew = Map(
        "skew",
        "Which way the exchange leans",
        paired.plane_titles(planes, result.skew.shares),
        (paired.without_axes(paired.marker_set(table, ROWS, xy, shown**2, result.skew.matrix**2)),),
        caption="" if planes else "No asymmetry beyond the net flows.",
        areas=Areas(_SKEW, result.skew.matrix, from_column=False),
    )
    maps = (oriented(symmetric, settings), oriented(skew, settings))
    reading = []
    if axes:
        text = f"It shows {part.shares[list(axes)].sum():.1%} of the symmetric part. Points that "
        text += "lie the same way from the origin exchange more than their means predict."
        if reversed_axes:
            text += " On a reversed axis it is the opposite points that do."
        reading.append(Statement("The first map", text, "symmetric_axes"))
    if planes:
        text = f"It shows {result.skew.shares[planes[0]]:.1%} of the skew part. {_TRIANGLES}"
        reading.append(Statement("The second map", f"{text} Do not read distances.", "skew_axes"))
    return View("Two maps", maps, tuple(reading))


def complex_view(analysis: Analysis) -> View:
    result: SquareResult = analysis.result
    both = result.complex
    planes = paired.chosen_plane(analysis.settings, len(both.shares))
    sign = float(np.sign(both.signed_eigenvalues[planes[0]]))
    shown = np.asarray(sum(part**2 for part in both.approximation(planes)))
    whole = result.symmetric.matrix**2 + result.skew.matrix**2
    points = paired.marker_set(analysis.table, ROWS, both.points[planes[0]], shown, whole)
    chart = Map(
        "complex",
        "Exchange and lean on one map",
        paired.plane_titles(planes, both.shares),
        (paired.without_axes(points),),
        areas=Areas(
            _SKEW, result.skew.matrix, "Mean of both flows", result.symmetric.matrix, sign, False
        ),
    )
    way = "the same way" if sign > 0 else "opposite ways"
    how = f"Points that lie {way} exchange more than their means predict. {_TRIANGLES} "
    how += "Distances mean nothing."
    reading = (
        wording.plane_share(chart, both.shares[planes[0]], "both parts", "complex_axes"),
        Statement("How to read it", how),
    )
    return View("One complex map", (oriented(chart, analysis.settings),), reading)
