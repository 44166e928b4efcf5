"""Penalty-lift analysis: how much more a product is liked where an attribute is ticked."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtr, stdtrit

from ca_core.data.cases import BLANK
from ca_core.data.design import SurveyDesign
from ca_core.types import Array

FEWEST_TASTERS = 10
_ROUNDING = 1e-12


class Tasters(NamedTuple):
    """With `are_repeated`, a weight is a number of identical tasters, and no sampling weight.

    `identities` says whose each case is, where a taster has several. The design must cluster those.
    """

    weights: Array
    are_repeated: bool = False
    design: SurveyDesign | None = None
    identities: Array | None = None

    @property
    def counts(self) -> Array:
        """How many people each case is."""
        return self.weights if self.are_repeated else (self.weights > 0).astype(float)

    def people(self, marked: Array) -> float:
        """How many tasters these cases are."""
        if self.identities is None:
            return float(self.counts @ marked)
        return len(np.unique(self.identities[marked]))


class Slope(NamedTuple):
    """A difference in liking, with its clustered standard error. NaN stands for what is unknown.

    `margin` is half the width of its 95% interval. Without a test, that and `p_value` are NaN.
    """

    value: float = np.nan
    error: float = np.nan
    margin: float = np.nan
    p_value: float = np.nan


class Lift(NamedTuple):
    """`varied` counts the tasters who ticked it for some of their products, but not for all."""

    plain: Slope
    within: Slope
    share: float
    varied: float


def lift(ticks: Array, scores: Array, tasters: Tasters) -> Lift:
    """Mean liking when it is ticked minus the mean when not, overall and within tasters.

    `ticks` and `scores` are tasters by products. A `BLANK` or a NaN takes that assessment out.
    """
    known = (ticks != BLANK) & ~np.isnan(scores) & (tasters.weights > 0)[:, None]
    x, y = np.where(known, ticks, 0.0), np.where(known, scores, 0.0)
    assessed, ticked = known.sum(axis=1), x.sum(axis=1)
    if not (total := tasters.weights @ assessed):
        return Lift(Slope(), Slope(), np.nan, 0)
    share, mean = (tasters.weights @ values.sum(axis=1) / total for values in (x, y))
    own_x, own_y = (values.sum(axis=1) / np.maximum(assessed, 1) for values in (x, y))
    count = float(tasters.counts @ (assessed > 0))
    varied = tasters.people((ticked > 0) & (ticked < assessed))
    plain = _slope((x - share) * known, (y - mean) * known, tasters, count)
    within = _slope((x - own_x[:, None]) * known, (y - own_y[:, None]) * known, tasters, count)
    if varied < FEWEST_TASTERS:
        plain, within = Slope(plain.value, plain.error), Slope(within.value, within.error)
    return Lift(plain, within, float(share), varied)


def _slope(x: Array, y: Array, tasters: Tasters, count: float) -> Slope:
    """Of centred values. The error is the usual sandwich, as R's `svyglm` gives it."""
    weights, design = tasters.weights, tasters.design
    squares, products = (x * x).sum(axis=1), (x * y).sum(axis=1)
    if (total := weights @ squares) <= _ROUNDING * weights.sum():
        return Slope()
    value = float(weights @ products / total)
    if abs(value) <= _ROUNDING * np.abs(y).max():
        value = 0.0
    influence, leverage = weights * (products - value * squares) / total, weights * squares / total
    if count < 2 or (design and design.sizes.min() < 2):
        return Slope(value)
    if design:
        influence, leverage = (
            np.bincount(design.clusters, part, len(design.strata)) for part in (influence, leverage)
        )
        variance = (design.deviations(influence[:, None]) ** 2).sum()
        return _tested(value, variance, len(leverage), 1 / float(leverage @ leverage), design)
    each = np.divide(1, tasters.counts, out=np.zeros(len(weights)), where=weights > 0)
    variance = each @ influence**2 * count / (count - 1)
    return _tested(value, variance, count, 1 / (each @ leverage**2), None)


def _tested(
    value: float, variance: float, units: float, effective: float, design: SurveyDesign | None
) -> Slope:
    """A t test on the `effective` number of the tasters or clusters that bear on the slope.

    A rare attribute rests on few of them. Counting all would make its test too ready to pass.
    """
    error = float(np.sqrt(variance))
    if effective < 2 - 1e-9:
        return Slope(value, error)
    df = min(effective - 1, design.degrees_of_freedom if design else np.inf)
    widened = error * np.sqrt(effective / (effective - 1) * (units - 1) / units)
    p_value = 2 * stdtr(df, -abs(value) / widened) if widened else float(value == 0)
    return Slope(value, error, float(stdtrit(df, 0.975) * widened), float(p_value))


def mean_scores(scores: Array, weights: Array, membership: Array) -> Array:
    """Each product's weighted mean score, or NaN without any. `membership` is parts by products."""
    totals = weights @ ~np.isnan(scores) @ membership
    sums = weights @ np.nan_to_num(scores) @ membership
    return np.divide(sums, totals, out=np.full(len(totals), np.nan), where=totals > 0)
