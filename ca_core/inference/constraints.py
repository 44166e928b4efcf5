"""Permutation tests of a canonical CA: of all its constraints, and of each one.

The predictors are shuffled, never the table. Each row keeps its counts and its weight, so rows
with small totals stay as noisy as they were, and the shuffled predictors are centred afresh.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ca_core.chance.tails import holm, shuffles_for_holm
from ca_core.progress import part_of
from ca_core.two_way.canonical import CanonicalResult, Term, joined, pseudo_f, weighted_basis
from ca_core.two_way.ordination import weighted_matrix
from ca_core.types import Array, Frozen, Progress

PERMUTATIONS = 999
_CELLS_AT_ONCE = 2**20
_TIE = 1e-9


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
        p_values = np.array([x.p_value for x in self.last])
        tested = np.isfinite(p_values)
        p_values[tested] = holm(p_values[tested])
        return p_values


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
    rows, columns = result.points.table.shape
    work = rows * result.df * (min(rows, columns) + result.df + 100) + 20 * result.df**3
    return tests * shuffles_for_holm((tests + 1) // 2, PERMUTATIONS) * work / 1e10


class _Shuffler:
    def __init__(self, result: CanonicalResult, permutations: int, seed: int) -> None:
        matrix = weighted_matrix(result.table, result.points.geometry)
        # Only the rows' inner products matter, and a wide table has those in fewer columns.
        is_wide = matrix.shape[1] > matrix.shape[0]
        self._matrix = np.asarray(np.linalg.qr(matrix.T, mode="r")).T if is_wide else matrix
        self._weights = result.points.row_masses
        self._result, self._permutations, self._seed = result, permutations, seed

    def test(
        self, given: Sequence[Term], tested: Sequence[Term], later: Sequence[Term], report: Progress
    ) -> Tested:
        """What `given` leaves of the other terms is shuffled. `later` only lessens the residual."""
        rows, roots = len(self._weights), np.sqrt(self._weights)
        parts = weighted_basis([*given, *tested, *later], self._weights)
        fixed = joined([roots[:, None], *parts[: len(given)]], rows)
        df = sum(part.shape[1] for part in parts[len(given) :][: len(tested)])
        if not df:
            return Tested(0, 0.0, np.nan, np.nan, 0.0)
        predictors = joined(parts[len(given) :], rows) / roots[:, None]
        matrix = self._matrix - fixed @ (fixed.T @ self._matrix)
        total = float(np.square(matrix).sum())

        def explained(orders: Array) -> tuple[Array, Array]:
            """The inertia of the tested terms, and what is left after the later ones too."""
            shuffled = (predictors.T[:, orders] * roots).transpose(1, 0, 2)
            lines = shuffled.reshape(-1, rows)
            lines = lines - (lines @ fixed) @ fixed.T
            products = (lines @ matrix).reshape(len(orders), -1, matrix.shape[1])
            shuffled = lines.reshape(shuffled.shape)
            gram, cross = (x @ x.transpose(0, 2, 1) for x in (shuffled, products))
            own = _projected(gram[:, :df, :df], cross[:, :df, :df])
            return own, total - (_projected(gram, cross) if later else own)

        (inertia,), (residual,) = explained(np.arange(rows)[None])
        rng, step = np.random.default_rng(self._seed), max(1, _CELLS_AT_ONCE // predictors.size)
        as_large, chance = 0, 0.0
        for start in range(0, self._permutations, step):
            count = min(step, self._permutations - start)
            own, left = explained(rng.permuted(np.tile(np.arange(rows), (count, 1)), axis=1))
            # The two F compared without a division, as a residual can be 0.
            as_large += int(np.sum(own * residual >= inertia * left - _TIE * total**2 / rows))
            chance += float(own.sum())
            report((start + count) / self._permutations)
        return Tested(
            df,
            float(inertia),
            pseudo_f(float(inertia), df, self._result.residual, self._result.residual_df),
            (1 + as_large) / (1 + self._permutations),
            chance / self._permutations,
        )


def _projected(gram: Array, cross: Array) -> Array:
    """tr(G⁺C) of each pair. A shuffle can make a predictor redundant, so G can be singular."""
    sizes, axes = np.linalg.eigh(gram)
    along = np.einsum("pij,pij->pj", axes, cross @ axes)
    return np.divide(along, sizes, out=np.zeros_like(along), where=sizes > _TIE).sum(axis=1)
