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
    xy: Array,
    values: Array,
    weights: Array,
    *,
    test: bool = True,
    tried: int = 1,
    studentised: bool = False,
    seed: int = 0,
) -> FittedArrow | None:
    """A weighted regression of the values on the positions; None if they are too few or all equal.

    Points without a value are passed over. The test shuffles the values among the points, which
    keep their weights, and centres them afresh. Its p is for this arrow alone, but is fine enough
    to be adjusted for as many as are `tried`. Sampling weights can follow the values, which
    shuffles do not reproduce: with those, compare the `studentised` slopes in place of r².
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

    def studentised_of(lines: Array) -> Array:
        """(Σu)ᵀ(Σuuᵀ)⁻¹(Σu), where u is a point's weight times its centred value and position."""
        centred, axes = lines - (lines @ weights)[:, None], projector.shape[1]
        products = (projector[:, :, None] * projector[:, None]).reshape(len(weights), -1)
        variances = (np.square(centred) @ products).reshape(len(lines), axes, axes)
        sums = centred @ projector
        return np.einsum("pi,pij,pj->p", sums, np.linalg.pinv(variances, hermitian=True), sums)

    r2, slopes = float(r2_of(values[None])[0]), (values @ projector / sizes[kept]) @ turn[kept]
    direction = slopes / (np.linalg.norm(slopes) or 1.0)
    if not test:
        return FittedArrow(direction, r2, len(values), np.nan, 0)
    permutations = _FEWER_PERMUTATIONS if len(values) > _MANY_POINTS else _PERMUTATIONS
    permutations = shuffles_for_holm(tried, permutations)
    statistic = studentised_of if studentised else r2_of
    observed = statistic(values[None])[0]
    rng, step, as_large = np.random.default_rng(seed), max(1, _CELLS_AT_ONCE // len(values)), 0
    for start in range(0, permutations, step):
        shuffled = rng.permuted(np.tile(values, (min(step, permutations - start), 1)), axis=1)
        as_large += int(np.count_nonzero(statistic(shuffled) >= observed - _TIE))
    return FittedArrow(
        direction, r2, len(values), (1 + as_large) / (1 + permutations), permutations
    )
