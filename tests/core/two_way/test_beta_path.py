"""The stacked path beside single fits, and the ladder that it leaves for them."""

import gc
import weakref

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ca_core import Table, correspondence
from ca_core.two_way.beta_path import beta_path
from tests.support import structured_counts

VARIANTS = (
    {},
    {"centred": True},
    {"supplementary_rows": ["row 2"], "supplementary_columns": ["column 3"]},
    {"supplementary_rows": ["row 5"], "centred": True},
    {"subset_rows": ["row 1", "row 3", "row 4", "row 6"]},
    {"subset_rows": ["row 1", "row 3", "row 4", "row 6"], "supplementary_rows": ["row 2"]},
    {"subset_columns": ["column 1", "column 2"], "supplementary_rows": ["row 2"], "centred": True},
)


@pytest.mark.parametrize("shape", [(8, 6), (7, 14), (900, 6)])
@pytest.mark.parametrize("options", VARIANTS)
def test_the_path_has_the_numbers_of_single_fits(options, shape):
    counts = structured_counts(1, *shape)
    path = beta_path(Table(counts), **options)
    for k in [*range(0, len(path.betas), 5), path.betas.tolist().index(1)]:
        exact = correspondence(Table(counts), beta=path.betas[k], **options)
        count = len(exact.eigenvalues)
        assert path.axis_counts[k] == count
        assert_allclose(path.shares[k, :count], exact.shares, atol=1e-12)
        for side, cloud in enumerate(exact.clouds()):
            active, passive = path.coordinates[side][k], path.supplementary_coordinates[side][k]
            assert_allclose(active[:, :count], cloud.coordinates, atol=1e-9)
            assert_allclose(passive[:, :count], cloud.supplementary_coordinates, atol=1e-9)
            assert not active[:, count:].any()
        assert_allclose(
            [path.inertias[k], path.eccentricities(0)[k], path.eccentricities(1)[k]],
            [exact.inertia, exact.row_eccentricity, exact.column_eccentricity],
            atol=1e-10,
        )


@pytest.mark.parametrize("seed", range(6))
def test_a_fit_is_the_same_whatever_paths_were_walked_before(seed):
    rng = np.random.default_rng(seed)
    counts = rng.poisson(rng.gamma(2, 4, (8, 6))) + seed % 2
    table = Table(counts)
    for _ in range(8):
        walked = rng.choice(VARIANTS)
        beta_path(table, **walked)
        for options in (walked, walked, rng.choice(VARIANTS)):
            options = {**options, "beta": rng.uniform(0, 3), "axes": rng.integers(1, 7)}
            after, fresh = (correspondence(x, **options) for x in (table, Table(counts)))
            assert_array_equal(after.row_coordinates, fresh.row_coordinates)


@pytest.mark.parametrize("options", VARIANTS)
def test_a_ladder_does_not_keep_its_table_alive(options):
    table = Table(structured_counts(0, 8, 6))
    beta_path(table, **options)
    reference = weakref.ref(table)
    del table
    gc.collect()
    assert reference() is None
