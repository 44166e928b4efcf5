"""Least squares on the observed cells: main effects plus a low rank, fitted by iteration."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from scipy.linalg import eigh

from ca_core.data.table import Table
from ca_core.errors import InputError, name_some
from ca_core.paired.parts import double_centre
from ca_core.types import Array, Frozen, Progress

# Takes complete data and gives its least-squares fit.
Model: TypeAlias = Callable[[Array], Array]
# 1 for a symmetric matrix, −1 for a skew-symmetric one, 0 for any other.
Mirror: TypeAlias = Literal[-1, 0, 1]
# An iteration's length is unknown, so it keeps reporting where its stage began.
Tick: TypeAlias = Callable[[], None]

DEFAULT_RANK = 2
_TOLERANCE = 1e-13
_MOST_ITERATIONS = 1500
# A fill this many ranges outside the observed cells is on its way to infinity.
_RUNAWAY_RANGES = 20
_MOST_CELLS_TESTED_EXACTLY = 1000
_GRAM_FROM_SIZE = 40


@dataclass(frozen=True, eq=False)
class MissingCells(Frozen):
    """How missing cells were fitted. With `count` 0 there were none, and nothing was iterated.

    The fit uses main effects plus `common_rank` axes of the common (symmetric) part and
    `specific_rank` axes of the specific (skew) part. A rank is 0 when the observed cells
    support main effects only, or when that part has no gap. Where `converged` is false the
    fitted cells are not to be trusted: ask for fewer axes.
    """

    count: int
    common_rank: int
    specific_rank: int
    converged: bool
    iterations: int


class Completion(NamedTuple):
    """Data with its gaps filled, and the model's residual on the observed cells."""

    values: Array
    residual: float
    converged: bool
    iterations: int


def require_linked(observed: Array, table: Table, needed: str) -> None:
    """Refuse gaps that cut the table in pieces, between which even main effects are unknown."""
    rows = np.arange(len(observed)) == np.argmax(observed.sum(axis=1))
    while True:
        columns = observed[rows].any(axis=0)
        reached = rows | observed[:, columns].any(axis=1)
        if (reached == rows).all():
            break
        rows = reached
    cut_off = [table.rows[i] for i in np.flatnonzero(~rows)]
    cut_off += [table.columns[j] for j in np.flatnonzero(~columns)]
    if cut_off:
        raise InputError(
            f"Too many cells are missing to fit them: no {needed} links "
            f"{name_some(list(dict.fromkeys(cut_off)))} to the rest of the table. "
            "Fill in some cells, or leave out those categories."
        )


def is_determined(missing: Array, rank: int, mirror: Mirror = 0) -> bool:
    """Whether the observed cells pin down the missing ones under main effects plus this rank."""
    rows, columns = missing.shape
    known = ~missing & ~np.eye(rows, dtype=bool) if mirror < 0 else ~missing
    if rank >= min(rows, columns) - 1 or min(known.sum(0).min(), known.sum(1).min()) <= rank:
        return False
    i, j = np.nonzero(np.triu(missing) if mirror else missing)
    if len(i) > _MOST_CELLS_TESTED_EXACTLY:
        return bool(missing.sum() <= (rows - 1 - rank) * (columns - 1 - rank))
    # They do unless some change to the missing cells alone is tangent to the model. That
    # depends on the pattern of gaps only, so any generic point of the model will tell.
    rng = np.random.default_rng(0)
    left = _generic_complement(rows, rank, rng)
    right = left if mirror else _generic_complement(columns, rank, rng)
    gram = left[i] @ left[i].T * (right[j] @ right[j].T)
    if mirror:
        gram += mirror * (left[i] @ left[j].T) * (left[j] @ left[i].T)
    return bool(np.linalg.eigvalsh(gram)[0] > 1e-11)


def _generic_complement(size: int, rank: int, rng: np.random.Generator) -> Array:
    spanned = np.column_stack([np.ones(size), rng.standard_normal((size, rank))])
    return np.linalg.qr(spanned, mode="complete").Q[:, rank + 1 :]


def low_rank(matrix: Array, rank: int) -> Array:
    """The best approximation of this rank to a real or complex matrix."""
    if rank == 0:
        return np.zeros_like(matrix)
    if matrix.shape[0] < matrix.shape[1]:
        return low_rank(matrix.T, rank).T
    size = matrix.shape[1]
    if size >= _GRAM_FROM_SIZE and rank < size:
        basis = eigh(matrix.conj().T @ matrix, subset_by_index=(size - rank, size - 1))[1]
        if basis.shape[1] == rank:
            return matrix @ basis @ basis.conj().T
    left, values, right_t = np.linalg.svd(matrix, full_matrices=False)
    return left[:, :rank] * values[:rank] @ right_t[:rank]


