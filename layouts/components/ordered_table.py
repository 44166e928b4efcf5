"""The figures of the table in order: shaded, as presences, or as battleship curves."""

from typing import Any

import numpy as np

from ca_core.data.sparse import require_dense
from ca_core.two_way.seriation import seriation
from ca_io.writer.result_table import ResultTable
from ca_study.analysis import AnyAnalysis, AnyTableAnalysis
from layouts.components.blocks import heat_plot, hint, matrix_plot, plot
from layouts.components.controls import change, menu
from layouts.figures.heat_map import MOST_ACROSS, is_whole
from layouts.figures.overview import MOST_BLOCKS, overview
from layouts.figures.seriation import (
    BOTH,
    Way,
    heading_of,
    matrix_figure,
    natural_height,
    view_of,
    views_of,
    why_no_battleship,
)

_COUNTS = "counts_along_axis"
# By the value of `order_view`: its button, and the table that it draws.
_VIEWS = {
    "totals": ("By totals", "by_totals"),
    "counts": ("Counts along an axis", _COUNTS),
    "presence": ("Presence", _COUNTS),
    "battleship": ("Battleship", _COUNTS),
    "covariance": ("Covariances", "covariance_along_axis"),
    "density": ("Densities", "density_along_axis"),
}
_SHOWN = {
    BOTH: "Matrix and battleships",
    "counts": "Matrix",
    "battleship": "Battleships",
    "presence": "Presences",
}
_OVERVIEW_HEIGHT = 460


def matrix_chooser(analysis: AnyAnalysis) -> list[Any]:
    """Under a seriation: its matrix, its battleships, or both."""
    matrix = next((chart.matrix for chart in analysis.maps), None)
    if matrix is None or matrix.is_presence:
        return []
    views, current = views_of(len(matrix.columns), False), view_of(matrix, analysis.settings)
    choices = [
        (_SHOWN[view], change(order_view=None if view == views[0] else view), view == current)
        for view in views
    ]
    return [menu("order view", "Show", choices)]


def offered_views(analysis: AnyTableAnalysis) -> dict[str, str]:
    offered = {key: text for key, (text, name) in _VIEWS.items() if name in analysis.tables}
    if (
        "presence" in offered
        and require_dense(analysis.table).counts.min() > analysis.fit.prepared.constant
    ):
        del offered["presence"]  # everything is everywhere
    return offered


def ordered_figures(analysis: AnyTableAnalysis, view: str) -> list[Any]:
    table = analysis.tables[_VIEWS[view][1]]
    if view == "totals":
        given = analysis.fit.prepared.given_part(analysis.table)
        molehills = np.pad(analysis.scheduler.cached_fit(seriation, given).molehills, (0, 1))
        caption = table.caption + " ▲ marks them." * is_whole(table)
        return _shaded(table, np.sqrt(table.data), caption, marked=molehills)
    if view in ("covariance", "density"):
        return _shaded(table, table.data, table.caption, margins=True)
    return [_along_axis(analysis, table, view)]


def _along_axis(analysis: AnyTableAnalysis, table: ResultTable, view: str) -> Any:
    cells = table.data - analysis.fit.prepared.given_constant
    rows, columns = (heading_of(x, analysis.names) for x in analysis.table.variables)
    ways = Way(rows, table.index, table.points), Way(columns, table.columns, table.column_points)
    title, caption = table.title, table.caption
    is_presence = bool(np.isin(cells, (0, 1)).all())
    if view not in views_of(cells.shape[1], is_presence):
        if view == "battleship":
            return hint(why_no_battleship(is_presence))
        view = "presence"
    if view == "battleship":
        title = f"{title}, as battleship curves"
        caption = (
            "Where the order is one of time, each type should swell once and then dwindle. "
            "The axis does not say which end is the earlier."
        )
    figure = matrix_figure("ordered", title, cells, ways, view, analysis.settings)
    return matrix_plot("ordered", figure, caption=caption, height=natural_height(len(cells)))


def _shaded(table: ResultTable, shades: Any, caption: str, **options: Any) -> list[Any]:
    """A table that needs scrolling is first shown at a glance, and a larger one only so."""
    figures = []
    if max(table.data.shape) > MOST_ACROSS:
        cells = slice(-1)  # without the margins
        drawn = overview(shades[cells, cells], table.index[cells], table.columns[cells])
        words = "Only some lines are named. Point at any for its name."
        if np.greater(shades[cells, cells].shape, MOST_BLOCKS).any():
            words = f"Neighbouring lines are averaged in blocks. {words}"
        if not is_whole(table):
            words = f"{table.caption} {words}"
        title = f"{table.title}, at a glance"
        figures.append(plot("ordered-overview", drawn, title, words, _OVERVIEW_HEIGHT))
    if is_whole(table):
        figures.append(heat_plot("ordered", table, caption, colours=shades.__getitem__, **options))
    return figures
