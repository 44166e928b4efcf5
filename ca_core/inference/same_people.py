"""Cochran's Q and McNemar's test: whether the same people tick some products more than others."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, chdtrc

from ca_core.chance.tails import reciprocal
from ca_core.data.cases import BLANK
from ca_core.inference.group_shares import GroupAnswers, cluster_sums, group_p_values
from ca_core.types import Array

SHUFFLES = 1_999
_MOST_SHUFFLED_TICKS = 5_000  # beyond that, χ² is as good


class Cochran(NamedTuple):
    """All NaN where nobody ticked one product and not another."""

    q: float
    df: float
    p_value: float


@dataclass(frozen=True, eq=False)
class ProductTicks:
    """One attribute's ticks.

    Attributes
    ----------
    ticks : array of shape (people, products)
        1, 0, or `BLANK` where the product was not assessed.
    weights : array of shape (people,)
    squares : array of shape (people,)
        The squares of sampling weights. A line that stands for w people has w again.
    clusters : integer array of shape (people,), optional
    """

    ticks: Array
    weights: Array
    squares: Array
    clusters: Array | None = None

    @cached_property
    def yes(self) -> Array:
        return (self.ticks == 1).astype(float)

    @cached_property
    def asked(self) -> Array:
        return (self.ticks != BLANK).astype(float)

    @cached_property
    def in_common(self) -> Array:
        """For each pair of products, whether anybody assessed both."""
        return (self.asked.T * self.weights) @ self.asked > 0

    def cochran(self) -> Cochran:
        """Each tick is set against its taster's own rate, over the products that they had.

        For a complete design that is Cochran's Q. An incomplete one gets its p-value by shuffling
        each taster's ticks. Sampling weights and clusters get the variance that was observed.
        """
        counts, had = self.yes.sum(axis=1), self.asked.sum(axis=1)
        differs = (counts > 0) & (counts < had) & (self.weights > 0)
        if not differs.any():
            return Cochran(np.nan, np.nan, np.nan)
        counts, had, asked, weights = (x[differs] for x in (counts, had, self.asked, self.weights))
        rates = counts / had
        scores = (self.yes[differs] - asked * rates[:, None]) * weights[:, None]
        is_simple = self.clusters is None and np.array_equal(self.weights, self.squares)
        if is_simple:
            each = weights * rates * (1 - rates) / (had - 1)
            covariance = np.diag((each * had) @ asked) - (asked.T * each) @ asked
        else:
            units = (
                scores if self.clusters is None else cluster_sums(scores, self.clusters[differs])
            )
            covariance = units.T @ units
        sizes, directions = np.linalg.eigh(covariance)
        kept = sizes > 1e-10 * max(sizes[-1], np.abs(scores).max() ** 2)
        if not kept.any():
            return Cochran(np.nan, np.nan, np.nan)
        whitening = directions[:, kept] / np.sqrt(sizes[kept])
        q, df = float(np.square(scores.sum(axis=0) @ whitening).sum()), float(kept.sum())
        is_small = asked.sum() <= _MOST_SHUFFLED_TICKS and (weights == 1).all()
        if asked.all() or not (is_simple and is_small):
            return Cochran(q, df, float(chdtrc(df, q)))
        shuffled = (_shuffled_totals(asked > 0, counts) - rates @ asked) @ whitening
        as_large = np.count_nonzero(np.square(shuffled).sum(axis=1) >= q * (1 - 1e-9))
        return Cochran(q, df, (as_large + 1) / (SHUFFLES + 1))

    def pairs(self) -> tuple[Array, Array]:
        """Each pair's two-sided p-value, and whether it is the first that was ticked more.

        McNemar's exact test takes those who had both. A pair with nobody in common is tested as
        two separate groups.
        """
        no = self.asked - self.yes
        only, squares = ((self.yes.T * x) @ no for x in (self.weights, self.squares))
        variances = squares + squares.T
        if self.clusters is not None:
            for j in range(len(only)):
                gaps = self.yes[:, [j]] * no - no[:, [j]] * self.yes
                between = np.square(cluster_sums(gaps * self.weights[:, None], self.clusters))
                variances[j] = np.maximum(variances[j], between.sum(axis=0))
        # As so many unweighted people, who would give the same z.
        effective = only * (only + only.T) * reciprocal(variances)
        p_values, leads = mcnemar(effective, effective.T), only > only.T
        shares = self.weights @ self.yes * reciprocal(self.weights @ self.asked)
        for j, k in np.argwhere(np.triu(~self.in_common, 1)):
            p_values[j, k] = p_values[k, j] = self._as_separate_groups([j, k])
            leads[j, k], leads[k, j] = shares[j] > shares[k], shares[k] > shares[j]
        return p_values, leads

    def _as_separate_groups(self, pair: list[int]) -> float:
        yes, w, squares = self.yes[:, pair].max(axis=1), self.weights, self.squares
        groups = GroupAnswers(
            self.asked[:, pair], w * yes, w, squares * yes, squares, self.clusters
        )
        return float(group_p_values(groups)[0, 1])


def mcnemar(only_one: Array, only_other: Array) -> Array:
    """The exact two-sided p-value. The counts need not be whole."""
    fewer, more = np.minimum(only_one, only_other), np.maximum(only_one, only_other)
    tail = betainc(np.where(more > 0, more, 1), fewer + 1, 0.5)
    return np.minimum(2 * tail, 1)


def _shuffled_totals(asked: Array, counts: Array) -> Array:
    """Each product's ticks, when every taster deals theirs among their products at random."""
    random = np.random.default_rng(0)
    left = np.repeat(counts.astype(np.float32)[:, None], SHUFFLES, axis=1)
    places = asked.sum(axis=1, keepdims=True).astype(np.float32)
    totals = np.empty((SHUFFLES, asked.shape[1]))
    for product, who in enumerate(asked.T):
        dealt = random.random((who.sum(), SHUFFLES), np.float32) < left[who] / places[who]
        totals[:, product] = dealt.sum(axis=0)
        left[who] -= dealt
        places[who] -= 1
    return totals
