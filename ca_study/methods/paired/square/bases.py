"""Whether the cells of a square table can be compared with each other as flows."""

from dataclasses import replace

import numpy as np

from ca_core import Table
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import SparseTable, require_dense
from ca_core.types import Array
from ca_io.notes import Note
from ca_study.prepare.bases import bases_in_use

# Rounded percentages add up to their whole only this closely.
_SLACK = 0.025


def lacks_bases(dataset: Dataset) -> bool:
    """True of shares of each row or column, and of any percentages but those of the grand total."""
    if dataset.cells not in ("percentages", "amounts"):
        return False
    table = dataset.table
    if isinstance(table, SparseTable):
        lines, wholes = table.margins, [np.array(table.n)]
    else:
        ways = range(table.counts.ndim)
        lines = tuple(np.nansum(table.counts, axis=way) for way in ways)
        wholes = [np.array(table.n), *table.margins[2:]]
    if any(map(_are_wholes, lines)):
        return True
    return dataset.cells == "percentages" and not any(map(_are_wholes, wholes))


def as_flows(dataset: Dataset) -> tuple[Dataset, tuple[Note, ...]]:
    """Percentages become numbers of cases, if every base is known and shared out in full."""
    if not (bases := bases_in_use(dataset)):
        return dataset, ()
    table, without_bases = require_dense(dataset.table), replace(dataset, bases=None)
    sizes = bases.of(table)
    across = tuple(way for way, name in enumerate(table.variables) if name not in bases.variables)
    if np.isnan(sizes).any() or not _are_wholes(np.nansum(table.counts, axis=across)):
        return without_bases, ()
    flows = np.round(table.counts * sizes / bases.whole)
    # Under a large base, the rounding of a percentage is a larger error than that of sampling.
    is_exact = np.nanmean((bases.rounding * sizes / bases.whole) ** 2 / np.maximum(flows, 1)) <= 1
    text = "The percentages were turned into numbers of cases, by the file's bases."
    if not is_exact:
        text += " They are rounded too coarsely to be tested."
    data = Table(flows, table.labels, table.variables)
    counted = replace(without_bases, data=data, cells="counts" if is_exact else "amounts")
    return counted, (Note(text),)


def _are_wholes(sums: Array) -> bool:
    sums = sums[sums != 0]
    return bool(sums.size) and any(np.allclose(sums, x, rtol=_SLACK, atol=0) for x in (1, 100))
