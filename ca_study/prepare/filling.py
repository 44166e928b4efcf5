"""What a sparse table cannot do, and filling one in when the user asks for that."""

import math
from dataclasses import replace

from ca_core import InputError, Table
from ca_core.data import table as dense
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable, SparseTable
from ca_io.notes import Note, Offer, Rank
from ca_study.messages import Misfit, Refusal
from ca_study.prepare.prepared import PreparedTable
from ca_study.settings import Settings

_OFFERED_CELLS = 250_000


def dense_needed(*offers: Offer) -> Misfit:
    way_out = f"{offers[0].label} to use it." if offers else "Use plain or taxicab CA."
    return Misfit(f"This method needs a dense table, and this one is sparse. {way_out}", *offers)


def fits_dense(table: AnyTable) -> bool:
    return table.size <= dense.MAX_TABLE_CELLS


def fill_in_offer(table: AnyTable, settings: Settings) -> Offer:
    """A table that is too large is first cut down to its heaviest rows and columns."""
    if fits_dense(table):
        return Offer("Fill it in", {"fill_in": True})
    shorter = min(*table.shape, math.isqrt(_OFFERED_CELLS))
    longer = max(_OFFERED_CELLS // shorter, shorter)
    sizes = (shorter, longer) if table.shape[0] <= table.shape[1] else (longer, shorter)
    top = settings.top | dict(zip(table.variables, sizes, strict=True))
    return Offer(f"Fill in its top {sizes[0]:,} × {sizes[1]:,}", {"fill_in": True, "top": top})


def dense_table(dataset: Dataset, settings: Settings) -> Table:
    """For a method that has no filters."""
    if not isinstance(table := dataset.table, SparseTable):
        return table
    if not fits_dense(table):
        raise dense_needed()
    if not settings.fill_in:
        raise dense_needed(fill_in_offer(table, settings))
    return table.to_dense()


def filled_in(prepared: PreparedTable, settings: Settings) -> PreparedTable:
    table = prepared.table
    if not isinstance(table, SparseTable):
        return prepared
    if prepared.dataset.of_words and table.size <= _OFFERED_CELLS:
        return replace(prepared, table=table.to_dense())
    if not settings.fill_in:
        return prepared
    keep_sparse = Offer("Keep it sparse", {"fill_in": False})
    try:
        filled = table.to_dense()
    except InputError:
        raise Refusal(
            f"The table has {table.size:,} cells, and up to {dense.MAX_TABLE_CELLS:,} can be "
            "filled in. Filter out its rare rows and columns first.",
            keep_sparse,
            fill_in_offer(table, settings),
        ) from None
    note = Note("The sparse table was filled in with its zeros.", (keep_sparse,), Rank.DETAIL)
    return replace(prepared, table=filled, notes=(*prepared.notes, note))


def sparse_notes(prepared: PreparedTable, settings: Settings) -> tuple[Note, ...]:
    if not isinstance(table := prepared.table, SparseTable):
        return ()
    text = (
        f"The table is kept sparse, as its {len(table.values):,} cells that are not zero. So there "
        "are no confidence regions, no test of the axes, no distances between points, and no "
        "tables or pictures of every cell."
    )
    return (Note(text, (fill_in_offer(table, settings),), Rank.DETAIL),)
