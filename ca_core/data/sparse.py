"""A two-way table that keeps only the cells that are not zero."""

import hashlib
import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias, TypeVar

import numpy as np

from ca_core.data import table as dense
from ca_core.data.table import LabelledCells, Table, checked_labels, require_dense_size
from ca_core.errors import DenseNeededError, InputError
from ca_core.types import Array, Labels

MAX_STORED_CELLS = 25_000_000
MAX_CATEGORIES = 1_000_000  # rows and columns together

# Most tables are seen to be in one piece after this many steps from row to column to row.
_SWEEPS = 3


@dataclass(frozen=True, eq=False, init=False)
class SparseTable(LabelledCells):
    """What `Table` makes of a scipy.sparse matrix. It has `matrix` in place of `counts`.

    Attributes
    ----------
    starts, indices, values : arrays
        Row i holds `values[starts[i]:starts[i + 1]]`, in the columns that `indices` gives there.
        The columns rise within a row, and no value is zero.
    constant : float
        What has been added to every cell, whether it is stored or not.
    """

    starts: Array
    indices: Array
    values: Array
    constant: float

    def __init__(
        self,
        counts: Any,
        labels: Sequence[Iterable[object]] | None = None,
        variables: Sequence[str] | None = None,
        *,
        percentages: bool = False,
    ) -> None:
        from scipy.sparse import csr_array  # slow to import

        if counts.ndim != 2 or counts.dtype.kind not in "biuf":
            raise InputError("A sparse table must have two ways, and real numbers in its cells.")
        require_sparse_size(counts.shape, counts.nnz)
        ways, names = checked_labels(counts.shape, labels, variables)
        # A copy, whose repeated cells add up as floats. `astype` is slow, as it sorts the cells.
        if counts.format == "csr":
            cells = counts.data.astype(float), counts.indices.copy(), counts.indptr.copy()
            matrix = csr_array(cells, shape=counts.shape)
        else:
            matrix = csr_array(counts.astype(float))
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        self._keep(ways, names, matrix, bool(percentages), 0.0)
        if not (finite := np.isfinite(self.values)).all():
            raise InputError(
                f"The cell {self.first_stored(~finite)} is missing or infinite. A sparse table "
                "can hold only numbers."
            )

    @classmethod
    def from_cells(
        cls, variables: Labels, labels: Sequence[Sequence[str]], places: Any, values: Array
    ) -> "SparseTable":
        """Cell k holds `values[k]`, at row `places[0][k]` and column `places[1][k]`.

        Cells that are listed twice add up.
        """
        from scipy.sparse import coo_array

        if len(variables) != 2 or len(labels) != 2:
            raise InputError("A sparse table has two different variables.")
        at = np.asarray(places)
        if values.ndim != 1 or at.dtype.kind != "i" or at.shape != (2, len(values)):
            raise InputError("A sparse table needs a row and a column for each of its values.")
        for variable, way, used in zip(variables, labels, at, strict=True):
            if used.min(initial=0) < 0 or used.max(initial=-1) >= len(way):
                raise InputError(f"Some cells lie outside the categories of {variable}.")
        cells = coo_array((values, tuple(at)), shape=(len(labels[0]), len(labels[1])))
        return cls(cells, labels, variables)

    @classmethod
    def from_matrix(cls, matrix: Any, labels: Sequence[Labels], variables: Labels) -> "SparseTable":
        """Takes over a CSR array of floats in which no cell is repeated, zero or missing."""
        require_sparse_size(matrix.shape, matrix.nnz)
        ways, names = checked_labels(matrix.shape, labels, variables)
        return cls.from_fields()._keep(ways, names, matrix, False, 0.0)

    @classmethod
    def from_fields(cls, **fields: Any) -> "SparseTable":
        """A table of fields that have been checked before."""
        table = object.__new__(cls)
        vars(table).update(fields)
        return table

    def _keep(
        self,
        labels: Sequence[Labels],
        variables: Sequence[str],
        matrix: Any,
        percentages: bool,
        constant: float,
    ) -> "SparseTable":
        matrix.sort_indices()
        arrays = {
            "starts": matrix.indptr.astype(np.int32, copy=False),
            "indices": matrix.indices.astype(np.int32, copy=False),
            "values": matrix.data,
        }
        for array in arrays.values():
            array.flags.writeable = False
        vars(self).update(arrays, labels=tuple(labels), variables=tuple(variables))
        vars(self).update(percentages=percentages, constant=constant)
        return self

    def _like(self, matrix: Any, labels: Sequence[Labels], names: Labels) -> "SparseTable":
        like = self.from_fields()._keep(labels, names, matrix, self.percentages, self.constant)
        return like.read_as(self.as_read)

    def with_constant(self, constant: float) -> "SparseTable":
        """With this in place of the constant that is added to every cell."""
        blank = self.from_fields()
        return blank._keep(self.labels, self.variables, self.matrix, self.percentages, constant)

    def marked(self, *, percentages: bool) -> "SparseTable":
        if percentages == self.percentages:
            return self
        blank = self.from_fields()
        return blank._keep(self.labels, self.variables, self.matrix, percentages, self.constant)

    @cached_property
    def matrix(self) -> Any:
        """The stored cells as a scipy.sparse array, without the constant."""
        return self.matrix_of(self.values)

    def matrix_of(self, values: Array) -> Any:
        """Other values in the places of the stored cells."""
        from scipy.sparse import csr_array

        return csr_array(
            (values, self.indices, self.starts), shape=(len(self.rows), len(self.columns))
        )

    @property
    def places(self) -> Array:
        """The row and the column of each stored cell, as an array of shape (2, cells)."""
        rows = np.arange(self.shape[0], dtype=np.int32).repeat(np.diff(self.starts))
        return np.stack([rows, self.indices])

    def place_of(self, stored: int) -> tuple[int, int]:
        return int(np.searchsorted(self.starts, stored, "right")) - 1, int(self.indices[stored])

    def first_stored(self, mask: Array) -> str:
        """Name the first of the marked stored cells, as in "hazel, brunette"."""
        row, column = self.place_of(int(np.argmax(mask)))
        return f"{self.rows[row]}, {self.columns[column]}"

    def scaled(self, rows: Array, columns: Array, values: Array) -> Array:
        """One value a stored cell, times the factors of its row and its column."""
        products = rows.repeat(np.diff(self.starts))
        products *= values
        products *= columns[self.indices]
        return products

    @cached_property
    def n(self) -> float:
        return float(self.margins[0].sum())

    @cached_property
    def margins(self) -> tuple[Array, ...]:
        rows, columns = self.shape
        return (
            self.matrix @ np.ones(columns) + self.constant * columns,
            np.ones(rows) @ self.matrix + self.constant * rows,
        )

    @cached_property
    def occurrences(self) -> tuple[Array, ...]:
        rows, columns = self.shape
        if self.constant:
            return np.full(rows, columns), np.full(columns, rows)
        by_column = np.zeros(columns, int)
        np.add.at(by_column, self.indices, 1)  # `bincount` would copy the indices
        return np.diff(self.starts), by_column

    @property
    def is_full(self) -> bool:
        return len(self.values) == self.size

    @property
    def has_zeros(self) -> bool:
        return not (self.constant or self.is_full)

    @cached_property
    def holds_counts(self) -> bool:
        whole = self.constant % 1 == 0 and not (self.values > np.floor(self.values)).any()
        return not self.percentages and whole and bool(self.values.min(initial=0) >= 0)

    def line(self, way: int, position: int) -> Array:
        chosen = (np.arange(self.shape[way]) == position).astype(float)
        return (self.matrix @ chosen if way else chosen @ self.matrix) + self.constant

    def transpose(self, *order: int) -> "SparseTable":
        if order == (0, 1):
            return self
        return self._like(self.matrix.T.tocsr(), self.labels[::-1], self.variables[::-1])

    def select(self, way: int, labels: Sequence[str]) -> "SparseTable":
        kept = self.positions(way, labels)
        if np.array_equal(kept, np.arange(self.shape[way])):
            return self
        ways = (self.rows, tuple(labels)) if way else (tuple(labels), self.columns)
        return self._like(self.matrix[:, kept] if way else self.matrix[kept], ways, self.variables)

    @cached_property
    def pieces(self) -> tuple[Array, Array]:
        """Each row's and each column's piece, from 0 for the heaviest. Pieces share no counts."""
        rows, columns = self.shape
        if self.constant or self._is_plainly_connected():
            return np.zeros(rows, int), np.zeros(columns, int)
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components

        starts = np.concatenate([self.starts, self.starts[-1:].repeat(columns)])
        links = csr_array((self.values, self.indices + rows, starts), shape=(rows + columns,) * 2)
        count, found = connected_components(links, directed=False)
        order = np.argsort(-np.bincount(found[:rows], self.margins[0], count), kind="stable")
        ranks = np.argsort(order)[found]
        return ranks[:rows], ranks[rows:]

    def _is_plainly_connected(self) -> bool:
        """The cells must not be negative, and no column may be empty."""
        columns = np.arange(self.shape[1]) == np.argmax(self.margins[1])
        for _ in range(_SWEEPS):
            rows = self.matrix @ columns.astype(float) > 0
            if rows.all():
                return True
            columns = rows.astype(float) @ self.matrix > 0
        return False

    @cached_property
    def digest(self) -> str:
        heading = [self.labels, self.variables, self.percentages, float(self.constant)]
        whole = hashlib.sha256(json.dumps(heading).encode())
        for array in (self.starts, self.indices, self.values):
            whole.update(array.data)
        return whole.hexdigest()

    def to_dense(self) -> Table:
        """The table filled in. Nothing calls this unless the user asks for it."""
        require_dense_size(self.shape, self.variables)
        counts = self.matrix.toarray() + self.constant
        return Table(counts, self.labels, self.variables, percentages=self.percentages)


