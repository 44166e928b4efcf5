"""Tests of how cases split between two counts: two waves of a cell, or a flow and the flow back.

Each is a binomial test. For weights, ticks and clusters, the counts are first divided by how much
more the sign flips vary than independent cases would.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ca_core.chance.loglinear import fitted_counts, margin
from ca_core.chance.tails import binomial_p_values, holm, reciprocal
from ca_core.inference.draws import choose_samples
from ca_core.inference.sample import Sample
from ca_core.progress import part_of
from ca_core.types import Array

# A cell whose residual keeps less of its variance is fixed by the totals, and cannot be tested.
_LEAST_FREEDOM = 0.05


class Splits(NamedTuple):
    """`scores` are signed, in standard errors. `adjusted` p-values allow for all the tests."""

    scores: Array
    adjusted: Array


def net_gains(sample: Sample) -> Splits:
    """For each category of a square table: do as many come in as go out?"""
    pairs = _pairs_of_flows(sample)

    def gains(tables: Array) -> Array:
        return np.sum((tables.mT - tables) * pairs, axis=-1) / 2

    flows = sample.counts * pairs
    inflow, outflow = flows.sum(axis=0), flows.sum(axis=1)
    worth = _worth_of_a_case(sample, gains, (inflow + outflow) / 4)
    return _binomial_tests(inflow * worth, outflow * worth, 0.5, inflow + outflow > 0)


def uneven_flows(sample: Sample) -> Splits:
    """For each cell of a square table: is it as likely as the flow back?"""
    flows = sample.counts * _pairs_of_flows(sample)
    worth = _worth_of_a_case(sample, lambda tables: (tables - tables.mT) / 2, (flows + flows.T) / 4)
    tested = np.triu(flows + flows.T > 0)
    return _both_ways(_binomial_tests(flows * worth, flows.T * worth, 0.5, tested))


def leans(sample: Sample) -> Splits:
    """For each cell of a square table: does it differ from the fit of quasi-symmetry?

    That is the model of `beyond_totals` for the table and its transpose.
    """
    flows = sample.counts * _pairs_of_flows(sample)
    model = _TotalsModel(flows.T, flows)
    # A cell's residual moves its mirror image's too.
    freedom = 1 - model.variances * (model.own_leverages() - model.mirror_leverages())
    worth = _worth_of_a_case(
        sample, lambda tables: model.residuals(tables.mT, tables), model.variances * freedom
    )
    return _both_ways(model.test(worth, freedom, np.triu(flows + flows.T > 0)))


def beyond_totals(sample: Sample) -> Splits:
    """For each cell of two matched tables: did it change more than its row and its column did?"""
    earlier, later = sample.counts * sample.compared
    if earlier.shape[0] < earlier.shape[1]:  # the work grows with the square of the columns
        turn: Callable[[Array], Array] = np.matrix_transpose
    else:
        turn = np.asarray
    model = _TotalsModel(turn(earlier), turn(later))
    freedom = 1 - model.variances * model.own_leverages()

    def residuals(tables: Array) -> Array:
        return model.residuals(turn(tables[:, 0]), turn(tables[:, 1]))

    worth = _worth_of_a_case(sample, residuals, model.variances * freedom)
    return Splits(*map(turn, model.test(worth, freedom, model.variances > 0)))


class _TotalsModel:
    """The log odds that a cell's case is in the later table are a row's plus a column's effect."""

    def __init__(self, earlier: Array, later: Array) -> None:
        self._earlier, self._later, pair = earlier, later, np.stack([earlier, later])
        totals = [margin(pair.shape, *ways) for ways in ((0, 1), (0, 2), (1, 2))]
        self._chances = np.clip(fitted_counts(pair, totals)[1] * reciprocal(earlier + later), 0, 1)
        self.variances = (earlier + later) * self._chances * (1 - self._chances)
        # The rows' effects are eliminated, which leaves equations in the columns' alone.
        self._per_row = reciprocal(self.variances.sum(axis=1, keepdims=True))
        self._profiles = self.variances * self._per_row
        information = np.diag(self.variances.sum(axis=0)) - self.variances.T @ self._profiles
        self._inverse = np.linalg.pinv(information, 1e-10, hermitian=True)
        self._cross = self._profiles @ self._inverse

    def own_leverages(self) -> Array:
        """The variance of each cell's fitted log odds."""
        of_rows = self._per_row + np.vecdot(self._cross, self._profiles)[:, None]
        return of_rows + self._inverse.diagonal() - 2 * self._cross

    def mirror_leverages(self) -> Array:
        """In a square table, the covariance of each cell's fitted log odds with its mirror's."""
        own = self._cross.diagonal()
        return self._inverse - own - own[:, None] + self._cross @ self._profiles.T

    def residuals(self, earlier: Array, later: Array) -> Array:
        """What the fit leaves of stacks of tables, to first order."""
        excess = (later - self._chances * (earlier + later)) * (self.variances > 0)
        excess = excess - self._profiles * excess.sum(axis=-1, keepdims=True)
        effects = excess.sum(axis=-2, keepdims=True) @ self._inverse
        return excess - self.variances * (effects - np.vecdot(self._profiles, effects)[..., None])

    def test(self, worth: Array | float, freedom: Array, tested: Array) -> Splits:
        """A residual with this fraction of its count's variance is as sure as more cases' one."""
        tested = tested & (freedom > _LEAST_FREEDOM) & (self.variances > 0)
        scale = worth / np.maximum(freedom, _LEAST_FREEDOM)
        return _binomial_tests(self._later * scale, self._earlier * scale, self._chances, tested)


def _pairs_of_flows(sample: Sample) -> Array:
    return sample.known & sample.known.T & ~np.eye(len(sample.known), dtype=bool)


def _worth_of_a_case(
    sample: Sample, contrasts: Callable[[Array], Array], variances: Array
) -> Array | float:
    """The `variances` of linear contrasts for independent cases over their true ones, at most 1."""
    if sample.kind != "cases":
        return 1.0
    samples = choose_samples(sample.cells.shape, None, 0.95)
    squares = sum(np.square(contrasts(x)).sum(axis=0) for x in sample.flips(samples, part_of(None)))
    return np.clip(variances * reciprocal(np.asarray(squares) / samples), 0, 1)


def _binomial_tests(first: Array, second: Array, chance: Array | float, tested: Array) -> Splits:
    """Two-sided: under the null, each case is among the `first` with this chance."""
    scores, adjusted = np.zeros(tested.shape), np.ones(tested.shape)
    a, b, p = (np.broadcast_to(x, tested.shape)[tested] for x in (first, second, chance))
    scores[tested] = (a - (a + b) * p) * reciprocal(np.sqrt((a + b) * p * (1 - p)))
    adjusted[tested] = holm(binomial_p_values(a, b, p))
    return Splits(scores, adjusted)


def _both_ways(upper: Splits) -> Splits:
    return Splits(upper.scores - upper.scores.T, np.minimum(upper.adjusted, upper.adjusted.T))
