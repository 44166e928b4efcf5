"""One small panel a group, side by side in one figure, so that it zooms and exports like any map.

Each group's points are shifted into its panel. The shifts mean nothing, and are for drawing only.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ca_core.algebra.outlines import spread_ellipse
from ca_core.types import Array
from ca_study.findings.wording import number
from ca_study.maps.map import Map, PointSet
from layouts.figures.style import INK, MUTED, RULE, shortened, tint
from layouts.figures.traces import Traces, legend_entry, line_trace

# As shares of a panel's longer side
_PADDING, _ROOM_FOR_LABELS, _GAP, _HEADING, _TICK = 0.05, 0.15, 0.05, 0.17, 0.025
_WIDTH_TO_HEIGHT = 1.3  # of the whole, between a journal's column and a screen
_MARGIN = 0.085  # of the whole width
_LONGEST_HEADING = 24
_ABOVE, _BELOW = {"x": 0, "y": -1}, {"x": 0, "y": 1}
_BEFORE, _AFTER = {"x": -1, "y": 0}, {"x": 1, "y": 0}


class Panels(NamedTuple):
    """`origins` has a line a panel, and `low` and `high` are a panel's corners from its origin."""

    origins: Array
    low: Array
    high: Array
    headings: tuple[str, ...]
    everyone: Array | None  # the whole cloud's ellipse
    trait: str

    @property
    def side(self) -> float:
        return float((self.high - self.low).max())

    @property
    def margin(self) -> float:
        """Room for two lines of text."""
        return _MARGIN * (self.side + float(self.origins[:, 0].max()))

    @property
    def extent(self) -> Array:
        before, above = np.array([[0.4, 1.2], [0, 0.5]]) * self.margin
        return np.vstack([self.origins + self.low - before, self.origins + self.high + above])


def in_panels(chart: Map) -> tuple[Map, Panels | None]:
    """A group that is wholly hidden has no panel. A map without panels stays as it is."""
    if not (chart.groups and chart.groups.has_panels):
        return chart, None
    name, first = chart.groups.trait, chart.sets[0]
    trait, is_shown = first.traits[name], np.ones(len(first.xy), bool)
    if first.hidden is not None and not first.hidden.all():
        is_shown = ~first.hidden
    levels = np.flatnonzero(np.bincount(trait.values[is_shown]))
    everyone = None
    if chart.groups.ellipses == "concentration" and first.is_cloud:
        everyone = spread_ellipse(first.xy, first.weights)
    drawn = [x.extent() for x in chart.sets] + ([] if everyone is None else [everyone])
    low, high = np.nanmin(np.vstack(drawn), axis=0), np.nanmax(np.vstack(drawn), axis=0)
    side = float((high - low).max())
    padding = side * (_PADDING if first.is_cloud else _ROOM_FOR_LABELS)
    low, high = low - padding, high + padding
    origins = _origins(len(levels), high - low + side * np.array([_GAP, _GAP + _HEADING]))
    labels = first.names.of_labels(name, trait.levels or ())
    headings = tuple(shortened(labels[k], _LONGEST_HEADING) for k in levels)
    shifts = np.zeros((len(labels), 2))
    shifts[levels] = origins

    def shifted(points: PointSet) -> PointSet:
        own = points.traits[name].values
        is_gone = ~np.isin(own, levels)
        hidden = is_gone if points.hidden is None else points.hidden | is_gone
        return replace(points.moved(lambda xy: xy + shifts[own, None]), hidden=hidden)

    # An arrow would start in the first panel alone.
    chart = replace(chart, sets=tuple(map(shifted, chart.sets)), arrows=())
    return chart, Panels(origins, low, high, headings, everyone, name)


def _origins(count: int, step: Array) -> Array:
    """In reading order, in the grid that lets the panels be largest. The lowest row is at 0."""

    def size(columns: int) -> float:
        return float(
            max(columns * step[0] / _WIDTH_TO_HEIGHT, math.ceil(count / columns) * step[1])
        )

    rows, columns = np.divmod(np.arange(count), min(range(1, count + 1), key=size))
    return np.column_stack([columns, rows.max() - rows]) * step


def panel_traces(panels: Panels | None) -> Traces:
    if not panels:
        return
    (left, bottom), (right, top), origins = panels.low, panels.high, panels.origins[:, None]
    across, up = origins + np.array([[[[left, 0], [right, 0]]], [[[0, bottom], [0, top]]]])
    yield line_trace([*across, *up], tint(RULE, 0.5), name="panel axes")
    corners = [[left, bottom], [right, bottom], [right, top], [left, top], [left, bottom]]
    yield line_trace(origins + corners, RULE, name="panels")
    inwards = _TICK * panels.side
    ticks = [[(x, bottom), (x, bottom + inwards)] for x in _ticks(panels, 0)]
    ticks += [[(left, y), (left + inwards, y)] for y in _ticks(panels, 1)]
    yield line_trace((origins[:, None] + ticks).reshape(-1, 2, 2), RULE, name="panel ticks")
    if panels.everyone is not None:
        yield line_trace(origins + panels.everyone, tint(MUTED, 0.8), 1, "dot", name="everyone")


def panel_entries(panels: Panels | None) -> Traces:
    if panels and panels.everyone is not None:
        yield legend_entry("Dotted: everyone's", "circle-open", RULE)


def without_headed_levels(traces: Traces, panels: Panels | None, trait: str | None) -> Traces:
    """Where the colours say what the headings do, only the page lists them, to be clicked."""
    for trace in traces:
        entry = trace.get("meta", {}).get("entry") or {}
        if panels and trait == panels.trait and entry.keys() & {"sets", "isHeading"}:
            yield trace | {"meta": trace["meta"] | {"entry": entry | {"isForPage": True}}}
        else:
            yield trace


def panel_labels(panels: Panels | None, titles: Sequence[str]) -> Iterator[dict[str, Any]]:
    """The headings, the numbers along the outer edges, and the axes' titles beneath."""
    if not panels:
        return
    (left, bottom), (right, top), origins = panels.low, panels.high, panels.origins
    for text, (x, y) in zip(panels.headings, origins, strict=True):
        heading = {"emphasised": True, "span": float(right - left)}
        yield _label(text, (x + (left + right) / 2, y + top), _ABOVE, INK) | heading
    for value in _ticks(panels, 0):
        for x in origins[origins[:, 1] == 0, 0]:
            yield _label(number(value), (x + value, bottom), _BELOW)
    for value in _ticks(panels, 1):
        for y in np.unique(origins[:, 1]):
            yield _label(number(value), (left, y + value), _BEFORE)
    middle, beneath = (left + right + origins[:, 0].max()) / 2, bottom - panels.margin
    yield _label(f"Across: {titles[0]}", (middle, beneath), _BEFORE)
    yield _label(f"Up: {titles[1]}", (middle, beneath), _AFTER)


def _label(
    text: str, at: tuple[float, float], lean: dict[str, int], colour: str = MUTED
) -> dict[str, Any]:
    return {"text": text, "at": [*map(float, at)], "lean": lean, "colour": colour, "isFixed": True}


def _ticks(panels: Panels, axis: int) -> list[float]:
    """A few round values. Side by side, their numbers need more room."""
    rough = panels.side / (3.5, 5)[axis]
    decade = 10 ** math.floor(math.log10(rough))
    step = next(decade * k for k in (1, 2, 5, 10) if decade * k >= rough)
    first, last = math.ceil(panels.low[axis] / step), math.floor(panels.high[axis] / step)
    return [k * step for k in range(first, last + 1)]
