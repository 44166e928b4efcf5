"""The panel of a square table of flows."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ca_core import SquareResult
from ca_io.writer.result_table import number_format
from ca_study.analysis import DenseAnalysis
from ca_study.methods.paired.square.claims import NetGains
from layouts.components import html
from layouts.components.blocks import Panel, plot
from layouts.components.controls import switch
from layouts.figures import charts
from layouts.panels import common, paired

_MOST_FLOWS = 12


def _bar(analysis: DenseAnalysis[SquareResult]) -> Sequence[Any]:
    start, end = map(analysis.names.of_variable, analysis.table.variables)
    part = analysis.result.complex if analysis.view_key == "complex" else analysis.result.skew
    return [
        html.Strong(f"From {start} to {end}", className="direction"),
        common.view_chooser(analysis) if analysis.views else None,
        paired.plane_chooser(analysis, part.shares),
        switch(
            "Leave out the diagonal", "leave_out_diagonal", analysis.settings.leave_out_diagonal
        ),
    ]


def _net_flows(analysis: DenseAnalysis[SquareResult]) -> Sequence[Any]:
    net = analysis.result.net_flows.net
    if "net_flows" not in analysis.tables or not net.any():
        return []
    labels = analysis.tables["net_flows"].index
    largest = np.sort(np.argsort(-np.abs(net), kind="stable")[:_MOST_FLOWS])
    figure = charts.bars([labels[k] for k in largest], net[largest], number_format(net), 18)
    caption = "The maps do not show these." + " The largest are drawn." * (len(largest) < len(net))
    if (gains := analysis.findings.fact(NetGains)) and gains.outcome == "chance":
        caption += " No single one stands out from chance."
    return [plot("net-flows", figure, "Net gains and losses", caption, 24 + 19 * len(largest))]


PANEL = Panel(
    twin_ways=True,
    tabs=(
        paired.axes_tab("symmetric", "skew"),
        paired.parts_tab("symmetric", "skew"),
        common.RESULTS,
    ),
    bar=_bar,
    options=paired.options,
    aside=_net_flows,
    table=common.two_way_table,
    roles=("From", "To", "Third variable"),
    supplementary=False,
)
