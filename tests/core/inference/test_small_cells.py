"""Allowances that only small or unlucky cells call on."""

import numpy as np
from pytest import approx

from ca_core import Table, correspondence, matched
from ca_core.chance.independence import independence_of_each
from ca_core.inference import Sampling, permutation, point_tests, verdict, verdicts
from ca_core.inference.sample import sample_of

COUNTS = np.array([[6.0, 1, 2], [1, 5, 1], [2, 2, 4]])


def test_points_of_whole_counts_are_tested_with_fixed_margins():
    rest = COUNTS.sum(axis=0) - COUNTS
    known = independence_of_each(np.stack([COUNTS, rest], axis=1), whole=True)
    assert point_tests(correspondence(Table(COUNTS))).row_p_values == approx(known)


def test_a_shortfall_below_one_does_not_narrow_the_null():
    table = Table(COUNTS)
    flat = np.repeat(np.arange(9), COUNTS.ravel().astype(int))
    result = correspondence(table)
    sample = sample_of(result, Sampling.cases(table.labels, np.divmod(flat, 3)))
    question = verdicts._question(result, sample, 0)

    def p_value(shortfall):
        changed = question._replace(shortfall=lambda: shortfall)
        return verdicts._by_sign_flips(sample, changed, 0, lambda done: None).p_value

    assert p_value(0.5) == p_value(1) < p_value(2)


def test_an_empty_cell_of_a_random_table_is_half_a_case_under_the_logarithm():
    sample = sample_of(correspondence(Table(np.ones((2, 2)))), None)
    values = permutation._null_values(sample, 0, np.random.default_rng(0))(50)
    assert np.unique(np.exp(values).round(9)) == approx([0.5, 1, 2])


def test_a_very_large_pair_still_gets_a_share_by_chance():
    # In pure noise, the sum of two tables varies as much as their difference.
    waves = np.random.default_rng(0).poisson(30, (2, 150, 140))
    assert verdict(matched(*map(Table, waves), axes=1)).chance == approx(0.5, abs=0.02)
