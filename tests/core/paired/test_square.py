import numpy as np
import pytest
from numpy.testing import assert_allclose

from ca_core import InputError, Table
from ca_core.paired.matched import matched
from ca_core.paired.square import square
from tests.support import paper_table, random_table


def flows(cells):
    labels = [f"c{k}" for k in range(len(cells))]
    return Table(cells, [labels, labels])


@pytest.fixture(scope="module")
def mobility():
    return paper_table("mobility")


def test_a_square_table_is_matched_with_its_transpose(mobility):
    result, pair = square(mobility), matched(mobility.transpose(), mobility)
    assert result.n == 3498
    assert_allclose(result.symmetric.matrix, pair.common.matrix, atol=1e-12)
    assert_allclose(result.skew.matrix, pair.specific.matrix, atol=1e-12)
    assert_allclose(result.symmetric.eigenvalues, pair.common.eigenvalues)
    assert_allclose(result.skew.eigenvalues, pair.specific.eigenvalues)
    assert_allclose(result.complex.eigenvalues, pair.complex.eigenvalues)
    assert result.skew_share == pytest.approx(pair.specific_share)
    assert result.skew.shares.sum() == pytest.approx(1)


def test_all_axes_rebuild_both_parts_despite_negative_eigenvalues():
    result = square(flows(random_table(1, 7, 7).counts))
    symmetric, skew = result.symmetric.matrix, result.skew.matrix
    assert result.symmetric.signed_eigenvalues.min() < 0 < result.symmetric.signed_eigenvalues.max()
    assert result.complex.signed_eigenvalues.min() < 0 < result.complex.signed_eigenvalues.max()
    assert_allclose(result.symmetric.approximation(range(6)), symmetric, atol=1e-12)
    assert_allclose(result.skew.approximation(range(3)), skew, atol=1e-12)
    assert_allclose(result.complex.approximation(range(6)), [symmetric, skew], atol=1e-12)


@pytest.mark.parametrize("stayers", [0, 100])
def test_flows_run_counter_clockwise_on_both_maps(stayers):
    cycle = np.array([[0, 25, 9], [9, 0, 25], [25, 9, 0]]) + stayers * np.eye(3)
    result = square(flows(cycle))
    for i, j in [(0, 1), (1, 2), (2, 0)]:
        assert np.linalg.det(result.skew.points[0, [i, j]]) == pytest.approx((5 - 3) / 2)
        assert np.linalg.det(result.complex.points[0, [i, j]]) > 0


def test_planes_with_equal_singular_values_stay_apart():
    result = square(flows(np.kron(np.eye(2), np.roll(np.eye(3), 1, axis=1))))
    assert_allclose(result.skew.eigenvalues, [0.75] * 4)
    assert_allclose(result.skew.approximation([0, 1]), result.skew.matrix, atol=1e-12)


def test_columns_are_matched_to_rows_by_label(mobility):
    shuffled = square(mobility.select(1, mobility.columns[::-1]))
    assert_allclose(shuffled.skew.points, square(mobility).skew.points, rtol=1e-10, atol=1e-12)


def test_a_symmetric_table_has_no_skew_plane(mobility):
    result = square(flows(mobility.counts + mobility.counts.T))
    assert result.skew.points.shape == (0, 8, 2)
    assert (result.skew_share, result.net_flows.share) == (0, 0)


def test_net_flows_are_what_double_centring_removes(mobility):
    result = square(mobility)
    net = result.net_flows
    assert (net.outflow[0], net.inflow[0], net.net[0]) == (79, 53, -26)
    asymmetry = (np.sqrt(mobility.counts) - np.sqrt(mobility.counts.T)) / 2
    assert_allclose(net.effects - net.effects[:, None] + result.skew.matrix, asymmetry, atol=1e-12)
    assert net.share == pytest.approx(1 - result.skew.sum_of_squares / np.sum(asymmetry**2))


def test_pure_net_gains_leave_no_map():
    result = square(flows(np.add.outer([3.3, 1.1, 0.7], [0.1, 2.3, 5.9])), transform="none")
    assert result.net_flows.share == 1
    assert result.complex.eigenvalues.size == 0


def test_a_left_out_diagonal_has_no_influence(mobility):
    result = square(mobility, leave_out_diagonal=True)
    inflated = square(flows(mobility.counts + 999 * np.eye(8)), leave_out_diagonal=True)
    assert (result.missing.count, result.missing.converged) == (8, True)
    assert_allclose(inflated.symmetric.points, result.symmetric.points, rtol=1e-10, atol=1e-12)
    assert_allclose(result.skew.matrix, square(mobility).skew.matrix, atol=1e-12)
    fitted = result.symmetric.approximation(range(result.missing.common_rank))
    assert_allclose(np.diag(fitted), np.diag(result.symmetric.matrix), atol=1e-9)
    off_diagonal = np.sum(result.symmetric.matrix[~result.fitted_cells] ** 2)
    skew = result.skew.sum_of_squares
    assert result.skew_share == pytest.approx(skew / (skew + off_diagonal))


def test_gaps_in_a_low_rank_table_are_recovered():
    x, y, u, v, rows, columns = np.random.default_rng(2).normal(size=(6, 12))
    whole = np.outer(x, x) - np.outer(y, y) + np.outer(u, v) - np.outer(v, u)
    whole += np.add.outer(rows, columns)
    cells = whole.copy()
    cells[0, 1] = cells[2, 5] = cells[5, 2] = np.nan
    result = square(flows(cells), transform="none", leave_out_diagonal=True, axes=2)
    assert (result.missing.common_rank, result.missing.specific_rank) == (2, 2)
    assert_allclose(result.cells, whole, atol=1e-8)


def test_three_categories_without_a_diagonal_support_main_effects_only():
    result = square(flows(random_table(3, 3, 3).counts), leave_out_diagonal=True)
    assert (result.missing.common_rank, result.skew_share) == (0, 1)


def test_skew_axes_round_up_to_whole_planes(mobility):
    result = square(mobility, axes=3)
    assert (len(result.symmetric.eigenvalues), len(result.skew.eigenvalues)) == (3, 4)


def test_bad_tables_are_explained():
    with pytest.raises(InputError, match="not square: it has 12 rows and 8 columns"):
        square(paper_table("brands"))
    with pytest.raises(InputError, match=r"labels differ.*rows have b\..*columns have B\."):
        square(Table(np.ones((2, 2)), ["ab", "aB"]))
    with pytest.raises(InputError, match="at least three categories"):
        square(flows(np.ones((2, 2))), leave_out_diagonal=True)
    with pytest.raises(InputError, match="links c2 to the rest"):
        square(flows([[1, 2, 3], [4, 5, 6], [np.nan, np.nan, 9]]))
    with pytest.raises(InputError, match="c0, c1 is negative"):
        square(flows([[1, -2], [3, 4]]))
