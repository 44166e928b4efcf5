"""Separates the points that build the axes from those that are only placed on them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ca_core.data.checks import require_cells, require_counts, require_shape
from ca_core.data.table import Table
from ca_core.errors import InputError, name_some
from ca_core.types import Array, Labels


class Split(NamedTuple):
    """The active table, and the supplementary points' counts over its categories.

    Both count arrays have one line a supplementary point, so `column_counts` is transposed.
    """

    active: Table
    row_labels: Labels
    row_counts: Array
    column_labels: Labels
    column_counts: Array


def split(
    table: Table, supplementary_rows: Sequence[str], supplementary_columns: Sequence[str]
) -> Split:
    """Split and check a two-way table: the active part is fit for any method that needs counts."""
    require_shape(table, 2)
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
    parts = Split(active, rows, extra_rows.counts, columns, extra_columns.counts.T)
    for labels, counts in ((rows, parts.row_counts), (columns, parts.column_counts)):
        if empty := [labels[k] for k in np.flatnonzero(counts.sum(axis=1) == 0)]:
            raise InputError(
                f"A supplementary point needs counts in the active categories, "
                f"and {name_some(empty)} has none."
            )
    return parts


def _as_labels(labels: Sequence[str]) -> Labels:
    # A bare string would otherwise be taken letter by letter.
    return (labels,) if isinstance(labels, str) else tuple(dict.fromkeys(map(str, labels)))


def _others(labels: Labels, chosen: Labels) -> list[str]:
    set_aside = set(chosen)
    return [label for label in labels if label not in set_aside]
