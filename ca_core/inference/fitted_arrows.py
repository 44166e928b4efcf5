"""The direction on a map in which a number rises, and whether chance could give so good a fit."""

from dataclasses import dataclass

import numpy as np

from ca_core.chance.tails import shuffles_for_holm
from ca_core.types import Array, Frozen

# Fewer permutations keep a map of very many points quick.
_PERMUTATIONS, _FEWER_PERMUTATIONS, _MANY_POINTS = 999, 199, 5_000
_CELLS_AT_ONCE = 2**21
_TIE = 1e-10
FEWEST_POINTS = 4


@dataclass(frozen=True, eq=False)
class FittedArrow(Frozen):
    """`direction` has length 1, or 0 where nothing is fitted. `p_value` is NaN without a test."""

    direction: Array
    r2: float
    points: int
    p_value: float
    permutations: int


def fit_arrow(
    xy: Array, values: Array, weights: Array, *, test: bool = True, tried: int = 1, seed: int = 0
) -> FittedArrow | None:
    """A weighted regression of the values on the positions; None if they are too few or all equal.

    Points without a value are passed over. The test shuffles the values among the points, which
    keep their weights, and centres them afresh. Its p is for this arrow alone, but is fine enough
    to be adjusted for as many as are `tried`.
    """
    known = np.isfinite(values) & np.isfinite(xy).all(axis=1) & (weights > 0)
    xy, values, weights = xy[known], values[known], weights[known]
    if len(values) < FEWEST_POINTS or not np.ptp(values):
        return None
    weights = weights / weights.sum()
    values = (values - weights @ values) / np.ptp(values)
    roots = np.sqrt(weights)[:, None]
    basis, sizes, turn = np.linalg.svd(roots * (xy - weights @ xy), full_matrices=False)
    kept = sizes > _TIE * sizes[0]
    projector = roots * basis[:, kept]

    def r2_of(lines: Array) -> Array:
        variances = np.square(lines - (lines @ weights)[:, None]) @ weights
        return np.square(lines @ projector).sum(axis=1) / variances

    r2, slopes = float(r2_of(values[None])[0]), (values @ projector / sizes[kept]) @ turn[kept]
    direction = slopes / (np.linalg.norm(slopes) or 1.0)
    if not test:
        return FittedArrow(direction, r2, len(values), np.nan, 0)
    permutations = _FEWER_PERMUTATIONS if len(values) > _MANY_POINTS else _PERMUTATIONS
    permutations = shuffles_for_holm(tried, permutations)
    rng, step, as_large = np.random.default_rng(seed), max(1, _CELLS_AT_ONCE // len(values)), 0
    for start in range(0, permutations, step):
        shuffled = rng.permuted(np.tile(values, (min(step, permutations - start), 1)), axis=1)
        as_large += int(np.count_nonzero(r2_of(shuffled) >= r2 - _TIE))
    return FittedArrow(
        direction, r2, len(values), (1 + as_large) / (1 + permutations), permutations
    )
