"""A table in order, as the data from which the browser draws its matrix and its battleships.

assets/modules/plot/matrix-layout.mjs describes that data, and lays it out for any size.
"""

from collections.abc import Sequence
from math import ceil
from typing import Any, NamedTuple

import numpy as np

from ca_core.types import Array
from ca_study.maps.map import Map
from ca_study.maps.ordered_matrix import OrderedMatrix
from ca_study.names import Names
from ca_study.settings import Settings
from layouts.figures.style import FULL_SHADE_FROM, Figure

BOTH = "both"  # what `order_view` shows while it is unset
_MOST_BATTLESHIPS, _MOST_BESIDE_THE_MATRIX = 100, 30
_MOST_MARKS = 8_000  # twice that, with the intervals, still fits a scene
_ROW_HEIGHTS, _AROUND_THE_ROWS, _USUAL_HEIGHT, _TALLEST = (11, 24), 150, 520, 900  # pixels


class Way(NamedTuple):
    title: str
    labels: Sequence[str]
    keys: Sequence[str]
    parts: Sequence[int] = ()


def row_shares(counts: Array) -> Array:
    totals = counts.sum(axis=1, keepdims=True)
    return counts / np.where(totals > 0, totals, 1)


def views_of(columns: int, is_presence: bool) -> list[str]:
    """The ways to draw such a table, the usual one first."""
    if is_presence:
        return ["presence"]
    views = [BOTH] * (columns <= _MOST_BESIDE_THE_MATRIX) + ["counts"]
    return [*views, *["battleship"] * (columns <= _MOST_BATTLESHIPS), "presence"]


def why_no_battleship(is_presence: bool) -> str:
    if is_presence:
        return "Presences have no battleship plot: its bars would only say how full each row is."
    return (
        f"A battleship plot is drawn for up to {_MOST_BATTLESHIPS} columns. "
        "Leave out the rare ones, or choose another view."
    )


def view_of(matrix: OrderedMatrix, settings: Settings) -> str:
    views = views_of(len(matrix.columns), matrix.is_presence)
    return settings.order_view if settings.order_view and settings.order_view in views else views[0]


def heading_of(variable: str, names: Names) -> str:
    """Nothing where the file gave no name, and none could be guessed."""
    heading = names.of_kind(variable)
    return "" if names.is_unnamed(variable) and heading == variable else heading


def natural_height(rows: int) -> int:
    """Where the page sets none."""
    least, most = (_AROUND_THE_ROWS + rows * height for height in _ROW_HEIGHTS)
    return min(max(least, min(most, _USUAL_HEIGHT)), _TALLEST)


def seriation_figure(chart: Map, matrix: OrderedMatrix, names: Names, settings: Settings) -> Figure:
    rows, columns = (
        Way(heading_of(points.variable, names), points.display_labels, points.keys, parts)
        for points, parts in zip(chart.sets, (matrix.row_breaks, matrix.column_breaks), strict=True)
    )
    view = view_of(matrix, settings)
    figure = matrix_figure(chart.key, chart.title, matrix.cells, (rows, columns), view, settings)
    meta = figure["layout"]["meta"]
    meta["subtitle"] = chart.subtitle or chart.guide
    meta["matrix"] |= {
        "intervals": [] if matrix.intervals is None else _ranks(matrix.intervals),
        "loose": np.flatnonzero(matrix.is_loose).tolist(),
        "moved": [] if matrix.is_moved is None else np.flatnonzero(matrix.is_moved).tolist(),
        "facts": [{"name": names.of_variable(x.name), "texts": x.texts} for x in matrix.facts],
        "isMovable": True,
    }
    return figure


def _ranks(intervals: Array) -> list[list[int] | None]:
    return [pair.astype(int).tolist() if np.isfinite(pair).all() else None for pair in intervals]


def matrix_figure(
    key: str, title: str, cells: Array, ways: tuple[Way, Way], view: str, settings: Settings
) -> Figure:
    block = _block_size(cells, keeps_columns=view in (BOTH, "battleship"))
    shares = _averaged(1.0 * (cells > 0) if view == "presence" else row_shares(cells), block)
    i, j = np.nonzero(shares > 0)
    present = shares[i, j]
    numbers = [f"{x:,.10g}" for x in cells[i, j].tolist()] if block == (1, 1) else [""] * len(i)
    rounded = [float(f"{x:.4g}") for x in present.tolist()]
    matrix: dict[str, Any] = {
        "rows": ways[0]._asdict(),
        "columns": ways[1]._asdict(),
        "block": block,
        "cells": list(zip(i.tolist(), j.tolist(), rounded, numbers, strict=True)),
        "marks": {"presence": "dots", "battleship": None}.get(view, "shades"),
        "hasBattleship": view in (BOTH, "battleship"),
        "fullShade": float(f"{np.quantile(present, FULL_SHADE_FROM):.2g}"),
        **{name: [] for name in ("intervals", "loose", "moved", "facts")},
        "isMovable": False,
    }
    meta = {"map": key, "title": title, "matrix": matrix, "selected": list(settings.selected)}
    return {"data": [], "layout": {"meta": meta | {"blackAndWhite": settings.black_and_white}}}


def _block_size(cells: Array, *, keeps_columns: bool) -> tuple[int, int]:
    """How many neighbouring rows and columns to average, so that the marks are not too many."""
    if np.count_nonzero(cells) <= _MOST_MARKS:
        return 1, 1
    (rows, columns), down, across = cells.shape, 1, 1
    while ceil(rows / down) * ceil(columns / across) > _MOST_MARKS:
        if keeps_columns or rows / down >= columns / across:
            down += 1
        else:
            across += 1
    return down, across


def _averaged(values: Array, block: tuple[int, int]) -> Array:
    for way, size in enumerate(block):
        starts = np.arange(0, values.shape[way], size)
        sizes = np.expand_dims(np.diff(starts, append=values.shape[way]), 1 - way)
        values = np.add.reduceat(values, starts, axis=way) / sizes
    return values
