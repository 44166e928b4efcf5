"""The direction on a map in which a number rises, and whether chance could give so good a fit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from ca_core.chance.tables import random_orders
from ca_core.chance.tails import shuffles_for_holm, stack_sizes
from ca_core.progress import part_of
from ca_core.types import Array, Frozen, Progress

# Fewer permutations keep a map of very many points quick.
_PERMUTATIONS, _FEWER_PERMUTATIONS, _MANY_POINTS = 999, 199, 5_000
_CELLS_AT_ONCE = 2**17
_TIE = 1e-10
FEWEST_POINTS = 4

# Takes Σ value × projector and Σ value² × spread, whose last axes are those of the two.
Statistic: TypeAlias = Callable[[Array, Array], Array]


@dataclass(frozen=True, eq=False)
class FittedArrow(Frozen):
    """`direction` has length 1, or 0 where nothing is fitted. `p_value` is NaN without a test."""

    direction: Array
    r2: float
    points: int
    p_value: float
    permutations: int


def fit_arrows(
    xy: Array,
    numbers: Sequence[Array],
    weights: Array,
    *,
    test: bool = True,
    tried: int = 1,
    studentised: bool = False,
    seed: int = 0,
    progress: Progress | None = None,
) -> tuple[FittedArrow | None, ...]:
    """A weighted regression of each number on the positions; None for too few or equal values.

    Points without a value are passed over. The test shuffles the values among the points, which
    keep their weights, and centres them afresh. Each p is for one arrow alone, but is fine enough
    to be adjusted for as many as are `tried`. Numbers that the same points have share shuffles.

    The weights can follow the values, which no shuffle reproduces. So the test compares the fit
    over its variance: that of `_modelled` or, for a large sample, of `_studentised`.
    """
    is_placed = np.isfinite(xy).all(axis=1) & (weights > 0)
    alike: dict[bytes, list[int]] = {}
    for k, values in enumerate(numbers):
        known = is_placed & np.isfinite(values)
        if known.sum() >= FEWEST_POINTS and np.ptp(values[known]):
            alike.setdefault(known.tobytes(), []).append(k)

    arrows: dict[int, FittedArrow] = {}
    for done, (mask, places) in enumerate(alike.items()):
        known = np.frombuffer(mask, bool)
        shares = weights[known] / weights[known].sum()
        given = [numbers[k][known] for k in places]
        lines = np.array([(x - shares @ x) / np.ptp(x) for x in given])
        projector, fitted = _regressions(xy[known], lines, shares)
        if test:
            count = _FEWER_PERMUTATIONS if len(shares) > _MANY_POINTS else _PERMUTATIONS
            count, as_large = shuffles_for_holm(tried, count), np.zeros(len(lines))
            compare = _comparison(lines, shares, projector, studentised)
            rng = np.random.default_rng(seed)
            report = part_of(progress, done / len(alike), (done + 1) / len(alike))
            for size in stack_sizes(len(shares), count, report, _CELLS_AT_ONCE):
                as_large += compare(random_orders(len(shares), size, rng))
            fitted = [
                replace(arrow, p_value=(1 + x) / (1 + count), permutations=count)
                for arrow, x in zip(fitted, as_large.tolist(), strict=True)
            ]
        arrows.update(zip(places, fitted, strict=True))
    return tuple(map(arrows.get, range(len(numbers))))


def _regressions(xy: Array, lines: Array, weights: Array) -> tuple[Array, list[FittedArrow]]:
    """What projects centred values on the plane, and the untested arrow of each line of them."""
    roots = np.sqrt(weights)[:, None]
    basis, sizes, turn = np.linalg.svd(roots * (xy - weights @ xy), full_matrices=False)
    kept = sizes > _TIE * sizes[0]
    projector = roots * basis[:, kept]

    def arrow(values: Array) -> FittedArrow:
        sums = values @ projector
        r2, slopes = float(sums @ sums / (weights @ values**2)), (sums / sizes[kept]) @ turn[kept]
        return FittedArrow(slopes / (np.linalg.norm(slopes) or 1.0), r2, len(values), np.nan, 0)

    return projector, list(map(arrow, lines))


def _comparison(
    lines: Array, weights: Array, projector: Array, studentised: bool
) -> Callable[[Array], Array]:
    """Gives a function that counts, for each line, the shuffles that fit as well as it does.

    The points are moved in place of the values, so that one matrix product serves all the lines.
    """
    spread, statistic = _studentised(projector) if studentised else _modelled(projector, weights)
    of_points = np.column_stack([weights, projector, spread])
    squares, first_spread = np.square(lines), 1 + projector.shape[1]

    def statistics(orders: Array) -> Array:
        back = np.empty_like(orders)
        np.put_along_axis(back, orders, np.arange(len(weights)), axis=1)
        moved = of_points.take(back.T, axis=0).reshape(len(weights), -1)
        shape = len(lines), len(orders), -1
        means, sums, spreads = np.split((lines @ moved).reshape(shape), [1, first_spread], axis=2)
        squared = (squares @ moved).reshape(shape)[..., first_spread:]
        # Each shuffle is centred afresh.
        return statistic(
            sums - means * projector.sum(axis=0),
            squared - 2 * means * spreads + means**2 * spread.sum(axis=0),
        )

    observed = statistics(np.arange(len(weights))[None])
    return lambda orders: np.count_nonzero(statistics(orders) >= observed - _TIE, axis=1)


def _modelled(projector: Array, weights: Array) -> tuple[Array, Statistic]:
    """Takes a position's variance to be a/weight + b: of counting, and of clumps or a gradient.

    With b = 0, or with equal weights, the shuffles rank as by r².
    """
    from scipy.optimize import nnls  # slow to import, and seldom needed

    terms = np.column_stack([np.ones(len(weights)), weights / weights.max()])
    parts, _ = nnls(terms, np.square(projector).sum(axis=1) / weights)
    variances = weights * (terms @ parts if parts.any() else 1.0)
    return variances[:, None], lambda sums, spread: np.square(sums).sum(axis=-1) / spread[..., 0]


def _studentised(projector: Array) -> tuple[Array, Statistic]:
    """(Σu)ᵀ(Σuuᵀ)⁻¹(Σu), where u is a point's weight times its centred value and position."""
    points, axes = projector.shape

    def statistic(sums: Array, spread: Array) -> Array:
        inverse = np.linalg.pinv(spread.reshape(*sums.shape, axes), hermitian=True)
        return np.einsum("...i,...ij,...j->...", sums, inverse, sums)

    return (projector[:, :, None] * projector[:, None]).reshape(points, axes**2), statistic
