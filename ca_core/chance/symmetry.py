"""Bowker's test that every flow is as likely as the flow back."""

import numpy as np

from ca_core.chance.tails import (
    Cumulants,
    Tail,
    affordable_samples,
    by_chi_square,
    by_moments,
    by_simulation,
    chi_square_holds,
)
from ca_core.types import Array


def symmetry(there: Array, back: Array, *, whole: bool = True, seed: int = 0) -> Tail:
    """Test pairs of flows. Under the null, each of a pair's cases goes either way by a coin."""
    totals = there + back
    differences, totals = (there - back)[totals > 0], totals[totals > 0]
    statistic = float(np.sum(differences**2 / totals))
    if not whole or chi_square_holds(totals / 2, 1):
        return by_chi_square(statistic, len(totals))
    null = Cumulants(
        mean=np.array(float(len(totals))),
        variance=np.sum(2 * (totals - 1) / totals),
        third=np.sum(8 * (totals - 1) * (totals - 2) / totals**2),
    )
    # Pairs of two cases have no skewness, but a few of them are as lumpy as any. So the choice
    # goes by the skewness of a χ² with this variance.
    if not null._replace(third=4 * null.variance).need_simulation(len(totals)):
        return by_moments(statistic, null)
    shape = affordable_samples(len(totals)), len(totals)
    drawn = np.random.default_rng(seed).binomial(totals.astype(np.int64), 0.5, shape)
    return by_simulation(statistic, np.sum((2 * drawn - totals) ** 2 / totals, axis=1))
