"""A file's raw cells and their roles, as the JSON that assets/page/preview-table.js draws."""

from collections.abc import Mapping
from typing import Any

from ca_io.reader import Preview
from ca_io.verdicts import AssignedRole, Role
from layouts.page.preview.cells import ShownCells, are_numbers, is_matrix_market, role_of
from layouts.page.preview.request import MOST_ZOOM, Check

_SET_ASIDE: dict[Role, str] = {
    "ignored": "Leave out",
    "total": "A total, left out",
    "statistic": "A statistic, left out",
}
_COLUMN_ROLES: dict[Role, str] = {
    "label": "Row names",
    "count": "Counts",
    "annotation": "A fact about each row",
    "variable": "A question",
    "tick": "Ticks",
    "weight": "Weight",
    "text": "Free text",
    **_SET_ASIDE,
}
_LINE_ROLES: dict[Role, str] = {
    "header": "Headings",
    "data": "A row of the table",
    "annotation": "A fact about each column",
    **_SET_ASIDE,
}
_COLUMNS_OF_FACTS: dict[Role, str] = {
    "label": "The labels to match",
    "annotation": "A fact",
    "ignored": "Leave out",
}
_LINES_OF_FACTS: dict[Role, str] = {"header": "Headings", "data": "Facts", "ignored": "Leave out"}
_CAPTIONS: dict[Role, str] = {
    "header": "",
    "data": "",
    "label": "Names",
    "count": "Counts",
    "variable": "Question",
    "tick": "Ticks",
    "weight": "Weight",
    "text": "Text",
    "annotation": "Fact",
    "statistic": "Statistic",
    "total": "Total",
    "ignored": "Left out",
}
_SURENESS = {"sure": "", "likely": "Likely: ", "possible": "In doubt: "}


def grid(check: Check, preview: Preview) -> dict[str, Any]:
    given, cells = check.file.options, ShownCells(preview)
    lines = [
        _strip(number, verdict, given.get("line_roles", {}), is_blank=not any(texts))
        for number, verdict, texts in zip(
            cells.lines, preview.line_roles, preview.cells, strict=True
        )
    ]
    body = cells.body
    columns = [
        _strip(number, verdict, given.get("column_roles", {}))
        | {"numeric": are_numbers(cells.down(number, body))}
        for number, verdict in zip(cells.columns, preview.column_roles, strict=True)
    ]
    if preview.problem:
        _leave_undecided_plain(lines, preview.line_roles)
        _leave_undecided_plain(columns, preview.column_roles)
    is_editable = not is_matrix_market(preview)
    roles = {"lines": _LINE_ROLES, "columns": _COLUMN_ROLES}
    if check.facts is not None:
        roles = {"lines": _LINES_OF_FACTS, "columns": _COLUMNS_OF_FACTS}
    return {
        "cells": preview.cells,
        "lines": lines,
        "columns": columns,
        "roles": {
            axis: [{"role": role, "text": text} for role, text in texts.items() if is_editable]
            for axis, texts in roles.items()
        },
        "canGrow": {axis: level < MOST_ZOOM for axis, level in check.zoom.items()},
        "problem": preview.problem_cell and [k + 1 for k in preview.problem_cell],
        "corrected": [[line + 1, column + 1] for line, column, _ in given.get("corrections", ())],
        "editable": is_editable,
        "hasBlock": is_editable and check.facts is None,
        "hasFacts": check.facts is not None,
    }


def _strip(
    number: int, verdict: AssignedRole | None, chosen: Mapping[Any, str], *, is_blank: bool = False
) -> dict[str, Any]:
    role, why, caption = role_of(verdict), "It is outside the table.", _CAPTIONS[role_of(verdict)]
    if verdict:
        lead = _SURENESS.get(verdict.sureness)
        why = "" if lead is None else f"{lead}{verdict.evidence}."
        caption += "?" if verdict.sureness == "possible" else ""
    return {
        "number": number,
        "role": role,
        "caption": "" if is_blank else caption,
        "why": why,
        "chosen": str(number) in chosen,
    }


def _leave_undecided_plain(
    strips: list[dict[str, Any]], verdicts: tuple[AssignedRole | None, ...]
) -> None:
    """A refusal can come before these are looked at, so they were not left out."""
    for strip, verdict in zip(strips, verdicts, strict=True):
        if verdict is None:
            strip |= {"role": "undecided", "caption": "", "why": ""}