def main_effects_plus(rank: int, values: Array) -> Array:
    centred = double_centre(values)
    return values - centred + low_rank(centred, rank)


def fill(start: Array, missing: Array, model: Model, tick: Tick) -> Completion:
    """Replace the gaps by the model's fit until they rest.

    Each such step lowers the residual but can crawl, so every two are extrapolated along
    their path (SQUAREM), and the leap is kept only where it lowers the residual further.
    """
    values, observed = start.copy(), ~missing
    known = start[observed]
    rest = _TOLERANCE * np.linalg.norm(known)
    iterations = 0

    def step(gaps: Array) -> tuple[Array, float]:
        nonlocal iterations
        iterations += 1
        tick()
        values[missing] = gaps
        fitted = model(values)
        return fitted[missing], float(np.sum((known - fitted[observed]) ** 2))

    gaps, longest_leap = start[missing], 4.0
    while True:
        once, residual = step(gaps)
        converged = bool(np.abs(once - gaps).max() <= rest)
        if converged or iterations >= _MOST_ITERATIONS or _strays(once, known, _RUNAWAY_RANGES):
            values[missing] = once
            return Completion(values, residual, converged, iterations)
        twice, residual = step(once)
        pace, bend = once - gaps, twice - 2 * once + gaps
        leap = min(longest_leap, float(np.linalg.norm(pace) / max(np.linalg.norm(bend), rest / 99)))
        leapt, leapt_residual = step(gaps + 2 * leap * pace + leap**2 * bend)
        if leap > 1 and leapt_residual <= residual * (1 + 1e-13):
            gaps, longest_leap = leapt, max(longest_leap, 4 * leap)
        else:
            gaps, longest_leap = twice, max(4.0, leap / 4)


def _strays(gaps: Array, known: Array, ranges: float) -> bool:
    margin = ranges * np.ptp(known)
    return bool(gaps.min() < known.min() - margin or gaps.max() > known.max() + margin)


def mean_filled(values: Array) -> Array:
    return np.where(np.isnan(values), np.nanmean(values), values)


def complete_pair(
    later: Array, earlier: Array, axes: int | None, progress: Progress, *, square: bool
) -> tuple[Array, Array, MissingCells]:
    """The half sum and the half difference of two tables, with their gaps filled.

    The difference is fitted first, from the cells that both have. It turns a cell that one
    table has into the other's, so a gap on one side cannot invent a difference. Only cells
    that neither has are left to the low-rank fit of the sum.
    """
    gaps = int(np.isnan(later).sum() + (0 if square else np.isnan(earlier).sum()))
    half_difference = (later - earlier) / 2
    if square:
        np.fill_diagonal(half_difference, 0)
    specific, specific_rank = _complete(
        half_difference, axes, -1 if square else 0, partial(progress, 0.0)
    )
    half_sum = np.where(np.isnan(later), earlier + specific.values, (later + earlier) / 2)
    half_sum = np.where(np.isnan(earlier), later - specific.values, half_sum)
    common, common_rank = _complete(half_sum, axes, 1 if square else 0, partial(progress, 0.2))
    report = MissingCells(
        count=gaps,
        common_rank=common_rank,
        specific_rank=specific_rank,
        converged=common.converged and specific.converged,
        iterations=common.iterations + specific.iterations,
    )
    return common.values, specific.values, report


def _complete(
    values: Array, axes: int | None, mirror: Mirror, tick: Tick
) -> tuple[Completion, int]:
    """Raise the rank from 0 towards `axes` while the observed cells determine the fit.

    Left to choose, it also stops short of a rank whose fit does not settle near the data.
    """
    missing = np.isnan(values)
    if not missing.any():
        return Completion(values, 0.0, True, 0), 0

    def model(rank: int, data: Array) -> Array:
        fitted = main_effects_plus(rank, data)
        return (fitted + mirror * fitted.T) / 2 if mirror else fitted

    best, reached = fill(mean_filled(values), missing, partial(model, 0), tick), 0
    wanted, stride = axes or DEFAULT_RANK, 2 if mirror < 0 else 1
    for rank in range(stride, wanted + stride, stride):
        if not is_determined(missing, rank, mirror):
            break
        trial = fill(best.values, missing, partial(model, rank), tick)
        settled = trial.converged and not _strays(trial.values[missing], values[~missing], 1)
        if axes is None and not settled:
            break
        best, reached = trial._replace(iterations=best.iterations + trial.iterations), rank
        if not best.converged:
            break
    return best, reached
