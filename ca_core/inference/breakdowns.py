"""Tests of a banner's breakdowns, each on its own base, and a sampling for its regions."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from ca_core.chance.independence import given_margins
from ca_core.chance.tails import Tail, holm, reciprocal
from ca_core.data.banner import Banner
from ca_core.data.bases import Bases
from ca_core.data.table import Table
from ca_core.inference.base_sums import base_sums
from ca_core.inference.cells import cell_deviances
from ca_core.inference.sampling import Sampling
from ca_core.types import Array, Frozen


class BreakdownTest(NamedTuple):
    """Where people give several answers, the figures are those of the answer that differs most.

    `p_value` allows for the number of answers, and `adjusted_p` for the breakdowns too. `w` is
    Cohen's, net of chance. `samples` are the random tables behind the p-value, if any.
    """

    name: str
    statistic: float
    df: float
    p_value: float
    adjusted_p: float
    w: float
    samples: int


@dataclass(frozen=True, eq=False)
class BannerTests(Frozen):
    """The arrays have the shape (answers, groups).

    Attributes
    ----------
    tests : tuple of BreakdownTest
        Of the breakdowns that have two groups with bases.
    cell_p_values : array
        Of each cell against the rest of its breakdown, allowing for all cells. None is below its
        breakdown's adjusted p-value.
    signs : array
        Whether a cell is above or below the rest of its breakdown.
    """

    tests: tuple[BreakdownTest, ...]
    cell_p_values: Array
    signs: Array


def banner_tests(cells: Array, banner: Banner) -> BannerTests:
    """`cells` have a column for each of the banner's groups.

    Holm's and Bonferroni's allowances hold however the breakdowns are related.
    """
    shares = banner.shares(cells)
    single, signs = np.ones(cells.shape), np.zeros(cells.shape)
    tests, looked_at = [], 0
    for name, places in banner.groups.items():
        own, sizes = shares[:, places], banner.effective[places]
        if len(places) < 2 or not (sizes > 0).all() or not np.isfinite(own).all():
            continue
        # With a large base, rounding matters more than sampling.
        step = banner.rounding / banner.whole if banner.whole else 0.0
        usual = np.average(own, axis=1, weights=sizes)
        rounding = step**2 / 12 * reciprocal(np.maximum(usual * (1 - usual), step))
        by_answer = 1 / (1 / sizes + rounding[:, None])
        if banner.one_answer:
            tests.append(_of_one_answer(name, own / (1 / sizes + rounding.mean())))
            by_answer, own = by_answer * own.sum(axis=0), own * reciprocal(own.sum(axis=0))
        else:
            own = np.minimum(own, 1)
            tests.append(_of_several_answers(name, own, by_answer))
        single[:, places], signs[:, places] = _against_the_rest(own * by_answer, by_answer)
        # The two cells of a side with two categories say the same thing.
        answers = 1 if banner.one_answer and len(cells) == 2 else len(cells)
        looked_at += answers * (1 if len(places) == 2 else len(places))
    adjusted = holm(np.array([x.p_value for x in tests])).tolist()
    tests = [x._replace(adjusted_p=p) for x, p in zip(tests, adjusted, strict=True)]
    floors = {x.name: x.adjusted_p for x in tests}
    p_values = np.maximum(looked_at * single, [floors.get(x, 1) for x in banner.breakdowns])
    return BannerTests(tuple(tests), np.minimum(p_values, 1), signs)


def _independence(counts: Array) -> Tail:
    counts = counts[counts.any(axis=1)][:, counts.any(axis=0)]
    if min(counts.shape) < 2:
        return Tail(0.0, 0.0, 1.0, "chi-square")
    rows, columns = counts.sum(axis=1), counts.sum(axis=0)
    expected = np.outer(rows, columns) / counts.sum()
    statistic = float(np.sum((counts - expected) ** 2 / expected))
    whole = np.allclose(counts, counts.round(), rtol=0, atol=1e-6)
    if whole:
        rows, columns = rows.round(), columns.round()
    return given_margins(statistic, rows, columns, whole=whole)


def _of_one_answer(name: str, counts: Array) -> BreakdownTest:
    tail = _independence(counts)
    w = np.sqrt(max(tail.statistic - tail.expected, 0) / (counts.sum() or 1))
    return BreakdownTest(name, tail.statistic, tail.df, tail.p_value, 1, float(w), tail.samples)


def _of_several_answers(name: str, shares: Array, sizes: Array) -> BreakdownTest:
    """Each answer is tested as given or not, so it does not matter how answers go together."""
    each = [
        _of_one_answer(name, n * np.array([x, 1 - x])) for x, n in zip(shares, sizes, strict=True)
    ]
    best = min(each, key=lambda x: (x.p_value, -x.statistic))
    return best._replace(p_value=min(len(each) * best.p_value, 1), w=np.nan)


def _against_the_rest(counts: Array, sizes: Array) -> tuple[Array, Array]:
    rows, n = (np.broadcast_to(x.sum(axis=1, keepdims=True), x.shape) for x in (counts, sizes))
    if not n.all():
        return np.ones(counts.shape), np.zeros(counts.shape)
    deviances = np.array(
        [cell_deviances(counts[k], rows[k], sizes[k], n[k, 0]) for k in range(len(n))]
    )
    return chdtrc(1, deviances), np.sign(counts - rows * sizes / n)


def banner_sampling(weighted: Table, given: Table, banner: Banner) -> Sampling:
    """Each group is drawn by itself, on its own base. `weighted` is `given` as it is mapped.

    That is right for a group's point. An answer's point draws on the same people once in each
    breakdown, so its variance can be up to that many times larger than this gives.
    """
    way = given.variables.index(banner.variable)
    scale = banner.whole or 100
    shares = scale * banner.shares(np.moveaxis(given.counts, way, 1))
    table = Table(np.moveaxis(shares, 1, way), given.labels, given.variables)
    bases = Bases((banner.variable,), (banner.labels,), banner.effective, scale, banner.rounding)
    entries, pools, squares = base_sums(table, bases)
    factors = (weighted.counts * reciprocal(table.counts))[tuple(entries.codes)]
    weights, squared = np.asarray(entries.weights) * factors, np.asarray(squares) * factors**2
    sampling = Sampling.cases(given.labels, entries.codes, weights, pools, squared)
    return replace(sampling, shared_base_way=1 - way)
