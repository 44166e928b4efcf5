"""Canonical CA: the part of a table's inertia that facts about its rows account for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ca_core.algebra.svd import SVD, svd
from ca_core.data.checks import require_axes
from ca_core.data.sparse import require_dense
from ca_core.data.table import Table
from ca_core.errors import InputError
from ca_core.two_way.geometry import Geometry
from ca_core.two_way.ordination import EuclideanOrdination, as_ordination, weighted_matrix
from ca_core.two_way.quotients import masses
from ca_core.two_way.supplementary import split
from ca_core.types import Array, Frozen, Labels

# A predictor is redundant if earlier ones leave less than this share of its spread.
_REDUNDANT = 1e-7
_RESIDUAL_AXES = 2


@dataclass(frozen=True, eq=False)
class Term(Frozen):
    """A predictor: a number for each row or, with `levels`, a position in those.

    Only a supplementary row may lack its value, which is then NaN or, with `levels`, -1.
    """

    name: str
    values: Array
    levels: Labels | None = None

    @property
    def width(self) -> int:
        """Its degrees of freedom, unless other terms overlap with it."""
        return 1 if self.levels is None else len(np.unique(self.values)) - 1

    @property
    def known(self) -> Array:
        return np.isfinite(self.values) if self.levels is None else self.values >= 0

    def at(self, rows: Array) -> "Term":
        return replace(self, values=self.values[rows])

    def varies_within(self, blocks: "Term") -> bool:
        _, first, block = np.unique(blocks.values, return_index=True, return_inverse=True)
        return bool((self.values != self.values[first][block]).any())

    def columns(self) -> Array:
        if self.levels is None:
            return self.values[:, None].astype(float)
        return np.equal.outer(self.values, np.unique(self.values)[1:]).astype(float)


@dataclass(frozen=True, eq=False)
class CanonicalResult(Frozen):
    """A canonical CA, or a partial one.

    Attributes
    ----------
    points : EuclideanOrdination
        The constrained axes, and then up to two of what is left. Its rows are the linear
        combinations of the constraints (LC), and its shares are of the table's whole inertia.
    constrained_axes : int
        How many of those axes are constrained.
    observed_rows : array of shape (rows, axes)
        The rows as weighted averages of the columns (WA), in principal coordinates.
    observed_supplementary_rows : array of shape (points, axes)
        Likewise. NaN for a row whose conditions are unknown, as its LC scores in `points` are for
        one with any unknown term.
    constraints, conditions : tuple of Term
        For the active rows. Any blocks are the first condition.
    blocks : Term, optional
        The groups within which tests shuffle the rows.
    conditioned, constrained, residual : float
        The three parts of the inertia.
    added_df : tuple of int
        For each condition and then each constraint, what it adds to the earlier ones.
    correlations : tuple of arrays of shape (axes,)
        For each numeric constraint, with the LC scores.
    centroids : tuple of arrays of shape (levels, axes)
        For each other constraint, the weighted means of the LC scores; NaN for an unused level.
    inflation : array of shape (constraints,)
        The variance inflation of each, by all other terms. A factor has that of its worst contrast.
    """

    points: EuclideanOrdination
    constrained_axes: int
    observed_rows: Array
    observed_supplementary_rows: Array
    constraints: tuple[Term, ...]
    conditions: tuple[Term, ...]
    blocks: Term | None
    conditioned: float
    constrained: float
    residual: float
    added_df: tuple[int, ...]
    correlations: tuple[Array, ...]
    centroids: tuple[Array, ...]
    inflation: Array

    @property
    def table(self) -> Table:
        return require_dense(self.points.table)

    @property
    def covariates(self) -> tuple[Term, ...]:
        """The conditions other than the blocks."""
        return self.conditions[1:] if self.blocks else self.conditions

    @property
    def inertia(self) -> float:
        return self.conditioned + self.constrained + self.residual

    @property
    def df(self) -> int:
        return sum(self.added_df[len(self.conditions) :])

    @property
    def residual_df(self) -> int:
        return len(self.points.rows) - 1 - sum(self.added_df)

    @property
    def pseudo_f(self) -> float:
        return pseudo_f(self.constrained, self.df, self.residual, self.residual_df)

    def correlations_with(self, term: Term, scores: Array) -> Array:
        """Of what the conditions leave of a numeric term, with each column of the rows' scores."""
        weights = self.points.row_masses
        given = joined(weighted_basis(self.conditions, weights), len(weights))
        values = _standardised(term.columns(), weights)[:, 0]
        values -= given @ (given.T @ values)
        size = np.linalg.norm(values)
        return values @ _standardised(scores, weights) / (size if size > _REDUNDANT else np.inf)


