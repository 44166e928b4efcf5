"""The steps between random tables and what is reported, on inputs with an exact answer."""

from functools import partial

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from ca_core import InputError, Table, correspondence, matched, nsca, square, taxicab
from ca_core.inference import (
    Sampling,
    axes_test,
    cell_changes,
    confidence_regions,
    permutation,
    point_tests,
    regions,
    verdict,
    verdicts,
)
from ca_core.inference.chance_share import chance_share
from ca_core.inference.clustering import joint_ward
from ca_core.inference.draws import choose_samples, rank_of, sample_cost, stacked_quotients
from ca_core.inference.map_errors import ordination_errors
from ca_core.inference.residuals import pearson_metric, two_way_shortfall
from ca_core.inference.sample import sample_of
from tests.support import paper_table, random_table

HAIR_EYE = paper_table("hair_eye")
H1, H2 = np.array([[1, 1, -1, -1], [1, -1, 1, -1]])


def test_larger_tables_get_fewer_samples():
    shapes = [(4, 4), (100, 100), (1000, 1000)]
    assert [choose_samples(shape, None, 0.95) for shape in shapes[::2]] == [999, 199]
    for shape in shapes:
        hundreds = np.clip(250_000 // sample_cost(shape), 2, 10)
        assert choose_samples(shape, None, 0.95) == 100 * hundreds - 1
    assert sample_cost((10, 10)) - sample_cost((5, 15)) == 25
    assert sample_cost((20, 20)) - 400 == 2 * (sample_cost((10, 10)) - 100) > 0


@pytest.mark.parametrize(("level", "fewest"), [(0.5, 19), (0.95, 19), (0.99, 99), (0.97, 33)])
def test_a_level_needs_enough_samples_to_resolve_it(level, fewest):
    assert choose_samples((4, 4), fewest, level) == fewest
    with pytest.raises(InputError, match=f"at least {fewest} samples"):
        choose_samples((4, 4), fewest - 1, level)
    assert choose_samples((4, 4), None, 0.9999) == 9999


@pytest.mark.parametrize("level", [0, 1, -0.5, 1.5])
def test_a_level_lies_between_0_and_1(level):
    with pytest.raises(InputError, match="between 0 and 1"):
        choose_samples((4, 4), None, level)


def test_the_rank_of_a_level():
    assert rank_of(0.95, np.array([19, 20, 999])).tolist() == [18, 19, 949]


def test_quotients_of_a_stack_with_a_floor_and_an_empty_row():
    counts = np.array([[[3.0, 1], [0, 4], [0, 0]]])
    ratios, r, c = stacked_quotients(counts, 0.5)
    assert ratios[0] == approx(np.array([[2, 0.4], [1 / 3, 1.6], [1, 1]]))
    assert [*r[0], *c[0]] == approx([0.5, 0.5, 0, 3 / 8, 5 / 8])
    assert stacked_quotients(counts)[0][0, 1, 0] == 0
    assert stacked_quotients(counts / 100)[0][0, 0, 0] == approx(2)
    assert np.concatenate(pearson_metric(counts[0])) == approx([2, 2, 0, 1 / 3, 1 / 5])


@pytest.mark.parametrize("absent", [0, 30])
def test_an_ellipse_reaches_the_quantile_of_the_samples_that_have_its_point(absent):
    # A long tail puts the quantile beyond that of χ².
    draws = (
        0.3 + np.random.default_rng(0).normal(size=(99, 2)) * np.repeat([1, 9], [88, 11])[:, None]
    )
    errors = np.vstack([draws, np.full((absent, 2), np.nan)])[:, None]
    (covariance,), (radius,) = regions.ellipses(errors, 0.95)
    assert covariance == approx(draws.T @ draws / 99)
    distances = np.sort(np.einsum("sk,kl,sl->s", draws, np.linalg.inv(covariance), draws))
    assert radius**2 == approx(distances[94])
    assert radius**2 > stats.chi2.ppf(0.95, 2)


@pytest.mark.parametrize("axes", [1, 2])
def test_an_ellipse_is_never_narrower_than_a_normal_one(axes):
    errors = np.random.default_rng(0).choice([-1.0, 1.0], (99, 3, axes))
    errors[4:, 1], errors[:, 2] = np.nan, np.nan
    assert regions.ellipses(errors, 0.9)[1] ** 2 == approx([stats.chi2.ppf(0.9, axes)] * 3)


@pytest.mark.parametrize(
    ("beta", "smallest", "sound"), [(0.49, 4, False), (0.49, 5, True), (0.5, 4, True)]
)
def test_a_low_beta_needs_five_cases_in_each_cell_of_a_point(beta, smallest, sound):
    counts = 20 + HAIR_EYE.counts[:3]
    counts[0, 1] = smallest
    found = confidence_regions(correspondence(Table(counts), beta=beta), samples=19)
    assert found.row_reliable.tolist() == [sound, True, True]
    assert found.column_reliable.tolist() == [True, sound, True, True]


@pytest.mark.parametrize(("beta", "floor"), [(0, 0.5), (0.2, 0.3), (0.7, 0)])
def test_near_the_logarithm_a_missed_cell_counts_as_part_of_a_case(beta, floor):
    result = correspondence(HAIR_EYE, beta=beta)
    points = ordination_errors(result, sample_of(result, None), [0, 1])
    tables = np.array([HAIR_EYE.counts] * 3)
    tables[:, 0, 3] = 0, floor, floor + 0.1
    missed, floored, above = points.errors(tables, np.random.default_rng(0))
    assert np.abs(missed - floored).max() < 0.2 * np.abs(above - floored).max()


def test_taxicab_points_move_as_a_new_fit_does():
    table = Table(1000 * random_table(1, 5, 4).counts)
    result, moved = taxicab(table), table.counts + np.random.default_rng(0).normal(size=(5, 4))
    errors = ordination_errors(result, sample_of(result, None), [0]).errors
    before, after = (
        np.r_[x.row_coordinates[:, 0], x.column_coordinates[:, 0]]
        for x in (result, taxicab(Table(moved)))
    )
    found = errors(moved[None], np.random.default_rng(0))[0, :, 0]
    assert found == approx(after - before, abs=0.5 * np.abs(after - before).max())


@pytest.mark.parametrize("beta", [0.5, 1, 2])
def test_earlier_axes_are_taken_out_of_the_table_and_fit_its_quotients(beta):
    result = correspondence(HAIR_EYE, beta=beta)
    model, counts = permutation._model(result, 3, np.random.default_rng(0)), HAIR_EYE.counts
    ratios = counts / stats.contingency.expected_freq(counts)
    for k in range(3):
        left = permutation._outside(model, k, (ratios[None] ** beta - 1) / beta)
        assert model.strength(left) == approx(result.eigenvalues[k])
    assert permutation._fitted_quotients(counts, model, 0, beta) == approx(np.ones((4, 4)))
    assert permutation._fitted_quotients(counts, model, 4, beta) == approx(ratios)


def test_a_fit_is_held_between_half_a_case_and_the_largest_quotient():
    counts = np.array([[40.0, 9, 0], [8, 20, 9], [0, 6, 30]])
    model = permutation._model(correspondence(Table(counts)), 2, np.random.default_rng(0))
    expected = stats.contingency.expected_freq(counts)
    fitted = permutation._fitted_quotients(counts, model, 2, 1)
    assert fitted * expected == approx(np.maximum(counts, 0.5))
    stretched = permutation._fitted_quotients(counts, model._replace(rows=9 * model.rows), 2, 1)
    assert stretched.max() == approx((counts / expected).max())


@pytest.mark.parametrize("fit", [correspondence, nsca])
def test_the_metric_of_residuals_gives_the_inertia(fit):
    result = fit(HAIR_EYE)
    weights = permutation._model(result, 2, np.random.default_rng(0)).residual_weights
    p = HAIR_EYE.counts / HAIR_EYE.n
    residuals = p - stats.contingency.expected_freq(p)
    assert weights[0] @ residuals**2 @ weights[1] == approx(result.inertia)


@pytest.mark.parametrize("kind", ["counts", "cases"])
@pytest.mark.parametrize("beta", [0.5, 1, 1.2])
def test_noise_beside_a_strong_axis_is_that_of_samples_from_the_axis_alone(beta, kind):
    def counts(second):
        return 60 * (1 + beta * (0.55 * np.outer(H1, H1) + second * np.outer(H2, H2))) ** (1 / beta)

    table = Table(counts(0.05).round())
    flat = np.repeat(np.arange(16), table.counts.ravel().astype(int))
    cases = Sampling.cases(table.labels, np.divmod(flat, 4)) if kind == "cases" else None
    test = axes_test(correspondence(table, beta=beta), axes=2, sampling=cases)
    ratios, r, c = stacked_quotients(np.random.default_rng(0).poisson(counts(0), (2000, 4, 4)))
    matrices = np.sqrt(r[:, :, None] * c[:, None]) * (ratios**beta - 1) / beta
    matrices -= matrices.mean(axis=0) - 9 * np.outer(H1, H1)
    second = np.linalg.svdvals(matrices)[:, 1] ** 2
    assert test.thresholds[1] == approx(np.quantile(second, 0.95), rel=0.2)


def test_p_values_of_axes_are_ranks_and_the_smallest_can_just_reach_the_level():
    test = axes_test(correspondence(HAIR_EYE), samples=19)
    assert test.p_values[0] == 1 / 20
    assert test.significant >= 1
    assert 20 * test.p_values == approx(np.round(20 * test.p_values))
    assert axes_test(correspondence(Table([[1, 0], [0, 1]])), samples=19).p_values == [1]


@pytest.mark.parametrize("noise", [1, 3])
@pytest.mark.parametrize("transform", ["sqrt", "none"])
def test_the_share_by_chance_is_the_cells_variance_over_the_pattern(transform, noise):
    counts = (30 + 4 * np.outer(H1, H1)) ** 2
    result = matched(Table(counts), Table(counts), transform=transform)
    flat = np.repeat(np.arange(32), np.tile(counts.ravel(), 2))
    cases = Sampling.cases(["xy", result.rows, result.columns], np.unravel_index(flat, (2, 4, 4)))
    # Half the difference of two cells has half the variance of one, on each of 9 df.
    by_chance = noise * 9 / 2 * (0.25 if transform == "sqrt" else counts.mean())
    found = chance_share(result, sample_of(result, cases), noise * 15, 15, 0)
    assert found == approx(by_chance / (by_chance + result.common.sum_of_squares), rel=0.07)


def test_a_share_by_chance_leaves_out_a_fitted_diagonal():
    roots = 30.0 + np.outer(np.arange(8) - 3.5, np.arange(8) - 3.5).round()
    result = square(Table(roots**2, ["abcdefgh"] * 2), leave_out_diagonal=True)
    pattern = np.sum((result.symmetric.matrix * (1 - np.eye(8))) ** 2)
    assert verdict(result).chance == approx(42 / 8 / (42 / 8 + pattern), rel=0.07)


def test_an_effective_n_need_not_be_whole():
    result = correspondence(HAIR_EYE)
    near = axes_test(result, sampling=Sampling.effective(592.4), samples=199)
    assert near.thresholds == approx(axes_test(result, samples=199).thresholds, rel=0.02)


def test_the_shortfall_of_a_verdict_is_in_the_metric_of_its_statistic():
    result = correspondence(HAIR_EYE)
    question = verdicts._question(result, sample_of(result, None), 0)
    counts = HAIR_EYE.counts
    assert question.shortfall() == approx(two_way_shortfall(counts, *pearson_metric(counts)))
    stack = np.array([counts, counts.T**2])
    assert pearson_metric(stack)[0][1] == approx(pearson_metric(stack[1])[0])


@pytest.mark.parametrize(
    "work",
    [
        partial(point_tests, correspondence(HAIR_EYE)),
        partial(cell_changes, matched(HAIR_EYE, HAIR_EYE)),
        partial(verdict, correspondence(HAIR_EYE)),
        partial(joint_ward, correspondence(HAIR_EYE)),
    ],
)
def test_progress_ends_at_one(work):
    seen = []
    work(progress=seen.append)
    assert seen == sorted(seen)
    assert seen[-1] == 1


def test_what_does_not_exist_is_refused():
    with pytest.raises(InputError, match="one line of whole codes"):
        Sampling.cases(["ab", "xy"], [[0, 1]])
    with pytest.raises(InputError, match="no plane 8"):
        confidence_regions(matched(HAIR_EYE, HAIR_EYE), part="complex", plane=(7,))
