"""The panel of three-way analysis."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ca_core.data.cases import Cases
from ca_core.three_way.model import ThreeWayResult
from ca_core.three_way.partition import TERMS
from ca_io.writer.result_table import Format
from ca_study.analysis import DenseAnalysis
from ca_study.methods.three_way.findings import SuggestedRanks, spelt, term_names
from ca_study.methods.three_way.maps import (
    INTERACTIVE,
    PERCENTAGES,
    component_on_show,
    ordered_mode,
)
from ca_study.methods.three_way.method import searched_ranks
from ca_study.methods.three_way.opening import reference_mode
from ca_study.prepare.crossing import unused_variables
from ca_study.prepare.tables import arranged
from layouts.components.blocks import Panel, Tab, heat_plot, hint, plot, side_by_side
from layouts.components.controls import change, entries, menu, row, switch, toggle
from layouts.components.tables import small_table
from layouts.figures import charts
from layouts.panels import common, contributions
from layouts.panels.tucker_ranks import fit_and_suggestion, rank_menu, ranks_popup

_MOST_BARS = 40


def _reference(analysis: DenseAnalysis[ThreeWayResult]) -> int:
    return reference_mode(analysis.fit, analysis.findings, analysis.settings)


def _bar(analysis: DenseAnalysis[ThreeWayResult]) -> Sequence[Any]:
    response = [] if analysis.result.symmetric else [_response_menu(analysis)]
    if not analysis.views:
        return response
    if analysis.view_key == PERCENTAGES:  # which no ranks change
        return [*response, _map_menu(analysis)]
    if response or isinstance(analysis.dataset.data, Cases):  # which have the button Crossed
        return [*response, ranks_popup(analysis), fit_and_suggestion(analysis), _map_menu(analysis)]
    ranks = (rank_menu(analysis, mode) for mode in range(3))
    return [*ranks, fit_and_suggestion(analysis), _map_menu(analysis)]


def _response_menu(analysis: DenseAnalysis[ThreeWayResult]) -> Any:
    """A variable that is not crossed yet takes the place of the last."""
    table = arranged(analysis.source, analysis.settings)
    others = [
        (analysis.names.of_variable(x), {"cross": [x, *table.variables[:2]]}, False)
        for x in unused_variables(analysis.dataset, analysis.settings)
    ]
    choices = [*common.role_entries(table, analysis.settings, 0), *others]
    return menu("role 0", "Predict", choices, "rank")


def _map_menu(analysis: DenseAnalysis[ThreeWayResult]) -> Any:
    names = [analysis.names.in_brief(x) for x in analysis.result.variables]
    by_pairs = f"{names[0]} by pairs of {names[1]} and {names[2]}"
    texts = {INTERACTIVE: by_pairs, PERCENTAGES: f"true percentages: {by_pairs}"}
    reference = names.pop(_reference(analysis))
    for key in analysis.views:
        if (component := component_on_show(key)) is not None:
            texts[key] = f"pattern {component + 1} of {reference}: {' by '.join(names)}"
    listed = {key: texts[key] for key in analysis.views}
    return menu("view", "Show", entries("view", analysis.view_key, listed), "stretching")


def _options(analysis: DenseAnalysis[ThreeWayResult]) -> Sequence[Any]:
    variables = analysis.table.variables
    names = {x: analysis.names.of_variable(x) for x in variables}
    reference = entries("reference", variables[_reference(analysis)], names)
    along = variables[mode] if (mode := ordered_mode(analysis.fit, analysis.settings)) else ""
    ordered = entries(
        "ordered", along, {"": "none"} | {x: names[x] for x in variables[1:]}, view=INTERACTIVE
    )
    return [
        common.inference_switch(analysis, "regions"),
        menu("reference", "Joint biplots for components of", reference),
        menu("ordered", "Trajectories along", ordered),
    ]


def _coefficients(analysis: DenseAnalysis[ThreeWayResult]) -> Sequence[Any]:
    if (component := component_on_show(analysis.view_key)) is None:
        return []
    mode = _reference(analysis)
    components = analysis.tables[f"components_{'abc'[mode]}"]
    values, labels = components.data[:, component], components.index
    largest = np.sort(np.argsort(-np.abs(values), kind="stable")[:10])
    figure = charts.bars([labels[k] for k in largest], values[largest], Format("number", 2), 16)
    caption = "Multiply what the map reads by these." + " The largest are drawn." * (
        len(largest) < len(values)
    )
    title = f"Coefficients of {components.index_name}"
    return [plot(f"coefficients-{component + 1}", figure, title, caption, 16 + 22 * len(largest))]


def _ranks(analysis: DenseAnalysis[ThreeWayResult]) -> Sequence[Any]:
    core = heat_plot("core", analysis.tables["core_shares"])
    search = searched_ranks(analysis.fit, analysis.scheduler)
    if search is None:
        return [side_by_side(hint("The plot of fit against complexity is being computed."), core)]
    chosen = analysis.result.requested_ranks
    caption = "Ranks are the numbers of patterns. Click a point to pick its ranks."
    if search.capped:
        caption += f" Ranks above {spelt(search.highest_ranks)} were not tried."
    if not search.converged.all():
        caption += f" {int((~search.converged).sum())} of the fits did not converge."
    found = analysis.findings.fact(SuggestedRanks)
    suggested = found.ranks if found else None
    chart = charts.rank_plot(search, chosen, suggested)
    figure = plot("ranks", chart, "Fit against complexity", caption, 340)
    return [side_by_side(figure, core)]


def _term_names(analysis: DenseAnalysis[ThreeWayResult]) -> list[str]:
    return [analysis.names.fill(name) for name in term_names(analysis.result)]


def _partition(analysis: DenseAnalysis[ThreeWayResult]) -> Sequence[Any]:
    parts = analysis.result.partition
    figure = charts.bars(_term_names(analysis), parts.shares, Format("percent", 1), 28)
    bar = plot("partition", figure, "Shares of the dependence", height=charts.bars_height(4))
    table, caption = analysis.tables["partition"], _about_the_taus(analysis)
    tests = [name for name in table.columns if name.startswith("p")]
    sizes = [name for name in table.columns if name not in tests]
    tested = replace(table, title="Tests of the terms")
    return [
        bar,
        small_table(replace(table, caption=caption), "partition-table", only=sizes),
        small_table(tested, "partition-tests", only=tests) if tests else None,
    ]


def _about_the_taus(analysis: DenseAnalysis[ThreeWayResult]) -> str:
    result = analysis.result
    if result.symmetric:
        return ""
    response, second, third = map(analysis.names.of_set, result.variables)
    return (
        f"There are two τ. Marcotorchino's, {result.tau:.4g}, is split here: it measures all "
        f"departure from independence, the link between {second} and {third} included. The summary "
        f"gives Gray and Williams', {result.gray_williams_tau:.4g}: the share of the errors in "
        f"guessing {response} that knowing both avoids. They are equal where the predictors are "
        "unrelated."
    )


def _removal(analysis: DenseAnalysis[ThreeWayResult]) -> Sequence[Any]:
    removed, refit = analysis.settings.remove, analysis.settings.refit
    switches = [
        toggle(
            f"Remove {name}",
            change(remove=[x for x in TERMS if (x in removed) != (x == term)]),
            term in removed,
        )
        for term, name in zip(TERMS, _term_names(analysis), strict=True)
    ]
    if removed:
        switches.append(switch("Fit the model again", "refit", refit))
    return switches


def _terms(analysis: DenseAnalysis[ThreeWayResult]) -> Sequence[Any]:
    text = (
        "Each term as the model fits it. Remove a large one to analyse the rest by itself. The "
        "observed terms are under Results."
    )
    shown = [term for term in TERMS if term not in analysis.settings.remove]
    plots = [heat_plot(f"term-{x}", analysis.tables[f"term_{x.lower()}_fitted"]) for x in shown]
    return [row(*_removal(analysis)), hint(text), *plots]


def _category_fit(analysis: DenseAnalysis[ThreeWayResult]) -> Sequence[Any]:
    result = analysis.result
    plots = []
    for mode, variable in enumerate(result.variables):
        labels = analysis.names.of_labels(variable, result.labels[mode])
        fits = result.category_fits[mode]
        worst = np.argsort(fits, kind="stable")[:_MOST_BARS]
        figure = charts.bars([labels[k] for k in worst], fits[worst], Format("percent", 0), 18)
        height = charts.bars_height(len(worst))
        plots.append(
            plot(
                f"fit-{mode + 1}",
                figure,
                f"Fit of {analysis.names.of_variable(variable)}",
                height=height,
            )
        )
    return [
        hint("How much of each category's dependence the model fits, worst first."),
        side_by_side(*plots),
    ]


PANEL = Panel(
    tabs=(
        Tab("ranks", "Ranks", _ranks),
        Tab("partition", "Partition", _partition),
        Tab("terms", "Partial dependence", _terms),
        Tab("fit", "Fit by category", _category_fit),
        contributions.TAB,
        common.RESULTS,
    ),
    bar=_bar,
    options=_options,
    aside=_coefficients,
    roles=("", "First predictor", "Second predictor"),
    supplementary=False,
)
