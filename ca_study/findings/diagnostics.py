"""Notes about tables that can be analysed but may mislead."""

import numpy as np

from ca_core import Table
from ca_core.errors import name_some
from ca_core.two_way.quotients import chi_square
from ca_core.types import Array
from ca_study.analysis import Analysis
from ca_study.messages import Note, Offer
from ca_study.settings import Settings, with_labels

_RARE_MASS = 0.05
_BLOCKS_NAMED = 4


def why_not_counts(table: Table, constant: float = 0.0) -> str | None:
    if table.percentages:
        return "the cells are percentages, not counts"
    if constant:
        return "a constant was added to the counts"
    return None if table.holds_counts else "the cells are not whole counts"


def note_withheld_tests(analysis: Analysis) -> None:
    if reason := analysis.not_counts:
        analysis.notes.append(Note(f"No tests or confidence regions are given: {reason}."))


def add_notes(analysis: Analysis) -> None:
    """The warnings that hold for any two-way method."""
    note_withheld_tests(analysis)
    analysis.notes += _blocks_note(analysis.scheduler.quick(_blocks, analysis.table))
    if not analysis.not_counts:
        test = analysis.scheduler.quick(chi_square, analysis.table)
        analysis.notes += small_counts_note(test.share_expected_below_5, test.smallest_expected)


def _blocks(table: Table) -> tuple[tuple[str, ...], ...]:
    """The labels of each group of rows and columns that shares no count with the rest."""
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
        found.append(
            tuple(table.rows[i] for i in np.flatnonzero(rows))
            + tuple(table.columns[j] for j in np.flatnonzero(columns))
        )
    return tuple(found)


def _blocks_note(found: tuple[tuple[str, ...], ...]) -> list[Note]:
    if len(found) < 2:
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


def rare_category_notes(
    settings: Settings, variable: str, labels: tuple[str, ...], masses: Array, contributions: Array
) -> list[Note]:
    """A category with little of the data that builds most of one of the first two axes."""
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
            f"The rare category {labels[k]} ({variable}, {masses[k]:.2%} of the total) builds "
            f"{contributions[k, axis]:.0%} of axis {axis + 1}. Taxicab CA, a lower β or making it "
            "supplementary would give the others room."
        )
        notes.append(Note(text, tuple(offers)))
    return notes
