"""Whether an axis opposes categories, or only says how far they all lie from the origin."""

from dataclasses import dataclass

import numpy as np

from ca_core.algebra.svd import NOISE
from ca_core.chance.tails import reciprocal
from ca_core.two_way.ordination import Ordination
from ca_core.types import Array, Frozen


@dataclass(frozen=True, eq=False)
class CentroidAxes(Frozen):
    """Away from β = 1 the points are not centred, and zeros push them all the same way.

    Attributes
    ----------
    row_shares, column_shares : arrays of shape (axes,)
        The fraction of each axis's inertia that the points' weighted centroid carries. Near 1,
        they all lie on one side.
    row_zero_correlations, column_zero_correlations : arrays of shape (axes,)
        The plain correlation of the points' coordinates with their shares of zero cells. It is 0
        where all points have the same share, and its sign follows the axis's.
    """

    row_shares: Array
    column_shares: Array
    row_zero_correlations: Array
    column_zero_correlations: Array


def centroid_axes(result: Ordination) -> CentroidAxes:
    """It takes one pass over the table, so it can be asked of every frame of the β path."""
    row_shares, column_shares = centroid_shares(result)
    (rows, columns), filled = result.table.shape, result.table.occurrences
    return CentroidAxes(
        row_shares=row_shares,
        column_shares=column_shares,
        row_zero_correlations=_correlations(result.row_coordinates, columns - filled[0]),
        column_zero_correlations=_correlations(result.column_coordinates, rows - filled[1]),
    )


def zero_correlations(result: Ordination) -> Array:
    """Of shape (2, axes): how the rows' and the columns' coordinates go with their zero cells.

    The correlation is unweighted, and is 0 where all points have as many zeros.
    """
    (rows, columns), filled = result.table.shape, result.table.occurrences
    of_rows = _correlations(result.row_coordinates, columns - filled[0])
    return np.array([of_rows, _correlations(result.column_coordinates, rows - filled[1])])


def centroid_shares(result: Ordination) -> Array:
    """Only the rows' and the columns' shares, of shape (2, axes)."""
    weights = result.geometry.weights(result.row_masses, result.column_masses)
    clouds = zip(weights, (result.row_coordinates, result.column_coordinates), strict=True)
    return np.array([(w @ xy) ** 2 / (w.sum() * (w @ xy**2)) for w, xy in clouds])


def _correlations(coordinates: Array, zeros: Array) -> Array:
    centred, zeros = coordinates - coordinates.mean(axis=0), zeros - zeros.mean()
    spreads = np.linalg.norm(centred, axis=0)
    varies = spreads > NOISE * np.linalg.norm(coordinates, axis=0)
    return zeros @ centred * reciprocal(varies * spreads * np.linalg.norm(zeros))