class TooManyPredictors(InputError):
    """They would account for any table in full."""


class NothingToAdd(InputError):
    """The constraints are constant, or follow from the conditions."""


def pseudo_f(explained: float, df: int, residual: float, residual_df: int) -> float:
    if not (df and explained):
        return 0.0
    return explained / df / (residual / residual_df) if residual else np.inf


def weighted_basis(
    terms: Sequence[Term], weights: Array, start: Array | None = None
) -> list[Array]:
    """For each term, orthonormal columns for what it adds to `start` and the earlier terms.

    `start` has orthonormal columns, and by default stands for a constant.
    """
    basis, parts = np.sqrt(weights)[:, None] if start is None else start, []
    for term in terms:
        added = _standardised(term.columns(), weights)
        for _ in range(2):  # the second pass removes what rounding left
            added = added - basis @ (basis.T @ added)
        left, sizes, _ = np.linalg.svd(added, full_matrices=False)
        parts.append(left[:, sizes > _REDUNDANT])
        basis = np.hstack([basis, parts[-1]])
    return parts


def joined(parts: Sequence[Array], rows: int) -> Array:
    return np.hstack([np.empty((rows, 0)), *parts])


def _standardised(columns: Array, weights: Array) -> Array:
    """Centred, times the roots of the weights, and of length 1; 0 for a constant."""
    shifted = columns - columns[:1]  # exact for a constant, however large
    shifted /= np.abs(shifted).max(axis=0, initial=np.finfo(float).tiny)
    centred = np.sqrt(weights)[:, None] * (shifted - weights @ shifted)
    return centred / np.linalg.norm(centred, axis=0).clip(np.finfo(float).tiny)


