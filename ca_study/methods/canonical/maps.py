"""The maps of a canonical CA: rows, columns, and the predictors as arrows and centroids."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ca_core.algebra.biplot import Scaling, scale_factors
from ca_core.two_way.canonical import CanonicalResult
from ca_core.two_way.geometry import Geometry
from ca_study.findings.base import Advice, Description
from ca_study.findings.claims import LEVEL, Claim, Support
from ca_study.findings.planes import COLUMNS, ROWS, in_plane, plane
from ca_study.fit import DenseFit
from ca_study.frozen import replace
from ca_study.maps.common_species import left_off, rare_species
from ca_study.maps.map import Arrows, Map, PointSet
from ca_study.maps.oppositions import Opposition, oppositions
from ca_study.maps.orientation import oriented
from ca_study.maps.reading import going_together, with_guide
from ca_study.maps.scaling import scaled
from ca_study.maps.traits import annotation_traits
from ca_study.maps.two_way import principal_sets, quotient_rulers
from ca_study.maps.view import View
from ca_study.messages import Statement
from ca_study.methods.canonical.findings import TermEvidence
from ca_study.methods.canonical.selection import SelectedPredictors
from ca_study.methods.canonical.tables import level_centroids, numeric_constraints
from ca_study.methods.canonical.wording import named
from ca_study.names import mention, mention_one, mention_set
from ca_study.prepare.abundance import looks_like_abundances, species_way
from ca_study.settings import Settings

TestedTerms = TermEvidence | SelectedPredictors

_VIEWS = {"observed": "Observed (WA)", "fitted": "Fitted (LC)"}
_STRONG_CORRELATION = 0.5
_ENDS = (("left", "right"), ("bottom", "top"))


@dataclass(frozen=True)
class ShownOfExplained(Description):
    of_explained: float
    of_all: float
    residual_axes: int  # of those on show

    def statement(self) -> Statement:
        text = (
            f"The map shows {self.of_explained:.1%} of what the predictors fit. That is "
            f"{self.of_all:.1%} of all the differences in the table."
        )
        if self.residual_axes:
            text += " An unexplained axis shows some of what they leave over, which is not tested."
        return Statement("How much is shown", text, "axes")


class Trend(NamedTuple):
    """A predictor's correlation with the rows' observed scores, on the axis where it is largest."""

    name: str
    axis: int  # 0 across, 1 up
    correlation: float
    p_value: float  # of the predictor, allowing for the others and for their number


@dataclass(frozen=True)
class RisingPredictors(Claim):
    """Even a random predictor correlates well with an axis that was fitted to it."""

    heading = "Rising along the axes"
    table = "observed_correlations"

    row_variable: str
    trends: tuple[Trend, ...]

    @property
    def support(self) -> Support:
        return Support.of_any(trend.p_value for trend in self.trends)

    @property
    def named(self) -> tuple[str, ...]:
        return tuple(trend.name for trend in self.trends if trend.p_value <= LEVEL)

    def finding(self) -> str:
        lines = [
            f"{mention(name)} rises to the {_ENDS[axis][r > 0]} (r = {abs(r):.2f})."
            for name, axis, r, _ in self.trends
            if name in self.named
        ]
        scale = (
            f"r is the correlation with where each {mention_one(self.row_variable)} is observed to "
            "lie, and 1 would be perfect. It runs high, as the axes were fitted to the predictors."
        )
        return "\n".join([*lines, scale])


def canonical_views(
    fit: DenseFit[CanonicalResult], terms: TestedTerms | None, scaling: Scaling, settings: Settings
) -> dict[str, View]:
    """`terms` is None until each predictor has been tested."""
    result, axes = fit.result, plane(settings, fit.axes)
    own = [k for k in axes if k < result.constrained_axes]
    inertia = float(result.points.eigenvalues[own].sum())
    shown = ShownOfExplained(
        inertia / result.constrained, inertia / result.inertia, len(axes) - len(own)
    )
    arrows = tuple(_arrows(result, terms, axes, scaling))
    rows, columns = map(mention_set, result.table.variables)
    ranked = terms.ranked if isinstance(terms, TermEvidence) else result.constraints
    title = f"Canonical CA of {rows} and {columns}, by {named(ranked, 4)}"
    charts = {
        key: oriented(
            replace(
                _map(fit, axes, scaling, settings, key == "fitted"), title=title, arrows=arrows
            ),
            settings,
        )
        for key in _VIEWS
    }
    rising = (_rising(terms, charts["observed"]),) if terms else ()
    how = going_together(charts["observed"], scaling)
    if arrows:
        how = "Arrows point where a predictor rises, towards what goes with it."
    charts = {
        key: with_guide(chart, how, shown.of_explained, "what the predictors fit")
        for key, chart in charts.items()
    }
    return {
        key: View(
            _VIEWS[key],
            (chart,),
            fit.axes,
            (
                *rising,
                shown,
                _advice(result, scaling, key == "fitted"),
                *_ends(chart, rising),
                *left_off(chart),
            ),
        )
        for key, chart in charts.items()
    }


def _ends(chart: Map, rising: Sequence[RisingPredictors]) -> Iterator[Opposition]:
    """The axes, each with the predictor that rises most clearly along it, if one passed."""
    trends = [trend for claim in rising for trend in claim.trends if trend.name in claim.named]
    for axis, ends in enumerate(oppositions(chart)):
        remarks = (
            f"Towards the {_ENDS[axis][x.correlation > 0]}, {mention(x.name)} rises."
            for x in trends
            if x.axis == axis
        )
        yield replace(ends, remark=next(remarks, ""), short_of=(chart.active(COLUMNS).variable,))


def _rising(terms: TestedTerms, observed: Map) -> RisingPredictors:
    rows, trends = observed.active(ROWS), []
    for term, _ in numeric_constraints(terms.result):
        correlations = terms.result.correlations_with(term, rows.xy)
        axis = int(np.abs(correlations).argmax())
        if abs(r := float(correlations[axis])) >= _STRONG_CORRELATION:
            trends.append(Trend(term.name, axis, r, terms.p_values[term.name]))
    trends.sort(key=lambda trend: (trend.axis, -abs(trend.correlation)))
    return RisingPredictors(rows.variable, tuple(trends))


def _map(
    fit: DenseFit[CanonicalResult],
    axes: Sequence[int],
    scaling: Scaling,
    settings: Settings,
    is_fitted: bool,
) -> Map:
    result, points = fit.result, fit.result.points
    rows, columns, *passive = principal_sets(points, axes)
    passive = [x for x in passive if x.side == COLUMNS]
    traits = annotation_traits(fit.prepared.dataset, rows.variable, rows.labels)
    rows = replace(
        rows,
        xy=rows.xy if is_fitted else in_plane(result.observed_rows, axes),
        cos2=None,  # a row's place is no projection of its profile on the plane
        # Whatever goes with a predictor follows the map, even if it is nothing to the table.
        traits={name: replace(x, builds_map=True) for name, x in traits.items()},
    )
    centroids = [
        PointSet(name, levels, in_plane(xy, axes), ROWS, supplementary=True, are_centroids=True)
        for name, levels, xy in level_centroids(result)
    ]
    return Map(
        "map",
        "",
        tuple(f"{_axis_name(result, k)} ({points.shares[k]:.1%})" for k in axes),
        scaled(
            [
                *_with_rare_marked([rows, columns], fit, settings),
                *_supplementary_rows(result, axes, is_fitted),
                *passive,
                *centroids,
            ],
            points.singular_values,
            axes,
            scaling,
            settings,
        ),
        axis_weights=tuple(in_plane(points.eigenvalues[None], axes)[0]),
        # With conditions, the points show only what those leave, which is no share.
        rulers={}
        if result.conditions
        else quotient_rulers(points.table, settings, scaling, Geometry()),
    )


def _with_rare_marked(
    sets: Sequence[PointSet], fit: DenseFit[CanonicalResult], settings: Settings
) -> Sequence[PointSet]:
    """A table of words or answers has no species, so only a count that is asked for thins it."""
    drawn, table = settings.species_drawn, fit.result.points.table
    if drawn in (None, "auto") and not looks_like_abundances(fit.prepared):
        return sets
    way = species_way(fit.prepared.dataset, table, settings)
    is_rare = rare_species(table, way, "all" if drawn is None else drawn)
    return [replace(x, is_rare=is_rare) if x.side == way else x for x in sets]


def _supplementary_rows(
    result: CanonicalResult, axes: Sequence[int], is_fitted: bool
) -> Iterator[PointSet]:
    """Those that have a place."""
    points = result.points
    scores = (
        points.supplementary_row_coordinates if is_fitted else result.observed_supplementary_rows
    )
    placed = np.flatnonzero(np.isfinite(scores).all(axis=1))
    if len(placed):
        labels = tuple(points.supplementary_rows[k] for k in placed)
        xy = in_plane(scores[placed], axes)
        yield PointSet(result.table.variables[0], labels, xy, ROWS, supplementary=True)


def _axis_name(result: CanonicalResult, axis: int) -> str:
    own = result.constrained_axes
    return f"Axis {axis + 1}" if axis < own else f"Unexplained axis {axis - own + 1}"


def _arrows(
    result: CanonicalResult, terms: TestedTerms | None, axes: Sequence[int], scaling: Scaling
) -> Iterator[Arrows]:
    """Scaled against the columns, so that their projections stay their weighted averages."""
    found = {term.name: correlations for term, correlations in numeric_constraints(result)}
    passed = tuple(name for name in found if terms is None or name in terms.named)
    failed = tuple(name for name in found if name not in passed)
    stretch = 1 / scale_factors(result.points.singular_values, scaling)[COLUMNS]
    for names, meaning in ((passed, "Predictors"), (failed, "Predictors not shown to matter")):
        if names:
            correlations = np.array([found[name] for name in names])
            xy = in_plane(correlations * stretch / stretch[list(axes)].max(), axes)
            own = None if scaling == "columns" else in_plane(correlations, axes)
            yield Arrows(names, xy, meaning, are_faint=names is failed, correlations=own)


def _advice(result: CanonicalResult, scaling: Scaling, is_fitted: bool) -> Advice:
    rows, columns = map(mention_set, result.points.table.variables)
    row, column = map(mention_one, result.points.table.variables)
    lines = [
        f"Each {row} is placed by its predictors alone, which flatters their fit."
        if is_fitted
        else f"Each {row} is placed by its mix of {columns}."
    ]
    if numeric_constraints(result):
        lines.append(
            f"An arrow points the way that its predictor rises. Any {column} that lies far that "
            "way is relatively common, in this table, where the predictor is high."
        )
    if result.centroids:
        mark = "cross" if len(level_centroids(result)) == 1 else "centroid"
        lines.append(f"A {mark} is the centre of a group.")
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
