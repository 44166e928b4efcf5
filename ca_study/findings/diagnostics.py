"""Notes about tables that can be analysed but may mislead."""

from collections.abc import Sequence

import numpy as np

from ca_core.data.sparse import AnyTable, SparseTable
from ca_core.data.subset import Subset, whole_of
from ca_core.errors import name_some
from ca_core.two_way.ordination import Cloud
from ca_core.two_way.quotients import chi_square
from ca_core.types import Array
from ca_io.notes import Note, Offer, Rank
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.planes import NEGLIGIBLE
from ca_study.findings.wording import number
from ca_study.fit import HasTable, TableFit
from ca_study.names import mention, mention_item
from ca_study.prepare.prepared import PreparedTable
from ca_study.settings import Settings

_RARE_MASS = 0.05
_MOST_OF_AN_AXIS = 0.5
_BLOCKS_NAMED, _MEMBERS_NAMED = 4, 6
_SMALL_TOTAL, _MANY_SMALL = 10, 20
_MAIN_BLOCK, _MOST_STRAYS = 0.9, 5_000
_EXAGGERATES = (
    "Only the most distinctive categories are kept, so the map exaggerates the differences. Picked "
    "this way, even pure noise would show a pattern."
)


def few_axes_notes(
    fit: TableFit[HasTable[AnyTable]], settings: Settings, along_a_line: bool = True
) -> list[Note]:
    """Explain a map with fewer axes than one would expect. A complex map is never a line."""
    asked, found, texts = settings.axes, fit.axes, []
    if found and asked and asked > found:
        has = "one axis" if found == 1 else f"{found} axes"
        texts.append(f"{asked} axes were asked for, but this table has only {has}.")
    if found == 1 and asked != 1 and along_a_line:
        rows, columns = fit.table.shape[:2]
        cause = "One axis holds the whole pattern"
        if 2 in (rows, columns) and not isinstance(fit.table, Subset):
            cause = f"Two {'columns' if columns == 2 else 'rows'} give one axis"
        texts.append(f"{cause}, so the points are shown along a line.")
    return [Note(" ".join(texts), rank=Rank.DETAIL)] if texts else []


def two_way_notes(
    fit: TableFit[HasTable[AnyTable]], settings: Settings, scheduler: Scheduler
) -> list[Note]:
    """The warnings that hold for any two-way method."""
    notes = few_axes_notes(fit, settings)
    whole = whole_of(fit.table)
    notes += _blocks_note(whole, scheduler.cached(blocks_of, whole), settings)
    notes += picked_notes(fit.prepared)
    if fit.prepared.sampling.kind == "counts":
        test = scheduler.cached_fit(chi_square, fit.table)
        notes += small_counts_note(test.share_expected_below_5, test.smallest_expected)
    return notes


def is_connected(table: AnyTable, scheduler: Scheduler) -> bool:
    return not scheduler.cached(blocks_of, table)[0].any()


def picked_notes(prepared: PreparedTable) -> list[Note]:
    tested = " The test allows for that." * (not prepared.untestable)
    return [Note(_EXAGGERATES + tested, rank=Rank.MISLEADING)] * prepared.is_picked


def blocks_of(table: AnyTable) -> tuple[Array, Array]:
    """Each row's and each column's block, counted from 0. Blocks share no counts."""
    if isinstance(table, SparseTable):
        return table.pieces
    if table.occurrences[0].max() == table.shape[1]:  # one row links all columns
        return np.zeros(table.shape[0], int), np.zeros(table.shape[1], int)
    filled = table.counts > 0
    of_rows, of_columns = (np.full(size, -1) for size in table.shape)
    while (unseen := of_rows < 0).any():
        block, frontier = of_rows.max() + 1, np.arange(len(unseen)) == np.argmax(unseen)
        while frontier.any():
            of_rows[frontier] = block
            reached = filled[frontier].any(axis=0) & (of_columns < 0)
            of_columns[reached] = block
            frontier = filled[:, reached].any(axis=1) & (of_rows < 0)
    return of_rows, of_columns


