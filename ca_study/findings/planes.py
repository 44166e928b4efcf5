"""Which axes of a result are looked at."""

from collections.abc import Sequence

import numpy as np

from ca_core.types import Array
from ca_study.settings import Settings

ROWS, COLUMNS = 0, 1
ENDS = ("left", "right"), ("bottom", "top")  # of the axis across a map, and of that up it
# An axis with less than this part of the other's weight is not to be read.
NEGLIGIBLE = 0.01


def plane(settings: Settings, available: int) -> tuple[int, ...]:
    """The axes to show, counted from 0: those asked for where they exist, else the first ones."""
    wanted = [axis - 1 for axis in settings.plane if axis <= available]
    if len(set(wanted)) == 2:
        return tuple(wanted)
    return tuple(range(min(available, 2)))


def complex_plane(settings: Settings, available: int) -> list[int]:
    """The complex or skew plane to show, counted from 0; none where there is none."""
    return [min(settings.dimension, available) - 1] if available else []


def ordering_axis(settings: Settings, available: int) -> int:
    """The axis along which tables are ordered, counted from 0."""
    return min(settings.order_axis, available) - 1


def in_plane(values: Array, axes: Sequence[int]) -> Array:
    """Two columns for these axes; zero for an axis that is not there."""
    xy = np.zeros((len(values), 2))
    for k, axis in enumerate(axes):
        if axis < values.shape[1]:
            xy[:, k] = values[:, axis]
    return xy


def is_turned(settings: Settings) -> bool:
    return bool(settings.angle % 360 or settings.on_right)
