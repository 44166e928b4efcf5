"""Facts about rows or columns that are not counts, such as a site's altitude."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ca_core.data.table import require_distinct
from ca_core.errors import InputError
from ca_core.types import Array, Frozen, Labels

_DIGITS = re.compile(r"([0-9]{1,18})")


@dataclass(frozen=True, eq=False)
class Annotation(Frozen):
    """One fact about each category: numbers with NaN for a blank, or texts with "" for one.

    `palette_places` says which colour and shape each level has, unless its position says so.
    """

    name: str
    values: Array | Labels
    palette_places: Mapping[str, int] = field(default_factory=dict)

    @property
    def is_numeric(self) -> bool:
        return isinstance(self.values, np.ndarray)

    @cached_property
    def levels(self) -> Labels:
        """The different texts: by their numbers where all have one, and else as they first come."""
        found = [text for text in dict.fromkeys(self.values) if text]
        if all(map(_DIGITS.search, found)):
            found.sort(
                key=lambda x: [int(y) if k % 2 else y for k, y in enumerate(_DIGITS.split(x))]
            )
        return tuple(found)

    @cached_property
    def codes(self) -> Array:
        """Each text's position in `levels`, or -1 for a blank."""
        position = {level: k for k, level in enumerate(self.levels)}
        return np.array([position.get(text, -1) for text in self.values], dtype=int)

    def at(self, places: Sequence[int]) -> "Annotation":
        """The values in these places, where -1 gives a blank."""
        if isinstance(self.values, np.ndarray):
            return Annotation(self.name, np.append(self.values, np.nan)[list(places)])
        return replace(self, values=tuple(self.values[k] if k >= 0 else "" for k in places))


@dataclass(frozen=True, eq=False)
class Annotations(Frozen):
    """The facts about one variable's categories. They are matched by label, never by position."""

    variable: str
    labels: Labels
    columns: tuple[Annotation, ...]

    def __post_init__(self) -> None:
        require_distinct(self.variable, self.labels)
        require_distinct("the annotations", [column.name for column in self.columns])
        for column in self.columns:
            if np.shape(column.values) != (len(self.labels),):
                raise InputError(f"{column.name} needs one value for each {self.variable}.")

    @cached_property
    def _position(self) -> dict[str, int]:
        return {label: k for k, label in enumerate(self.labels)}

    def places(self, labels: Sequence[str]) -> list[int]:
        """Where each of these categories is, or -1."""
        return [self._position.get(label, -1) for label in labels]

    def of(self, labels: Sequence[str]) -> "Annotations":
        """The facts about these categories, in this order; blank for one that has none."""
        places = self.places(labels)
        return Annotations(self.variable, tuple(labels), tuple(x.at(places) for x in self.columns))


def spelt(value: float) -> str:
    """With every digit, so that a label never rounds a cut point. Years get no comma."""
    return format(float(value) + 0.0, "," if abs(value) >= 10_000 else "").removesuffix(".0")
