"""The maps of two matched tables: one for each part, or one complex map for both."""

from dataclasses import dataclass

import numpy as np

from ca_core import Table
from ca_core.algebra.biplot import Scaling
from ca_core.paired.matched import MatchedResult, Part
from ca_study.findings.base import Advice, Fact
from ca_study.fit import Fit
from ca_study.maps.map import Areas, Map, Ruler, linear_ruler, share_titles
from ca_study.maps.reading import Opposition, oppositions, plane_share
from ca_study.maps.scaling import oriented, scaled
from ca_study.maps.two_way import for_sides, line_of
from ca_study.maps.view import View
from ca_study.messages import Statement
from ca_study.methods import paired_parts as paired
from ca_study.methods.matched_findings import direction, waves
from ca_study.names import mention_at
from ca_study.planes import complex_plane, in_plane, plane
from ca_study.settings import Settings


@dataclass(frozen=True)
class PartShown(Fact):
    part: str
    share: float
    first_axis: Opposition

    def statement(self) -> Statement:
        text = f"The map shows {self.share:.1%} of it.\n{self.first_axis.statement().text}"
        return Statement(f"The {self.part} part", text, f"{self.part}_axes")


def _part_map(
    table: Table, key: str, title: str, part: Part, scaling: Scaling, settings: Settings
) -> Map:
    axes = plane(settings, len(part.eigenvalues))
    sets = []
    for side, markers in enumerate((part.row_markers, part.column_markers)):
        xy = in_plane(markers * np.sqrt(part.singular_values), axes)
        sets.append(paired.marker_set(table, side, xy, np.square(xy).sum(axis=1), [part.matrix]))

    def ruler(side: int, position: int) -> Ruler:
        label = mention_at(table, side, position)
        meaning = f"The {key} part for {label}, {paired.scale_name(settings)}"
        return linear_ruler(meaning, line_of(part.matrix, side, position))

    chart = Map(
        key,
        title,
        share_titles(axes, part.shares),
        scaled(sets, part.singular_values, axes, scaling, settings),
        caption="" if axes else "No difference." if key == "specific" else "Nothing in common.",
        axis_weights=tuple(part.eigenvalues[list(axes)]),
        rulers=for_sides(ruler),
    )
    return oriented(chart, settings)


def parts_view(fit: Fit[MatchedResult], scaling: Scaling, settings: Settings) -> View:
    maps, reading = [], []
    for key, title, part in (
        ("common", "Common to both", fit.result.common),
        ("specific", f"Change: {direction(fit)}", fit.result.specific),
    ):
        maps.append(chart := _part_map(fit.table, key, title, part, scaling, settings))
        if chart.axis_titles:
            share = part.shares[list(plane(settings, len(part.shares)))].sum()
            reading.append(PartShown(key, float(share), oppositions(chart)[0]))
    how = Advice(
        "Where a row and a column point the same way, their cell is above what its row and column "
        f"means predict: in both tables on the first map, and more so in {waves(fit)[1]} on the "
        "second. Pick a point to read values off its axis. Do not read row-to-column distances."
    )
    return View("Two maps", tuple(maps), fit.axes, (*reading, how))


def complex_view(fit: Fit[MatchedResult], settings: Settings) -> View:
    both, common, specific = fit.result.complex, fit.result.common, fit.result.specific
    planes = complex_plane(settings, len(both.eigenvalues))
    matrices = (common.matrix, specific.matrix)
    sets = tuple(
        paired.plane_set(fit.table, side, points, both.singular_values, planes, matrices)
        for side, points in enumerate((both.row_points, both.column_points))
    )
    chart = Map(
        "complex",
        f"Common part and change: {direction(fit)}",
        paired.plane_titles(planes, both.shares),
        sets,
        areas=Areas(
            "Change D (twice the area)", specific.matrix, "Common C (projection)", common.matrix
        ),
    )
    how = Advice(
        "Pick a row and a column. Their projection reads the common part. Their triangle with the "
        "origin reads the change: counter-clockwise from the column to the row means more in "
        f"{waves(fit)[1]}. Mirroring the map would reverse that, so it can only be rotated. "
        "Distances mean nothing."
    )
    shown = plane_share(chart, both.shares[planes[0]], "both parts", "complex_axes")
    return View("One complex map", (oriented(chart, settings),), fit.axes, (shown, how))
