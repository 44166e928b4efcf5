"""A square table of flows: who exchanges with whom, and which way the exchange leans."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ca_core.algebra.svd import NOISE, leading_signs
from ca_core.data.checks import require_axes, require_shape
from ca_core.data.sparse import require_dense
from ca_core.data.table import Table
from ca_core.errors import InputError, name_some
from ca_core.paired.missing import MissingCells, complete_pair, require_linked
from ca_core.paired.parts import (
    Transform,
    double_centre,
    doubled_areas,
    inner_products,
    noise_scale,
    plane_points,
    require_transform,
    shares_of,
    sum_of_squares,
    transformed,
    untransformed,
    without_noise,
)
from ca_core.progress import part_of
from ca_core.types import Array, Frozen, Labels, Progress


@dataclass(frozen=True, eq=False)
class SymmetricPart(Frozen):
    """The mean of the flows there and back, as one set of points with one column an axis.

    The inner product of two points reads their cell of `matrix`, except that an axis whose
    `signed_eigenvalues` entry is negative counts against it: there, opposites exchange more.
    `eigenvalues` are the squares of the signed ones, largest first, and `shares` their
    fractions of `sum_of_squares`.
    """

    matrix: Array
    sum_of_squares: float
    signed_eigenvalues: Array
    eigenvalues: Array
    shares: Array
    points: Array

    def approximation(self, axes: Sequence[int]) -> Array:
        """What these axes, counted from 0, show of the matrix."""
        points = self.points[:, list(axes)]
        return points * np.sign(self.signed_eigenvalues[list(axes)]) @ points.T


@dataclass(frozen=True, eq=False)
class SkewPart(Frozen):
    """Half of the flow from i to j minus the flow back, as planes with one set of points.

    In `points[k]`, twice the area of the triangle origin–i–j, xᵢyⱼ − yᵢxⱼ, reads `matrix[i, j]`.
    With y upwards, **j lies counter-clockwise from i when more go from i to j than back, beyond
    what their `NetFlows` give**. A plane may be rotated, never mirrored. Distances mean nothing.

    `singular_values` and `shares` (of `sum_of_squares`) have one entry a plane. `eigenvalues`
    lists the squared singular values in equal pairs, two a plane.
    """

    matrix: Array
    sum_of_squares: float
    singular_values: Array
    eigenvalues: Array
    shares: Array
    points: Array

    def approximation(self, planes: Sequence[int]) -> Array:
        """What these planes, counted from 0, show of the matrix."""
        return doubled_areas(self.points[list(planes)], self.points[list(planes)])


@dataclass(frozen=True, eq=False)
class HermitianBiplot(Frozen):
    """Both parts on one map: the eigenvectors of symmetric + i · skew, one plane each.

    In `points[k]`, triangles read the skew part exactly as on the skew map. Inner products read
    the symmetric part, with their sign reversed where `signed_eigenvalues[k]` is negative.
    `eigenvalues` are the squares of the signed ones, and `shares` their fractions of both parts.
    """

    signed_eigenvalues: Array
    eigenvalues: Array
    shares: Array
    points: Array

    def approximation(self, planes: Sequence[int]) -> tuple[Array, Array]:
        """What these planes, counted from 0, show of the symmetric and of the skew part."""
        points = self.points[list(planes)]
        signs = np.sign(self.signed_eigenvalues[list(planes)])[:, None, None]
        return inner_products(signs * points, points), doubled_areas(points, points)


@dataclass(frozen=True, eq=False)
class NetFlows(Frozen):
    """Each category's overall gain, which double centring removes from every map.

    `outflow`, `inflow` and `net` = inflow − outflow are in the table's own units, without the
    diagonal, over the pairs whose flow is known both ways. On the transformed scale, half the
    flow from i to j minus back is `effects[j] − effects[i]` plus the skew part. `share` is the
    fraction of that whole asymmetry which the effects carry, and so the maps do not show.
    """

    outflow: Array
    inflow: Array
    net: Array
    effects: Array
    share: float


@dataclass(frozen=True, eq=False)
class SquareResult(Frozen):
    """A square table, transformed and double-centred, as symmetric + skew. Rows are origins.

    Attributes
    ----------
    categories, variables : tuple of str
    transform : str
    leave_out_diagonal : bool
    holds_counts : bool
        Whether the cells can be counts of cases.
    n : float
        The total of the table as given, diagonal included.
    cells : array of shape (categories, categories)
        The table in its own units, with columns in row order and with fitted values where
        `fitted_cells` is true. The maps are those of this completed table.
    fitted_cells : boolean array of the same shape
    missing : MissingCells
        How those cells were fitted.
    symmetric : SymmetricPart
        Who exchanges with whom: a `matrix`, and `points` of shape (categories, axes).
    skew : SkewPart
        Which way the exchange leans: a `matrix`, and `points` of shape (planes, categories, 2).
    symmetric_share, skew_share : float
        Their parts of the sum of squares, over the cells that are known both ways.
    complex : HermitianBiplot
        Both parts on one map, with `points` of shape (planes, categories, 2).
    net_flows : NetFlows
        Each category's overall gain, which no map shows.
    """

    categories: Labels
    variables: Labels
    transform: str
    leave_out_diagonal: bool
    holds_counts: bool
    n: float
    cells: Array
    fitted_cells: Array
    missing: MissingCells
    symmetric: SymmetricPart
    skew: SkewPart
    symmetric_share: float
    skew_share: float
    complex: HermitianBiplot
    net_flows: NetFlows

    @cached_property
    def table(self) -> Table:
        """The cells, with the categories in one order on both sides."""
        return Table(self.cells, [self.categories] * 2, self.variables)


def square(
    table: Table,
    *,
    transform: Transform = "sqrt",
    leave_out_diagonal: bool = False,
    axes: int | None = None,
    progress: Progress | None = None,
) -> SquareResult:
    """Split a table of flows from rows to columns into its symmetric and skew-symmetric parts.

    Parameters
    ----------
    table : Table
        Two-way, with the same labels for rows and columns, in any order. Cells may be missing.
    transform : {"sqrt", "none"}
        The square root evens out the variance of counts. Negative cells need "none".
    leave_out_diagonal : bool, default False
        Treat those who stay as missing cells.
    axes : int, optional
        Limits the symmetric axes, the complex planes and the skew axes, which round up to whole
        planes. It is also the rank under which missing cells are fitted, as far as the observed
        cells determine it. By default every axis is kept and that rank is at most 2.
    progress : callable, optional
        Called with the fraction done. Raising from it cancels the work.

    Returns
    -------
    SquareResult

    Raises
    ------
    InputError
        If the row and column labels differ, or if missing cells cut the table in pieces.

    References
    ----------
    Dossou-Gbété, S. and Grorud, A. (2002). Biplots for matched two-way tables.

    Examples
    --------
    More go round from a to b to c than the other way:

    >>> from ca_core import Table, square
    >>> result = square(Table([[49, 25, 9], [9, 49, 25], [25, 9, 49]], ["abc", "abc"]))
    >>> result.skew.matrix[0, 1:].round(2).tolist(), round(result.skew_share, 2)
    ([1.0, -1.0], 0.25)
    """
    require_axes(axes)
    require_transform(transform)
    progress = part_of(progress)
    table = _columns_in_row_order(table)
    diagonal = np.eye(len(table.rows), dtype=bool)
    if leave_out_diagonal and len(table.rows) < 3:
        raise InputError("Leaving out the diagonal needs at least three categories.")
    cells = np.where(diagonal & leave_out_diagonal, np.nan, table.counts)
    values = transformed(Table(cells, table.labels, table.variables), transform)
    missing = np.isnan(cells)
    both_ways = ~(missing | missing.T)
    require_linked(both_ways | diagonal, table, "flow that is known both ways")
    require_linked(~(missing & missing.T), table, "known cell")

    half_sum, half_difference, report = complete_pair(values, values.T, axes, progress, square=True)
    scale = noise_scale(values)
    symmetric = _symmetric_part(half_sum, axes, scale)
    progress(0.5)
    skew = _skew_part(half_difference, axes, scale)
    progress(0.75)
    planes = _hermitian_biplot(symmetric.matrix + 1j * skew.matrix, axes, scale)
    observed = np.array([sum_of_squares(part.matrix[both_ways]) for part in (symmetric, skew)])
    symmetric_share, skew_share = shares_of(observed, observed.sum()).tolist()
    effects = without_noise(half_difference.mean(axis=0), scale)
    progress(1.0)
    return SquareResult(
        categories=table.rows,
        variables=table.variables,
        transform=transform,
        leave_out_diagonal=leave_out_diagonal,
        holds_counts=table.holds_counts,
        n=table.n,
        cells=np.where(missing, untransformed(half_sum + half_difference, transform), cells),
        fitted_cells=missing,
        missing=report,
        symmetric=symmetric,
        skew=skew,
        symmetric_share=symmetric_share,
        skew_share=skew_share,
        complex=planes,
        net_flows=_net_flows(cells, both_ways & ~diagonal, effects, observed[1]),
    )


def _columns_in_row_order(table: Table) -> Table:
    require_shape(require_dense(table), 2)
    rows, columns = set(table.rows), set(table.columns)
    if rows == columns:
        return table.select(1, table.rows)
    lone = {
        "rows": [label for label in table.rows if label not in columns],
        "columns": [label for label in table.columns if label not in rows],
    }
    named = " ".join(f"Only the {way} have {name_some(x)}." for way, x in lone.items() if x)
    if len(rows) != len(columns):
        raise InputError(
            f"This table is not square: it has {len(rows)} rows and {len(columns)} columns, and "
            f"this method needs the same categories in both. {named}"
        )
    raise InputError(
        "The row and column labels differ, and this method needs the same categories in both. "
        + named
    )


def _strongest_eigenpairs(matrix: Array, axes: int | None, scale: float) -> tuple[Array, Array]:
    """Signed eigenvalues by falling size, and eigenvectors scaled by the root of that size."""
    values, vectors = np.linalg.eigh(matrix)
    # The nudge puts the positive one of an equal and opposite pair first on every machine.
    order = np.argsort(-np.abs(values) - 1e-12 * values, kind="stable")[:axes]
    order = order[np.abs(values[order]) > NOISE * scale]
    return values[order], vectors[:, order] * np.sqrt(np.abs(values[order]))


def _symmetric_part(half_sum: Array, axes: int | None, scale: float) -> SymmetricPart:
    centred = double_centre(half_sum)
    matrix = without_noise((centred + centred.T) / 2, scale)
    values, points = _strongest_eigenpairs(matrix, axes, scale)
    total = sum_of_squares(matrix)
    return SymmetricPart(
        matrix=matrix,
        sum_of_squares=total,
        signed_eigenvalues=values,
        eigenvalues=values**2,
        shares=shares_of(values**2, total),
        points=points * leading_signs(points),
    )


def _skew_part(half_difference: Array, axes: int | None, scale: float) -> SkewPart:
    centred = double_centre(half_difference)
    matrix = without_noise((centred - centred.T) / 2, scale)
    # The eigenvalues of iD are ±s, with conjugate eigenvectors. Unlike an SVD's vectors, these
    # keep two planes apart even when their singular values are equal.
    values, markers = _strongest_eigenpairs(1j * matrix, None, scale)
    planes = np.flatnonzero(values > 0)[: axes and (axes + 1) // 2]
    total = sum_of_squares(matrix)
    return SkewPart(
        matrix=matrix,
        sum_of_squares=total,
        singular_values=values[planes],
        eigenvalues=np.repeat(values[planes] ** 2, 2),
        shares=shares_of(2 * values[planes] ** 2, total),
        points=plane_points(np.sqrt(2) * markers[:, planes].conj()),
    )


def _hermitian_biplot(matrix: Array, axes: int | None, scale: float) -> HermitianBiplot:
    values, markers = _strongest_eigenpairs(matrix, axes, scale)
    return HermitianBiplot(
        signed_eigenvalues=values,
        eigenvalues=values**2,
        shares=shares_of(values**2, sum_of_squares(matrix)),
        # A negative eigenvalue reverses both readings. Mirroring puts the triangles right again.
        points=plane_points(np.where(values > 0, markers.conj(), markers)),
    )


def _net_flows(cells: Array, pairs: Array, effects: Array, skew_squares: float) -> NetFlows:
    flows = np.where(pairs, cells, 0.0)
    outflow, inflow = flows.sum(axis=1), flows.sum(axis=0)
    removed = sum_of_squares((effects - effects[:, None])[pairs])
    share = float(removed / (removed + skew_squares)) if removed else 0.0
    return NetFlows(outflow, inflow, inflow - outflow, effects, share)
