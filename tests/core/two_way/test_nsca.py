import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist
from scipy.stats import chi2

from ca_core import InputError, Table
from ca_core.two_way.nsca import nsca
from tests.support import paper_table, random_table, up_to_rounding


@pytest.fixture(scope="module")
def brands():
    return paper_table("brands")


def test_goodman_and_kruskal_tau(brands):
    result = nsca(brands)
    assert result.tau == pytest.approx(0.00153517, abs=5e-9)
    assert result.eigenvalues.sum() == pytest.approx(result.inertia)
    assert result.df == 77
    assert result.statistic == pytest.approx((brands.n - 1) * 11 * result.tau)
    s = np.diag(result.row_masses) - np.outer(result.row_masses, result.row_masses)
    ratio = np.trace(s) / np.trace(s @ s)
    p_value = chi2.sf(brands.n * result.inertia * ratio, 7 * np.trace(s) * ratio)
    assert result.p_value == pytest.approx(p_value, rel=1e-9, abs=0)


def test_with_two_rows_the_test_is_pearsons_but_for_n_minus_one():
    table = random_table(0, 2, 5)
    expected = np.outer(table.counts.sum(1), table.counts.sum(0)) / table.n
    pearson = np.sum((table.counts - expected) ** 2 / expected)
    assert nsca(table).statistic == pytest.approx(pearson * (table.n - 1) / table.n)


def test_prediction_has_a_direction():
    table = Table([[5, 7, 0], [0, 0, 9]])
    assert nsca(table).tau == pytest.approx(1)
    assert nsca(table.transpose()).tau < 0.6


def test_multiple_nsca_gives_gray_and_williams_tau():
    combined = Table(paper_table("students").counts.reshape(7, -1))
    assert nsca(combined).tau == pytest.approx(0.0533260, abs=5e-8)


def test_the_biplot_reads_gains_in_probability(brands):
    result = nsca(brands)
    profiles = brands.counts / brands.counts.sum(axis=0)
    read = result.row_standard_coordinates @ result.column_coordinates.T
    assert_allclose(read + result.row_masses[:, None], profiles)
    assert_allclose(result.row_coordinates @ result.column_standard_coordinates.T, read)
    assert_allclose(pdist(result.column_coordinates), pdist(profiles.T))


def test_contributions_and_cos2(brands):
    whole, cut = nsca(brands), nsca(brands, axes=2)
    assert_allclose(whole.row_contributions * whole.eigenvalues, whole.row_coordinates**2)
    assert_allclose(
        whole.column_contributions * whole.eigenvalues,
        whole.column_masses[:, None] * whole.column_coordinates**2,
    )
    assert_allclose(np.r_[whole.row_cos2.sum(axis=1), whole.column_cos2.sum(axis=1)], 1)
    assert_allclose(cut.column_cos2, whole.column_cos2[:, :2])
    assert cut.tau == up_to_rounding(whole.tau)


def test_a_supplementary_copy_lands_on_its_original():
    counts = random_table(1, 5, 4).counts
    counts = np.vstack([counts, counts[1]])
    table = Table(np.column_stack([counts, 3 * counts[:, 2]]))
    result = nsca(table, supplementary_rows=["row 6"], supplementary_columns=["column 5"])
    assert_allclose(result.eigenvalues, nsca(random_table(1, 5, 4)).eigenvalues)
    assert_allclose(result.supplementary_row_coordinates[0], result.row_coordinates[1])
    assert_allclose(result.supplementary_column_coordinates[0], result.column_coordinates[2])
    assert_allclose(result.supplementary_column_cos2[0], result.column_cos2[2])


def test_independence_has_no_axes():
    result = nsca(Table(np.outer([3, 7, 11], [13, 1, 6])))
    assert (result.tau, result.p_value, result.row_coordinates.shape) == (0, 1, (3, 0))


def test_cells_that_are_not_counts_get_no_p_value(brands):
    assert np.isnan(nsca(Table(brands.counts, percentages=True)).p_value)


def test_an_empty_column_is_named():
    with pytest.raises(InputError, match="column 2"):
        nsca(Table([[1, 0, 2], [3, 0, 1]]))
