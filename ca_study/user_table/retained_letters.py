"""Keeps a lettered table's bases and letters for a link, whose cases stay behind."""

import numpy as np

from ca_core import Table
from ca_core.data.cases import Cases
from ca_core.data.retained import RetainedLetters
from ca_core.types import Array
from ca_study.prepare.prepared import PreparedTable
from ca_study.settings import Settings
from ca_study.user_table.lettering import Lettered, Lettering, fits, shares_of
from ca_study.user_table.table import UserTable


def letters_to_retain(prepared: PreparedTable, table: UserTable | None) -> RetainedLetters | None:
    """None for a part of three variables, as the link's viewer can choose another part."""
    dataset, lettering = prepared.dataset, table and table.lettering
    if not (lettering and isinstance(dataset.data, Cases) and len(dataset.table.shape) == 2):
        return None
    found, crossed = lettering.build(), dataset.table
    assert isinstance(crossed, Table)
    cells = _cells(crossed, lettering)
    wholes = np.where(found.shares > 0, shares_of(cells, found.shares), found.people)
    # Rounded, so that a base which repeats down its column packs into next to nothing.
    bases = np.array([wholes, found.people, found.effective], np.float32).astype(float)
    return RetainedLetters(
        lettering.variables,
        lettering.labels,
        bases,
        found.lower.astype(np.int8),
        found.cochran,
        found.explanation,
        lettering.is_shown_first,
    )


def retained_lettering(
    prepared: PreparedTable, table: Table, settings: Settings
) -> Lettering | None:
    """None once the table has a line that is not one of those that were tested."""
    test = prepared.dataset.retained
    if not (test and (kept := test.letters)) or any(settings.merged.values()):
        return None
    ways = dict(zip(table.variables, table.labels, strict=True))
    tested = zip(kept.variables, kept.labels, strict=True)
    if not all(name in ways and {*ways[name]} <= {*labels} for name, labels in tested):
        return None
    own = kept.of(*(ways[name] for name in kept.variables))

    def build() -> Lettered:
        assert lettering
        wholes, people, effective = own.bases
        shares = shares_of(_cells(table, lettering), wholes)
        return Lettered(shares, people, effective, own.lower > 0, own.cochran, own.explanation)

    way = table.variables.index(own.variables[1])
    lettering = Lettering(own.variables, own.labels, way, build, is_shown_first=own.is_shown_first)
    return lettering if fits(own.labels) else None


def _cells(table: Table, lettering: Lettering) -> Array:
    ways = [table.variables.index(name) for name in lettering.variables]
    places = map(table.positions, ways, lettering.labels)
    return table.counts.transpose(ways)[np.ix_(*places)]
