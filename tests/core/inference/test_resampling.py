import itertools
from collections import Counter
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from benchmarks.calibration.two_way import Survey, coverage, mixture, population, rejection_rate
from ca_core import InputError, Table
from ca_core.chance.tables import permuted_tables
from ca_core.inference import axes_test, confidence_regions
from ca_core.two_way.correspondence import correspondence
from ca_core.two_way.nsca import nsca
from ca_core.two_way.taxicab import taxicab
from tests.support import paper_table, random_table

HAIR_EYE, BRANDS = paper_table("hair_eye"), paper_table("brands")
TWO_AXES = population(7, 5, 0.5, 0.3)
FITS = [correspondence, partial(correspondence, beta=0.01), taxicab, nsca]
METHODS = {"ca": correspondence, "taxicab": partial(taxicab, axes=5), "nsca": nsca}


@pytest.mark.parametrize("method", [0, 0.5, 1, 2, "taxicab", "nsca"])
@pytest.mark.parametrize("plane", [(0, 1), (0,)])
def test_regions_cover_near_their_level(method, plane):
    covered, reliable = coverage(Survey(TWO_AXES, 20_000), method, 40, plane)
    assert 0.92 <= covered[reliable].mean() <= 0.985


@pytest.mark.parametrize("method", [0.5, 1, "taxicab", "nsca"])
def test_regions_hold_on_a_sparse_table(method):
    covered, reliable = coverage(Survey(population(12, 8, 0.9, 0.6), 300), method, 100)
    assert covered[reliable].mean() >= 0.9


def test_a_strong_axis_has_the_textbook_standard_error():
    # With two rows of fixed masses, the coordinate of a column is linear in one proportion.
    counts = 1000 * np.array([np.arange(1, 41), np.arange(40, 0, -1)])
    regions = confidence_regions(correspondence(Table(counts)), plane=(0,))
    shares = counts[0] / 41_000
    errors = 2 * np.sqrt(shares * (1 - shares) / 41_000)
    assert_allclose(np.sqrt(regions.column_covariances[:, 0, 0]), errors, rtol=0.1)
    assert_allclose(regions.column_radii, 1.96, rtol=0.07)


@pytest.mark.parametrize("fit", FITS)
def test_regions_follow_the_plane_the_level_and_the_seed(fit):
    draw = partial(confidence_regions, fit(HAIR_EYE), samples=199)
    plain, swapped = draw(), draw(plane=(1, 0))
    assert_allclose(swapped.row_covariances, plain.row_covariances[:, ::-1, ::-1])
    assert (draw(level=0.5).column_radii < plain.column_radii).all()
    assert_array_equal(draw().row_covariances, plain.row_covariances)
    assert (draw(seed=1).row_covariances != plain.row_covariances).all()


@pytest.mark.parametrize("fit", FITS)
def test_rare_points_are_flagged_and_get_finite_regions(fit):
    table = Table([[40, 9, 7, 0], [8, 50, 9, 0], [6, 9, 30, 1], [1, 0, 0, 0]])
    regions = confidence_regions(fit(table), samples=199)
    assert not regions.row_reliable[3] and not regions.column_reliable[3]
    assert regions.row_reliable[0] == (fit is not FITS[1])
    for covariances in (regions.row_covariances, regions.column_covariances):
        assert (np.linalg.eigvalsh(covariances) > 0).all()
    assert np.isfinite([regions.row_radii, regions.column_radii]).all()


def test_the_logarithm_survives_samples_with_empty_cells():
    table = Table([[30, 1, 4], [2, 25, 1], [1, 3, 20]])
    regions = confidence_regions(correspondence(table, beta=0), samples=199)
    assert 0 < regions.row_covariances.max() < 1
    assert axes_test(correspondence(table, beta=0)).significant >= 2


def test_zero_cells_near_the_logarithm_give_finite_thresholds():
    table = Table([[4, 0, 1, 2], [0, 0, 3, 1], [2, 5, 0, 1], [1, 0, 0, 6]])
    assert np.isfinite(axes_test(correspondence(table, beta=1e-6), samples=19).thresholds).all()


def test_supplementary_points_get_no_region():
    regions = confidence_regions(taxicab(BRANDS, supplementary_rows=["C"]), samples=19)
    assert "C" not in regions.rows and regions.row_covariances.shape == (11, 2, 2)


