"""The one figure builder behind every map. The browser places the labels and sets the view."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from ca_core.errors import name_some
from ca_core.types import Array
from ca_study.findings.wording import named, number
from ca_study.maps.calibration import calibrated_axis, triangle
from ca_study.maps.map import Map, PointSet
from ca_study.settings import Settings
from layouts.figures import overlays
from layouts.figures.style import (
    CLUSTER_COLOURS,
    MUTED,
    SIDE_COLOURS,
    Figure,
    axis,
    figure,
    inert,
    short,
    tint,
)

# SVG stays smooth up to about this many points; the rest remain in the tables.
MOST_POINTS = 5_000
_SYMBOLS, _SIZES = ("circle", "triangle-up"), (9, 11)


def shown_points(chart: Map, settings: Settings, most: int = MOST_POINTS) -> list[Array]:
    """For each set, the positions that pass the filters; of too many, a selection."""
    scores = []
    for points in chart.sets:
        score = chart.importance(points)
        if (contributions := chart.plane_contributions(points)) is not None:
            score[contributions < settings.min_contribution] = -1
        if points.cos2 is not None:
            score[points.cos2 < settings.min_cos2] = -1
        scores.append(score)
    for point in chart.find(settings.selected):
        scores[chart.sets.index(point.among)][point.position] = np.inf
    every = np.concatenate(scores)
    ranked = np.argsort(-every, kind="stable")[: np.count_nonzero(every >= 0)]
    if len(ranked) > most:
        # The leading points alone lie far out, and would leave a false hole in the middle.
        leading = most // 3
        ranked = ranked[
            np.r_[:leading, np.linspace(leading, len(ranked) - 1, most - leading).astype(int)]
        ]
    kept = np.zeros(len(every), dtype=bool)
    kept[ranked] = True
    parts = np.split(kept, np.cumsum([len(score) for score in scores])[:-1])
    return [np.flatnonzero(part) for part in parts]


def bounds(*clouds: Array) -> list[float]:
    """Left, right, bottom and top, with the origin always in sight."""
    xy = np.vstack([np.zeros((1, 2)), *(cloud.reshape(-1, 2) for cloud in clouds)])
    (left, bottom), (right, top) = np.nanmin(xy, axis=0), np.nanmax(xy, axis=0)
    return [float(x) for x in (left, right, bottom, top)]


def biplot(chart: Map, settings: Settings, frame: str = "", path: str | None = None) -> Figure:
    """`frame` changes when the view should start afresh; `path` names the keyframes for β."""
    shown = shown_points(chart, settings)
    pairs = list(zip(chart.sets, shown, strict=True))
    clouds = [points.xy[kept] for points, kept in pairs]
    clouds += [points.outlines[kept] for points, kept in pairs if points.outlines is not None]
    if chart.unit_circle:
        clouds.append(np.array([[-1.0, -1.0], [1.0, 1.0]]))
    scale = calibrated_axis(chart, settings.selected)
    if scale:
        others = shown[chart.sets.index(scale.others)]
        clouds.append(scale.feet[others])
    data = [
        *overlays.unit_circle(chart),
        *overlays.regions(pairs),
        *overlays.trajectories(chart, shown),
        *(overlays.calibration(scale, others) if scale else ()),
        *overlays.triangle(triangle(chart, settings.selected)),
        *_point_traces(chart, settings, pairs),
        *overlays.centroids(chart),
    ]
    one_axis = len(chart.axis_titles) == 1
    free = {"fixedrange": False, "automargin": False, "showgrid": False, "ticks": "outside"}
    free |= {"ticklen": 3, "tickcolor": MUTED, "showline": True, "mirror": True}
    free |= {"linecolor": "#d5dbe1", "nticks": 8, "exponentformat": "e"}
    hidden = {"showticklabels": False, "ticks": ""} if one_axis else {}
    return figure(
        data,
        xaxis=axis(chart.axis_titles[0], **free),
        yaxis=axis("" if one_axis else chart.axis_titles[1], scaleanchor="x", **free | hidden),
        margin={"l": 58, "r": 12, "t": 30, "b": 44, "autoexpand": False},
        showlegend=len(chart.sets) > 1,
        dragmode="pan",
        meta={
            "map": chart.key,
            "frame": f"{frame} {chart.key}",
            "path": path if chart.beta is not None else None,
            "beta": chart.beta,
            "bounds": bounds(*clouds),
            "oneAxis": one_axis,
            "pairs": chart.areas is not None,
            "selected": list(settings.selected),
            "moved": settings.moved_labels.get(chart.key, {}),
            "ticks": overlays.tick_labels(scale) if scale else [],
        },
    )


def _point_traces(
    chart: Map, settings: Settings, pairs: list[tuple[PointSet, Array]]
) -> Iterator[dict[str, Any]]:
    clustered = any(points.clusters is not None for points in chart.sets)
    crowded = sum(len(kept) for _, kept in pairs) > 300
    neighbours = _coinciding(pairs)
    for points, kept in pairs:
        name = short(named(points.variable).removeprefix("the "), 30) + (
            " (supplementary)" if points.supplementary else ""
        )
        name += f" (drawn × {points.gain:g})" * (points.gain != 1)
        groups = [(name, MUTED if clustered else SIDE_COLOURS[points.side], kept)]
        if points.clusters is not None:
            groups = [
                (f"cluster {k}", CLUSTER_COLOURS[k - 1], kept[points.clusters[kept] == k])
                for k in np.unique(points.clusters)
            ]
        priorities = chart.importance(points)
        for name, colour, members in groups:
            yield {
                "type": "scatter",
                "mode": "markers",
                "name": name,
                "x": points.xy[members, 0].tolist(),
                "y": points.xy[members, 1].tolist(),
                "marker": _marker(points, members, colour, settings, crowded),
                "hoverinfo": "text",
                "hovertext": _hovers(chart, points, members, neighbours),
                "meta": {
                    "keys": [points.keys[k] for k in members],
                    "labels": [points.labels[k] for k in members],
                    "priorities": priorities[members].round(7).tolist(),
                    "colour": colour,
                    "side": points.side,
                    "italic": points.supplementary,
                },
            }


def _marker(
    points: PointSet, members: Array, colour: str, settings: Settings, crowded: bool
) -> dict[str, Any]:
    size: Any = _SIZES[points.side] - 4 * crowded
    if settings.size_by_mass and points.masses is not None:
        areas = points.masses[members] / points.masses.max()
        size = np.maximum(2.6 * size * np.sqrt(areas), 4).round(1).tolist()
    opacity: Any = 1  # a translucent fill is much cheaper to paint than a translucent mark
    if settings.fade and points.cos2 is not None:
        opacity = (0.15 + 0.8 * points.cos2[members].clip(0, 1)).round(2).tolist()
    outline = {"width": 1.5, "color": colour}
    return {
        "symbol": _SYMBOLS[points.side] + ("-open" if points.supplementary else ""),
        "color": tint(colour, 0.65) if crowded else colour,
        "size": size,
        "opacity": opacity,
        "line": outline
        if points.supplementary
        else {"width": 0 if crowded else 0.8, "color": "#fff"},
    }


def _coinciding(pairs: list[tuple[PointSet, Array]]) -> dict[str, list[str]]:
    """For each point that others hide, or are hidden by, the labels of all that are there."""
    reach = max(float(np.abs(points.xy).max(initial=0)) for points, _ in pairs) or 1.0
    places = defaultdict(list)
    for points, kept in pairs:
        for k, place in zip(kept, np.rint(1e3 * points.xy[kept] / reach).tolist(), strict=True):
            places[tuple(place)].append((points.keys[k], points.labels[k]))
    shared = (here for here in places.values() if len(here) > 1)
    return {key: labels for here in shared if (labels := [x for _, x in here]) for key, _ in here}


def _hovers(
    chart: Map, points: PointSet, members: Array, neighbours: dict[str, list[str]]
) -> list[str]:
    axes, variable = len(chart.axis_titles), inert(points.variable)
    lines = [
        [f"<b>{inert(points.labels[k])}</b> ({variable})" for k in members.tolist()],
        [f"at {', '.join(map(number, xy))}" for xy in points.xy[members, :axes].tolist()],
    ]
    if points.masses is not None:
        lines.append([f"mass {mass:.2%}" for mass in points.masses[members].tolist()])
    if points.contributions is not None:
        builds = (
            "builds {:.1%} of the axis" if axes == 1 else "builds {:.1%} and {:.1%} of the axes"
        )
        lines.append([builds.format(*pair) for pair in points.contributions[members].tolist()])
    if points.cos2 is not None:
        lines.append([f"{x:.0%} of it is shown (cos²)" for x in points.cos2[members].tolist()])
    spots = (neighbours.get(points.keys[k]) for k in members.tolist())
    lines.append([f"at this spot: {inert(name_some(here))}" if here else "" for here in spots])
    return ["<br>".join(filter(None, parts)) for parts in zip(*lines, strict=True)]
