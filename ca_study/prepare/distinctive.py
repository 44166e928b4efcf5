"""Ranks one way's categories by how much they differ between the other way's."""

from typing import Any

import numpy as np

from ca_core.chance.tails import reciprocal
from ca_core.data.pooling import Pooling
from ca_core.data.sparse import AnyTable, SparseTable
from ca_core.inference.members import MemberCounts
from ca_core.types import Array


def distinctiveness(table: AnyTable, way: int, pooling: Pooling | None) -> Array:
    """Each category's part of χ².

    Between groups it is divided by how much the category varies within them. So a word that fills
    just one of a group's documents ranks low.
    """
    from scipy.sparse import csr_array  # slow to import

    cells = csr_array(table.matrix if isinstance(table, SparseTable) else table.counts)
    scores = _chi_squares(cells if way else cells.T)
    if not (pooling and pooling.members and pooling.variable == table.variables[1 - way]):
        return scores
    members = MemberCounts.of(pooling.members, table.labels[1 - way], table.labels[way])
    if (freedom := members.belongs.nnz - table.shape[1 - way]) <= 0:
        return scores
    weights = members.weights * members.belongs.sum(axis=1)
    within = _chi_squares(members.counts.multiply(weights[:, None])) - scores
    return scores / np.maximum(within / freedom, members.weights.mean())


def _chi_squares(cells: Any) -> Array:
    """Of each column of a scipy.sparse array."""
    rows, columns = cells.sum(axis=1), cells.sum(axis=0)
    return (reciprocal(rows) @ cells.power(2)) * rows.sum() * reciprocal(columns) - columns
