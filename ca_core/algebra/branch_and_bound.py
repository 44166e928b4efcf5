"""The signs u that maximise ‖X u‖₁, by branch and bound within a budget of work.

A node sets the signs of some columns. The node with the highest bound is split next, so that
whenever the budget ends, that bound holds for every sign vector that has not been seen.
"""

import heapq
from itertools import count
from typing import NamedTuple

import numpy as np

from ca_core.algebra.criss_cross import sign
from ca_core.algebra.exact_signs import TIE
from ca_core.algebra.sign_bounds import FIRST_STEPS, bounds, random_vectors, relax
from ca_core.types import Array, Progress

_STEPS = 12
_ROWS_AT_ONCE, _MOST_SPLIT_AT_ONCE = 2**14, 64
# Work is counted in rows. A node's eigenvalues and bookkeeping cost as much as this many.
_OVERHEAD = 400
WORK_A_SECOND = 3_000_000


class Searched(NamedTuple):
    """`bound` is None if the signs are proven to be the best. `work` is what was spent."""

    signs: Array
    bound: float | None
    work: int


class _Node(NamedTuple):
    """Sorts by its highest bound, and then by age. `column` is the one to set next."""

    negated_bound: float
    age: int
    fixed: Array
    vectors: Array
    column: int


def branch_and_bound(matrix: Array, start: Array, budget: float, progress: Progress) -> Searched:
    """`start` are good signs to beat. Tied optima are settled as in `exact_signs`."""
    total = float(np.abs(matrix).sum())
    matrix = np.asfortranarray(matrix / total)
    rounded, (rows, columns) = matrix.astype(np.float32), matrix.shape
    best, winner = _strongest(matrix, start[None])
    # Mirrored signs are as good, so one sign is free to choose.
    anchor = int(np.abs(matrix).sum(axis=0).argmax())
    fixed = (np.arange(columns) == anchor).astype(np.int8)[None]
    vectors, inherited, steps = random_vectors(columns), np.ones(1), FIRST_STEPS
    waiting: list[_Node] = []
    ages, work = count(), 0
    at_once = int(np.clip(_ROWS_AT_ONCE // rows, 1, _MOST_SPLIT_AT_ONCE))
    while True:
        progress(min(1.0, work / budget))
        relaxed = relax(rounded, vectors, fixed, steps)
        limits = np.minimum(inherited, bounds(matrix, relaxed, fixed))
        work += len(fixed) * (rows + _OVERHEAD)
        leanings = np.einsum("kpj,kp->pj", relaxed.vectors, relaxed.vectors[:, :, anchor])
        guesses = np.where(fixed == 0, sign(leanings), fixed)
        best, winner = _strongest(matrix, np.vstack([winner, guesses]))
        heaviest = np.where(fixed == 0, relaxed.column_weights, -1).argmax(axis=1)
        for k in np.flatnonzero((limits >= best - TIE) & ~fixed.all(axis=1)):
            own = fixed[k].copy(), relaxed.vectors[:, k].copy()
            heapq.heappush(waiting, _Node(-limits[k], next(ages), *own, heaviest[k]))
        if not waiting or -waiting[0].negated_bound < best - TIE:
            return Searched(winner, None, work)
        if work >= budget:
            # What is left may only hold ties, as where the signs explain every cell.
            highest = -waiting[0].negated_bound
            return Searched(winner, total * highest if highest > best + TIE else None, work)
        nodes = [heapq.heappop(waiting) for _ in range(min(at_once, len(waiting)))]
        (fixed, vectors, inherited), steps = _children(nodes, anchor), _STEPS


def _children(nodes: list[_Node], anchor: int) -> tuple[Array, Array, Array]:
    """Two for each node: their signs, their vectors to start from, and their parent's bound."""
    limits, _, signs, vectors, columns = (np.repeat(x, 2, axis=0) for x in zip(*nodes, strict=True))
    each, sides = np.arange(len(signs)), np.tile([1, -1], len(nodes))
    signs[each, columns] = sides
    vectors[each, :, columns] = vectors[:, :, anchor] * sides[:, None]
    return signs, np.ascontiguousarray(vectors.transpose(1, 0, 2)), -limits


def _strongest(matrix: Array, candidates: Array) -> tuple[float, Array]:
    """The best of these lines of signs. Read from last to first, + wins a tie."""
    norms = np.abs(candidates @ matrix.T).sum(axis=1)
    tied = candidates[norms >= norms.max() - TIE]
    tied = tied * tied[:, -1:]
    return float(norms.max()), tied[np.lexsort(-tied.T)[0]].astype(float)