def _blocks_note(table: AnyTable, blocks: tuple[Array, Array], settings: Settings) -> list[Note]:
    if (count := int(blocks[0].max()) + 1) == 1:
        return []

    def named(block: int) -> str:
        members = [
            (way, k) for way in (0, 1) for k in np.flatnonzero(blocks[way] == block).tolist()
        ]
        names = [
            mention_item(table.variables[way], table.labels[way][k])
            for way, k in members[:_MEMBERS_NAMED]
        ]
        return f"({name_some(names + [''] * (len(members) - len(names)), _MEMBERS_NAMED)})"

    listed = [named(k) if k < _BLOCKS_NAMED else "" for k in range(count)]
    text = (
        f"The table falls into {count:,} separate blocks that share no counts: "
        f"{name_some(listed, _BLOCKS_NAMED)}. The leading axes mainly tell the blocks apart, "
        "so analyse each block by itself."
    )
    return [Note(text, _main_block_offers(table, blocks, settings), Rank.MISLEADING)]


def _main_block_offers(
    table: AnyTable, blocks: tuple[Array, Array], settings: Settings
) -> tuple[Offer, ...]:
    """Where a few stray rows and columns lie beside one main block."""
    totals = np.bincount(blocks[0], table.margins[0])
    strays = [np.flatnonzero(way != totals.argmax()) for way in blocks]
    if totals.max() < _MAIN_BLOCK * table.n or sum(map(len, strays)) > _MOST_STRAYS:
        return ()
    left_out = dict(settings.left_out)
    for variable, labels, places in zip(table.variables, table.labels, strays, strict=True):
        left_out[variable] = (*left_out.get(variable, ()), *(labels[k] for k in places))
    return (Offer("Keep only the main block", {"left_out": left_out}),)


def small_counts_note(share_below_5: float, smallest: float) -> list[Note]:
    """Cochran's rule, eased so that one tiny cell does not condemn a large table."""
    if share_below_5 <= (0.2 if smallest >= 1 else 0.05):
        return []
    return [
        Note(
            f"{share_below_5:.0%} of the expected counts are below 5 (the smallest is "
            f"{number(smallest, 2)}), so rare categories may be placed by chance. The main test "
            "allows for that.",
            rank=Rank.DETAIL,
        )
    ]


def filter_offers(table: AnyTable, settings: Settings) -> list[Offer]:
    """Where rare categories are so many that, once one is set aside, the next takes its place."""
    small = [int((totals < _SMALL_TOTAL).sum()) for totals in table.margins]
    way = int(np.argmax(small))
    is_filtered = settings.min_total.get(table.variables[way], 0) >= _SMALL_TOTAL
    if is_filtered or not _MANY_SMALL <= small[way] <= table.shape[way] - _MANY_SMALL:
        return []
    least = settings.min_total | {table.variables[way]: _SMALL_TOTAL}
    return [Offer(f"Filter out totals under {_SMALL_TOTAL}", {"min_total": least})]


def rare_category_notes(
    clouds: Sequence[Cloud], settings: Settings, *other_ways_out: Offer
) -> list[Note]:
    """One note on the categories with little of the data that build most of axis 1 or 2."""
    texts, passive = [], dict(settings.supplementary)
    for cloud in clouds:
        variable, masses = cloud.variable, cloud.masses
        spreads = masses @ cloud.coordinates[:, :2] ** 2
        contributions = cloud.contributions[:, :2] * (spreads >= NEGLIGIBLE * spreads.max())
        rare = masses / masses.sum() < min(_RARE_MASS, 0.5 / len(masses))
        for k in np.flatnonzero(rare & (contributions.max(axis=1) > _MOST_OF_AN_AXIS)):
            axis, label = int(np.argmax(contributions[k])), cloud.labels[k]
            passive[variable] = (*passive.get(variable, ()), label)
            texts.append(
                f"The rare category {mention_item(variable, label)} ({mention(variable)}, "
                f"{number(100 * masses[k], 2)}% of the total) builds "
                f"{contributions[k, axis]:.0%} of axis {axis + 1}."
            )
    if not texts:
        return []
    make = f"Make {'it' if len(texts) == 1 else 'them'} supplementary"
    offers = (Offer(make, {"supplementary": passive}), *other_ways_out)
    return [Note(f"{' '.join(texts)} That leaves the others little room.", offers, Rank.MISLEADING)]
