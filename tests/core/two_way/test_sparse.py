"""A sparse table gives what its dense form does, and is never filled in."""

import json
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import sparse

from ca_core import InputError, Table, correspondence, nsca, taxicab
from ca_core.algebra import sparse_svd
from ca_core.inference import Sampling, verdict
from ca_core.two_way.quotients import chi_square
from tests.support import DATA, path_steps

CLOSE = {"rtol": 1e-9, "atol": 1e-9}


def counts(rng, rows, columns, filled=0.15):
    cells = rng.integers(1, 6, (rows, columns)) * (rng.random((rows, columns)) < filled)
    cells[np.arange(rows), rng.integers(columns, size=rows)] += 1
    cells[rng.integers(rows, size=columns), np.arange(columns)] += 1
    return cells.astype(float)


def built(kind, rng, size):
    """Tables whose shorter side is about `size`."""
    if kind == "connected":
        return counts(rng, size, size + int(rng.integers(30)))
    pieces = int(rng.integers(2, 7))
    if kind == "pieces":
        blocks = [counts(rng, size // pieces + 2, size // pieces + 4) for _ in range(pieces)]
        return sparse.block_diag(blocks).toarray()
    block = counts(rng, size // pieces + 2, size // pieces + 4)
    if kind == "copies":
        return np.kron(np.eye(pieces), block)
    ring = 4 * np.eye(pieces) + np.roll(np.eye(pieces), 1, 0) + np.roll(np.eye(pieces), -1, 0)
    return np.kron(ring, block)  # connected, with eigenvalues in pairs


def assert_same_axes(ours, theirs, kept):
    """Axes of one eigenvalue are known only together, so their inner products are compared."""
    scale = theirs.singular_values[0]
    assert_allclose(ours.singular_values / scale, theirs.singular_values[:kept] / scale, **CLOSE)
    gaps = -np.diff(np.append(theirs.singular_values, 0))[:kept] / scale
    ends = np.flatnonzero(gaps > 1e-3) + 1

    def points(result):
        weighted = [x.coordinates * np.sqrt(x.masses)[:, None] for x in result.clouds()]
        extra = [x.supplementary_coordinates for x in result.clouds()]
        return np.vstack([*weighted, *extra])

    for end in ends:
        one, other = (points(x)[:, :end] / scale for x in (ours, theirs))
        assert_allclose(one @ one.T, other @ other.T, **CLOSE)


@settings(max_examples=70, deadline=None, derandomize=True)
@given(
    seed=st.integers(0, 2**32),
    kind=st.sampled_from(["connected", "pieces", "copies", "ring"]),
    size=st.sampled_from([8, 120]),  # the Gram matrix is written out, or Lanczos's method is used
    beta=st.sampled_from([1, 1, 0.001, 0.1, 0.5, 2, 3]),
    constant=st.sampled_from([0, 0, 0.5]),
    centred=st.booleans(),
    turned=st.booleans(),
)
def test_sparse_equals_dense(seed, kind, size, beta, constant, centred, turned):
    rng = np.random.default_rng(seed)
    cells = built(kind, rng, size)
    cells = np.vstack([cells, counts(rng, 2, cells.shape[1], 0.3)])
    cells = np.hstack([cells, 1 + np.eye(len(cells))[:, :1] - np.eye(len(cells))[:, 1:2]])
    dense, stored = Table(cells + constant), Table(sparse.coo_array(cells)).with_constant(constant)
    passive = [dense.rows[-2:], dense.columns[-1:]]
    if turned:
        dense, stored, passive = dense.transpose(), stored.transpose(), passive[::-1]
    options = {"supplementary_rows": passive[0], "supplementary_columns": passive[1]}
    with pytest.MonkeyPatch.context() as patch:  # signs are compared below, at less cost
        patch.setattr("ca_core.two_way.beta_walk.BetaWalk.orient", lambda _, parts, __: parts)
        ours = correspondence(stored, beta=beta, centred=centred, axes=5, **options)
        theirs = correspondence(dense, beta=beta, centred=centred, **options)
    assert_same_axes(ours, theirs, 5)
    for name in ("inertia", "row_pair_inertia", "column_pair_inertia"):
        assert getattr(ours, name) == pytest.approx(getattr(theirs, name), rel=1e-9)
    assert_allclose(ours.row_squared_norms, theirs.row_squared_norms, **CLOSE)
    assert_allclose(ours.column_squared_norms, theirs.column_squared_norms, **CLOSE)
    assert chi_square(stored).statistic == pytest.approx(chi_square(dense).statistic, rel=1e-9)


@pytest.mark.parametrize(
    ("beta", "constant", "centred"),
    [(0.3, 0, False), (2.2, 0, True), (0, 0.5, True), (0, 1, False)],
)
def test_every_point_has_the_dense_coordinates_and_signs(beta, constant, centred):
    cells = counts(np.random.default_rng(1), 14, 11, 0.4)
    options = {"beta": beta, "centred": centred, "supplementary_rows": ["row 3"]}
    ours = correspondence(Table(sparse.csr_array(cells)).with_constant(constant), **options)
    theirs = correspondence(Table(cells + constant), **options)
    for one, other in zip(ours.clouds(), theirs.clouds(), strict=True):
        for field in ("coordinates", "contributions", "cos2", "supplementary_cos2"):
            assert_allclose(getattr(one, field), getattr(other, field), **CLOSE)
        assert_allclose(one.supplementary_coordinates, other.supplementary_coordinates, **CLOSE)


def test_the_path_over_beta_is_the_dense_one():
    cells = counts(np.random.default_rng(2), 7, 9, 0.4)
    ours, theirs = path_steps(Table(sparse.csr_array(cells))), path_steps(Table(cells))
    assert [x.beta for x in ours] == [x.beta for x in theirs]
    for one, other in zip(ours, theirs, strict=True):
        assert_allclose(one.row_coordinates[:, :2], other.row_coordinates[:, :2], 1e-8, 1e-8)


def test_dune_as_r_has_it():
    frozen = json.loads((DATA / "r_sparse.json").read_text())
    result = correspondence(sparse.csc_matrix(frozen["dune"]), axes=4)
    assert result.eigenvalues[:2].round(7).tolist() == [0.5360051, 0.4001436]
    assert_allclose(result.eigenvalues, frozen["eigenvalues"], rtol=1e-11)
    signs = np.sign(result.row_coordinates[0] * frozen["rows"][0])
    assert_allclose(result.row_coordinates * signs, frozen["rows"], atol=1e-10)
    assert_allclose(result.column_coordinates * signs, frozen["columns"], atol=1e-10)


@pytest.mark.parametrize("pieces", [2, 4, 300])
def test_each_piece_but_one_gives_an_eigenvalue_of_one(pieces):
    rng = np.random.default_rng(pieces)
    blocks = [counts(rng, 2 + 400 // pieces, 3 + 400 // pieces, 0.6) + 1 for _ in range(pieces)]
    result = correspondence(sparse.block_diag(blocks), axes=5)
    assert np.isclose(result.eigenvalues, 1, 0, 1e-12).sum() == min(pieces - 1, 5)
    standard = result.row_coordinates / result.singular_values
    assert_allclose(standard.T * result.row_masses @ standard, np.eye(5), atol=1e-10)


@pytest.mark.parametrize("rank", [1, 3])
def test_a_table_of_low_rank_has_no_more_axes_than_that(rank):
    rng = np.random.default_rng(0)
    cells = counts(rng, rank, 150, 0.5)[np.arange(130) % rank] * rng.integers(1, 5, (130, 1))
    ours, theirs = correspondence(sparse.csr_array(cells), axes=6), correspondence(Table(cells))
    assert len(ours.eigenvalues) == rank - 1
    assert_allclose(ours.eigenvalues, theirs.eigenvalues, **CLOSE)


def test_an_axis_that_is_not_one_is_refused(monkeypatch):
    monkeypatch.setattr(sparse_svd, "_TOLERANCE", 0.1)
    with pytest.raises(InputError, match="could not be verified"):
        correspondence(sparse.csr_array(counts(np.random.default_rng(0), 200, 200)), axes=2)


@pytest.mark.parametrize("log_ratio", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_taxicab_reaches_the_proven_optimum(seed, log_ratio):
    cells, constant = counts(np.random.default_rng(seed), 30, 12, 0.3), 0.5 * log_ratio
    cells *= 1 + np.random.default_rng(seed).random(cells.shape)  # no tied optima
    options = {"axes": 3, "log_ratio": log_ratio, "supplementary_rows": ["row 1"]}
    ours = taxicab(Table(sparse.csr_array(cells)).with_constant(constant), **options)
    theirs = taxicab(Table(cells + constant), **options)
    assert (ours.exact, theirs.exact) == (False, True)
    for name in ("row_coordinates", "qsr", "quadrant_qsr", "supplementary_row_coordinates"):
        assert_allclose(getattr(ours, name), getattr(theirs, name), **CLOSE)


@pytest.mark.parametrize("shape", [(4, 3), (12, 10), (60, 80)])
@pytest.mark.parametrize("sampling", [Sampling.counts(), Sampling.effective(40)])
def test_the_verdict_is_the_dense_one(shape, sampling):
    cells = counts(np.random.default_rng(0), *shape, 0.05)
    ours, theirs = (
        verdict(correspondence(Table(x), axes=1), sampling=sampling)
        for x in (sparse.csr_array(cells), cells)
    )
    assert ours.basis == theirs.basis
    for name in ("p_value", "observed", "chance"):
        assert getattr(ours, name) == pytest.approx(getattr(theirs, name), rel=1e-7)


def test_a_billion_cells_take_the_memory_of_those_that_are_stored():
    rng = np.random.default_rng(0)
    rows, columns = np.arange(120_000) % 20_000, np.arange(120_000) % 50_000
    columns[50_000:] = rows[50_000:] % 4 + 4 * rng.integers(10, size=70_000)
    table = Table(sparse.coo_array((np.ones(120_000), (rows, columns))))
    tracemalloc.start()
    result = correspondence(table, axes=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.column_coordinates.shape == (50_000, 2)
    assert peak < 100 * 2**20


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: correspondence(x, beta=0), "row 1, column 2 is zero, as are 5 more"),
        (lambda x: correspondence(x, subset_rows=["row 1"]), "Subset CA needs a dense table"),
        (lambda x: taxicab(x, search="exact"), "Exact search needs a dense table"),
        (lambda x: nsca(Table(x)), "needs a dense table"),
        (lambda x: correspondence(-x), r"row 1, column 1 is negative \(-1\)"),
        (lambda x: Table(x * np.nan), "row 1, column 1 is missing or infinite"),
        (lambda x: Table(x * 1j), "real numbers"),
        (lambda x: Table(x, [["a"], ["b"]]), "3 × 3, but the labels are 1 × 1"),
        (lambda _: Table(sparse.coo_array((10**9, 10**9))), "limit is 1,000,000 together"),
        (lambda _: correspondence(sparse.eye_array(5_000), axes=101), "up to 100 axes"),
    ],
)
def test_what_cannot_be_done_says_why(call, message):
    with pytest.raises(InputError, match=message):
        call(sparse.csr_array(np.eye(3)))


def test_the_callers_matrix_is_copied_and_its_repeated_cells_add_up():
    given = sparse.coo_array((np.array([200, 100, 0], np.uint8), ([0, 0, 1], [1, 1, 0])))
    table = Table(given)
    assert (table.matrix.toarray().tolist(), table.matrix.nnz) == ([[0, 300], [0, 0]], 1)
    assert given.data.tolist() == [200, 100, 0]
