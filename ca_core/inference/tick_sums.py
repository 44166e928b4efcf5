"""The ticks of a crossing, added up within pools of whole respondents for resampling."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ca_core.data.cases import Cases
from ca_core.inference.sample import MOST_GROUPS
from ca_core.types import Array, Labels

# Lines that would unfold into more answers than this are resampled whole, which is conservative.
_MOST_ANSWERS_UNFOLDED = 100_000_000


class TickSums(NamedTuple):
    """Each of `entries` is what one of `pools` adds to one cell, and `squares` its Σ weight².

    The pools of a design are its clusters, and the entries have that design.
    """

    entries: Cases
    pools: Array
    squares: Array


def tick_sums(cases: Cases, names: Labels, *, repeated: bool) -> TickSums:
    """With `repeated`, a case's weight is a number of identical respondents.

    Resampling would pool the respondents anyway. Doing it here, once, keeps every test from going
    through millions of ticks.
    """
    design = cases.design and cases.design.pooled(MOST_GROUPS)
    cases = _unfolded(cases) if repeated and not design else cases
    weights = np.ones(len(cases)) if cases.weights is None else np.nan_to_num(cases.weights)
    counted = np.flatnonzero(cases.complete(names))
    if design:
        pool_of, count = design.clusters, len(design.strata)
    else:
        pool_of, count = np.zeros(len(cases), np.int64), MOST_GROUPS
        pool_of[counted] = np.random.default_rng(0).permutation(len(counted)) % count
    squared = weights if repeated and design else weights**2
    parts = []
    for who, cells in cases.entries(names):
        keys, places = _distinct(cells * count + pool_of[who])
        parts.append((keys, *(np.bincount(places, x[who], len(keys)) for x in (weights, squared))))
    keys, sums, squares = map(np.concatenate, zip(*parts, strict=True))
    flat, pools = np.divmod(keys, count)
    labels = tuple(map(cases.ways.__getitem__, names))
    codes = np.array(np.unravel_index(flat, list(map(len, labels))))
    design = design and replace(design, clusters=pools)
    return TickSums(Cases(names, labels, codes, sums, design=design), pools, squares)


def _unfolded(cases: Cases) -> Cases:
    """One case for each respondent."""
    times = cases.weights
    if times is None or not ((times >= 0) & (times % 1 == 0)).all():
        return cases
    if times.sum() * len(cases.variables) > _MOST_ANSWERS_UNFOLDED:
        return cases
    codes = np.repeat(cases.codes, times.astype(np.int64), axis=1)
    return replace(cases, codes=codes, weights=None, lines=None, numbers=(), ids={}, texts=())


def _distinct(keys: Array) -> tuple[Array, Array]:
    """As `np.unique` with its inverse, but without a sort where the keys lie close together."""
    if not len(keys) or np.ptp(keys) > 10 * len(keys):
        return np.unique(keys, return_inverse=True)
    lowest = keys.min()
    occurs = np.bincount(keys - lowest) > 0
    return lowest + np.flatnonzero(occurs), (np.cumsum(occurs) - 1)[keys - lowest]
