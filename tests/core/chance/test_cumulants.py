"""The moments behind the p-values of sparse tables, against their definitions."""

import itertools

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from ca_core.chance.independence import independence, shuffled_cumulants, three_way_independence
from ca_core.chance.presence import co_occurrence
from ca_core.chance.symmetry import symmetry
from ca_core.chance.tables import tables_with_margins
from ca_core.chance.tails import Cumulants, by_simulation, chi_square_holds, stack_sizes

ROWS, COLUMNS = np.array([11.0, 5, 3, 1]), np.array([9.0, 7, 4])


def kernel(totals, weights):
    """A(u, v) for every two cases, and which of them are two cases of one category."""
    cases = np.repeat(np.eye(len(totals)), totals.astype(int), axis=0)
    residuals = cases - cases.mean(axis=0)
    return residuals * weights @ residuals.T, cases @ cases.T - np.eye(len(cases))


def test_the_third_cumulant_has_its_terms_of_three_two_and_one_cases():
    weights, terms = (np.array([1.0, 2, 5, 3]), np.array([3.0, 1, 7])), []
    for totals, way in zip((ROWS, COLUMNS), weights, strict=True):
        a, alike = kernel(totals, way)
        own = np.diag(a) - np.diag(a).mean()
        terms.append([np.trace(a @ a @ a), np.sum(alike * a**3), np.sum(own**3)])
    known = np.prod(terms, axis=0) @ [8 / 20**3, 4 / 20**2, 1 / 20]
    assert shuffled_cumulants(ROWS, COLUMNS, *weights).third == approx(known)


@pytest.mark.parametrize("rows", [ROWS, np.array([13.0, 7]), np.array([5.0] * 4)])
def test_many_cases_have_the_cumulants_of_chi_square(rows):
    rows, columns, df = 1e6 * rows, 1e6 * COLUMNS, 2 * (len(rows) - 1)
    null = shuffled_cumulants(rows, columns, rows.sum() / rows, 1 / columns)
    assert tuple(null) == approx((df, 2 * df, 8 * df), rel=1e-4)


def test_effective_counts_vary_at_least_as_chi_square_does():
    weights = 20 / ROWS, 1 / COLUMNS
    assert shuffled_cumulants(ROWS, COLUMNS, *weights).variance < 11
    assert shuffled_cumulants(ROWS, COLUMNS, *weights, whole=False).variance == approx(12)
    assert independence(np.outer(ROWS, COLUMNS) / 20, whole=False).basis == "moments"


@pytest.mark.parametrize(("rows", "variance"), [([2.0, 2.0], 32 / 9), ([2.0, 1.0], 0)])
def test_four_cases_are_the_fewest_with_a_variance(rows, variance):
    # χ² is 4 in two of the six orders of four cases, and 0 in the others.
    rows = np.array(rows)
    assert shuffled_cumulants(rows, rows, rows.sum() / rows, 1 / rows).variance == approx(variance)


def test_three_ways_have_the_mean_of_every_shuffle():
    ways = [0, 0, 1, 2], [0, 0, 0, 1], [0, 0, 1, 1]
    tables = []
    for second, third in itertools.product(*map(itertools.permutations, ways[1:])):
        tables.append(np.zeros((3, 2, 2)))
        np.add.at(tables[-1], (ways[0], second, third), 1)
    expected = np.mean(tables, axis=0)
    mean = np.mean(np.sum((tables - expected) ** 2 / expected, axis=(1, 2, 3)))
    assert three_way_independence(tables[0], whole=False).expected == approx(mean)


@pytest.mark.parametrize("whole", [True, False])
def test_three_ways_just_short_of_cochrans_rule_get_about_the_p_of_chi_square(whole):
    shares = np.einsum("i,j,k", *(np.linspace(2, 3, size) for size in (7, 5, 4)))
    counts = np.random.default_rng(4).poisson(4.9 * shares / shares.mean())
    tail = three_way_independence(counts, whole=whole)
    assert tail.basis == "moments"
    assert tail.p_value == approx(stats.chi2.sf(tail.statistic, 126), abs=0.01)


