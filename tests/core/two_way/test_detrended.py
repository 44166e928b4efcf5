"""Detrended CA's mathematics, on tables whose truth is built. The study's tests compare with R."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.sparse import csr_array

from benchmarks.vegan import community
from ca_core import Table, correspondence
from ca_core.two_way.detrended import Disconnected, detrended


def cells(seed=0, sites=60, species=120, lengths=(5, 2)):
    return community(np.random.default_rng(seed), sites, species, lengths)[0]


@pytest.mark.parametrize("length", [2, 5, 12])
def test_an_axis_is_as_long_as_the_planted_gradient_and_has_no_arch(length):
    places, optima = np.linspace(0, length, 80), np.linspace(-4, length + 4, 150)
    table = Table(np.exp(-np.square(places[:, None] - optima) / 2))
    result = detrended(table)
    assert result.lengths[0] == pytest.approx(length, rel=0.03)
    assert abs(np.corrcoef(places, result.row_coordinates[:, 0])[0, 1]) > 0.999
    plain = correspondence(table, axes=2).eigenvalues
    assert result.extraction_values[0] == pytest.approx(plain[0])
    assert result.extraction_values[1] < plain[1] / 5


@pytest.mark.parametrize("seed", range(4))
def test_neither_order_nor_unit_nor_storage_changes_it(seed):
    given, rng = cells(seed), np.random.default_rng(seed)
    rows, columns = map(rng.permutation, given.shape)
    result = detrended(Table(given))
    other = detrended(Table(csr_array(given[rows][:, columns] * 1e-7)))
    assert_allclose(other.row_coordinates, result.row_coordinates[rows], atol=1e-4)
    assert_allclose(other.column_coordinates, result.column_coordinates[columns], atol=1e-4)
    means = given @ result.column_coordinates / given.sum(axis=1, keepdims=True)
    assert_allclose(means, result.row_coordinates, atol=1e-10)


@pytest.mark.parametrize("storage", [np.array, csr_array])
def test_supplementary_copies_land_on_their_originals_and_move_nothing(storage):
    given = cells()
    wider = np.column_stack([given, 3 * given[:, 7]])
    table = Table(storage(np.vstack([wider, 2 * wider[4]])))
    result = detrended(
        table, supplementary_rows=table.rows[-1:], supplementary_columns=table.columns[-1:]
    )
    assert_allclose(result.row_coordinates, detrended(Table(given)).row_coordinates, atol=1e-9)
    assert_allclose(result.supplementary_row_coordinates[0], result.row_coordinates[4], atol=1e-9)
    assert_allclose(
        result.supplementary_column_coordinates[0], result.column_coordinates[7], atol=1e-5
    )


@pytest.mark.parametrize("link", [0, 1e-5])
def test_parts_that_share_next_to_nothing_are_refused(link):
    given = np.kron(np.eye(2), [[5, 1, 0], [1, 4, 2], [0, 2, 6]])
    given[0, 3] = link
    with pytest.raises(Disconnected) as caught:
        detrended(Table(given))
    assert {*np.flatnonzero(caught.value.rows)} in ({0, 1, 2}, {3, 4, 5})


def test_rows_with_one_make_up_give_no_axis():
    for shape in ((2, 2), (3, 5), (200, 150)):
        table = Table(np.outer(np.arange(shape[0]) + 1, np.arange(shape[1]) + 2))
        assert detrended(table).row_coordinates.shape == (shape[0], 0)


def test_any_tiny_or_sparse_table_gives_finite_axes_or_is_refused():
    rng, fitted = np.random.default_rng(1), 0
    for _ in range(300):
        given = rng.poisson(rng.choice([0.3, 1, 20]), rng.integers(2, 12, 2))
        given = given[given.any(axis=1)][:, given.any(axis=0)]
        if min(given.shape) < 2:
            continue
        try:
            result = detrended(Table(given))
        except Disconnected:
            assert correspondence(Table(given)).eigenvalues[0] > 0.999
            continue
        fitted += 1
        assert np.isfinite(result.column_coordinates).all() and (result.lengths > 0).all()
        assert ((result.eigenvalues > 0) & (result.eigenvalues <= 1)).all()
    assert fitted > 200
