"""The inertia that predictors explain once they are shuffled among the rows.

The predictors are shuffled, never the table. Each row keeps its counts and its weight, so rows
with small totals stay as noisy as they were, and the shuffled predictors are centred afresh.

A predictor's noise is the sum of its leverages times a + br, fitted to the rows' inertias with a, b
≥ 0. Where few shuffles reach that noise, inertia / noise is tested too.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ca_core.chance.tables import random_orders
from ca_core.chance.tails import TIE, stack_sizes
from ca_core.data.table import Table
from ca_core.two_way.canonical import Term, joined, weighted_basis
from ca_core.two_way.geometry import Geometry
from ca_core.two_way.ordination import weighted_matrix
from ca_core.two_way.quotients import masses
from ca_core.types import Array, Progress

_CELLS_AT_ONCE = 2**20
_UNUSUALLY_NOISY = 0.1


class Shuffling(NamedTuple):
    """No row leaves its block."""

    blocks: Term | None
    permutations: int
    seed: int

    def measured(
        self, measure: Callable[[Array], Array], shape: Sequence[int], report: Progress
    ) -> Array:
        """`measure` takes orders of the rows, one a line. The first line is for the true order.

        `shape` is that of the predictors.
        """
        rng, (rows, columns) = np.random.default_rng(self.seed), shape
        lines = [measure(np.arange(rows)[None])]
        for size in stack_sizes(rows * columns, self.permutations, report, _CELLS_AT_ONCE):
            orders = random_orders(rows, size, rng)
            if self.blocks:
                # A stable sort by block leaves each block's rows in random order.
                by_block = np.argsort(self.blocks.values[orders], axis=1, kind="stable")
                places = np.argsort(self.blocks.values, kind="stable")
                orders[:, places] = np.take_along_axis(orders, by_block, axis=1)
            lines.append(measure(orders))
        return np.concatenate(lines)


def row_matrix(table: Table) -> tuple[Array, Array]:
    """A matrix with the inner products of the rows' standardised residuals, and their weights."""
    matrix = weighted_matrix(table, Geometry())
    if matrix.shape[1] > matrix.shape[0]:
        matrix = np.asarray(np.linalg.qr(matrix.T, mode="r")).T
    return matrix, masses(table)[0]


class Remainder:
    """What some terms leave of a table. `total` is its inertia."""

    def __init__(self, matrix: Array, weights: Array, given: Sequence[Term]) -> None:
        self._weights, self._roots = weights, np.sqrt(weights)
        self._fixed = joined([self._roots[:, None], *weighted_basis(given, weights)], len(weights))
        self._matrix = matrix - self._fixed @ (self._fixed.T @ matrix)
        self.total = float(np.square(self._matrix).sum())
        self.df = len(weights) - self._fixed.shape[1]

    @cached_property
    def _row_noise(self) -> Array:
        """The inertia to expect of a row: a + b × its weight, as clumping grows with the total."""
        from scipy.optimize import nnls  # slow to import

        free = 1 - np.square(self._fixed).sum(axis=1)
        design = np.column_stack([np.ones(len(free)), self._weights * len(free)])
        slopes, _ = nnls(free[:, None] * design, np.square(self._matrix).sum(axis=1))
        return design @ slopes

    def predictors(self, terms: Sequence[Term]) -> list[Array]:
        """For each term, unweighted columns for what it adds to the given and the earlier terms."""
        parts = weighted_basis(terms, self._weights, self._fixed)
        return [part / self._roots[:, None] for part in parts]

    def shuffled(self, predictors: Array, orders: Array) -> tuple[Array, Array]:
        """Weighted and residualised afresh, and their products with the table.

        Both are indexed by the order and then by the predictor.
        """
        lines = np.empty((len(orders), *predictors.T.shape))
        for k, values in enumerate(np.ascontiguousarray(predictors.T)):
            np.multiply(values.take(orders), self._roots, out=lines[:, k])
        flat = lines.reshape(-1, len(self._roots))
        flat -= (flat @ self._fixed) @ self._fixed.T
        return lines, (flat @ self._matrix).reshape(*lines.shape[:2], -1)

    def explained(self, lines: Array, products: Array) -> Array:
        """For each order, the inertia of some predictors, and what the rows' noise would give.

        The arguments are those predictors' part of `shuffled`.
        """
        across = lines.transpose(0, 2, 1)
        crosses = products @ products.transpose(0, 2, 1), (lines * self._row_noise) @ across
        # tr(G⁺C). A shuffle can make a predictor redundant, so G can be singular.
        sizes, axes = np.linalg.eigh(lines @ across)
        along = np.stack([np.einsum("pij,pij->pj", axes, x @ axes) for x in crosses])
        return np.divide(along, sizes, out=np.zeros_like(along), where=sizes > TIE).sum(axis=2).T

    def f_ratios(self, inertia: Array, df: int | Array, left: Array, left_df: int | Array) -> Array:
        """Pseudo-F, kept finite so that perfect fits tie."""
        return inertia / df / (left.clip(max(TIE * self.total, TIE**2)) / left_df)


def p_value(plain: Array, against_noise: Array, noise: Array) -> float:
    """From statistics whose first entry is for the true order, and the rest for shuffles.

    A skewed predictor that follows the totals singles out noisy rows, which few shuffles do. The
    plain statistic would pass far too often, so the one that allows for noise must then pass too.
    """
    if _reaching(noise) > _UNUSUALLY_NOISY:
        return _reaching(plain)
    return max(_reaching(plain), _reaching(against_noise))


def _reaching(values: Array) -> float:
    """The share that reach the first one, up to rounding."""
    return float(np.mean(values >= values[0] - 1e-7 * abs(values[0]) - TIE**2))