def test_permuted_tables_occur_as_often_as_shuffling_gives_them():
    rows, columns = [0, 0, 0, 1, 1, 2], [0, 0, 1, 1, 1, 2]
    shuffled = Counter(
        tuple(np.bincount(3 * np.array(rows) + order, minlength=9))
        for order in itertools.permutations(columns)
    )
    counts = np.reshape(next(iter(shuffled)), (3, 3))
    tables = permuted_tables(counts, 20_000, np.random.default_rng(0))
    drawn = Counter(map(tuple, tables.reshape(-1, 9)))
    assert drawn.keys() == shuffled.keys()
    assert_allclose(
        [drawn[x] / 20_000 for x in drawn], [shuffled[x] / 720 for x in drawn], atol=0.01
    )


@pytest.mark.parametrize("method", [0.5, 1, "taxicab", "nsca"])
def test_false_positives_under_independence(method):
    assert 0.02 <= rejection_rate(Survey(population(6, 5), 300), method, 1, 250) <= 0.085


@pytest.mark.parametrize("method", [1, "taxicab", "nsca"])
def test_false_positives_after_one_real_axis(method):
    assert 0.015 <= rejection_rate(Survey(mixture(6, 5, 1), 400_000), method, 2, 600) <= 0.085


@pytest.mark.parametrize("method", METHODS)
def test_hair_and_eye_colour_have_two_axes(method):
    test = axes_test(METHODS[method](HAIR_EYE))
    fitted = (nsca if method == "nsca" else correspondence)(HAIR_EYE).eigenvalues
    assert_allclose(
        test.observed, fitted if method != "taxicab" else taxicab(HAIR_EYE, axes=3).dispersions
    )
    assert test.significant == 2
    assert (test.observed > test.thresholds).tolist() == [True, True, False]
    assert test.p_values[0] == 1 / 1000 and test.p_values[2] > 0.05
    assert_array_equal(axes_test(METHODS[method](HAIR_EYE)).thresholds, test.thresholds)


@pytest.mark.parametrize("scale", [1e3, 1e11])
def test_one_axis_of_many_cases_meets_the_chi_square_threshold(scale):
    table = Table(scale * np.array([[3, 1], [2, 2], [4, 5]]))
    assert axes_test(correspondence(table), samples=9999).thresholds * table.n == pytest.approx(
        [5.991], rel=0.05
    )


@pytest.mark.parametrize("method", METHODS)
def test_independence_has_no_axes_to_test(method):
    test = axes_test(METHODS[method](Table(np.outer([1, 2, 3], [4, 5]))))
    assert test.significant == len(test.p_values) == len(test.thresholds) == 0


RUNS = [
    lambda table, **options: confidence_regions(correspondence(table), **options),
    lambda table, **options: confidence_regions(taxicab(table), **options),
    lambda table, **options: confidence_regions(nsca(table), **options),
    lambda table, **options: axes_test(correspondence(table), **options),
    lambda table, **options: axes_test(nsca(table), **options),
    lambda table, **options: axes_test(taxicab(table), **options),
]


@pytest.mark.parametrize("run", RUNS)
@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (Table(HAIR_EYE.counts / 7), {}, "not all whole numbers"),
        (Table(HAIR_EYE.counts, percentages=True), {}, "percentages"),
        (Table(HAIR_EYE.counts * 1e20), {}, "too large"),
        (HAIR_EYE, {"level": 95}, "between 0 and 1"),
        (HAIR_EYE, {"level": 0.99, "samples": 50}, "at least 99 samples"),
    ],
)
def test_refusals_say_why(run, table, options, message):
    with pytest.raises(InputError, match=message):
        run(table, **options)


@pytest.mark.parametrize(("plane", "message"), [((0, 3), "no axis 4"), ((1, 1), "different")])
def test_the_plane_must_exist(plane, message):
    with pytest.raises(InputError, match=message):
        confidence_regions(correspondence(HAIR_EYE), plane=plane)


@pytest.mark.parametrize("run", RUNS)
def test_progress_rises_to_one_and_can_cancel(run):
    table, seen = random_table(0, 100, 12), []
    run(table, samples=199, progress=seen.append)
    assert seen == sorted(seen) and len(set(seen)) > 2 and seen[-1] == 1

    def cancel(fraction):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        run(table, progress=cancel)
