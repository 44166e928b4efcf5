"""The clusters and strata in which a survey's cases were sampled."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ca_core.types import Array, Frozen, Labels


@dataclass(frozen=True, eq=False)
class SurveyDesign(Frozen):
    """Clusters are drawn independently, a fixed number in each stratum, as if with replacement.

    A cluster stays when all of its cases are filtered out: that it had none is part of the chance.

    Attributes
    ----------
    clusters : integer array of shape (cases,)
        Positions in `strata`.
    strata : integer array of shape (clusters,)
        Each cluster's stratum, counted from 0 and in order.
    is_clustered : bool
        False where there are only strata, so that each case is a cluster.
    names : tuple of str
        Of the strata, for messages.
    """

    clusters: Array
    strata: Array
    is_clustered: bool
    names: Labels = ()

    @classmethod
    def of(cls, clusters: ArrayLike | None, strata: ArrayLike | None = None) -> "SurveyDesign":
        """From each case's labels. One cluster label in two strata names two clusters."""
        count = np.size(strata if clusters is None else clusters)  # type: ignore[arg-type]
        stratum = np.zeros(count, np.int64) if strata is None else _codes(strata)
        within = np.arange(count) if clusters is None else _codes(clusters)
        keys, cluster = np.unique(stratum * count + within, return_inverse=True)
        return cls(cluster, keys // count, clusters is not None)

    @property
    def sizes(self) -> Array:
        """The number of clusters in each stratum."""
        return np.bincount(self.strata)

    @property
    def degrees_of_freedom(self) -> int:
        """Clusters less strata, counting those that hold a case, as R's survey does."""
        held = self.strata[np.unique(self.clusters)]
        return max(len(held) - len(np.unique(held)), 1)

    def select(self, kept: Array) -> "SurveyDesign":
        """Only the cases that are marked, or listed by position."""
        return replace(self, clusters=self.clusters[kept])

    def pooled(self, most: int) -> "SurveyDesign":
        """Clusters of one stratum joined at random, until about `most` are left.

        Pools are as independent as their members, and cost less to resample.
        """
        count, sizes = len(self.strata), self.sizes
        if count <= most + 2 * len(sizes):
            return self
        pools = np.minimum(sizes, np.maximum(sizes * most // count, 2))
        turn = np.empty(count, np.int64)
        turn[np.lexsort((np.random.default_rng(0).random(count), self.strata))] = np.arange(count)
        pool = (np.cumsum(pools) - pools)[self.strata] + turn % pools[self.strata]
        return replace(
            self, clusters=pool[self.clusters], strata=np.arange(len(sizes)).repeat(pools)
        )

    def deviations(self, totals: Array) -> Array:
        """From a line of totals for each cluster, the D for which DᵀD is their sum's covariance."""
        sizes = self.sizes
        means = np.add.reduceat(totals, np.cumsum(sizes) - sizes) / sizes[:, None]
        return (totals - means[self.strata]) * np.sqrt(sizes / (sizes - 1))[self.strata, None]

    def replicate_weights(self, size: int, rng: np.random.Generator) -> Array:
        """Rao and Wu's bootstrap: what multiplies each cluster (column) in each sample (row)."""
        drawn = [
            rng.multinomial(n - 1, np.full(n, 1 / n), size) * (n / (n - 1)) for n in self.sizes
        ]
        return np.hstack(drawn)


def _codes(labels: ArrayLike) -> Array:
    return np.unique(np.asarray(labels), return_inverse=True)[1]
