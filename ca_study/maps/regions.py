"""Confidence regions on a map: their outlines, what they say, and their table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ca_core.errors import name_some
from ca_core.inference import PointTests, Regions
from ca_core.types import Array
from ca_io.writer.result_table import Kind, ResultTable, column_table
from ca_study.findings.base import Description, Findings, lazy
from ca_study.findings.claims import LEVEL, Claim, Support
from ca_study.findings.planes import ROWS
from ca_study.findings.regions import MapRegions
from ca_study.findings.wording import point_mentions
from ca_study.frozen import replace
from ca_study.maps.map import PointSet
from ca_study.maps.view import View
from ca_study.messages import Statement
from ca_study.names import mention
from ca_study.names.answers import answer_to

_CIRCLE = np.exp(1j * np.linspace(0, 2 * np.pi, 41)).view(float).reshape(-1, 2)
_POINTS_NAMED = 4


class Ellipses(NamedTuple):
    covariances: Array
    radii: Array
    reliable: Array

    def of(self, members: Array) -> "Ellipses":
        return Ellipses(*(values[members] for values in self))


def _ellipses(regions: Regions, side: int) -> Ellipses:
    if side == ROWS:
        return Ellipses(regions.row_covariances, regions.row_radii, regions.row_reliable)
    return Ellipses(regions.column_covariances, regions.column_radii, regions.column_reliable)


def with_regions(key: str, sets: Sequence[PointSet], findings: Findings) -> list[PointSet]:
    """The sets of one map, before any scaling or flip, with outlines if regions were found."""
    found = findings.fact(MapRegions)
    if not found or key not in found.by_map:
        return list(sets)
    return [
        points
        if points.supplementary or points.variable == found.undrawn
        else replace(
            points, outlines=outlines_around(points, _ellipses(found.by_map[key], points.side))
        )
        for points in sets
    ]


def outlines_around(points: PointSet, ellipses: Ellipses) -> Array:
    """On one axis they flatten into intervals."""
    covariances, radii, reliable = ellipses
    full = np.zeros((len(radii), 2, 2))
    full[:, : covariances.shape[1], : covariances.shape[1]] = covariances
    variances, directions = np.linalg.eigh(full)
    half_axes = directions * np.sqrt(variances.clip(0))[:, None]
    sizes = np.where(reliable, radii, np.nan)[:, None, None]
    return points.xy[:, None] + _CIRCLE @ half_axes.mT * sizes


class MapUncertainty(NamedTuple):
    """One map's points that have regions. `apart` marks those that leave out the origin."""

    key: str
    sets: tuple[PointSet, ...]
    level: float
    samples: int
    half_widths: Array
    reliable: Array
    apart: Array

    def names(self, marked: Array) -> str:
        if any(x.naming == "answers" for x in self.sets):
            answers = [answer_to(x.variable, label) for x in self.sets for label in x.labels]
            return name_some([answers[k] for k in np.flatnonzero(marked)], _POINTS_NAMED)
        points = point_mentions([(x.variable, x.labels) for x in self.sets]) if marked.any() else []
        return name_some([points[k] for k in np.flatnonzero(marked)], _POINTS_NAMED)


def _of_both_sides(key: str, sets: Sequence[PointSet], regions: Regions) -> MapUncertainty:
    active = tuple(points for points in sets if not points.supplementary)
    sides = zip(*(_ellipses(regions, points.side) for points in active), strict=True)
    ellipses = Ellipses(*map(np.concatenate, sides))
    return uncertainty(key, active, ellipses, regions.level, regions.samples)


def uncertainty(
    key: str, sets: Sequence[PointSet], ellipses: Ellipses, level: float, samples: int
) -> MapUncertainty:
    covariances, radii, reliable = ellipses
    xy = np.vstack([points.xy for points in sets])[:, : covariances.shape[1]]
    to_origin = np.einsum("ni,nij,nj->n", xy, np.linalg.pinv(covariances), xy)
    widths = radii[:, None] * np.sqrt(np.diagonal(covariances, axis1=1, axis2=2))
    widths[~reliable] = np.nan
    return MapUncertainty(key, tuple(sets), level, samples, widths, reliable, to_origin > radii**2)


