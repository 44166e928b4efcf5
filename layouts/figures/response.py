"""The small chart of a species' response."""

from typing import Any

import numpy as np

from ca_core.types import Array
from ca_io.writer.result_table import plain
from ca_study.findings.wording import number
from ca_study.profiles.response import Response
from layouts.figures.style import INK, RULE, Figure, axis, figure, inert, labelled_ticks, tint

MOST_DOTS = 600
_HEIGHT, _A_GROUP, _AXIS_HEIGHT = 150, 24, 46
_SWARM = 0.5  # of a group's line, over which its dots are spread


def response_chart(response: Response, colour: str) -> Figure:
    """Groups run down the chart, where their names have room."""
    top = float(response.abundances.max()) or 1.0
    amounts = axis(range=[-0.07 * top, 1.07 * top], zeroline=False, nticks=5)
    if response.are_presences:
        amounts |= {"tickvals": [0, 1], "ticktext": ["absent", "present"]}
    else:
        amounts["title"]["text"] = response.unit
    margin = {"l": 4, "r": 10, "t": 4, "b": 4}
    if groups := response.groups:
        lines = axis(range=[len(groups) - 0.5, -0.5], **labelled_ticks(groups, 16))
        height = _AXIS_HEIGHT + _A_GROUP * len(groups)
        data = [_dots(response, colour, response.abundances, _swarm(response)), _means(response)]
        return figure(data, xaxis=amounts, yaxis=lines, height=height, margin=margin)
    data = [_dots(response, colour, response.x, response.abundances)]
    if curve := response.curve:
        heights = plain(curve.heights)
        line = {"color": INK, "width": 1.8}
        data.append(
            {"x": curve.at, "y": heights, "mode": "lines", "line": line, "hoverinfo": "skip"}
        )
    along = axis(showgrid=False, zeroline=False, nticks=6, ticks="outside", tickcolor=RULE)
    along["title"]["text"] = inert(response.along.name)
    shapes = _optimum(response, colour)
    return figure(data, xaxis=along, yaxis=amounts, shapes=shapes, height=_HEIGHT, margin=margin)


def _dots(response: Response, colour: str, x: Array, y: Array) -> dict[str, Any]:
    order = np.argsort(response.x, kind="stable")
    kept = order[np.linspace(0, len(x) - 1, min(len(x), MOST_DOTS)).round().astype(int)]
    return {
        "x": x[kept],
        "y": y[kept],
        "text": [f"{inert(response.sites[k])}: {number(response.abundances[k])}" for k in kept],
        "mode": "markers",
        "marker": {"color": tint(colour, 0.55), "size": 7 if len(kept) < 100 else 4},
        "hoverinfo": "text",
    }


def _swarm(response: Response) -> Array:
    """Each site's place down the chart. Equal values in one group fan out, to be counted."""
    pairs = np.column_stack([response.x, response.abundances])
    _, kinds, sizes = np.unique(pairs, axis=0, return_inverse=True, return_counts=True)
    ranks = np.argsort(np.argsort(kinds, kind="stable")) - (np.cumsum(sizes) - sizes)[kinds]
    return response.x + (ranks - (sizes[kinds] - 1) / 2) * _SWARM / np.maximum(sizes[kinds] - 1, 3)


def _means(response: Response) -> dict[str, Any]:
    return {
        "x": response.means,
        "y": list(range(len(response.groups))),
        "text": [f"mean {number(x)}" for x in response.means],
        "mode": "markers",
        "marker": {"symbol": "line-ns", "size": 15, "line": {"color": INK, "width": 2}},
        "hoverinfo": "text",
    }


def _optimum(response: Response, colour: str) -> list[dict[str, Any]]:
    """A dashed line, in a band of one tolerance that stops where the sites do."""
    if not response.optimum:
        return []
    mean, tolerance = response.optimum
    low, high = np.clip([mean - tolerance, mean + tolerance], response.x.min(), response.x.max())
    tall = {"yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    band = {"type": "rect", "fillcolor": tint(colour, 0.1), "line": {"width": 0}}
    line = {"type": "line", "line": {"color": colour, "width": 1.5, "dash": "dash"}}
    return [tall | band | {"x0": low, "x1": high}, tall | line | {"x0": mean, "x1": mean}]
