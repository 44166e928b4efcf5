from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from benchmarks.calibration.designs import Scene, presence_tables
from benchmarks.calibration.tests_of_parts import first_axis
from benchmarks.calibration.verdicts import rejections, table_rejections
from ca_core import Table, ca3, correspondence, matched, nsca, nsca3, square, taxicab
from ca_core.chance.independence import weighted_squares
from ca_core.inference import Sampling, axes_test, verdict
from ca_core.inference.residuals import (
    flow_shortfall,
    three_way_residuals,
    three_way_shortfall,
    two_way_residuals,
    two_way_shortfall,
)
from ca_core.two_way.geometry import Geometry
from ca_core.two_way.quotients import quotients
from tests.support import paper_table, random_table, up_to_rounding

HAIR_EYE = paper_table("hair_eye")
WEAK = np.array([[30, 22, 41], [25, 35, 28], [44, 30, 33]])
OTHER = np.array([[50, 52, 61], [65, 55, 48], [64, 80, 53]])
CUBE = np.stack([WEAK, OTHER], axis=-1)


def flows(cells):
    return Table(cells, [range(len(cells))] * 2)


def fit(method, cells):
    if method is matched:
        return matched(*map(flows, cells))
    return method(Table(cells, [range(size) for size in cells.shape]))


def as_cases(cells, weight=1.0, repeats=1):
    flat = np.repeat(np.arange(cells.size), cells.ravel()).repeat(repeats)
    labels = [range(size) for size in cells.shape]
    people = np.arange(len(flat)) // repeats
    weights = np.full(len(flat), weight)
    return Sampling.cases(labels, np.unravel_index(flat, cells.shape), weights, people)


METHODS = [
    (correspondence, WEAK),
    (nsca, WEAK),
    (ca3, CUBE),
    (nsca3, CUBE),
    (matched, np.stack([WEAK, OTHER])),
    (square, OTHER),
]


@pytest.mark.parametrize("result", [correspondence(HAIR_EYE, beta=0.3), taxicab(HAIR_EYE)])
def test_a_dense_table_keeps_pearsons_test(result):
    found, pearson = verdict(result), stats.chi2_contingency(HAIR_EYE.counts)
    assert (found.null, found.measure, found.basis) == ("independence", "inertia", "chi-square")
    assert (found.df, found.expected, found.samples, found.reason) == (9, 9, 0, "")
    assert_allclose([found.statistic, found.p_value], pearson[:2])
    assert_allclose([found.observed, found.chance], [0.233598, 9 / 592], rtol=1e-5)
    assert found.chance_share == pytest.approx(9 / pearson.statistic)


def test_three_ways_keep_pearsons_test():
    found, pearson = verdict(ca3(Table(CUBE))), stats.chi2_contingency(CUBE)
    assert (found.null, found.measure) == ("independence", "inertia")
    assert_allclose([found.statistic, found.p_value, found.df], pearson[:3])
    assert_allclose([found.observed, found.chance], np.array([pearson[0], 12]) / CUBE.sum())


def test_prediction_has_tau_and_the_result_has_the_same_p_value():
    result = nsca(HAIR_EYE)
    found = verdict(result)
    assert (found.null, found.measure) == ("no prediction", "tau")
    assert found.p_value == up_to_rounding(result.p_value)
    assert (found.observed, found.chance) == pytest.approx((result.tau, 3 / 592))
    turned = replace(nsca(HAIR_EYE.transpose()), geometry=Geometry(weighted_columns=False))
    assert verdict(turned).observed == pytest.approx(result.tau)
    unweighted = replace(result, geometry=Geometry(1.0, False, False))
    assert verdict(unweighted).null == "independence"


def test_two_predictors_are_tested_as_the_pairs_that_occur():
    cube = CUBE.copy()
    cube[:, 0, 0] = 0
    result = nsca3(Table(cube))
    found = verdict(result)
    assert found.p_value == pytest.approx(nsca(Table(cube.reshape(3, -1)[:, 1:])).p_value)
    assert (found.null, found.observed) == (
        "no prediction",
        pytest.approx(result.gray_williams_tau),
    )


def test_change_is_tested_on_the_cells_that_both_waves_have():
    earlier, later = WEAK.astype(float), OTHER.astype(float)
    earlier[0, 0], earlier[2, 2], later[2, 2] = np.nan, 0, 0
    result = matched(Table(earlier), Table(later))
    found = verdict(result)
    pearson = stats.chi2_contingency([WEAK.ravel()[1:-1], OTHER.ravel()[1:-1]])
    assert (found.null, found.measure) == ("no change", "change share")
    assert_allclose([found.statistic, found.p_value, found.df], pearson[:3])
    assert found.observed == up_to_rounding(result.specific_share)


def test_a_larger_sample_of_the_same_table_is_no_change():
    found = verdict(matched(HAIR_EYE, Table(4 * HAIR_EYE.counts, HAIR_EYE.labels)))
    assert found.p_value == pytest.approx(1) and found.chance_share == 1
    assert found.chance == pytest.approx(0.11, abs=0.01)  # 1² / (1² + 3²), and noise


