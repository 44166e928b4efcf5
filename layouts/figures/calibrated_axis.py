"""Draws the picked point's calibrated axis, in that point's colour."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ca_core.types import Array
from ca_study.findings.wording import number
from ca_study.maps.calibration import CalibratedAxis
from ca_study.maps.map import Map, Point
from ca_study.profiles.profile import profile_of, with_point
from ca_study.settings import Settings
from layouts.figures.series import all_series
from layouts.figures.style import MUTED, inert, tint
from layouts.figures.traces import Traces, line_trace, mark_trace
from layouts.figures.trait_styles import styles_of

# Of more points, only those on the card are projected: the lines would hide the map.
_ALL_PROJECTED = 12
_DIMMED = 0.4


def point_colours(chart: Map, points: Sequence[Point], settings: Settings) -> dict[str, str]:
    """By key, as these points are drawn."""
    pairs = [(x, np.array([p.position for p in points if p.among is x], int)) for x in chart.sets]
    return {
        key: settings.colours.get(key) or series.label_colour or series.colour
        for series in all_series(pairs, settings, styles_of(chart.sets, settings))
        for key in map(series.points.keys.__getitem__, series.members.tolist())
    }


def axis_traces(scale: CalibratedAxis, others: Array, colour: str) -> Traces:
    """`others` are the positions of the other set's points that are drawn."""
    yield line_trace([scale.ends], tint(colour, 0.75), 1.4, name="calibrated axis")
    tick = {"symbol": "line-ns", "size": 8, "line": {"width": 1.4, "color": colour}}
    angle = -float(np.degrees(np.arctan2(*scale.marker.xy[::-1])))
    yield mark_trace(scale.tick_xy, tick | {"angle": angle}, name="ticks")
    kept = _projected(scale, others)
    drops = np.stack([scale.others.xy[kept], scale.feet[kept]], axis=1)
    yield line_trace(drops, tint(MUTED, 0.6), 1, "dot", name="projections")
    suffix = scale.ruler.suffix
    hover = [
        f"<b>{inert(scale.others.display_labels[k])}</b>"
        f"<br>observed {number(scale.ruler.observed[k])}{suffix}"
        f"<br>read off {number(scale.read_off[k])}{suffix}"
        for k in kept
    ]
    foot = {"size": 4, "color": MUTED}
    yield mark_trace(scale.feet[kept], foot, hoverinfo="text", hovertext=hover, name="feet")


def _projected(scale: CalibratedAxis, others: Array) -> Array:
    if len(others) <= _ALL_PROJECTED:
        return others
    profile, keys = profile_of(scale.marker), scale.others.keys
    listed = {line.key for line in profile.lines} if profile else set()
    return np.array([k for k in others.tolist() if keys[k] in listed], int)


def axis_labels(scale: CalibratedAxis, colour: str) -> list[dict[str, Any]]:
    """The ticks' values below the axis, and its title above its high end."""
    x, y = (scale.marker.xy / np.linalg.norm(scale.marker.xy)).tolist()
    # In pixels, where y runs down.
    below = {"x": y, "y": x} if x >= 0 else {"x": -y, "y": -x}
    title = with_point(scale.ruler.title, scale.marker) + " (rough)" * scale.is_rough
    above = {way: -lean for way, lean in below.items()}
    return [
        {"text": title, "at": scale.ends[1].tolist(), "colour": colour, "lean": above},
        *(
            {"text": number(v, 4) + scale.ruler.suffix, "at": at, "colour": colour, "lean": below}
            for v, at in zip(scale.tick_values, scale.tick_xy.tolist(), strict=True)
        ),
    ]


def dim_own_set(traces: list[dict[str, Any]], scale: CalibratedAxis) -> None:
    """Nothing is read off the axis for the other points of the picked one's set."""
    own, picked = scale.marker.among, scale.marker.key
    if own.side == scale.others.side:
        return
    for trace in traces:
        meta = trace.get("meta", {})
        if meta.get("side") == own.side and (keys := meta.get("keys")):
            faded = np.minimum(np.broadcast_to(trace["marker"]["opacity"], len(keys)), _DIMMED)
            opacities = [
                1 if key == picked else x for key, x in zip(keys, faded.tolist(), strict=True)
            ]
            trace["marker"]["opacity"] = opacities
