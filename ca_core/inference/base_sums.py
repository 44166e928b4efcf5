"""Percentages of known bases, unfolded into the answers that they stand for.

The number of answers is lowered so that their variance includes that of rounding. A cell with few
answers says little of its own spread, so tests and regions give it some more variance.
"""

import numpy as np

from ca_core.data.bases import Bases
from ca_core.data.cases import Cases
from ca_core.data.table import Table
from ca_core.inference.sample import MOST_GROUPS
from ca_core.inference.tick_sums import TickSums

_FEWEST_POOLS, _POOL_CELLS = 200, 100_000


def base_sums(table: Table, bases: Bases) -> TickSums:
    """Each answer is an independent case, whose weight is one person's share of its base.

    That is so where everyone gives one answer. Where people tick several, a tick varies less
    than such a case, which leaves room for ticks that go together. A cell that has no base is
    left out.
    """
    sizes = bases.of(table)
    places = np.nonzero((table.counts > 0) & (sizes > 0))
    cells = table.counts[places]
    # With a very large base, rounding matters more than sampling.
    variances = cells * bases.whole / sizes[places] + bases.rounding**2 / 12
    answers = np.clip(np.round(cells**2 / variances), 1, 1e12).astype(np.int64)
    count = int(np.clip(_POOL_CELLS // table.size, _FEWEST_POOLS, MOST_GROUPS))
    dealt = np.random.default_rng(0).multinomial(answers, np.full(count, 1 / count))
    cell, pools = np.nonzero(dealt)
    times, weights = dealt[cell, pools], (cells / answers)[cell]
    entries = Cases(table.variables, table.labels, np.array(places)[:, cell], times * weights)
    return TickSums(entries, pools, times * weights**2)
