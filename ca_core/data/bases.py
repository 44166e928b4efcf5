"""The numbers of people that a table's percentages, or its ticks, are shares of."""

from dataclasses import dataclass

import numpy as np

from ca_core.data.table import LabelledCells, require_distinct
from ca_core.errors import InputError
from ca_core.types import Array, Frozen, Labels


@dataclass(frozen=True, eq=False)
class Bases(Frozen):
    """They are matched to a table by label, never by position.

    Attributes
    ----------
    variables : tuple of str
        All of the table's but one: the columns', say, and the waves'.
    labels : tuple of tuple of str
    sizes : array with one dimension a variable
        NaN where a base is not known.
    whole : float
        The cell that stands for all of a base: 100, or 1 for proportions. It is 0 for ticks.
    rounding : float
        The step to which the cells were rounded.
    """

    variables: Labels
    labels: tuple[Labels, ...]
    sizes: Array
    whole: float
    rounding: float

    def __post_init__(self) -> None:
        super().__post_init__()
        # As they come back from a file, so that a job's cache keys are those of the page.
        for name in ("whole", "rounding"):
            object.__setattr__(self, name, float(getattr(self, name)))
        shape = tuple(map(len, self.labels))
        if self.sizes.shape != shape or len(set(self.variables)) != len(shape):
            raise InputError("The bases need one size for each of their categories.")
        if (self.sizes < 0).any() or np.isinf(self.sizes).any():
            raise InputError("A base must be a number of people.")
        if self.whole not in (0, 1, 100) or not 0 <= self.rounding <= 1:
            raise InputError("Bases must be those of percentages, of proportions or of ticks.")
        for variable, labels in zip(self.variables, self.labels, strict=True):
            require_distinct(variable, labels)

    def of(self, table: LabelledCells) -> Array:
        """Each cell's base, or NaN."""
        if not {*self.variables} < {*table.variables}:
            return np.full(table.shape, np.nan)
        places = []
        for variable, labels in zip(self.variables, self.labels, strict=True):
            way, position = table.variables.index(variable), {x: k for k, x in enumerate(labels)}
            found = np.array([position.get(x, -1) for x in table.labels[way]], int)
            places.append(found.reshape([-1 if k == way else 1 for k in range(len(table.shape))]))
        padded = np.pad(self.sizes.astype(float), (0, 1), constant_values=np.nan)
        return np.broadcast_to(padded[tuple(places)], table.shape)
