"""The rows of a cross-table, or its columns, as the rules see them.

A rule takes a `ParallelLines` and gives guesses about its members, so one rule serves both axes.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ca_core.types import Array
from ca_io.cells import words
from ca_io.verdicts import Axis, Guess

# Most of a line's numbers must be fractions before it is called fractional.
_MOSTLY = 0.6
# In a longer table, names are looked for only near the two ends.
_ENDS_SEARCHED = 250


@dataclass(frozen=True, eq=False)
class ParallelLines:
    """`values` has a row for each member, with NaN where a cell is no number.

    `codes` are the same cells as codes into `texts`, and `signed` marks those with a % sign.
    `tiers` are the members' labels as codes, the outer first, and `labels` spells them.
    `wordings` is `by_wording` of those.
    `across` marks the cells that lie in an ordinary line of the other axis, not in a total.
    `is_complete` is false where only the first cells of each member are shown.
    """

    axis: Axis
    values: Array
    codes: Array
    signed: Array
    texts: Sequence[str]
    tiers: list[Array]
    labels: Sequence[str]
    wordings: dict[str, list[int]]
    across: Array
    label_heading: str = ""
    is_complete: bool = True

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def plain(self) -> Array:
        """The values without the other axis's totals."""
        return self.values if self.across.all() else self.values[:, self.across]

    @cached_property
    def numbers(self) -> Array:
        """How many numbers each member has."""
        return np.asarray(np.count_nonzero(~np.isnan(self.plain), axis=1))

    @cached_property
    def fractions(self) -> Array:
        return np.asarray(np.count_nonzero(self.plain > np.floor(self.plain), axis=1))

    @cached_property
    def in_percent(self) -> Array:
        """Marks the members whose numbers all have a % sign."""
        signs = np.count_nonzero(self.signed[:, self.across], axis=1)
        return np.asarray((signs > 0) & (signs == self.numbers))

    @cached_property
    def whole(self) -> Array:
        """Marks the members that could be counts."""
        return np.asarray((self.numbers > 0) & (self.fractions == 0) & ~self.in_percent)

    @cached_property
    def fractional(self) -> Array:
        return np.asarray(self.fractions >= np.maximum(2, _MOSTLY * self.numbers))

    @cached_property
    def unlabelled(self) -> Array:
        if not self.tiers:
            return np.zeros(len(self), bool)
        return np.asarray(np.logical_and.reduce([tier == 0 for tier in self.tiers]))

    @cached_property
    def summaries(self) -> Array:
        """Marks the members that are named as a total, a NET or a base."""
        return self.named(words.SUMMARY)

    @cached_property
    def ordinary(self) -> Array:
        """The places of the members that have numbers, and are no summaries."""
        return np.flatnonzero(~self.summaries & (self.numbers > 0))

    def named(self, pattern: re.Pattern[str]) -> Array:
        return places_named(len(self), self.wordings, pattern)

    @cached_property
    def described(self) -> Array:
        """Marks the members that are named as a code, a year, a rank or a measurement."""
        return self.named(words.DESCRIPTOR)

    def own(self, member: int) -> Array:
        """A member's numbers, without blanks and totals."""
        values = self.plain[member]
        return np.asarray(values[~np.isnan(values)])


Rule = Callable[[ParallelLines], Iterable[Guess]]


def named_near_ends(labels: Sequence[str], pattern: re.Pattern[str]) -> Array:
    """Marks the labels in which the pattern is found."""
    return places_named(len(labels), by_wording(labels), pattern)


def by_wording(labels: Sequence[str]) -> dict[str, list[int]]:
    """The places of the labels near the two ends, by their wording."""
    size, places = len(labels), defaultdict(list)
    first = min(size, _ENDS_SEARCHED)
    ends = (*range(first), *range(max(first, size - _ENDS_SEARCHED), size))
    # A tidy label has no line end.
    wordings = words.wording("\n".join(map(labels.__getitem__, ends))).split("\n")
    for k, wording in zip(ends, wordings, strict=False):
        places[wording].append(k)
    return places


def places_named(size: int, places: dict[str, list[int]], pattern: re.Pattern[str]) -> Array:
    found = np.zeros(size, bool)
    for wording in filter(pattern.search, places):
        found[places[wording]] = True
    return found


def at_ends(marked: Array) -> Array:
    """The marked members that have only marked ones between them and one end."""
    leading = np.logical_and.accumulate(marked)
    return np.asarray(leading | np.logical_and.accumulate(marked[::-1])[::-1])
