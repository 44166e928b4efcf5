"""The maps of a square table: symmetric and skew, or one complex map for both."""

from dataclasses import dataclass

import numpy as np

from ca_core.paired.square import SquareResult
from ca_study.findings.base import Advice, Fact
from ca_study.fit import Fit
from ca_study.maps.map import Areas, Map, Ruler, linear_ruler
from ca_study.maps.reading import plane_share
from ca_study.maps.scaling import oriented
from ca_study.maps.two_way import for_sides
from ca_study.maps.view import View
from ca_study.messages import Statement
from ca_study.methods import paired_parts as paired
from ca_study.names import mention_at
from ca_study.planes import ROWS, complex_plane, in_plane, plane
from ca_study.settings import Settings

_SKEW = "Half of there minus back (twice the area)"
_TRIANGLES = (
    "Pick two points. More go from the first to the second than back when the second lies "
    "counter-clockwise, and the larger their triangle with the origin, the more so."
)


@dataclass(frozen=True)
class SymmetricShown(Fact):
    share: float
    any_reversed: bool

    def statement(self) -> Statement:
        text = (
            f"It shows {self.share:.1%} of the symmetric part. Points that lie the same way from "
            "the origin exchange more than their means predict."
        )
        if self.any_reversed:
            text += " On a reversed axis it is the opposite points that do."
        return Statement("The first map", text, "symmetric_axes")


@dataclass(frozen=True)
class SkewShown(Fact):
    share: float

    def statement(self) -> Statement:
        text = f"It shows {self.share:.1%} of the skew part. {_TRIANGLES} Do not read distances."
        return Statement("The second map", text, "skew_axes")


def parts_view(fit: Fit[SquareResult], settings: Settings) -> View:
    symmetric, skew = fit.result.symmetric, fit.result.skew
    axes, planes = list(plane(settings, fit.axes)), complex_plane(settings, len(skew.shares))
    reading: list[Fact] = []
    if axes:
        any_reversed = bool((symmetric.signed_eigenvalues[axes] < 0).any())
        reading.append(SymmetricShown(float(symmetric.shares[axes].sum()), any_reversed))
    if planes:
        reading.append(SkewShown(float(skew.shares[planes[0]])))
    maps = (_symmetric_map(fit, axes, settings), _skew_map(fit, planes))
    return View("Two maps", tuple(oriented(x, settings) for x in maps), fit.axes, tuple(reading))


def _symmetric_map(fit: Fit[SquareResult], axes: list[int], settings: Settings) -> Map:
    part = fit.result.symmetric
    reversed_axes = [k for k in axes if part.signed_eigenvalues[k] < 0]

    def ruler(_side: int, position: int) -> Ruler:
        label = mention_at(fit.table, ROWS, position)
        meaning = f"The symmetric part for {label}, {paired.scale_name(settings)}"
        return linear_ruler(meaning, part.matrix[position])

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


def _skew_map(fit: Fit[SquareResult], planes: list[int]) -> Map:
    skew = fit.result.skew
    points = paired.plane_set(
        fit.table, ROWS, skew.points, skew.singular_values, planes, [skew.matrix]
    )
    return Map(
        "skew",
        "Which way the exchange leans",
        paired.plane_titles(planes, skew.shares),
        (points,),
        caption="" if planes else "No asymmetry beyond the net flows.",
        areas=Areas(_SKEW, skew.matrix, from_column=False),
    )


def complex_view(fit: Fit[SquareResult], settings: Settings) -> View:
    both, symmetric, skew = fit.result.complex, fit.result.symmetric.matrix, fit.result.skew.matrix
    planes = complex_plane(settings, len(both.shares))
    sign = float(np.sign(both.signed_eigenvalues[planes[0]]))
    sizes = np.abs(both.signed_eigenvalues)
    chart = Map(
        "complex",
        "Exchange and lean on one map",
        paired.plane_titles(planes, both.shares),
        (paired.plane_set(fit.table, ROWS, both.points, sizes, planes, [symmetric, skew]),),
        areas=Areas(_SKEW, skew, "Mean of both flows", symmetric, sign, from_column=False),
    )
    way = "the same way" if sign > 0 else "opposite ways"
    how = Advice(
        f"Points that lie {way} exchange more than their means predict. {_TRIANGLES} "
        "Distances mean nothing."
    )
    shown = plane_share(chart, both.shares[planes[0]], "both parts", "complex_axes")
    return View("One complex map", (oriented(chart, settings),), fit.axes, (shown, how))
