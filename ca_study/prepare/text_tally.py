"""Accounts for every answer or pooled document: those on the map, and why the others are not."""

from collections.abc import Iterator

import numpy as np

from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable
from ca_core.data.texts import ANSWER, WORD
from ca_core.types import Array
from ca_io.errors import counted
from ca_io.notes import Note, Offer, Rank
from ca_study.names import mention
from ca_study.prepare.prepared import PreparedTable
from ca_study.prepare.tables import active_table
from ca_study.prepare.word_threshold import text_unit
from ca_study.settings import Settings


def is_tallied(dataset: Dataset) -> bool:
    """Single documents are named instead, and a link has no texts to count."""
    pooling = dataset.pooling
    return bool(dataset.corpus and (pooling.members if pooling else text_unit(dataset) == ANSWER))


def texts_on_map(dataset: Dataset, active: AnyTable) -> Array:
    """Marks the texts that add to the active table. These are what a test resamples."""
    lines = active.labels[1 - active.variables.index(WORD)]
    if members := dataset.pooling and dataset.pooling.members:
        group, member = members.places
        wanted = np.isin(np.array(members.groups, object), lines)
        is_placed = np.bincount(member[wanted[group]], minlength=members.table.shape[0]) > 0
    else:
        is_placed = np.isin(np.arange(len(dataset.table.rows)), dataset.table.positions(0, lines))
    return is_placed & _have_mapped_words(dataset, active)


def _by_text(dataset: Dataset) -> AnyTable:
    members = dataset.pooling and dataset.pooling.members
    return members.table if members else dataset.table


def _have_mapped_words(dataset: Dataset, active: AnyTable) -> Array:
    words = active.labels[active.variables.index(WORD)]
    return _by_text(dataset).select(1, words).occurrences[0] > 0


def tally_notes(dataset: Dataset, prepared: PreparedTable, settings: Settings) -> Iterator[Note]:
    """Each text is counted under its first cause, so the parts add up."""
    if not (dataset.corpus and is_tallied(dataset) and WORD in prepared.table.variables):
        return
    active = active_table(prepared)
    table, noun, pooling = _by_text(dataset), text_unit(dataset), dataset.pooling
    is_blank = np.diff(dataset.corpus.texts.starts) == 0
    if len(is_blank) != len(table.rows):  # some were merged
        is_blank = np.zeros(len(table.rows), bool)
    unused = {*settings.left_out.get(noun, ())}
    causes = {
        "left out": np.array([x in unused for x in table.rows]),
        "with only stop words or no word": table.occurrences[0] == 0,
    }
    offers: tuple[Offer, ...] = ()
    if pooling and pooling.members:
        no_group = np.bincount(pooling.members.places[1], minlength=len(table.rows)) == 0
        if (no_group & ~np.any([*causes.values()], axis=0)).any():
            offers = (Offer("Stop pooling", {"pooled_by": ""}),)
        causes[f"with a blank in {mention(pooling.variable)}"] = no_group
    causes["with none of the mapped words"] = ~_have_mapped_words(dataset, active)
    on_map = texts_on_map(dataset, active)
    causes[f"{'in a group that is ' * bool(pooling)}set aside or supplementary"] = ~on_map
    rest, parts = ~is_blank, []
    for why, marked in causes.items():
        if count := int((rest & marked).sum()):
            parts.append(f"{count:,} {why}")
        rest = rest & ~marked
    if not (parts or is_blank.any()):
        return
    written = counted(int((~is_blank).sum()), noun)
    text = f"The map rests on all {written}."
    if parts:
        text = (
            f"The map rests on {on_map.sum():,} of the {written}. The others: {'; '.join(parts)}."
        )
    if blanks := int(is_blank.sum()):
        text += f" Another {blanks:,} {'is' if blanks == 1 else 'are'} blank."
    yield Note(text, offers) if offers else Note(text, rank=Rank.DETAIL)
