"""A survey without its cases: every question crossed with every other, as in a Burt table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ca_core.data.table import Table, require_distinct
from ca_core.errors import InputError, name_some
from ca_core.types import Array, Frozen, Labels

NO_ANSWER = "(no answer)"
MOST_CATEGORIES = 3_000
CORRELATIONS = "correlations of "  # before a numeric variable's name, as a key of `retained`
CELL_MEANS = "means of the cells of "  # and then two crossed factors
# Where the tables are of one class: each slot's share of the whole sample, and its number of cases
WHOLE_SHARES, WHOLE_CASES = "whole sample: shares", "whole sample: cases"


@dataclass(frozen=True, eq=False)
class CrossTables(Frozen):
    """Each variable has a slot for each of its categories, and a last one for its blanks.

    Attributes
    ----------
    variables : tuple of str
    labels : tuple of tuple of str
    sums : array of shape (slots, slots)
        The weight of the cases that gave both answers.
    tallies : array of shape (slots,)
        How many cases gave each answer, whatever their sampling weights.
    squares : array of shape (slots,)
        The sum of their squared sampling weights, which is the tally where there are none.
    ordered : tuple of str
        The variables whose categories run in a meaningful order.
    retained : mapping of str to array
        Results that took the cases to compute, by name. `retained_for` names their analysis.
    retained_for : str
    """

    variables: Labels
    labels: tuple[Labels, ...]
    sums: Array
    tallies: Array
    squares: Array
    ordered: Labels = ()
    retained: Mapping[str, Array] = field(default_factory=dict)
    retained_for: str = ""

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.variables) < 2 or len(self.labels) != len(self.variables):
            raise InputError("Cross-tables need two variables or more, each with its categories.")
        require_distinct("the variables", self.variables)
        for variable, labels in zip(self.variables, self.labels, strict=True):
            require_distinct(variable, labels)
        slots = int(self.starts[-1])
        if slots - len(self.variables) > MOST_CATEGORIES:
            raise InputError(f"Cross-tables can have {MOST_CATEGORIES:,} categories at most.")
        parts = (self.sums, self.tallies, self.squares)
        if [x.shape for x in parts] != [(slots, slots), (slots,), (slots,)]:
            raise InputError("The cross-tables do not have the size of their categories.")
        if not all(np.isfinite(x).all() and (x >= 0).all() for x in parts):
            raise InputError("The cross-tables must hold finite numbers, none below zero.")
        if not (self.total > 0 and self.squares[self.slots(self.variables[0])].sum() > 0):
            raise InputError("The cross-tables hold no case with a weight above zero.")

    @property
    def number_names(self) -> Labels:
        """The numeric variables whose correlations with the axes are retained."""
        keys = (key for key in self.retained if key.startswith(CORRELATIONS))
        return tuple(key.removeprefix(CORRELATIONS) for key in keys)

    @cached_property
    def starts(self) -> Array:
        """Each variable's first slot, and then the number of slots."""
        return np.cumsum([0, *(len(labels) + 1 for labels in self.labels)])

    @cached_property
    def owners(self) -> Array:
        """The position of each slot's variable."""
        return np.repeat(np.arange(len(self.variables)), np.diff(self.starts))

    @cached_property
    def slot_labels(self) -> Labels:
        return tuple(x for labels in self.labels for x in (*labels, blank_label(labels)))

    @property
    def is_blank(self) -> Array:
        is_last = np.zeros(self.starts[-1], bool)
        is_last[self.starts[1:] - 1] = True
        return is_last

    @property
    def weights(self) -> Array:
        return self.sums.diagonal()

    @property
    def total(self) -> float:
        return float(self.weights[: self.starts[1]].sum())

    @property
    def cases(self) -> float:
        return float(self.tallies[: self.starts[1]].sum())

    @property
    def effective_n(self) -> float:
        """How many independent cases the sample is worth, by Kish's formula."""
        return self.total**2 / float(self.squares[: self.starts[1]].sum())

    @property
    def design_effects(self) -> Array:
        """How much more a slot's sum varies than the effective n implies, from its weights."""
        typical = self.squares / np.where(self.weights > 0, self.weights, 1)
        return np.where(self.weights > 0, typical * self.effective_n / self.total, 1)

    def position(self, variable: str) -> int:
        if variable not in self.variables:
            listed = name_some(self.variables, 12)
            raise InputError(f"The cross-tables have no variable {variable}; they have {listed}.")
        return self.variables.index(variable)

    def slots(self, variable: str) -> slice:
        position = self.position(variable)
        return slice(*self.starts[position : position + 2].tolist())

    def only(self, variables: Sequence[str]) -> "CrossTables":
        kept = np.r_[tuple(map(self.slots, variables))]
        return CrossTables(
            tuple(variables),
            tuple(self.labels[self.position(name)] for name in variables),
            self.sums[np.ix_(kept, kept)],
            self.tallies[kept],
            self.squares[kept],
            tuple(name for name in self.ordered if name in variables),
        )

    def cross(self, variables: Sequence[str], *, percentages: bool = False) -> Table:
        """Tabulate two variables, over the cases that answered both."""
        if not 2 == len(set(variables)) == len(variables):
            raise InputError("Without its respondents, a survey can cross just two variables.")
        cells = self.sums[self.slots(variables[0]), self.slots(variables[1])][:-1, :-1]
        if not cells.any():
            raise InputError(f"Every case has a blank in {name_some(variables)}.")
        used = [np.flatnonzero(cells.any(axis=1 - way)) for way in (0, 1)]
        labels = [
            [self.labels[self.position(name)][k] for k in kept]
            for name, kept in zip(variables, used, strict=True)
        ]
        return Table(cells[np.ix_(*used)], labels, variables, percentages=percentages)


def blank_label(labels: Labels) -> str:
    """What to call a question's blanks, beside these answers."""
    label = NO_ANSWER
    while label in labels:
        label = f"({label})"
    return label
