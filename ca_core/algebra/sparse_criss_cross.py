"""Criss-cross ascent on a matrix that can only be multiplied."""

import numpy as np

from ca_core.algebra.criss_cross import sign
from ca_core.algebra.sparse_matrix import SparseMatrix
from ca_core.progress import part_of
from ca_core.types import Array, Progress

# Numbers touched in one step of all the starts.
_BUDGET = 2 * 10**7
_FEWEST_STARTS, _MOST_STARTS = 8, 512
_NUMBERS_A_POINT = 8
_ROUNDS, _LEADERS, _POWER_STEPS = 3, 4, 4
# A climb that gains less than this is left there. The best one is finished by the caller.
_STALLED = 1e-5


def step_cost(stored: int, points: int) -> int:
    return stored + _NUMBERS_A_POINT * points


def count_sparse_starts(cost: int) -> int:
    return min(_MOST_STARTS, max(_FEWEST_STARTS, _BUDGET // cost))


def sparse_signs(matrix: SparseMatrix, rng: np.random.Generator, progress: Progress) -> Array:
    """The best column signs found. Each later round climbs from shaken copies of the best."""
    count = count_sparse_starts(step_cost(matrix.sparse.nnz, sum(matrix.shape)))
    starts = rng.normal(size=(matrix.shape[1], count))
    # Half of the starts first lean towards the leading Euclidean axes.
    for _ in range(_POWER_STEPS):
        leaning = matrix.T @ (matrix @ starts[:, ::2])
        starts[:, ::2] = leaning / (np.abs(leaning).max() or 1.0)
    signs = sign(starts)
    for turn in range(_ROUNDS):
        norms = _climb(matrix, signs, part_of(progress, turn / _ROUNDS, (turn + 1) / _ROUNDS))
        _, distinct = np.unique(-norms, return_index=True)
        leaders = signs[:, distinct[: min(_LEADERS, count // 4)]]
        signs = leaders[:, np.arange(count) % leaders.shape[1]]
        shaken = signs[:, leaders.shape[1] :]
        shaken[rng.random(shaken.shape) < rng.uniform(0.05, 0.45, shaken.shape[1])] *= -1
    return leaders[:, 0]


def _climb(matrix: SparseMatrix, signs: Array, progress: Progress) -> Array:
    """Alternate row and column signs until each start stops rising. `signs` ends at the summits."""
    norms, climbing = np.zeros(signs.shape[1]), np.arange(signs.shape[1])
    while len(climbing):
        progress(1 - len(climbing) / len(norms))
        scores = matrix @ signs.take(climbing, axis=1)
        reached = np.abs(scores).sum(axis=0)
        rising = reached > norms[climbing] * (1 + _STALLED)
        norms[climbing] = reached
        climbing = climbing[rising]
        signs[:, climbing] = sign(matrix.T @ sign(scores.compress(rising, axis=1)))
    return norms