def test_one_way_flow_is_tested_on_the_pairs_known_both_ways():
    cells = random_table(0, 5, 5).counts.copy()
    cells[0, 1], cells[3, 4], cells[4, 3] = np.nan, 0, 0
    with np.errstate(invalid="ignore"):
        bowker = np.nansum((cells - cells.T) ** 2 / (cells + cells.T)) / 2
    for diagonal in (False, True):
        result = square(flows(cells), leave_out_diagonal=diagonal)
        found = verdict(result)
        assert (found.null, found.measure) == ("no one-way flow", "lean share")
        assert_allclose([found.statistic, found.df, found.observed], [bowker, 8, result.skew_share])


@pytest.mark.parametrize(
    ("scene", "options"),
    [
        (Scene("matched", "counts", 2, False), {}),
        (Scene("matched", "counts", 20, False), {"transform": "none"}),
        (Scene("matched, unequal", "counts", 20, True), {}),
        (Scene("matched, unequal", "counts", 20, True), {"equal_totals": True}),
        (Scene("matched", "weighted", 20, False), {}),
        (Scene("matched", "panel", 20, False), {}),
        (Scene("square", "counts", 10, False), {}),
        (Scene("square", "effective", 30, False), {}),
        (Scene("nsca", "ticks", 10, True), {}),
        (Scene("ca3", "weighted", 10, True), {}),
    ],
)
def test_chance_is_what_null_samples_show(scene, options):
    found = [verdict(scene.fit(x, **options), sampling=how) for x, how in scene.samples(30)]
    observed, chance = np.mean([(x.observed, x.chance) for x in found], axis=0)
    assert chance == pytest.approx(observed, rel=0.2)


@pytest.mark.parametrize(("method", "cells"), METHODS)
def test_the_size_of_weights_and_repeated_ticks_add_no_evidence(method, cells):
    plain = verdict(fit(method, cells))
    assert 0.001 < plain.p_value < 0.5
    weighted = verdict(fit(method, 700 * cells), sampling=as_cases(cells, 700))
    ticks = verdict(fit(method, 3 * cells), sampling=as_cases(cells, repeats=3))
    scaled = verdict(fit(method, 0.37 * cells), sampling=Sampling.effective(cells.sum()))
    assert (weighted.basis, weighted.samples) == ("simulation", 999)
    assert ticks.p_value == weighted.p_value == pytest.approx(plain.p_value, abs=0.03)
    assert_allclose([weighted.statistic, ticks.statistic / 3, scaled.statistic], plain.statistic)
    assert_allclose([weighted.chance, ticks.chance], plain.chance, rtol=0.1)
    assert_allclose([scaled.p_value, scaled.chance], [plain.p_value, plain.chance], rtol=1e-6)


def test_each_wave_may_have_its_own_effective_n():
    shares = (Table(100 * x / x.sum(), percentages=True) for x in (WEAK, OTHER))
    found = verdict(matched(*shares), sampling=Sampling.effective(WEAK.sum(), OTHER.sum()))
    assert found.p_value == pytest.approx(verdict(matched(Table(WEAK), Table(OTHER))).p_value)


@pytest.mark.parametrize(
    "scene",
    [
        Scene("ca", "weighted", 6, True),
        Scene("ca", "ticks", 6, True),
        Scene("nsca", "counts", 200, True),
        Scene("nsca3", "counts", 17, True),
        Scene("matched", "counts", 2, False),
        Scene("matched, unequal", "counts", 300, True),
        Scene("square", "counts", 1.5, True),
    ],
    ids=lambda scene: scene.title,
)
def test_noise_is_seldom_a_finding_and_a_real_effect_is(scene):
    assert 0.01 <= rejections(scene, 150) <= 0.09
    assert rejections(scene._replace(effect=2 / np.sqrt(scene.per_cell)), 10) >= 0.9


@pytest.mark.parametrize("design", ["weighted", "ticks"])
def test_a_small_cell_that_happens_to_be_empty_is_no_finding(design):
    scene = Scene("ca, two by two", design, 100, True)
    assert rejections(scene, 150) <= 0.08 and first_axis(scene, 150) <= 0.08


def test_the_shortfall_compares_the_lengths_of_single_cases():
    def lengths(statistic, counts):
        each = statistic(np.eye(counts.size).reshape(-1, *counts.shape))
        return stats.contingency.expected_freq(counts).ravel() @ each / (counts.ravel() @ each)

    counts, weights = HAIR_EYE.counts, (np.array([1.0, 2, 3, 9]), np.array([4.0, 1, 1, 2]))
    ratio = lengths(lambda x: weighted_squares(two_way_residuals(x, counts), *weights), counts)
    assert two_way_shortfall(counts, *weights) == pytest.approx(ratio)
    assert two_way_shortfall(counts, *weights, quotients(HAIR_EYE)) == pytest.approx(1)
    ratio = lengths(lambda x: np.sum(three_way_residuals(x, CUBE) ** 2, axis=(1, 2, 3)), CUBE)
    assert three_way_shortfall(CUBE) == pytest.approx(ratio)


