"""The labelled table that every method takes."""

import hashlib
import json
import math
from abc import ABC
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ca_core.errors import InputError, name_some
from ca_core.types import Array, Labels

if TYPE_CHECKING:
    from ca_core.data.banner import Banner
    from ca_core.data.bases import Bases
    from ca_core.data.dataset import CellMeaning

MAX_TABLE_CELLS = 5_000_000

_BLOCK = 2**15
_DEFAULT_VARIABLES = ("row", "column", "layer")


def is_scipy_sparse(cells: object) -> bool:
    return hasattr(type(cells), "tocsr")  # without scipy.sparse, which is slow to import


class AsRead(NamedTuple):
    """What a file said of its cells that the numbers alone do not."""

    cells: "CellMeaning"
    bases: "Bases | None"
    banner: "Banner | None" = None


@dataclass(frozen=True, eq=False, init=False)
class LabelledCells(ABC):
    """What dense and sparse tables share. Code that takes either is annotated `AnyTable`."""

    labels: tuple[Labels, ...]
    variables: Labels
    percentages: bool

    def __new__(cls, counts: object = None, *args: Any, **kwargs: Any) -> Any:
        if cls is Table and is_scipy_sparse(counts):
            from ca_core.data.sparse import SparseTable  # which imports this module

            return SparseTable(counts, *args, **kwargs)
        return super().__new__(cls)

    @property
    def rows(self) -> Labels:
        return self.labels[0]

    @property
    def columns(self) -> Labels:
        return self.labels[1]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.labels))

    @property
    def size(self) -> int:
        """How many cells there are, zeros included."""
        return math.prod(self.shape)

    @property
    def as_read(self) -> AsRead | None:
        """Set on the table that `read_table` gives, and kept by `select` and `transpose`."""
        return vars(self).get("_as_read")

    def read_as(self, known: AsRead | None) -> Self:
        if known is self.as_read:
            return self
        copy = object.__new__(type(self))
        vars(copy).update(vars(self), _as_read=known)
        return copy

    def positions(self, way: int, labels: Sequence[str]) -> Array:
        wanted = set(labels)  # often a few of very many
        position = {label: k for k, label in enumerate(self.labels[way]) if label in wanted}
        if unknown := [label for label in labels if label not in position]:
            raise InputError(f"{self.variables[way]} has no category {name_some(unknown)}.")
        return np.array([position[x] for x in labels], dtype=int)


