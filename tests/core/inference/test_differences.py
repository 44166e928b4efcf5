import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from benchmarks.calibration.designs import Scene
from benchmarks.calibration.tests_of_parts import any_cell, any_point
from ca_core import InputError, Table, correspondence, matched
from ca_core.chance.tails import holm
from ca_core.inference import Sampling, cell_changes, point_tests

EARLIER = np.array([[130, 122, 141, 90], [125, 135, 128, 70], [144, 130, 133, 80]])
LATER = np.array([[250, 252, 261, 190], [265, 255, 248, 260], [264, 280, 253, 150]])


def pearson(*lines):
    return stats.chi2_contingency(lines, correction=False).pvalue


def labelled(cells):
    return Table(cells, [range(size) for size in cells.shape])


def as_cases(cells, weight):
    flat = np.repeat(np.arange(cells.size), cells.ravel())
    labels = [range(size) for size in cells.shape]
    return Sampling.cases(labels, np.unravel_index(flat, cells.shape), np.full(len(flat), weight))


def test_each_point_is_tested_against_the_rest():
    found = point_tests(correspondence(Table(LATER)))
    p_values = [pearson(x, side.sum(axis=0) - x) for side in (LATER, LATER.T) for x in side]
    assert_allclose([*found.row_p_values, *found.column_p_values], p_values)
    assert_allclose([*found.row_adjusted, *found.column_adjusted], holm(np.array(p_values)))
    assert found.samples == 0


def test_a_point_at_the_origin_of_the_plane_can_differ_elsewhere():
    first, second, third = np.array([[1, 1, -1, -1], [1, -1, 1, -1], [1, -1, -1, 1]])
    departures = [300 * first, -300 * first, 200 * second, -200 * second, 90 * third, -90 * third]
    result = correspondence(Table(500 + np.array([*departures, 0 * first])))
    assert_allclose(result.row_coordinates[4:, :2], 0, atol=1e-12)
    adjusted = point_tests(result).row_adjusted
    assert adjusted[4] < 1e-12 and adjusted[6] == 1


def test_the_one_cell_that_changed_is_found_with_its_row_and_column():
    result = matched(Table(EARLIER), Table(LATER))
    cells, points = cell_changes(result), point_tests(result)
    assert np.argwhere(cells.adjusted <= 0.05).tolist() == [[1, 3]]
    assert_allclose(
        [cells.earlier_shares, cells.later_shares], [x / x.sum() for x in (EARLIER, LATER)]
    )
    two_by_two = [(x[1, 3], x.sum() - x[1, 3]) for x in (EARLIER, LATER)]
    assert cells.p_values[1, 3] == pytest.approx(pearson(*two_by_two))
    assert cells.adjusted[1, 3] == pytest.approx(12 * cells.p_values[1, 3])
    assert_allclose(points.row_p_values, list(map(pearson, EARLIER, LATER)))
    assert_allclose(points.column_p_values, list(map(pearson, EARLIER.T, LATER.T)))
    assert_array_equal(points.row_adjusted <= 0.05, [False, True, False])
    assert_array_equal(points.column_adjusted <= 0.05, [False, False, False, True])


def test_small_cells_get_the_binomial_and_missing_ones_nothing():
    earlier, later = np.array([[7, 0, 0], [np.nan, 40, 53]]), np.array([[1, 9, 0], [99, 90, 100]])
    result = matched(Table(earlier), Table(later))
    found = cell_changes(result)
    tails = stats.binom.cdf(1, 8, 2 / 3), (2 / 3) ** 9
    assert_allclose(found.p_values[0], [2 * tails[0], 2 * tails[1], 1])
    assert found.adjusted[0, 0] == pytest.approx(4 * 2 * tails[0])
    assert np.isnan([x[1, 0] for x in (found.p_values, found.adjusted, found.later_shares)]).all()
    assert point_tests(result).row_p_values[1] == pytest.approx(pearson([40, 53], [90, 100]))


def test_a_cell_that_empties_is_a_change():
    result = matched(Table([[30, 40], [40, 50]]), Table([[0, 50], [50, 60]]))
    assert cell_changes(result).p_values[0, 0] == pytest.approx(2 * 0.5**30)


def test_cases_of_one_weight_agree_with_counts():
    sampling, seen = as_cases(np.stack([EARLIER, LATER]), 9.0), []
    plain, weighted = (matched(labelled(k * EARLIER), labelled(k * LATER)) for k in (1, 9))
    cells = cell_changes(weighted, sampling=sampling, progress=seen.append)
    assert_allclose(cells.p_values, cell_changes(plain).p_values, atol=0.06)
    assert (cells.adjusted[1, 3], cells.p_values[1, 3], cells.samples) == (0.001, 0.001, 999)
    others = np.delete(cells.p_values, 7)
    assert_allclose(np.delete(cells.adjusted, 7), 1 - (1 - others) ** 12, atol=0.08)
    assert seen == sorted(seen) and seen[0] == 0 and 0.5 in seen and seen[-1] == 1
    for ours, how, theirs in (
        (weighted, sampling, plain),
        (
            correspondence(labelled(9 * EARLIER)),
            as_cases(EARLIER, 9),
            correspondence(Table(EARLIER)),
        ),
    ):
        found, expected = point_tests(ours, sampling=how), point_tests(theirs)
        assert_allclose(found.row_p_values, expected.row_p_values, atol=0.06)
        assert_allclose(found.column_p_values, expected.column_p_values, atol=0.06)
        assert (point_tests(ours, sampling=how, seed=1).row_p_values != found.row_p_values).any()


@pytest.mark.parametrize("check", [any_cell, any_point])
@pytest.mark.parametrize(("design", "per_cell"), [("counts", 2), ("weighted", 10)])
def test_noise_seldom_names_anything(check, design, per_cell):
    assert check(Scene("matched, unequal", design, per_cell, True), 80) <= 0.09


def test_refusals_say_why():
    shares = matched(Table(EARLIER / 7), Table(LATER))
    for test, what in ((cell_changes, "cells"), (point_tests, "points")):
        with pytest.raises(InputError, match=f"A test of the {what} needs counts"):
            test(shares)
    with pytest.raises(InputError, match="cases of both waves"):
        cell_changes(matched(Table([[5, 0], [0, 0]]), Table([[np.nan, 2], [3, 4]])))
