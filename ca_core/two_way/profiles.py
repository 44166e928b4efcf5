"""A table's row profiles as a sparse matrix, for methods that average over them many times."""

import numpy as np

from ca_core.data.sparse import AnyTable, SparseTable
from ca_core.types import Array


class Profiles:
    """Each row's cells over its total. No row may be empty."""

    def __init__(self, cells: AnyTable | Array) -> None:
        from scipy.sparse import csr_array  # slow to import

        if isinstance(cells, SparseTable):
            self._matrix = cells.matrix
        else:
            # Several times quicker than scipy's own conversion
            counts = cells if isinstance(cells, np.ndarray) else cells.counts
            filled = np.flatnonzero(counts > 0)
            starts = np.searchsorted(filled, np.arange(len(counts) + 1) * counts.shape[1])
            values, places = counts.take(filled), filled.astype(np.int32)
            places -= places // counts.shape[1] * counts.shape[1]
            self._matrix = csr_array((values, places, starts.astype(np.int32)), shape=counts.shape)
        self._transposed = self._matrix.T
        self.columns: int = self._matrix.shape[1]
        self._inverse_totals = 1 / (self._matrix @ np.ones(self.columns))

    def means(self, scores: Array) -> Array:
        """Each row's weighted mean of the columns' scores."""
        return (self._matrix @ scores) * self._inverse_totals

    def sums(self, values: Array) -> Array:
        """The transpose of `means`: each column's sum of the rows' values, times its shares."""
        return self._transposed @ (values * self._inverse_totals)

    def concentrations(self) -> Array:
        """Each row's sum of squared shares."""
        squares = np.add.reduceat(np.square(self._matrix.data), self._matrix.indptr[:-1])
        return squares * np.square(self._inverse_totals)
