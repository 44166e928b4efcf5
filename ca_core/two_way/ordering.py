"""A table's rows and columns in the order of CA's first axis, and how well any order fits."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ca_core.algebra.svd import NOISE
from ca_core.data.checks import require_cells, require_shape
from ca_core.data.table import Table
from ca_core.two_way.first_axis import first_axes, parts_of
from ca_core.two_way.seriation import falling_order
from ca_core.types import Array, Frozen


@dataclass(frozen=True, eq=False)
class Ordering(Frozen):
    """Only the two orders are sorted. Every other array follows the table.

    Parts of the table that share nothing are numbered from 0, the largest first, and each is
    ordered on an axis of its own.

    Attributes
    ----------
    table : Table
    row_order, column_order : array
        Positions in the table, from first to last.
    row_scores, column_scores : array
        Standard coordinates, which rise along the order that they give.
    row_parts, column_parts : array
    eigenvalues : array
        Of each part's axis. 0 where its rows are all alike, and so have no order.
    intervals : array, optional
        Each row's lowest and highest rank, counted from 1 through all the parts.
    """

    table: Table
    row_order: Array
    column_order: Array
    row_scores: Array
    column_scores: Array
    row_parts: Array
    column_parts: Array
    eigenvalues: Array
    intervals: Array | None = None

    @property
    def ranks(self) -> Array:
        return self.row_order.argsort() + 1

    @property
    def part_sizes(self) -> Array:
        return np.bincount(self.row_parts)

    @property
    def axis_order(self) -> Array:
        """The rows' order by their scores, which `row_order` is until rows are moved."""
        return order_within(self.row_scores, self.row_parts)

    def reversed(self, parts: Collection[int] | None = None) -> "Ordering":
        """With these parts, or each of them, read from its other end. Moves are undone."""
        turned = np.arange(len(self.eigenvalues)) if parts is None else np.array([*parts], int)
        rows, columns = np.isin(self.row_parts, turned), np.isin(self.column_parts, turned)
        intervals = self.intervals
        if intervals is not None:
            ends = (2 * self.part_sizes.cumsum() - self.part_sizes + 1)[self.row_parts]
            intervals = np.where(rows[:, None], ends[:, None] - intervals[:, ::-1], intervals)
        row_scores = np.where(rows, -self.row_scores, self.row_scores)
        column_scores = np.where(columns, -self.column_scores, self.column_scores)
        return replace(
            self,
            row_order=order_within(row_scores, self.row_parts),
            column_order=order_within(column_scores, self.column_parts),
            row_scores=row_scores,
            column_scores=column_scores,
            intervals=intervals,
        )

    def with_row_order(self, order: Array) -> "Ordering":
        """The columns stay, and so do the intervals, which are about the axis."""
        return replace(self, row_order=np.asarray(order))


def order_table(table: Table) -> Ordering:
    """The direction is arbitrary, so the end that comes earlier in the table is put first."""
    require_shape(table, 2)
    require_cells(table)
    row_parts, column_parts = parts_of(table.counts)
    row_scores, column_scores = np.zeros(len(row_parts)), np.zeros(len(column_parts))
    eigenvalues = np.zeros(row_parts.max() + 1)
    for part in range(len(eigenvalues)):
        rows, columns = row_parts == part, column_parts == part
        cells = table.counts[np.ix_(rows, columns)]
        (value,), (scores,) = first_axes(cells[None])
        if value > NOISE:
            scores = scores if scores.argmin() < scores.argmax() else -scores
            eigenvalues[part], row_scores[rows] = value, scores
            column_scores[columns] = scores @ cells / cells.sum(axis=0) / np.sqrt(value)
    orders = order_within(row_scores, row_parts), order_within(column_scores, column_parts)
    return Ordering(table, *orders, row_scores, column_scores, row_parts, column_parts, eigenvalues)


def order_within(scores: Array, parts: Array) -> Array:
    """Part by part, by rising scores. Ties keep the table's order."""
    order = falling_order(-scores)
    return order[np.argsort(parts[order], kind="stable")]


class OrderFit(NamedTuple):
    """How closely an order of the rows gathers each column. The less `spread`, the better.

    `spread` is how many places a counted thing lies from its column's mean place, on average.
    `gaps` counts the empty cells between a column's first and last `filled` ones.
    """

    spread: float
    gaps: int
    filled: int


def order_fit(counts: Array, row_order: Array) -> OrderFit:
    """For any order of the rows, given as their positions from first to last."""
    ordered = counts[row_order]
    present = ordered[:, ordered.any(axis=0)] > 0
    runs = len(present) - present[::-1].argmax(axis=0) - present.argmax(axis=0)
    spread = spreads(ordered, np.arange(len(ordered), dtype=float))
    return OrderFit(float(spread), int(runs.sum() - present.sum()), int(present.sum()))


def spreads(tables: Array, places: Array) -> Array:
    """`OrderFit.spread` for a table or a stack of them, given each row's place."""
    totals = tables.sum(axis=-2, keepdims=True)
    middles = places[..., None, :] @ tables / np.where(totals > 0, totals, 1)
    distances = np.abs(places[..., None] - middles)
    return (distances * tables).sum(axis=(-2, -1)) / totals.sum(axis=(-2, -1))
