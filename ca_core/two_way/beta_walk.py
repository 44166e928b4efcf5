"""Orients the axes of power CA so that they never mirror as β moves.

No rule that looks at one β alone can do that: whatever entry it keeps positive crosses zero
somewhere. So the signs are fixed at β = 1 and carried outwards along a ladder of β values that
depends only on the table. Any β takes its signs from the nearest rung. On a large table the
rungs are only estimated, as that is enough to tell which way an axis points.
"""

from collections.abc import Iterator
from copy import copy
from itertools import pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ca_core.algebra.sparse_matrix import Matrix
from ca_core.algebra.svd import SVD, rough_svd, svd
from ca_core.data.sparse import AnyTable, SparseTable, require_dense
from ca_core.data.subset import whole_of
from ca_core.two_way.geometry import Geometry
from ca_core.two_way.ordination import power_matrix, weighted_matrix
from ca_core.two_way.quotients import MAX_BETA, masses
from ca_core.types import Array

# Later axes keep the SVD's own sign rule.
TRACKED_AXES = 10

# Cells in the table, the ladder's step, and how often a step is halved where axes turn fast.
_LADDERS = ((2_500, 0.1, 5), (50_000, 0.2, 3), (500_000, 0.25, 1), (np.inf, 0.5, 0))
_ESTIMATED_FROM_SIZE = 300  # of the shorter side, on the coarsest ladder
_SINGLE_MASS = 1e-9  # with a smaller one, a cubed quotient can overflow single precision
_WATCHED_AXES = 3
_SMOOTH_COSINE = 0.95

# With zero cells the map grows like 1/β, so the ladder closes in on 0 and stops short of it.
_RUNGS_NEAR_ZERO = (0.2, 0.14, 0.1, 0.07, 0.05, 0.035, 0.025, 0.015, 0.01)


class Rung(NamedTuple):
    beta: float
    parts: SVD
    is_rough: bool = False


# The rungs of large tables, kept for as long as the table is, so that a drag finds each only once.
_KNOWN_RUNGS: WeakKeyDictionary[AnyTable, dict[Geometry, Rung]] = WeakKeyDictionary()


