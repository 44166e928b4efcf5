"""What is drawn on a map besides its points. Each function gives Plotly traces, maybe none."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ca_core.types import Array
from ca_io.errors import counted
from ca_study.findings.planes import COLUMNS
from ca_study.findings.wording import number
from ca_study.maps.calibration import Triangle
from ca_study.maps.map import Map, PointSet
from layouts.figures import dot_plot
from layouts.figures.series import Series, set_colour
from layouts.figures.style import ACCENT, INK, MUTED, RULE, inert, short, tint
from layouts.figures.traces import (
    REPELS_LABELS,
    Traces,
    arrowhead,
    legend_entry,
    line_trace,
    mark_trace,
)

# More outlines or projections than this would hide the points.
_MOST_OUTLINES, _MOST_PROJECTIONS = 150, 80
_MOST_LABELLED_TWICE = 24
_ANGLES = np.linspace(0, 2 * np.pi, 121)
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


def unit_circle(chart: Map, shown: list[Array]) -> Traces:
    if chart.unit_circle:
        yield line_trace([_CIRCLE], RULE)
        for points, kept in zip(chart.sets, shown, strict=True):
            if len(kept) <= _MOST_PROJECTIONS:
                spokes = [[(0, 0), tip] for tip in points.xy[kept]]
                yield line_trace(spokes, tint(set_colour(points), 0.3))


def rim(chart: Map) -> Traces:
    if chart.rim:
        yield line_trace([chart.rim * _CIRCLE], RULE, name="rim")


def _by_colour(series: Series, members: Array, own: Mapping[str, str]) -> dict[str, list[int]]:
    """Some members of a series, by the colour that each is drawn in."""
    by_colour = defaultdict(list)
    for k in members.tolist():
        by_colour[own.get(series.points.keys[k], series.colour)].append(k)
    return by_colour


def stems(chart: Map, series: Sequence[Series], own_colours: Mapping[str, str]) -> Traces:
    """The lines of a dot plot."""
    if not dot_plot.is_dot_plot(chart) or sum(len(x.members) for x in series) > _MOST_OUTLINES:
        return
    for one in series:
        for colour, own in _by_colour(one, one.members, own_colours).items():
            if lines := dot_plot.stems(one.points, own):
                yield line_trace(lines, tint(colour, 0.3), 2, name="stems", meta=REPELS_LABELS)


def trails(series: Sequence[Series], own_colours: Mapping[str, str]) -> Traces:
    """Each point's way through the waves, in its colour. A minor one is a hairline."""
    for one in series:
        points = one.points
        if (paths := points.trails) is None:
            continue
        is_minor = points.minor_trails.mask if points.minor_trails else np.zeros(len(paths), bool)
        members = one.members[np.argsort(is_minor[one.members], kind="stable")[:_MOST_OUTLINES]]
        for colour, kept in _by_colour(one, members, own_colours).items():
            if minor := [_present(paths[k]) for k in kept if is_minor[k]]:
                yield from _arrows(minor, colour, "minor waves", every_step=False, is_thin=True)
            if clear := [k for k in kept if not is_minor[k]]:
                yield from _trails_of(points, paths, clear, colour)


def _present(path: Array) -> Array:
    return path[np.isfinite(path[:, 0])]


def _trails_of(points: PointSet, trails: Array, kept: list[int], colour: str) -> Traces:
    """With an arrowhead, and a ring at each earlier wave."""
    present = np.isfinite(trails[kept, :, 0])
    yield from _arrows([_present(trails[k]) for k in kept], colour, "waves", every_step=False)
    steps = points.names.of_labels(*points.trail_steps)
    earlier = [
        (k, step) for k, has in zip(kept, present, strict=True) for step in np.flatnonzero(has)[:-1]
    ]
    if earlier:
        hover = [f"{inert(points.display_labels[k])}, {inert(steps[step])}" for k, step in earlier]
        ring = {"size": 5, "color": "#fff", "line": {"width": 1.2, "color": tint(colour, 0.8)}}
        xy = np.array([trails[place] for place in earlier])
        yield mark_trace(xy, ring, hoverinfo="text", hovertext=hover)


