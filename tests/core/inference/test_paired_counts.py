"""Tests of flows, net gains, leans and changes beyond the totals, against R 4.2.2 and scipy."""

import numpy as np
from pytest import approx
from scipy.stats import binomtest, chi2_contingency

from ca_core import Table, matched, square
from ca_core.chance.tails import holm
from ca_core.inference import Sampling
from ca_core.inference.paired_counts import beyond_totals, leans, net_gains, uneven_flows
from ca_core.inference.sample import sample_of
from ca_core.inference.wave_changes import (
    clearest_cell_change,
    profile_changes,
    total_changes,
    wave_pairs,
)
from ca_io import example

MOBILITY = example("mobility")
# R's HairEyeColor (Snee, 1974): men, then women.
HAIR_EYE = np.array(
    [
        [[32, 11, 10, 3], [53, 50, 25, 15], [10, 10, 7, 7], [3, 30, 5, 8]],
        [[36, 9, 5, 2], [66, 34, 29, 14], [16, 7, 7, 7], [4, 64, 5, 8]],
    ]
)


def test_leans_are_the_standardised_residuals_of_quasi_symmetry():
    # rstandard(glm(cbind(there, back) ~ gains - 1, binomial), type = "pearson")
    scores = leans(sample_of(square(MOBILITY), None)).scores
    expected = [-0.91516, 1.55472, 0.31065, -1.42806, 0.13867, 1.27602]
    assert scores.T[np.tril_indices(4, -1)] == approx(expected, abs=1e-5)
    assert scores == approx(-scores.T)


def test_changes_beyond_the_totals_are_those_of_a_logit_model_whichever_way_is_longer():
    # rstandard(glm(cbind(women, men) ~ hair + eye, binomial), type = "pearson")
    scores = beyond_totals(sample_of(matched(*map(Table, HAIR_EYE)), None)).scores
    assert scores[:, 1] == approx([0.40739, -1.56872, -0.70024, 2.20245], abs=1e-5)
    assert scores[3] == approx([-0.95664, 2.20245, -1.15549, -1.20237], abs=1e-5)
    wide, tall = (
        beyond_totals(sample_of(matched(*map(Table, x)), None))
        for x in (HAIR_EYE[:, :3], HAIR_EYE[:, :3].mT)
    )
    assert wide.scores == approx(tall.scores.T)
    assert wide.adjusted == approx(tall.adjusted.T)


def test_flows_and_net_gains_get_exact_binomial_tests():
    sample, counts = sample_of(square(MOBILITY), None), MOBILITY.counts.astype(int)
    moving, upper = counts - np.diag(counts.diagonal()), np.triu_indices(8, 1)
    for found, first, second in (
        (net_gains(sample).adjusted, moving.sum(axis=0), moving.sum(axis=1)),
        (uneven_flows(sample).adjusted[upper], counts[upper], counts.T[upper]),
    ):
        exact = [binomtest(a, a + b).pvalue for a, b in zip(first, second, strict=True)]
        assert found == approx(holm(np.array(exact)))


def test_a_respondent_who_is_counted_four_times_is_worth_one():
    cells = np.repeat(np.arange(64), (MOBILITY.counts // 4).astype(int).ravel())
    once = Table(np.bincount(cells, minlength=64).reshape(8, 8), MOBILITY.labels)
    codes, people = np.divmod(cells.repeat(4), 8), np.arange(len(cells)).repeat(4)
    sampling = Sampling.cases(MOBILITY.labels, codes, respondents=people)
    repeated = sample_of(square(Table(4 * once.counts, once.labels)), sampling)
    plain, common = sample_of(square(once), None), once.counts + once.counts.T >= 10
    for test, among in ((net_gains, ...), (uneven_flows, common), (leans, common)):
        assert test(repeated).scores[among] == approx(test(plain).scores[among], abs=0.3)


def test_every_point_is_tested_between_every_two_waves():
    counts = np.stack([*HAIR_EYE, HAIR_EYE[0, ::-1]]) * 5
    sample, pairs = sample_of(Table(counts), None), wave_pairs(3)
    assert pairs == [(0, 2), (0, 1), (1, 2)]
    plain = [chi2_contingency(counts[pair, :, k]).pvalue for k in range(4) for pair in pairs]
    split = np.stack([counts, counts.sum(axis=1, keepdims=True) - counts])
    singly = [
        chi2_contingency(split[:, pair, i, k], correction=False).pvalue
        for k in range(4)
        for pair in pairs
        for i in range(4)
    ]
    better = np.minimum(holm(np.array(plain)), holm(np.array(singly)).reshape(-1, 4).min(axis=1))
    assert profile_changes(sample, [1]).ravel() == approx(2 * better - better**2, rel=1e-6, abs=0)
    totals = counts.sum(axis=2)
    tables = np.stack([totals, totals.sum(axis=1, keepdims=True) - totals])
    plain = [
        chi2_contingency(tables[:, pair, k], correction=False).pvalue
        for k in range(4)
        for pair in pairs
    ]
    shares, adjusted = total_changes(sample, [0])
    assert shares == approx(totals.T / totals.sum(axis=1))
    assert adjusted.ravel() == approx(holm(np.array(plain)), rel=1e-6, abs=0)


def test_a_cell_that_is_short_of_its_heavy_cases_is_no_change():
    """Both waves have 60 in the first cell: 180 cases of ⅓, or 20 of 3, of which 9 were drawn."""
    sizes, labels = np.array([[180, 400, 400], [9, 400, 400]]), [["a", "b"], ["x"], list("uvw")]
    wave, cell = np.divmod(np.repeat(np.arange(6), sizes.ravel()), 3)
    each = np.array([[1 / 3, 1, 1], [3, 1, 1]])
    sampling = Sampling.cases(labels, [wave, 0 * wave, cell], each[wave, cell])
    sample = sample_of(Table((sizes * each)[:, None], labels), sampling)
    # Counts of 9 or fewer come up in 0.5% of samples, so two ways and three cells give 3%.
    assert clearest_cell_change(sample) > 0.025
