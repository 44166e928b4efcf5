"""A table's rows and columns in the order of CA's first axis, and how well any order fits."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ca_core.algebra.ranking import SAME_SCORE, midranks
from ca_core.algebra.svd import NOISE
from ca_core.chance.tails import reciprocal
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
    """The direction is arbitrary, so it is the one that agrees better with the table's own."""
    require_shape(table, 2)
    require_cells(table)
    row_parts, column_parts = parts_of(table.counts)
    row_scores, eigenvalues = scores_by_part(table.counts, row_parts, column_parts)
    roots = np.sqrt(eigenvalues)[column_parts]
    column_scores = row_scores @ table.counts * reciprocal(roots * table.counts.sum(axis=0))
    orders = order_within(row_scores, row_parts), order_within(column_scores, column_parts)
    return Ordering(table, *orders, row_scores, column_scores, row_parts, column_parts, eigenvalues)


def scores_by_part(counts: Array, row_parts: Array, column_parts: Array) -> tuple[Array, Array]:
    """The rows' scores on the first axis of their own part, and the parts' eigenvalues."""
    row_scores, eigenvalues = np.zeros(len(row_parts)), np.zeros(row_parts.max() + 1)
    for part in np.flatnonzero(np.bincount(row_parts) > 1):
        rows, columns = row_parts == part, column_parts == part
        (value,), (scores,) = first_axes(counts[np.ix_(rows, columns)][None])
        if value > NOISE:
            places = np.arange(len(scores)) - (len(scores) - 1) / 2
            agreement = midranks(scores) @ places or scores[-1] - scores[0]
            eigenvalues[part], row_scores[rows] = value, scores if agreement >= 0 else -scores
    return row_scores, eigenvalues


def supplementary_places(ordering: Ordering, rows: Array) -> Array:
    """How many of the ordered rows come before each of these, by their scores.

    A row is placed in the part that holds most of it.
    """
    places, ends = [], ordering.part_sizes.cumsum()
    for row in rows:
        part = np.bincount(ordering.column_parts, row).argmax()
        own = ordering.column_parts == part
        mean = np.average(ordering.column_scores[own], weights=row[own])
        scores = ordering.row_scores[ordering.row_parts == part]
        later = np.sum(scores * np.sqrt(ordering.eigenvalues[part]) > mean + SAME_SCORE)
        places.append(ends[part] - later)
    return np.array(places, int)


def order_within(scores: Array, parts: Array) -> Array:
    """Part by part, by rising scores. Ties keep the table's order."""
    order = falling_order(-scores)
    return order[np.argsort(parts[order], kind="stable")]


class OrderFit(NamedTuple):
    """How closely an order of the rows gathers each column. The less `spread`, the better.

    `spread` is how many places a cell lies from its column's mean place, on average. Cells weigh
    by their share of their row, as in a battleship plot, or a few rich rows would decide it.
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
    shares = tables * reciprocal(tables.sum(axis=-1, keepdims=True))
    totals = shares.sum(axis=-2, keepdims=True)
    distances = np.abs(places[..., None] - places[..., None, :] @ shares * reciprocal(totals))
    return (distances * shares).sum(axis=(-2, -1)) / totals.sum(axis=(-2, -1))
