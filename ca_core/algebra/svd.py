"""The one real SVD that all methods share: signs fixed, rounding noise dropped.

A few axes of a large matrix come from the first of these that works: Lanczos's method on the
matrix, Lanczos's method on its smaller Gram matrix, LAPACK on that, and the full SVD. Lanczos's
method can miss a copy of a repeated eigenvalue, so a second run or a Cholesky test rules that out.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, eigh

from ca_core.algebra.lanczos import gram_operator, lanczos
from ca_core.algebra.refined_gram import BLOCK_CELLS, refined_axes
from ca_core.algebra.sparse_matrix import Matrix, SparseMatrix
from ca_core.algebra.sparse_svd import has_no_copy, leading_triples
from ca_core.types import Array

# Singular values below this fraction of the matrix's natural scale are rounding noise.
NOISE = 1e-12

# The Gram matrix squares the condition number: an axis whose eigenvalue is this fraction of the
# first still has ten good digits. Weaker ones go to the full SVD.
_GRAM_FLOOR = 1e-5
_GRAM_FROM_SIZE = 40
_LANCZOS_FROM_SIZE, _SHORTCUT_FROM_SIZE = 300, 450
_TOLERANCE, _ROUGH_TOLERANCE = 1e-12, 0.05
_OVERLOOKED = 1e-6  # the chance of missing a copy of an eigenvalue, where there is one
# An eigenvalue up to this many times the largest that noise would give is taken to lie among it.
_NEAR_NOISE = 1.3
_SINGLE_FLOOR = 3e-4  # like `_GRAM_FLOOR`, for a Gram matrix in single precision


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


def stacked_svd(matrices: Array, axes: int, *, scale: float = 0.0) -> SVD:
    """`svd` of each of many small matrices, with zeros for an axis that it would drop."""
    left, values, right_t = np.linalg.svd(matrices, full_matrices=False)
    left, values, right = left[..., :axes], values[:, :axes], right_t.mT[..., :axes]
    kept = values > NOISE * np.maximum(values[:, :1], scale)
    signs = (kept * leading_signs(np.concatenate([left, right], axis=1)))[:, None]
    return SVD(left * signs, values * kept, right * signs)


def smaller_gram(matrices: Array) -> Array:
    """The inner products along the shorter side, of a matrix or of each in a stack."""
    tall = matrices.mT if matrices.shape[-2] < matrices.shape[-1] else matrices
    return tall.mT @ tall


def first_eigenvalues(matrices: Array) -> Array:
    """The square of the largest singular value of each matrix in a stack."""
    return np.linalg.eigvalsh(smaller_gram(matrices))[:, -1]


def rough_svd(matrix: Array, axes: int) -> SVD:
    """An estimate of the leading triples, with any signs, at a small and bounded cost."""
    gram, start = gram_operator(matrix), _start(matrix.shape[1])
    found = lanczos(gram, start, axes, 3 * axes, _ROUGH_TOLERANCE)
    return _within(matrix, found.vectors.astype(matrix.dtype))


def leading_signs(vectors: Array) -> Array:
    """For each column, the sign that makes its largest entry positive; the first wins a tie."""
    size = np.abs(vectors)
    is_largest = size >= size.max(axis=-2, initial=0, keepdims=True) * (1 - 1e-9)
    leaders = np.take_along_axis(vectors, is_largest.argmax(axis=-2, keepdims=True), axis=-2)
    return np.where(leaders[..., 0, :] < 0, -1.0, 1.0)


def _dense_triples(matrix: Array, axes: int | None) -> SVD:
    shorter = min(matrix.shape)
    is_few = axes is not None and shorter >= _GRAM_FROM_SIZE and axes <= shorter // 2
    for attempt in (_by_shortcut, _by_gram_matrix):
        if axes and is_few and (parts := attempt(matrix, axes)):
            return parts
    left, values, right_t = np.linalg.svd(matrix, full_matrices=False)
    return SVD(left, values, right_t.T)


def _start(size: int, seed: int = 0) -> Array:
    return np.random.default_rng(seed).normal(size=size)


def _within(tall: Array, basis: Array) -> SVD:
    """A small SVD inside the subspace, which restores the digits that squaring lost."""
    blocks = np.array_split(tall, -(-tall.size // BLOCK_CELLS))
    long, values, turn = np.linalg.svd(np.vstack([x @ basis for x in blocks]), full_matrices=False)
    return SVD(long, values, basis @ turn.T)


def _by_shortcut(matrix: Array, axes: int) -> SVD | None:
    """For a large matrix: Lanczos's method if the axes stand clear, and else single precision.

    None unless the axes come for about the cost of the Gram matrix, and none was missed.
    """
    shorter, size = min(matrix.shape), matrix.shape[1]
    if shorter < _SHORTCUT_FROM_SIZE or axes > shorter // 40:
        return None
    gram, steps = gram_operator(matrix), 3 * axes + 15 + shorter // 100
    norm = float(np.linalg.norm(matrix))
    # The larger the Gram matrix, the more steps it is worth taking to be sure that it is needed.
    give_up = max(2 * axes - 1, shorter // 60), partial(_ends_in_noise, matrix.shape, norm)
    values, basis, converged = lanczos(gram, _start(size), axes, steps, _TOLERANCE, give_up)
    if not converged:
        is_strong = len(values) == axes and values[-1] > _SINGLE_FLOOR * values[0]
        return _by_single_precision(matrix, norm, axes) if is_strong else None
    if not values[-1] > _GRAM_FLOOR * values[0]:
        return None

    def apart(vector: Array) -> Array:
        return vector - basis @ (vector @ basis)

    if has_no_copy(lambda x: apart(gram(x)), apart(_start(size, 1)), values, _OVERLOOKED):
        return _within(matrix, basis)
    return None


def _ends_in_noise(shape: tuple[int, ...], norm: float, values: Array) -> bool:
    """Whether the last eigenvalue is one that noise could give, by Marchenko and Pastur's law."""
    mean = (norm**2 - values[:-1].sum()) / (min(shape) - len(values) + 1)
    return bool(values[-1] < _NEAR_NOISE * mean * (1 + np.sqrt(min(shape) / max(shape))) ** 2)


def _by_single_precision(matrix: Array, norm: float, axes: int) -> SVD | None:
    wide = matrix.shape[0] < matrix.shape[1]
    tall = matrix.T if wide else matrix
    if (basis := refined_axes(tall, norm, axes, _TOLERANCE)) is None:
        return None
    long, values, short = _within(tall, basis)
    return SVD(short, values, long) if wide else SVD(long, values, short)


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
    long, values, short = _within(tall, basis)
    return SVD(short, values, long) if wide else SVD(long, values, short)


def _by_lanczos(gram: Array, axes: int) -> tuple[Array, Array] | None:
    """The leading eigenpairs in rising order, or None unless they come quickly and are proven."""
    size = len(gram)
    if axes > size // 20:
        return None
    values, vectors, converged = lanczos(
        gram.dot, _start(size), axes, min(size // 2, 400), _TOLERANCE
    )
    if not converged:
        return None
    # Lanczos can miss a repeated eigenvalue. It has not if all that is left lies below the
    # weakest one found, which is when this matrix has a Cholesky factor.
    slack = (vectors * values) @ vectors.T
    slack -= gram
    slack.flat[:: size + 1] += values[-1]
    try:
        cholesky(slack.T, overwrite_a=True, check_finite=False)
    except np.linalg.LinAlgError:
        return None
    return values[::-1], vectors[:, ::-1]