def _legend_entry(name: str, marker: dict[str, Any], meta: dict[str, Any]) -> dict[str, Any]:
    return mark_trace(np.empty((0, 2)), marker, name=name, showlegend=True, meta=meta)


def arrow_entries(chart: Map, shown: list[Array]) -> Traces:
    """The legend's word on what the arrows are."""
    moving = [
        x for x, kept in zip(chart.sets, shown, strict=True) if x.trails is not None and len(kept)
    ]
    if moving:
        first, *_, last = moving[0].names.of_labels(*moving[0].trail_steps)
        name = f"Moves from {short(first)} to {short(last)}"
        if minor := next((x.minor_trails for x in moving if x.minor_trails), None):
            name += f" (thin: {minor.meaning})"
        colour = set_colour(moving[0]) if len(moving) == 1 else MUTED
    elif chart.trajectories and len(shown[COLUMNS]):
        name, colour = "Categories in their order", set_colour(chart.sets[COLUMNS])
    else:
        return
    arrow = arrowhead(90, 11, colour)
    yield _legend_entry(name, arrow, {"colour": colour, "entry": {"namesWaves": bool(moving)}})


def hidden_entry(count: int, *, are_noes: bool) -> Traces:
    """In the legend, so that every export says it too."""
    if count:
        name = f"{counted(count, '“no” answer' if are_noes else 'point')} hidden"
        ring = {"symbol": "circle-open", "size": 9, "color": RULE, "line": {"width": 1}}
        yield _legend_entry(name, ring, {"entry": {"countsHidden": True}})


def supplementary_entry(series: Sequence[Series]) -> Traces:
    """Explains the open marks of questions that the legend leaves to their labels."""
    is_open = [x for x in series if x.points.supplementary]
    if len(is_open) == len(series):  # there are no filled marks to tell them from
        return
    filled = {x.points.heading for x in series if not x.points.supplementary} - {""}
    shares_a_heading = any(x.points.heading in filled and len(x.members) for x in is_open)
    if shares_a_heading or any("isNamedOnMap" in (x.entry or ()) for x in is_open):
        yield legend_entry("Supplementary", "circle-open", MUTED)


def coordinates(chart: Map, shown: list[Array]) -> Traces:
    """Beside loadings: each point's coordinates, tied to its loading."""
    for points, xy, kept in zip(chart.sets, chart.coordinates, shown, strict=False):
        colour, kept = set_colour(points), kept[:_MOST_OUTLINES]
        yield line_trace(np.stack([xy[kept], points.xy[kept]], axis=1), tint(colour, 0.5), 1, "dot")
        mark = {"symbol": ("circle-open", "triangle-up-open")[points.side], "color": colour}
        hover = [f"Coordinates of {inert(points.display_labels[k])}" for k in kept]
        yield mark_trace(xy[kept], mark | {"size": 8}, hoverinfo="text", hovertext=hover)
    if chart.coordinates:
        gain = "" if chart.coordinates_gain == 1 else f" × {number(chart.coordinates_gain)}"
        yield legend_entry(f"Coordinates{gain}", "circle-open", INK)


def coordinate_labels(chart: Map, shown: list[Array]) -> list[dict[str, Any]]:
    """In italics, on a map with room to name each point at its loading and its coordinates."""
    if sum(map(len, shown)) > _MOST_LABELLED_TWICE:
        return []
    return [
        {
            "text": short(points.display_labels[k]),
            "at": xy[k].tolist(),
            "colour": set_colour(points),
            "italic": True,
            "lean": {"x": 0, "y": 1},
        }
        for points, xy, kept in zip(chart.sets, chart.coordinates, shown, strict=False)
        for k in kept
    ]


def regions(
    chart: Map,
    pairs: list[tuple[PointSet, Array]],
    series: Sequence[Series],
    own_colours: Mapping[str, str],
) -> Traces:
    """Each in the colour of its point."""
    for points, kept in pairs:
        if points.outlines is None or points.hides_regions:
            continue
        weights = chart.importance(points)[kept]
        leading = kept[np.argsort(-weights, kind="stable")[:_MOST_OUTLINES]]
        leading = leading[np.isfinite(points.outlines[leading]).all(axis=(1, 2))]
        for one in (x for x in series if x.points is points):
            members = leading[np.isin(leading, one.members)]
            for colour, own in _by_colour(one, members, own_colours).items():
                yield _regions_of(points.outlines[own], colour, len(chart.axis_titles))


