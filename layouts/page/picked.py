"""The card of the picked point."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ca_io.writer.result_table import Format, number_format
from ca_study.analysis import AnyAnalysis
from ca_study.findings.planes import ROWS
from ca_study.maps.calibration import CalibratedAxis, Triangle, calibrated_axis, triangle
from ca_study.maps.map import Map, Point
from ca_study.names import Names
from ca_study.settings import with_labels
from layouts.components import html
from layouts.components.blocks import hint
from layouts.components.controls import button, change
from layouts.panels import panel_of
from layouts.panels.characteristic import of_picked

_MOST_READ_OFF = 12


def picked(analysis: AnyAnalysis) -> list[Any]:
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
            body += _triangle(area, analysis.names)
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
    if describe := panel_of(analysis.settings).point:
        body += describe(analysis, point)
    elif not body:
        body = _why_no_axis(analysis.maps[0], point)
    close = button("Clear", change(selected=[]), "link check")
    card = [
        html.H3([point.display_label, close]),
        *of_picked(analysis),
        *body,
        html.P(_point_actions(analysis, point)),
    ]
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
    head = [scale.others.display_variable, "read off", "observed"]
    if ruler.beside:
        head.append(ruler.beside[0])
        lines = [[*line, f"{ruler.beside[1][k]:.1f}%"] for k, line in zip(ends, lines, strict=True)]
    more = f" The {half} highest and lowest:" if len(ends) < len(order) else ""
    return [
        hint(f"{names.fill(ruler.meaning + ruler.about_beside)}.{more}"),
        _table(head, lines),
    ]


def _triangle(area: Triangle, names: Names) -> list[Any]:
    turn = "counter-clockwise" if area.twice_area > 0 else "clockwise"
    text = f"From {area.start.display_label} to {area.end.display_label} the triangle runs {turn}."
    shown = number_format([value for _, *values in area.readings for value in values])
    lines = [[name, shown.show(read), shown.show(true)] for name, read, true in area.readings]
    return [
        hint(text),
        _table(["reading", "read off", "true"], lines),
        hint(names.fill(area.in_the_table)),
    ]


def _why_no_axis(chart: Map, point: Point) -> list[Any]:
    if point.among.supplementary:
        return [hint("A supplementary point has no calibrated axis.")]
    if chart.rim or any(points.trails is not None for points in chart.sets):
        return []
    if not chart.scalable or point.among.side in chart.rulers:
        return [hint("This point has no direction to calibrate on this map.")]
    # The other set then keeps its distances, and this point's axis is the ruler laid over it.
    scaling = "columns" if point.among.side == ROWS else "rows"
    return [
        hint("Values cannot be read off this point's axis on this scaling."),
        button("Switch to a biplot scaling", change(scaling=scaling)),
    ]


def _point_actions(analysis: AnyAnalysis, point: Point) -> list[Any]:
    settings, variable = analysis.settings, point.among.variable
    actions, key = [], point.key
    if len(analysis.maps[0].axis_titles) == 2 and not analysis.maps[0].is_fixed:
        to_right = change(on_right=key, angle=0, flip_x=False)
        actions.append(button("Rotate it to the right", to_right, "link"))
    if analysis.method.uses("focus", settings) and analysis.axes > 2 and settings.focus != key:
        actions.append(button("Focus on it", change(focus=key, on_right=None, angle=0), "link"))
    if variable not in analysis.fit.prepared.table_variables:
        return actions
    left_out = with_labels(settings.left_out, variable, point.label)
    actions.append(button("Leave out", change(left_out=left_out, selected=[]), "link"))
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