def canonical(
    table: Table,
    constraints: Sequence[Term],
    conditions: Sequence[Term] = (),
    blocks: Term | None = None,
    *,
    axes: int | None = None,
    supplementary_rows: Sequence[str] = (),
    supplementary_columns: Sequence[str] = (),
) -> CanonicalResult:
    """Project the table's standardised residuals on the constraints, net of the conditions.

    A term has a value for each row of `table`, the supplementary ones included.
    """
    require_axes(axes)
    parts = split(require_dense(table), supplementary_rows, supplementary_columns)
    conditions = (blocks, *conditions) if blocks else conditions
    active, passive = table.positions(0, parts.active.rows), table.positions(0, parts.row_labels)
    passive_terms = [term.at(passive) for term in (*conditions, *constraints)]
    conditions, constraints = ([x.at(active) for x in terms] for terms in (conditions, constraints))
    table, rows = require_dense(parts.active), len(active)
    weights, terms = masses(table)[0], (*conditions, *constraints)
    _require_room(max((term.width for term in terms), default=0), rows)
    added = weighted_basis(terms, weights)
    _require_room(sum(part.shape[1] for part in added), rows)
    given, basis = joined(added[: len(conditions)], rows), joined(added[len(conditions) :], rows)
    if not basis.shape[1]:
        raise NothingToAdd("The constraints tell the rows apart in no way that is new.")

    whole = weighted_matrix(table, Geometry())
    explained_before = given.T @ whole
    matrix = whole - given @ explained_before
    fitted = basis.T @ matrix
    left = matrix - basis @ fitted
    own, rest = svd(fitted, axes, scale=1.0), svd(left, _RESIDUAL_AXES, scale=1.0)
    count = len(own.values)
    every = SVD(
        np.hstack([basis @ own.left, rest.left]),
        np.append(own.values, rest.values),
        np.hstack([own.right, rest.right]),
    )
    points = as_ordination(parts, Geometry(), whole, every)
    observed = points.row_coordinates.copy()
    observed[:, :count] = matrix @ own.right / np.sqrt(weights)[:, None]
    placed = points.supplementary_row_coordinates
    if parts.row_labels:
        scores = whole @ every.right / np.sqrt(weights)[:, None]
        by_conditions, by_all = (
            _predicted(scores, terms[:k], passive_terms[:k], weights, len(passive))
            for k in (len(conditions), len(terms))
        )
        fitted_rows = np.hstack([(by_all - by_conditions)[:, :count], (placed - by_all)[:, count:]])
        points = replace(points, supplementary_row_coordinates=fitted_rows)
        placed = placed - by_conditions
        # On an unexplained axis, a row without a fit keeps the place that its counts give it.
        placed[:, count:] = np.where(np.isnan(fitted_rows), placed, fitted_rows)[:, count:]
    return CanonicalResult(
        points,
        count,
        observed,
        placed,
        tuple(constraints),
        tuple(conditions),
        conditions[0] if blocks else None,
        float(np.square(explained_before).sum()),
        float(np.square(fitted).sum()) if count else 0.0,
        float(np.square(left).sum()) if len(rest.values) else 0.0,
        tuple(part.shape[1] for part in added),
        tuple(
            _standardised(x.columns(), weights)[:, 0] @ every.left
            for x in constraints
            if x.levels is None
        ),
        tuple(_centroids(x, points) for x in constraints if x.levels is not None),
        np.array([_inflation(terms, k, weights) for k in range(len(conditions), len(terms))]),
    )


def _predicted(
    scores: Array, terms: Sequence[Term], others: Sequence[Term], weights: Array, count: int
) -> Array:
    """The weighted regression of `scores` on `terms`, at the `count` values of `others`.

    NaN where a value is lacking or the fit does not determine it, as for a group that it never saw.
    """
    rows, roots = len(weights), np.sqrt(weights)[:, None]
    columns, known = [np.ones((rows + count, 1))], np.ones(count, bool)
    for term, other in zip(terms, others, strict=True):
        known &= other.known
        values = np.append(term.values, np.where(other.known, other.values, term.values[0]))
        own = replace(term, values=values).columns()
        own -= own[:1]
        sizes = np.abs(own[:rows]).max(axis=0)
        columns.append(own / np.where(sizes > 0, sizes, 1))
    design, new = np.split(np.hstack(columns), [rows])
    solved = new @ np.linalg.pinv(roots * design, _REDUNDANT**1.5)
    known &= np.isclose(solved @ (roots * design), new, atol=1e-5).all(axis=1)
    return np.where(known[:, None], solved @ (roots * scores), np.nan)


def _require_room(df: int, rows: int) -> None:
    if df > rows - 2:
        raise TooManyPredictors(f"{rows:,} rows leave room for {rows - 2:,} degrees of freedom.")


def _centroids(term: Term, points: EuclideanOrdination) -> Array:
    members = np.equal.outer(np.arange(len(term.levels or ())), term.values) * points.row_masses
    totals = members.sum(axis=1, keepdims=True)
    return members @ points.row_coordinates / np.where(totals > 0, totals, np.nan)


def _inflation(terms: Sequence[Term], position: int, weights: Array) -> float:
    (own,) = weighted_basis([terms[position]], weights)
    others = weighted_basis([*terms[:position], *terms[position + 1 :]], weights)
    cosines = np.linalg.svd(joined(others, len(weights)).T @ own, compute_uv=False)
    free = 1 - cosines.max(initial=0) ** 2
    return 1 / free if free > _REDUNDANT**2 * 100 else np.inf
