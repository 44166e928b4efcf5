"""The leading singular triples of a matrix that can only be multiplied, each one verified.

They come from the Gram matrix of the shorter side, in rounds. Each round works on what the axes
found so far leave. That recovers the two things that one run of Lanczos's method loses: the copies
of a repeated eigenvalue, and the digits of an axis that is far weaker than the first.
"""

from collections.abc import Callable

import numpy as np

from ca_core.algebra.sparse_matrix import SparseMatrix
from ca_core.errors import InputError
from ca_core.types import Array

_USUAL_AXES, _MOST_AXES = 10, 100
# Axes times points.
_NUMBERS_FOR_ALL_AXES, _MOST_NUMBERS = 1_000_000, 20_000_000

# Up to this size the Gram matrix is written out, which settles repeated eigenvalues at once.
_WRITTEN_OUT_SIZE = 100
_COLUMNS_AT_ONCE = 16
# An eigenvalue below this fraction of its round's first is left to the next round.
_GRAM_FLOOR = 1e-4
_TIE = 1e-10
_TOLERANCE, _ROUGH_TOLERANCE = 1e-12, 1e-3
_MOST_RESTARTS = 300
_RESIDUAL = 1e-9
# The chance of overlooking one more copy of an eigenvalue, and the steps allowed to get there.
_OVERLOOKED, _CHECK_STEPS = 1e-4, 200

_WAY_OUT = "Ask for fewer axes, or filter out the rarest rows and columns."


def leading_triples(
    matrix: SparseMatrix, axes: int | None, noise: float, *, rough: bool = False
) -> tuple[Array, Array, Array]:
    """Left vectors, values and right vectors, largest first. Values under `noise` may be missing.

    Raises InputError unless every axis satisfies ‖Cv − σu‖ and ‖Cᵀu − σv‖ ≤ 1e-9 σ₁. `rough` axes
    are found much sooner and are not verified: they serve only to choose the signs of others.
    """
    axes = _affordable_axes(matrix.shape, axes)
    wide = matrix.shape[0] < matrix.shape[1]
    tall = matrix.T if wide else matrix
    known = np.empty((tall.shape[1], 0))
    if matrix.unit_axes:
        known = matrix.unit_axes(axes)[0 if wide else 1]
    rest = _eigenvectors(tall, axes - known.shape[1], known, noise, rough)
    # A small SVD inside the subspace restores the digits that squaring lost. The known axes stay
    # out of it, as it would turn them within their tie.
    long, values, turn = np.linalg.svd(tall @ rest, full_matrices=False)
    short = rest @ turn.T
    if known.size:
        long, short = np.hstack([tall @ known, long]), np.hstack([known, short])
        values = np.concatenate([np.ones(known.shape[1]), values])
    if not rough:
        _verify(tall, long, values, short, noise)
    return (short, values, long) if wide else (long, values, short)