def test_a_very_uneven_response_is_calibrated():
    shares = np.outer([0.48, 0.44, *[0.01] * 8], np.full(10, 0.1))
    tables = np.random.default_rng(0).multinomial(10_000, shares.ravel(), 500)
    p_values = [nsca(Table(x.reshape(10, 10)), axes=1).p_value for x in tables]
    assert 0.03 <= np.mean(np.less(p_values, 0.05)) <= 0.07


@pytest.mark.parametrize("width", [1, 2, 5])
def test_a_perfect_band_is_highly_structured(width):
    result = correspondence(Table(abs(np.subtract.outer(range(30), range(30))) <= width))
    found = verdict(result, sampling=Sampling.presence())
    assert (found.null, found.measure, found.p_value) == ("independence", "co-occurrence", 1 / 200)
    residuals = result.table.counts - stats.contingency.expected_freq(result.table.counts)
    assert found.observed == up_to_rounding(found.statistic)
    assert found.observed == pytest.approx(np.sum(np.linalg.svdvals(residuals) ** 4))
    assert found.chance == up_to_rounding(found.expected)
    assert found.chance < 0.85 * found.observed
    assert axes_test(result, sampling=Sampling.presence(), samples=39).significant >= 1


def test_random_presence_is_no_finding():
    tables = presence_tables((9, 7), 0.4, True, 0.0, 100)
    assert 0.01 <= table_rejections(tables, Sampling.presence()) <= 0.09
    assert table_rejections(presence_tables((30, 20), 0.2, True, 1.5, 5), Sampling.presence()) == 1


@pytest.mark.parametrize(
    ("result", "sampling", "reason"),
    [
        (correspondence(Table(WEAK + 0.5 * (WEAK == 22))), None, "not all whole numbers"),
        (correspondence(Table(WEAK, percentages=True)), Sampling.counts(), "percentages"),
        (correspondence(Table(WEAK)), Sampling.none(), "not known how many"),
        (correspondence(Table(WEAK)), Sampling.presence(), "not all 0 or 1"),
        (fit(correspondence, WEAK + 0.5), as_cases(WEAK), "not the sums"),
        (square(flows(np.eye(3))), Sampling.presence(), "only mark presence"),
        (square(Table(WEAK, ["abc"] * 2, percentages=True)), None, "percentages"),
        (square(flows(WEAK - 30), transform="none"), Sampling.effective(50), "negative"),
        (matched(Table(WEAK), Table(OTHER / 7)), None, "not all whole numbers"),
        (matched(Table(WEAK), Table(0 * WEAK)), None, "empty"),
        (nsca3(Table(CUBE / 7)), None, "not all whole numbers"),
    ],
)
def test_without_a_valid_test_the_verdict_is_withheld(result, sampling, reason):
    found = verdict(result, sampling=sampling)
    assert found.basis == "withheld" and reason in found.reason and found.observed >= 0
    assert np.isnan([found.p_value, found.statistic, found.chance, found.chance_share]).all()


def test_waves_that_share_no_case_cannot_show_change():
    earlier, later = np.zeros((3, 3)), OTHER.astype(float)
    earlier[0, 0], later[0, 0] = 9, np.nan
    found = verdict(matched(Table(earlier), Table(later)))
    assert (found.statistic, found.expected, found.df, found.p_value) == (0, 0, 0, 1)


def test_the_seed_and_the_progress_reach_the_simulation():
    result, seen = fit(correspondence, WEAK), []
    first = verdict(result, sampling=as_cases(WEAK), progress=seen.append)
    assert seen[0] == 0 and seen[-1] == 1
    assert verdict(result, sampling=as_cases(WEAK), seed=0).expected == first.expected
    assert verdict(result, sampling=as_cases(WEAK), seed=1).expected != first.expected
    sparse = fit(correspondence, WEAK // 15)
    assert verdict(sparse).expected != verdict(sparse, seed=1).expected


def test_residuals_are_the_derivatives_of_observed_minus_expected():
    def residuals(counts):
        return counts - stats.contingency.expected_freq(counts)

    flat, cube = np.outer([1.0, 2, 5], [3, 4]), stats.contingency.expected_freq(CUBE)
    steps = [np.random.default_rng(0).normal(size=x.shape) for x in (flat, cube)]
    slope = residuals(flat + 1e-6 * steps[0]) / 1e-6
    assert_allclose(two_way_residuals(steps[0], flat), slope, atol=1e-5)
    slope = residuals(cube + 1e-6 * steps[1]) / 1e-6
    assert_allclose(three_way_residuals(steps[1], cube), slope / np.sqrt(cube), atol=1e-5)


def test_flows_short_of_their_heavy_cases_are_given_the_noise_of_the_null():
    counts, pair = np.array([[0, 8.0], [24, 0]]), (np.array([0]), np.array([1]))
    assert flow_shortfall(counts, counts, *pair) == 1
    # Two cases of weight 4 against 24 of weight 1. The null has four against 16.
    squares = counts * [[0, 4], [1, 0]]
    assert flow_shortfall(counts, squares, *pair) == pytest.approx((4 * 16 + 16) / (2 * 16 + 24))