@dataclass(frozen=True, eq=False, init=False)
class Table(LabelledCells):
    """A two-way or three-way table with a label for every category.

    Parameters
    ----------
    counts : array-like of two or three dimensions, or a scipy.sparse matrix
        The cells, with NaN or None for a missing one. They are copied, and kept read-only. A
        sparse matrix stays sparse: its table has `matrix` in place of `counts`.
    labels : one sequence a way, optional
        By default those of a pandas frame, or else "row 1", "row 2" and so on.
    variables : sequence of str, optional
        The names of the ways. By default "row", "column" and "layer".
    percentages : bool
        Says that the cells are not counts, even where they are whole numbers.

    Raises
    ------
    InputError
        If the cells are not numbers, the labels do not fit them, or a label repeats.

    Examples
    --------
    >>> table = Table([[20, 5], [4, 16]], [["young", "old"], ["juice", "tea"]], ["age", "drink"])
    >>> table.n, table.transpose().rows
    (45.0, ('juice', 'tea'))
    """

    counts: Array

    def __init__(
        self,
        counts: ArrayLike,
        labels: Sequence[Iterable[object]] | None = None,
        variables: Sequence[str] | None = None,
        *,
        percentages: bool = False,
    ) -> None:
        try:
            cells = np.array(counts, dtype=float, order="C")
        except (TypeError, ValueError, OverflowError):
            raise InputError("The cells must be numbers, in rows of equal length.") from None
        if cells.ndim not in (2, 3):
            raise InputError(f"A table has two or three ways; this one has {cells.ndim}.")
        cells.flags.writeable = False
        if labels is None:
            labels = getattr(counts, "axes", None)  # a pandas frame brings its own
        ways, names = checked_labels(cells.shape, labels, variables)
        object.__setattr__(self, "counts", cells)
        object.__setattr__(self, "labels", ways)
        object.__setattr__(self, "variables", names)
        object.__setattr__(self, "percentages", bool(percentages))
        is_whole = isinstance(counts, np.ndarray) and counts.dtype.kind in "biu"
        if not is_whole and np.isinf(cells).any():
            raise InputError(f"The cell {first_cell(self, np.isinf(cells))} is infinite.")

    @property
    def has_zeros(self) -> bool:
        return not self.counts.all()

    @cached_property
    def occurrences(self) -> tuple[Array, ...]:
        """For each way, how many cells of each category are not zero."""
        filled, ways = self.counts != 0, range(self.counts.ndim)
        if filled.size and filled.all():
            return tuple(np.full(size, filled.size // size) for size in self.shape)
        return tuple(
            np.count_nonzero(filled, axis=tuple(k for k in ways if k != way)) for way in ways
        )

    def line(self, way: int, position: int) -> Array:
        """One category's cells."""
        return self.counts.take(position, axis=way)

    @cached_property
    def n(self) -> float:
        """The grand total, missing cells aside."""
        total = float(self.margins[0].sum())
        return float(np.nansum(self.counts)) if np.isnan(total) else total

    @cached_property
    def holds_counts(self) -> bool:
        """Whether the cells can be counts of cases, which tests and resampling assume."""
        # In blocks that stay in the processor's cache. A missing cell compares false.
        cells = self.counts.ravel()
        blocks = (cells[k : k + _BLOCK] for k in range(0, len(cells), _BLOCK))
        return not self.percentages and not any(
            (block < 0).any() or (block > np.floor(block)).any() for block in blocks
        )

    def transpose(self, *order: int) -> "Table":
        """Put the ways in this order; with no order, swap rows and columns."""
        order = order or (1, 0, 2)[: self.counts.ndim]
        return Table(
            self.counts.transpose(order),
            [self.labels[way] for way in order],
            [self.variables[way] for way in order],
            percentages=self.percentages,
        ).read_as(self.as_read)

    def select(self, way: int, labels: Sequence[str]) -> "Table":
        """Keep these categories of one way, in this order."""
        ways = [*self.labels[:way], tuple(labels), *self.labels[way + 1 :]]
        cells = self.counts.take(self.positions(way, labels), axis=way)
        return Table(cells, ways, self.variables, percentages=self.percentages).read_as(
            self.as_read
        )

    @cached_property
    def margins(self) -> tuple[Array, ...]:
        """Each way's margin."""
        if self.counts.ndim == 2:  # products are twice as quick as sums
            return self.counts @ np.ones(self.shape[1]), np.ones(self.shape[0]) @ self.counts
        ways = range(self.counts.ndim)
        return tuple(self.counts.sum(axis=tuple(k for k in ways if k != way)) for way in ways)

    @cached_property
    def digest(self) -> str:
        """Identifies the content, as a cache key."""
        heading = json.dumps([self.labels, self.variables, self.percentages]).encode()
        whole = hashlib.sha256(heading)
        # Small counts are hashed in a quarter of the bytes.
        is_small = self.holds_counts and self.counts.max(initial=0) < 2**16
        cells = self.counts.astype(np.uint16) if is_small else self.counts
        whole.update(cells.data if cells.size else b"")
        return whole.hexdigest()


def checked_labels(
    shape: tuple[int, ...],
    labels: Sequence[Iterable[object]] | None,
    variables: Sequence[str] | None,
) -> tuple[tuple[Labels, ...], Labels]:
    """The labels and the variables for cells of this shape, made up where none are given."""
    names = tuple(map(str, variables or _DEFAULT_VARIABLES[: len(shape)]))
    if len(set(names)) != len(shape) or len(names) != len(shape):
        raise InputError(f"This table needs {len(shape)} different variable names.")
    if labels is None:
        labels = [
            [f"{name} {k + 1}" for k in range(size)]
            for name, size in zip(names, shape, strict=True)
        ]
    ways = tuple(tuple(map(str, way)) for way in labels)
    if tuple(map(len, ways)) != shape:
        raise InputError(
            f"The cells are {_size(shape)}, but the labels are {_size(map(len, ways))}."
        )
    for name, way in zip(names, ways, strict=True):
        require_distinct(name, way)
    return ways, names


def require_distinct(name: str, labels: Sequence[str]) -> None:
    if len(set(labels)) < len(labels):
        repeated = [label for label, times in Counter(labels).items() if times > 1]
        raise InputError(f"The labels of {name} repeat: {name_some(repeated)}.")


def require_dense_size(sizes: Sequence[int], names: Sequence[str]) -> None:
    """Refuse a table that is too large, before its memory is asked for."""
    if math.prod(sizes) > MAX_TABLE_CELLS:
        ways = " by ".join(f"{name} ({size:,})" for name, size in zip(names, sizes, strict=True))
        raise InputError(
            f"Crossing {ways} gives {math.prod(sizes):,} cells; the limit is "
            f"{MAX_TABLE_CELLS:,}. Use variables with fewer categories."
        )


def _size(lengths: Iterable[int]) -> str:
    return " × ".join(map(str, lengths))


def first_cell(table: Table, mask: Array) -> str:
    """Name the first marked cell, as in "hazel, brunette"."""
    place = np.unravel_index(np.argmax(mask), mask.shape)
    return ", ".join(way[k] for way, k in zip(table.labels, place, strict=True))
