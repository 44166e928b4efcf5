"""Which search finds a taxicab axis, what it may spend, and how far from the best it can be."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ca_core.algebra.branch_and_bound import WORK_A_SECOND, branch_and_bound
from ca_core.algebra.criss_cross import count_starts, criss_cross_signs
from ca_core.algebra.exact_signs import exact_signs
from ca_core.algebra.sign_bounds import sign_bound
from ca_core.progress import part_of
from ca_core.types import Array, Progress

# Categories on the shorter side. Each one more doubles the work of going through all signs.
EXACT_BY_DEFAULT = 24
ALWAYS_PROVEN = 30
EXACT_ON_REQUEST = 40
# Past this, a bound would take longer than the search.
BOUNDED = 1_000

# For all axes of a table, and well within a background job's time.
BUDGET = 40 * WORK_A_SECOND
# Where all signs can be gone through, branch and bound first gets this share of what that takes.
_TRIAL = 0.05


class Found(NamedTuple):
    """`bound` is None for the proven optimum, and NaN where there is none."""

    signs: Array
    bound: float | None


@dataclass
class Searcher:
    """Finds the axes of one table in turn. Each may spend half of what is left of the budget."""

    exact: bool
    rng: np.random.Generator
    spent: float = 0.0

    def __call__(self, tall: Array, progress: Progress) -> Found:
        rows, columns = tall.shape
        if not self.exact:
            signs = criss_cross_signs(tall, self.rng, progress)
            return Found(signs, sign_bound(tall) if columns <= BOUNDED else math.nan)
        if columns <= EXACT_BY_DEFAULT:
            return Found(exact_signs(tall, progress), None)
        start = criss_cross_signs(tall, self.rng, lambda _: progress(0.0))
        if columns > ALWAYS_PROVEN:
            budget = max(1.0, (BUDGET - self.spent) / 2)
            signs, bound, work = branch_and_bound(tall, start, budget, progress)
            self.spent += work
            return Found(signs, bound)
        budget = _TRIAL * _enumeration_seconds(rows, columns) * WORK_A_SECOND
        signs, bound, work = branch_and_bound(tall, start, budget, part_of(progress, 0, _TRIAL))
        is_settled = bound is None and work < budget  # ties and all
        return Found(signs if is_settled else exact_signs(tall, part_of(progress, _TRIAL, 1)), None)


def seconds_of_search(shape: Sequence[int], axes: int, *, exact: bool) -> float:
    shorter, longer = sorted(shape)
    if exact and shorter > ALWAYS_PROVEN:
        return BUDGET / WORK_A_SECOND
    if exact:
        each = _enumeration_seconds(longer, shorter)
    else:
        each = count_starts(shorter * longer) * longer * (4e-9 * shorter + 1e-7)
    return min(axes, shorter - 1) * (each + 1e-3)


def _enumeration_seconds(rows: int, columns: int) -> float:
    # Pruning spares most of the work on a short table, and little on a long one.
    unpruned = min(1.0, rows / 400)
    return rows * (4e-10 * unpruned * 2.0 ** (columns - 1) + 2e-9 * 2.0 ** min(columns, 12))