@dataclass(frozen=True, eq=False)
class SamplingError(Description):
    """`overall` holds a two-way map's p-values over all axes, allowing for all points."""

    maps: tuple[MapUncertainty, ...]
    overall: Array | None
    resampled: str = ""
    undrawn: str = ""

    def statement(self) -> Statement:
        level = self.maps[0].level
        how, too_few = "", "There is too little data"
        if self.resampled:
            how, too_few = (
                f", from resampling the {self.resampled}",
                f"There are too few {self.resampled}",
            )
        text = f"Each outline is a {level:.0%} confidence region for its point{how}."
        if not any(chart.reliable.any() for chart in self.maps):
            text = f"{too_few} for a confidence region around any point."
            return Statement("Sampling error", text, "regions")
        if self.undrawn:
            text += (
                f" Those for {mention(self.undrawn)} are too many to draw, and are in the table."
            )
        for chart in self.maps:
            where = f"the {chart.key} map" if len(self.maps) > 1 else "these axes"
            central = chart.reliable & ~chart.apart
            if names := chart.names(central):
                origin = "the origin" if self.overall is None else "the average"
                text += f" On {where}, {names} cannot be told from {origin}."
        if rare := self.maps[0].names(~self.maps[0].reliable):
            text += f" {too_few} for a region around {rare}."
        return Statement("Sampling error", text, "regions")


@dataclass(frozen=True, eq=False)
class ApartOffThePlane(Claim):
    """The points that seem average on these axes, and yet differ over all of them."""

    heading = "On other axes"
    table = "regions"
    procedure = (
        "Each profile was tested against the average profile over all axes, with p-values adjusted "
        "by Holm's method."
    )
    needs_main_test = False

    chart: MapUncertainty
    adjusted: Array

    @property
    def _p_values(self) -> Array:
        return np.where(self.chart.reliable & ~self.chart.apart, self.adjusted, 1)

    @property
    def support(self) -> Support:
        return Support.of_any(self._p_values)

    @property
    def named(self) -> tuple[str, ...]:
        labels = [label for points in self.chart.sets for label in points.labels]
        return tuple(labels[k] for k in np.flatnonzero(self._p_values <= LEVEL))

    def finding(self) -> str:
        names = self.chart.names(self._p_values <= LEVEL)
        return f"Over all axes, {names} can be told from the average."


def with_sampling_error(
    view: View,
    sets: Mapping[str, Sequence[PointSet]],
    findings: Findings,
    called: Mapping[str, str] = {},
) -> View:
    """The view with the reading and the table of its regions. `sets` are as for `with_regions`.

    `called` has the word for any map whose key is not one that people read.
    """
    found = findings.fact(MapRegions)
    if not found or not (keys := [key for key in sets if key in found.by_map]):
        return view
    maps = [_of_both_sides(called.get(x, x), sets[x], found.by_map[x]) for x in keys]
    overall = _adjusted(found.overall) if found.overall else None
    return with_uncertainty(view, maps, overall, found.resampled, found.undrawn)


def with_uncertainty(
    view: View,
    maps: Sequence[MapUncertainty],
    overall: Array | None = None,
    resampled: str = "",
    undrawn: str = "",
) -> View:
    fact = SamplingError(tuple(maps), overall, resampled, undrawn)
    tables = {"regions": lazy(_table, "Confidence regions", fact)}
    claims = () if overall is None else (ApartOffThePlane(maps[0], overall),)
    return view._replace(reading=(fact, *claims, *view.reading), tables={**view.tables, **tables})


def _adjusted(tests: PointTests) -> Array:
    return np.concatenate([tests.row_adjusted, tests.column_adjusted])


def _table(title: str, error: SamplingError) -> ResultTable:
    blocks = [(chart, points) for chart in error.maps for points in chart.sets]
    widths = np.vstack([_in_two_columns(chart.half_widths) for chart in error.maps])
    apart = [
        np.where(x.reliable, np.where(x.apart, "yes", "no"), "too rare to say") for x in error.maps
    ]
    columns: dict[str, Any] = {"set": [mention(x.variable) for _, x in blocks for _ in x.labels]}
    if len(error.maps) > 1:
        columns["map"] = [chart.key for chart, x in blocks for _ in x.labels]
    columns["± across"] = widths[:, 0]
    if np.isfinite(widths[:, 1]).any():
        columns["± up"] = widths[:, 1]
    columns["leaves out the origin"] = np.concatenate(apart).tolist()
    regions = error.maps[0]
    caption = (
        f"{regions.level:.0%} regions before any scaling or rotation, from {regions.samples} "
        "seeded bootstrap samples. Each holds for its own point, on these axes."
    )
    if error.overall is not None:
        columns["p over all axes"] = error.overall
        caption += " The last column tests the whole profile, allowing for how many there are."
    kinds: dict[str, Kind] = dict.fromkeys(["set", "map", "leaves out the origin"], "text")
    return column_table(
        title,
        "point",
        [label for _, points in blocks for label in points.labels],
        columns,
        caption,
        kinds=kinds | {"p over all axes": "p"},
        points=[key for _, points in blocks for key in points.keys],
    )


def _in_two_columns(values: Array) -> Array:
    return np.pad(values, ((0, 0), (0, 2 - values.shape[1])), constant_values=np.nan)
