import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from benchmarks.calibration.designs import Scene
from benchmarks.calibration.tests_of_parts import first_axis
from ca_core import InputError, Table, correspondence, matched, square
from ca_core.inference import Sampling, axes_test, confidence_regions
from ca_core.inference.sample import sample_of
from tests.support import paper_table

SMALL = correspondence(Table([[3, 4], [1, 2]], ["ab", "xy"]))


def unit_cases(table):
    flat = np.repeat(np.arange(table.counts.size), table.counts.ravel().astype(int))
    return Sampling.cases(table.labels, np.unravel_index(flat, table.shape))


def test_cases_are_matched_by_label_and_the_others_ignored():
    codes = [[1, 2, 1, 0, 0, 3, -1, 0], [1, 1, 0, 1, 0, 0, 0, 0]]
    weights = [1, 2, 4, 1, 2, 50, 50, 0]
    people = ["p", "q", "p", "r", "s", "t", "u", "v"]
    sample = sample_of(SMALL, Sampling.cases(["baac", "yx"], codes, weights, people))
    assert sample.kind == "cases" and sample.unit == pytest.approx(26 / 10)
    groups = sorted((sample.groups * sample.unit).round(9).tolist())
    assert groups == [[0, 0, 0, 2], [0, 0, 1, 0], [1, 4, 0, 0], [2, 0, 0, 0]]
    assert_allclose(sample.respondents(np.array([[0], [1]])), [49 / 29, 9 / 5])


def test_cases_on_a_left_out_diagonal_are_ignored():
    table = Table(np.arange(1, 10).reshape(3, 3), ["abc"] * 2)
    result = square(table, leave_out_diagonal=True)
    assert sample_of(result, unit_cases(table)).groups.sum() == 30
    assert sample_of(result, Sampling.effective(90)).counts.sum() == pytest.approx(60)


@pytest.mark.parametrize(("shape", "mean"), [((3, 2), 3000), ((40, 30), 2)])
def test_many_cases_are_pooled_and_keep_their_variance(shape, mean):
    table = Table(np.full(shape, mean))
    sample, rng = sample_of(correspondence(table), unit_cases(table)), np.random.default_rng(0)
    assert sample.groups.shape == (1000, table.counts.size)
    assert isinstance(sample.groups, np.ndarray) == (mean > 2)
    tables, flipped = sample.resampled(300, rng), sample.flipped(300, rng)
    assert_allclose(tables.sum(axis=(1, 2)), table.n)
    assert tables.var() == pytest.approx(mean * (1 - 1 / table.counts.size), rel=0.12)
    assert abs(flipped.mean()) < 0.1 * flipped.std()


@pytest.mark.parametrize("kind", ["counts", "cases"])
def test_empty_cells_get_a_fraction_of_a_case(kind):
    table = Table([[40, 0, 1], [0, 58, 1], [20, 20, 0]])
    sample = sample_of(correspondence(table), unit_cases(table) if kind == "cases" else None)
    filled = table.counts + np.array([[0, 0.5, 0], [0.5, 0, 0], [0, 0, 40 * 2 / 140 / 2]])
    assert_allclose(sample.population, filled * 140 / filled.sum())
    mean = sample.resampled(4000, np.random.default_rng(0)).mean(axis=0)
    assert_allclose(mean, sample.population, rtol=0.1)


def test_empty_cells_together_get_no_more_than_is_unseen():
    sample = sample_of(correspondence(Table(np.diag([1, 1, 2, 20, 20, 20]))), None)
    assert 64 - np.trace(sample.population) == pytest.approx(64 * 3 / 67)


def test_each_wave_is_drawn_with_its_own_size():
    result = matched(Table(np.full((2, 2), 5.0)), Table(np.full((2, 2), 50.0)))
    tables = sample_of(result, Sampling.effective(400, 100)).resampled(
        2000, np.random.default_rng(0)
    )
    assert_allclose(tables.sum(axis=(2, 3)), [[20, 200]] * 2000)
    assert_allclose(tables.var(axis=(0, 2, 3)), [3 / 16, 75], rtol=0.07)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Sampling.cases(["ab"], [[0], [1]]), "one line of whole codes"),
        (lambda: Sampling.cases(["ab"], [0]), "one line of whole codes"),
        (lambda: Sampling.cases(["ab"], [[0.5]]), "one line of whole codes"),
        (lambda: Sampling.cases(["ab", "abc"], [[2], [0]]), "name none"),
        (lambda: Sampling.cases(["ab"], [[0, 1]], [1]), "each of 2 cases"),
        (lambda: Sampling.cases(["ab"], [[0, 1]], None, [1]), "each of 2 cases"),
        (lambda: Sampling.cases(["ab"], [[0]], [-0.1]), "zero or more"),
        (Sampling.effective, "at least 2"),
        (lambda: Sampling.effective(1.9), "at least 2"),
        (lambda: Sampling.effective(2, np.inf), "at least 2"),
        (lambda: sample_of(SMALL, Sampling.effective(2, 9)), "one effective n"),
        (lambda: sample_of(SMALL, Sampling.cases(["ab"], [[0]])), "1 ways, and need 2"),
        (lambda: axes_test(SMALL, sampling=Sampling.none()), "not known how many"),
        (
            lambda: confidence_regions(
                correspondence(Table(np.eye(3))), sampling=Sampling.presence()
            ),
            "only mark presence",
        ),
    ],
)
def test_refusals_say_why(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize("beta", [0.5, 1, 1.5])
def test_cases_of_one_weight_give_the_thresholds_of_counts(beta):
    table = Table(5 * paper_table("hair_eye").counts)
    result = correspondence(table, beta=beta, axes=2)
    plain, cases = axes_test(result), axes_test(result, sampling=unit_cases(table))
    assert_allclose(cases.thresholds, plain.thresholds, rtol=0.35)
    assert cases.significant == 2
    scaled = correspondence(Table(table.counts / 8), beta=beta, axes=2)
    effective = axes_test(scaled, sampling=Sampling.effective(table.n))
    assert_allclose(effective.thresholds, plain.thresholds)
    assert_array_equal(effective.p_values, plain.p_values)


@pytest.mark.parametrize("beta", [0.5, 1])
def test_weights_do_not_turn_noise_into_axes(beta):
    assert 0.01 <= first_axis(Scene("ca", "weighted", 6, True), 150, beta=beta) <= 0.09
    assert first_axis(Scene("ca", "weighted", 6, True, 0.8), 10, beta=beta) >= 0.9
