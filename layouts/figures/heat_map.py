"""A result table as a heat map."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ca_core.types import Array
from ca_io.writer.result_table import Format, ResultTable, number_format, plain
from layouts.figures.style import (
    DIVERGING,
    INK,
    SEQUENTIAL,
    Figure,
    axis,
    figure,
    inert,
    labelled_ticks,
)

MOST_SIDE = 80
# About how many digits fit across a full-width and a half-width figure.
_LETTERS_ACROSS = (140, 62)


def spread_evenly(size: int) -> Array:
    """All positions, or of too many an even sample, which keeps the shape of an ordering."""
    return np.unique(np.linspace(0, size - 1, min(size, MOST_SIDE)).round().astype(int))


def height_of(table: ResultTable) -> int:
    rows = min(len(table.index), MOST_SIDE)
    longest = min(max(map(len, table.columns)), 20)
    slanted = longest * min(len(table.columns), MOST_SIDE) > 60
    heading = 50 + 5 * longest * slanted
    return heading + rows * (30 if rows <= 16 else 18 if rows <= 40 else 13)


def heat_map(
    table: ResultTable,
    *,
    colours: Callable[[Any], Array] | None = None,
    limit: float | None = None,
    marked: Array | None = None,
    cut: tuple[int, int] | None = None,
    narrow: bool = False,
    margins: bool = False,
) -> Figure:
    """Cells show the table's values, and are coloured by them or by `colours`.

    `colours` is given the index of the cells that are drawn, which can be few of a large table.
    `marked` cells are boxed. `cut` outlines the quadrants before and after that row and column.
    With `margins`, the last row and column are in other units, and get no colour.
    """
    rows, columns = (spread_evenly(size) for size in table.data.shape)
    window = np.ix_(rows, columns)
    values = table.data[window]
    z = values if colours is None else colours(window)
    if margins:
        z = np.pad(z[:-1, :-1], (0, 1))
    limit = limit or float(np.nanmax(np.abs(z), initial=0)) or 1.0
    signed = bool((z < 0).any())
    shown = _brief(table.formats[0], values)
    text = [[shown.show(value) for value in line] for line in values.tolist()]
    widest = max(len(cell) for line in text for cell in line) + (marked is not None)
    if marked is not None:
        for i, j in np.argwhere(marked[window]):
            text[i][j] = f"<b>{text[i][j]}▲</b>"
    row_labels, column_labels = [table.index[i] for i in rows], [table.columns[j] for j in columns]
    trace: dict[str, Any] = {
        "type": "heatmap",
        "z": plain(np.round(z / limit, 4)),
        "zmin": -1 if signed else 0,
        "zmax": 1,
        "colorscale": DIVERGING if signed else SEQUENTIAL,
        "showscale": False,
        "xgap": 1,
        "ygap": 1,
        "hoverinfo": "text",
        "hovertext": [
            [
                f"{inert(row)}, {inert(column)}<br>{cell}"
                for column, cell in zip(column_labels, line, strict=True)
            ]
            for row, line in zip(row_labels, text, strict=True)
        ],
    }
    written = text
    if len(columns) * (widest + 1.5) > _LETTERS_ACROSS[narrow]:
        written = [["▲" * ("▲" in cell) for cell in line] for line in text]
    if any(map(any, written)):
        font = {"size": 11 if len(rows) <= 40 else 9, "color": INK}
        trace |= {"text": written, "texttemplate": "%{text}", "textfont": font}
    return figure(
        [trace],
        xaxis=axis(side="top", **labelled_ticks(column_labels, 20)),
        yaxis=axis(autorange="reversed", **labelled_ticks(row_labels, 22 if narrow else 34)),
        shapes=_quadrants(rows, columns, cut) if cut else [],
    )


def _brief(shown: Format, values: Array) -> Format:
    """A digit fewer than in the grids, since cells are small."""
    if shown.kind == "percent":
        return Format("percent", 0 if np.nanmax(np.abs(values), initial=0) >= 1 else 1)
    decimals = number_format(values).decimals
    largest = np.nanmax(np.abs(values), initial=0)
    return Format("number", 0 if largest >= 100 else decimals - (decimals > 2))


def _quadrants(rows: Array, columns: Array, cut: tuple[int, int]) -> list[dict[str, Any]]:
    ys = (-0.5, float((rows < cut[0]).sum()) - 0.5, len(rows) - 0.5)
    xs = (-0.5, float((columns < cut[1]).sum()) - 0.5, len(columns) - 0.5)
    line = {"color": INK, "width": 1.5}
    return [
        {"type": "rect", "x0": xs[j], "x1": xs[j + 1], "y0": ys[i], "y1": ys[i + 1], "line": line}
        for i in (0, 1)
        for j in (0, 1)
    ]
