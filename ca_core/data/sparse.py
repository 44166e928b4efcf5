"""A two-way table that keeps only the cells that are not zero."""

from dataclasses import dataclass

import numpy as np

from ca_core.data.table import Table, require_dense_size, require_distinct
from ca_core.errors import InputError
from ca_core.types import Array, Frozen, Labels


@dataclass(frozen=True, eq=False)
class SparseTable(Frozen):
    """Cell k holds `values[k]`, at row `places[0, k]` and column `places[1, k]`.

    Cells that are not listed are 0, and those listed twice add up.
    """

    variables: Labels
    labels: tuple[Labels, ...]
    places: Array
    values: Array

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(set(self.variables)) != 2 or len(self.variables) != 2 or len(self.labels) != 2:
            raise InputError("A sparse table has two different variables.")
        if self.places.dtype.kind != "i" or self.places.shape != (2, *self.values.shape[:1]):
            raise InputError("A sparse table needs a row and a column for each of its values.")
        if self.values.ndim != 1 or not np.isfinite(self.values).all():
            raise InputError("The cells of a sparse table must be a list of finite numbers.")
        for variable, labels, places in zip(self.variables, self.labels, self.places, strict=True):
            require_distinct(variable, labels)
            if places.min(initial=0) < 0 or places.max(initial=-1) >= len(labels):
                raise InputError(f"Some cells lie outside the categories of {variable}.")

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.labels))

    def to_dense(self, *, percentages: bool = False) -> Table:
        require_dense_size(self.shape, self.variables)
        counts = np.zeros(self.shape)
        np.add.at(counts, tuple(self.places), self.values)
        return Table(counts, self.labels, self.variables, percentages=percentages)
