"""A banner table as it is mapped: each breakdown with the same weight."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ca_core import Table
from ca_core.data.banner import Banner
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable, require_dense
from ca_core.errors import name_some
from ca_core.types import Array
from ca_io.notes import Note, Offer, Rank
from ca_study.names import mention_some
from ca_study.prepare.bases import SMALL_BASE
from ca_study.prepare.prepared import PreparedTable
from ca_study.prepare.tables import active_table
from ca_study.settings import Settings, with_labels

SAME_PEOPLE = "the same people are in every breakdown, and only their totals are here"
NO_BASES = "it is not known how many people are in each group"
_MOST_OFFERS = 6


def banner_of(dataset: Dataset, table: AnyTable) -> Banner | None:
    """For the groups of some part of the data, in its order."""
    banner = dataset.banner
    if banner is None or banner.variable not in table.variables:
        return None
    return banner.of(table.labels[table.variables.index(banner.variable)])


def by_group(table: AnyTable, banner: Banner) -> Array:
    """The cells, of shape (answers, groups)."""
    return np.moveaxis(require_dense(table).counts, table.variables.index(banner.variable), 1)


def given_cells(prepared: PreparedTable, part: AnyTable) -> Table:
    """The user's own numbers for these rows and columns."""
    table = require_dense(prepared.as_given)
    return table.select(0, part.labels[0]).select(1, part.labels[1])


def with_equal_breakdowns(prepared: PreparedTable, settings: Settings) -> PreparedTable:
    """Supplementary lines count in no breakdown's total."""
    table, active = prepared.table, active_table(prepared)
    banner = banner_of(prepared.dataset, active)
    if not (banner and banner.labels and isinstance(table, Table)):
        return prepared
    way = table.variables.index(banner.variable)
    weights = banner.equal_weights(np.nansum(by_group(active, banner), axis=0))
    known = dict(zip(banner.labels, weights.tolist(), strict=True))
    factors = np.expand_dims([known.get(x, 1.0) for x in table.labels[way]], 1 - way)
    weighted = Table(
        table.counts * factors, table.labels, table.variables, percentages=table.percentages
    )
    notes = (*prepared.notes, *_notes(banner, settings))
    dataset = _with_effective_n(prepared.dataset, settings.effective_n)
    return replace(prepared, dataset=dataset, table=weighted, factors=factors, notes=notes)


def _with_effective_n(dataset: Dataset, size: float | None) -> Dataset:
    """The user's figure is for all the people, and each group has its share of it."""
    banner = dataset.banner
    if not (banner and size and dataset.cells == "weighted"):
        return dataset
    largest = max(np.nansum(banner.bases[x]) for x in banner.groups.values())
    effective = np.where(banner.overlap, np.nan, banner.bases * size / largest)
    return replace(dataset, banner=replace(banner, effective=effective))


def _notes(banner: Banner, settings: Settings) -> Iterator[Note]:
    variable, labels = banner.variable, np.array(banner.labels)
    if len(banner.groups) > 1:
        offers = tuple(
            Offer(
                f"Leave out {name}",
                {"left_out": with_labels(settings.left_out, variable, *labels[places].tolist())},
            )
            for name, places in banner.groups.items()
            if len(labels) - len(places) > 1
        )
        text = "Each breakdown has the same weight in the map"
        if (banner.bases > 0).all():
            text += ", and within it each group counts by its base"
        if lone := [name for name, places in banner.groups.items() if len(places) == 1]:
            text += f". With only one group, {name_some(lone)} cannot be tested, and may weigh less"
        yield Note(f"{text}.", offers[:_MOST_OFFERS], Rank.DETAIL)
    if small := labels[banner.asked < SMALL_BASE].tolist():
        several = len(small) > 1
        text = (
            f"Small base{'s' * several}: the figures of {mention_some(variable, small)} rest on "
            f"fewer than {SMALL_BASE} people{' each' * several}, so chance alone can move "
            f"{'their points' if several else 'its point'} far."
        )
        passive = {"supplementary": with_labels(settings.supplementary, variable, *small)}
        offer = Offer(f"Make {'them' if several else 'it'} supplementary", passive)
        yield Note(text, (offer,) * (len(labels) - len(small) > 1), Rank.MISLEADING)


def people_counted(dataset: Dataset, part: AnyTable) -> float:
    """Those of the largest breakdown in this part, or NaN. Nobody is counted twice."""
    banner = banner_of(dataset, part)
    assert banner
    way = 1 - part.variables.index(banner.variable)
    if not banner.one_answer or part.shape[way] == dataset.table.shape[way]:
        return banner.people
    # Those whose answer is left out are left out with it.
    whole = require_dense(dataset.table)
    for variable, labels in zip(part.variables, part.labels, strict=True):
        whole = whole.select(whole.variables.index(variable), labels)
    kept = np.nansum(banner.shares(by_group(whole, banner)), axis=0)
    return float(np.round(replace(banner, asked=banner.asked * np.nan_to_num(kept)).people))


def banner_size(prepared: PreparedTable, part: AnyTable) -> str:
    dataset = prepared.dataset
    banner, people = banner_of(dataset, part), people_counted(dataset, part)
    assert banner
    size = f"n = {people:,.0f}"
    if np.isnan(people):
        size = "based on percentages" if banner.whole else "weighted counts"
    elif banner.is_weighted:
        size += ", weighted"
    if (count := len(banner.groups)) == 1:
        return size
    return f"{size}; {count} breakdowns" + ", with equal weight" * (prepared.factors is not None)
