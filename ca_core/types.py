"""Aliases and the base class that every result shares."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Labels: TypeAlias = tuple[str, ...]

# Called with the fraction done. Raising from it cancels the work.
Progress: TypeAlias = Callable[[float], None]


@dataclass(frozen=True, eq=False)
class Frozen:
    """A dataclass whose arrays are read-only too, so that a cached result cannot be spoilt."""

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if isinstance(value, tuple) and value and isinstance(value[0], str):
                continue  # labels, of which there can be very many
            for item in value if isinstance(value, tuple) else (value,):
                if isinstance(item, np.ndarray):
                    item.flags.writeable = False
