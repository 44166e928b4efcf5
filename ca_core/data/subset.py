"""Some rows and columns of a table, which keep the whole table's margins."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ca_core.data.sparse import AnyTable, SameKind
from ca_core.data.table import Table
from ca_core.types import Array, Labels


@dataclass(frozen=True, eq=False, init=False)
class Subset(Table):
    """`counts` are its own cells, while `n` and `margins` are those of the `whole` table.

    So its masses, expected counts and quotients are the ones that it has in the whole table.
    """

    whole: Table

    def __init__(
        self,
        counts: Array,
        labels: Sequence[Labels],
        variables: Labels,
        *,
        percentages: bool,
        whole: Table,
    ) -> None:
        super().__init__(counts, labels, variables, percentages=percentages)
        object.__setattr__(self, "whole", whole)

    @cached_property
    def places(self) -> tuple[Array, ...]:
        """Where its rows and its columns are in the whole table."""
        ways = zip(self.whole.labels, map(set, self.labels), strict=True)
        return tuple(np.flatnonzero([x in kept for x in labels]) for labels, kept in ways)

    @cached_property
    def n(self) -> float:
        return self.whole.n

    @cached_property
    def margins(self) -> tuple[Array, ...]:
        return tuple(x[kept] for x, kept in zip(self.whole.margins, self.places, strict=True))

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(ascii([self.whole.digest, self.labels]).encode()).hexdigest()


def subset_of(table: Table, rows: Labels, columns: Labels) -> Table:
    """These rows and columns, in the table's order. Naming none of a way keeps all of it."""
    part = table
    for way, chosen in enumerate((rows, columns)):
        if chosen:
            position = {label: k for k, label in enumerate(table.labels[way])}
            part = part.select(way, sorted(chosen, key=lambda label: position.get(label, -1)))
    if part.shape == table.shape:
        return table
    return Subset(
        part.counts, part.labels, part.variables, percentages=part.percentages, whole=table
    )


def whole_of(table: SameKind) -> SameKind:
    return table.whole if isinstance(table, Subset) else table


def partial_ways(table: AnyTable) -> list[int]:
    """The ways of which the table has only some categories: none, unless it is a subset."""
    return [way for way, size in enumerate(table.shape) if size < whole_of(table).shape[way]]


def along(table: AnyTable, way: int, values: Array, axis: int = -1) -> Array:
    """The table's own part of values that are given for each category of the whole table's way."""
    return values.take(table.places[way], axis=axis) if isinstance(table, Subset) else values


def within(table: AnyTable, cells: Array) -> Array:
    """The table's own part of cells in the whole table's shape, or of a stack of them."""
    return along(table, 1, along(table, 0, cells, axis=-2))


def pooled(table: AnyTable, cells: Array) -> Array:
    """Like `within`, with all the other rows added up in a last row, and so for the columns.

    A subset's cells are all as independence expects exactly when this table is independent, so
    the usual tests of it are tests of the subset.
    """
    if isinstance(table, Subset):
        for way in partial_ways(table):
            others = np.delete(cells, table.places[way], axis=way - 2).sum(way - 2, keepdims=True)
            cells = np.concatenate([along(table, way, cells, way - 2), others], axis=way - 2)
    return cells
