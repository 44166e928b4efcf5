"""The dialog in which every guess of the reader can be overridden and a cell corrected."""

import json
from collections.abc import Mapping
from typing import Any

import dash_ag_grid as dag
from dash import html

from ca_io.reader import Preview
from layouts.components.blocks import hint
from layouts.components.controls import Action, Entry, button, menu, row
from layouts.components.grids import OPTIONS
from layouts.components.identity import fingerprint
from layouts.page.sidebar import variable_menus

_ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "mac_roman": "Mac Roman",
    "shift_jis": "Japanese",
    "gb18030": "Chinese",
    "euc_kr": "Korean",
}
_SEPARATORS = {",": "Comma", ";": "Semicolon", "\t": "Tab", " ": "Spaces", "|": "Bar"}
_SHAPES = {"crosstab": "Cross-table", "long": "One row per cell", "cases": "One row per case"}
_HEADER_LINES = 30

# Choosing one of these makes the earlier choices about the cells meaningless.
_RESETS = {
    "sheet": (
        "header_row",
        "header_rows",
        "label_columns",
        "shape",
        "variables",
        "count",
        "corrections",
    ),
    "separator": ("variables", "count", "corrections"),
    "encoding": ("variables", "count"),
    "header_row": ("variables", "count"),
    "shape": ("variables", "count"),
    "count": ("variables",),
}


def dialog(
    request: Mapping[str, Any], preview: Preview | None, outcome: str, readable: bool
) -> list[Any]:
    parts, position = request["parts"], request["part"]
    given = parts[position]["options"]

    def with_option(name: str, value: Any) -> Action:
        kept = {key: x for key, x in given.items() if key not in _RESETS.get(name, ())}
        part = parts[position] | {"options": kept | {name: value}}
        return {
            "preview": {
                "parts": [*parts[:position], part, *parts[position + 1 :]],
                "part": position,
            }
        }

    def choice(name: str, label: str, texts: Mapping[Any, str]) -> Any:
        current = getattr(preview.options, name) if preview else given.get(name)
        texts = texts if current is None or current in texts else {current: str(current), **texts}
        options: list[Entry] = [
            (text, with_option(name, x), x == current) for x, text in texts.items()
        ]
        return menu(f"read {name}", label, options, hint="As found")

    fields = [
        choice("encoding", "Encoding", _ENCODINGS),
        choice("separator", "Separator", _SEPARATORS),
    ]
    if preview:
        guessed = preview.options
        lines = range(1, min(preview.size[0], _HEADER_LINES) + 1)
        fields = fields if guessed.encoding else []
        fields += (
            [choice("sheet", "Sheet", {x: x for x in preview.sheets})] if preview.sheets else []
        )
        fields += [
            choice("decimal", "Decimal mark", {".": "Point: 1,234.5", ",": "Comma: 1.234,5"}),
            choice("header_row", "Header", {0: "None"} | {k: f"Line {k}" for k in lines}),
            choice("shape", "Shape", _SHAPES),
        ]
        if guessed.shape in ("long", "cases"):
            menus = variable_menus(
                preview.columns,
                guessed.variables or preview.columns[:2],
                lambda x: with_option("variables", x),
            )
            fields += [menu(f"read {label}", label, options) for label, options in menus.items()]
            fields.append(
                choice("count", "Count or weight", {"": "None"} | {x: x for x in preview.columns})
            )
        else:
            fields.append(choice("header_rows", "Header rows", {1: "One", 2: "Two"}))
            fields.append(choice("label_columns", "Label columns", {0: "None", 1: "One", 2: "Two"}))
        fields += [
            choice(
                "totals",
                "Totals",
                {"auto": "Set aside if sure", "drop": "Set aside if likely", "keep": "Keep"},
            ),
            choice("blanks", "Blank cells", {"zero": "Are zero", "missing": "Are missing"}),
            choice("percentages", "Cells are", {False: "Counts or amounts", True: "Percentages"}),
        ]
    use = {"load": {"parts": parts, "again": True}, "close": "preview-dialog"}
    return [
        html.Div(fields, className="fields"),
        *(
            [_cells(preview), hint("Double-click a cell, or press Enter on it, to correct it.")]
            if preview
            else []
        ),
        html.P(
            outcome,
            id="preview-outcome",
            role="status",
            className="outcome" if readable else "outcome problem",
        ),
        row(button("Use this reading", use, "primary", disabled=not readable)),
    ]


def _cells(preview: Preview) -> Any:
    fields = [f"c{k}" for k in preview.column_numbers]
    lines = [
        {"line": line + 1} | dict(zip(fields, cells, strict=False))
        for line, cells in zip(preview.line_numbers, preview.cells, strict=True)
    ]
    columns: list[dict[str, Any]] = [
        {"field": "line", "headerName": "Line", "width": 70, "pinned": "left"}
    ]
    scroll = None
    for field, number in zip(fields, preview.column_numbers, strict=True):
        columns.append(
            {"field": field, "headerName": str(number + 1), "editable": True, "width": 120}
        )
        if preview.problem_cell and preview.problem_cell[1] == number:
            line = preview.problem_cell[0]
            columns[-1]["cellClassRules"] = {"bad-cell": f"params.data.line === {line + 1}"}
            if line in preview.line_numbers:
                scroll = {"rowIndex": preview.line_numbers.index(line), "column": field}
    return dag.AgGrid(
        id={"cells": fingerprint(json.dumps([lines, preview.problem_cell]).encode())},
        rowData=lines,
        columnDefs=columns,
        defaultColDef={"sortable": False, "cellDataType": False},
        dashGridOptions=OPTIONS
        | {"stopEditingWhenCellsLoseFocus": True, "enableCellTextSelection": False},
        scrollTo=scroll,
        className="grid",
        style={"height": "270px"},
    )
