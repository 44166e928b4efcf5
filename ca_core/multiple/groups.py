"""Groups in a cloud of respondents: their mean points, their spread, and the variance between."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ca_core.chance.tails import reciprocal
from ca_core.data.cases import Cases
from ca_core.multiple.clusters import clusters_of
from ca_core.multiple.sandwich import sampling_units
from ca_core.types import Array, Frozen


@dataclass(frozen=True, eq=False)
class GroupSums(Frozen):
    """All that the ellipses and the tests need of the respondents.

    Below, w is a weight and d a score less its group's mean. s is w² for a sampling weight, and w
    where a line stands for w people.

    Attributes
    ----------
    people, weights : arrays of shape (groups,)
    means : array of shape (groups, axes)
    scatter : array of shape (groups, axes, axes)
        Σwddᵀ.
    squares, squares_by_d, squares_by_dd
        Σs, Σsd and Σsddᵀ.
    cluster_weights : array of shape (clusters, groups)
        Σw. It has no lines unless the sample is clustered.
    cluster_sums : array of shape (clusters, groups, axes)
        Σwd.
    """

    people: Array
    weights: Array
    means: Array
    scatter: Array
    squares: Array
    squares_by_d: Array
    squares_by_dd: Array
    cluster_weights: Array
    cluster_sums: Array

    @property
    def is_clustered(self) -> bool:
        return len(self.cluster_weights) > 0

    @property
    def covariances(self) -> Array:
        """Of the respondents within each group."""
        return self.scatter * reciprocal(self.weights)[:, None, None]


def group_sums(
    cases: Cases, scores: Array, members: Array, count: int, *, sampling_weights: bool
) -> GroupSums:
    """`members` has each case's group, of `count`. A group can be empty."""
    w = np.ones(len(cases)) if cases.weights is None else cases.weights
    s = w**2 if sampling_weights else w

    def summed(values: Array) -> Array:
        return np.stack([np.bincount(members, x, count) for x in values.T], axis=1)

    weights = np.bincount(members, w, count)
    means = summed(w[:, None] * scores) * reciprocal(weights)[:, None]
    d = scores - means[members]

    def products(by: Array) -> Array:
        return np.stack([summed((by * x)[:, None] * d) for x in d.T], axis=1)

    by_cluster = np.zeros((0, count, 1 + d.shape[1]))
    if clusters_of(cases):
        units = sampling_units(cases)
        cells, size = units * count + members, (int(units.max()) + 1) * count
        parts = [np.bincount(cells, x, size).reshape(-1, count) for x in (w, *(w * d.T))]
        by_cluster = np.stack(parts, axis=2)
    return GroupSums(
        people=np.bincount(members, w > 0, count) if sampling_weights else weights,
        weights=weights,
        means=means,
        scatter=products(w),
        squares=np.bincount(members, s, count),
        squares_by_d=summed(s[:, None] * d),
        squares_by_dd=products(s),
        cluster_weights=by_cluster[..., 0],
        cluster_sums=by_cluster[..., 1:],
    )


def between_variance(weights: Array, means: Array) -> Array:
    """By axis, the variance of the mean points."""
    shares = weights / weights.sum()
    return shares @ np.square(means - shares @ means)


def dummies(*factors: Array) -> Array:
    """A line for each cell, and a column for each level of each factor."""
    return np.hstack([x[:, None] == np.unique(x) for x in factors]).astype(float)


def fitted_means(weights: Array, means: Array, design: Array) -> Array:
    """By weighted least squares."""
    roots = np.sqrt(weights / weights.sum())[:, None]
    return design @ np.linalg.lstsq(roots * design, roots * means)[0]


class CrossedVariances(NamedTuple):
    """By axis. The two factors' own variances add up only if the factors are independent."""

    first: Array
    second: Array
    additive: Array
    crossed: Array

    @property
    def interaction(self) -> Array:
        return (self.crossed - self.additive).clip(0)

    @property
    def interaction_share(self) -> Array:
        """Of the variance between the cells."""
        return self.interaction * reciprocal(self.crossed.round(14))


def crossed_variances(
    weights: Array, means: Array, first: Array, second: Array
) -> CrossedVariances:
    """Of cells that are not empty. `first` and `second` are each cell's levels."""
    designs = dummies(first), dummies(second), dummies(first, second)
    of_first, of_second, additive = (
        between_variance(weights, fitted_means(weights, means, x)) for x in designs
    )
    return CrossedVariances(of_first, of_second, additive, between_variance(weights, means))
