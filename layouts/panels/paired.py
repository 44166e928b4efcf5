"""The controls and tabs that matched and square tables share."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ca_core import MatchedResult, SquareResult
from ca_study.analysis import DenseAnalysis
from layouts.components.blocks import Builder, Tab, heat_plot, side_by_side
from layouts.components.controls import entries, menu
from layouts.components.tables import small_table
from layouts.panels import common
from layouts.panels.contributions import axis_folds

_TRANSFORMS = {"sqrt": "Square roots (for counts)", "none": "None (for other data)"}
_MOST_PLANES = 10


def options(analysis: DenseAnalysis[MatchedResult | SquareResult]) -> list[Any]:
    choices = entries("transform", analysis.settings.transform, _TRANSFORMS)
    regions = common.inference_switch(analysis, "regions")
    return [regions, menu("transform", "Transformation", choices), common.axes_menu(analysis)]


def plane_chooser(analysis: DenseAnalysis[MatchedResult | SquareResult], shares: Any) -> Any:
    if len(shares) < 2:
        return None
    texts = {k + 1: f"{k + 1} ({share:.0%})" for k, share in enumerate(shares[:_MOST_PLANES])}
    current = min(analysis.settings.dimension, len(shares))
    return menu("dimension", "Pattern", entries("dimension", current, texts))


def axes_tab(*keys: str, before: Builder = lambda _: ()) -> Tab:
    """The axes of each part, or the planes of the complex map where that is on show."""

    def build(analysis: DenseAnalysis[MatchedResult | SquareResult]) -> Sequence[Any]:
        parts = ("complex",) if analysis.view_key == "complex" else keys
        tables = (analysis.tables[f"{part}_axes"] for part in parts)
        listed = (small_table(table, most=_MOST_PLANES) for table in tables if len(table.index))
        return [*before(analysis), *axis_folds(analysis), side_by_side(*listed)]

    return Tab("axes", "Axes", build)


def parts_tab(*keys: str) -> Tab:
    """Each part beside what the map on show makes of it, on one colour scale."""

    def build(analysis: DenseAnalysis[MatchedResult | SquareResult]) -> Sequence[Any]:
        suffix = "complex_approximation" if analysis.view_key == "complex" else "approximation"
        rows = []
        for key in keys:
            limit = float(np.abs(analysis.tables[key].data).max())
            names = (key, f"{key}_{suffix}")
            plots = (heat_plot(f"cells-{x}", analysis.tables[x], limit=limit) for x in names)
            rows.append(side_by_side(*plots))
        return rows

    return Tab("parts", "Parts", build)
