"""The figures of the table in order: shaded, as presences, or as battleship curves."""

from typing import Any

import numpy as np

from ca_core.data.sparse import require_dense
from ca_core.two_way.seriation import seriation
from ca_io.writer.result_table import ResultTable
from ca_study.analysis import AnyTableAnalysis
from layouts.components.blocks import heat_plot, hint, plot
from layouts.figures.heat_map import MOST_ACROSS, MOST_DOWN, is_whole
from layouts.figures.seriation import MOST_BLOCKS, battleship, overview, row_shares, visible_shades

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
_OVERVIEW_HEIGHT = 460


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
        molehills = np.pad(
            analysis.scheduler.cached_fit(seriation, analysis.table).molehills, (0, 1)
        )
        caption = table.caption + " ▲ marks them." * is_whole(table)
        return _shaded(table, np.sqrt(table.data), caption, has_margins=True, marked=molehills)
    if view in ("covariance", "density"):
        return _shaded(table, table.data, table.caption, has_margins=True, margins=True)
    found = table.data - analysis.fit.prepared.constant
    rows = analysis.names.of_variable(analysis.table.variables[0])
    if view == "presence":
        caption = f"{table.caption} A dark cell is a presence, whatever the amount."
        return _shaded(table, (found > 0) * 1.0, caption, numbers=False, zeros=False)
    if view == "battleship":
        return [_battleship(table, row_shares(found), rows)]
    has_zeros = not found.all()
    caption = f"{table.caption} The darker a cell, the larger its share of its {rows}"
    caption += "; only an absence is white." if has_zeros else "."
    return _shaded(table, visible_shades(row_shares(found)), caption, zeros=not has_zeros)


def _shaded(
    table: ResultTable, shades: Any, caption: str, *, has_margins: bool = False, **options: Any
) -> list[Any]:
    """A table that needs scrolling is first shown at a glance, and a larger one only so."""
    figures = []
    if max(table.data.shape) > MOST_ACROSS:
        cells = slice(-1 if has_margins else None)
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


def _battleship(table: ResultTable, shares: Any, rows: str) -> Any:
    if not is_whole(table):
        return hint(
            f"Battleship curves are drawn for tables of up to {MOST_ACROSS} × {MOST_DOWN}. "
            "Leave out rare rows or columns, or choose another view."
        )
    caption = (
        f"Each bar is a cell's share of its {rows}, on the scale of the black bar. Where the order "
        "is one of time, each type should swell once and then dwindle. The axis does not say which "
        "end is the earlier."
    )
    return plot(
        "ordered", battleship(table, shares), f"{table.title}, as battleship curves", caption
    )
