"""Two matched tables as a sequence of nested models, each with its residual."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import takewhile
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from ca_core.algebra.svd import NOISE
from ca_core.paired.missing import (
    DEFAULT_RANK,
    Model,
    fill,
    is_determined,
    low_rank,
    mean_filled,
)
from ca_core.paired.parts import double_centre, noise_scale, sum_of_squares
from ca_core.types import Array, Frozen, Labels, Progress

_ROOT_VARIANCE = 0.25
# Small counts may move a test's statistic by this many of its standard deviations.
_LARGEST_SHIFT = 0.15


@dataclass(frozen=True, eq=False)
class ModelTable(Frozen):
    """Nested models on the transformed scale. Each line adds one of `terms` to the line above.

    `sums_of_squares` and `df` are what the term takes from the residual (NaN and 0 on the first
    line, the overall mean). A small p-value says that more than sampling noise is left after
    that line; it is NaN where no test applies. Only observed cells count. Unequal totals alone
    leave some change on the map, so no line is a test that something changed.
    """

    terms: Labels
    sums_of_squares: Array
    df: Array
    residual_sums_of_squares: Array
    residual_df: Array
    p_values: Array


@dataclass(frozen=True, eq=False)
class Models(Frozen):
    """The model tables of the two approaches, and how the approaches compare.

    `separate` takes in the whole common part before the specific; `both` adds one axis of each at
    a time. `separate_residuals[k]` is what k + 1 axes of each leave of those two matrices, and
    `complex_residuals[k]` what k + 1 complex planes leave, at the same degrees of freedom.
    `closer[k]` is "separate", "complex" or "equal". `tested` says that the cells are plain, large
    counts under a square root, which the p-values need. `converged` is false when some model with
    missing cells had not come to rest: its residual is then a little high.
    """

    separate: ModelTable
    both: ModelTable
    complex: ModelTable
    separate_residuals: Array
    complex_residuals: Array
    closer: Labels
    tested: bool
    converged: bool


class Residuals(NamedTuple):
    """Residual sums of squares over both tables, at 0, 1, 2… terms of each kind."""

    common: Array
    specific: Array  # after the whole common part
    complex: Array
    both: Array  # as many axes of the common part as of the specific
    converged: bool


def residuals_by_svd(common: Array, specific: Array, complex_: Array) -> Residuals:
    """From what 0, 1, 2… terms leave of C, of D and of C + iD. Each cell of those counts twice."""
    terms = np.arange(max(len(common), len(specific)))
    both = common.take(terms, mode="clip") + specific.take(terms, mode="clip")
    return Residuals(2 * (common + specific[0]), 2 * specific, 2 * complex_, 2 * both, True)


def residuals_by_iteration(pair: Array, axes: int | None, progress: Progress) -> Residuals:
    """Fit every model afresh to the observed cells of the (earlier, later) stack."""
    missing = np.isnan(pair)
    determined = partial(is_determined, missing[0] | missing[1])
    ranks = [0, *takewhile(determined, range(1, (axes or DEFAULT_RANK) + 1))]
    families: list[list[Model]] = [
        [partial(_separate_fit, rank, 0) for rank in ranks],
        [partial(_separate_fit, None, rank) for rank in ranks],
        [partial(_complex_fit, rank) for rank in ranks],
        [partial(_separate_fit, rank, rank) for rank in ranks],
    ]
    residuals, converged = np.zeros((len(families), len(ranks))), True
    for family, models in enumerate(families):
        values = mean_filled(pair)
        for rank, model in enumerate(models):
            done = 0.4 + 0.6 * (family * len(ranks) + rank) / residuals.size
            fit = fill(values, missing, model, partial(progress, done))
            values, residuals[family, rank] = fit.values, fit.residual
            converged &= fit.converged
    residuals[residuals <= (NOISE * noise_scale(pair)) ** 2] = 0
    common, specific, complex_, both = residuals
    return Residuals(common, specific, complex_, both, converged)


def _separate_fit(common_rank: int | None, specific_rank: int, pair: Array) -> Array:
    earlier, later = centred = double_centre(pair)
    common = (later + earlier) / 2
    if common_rank is not None:
        common = low_rank(common, common_rank)
    specific = low_rank((later - earlier) / 2, specific_rank)
    return pair - centred + np.stack([common - specific, common + specific])


def _complex_fit(rank: int, pair: Array) -> Array:
    earlier, later = centred = double_centre(pair)
    fit = low_rank((later + earlier) / 2 + 0.5j * (later - earlier), rank)
    return pair - centred + np.stack([fit.real - fit.imag, fit.real + fit.imag])


class _Line(NamedTuple):
    term: str
    residual: float
    df: int


def compare_models(pair: Array, residuals: Residuals, *, tested: bool) -> Models:
    observed = ~np.isnan(pair)
    span = sum(pair.shape[1:]) - 1
    cells = int(observed.sum())
    interaction_df = cells - 2 * span
    specific_df = int(observed.all(axis=0).sum()) - span
    opening = [
        _Line("overall mean", sum_of_squares(pair[observed] - pair[observed].mean()), cells - 1),
        _Line("rows and columns of each table", residuals.common[0], interaction_df),
    ]
    common = _lines("common axis", residuals.common, interaction_df, span, 1)
    common += _rest("common part", common or opening, residuals.specific[0], specific_df)
    specific = _lines("specific axis", residuals.specific, specific_df, span, 1)
    specific += _rest("specific part", opening + common + specific, 0.0, 0)
    planes = _lines("complex plane", residuals.complex, interaction_df, span, 2)
    planes += _rest("interaction", planes or opening, 0.0, 0)
    both = _lines("common and specific axis", residuals.both, interaction_df, span, 2)
    both += _rest("interaction", both or opening, 0.0, 0)
    tested = tested and _roots_have_even_variance(pair)

    terms = np.arange(1, max(len(residuals.both), len(residuals.complex)))
    separate = residuals.both.take(terms, mode="clip") / 2
    complex_ = residuals.complex.take(terms, mode="clip") / 2
    tie = np.abs(separate - complex_) <= 1e-10 * residuals.common[0]
    closer = np.where(tie, "equal", np.where(separate < complex_, "separate", "complex"))
    return Models(
        separate=_table(opening + common + specific, tested),
        both=_table(opening + both, tested),
        complex=_table(opening + planes, tested),
        separate_residuals=separate,
        complex_residuals=complex_,
        closer=tuple(closer.tolist()),
        tested=tested,
        converged=residuals.converged,
    )


def _roots_have_even_variance(pair: Array) -> bool:
    """The root of a Poisson count of mean μ has a variance of about ¼ (1 + 3/(8μ))."""
    means = np.maximum(pair[~np.isnan(pair)] ** 2, 1.0)
    df = (pair.shape[1] - 1) * (pair.shape[2] - 1)
    return bool(df * np.mean(3 / (8 * means)) <= _LARGEST_SHIFT * np.sqrt(2 * df))


def _lines(name: str, residuals: Array, df: int, span: int, width: int) -> list[_Line]:
    """Axis k takes span − 2k degrees of freedom, so the first k take k (span − 1 − k)."""
    return [
        _Line(f"{name} {k}", residuals[k], df - width * k * (span - 1 - k))
        for k in range(1, len(residuals))
    ]


def _rest(name: str, above: Sequence[_Line], residual: float, df: int) -> list[_Line]:
    return [_Line(f"rest of the {name}", residual, df)] if above[-1].df > df else []


def _table(lines: Sequence[_Line], tested: bool) -> ModelTable:
    df = np.array([line.df for line in lines])
    residuals = np.where(df > 0, [line.residual for line in lines], 0.0)
    p_values = chdtrc(np.maximum(df, 1), residuals / _ROOT_VARIANCE)
    return ModelTable(
        terms=tuple(line.term for line in lines),
        sums_of_squares=np.r_[np.nan, np.maximum(residuals[:-1] - residuals[1:], 0)],
        df=np.r_[0, df[:-1] - df[1:]],
        residual_sums_of_squares=residuals,
        residual_df=df,
        p_values=np.where(tested & (df > 0), p_values, np.nan),
    )
