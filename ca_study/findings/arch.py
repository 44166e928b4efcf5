"""Points out an arch: a second axis that is only a curve of the first, as one gradient gives."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import betainc

from ca_core.types import Array
from ca_io.notes import Note, Offer, Rank
from ca_study.findings.base import Description, Findings

_FEWEST_POINTS = 6
_LEAST_SHARE = 0.75
# Few points often lie near some parabola, so the fit must be one that scatter seldom gives.
_BY_CHANCE = 1e-3
# Any three clusters lie on a parabola. It must leave under this part of what three levels leave.
_OF_THREE_LEVELS = 0.85
_MOST_CUTS = 100
_NO_NEW_TERM = 1e-20


@dataclass(frozen=True)
class Arch(Description):
    """A curve in axis 1 gives `share` of the spread along axis 2 of the `points` named."""

    points: str
    share: float
    has_other_methods: bool = False  # whether its note offers any

    def statement(self) -> None:
        return None


def arch_share(coordinates: Array, masses: Array) -> float | None:
    """The weighted R² of axis 2 on a curve in axis 1, or None if the points form no arch.

    The curve is a parabola, or else a cubic, as a lopsided arch needs.
    `coordinates` has shape (points, axes), in any scaling.
    """
    if len(coordinates) < _FEWEST_POINTS or coordinates.shape[1] < 2:
        return None
    weights = masses / masses.sum()
    centred = coordinates[:, :2] - weights @ coordinates[:, :2]
    spreads = np.sqrt(weights @ centred**2)
    if not (spreads > 1e-9 * np.abs(coordinates[:, :2]).max(axis=0)).all():
        return None
    x, y = (centred / spreads).T
    line, *curves = _left_by_polynomials(x, y, weights, 3)
    # Points of little mass hardly constrain the fit, so they are not counted in full.
    points = np.sqrt(len(x) / (weights @ weights))
    for degree, curve in enumerate(curves, start=2):
        freedom = points - degree - 1
        if (
            curve < (1 - _LEAST_SHARE) * line
            and freedom > 0
            and betainc(freedom / 2, (degree - 1) / 2, curve / line) < _BY_CHANCE
            and curve < _OF_THREE_LEVELS * _left_by_three_levels(x, y, weights) - 1e-9
        ):
            return 1 - curve
    return None


def find_arch(
    clouds: Iterable[tuple[str, Array, Array]], shown: Iterable[int], ways_on: Sequence[Offer] = ()
) -> Findings:
    """The fact and its note, for the clearest arch among these sets of points.

    Each set is its name in a sentence, its coordinates and its masses. `shown` are the axes on the
    map, counted from 0; the note is given while axis 2 is one of them. `ways_on` are other
    methods for it to offer, in place of axis 3.
    """
    found = [
        (share, name, coordinates.shape[1])
        for name, coordinates, masses in clouds
        if (share := arch_share(coordinates, masses)) is not None
    ]
    if not found:
        return Findings()
    share, name, axes = max(found)
    text = (
        f"The map is an arch: for {name}, {share:.0%} of axis 2 is a curve of axis 1. One gradient "
        "gives that shape, so read the order along the arch, and do not take axis 2 for a second "
        "pattern without other evidence."
    )
    offers = (Offer("Show axes 1 and 3", {"plane": [1, 3]}),) if axes > 2 else ()
    notes = (Note(text, tuple(ways_on) or offers, Rank.MISLEADING),) if 1 in shown else ()
    return Findings(facts=(Arch(name, share, bool(ways_on)),), notes=notes)


def _left_by_polynomials(x: Array, y: Array, weights: Array, degrees: int) -> list[float]:
    """What the best polynomial in x of each degree from 1 leaves of y, whose mean is 0."""
    basis = np.zeros((degrees + 1, len(x)))  # orthonormal, by Gram and Schmidt
    basis[0] = np.sqrt(weights)
    left, squares = y * basis[0], []
    for degree in range(1, degrees + 1):
        term = x * basis[degree - 1]
        term -= basis @ term @ basis
        if (square := term @ term) > _NO_NEW_TERM:  # else x takes too few values
            basis[degree] = term / square**0.5
            left -= left @ basis[degree] * basis[degree]
        squares.append(float(left @ left))
    return squares


def _left_by_three_levels(x: Array, y: Array, weights: Array) -> float:
    """What the best three constant stretches along x leave of y, whose variance is 1."""
    order = np.argsort(x, kind="stable")
    mass, total = np.cumsum(weights[order]), np.cumsum((weights * y)[order])
    # Among many points, cuts are tried at even steps and in the widest gaps.
    even = np.linspace(0, len(x) - 2, _MOST_CUTS).astype(int)
    cuts = np.union1d(even, np.argsort(np.diff(x[order]))[-_MOST_CUTS:])
    first, second = (cuts[k] for k in np.triu_indices(len(cuts), 1))
    masses, totals = (
        np.array([sums[first], sums[second] - sums[first], sums[-1] - sums[second]])
        for sums in (mass, total)
    )
    return float(1 - (totals**2 / np.maximum(masses, 1e-12)).sum(axis=0).max())
