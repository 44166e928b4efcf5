"""The share of "change" or of "lean" that two samples of one population would show."""

import numpy as np

from ca_core.inference.sample import Sample
from ca_core.paired.matched import MatchedResult
from ca_core.paired.parts import double_centre, shares_of
from ca_core.paired.square import SquareResult
from ca_core.types import Array

# The share is a sum over cells, so a large table needs few samples to settle it.
_CELLS_DRAWN, _MOST_SAMPLES = 20_000, 400


def chance_share(
    result: MatchedResult | SquareResult, sample: Sample, expected: float, df: int, seed: int
) -> float:
    """Deal each cell's cases again between the two waves, or the two directions.

    `expected` over `df` is how much noisier the verdict found the cells than independent cases.
    """
    if isinstance(result, MatchedResult):
        pair, known = np.stack([result.earlier_cells, result.later_cells]), sample.compared
    else:
        pair, known = np.stack([result.cells.T, result.cells]), sample.known & sample.known.T
    counts = np.maximum(pair, 0) / sample.unit
    pooled = counts.sum(axis=0)
    later_share = counts[1, known].sum() / (pooled[known].sum() or 1.0)
    noise = expected / df if sample.kind == "cases" and df > 0 and expected else 1.0
    cases = np.maximum(np.round(pooled / noise), 1).astype(np.int64)
    size = int(np.clip(_CELLS_DRAWN // pooled.size, 1, _MOST_SAMPLES))
    dealt = np.random.default_rng(seed).binomial(cases, later_share, (size, *cases.shape)) / cases
    later = np.where(known, dealt, later_share)
    if isinstance(result, SquareResult):
        later = 0.5 + np.triu(later - 0.5, 1) - np.triu(later - 0.5, 1).mT
    pairs = np.stack([1 - later, later], axis=1) * pooled * sample.unit
    if isinstance(result, MatchedResult) and result.equal_totals:
        pairs /= pair[:, known].sum(axis=1)[:, None, None]
    return _mean_share(np.sqrt(pairs) if result.transform == "sqrt" else pairs, known)


def _mean_share(pairs: Array, known: Array) -> float:
    earlier, later = np.moveaxis(double_centre(pairs), 1, 0)
    common, specific = (np.sum(x**2 * known, (1, 2)) for x in (later + earlier, later - earlier))
    return float(np.mean(list(map(shares_of, specific, common + specific))))
