"""The maps of a canonical CA: rows, columns, and the predictors as arrows and centroids."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ca_core.algebra.biplot import Scaling, scale_factors
from ca_core.errors import name_some
from ca_core.two_way.canonical import CanonicalResult
from ca_study.findings.base import Advice, Fact
from ca_study.findings.planes import COLUMNS, ROWS, in_plane, plane
from ca_study.fit import DenseFit
from ca_study.maps.map import Arrows, Map, PointSet
from ca_study.maps.orientation import oriented
from ca_study.maps.reading import Opposition, oppositions
from ca_study.maps.scaling import scaled
from ca_study.maps.traits import annotation_traits
from ca_study.maps.two_way import principal_sets
from ca_study.maps.view import View
from ca_study.messages import Statement
from ca_study.methods.canonical.tables import level_centroids, numeric_constraints
from ca_study.names import mention, mention_set
from ca_study.settings import Settings

_VIEWS = {"observed": "Observed (WA)", "fitted": "Fitted (LC)"}
_STRONG_CORRELATION = 0.5


@dataclass(frozen=True)
class ShownOfExplained(Fact):
    of_explained: float
    of_all: float
    residual_axes: int  # of those on show

    def statement(self) -> Statement:
        text = (
            f"The map shows {self.of_explained:.1%} of what is explained, which is "
            f"{self.of_all:.1%} of the whole."
        )
        if self.residual_axes:
            text += " An unexplained axis shows a pattern that the predictors leave over."
        return Statement("How much is shown", text, "axes")


@dataclass(frozen=True)
class AxisWithPredictors(Fact):
    """An axis's opposition, and the numeric predictors that run along it."""

    opposition: Opposition
    correlations: tuple[tuple[str, float], ...]

    def statement(self) -> Statement:
        statement = self.opposition.statement()
        if self.opposition.negligible or not self.correlations:
            return statement
        ends = ("bottom", "top") if self.opposition.vertical else ("left", "right")
        listed = [
            f"{mention(name)} to the {ends[r > 0]} (r = {abs(r):.2f})"
            for name, r in self.correlations
        ]
        return statement._replace(text=f"{statement.text}\nRising: {name_some(listed)}.")


def canonical_views(
    fit: DenseFit[CanonicalResult], scaling: Scaling, settings: Settings
) -> dict[str, View]:
    result, axes = fit.result, plane(settings, fit.axes)
    own = [k for k in axes if k < result.constrained_axes]
    inertia = float(result.points.eigenvalues[own].sum())
    shown = ShownOfExplained(
        inertia / result.constrained, inertia / result.inertia, len(axes) - len(own)
    )
    views = {}
    for key, label in _VIEWS.items():
        chart = oriented(_map(fit, axes, scaling, settings, key == "fitted"), settings)
        reading = (shown, _advice(result, scaling, key == "fitted"), *_axes(chart, settings))
        views[key] = View(label, (chart,), fit.axes, reading)
    return views


def _map(
    fit: DenseFit[CanonicalResult],
    axes: Sequence[int],
    scaling: Scaling,
    settings: Settings,
    is_fitted: bool,
) -> Map:
    result, points = fit.result, fit.result.points
    rows, columns = principal_sets(points, axes)
    used = {term.name for term in (*result.constraints, *result.conditions)}
    traits = annotation_traits(fit.prepared.dataset, rows.variable, rows.labels)
    rows = replace(
        rows,
        xy=rows.xy if is_fitted else in_plane(result.observed_rows, axes),
        cos2=None,  # a row's place is no projection of its profile on the plane
        traits={name: replace(x, builds_map=name in used) for name, x in traits.items()},
    )
    centroids = [
        PointSet(name, levels, in_plane(xy, axes), ROWS, supplementary=True, are_centroids=True)
        for name, levels, xy in level_centroids(result)
    ]
    names = name_some([mention(term.name) for term in result.constraints], 4)
    return Map(
        "map",
        f"Map of {mention_set(rows.variable)} and {mention_set(columns.variable)}, by {names}",
        tuple(f"{_axis_name(result, k)} ({points.shares[k]:.1%})" for k in axes),
        scaled([rows, columns, *centroids], points.singular_values, axes, scaling, settings),
        axis_weights=tuple(in_plane(points.eigenvalues[None], axes)[0]),
        arrows=_arrows(result, axes, scaling),
    )


def _axis_name(result: CanonicalResult, axis: int) -> str:
    own = result.constrained_axes
    return f"Axis {axis + 1}" if axis < own else f"Unexplained axis {axis - own + 1}"


def _arrows(result: CanonicalResult, axes: Sequence[int], scaling: Scaling) -> tuple[Arrows, ...]:
    """Scaled against the columns, so that their projections stay their weighted averages."""
    if not (found := numeric_constraints(result)):
        return ()
    correlations = np.array([x for _, x in found])
    stretch = 1 / scale_factors(result.points.singular_values, scaling)[COLUMNS]
    xy = in_plane(correlations * stretch / stretch[list(axes)].max(), axes)
    names = tuple(term.name for term, _ in found)
    own = None if scaling == "columns" else in_plane(correlations, axes)
    return (Arrows(names, xy, "Predictors", correlations=own),)


def _axes(chart: Map, settings: Settings) -> list[AxisWithPredictors]:
    """Correlations with axes that were turned on a stretched map would be of no true axis."""
    pairs = [
        pair
        for arrows in chart.arrows
        if arrows.correlations is None or not (settings.angle or settings.on_right)
        for pair in zip(arrows.names, arrows.as_correlations, strict=True)
    ]
    return [
        AxisWithPredictors(
            opposition,
            tuple(
                (name, float(r[k]))
                for name, r in sorted(pairs, key=lambda pair: -abs(pair[1][k]))
                if abs(r[k]) >= _STRONG_CORRELATION
            ),
        )
        for k, opposition in enumerate(oppositions(chart))
    ]


def _advice(result: CanonicalResult, scaling: Scaling, is_fitted: bool) -> Advice:
    rows, columns = map(mention_set, result.points.table.variables)
    row = mention(result.points.table.variables[0])
    lines = [
        f"Each {row} is placed by its predictors alone, which flatters their fit."
        if is_fitted
        else f"Each {row} is placed by its profile over {columns}."
    ]
    if numeric_constraints(result):
        lines.append(f"The further along an arrow, the higher the values at which {columns} occur.")
    if result.centroids:
        lines.append("A cross is the centre of a group.")
    kept = {"columns": columns, "rows": rows}.get(scaling)
    lines.append(
        f"Read distances within {kept} only."
        if kept
        else "This scaling keeps the distances of neither set."
    )
    lines.append(
        "The axes were chosen to fit the predictors, so go by the test and not by the look."
    )
    return Advice(" ".join(lines))
