"""Nonsymmetric correspondence analysis: how well the columns predict the rows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ca_core.chance.independence import independence
from ca_core.data.sparse import AnyTable, require_dense
from ca_core.two_way.geometry import Geometry
from ca_core.two_way.ordination import EuclideanOrdination, ordinate
from ca_core.types import Array, Labels


@dataclass(frozen=True, eq=False)
class NSCAResult(EuclideanOrdination):
    """Nonsymmetric CA.

    For a biplot, draw `column_coordinates` with `row_standard_coordinates`: their inner product
    reads `column_profiles[i, j] − row_masses[i]`, the gain in row i's probability from knowing
    column j. Distances between columns are then those between their profiles.

    Attributes
    ----------
    variables : tuple of str
        The response and the predictor.
    n : float
    tau : float
        Goodman and Kruskal's τ: the fraction of errors in guessing the row that knowing the
        column avoids. `inertia` is its numerator.
    statistic, df
        Light and Margolin's (n − 1)(I − 1)τ. It follows χ² on `df` only for an even response.
    p_value : float
        For the null that the columns predict nothing, with any response and for sparse tables
        too. NaN unless the cells are counts.
    column_profiles : array of shape (rows, columns)
    row_standard_coordinates : array of shape (rows, axes)
    column_standard_coordinates : array of shape (columns, axes)
    """

    variables: Labels
    n: float
    tau: float
    statistic: float
    df: int
    p_value: float
    column_profiles: Array
    row_standard_coordinates: Array
    column_standard_coordinates: Array


def nsca(
    table: AnyTable,
    *,
    axes: int | None = None,
    supplementary_rows: Sequence[str] = (),
    supplementary_columns: Sequence[str] = (),
) -> NSCAResult:
    """Nonsymmetric CA: how well the columns predict the rows.

    Where each column is a combination of two predictors, this is multiple NSCA and τ is Gray
    and Williams'.

    Parameters
    ----------
    table : Table
        Two-way, with no missing or negative cell and no empty row or column.
    axes : int, optional
        How many axes to keep. By default, all.
    supplementary_rows, supplementary_columns : sequence of str
        Labels of the points to place on the axes without shaping them.

    Returns
    -------
    NSCAResult
        A table with no association has no axes.

    Raises
    ------
    InputError
        If the table or a setting cannot be used.

    References
    ----------
    Lombardo, R., Carlier, A. and D'Ambra, L. Nonsymmetric correspondence analysis for three-way
    contingency tables.

    Examples
    --------
    Knowing the hair colour avoids a ninth of the errors in guessing the eye colour:

    >>> from ca_core import Table, nsca
    >>> table = Table([[68, 119, 26, 7], [15, 54, 14, 10], [5, 29, 14, 16], [20, 84, 17, 94]])
    >>> round(nsca(table).tau, 3)
    0.114
    """
    points = ordinate(
        table,
        Geometry(weighted_rows=False),
        axes=axes,
        supplementary_rows=supplementary_rows,
        supplementary_columns=supplementary_columns,
    )
    active = require_dense(points.table)
    rows, columns = active.shape
    tau = points.inertia / guessing_error(points.row_masses)
    statistic, df = (active.n - 1) * (rows - 1) * tau, (rows - 1) * (columns - 1)
    p_value = np.nan
    if active.holds_counts:
        p_value = independence(active.counts, response=True).p_value
    standard_rows, standard_columns = points.directions()
    return NSCAResult(
        **vars(points),
        variables=active.variables,
        n=active.n,
        tau=tau,
        statistic=statistic,
        df=df,
        p_value=p_value,
        column_profiles=active.counts / active.margins[1],
        row_standard_coordinates=standard_rows,
        column_standard_coordinates=standard_columns,
    )


def guessing_error(masses: Array) -> float:
    """1 − Σp², summed pair by pair so that it keeps its digits when one category dominates."""
    return 2 * float(masses[1:] @ np.cumsum(masses[:-1]))
