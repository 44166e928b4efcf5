"""A result table as a heat map."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ca_core.types import Array
from ca_io.writer.result_table import Format, ResultTable, number_format, plain
from layouts.figures.chart_style import LETTER, LINE, TEXT_SIZE, axis, figure, width_of
from layouts.figures.style import (
    DIVERGING,
    INK,
    SEQUENTIAL,
    Figure,
    all_inert,
    labelled_ticks,
)

# How many labels fit across a figure, and how many go down one that is still worth scrolling.
MOST_ACROSS, MOST_DOWN = 80, 400
# For cells with no text to keep legible
DARK_SEQUENTIAL = [[0, "#ffffff"], [0.5, "#4f9bd6"], [1, "#0a3d6b"]]
_MOST_LETTERS_ACROSS = 130  # for values to be written in their cells
_TURNED_FROM = 25  # columns
_LONGEST_DOWN, _LONGEST_ACROSS = 32, 20  # letters in a label
_PANEL_WIDTH = 560  # pixels

Colours = Callable[[Any], Array]


def is_whole(table: ResultTable) -> bool:
    return min(table.data.shape) <= MOST_ACROSS and max(table.data.shape) <= MOST_DOWN


def is_turned(table: ResultTable) -> bool:
    """A wide table's columns go down the page, where there is room for all their labels."""
    rows, columns = table.data.shape
    return is_whole(table) and columns >= _TURNED_FROM and columns > rows


def how_drawn(table: ResultTable) -> str:
    """For the end of a caption."""
    if not is_whole(table):
        return f" Of more than {MOST_ACROSS} rows or columns, an even sample is drawn."
    return " The table is turned, so that every label fits." if is_turned(table) else ""


def drawn_lines(table: ResultTable) -> list[Array]:
    """All rows and columns, or of too many an even sample, which keeps the shape of an ordering."""
    most = MOST_DOWN if is_whole(table) else MOST_ACROSS
    return [np.linspace(0, n - 1, min(n, most)).round().astype(int) for n in table.data.shape]


def heat_map(
    table: ResultTable,
    *,
    colours: Colours | None = None,
    limit: float | None = None,
    marked: Array | None = None,
    cut: tuple[int, int] | None = None,
    margins: bool = False,
) -> Figure:
    """Cells show the table's values, and are coloured by them or by `colours`.

    `colours` is given the index of the cells that are drawn, which can be few of a large table.
    `marked` cells are boxed. `cut` outlines the quadrants before and after that row and column.
    With `margins`, the last row and column are in other units, and get no colour.
    """
    rows, columns = drawn_lines(table)
    window = np.ix_(rows, columns)
    values = table.data[window]
    z = values if colours is None else colours(window)
    if margins:
        z = np.pad(z[:-1, :-1], (0, 1))
    limit = limit or float(np.nanmax(np.abs(z), initial=0)) or 1.0
    text = _texts(table.formats[0], values)
    widest = max(map(len, set(text.flat))) + (marked is not None)
    is_marked = np.zeros(z.shape, bool) if marked is None else marked[window]
    text[is_marked] = "<b>" + text[is_marked] + "▲</b>"
    labels = [[table.index[i] for i in rows], [table.columns[j] for j in columns]]
    hover = cell_names(*labels) + text
    if z.shape[not is_turned(table)] * (widest + 1) > _MOST_LETTERS_ACROSS:
        widest = 1
        text = np.where(is_marked, "▲", "")
    if is_turned(table):
        z, text, hover, labels = z.T, text.T, hover.T, labels[::-1]
        rows, columns, cut = columns, rows, cut and (cut[1], cut[0])
    is_written = bool((text != "").any())
    trace = shaded_cells(z / limit, SEQUENTIAL if is_written else DARK_SEQUENTIAL)
    trace |= {"xgap": 1, "ygap": 1, "hoverinfo": "text", "hovertext": hover.tolist()}
    if is_written:
        font = {"size": TEXT_SIZE, "color": INK}
        trace |= {"text": text.tolist(), "texttemplate": "%{text}", "textfont": font}
    shapes = _quadrants(rows, columns, cut) if cut else []
    band = max(LINE, LETTER * (widest + 1.1))
    return table_figure([trace], labels[0], labels[1], band, shapes=shapes)


def shaded_cells(z: Array, sequential: list[list[Any]]) -> dict[str, Any]:
    """`z` runs from 0, or from −1, to 1."""
    signed = bool((z < 0).any())
    return {
        "type": "heatmap",
        "z": plain(np.round(z, 4)),
        "zmin": -1 if signed else 0,
        "zmax": 1,
        "colorscale": DIVERGING if signed else sequential,
        "showscale": False,
    }


def cell_names(rows: Sequence[Any], columns: Sequence[Any]) -> Array:
    """The first line of each cell's hover text."""
    down, across = (np.array(all_inert(list(map(str, x))), object) for x in (rows, columns))
    return (down + ", ")[:, None] + (across + "<br>")


def table_figure(
    traces: list[dict[str, Any]],
    down: Sequence[Any],
    across: Sequence[Any],
    band: float,
    **layout: Any,
) -> Figure:
    """With a label for each line, and the `height` and least width in which none overlaps.

    `band` is the least width of a column.
    A long table has its headings at the foot as well.
    """
    beside, heading = width_of(down, _LONGEST_DOWN) + 25, width_of(across, _LONGEST_ACROSS)
    if beside + len(across) * (heading + 4) <= _PANEL_WIDTH:
        band = max(band, heading + 4)
    are_level = heading + 4 <= band
    ticks = labelled_ticks(across, _LONGEST_ACROSS)
    top = axis(side="top", tickangle=0 if are_level else -90, **ticks)
    left = axis(autorange="reversed", **labelled_ticks(down, _LONGEST_DOWN))
    headings = (LINE if are_level else heading + 8) * (1 + (len(down) > MOST_ACROSS))
    height = 28 + headings + len(down) * (28 if len(down) <= 16 else LINE + 1)
    layout = {"least_width": beside + band * len(across), "height": round(height)} | layout
    if len(down) > MOST_ACROSS:
        layout["xaxis2"] = top | {"side": "bottom", "overlaying": "x", "matches": "x"}
        traces = [*traces, {"type": "scatter", "x": [None], "y": [None], "xaxis": "x2"}]
    return figure(traces, xaxis=top, yaxis=left, **layout)


def _texts(shown: Format, values: Array) -> Array:
    """A digit fewer than in the grids, since cells are small."""
    largest = np.nanmax(np.abs(values), initial=0)
    if shown.kind == "percent":
        brief = Format("percent", 0 if largest >= 1 else 1)
    else:
        decimals = number_format(values).decimals
        brief = Format("number", 0 if largest >= 100 else decimals - (decimals > 2))
    distinct, places = np.unique(values, return_inverse=True)
    return np.array([brief.show(value) for value in distinct.tolist()], object)[places]


def _quadrants(rows: Array, columns: Array, cut: tuple[int, int]) -> list[dict[str, Any]]:
    ys = (-0.5, float((rows < cut[0]).sum()) - 0.5, len(rows) - 0.5)
    xs = (-0.5, float((columns < cut[1]).sum()) - 0.5, len(columns) - 0.5)
    line = {"color": INK, "width": 1.5}
    return [
        {"type": "rect", "x0": xs[j], "x1": xs[j + 1], "y0": ys[i], "y1": ys[i + 1], "line": line}
        for i in (0, 1)
        for j in (0, 1)
    ]
