"""A heat map that is too large to read cell by cell, as one picture."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ca_core.types import Array
from layouts.figures.chart_style import axis, figure
from layouts.figures.heat_map import DARK_SEQUENTIAL, shaded_cells
from layouts.figures.style import FULL_SHADE_FROM, RULE, Figure, inert, short

MOST_BLOCKS = (100, 300)  # down and across
_OVERVIEW_TICKS = (14, 10)


def overview(shades: Array, rows: Sequence[str], columns: Sequence[str]) -> Figure:
    """The whole table at once. Of too many lines, neighbours are averaged in blocks."""
    names = []
    for way, (labels, most) in enumerate(zip((rows, columns), MOST_BLOCKS, strict=True)):
        edges = np.linspace(0, len(labels), min(len(labels), most) + 1).round().astype(int)
        sizes = np.expand_dims(np.diff(edges), 1 - way)
        shades = np.add.reduceat(shades, edges[:-1], axis=way) / sizes
        names.append(_block_names(labels, edges))
    limit = np.quantile(np.abs(shades[shades != 0]), FULL_SHADE_FROM) if shades.any() else 1.0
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