class BetaWalk:
    def __init__(self, table: AnyTable, *, has_zeros: bool, centred: bool = False) -> None:
        self._table = table
        self._centred = centred
        self._has_zeros = has_zeros
        self._axes, self._rough = TRACKED_AXES, False
        self._step, self._halvings = next(
            (step, halvings) for cells, step, halvings in _LADDERS if table.size <= cells
        )
        is_dense = not isinstance(table, SparseTable)
        self._is_large = (
            is_dense and not self._halvings and min(table.shape) >= _ESTIMATED_FROM_SIZE
        )

    def geometry(self, beta: float) -> Geometry:
        """At β = 1 there are no means to take out."""
        return Geometry(float(beta), centred=self._centred and beta != 1)

    def weighted(self, beta: float) -> Matrix:
        return power_matrix(self._table, self.geometry(beta))

    def tracking(self, axes: int) -> "BetaWalk":
        """A walk that finds no more axes than these, where each one more costs much."""
        walk = copy(self)
        if not (self._halvings or self._is_large):
            walk._axes = min(max(axes, 1), TRACKED_AXES)
        return walk

    def orient(self, parts: SVD, beta: float) -> SVD:
        """Give a decomposition at this β the signs that the ladder has there."""
        if beta == 1:
            if self._is_large and len(parts.values) == TRACKED_AXES:
                _KNOWN_RUNGS.setdefault(self._table, {})[self.geometry(1)] = Rung(1.0, parts)
            return parts
        # A large table's ladder does not depend on its axes, so rough ones can give the signs.
        walk = self.tracking(len(parts.values))
        walk._rough = not self._halvings
        guide = walk._rung(1.0)
        for rung in walk._climb(guide, upwards=beta > 1):
            # β = 1 lacks the last axis, so it cannot guide that one.
            fuller = len(rung.parts.values) > len(guide.parts.values)
            if fuller or abs(rung.beta - beta) <= abs(guide.beta - beta):
                guide = rung
            if abs(rung.beta - 1) >= abs(beta - 1):
                break
        return _aligned(parts, guide.parts)[0]

    def rungs(self, *, finer: bool = False) -> list[Rung]:
        """The whole ladder in rising order; `finer` adds a rung between every two."""
        start = self._rung(1.0)
        ladder = [*self._climb(start, upwards=False)][::-1]
        ladder += [start, *self._climb(start, upwards=True)]
        guides, ladder = ladder, [self._exact(x.beta, x) if x.is_rough else x for x in ladder]
        if finer:
            for low, high in pairwise(guides):
                outer = high if high.beta > 1 else low
                ladder.append(self._exact((low.beta + high.beta) / 2, outer))
        return sorted(ladder, key=lambda rung: rung.beta)

    def _rung(self, beta: float) -> Rung:
        if not self._is_large:
            rough = self._rough and beta != 1  # the signs start from that rung
            return Rung(beta, svd(self.weighted(beta), self._axes, scale=1.0, rough=rough))
        known, geometry = _KNOWN_RUNGS.setdefault(self._table, {}), self.geometry(beta)
        if geometry not in known:
            # The signs start from β = 1, so that rung must be the exact one.
            if beta == 1 or min(x.min() for x in masses(whole_of(self._table))) < _SINGLE_MASS:
                known[geometry] = Rung(beta, svd(self.weighted(beta), TRACKED_AXES, scale=1.0))
            else:
                matrix = weighted_matrix(require_dense(self._table), geometry, np.float32)
                known[geometry] = Rung(beta, rough_svd(matrix, TRACKED_AXES), is_rough=True)
        return known[geometry]

    def _exact(self, beta: float, guide: Rung) -> Rung:
        parts = svd(self.weighted(beta), self._axes, scale=1.0)
        return Rung(beta, _aligned(parts, guide.parts)[0])

    def _climb(self, start: Rung, *, upwards: bool) -> Iterator[Rung]:
        steps = round((MAX_BETA - 1 if upwards else 1) / self._step)
        betas = [round(1 + (k if upwards else -k) * self._step, 9) for k in range(1, steps + 1)]
        if self._has_zeros and not upwards:
            near_zero = _RUNGS_NEAR_ZERO if self._halvings else _RUNGS_NEAR_ZERO[2::6]
            betas = sorted({*betas[:-1], *near_zero}, reverse=True)
        last = start
        for beta in betas:
            reached = self._reach(last, self._rung(beta), self._halvings)
            yield from reached
            last = reached[-1]

    def _reach(self, last: Rung, goal: Rung, halvings: int) -> list[Rung]:
        parts, cosines = _aligned(goal.parts, last.parts)
        if halvings == 0 or (cosines[:_WATCHED_AXES] >= _SMOOTH_COSINE).all():
            return [goal._replace(parts=parts)]
        first = self._reach(last, self._rung((last.beta + goal.beta) / 2), halvings - 1)
        return first + self._reach(first[-1], goal, halvings - 1)


def _aligned(parts: SVD, guide: SVD) -> tuple[SVD, Array]:
    """Flip the axes that point away from the guide's; also say how closely they then agree."""
    shared = min(len(parts.values), len(guide.values))
    ours, theirs = parts.right, guide.right
    if len(parts.left) < len(parts.right):
        ours, theirs = parts.left, guide.left
    cosines = np.einsum("ik,ik->k", ours[:, :shared], theirs[:, :shared])
    signs = np.ones(len(parts.values))
    signs[:shared] = np.where(cosines < 0, -1.0, 1.0)
    return SVD(parts.left * signs, parts.values, parts.right * signs), np.abs(cosines)
