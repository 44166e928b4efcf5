"""A file's raw cells, with the role of each line and column, and the roles on offer for it."""

import json
from collections.abc import Mapping
from typing import Any

from ca_io.reader import Preview
from ca_io.verdicts import AssignedRole, Axis, Role
from layouts.components import html
from layouts.components.controls import attributes
from layouts.components.grids import OPTIONS, AgGrid
from layouts.components.identity import fingerprint

# A change to the reading options. None gives an option back to the reader.
_Change = dict[str, Any]

_MEANINGS: dict[Role, str] = {
    "header": "names the columns",
    "data": "goes into the table",
    "label": "names the rows",
    "count": "goes into the table",
    "variable": "holds categories to cross",
    "tick": "holds ticks of a tick-all question",
    "weight": "says how much each case counts",
    "annotation": "describes, and is not counted",
    "statistic": "is worked out from the counts",
    "total": "repeats other cells",
    "ignored": "plays no part",
}
_LINE_ROLES: tuple[Role, ...] = ("header", "data", "annotation", "statistic", "total", "ignored")
_CROSSTAB_ROLES: tuple[Role, ...] = (
    "label",
    "count",
    "annotation",
    "statistic",
    "total",
    "ignored",
)
_RECORD_ROLES: tuple[Role, ...] = ("variable", "tick", "count", "weight", "annotation", "ignored")
_SURENESS = {"sure": "Sure. ", "likely": "Likely. ", "possible": "In doubt. ", "chosen": ""}
_ROLES_ROW = "roles"


def is_matrix_market(preview: Preview) -> bool:
    """Its roles and its cells cannot be changed."""
    first = next((cell for line in preview.cells for cell in line), "")
    return first.lower().startswith("%%matrixmarket")


def cells_with_roles(request: Mapping[str, Any], preview: Preview) -> Any:
    given = request["parts"][request["part"]]["options"]
    fields = [f"c{k}" for k in preview.column_numbers]
    cells = [dict(zip(fields, line, strict=False)) for line in preview.cells]
    lines = [
        {"id": str(number), "line": number + 1, "kind": _role(verdict)}
        | {"role": _caption(verdict) if any(line.values()) else ""}
        | line
        for number, verdict, line in zip(
            preview.line_numbers, preview.line_roles, cells, strict=True
        )
    ]
    captions = dict(zip(fields, map(_caption, preview.column_roles), strict=True))
    scroll = None
    if preview.problem_cell and preview.problem_cell[0] in preview.line_numbers:
        line, column = preview.problem_cell
        scroll = {"rowIndex": preview.line_numbers.index(line), "column": f"c{column}"}
    grid = AgGrid(
        # Roles are left out of its identity, so that changing one keeps the place in view.
        id={"cells": fingerprint(json.dumps([cells, preview.problem_cell]).encode())},
        rowData=lines,
        getRowId="params.data.id",
        columnDefs=_columns(preview, fields),
        defaultColDef={"sortable": False, "cellDataType": False},
        rowClassRules={f"line-{role}": f"params.data.kind === '{role}'" for role in _LINE_ROLES},
        dashGridOptions=OPTIONS
        | {"stopEditingWhenCellsLoseFocus": True, "enableCellTextSelection": False}
        | {"headerHeight": 24, "rowHeight": 26}
        | {"pinnedTopRowData": [{"id": _ROLES_ROW, **captions}]},
        scrollTo=scroll,
        className="grid",
        style={"height": "100%"},
    )
    menus = {
        str(number): _menu("line", number, verdict, preview, given)
        for number, verdict in zip(preview.line_numbers, preview.line_roles, strict=True)
    } | {
        f"c{number}": _menu("column", number, verdict, preview, given)
        for number, verdict in zip(preview.column_numbers, preview.column_roles, strict=True)
    }
    data = attributes(data_role_menus=json.dumps(menus), data_request=json.dumps(request))
    return html.Div(grid, className="role-grid", disable_n_clicks=True, **data)


