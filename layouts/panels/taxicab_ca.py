"""The panel of taxicab CA."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from ca_core.two_way.taxicab import EXACT_BY_DEFAULT, TaxicabResult
from ca_study.analysis import TableAnalysis
from ca_study.methods.taxicab.counterparts import counterparts
from ca_study.presentation import named_map
from layouts.components.blocks import Panel, Tab, heat_plot, map_plot, side_by_side
from layouts.components.controls import entries, menu, row, switch
from layouts.components.tables import small_table
from layouts.panels import characteristic, common

_SEARCHES = {
    "auto": f"Exact up to {EXACT_BY_DEFAULT} categories",
    "exact": "Exact",
    "criss-cross": "Criss-cross (quick)",
}


def _options(analysis: TableAnalysis[TaxicabResult]) -> Sequence[Any]:
    return [
        switch("Analyse log-ratios", "log_ratio", analysis.settings.log_ratio),
        common.constant_menu(analysis) if analysis.settings.log_ratio else None,
        common.inference_switch(analysis, "regions"),
        common.axes_menu(analysis),
        menu("search", "Search", entries("search", analysis.settings.search, _SEARCHES)),
    ]


def _qsr(analysis: TableAnalysis[TaxicabResult]) -> Sequence[Any]:
    result, listed = analysis.result, small_table(analysis.tables["axes"], "qsr-table")
    if not common.has_every_cell(analysis):
        return [listed]
    axis = min(analysis.settings.order_axis, analysis.axes) - 1
    cut = (
        int((result.row_signs[:, axis] > 0).sum()),
        int((result.column_signs[:, axis] > 0).sum()),
    )
    residuals = analysis.tables["residual_along_axis"]
    top_left, bottom_right, top_right, bottom_left = (
        f"{value:.0%}".replace("-", "−") for value in result.quadrant_qsr[axis]
    )
    caption = (
        f"{residuals.caption} QSR: top left {top_left}, bottom right {bottom_right}, "
        f"top right {top_right}, bottom left {bottom_left}."
    )
    return [
        listed,
        row(common.axis_chooser(analysis, "Residuals that this axis cuts")),
        heat_plot("residuals", residuals, caption, cut=cut),
        heat_plot("densities", analysis.tables["residual_density"], cut=cut, margins=True),
    ]


def _comparison(analysis: TableAnalysis[TaxicabResult]) -> Sequence[Any]:
    classical, interbattery, table = counterparts(
        analysis.fit, analysis.settings, analysis.scheduler
    )
    maps = (
        map_plot(named_map(chart, analysis.names), analysis, height=420)
        for chart in (classical, interbattery)
    )
    return [side_by_side(*maps), small_table(table)]


def _compares(analysis: TableAnalysis[TaxicabResult], *, log_ratio: bool) -> bool:
    return analysis.settings.log_ratio == log_ratio and common.is_quick_to_refit(analysis)


PANEL = Panel(
    tabs=(
        common.scree_tab(by="dispersion", only=("dispersion", "qsr")),
        common.RESULTS,
        Tab("qsr", "QSR", _qsr),
        common.ORDERED,
        Tab("comparison", "Beside classical CA", _comparison, partial(_compares, log_ratio=False)),
        Tab("comparison", "Beside least squares", _comparison, partial(_compares, log_ratio=True)),
        common.CLUSTERS,
        characteristic.TAB,
    ),
    options=_options,
    table=common.two_way_table,
)
