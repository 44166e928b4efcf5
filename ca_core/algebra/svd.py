"""The one real SVD that all methods share: signs fixed, rounding noise dropped."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, eigh

from ca_core.algebra.sparse_matrix import Matrix, SparseMatrix
from ca_core.algebra.sparse_svd import leading_triples
from ca_core.types import Array

# Singular values below this fraction of the matrix's natural scale are rounding noise.
NOISE = 1e-12

# The Gram matrix squares the condition number: an axis whose eigenvalue is this fraction of the
# first still has ten good digits. Weaker ones go to the full SVD.
_GRAM_FLOOR = 1e-5
_GRAM_FROM_SIZE = 40
_LANCZOS_FROM_SIZE, _LANCZOS_RESTARTS = 300, 6


class SVD(NamedTuple):
    """`matrix ≈ left * values @ right.T`, with one column an axis."""

    left: Array
    values: Array
    right: Array


def svd(matrix: Matrix, axes: int | None = None, *, scale: float = 0.0, rough: bool = False) -> SVD:
    """The leading `axes` singular triples that stand above rounding noise; all, by default.

    `scale` is the size of the numbers that were subtracted to make the matrix. It lets a matrix
    of nothing but rounding noise come back with no axes. For `rough`, see `leading_triples`.
    """
    if isinstance(matrix, SparseMatrix):
        parts = SVD(*leading_triples(matrix, axes, NOISE * scale, rough=rough))
    else:
        parts = _dense_triples(matrix, axes)
    largest = parts.values.max(initial=scale)
    keep = int(np.count_nonzero(parts.values[:axes] > NOISE * largest))
    left, right = parts.left[:, :keep], parts.right[:, :keep]
    signs = leading_signs(np.vstack([left, right]))
    return SVD(left * signs, parts.values[:keep].copy(), right * signs)


def leading_signs(vectors: Array) -> Array:
    """For each column, the sign that makes its largest entry positive; the first wins a tie."""
    size = np.abs(vectors)
    leader = np.argmax(size >= size.max(axis=0, initial=0) * (1 - 1e-9), axis=0)
    return np.where(vectors[leader, np.arange(vectors.shape[1])] < 0, -1.0, 1.0)


def _dense_triples(matrix: Array, axes: int | None) -> SVD:
    shorter = min(matrix.shape)
    is_few = axes is not None and shorter >= _GRAM_FROM_SIZE and axes <= shorter // 2
    if axes and is_few and (parts := _by_gram_matrix(matrix, axes)):
        return parts
    left, values, right_t = np.linalg.svd(matrix, full_matrices=False)
    return SVD(left, values, right_t.T)


def _by_gram_matrix(matrix: Array, axes: int) -> SVD | None:
    wide = matrix.shape[0] < matrix.shape[1]
    tall = matrix.T if wide else matrix
    gram = tall.T @ tall
    size = len(gram)
    eigenvalues, basis = (size >= _LANCZOS_FROM_SIZE and _by_lanczos(gram, axes)) or eigh(
        gram, subset_by_index=(size - axes, size - 1), overwrite_a=True, check_finite=False
    )
    # LAPACK can return too few vectors when the cut falls among equal eigenvalues.
    if len(eigenvalues) < axes or not eigenvalues[0] > _GRAM_FLOOR * eigenvalues[-1]:
        return None
    # A small SVD inside the subspace restores the digits that squaring lost.
    long, values, turn = np.linalg.svd(tall @ basis, full_matrices=False)
    short = basis @ turn.T
    return SVD(short, values, long) if wide else SVD(long, values, short)


def _by_lanczos(gram: Array, axes: int) -> tuple[Array, Array] | None:
    """The leading eigenpairs in rising order, or None unless they come quickly and are proven."""
    from scipy.sparse.linalg import ArpackError, eigsh  # slow to import, and only for large tables

    if axes > len(gram) // 20:
        return None
    start = np.random.default_rng(0).normal(size=len(gram))
    try:
        values, vectors = eigsh(gram, axes, which="LA", v0=start, tol=0, maxiter=_LANCZOS_RESTARTS)
        # Lanczos can miss a repeated eigenvalue. It has not if all that is left lies below the
        # weakest one found, which is when this matrix has a Cholesky factor.
        slack = (vectors * values) @ vectors.T
        slack -= gram
        slack.flat[:: len(gram) + 1] += values[0]
        cholesky(slack.T, overwrite_a=True, check_finite=False)
    except (ArpackError, np.linalg.LinAlgError):
        return None
    return values, vectors
