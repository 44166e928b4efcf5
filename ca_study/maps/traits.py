"""An annotation as maps and models use it: one number, or one group, for each point."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from ca_core.data.annotations import Annotation, Annotations
from ca_core.data.dataset import Dataset
from ca_core.types import Array, Labels
from ca_study.frozen import replace


@dataclass(frozen=True, eq=False)
class Trait:
    """One fact about each point of a set, which is read only if it is used.

    Attributes
    ----------
    name : str
    read : callable
        Gives numbers with NaN for a blank or, with `levels`, positions in those with -1 for one.
    levels : tuple of str, optional
    builds_map : bool
        Whether the points were placed by it, or by facts that may go with it. Then no test of its
        link with them is valid.
    palette_places : mapping
        As in an `Annotation`.
    """

    name: str
    read: Callable[[], Array]
    levels: Labels | None = None
    builds_map: bool = False
    palette_places: Mapping[str, int] = field(default_factory=dict)

    @cached_property
    def values(self) -> Array:
        return self.read()

    @property
    def is_numeric(self) -> bool:
        return self.levels is None

    @property
    def known(self) -> Array:
        return np.isfinite(self.values) if self.is_numeric else self.values >= 0

    def as_groups(self) -> "Trait":
        """With each number as a group, for codes such as a phase."""
        if not self.is_numeric:
            return self
        numbers = np.unique(self.values[self.known])
        codes = np.where(self.known, np.searchsorted(numbers, self.values), -1)
        levels = tuple(np.format_float_positional(x, trim="-") for x in numbers)
        return replace(self, read=lambda: codes, levels=levels)


Traits = Mapping[str, Trait]


def annotation_traits(dataset: Dataset, variable: str, labels: Labels) -> Traits:
    """What the dataset knows about these categories, matched by label."""
    return {
        column.name: Trait(
            column.name,
            partial(_matched, facts, column, labels),
            None if column.is_numeric else column.levels,
            palette_places=column.palette_places,
        )
        for facts in dataset.annotations
        if facts.variable == variable
        for column in facts.columns
    }


def _matched(facts: Annotations, column: Annotation, labels: Labels) -> Array:
    if column.is_numeric:
        return np.append(column.values, np.nan)[facts.places(labels)]
    return np.append(column.codes, -1)[facts.places(labels)]


def with_groups(traits: Traits, names: Collection[str]) -> Traits:
    return {name: x.as_groups() if name in names else x for name, x in traits.items()}
