"""Two-way nonsymmetric CA as a study: how well the columns predict the rows."""

from collections.abc import Sequence

import numpy as np

from ca_core import Table
from ca_core.algebra.biplot import Scaling
from ca_core.two_way.nsca import NSCAResult, nsca
from ca_study.analysis import Analysis, View, axes_to_keep, note_few_axes
from ca_study.compute.scheduler import Scheduler
from ca_study.findings import common_tables as common
from ca_study.findings import diagnostics, inference, wording
from ca_study.maps.map import ROWS, Map, Ruler, linear_ruler, plane, share_titles
from ca_study.maps.scaling import oriented, scaled
from ca_study.maps.two_way import for_sides, line_of, principal_sets
from ca_study.messages import Note, Statement
from ca_study.prepare import two_way
from ca_study.settings import Settings

_SCALINGS: tuple[Scaling, ...] = ("columns", "rows", "sqrt")


def run(source: Table, settings: Settings, scheduler: Scheduler) -> Analysis:
    notes: list[Note] = []
    given = two_way(source, settings, notes)
    axes = axes_to_keep(settings, given.table.shape, notes)
    result = scheduler.quick(nsca, given.table, axes=axes, **given.supplementary)
    table = given.active
    analysis = Analysis(source, settings, scheduler, table, result, notes)
    analysis.axes, analysis.scalings = len(result.eigenvalues), _SCALINGS
    analysis.not_counts = diagnostics.why_not_counts(table)
    analysis.summary = {"n": table.n, "tau": result.tau, "inertia": result.inertia}
    if not analysis.not_counts:
        analysis.summary |= {"statistic": result.statistic, "df": result.df}
        analysis.summary["p_value"] = result.p_value
    _tabulate(analysis)
    if not analysis.axes:
        analysis.headline.append(wording.no_association("every column has the same profile"))
        return analysis

    note_few_axes(analysis)
    diagnostics.add_notes(analysis)
    analysis.headline.append(_prediction(analysis))
    inference.add_axes_test(analysis)
    shown = plane(settings, analysis.axes)
    chart = _map(analysis, shown)
    reading = (
        wording.plane_share(chart, result.shares[list(shown)].sum(), "what can be predicted"),
        wording.cautions(analysis.scaling, *table.variables),
        *wording.oppositions(chart),
        wording.strongest_cells(analysis.tables["strongest_cells"]),
    )
    analysis.views["map"] = View("Map", (chart,), reading)
    return analysis


def _tabulate(analysis: Analysis) -> None:
    result: NSCAResult = analysis.result
    table, tables = analysis.table, analysis.tables
    caption = "The eigenvalues add up to the numerator of τ."
    tables["axes"] = common.axes_table("Axes", result.eigenvalues, result.shares, caption)
    tables |= common.coordinate_tables(table, result) | common.cos2_tables(table, result)
    tables["counts"] = common.cell_table(table, "The table as analysed", table.counts)
    response, predictor = table.variables
    title = f"Shares of {response} within each {predictor}"
    tables["profiles"] = common.cell_table(table, title, result.column_profiles, kind="percent")
    gains = result.column_profiles - result.row_masses[:, None]
    caption = f"How much likelier each {response} becomes once {predictor} is known, in points."
    tables["gains"] = common.cell_table(table, "Gains in probability", gains, caption, "percent")
    if analysis.axes:
        shares = gains**2 * result.column_masses / result.inertia
        tables["strongest_cells"] = common.strongest_cells_table(table, shares, "τ")


def _prediction(analysis: Analysis) -> Statement:
    result: NSCAResult = analysis.result
    response, predictor = map(wording.named, analysis.table.variables)
    is_multiple = len(analysis.source.shape) == 3 and analysis.settings.third == "combine"
    authors = "Gray and Williams'" if is_multiple else "Goodman and Kruskal's"
    text = (
        f"Knowing {predictor} avoids {wording.number(100 * result.tau)}% of the errors in guessing "
        f"{response} ({authors} τ = {wording.number(result.tau)})."
    )
    if not analysis.not_counts:
        text += f" That is {wording.verdict(result.p_value)} ({wording.p_value(result.p_value)})."
    return Statement("Prediction", text, "summary")


def _map(analysis: Analysis, axes: Sequence[int]) -> Map:
    result: NSCAResult = analysis.result
    table = analysis.table

    def ruler(side: int, position: int) -> Ruler:
        label = table.labels[side][position]
        gains = line_of(analysis.tables["gains"].data, side, position)
        if side == ROWS:
            meaning = f"The share of {label} within each {table.variables[1]}"
            origin = 100 * result.row_masses[position]
            return linear_ruler(meaning, gains, origin=origin, unit=100, suffix="%")
        meaning = f"Percentage points that each {table.variables[0]} gains within {label}"
        return linear_ruler(meaning, gains, unit=100)

    sets = inference.with_regions(analysis, principal_sets(table, result, axes), axes)
    sets = inference.with_clusters(analysis, sets)
    chart = Map(
        "map",
        f"{table.variables[0]} predicted by {table.variables[1]}",
        share_titles(axes, result.shares),
        scaled(sets, np.sqrt(result.eigenvalues), axes, analysis),
        axis_weights=tuple(result.eigenvalues[list(axes)]),
        rulers=for_sides(ruler),
    )
    return oriented(chart, analysis.settings)
