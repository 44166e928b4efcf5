"""The joint and interactive biplots of a Tucker model."""

from collections.abc import Sequence

import numpy as np

from ca_core.errors import name_some
from ca_core.three_way.biplots import JointBiplot, interactive_biplot, joint_biplots
from ca_core.three_way.model import ThreeWayResult
from ca_core.types import Array, Labels
from ca_io.writer.result_table import matrix_table
from ca_study.analysis import Analysis, View
from ca_study.findings import wording
from ca_study.maps.map import (
    COLUMNS,
    ROWS,
    Map,
    PointSet,
    Ruler,
    in_plane,
    linear_ruler,
    plane,
    point_keys,
    share_titles,
)
from ca_study.maps.scaling import oriented, scaled
from ca_study.maps.two_way import for_sides, line_of
from ca_study.messages import Statement
from ca_study.prepare import pair_label, pair_name, way_of

INTERACTIVE = "interactive"


def add_views(analysis: Analysis) -> None:
    result: ThreeWayResult = analysis.result
    analysis.scalings = ("columns", "sqrt", "rows")
    available = {INTERACTIVE: result.ranks[0]}
    for k, biplot in enumerate(joint_biplots(result, reference_mode(analysis))):
        analysis.views[f"joint-{k + 1}"] = _joint_view(analysis, biplot, k + 1)
        available[f"joint-{k + 1}"] = len(biplot.singular_values)
    analysis.views[INTERACTIVE] = _interactive_view(analysis)
    analysis.axes = available[analysis.view_key or INTERACTIVE]


def fitted_part(result: ThreeWayResult) -> str:
    """What the model's shares are shares of."""
    return "the dependence that is left" if result.removed else "the dependence"


def reference_mode(analysis: Analysis) -> int:
    chosen = analysis.settings.reference
    return 2 if chosen is None else way_of(analysis.table, chosen)


def ordered_mode(analysis: Analysis) -> int:
    """The predictor along which trajectories run, or 0 for none. Years and the like are found."""
    table, chosen = analysis.table, analysis.settings.ordered
    if chosen is not None:
        return way_of(table, chosen) if chosen else 0
    return next((mode for mode in (2, 1) if _are_rising_numbers(table.labels[mode])), 0)


def _are_rising_numbers(labels: Labels) -> bool:
    # Small numbers are as often codes as times.
    if not all(label.isdecimal() and len(label) == 4 for label in labels):
        return False
    return list(labels) == sorted(labels)


def _sets(
    names: Sequence[tuple[str, Labels]],
    markers: Sequence[Array],
    masses: Sequence[Array],
    weights: Sequence[Array],
    axes: Sequence[int],
    values: Array,
) -> list[PointSet]:
    """From a column-isometric biplot to both sets in principal coordinates."""
    sets = []
    for side, principal in enumerate((markers[ROWS] * values, markers[COLUMNS])):
        squares = weights[side][:, None] * principal**2
        contributions = squares / np.where(values > 0, values**2, 1)
        variable, labels = names[side]
        xy = in_plane(principal, axes)
        sets.append(
            PointSet(
                variable,
                labels,
                xy,
                side,
                masses=masses[side],
                contributions=in_plane(contributions, axes),
            )
        )
    return sets


def _joint_view(analysis: Analysis, biplot: JointBiplot, number: int) -> View:
    result: ThreeWayResult = analysis.result
    modes = (biplot.row_mode, biplot.column_mode)
    rows, columns, reference = (result.variables[k] for k in (*modes, biplot.reference_mode))
    axes = plane(analysis.settings, len(biplot.singular_values))
    analysis.tables[f"inner_products_{number}"] = matrix_table(
        f"Inner products D{number}",
        rows,
        biplot.rows,
        biplot.columns,
        biplot.inner_products,
        f"Joint biplot {number}. Times a coefficient of {reference}, it is a part of the model.",
        points=point_keys(rows, biplot.rows),
    )

    def ruler(side: int, position: int) -> Ruler:
        label = (biplot.rows, biplot.columns)[side][position]
        unit = "Percent above the expected" if result.symmetric else "Percentage points gained"
        meaning = f"{unit} with {label}, at a coefficient of 1"
        return linear_ruler(meaning, line_of(biplot.observed, side, position), unit=100)

    sets = _sets(
        [(rows, biplot.rows), (columns, biplot.columns)],
        (biplot.row_markers, biplot.column_markers),
        [result.masses[mode] for mode in modes],
        [result.weights[mode] for mode in modes],
        axes,
        biplot.singular_values,
    )
    chart = Map(
        f"joint-{biplot.reference_mode + 1}-{number}",
        f"{rows} × {columns}, for component {number} of {reference}",
        share_titles(axes, biplot.axis_shares),
        scaled(sets, biplot.singular_values, axes, analysis),
        axis_weights=tuple(biplot.axis_shares[list(axes)]),
        rulers=for_sides(ruler),
    )
    chart = oriented(chart, analysis.settings)
    components = f"components_{'abc'[biplot.reference_mode]}"
    lead = Statement(f"For which {reference}", _coefficients(biplot), components)
    reading = (
        Statement(
            "How much is shown",
            f"This component holds {biplot.share:.1%} of {fitted_part(result)}, and the axes on "
            f"show hold {biplot.axis_shares[list(axes)].sum():.1%}.",
            "core_shares",
        ),
        wording.cautions(analysis.scaling, rows, columns),
        *wording.oppositions(chart),
    )
    return View(f"Joint {number}", (chart,), reading, (lead,))


