"""Lanczos's method for a few leading axes of a large dense matrix.

Where those axes stand clear of the rest, a few dozen products with a vector find them, which
costs far less than the Gram matrix.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.linalg import eigh_tridiagonal

from ca_core.types import Array

Operator: TypeAlias = Callable[[Array], Array]

# A block of rows is used twice running, so it must fit the processor's cache.
_BLOCK_BYTES = 2**22
_SMALL_TRIDIAGONAL = 40
_EPSILON = float(np.finfo(float).eps)


class Eigenpairs(NamedTuple):
    """Largest first, with one column of `vectors` each. They are estimates unless `converged`."""

    values: Array
    vectors: Array
    converged: bool


def gram_operator(matrix: Array) -> Operator:
    """Multiplies a vector by `matrix.T @ matrix`, in the matrix's precision."""
    blocks = np.array_split(matrix, -(-matrix.nbytes // _BLOCK_BYTES))

    def times(vector: Array) -> Array:
        vector, product = vector.astype(matrix.dtype, copy=False), np.zeros(len(vector))
        for block in blocks:
            product += (block @ vector) @ block
        return product

    return times


def lanczos(
    gram: Operator,
    start: Array,
    count: int,
    steps: int,
    tolerance: float,
    give_up: tuple[int, Callable[[Array], bool]] | None = None,
) -> Eigenpairs:
    """Up to `count` leading eigenpairs, until each vector's error is about `tolerance`.

    It finds only one copy of a repeated eigenvalue, so a caller must rule out others.
    `give_up` is a step, and a test of the eigenvalues there that says whether to stop.
    """
    basis, diagonal, links = np.empty((steps, len(start))), np.empty(steps), np.empty(steps)
    vector = start / np.linalg.norm(start)
    for size in range(1, steps + 1):
        basis[size - 1], known = vector, basis[:size]
        vector = gram(vector)
        parts = known @ vector
        vector -= parts @ known
        vector -= (known @ vector) @ known  # a second time, for what rounding left
        diagonal[size - 1], link = parts[-1], np.linalg.norm(vector)
        is_last = size == steps or link <= _EPSILON * diagonal[:size].max()
        if give_up and size == give_up[0] and not is_last:
            is_last = give_up[1](_leading(diagonal[:size], links[: size - 1], count)[0][::-1])
        if is_last or (size > 2 * count + 4 and size % (1 + size // 24) == 0):
            values, turn = _leading(diagonal[:size], links[: size - 1], count + 1)
            allowed = np.maximum(tolerance * (values - values[0]), _EPSILON * values)
            converged = size > count and (link * np.abs(turn[-1]) <= allowed)[1:].all()
            if converged or is_last:
                break
        links[size - 1] = link
        vector /= link
    leading = slice(-1, -count - 1, -1)
    return Eigenpairs(values[leading], known.T @ turn[:, leading], bool(converged))


def _leading(diagonal: Array, links: Array, count: int) -> tuple[Array, Array]:
    """Up to so many leading eigenpairs of a tridiagonal matrix, in rising order."""
    size = len(diagonal)
    if size > _SMALL_TRIDIAGONAL and size > count:
        return eigh_tridiagonal(diagonal, links, select="i", select_range=(size - count, size - 1))
    values, vectors = np.linalg.eigh(np.diag(diagonal) + np.diag(links, -1))
    return values[-count:], vectors[:, -count:]
