"""What sets a group of respondents apart, as test values that rank its traits."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, ndtri_exp

from ca_core.chance.tails import log_choose
from ca_core.types import Array, Frozen

# Terms this many standard deviations further into a tail add nothing in double precision.
_TAIL_SPREADS = 10


def category_test_values(sums: Array, sizes: Array, effective_n: float) -> Array:
    """From the hypergeometric law. `sums` is groups by categories, and `sizes` is by group."""
    scale, total = effective_n / sizes.sum(), round(effective_n)
    values = np.zeros(sums.shape)
    chosen, drawn = (np.rint(scale * x).astype(int) for x in (sums.sum(axis=0), sizes))
    for (group, category), weight in np.ndenumerate(sums):
        margins = int(min(chosen[category], total)), int(min(drawn[group], total))
        values[group, category] = _signed_quantile(round(scale * weight), *margins, total)
    return values


def _signed_quantile(found: int, chosen: int, drawn: int, total: int) -> float:
    """Of the two-sided mid-p value, in logarithms so that large samples keep their ranking."""
    low, high = max(0, chosen + drawn - total), min(chosen, drawn)
    if low == high:
        return 0.0
    found, mean = min(max(found, low), high), chosen * drawn / total
    reach = _TAIL_SPREADS * (int(np.sqrt(mean)) + 2)
    sign = 1 if found >= mean else -1
    tail = np.arange(found, np.clip(found + sign * reach, low, high) + sign, sign)
    logs = log_choose(chosen, tail) + log_choose(total - chosen, drawn - tail)
    logs[0] -= np.log(2)
    one_sided = logsumexp(logs) - log_choose(total, drawn)
    return -sign * float(ndtri_exp(min(one_sided, np.log(0.5))))


def number_traits(
    values: Array, weights: Array | None, members: Array, sampling_weights: bool
) -> Array:
    """Of shape (groups, 3): a group's mean, everyone's, and the test value. Blanks are skipped."""
    count, known = int(members.max()) + 1, np.isfinite(values)
    weights = (np.ones(len(values)) if weights is None else weights)[known]
    values, members, traits = values[known], members[known], np.full((count, 3), np.nan)
    if not (total := weights.sum()):
        return traits
    sizes, mean = np.bincount(members, weights, count), weights @ values / total
    filled = sizes > 0
    traits[filled, 0] = np.bincount(members, weights * values, count)[filled] / sizes[filled]
    traits[:, 1] = mean
    if np.ptp(values[weights > 0]) and filled.sum() > 1:
        n = total**2 / (weights @ weights) if sampling_weights else total
        spread = np.sqrt(weights @ (values - mean) ** 2 / total)
        traits[:, 2] = (traits[:, 0] - mean) / spread * np.sqrt((n - 1) * sizes / (total - sizes))
    return traits


@dataclass(frozen=True, eq=False)
class Profiles(Frozen):
    """What some segments' respondents answered, without the respondents.

    Attributes
    ----------
    sums : array of shape (segments, slots)
        The weight of each answer in each segment.
    numbers : array of shape (numeric variables, segments, 3)
        As `number_traits` gives them.
    axes : int
        The last of the axes that the segments were found on, counted from 1.
    between, converged
        As in `Segments`.
    skipped : boolean array of shape (axes,)
        Those up to the last that were passed over.
    sandwich : array of shape (segments, slots + numeric variables)
        The supplementary traits' p-values, allowing for weights and clusters. They are 0 where
        there is nothing to allow for, and NaN where they are not known.
    """

    sums: Array
    numbers: Array
    axes: int
    between: float
    converged: bool
    skipped: Array
    sandwich: Array
