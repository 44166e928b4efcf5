"""How closely two maps of the same points match, whatever their position, size and turn."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ca_core.algebra.svd import NOISE
from ca_core.two_way.ordination import Ordination
from ca_core.types import Array


class Match(NamedTuple):
    """`congruence` runs from 0 to 1. `moves` are in root mean square distances from the centre."""

    congruence: Array
    moves: Array


def procrustes(reference: Array, other: Array, masses: Array) -> Match:
    """Centre both, scale them to unit spread, and turn or mirror `other` to fit by least squares.

    Points that lie on one spot in both maps match. `other` may be a stack of maps.
    """
    weights = masses / masses.sum()
    first, second = _standardised(reference, weights), _standardised(other, weights)
    left, sizes, right = np.linalg.svd(second.mT @ (weights[:, None] * first))
    has_spread = first.any() | second.any(axis=(-2, -1))
    congruence = np.where(has_spread, np.minimum(sizes.sum(axis=-1), 1.0), 1.0)
    return Match(congruence[()], np.linalg.norm(second @ left @ right - first, axis=-1))


def plane_matches(
    reference: Ordination, coordinates: Sequence[Array], axes: Sequence[int]
) -> list[Match]:
    """With these `coordinates` of the rows and then the columns, or stacks of them."""
    return [
        procrustes(_on_axes(ours.coordinates, axes), _on_axes(theirs, axes), ours.masses)
        for ours, theirs in zip(reference.clouds(), coordinates, strict=True)
    ]


def _on_axes(coordinates: Array, axes: Sequence[int]) -> Array:
    """Zero on an axis that is not there."""
    return coordinates @ np.equal.outer(np.arange(coordinates.shape[-1]), axes).astype(float)


def _standardised(xy: Array, weights: Array) -> Array:
    centred = xy - (weights @ xy)[..., None, :]
    spread = np.sqrt((weights @ np.square(centred)).sum(axis=-1))
    is_spread = spread > NOISE * np.abs(xy).max(axis=(-2, -1))
    return centred / np.where(is_spread, spread, np.inf)[..., None, None]
