"""Separates the points that build the axes from those that are only placed on them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ca_core.algebra.sparse_matrix import Matrix
from ca_core.data.checks import as_table, require_cells, require_counts, require_shape
from ca_core.data.sparse import AnyTable, SparseTable, require_dense
from ca_core.data.subset import along, subset_of, whole_of
from ca_core.errors import DenseNeededError, InputError, name_some
from ca_core.two_way.geometry import Geometry
from ca_core.two_way.quotients import masses, power_transformed_quotients, require_no_zeros
from ca_core.two_way.sparse_quotients import sparse_supplementary_cells
from ca_core.types import Array, Labels


class Split(NamedTuple):
    """The active table, and the supplementary points' counts over its categories.

    Both count arrays have one line a supplementary point, so `column_counts` is transposed.
    Where the active table is a subset, they still run over all categories of the whole table.
    """

    active: AnyTable
    row_labels: Labels
    row_counts: Array | SparseTable
    column_labels: Labels
    column_counts: Array | SparseTable

    @property
    def has_supplementary_zeros(self) -> bool:
        both = self.row_counts, self.column_counts
        return any(x.has_zeros if isinstance(x, SparseTable) else not x.all() for x in both)


def split(
    table: AnyTable, supplementary_rows: Sequence[str], supplementary_columns: Sequence[str]
) -> Split:
    """Split and check a two-way table: the active part is fit for any method that needs counts."""
    require_shape(table := as_table(table), 2)
    rows, columns = _as_labels(supplementary_rows), _as_labels(supplementary_columns)
    if not rows and not columns:
        require_counts(table)
        return Split(table, (), np.empty((0, table.shape[1])), (), np.empty((0, table.shape[0])))
    active_rows, active_columns = _others(table.rows, rows), _others(table.columns, columns)
    narrow = table.select(1, active_columns)
    active = narrow.select(0, active_rows)
    require_counts(active)
    extra_rows = narrow.select(0, rows)
    extra_columns = table.select(1, columns).select(0, active_rows)
    require_cells(extra_rows)
    require_cells(extra_columns)
    parts = Split(active, rows, _lines(extra_rows), columns, _lines(extra_columns.transpose()))
    for labels, totals in ((rows, extra_rows.margins[0]), (columns, extra_columns.margins[1])):
        if empty := [labels[k] for k in np.flatnonzero(totals == 0)]:
            raise InputError(
                f"A supplementary point needs counts in the active categories, "
                f"and {name_some(empty)} has none."
            )
    return parts


def _lines(points: AnyTable) -> Array | SparseTable:
    if isinstance(points, SparseTable):
        return points if points.rows else np.empty(points.shape)
    return points.counts


def with_subset(parts: Split, rows: Sequence[str], columns: Sequence[str]) -> Split:
    """With only these active rows and columns to shape the axes; none stands for all."""
    chosen = _as_labels(rows), _as_labels(columns)
    if not any(chosen):
        return parts
    if isinstance(parts.active, SparseTable):
        raise DenseNeededError("Subset CA needs a dense table, and this one is sparse.")
    for labels, passive in zip(chosen, (parts.row_labels, parts.column_labels), strict=True):
        if both := [label for label in passive if label in labels]:
            raise InputError(f"{name_some(both)} cannot be both supplementary and in the subset.")
    return parts._replace(active=subset_of(parts.active, *chosen))


def require_logarithms(table: AnyTable, parts: Split, what: str, instead: str) -> None:
    """Refuse zeros, except in the corner where supplementary rows meet supplementary columns."""
    if isinstance(parts.active, SparseTable):
        for part in (parts.active, parts.row_counts, parts.column_counts):
            if isinstance(part, SparseTable):
                require_no_zeros(part, what, instead=instead)
        return
    corner = np.outer(
        np.isin(table.rows, parts.row_labels), np.isin(table.columns, parts.column_labels)
    )
    require_no_zeros(table, what, ~corner, instead=instead)


def supplementary_cells(parts: Split, side: int, geometry: Geometry, scales: Array) -> Matrix:
    """What the map approximates for the supplementary rows (side 0) or columns, one line each.

    It is multiplied by `scales`, of which the other side's active points have one each.
    """
    whole, counts = whole_of(parts.active), (parts.row_counts, parts.column_counts)[side]
    if isinstance(counts, SparseTable):
        assert isinstance(whole, SparseTable)
        return sparse_supplementary_cells(counts, whole, side, geometry, scales)
    own, other = masses(whole)[side], masses(whole)[1 - side]
    totals = counts.sum(axis=1)
    uncentred = replace(geometry.transposed() if side else geometry, centred=False)
    values = uncentred.cells(counts / totals[:, None] / other, totals / whole.n, other)
    if geometry.centred and len(values):
        # They are measured from the active points' mean, which they do not move.
        active = power_transformed_quotients(require_dense(whole), geometry.beta)
        values -= (own @ (active.mT if side else active))[..., None, :]
        values -= (values @ other)[..., None]
    return along(parts.active, 1 - side, values) * scales


def _as_labels(labels: Sequence[str]) -> Labels:
    # A bare string would otherwise be taken letter by letter.
    return (labels,) if isinstance(labels, str) else tuple(dict.fromkeys(map(str, labels)))


def _others(labels: Labels, chosen: Labels) -> list[str]:
    set_aside = set(chosen)
    return [label for label in labels if label not in set_aside]
