"""Whether an axis opposes categories, or only says how far they all lie from the origin.

Away from β = 1 the points are not centred, and zeros push them all the same way.
"""

import numpy as np

from ca_core.algebra.svd import NOISE
from ca_core.chance.tails import reciprocal
from ca_core.two_way.ordination import Ordination
from ca_core.types import Array


def zero_correlations(result: Ordination) -> Array:
    """Of shape (2, axes): how the rows' and the columns' coordinates go with their zero cells.

    The correlation is unweighted, and is 0 where all points have as many zeros.
    """
    (rows, columns), filled = result.table.shape, result.table.occurrences
    of_rows = _correlations(result.row_coordinates, columns - filled[0])
    return np.array([of_rows, _correlations(result.column_coordinates, rows - filled[1])])


def centroid_shares(result: Ordination) -> Array:
    """Of shape (2, axes): the share of each axis that the rows' and the columns' centroids carry.

    Near 1, the points all lie on one side.
    """
    weights = result.geometry.weights(result.row_masses, result.column_masses)
    clouds = zip(weights, (result.row_coordinates, result.column_coordinates), strict=True)
    return np.array([(w @ xy) ** 2 / (w.sum() * (w @ xy**2)) for w, xy in clouds])


def _correlations(coordinates: Array, zeros: Array) -> Array:
    centred, zeros = coordinates - coordinates.mean(axis=0), zeros - zeros.mean()
    spreads = np.linalg.norm(centred, axis=0)
    varies = spreads > NOISE * np.linalg.norm(coordinates, axis=0)
    return zeros @ centred * reciprocal(varies * spreads * np.linalg.norm(zeros))
