"""The panel of detrended CA."""

from collections.abc import Sequence
from typing import Any

from ca_core.two_way.detrended import DetrendedResult
from ca_study.analysis import TableAnalysis
from ca_study.findings.planes import COLUMNS
from layouts.components.blocks import Panel, Tab, small_table
from layouts.components.controls import button, change, entries, menu
from layouts.panels import common

_COUNTS_OFFERED = (10, 20, 30, 50, 100)


def _bar(analysis: TableAnalysis[DetrendedResult]) -> Sequence[Any]:
    if not analysis.maps:
        return []
    rare = analysis.maps[0].active(COLUMNS).rare
    total, drawn = len(rare), int((~rare).sum())
    counts = sorted(k for k in {*_COUNTS_OFFERED, drawn} if 0 < k < total)
    texts: dict[int | str, str] = {
        0: "none",
        **{k: f"the commonest {k:,} of {total:,}" for k in counts},
        "all": f"all {total:,}",
    }
    choices = entries("species_drawn", drawn if drawn < total else "all", texts)
    return [menu("species drawn", "Species drawn", choices, "wide")]


def _table(analysis: TableAnalysis[DetrendedResult]) -> Sequence[Any]:
    swap = button("Swap sites and species", change(species=analysis.table.variables[0]))
    return [*common.third_variable(analysis), swap]


def _axes(analysis: TableAnalysis[DetrendedResult]) -> Sequence[Any]:
    return [small_table(analysis.tables["axes"])]


PANEL = Panel(
    tabs=(Tab("axes", "Axes", _axes, lambda analysis: "axes" in analysis.tables), common.RESULTS),
    bar=_bar,
    table=_table,
)
