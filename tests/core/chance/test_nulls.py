import itertools
from collections import Counter

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from ca_core.chance.independence import (
    independence,
    independence_of_each,
    shuffled_cumulants,
    three_way_independence,
    weighted_squares,
)
from ca_core.chance.presence import PresenceTables
from ca_core.chance.symmetry import symmetry
from ca_core.chance.tables import permuted_tables
from ca_core.chance.tails import (
    Cumulants,
    affordable_samples,
    by_simulation,
    chi_square_holds,
    holm,
)


def every_shuffle(rows, columns):
    shape = max(rows) + 1, max(columns) + 1
    flat = shape[1] * np.array(rows) + np.array(list(itertools.permutations(columns)))
    return np.array([np.bincount(x, minlength=np.prod(shape)) for x in flat]).reshape(-1, *shape)


def test_the_mean_and_variance_are_those_of_every_shuffle():
    tables = every_shuffle([0, 0, 0, 0, 1, 1, 2], [0, 0, 0, 1, 1, 2, 3])
    weights = np.array([1.0, 2, 5]), np.array([3.0, 1, 2, 7])
    statistics = weighted_squares(tables - tables.mean(axis=0), *weights)
    null = shuffled_cumulants(tables[0].sum(axis=1), tables[0].sum(axis=0), *weights)
    assert (null.mean, null.variance) == pytest.approx((statistics.mean(), statistics.var()))


@pytest.mark.parametrize(
    ("rows", "columns"),
    [([400] * 4, [320] * 5), ([3] * 40, [4] * 30), ([150, 40, 8, 1, 1], [120, 70, 8, 1, 1])],
)
def test_the_third_cumulant_is_near_the_simulated_one(rows, columns):
    rows, columns = np.array(rows), np.array(columns)
    tables = stats.random_table(rows, columns).rvs(10_000, random_state=0)
    weights = rows.sum() / rows, 1 / columns
    statistics = weighted_squares(tables - np.outer(rows, columns) / rows.sum(), *weights)
    third = shuffled_cumulants(rows, columns, *weights).third
    assert third == pytest.approx(stats.moment(statistics, 3), rel=0.35)


def test_a_tiny_table_gets_the_exact_tail():
    tables = every_shuffle([0, 0, 0, 1, 1, 1, 2], [0, 0, 0, 1, 1, 2, 2])
    statistics = np.sum((tables - tables.mean(axis=0)) ** 2 / tables.mean(axis=0), axis=(1, 2))
    tail = independence(tables[0])
    assert (tail.basis, tail.samples) == ("simulation", 999)
    assert tail.p_value == pytest.approx(np.mean(statistics >= statistics[0] - 1e-9), abs=0.02)


def test_a_large_sparse_table_gets_moments_that_agree_with_shuffling():
    counts = np.random.default_rng(3).poisson(0.25, (60, 40))
    expected = stats.contingency.expected_freq(counts)
    tables = permuted_tables(counts, 1000, np.random.default_rng(0))
    statistics, tail = np.sum((tables - expected) ** 2 / expected, (1, 2)), independence(counts)
    assert tail.basis == "moments" and tail.expected == pytest.approx(statistics.mean(), rel=0.005)
    assert tail.p_value == pytest.approx(np.mean(statistics >= tail.statistic), abs=0.05)


@pytest.mark.parametrize(("shape", "basis"), [((9, 8, 6), "moments"), ((3, 2, 2), "simulation")])
def test_three_sparse_ways_agree_with_shuffling(shape, basis):
    counts = np.random.default_rng(3).poisson(1.0, shape)
    expected = stats.contingency.expected_freq(counts)
    tables = permuted_tables(counts, 2000, np.random.default_rng(1))
    for summed in ((0, 1), (0, 2), (1, 2)):
        assert (tables.sum(axis=tuple(np.add(summed, 1))) == counts.sum(axis=summed)).all()
    statistics = np.sum((tables - expected) ** 2 / expected, axis=(1, 2, 3))
    tail = three_way_independence(counts)
    assert tail.basis == basis and tail.expected == pytest.approx(statistics.mean(), rel=0.03)
    assert tail.p_value == pytest.approx(np.mean(statistics >= tail.statistic - 1e-9), abs=0.06)


