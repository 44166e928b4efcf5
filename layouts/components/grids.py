"""The sortable grid that shows any result table."""

import json
from collections.abc import Iterator, Sequence
from itertools import chain, repeat
from typing import Any

from ca_io.writer.result_table import Format, ResultTable, plain
from layouts.components import html
from layouts.components.controls import attributes
from layouts.components.html import Component
from layouts.components.identity import fingerprint

_MOST_CELLS, _MOST_COLUMNS = 60_000, 120
_ROW_PIXELS, _HEAD_PIXELS = 30, 44
_TALLEST = "max(100vh - 290px, 400px)"

OPTIONS = {
    "rowBuffer": 3,
    "rowHeight": _ROW_PIXELS,
    "headerHeight": _HEAD_PIXELS,
    "animateRows": False,
    "suppressMovableColumns": True,
    "enableCellTextSelection": True,
    "ensureDomOrder": True,
}


class AgGrid(Component):
    package = "dash_ag_grid"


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
    first |= {"width": min(max(7 * widest + 30, 90), 190), "tooltipField": "label"}  # type: ignore[dict-item]
    selection = {"mode": "multiRow", "checkboxes": False, "headerCheckbox": False}
    component = AgGrid(
        # A grid keeps its sorting while it shows the same table, and starts afresh on another.
        id=f"grid-{fingerprint(json.dumps([table.title, list(columns)]).encode())}",
        rowData=lines,
        columnDefs=[
            first,
            *map(_column, fields, columns, table.formats, chain(_widest(table, cells), repeat(0))),
        ],
        defaultColDef={"cellDataType": False, "wrapHeaderText": True, "autoHeaderHeight": True},
        getRowId="params.data.id",
        selectedRows=[lines[int(k)] for k in marked],
        scrollTo={"rowId": marked[-1], "rowPosition": "middle"} if marked else None,
        dashGridOptions=OPTIONS | {"rowSelection": selection},
        style={
            "height": f"min({_HEAD_PIXELS + 18 + _ROW_PIXELS * max(len(lines), 2)}px, {_TALLEST})"
        },
    )
    caption = table.caption
    if len(lines) < len(table.index) or len(columns) < len(table.columns):
        caption += (
            f" The grid holds the first {len(lines):,} rows and {len(columns):,} columns, and "
            "sorts only those; the exports hold all."
        )
    linked = html.Div(component, className="grid", **attributes(data_points=json.dumps(points)))
    return html.Div([linked, html.P(caption, className="hint")])


def _widest(table: ResultTable, cells: list[list[Any]]) -> Iterator[int]:
    """The length of each column's longest text. Of numbers, only the extremes can have it."""
    for shown, values in zip(table.formats, zip(*cells, strict=True), strict=False):
        known = [value for value in values if value is not None]
        if known and shown.kind in ("number", "percent", "p"):
            known = [min(known), max(known)]
        yield max((len(shown.show(value)) for value in known), default=0)


def _column(field: str, name: str, shown: Format, widest: int) -> dict[str, Any]:
    column = {"field": field, "headerName": name, "headerTooltip": name, "flex": 1}
    heading = max(len(name) // 2 + 1, *map(len, name.split() or [""]))  # on two lines
    column["minWidth"] = min(max(8 * widest + 24, 8 * heading + 24, 64), 320)
    if shown.kind == "text":
        return column | {"tooltipField": field}  # a sentence is wider than any column
    # Under its old id, a column would leave its old decimals on rows that arrive with the change.
    column["colId"] = f"{field} {shown.kind} {shown.decimals}"
    formatter = f"showNumber(params.value, '{shown.kind}', {shown.decimals})"
    return column | {"type": "rightAligned", "valueFormatter": {"function": formatter}}
