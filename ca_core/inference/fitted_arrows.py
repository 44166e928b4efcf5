"""The direction on a map in which a number rises, and whether chance could give so good a fit."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ca_core.chance.tails import shuffles_for_holm
from ca_core.types import Array, Frozen

# Fewer permutations keep a map of very many points quick.
_PERMUTATIONS, _FEWER_PERMUTATIONS, _MANY_POINTS = 999, 199, 5_000
_CELLS_AT_ONCE = 2**21
_TIE = 1e-10
FEWEST_POINTS = 4

# Takes centred values, a line for each shuffle.
Statistic: TypeAlias = Callable[[Array], Array]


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
    to be adjusted for as many as are `tried`.

    The weights can follow the values, which no shuffle reproduces. So the test compares the fit
    over its variance: that of `_modelled` or, for a large sample, of `_studentised`.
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

    sums = values @ projector
    r2, slopes = float(sums @ sums / (weights @ values**2)), (sums / sizes[kept]) @ turn[kept]
    direction = slopes / (np.linalg.norm(slopes) or 1.0)
    if not test:
        return FittedArrow(direction, r2, len(values), np.nan, 0)
    permutations = _FEWER_PERMUTATIONS if len(values) > _MANY_POINTS else _PERMUTATIONS
    permutations = shuffles_for_holm(tried, permutations)
    statistic = (_studentised if studentised else _modelled)(projector, weights)
    observed = statistic(values[None])[0]
    rng, step, as_large = np.random.default_rng(seed), max(1, _CELLS_AT_ONCE // len(values)), 0
    for start in range(0, permutations, step):
        shuffled = rng.permuted(np.tile(values, (min(step, permutations - start), 1)), axis=1)
        as_large += int(
            np.count_nonzero(statistic(shuffled - (shuffled @ weights)[:, None]) >= observed - _TIE)
        )
    return FittedArrow(
        direction, r2, len(values), (1 + as_large) / (1 + permutations), permutations
    )


def _modelled(projector: Array, weights: Array) -> Statistic:
    """Takes a position's variance to be a/weight + b: of counting, and of clumps or a gradient.

    With b = 0, or with equal weights, the shuffles rank as by r².
    """
    from scipy.optimize import nnls  # slow to import, and seldom needed

    terms = np.column_stack([np.ones(len(weights)), weights / weights.max()])
    parts, _ = nnls(terms, np.square(projector).sum(axis=1) / weights)
    variances = weights * (terms @ parts if parts.any() else 1.0)
    return lambda lines: np.square(lines @ projector).sum(axis=1) / (np.square(lines) @ variances)


def _studentised(projector: Array, weights: Array) -> Statistic:
    """(Σu)ᵀ(Σuuᵀ)⁻¹(Σu), where u is a point's weight times its centred value and position."""
    axes = projector.shape[1]
    products = (projector[:, :, None] * projector[:, None]).reshape(len(weights), -1)

    def statistic(lines: Array) -> Array:
        variances = (np.square(lines) @ products).reshape(len(lines), axes, axes)
        sums = lines @ projector
        return np.einsum("pi,pij,pj->p", sums, np.linalg.pinv(variances, hermitian=True), sums)

    return statistic
