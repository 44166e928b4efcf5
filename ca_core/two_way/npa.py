"""Bavaud's nonlinear principal components analysis, for any quotient dissimilarity."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ca_core.algebra.svd import NOISE, svd
from ca_core.data.checks import require_axes, require_counts
from ca_core.data.sparse import require_dense
from ca_core.data.table import Table, first_cell
from ca_core.errors import InputError
from ca_core.two_way.correspondence import eccentricity
from ca_core.two_way.ordination import correlations, cosines
from ca_core.two_way.quotients import masses, quotients, require_no_zeros
from ca_core.types import Array, Frozen, Labels

Dissimilarity = Callable[[Array, Array], Array]

# (quotients with one line a point, the points' masses) -> ½ Σ m m' F(q, q') for each column.
_PairSums = Callable[[Array, Array], Array]


@dataclass(frozen=True, eq=False)
class NPAResult(Frozen):
    """Loadings are correlations with the axes, so they lie in the unit circle.

    A point near the circle is shown well; two that point the same way depart from independence
    in the same cells. There are no coordinates, since F need not be a Euclidean distance.

    Attributes
    ----------
    rows, columns : tuple of str
    matrix : array of shape (rows, columns)
        Bavaud's C, whose products with itself are the covariances that NPA decomposes.
    eigenvalues : array of shape (axes,)
    inertia : float
        The central inertia, which is the sum of all eigenvalues.
    row_pair_inertia, column_pair_inertia : float
        Half the weighted mean dissimilarity of two rows, or of two columns.
    row_eccentricity, column_eccentricity : float
        `inertia` over the pair inertia, minus 1.
    row_loadings, column_loadings : arrays of shape (rows, axes) and (columns, axes)
    """

    rows: Labels
    columns: Labels
    matrix: Array
    eigenvalues: Array
    inertia: float
    row_pair_inertia: float
    column_pair_inertia: float
    row_loadings: Array
    column_loadings: Array

    @property
    def row_eccentricity(self) -> float:
        return eccentricity(self.inertia, self.row_pair_inertia)

    @property
    def column_eccentricity(self) -> float:
        return eccentricity(self.inertia, self.column_pair_inertia)

    def row_correlations(self) -> Array:
        """The I × I correlations that the inner products of the rows' loadings approximate."""
        return correlations(self.matrix)

    def column_correlations(self) -> Array:
        """The J × J correlations that those of the columns' loadings approximate."""
        return correlations(self.matrix.T)


@dataclass(frozen=True, eq=False)
class NCAResult(NPAResult):
    """For F = (f(q) − f(q'))², which is a squared distance. It has the fields of `NPAResult` too.

    Attributes
    ----------
    row_coordinates, column_coordinates : arrays of shape (rows, axes) and (columns, axes)
        Loadings times the distance to the origin. Over all axes, squared distances between rows,
        or between columns, are their dissimilarities.
    """

    row_coordinates: Array
    column_coordinates: Array


def npa(
    table: Table,
    dissimilarity: Literal["log", "absolute"] | Dissimilarity | None = None,
    *,
    f: Callable[[Array], Array] | None = None,
    axes: int | None = None,
) -> NPAResult:
    """Loadings for any dissimilarity F(q, q') between independence quotients.

    The power family's loadings are in `CAResult`.

    Parameters
    ----------
    table : Table
        Two-way, with no missing or negative cell and no empty row or column.
    dissimilarity : {"log", "absolute"} or callable
        "log" is (ln q − ln q')(q − q'), and "absolute" is |q − q'|. A function of your own must
        work on arrays, be symmetric and non-negative, and give 0 for equal arguments. Its pair
        inertias take time in the square of the table's sides.
    f : callable, optional
        In place of a dissimilarity: a rising function of an array of quotients, for
        F = (f(q) − f(q'))². The result then has coordinates too.
    axes : int, optional
        How many axes to keep. By default, all.

    Returns
    -------
    NPAResult
        With `f`, it also has `row_coordinates` and `column_coordinates`, one column an axis.

    Raises
    ------
    InputError
        If the table cannot be used, the function is no dissimilarity, or "log" meets a zero cell.

    References
    ----------
    Bavaud, F. Generalized factor analyses for contingency tables. Sections 2 and 3.

    Examples
    --------
    >>> from ca_core import Table, npa
    >>> table = Table([[68, 119, 26, 7], [15, 54, 14, 10], [5, 29, 14, 16], [20, 84, 17, 94]])
    >>> result = npa(table, "absolute", axes=2)
    >>> round(result.inertia, 4), result.row_loadings.shape
    (0.3681, (4, 2))
    >>> npa(table, f=lambda q: q**3 / 3).row_coordinates.shape
    (4, 4)
    """
    require_counts(table)
    require_dense(table)
    require_axes(axes)
    function, pair_sums = _resolve(table, dissimilarity, f)
    row_masses, column_masses = masses(table)
    ratios = quotients(table)
    # A square root would magnify the rounding in a quotient of 1 into a visible axis.
    ratios[np.abs(ratios - 1) < NOISE] = 1.0
    to_average = _checked(table, function, ratios)
    matrix = np.sign(ratios - 1) * np.sqrt(np.outer(row_masses, column_masses) * to_average)
    parts = svd(matrix, axes, scale=1.0)
    squares = matrix**2
    result = NPAResult(
        rows=table.rows,
        columns=table.columns,
        matrix=matrix,
        eigenvalues=parts.values**2,
        inertia=float(squares.sum()),
        row_pair_inertia=float(pair_sums(ratios, row_masses) @ column_masses),
        column_pair_inertia=float(pair_sums(ratios.T, column_masses) @ row_masses),
        row_loadings=cosines(parts.left * parts.values, squares.sum(axis=1)),
        column_loadings=cosines(parts.right * parts.values, squares.sum(axis=0)),
    )
    if f is None:
        return result
    return NCAResult(
        **vars(result),
        row_coordinates=parts.left * parts.values / np.sqrt(row_masses)[:, None],
        column_coordinates=parts.right * parts.values / np.sqrt(column_masses)[:, None],
    )


