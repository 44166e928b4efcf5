"""Merges and reorders the categories of a dense or a sparse table."""

import numpy as np

from ca_core import InputError, Table
from ca_core.data.dataset import CellMeaning
from ca_core.data.sparse import SparseTable
from ca_core.types import Array
from ca_study.prepare.categories import Regrouping, regrouping
from ca_study.prepare.joining import never_meet
from ca_study.settings import Settings

# Percentages that were rounded to whole numbers can each be this far off.
_ROUNDING = 0.5
_MOST_SLACK = 5.0


def regrouped_table(table: Table, cells: CellMeaning, settings: Settings) -> Table:
    counts, labels = table.counts, list(table.labels)
    for way, variable in enumerate(table.variables):
        if (new := regrouping(variable, labels[way], settings)) is None:
            continue
        if new.merges and not never_meet(table, way, settings.merged[variable]):
            _require_addable(table, way, cells, new)
        counts, labels[way] = _added(counts, way, new), new.labels
    if cells == "presence":
        counts = np.minimum(counts, 1)
    return Table(counts, labels, table.variables, percentages=table.percentages)


def regrouped_sparse(table: SparseTable, cells: CellMeaning, settings: Settings) -> SparseTable:
    places, labels = table.places, list(table.labels)
    for way, variable in enumerate(table.variables):
        if (new := regrouping(variable, labels[way], settings)) is None:
            continue
        shares = cells == "percentages" and new.merges
        if shares and not _are_hundreds(table.margins[1 - way], table.shape[way]):
            raise _different_bases(variable)
        places[way], labels[way] = new.places[places[way]], new.labels
    merged = SparseTable.from_cells(table.variables, labels, places, table.values)
    if cells == "presence":
        return SparseTable(merged.matrix.minimum(1), labels, table.variables)
    return merged


def _added(counts: Array, way: int, new: Regrouping) -> Array:
    """A category that one wave lacks altogether adds nothing there; a missing cell stays so."""
    order = np.argsort(new.places, kind="stable")
    counts = counts.take(order, axis=way)
    if not new.merges:
        return counts
    starts = np.searchsorted(new.places[order], np.arange(len(new.labels)))
    if counts.ndim == 2 or way == 2:
        return np.add.reduceat(counts, starts, axis=way)
    absent = np.isnan(counts).all(axis=1 - way, keepdims=True)
    sums = np.add.reduceat(np.where(absent, 0, counts), starts, axis=way)
    return np.where(np.logical_and.reduceat(absent, starts, axis=way), np.nan, sums)


def _require_addable(table: Table, way: int, cells: CellMeaning, new: Regrouping) -> None:
    variable = table.variables[way]
    if cells == "percentages" and not _share_a_base(table.counts, way):
        raise _different_bases(variable)
    merging = np.bincount(new.places)[new.places] > 1
    if (table.counts.compress(merging, axis=way) < 0).any():
        raise InputError(
            f"These categories of {variable} have a negative cell, which merging them would hide."
        )


def _share_a_base(counts: Array, way: int) -> bool:
    """Whether the percentages add up to 100 over this way, alone or together with others."""
    others = [k for k in range(counts.ndim) if k != way]
    spans = [(way,), *((way, k) for k in others), (way, *others)]
    return any(
        _are_hundreds(np.nansum(counts, axis=span), int(np.prod([counts.shape[k] for k in span])))
        for span in spans
    )


def _are_hundreds(sums: Array, terms: int) -> bool:
    """Or ones, for proportions."""
    sums, slack = sums[sums != 0], min(_ROUNDING * terms, _MOST_SLACK)
    return any(bool((np.abs(sums * scale - 100) <= slack).all()) for scale in (1, 100))


def _different_bases(variable: str) -> InputError:
    return InputError(
        f"Categories of {variable} cannot be merged: the percentages do not add up to 100 over "
        f"{variable}, so their sum would be no percentage of anything. Load the counts instead."
    )
