"""How closely two maps of the same points match, whatever their position, size and turn."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ca_core.algebra.svd import NOISE
from ca_core.two_way.ordination import Ordination
from ca_core.types import Array


class Match(NamedTuple):
    """`congruence` runs from 0 to 1. `moves` are in root mean square distances from the centre."""

    congruence: float
    moves: Array


def procrustes(reference: Array, other: Array, masses: Array) -> Match:
    """Centre both, scale them to unit spread, and turn or mirror `other` to fit by least squares.

    Points that lie on one spot in both maps match.
    """
    weights = masses / masses.sum()
    first, second = _standardised(reference, weights), _standardised(other, weights)
    left, sizes, right = np.linalg.svd(second.T @ (weights[:, None] * first))
    congruence = min(float(sizes.sum()), 1.0) if first.any() or second.any() else 1.0
    return Match(congruence, np.linalg.norm(second @ left @ right - first, axis=1))


def plane_matches(reference: Ordination, other: Ordination, axes: Sequence[int]) -> list[Match]:
    """For the rows and then the columns."""
    return [
        procrustes(
            _on_axes(ours.coordinates, axes), _on_axes(theirs.coordinates, axes), ours.masses
        )
        for ours, theirs in zip(reference.clouds(), other.clouds(), strict=True)
    ]


def _on_axes(coordinates: Array, axes: Sequence[int]) -> Array:
    """Zero on an axis that is not there."""
    missing = max(max(axes) + 1 - coordinates.shape[1], 0)
    return np.pad(coordinates, ((0, 0), (0, missing)))[:, axes]


def _standardised(xy: Array, weights: Array) -> Array:
    centred = xy - weights @ xy
    spread = np.sqrt(weights @ np.square(centred).sum(axis=1))
    if spread <= NOISE * np.abs(xy).max():
        return np.zeros_like(centred)
    return centred / spread
