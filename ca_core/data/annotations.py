"""Facts about rows or columns that are not counts, such as a site's altitude."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ca_core.data.table import require_distinct
from ca_core.errors import InputError
from ca_core.types import Array, Frozen, Labels


@dataclass(frozen=True, eq=False)
class Annotation(Frozen):
    """One fact about each category: numbers with NaN for a blank, or texts with "" for one."""

    name: str
    values: Array | Labels

    @property
    def is_numeric(self) -> bool:
        return isinstance(self.values, np.ndarray)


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

    def of(self, labels: Sequence[str]) -> "Annotations":
        """The facts about these categories, in this order; blank for one that has none."""
        position = {label: k for k, label in enumerate(self.labels)}
        places = [position.get(label, -1) for label in labels]

        def picked(values: Array | Labels) -> Array | Labels:
            if isinstance(values, np.ndarray):
                return np.append(values, np.nan)[places]
            return tuple(values[k] if k >= 0 else "" for k in places)

        columns = tuple(Annotation(x.name, picked(x.values)) for x in self.columns)
        return Annotations(self.variable, tuple(labels), columns)
