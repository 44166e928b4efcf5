"""Orients the axes of power CA so that they never mirror as β moves.

No rule that looks at one β alone can do that: whatever entry it keeps positive crosses zero
somewhere. So the signs are fixed at β = 1 and carried outwards along a ladder of β values that
depends only on the table. Any β takes its signs from the nearest rung. On a large table the
rungs are only estimated, as that is enough to tell which way an axis points.
"""

from collections.abc import Hashable, Iterator
from copy import copy
from typing import NamedTuple, cast
from weakref import WeakKeyDictionary

import numpy as np

from ca_core.algebra.sparse_matrix import Matrix
from ca_core.algebra.svd import SVD, rough_svd, stacked_svd, svd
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
# A table with fewer cells and a shorter side is decomposed at many β in one call.
_STACKED_CELLS, _STACKED_SIZE = 5_000, 40
_WATCHED_AXES = 3
_SMOOTH_COSINE = 0.95

# With zero cells the map grows like 1/β, so the ladder closes in on 0 and stops short of it.
_RUNGS_NEAR_ZERO = (0.2, 0.14, 0.1, 0.07, 0.05, 0.035, 0.025, 0.015, 0.01)


class Rung(NamedTuple):
    parts: SVD
    is_rough: bool = False


class Rungs(NamedTuple):
    """Decompositions at several β, stacked. Beyond a rung's `counts`, its axes are zero.

    `short` holds the vectors of the table's shorter side, by which axes are compared.
    """

    betas: Array
    counts: Array
    values: Array
    short: Array
    long: Array

    def at(self, places: Array) -> "Rungs":
        return Rungs(*(x[places] for x in self))

    def merged(self, others: "Rungs") -> "Rungs":
        """Both, by rising β."""
        betas = np.sort(np.concatenate([self.betas, others.betas]))
        both = Rungs(*(np.empty((len(betas), *x.shape[1:]), x.dtype) for x in self))
        for part in (self, others):
            places = np.searchsorted(betas, part.betas)
            for whole, own in zip(both, part, strict=True):
                whole[places] = own
        return both

    def flip(self, signs: Array) -> "Rungs":
        """In place."""
        for vectors in (self.short, self.long):
            vectors *= signs[:, None]
        return self


# Both are kept for as long as the table is, so that a drag finds each rung only once: those of a
# large table one by one, and of any other the ladder that was last walked in full.
_KNOWN_RUNGS: WeakKeyDictionary[AnyTable, dict[Geometry, Rung]] = WeakKeyDictionary()
_LAST_LADDERS: WeakKeyDictionary[AnyTable, tuple[Hashable, Rungs]] = WeakKeyDictionary()