def _resolve(
    table: Table, dissimilarity: str | Dissimilarity | None, f: Callable[[Array], Array] | None
) -> tuple[Dissimilarity, _PairSums]:
    if (dissimilarity is None) == (f is None):
        raise InputError("Give either a dissimilarity or a function f.")
    if f is not None:
        _require_rising(table, f)
        return lambda q, other: (f(q) - f(other)) ** 2, lambda q, masses: _variances(f(q), masses)
    if callable(dissimilarity):
        function = dissimilarity
        return function, lambda ratios, weights: _every_pair(function, ratios, weights)
    if dissimilarity == "log":
        require_no_zeros(table, "The dissimilarity with g = ln")
        return lambda q, other: (np.log(q) - np.log(other)) * (q - other), _log_pairs
    if dissimilarity == "absolute":
        return lambda q, other: np.abs(q - other), _absolute_pairs
    raise InputError(
        f'The dissimilarity is "log", "absolute" or a function, not {dissimilarity!r}.'
    )


def _checked(table: Table, function: Dissimilarity, ratios: Array) -> Array:
    """F(q, 1), once F has shown itself to be a dissimilarity on these quotients."""
    ones = np.ones_like(ratios)
    with np.errstate(all="ignore"):
        values = np.asarray(function(ratios, ones), dtype=float)
        if values.shape != ratios.shape:
            raise InputError("The dissimilarity must work cell by cell on two arrays.")
        faults = {
            "is not finite": ~np.isfinite(values),
            "is negative": values < 0,
            "is not symmetric": ~np.isclose(values, function(ones, ratios)),
            "is not 0 between equal quotients": ~np.isclose(function(ratios, ratios), 0),
        }
    for fault, cells in faults.items():
        if cells.any():
            raise InputError(f"The dissimilarity {fault} at the cell {first_cell(table, cells)}.")
    return values


def _require_rising(table: Table, f: Callable[[Array], Array]) -> None:
    """C takes its signs from q − 1, so it embeds f only if f(q) − f(1) has those signs too."""
    ratios = quotients(table)
    with np.errstate(all="ignore"):
        falls = (f(ratios) - f(np.ones_like(ratios))) * (ratios - 1) < -NOISE
    if falls.any():
        raise InputError(
            f"f must rise with q, and does not at the cell {first_cell(table, falls)}."
        )


def _variances(values: Array, weights: Array) -> Array:
    """The pair sum of an f-dissimilarity is the variance of f(q)."""
    return weights @ (values - weights @ values) ** 2


def _every_pair(function: Dissimilarity, ratios: Array, weights: Array) -> Array:
    total = np.zeros(ratios.shape[1])
    for k in range(1, len(ratios)):
        earlier = ratios[:k]
        total += weights[k] * (
            weights[:k] @ function(earlier, np.broadcast_to(ratios[k], earlier.shape))
        )
    return total


def _log_pairs(ratios: Array, weights: Array) -> Array:
    """The pair sum of a g-dissimilarity is the covariance of g(q) and q."""
    return weights @ (np.log(ratios) * (ratios - weights @ ratios))


def _absolute_pairs(ratios: Array, weights: Array) -> Array:
    """Each gap between sorted neighbours counts for every pair that straddles it."""
    order = np.argsort(ratios, axis=0)
    below = np.cumsum(weights[order], axis=0)[:-1]
    gaps = np.diff(np.take_along_axis(ratios, order, axis=0), axis=0)
    return (gaps * below * (1 - below)).sum(axis=0)
