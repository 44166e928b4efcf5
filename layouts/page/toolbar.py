"""The controls below the maps: their axes, scaling and rotation."""

from typing import Any

from ca_core.algebra.biplot import Scaling
from ca_study.analysis import Analysis
from ca_study.names import Names
from ca_study.planes import plane
from layouts.components.controls import button, change, entries, menu

_MOST_AXES_OFFERED = 10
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
