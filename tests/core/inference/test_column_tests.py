"""The tests behind significance letters, against R's values and SciPy's."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from ca_core.data.cases import BLANK
from ca_core.inference.group_shares import GroupAnswers, group_p_values
from ca_core.inference.same_people import ProductTicks, mcnemar
from tests.support import DATA

TEA = pd.read_csv(DATA / "surveys" / "tea.csv")


def unweighted(ticks):
    return ProductTicks(np.array(ticks), np.ones(len(ticks)), np.ones(len(ticks)))


def tea_ticks():
    return np.column_stack([~TEA[x].str.startswith("Not.") for x in TEA.columns[:6]]).astype(int)


def test_cochrans_q_and_mcnemars_test_are_those_of_r():
    ticks = unweighted(tea_ticks())
    assert ticks.cochran()[:2] == pytest.approx((235.788443, 5))
    p_values, leads = ticks.pairs()
    assert p_values[0, 1] == pytest.approx(0.0384715, abs=1e-7)
    assert leads[1, 0]
    assert not leads[0, 1]


def test_a_line_that_stands_for_several_people_counts_as_those():
    lines, counts = np.unique(tea_ticks(), axis=0, return_counts=True)
    ticks = ProductTicks(lines, counts * 1.0, counts * 1.0)
    assert ticks.cochran().q == pytest.approx(235.788443)
    assert ticks.pairs()[0][0, 1] == pytest.approx(0.0384715, abs=1e-7)


def test_the_size_of_sampling_weights_does_not_matter():
    weights = np.random.default_rng(0).lognormal(0, 0.5, len(TEA))
    one, other = (ProductTicks(tea_ticks(), x, x**2) for x in (weights, 1e4 * weights))
    assert one.cochran() == pytest.approx(other.cochran())
    assert one.pairs()[0] == pytest.approx(other.pairs()[0])


@pytest.mark.parametrize(("b", "c"), [(0, 6), (3, 3), (12, 2), (0, 1)])
def test_mcnemars_test_is_the_exact_binomial(b, c):
    assert mcnemar(np.array(b), np.array(c)) == pytest.approx(stats.binomtest(b, b + c).pvalue)


def test_ticks_that_never_differ_have_no_test():
    ticks = unweighted([[1, 1, 1], [0, 0, BLANK]])
    assert np.isnan(ticks.cochran()).all()
    assert ticks.pairs()[0][0, 1] == 1
    assert (ticks.pairs()[0] > 0.5).all()


def test_shuffling_an_incomplete_design_comes_close_to_listing_every_outcome():
    ticks = np.array([[1, 0, BLANK], [1, BLANK, 0], [BLANK, 1, 0], [1, 0, 0]] * 2)

    def dealt(line):
        had = np.flatnonzero(line != BLANK)
        for ticked in combinations(had, (line == 1).sum()):
            yield np.where(line == BLANK, BLANK, np.isin(range(3), ticked))

    # Weights of 2 double Q, and spare the shuffles.
    twice = np.full(len(ticks), 2.0)
    every = [
        ProductTicks(np.array(x), twice, twice).cochran().q / 2 for x in product(*map(dealt, ticks))
    ]
    found = unweighted(ticks).cochran()
    assert found.p_value == pytest.approx(np.mean(np.array(every) >= found.q - 1e-9), abs=0.01)


def test_a_pair_is_tested_on_all_who_had_either():
    both = [[1, 0]] * 6 + [[0, 1]] * 4 + [[1, 1], [0, 0]] * 5
    alone = [[1, BLANK], [BLANK, 0]] * 28 + [[0, BLANK], [BLANK, 1]] * 12
    p_values, leads = unweighted(both + alone).pairs()
    # 39 against 21 of 60. Each of the 90 who differ or had one leans by 1 or by ½, over 60.
    leans, squares = 10 + 80 / 2, 10 + 80 / 4
    assert p_values[0, 1] == pytest.approx(mcnemar(*np.array([34, 16]) * leans / squares))
    assert p_values[0, 1] < 0.01 < unweighted(both).pairs()[0][0, 1]
    assert leads.tolist() == [[False, True], [False, False]]


def test_a_small_group_without_a_rare_tick_is_no_evidence():
    ticks = [[0, 0]] + [[0, BLANK]] * 19 + [[BLANK, 1]] * 30 + [[BLANK, 0]] * 270
    assert unweighted(ticks).pairs()[0][0, 1] > 0.1


def test_a_pooled_serving_that_repeats_another_adds_no_evidence():
    ticks, ones = tea_ticks()[:, [0, 0, 1]], np.ones(len(TEA))
    pooled = ProductTicks(ticks, ones, ones, membership=np.eye(2)[[0, 0, 1]])
    assert pooled.pairs()[0][0, 1] == pytest.approx(0.0384715, abs=1e-7)


def test_separate_groups_get_the_pooled_z_test():
    counts = pd.crosstab(TEA["tearoom"], TEA["sugar"]).to_numpy(float)
    found = group_p_values(GroupAnswers.separate(counts[0], counts.sum(axis=0)))
    assert found[0, 1] == pytest.approx(stats.chi2_contingency(counts, correction=False).pvalue)


@pytest.mark.parametrize("yes", [(3, 10), (27, 990), (2, 10)])
def test_a_rare_answer_in_a_small_group_gets_fishers_test(yes):
    yes, asked = np.array(yes, float), np.array([30.0, 1000.0])
    tails = (stats.fisher_exact([yes, asked - yes], x).pvalue for x in ("less", "greater"))
    found = group_p_values(GroupAnswers.separate(yes, asked))
    assert [found[0, 1], found[1, 0]] == pytest.approx([2 * min(tails)] * 2)
