"""A null for tables of 0 and 1 that keeps both margins and stays 0 or 1."""

import numpy as np

from ca_core.algebra.svd import smaller_gram
from ca_core.chance.tails import Tail, affordable_samples, by_simulation, stack_sizes
from ca_core.types import Array, Progress

_ROUNDS = 6
_MOST_SAMPLES = 199


class PresenceTables:
    """Random tables by curveball trades, in which two rows shuffle what they do not share.

    Every sample is traded from one common start, itself traded from the table. Under the null the
    table is then one more such sample, so its rank is exact however slowly the trades mix (Besag
    and Clifford, 1989).
    """

    def __init__(self, present: Array, rng: np.random.Generator) -> None:
        self._rng = rng
        self._start = _traded(present[None] > 0, rng)

    def draw(self, size: int) -> Array:
        return _traded(self._start.repeat(size, axis=0), self._rng)


def co_occurrence(present: Array, seed: int, progress: Progress) -> Tail:
    """Test whether columns occur together, or apart, more than the margins explain.

    With R the observed minus the expected, the statistic is the sum of squares of RᵀR. The inertia
    would not do, as the margins all but fix it, and CA's weights let rare categories drown it.
    """
    tables = PresenceTables(present, np.random.default_rng(seed))
    samples = min(affordable_samples(present.size), _MOST_SAMPLES)
    expected = np.outer(present.sum(axis=1), present.sum(axis=0)) / present.sum()
    drawn = [
        _squared_products(tables.draw(size) - expected)
        for size in stack_sizes(present.size, samples, progress)
    ]
    return by_simulation(float(_squared_products(present - expected)), np.concatenate(drawn))


def _squared_products(residuals: Array) -> Array:
    return np.sum(smaller_gram(residuals) ** 2, axis=(-2, -1))


def _traded(tables: Array, rng: np.random.Generator) -> Array:
    """Trade a stack in place. Each round pairs off all the rows of every table at random."""
    count, height, width = tables.shape
    lines = tables.reshape(-1, width)
    rows, columns = np.nonzero(lines)
    starts, paired = height * np.arange(count)[:, None], height - height % 2
    for _ in range(_ROUNDS):
        order = rng.random((count, height)).argsort(axis=1) + starts
        first, second = order[:, 0:paired:2], order[:, 1:paired:2]
        partner = np.arange(len(lines))
        partner[first], partner[second] = second, first
        free = np.flatnonzero(~lines[partner[rows], columns])
        pairs = np.minimum(rows[free], partner[rows[free]])
        givers = free[np.argsort(pairs, kind="stable")]
        takers = free[np.argsort(pairs + rng.random(len(free)))]
        lines[rows[free], columns[free]] = False
        columns[takers] = columns[givers]
        lines[rows[free], columns[free]] = True
    return lines.reshape(tables.shape)
