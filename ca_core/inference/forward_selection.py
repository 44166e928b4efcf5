"""Forward selection of a canonical CA's constraints.

A step compares the best candidate with the best candidate of each shuffle. All are shuffled
together, so the test allows for their number and their correlations, however many there are.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ca_core.chance.tails import TIE
from ca_core.data.table import Table
from ca_core.inference.constraints import PERMUTATIONS
from ca_core.inference.shuffled_predictors import Remainder, Shuffling, p_value, row_matrix
from ca_core.progress import part_of
from ca_core.two_way.canonical import NothingToAdd, Term, TooManyPredictors, pseudo_f
from ca_core.types import Array, Frozen, Labels, Progress


class Step(NamedTuple):
    """The best of the `tried` candidates. Its p-value is never below that of an earlier step."""

    name: str
    tried: int
    df: int
    inertia: float
    pseudo_f: float
    p_value: float
    runner_up: str | None
    runner_up_inertia: float


@dataclass(frozen=True, eq=False)
class Selection(Frozen):
    """`steps` ends with the one that failed, unless candidates or residual inertia ran out."""

    candidates: Labels
    steps: tuple[Step, ...]
    level: float

    @property
    def selected(self) -> Labels:
        return tuple(step.name for step in self.steps if step.p_value <= self.level)


def select_forward(
    table: Table,
    candidates: Sequence[Term],
    conditions: Sequence[Term] = (),
    blocks: Term | None = None,
    *,
    level: float = 0.05,
    permutations: int = PERMUTATIONS,
    seed: int = 0,
    progress: Progress | None = None,
) -> Selection:
    """Add the best candidate for as long as it passes at `level`. There is at least one step."""
    matrix, weights = row_matrix(table)
    given = [*([blocks] if blocks else []), *conditions]
    left = {term.name: term for term in candidates}
    steps: list[Step] = []
    while left:
        remainder = Remainder(matrix, weights, given)
        added = {name: remainder.predictors([term])[0] for name, term in left.items()}
        usable = {name: x for name, x in added.items() if 0 < x.shape[1] < remainder.df}
        if not (usable or steps):
            if any(x.shape[1] for x in added.values()) or not remainder.df:
                raise TooManyPredictors("The rows leave room for none of the candidates.")
            raise NothingToAdd("The candidates tell the rows apart in no way that is new.")
        if steps and (not usable or remainder.total <= TIE * steps[0].inertia):
            break
        # The number of steps is not known, so each takes a third of what is left of the bar.
        report = part_of(progress, *(1 - (2 / 3) ** np.array([len(steps), len(steps) + 1])))
        step = _best(remainder, usable, Shuffling(blocks, permutations, seed), report)
        steps.append(step._replace(p_value=max(x.p_value for x in (*steps, step))))
        if step.p_value > level:
            break
        given.append(left.pop(step.name))
    return Selection(tuple(term.name for term in candidates), tuple(steps), level)


def _best(
    remainder: Remainder, candidates: dict[str, Array], shuffling: Shuffling, report: Progress
) -> Step:
    predictors = np.hstack(list(candidates.values()))
    dfs = np.array([x.shape[1] for x in candidates.values()])
    own = [slice(end - df, end) for df, end in zip(dfs, dfs.cumsum(), strict=True)]

    def measure(orders: Array) -> Array:
        lines, products = remainder.shuffled(predictors, orders)
        return np.stack([remainder.explained(lines[:, k], products[:, k]) for k in own], axis=2)

    inertias, noise = shuffling.measured(measure, predictors.shape, report).transpose(1, 0, 2)
    f = remainder.f_ratios(inertias, dfs, remainder.total - inertias, remainder.df - dfs)
    by_f, by_noise = _excess(f, dfs), _excess(inertias / noise.clip(TIE**2), dfs)
    best = int(np.argmax(np.isclose(by_f[0], by_f[0].max(), rtol=1e-7, atol=TIE)))
    plain, against_noise = (np.append(x[0, best], x[1:].max(axis=1)) for x in (by_f, by_noise))
    df, inertia = int(dfs[best]), float(inertias[0, best])
    residual = remainder.total - inertia
    names = list(candidates)
    second = next((k for k in np.argsort(-by_f[0], kind="stable") if k != best), None)
    return Step(
        names[best],
        len(candidates),
        df,
        inertia,
        pseudo_f(inertia, df, residual * (residual > TIE * inertia), remainder.df - df),
        p_value(plain, against_noise, noise[:, best]),
        None if second is None else names[second],
        0.0 if second is None else float(inertias[0, second]),
    )


def _excess(ratios: Array, dfs: Array) -> Array:
    """By chance a ratio is near 1, and its spread falls with √df. This puts all on one scale."""
    return (ratios - 1) * np.sqrt(dfs)
