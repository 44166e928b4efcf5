"""The maps of two matched tables: one for each part, or one complex map for both."""

from dataclasses import dataclass, replace

import numpy as np

from ca_core import Table
from ca_core.algebra.biplot import Scaling
from ca_core.paired.matched import MatchedResult, Part
from ca_study.findings.base import Advice, Description, Findings
from ca_study.findings.planes import complex_plane, in_plane, plane
from ca_study.findings.wording import number
from ca_study.fit import DenseFit
from ca_study.maps.map import (
    Areas,
    Map,
    PointSet,
    Ruler,
    inertia_shares,
    linear_ruler,
    share_titles,
)
from ca_study.maps.oppositions import Opposition, oppositions
from ca_study.maps.orientation import oriented
from ca_study.maps.reading import doubted_map, plane_share, same_way, why_whole, with_guide
from ca_study.maps.regions import with_regions, with_sampling_error
from ca_study.maps.scaling import scaled
from ca_study.maps.two_way import for_sides, line_of
from ca_study.maps.view import View
from ca_study.messages import Statement, on_page_only
from ca_study.methods.paired import parts as paired
from ca_study.methods.paired.matched.findings import Change, direction, waves
from ca_study.names import mention_at
from ca_study.profiles.shares import POINT
from ca_study.settings import Settings

_MAP_NAMES = {"common": "The common map", "specific": "The map of change"}


@dataclass(frozen=True)
class PartShown(Description):
    part: str
    share: float
    first_axis: Opposition
    shape: tuple[int, ...]
    one_axis: bool

    def statement(self) -> Statement:
        whole = why_whole(self.share, self.shape, self.one_axis)
        text = f"It shows {self.share:.1%} of {paired.PART_NAMES[self.part]}.{whole}"
        axis = self.first_axis.statement()
        return Statement(
            _MAP_NAMES[self.part],
            f"{text}\n{axis.text}",
            f"{self.part}_axes",
            prose=lambda: f"{text} {axis.prose() if axis.prose else ''}",
        )

    def direction(self) -> Statement:
        return self.first_axis.direction_on(_MAP_NAMES[self.part])


def _principal_sets(table: Table, part: Part, settings: Settings) -> list[PointSet]:
    axes, sets = plane(settings, len(part.eigenvalues)), []
    for side, markers in enumerate((part.row_markers, part.column_markers)):
        xy = in_plane(markers * np.sqrt(part.singular_values), axes)
        sets.append(paired.marker_set(table, side, xy, np.square(xy).sum(axis=1), [part.matrix]))
    return sets


def _part_map(
    fit: DenseFit[MatchedResult],
    key: str,
    part: Part,
    sets: list[PointSet],
    scaling: Scaling,
    settings: Settings,
) -> Map:
    table, axes = fit.table, plane(settings, len(part.eigenvalues))
    title = "Common to both" if key == "common" else f"Change: {direction(fit)}"

    def ruler(side: int, position: int) -> Ruler:
        label = mention_at(table, side, position)
        meaning = (
            f"{paired.PART_NAMES[key].capitalize()} for {label}, {paired.scale_name(settings)}"
        )
        return linear_ruler(
            meaning, f"{paired.PART_NAMES[key]} for {POINT}", line_of(part.matrix, side, position)
        )

    chart = Map(
        key,
        title,
        share_titles(axes, part.shares),
        scaled(sets, part.singular_values, axes, scaling, settings),
        caption="" if axes else _why_empty(fit.result, key),
        axis_weights=tuple(part.eigenvalues[list(axes)]),
        inertia_shares=inertia_shares(axes, part.shares, scaling),
        rulers=for_sides(ruler),
    )
    return oriented(chart, settings)


def _why_empty(result: MatchedResult, key: str) -> str:
    if key == "common":
        return "No common pattern beyond whole rows and columns."
    alike = np.allclose(
        result.earlier_cells * result.later_total, result.later_cells * result.earlier_total, atol=0
    )
    return "No difference." if alike else "No difference beyond whole rows and columns."


def parts_view(
    fit: DenseFit[MatchedResult], findings: Findings, scaling: Scaling, settings: Settings
) -> View:
    maps, reading, sets = [], [], {}
    change = findings.fact(Change)
    for key, part in (("common", fit.result.common), ("specific", fit.result.specific)):
        sets[key] = with_regions(key, _principal_sets(fit.table, part, settings), findings)
        chart = _part_map(fit, key, part, sets[key], scaling, settings)
        if axes := list(plane(settings, len(part.shares))):
            share, first_axis = float(part.shares[axes].sum()), oppositions(chart)[0]
            is_noise = key == "specific" and change is not None and change.outcome == "chance"
            first_axis = replace(first_axis, may_be_noise=is_noise)
            reading.append(PartShown(key, share, first_axis, fit.table.shape, len(axes) == 1))
            where = "in both tables" if key == "common" else f"more in {waves(fit)[1]}"
            guide = f"{same_way(chart)} go together {where}."
            chart = with_guide(chart, guide, share, paired.PART_NAMES[key])
            chart = doubted_map(chart) if is_noise else chart
        maps.append(chart)
    pick = on_page_only("Pick a point to see its numbers. ")
    how = Advice(
        "Where a row and a column point the same way, their cell is above what its row and column "
        f"means predict: in both tables on the first map, and more so in {waves(fit)[1]} on the "
        f"second. {pick}Do not read row-to-column distances."
    )
    view = View("Two maps", tuple(maps), fit.axes, (*reading, how))
    return with_sampling_error(view, sets, findings, {"specific": "change"})


def complex_view(fit: DenseFit[MatchedResult], findings: Findings, settings: Settings) -> View:
    both, common, specific = fit.result.complex, fit.result.common, fit.result.specific
    planes = complex_plane(settings, len(both.eigenvalues))
    matrices = (common.matrix, specific.matrix)
    sets = [
        paired.plane_set(fit.table, side, points, both.singular_values, planes, matrices)
        for side, points in enumerate((both.row_points, both.column_points))
    ]
    sets = with_regions("complex", sets, findings)

    def in_the_table(*cell: int) -> str:
        if fit.result.earlier_missing[cell] or fit.result.later_missing[cell]:
            return "A table lacks this cell."
        before, after = fit.result.earlier_cells[cell], fit.result.later_cells[cell]
        return f"The cell holds {number(before, 4)}, and then {number(after, 4)}."

    chart = Map(
        "complex",
        f"Common part and change: {direction(fit)}",
        paired.plane_titles(planes, both.shares),
        tuple(sets),
        areas=Areas(
            "Change D (twice the area)",
            specific.matrix,
            "Common C (projection)",
            common.matrix,
            in_the_table=in_the_table,
        ),
    )
    how = Advice(
        "Pick a row and a column. Their projection reads the common part. Their triangle with the "
        "centre reads the change: counter-clockwise from the column to the row means more in "
        f"{waves(fit)[1]}, beyond any shift of that whole row or column. Mirroring the map would "
        "reverse that, so it can only be rotated. "
        "Go by these, not by distances."
    )
    shown = plane_share(chart, both.shares[planes[0]], "both parts", "complex_axes")
    guide = f"A row counter-clockwise from a column is relatively high in {waves(fit)[1]}."
    chart = with_guide(chart, guide, shown.share)
    view = View("One complex map", (oriented(chart, settings),), fit.axes, (shown, how))
    return with_sampling_error(view, {"complex": sets}, findings)
