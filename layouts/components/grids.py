"""The sortable grid that shows any result table."""

import json
from collections.abc import Sequence
from typing import Any

from ca_io.writer.result_table import Format, ResultTable, plain
from layouts.components import html
from layouts.components.controls import attributes
from layouts.components.html import Component
from layouts.components.identity import fingerprint

_MOST_CELLS, _MOST_COLUMNS = 60_000, 120
_ROW_PIXELS = 30

OPTIONS = {
    "rowBuffer": 3,
    "rowHeight": _ROW_PIXELS,
    "headerHeight": 34,
    "animateRows": False,
    "suppressMovableColumns": True,
    "enableCellTextSelection": True,
    "ensureDomOrder": True,
}


class AgGrid(Component):
    namespace = "dash_ag_grid"


def grid(table: ResultTable, selected: Sequence[str]) -> Component:
    columns = table.headings[:_MOST_COLUMNS]
    most = _MOST_CELLS // (len(columns) + 1)
    fields = [f"cells.{k}" for k in range(len(columns))]
    cells = plain(table.data[:most, :_MOST_COLUMNS])
    lines = [
        {"id": str(k), "label": label, "cells": line}
        for k, (label, line) in enumerate(zip(table.index, cells, strict=False))
    ]
    points = list(table.points[:most])
    marked = [str(k) for k, key in enumerate(points) if key in selected] if selected else []
    widest = max(map(len, map(str, table.index[:most])), default=0)
    first = {"field": "label", "headerName": table.index_name or "name", "pinned": "left"}
    first |= {"width": min(max(7 * widest + 40, 120), 300), "tooltipField": "label"}  # type: ignore[dict-item]
    selection = {"mode": "multiRow", "checkboxes": False, "headerCheckbox": False}
    component = AgGrid(
        # A grid keeps its sorting while it shows the same table, and starts afresh on another.
        id=f"grid-{fingerprint(json.dumps([table.title, list(columns)]).encode())}",
        rowData=lines,
        columnDefs=[first, *map(_column, fields, columns, table.formats)],
        defaultColDef={"cellDataType": False},
        getRowId="params.data.id",
        selectedRows=[lines[int(k)] for k in marked],
        scrollTo={"rowId": marked[-1], "rowPosition": "middle"} if marked else None,
        dashGridOptions=OPTIONS | {"rowSelection": selection},
        style={"height": f"{38 + _ROW_PIXELS * min(max(len(lines), 2), 13)}px"},
    )
    caption = table.caption
    if len(lines) < len(table.index) or len(columns) < len(table.columns):
        caption += (
            f" The grid holds the first {len(lines):,} rows and {len(columns):,} columns, and "
            "sorts only those; the exports hold all."
        )
    linked = html.Div(component, className="grid", **attributes(data_points=json.dumps(points)))
    return html.Div([linked, html.P(caption, className="hint")])


def _column(field: str, name: str, shown: Format) -> dict[str, Any]:
    column = {"field": field, "headerName": name, "headerTooltip": name, "flex": 1}
    column["minWidth"] = min(max(7 * len(name) + 44, 96), 220)
    if shown.kind == "text":
        return column
    # Under its old id, a column would leave its old decimals on rows that arrive with the change.
    column["colId"] = f"{field} {shown.kind} {shown.decimals}"
    formatter = f"showNumber(params.value, '{shown.kind}', {shown.decimals})"
    return column | {"type": "rightAligned", "valueFormatter": {"function": formatter}}
