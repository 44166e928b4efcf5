"""An ordered table as one picture, and as the battleship curves of a seriation."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ca_core.types import Array
from ca_io.writer.result_table import ResultTable
from layouts.figures.chart_style import LINE, axis, figure
from layouts.figures.heat_map import (
    DARK_SEQUENTIAL,
    MOST_ACROSS,
    cell_names,
    shaded_cells,
    table_figure,
)
from layouts.figures.style import GRID, INK, RULE, SIDE_COLOURS, Figure, inert, short

MOST_BLOCKS = (100, 300)  # down and across
_PALEST = 0.2
_FULL_SHADE_FROM = 0.98  # quantile, so that one huge cell cannot leave all the others pale
_OVERVIEW_TICKS = (14, 10)
# A battleship figure's lengths, in pixels
_ROOM_ACROSS, _LEAST_BAND, _GAP, _LONGEST_BAR_DOWN, _THINNEST_BAR = 440, LINE, 3, 90, 1.0
_MOST_BANDS_ACROSS = 30
_LEAST_LONGEST_BAR = 36
_KEY_SHARES = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0)


def row_shares(counts: Array) -> Array:
    totals = counts.sum(axis=1, keepdims=True)
    return counts / np.where(totals > 0, totals, 1)


def visible_shades(shares: Array) -> Array:
    """From 0 to 1 by the square root. Only a zero is white, where there are any."""
    if not len(present := shares[shares > 0]):
        return shares
    if len(present) == shares.size:
        return shares / present.max()
    shades = np.sqrt(np.minimum(shares / np.quantile(present, _FULL_SHADE_FROM), 1))
    return np.where(shares > 0, _PALEST + (1 - _PALEST) * shades, 0)


def overview(shades: Array, rows: Sequence[str], columns: Sequence[str]) -> Figure:
    """The whole table at once. Of too many lines, neighbours are averaged in blocks."""
    names = []
    for way, (labels, most) in enumerate(zip((rows, columns), MOST_BLOCKS, strict=True)):
        edges = np.linspace(0, len(labels), min(len(labels), most) + 1).round().astype(int)
        sizes = np.expand_dims(np.diff(edges), 1 - way)
        shades = np.add.reduceat(shades, edges[:-1], axis=way) / sizes
        names.append(_block_names(labels, edges))
    limit = np.quantile(np.abs(shades[shades != 0]), _FULL_SHADE_FROM) if shades.any() else 1.0
    trace = shaded_cells(np.clip(shades / limit, -1, 1).round(2), DARK_SEQUENTIAL)
    trace |= {"y": names[0], "x": names[1], "hovertemplate": "%{y}<br>%{x}<extra></extra>"}
    box: dict[str, Any] = {"type": "category", "showgrid": False, "showline": True, "mirror": True}
    box |= {"linecolor": RULE, "ticks": "outside", "ticklen": 3, "tickcolor": RULE}
    down, across = (
        _some_ticks(labels, len(blocks), most)
        for labels, blocks, most in zip((rows, columns), names, _OVERVIEW_TICKS, strict=True)
    )
    return figure(
        [trace],
        xaxis=axis(side="top", tickangle=-90, **box, **across),
        yaxis=axis(autorange="reversed", **box, **down),
    )


def _block_names(labels: Sequence[str], edges: Array) -> list[str]:
    """Each starts with its place, which also keeps two of one name apart."""
    return [
        inert(
            f"{start + 1:,}. {labels[start]}"
            if end == start + 1
            else f"{start + 1:,}–{end:,}. {labels[start]} to {labels[end - 1]}"
        )
        for start, end in zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True)
    ]


def _some_ticks(labels: Sequence[str], blocks: int, most: int) -> dict[str, Any]:
    places = np.linspace(0, blocks - 1, min(blocks, most)).round().astype(int).tolist()
    text = [short(labels[round(k * len(labels) / blocks)], 18) for k in places]
    return {"tickvals": places, "ticktext": text}


def battleship(table: ResultTable, shares: Array) -> Figure:
    """Each cell as a centred bar as long as its share, all on one scale.

    Each column has a band as wide as its longest bar. Many bands go down the page, not across.
    """
    rows, columns = shares.shape
    longest = shares.max(axis=0)
    is_turned = columns > _MOST_BANDS_ACROSS and rows <= MOST_ACROSS
    scale = _LONGEST_BAR_DOWN / longest.max() if is_turned else _scale_across(longest)
    edges = np.r_[0, np.cumsum(np.maximum(scale * longest + _GAP, _LEAST_BAND))]
    middles = (edges[:-1] + edges[1:]) / 2
    i, j = np.nonzero(shares)
    halves = np.maximum(scale * shares[i, j], _THINNEST_BAR) / 2
    bars = _rectangles(middles[j], halves, i)
    key = max(x for x in _KEY_SHARES if x <= max(longest.max(), _KEY_SHARES[0]))
    key_middle, key_line = scale * key / 2 + _GAP, rows + 0.5
    key_bar = _rectangles(*(np.array([x]) for x in (key_middle, scale * key / 2, key_line)))
    hover = cell_names(table.index, table.columns) + np.vectorize("{:.1%}".format, "O")(shares)
    along, by_row = ("y", "x") if is_turned else ("x", "y")
    filled = {"type": "scatter", "mode": "none", "fill": "toself", "hoverinfo": "skip"}
    traces: list[dict[str, Any]] = [
        {
            "type": "heatmap",
            "z": np.zeros(shares.shape[:: -1 if is_turned else 1], int).tolist(),
            along: edges.tolist(),
            "opacity": 0,
            "showscale": False,
            "hoverinfo": "text",
            "hovertext": (hover.T if is_turned else hover).tolist(),
        },
        filled | {along: bars[0], by_row: bars[1], "fillcolor": SIDE_COLOURS[0]},
        filled | {along: key_bar[0], by_row: key_bar[1], "fillcolor": INK},
    ]
    words = {"text": f"{100 * key:g}%", "showarrow": False, by_row: key_line}
    words |= {
        along: scale * key + 2 * _GAP,
        **({"yanchor": "top"} if is_turned else {"xanchor": "left"}),
    }
    down, across = (table.columns, table.index) if is_turned else (table.index, table.columns)
    # Plotly drops a label whose band is narrower than its letters, so the bands keep their size.
    band = LINE * (rows + 2) / rows if is_turned else edges[-1] / columns
    narrowest = LINE if is_turned else np.diff(edges).min()
    drawn = table_figure(traces, down, across, band, level_in=narrowest, annotations=[words])
    ends = {along: [0, float(edges[-1])], by_row: [-0.5, rows + 1.5]}
    layout = drawn["layout"]
    layout[f"{along}axis"] |= {"tickvals": middles.tolist(), "showgrid": True, "gridcolor": GRID}
    layout["xaxis"]["range"] = ends["x"]
    layout["yaxis"] |= {"range": ends["y"][::-1], "autorange": False}
    layout["height"] += round(edges[-1] - (LINE + 1) * columns) if is_turned else 2 * LINE
    if "xaxis2" in layout and not is_turned:
        layout["xaxis2"]["tickvals"] = layout["xaxis"]["tickvals"]
    return drawn


def _scale_across(longest: Array) -> float:
    """Pixels to a share of 1, such that the bands about fill the figure's width."""
    scales = _ROOM_ACROSS / longest.sum() * np.linspace(1, 0.2, 33)
    widths = np.maximum(np.outer(scales, longest) + _GAP, _LEAST_BAND).sum(axis=1)
    fitting = scales[np.argmin(np.abs(widths - _ROOM_ACROSS))]
    return float(max(fitting, _LEAST_LONGEST_BAR / longest.max()))


def _rectangles(middles: Array, halves: Array, lines: Array) -> tuple[list[Any], list[Any]]:
    """Their corners along the bars and across them, with a gap after each."""
    along = middles[:, None] + halves[:, None] * [-1, 1, 1, -1, np.nan]
    across = lines[:, None] + 0.42 * np.array([-1, -1, 1, 1, np.nan])
    return along.round(2).ravel().tolist(), across.round(2).ravel().tolist()
