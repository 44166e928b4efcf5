from itertools import permutations

import numpy as np
import pytest
from scipy.stats import spearmanr

from ca_core.inference.rank_agreement import disagreements, rank_correlation, rank_correlation_p


@pytest.mark.parametrize("seed", range(5))
def test_the_correlation_is_scipys_with_ties(seed):
    first, second = np.random.default_rng(seed).integers(0, 5, (2, 30))
    assert rank_correlation(first, second) == pytest.approx(spearmanr(first, second).statistic)


def test_the_p_value_is_near_that_of_all_permutations_and_two_sided():
    first, second = np.arange(7.0), np.array([1, 1, 2, 1, 3, 2, 3])
    every = np.abs([rank_correlation(first, np.array(x)) for x in permutations(second)])
    exact = np.mean(every >= rank_correlation(first, second) - 1e-9)
    p = rank_correlation_p(first, second)
    assert p == pytest.approx(exact, abs=0.025)
    assert p == rank_correlation_p(-first, second) == rank_correlation_p(first, -second)
    assert p == rank_correlation_p(first[::-1], second[::-1])


def test_three_rows_in_perfect_order_prove_nothing():
    assert rank_correlation_p(np.arange(3), np.arange(3)) > 0.25


def test_a_row_that_is_far_off_does_not_take_those_that_it_passes_with_it():
    ranks, times = np.arange(1, 21), np.arange(20.0)
    times[2] = 17.5
    assert disagreements(times, ranks, np.c_[ranks, ranks]) == [(2, 18, 18, 15)]


def test_rows_of_one_phase_may_take_any_of_its_ranks_and_undated_rows_keep_theirs():
    ranks, phases = np.array([2, 5, 9, 11, 20, 30]), np.array([1, 1, 1, 2, 2, 2])
    assert disagreements(phases, ranks, np.c_[ranks, ranks]) == []
    phases[[2, 3]] = 2, 1
    assert disagreements(phases, ranks, np.c_[ranks - 2, ranks + 2]) == []
    assert len(disagreements(phases, ranks, np.c_[ranks - 1, ranks + 1])) == 2
