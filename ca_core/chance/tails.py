"""From a statistic to its p-value: by a known law, the null's cumulants, or random samples."""

from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from scipy.special import betainc, chdtrc, gammaincc, gammaln, stdtr

from ca_core.types import Array, Progress

Basis: TypeAlias = Literal[
    "chi-square", "moments", "simulation", "simulated moments", "Rao–Scott", "bases", "withheld"
]

# Statistics this close are one value, reached by sums in another order.
TIE = 1e-9

# A null more skewed than this is lumpy, and is simulated if the table is small enough.
_SMOOTH_SKEWNESS = 0.8
_MOST_CELLS_SIMULATED = 2_000

_NUMBERS_AT_ONCE = 2**18
_FEWEST_RANKED, _FEW_SAMPLES = 199, 19


class Tail(NamedTuple):
    """A statistic, its mean under the null, and the chance of one at least as large."""

    statistic: float
    expected: float
    p_value: float
    basis: Basis
    df: float = np.nan
    samples: int = 0


class Cumulants(NamedTuple):
    """Of one statistic under its null, or of an array of them."""

    mean: Array
    variance: Array
    third: Array

    def need_simulation(self, cells: int) -> bool:
        lumpy = self.third >= _SMOOTH_SKEWNESS * self.variance**1.5
        return bool(lumpy) and cells <= _MOST_CELLS_SIMULATED

    def p_values(self, statistics: Array | float) -> Array:
        """The larger tail of two gamma laws: one fitted to two cumulants and one to three.

        The first misses a long tail. The second misses the bulk when one rare cell makes all of
        the skewness.
        """
        varies = self.variance > (TIE * self.mean) ** 2
        mean, variance = (np.where(varies, x, 1.0) for x in (self.mean, self.variance))
        spread = np.sqrt(variance)
        scores, plain = (statistics - mean) / spread, 2 * spread / mean
        skewed = np.maximum(self.third / spread**3, plain)
        tails = np.maximum(_gamma_tail(scores, plain), _gamma_tail(scores, skewed))
        return np.where(varies, tails, 1.0)


def by_chi_square(statistic: float, df: float) -> Tail:
    return Tail(statistic, df, float(chdtrc(df, statistic)) if df else 1.0, "chi-square", df)


def by_moments(statistic: float, null: Cumulants) -> Tail:
    return Tail(statistic, float(null.mean), float(null.p_values(statistic)), "moments")


def by_simulation(statistic: float, samples: Array) -> Tail:
    """The statistic's rank among samples of the null, or Student's t if they are too few."""
    count, mean = len(samples), float(samples.mean())
    if count >= _FEWEST_RANKED or np.ptp(samples) <= TIE * mean:
        as_large = int(np.count_nonzero(samples >= statistic * (1 - TIE)))
        return Tail(statistic, mean, (1 + as_large) / (1 + count), "simulation", samples=count)
    # The cube root of a sum of squares is close to normal.
    roots = np.cbrt(samples)
    score = (np.cbrt(statistic) - roots.mean()) / (roots.std(ddof=1) * np.sqrt(1 + 1 / count))
    p_value = float(stdtr(count - 1, -score))
    return Tail(statistic, mean, p_value, "simulated moments", samples=count)


def binomial_p_values(first: Array, second: Array, chance: Array | float) -> Array:
    """Two-sided, where each case is among the `first` with this chance. Counts may be fractions."""
    # Older versions of scipy give NaN for a count of 0, whose tail is 1.
    of_first = np.where(first > 0, betainc(first, second + 1, chance), 1)
    of_second = np.where(second > 0, betainc(second, first + 1, 1 - chance), 1)
    return np.minimum(2 * np.minimum(of_first, of_second), 1)


def log_choose(n: Array | int, k: Array | int) -> Array:
    return np.asarray(gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1))


def affordable_samples(cost: float) -> int:
    """999 samples of up to 400 numbers each, down to 199; only 19 of over 20,000 numbers."""
    if cost > 20_000:
        return _FEW_SAMPLES
    return 100 * int(np.clip(4_000 // max(cost, 1), 2, 10)) - 1


def stack_sizes(
    cost: int, samples: int, progress: Progress, at_once: int = _NUMBERS_AT_ONCE
) -> Iterator[int]:
    """Split samples of `cost` numbers each into stacks that fit the processor's cache."""
    step = max(1, at_once // cost)
    for done in range(0, samples, step):
        progress(done / samples)
        yield min(step, samples - done)
    progress(1.0)


def chi_square_holds(expected: Array, ways: int) -> Array:
    """Cochran's rule over the last `ways` axes: none under 1, and at most a fifth under 5.

    Cells that expect nothing belong to empty categories, and do not count.
    """
    axes = tuple(range(-ways, 0))
    empty = np.sum(expected == 0, axis=axes)
    tiny, small = (np.sum(expected < limit * (1 - TIE), axis=axes) - empty for limit in (1, 5))
    return (tiny == 0) & (5 * small <= np.prod(expected.shape[-ways:]) - empty)


def holm(p_values: Array) -> Array:
    """Adjust p-values for their number: at level α, any false finding has a chance of α.

    A NaN stands for no test. It stays, and does not count.
    """
    order = np.argsort(p_values, kind="stable")
    adjusted, tests = np.empty(len(order)), np.count_nonzero(~np.isnan(p_values))
    adjusted[order] = np.maximum.accumulate(p_values[order] * (tests - np.arange(len(order))))
    return np.minimum(adjusted, 1.0)


def shuffles_for_holm(tests: int, least: int) -> int:
    """Enough that the smallest p, once adjusted for so many tests, is at most 0.025."""
    return max(least, 40 * tests - 1)


def reciprocal(values: Array) -> Array:
    """1/x, and 0 for an empty category."""
    return np.divide(1.0, values, out=np.zeros(np.shape(values)), where=values > 0)


def _gamma_tail(scores: Array, skewness: Array) -> Array:
    shape = 4 / skewness**2
    return gammaincc(shape, np.maximum(shape + scores * np.sqrt(shape), 0))
