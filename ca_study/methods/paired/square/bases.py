"""Whether the cells of a square table can be compared with each other as flows."""

import numpy as np

from ca_core.data.dataset import Dataset
from ca_core.data.sparse import SparseTable
from ca_core.types import Array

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


def _are_wholes(sums: Array) -> bool:
    sums = sums[sums != 0]
    return bool(sums.size) and any(np.allclose(sums, x, rtol=_SLACK, atol=0) for x in (1, 100))
