"""The panel of detrended CA."""

from collections.abc import Sequence
from typing import Any

from ca_study.analysis import AnyAnalysis
from layouts.components.blocks import Panel, Tab, small_table
from layouts.panels import common


def _axes(analysis: AnyAnalysis) -> Sequence[Any]:
    return [small_table(analysis.tables["axes"])]


PANEL = Panel(tabs=(Tab("axes", "Axes", _axes), common.RESULTS), table=common.two_way_table)
