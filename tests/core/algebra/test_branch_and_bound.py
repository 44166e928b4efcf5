"""Branch and bound and its bounds, against every sign vector."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ca_core import Table, taxicab
from ca_core.algebra.branch_and_bound import branch_and_bound
from ca_core.algebra.exact_signs import exact_signs, signs_of
from ca_core.algebra.sign_bounds import Relaxed, bounds, sign_bound
from ca_core.two_way import taxicab_search
from tests.study.findings.built import note, said, study


def nothing(_fraction):
    pass


def matrix_of(seed):
    """Noise, small whole numbers with many ties, scales far apart, or a blank row and column."""
    rng = np.random.default_rng(seed)
    shape = rng.integers(3, 60), rng.integers(2, 13)
    noise = rng.normal(size=shape)
    blanked = noise * (np.arange(shape[0]) > 0)[:, None] * (np.arange(shape[1]) > 0)
    return (noise, noise.round(), noise * 10.0 ** rng.integers(-8, 1, shape[1]), blanked)[seed % 4]


def every_norm(matrix):
    signs = signs_of(np.arange(2 ** matrix.shape[1]), matrix.shape[1])
    return signs, np.abs(matrix @ signs).sum(axis=0)


@pytest.mark.parametrize("seed", range(40))
def test_from_a_poor_start_it_finds_the_optimum_that_enumeration_picks(seed):
    matrix = matrix_of(seed)
    signs, bound, _ = branch_and_bound(matrix, np.ones(matrix.shape[1]), 1e9, nothing)
    assert bound is None
    assert np.abs(matrix @ signs).sum() == pytest.approx(every_norm(matrix)[1].max(), rel=1e-12)
    assert_array_equal(signs, exact_signs(matrix, nothing))


@pytest.mark.parametrize("seed", range(20))
def test_no_signs_pass_a_bound_whatever_its_weights(seed):
    matrix, rng = matrix_of(seed), np.random.default_rng(seed)
    signs, norms = every_norm(matrix)
    assert norms.max() * (1 - 1e-12) <= sign_bound(matrix) <= 1.5 * norms.max()
    fixed = rng.integers(-1, 2, (8, matrix.shape[1]))
    weights = (rng.uniform(0.5, 2, (8, size)) for size in matrix.shape)
    for own, limit in zip(fixed, bounds(matrix, Relaxed(None, *weights), fixed), strict=True):
        assert norms[(signs.T * own >= 0).all(axis=1)].max() <= limit


def test_a_budget_that_runs_out_leaves_a_bound_that_falls_towards_the_optimum():
    matrix = np.random.default_rng(0).normal(size=(300, 20))
    optimum = np.abs(matrix @ exact_signs(matrix, nothing)).sum()
    found = [branch_and_bound(matrix, np.ones(20), x, nothing) for x in (1, 1e5, 1e6, 1e6)]
    assert found[0].bound > found[1].bound > found[2].bound == found[3].bound > optimum
    assert 1e6 <= found[2].work < 1.1e6


def structured(rows, columns, strength=0.4):
    rng = np.random.default_rng(1)
    pattern = np.outer(rng.normal(size=rows), rng.normal(size=columns))
    return Table(rng.poisson(30 * np.exp(strength * pattern)))


def test_between_25_and_30_categories_the_axes_are_those_of_enumeration(monkeypatch):
    table = structured(25, 60)
    quick = taxicab(table, search="exact")
    monkeypatch.setattr(taxicab_search, "EXACT_BY_DEFAULT", 30)
    assert_allclose(
        quick.row_scores, taxicab(table, search="exact").row_scores, rtol=1e-10, atol=1e-12
    )
    assert quick.exact


def test_forty_categories_with_structure_are_proven():
    table = structured(40, 80)
    proven, climbed = taxicab(table, axes=1, search="exact"), taxicab(table, axes=1)
    assert proven.exact and not climbed.exact
    assert_array_equal(proven.dispersion_bounds, proven.dispersions)
    assert_allclose(climbed.dispersions, proven.dispersions)
    assert 1 < climbed.dispersion_bounds[0] / proven.dispersions[0] < 1.05


def test_the_note_the_reading_and_the_table_say_where_proof_ran_out(monkeypatch):
    monkeypatch.setattr(taxicab_search, "BUDGET", 1e6)
    settings = {"data": structured(200, 36, 0.1), "method": "taxicab", "axes": 2}
    analysis = study(**settings, search="exact")
    found, limits = analysis.result.dispersions, analysis.result.dispersion_bounds
    assert limits[0] == found[0] and limits[1] > found[1] and not analysis.summary["exact"]
    text = note(analysis, "ran out of its budget on axis 2,").text
    stated = float(text.split("at most ")[1].split("%")[0]) / 100
    assert 0 <= stated - (limits[1] / found[1] - 1) < 0.001
    assert "not proven" in said(analysis)["How clean the axes are"]
    assert_array_equal(analysis.tables["axes"].to_frame()["optimum at most"], limits)
    quick = note(study(**settings), "not the proven optimum")
    assert "% on axis 1 and " in quick.text and quick.offers
