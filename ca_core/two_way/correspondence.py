"""Classical and power correspondence analysis (Bavaud's nonlinear CA)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ca_core.algebra.sparse_matrix import Matrix
from ca_core.algebra.svd import SVD, svd
from ca_core.data.checks import require_axes
from ca_core.data.sparse import AnyTable, require_dense
from ca_core.two_way.beta_walk import BetaWalk
from ca_core.two_way.geometry import Geometry
from ca_core.two_way.ordination import (
    EuclideanOrdination,
    as_ordination,
    correlations,
    cosines,
    power_transformed_cells,
    weighted_matrix,
)
from ca_core.two_way.quotients import LOG_LIMIT, require_beta
from ca_core.two_way.supplementary import Split, require_logarithms, split, with_subset
from ca_core.types import Array


@dataclass(frozen=True, eq=False)
class CAResult(EuclideanOrdination):
    """Power CA.

    Over all axes, the distance between two rows (or two columns) is their dissimilarity. The
    origin is the average profile or, in the centred form, the points' weighted centroid.

    Attributes
    ----------
    beta : float
    row_pair_inertia, column_pair_inertia : float
        The points' inertia about their weighted centroid. In a subset, or uncentred away from
        β = 1, that lies off the origin, and they are less than `inertia`.
    row_eccentricity, column_eccentricity : float
        `inertia` over the pair inertia, minus 1.
    curvature : float
        Bavaud's κ = (β − 1)/2: near q = 1, f(q) is about (q − 1) + κ(q − 1)². The eccentricities
        grow about as κ².
    row_loadings, column_loadings : arrays of shape (rows, axes) and (columns, axes)
        The cosines behind cos², with their signs.
    """

    beta: float
    row_pair_inertia: float
    column_pair_inertia: float

    @property
    def curvature(self) -> float:
        return (self.beta - 1) / 2

    @property
    def row_loadings(self) -> Array:
        return cosines(self.row_coordinates, self.row_squared_norms)

    @property
    def column_loadings(self) -> Array:
        return cosines(self.column_coordinates, self.column_squared_norms)

    @property
    def row_eccentricity(self) -> float:
        return eccentricity(self.inertia, self.row_pair_inertia)

    @property
    def column_eccentricity(self) -> float:
        return eccentricity(self.inertia, self.column_pair_inertia)

    def row_correlations(self) -> Array:
        """The I × I correlations that the inner products of the rows' loadings approximate."""
        return correlations(weighted_matrix(require_dense(self.table), self.geometry))

    def column_correlations(self) -> Array:
        """The J × J correlations that those of the columns' loadings approximate."""
        return correlations(weighted_matrix(require_dense(self.table), self.geometry).T)

    def row_dissimilarities(self) -> Array:
        """The I × I squared distances between rows, over all axes."""
        cells = power_transformed_cells(require_dense(self.table), self.geometry)
        return _squared_distances(cells * np.sqrt(self.column_masses))

    def column_dissimilarities(self) -> Array:
        """The J × J squared distances between columns, over all axes."""
        cells = power_transformed_cells(require_dense(self.table), self.geometry)
        return _squared_distances(cells.T * np.sqrt(self.row_masses))


def correspondence(
    table: AnyTable,
    *,
    beta: float = 1.0,
    axes: int | None = None,
    supplementary_rows: Sequence[str] = (),
    supplementary_columns: Sequence[str] = (),
    centred: bool = False,
    subset_rows: Sequence[str] = (),
    subset_columns: Sequence[str] = (),
) -> CAResult:
    """Correspondence analysis with the power dissimilarity of exponent `beta`.

    Parameters
    ----------
    table : Table
        Two-way, with no missing or negative cell and no empty row or column. A sparse one, or a
        bare scipy.sparse matrix, is never filled in.
    beta : float, default 1
        From 0 to 3. 1 is classical CA, ½ Hellinger's distance and 0 the logarithm. A lower β
        stresses the cells that are rarer than expected; a higher one, those that are commoner.
    axes : int, optional
        How many axes to keep. By default, all; of a large sparse table, ten.
    supplementary_rows, supplementary_columns : sequence of str
        Labels of the points to place on the axes without shaping them.
    centred : bool, default False
        Take the weighted row and column means out of the transformed quotients. Then β = 0 is
        weighted log-ratio analysis, and β = 1 is still classical CA.
    subset_rows, subset_columns : sequence of str
        Map only these, with the masses and expected counts that they have in the whole table. By
        default, all.

    Returns
    -------
    CAResult
        A table with no association has no axes.

    Raises
    ------
    InputError
        If the table or a setting cannot be used, or if β is 0 and a cell is zero.

    References
    ----------
    Bavaud, F. Generalized factor analyses for contingency tables.

    Examples
    --------
    Eye colour by hair colour:

    >>> from ca_core import Table, correspondence
    >>> table = Table([[68, 119, 26, 7], [15, 54, 14, 10], [5, 29, 14, 16], [20, 84, 17, 94]])
    >>> result = correspondence(table)
    >>> round(result.inertia, 4), result.shares.round(3).tolist()
    (0.2336, [0.894, 0.095, 0.011])
    >>> round(correspondence(table, beta=3).row_eccentricity, 2)
    0.28
    >>> correspondence(table, beta=0, centred=True).eigenvalues[:2].round(4).tolist()
    [0.3471, 0.0137]
    """
    require_beta(beta)
    require_axes(axes)
    parts = split(table, supplementary_rows, supplementary_columns)
    parts = with_subset(parts, subset_rows, subset_columns)
    if beta < LOG_LIMIT:
        require_logarithms(table, parts, "β = 0", "use a β above 0")
    walk = BetaWalk(parts.active, table, centred=centred)
    geometry = walk.geometry(beta)
    matrix = walk.weighted(geometry)
    return as_result(parts, geometry, matrix, walk.orient(svd(matrix, axes, scale=1.0), beta))


def eccentricity(inertia: float, pair_inertia: float) -> float:
    ratio = inertia / pair_inertia - 1 if pair_inertia > 0 else 0.0
    return 0.0 if abs(ratio) < 1e-14 else ratio


def _squared_distances(points: Array) -> Array:
    from scipy.spatial.distance import pdist, squareform  # slow to import, and seldom needed

    return squareform(pdist(points, "sqeuclidean"))


def pair_inertias(matrix: Matrix, masses: tuple[Array, Array], inertia: float | Array) -> Array:
    """Of the rows and of the columns, from a weighted matrix or a stack of them."""
    rows, columns = masses
    of_rows = np.square(np.sqrt(rows) @ matrix).sum(axis=-1) / rows.sum()
    of_columns = np.square(matrix @ np.sqrt(columns)).sum(axis=-1) / columns.sum()
    return np.maximum(inertia - np.array([of_rows, of_columns]), 0.0)


def as_result(parts: Split, geometry: Geometry, matrix: Matrix, axes: SVD) -> CAResult:
    """The result that belongs to `axes`, the SVD of the weighted `matrix`."""
    points = as_ordination(parts, geometry, matrix, axes)
    both = points.row_masses, points.column_masses
    rows, columns = pair_inertias(matrix, both, points.inertia).tolist()
    return CAResult(
        **vars(points), beta=geometry.beta, row_pair_inertia=rows, column_pair_inertia=columns
    )