def _columns(preview: Preview, fields: list[str]) -> list[dict[str, Any]]:
    side = {"pinned": "left", "resizable": False}
    columns: list[dict[str, Any]] = [
        side | {"field": "line", "headerName": "Line", "width": 58},
        side
        | {"field": "role", "headerName": "Role", "width": 112}
        | {"cellClassRules": {"role-cell": "params.value"}},
    ]
    in_roles_row = f"params.data.id === '{_ROLES_ROW}'"
    outside_roles_row = {"function": f"params.data.id !== '{_ROLES_ROW}'"}
    for k, (field, verdict) in enumerate(zip(fields, preview.column_roles, strict=True)):
        number = preview.column_numbers[k]
        rules = {"role-cell": in_roles_row}
        if preview.problem_cell and preview.problem_cell[1] == number:
            rules["bad-cell"] = f"params.data.line === {preview.problem_cell[0] + 1}"
        widest = max(len(line[k]) for line in preview.cells) if preview.cells else 0
        columns.append(
            {
                "field": field,
                "headerName": str(number + 1),
                "editable": not is_matrix_market(preview) and outside_roles_row,
                "width": min(max(7 * widest + 22, 112), 220),
                "tooltipField": field if widest > 28 else None,
                "cellClass": f"column-{_role(verdict)}",
                "cellClassRules": rules,
            }
        )
    return columns


def _role(verdict: AssignedRole | None) -> Role:
    return verdict.role if verdict else "ignored"


def _caption(verdict: AssignedRole | None) -> str:
    in_doubt = verdict is not None and verdict.sureness == "possible"
    return _role(verdict).capitalize() + ("?" if in_doubt else "")


def _menu(
    axis: Axis,
    number: int,
    verdict: AssignedRole | None,
    preview: Preview,
    given: Mapping[str, Any],
) -> dict[str, Any]:
    is_crosstab = preview.options.shape in (None, "crosstab")
    if axis == "line":
        roles = _LINE_ROLES if is_crosstab else ("header", "data", "ignored")
    else:
        roles = _CROSSTAB_ROLES if is_crosstab else _RECORD_ROLES
    change = _line_change if axis == "line" else _column_change
    key, chosen = str(number + 1), dict(given.get(f"{axis}_roles", {}))
    entries = [
        {
            "text": role.capitalize(),
            "meaning": _MEANINGS[role],
            "current": role == _role(verdict),
            "change": change(key, role, chosen, preview),
        }
        for role in (() if is_matrix_market(preview) else roles)
    ]
    if key in chosen:
        others = {other: role for other, role in chosen.items() if other != key}
        entries.append({"text": "As found", "meaning": "", "change": {f"{axis}_roles": others}})
    why = (
        f"{_SURENESS[verdict.sureness]}{verdict.evidence}."
        if verdict
        else "It is outside the table."
    )
    return {"title": f"{axis.capitalize()} {key}", "why": why, "entries": entries}


def _line_change(key: str, role: Role, chosen: dict[str, Role], preview: Preview) -> _Change:
    others = {other: x for other, x in chosen.items() if other != key}
    if role == "header":
        below = {other: x for other, x in others.items() if int(other) > int(key) or x == "ignored"}
        return {"header_row": int(key), "line_roles": below, "variables": None, "count": None}
    change: _Change = {"line_roles": others | {key: role}}
    if int(key) == preview.options.header_row:
        change |= {"header_row": 0 if role == "data" else None, "variables": None, "count": None}
    return change


def _column_change(key: str, role: Role, chosen: dict[str, Role], preview: Preview) -> _Change:
    if preview.options.shape in (None, "crosstab"):
        shown = zip(preview.column_numbers, preview.column_roles, strict=True)
        labels = {str(k + 1): "label" for k, verdict in shown if _role(verdict) == "label"}
        roles = {**chosen, **(labels if role == "label" else {}), key: role}
        return {"column_roles": roles, "label_columns": None, "variables": None}
    if role in ("count", "weight"):
        chosen = {other: x for other, x in chosen.items() if x not in ("count", "weight")}
    shape = {"count": "long", "weight": "cases"}.get(role)
    return {"column_roles": chosen | {key: role}, "variables": None, "count": None, "shape": shape}