def test_symmetry_has_the_cumulants_of_its_coins():
    there = np.r_[np.ones(300), np.full(12, 8), np.full(28, 5)]
    back = np.r_[np.zeros(300), np.full(12, 1), np.full(28, 4)]
    heads = np.arange(10)
    pair = stats.rv_discrete(values=(heads, stats.binom.pmf(heads, 9, 0.5)))
    variance, third = (
        40 * pair.expect(lambda x, k=k: ((2 * x - 9) ** 2 / 9 - 1) ** k) for k in (2, 3)
    )
    tail = symmetry(there, back)
    assert (tail.basis, tail.expected) == ("moments", 340)
    known = stats.pearson3.sf(tail.statistic, third / variance**1.5, 340, variance**0.5)
    assert tail.p_value == approx(known)


@pytest.mark.parametrize(("pairs", "basis"), [(24, "simulation"), (26, "moments")])
def test_few_small_pairs_are_simulated(pairs, basis):
    tail = symmetry(np.full(pairs, 2), np.zeros(pairs))
    assert (tail.basis, tail.expected) == (basis, approx(pairs, rel=0.02))


@pytest.mark.parametrize(("total", "basis"), [(9, "simulation"), (10, "chi-square")])
def test_a_pair_needs_five_cases_expected_each_way(total, basis):
    assert symmetry(np.array([total - 2]), np.array([2])).basis == basis
    assert symmetry(np.array([total - 2]), np.array([2]), whole=False).basis == "chi-square"


def test_a_lumpy_null_is_simulated_up_to_two_thousand_cells():
    def simulated(skewness, cells):
        return Cumulants(*np.array([5, 9, 27 * skewness])).need_simulation(cells)

    assert [simulated(0.8, 2000), simulated(0.79, 2000), simulated(3, 2001)] == [True, False, False]


def test_a_statistic_without_variance_is_no_finding():
    null = Cumulants(np.array([50.0, 50, 50]), np.array([0, 1e-18, 1e-6]), np.zeros(3))
    assert null.p_values(51) == approx([1, 1, 0])


def test_a_tie_up_to_rounding_counts_as_at_least_as_large():
    samples = np.r_[np.ones(190), np.full(9, 3 - 1e-13)]
    assert by_simulation(3, samples).p_value == 10 / 200
    assert by_simulation(3.001, samples).p_value == 1 / 200
    assert by_simulation(3, samples[1:]).basis == "simulated moments"
    assert by_simulation(3, samples[-10:] * 1e-12).basis == "simulated moments"
    assert by_simulation(3, 3 + 1e-12 * np.arange(19)).p_value == 1


def test_cochrans_rule_over_two_ways_passes_over_empty_cells():
    expected = np.full((3, 3, 4), 9.0)
    expected[:, 0, :2] = 1 - 1e-12
    expected[1, 1, :2] = 0
    expected[2, 1, :3] = 0
    assert chi_square_holds(expected, 2).tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("cost", "sizes"), [(1, [7]), (2**18 // 3, [3, 3, 1]), (2**19, [1] * 7), (2**18 // 7, [7])]
)
def test_stacks_hold_every_sample_and_report_progress(cost, sizes):
    seen = []
    assert list(stack_sizes(cost, 7, seen.append)) == sizes
    assert seen == approx(np.cumsum([0, *sizes]) / 7)


@pytest.mark.parametrize(("n", "kept"), [(10**9 - 20, True), (10**9, False)])
def test_margins_are_kept_as_far_as_numpy_can(n, kept):
    margins = [ROWS * (n // 20), COLUMNS * (n // 20)]
    tables = tables_with_margins(margins, 3, np.random.default_rng(0))
    assert (tables.sum(axis=2) == margins[0]).all() == kept
    assert tables == approx(np.array([np.outer(*margins) / n] * 3), rel=0.01)


@pytest.mark.parametrize("shape", [(4, 7), (7, 4)])
def test_co_occurrence_is_the_same_either_way_round(shape):
    present = np.random.default_rng(0).integers(2, size=shape)
    tail = co_occurrence(present, 0, lambda done: None)
    residuals = present - stats.contingency.expected_freq(present)
    assert (tail.statistic, tail.samples) == approx(
        (np.sum(np.linalg.svdvals(residuals) ** 4), 199)
    )
