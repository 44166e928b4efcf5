"""The panel of waves on one map."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ca_core.data.sparse import require_dense
from ca_study.analysis import AnyTableAnalysis
from ca_study.prepare.tables import arranged
from layouts.components.blocks import Panel
from layouts.components.controls import button, change, entries, menu
from layouts.panels import common


def _bar(analysis: AnyTableAnalysis) -> Sequence[Any]:
    settings, names = analysis.settings, analysis.names
    rows, columns, wave = arranged(analysis.source, settings).variables
    waves = analysis.summary.get("waves", [])
    if not analysis.maps:
        return []
    moving = [points.side for points in analysis.maps[0].sets if points.trails is not None]
    current = settings.moving or ("rows" if moving == [0] else "columns")
    sets = {"rows": names.of_set(rows), "columns": names.of_set(columns), "both": "both sets"}
    bases = {None: "all waves pooled"} | {x: f"{names.of_label(wave, x)} alone" for x in waves}
    ends: dict[str, Any] = {"levels": [waves[0], waves[-1]]}
    if np.isnan(require_dense(analysis.source).counts).any():
        ends["shared_only"] = True
    compare = change(method="matched", selected=[], tab=None, **ends)
    return [
        menu("moving", "Arrows for", entries("moving", current, sets)),
        menu("held at", "Axes from", entries("held_at", settings.held_at, bases)),
        button("Compare the first with the last", compare),
    ]


PANEL = Panel(
    tabs=(common.scree_tab(), common.RESULTS),
    bar=_bar,
    options=lambda analysis: [common.axes_menu(analysis)],
    table=lambda analysis: [common.swap_button(analysis)],
    roles=("Rows", "Columns", "Waves"),
)
