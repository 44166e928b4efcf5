"""The geometry of a biplot: how the singular values are shared out, and how values are read."""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ca_core.types import Array

Scaling: TypeAlias = Literal["principal", "rows", "columns", "sqrt", "contribution"]

# The power of σ that rows and columns lose from their principal coordinates.
_LOST = {
    "principal": (0.0, 0.0),
    "rows": (0.0, 1.0),
    "columns": (1.0, 0.0),
    "sqrt": (0.5, 0.5),
    "contribution": (0.0, 1.0),
}


def scale_factors(singular_values: Array, scaling: Scaling) -> tuple[Array, Array]:
    """What to multiply the rows' and the columns' principal coordinates by, axis by axis.

    The contribution scaling also multiplies each column by the root of its mass.
    """
    rows, columns = _LOST[scaling]
    return singular_values**-rows, singular_values**-columns


def positions_on_axis(marker: Array, products: ArrayLike) -> Array:
    """Where these inner products lie on a marker's axis: t z / ‖z‖²."""
    return np.outer(np.asarray(products), marker) / (marker @ marker)


def twice_signed_area(first: Array, second: Array) -> float:
    """Of the triangle origin–first–second: positive when that runs counter-clockwise."""
    return float(first[0] * second[1] - first[1] * second[0])
