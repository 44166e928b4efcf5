"""Classical and power correspondence analysis (Bavaud's nonlinear CA)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ca_core.algebra.svd import NOISE, SVD, svd
from ca_core.data.checks import require_axes
from ca_core.data.table import Table
from ca_core.two_way.beta_walk import BetaWalk
from ca_core.two_way.quotients import LOG_LIMIT, power, quotients, require_beta, require_no_zeros
from ca_core.two_way.supplementary import Split, split
from ca_core.types import Array, Frozen, Labels


@dataclass(frozen=True, eq=False)
class CAResult(Frozen):
    """Arrays have one line a point and one column an axis; coordinates are principal.

    Over all axes, the distance between two rows (or two columns) is their dissimilarity. The
    distance from a row to a column means nothing. The origin is the average profile.

    A contribution is the share of an axis's eigenvalue that a point builds. cos² is the share of
    a point's squared distance to the origin that an axis shows, and a loading is that cosine with
    its sign. Unless β = 1 the points' weighted centroid lies off the origin: the pair inertia is
    then less than the central `inertia`, and the eccentricity is their ratio minus 1.
    """

    table: Table  # its active part
    beta: float
    eigenvalues: Array
    inertia: float
    row_pair_inertia: float
    column_pair_inertia: float
    row_masses: Array
    column_masses: Array
    row_coordinates: Array
    column_coordinates: Array
    row_squared_norms: Array  # squared distances to the origin, over all axes
    column_squared_norms: Array
    supplementary_rows: Labels
    supplementary_columns: Labels
    supplementary_row_coordinates: Array
    supplementary_column_coordinates: Array
    supplementary_row_cos2: Array
    supplementary_column_cos2: Array

    @property
    def rows(self) -> Labels:
        return self.table.rows

    @property
    def columns(self) -> Labels:
        return self.table.columns

    @property
    def shares(self) -> Array:
        """Each axis's fraction of the inertia."""
        return self.eigenvalues / (self.inertia or 1.0)

    @property
    def row_contributions(self) -> Array:
        return self.row_masses[:, None] * self.row_coordinates**2 / self.eigenvalues

    @property
    def column_contributions(self) -> Array:
        return self.column_masses[:, None] * self.column_coordinates**2 / self.eigenvalues

    @property
    def row_loadings(self) -> Array:
        return cosines(self.row_coordinates, self.row_squared_norms)

    @property
    def column_loadings(self) -> Array:
        return cosines(self.column_coordinates, self.column_squared_norms)

    @property
    def row_cos2(self) -> Array:
        return self.row_loadings**2

    @property
    def column_cos2(self) -> Array:
        return self.column_loadings**2

    @property
    def row_eccentricity(self) -> float:
        return eccentricity(self.inertia, self.row_pair_inertia)

    @property
    def column_eccentricity(self) -> float:
        return eccentricity(self.inertia, self.column_pair_inertia)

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

    β = 1 is classical CA, ½ is Hellinger's distance and 0 the logarithm. A lower β stresses the
    cells that are rarer than expected; a higher one, those that are commoner. `axes` limits the
    number kept. Supplementary rows and columns, named by label, are placed without shaping the
    axes. A table with no association has no axes.
    """
    require_beta(beta)
    require_axes(axes)
    parts = split(table, supplementary_rows, supplementary_columns)
    if beta < LOG_LIMIT:
        require_no_zeros(table, "β = 0", _cells_in_use(table, parts))
    walk = BetaWalk(parts.active, has_zeros=beta != 1 and not parts.active.counts.all())
    matrix = walk.weighted(beta)
    return _result(parts, walk, beta, matrix, walk.orient(svd(matrix, axes, scale=1.0), beta))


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
        _result(parts, walk, rung.beta, walk.weighted(rung.beta), rung.parts)
        for rung in walk.rungs(finer=finer)
        if rung.beta > 0 or reaches_zero
    )


def cosines(coordinates: Array, squared_norms: Array) -> Array:
    """Coordinates over the point's full distance to the origin; 0 for a point that sits on it."""
    norms = np.sqrt(squared_norms)[:, None]
    return np.divide(coordinates, norms, out=np.zeros_like(coordinates), where=norms > NOISE)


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


def _result(parts: Split, walk: BetaWalk, beta: float, matrix: Array, axes: SVD) -> CAResult:
    root_r, root_c = np.sqrt(walk.row_masses), np.sqrt(walk.column_masses)
    row_inertias = np.einsum("ij,ij->i", matrix, matrix)
    column_inertias = np.einsum("ij,ij->j", matrix, matrix)
    inertia = float(row_inertias.sum()) if len(axes.values) else 0.0
    extra_rows, extra_row_cos2 = _place(parts.row_counts, walk.column_masses, beta, axes.right)
    extra_columns, extra_column_cos2 = _place(parts.column_counts, walk.row_masses, beta, axes.left)
    return CAResult(
        table=parts.active,
        beta=float(beta),
        eigenvalues=axes.values**2,
        inertia=inertia,
        row_pair_inertia=max(inertia - float(np.square(root_r @ matrix).sum()), 0.0),
        column_pair_inertia=max(inertia - float(np.square(matrix @ root_c).sum()), 0.0),
        row_masses=walk.row_masses,
        column_masses=walk.column_masses,
        row_coordinates=axes.left * axes.values / root_r[:, None],
        column_coordinates=axes.right * axes.values / root_c[:, None],
        row_squared_norms=row_inertias / walk.row_masses,
        column_squared_norms=column_inertias / walk.column_masses,
        supplementary_rows=parts.row_labels,
        supplementary_columns=parts.column_labels,
        supplementary_row_coordinates=extra_rows,
        supplementary_column_coordinates=extra_columns,
        supplementary_row_cos2=extra_row_cos2,
        supplementary_column_cos2=extra_column_cos2,
    )


def _place(counts: Array, masses: Array, beta: float, vectors: Array) -> tuple[Array, Array]:
    """Coordinates and cos² of supplementary points, from the other set's masses and vectors."""
    profiles = counts / counts.sum(axis=1, keepdims=True)
    embedded = np.sqrt(masses) * power(profiles / masses, beta)
    coordinates = embedded @ vectors
    return coordinates, cosines(coordinates, np.square(embedded).sum(axis=1)) ** 2
