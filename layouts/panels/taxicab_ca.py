"""The panel of taxicab CA."""

from collections.abc import Sequence
from typing import Any

from ca_core.two_way.taxicab import EXACT_BY_DEFAULT, TaxicabResult
from ca_study.analysis import Analysis
from ca_study.methods.taxicab_counterparts import counterparts
from ca_study.presentation import named_map
from layouts.components.blocks import Panel, Tab, heat_plot, map_plot, side_by_side, small_table
from layouts.components.controls import entries, menu, row, switch
from layouts.panels import common

_SEARCHES = {
    "auto": f"Exact up to {EXACT_BY_DEFAULT} categories",
    "exact": "Exact",
    "criss-cross": "Criss-cross (quick)",
}


def _options(analysis: Analysis[TaxicabResult]) -> Sequence[Any]:
    return [
        switch("Analyse log-ratios", "log_ratio", analysis.settings.log_ratio),
        common.constant_menu(analysis) if analysis.settings.log_ratio else None,
        common.inference_switch(analysis, "regions"),
        common.axes_menu(analysis),
        menu("search", "Search", entries("search", analysis.settings.search, _SEARCHES)),
    ]


def _qsr(analysis: Analysis[TaxicabResult]) -> Sequence[Any]:
    result = analysis.result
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
        small_table(analysis.tables["axes"], "qsr-table"),
        row(common.axis_chooser(analysis, "Residuals that this axis cuts")),
        heat_plot("residuals", residuals, caption, cut=cut),
    ]


def _comparison(analysis: Analysis[TaxicabResult]) -> Sequence[Any]:
    classical, interbattery, table = counterparts(
        analysis.fit, analysis.settings, analysis.scheduler
    )
    maps = (
        map_plot(named_map(chart, analysis.names), analysis, height=420)
        for chart in (classical, interbattery)
    )
    return [side_by_side(*maps), small_table(table)]


PANEL = Panel(
    tabs=(
        Tab("qsr", "QSR", _qsr),
        common.RESULTS,
        common.ORDERED,
        Tab("comparison", "Beside classical CA", _comparison, lambda x: not x.settings.log_ratio),
        Tab("comparison", "Beside least squares", _comparison, lambda x: x.settings.log_ratio),
        common.scree_tab(by="dispersion"),
        common.CLUSTERS,
    ),
    options=_options,
    table=common.two_way_table,
)
