"""The three kinds of Plotly trace that everything on a map but its points is made of."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np

from ca_core.types import Array
from layouts.figures.style import inert

Traces: TypeAlias = Iterator[dict[str, Any]]
REPELS_LABELS = {"repelsLabels": True}  # the `meta` of lines that labels keep off


def line_trace(
    paths: Any, colour: str, width: float = 1, dash: str = "solid", **more: Any
) -> dict[str, Any]:
    """Several separate lines as one trace."""
    x: list[float | None] = []
    y: list[float | None] = []
    for path in map(np.asarray, paths):
        x += [*path[:, 0].tolist(), None]
        y += [*path[:, 1].tolist(), None]
    line = {"color": colour, "width": width, "dash": dash}
    base = {"type": "scatter", "mode": "lines", "hoverinfo": "skip", "showlegend": False}
    return base | {"x": x[:-1], "y": y[:-1], "line": line} | more


def mark_trace(xy: Array, marker: dict[str, Any], **more: Any) -> dict[str, Any]:
    base = {"type": "scatter", "mode": "markers", "hoverinfo": "skip", "showlegend": False}
    return base | {"x": xy[:, 0].tolist(), "y": xy[:, 1].tolist(), "marker": marker} | more


def legend_entry(name: str, symbol: str, colour: str, **entry: Any) -> dict[str, Any]:
    """A trace without points, from which the page and the exports draw an entry."""
    return {
        "type": "scatter",
        "mode": "markers",
        "x": [],
        "y": [],
        "name": inert(name),
        "showlegend": True,
        "visible": "legendonly" if entry.get("isHidden") else True,
        "marker": {
            "symbol": symbol,
            "color": colour,
            "size": 9,
            "line": {"width": int("open" in symbol)},
        },
        "meta": {"colour": colour, "entry": entry},
    }


def arrowhead(angle: Any, size: float, colour: str) -> dict[str, Any]:
    """A marker. The angle, or each of several, is in degrees clockwise from straight up."""
    return {"symbol": "arrow", "angle": angle, "size": size, "color": colour}
