"""Tests of each term of a three-way table, which hold however the other terms stand."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from ca_core.chance.independence import FEWEST_FOR_A_VARIANCE, shuffled_cumulants, weighted_squares
from ca_core.chance.loglinear import (
    LogLinearFit,
    conditional_independence,
    no_three_way_interaction,
)
from ca_core.chance.tails import Cumulants, affordable_samples, by_simulation
from ca_core.inference.residuals import pearson_metric, two_way_residuals, two_way_shortfall
from ca_core.inference.sample import Sample
from ca_core.progress import part_of
from ca_core.types import Array, Progress

# The way that each of the terms IJ, IK and JK lacks.
THIRD_WAYS = (2, 1, 0)

# Even a few cells that expect less make G² reject a little too often.
_LEAST_EXPECTED = 5
# A model's df take the rank of a matrix with a line for each of its totals.
_MOST_TOTALS = 1500
# With fewer cases in the average cell, the test of the three-way term rejects too often.
_FEWEST_FOR_INTERACTION = 4


class TermTest(NamedTuple):
    """`model` is the log-linear model of the null, where one was fitted. NaN means no valid p."""

    p_value: float
    model: LogLinearFit | None = None


class TermTests(NamedTuple):
    """Of the terms IJ, IK and JK, summed over the third way and within it; and of IJK."""

    summed: tuple[float, ...]
    within: tuple[TermTest, ...]
    interaction: TermTest


def term_tests(sample: Sample, progress: Progress | None = None) -> TermTests:
    summed, within = [], []
    for done, way in enumerate(THIRD_WAYS):
        report = part_of(progress, done / 4, (done + 1) / 4)
        summed.append(_by_levels(sample, partial(_as_one_level, way), part_of(report, 0, 0.5)))
        within.append(link_within(sample, way, part_of(report, 0.5, 1)))
    interaction = _interaction(sample.counts) if _takes_models(sample) else TermTest(np.nan)
    part_of(progress)(1.0)
    return TermTests(tuple(summed), tuple(within), interaction)


def link_within(sample: Sample, given: int, progress: Progress) -> TermTest:
    """Test that the other two ways are independent within every level of the way `given`."""
    progress(0.0)
    model = conditional_independence(sample.counts, given) if _takes_models(sample) else None
    if model and model.p_value is not None and _g_squared_holds(model):
        return TermTest(model.p_value, model)
    return TermTest(_by_levels(sample, partial(_as_levels, given), progress), model)


def _interaction(counts: Array) -> TermTest:
    model = no_three_way_interaction(counts)
    is_too_sparse = counts.sum() < _FEWEST_FOR_INTERACTION * np.count_nonzero(model.fitted)
    if model.p_value is None or is_too_sparse:
        return TermTest(np.nan, model)
    # In a sparse table each statistic alone rejects too often, but not in the same samples.
    statistic = model.g_squared if _g_squared_holds(model) else min(model.g_squared, model.pearson)
    return TermTest(float(chdtrc(model.df, statistic)), model)


def _g_squared_holds(model: LogLinearFit) -> bool:
    return not model.is_sparse and bool(model.fitted[model.fitted > 0].min() >= _LEAST_EXPECTED)


def _takes_models(sample: Sample) -> bool:
    totals = sorted(sample.cells.size // size for size in sample.cells.shape)
    return sample.kind != "cases" and totals[0] + totals[1] <= _MOST_TOTALS


def _as_levels(way: int, cells: Array) -> Array:
    return np.moveaxis(cells, way - 3, -3)


def _as_one_level(way: int, cells: Array) -> Array:
    return _as_levels(way, cells).sum(axis=-3, keepdims=True)


def _by_levels(sample: Sample, levels: Callable[[Array], Array], progress: Progress) -> float:
    """The p-value of Pearson's χ², added up over the two-way tables that `levels` stacks."""
    counts = levels(sample.counts)
    metric = pearson_metric(counts)

    def statistics(tables: Array) -> Array:
        return weighted_squares(two_way_residuals(tables, counts), *metric)

    observed = statistics(counts)
    if sample.kind == "cases":
        flips = sample.flips(affordable_samples(sample.cells.size), progress)
        flipped = np.vstack([statistics(levels(tables)) for tables in flips])
        shortfall = np.maximum(two_way_shortfall(counts, *metric), 1)
        return by_simulation(float(observed.sum()), flipped @ shortfall).p_value
    whole, used = sample.kind == "counts", counts.sum(axis=(1, 2)) >= FEWEST_FOR_A_VARIANCE
    null = shuffled_cumulants(counts.sum(axis=2), counts.sum(axis=1), *metric, whole=whole)
    # The levels are shuffled apart, so their cumulants add up.
    return float(Cumulants(*(x[used].sum() for x in null)).p_values(observed[used].sum()))
