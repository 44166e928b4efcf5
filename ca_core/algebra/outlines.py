"""Closed lines round a group of points in a plane."""

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from ca_core.types import Array

_ELLIPSE_CORNERS = 72
# An ellipse that reaches two standard deviations holds 1 − e⁻², or 86%, of a normal cloud.
_STANDARD_DEVIATIONS = 2.0


def hull(xy: Array) -> Array:
    """The convex hull. Of points on one line, it is the stretch between the outermost."""
    try:
        corners: Array = ConvexHull(xy).vertices
    except QhullError:
        corners = np.argsort(xy[:, np.ptp(xy, axis=0).argmax()])[[0, -1]]
    return xy[np.append(corners, corners[0])]


def spread_ellipse(xy: Array, weights: Array) -> Array:
    """Two standard deviations from the weighted mean, in every direction."""
    variances, directions = np.linalg.eigh(np.cov(xy.T, aweights=weights))
    angles = np.linspace(0, 2 * np.pi, _ELLIPSE_CORNERS + 1)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    radii = _STANDARD_DEVIATIONS * np.sqrt(variances.clip(0))
    return np.average(xy, axis=0, weights=weights) + (circle * radii) @ directions.T
