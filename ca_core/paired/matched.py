"""Two tables with the same categories: what they have in common, and what changed."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from ca_core.algebra.svd import NOISE, svd
from ca_core.data.checks import require_axes, require_shape
from ca_core.data.sparse import require_dense
from ca_core.data.table import Table
from ca_core.errors import InputError, name_some
from ca_core.paired.matched_models import (
    Models,
    compare_models,
    residuals_by_iteration,
    residuals_by_svd,
)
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

_WAYS_OUT = "Rename them, or go on with the shared categories."


class UnmatchedCategoriesError(InputError):
    """Some categories are in one table only. Keeping to the shared ones would let it run."""

    unmatched: "Unmatched"

    def naming(self, earlier: str, later: str) -> str:
        """The message, with the tables called by these names."""
        return f"{_describe(self.unmatched, earlier, later)} {_WAYS_OUT}"


@dataclass(frozen=True, eq=False)
class Unmatched(Frozen):
    """The categories that were left out because only one table has them."""

    earlier_rows: Labels
    earlier_columns: Labels
    later_rows: Labels
    later_columns: Labels


@dataclass(frozen=True, eq=False)
class Part(Frozen):
    """The common part or the change, with its biplot.

    The inner product of a row's and a column's marker (one column an axis, √s on both sides)
    approximates their cell of `matrix`. `eigenvalues` are the squared singular values, and
    `shares` their fractions of `sum_of_squares`. A part that is all zero has no axes.
    """

    matrix: Array
    sum_of_squares: float
    singular_values: Array
    eigenvalues: Array
    shares: Array
    row_markers: Array
    column_markers: Array

    def approximation(self, axes: Sequence[int]) -> Array:
        """What these axes, counted from 0, show of the matrix."""
        return self.row_markers[:, list(axes)] @ self.column_markers[:, list(axes)].T


@dataclass(frozen=True, eq=False)
class ComplexBiplot(Frozen):
    """The SVD of common + i · specific: each complex axis is a plane with two readings.

    `row_points[k]` and `column_points[k]` hold plane k's markers z and w as (x, y), with √s on
    both sides. A row's inner product with a column reads the common part. Twice the area of
    the triangle origin–column–row reads the change, positive when counter-clockwise.
    The longest marker lies along the positive x axis. A plane may be rotated, never mirrored.
    """

    singular_values: Array
    eigenvalues: Array
    shares: Array
    row_points: Array
    column_points: Array

    def approximation(self, planes: Sequence[int]) -> tuple[Array, Array]:
        """What these planes, counted from 0, show of the common part and of the change."""
        rows, columns = self.row_points[list(planes)], self.column_points[list(planes)]
        return inner_products(rows, columns), doubled_areas(columns, rows).T


@dataclass(frozen=True, eq=False)
class RankedAxes(Frozen):
    """The axes of both parts, strongest first.

    `parts` says "common" or "specific", and `numbers` which axis of that part, counted from 1.
    `shares` are fractions of both parts together.
    """

    parts: Labels
    numbers: Array
    eigenvalues: Array
    shares: Array


@dataclass(frozen=True, eq=False)
class MatchedResult(Frozen):
    """The later table against the earlier, with categories in the earlier table's order.

    Attributes
    ----------
    rows, columns, variables : tuple of str
    unmatched : Unmatched
        The categories that were left out because only one table has them.
    transform : str
    equal_totals : bool
    holds_counts : bool
        Whether the cells of both tables can be counts of cases.
    n, earlier_total, later_total : float
        Sums of the observed cells, before any rescaling.
    total_ratio : float
        Later over earlier, on the cells that both have. NaN unless both are positive.
    earlier_cells, later_cells : arrays of shape (rows, columns)
        The aligned tables in their own units, with fitted values in the missing cells. The maps
        are those of these completed tables.
    earlier_missing, later_missing : boolean arrays of shape (rows, columns)
    missing : MissingCells
        How the missing cells were fitted.
    common, specific : Part
        The common part (A + B)/2 and the change (A − B)/2, with A the later and B the earlier
        table, transformed and double-centred. The change is positive where a pairing has grown.
        Each has a `matrix` of shape (rows, columns), and `row_markers` and `column_markers` with
        one column an axis.
    common_share, specific_share : float
        Their parts of the sum of squares, over the cells that both tables have.
    ranked : RankedAxes
        The axes of both parts, strongest first.
    complex : ComplexBiplot
        Both parts on one map, with `row_points` of shape (planes, rows, 2) and `column_points`.
    models : Models
        The paper's tables of nested models.
    """

    rows: Labels
    columns: Labels
    variables: Labels
    unmatched: Unmatched
    transform: str
    equal_totals: bool
    holds_counts: bool
    n: float
    earlier_total: float
    later_total: float
    total_ratio: float
    earlier_cells: Array
    later_cells: Array
    earlier_missing: Array
    later_missing: Array
    missing: MissingCells
    common: Part
    specific: Part
    common_share: float
    specific_share: float
    ranked: RankedAxes
    complex: ComplexBiplot
    models: Models

    @cached_property
    def table(self) -> Table:
        """The later table, over the categories that are on the maps."""
        return Table(self.later_cells, [self.rows, self.columns], self.variables)

    def concatenated(self, way: int, axes: int | None = None) -> Part:
        """The biplot of both centred tables as one, the earlier first.

        Way 0 stacks them, so that each row has two markers. Way 1 sets them side by side.
        """
        common, change = self.common.matrix, self.specific.matrix
        joined = np.concatenate([common - change, common + change], axis=way)
        return _part(joined, axes, noise_scale(joined))


def matched(
    earlier: Table,
    later: Table,
    *,
    transform: Transform = "sqrt",
    equal_totals: bool = False,
    shared_only: bool = False,
    axes: int | None = None,
    progress: Progress | None = None,
) -> MatchedResult:
    """Compare two tables: what they have in common, and what changed.

    Parameters
    ----------
    earlier, later : Table
        Two-way tables whose categories match by label. Cells may be missing.
    transform : {"sqrt", "none"}
        The square root evens out the variance of counts. Negative cells need "none".
    equal_totals : bool, default False
        Rescale both to their mean total, so that sample size is not read as change.
    shared_only : bool, default False
        Leave out the categories that only one table has.
    axes : int, optional
        How many axes to keep, and the rank under which missing cells are fitted, as far as the
        observed cells determine it. By default every axis is kept and that rank is at most 2.
    progress : callable, optional
        Called with the fraction done. Raising from it cancels the work.

    Returns
    -------
    MatchedResult

    Raises
    ------
    InputError
        If the categories differ and `shared_only` is false, if under two rows or columns are
        shared, or if missing cells cut the tables in pieces.

    References
    ----------
    Dossou-Gbété, S. and Grorud, A. (2002). Biplots for matched two-way tables.

    Examples
    --------
    >>> from ca_core import Table, matched
    >>> result = matched(Table([[36, 4], [4, 36]]), Table([[25, 9], [9, 25]]))
    >>> result.specific.matrix.round(2).tolist()
    [[-0.5, 0.5], [0.5, -0.5]]
    >>> round(result.specific_share, 2)
    0.1
    """
    require_axes(axes)
    require_transform(transform)
    progress = part_of(progress)
    earlier, later, unmatched = _align(earlier, later, shared_only)
    cells = np.stack([earlier.counts, later.counts])
    missing = np.isnan(cells)
    in_both = ~missing.any(axis=0)
    pair = np.stack([_values(earlier, "earlier", transform), _values(later, "later", transform)])
    require_linked(in_both, earlier, "cell that both tables have")

    totals = cells[:, in_both].sum(axis=1)
    factors = (_equalising_factors(totals) if equal_totals else np.ones(2))[:, None, None]
    pair *= np.sqrt(factors) if transform == "sqrt" else factors
    half_sum, half_difference, report = complete_pair(
        pair[1], pair[0], axes, progress, square=False
    )
    completed = np.stack([half_sum - half_difference, half_sum + half_difference])
    cells = np.where(missing, untransformed(completed, transform) / factors, cells)

    scale = noise_scale(pair)
    common = _part(half_sum, axes, scale)
    progress(0.3)
    specific = _part(half_difference, axes, scale)
    progress(0.4)
    planes = _complex_biplot(common.matrix + 1j * specific.matrix, axes, scale)
    if report.count:
        residuals = residuals_by_iteration(pair, axes, progress)
    else:
        residuals = residuals_by_svd(*_left_by_terms(common, specific, planes, scale))
    holds_counts = earlier.holds_counts and later.holds_counts
    plain_counts = holds_counts and bool((factors == 1).all())
    observed = np.array([sum_of_squares(part.matrix[in_both]) for part in (common, specific)])
    common_share, specific_share = shares_of(observed, observed.sum()).tolist()
    progress(1.0)
    return MatchedResult(
        rows=earlier.rows,
        columns=earlier.columns,
        variables=earlier.variables,
        unmatched=unmatched,
        transform=transform,
        equal_totals=equal_totals,
        holds_counts=holds_counts,
        n=earlier.n + later.n,
        earlier_total=earlier.n,
        later_total=later.n,
        total_ratio=float(totals[1] / totals[0]) if totals.min() > 0 else np.nan,
        earlier_cells=cells[0],
        later_cells=cells[1],
        earlier_missing=missing[0],
        later_missing=missing[1],
        missing=report,
        common=common,
        specific=specific,
        common_share=common_share,
        specific_share=specific_share,
        ranked=_ranked(common, specific),
        complex=planes,
        models=compare_models(pair, residuals, tested=plain_counts and transform == "sqrt"),
    )


def _align(earlier: Table, later: Table, shared_only: bool) -> tuple[Table, Table, Unmatched]:
    require_shape(require_dense(earlier), 2)
    require_shape(require_dense(later), 2)
    unmatched = Unmatched(
        *(_outside(*pair) for pair in zip(earlier.labels, later.labels, strict=True)),
        *(_outside(*pair) for pair in zip(later.labels, earlier.labels, strict=True)),
    )
    rows = _outside(earlier.rows, unmatched.earlier_rows)
    columns = _outside(earlier.columns, unmatched.earlier_columns)
    named = _describe(unmatched)
    if min(len(rows), len(columns)) < 2:
        if len(set(earlier.rows) & set(later.columns)) > max(len(rows), 1):
            named = "The rows of one are the columns of the other: transpose one of them."
        raise InputError(
            "The two tables must share at least two rows and two columns, by label; they share "
            f"{len(rows)} × {len(columns)}. {named}"
        )
    if named and not shared_only:
        error = UnmatchedCategoriesError(f"{named} {_WAYS_OUT}")
        error.unmatched = unmatched
        raise error
    earlier, later = (table.select(0, rows).select(1, columns) for table in (earlier, later))
    return earlier, later, unmatched


def _describe(
    unmatched: Unmatched, earlier: str = "the earlier table", later: str = "the later table"
) -> str:
    places = product((earlier, later), ("row", "column"))
    return " ".join(
        f"Only {name} has the {kind}{'s' * (len(labels) > 1)} {name_some(labels)}."
        for (name, kind), labels in zip(places, vars(unmatched).values(), strict=True)
        if labels
    )


def _outside(labels: Labels, others: Labels) -> Labels:
    known = set(others)
    return tuple(label for label in labels if label not in known)


def _values(table: Table, name: str, transform: Transform) -> Array:
    try:
        return transformed(table, transform)
    except InputError as error:
        raise InputError(f"In the {name} table: {error}") from None


def _equalising_factors(totals: Array) -> Array:
    for name, total in zip(("earlier", "later"), totals, strict=True):
        if total <= 0:
            raise InputError(
                f"Rescaling to equal totals needs positive totals; the {name} table's is {total:g}."
            )
    return totals.mean() / totals


def _part(values: Array, axes: int | None, scale: float) -> Part:
    matrix = without_noise(double_centre(values), scale)
    left, singular_values, right = svd(matrix, axes, scale=scale)
    total = sum_of_squares(matrix)
    return Part(
        matrix=matrix,
        sum_of_squares=total,
        singular_values=singular_values,
        eigenvalues=singular_values**2,
        shares=shares_of(singular_values**2, total),
        row_markers=left * np.sqrt(singular_values),
        column_markers=right * np.sqrt(singular_values),
    )


def _complex_biplot(matrix: Array, axes: int | None, scale: float) -> ComplexBiplot:
    left, values, right_h = np.linalg.svd(matrix, full_matrices=False)
    values = values[: np.count_nonzero(values[:axes] > NOISE * scale)]
    points = plane_points(np.vstack([left, right_h.conj().T])[:, : len(values)] * np.sqrt(values))
    return ComplexBiplot(
        singular_values=values,
        eigenvalues=values**2,
        shares=shares_of(values**2, sum_of_squares(matrix)),
        row_points=points[:, : len(matrix)],
        column_points=points[:, len(matrix) :],
    )


def _left_by_terms(
    common: Part, specific: Part, planes: ComplexBiplot, scale: float
) -> tuple[Array, Array, Array]:
    """What 0, 1, 2… terms leave of each matrix, summed from the weak end to keep small digits."""

    def tail_sums(eigenvalues: Array, unexplained: Array) -> Array:
        rest = sum_of_squares(without_noise(unexplained, scale))
        return np.cumsum(np.r_[rest, eigenvalues[::-1]])[::-1]

    real, imaginary = planes.approximation(range(len(planes.eigenvalues)))
    return (
        tail_sums(common.eigenvalues, common.matrix - common.row_markers @ common.column_markers.T),
        tail_sums(
            specific.eigenvalues, specific.matrix - specific.row_markers @ specific.column_markers.T
        ),
        tail_sums(
            planes.eigenvalues, np.stack([common.matrix - real, specific.matrix - imaginary])
        ),
    )


def _ranked(common: Part, specific: Part) -> RankedAxes:
    eigenvalues = np.r_[common.eigenvalues, specific.eigenvalues]
    order = np.argsort(-eigenvalues, kind="stable")
    first_specific = len(common.eigenvalues)
    return RankedAxes(
        parts=tuple("common" if k < first_specific else "specific" for k in order),
        numbers=np.where(order < first_specific, order, order - first_specific) + 1,
        eigenvalues=eigenvalues[order],
        shares=shares_of(eigenvalues[order], common.sum_of_squares + specific.sum_of_squares),
    )
