"""Around the maps: the controls below them, and the notes, the picked point and the reading."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from dash import html

from ca_core.algebra.biplot import Scaling
from ca_io.writer.result_table import Format, number_format
from ca_study.analysis import Analysis
from ca_study.crossing import is_recrossed, leave_out_offers
from ca_study.maps.calibration import CalibratedAxis, Triangle, calibrated_axis, triangle
from ca_study.maps.map import Map, Point
from ca_study.messages import Statement
from ca_study.names import Names
from ca_study.planes import ROWS, plane
from ca_study.settings import Settings, with_labels
from ca_study.storage.origin import FileNote
from ca_study.storage.repository import StoredStudy
from layouts.components.blocks import hint
from layouts.components.controls import button, change, entries, menu, offers
from layouts.panels import panel_of

_MOST_AXES_OFFERED = 10
_MOST_READ_OFF = 12
_ROTATION_STEP = 15


def scaling_names(names: Names, rows: str, columns: str) -> dict[Scaling, str]:
    return {
        "principal": "Distances in each set (both principal)",
        "rows": f"Distances in {names.of_set(rows)} (row-isometric)",
        "columns": f"Distances in {names.of_set(columns)} (column-isometric)",
        "sqrt": "Projections, evenly spread (√σ)",
        "contribution": f"Which {names.of_variable(columns)} builds an axis (contribution)",
    }


def toolbar(analysis: Analysis) -> list[Any]:
    settings, maps = analysis.settings, [chart for chart in analysis.maps if chart.axis_titles]
    fields: list[Any] = []
    if upright := [chart for chart in maps if not chart.areas]:
        fields += _axis_menus(analysis)
        if analysis.scalings:
            names = scaling_names(
                analysis.names, *(points.variable for points in upright[0].sets[:2])
            )
            texts = {scaling: names[scaling] for scaling in analysis.scalings}
            fields.append(
                menu("scaling", "Scaling", entries("scaling", analysis.scaling, texts), "wide")
            )
    if any(chart.areas for chart in maps):
        for text, way, step in (("↺", "left", _ROTATION_STEP), ("↻", "right", -_ROTATION_STEP)):
            turn = change(rotation=(settings.rotation + step) % 360)
            fields.append(button(f"{text} Rotate", turn, aria_label=f"Rotate {way}"))
    return fields


def _axis_menus(analysis: Analysis) -> list[Any]:
    shown = [axis + 1 for axis in plane(analysis.settings, analysis.axes)]
    if len(shown) < 2:
        return []
    available = sorted({*range(1, min(analysis.axes, _MOST_AXES_OFFERED) + 1), *shown})
    menus = []
    for k, label in enumerate(("Across", "Up")):
        choices = []
        for axis in available:
            other = shown[k] if axis == shown[1 - k] else shown[1 - k]
            pair = [axis, other] if k == 0 else [other, axis]
            choices.append((f"Axis {axis}", change(plane=pair), axis == shown[k]))
        menus.append(menu(label, label, choices, "narrow"))
    return [
        *menus,
        button("⇄", change(plane=shown[::-1]), aria_label="Swap the axes", title="Swap the axes"),
    ]


def notes(source: StoredStudy, settings: Settings, analysis: Analysis | None) -> list[Any]:
    study = replace(source.study, settings=settings)
    read = source.origin.notes or [FileNote(text=text) for text in study.file_notes]
    items = []
    for note in read:
        if note.crossing and is_recrossed(study.dataset, settings):
            continue
        actions = offers(leave_out_offers(list(note.leave_out), settings)) if analysis else []
        if note.undo:
            undo = {"load": {"parts": note.undo, "again": True}}
            actions.insert(0, button(note.undo_label, undo, "link"))
        items.append(html.Li([note.text, " ", *actions]))
    for remark in analysis.notes if analysis else ():
        items.append(html.Li([remark.text, " ", *offers(remark.offers)]))
    return [html.Ul(items, id="notes", className="notes")] if items else []


def reading(statements: Sequence[Statement]) -> list[Any]:
    parts = []
    for heading, text, table in statements:
        show = {"set": {"tab": "results", "grid": table}, "reveal": "details"}
        check = button("table", show, "link check", aria_label=f"See the table for: {heading}")
        parts.append(
            html.Div(
                [html.H3([heading, check] if table else heading), html.P(text)], className="part"
            )
        )
    return parts


def picked(analysis: Analysis) -> list[Any]:
    """What the picked points read on each map, and what can be done with them."""
    selected = analysis.settings.selected
    point = next((x for chart in analysis.maps for x in chart.find(selected[-1:])), None)
    if point is None:
        return []
    body: list[Any] = []
    for chart in analysis.maps:
        if not chart.axis_titles:
            continue
        if area := triangle(chart, selected):
            body += _triangle(area)
        elif chart.areas:
            others = chart.opposite(point.among.side)
            wanted = (
                "another point"
                if others is point.among
                else f"one of {analysis.names.of_set(others.variable)}"
            )
            body.append(hint(f"Now pick {wanted} to draw their triangle."))
        elif scale := calibrated_axis(chart, selected):
            body += _read_off(scale, analysis.names)
    if not body:
        body = _why_no_axis(analysis.maps[0], point)
    close = button("Clear", change(selected=[]), "link check")
    card = [html.H3([point.display_label, close]), *body, html.P(_point_actions(analysis, point))]
    return [html.Div(card, id="picked", className="part picked")]


def _table(head: Sequence[str], lines: Sequence[Sequence[str]]) -> Any:
    rows = [html.Tr([html.Th(name, scope="row"), *map(html.Td, cells)]) for name, *cells in lines]
    return html.Table(
        [html.Thead(html.Tr([html.Th(x, scope="col") for x in head])), html.Tbody(rows)]
    )


def _read_off(scale: CalibratedAxis, names: Names) -> list[Any]:
    order, half = np.argsort(-scale.read_off, kind="stable"), _MOST_READ_OFF // 2
    ends = order if len(order) <= _MOST_READ_OFF else [*order[:half], *order[-half:]]
    ruler, both = scale.ruler, np.column_stack([scale.read_off, scale.ruler.observed])[ends]
    shown = Format("number", max(number_format(both[np.isfinite(both)]).decimals - 1, 1))
    lines = [
        [scale.others.display_labels[k], *(shown.show(value) + ruler.suffix for value in pair)]
        for k, pair in zip(ends, both, strict=True)
    ]
    more = f" The {half} highest and lowest:" if len(ends) < len(order) else ""
    return [
        hint(f"{names.fill(ruler.meaning)}.{more}"),
        _table([scale.others.display_variable, "read off", "observed"], lines),
    ]


def _triangle(area: Triangle) -> list[Any]:
    turn = "counter-clockwise" if area.twice_area > 0 else "clockwise"
    text = f"From {area.start.display_label} to {area.end.display_label} the triangle runs {turn}."
    shown = number_format([value for _, *values in area.readings for value in values])
    lines = [[name, shown.show(read), shown.show(true)] for name, read, true in area.readings]
    return [hint(text), _table(["reading", "read off", "true"], lines)]


def _why_no_axis(chart: Map, point: Point) -> list[Any]:
    if point.among.supplementary:
        return [hint("A supplementary point has no calibrated axis.")]
    if not chart.scalable or point.among.side in chart.rulers:
        return [hint("This point has no direction to calibrate on this map.")]
    # The other set then keeps its distances, and this point's axis is the ruler laid over it.
    scaling = "columns" if point.among.side == ROWS else "rows"
    return [
        hint("Values cannot be read off this point's axis on this scaling."),
        button("Switch to a biplot scaling", change(scaling=scaling)),
    ]


def _point_actions(analysis: Analysis, point: Point) -> list[Any]:
    settings, variable = analysis.settings, point.among.variable
    if variable not in (*analysis.source.variables, *analysis.table.variables):
        return []
    left_out = with_labels(settings.left_out, variable, point.label)
    actions = [button("Leave out", change(left_out=left_out, selected=[]), "link")]
    if point.among.supplementary:
        rest = [x for x in settings.supplementary[variable] if x != point.label]
        actions.append(
            button(
                "Make active",
                change(supplementary=settings.supplementary | {variable: rest}),
                "link",
            )
        )
    elif panel_of(settings).supplementary:
        passive = with_labels(settings.supplementary, variable, point.label)
        actions.append(button("Make supplementary", change(supplementary=passive), "link"))
    return actions
