"""Classical and power correspondence analysis (Bavaud's nonlinear CA)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ca_core.algebra.svd import SVD, svd
from ca_core.data.checks import require_axes
from ca_core.data.table import Table
from ca_core.two_way.beta_walk import BetaWalk
from ca_core.two_way.geometry import Geometry
from ca_core.two_way.ordination import (
    EuclideanOrdination,
    as_ordination,
    correlations,
    cosines,
    weighted_matrix,
)
from ca_core.two_way.quotients import LOG_LIMIT, power, quotients, require_beta, require_no_zeros
from ca_core.two_way.supplementary import Split, split
from ca_core.types import Array


@dataclass(frozen=True, eq=False)
class CAResult(EuclideanOrdination):
    """Power CA. It has every field of `Ordination` and `EuclideanOrdination`, and these.

    Over all axes, the distance between two rows (or two columns) is their dissimilarity. The
    origin is the average profile.

    Attributes
    ----------
    beta : float
    row_pair_inertia, column_pair_inertia : float
        The points' inertia about their weighted centroid. Unless β = 1 that lies off the origin,
        and they are less than `inertia`.
    row_eccentricity, column_eccentricity : float
        `inertia` over the pair inertia, minus 1.
    row_loadings, column_loadings : arrays of shape (rows, axes) and (columns, axes)
        The cosines behind cos², with their signs.
    """

    beta: float
    row_pair_inertia: float
    column_pair_inertia: float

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
        return correlations(weighted_matrix(self.table, self.geometry))

    def column_correlations(self) -> Array:
        """The J × J correlations that those of the columns' loadings approximate."""
        return correlations(weighted_matrix(self.table, self.geometry).T)

    def row_dissimilarities(self) -> Array:
        """The I × I squared distances between rows, over all axes."""
        profiles = power(quotients(self.table), self.beta) * np.sqrt(self.column_masses)
        return _squared_distances(profiles)

    def column_dissimilarities(self) -> Array:
        """The J × J squared distances between columns, over all axes."""
        profiles = power(quotients(self.table), self.beta).T * np.sqrt(self.row_masses)
        return _squared_distances(profiles)


def correspondence(
    table: Table,
    *,
    beta: float = 1.0,
    axes: int | None = None,
    supplementary_rows: Sequence[str] = (),
    supplementary_columns: Sequence[str] = (),
) -> CAResult:
    """Correspondence analysis with the power dissimilarity of exponent `beta`.

    Parameters
    ----------
    table : Table
        Two-way, with no missing or negative cell and no empty row or column.
    beta : float, default 1
        From 0 to 3. 1 is classical CA, ½ Hellinger's distance and 0 the logarithm. A lower β
        stresses the cells that are rarer than expected; a higher one, those that are commoner.
    axes : int, optional
        How many axes to keep. By default, all.
    supplementary_rows, supplementary_columns : sequence of str
        Labels of the points to place on the axes without shaping them.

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
    """
    require_beta(beta)
    require_axes(axes)
    parts = split(table, supplementary_rows, supplementary_columns)
    if beta < LOG_LIMIT:
        require_no_zeros(table, "β = 0", _cells_in_use(table, parts))
    walk = BetaWalk(parts.active, has_zeros=beta != 1 and not parts.active.counts.all())
    matrix = walk.weighted(beta)
    return _result(parts, beta, matrix, walk.orient(svd(matrix, axes, scale=1.0), beta))


def beta_path(
    table: Table,
    *,
    finer: bool = False,
    supplementary_rows: Sequence[str] = (),
    supplementary_columns: Sequence[str] = (),
) -> tuple[CAResult, ...]:
    """The first axes over the whole range of β, oriented as `correspondence` orients them."""
    parts = split(table, supplementary_rows, supplementary_columns)
    walk = BetaWalk(parts.active, has_zeros=not parts.active.counts.all())
    reaches_zero = parts.row_counts.all() and parts.column_counts.all()
    return tuple(
        _result(parts, rung.beta, walk.weighted(rung.beta), rung.parts)
        for rung in walk.rungs(finer=finer)
        if rung.beta > 0 or reaches_zero
    )


def eccentricity(inertia: float, pair_inertia: float) -> float:
    ratio = inertia / pair_inertia - 1 if pair_inertia > 0 else 0.0
    return 0.0 if abs(ratio) < 1e-14 else ratio


def _squared_distances(points: Array) -> Array:
    from scipy.spatial.distance import pdist, squareform  # slow to import, and seldom needed

    return squareform(pdist(points, "sqeuclidean"))


def _cells_in_use(table: Table, parts: Split) -> Array:
    """All but the corner where supplementary rows meet supplementary columns."""
    rows, columns = (
        np.isin(table.rows, parts.row_labels),
        np.isin(table.columns, parts.column_labels),
    )
    return ~np.outer(rows, columns)


def _result(parts: Split, beta: float, matrix: Array, axes: SVD) -> CAResult:
    points = as_ordination(parts, Geometry(float(beta)), matrix, axes)
    root_r, root_c = np.sqrt(points.row_masses), np.sqrt(points.column_masses)
    return CAResult(
        **vars(points),
        beta=float(beta),
        row_pair_inertia=max(points.inertia - float(np.square(root_r @ matrix).sum()), 0.0),
        column_pair_inertia=max(points.inertia - float(np.square(matrix @ root_c).sum()), 0.0),
    )
