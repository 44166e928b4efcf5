"""Notes about tables that can be analysed but may mislead."""

import numpy as np

from ca_core import Table
from ca_core.errors import name_some
from ca_core.two_way.ordination import Cloud
from ca_core.two_way.quotients import chi_square
from ca_study.compute.scheduler import Scheduler
from ca_study.fit import Fit
from ca_study.messages import Note, Offer
from ca_study.names import mention, mention_at
from ca_study.settings import Settings, with_labels

_RARE_MASS = 0.05
_BLOCKS_NAMED = 4


def withheld_notes(fit: Fit[object]) -> list[Note]:
    reason = fit.prepared.not_counts
    return [Note(f"No tests or confidence regions are given: {reason}.")] if reason else []


def few_axes_notes(fit: Fit[object], settings: Settings) -> list[Note]:
    """Explain a map that has fewer axes than one would expect."""
    asked, found, notes = settings.axes, fit.axes, []
    if found and asked and asked > found:
        has = "one axis" if found == 1 else f"{found} axes"
        notes.append(Note(f"{asked} axes were asked for, but this table has only {has}."))
    if found == 1 and asked != 1:
        rows, columns = fit.table.shape[:2]
        cause = "One axis holds the whole pattern"
        if 2 in (rows, columns):
            cause = f"Two {'columns' if columns == 2 else 'rows'} give one axis"
        notes.append(Note(f"{cause}, so the points are shown along a line."))
    return notes


def two_way_notes(fit: Fit[object], settings: Settings, scheduler: Scheduler) -> list[Note]:
    """The warnings that hold for any two-way method."""
    notes = few_axes_notes(fit, settings) + withheld_notes(fit)
    notes += _blocks_note(scheduler.quick(_blocks, fit.table))
    if not fit.prepared.not_counts:
        test = scheduler.quick(chi_square, fit.table)
        notes += small_counts_note(test.share_expected_below_5, test.smallest_expected)
    return notes


def _blocks(table: Table) -> tuple[tuple[str, ...], ...]:
    """Each group of rows and columns that shares no count with the rest; none if all are linked."""
    filled = table.counts > 0
    unseen = np.ones(len(table.rows), dtype=bool)
    found = []
    while unseen.any():
        rows = frontier = np.arange(len(unseen)) == np.argmax(unseen)
        columns = np.zeros(len(table.columns), dtype=bool)
        while frontier.any():
            reached = filled[frontier].any(axis=0) & ~columns
            columns |= reached
            frontier = filled[:, reached].any(axis=1) & ~rows
            rows = rows | frontier
        unseen &= ~rows
        if rows.all():
            return ()
        found.append(
            tuple(mention_at(table, 0, i) for i in np.flatnonzero(rows).tolist())
            + tuple(mention_at(table, 1, j) for j in np.flatnonzero(columns).tolist())
        )
    return tuple(found)


def _blocks_note(found: tuple[tuple[str, ...], ...]) -> list[Note]:
    if not found:
        return []
    named = [f"({name_some(block)})" for block in found]
    return [
        Note(
            f"The table falls into {len(found)} separate blocks that share no counts: "
            f"{name_some(named, _BLOCKS_NAMED)}. The leading axes mainly tell the blocks apart, "
            "so analyse each block by itself."
        )
    ]


def small_counts_note(share_below_5: float, smallest: float) -> list[Note]:
    """Cochran's rule, eased so that one tiny cell does not condemn a large table."""
    if share_below_5 <= (0.2 if smallest >= 1 else 0.05):
        return []
    return [
        Note(
            f"{share_below_5:.0%} of the expected counts are below 5 (the smallest is "
            f"{smallest:.2g}), so the test is unreliable and rare categories may be placed by "
            "chance."
        )
    ]


def rare_category_notes(cloud: Cloud, settings: Settings) -> list[Note]:
    """A category with little of the data that builds most of one of the first two axes."""
    variable, labels, masses = cloud.variable, cloud.labels, cloud.masses
    contributions = cloud.contributions
    notes = []
    rare = masses < min(_RARE_MASS, 0.5 / len(masses))
    for k in np.flatnonzero(rare & (contributions[:, :2].max(axis=1) > 0.5)):
        axis = int(np.argmax(contributions[k, :2]))
        passive = with_labels(settings.supplementary, variable, labels[k])
        offers = [
            Offer("Make it supplementary", {"supplementary": passive}),
            Offer("Use taxicab CA", {"method": "taxicab"}),
        ]
        if settings.beta > 0.5:
            offers.append(Offer("Lower β to ½", {"beta": 0.5}))
        text = (
            f"The rare category {mention(variable, labels[k])} ({mention(variable)}, "
            f"{masses[k]:.2%} of the total) builds "
            f"{contributions[k, axis]:.0%} of axis {axis + 1}. Taxicab CA, a lower β or making it "
            "supplementary would give the others room."
        )
        notes.append(Note(text, tuple(offers)))
    return notes