def _coefficients(biplot: JointBiplot) -> str:
    values, labels = biplot.coefficients, biplot.reference_categories
    ranked = np.argsort(-np.abs(values), kind="stable")
    notable = [k for k in ranked if abs(values[k]) >= 0.2 * np.abs(values).max()]
    along, against = (
        name_some(
            [
                f"{labels[k]} ({wording.number(values[k], 3)})"
                for k in notable
                if sign * values[k] > 0
            ],
            4,
        )
        for sign in (1, -1)
    )
    parts = [f"as drawn for {along}" * bool(along), f"in reverse for {against}" * bool(against)]
    text = f"Read the map {' and '.join(filter(None, parts))}."
    if along and against:
        return f"{text} It shows how they differ."
    return f"{text} It shows what they share." if len(notable) > 1 else text


def _interactive_view(analysis: Analysis) -> View:
    result: ThreeWayResult = analysis.result
    biplot, (response, second, third) = interactive_biplot(result), result.variables
    pairs, occurs = pair_name(second, third), biplot.pair_occurs
    labels = tuple(
        pair_label(result.labels[1][j], result.labels[2][k]) for j, k in np.argwhere(occurs)
    )
    axes, observed = plane(analysis.settings, len(biplot.shares)), result.analysed[:, occurs]
    analysis.tables["fitted"] = matrix_table(
        "The fitted model",
        response,
        biplot.responses,
        labels,
        result.fitted[:, occurs],
        "The inner products of the interactive biplot, over all its axes.",
        points=point_keys(response, biplot.responses),
    )

    def ruler(side: int, position: int) -> Ruler:
        label, values = (
            (biplot.responses, labels)[side][position],
            line_of(observed, side, position),
        )
        if result.removed or (side == COLUMNS and not result.symmetric):
            unit = "Percent above the expected" if result.symmetric else "Percentage points gained"
            return linear_ruler(f"{unit} with {label}", values, unit=100)
        if result.symmetric:
            meaning = f"How often {label} occurs, against the expected"
            return linear_ruler(meaning, values, origin=1, suffix="×")
        meaning = (
            f"Cases of {label} per 100 that each pair would hold if the predictors were unrelated"
        )
        return linear_ruler(
            meaning, values, origin=100 * result.masses[0][position], unit=100, suffix="%"
        )

    sets = _sets(
        [(response, biplot.responses), (pairs, labels)],
        (biplot.response_markers, biplot.pair_markers[occurs]),
        (result.masses[0], result.pair_masses[occurs]),
        (result.weights[0], np.outer(*result.weights[1:])[occurs]),
        axes,
        biplot.singular_values,
    )
    chart = Map(
        INTERACTIVE,
        f"{response} against every pair of {second} and {third}",
        share_titles(axes, biplot.shares),
        scaled(sets, biplot.singular_values, axes, analysis),
        axis_weights=tuple(biplot.shares[list(axes)]),
        rulers=for_sides(ruler),
        trajectories=_trajectories(occurs, ordered_mode(analysis)),
    )
    chart = oriented(chart, analysis.settings)
    cautions = wording.cautions(analysis.scaling, response, pairs)
    if chart.trajectories:
        along = result.variables[ordered_mode(analysis)]
        cautions = cautions._replace(text=f"Arrows follow {along} in order. {cautions.text}")
    reading = (
        wording.plane_share(
            chart, biplot.shares[list(axes)].sum(), fitted_part(result), "core_shares"
        ),
        cautions,
        *wording.oppositions(chart),
    )
    return View("Interactive", (chart,), reading)


def _trajectories(occurs: Array, ordered: int) -> tuple[list[int], ...]:
    if not ordered:
        return ()
    positions = np.where(occurs, np.cumsum(occurs).reshape(occurs.shape) - 1, -1)
    return tuple(line[line >= 0].tolist() for line in (positions if ordered == 2 else positions.T))
