"""Power CA over the whole range of β, as stacked arrays."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ca_core.algebra.sparse_matrix import line_squares
from ca_core.algebra.svd import SVD
from ca_core.data.sparse import AnyTable
from ca_core.two_way.beta_walk import TRACKED_AXES, BetaWalk
from ca_core.two_way.correspondence import CAResult, as_result, eccentricity, pair_inertias
from ca_core.two_way.quotients import masses
from ca_core.two_way.supplementary import split, supplementary_cells, with_subset
from ca_core.types import Array, Frozen


@dataclass(frozen=True, eq=False)
class BetaPath(Frozen):
    """Every array runs over `betas`, which rise through 1. A pair is of the rows and the columns.

    Attributes
    ----------
    classical : CAResult
        The whole result at β = 1.
    axis_counts : array of shape (betas,)
        How many axes each β has. Its later ones are zero.
    singular_values : array of shape (betas, axes)
    coordinates, supplementary_coordinates : pairs of arrays of shape (betas, points, axes)
        Principal coordinates.
    inertias : array of shape (betas,)
    pair_inertias : array of shape (2, betas)
    """

    classical: CAResult
    betas: Array
    axis_counts: Array
    singular_values: Array
    coordinates: tuple[Array, ...]
    supplementary_coordinates: tuple[Array, ...]
    inertias: Array
    pair_inertias: Array

    @property
    def shares(self) -> Array:
        return self.singular_values**2 / np.where(self.inertias, self.inertias, 1.0)[:, None]

    def eccentricities(self, side: int) -> list[float]:
        return list(map(eccentricity, self.inertias.tolist(), self.pair_inertias[side].tolist()))


def beta_path(
    table: AnyTable,
    *,
    finer: bool = False,
    axes: int = TRACKED_AXES,
    supplementary_rows: Sequence[str] = (),
    supplementary_columns: Sequence[str] = (),
    centred: bool = False,
    subset_rows: Sequence[str] = (),
    subset_columns: Sequence[str] = (),
) -> BetaPath:
    """The first axes over the whole range of β, oriented as `correspondence` orients them.

    A large table may get no more than `axes` of them. `finer` adds a β between every two.
    """
    parts = split(table, supplementary_rows, supplementary_columns)
    parts = with_subset(parts, subset_rows, subset_columns)
    walk = BetaWalk(parts.active, table, centred=centred)
    rungs = walk.tracking(axes).rungs(finer=finer)
    if parts.has_supplementary_zeros:
        rungs = rungs.at(rungs.betas > 0)
    betas, counts, values = rungs.betas, rungs.counts, rungs.values
    vectors, both = walk.by_side(rungs), masses(parts.active)
    roots = [np.sqrt(x) for x in both]

    inertias, pairs = np.zeros(len(betas)), np.zeros((2, len(betas)))
    passive = parts.row_labels, parts.column_labels
    placed = tuple(np.zeros((len(betas), len(x), values.shape[1])) for x in passive)
    start = int(np.searchsorted(betas, 1))
    for places, geometry in walk.batches(betas):
        matrix = walk.weighted(geometry)
        inertias[places] = line_squares(matrix, 0).sum(axis=-1) * (counts[places] > 0)
        pairs[:, places] = pair_inertias(matrix, both, inertias[places])
        del matrix  # before a large table's next one is made
        for side in (0, 1):
            if passive[side]:
                cells = supplementary_cells(parts, side, geometry, roots[1 - side])
                placed[side][places] = cells @ vectors[1 - side][places]

    first = (x[start][..., : counts[start]].copy() for x in (vectors[0], values, vectors[1]))
    classical = as_result(parts, walk.geometry(1), walk.weighted(walk.geometry(1)), SVD(*first))
    for own, root in zip(vectors, roots, strict=True):  # in place, as they can be large
        own *= values[:, None]
        own /= root[:, None]
    return BetaPath(classical, betas, counts, values, vectors, placed, inertias, pairs)
