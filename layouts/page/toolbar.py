"""The first controls under View: the maps' axes, scaling and rotation."""

from typing import Any

from ca_core.algebra.biplot import Scaling
from ca_study.analysis import AnyAnalysis
from ca_study.findings.planes import plane
from ca_study.maps.map import Map
from ca_study.maps.moon import can_be_moon
from ca_study.maps.no_answers import no_answers
from ca_study.maps.orientation import ROTATION_STEP
from ca_study.names import Names
from ca_study.settings import Settings
from layouts.components import html
from layouts.components.controls import (
    button,
    change,
    entries,
    menu,
    number_field,
    reused,
    swapped_pair,
    switch,
)

_MOST_AXES_OFFERED = 10


def scaling_names(names: Names, rows: str, columns: str) -> dict[Scaling, str]:
    return {
        "principal": "Distances in each set (both principal)",
        "rows": f"Distances in {names.of_set(rows)} (row-isometric)",
        "columns": f"Distances in {names.of_set(columns)} (column-isometric)",
        "sqrt": "Projections, evenly spread (√σ)",
        "contribution": f"Which {names.of_variable(columns)} builds an axis (contribution)",
    }


def toolbar(analysis: AnyAnalysis) -> list[Any]:
    settings, maps = analysis.settings, [chart for chart in analysis.maps if chart.axis_titles]
    if any(chart.matrix for chart in maps):
        return [switch("Black and white", "black_and_white", settings.black_and_white)]
    fields: list[Any] = []
    if upright := [chart for chart in maps if not chart.areas]:
        if maps[0].is_focused:
            fields.append(button("End the focus", change(focus=None)))
        else:
            fields += _axis_menus(tuple(plane(settings, analysis.axes)), analysis.axes)
        if analysis.scalings:
            fields.append(_scaling_menu(analysis, upright[0]))
    if any(len(chart.axis_titles) == 2 and not chart.is_fixed for chart in maps):
        fields.append(_rotation_controls(settings, mirrored=bool(upright)))
    if any(no_answers(points) is not None for chart in maps for points in chart.sets):
        fields.append(switch("Hide the “no” answers", "hide_no_answers", settings.hide_no_answers))
    return fields


def _scaling_menu(analysis: AnyAnalysis, chart: Map) -> Any:
    names, (rows, columns) = analysis.names, (points.variable for points in chart.sets[:2])
    texts = scaling_names(names, rows, columns)
    current = None if chart.rim else analysis.scaling
    choices = entries("scaling", current, {x: texts[x] for x in analysis.scalings}, rim=None)
    if can_be_moon(chart):
        sets = {"rows": rows, "columns": columns}
        moons = {side: f"Moon plot, {names.of_set(x)} on the rim" for side, x in sets.items()}
        choices += entries("rim", analysis.settings.rim, moons)
    return menu("scaling", "Scaling", choices, "wide")


def _rotation_controls(settings: Settings, *, mirrored: bool) -> Any:
    """The angle applies before a flip, so after one flip it turns the map the other way."""
    left = -ROTATION_STEP if mirrored and settings.flip_x != settings.flip_y else ROTATION_STEP
    is_rotated = settings.angle or settings.on_right or (settings.rotation and not mirrored)
    return _rotation_buttons(settings.angle, left, is_rotated=bool(is_rotated))


@reused
def _rotation_buttons(now: float, left: float, *, is_rotated: bool) -> Any:
    turns = [
        button(text, change(angle=(now + step) % 360), aria_label=name, title=name)
        for text, name, step in (("↺", "Rotate left", left), ("↻", "Rotate right", -left))
    ]
    angle = number_field("Degrees", "angle", now or None)
    back = button(
        "Reset", change(angle=0, rotation=0, on_right=None), "link", title="Undo the rotation"
    )
    return html.Div([turns[0], angle, turns[1], back if is_rotated else None], className="rotation")


@reused
def _axis_menus(in_plane: tuple[int, ...], axes: int) -> list[Any]:
    shown = [axis + 1 for axis in in_plane]
    if len(shown) < 2:
        return []
    available = sorted({*range(1, min(axes, _MOST_AXES_OFFERED) + 1), *shown})
    menus = []
    for k, label in enumerate(("Across", "Up")):
        choices = [
            (f"Axis {x}", change(plane=swapped_pair(shown, k, x)), x == shown[k]) for x in available
        ]
        menus.append(menu(label, label, choices, "narrow"))
    return [
        *menus,
        button("⇄", change(plane=shown[::-1]), aria_label="Swap the axes", title="Swap the axes"),
    ]
