"""The panel of two-way nonsymmetric CA."""

from collections.abc import Sequence
from typing import Any

from ca_core import NSCAResult
from ca_study.analysis import TableAnalysis
from layouts.components import html
from layouts.panels import characteristic, common, two_way


def _bar(analysis: TableAnalysis[NSCAResult]) -> Sequence[Any]:
    names, (response, predictor) = analysis.names, analysis.table.variables
    direction = f"{names.of_set(predictor)} predicts {names.of_set(response)}"
    if names.is_unnamed(predictor):
        direction = f"{names.of_set(predictor).capitalize()} predict {names.of_set(response)}"
    return [
        html.Strong(direction, className="direction"),
        common.swap_button(analysis, "Predict the other way"),
    ]


PANEL = two_way.PANEL._replace(
    tabs=(
        common.scree_tab(),
        common.RESULTS,
        common.CLUSTERS,
        characteristic.TAB,
    ),
    bar=_bar,
    table=common.third_variable,
    roles=("Response", "Predictor", "Third variable"),
)
