"""Ward's clustering of a map's points, weighted by their masses."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ca_core.errors import InputError
from ca_core.progress import part_of
from ca_core.two_way.ordination import Ordination
from ca_core.types import Array, Frozen, Progress


@dataclass(frozen=True, eq=False)
class Dendrogram(Frozen):
    """The n − 1 merges of n points, cheapest first.

    Row k of `merges` names the two nodes that form node n + k; nodes below n are the points.
    `heights` is the inertia that each merge loses: together, the points' inertia about their
    centroid. `sizes` counts the points under each merge. Drawn in `order`, no branches cross.
    """

    merges: Array
    heights: Array
    sizes: Array
    order: Array

    def cut(self, clusters: int) -> Array:
        """Each point's cluster, numbered from 0 in the order of the clusters' first points."""
        points = len(self.order)
        if not 1 <= clusters <= points:
            raise InputError(f"{points} points make from 1 to {points} clusters, not {clusters}.")
        roots = np.arange(2 * points - clusters)
        for k in reversed(range(points - clusters)):
            roots[self.merges[k]] = roots[points + k]
        _, firsts, members = np.unique(roots[:points], return_index=True, return_inverse=True)
        return np.argsort(np.argsort(firsts))[members]


def ward(
    coordinates: ArrayLike, masses: ArrayLike, *, progress: Progress | None = None
) -> Dendrogram:
    """Merge, again and again, the two clusters whose union loses the least inertia.

    `coordinates` has one row a point and one column an axis.
    """
    points, weights = np.array(coordinates, dtype=float), np.array(masses, dtype=float)
    if points.ndim != 2 or weights.shape != points.shape[:1] or not len(points):
        raise InputError("Clustering needs one row of coordinates and one mass for each point.")
    if not (np.isfinite(points).all() and np.isfinite(weights).all() and (weights > 0).all()):
        raise InputError("Clustering needs finite coordinates and masses above zero.")
    pairs, heights = _follow_chains(np.ascontiguousarray(points.T), weights, part_of(progress))

    count = len(points)
    cheapest_first = np.argsort(heights, kind="stable")
    merges, sizes = np.empty((count - 1, 2), dtype=int), np.ones(2 * count - 1, dtype=int)
    nodes = np.arange(count)
    for k, pair in enumerate(pairs[cheapest_first]):
        merges[k] = np.sort(nodes[pair])
        sizes[count + k] = sizes[merges[k]].sum()
        nodes[pair[0]] = count + k
    return Dendrogram(merges, heights[cheapest_first], sizes[count:], _leaves(merges))


def joint_ward(
    result: Ordination, *, axes: Sequence[int] = (0, 1), progress: Progress | None = None
) -> Dendrogram:
    """Cluster the rows and then the columns as one set of points, as Choulakian's section 5.3 does.

    A cluster gathers what lies the same way from the origin, in principal coordinates on `axes`.
    The distance from a row to a column has no meaning of its own, so this only describes the map.
    """
    points = np.vstack([result.row_coordinates, result.column_coordinates])
    if not len(axes) or not all(0 <= axis < points.shape[1] for axis in axes):
        raise InputError(f"Choose among the {points.shape[1]} axes of this result.")
    masses = np.concatenate([result.row_masses, result.column_masses])
    return ward(points[:, list(axes)], masses, progress=progress)


def _follow_chains(centres: Array, masses: Array, progress: Progress) -> tuple[Array, Array]:
    """Walk from neighbour to nearest neighbour until two are each other's, and merge those.

    This needs no matrix of distances. A cluster is known by its first point, whose column of
    `centres` and entry of `masses` it overwrites.
    """
    count = len(masses)
    pairs, heights = np.empty((count - 1, 2), dtype=int), np.empty(count - 1)
    formed_at, free = np.zeros(count), np.ones(count, dtype=bool)
    offsets = np.empty_like(centres)
    chain: list[tuple[int, float]] = []
    for k in range(count - 1):
        progress(k / (count - 1))
        if not chain:
            chain.append((0, np.inf))
            free[0] = False
        while True:
            tip, link = chain[-1]
            np.subtract(centres, centres[:, tip, None], out=offsets)
            costs = np.einsum("ij,ij->j", offsets, offsets) / (1 / masses + 1 / masses[tip])
            costs = np.where(free, costs, np.inf)
            nearest = int(costs.argmin())
            if costs[nearest] >= link:
                break
            chain.append((nearest, costs[nearest]))
            free[nearest] = False
        pairs[k] = first, second = sorted([chain.pop()[0], chain.pop()[0]])
        # Rounding must not put a merge below the ones that it is made of.
        heights[k] = formed_at[first] = max(link, formed_at[first], formed_at[second])
        masses[first] += masses[second]
        pull = masses[second] / masses[first]
        centres[:, first] += pull * (centres[:, second] - centres[:, first])
        free[first] = True
    progress(1.0)
    return pairs, heights


def _leaves(merges: Array) -> Array:
    count = len(merges) + 1
    order, waiting = [], [2 * count - 2]
    while waiting:
        node = waiting.pop()
        if node < count:
            order.append(node)
        else:
            waiting.extend(merges[node - count, ::-1])
    return np.array(order)
