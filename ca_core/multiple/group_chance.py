"""Tests of groups' mean points, and confidence regions for them. The axes are taken as given.

A test must pass twice. The F of an analysis of variance is too bold where the groups differ in
spread, weights or clusters. The sandwich allows for those, but is too bold with small groups.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space
from scipy.special import betainc

from ca_core.chance.tails import reciprocal
from ca_core.inference.regions import hotelling_radii
from ca_core.multiple.clusters import FEWEST_CLUSTERS
from ca_core.multiple.groups import GroupSums, fitted_means
from ca_core.multiple.regions import LEVEL
from ca_core.multiple.sandwich import hotelling
from ca_core.types import Array

# A region needs a group that is worth so many independent respondents, or clusters.
FEWEST_FOR_A_REGION = 8


def p_values_beyond(sums: GroupSums, groups: Array, design: Array) -> Array:
    """By axis, whether these groups' means differ by more than the columns of `design` can fit.

    NaN where the design fits any means, or the respondents or the clusters are too few.
    """
    weights, means = sums.weights[groups], sums.means[groups]
    p_values = np.full(means.shape[1], np.nan)
    if len(groups) < 2:
        return p_values
    roots = np.sqrt(weights / weights.sum())[:, None]
    contrasts = null_space((roots * design).T) / roots
    free = contrasts.shape[1]
    left = weights.sum() ** 2 / sums.squares[groups].sum() - len(groups)
    in_clusters = sums.cluster_weights[:, groups]
    units = in_clusters.any(axis=1).sum() if sums.is_clustered else sums.people[groups].sum()
    if not free or left < 1 or units < max(FEWEST_CLUSTERS, free + 2):
        return p_values
    for axis, gap in enumerate((means - fitted_means(weights, means, design)).T):
        if sums.is_clustered:
            by_cluster = (sums.cluster_sums[:, groups, axis] + in_clusters * gap) @ contrasts
            products = by_cluster.T @ by_cluster
        else:
            by_d, by_dd = sums.squares_by_d[groups, axis], sums.squares_by_dd[groups, axis, axis]
            squares = by_dd + 2 * gap * by_d + gap**2 * sums.squares[groups]
            products = contrasts.T * squares @ contrasts
        within, beyond = sums.scatter[groups, axis, axis].sum(), weights @ gap**2
        is_flat = beyond < 1e-20 * weights.sum()
        by_f = 1.0 if is_flat else betainc(left / 2, free / 2, within / (within + beyond))
        p_values[axis] = max(by_f, hotelling((weights * gap) @ contrasts, products, units))
    return p_values


class MeanRegions(NamedTuple):
    """The covariance of each mean point, and its region's radius in standard errors."""

    covariances: Array
    radii: Array
    reliable: Array


def mean_regions(sums: GroupSums) -> MeanRegions:
    """Hotelling's regions, for as many units as each group is worth by Kish's formula."""
    squares, products = sums.squares, sums.squares_by_dd
    if sums.is_clustered:
        squares = np.square(sums.cluster_weights).sum(axis=0)
        products = np.einsum("cgi,cgj->gij", sums.cluster_sums, sums.cluster_sums)
    worth = np.round(sums.weights**2 * reciprocal(squares), 9)
    units, axes = worth.clip(FEWEST_FOR_A_REGION), sums.means.shape[1]
    covariances = products * (reciprocal(sums.weights**2) * units / (units - 1))[:, None, None]
    radii = hotelling_radii(units - 1, axes, LEVEL)
    return MeanRegions(covariances, radii, worth >= FEWEST_FOR_A_REGION)
