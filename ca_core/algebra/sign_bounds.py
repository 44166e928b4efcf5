"""Upper bounds on ‖X u‖₁ over all signs u, from its semidefinite relaxation.

For any positive weights d of the rows and e of the columns, Cauchy–Schwarz gives

    ‖X u‖₁ ≤ σ √(Σd Σe),  where σ is the largest singular value of D^−½ X E^−½.

So a bound holds whatever the weights, and only its tightness depends on how they were found. Good
ones come from letting each sign be a unit vector, and alternating between rows and columns.
"""

from typing import NamedTuple

import numpy as np

from ca_core.types import Array

RANK = 6
FIRST_STEPS = 30
# Later steps gain little, and on a large matrix they would slow the search noticeably.
_LARGE_CELLS, _STEPS_IF_LARGE = 100_000, 10
# Keeps every weight positive, as a fraction of the mean weight.
_FLOOR = 1e-4
_TINY = 1e-18
# Far above the rounding error of a Gram matrix and its largest eigenvalue, in double precision.
_ROUNDING = 1e-10


class Relaxed(NamedTuple):
    """Of several problems at once. `vectors` has shape (rank, problems, columns)."""

    vectors: Array
    row_weights: Array
    column_weights: Array


def sign_bound(matrix: Array) -> float:
    """No signs give a larger ‖X u‖₁. It costs the columns' Gram matrix and its eigenvalues."""
    total = float(np.abs(matrix).sum())
    matrix, fixed = matrix / total, np.zeros((1, matrix.shape[1]), np.int8)
    steps = _STEPS_IF_LARGE if matrix.size > _LARGE_CELLS else FIRST_STEPS
    relaxed = relax(matrix.astype(np.float32), random_vectors(fixed.size), fixed, steps)
    return total * min(1.0, float(bounds(matrix, relaxed, fixed)[0]))


def random_vectors(columns: int) -> Array:
    vectors = np.random.default_rng(0).standard_normal((RANK, 1, columns), np.float32)
    return vectors / np.linalg.norm(vectors, axis=0)


def relax(matrix: Array, vectors: Array, fixed: Array, steps: int) -> Relaxed:
    """`fixed` has a line for each problem, with ±1 for a column whose sign is set, or else 0.

    The set columns act as one, and each is given their common weight.
    """
    rank, problems, columns = vectors.shape
    signs, is_fixed = fixed.astype(matrix.dtype), fixed != 0
    for _ in range(steps):
        rows = (vectors.reshape(-1, columns) @ matrix.T).reshape(rank, problems, -1)
        row_weights = _lengths(rows)
        rows *= 1 / row_weights
        pulls = (rows.reshape(rank * problems, -1) @ matrix).reshape(vectors.shape)
        pulls = np.where(is_fixed, np.vecdot(pulls, signs)[..., None] * signs, pulls)
        column_weights = _lengths(pulls)
        vectors = pulls / column_weights
    return Relaxed(vectors, _positive(row_weights), _positive(column_weights))


def bounds(matrix: Array, relaxed: Relaxed, fixed: Array) -> Array:
    """For each problem, a bound on ‖X u‖₁ over the signs that agree with `fixed`."""
    # The set columns are added up into the first place, and the free ones follow.
    places = np.where(fixed == 0, np.cumsum(fixed == 0, axis=1), 0)
    weights = np.zeros((len(fixed), places.max() + 1))
    np.put_along_axis(weights, places, relaxed.column_weights, axis=1)
    scales = np.divide(1, np.sqrt(weights), out=np.zeros_like(weights), where=weights > 0)
    grams = np.zeros((len(fixed), weights.shape[1], weights.shape[1]))
    for gram, signs, roots in zip(grams, fixed, np.sqrt(relaxed.row_weights), strict=True):
        merged = np.column_stack([matrix @ signs, matrix[:, signs == 0]])
        merged /= roots[:, None]
        gram[: merged.shape[1], : merged.shape[1]] = merged.T @ merged
    grams *= scales[:, :, None] * scales[:, None, :]
    squares = np.linalg.eigvalsh(grams)[:, -1] * relaxed.row_weights.sum(axis=1)
    return np.sqrt(squares * weights.sum(axis=1)) * (1 + _ROUNDING)


def _lengths(vectors: Array) -> Array:
    return np.sqrt(np.einsum("kpi,kpi->pi", vectors, vectors)) + _TINY


def _positive(weights: Array) -> Array:
    weights = weights.astype(float)
    return weights + _FLOOR * weights.mean(axis=-1, keepdims=True)
