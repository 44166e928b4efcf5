"""The panel of detrended CA."""

from collections.abc import Sequence
from typing import Any

from ca_core.two_way.detrended import DetrendedResult
from ca_study.analysis import TableAnalysis
from layouts.components.blocks import Panel, Tab
from layouts.components.controls import button, change
from layouts.components.tables import small_table
from layouts.panels import common


def _table(analysis: TableAnalysis[DetrendedResult]) -> Sequence[Any]:
    swap = button("Swap sites and species", change(species=analysis.table.variables[0]))
    return [*common.third_variable(analysis), swap]


def _axes(analysis: TableAnalysis[DetrendedResult]) -> Sequence[Any]:
    return [small_table(analysis.tables["axes"])]


PANEL = Panel(
    tabs=(Tab("axes", "Axes", _axes, lambda analysis: "axes" in analysis.tables), common.RESULTS),
    table=_table,
)
