"""From principal coordinates to where points are drawn: scaled and balanced."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ca_core.algebra.biplot import Scaling, scale_factors
from ca_core.types import Array
from ca_study.findings.planes import COLUMNS, ROWS, in_plane
from ca_study.frozen import replace
from ca_study.maps.map import PointSet
from ca_study.settings import Settings

# For the isometric scalings: the side that keeps its distances, then the other.
_KEEPS_DISTANCES = {
    "rows": (ROWS, COLUMNS),
    "contribution": (ROWS, COLUMNS),
    "columns": (COLUMNS, ROWS),
}


def rescaled(
    sets: Sequence[PointSet], singular_values: Array, axes: Sequence[int], scaling: Scaling
) -> tuple[PointSet, ...]:
    """Sets in principal coordinates, taken to another scaling."""
    if scaling == "principal" and len(axes) == 2:
        return tuple(sets)
    factors = [in_plane(x[None], axes)[0] for x in scale_factors(singular_values, scaling)]
    moved = []
    for points in sets:
        factor = factors[points.side] * point_factors(points, scaling)
        moved.append(points.moved(partial(np.multiply, factor[..., None, :])))
    return tuple(moved)


def point_factors(points: PointSet, scaling: Scaling) -> Array | float:
    """The contribution scaling multiplies each column by the root of its mass."""
    if scaling == "contribution" and points.side == COLUMNS and points.masses is not None:
        return np.sqrt(points.masses)[:, None]
    return 1.0


def takes_gain(side: int, scaling: Scaling) -> bool:
    return scaling in _KEEPS_DISTANCES and side == _KEEPS_DISTANCES[scaling][1]


def is_balanced(scaling: Scaling, settings: Settings) -> bool:
    return scaling in _KEEPS_DISTANCES and settings.balance


def balancing_gain(sets: Sequence[PointSet], scaling: Scaling, settings: Settings) -> float:
    """A round factor that brings the set without true distances to the other's size.

    An isometric biplot otherwise crushes one set into the middle of the other. No direction
    changes, and calibrated axes allow for the factor.
    """
    if not is_balanced(scaling, settings):
        return 1.0
    true, other = (_reach(sets[side], settings.held_at) for side in _KEEPS_DISTANCES[scaling])
    if not (true and other) or 0.5 < true / other < 2:
        return 1.0
    return round_factor(true / other)


def _reach(points: PointSet, held_at: str | None) -> float:
    """A map that is held at a wave keeps that wave's sizes, wherever its points go later."""
    steps = points.trail_steps[1]
    if points.trails is not None and held_at in steps:
        return float(np.nanmax(np.abs(points.trails[:, steps.index(held_at)])))
    return float(np.abs(points.xy[~points.rare]).max(initial=0))


def round_factor(factor: float) -> float:
    """The nearest of 1, 2, 3 and 5 times a power of ten."""
    steps = 10 ** np.floor(np.log10(factor)) * np.array([1, 2, 3, 5, 10])
    return float(f"{steps[np.argmin(np.abs(np.log(steps / factor)))]:.1g}")


def balanced(sets: Sequence[PointSet], scaling: Scaling, gain: float) -> tuple[PointSet, ...]:
    return tuple(
        replace(x.moved(lambda xy: xy * gain), gain=gain)
        if gain != 1 and takes_gain(x.side, scaling)
        else x
        for x in sets
    )


def scaled(
    sets: Sequence[PointSet],
    singular_values: Array,
    axes: Sequence[int],
    scaling: Scaling,
    settings: Settings,
) -> tuple[PointSet, ...]:
    """Sets in principal coordinates, as the settings want them drawn."""
    sets = rescaled(sets, singular_values, axes, scaling)
    return balanced(sets, scaling, balancing_gain(sets, scaling, settings))
