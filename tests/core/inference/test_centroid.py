import numpy as np
import pytest
from numpy.testing import assert_allclose

from ca_core import Table, correspondence, nsca, taxicab
from ca_core.inference import centroid_axes
from tests.support import paper_table

RNG = np.random.default_rng(0)
SPECIES = Table((1 + RNG.poisson(2, (20, 30))) * (RNG.random((20, 30)) < np.linspace(0.2, 0.8, 30)))


def test_at_a_low_beta_the_first_axis_of_a_sparse_table_counts_zeros():
    result = correspondence(SPECIES, beta=0.1)
    found, zeros = centroid_axes(result), SPECIES.counts == 0
    assert found.row_shares[0] > 0.9 and abs(found.column_zero_correlations[0]) > 0.95
    for ours, points, shares in (
        (found.row_zero_correlations, result.row_coordinates, zeros.mean(axis=1)),
        (found.column_zero_correlations, result.column_coordinates, zeros.mean(axis=0)),
    ):
        assert_allclose(ours, np.corrcoef(shares, points.T)[0, 1:], atol=1e-12)


def test_the_centroid_carries_what_the_pair_inertia_lacks():
    result = correspondence(paper_table("hair_eye"), beta=3)
    found = centroid_axes(result)
    carried = np.array([found.row_shares, found.column_shares]) @ result.eigenvalues
    assert_allclose(carried / (result.inertia - carried), [0.275161, 0.125064], atol=1e-6)
    assert not found.row_zero_correlations.any()


@pytest.mark.parametrize("method", [correspondence, nsca, taxicab])
def test_centred_methods_have_no_such_axis(method):
    found = centroid_axes(method(SPECIES))
    assert_allclose([found.row_shares, found.column_shares], 0, atol=1e-15)
