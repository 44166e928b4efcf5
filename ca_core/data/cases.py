"""Respondents or other cases, with their answers as integer codes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ca_core.data.annotations import Annotation
from ca_core.data.table import Table, require_dense_size, require_distinct
from ca_core.errors import InputError, name_some
from ca_core.types import Array, Frozen, Labels

BLANK = -1


@dataclass(frozen=True, eq=False)
class Cases(Frozen):
    """One answer of every case to every variable.

    Attributes
    ----------
    variables : tuple of str
    labels : tuple of tuple of str
        Each variable's categories.
    codes : integer array of shape (variables, cases)
        Positions in `labels`, or `BLANK`.
    weights : array of shape (cases,), optional
        What each case adds to its cell. NaN makes that cell missing.
    lines : integer array of shape (cases,), optional
        Each case's line in its file, counted from 1, for messages.
    numbers : tuple of Annotation
        The numeric variables, such as an age: one float a case, NaN for a blank. None of them is
        among `variables`.
    ordered : tuple of str
        The variables whose categories run in a meaningful order.
    identifiers : tuple of str
        The file's columns that were not kept, as nearly every case has its own value.
    """

    variables: Labels
    labels: tuple[Labels, ...]
    codes: Array
    weights: Array | None = None
    lines: Array | None = None
    numbers: tuple[Annotation, ...] = ()
    ordered: Labels = ()
    identifiers: Labels = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        shape, count = self.codes.shape, len(self.variables)
        if len(shape) != 2 or shape[0] != count or len(self.labels) != count:
            raise InputError("Each variable needs one list of categories and one line of codes.")
        if self.codes.dtype.kind != "i":
            raise InputError("The codes of cases must be signed whole numbers.")
        require_distinct("the variables", [*self.variables, *self.number_names])
        for variable, labels, codes in zip(self.variables, self.labels, self.codes, strict=True):
            require_distinct(variable, labels)
            if codes.min(initial=BLANK) < BLANK or codes.max(initial=BLANK) >= len(labels):
                raise InputError(f"Some codes of {variable} name none of its categories.")
        if any(x is not None and x.shape != shape[1:] for x in (self.weights, self.lines)):
            raise InputError(f"Weights and lines need one entry for each of {shape[1]:,} cases.")
        for column in self.numbers:
            if not column.is_numeric or np.shape(column.values) != shape[1:]:
                raise InputError(f"{column.name} needs one number for each case.")

    def __len__(self) -> int:
        return self.codes.shape[1]

    @property
    def number_names(self) -> Labels:
        return tuple(column.name for column in self.numbers)

    def number(self, name: str) -> Array:
        """One numeric variable's values."""
        if name not in self.number_names:
            raise InputError(f"The cases have no numeric variable {name}.")
        return np.asarray(self.numbers[self.number_names.index(name)].values)

    def position(self, variable: str) -> int:
        if variable not in self.variables:
            raise InputError(
                f"The cases have no variable {variable}; they have {name_some(self.variables, 12)}."
            )
        return self.variables.index(variable)

    def complete(self, variables: Sequence[str]) -> Array:
        """Marks the cases that have no blank in these variables."""
        return (self.codes[[self.position(name) for name in variables]] != BLANK).all(axis=0)

    def select(self, kept: Array) -> "Cases":
        """Only the marked cases."""
        if kept.all():
            return self
        weights, lines = (None if x is None else x[kept] for x in (self.weights, self.lines))
        numbers = tuple(Annotation(name, self.number(name)[kept]) for name in self.number_names)
        codes = self.codes.compress(kept, axis=1)
        return replace(self, codes=codes, weights=weights, lines=lines, numbers=numbers)

    def within(self, table: Table) -> "Cases":
        """Without the cases that chose a category which this crossing of them no longer has."""
        kept = np.ones(len(self), bool)
        for variable, labels in zip(table.variables, table.labels, strict=True):
            position, known = self.position(variable), set(labels)
            stays = np.array([*(label in known for label in self.labels[position]), True])
            kept &= stays[self.codes[position]]  # a blank takes the last entry
        return self.select(kept)

    def cross(self, variables: Sequence[str], *, percentages: bool = False) -> Table:
        """Tabulate two or three variables, over the cases that answered all of them.

        A category that none of those cases chose is not in the table.
        """
        if not 2 <= len(set(variables)) == len(variables) <= 3:
            raise InputError("Name two or three different variables to cross.")
        complete = self.complete(variables)
        if not complete.any():
            raise InputError(
                f"Every case has a blank in {name_some(variables)}. Choose other variables."
            )
        labels, places = [], []
        for position in map(self.position, variables):
            codes = self.codes[position][complete]
            chosen = np.bincount(codes) > 0
            labels.append([self.labels[position][k] for k in np.flatnonzero(chosen)])
            places.append((np.cumsum(chosen) - 1)[codes])
        sizes = [len(way) for way in labels]
        require_dense_size(sizes, variables)
        weights = None if self.weights is None else self.weights[complete]
        counts = np.bincount(np.ravel_multi_index(places, sizes), weights, math.prod(sizes))
        return Table(counts.reshape(sizes), labels, variables, percentages=percentages)


def code_type(labels: Sequence[Labels]) -> np.dtype:
    """The smallest integer type that holds the codes of all these variables."""
    return np.min_scalar_type(-max([1, *map(len, labels)]))
