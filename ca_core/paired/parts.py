"""What matched and square tables share: the transformation, the two parts, maps in a plane."""

from typing import Literal, TypeAlias

import numpy as np

from ca_core.algebra.svd import NOISE
from ca_core.data.checks import require_not_negative
from ca_core.data.table import Table
from ca_core.errors import InputError
from ca_core.types import Array

Transform: TypeAlias = Literal["sqrt", "none"]

# Cells fitted by iteration carry about three fewer good digits than observed ones.
_ITERATION_NOISE = 1e3


def require_transform(transform: str) -> None:
    if transform not in ("sqrt", "none"):
        raise InputError(f"The transformation must be sqrt or none, not {transform}.")


def transformed(table: Table, transform: Transform) -> Array:
    if transform == "none":
        return table.counts.copy()
    try:
        require_not_negative(table)
    except InputError as error:
        raise InputError(f"{error} For data that are not counts, use no transformation.") from None
    return np.sqrt(table.counts)


def untransformed(values: Array, transform: Transform) -> Array:
    """Back in the table's units. A root that was fitted below zero means a count of zero."""
    return values if transform == "none" else np.maximum(values, 0) ** 2


def double_centre(values: Array) -> Array:
    """Subtract unweighted row and column means, from one matrix or from each of a stack."""
    centred = values - values.mean(axis=-1, keepdims=True)
    return centred - centred.mean(axis=-2, keepdims=True)


def noise_scale(values: Array) -> float:
    """The size against which whatever is derived from these cells counts as rounding noise."""
    size = float(np.sqrt(np.nansum(values**2)))
    return size * _ITERATION_NOISE if np.isnan(values).any() else size


def without_noise(matrix: Array, scale: float) -> Array:
    """The matrix, or exact zeros where all of it is rounding noise."""
    return matrix if np.linalg.norm(matrix) > NOISE * scale else np.zeros_like(matrix)


def sum_of_squares(values: Array) -> float:
    return float(np.vdot(values, values).real)


def shares_of(parts: Array, total: float) -> Array:
    return parts / total if total else np.zeros_like(parts)


def plane_points(markers: Array) -> Array:
    """Complex markers, one column a plane, as (plane, point, xy).

    A plane's rotation is free. It is fixed by laying the longest marker along the positive x
    axis; the first wins a tie.
    """
    size = np.abs(markers)
    leader = np.argmax(size >= size.max(axis=0, initial=0) * (1 - 1e-9), axis=0)
    planes = np.arange(markers.shape[1])
    turned = markers * (markers[leader, planes].conj() / size[leader, planes])
    turned[leader, planes] = size[leader, planes]
    return np.stack([turned.real.T, turned.imag.T], axis=-1)


def inner_products(first: Array, second: Array) -> Array:
    """Between two sets of (plane, point, xy) points, summed over the planes."""
    return np.tensordot(first, second, axes=([0, 2], [0, 2]))


def doubled_areas(first: Array, second: Array) -> Array:
    """Twice the area of each triangle origin–first–second, positive when counter-clockwise."""
    return first[..., 0].T @ second[..., 1] - first[..., 1].T @ second[..., 0]
