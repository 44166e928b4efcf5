import numpy as np
import pytest
from numpy.testing import assert_allclose

from ca_core import Table, correspondence, nsca, taxicab
from ca_core.inference.centroid import centroid_shares, zero_correlations
from tests.support import paper_table

RNG = np.random.default_rng(0)
SPECIES = Table((1 + RNG.poisson(2, (20, 30))) * (RNG.random((20, 30)) < np.linspace(0.2, 0.8, 30)))


def test_at_a_low_beta_the_first_axis_of_a_sparse_table_counts_zeros():
    result = correspondence(SPECIES, beta=0.1)
    (of_rows, of_columns), zeros = zero_correlations(result), SPECIES.counts == 0
    assert centroid_shares(result)[0, 0] > 0.9 and abs(of_columns[0]) > 0.95
    for ours, points, shares in (
        (of_rows, result.row_coordinates, zeros.mean(axis=1)),
        (of_columns, result.column_coordinates, zeros.mean(axis=0)),
    ):
        assert_allclose(ours, np.corrcoef(shares, points.T)[0, 1:], atol=1e-12)


def test_the_centroid_carries_what_the_pair_inertia_lacks():
    result = correspondence(paper_table("hair_eye"), beta=3)
    carried = centroid_shares(result) @ result.eigenvalues
    assert_allclose(carried / (result.inertia - carried), [0.275161, 0.125064], atol=1e-6)
    assert not zero_correlations(result).any()


@pytest.mark.parametrize("method", [correspondence, nsca, taxicab])
def test_centred_methods_have_no_such_axis(method):
    assert_allclose(centroid_shares(method(SPECIES)), 0, atol=1e-15)
