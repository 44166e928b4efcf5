"""A few axes of a large dense matrix, found without its Gram matrix where that is quicker."""

from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ca_core import Table, correspondence
from ca_core.algebra.lanczos import gram_operator, lanczos
from ca_core.algebra.sparse_svd import has_no_copy
from ca_core.algebra.svd import svd
from ca_core.two_way import beta_walk
from tests.support import axis_signs, path_steps, structured_counts

SIZE = 460
RNG = np.random.default_rng(0)
LEFT, RIGHT = (np.linalg.qr(RNG.normal(size=(rows, SIZE)))[0] for rows in (600, SIZE))
TAIL = np.linspace(0.02, 0.001, SIZE)


def with_values(*leading):
    values = np.concatenate([leading, TAIL[len(leading) :]])
    return LEFT * values @ RIGHT.T, values


@pytest.mark.parametrize("wide", [False, True])
@pytest.mark.parametrize(
    "leading",
    [
        (1, 0.5, 0.3, 0.1, 0.05),
        (1, 0.5, 0.5, 0.1, 0.05),
        (0.1, 0.09, 0.08, 0.08, 0.07, 0.06),
        (1, 1, 1, 1, 1, 1, 1),
        (1, 0.5),
        (1e4, 0.5, 0.3, 0.1, 0.05),
    ],
    ids=["clear", "a copy", "a late copy", "all copies", "into the noise", "one dwarfs the rest"],
)
def test_the_leading_triples_are_those_that_were_built_in(leading, wide):
    matrix, values = with_values(*leading)
    matrix = np.ascontiguousarray(matrix.T) if wide else matrix
    found = svd(matrix, 5)
    assert_allclose(found.values, values[:5], rtol=1e-13 * values[0] / values[4])
    assert_allclose(matrix @ found.right, found.left * found.values, atol=1e-12 * values[0])
    assert_allclose(matrix.T @ found.left, found.right * found.values, atol=1e-12 * values[0])


@pytest.mark.parametrize("wide", [False, True])
@pytest.mark.parametrize("size", [1e-30, 1, 1e30])
@pytest.mark.parametrize("real", [0, 4])
def test_axes_of_noise_are_refined_to_those_of_a_full_svd(real, size, wide, monkeypatch):
    monkeypatch.setattr("ca_core.algebra.svd._by_gram_matrix", lambda *_: pytest.fail("fell back"))
    matrix = np.random.default_rng(real).normal(size=(600, SIZE))
    matrix += LEFT[:, :real] * np.linspace(900, 200, real) @ RIGHT[:, :real].T
    matrix = size * (np.ascontiguousarray(matrix.T) if wide else matrix)
    few, every = svd(matrix, 5), svd(matrix)
    assert_allclose(few.values, every.values[:5], rtol=1e-13)
    assert_allclose(few.left, every.left[:, :5], rtol=0, atol=1e-12)
    assert_allclose(few.right, every.right[:, :5], rtol=0, atol=1e-12)


@pytest.mark.parametrize("gap", [0, 1e-9, 1e-6, 1e-4])
@pytest.mark.parametrize("crowd", [2, 4, 12])
def test_values_too_close_for_single_precision_are_still_told_apart(crowd, gap):
    matrix, values = with_values(0.3, 0.2, 0.1, 0.05, *(0.0201 * (1 - gap * np.arange(crowd))))
    found = svd(matrix, 5)
    assert_allclose(found.values, values[:5], rtol=1e-13)
    assert_allclose(matrix.T @ found.left, found.right * found.values, rtol=0, atol=1e-13)


@pytest.mark.parametrize("rank", [0, 2])
def test_a_large_matrix_of_low_rank_has_only_its_own_axes(rank):
    assert len(svd(LEFT[:, :rank] @ RIGHT[:, :rank].T, 5, scale=1.0).values) == rank


def test_lanczos_says_when_it_has_not_converged():
    gram = gram_operator(with_values(1, 0.5)[0])
    assert lanczos(gram, np.ones(SIZE), 2, 20, 1e-12).converged
    assert not lanczos(gram, np.ones(SIZE), 3, 20, 1e-12).converged


def test_a_copy_is_seen_even_when_rounding_puts_it_just_below_its_value():
    gram = gram_operator(with_values(0.5 * (1 - 1e-13))[0])
    start = np.random.default_rng(1).normal(size=SIZE)
    assert not has_no_copy(gram, start, np.array([0.25, 0.01]))
    assert has_no_copy(gram, start, np.array([0.3, 0.01]))


@pytest.mark.parametrize("centred", [False, True])
@pytest.mark.parametrize("kind", ["independent", "zeros", "a speck", "a mote"])
def test_awkward_large_tables_are_oriented_without_fault(kind, centred, monkeypatch):
    monkeypatch.setattr(beta_walk, "_LADDERS", ((np.inf, 0.5, 0),))
    monkeypatch.setattr(beta_walk, "_ESTIMATED_FROM_SIZE", 40)
    counts = np.ones((60, 50)) if kind == "independent" else structured_counts(0, 60, 50) // 30.0
    counts = counts[counts.any(axis=1)][:, counts.any(axis=0)]
    if kind.startswith("a "):
        counts = np.pad(counts, (0, 1))
        counts[-1, -1] = counts.sum() * {"a speck": 2e-9, "a mote": 1e-14}[kind]
    for beta in (0.02, 3):
        result = correspondence(Table(counts), beta=beta, axes=3, centred=centred)
        assert np.isfinite(result.row_coordinates).all()
        assert (len(result.eigenvalues) == 0) == (kind == "independent")


def test_estimated_rungs_orient_a_large_table_as_exact_ones_do(monkeypatch):
    monkeypatch.setattr(beta_walk, "_LADDERS", ((np.inf, 0.5, 0),))
    counts = structured_counts(0, 400, 320)
    table = Table(counts)
    correspondence(table, axes=10)  # which leaves its axes for the other β
    path = path_steps(table, finer=True)
    for before, after in pairwise(path):
        assert (axis_signs(before.row_coordinates, after.row_coordinates)[:3] == 1).all()
    for frame in path[::3]:
        alone = correspondence(Table(counts), beta=frame.beta, axes=10)
        assert_allclose(frame.row_coordinates, alone.row_coordinates, atol=1e-10)
    monkeypatch.setattr(beta_walk, "_ESTIMATED_FROM_SIZE", 1000)
    exact = correspondence(Table(counts), beta=3, axes=5)
    assert_allclose(path[-1].row_coordinates[:, :5], exact.row_coordinates, atol=1e-10)
