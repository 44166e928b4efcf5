"""The table itself, put in an order that shows its structure."""

from dataclasses import dataclass

import numpy as np

from ca_core.algebra.svd import NOISE
from ca_core.data.checks import require_cells, require_shape
from ca_core.data.sparse import require_dense
from ca_core.data.subset import whole_of
from ca_core.data.table import Table
from ca_core.types import Array, Frozen, Labels


@dataclass(frozen=True, eq=False)
class Seriation(Frozen):
    """A table in Collins' order: rows and columns by falling totals.

    Without association the counts would fall along every row and column. `molehills` marks the
    cells that exceed their left or upper neighbour. Everything is in the new order;
    `row_order` and `column_order` give the positions in the original table.
    """

    rows: Labels
    columns: Labels
    row_order: Array
    column_order: Array
    counts: Array
    row_averages: Array
    column_averages: Array
    average: float
    molehills: Array


def seriation(table: Table) -> Seriation:
    """Sort rows and columns by their totals, largest first, and mark the molehills."""
    require_shape(whole_of(require_dense(table)), 2)
    require_cells(table)
    row_order = falling_order(table.counts.sum(axis=1))
    column_order = falling_order(table.counts.sum(axis=0))
    counts = table.counts[np.ix_(row_order, column_order)]
    molehills = np.zeros(counts.shape, dtype=bool)
    molehills[:, 1:] = counts[:, 1:] > counts[:, :-1] * (1 + NOISE)
    molehills[1:] |= counts[1:] > counts[:-1] * (1 + NOISE)
    return Seriation(
        rows=tuple(table.rows[i] for i in row_order),
        columns=tuple(table.columns[j] for j in column_order),
        row_order=row_order,
        column_order=column_order,
        counts=counts,
        row_averages=counts.mean(axis=1),
        column_averages=counts.mean(axis=0),
        average=float(counts.mean()),
        molehills=molehills,
    )


def falling_order(values: Array) -> Array:
    """Positions from the largest value down. Values equal but for rounding keep their order.

    Given one axis's scores or coordinates, it seriates a table along that axis.
    """
    order = np.argsort(-values, kind="stable")
    drops = -np.diff(values[order], prepend=values[order[:1]])
    ranks = np.cumsum(drops > NOISE * np.abs(values).max(initial=0))
    return order[np.lexsort((order, ranks))]