def test_a_stack_ignores_empty_categories():
    stack = np.array([[[30, 0, 20], [20, 0, 35]], [[0, 0, 0], [4, 5, 6]], [[1, 0, 0], [0, 1, 0]]])
    pearson = stats.chi2_contingency([[30, 20], [20, 35]], correction=False).pvalue
    assert_allclose(independence_of_each(stack.astype(float)), [pearson, 1, 1])


def test_symmetry_is_bowkers_test_or_its_exact_form():
    tail = symmetry(np.array([30, 10, 0]), np.array([20, 30, 0]))
    assert tail[:5] == pytest.approx((12, 2, stats.chi2.sf(12, 2), "chi-square", 2))
    assert symmetry(np.array([4]), np.array([0])).p_value == pytest.approx(1 / 8, abs=0.025)
    assert symmetry(np.ones(500), np.zeros(500)).p_value == 1
    assert symmetry(np.zeros(2), np.zeros(2)).p_value == 1
    # Each pair of two cases adds 2 or 0 by a coin.
    many = symmetry(np.r_[np.full(215, 2), np.ones(185)], np.r_[np.zeros(215), np.ones(185)])
    assert many.basis == "moments" and many.p_value == pytest.approx(0.067, abs=0.005)


def test_trades_reach_all_tables_with_the_margins_equally_often():
    table = np.array([[1, 1, 0], [1, 0, 0], [0, 0, 1]])
    rng = np.random.default_rng(0)
    tables = np.concatenate([PresenceTables(table, rng).draw(20) for _ in range(150)])
    assert (tables.sum(axis=1) == [2, 1, 1]).all() and (tables.sum(axis=2) == [2, 1, 1]).all()
    assert_allclose(list(Counter(map(bytes, tables)).values()), [600] * 5, rtol=0.15)


def test_cumulants_of_chi_square_give_its_tail_and_more_skewness_a_longer_one():
    assert Cumulants(*np.array([6.0, 12, 48])).p_values(15) == pytest.approx(stats.chi2.sf(15, 6))
    skewed = stats.pearson3.sf(30, 200 / 12**1.5, 6, 12**0.5)
    assert Cumulants(*np.array([6.0, 12, 200])).p_values(30) == pytest.approx(skewed)
    assert Cumulants(*np.array([6.0, 12, 9e3])).p_values(7) == pytest.approx(stats.chi2.sf(7, 6))


def test_few_samples_give_a_prediction_interval_and_many_a_rank():
    assert by_simulation(190, np.arange(199.0))[1:4] == (99, 10 / 200, "simulation")
    few = by_simulation(4.0**3, np.array([1.0, 2, 3]) ** 3)
    assert few.p_value == pytest.approx(stats.t.sf(2 / np.sqrt(4 / 3), 2))
    assert by_simulation(2, np.full(19, 2.0)).p_value == 1
    assert list(map(affordable_samples, (1, 400, 800, 20_000, 20_001))) == [999, 999, 499, 199, 19]


def test_cochrans_rule():
    expected = [[5, 5, 5, 5, 1, 0], [5, 5, 5, 5, 0.9, 5], [5, 5, 5, 4.9, 4.9, 5]]
    assert_array_equal(chi_square_holds(np.array(expected), 1), [True, False, False])


def test_holm():
    assert_allclose(holm(np.array([0.04, np.nan, 0.01])), [0.04, np.nan, 0.02])
    assert_allclose(holm(np.array([0.04, 0.01, 0.6, 0.011, 0.7])), [0.12, 0.05, 1, 0.05, 1])


def test_rare_categories_among_countless_cases_are_not_simulated():
    assert independence(np.array([[1e20, 1e20, 1], [3e20, 1, 0], [1, 0, 0]])).basis == "moments"