class BetaWalk:
    """Of `table`, which is the `source` or was cut from it."""

    def __init__(self, table: AnyTable, source: AnyTable, *, centred: bool = False) -> None:
        self._table, whole = table, whole_of(table)
        self._source = source if isinstance(source, AnyTable) else table
        self._variant = (centred, table.labels, whole.labels)
        self._centred = centred
        self._axes, self._rough = min(TRACKED_AXES, *table.shape), False
        self._step, self._halvings = next(
            (step, halvings) for cells, step, halvings in _LADDERS if table.size <= cells
        )
        is_dense, shorter = not isinstance(table, SparseTable), min(table.shape)
        self._is_wide = table.shape[0] < table.shape[1]
        self._is_large = is_dense and not self._halvings and shorter >= _ESTIMATED_FROM_SIZE
        self._is_small = is_dense and whole.size < _STACKED_CELLS and shorter < _STACKED_SIZE

    def geometry(self, beta: float) -> Geometry:
        """At β = 1 there are no means to take out."""
        return Geometry(float(beta), centred=self._centred and beta != 1)

    def weighted(self, geometry: Geometry) -> Matrix:
        return power_matrix(self._table, geometry)

    def batches(self, betas: Array) -> Iterator[tuple[Array | int, Geometry]]:
        """Places in `betas`, with their geometry. A large table's come one at a time.

        A small table's geometry holds an array of β, so that its cells come as a stack.
        """
        alone = (betas == 1) & self._centred if self._is_small else np.full(len(betas), True)
        for place in np.flatnonzero(alone).tolist():
            yield place, self.geometry(betas[place])
        if not alone.all():
            yield ~alone, Geometry(cast(float, betas[~alone]), centred=self._centred)

    def tracking(self, axes: int) -> "BetaWalk":
        """A walk that finds no more axes than these, where each one more costs much."""
        walk = copy(self)
        if not (self._halvings or self._is_large):
            walk._axes = min(max(axes, 1), self._axes)
        return walk

    def orient(self, parts: SVD, beta: float) -> SVD:
        """Give a decomposition at this β the signs that the ladder has there."""
        if beta == 1:
            if self._is_large and len(parts.values) == TRACKED_AXES:
                _KNOWN_RUNGS.setdefault(self._table, {})[self.geometry(1)] = Rung(parts)
            return parts
        variant, ladder = _LAST_LADDERS.get(self._source, (None, None))
        if ladder is None or variant != self._variant:
            # A large table's ladder does not depend on its axes, so rough ones can give the signs.
            walk = self.tracking(len(parts.values))
            walk._rough = not self._halvings
            ladder = walk._ladder(np.sort(self._betas_towards(beta)), with_long=False)
        guide = ladder.short[_guide_of(beta, ladder)][:, : len(parts.values)]
        short, shared = parts.left if self._is_wide else parts.right, guide.shape[1]
        signs = np.ones(len(parts.values))
        signs[:shared] = _signs(_cosines(short[:, :shared], guide))
        return SVD(parts.left * signs, parts.values, parts.right * signs)

    def rungs(self, *, finer: bool = False) -> Rungs:
        """The whole ladder in rising order; `finer` adds a rung between every two."""
        betas = np.unique(self._betas_towards(0) + self._betas_towards(MAX_BETA))
        guides = ladder = self._ladder(betas, with_long=not self._is_large)
        if self._halvings:
            kept = guides._replace(short=guides.short.copy(), long=guides.long[:, :0].copy())
            _LAST_LADDERS[self._source] = self._variant, kept
        if self._is_large:
            ladder = self._exact(guides.betas, guides.short)
        if finer:
            middles = (guides.betas[:-1] + guides.betas[1:]) / 2
            outer = np.arange(len(middles)) + (middles > 1)
            ladder = ladder.merged(self._exact(middles, guides.short[outer]))
        return ladder

    def by_side(self, rungs: Rungs) -> tuple[Array, Array]:
        """The vectors of the rows and of the columns."""
        return (rungs.short, rungs.long) if self._is_wide else (rungs.long, rungs.short)

    def _betas_towards(self, goal: float) -> list[float]:
        """From 1 to the first rung that reaches the goal, before any step is halved."""
        step = self._step if goal > 1 else -self._step
        steps = round((MAX_BETA - 1 if goal > 1 else 1) / self._step)
        betas = [round(1 + k * step, 9) for k in range(steps + 1)]
        if goal < 1 and whole_of(self._table).has_zeros:
            near_zero = _RUNGS_NEAR_ZERO if self._halvings else _RUNGS_NEAR_ZERO[2::6]
            betas = sorted({*betas[:-1], *near_zero}, reverse=True)
        return betas[: 1 + sum(abs(x - 1) < abs(goal - 1) for x in betas)]

    def _ladder(self, betas: Array, *, with_long: bool) -> Rungs:
        """Rungs at these rising β, and more where axes turn fast, with the signs of β = 1."""
        rungs = self._decomposed(betas, with_long=with_long)
        cosines = _cosines(rungs.short[:-1], rungs.short[1:])
        for _ in range(self._halvings):
            turning = np.abs(cosines[:, :_WATCHED_AXES]) < _SMOOTH_COSINE
            shared = np.minimum(rungs.counts[:-1], rungs.counts[1:])[:, None]
            steep = (turning & (np.arange(turning.shape[1]) < shared)).any(axis=1)
            if not steep.any():
                break
            middles = (rungs.betas[:-1] + rungs.betas[1:])[steep] / 2
            rungs = rungs.merged(self._decomposed(middles, with_long=with_long))
            cosines = _cosines(rungs.short[:-1], rungs.short[1:])
        start = int(np.searchsorted(rungs.betas, 1))
        below, above = _carried(cosines[:start][::-1])[::-1], _carried(cosines[start:])
        return rungs.flip(np.concatenate([below, np.ones((1, self._axes)), above]))

    def _exact(self, betas: Array, guides: Array) -> Rungs:
        rungs = self._decomposed(betas, with_long=True, exact=True)
        return rungs.flip(_signs(_cosines(rungs.short, guides)))

    def _decomposed(self, betas: Array, *, with_long: bool, exact: bool = False) -> Rungs:
        """With the SVD's own signs. `long` is left empty, unless it is asked for."""
        count, (shorter, longer) = len(betas), sorted(self._table.shape)
        counts, values = np.zeros(count, int), np.zeros((count, self._axes))
        short, long = (np.zeros((count, x, self._axes)) for x in (shorter, longer * with_long))
        for places, geometry in self.batches(betas):
            if isinstance(places, int):
                parts = self._rung(geometry, exact=exact).parts
                counts[places] = found = len(parts.values)
            else:
                parts = stacked_svd(cast(Array, self.weighted(geometry)), self._axes, scale=1.0)
                counts[places], found = (parts.values > 0).sum(axis=1), self._axes
            values[places, :found] = parts.values
            short[places, :, :found] = parts.left if self._is_wide else parts.right
            if with_long:
                long[places, :, :found] = parts.right if self._is_wide else parts.left
        return Rungs(betas, counts, values, short, long)

    def _rung(self, geometry: Geometry, *, exact: bool) -> Rung:
        is_start = geometry.beta == 1  # the signs start from that rung, so it is never estimated
        known = _KNOWN_RUNGS.setdefault(self._table, {}) if self._is_large else {}
        if geometry in known and not (exact and known[geometry].is_rough):
            return known[geometry]
        if exact or not self._is_large:
            rough = self._rough and not is_start
            return Rung(svd(self.weighted(geometry), self._axes, scale=1.0, rough=rough))
        if is_start or min(x.min() for x in masses(whole_of(self._table))) < _SINGLE_MASS:
            known[geometry] = Rung(svd(self.weighted(geometry), TRACKED_AXES, scale=1.0))
        else:
            matrix = weighted_matrix(require_dense(self._table), geometry, np.float32)
            known[geometry] = Rung(rough_svd(matrix, TRACKED_AXES), is_rough=True)
        return known[geometry]


def _guide_of(beta: float, ladder: Rungs) -> int:
    """The place of the nearest rung. β = 1 lacks the last axis, so it cannot guide that one."""
    betas, counts = ladder.betas.tolist(), ladder.counts.tolist()
    guide = betas.index(1)
    for k in range(guide + 1, len(betas)) if beta > 1 else range(guide - 1, -1, -1):
        if counts[k] > counts[guide] or abs(betas[k] - beta) <= abs(betas[guide] - beta):
            guide = k
        if abs(betas[k] - 1) >= abs(beta - 1):
            break
    return guide


def _cosines(vectors: Array, others: Array) -> Array:
    return np.einsum("...ik,...ik->...k", vectors, others)


def _signs(cosines: Array) -> Array:
    return np.where(cosines < 0, -1.0, 1.0)


def _carried(cosines: Array) -> Array:
    """The signs that keep each rung's axes with the last one's. A new axis keeps its own."""
    flips: Array = np.cumsum(cosines < 0, axis=0)
    flips -= np.maximum.accumulate(flips * (cosines == 0), axis=0)
    return 1.0 - 2 * (flips % 2)
