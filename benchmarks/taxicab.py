"""Taxicab search beside plain enumeration and a full SVD, and how often criss-cross is right."""

import time
from functools import partial

import numpy as np

from benchmarks.timing import best_seconds, report, traced_mb
from ca_core.data.table import Table
from ca_core.two_way.taxicab import taxicab
from ca_core.types import Array

_BLOCK_BITS = 10
_JOB_SECONDS = 120


def main() -> None:
    _exact_beside_enumeration(50, 20)
    _exact_beside_enumeration(50, 24)
    _exact_memory(5000, 20)
    _criss_cross_beside_svd(2000, 500)
    _criss_cross_hit_rate(200)
    _branch_and_bound()


def _table(rng: np.random.Generator, rows: int, columns: int, mean: float = 20.0) -> Table:
    """Counts without a dominant axis, which is the hard case for both searches."""
    counts = rng.poisson(rng.gamma(2.0, mean / 2, (rows, columns)))
    return Table(counts[counts.any(axis=1)][:, counts.any(axis=0)])


def _covariances(table: Table) -> Array:
    p = table.counts / table.n
    return p - np.outer(p.sum(axis=1), p.sum(axis=0))


def _enumerate(matrix: Array) -> float:
    """The largest ‖X u‖₁, by multiplying X into blocks of sign vectors with one sign fixed."""
    bits = np.arange(matrix.shape[1])[:, None]
    signs = 1.0 - 2.0 * (np.arange(2**_BLOCK_BITS) >> bits & 1)
    sums = np.empty((len(matrix), 2**_BLOCK_BITS))
    best = 0.0
    # Buffers are reused and only the signs that change are written, to make this a fair rival.
    for start in range(0, 2 ** (matrix.shape[1] - 1), 2**_BLOCK_BITS):
        signs[_BLOCK_BITS:] = 1.0 - 2.0 * (start >> bits[_BLOCK_BITS:] & 1)
        np.matmul(matrix, signs, out=sums)
        best = max(best, np.abs(sums, out=sums).sum(axis=0).max())
    return best


def _exact_beside_enumeration(rows: int, columns: int) -> None:
    table = _table(np.random.default_rng(0), rows, columns)
    search = partial(taxicab, table, axes=1, search="exact")
    enumeration = partial(_enumerate, _covariances(table))
    np.testing.assert_allclose(search().dispersions[0], enumeration(), rtol=1e-12)
    ours, theirs = best_seconds(search), best_seconds(enumeration, repeats=3)
    report(
        f"Exact taxicab, {rows} × {columns}, beside blockwise X @ U",
        f"{theirs / ours:.1f}× faster ({ours * 1e3:.1f} ms, {theirs * 1e3:.0f} ms)",
        "8×",
        theirs / ours >= 8,
    )


def _structured(seed: int, rows: int, columns: int, strengths: tuple[float, ...]) -> Table:
    """Uneven margins, one log-linear axis for each strength, and Poisson noise."""
    rng = np.random.default_rng(seed)
    pattern = sum(x * np.outer(rng.normal(size=rows), rng.normal(size=columns)) for x in strengths)
    means = 20 * np.outer(rng.lognormal(0, 0.5, rows), rng.lognormal(0, 0.5, columns))
    return Table(rng.poisson(means * np.exp(pattern)))


def _branch_and_bound() -> None:
    for rows, columns in ((100, 30), (60, 40), (300, 40), (2000, 40)):
        table, start = _structured(0, rows, columns, (0.4, 0.25)), time.process_time()
        result = taxicab(table, axes=2, search="exact")
        seconds = time.process_time() - start
        report(
            f"Exact taxicab, 2 axes of {rows:,} × {columns} with structure",
            f"{'proven' if result.exact else 'NOT proven'} in {seconds:.2f} s of CPU",
            "proven",
            result.exact and seconds < _JOB_SECONDS,
        )
    table, start = _structured(0, 300, 40, (0.0,)), time.process_time()
    result = taxicab(table, axes=4, search="exact")
    seconds, gaps = time.process_time() - start, result.dispersion_bounds / result.dispersions - 1
    report(
        "Exact taxicab, 4 axes of 300 × 40 of pure noise",
        f"{seconds:.0f} s of CPU, within {', '.join(f'{gap:.1%}' for gap in gaps)} of the optimum",
        f"a job's {_JOB_SECONDS} s",
        seconds < _JOB_SECONDS,
    )
    result = taxicab(_structured(0, 2000, 500, (0.4, 0.25)), axes=2)
    gaps = result.dispersion_bounds / result.dispersions - 1
    report(
        "Criss-cross, 2 axes of 2,000 × 500 with structure",
        f"within {', '.join(f'{gap:.1%}' for gap in gaps)} of the optimum",
    )


def _exact_memory(rows: int, columns: int) -> None:
    table = _table(np.random.default_rng(0), rows, columns)
    peak = traced_mb(partial(taxicab, table, axes=1, search="exact"))
    report(f"Exact taxicab, {rows:,} × {columns}, peak memory", f"{peak:.1f} MB")


def _criss_cross_beside_svd(rows: int, columns: int) -> None:
    table = _table(np.random.default_rng(0), rows, columns)
    matrix = _covariances(table)
    search = partial(taxicab, table, axes=2)
    decompose = partial(np.linalg.svd, matrix, full_matrices=False)
    if search().dispersions[0] < np.abs(matrix @ np.sign(decompose().Vh[0])).sum():
        raise AssertionError("Criss-cross fell short of the signs of the first singular vector.")
    ours, theirs = best_seconds(search, repeats=3), best_seconds(decompose, repeats=3)
    report(
        f"Criss-cross, 2 axes of {rows:,} × {columns}, beside one full SVD",
        f"{ours / theirs:.1f}× the time ({ours:.2f} s, {theirs:.2f} s)",
        "10× at most",
        ours / theirs <= 10,
    )


def _criss_cross_hit_rate(tables: int) -> None:
    hits = 0
    for seed in range(tables):
        rng = np.random.default_rng(seed)
        mean = (0.2, 1.0, 20.0)[seed % 3]
        table = _table(rng, int(rng.integers(25, 151)), int(rng.integers(12, 25)), mean)
        climbed = taxicab(table, axes=1, search="criss-cross").dispersions[0]
        proven = taxicab(table, axes=1, search="exact").dispersions[0]
        if climbed > proven * (1 + 1e-12):
            raise AssertionError(f"Criss-cross beat exact search on table {seed}.")
        hits += climbed >= proven * (1 - 1e-12)
    report(
        f"Criss-cross reaches the optimum, {tables} tables, two thirds sparse",
        f"{hits / tables:.1%}",
        "99%",
        hits / tables >= 0.99,
    )


if __name__ == "__main__":
    main()
