"""The maps of a square table: symmetric and skew, or one complex map for both."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ca_core.paired.square import SquareResult
from ca_study.findings.base import Advice, Description, Fact, Findings
from ca_study.findings.planes import ROWS, complex_plane, in_plane, plane
from ca_study.findings.wording import number
from ca_study.fit import DenseFit
from ca_study.maps.map import Areas, Map, Ruler, linear_ruler
from ca_study.maps.oppositions import Opposition, oppositions
from ca_study.maps.orientation import oriented
from ca_study.maps.reading import doubted_map, plane_share, same_way, why_whole, with_guide
from ca_study.maps.regions import with_regions, with_sampling_error
from ca_study.maps.two_way import for_sides
from ca_study.maps.view import View
from ca_study.maps.visible_ends import EndPoint
from ca_study.messages import Part, Statement
from ca_study.methods.paired import parts as paired
from ca_study.methods.paired.square.bases import lacks_bases
from ca_study.methods.paired.square.claims import OneWayFlow, QuasiSymmetry
from ca_study.names import DEFAULT_VARIABLES, mention, mention_at
from ca_study.profiles.shares import POINT
from ca_study.settings import Settings

_SKEW = "Lean beyond overall gains (twice the area)"
_COUNTER_CLOCKWISE = "Beyond overall gains, the flow leans counter-clockwise."
_TRIANGLES = (
    "Where a second point lies counter-clockwise from a first, their exchange leans "
    "towards the second more than the two categories' overall gains explain, and the larger their "
    "triangle with the centre, the more so. The raw flows can still run the other way."
)


@dataclass(frozen=True)
class SymmetricShown(Description):
    share: float
    any_reversed: bool
    whole: str  # why the share is 100%, where it must be
    first_axis: Opposition

    def statement(self) -> Statement:
        text = (
            f"It shows {self.share:.1%} of the symmetric part.{self.whole} Points that lie the "
            "same way from the centre exchange more than their means predict."
        )
        if self.any_reversed:
            text += " On a reversed axis it is the opposite points that do."
        return Statement("The first map", text, "symmetric_axes")

    def direction(self) -> Statement:
        return self.first_axis.direction_on("The first map")


class _OfUnnamedCategories(Opposition):
    """A category is a row and a column at once, so it is not called "row 6"."""

    def _named(self, points: Sequence[EndPoint]) -> str:
        return " and ".join(mention(x.variable, x.label) for x in points)


@dataclass(frozen=True)
class SkewShown(Description):
    share: float
    categories: int
    may_be_noise: bool

    def statement(self) -> Statement:
        text = f"It shows {self.share:.1%} of the lean"
        if self.categories <= 4:
            text += ", as it must with so few categories"
        text += f". {_TRIANGLES} Distances have no meaning there."
        return Statement("The second map", text, "skew_axes")

    def direction(self) -> Statement:
        text = "One-way flow, beyond overall gains and losses."
        text += " That may be only noise." * self.may_be_noise
        return Statement("The second map", text, "skew_axes", part=Part.DIRECTION)


def parts_view(fit: DenseFit[SquareResult], findings: Findings, settings: Settings) -> View:
    symmetric, skew = fit.result.symmetric, fit.result.skew
    axes, planes = list(plane(settings, fit.axes)), complex_plane(settings, len(skew.shares))
    first, second = _symmetric_map(fit, axes, settings), _skew_map(fit, planes)
    reading: list[Fact] = []
    if axes:
        is_reversed = symmetric.signed_eigenvalues[axes] < 0
        share = float(symmetric.shares[axes].sum())
        whole = why_whole(share, fit.table.shape, len(axes) == 1)
        across = oppositions(oriented(first, settings))[0]
        if fit.table.variables[0] in DEFAULT_VARIABLES:
            across = _OfUnnamedCategories(**vars(across))
        reading.append(SymmetricShown(share, bool(is_reversed.any()), whole, across))
        how = f"{same_way(first)} exchange more"
        how += ", but less along a reversed axis." if is_reversed.any() else "."
        first = with_guide(first, how, share, "the exchange")
    if planes:
        share = float(skew.shares[planes[0]])
        is_noise = _lean_may_be_noise(findings)
        reading.append(SkewShown(share, len(fit.table.rows), is_noise))
        second = with_guide(second, _COUNTER_CLOCKWISE, share, "the lean")
        second = doubted_map(second) if is_noise else second
    return _view("Two maps", (first, second), tuple(reading), fit, findings, settings)


def _lean_may_be_noise(findings: Findings) -> bool:
    claim = findings.fact(QuasiSymmetry) or findings.fact(OneWayFlow)
    return claim is not None and claim.outcome == "chance"


def _view(
    label: str,
    maps: tuple[Map, ...],
    reading: tuple[Fact, ...],
    fit: DenseFit[SquareResult],
    findings: Findings,
    settings: Settings,
) -> View:
    sets = {chart.key: with_regions(chart.key, chart.sets, findings) for chart in maps}
    drawn = tuple(oriented(replace(x, sets=tuple(sets[x.key])), settings) for x in maps)
    return with_sampling_error(
        View(label, drawn, fit.axes, reading), sets, findings, {"skew": "lean"}
    )


def _flows(fit: DenseFit[SquareResult], start: int, end: int) -> str:
    cells, (first, second) = (
        fit.result.cells,
        (mention_at(fit.table, ROWS, k) for k in (start, end)),
    )
    if fit.result.fitted_cells[start, end] or fit.result.fitted_cells[end, start]:
        return "The table lacks one of these two flows."
    there, back = number(cells[start, end], 4), number(cells[end, start], 4)
    if lacks_bases(fit.prepared.dataset):
        return f"The percentages are {there} from {first} to {second}, and {back} the other way."
    return f"In the table, {there} go from {first} to {second}, and {back} come back."


def _symmetric_map(fit: DenseFit[SquareResult], axes: list[int], settings: Settings) -> Map:
    part = fit.result.symmetric
    reversed_axes = [k for k in axes if part.signed_eigenvalues[k] < 0]

    def ruler(_side: int, position: int) -> Ruler:
        label = mention_at(fit.table, ROWS, position)
        meaning = f"The symmetric part for {label}, {paired.scale_name(settings)}"
        return linear_ruler(meaning, f"exchange with {POINT}", part.matrix[position])

    shown = part.points[:, axes] ** 2 @ np.abs(part.signed_eigenvalues[axes])
    return Map(
        "symmetric",
        "Who exchanges with whom",
        tuple(
            f"Axis {k + 1} ({part.shares[k]:.1%}{', reversed' if k in reversed_axes else ''})"
            for k in axes
        ),
        (paired.marker_set(fit.table, ROWS, in_plane(part.points, axes), shown, [part.matrix]),),
        caption="" if axes else "No symmetric pattern.",
        axis_weights=tuple(part.eigenvalues[axes]),
        rulers={} if reversed_axes else for_sides(ruler, [ROWS]),
    )


def _skew_map(fit: DenseFit[SquareResult], planes: list[int]) -> Map:
    skew = fit.result.skew
    points = paired.plane_set(
        fit.table, ROWS, skew.points, skew.singular_values, planes, [skew.matrix]
    )
    return Map(
        "skew",
        "Which way the exchange leans",
        paired.plane_titles(planes, skew.shares),
        (points,),
        caption="" if planes else "No lean beyond the overall gains.",
        areas=Areas(_SKEW, skew.matrix, from_column=False, in_the_table=partial(_flows, fit)),
    )


def complex_view(fit: DenseFit[SquareResult], findings: Findings, settings: Settings) -> View:
    both, symmetric, skew = fit.result.complex, fit.result.symmetric.matrix, fit.result.skew.matrix
    planes = complex_plane(settings, len(both.shares))
    sign = float(np.sign(both.signed_eigenvalues[planes[0]]))
    sizes = np.abs(both.signed_eigenvalues)
    chart = Map(
        "complex",
        "Exchange and lean on one map",
        paired.plane_titles(planes, both.shares),
        (paired.plane_set(fit.table, ROWS, both.points, sizes, planes, [symmetric, skew]),),
        areas=Areas(
            _SKEW,
            skew,
            "Mean of both flows",
            symmetric,
            sign,
            from_column=False,
            in_the_table=partial(_flows, fit),
        ),
    )
    way = "the same way" if sign > 0 else "opposite ways"
    how = Advice(
        f"Points that lie {way} exchange more than their means predict. {_TRIANGLES} "
        "Go by these, not by distances."
    )
    shown = plane_share(chart, both.shares[planes[0]], "both parts", "complex_axes")
    guide = f"Points that lie {way} exchange more. {_COUNTER_CLOCKWISE}"
    chart = with_guide(chart, guide, shown.share)
    return _view("One complex map", (chart,), (shown, how), fit, findings, settings)
