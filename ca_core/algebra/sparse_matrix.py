"""A matrix that is sparse but for a term of low rank, and is never written out."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from ca_core.types import Array

# A sum of squares this far below its terms has lost digits, and is taken again cell by cell.
_CANCELLED = 1e-4
_CELLS_AT_ONCE = 2**19


@dataclass(frozen=True, eq=False)
class SparseMatrix:
    """The matrix `sparse + left @ right.T`. It multiplies arrays from either side with `@`.

    `unit_axes`, if given, takes a number and gives up to that many left and right singular vectors
    of value 1, where no value is larger.
    """

    sparse: Any  # of scipy, compressed by rows or by columns
    left: Array
    right: Array
    unit_axes: Callable[[int], tuple[Array, Array]] | None = None

    __array_ufunc__ = None  # so that `array @ matrix` comes here

    @property
    def shape(self) -> tuple[int, int]:
        return self.sparse.shape

    def __len__(self) -> int:
        return self.shape[0]

    @cached_property
    def T(self) -> "SparseMatrix":
        return SparseMatrix(self.sparse.T, self.right, self.left)

    def __matmul__(self, other: Array) -> Array:
        product = self.sparse @ other
        product += self.left.dot(self.right.T.dot(other))
        return product

    def __rmatmul__(self, other: Array) -> Array:
        return (self.T @ other.T).T

    def minus(self, left: Array, right: Array) -> "SparseMatrix":
        """Less the outer product of two vectors."""
        return SparseMatrix(
            self.sparse, np.column_stack([self.left, -left]), np.column_stack([self.right, right])
        )

    def at_stored(self) -> Array:
        """The entries at the places that the sparse term stores, in its order."""
        places, entries = self.sparse.tocoo(copy=False), self.sparse.data.copy()
        for left, right in zip(self.left.T, self.right.T, strict=True):
            entries += left[places.row] * right[places.col]
        return entries

    def lines(self, rows: Array) -> Array:
        """Some rows, written out."""
        return self.sparse[rows].toarray() + self.left[rows] @ self.right.T

    @cached_property
    def squares(self) -> tuple[Array, Array]:
        """The sum of squares of each row, and of each column."""
        stored = type(self.sparse)(
            (np.square(self.sparse.data), self.sparse.indices, self.sparse.indptr), self.shape
        )
        return self._row_squares(stored), self.T._row_squares(stored.T)

    def _row_squares(self, stored: Any) -> Array:
        right, turn = np.linalg.qr(self.right)
        left = self.left @ turn.T
        gross = stored @ np.ones(self.shape[1]) + np.square(left).sum(axis=1)
        sums = gross + 2 * np.vecdot(left, self.sparse @ right)
        # Only a row with hardly a zero can cancel, so this is no more work than its stored cells.
        doubtful = np.flatnonzero(sums < _CANCELLED * gross)
        step = max(1, _CELLS_AT_ONCE // self.shape[1])
        for start in range(0, len(doubtful), step):
            rows = doubtful[start : start + step]
            sums[rows] = np.square(self.lines(rows)).sum(axis=1)
        return sums

    def absolute_sums(self, row_groups: Array, column_groups: Array) -> Array:
        """`row_groups @ abs(matrix) @ column_groups.T`, a few rows at a time.

        Its time grows with every cell, unless the low-rank term is a single outer product.
        """
        rows, columns = row_groups.astype(float), column_groups.T.astype(float)
        gain = self.sparse.copy()
        entries = self.at_stored()
        gain.data = np.abs(entries) - np.abs(entries - gain.data)
        sums = gain @ columns
        if self.left.shape[1] <= 1:
            return rows @ (sums + np.abs(self.left) @ (np.abs(self.right).T @ columns))
        right, step = self.right.T.copy(), max(1, _CELLS_AT_ONCE // self.shape[1])
        for start in range(0, len(self), step):
            block = self.left[start : start + step] @ right
            sums[start : start + step] += np.abs(block, out=block) @ columns
        return rows @ sums


Matrix: TypeAlias = Array | SparseMatrix


def line_squares(matrix: Matrix, side: int) -> Array:
    """The sum of squares of each row (side 0) or of each column (side 1)."""
    if isinstance(matrix, SparseMatrix):
        return matrix.squares[side]
    return np.einsum("ij,ij->j", matrix, matrix) if side else np.vecdot(matrix, matrix)
