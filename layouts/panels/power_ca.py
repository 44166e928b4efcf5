"""The panel of classical and power CA. Its main control is layouts/page/beta_bar.py."""

from collections.abc import Sequence
from typing import Any

from ca_core import CAResult
from ca_core.data.subset import Subset
from ca_core.two_way.congruence import plane_matches
from ca_study.analysis import TableAnalysis
from ca_study.findings.arch import Arch
from ca_study.findings.wording import number
from ca_study.methods.power import method as power_ca
from ca_study.methods.power.loadings import loadings, loadings_map
from ca_study.methods.power.path import path
from ca_study.methods.power.stability import HOLDS, MOVERS_TITLE, beta_stability, movers_table
from ca_study.methods.power.tables import DISTANCES_UNASKED
from ca_study.presentation import named_map, named_statement, named_table
from layouts.components.blocks import Panel, Tab, hint, map_plot, plot, side_by_side
from layouts.components.controls import change, entries, row, segmented, switch, toggle
from layouts.components.tables import small_table
from layouts.figures import charts
from layouts.page.beta_bar import folded_beta
from layouts.panels import characteristic, common

_DISSIMILARITIES = {"power": "Power, at this β", "log": "g = ln", "absolute": "|q − q′|"}


def _options(analysis: TableAnalysis[CAResult]) -> Sequence[Any]:
    settings = analysis.settings
    many = max(analysis.table.shape) > DISTANCES_UNASKED and common.has_every_cell(analysis)
    return [
        common.inference_switch(analysis, "regions"),
        common.axes_menu(analysis),
        common.constant_menu(analysis),
        switch("List all distances", "distances", settings.distances) if many else None,
    ]


def _beside_beta(analysis: TableAnalysis[CAResult]) -> Sequence[Any]:
    on = analysis.settings.centred
    title = "Centred, the slider runs from log-ratio analysis at β = 0 to classical CA at β = 1"
    return [toggle("Centred", change(centred=not on), on, title=title)]


def _over_beta(analysis: TableAnalysis[CAResult]) -> Sequence[Any]:
    settings, now = analysis.settings, analysis.result
    along = path(analysis.fit.prepared, analysis.scheduler, centred=settings.centred)
    betas = along.betas.tolist()
    rows, columns = map(analysis.names.of_variable, analysis.table.variables)
    inertia = charts.curves(
        betas, {"central inertia": along.inertias.tolist()}, now.beta, [now.inertia], "Inertia"
    )
    spread = plot("inertia", inertia, "Inertia over β", "The points' spread about the origin.", 300)
    if not power_ca.marks_centroids(analysis.table, settings):
        return [*_stability(analysis), spread]
    eccentricities = charts.curves(
        betas,
        {rows: along.eccentricities(0), columns: along.eccentricities(1)},
        now.beta,
        [now.row_eccentricity, now.column_eccentricity],
        "Eccentricity",
    )
    off_centre = (
        "How far the points' centre lies from the origin. It is 0 at β = 1, and near there grows "
        f"as the square of the curvature κ = (β − 1)/2, which is now {number(now.curvature)}."
    )
    return [
        *_stability(analysis),
        side_by_side(
            spread,
            plot("eccentricity", eccentricities, "Eccentricities over β", off_centre, 300),
        ),
    ]


def _stability(analysis: TableAnalysis[CAResult]) -> Sequence[Any]:
    if not (found := beta_stability(analysis.fit, analysis.settings, analysis.scheduler)):
        return []
    names, now = analysis.names, analysis.result
    lines = dict(zip(map(names.of_variable, found.variables), found.congruences.T, strict=True))
    points = now.row_coordinates, now.column_coordinates
    matches = [float(x.congruence) for x in plane_matches(found.classical, points, found.axes)]
    curves = charts.curves(found.betas, lines, now.beta, matches, "Match with β = 1", HOLDS)
    statement = named_statement(found.statement(), names)
    text = f"{statement.text} A match of 1 is the same pattern; the dotted line is at {HOLDS}."
    movers = named_table(movers_table(MOVERS_TITLE, found), names)
    return [
        side_by_side(
            plot("stability", curves, statement.heading, text, 300),
            small_table(movers, "beta-movers", most=8),
        )
    ]


def _loadings(analysis: TableAnalysis[CAResult]) -> Sequence[Any]:
    result = loadings(analysis.fit, analysis.settings, analysis.scheduler)
    chart = named_map(loadings_map(analysis.fit, result, analysis.settings), analysis.names)
    choices = entries("dissimilarity", analysis.settings.dissimilarity, _DISSIMILARITIES)
    text = (
        "A loading is a point's correlation with an axis. Points near the circle are shown well, "
        "and two of one set that point the same way depart from independence in the same cells. "
        f"Inertia {result.inertia:.4g}; eccentricities {result.row_eccentricity:.4f} and "
        f"{result.column_eccentricity:.4f}."
    )
    if isinstance(result, CAResult):
        text += (
            f" The curvature κ is {number(result.curvature)}. Filled marks are loadings. Open "
            "marks are the coordinates, which lie the same way from the origin."
        )
    return [
        *([] if isinstance(analysis.table, Subset) else [row(segmented("Dissimilarity", choices))]),
        map_plot(chart, analysis, height=520),
        hint(text),
    ]


def _bar(analysis: TableAnalysis[CAResult]) -> list[Any]:
    """An arch's offers take the place of the β bar on the first screen."""
    arch = analysis.findings.fact(Arch)
    return folded_beta(analysis.settings) if arch and arch.has_other_methods else []


PANEL = Panel(
    tabs=(
        common.scree_tab(),
        common.RESULTS,
        Tab("beta", "Over β", _over_beta, common.is_quick_to_refit),
        Tab("loadings", "Loadings", _loadings),
        common.ORDERED,
        common.CLUSTERS,
        characteristic.TAB,
    ),
    beside_beta=_beside_beta,
    options=_options,
    table=common.two_way_table,
    bar=_bar,
)
