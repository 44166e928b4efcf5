"""Tucker's interbattery analysis: the Euclidean counterpart of the taxicab TCov map."""

from dataclasses import dataclass

import numpy as np

from ca_core.algebra.sparse_matrix import line_squares
from ca_core.algebra.svd import svd
from ca_core.data.checks import require_axes, require_counts
from ca_core.data.sparse import AnyTable
from ca_core.two_way.geometry import Geometry
from ca_core.two_way.quotients import masses
from ca_core.two_way.taxicab import taxicab_matrix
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


def interbattery(
    table: AnyTable, *, axes: int | None = None, log_ratio: bool = False
) -> InterbatteryResult:
    """The leading `axes` axes of the covariances, or of the weighted log-ratios; by default all."""
    require_counts(table)
    require_axes(axes)
    r, c = masses(table)
    matrix = taxicab_matrix(table, Geometry(0.0, centred=True) if log_ratio else Geometry())
    left, values, right = svd(matrix, axes, scale=float(np.linalg.norm(r) * np.linalg.norm(c)))
    return InterbatteryResult(
        rows=table.rows,
        columns=table.columns,
        row_masses=r,
        column_masses=c,
        singular_values=values,
        shares=values**2 / line_squares(matrix, 0).sum(),
        row_scores=left * values,
        column_scores=right * values,
    )
