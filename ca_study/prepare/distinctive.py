"""Ranks one way's categories by how much they differ between the other way's.

The rank is by their part of χ². Between pooled groups, a category's largest burst in one member is
first taken out, and its χ² is divided by how much it varies within the groups.
"""

from typing import Any

import numpy as np

from ca_core.chance.tails import reciprocal
from ca_core.data.pooling import Pooling
from ca_core.data.sparse import AnyTable, cell_matrix
from ca_core.inference.members import MemberCounts
from ca_core.types import Array


def distinctiveness(table: AnyTable, way: int, pooling: Pooling | None) -> Array:
    """Each category's part of χ². Between groups, one member's burst does not count."""
    from scipy.sparse import csr_array  # slow to import

    if pooling and pooling.members and pooling.variable == table.variables[1 - way]:
        members = MemberCounts.of(pooling.members, table.labels[1 - way], table.labels[way])
        if members.sizes.max() > 1:
            return _between_over_within(members)
    cells = csr_array(cell_matrix(table))
    return _chi_squares(cells if way else cells.T)


def _between_over_within(members: MemberCounts) -> Array:
    """χ² between the groups, over how many times more than cases the members vary within them."""
    counts = _without_largest_bursts(members).multiply(members.weights[:, None]).tocsr()
    between = _chi_squares(members.belongs.T @ counts)
    within = _chi_squares(counts.multiply(members.belongs.sum(axis=1)[:, None])) - between
    freedom = members.belongs.nnz - np.count_nonzero(members.sizes)
    return between / np.maximum(within / freedom, members.weights.mean())


def _without_largest_bursts(members: MemberCounts) -> Any:
    """The member with the largest excess of each category is given the others' rate of it."""
    cells = members.counts.tocoo(copy=True)
    lengths, elsewhere = members.lengths[cells.row], cells.sum(axis=0)[cells.col] - cells.data
    usual = (lengths - cells.data) * elsewhere * reciprocal(cells.sum() - lengths - elsewhere)
    excess = cells.data - usual
    largest = np.zeros(cells.shape[1])
    np.maximum.at(largest, cells.col, excess)
    tied = np.flatnonzero(excess == largest[cells.col])
    first = tied[np.unique(cells.col[tied], return_index=True)[1]]
    cells.data[first] = usual[first]
    return cells


def _chi_squares(cells: Any) -> Array:
    """Of each column of a scipy.sparse array."""
    rows, columns = cells.sum(axis=1), cells.sum(axis=0)
    return (reciprocal(rows) @ cells.power(2)) * rows.sum() * reciprocal(columns) - columns
