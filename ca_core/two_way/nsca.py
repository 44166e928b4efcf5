"""Nonsymmetric correspondence analysis: how well the columns predict the rows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from ca_core.algebra.svd import svd
from ca_core.data.checks import require_axes
from ca_core.data.table import Table
from ca_core.two_way.correspondence import cosines
from ca_core.two_way.supplementary import split
from ca_core.types import Array, Frozen, Labels


@dataclass(frozen=True, eq=False)
class NSCAResult(Frozen):
    """Arrays have one line a point and one column an axis; coordinates are principal.

    `tau` is Goodman and Kruskal's: the fraction of errors in guessing the row that knowing the
    column avoids. `inertia` is its numerator. `statistic` is (n − 1)(I − 1)τ, tested against χ²
    on `df`; `p_value` is NaN unless the cells are counts.

    For a biplot, draw `column_coordinates` with `row_standard_coordinates`: their inner product
    reads `column_profiles[i, j] − row_masses[i]`, the gain in row i's probability from knowing
    column j. Distances between columns are then those between their profiles.
    """

    table: Table
    rows: Labels
    columns: Labels
    variables: Labels
    n: float
    eigenvalues: Array
    shares: Array
    inertia: float
    tau: float
    statistic: float
    df: int
    p_value: float
    row_masses: Array
    column_masses: Array
    column_profiles: Array
    row_coordinates: Array
    column_coordinates: Array
    row_standard_coordinates: Array
    column_standard_coordinates: Array
    row_contributions: Array
    column_contributions: Array
    row_cos2: Array
    column_cos2: Array
    supplementary_rows: Labels
    supplementary_columns: Labels
    supplementary_row_coordinates: Array
    supplementary_column_coordinates: Array
    supplementary_row_cos2: Array
    supplementary_column_cos2: Array


def nsca(
    table: Table,
    *,
    axes: int | None = None,
    supplementary_rows: Sequence[str] = (),
    supplementary_columns: Sequence[str] = (),
) -> NSCAResult:
    """Nonsymmetric CA with the rows as the response (Lauro and D'Ambra).

    Where each column is a combination of two predictors, this is multiple NSCA and τ is Gray
    and Williams'. Supplementary rows and columns are placed without shaping the axes. A table
    with no association has no axes.
    """
    require_axes(axes)
    parts = split(table, supplementary_rows, supplementary_columns)
    active, n = parts.active, parts.active.n
    column_totals = active.counts.sum(axis=0)
    r, c = active.counts.sum(axis=1) / n, column_totals / n

    def embed_rows(counts: Array) -> Array:
        return (counts / column_totals - counts.sum(axis=1, keepdims=True) / n) * np.sqrt(c)

    def embed_columns(counts: Array) -> Array:
        return counts / counts.sum(axis=1, keepdims=True) - r

    matrix = embed_rows(active.counts)
    left, values, right = svd(matrix, axes, scale=1.0)
    rows, row_cos2 = _project(matrix, right)
    columns, column_cos2 = _project(embed_columns(active.counts.T), left)
    extra_rows, extra_row_cos2 = _project(embed_rows(parts.row_counts), right)
    extra_columns, extra_column_cos2 = _project(embed_columns(parts.column_counts), left)
    inertia = float(np.vdot(matrix, matrix)) if len(values) else 0.0
    tau = inertia / guessing_error(r)
    statistic = (n - 1) * (len(r) - 1) * tau
    df = (len(r) - 1) * (len(c) - 1)
    return NSCAResult(
        table=active,
        rows=active.rows,
        columns=active.columns,
        variables=active.variables,
        n=n,
        eigenvalues=values**2,
        shares=values**2 / (inertia or 1.0),
        inertia=inertia,
        tau=tau,
        statistic=statistic,
        df=df,
        p_value=float(chdtrc(df, statistic)) if active.holds_counts else np.nan,
        row_masses=r,
        column_masses=c,
        column_profiles=active.counts / column_totals,
        row_coordinates=rows,
        column_coordinates=columns,
        row_standard_coordinates=left,
        column_standard_coordinates=columns / values,
        row_contributions=left**2,
        column_contributions=right**2,
        row_cos2=row_cos2,
        column_cos2=column_cos2,
        supplementary_rows=parts.row_labels,
        supplementary_columns=parts.column_labels,
        supplementary_row_coordinates=extra_rows,
        supplementary_column_coordinates=extra_columns,
        supplementary_row_cos2=extra_row_cos2,
        supplementary_column_cos2=extra_column_cos2,
    )


def guessing_error(masses: Array) -> float:
    """1 − Σp², summed pair by pair so that it keeps its digits when one category dominates."""
    return 2 * float(masses[1:] @ np.cumsum(masses[:-1]))


def _project(points: Array, vectors: Array) -> tuple[Array, Array]:
    """Coordinates and cos²."""
    coordinates = points @ vectors
    return coordinates, cosines(coordinates, np.einsum("ij,ij->i", points, points)) ** 2
