"""Tucker's interbattery analysis: the Euclidean counterpart of the taxicab TCov map."""

from dataclasses import dataclass

import numpy as np

from ca_core.algebra.svd import svd
from ca_core.data.checks import require_axes, require_counts
from ca_core.data.table import Table
from ca_core.types import Array, Frozen, Labels


@dataclass(frozen=True, eq=False)
class InterbatteryResult(Frozen):
    """The SVD of the covariances `P − r cᵀ`, with one column of scores an axis.

    An axis's scores have its singular value as their Euclidean length. Nothing is divided by a
    mass, so frequent categories lie far out and rare ones near the origin. `shares` are the
    squared singular values as fractions of the covariances' whole sum of squares.
    """

    rows: Labels
    columns: Labels
    row_masses: Array
    column_masses: Array
    singular_values: Array
    shares: Array
    row_scores: Array
    column_scores: Array


def interbattery(table: Table, *, axes: int | None = None) -> InterbatteryResult:
    """The leading `axes` axes of the table's covariances; all that it has, by default."""
    require_counts(table)
    require_axes(axes)
    p = table.counts / table.n
    r, c = p.sum(axis=1), p.sum(axis=0)
    covariances = p - np.outer(r, c)
    left, values, right = svd(covariances, axes, scale=float(np.linalg.norm(p)))
    return InterbatteryResult(
        rows=table.rows,
        columns=table.columns,
        row_masses=r,
        column_masses=c,
        singular_values=values,
        shares=values**2 / np.sum(covariances**2),
        row_scores=left * values,
        column_scores=right * values,
    )
