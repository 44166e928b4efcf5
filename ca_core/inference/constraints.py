"""Permutation tests of a canonical CA: of all its constraints, and of each one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ca_core.chance.tails import TIE, holm, shuffles_for_holm
from ca_core.inference.shuffled_predictors import Remainder, Shuffling, p_value, row_matrix
from ca_core.progress import part_of
from ca_core.two_way.canonical import CanonicalResult, Term, pseudo_f
from ca_core.types import Array, Frozen, Progress

PERMUTATIONS = 999


class Tested(NamedTuple):
    """`chance` is the mean inertia of the shuffles. Where `df` is 0, `p_value` is NaN."""

    df: int
    inertia: float
    pseudo_f: float
    p_value: float
    chance: float


@dataclass(frozen=True, eq=False)
class TermTests(Frozen):
    """Each constraint after the earlier ones (`in_order`), and after all others (`last`)."""

    in_order: tuple[Tested, ...]
    last: tuple[Tested, ...]
    permutations: int

    @property
    def adjusted(self) -> Array:
        """The p-values of `last`, by Holm's method."""
        return holm(np.array([x.p_value for x in self.last]))


def overall_test(
    result: CanonicalResult,
    *,
    permutations: int = PERMUTATIONS,
    seed: int = 0,
    progress: Progress | None = None,
) -> Tested:
    shuffler = _Shuffler(result, permutations, seed)
    return shuffler.test(result.conditions, result.constraints, (), part_of(progress))


def term_tests(
    result: CanonicalResult,
    *,
    permutations: int = PERMUTATIONS,
    seed: int = 0,
    progress: Progress | None = None,
) -> TermTests:
    """Every F has the residual of the whole model below it."""
    terms = result.constraints
    permutations = shuffles_for_holm(len(terms), permutations)
    shuffler = _Shuffler(result, permutations, seed)
    in_order, last = [], []
    for k, term in enumerate(terms):
        before, after = (*result.conditions, *terms[:k]), terms[k + 1 :]
        start, middle, end = (k + np.array([0, 0.7, 1])) / len(terms)
        in_order.append(shuffler.test(before, [term], after, part_of(progress, start, middle)))
        report = part_of(progress, middle, end)
        last.append(shuffler.test((*before, *after), [term], (), report) if after else in_order[-1])
    return TermTests(tuple(in_order), tuple(last), permutations)


def seconds_for(result: CanonicalResult, tests: int) -> float:
    """A rough forecast."""
    permutations = shuffles_for_holm((tests + 1) // 2, PERMUTATIONS)
    return tests * seconds_to_shuffle(result.points.table.shape, result.df, permutations)


def seconds_to_shuffle(shape: Sequence[int], df: int, permutations: int = PERMUTATIONS) -> float:
    """A rough forecast, for predictors with so many degrees of freedom."""
    return permutations * (shape[0] * df * (min(shape) + df + 100) + 20 * df**3) / 1e10


class _Shuffler:
    def __init__(self, result: CanonicalResult, permutations: int, seed: int) -> None:
        self._matrix, self._weights = row_matrix(result.table)
        self._result, self._shuffling = result, Shuffling(result.blocks, permutations, seed)

    def test(
        self, given: Sequence[Term], tested: Sequence[Term], later: Sequence[Term], report: Progress
    ) -> Tested:
        """What `given` leaves of the other terms is shuffled. `later` only lessens the residual."""
        remainder = Remainder(self._matrix, self._weights, given)
        parts = remainder.predictors([*tested, *later])
        df = sum(part.shape[1] for part in parts[: len(tested)])
        if not df:
            return Tested(0, 0.0, np.nan, np.nan, 0.0)
        predictors = np.hstack(parts)

        def measure(orders: Array) -> Array:
            """The inertia and the noise of the tested terms, and the inertia with the later too."""
            lines, products = remainder.shuffled(predictors, orders)
            own = remainder.explained(lines[:, :df], products[:, :df])
            every = remainder.explained(lines, products) if later else own
            return np.column_stack([own, every[:, 0]])

        inertia, noise, every = self._shuffling.measured(measure, predictors.shape, report).T
        result = self._result
        f = remainder.f_ratios(inertia, df, remainder.total - every, result.residual_df)
        return Tested(
            df,
            float(inertia[0]),
            pseudo_f(float(inertia[0]), df, result.residual, result.residual_df),
            p_value(f, inertia / noise.clip(TIE**2), noise),
            float(inertia[1:].mean()),
        )
