import itertools
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from ca_core import Table
from ca_core.algebra.exact_signs import exact_signs
from ca_core.two_way.taxicab import search_seconds, taxicab
from tests.support import random_table


def every_norm(matrix):
    """Each sign vector that ends in +1, in the order of the search's codes, and its ‖X u‖₁."""
    signs = np.array(list(itertools.product([1, -1], repeat=matrix.shape[1] - 1)))[:, ::-1]
    signs = np.column_stack([signs, np.ones(len(signs))])
    return signs, np.abs(signs @ matrix.T).sum(axis=1)


def sparse_table(seed, rows, columns):
    counts = np.random.default_rng(seed).poisson(0.5, (rows, columns))
    return Table(counts[counts.any(axis=1)][:, counts.any(axis=0)])


@pytest.mark.parametrize("make", [random_table, sparse_table])
@pytest.mark.parametrize("shape", [(9, 2), (4, 9), (8, 8), (30, 12), (20, 13), (150, 15)])
def test_exact_search_equals_brute_force(make, shape):
    for seed in range(3):
        result = taxicab(make(seed, *shape), axes=3)
        for k, dispersion in enumerate(result.dispersions):
            assert dispersion == pytest.approx(every_norm(result.residual(k))[1].max(), rel=1e-12)
        assert result.exact and len(result.dispersions)


@pytest.mark.parametrize("nudge", [0, 1e-9])
def test_double_precision_picks_the_winner_and_the_lowest_code_breaks_a_tie(nudge):
    # Tens of thousands of sign vectors tie here, or differ by less than single precision shows.
    matrix = np.eye(18) - 1 / 18 + nudge * np.random.default_rng(1).normal(size=(18, 18))
    signs, norms = every_norm(matrix)
    expected = signs[np.argmax(norms > norms.max() - 1e-12)]
    assert_array_equal(exact_signs(matrix, lambda _: None), expected)


def test_pruning_keeps_the_optimum_of_a_structured_matrix():
    rng = np.random.default_rng(0)
    for strength in (0, 0.3, 1, 5):
        matrix = strength * np.outer(rng.normal(size=25), rng.normal(size=18))
        matrix += rng.normal(size=matrix.shape)
        signs, norms = every_norm(matrix)
        assert_array_equal(exact_signs(matrix, lambda _: None), signs[norms.argmax()])


def test_exact_search_of_a_tall_table_stays_in_bounded_memory():
    table = random_table(0, 4000, 16)
    tracemalloc.start()
    taxicab(table, axes=1)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 10 * table.counts.nbytes + 2e6


def test_criss_cross_reaches_the_optimum():
    for seed in range(30):
        table = (sparse_table if seed % 2 else random_table)(seed, 40, 16)
        climbed = taxicab(table, axes=1, search="criss-cross")
        assert climbed.dispersions == pytest.approx(taxicab(table, axes=1).dispersions, rel=1e-12)


def test_auto_is_exact_up_to_24_categories():
    assert taxicab(random_table(0, 24, 26), axes=1).exact
    table = random_table(0, 25, 26)
    climbed, proven = taxicab(table, axes=1), taxicab(table, axes=1, search="exact")
    assert proven.exact and not climbed.exact
    assert climbed.dispersions == pytest.approx(proven.dispersions)


def test_criss_cross_repeats_with_its_seed():
    table = random_table(0, 90, 60)
    assert_array_equal(taxicab(table, seed=5).row_scores, taxicab(table, seed=5).row_scores)


@pytest.mark.parametrize("search", ["exact", "criss-cross"])
def test_progress_rises_to_one_and_can_cancel(search):
    table, seen = random_table(0, 40, 20), []
    taxicab(table, search=search, progress=seen.append)
    assert seen == sorted(seen) and len(set(seen)) > 4
    assert (seen[0], seen[-1]) == (0, 1)

    def cancel(fraction):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        taxicab(table, search=search, progress=cancel)


def test_the_estimate_tells_slow_searches_from_quick_ones():
    assert search_seconds((12, 8), 4) < 0.1
    assert search_seconds((50, 30), 2, "auto") < 0.1
    assert search_seconds((50, 30), 2, "exact") > 2
    assert search_seconds((24, 5000), 2) > 2
