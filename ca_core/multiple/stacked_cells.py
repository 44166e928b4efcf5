"""The noise of a large survey's cross-tables, with many draws of a few tables taken at once.

A tile of tables stays in the processor's cache, and its counts are looked up, not generated.
"""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.special import gammaln

from ca_core.chance.tails import reciprocal
from ca_core.multiple.pairs import AnsweredPairs
from ca_core.types import Array

_CELLS_A_TILE = 2**18
_CELLS_OF_MATRICES = 2**25
# Under the first mean the far tail matters, and past the second a count is as good as normal.
_LEAST_TABLED, _MOST_TABLED, _TABLED_MEANS = 0.25, 400.0, 86
_QUANTILES = 2**12


@cache
def _poisson_quantiles() -> Array:
    """For means in even ratios, evenly spaced quantiles with a mean of 0 and a variance of 1."""
    means = np.geomspace(_LEAST_TABLED, _MOST_TABLED, _TABLED_MEANS)[:, None]
    counts = np.arange(2 * _MOST_TABLED)
    below = np.exp(counts * np.log(means) - means - gammaln(counts + 1)).cumsum(axis=1)
    levels = (np.arange(_QUANTILES) + 0.5) / _QUANTILES
    table = np.array([np.searchsorted(line, levels) for line in below], float)
    table -= table.mean(axis=1, keepdims=True)
    return (table / table.std(axis=1, keepdims=True)).astype(np.float32).ravel()


def poisson_errors(means: Array, draws: int, rng: np.random.Generator) -> Array:
    """Counts less their means, with the draws on a new last axis.

    Each has its own variance, and the shape of the nearest mean in a table.
    """
    octaves = np.log2(np.clip(means, _LEAST_TABLED, _MOST_TABLED) / _LEAST_TABLED)
    lines = np.rint(octaves / np.log2(_MOST_TABLED / _LEAST_TABLED) * (_TABLED_MEANS - 1))
    size = means.size * draws
    bits = rng.bit_generator.random_raw(size // 4 + 1).view(np.uint16)[:size] & (_QUANTILES - 1)
    places = bits.reshape(*means.shape, draws) + (lines.astype(np.intp) * _QUANTILES)[..., None]
    errors = _poisson_quantiles().take(places)
    errors *= np.sqrt(means, dtype=np.float32)[..., None]
    is_small = (means > 0) & (means < _LEAST_TABLED)
    small = means[is_small][:, None]
    errors[is_small] = rng.poisson(small, (len(small), draws)) - small
    return errors


class StackedCells:
    """`steps` has what one case adds to each cell, and 0 where a cell cannot vary."""

    def __init__(self, pairs: AnsweredPairs, steps: Array, rng: np.random.Generator) -> None:
        self._pairs, self._steps, self._rng = pairs, steps, rng
        self._starts = np.searchsorted(pairs.owners, np.arange(pairs.owners[-1] + 2))

    def sums_of_squares(self, weights: Array, draws: int) -> Iterator[tuple[float, Array]]:
        """Parts of each draw's weighted sum over both triangles, with the share that is done."""
        for rows, columns, errors in self._tiles(self._pairs.expected, draws):
            own = weights[rows, columns].astype(np.float32).ravel()
            squares = np.square(errors, out=errors).reshape(-1, draws)
            yield 1 - (1 - columns.start / len(weights)) ** 2, 2 * (own @ squares)

    def lower_triangles(self, shares: Array, scale: Array, draws: int) -> Iterator[Array]:
        """Each draw about these shares, times `scale`."""
        at_once = max(1, _CELLS_OF_MATRICES // shares.size)
        for done in range(0, draws, at_once):
            matrices = np.zeros((min(at_once, draws - done), *shares.shape), np.float32)
            for rows, columns, errors in self._tiles(shares, len(matrices)):
                own = scale[rows, columns].astype(np.float32)
                np.multiply(errors.transpose(2, 0, 1), own, out=matrices[:, rows, columns])
            yield from matrices

    def _tiles(self, shares: Array, draws: int) -> Iterator[tuple[slice, slice, Array]]:
        """One question's tables with some later ones, as (their answers, its answers, draws)."""
        for question, (start, stop) in enumerate(pairwise(self._starts[:-1].tolist())):
            later = self._starts[question + 1 :]
            tiles = (later[:-1] - stop) * (stop - start) * draws // _CELLS_A_TILE
            firsts = [0, *np.flatnonzero(np.diff(tiles)) + 1, len(tiles)]
            for first, last in pairwise(firsts):
                bounds, columns = later[first : last + 1], slice(start, stop)
                rows = slice(bounds[0], bounds[-1])
                steps = self._steps[rows, columns]
                errors = poisson_errors(shares[rows, columns] * reciprocal(steps), draws, self._rng)
                errors *= steps.astype(np.float32)[..., None]
                self._remove_margins(errors, bounds, columns)
                yield rows, columns, errors

    def _remove_margins(self, errors: Array, bounds: Array, columns: slice) -> None:
        """As `AnsweredPairs.without_margins` does."""
        rates, rows, count = self._pairs.rates, slice(bounds[0], bounds[-1]), len(errors)
        of_rows = rates[rows, columns].astype(np.float32)[..., None]
        of_columns = rates[columns, rows].T.astype(np.float32)[..., None]
        errors -= errors.sum(axis=1, keepdims=True) * of_columns
        by_question = csr_array((np.ones(count, np.float32), np.arange(count), bounds - bounds[0]))
        totals = (by_question @ errors.reshape(count, -1)).repeat(np.diff(bounds), axis=0)
        errors -= totals.reshape(errors.shape) * of_rows
