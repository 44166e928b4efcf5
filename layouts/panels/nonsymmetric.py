"""The panel of two-way nonsymmetric CA."""

from collections.abc import Sequence
from typing import Any

from dash import html

from ca_study.analysis import Analysis
from layouts.components.blocks import Panel, Tab, heat_plot
from layouts.panels import common


def _bar(analysis: Analysis) -> Sequence[Any]:
    response, predictor = analysis.table.variables
    return [
        html.Strong(f"{predictor} predicts {response}", className="direction"),
        common.swap_button(analysis, "Predict the other way"),
    ]


PANEL = Panel(
    tabs=(
        common.RESULTS,
        common.scree_tab(),
        Tab("cells", "Cells", lambda analysis: [heat_plot("gains", analysis.tables["gains"])]),
        common.CLUSTERS,
    ),
    bar=_bar,
    options=lambda analysis: [
        common.inference_switch(analysis, "regions"),
        common.axes_menu(analysis),
    ],
    table=common.third_variable,
    roles=("Response", "Predictor", "Third variable"),
)