def _affordable_axes(shape: tuple[int, int], asked: int | None) -> int:
    """All the axes of a large table would take as much room as its cells."""
    shorter, points = min(shape), sum(shape)
    if shorter * points <= _NUMBERS_FOR_ALL_AXES:
        return min(asked or shorter, shorter)
    axes, most = min(asked or _USUAL_AXES, shorter), min(_MOST_AXES, _MOST_NUMBERS // points)
    if axes > most:
        raise InputError(f"A sparse table of this size can have up to {most} axes, not {axes:,}.")
    return axes


def _verify(tall: SparseMatrix, long: Array, values: Array, short: Array, noise: float) -> None:
    """The other residual is zero by construction."""
    residuals = np.linalg.norm(tall.T @ long - short * values, axis=0)
    allowed = max(_RESIDUAL * values.max(initial=0), noise)
    if len(failed := np.flatnonzero(~(residuals <= allowed) & ~(values <= noise))):
        raise InputError(f"Axis {failed[0] + 1} of this table could not be verified. {_WAY_OUT}")


def _eigenvectors(
    tall: SparseMatrix, wanted: int, known: Array, noise: float, rough: bool
) -> Array:
    """The Gram matrix's leading eigenvectors, apart from the `known` ones."""
    rng, size = np.random.default_rng(0), tall.shape[1]
    is_small = size <= _WRITTEN_OUT_SIZE or wanted > size // 4
    values, vectors = np.empty(0), np.empty((size, 0))
    while wanted:
        taken = np.hstack([known, vectors])
        gram, start = _gram(tall, taken), _apart(rng.normal(size=size), taken)
        if len(values) == wanted:
            if is_small or rough or has_no_copy(gram, start, values):
                break
        elif taken.size and np.linalg.norm(tall @ start) <= noise:
            break
        count = wanted - len(values) or wanted
        new, found = (
            _written_out(gram, size, count)
            if is_small
            else _lanczos(gram, start, count, _ROUGH_TOLERANCE if rough else _TOLERANCE)
        )
        floor = values[-1] * (1 + _TIE) if len(values) == wanted else noise**2
        good = new > max(floor, _GRAM_FLOOR * new.max(initial=0))
        if not good.any():
            break
        values = np.concatenate([values, new[good]])
        order = np.argsort(-values, kind="stable")[:wanted]
        values = values[order]
        vectors = np.hstack([vectors, _apart(found[:, good], taken)])[:, order]
        noise = max(noise, noise * np.sqrt(values[0]))
    return vectors


def _apart(vectors: Array, taken: Array) -> Array:
    return vectors - taken @ (taken.T @ vectors) if taken.size else vectors


def _gram(tall: SparseMatrix, taken: Array) -> Callable[[Array], Array]:
    return lambda vectors: _apart(tall.T @ (tall @ _apart(vectors, taken)), taken)


def _written_out(gram: Callable[[Array], Array], size: int, count: int) -> tuple[Array, Array]:
    blocks = np.array_split(np.eye(size), -(-size // _COLUMNS_AT_ONCE), axis=1)
    values, vectors = np.linalg.eigh(np.hstack([gram(block) for block in blocks]))
    return values[-count:], vectors[:, -count:]


def _lanczos(
    gram: Callable[[Array], Array], start: Array, count: int, tolerance: float
) -> tuple[Array, Array]:
    from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh  # slow to import

    size = len(start)
    operator = LinearOperator((size, size), gram, dtype=float)
    # A short basis is quickest where the axes stand clear, and a long one where they crowd.
    for length, restarts in ((max(2 * count + 2, 16), 8), (2 * count + 40, _MOST_RESTARTS)):
        try:
            return eigsh(
                operator,
                count,
                which="LA",
                v0=start,
                ncv=min(length, size),
                tol=tolerance,
                maxiter=restarts,
            )
        except ArpackError:
            if not gram(start).any():
                return np.empty(0), np.empty((size, 0))
    raise InputError(
        f"The leading axes of this table are too nearly equal to be told apart. {_WAY_OUT}"
    )


def has_no_copy(
    gram: Callable[[Array], Array], start: Array, values: Array, chance: float = _OVERLOOKED
) -> bool:
    """Whether none of these values is still an eigenvalue, judged from a random start.

    Lanczos's vectors are p(G) times the start, and have length 1. So the start's part along an
    eigenvector of value λ is at most 1/|p(λ)|, and a random start seldom has so small a part:
    a copy is overlooked with at most this `chance`. Copies of the last value displace nothing.
    """
    # Lowered a little, as p grows without bound just above a copy that rounding has moved.
    values = values[values > values[-1] * (1 + _TIE)] * (1 - 10 * _TIE)
    needed = np.sqrt(len(start)) / chance
    vector, last, link = start / np.linalg.norm(start), np.zeros(len(start)), 0.0
    growth, last_growth = np.ones(len(values)), np.zeros(len(values))
    for _ in range(_CHECK_STEPS):
        if not len(values):
            return True
        following = gram(vector) - link * last
        diagonal = following @ vector
        following -= diagonal * vector
        grown = (values - diagonal) * growth - link * last_growth
        link = float(np.linalg.norm(following))
        if (grown <= 0).any():  # the polynomial has a root above that value
            return False
        left = grown < needed * link
        if not left.any():
            return True
        values, growth, last_growth = values[left], grown[left] / link, growth[left]
        vector, last = following / link, vector
    return False