def _regions_of(outlines: Array, colour: str, axes: int) -> dict[str, Any]:
    if axes == 1:
        ends = np.stack([outlines.min(axis=1), outlines.max(axis=1)], axis=1)
        return line_trace(ends, tint(colour, 0.55), 2, name="regions", meta=REPELS_LABELS)
    fill: dict[str, Any] = {"fill": "toself", "fillcolor": tint(colour, 0.07)}
    return line_trace(outlines, tint(colour, 0.5), name="regions", **fill)


def scales(pairs: list[tuple[PointSet, Array]]) -> Traces:
    """A line through each ordered question's answers."""
    for points, kept in pairs:
        if points.joined and len(path := [k for k in points.joined if k in kept]) > 1:
            yield line_trace([points.xy[path]], tint(set_colour(points), 0.35), 1.6, name="order")


def trajectories(chart: Map, shown: list[Array]) -> Traces:
    if not chart.trajectories:
        return
    xy, visible = chart.sets[COLUMNS].xy, set(shown[COLUMNS].tolist())
    paths = [xy[[k for k in path if k in visible]] for path in chart.trajectories]
    yield from _arrows(paths, set_colour(chart.sets[COLUMNS]), "trajectories", every_step=True)


def _arrows(
    paths: list[Array], colour: str, name: str, *, every_step: bool, is_thin: bool = False
) -> Traces:
    """Lines with an arrowhead on each step, or on the longest alone.

    They are broad and pale, where a label's leader is a grey hairline, and labels keep off them.
    """
    paths = [path for path in paths if len(path) > 1]
    if is_thin:
        yield line_trace(paths, tint(colour, 0.45), 1, name=name)
    else:
        yield line_trace(paths, tint(colour, 0.4), 3, name=name, meta=REPELS_LABELS)
    if not paths:
        return
    steps = [np.stack([path[:-1], path[1:]], axis=1) for path in paths]
    if not every_step:
        steps = [x[[np.linalg.norm(x[:, 1] - x[:, 0], axis=1).argmax()]] for x in steps]
    starts, ends = np.vstack(steps).transpose(1, 0, 2)
    angles = np.degrees(np.arctan2(*(ends - starts).T)).tolist()
    arrow = arrowhead(angles, 7 if is_thin else 11, tint(colour, 0.75))
    yield mark_trace(0.3 * starts + 0.7 * ends, arrow)


def triangle(picked: Triangle | None) -> Traces:
    if not picked:
        return
    origin, start, end = np.zeros(2), picked.start.xy, picked.end.xy
    colour = ACCENT if picked.twice_area >= 0 else "#a23b7e"
    fill = {"fill": "toself", "fillcolor": tint(colour, 0.16), "name": "triangle"}
    yield line_trace([[origin, start, end, origin]], colour, 1.4, **fill)
    angle = float(np.degrees(np.arctan2(*(end - start))))
    yield mark_trace(np.array([0.42 * start + 0.58 * end]), arrowhead(angle, 13, colour))
    if picked.foot is not None:
        yield line_trace(
            [[end, picked.foot], [picked.foot, origin]], INK, 1, "dot", name="projection"
        )
        yield mark_trace(picked.foot[None], {"size": 5, "color": INK})


def centroids(chart: Map) -> Traces:
    if chart.centroids is None:
        return
    # At β = 1 they sit unseen on the origin, ready to move off it in a drag.
    off_centre = chart.beta != 1
    cross = {"symbol": "cross-thin", "size": 10, "opacity": int(off_centre)}
    yield mark_trace(
        chart.centroids,
        cross | {"line": {"width": 2, "color": [set_colour(points) for points in chart.sets[:2]]}},
        name="centre of each set",
        showlegend=off_centre,
        hoverinfo="text" if off_centre else "skip",
        hovertext=[
            f"Weighted centroid of {inert(points.display_variable)}" for points in chart.sets[:2]
        ],
        meta={"centroids": True},
    )
