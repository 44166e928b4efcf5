"""Cochran's Q and McNemar's test: whether the same people tick some products more than others."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from ca_core.chance.tails import TIE, binomial_p_values, reciprocal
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
    ticks : array of shape (people, parts)
        1, 0, or `BLANK` where the product was not assessed.
    weights : array of shape (people,)
    squares : array of shape (people,)
        The squares of sampling weights. A line that stands for w people has w again.
    clusters : integer array of shape (people,), optional
    membership : array of shape (parts, products), optional
        1 where the part is pooled into the product. Without it, each part is a product.
    """

    ticks: Array
    weights: Array
    squares: Array
    clusters: Array | None = None
    membership: Array | None = None

    @cached_property
    def yes(self) -> Array:
        """People by products: how many servings were ticked."""
        return self._pooled(self.ticks == 1)

    @cached_property
    def asked(self) -> Array:
        return self._pooled(self.ticks != BLANK)

    def _pooled(self, by_part: Array) -> Array:
        return by_part.astype(float) if self.membership is None else by_part @ self.membership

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
        served = self.ticks[differs] != BLANK
        if served.all() or not (is_simple and is_small):
            return Cochran(q, df, float(chdtrc(df, q)))
        shuffled = (self._pooled(_shuffled_totals(served, counts)) - rates @ asked) @ whitening
        as_large = np.count_nonzero(np.square(shuffled).sum(axis=1) >= q * (1 - TIE))
        return Cochran(q, df, (as_large + 1) / (SHUFFLES + 1))

    def pairs(self) -> tuple[Array, Array]:
        """Each pair's two-sided p-value, and whether it is the first that was ticked more.

        The gap between two shares is a sum of each person's lean to one product or the other.
        Where all had both, the leans are McNemar's discordant pairs, and this is his exact test.
        A pair with nobody in common is tested as two separate groups.
        """
        only, variances = self._leans()
        # As so many unweighted people, who would give the same z.
        effective = only * (only + only.T) * reciprocal(variances)
        p_values, leads = mcnemar(effective, effective.T), only > only.T
        for j, k in np.argwhere(np.triu(~self.in_common, 1)):
            p_values[j, k] = p_values[k, j] = self._as_separate_groups([j, k])
        return p_values, leads

    def _leans(self) -> tuple[Array, Array]:
        """For each pair: the sum of the leans to the first, and the variance of the gap.

        That is the larger of the variance observed and the one that the pooled share implies,
        since a small group with no ticks shows none.
        """
        ticked, bases = self.weights @ self.yes, self.weights @ self.asked
        kinds, product, yes, asked = _kinds(self.yes, self.asked)
        pooled = np.add.outer(ticked, ticked) * reciprocal(np.add.outer(bases, bases))
        pooled = pooled[np.ix_(product, product)]
        rates, sizes = yes * reciprocal(asked), asked * reciprocal(bases)[product]
        own = sizes[:, None] * (rates[:, None] - pooled)
        leans = np.where(np.isclose(own, own.T, rtol=1e-9, atol=0), 0, own - own.T)
        implied = np.outer(sizes, sizes) * np.subtract.outer(rates, rates) ** 2
        implied += pooled * (1 - pooled) * np.subtract.outer(sizes, sizes) ** 2

        has = np.zeros((len(kinds), len(product)))
        np.put_along_axis(has, kinds, 1, axis=1)
        weights, squares = ((has.T * x) @ has for x in (self.weights, self.squares))
        of_product = np.eye(len(bases))[product]
        only, observed, expected = (
            of_product.T @ x @ of_product
            for x in (weights * np.maximum(leans, 0), squares * leans**2, squares * implied)
        )
        variances = np.maximum(observed, expected)
        if self.clusters is not None:
            for j in range(len(bases)):
                each = leans[kinds[:, [j]], kinds] * self.weights[:, None]
                between = np.square(cluster_sums(each, self.clusters)).sum(axis=0)
                variances[j] = np.maximum(variances[j], between)
        return only, variances

    def _as_separate_groups(self, pair: list[int]) -> float:
        """A person's servings are as one answer with their joint weight, which errs safely."""
        yes, asked = (x[:, pair].sum(axis=1) for x in (self.yes, self.asked))
        w, squares, members = self.weights, self.squares * asked, np.sign(self.asked[:, pair])
        groups = GroupAnswers(
            members, w * yes, w * asked, squares * yes, squares * asked, self.clusters
        )
        return float(group_p_values(groups)[0, 1])


def _kinds(yes: Array, asked: Array) -> tuple[Array, Array, Array, Array]:
    """Numbers each product's distinct answers, so that all pairs take one pass over the people.

    Gives the kind of each answer, and then each kind's product, ticks and servings.
    """
    size, products = int(asked.max(initial=0)) + 1, np.arange(asked.shape[1])
    codes = ((products * size + yes) * size + asked).astype(np.intp)
    occurs = np.bincount(codes.ravel()) > 0
    product, ticks, servings = np.unravel_index(np.flatnonzero(occurs), (len(products), size, size))
    return (np.cumsum(occurs) - 1)[codes], product, ticks.astype(float), servings.astype(float)


def mcnemar(only_one: Array, only_other: Array) -> Array:
    """The exact two-sided p-value. The counts need not be whole."""
    return binomial_p_values(only_one, only_other, 0.5)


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
