"""Leading axes from a Gram matrix in single precision, refined to double precision.

Axes that lie in a crowd, as those of noise do, take Lanczos's method a hundred steps or more. In
single precision, the Gram matrix and its tridiagonal form cost half as much. They give the axes
to about five digits, and each Newton step against the matrix itself adds as many.
"""

import numpy as np
from scipy.linalg import blas, eigh_tridiagonal, lapack

from ca_core.types import Array

# BLAS multiplies a block this small by a few vectors without copying it first.
BLOCK_CELLS = 2**16
_ROWS_AT_ONCE = 512
# Further axes are carried along, so that a near tie at the last one does not slow the steps.
_SPARE_AXES = 3
_MOST_STEPS, _SAFETY = 5, 2
# Fractions of the first eigenvalue: how closely those of the rounded matrix are found, a figure
# well above what rounding moves them by, and the least residual that double precision can show.
_ESTIMATE_ERROR = 1e-8
_SINGLE_ERROR = 32 * float(np.finfo(np.float32).eps)
_LEAST_RESIDUAL = 4 * float(np.finfo(float).eps)


class _Tridiagonal:
    """The Gram matrix of `tall / norm` as Q T Qᵀ, with Q kept as LAPACK's reflectors."""

    def __init__(self, tall: Array, norm: float) -> None:
        size = tall.shape[1]
        gram = np.zeros((size, size), np.float32, order="F")
        rounded = np.empty((_ROWS_AT_ONCE, size), np.float32)
        for start in range(0, len(tall), _ROWS_AT_ONCE):
            rows = tall[start : start + _ROWS_AT_ONCE]
            block = np.multiply(rows, 1 / norm, out=rounded[: len(rows)])
            gram = blas.ssyrk(1.0, block.T, beta=1.0, c=gram, lower=1, overwrite_c=1)
        gram, diagonal, links, self._tau, _ = lapack.ssytrd(
            gram, lower=1, lwork=16 * size, overwrite_a=1
        )
        self._reflectors = np.asfortranarray(gram[1:, :-1])
        self.diagonal, self.links = diagonal.astype(float), links.astype(float)

    def turned(self, vectors: Array, *, back: bool) -> Array:
        """Qᵀ times the vectors, or Q to go `back`."""
        trans, width = "N" if back else "T", vectors.shape[1]
        rest = lapack.sormqr("L", trans, self._reflectors, self._tau, vectors[1:], width)[0]
        return np.vstack([vectors[:1], rest])

    def solved(self, shift: float, vector: Array) -> Array:
        """(T − shift)⁻¹ times the vector."""
        return lapack.dgtsv(self.links, self.diagonal - shift, self.links, vector)[3]


def refined_axes(tall: Array, norm: float, axes: int, tolerance: float) -> Array | None:
    """The leading right singular vectors of a matrix with this Frobenius `norm`.

    None unless each comes within `tolerance`, and the rest of the spectrum lies clearly below.
    """
    form, size, count = _Tridiagonal(tall, norm), tall.shape[1], axes + _SPARE_AXES
    estimates, own = eigh_tridiagonal(
        form.diagonal,
        form.links,
        select="i",
        select_range=(size - count - 1, size - 1),
        check_finite=False,
        tol=_ESTIMATE_ERROR * form.diagonal.max(),
    )
    rest, own = estimates[0] + _SINGLE_ERROR * estimates[-1], own[:, :0:-1].copy()
    if estimates[-axes] <= rest + _SINGLE_ERROR * estimates[-1]:
        return None
    basis, error = np.linalg.qr(form.turned(own, back=True))[0], 0.0
    for _ in range(_MOST_STEPS):
        products = _gram_times(tall, basis) / norm**2
        values, turn = np.linalg.eigh(basis.T @ products)
        values, turn = values[::-1][:axes], turn[:, ::-1]
        basis = basis @ turn
        residuals = products @ turn[:, :axes] - basis[:, :axes] * values
        # Newton's step, in the directions that the basis lacks.
        sides = form.turned(residuals, back=False)
        sides -= own @ (own.T @ sides)
        steps = np.column_stack([form.solved(*x) for x in zip(values, sides.T, strict=True)])
        steps -= own @ (own.T @ steps)
        basis[:, :axes] -= form.turned(steps, back=True)
        basis = np.linalg.qr(basis)[0]
        # The first residuals measure the rounded matrix's error. A step leaves a residual of that
        # error times its own length.
        error = max(error, _SAFETY * float(np.linalg.norm(residuals, axis=0).max()))
        allowed = np.maximum(tolerance * (values - rest), _LEAST_RESIDUAL * values[0])
        if (error * np.linalg.norm(steps, axis=0) <= allowed).all():
            return basis[:, :axes]
    return None


def _gram_times(tall: Array, basis: Array) -> Array:
    """In one pass over the matrix."""
    products, step = np.zeros(basis.shape), max(1, BLOCK_CELLS // tall.shape[1])
    for start in range(0, len(tall), step):
        block = tall[start : start + step]
        products += block.T @ (block @ basis)
    return products