# For callers, `isinstance(x, Table)` holds of both kinds. Type checkers keep them apart.
Table.register(SparseTable)

AnyTable: TypeAlias = Table | SparseTable
# For a function that keeps a dense table dense.
SameKind = TypeVar("SameKind", Table, SparseTable, AnyTable)


def require_dense(table: AnyTable) -> Table:
    if isinstance(table, SparseTable):
        raise DenseNeededError("This needs a dense table, and the table is sparse.")
    return table


def stored_cells(table: AnyTable) -> Array:
    """All of a dense table's cells, or those that a sparse one stores, without its constant."""
    return table.values if isinstance(table, SparseTable) else table.counts


def cell_matrix(table: AnyTable) -> Any:
    """The cells as a numpy or a scipy.sparse array, the latter without its constant."""
    return table.matrix if isinstance(table, SparseTable) else table.counts


def suits_sparse(sizes: Sequence[int], lines: int) -> bool:
    """Whether lines that cross to too many cells for a dense table make a sparse one.

    Two columns of ids do not, since hardly any of their categories comes twice.
    """
    is_large = math.prod(sizes) > dense.MAX_TABLE_CELLS
    return len(sizes) == 2 and is_large and lines >= 2 * min(sizes)


def require_sparse_size(shape: Sequence[int], stored: int) -> None:
    """Refuse a table that is too large, before its memory is asked for."""
    if stored > MAX_STORED_CELLS:
        raise InputError(
            f"The table has more than the limit of {MAX_STORED_CELLS:,} cells that are not zero. "
            "Keep fewer rows or columns."
        )
    if sum(shape) > MAX_CATEGORIES:
        raise InputError(
            f"The table has {shape[0]:,} rows and {shape[1]:,} columns; the limit is "
            f"{MAX_CATEGORIES:,} together. Drop the rarest ones."
        )
