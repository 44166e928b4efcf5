"""The constant that lets logarithms be taken of a table with zeros."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ca_core import Table
from ca_core.data.sparse import AnyTable, SparseTable
from ca_core.two_way.quotients import small_constant
from ca_io.errors import counted
from ca_io.notes import Note, Offer
from ca_study.prepare.prepared import PreparedTable


def with_constant(prepared: PreparedTable, constant: float) -> PreparedTable:
    if not constant:
        return prepared
    table = prepared.table
    if isinstance(table, SparseTable):
        return replace(prepared, table=table.with_constant(constant), constant=constant)
    # Negative cells are left for the fit to refuse.
    cells = np.where(table.counts < 0, table.counts, table.counts + constant)
    table = Table(cells, table.labels, table.variables, percentages=table.percentages)
    return replace(prepared, table=table, constant=constant)


def _zeros(table: AnyTable, constant: float) -> int:
    if isinstance(table, SparseTable):
        return table.size - len(table.values)
    return int(np.count_nonzero(table.counts == constant))


def offer_constant(table: AnyTable) -> Offer:
    constant = small_constant(table)
    return Offer(f"Add {constant:g} to every cell", {"constant": constant})


def constant_added(prepared: PreparedTable) -> list[str]:
    """For the footnote."""
    return [f"{prepared.constant:g} added to every cell"] if prepared.constant else []


def constant_notes(
    prepared: PreparedTable, also_undone: Mapping[str, Any], *, of_ratios: bool
) -> tuple[Note, ...]:
    """`also_undone` is what else must change for zeros to be allowed again."""
    if not (constant := prepared.constant):
        return ()
    text = f"{constant:g} was added to every cell."
    offers = [Offer("Remove it", {"constant": 0, **also_undone})]
    if of_ratios:
        zeros = _zeros(prepared.table, constant)
        cause = f"It stands in for {counted(zeros, 'zero')}" if zeros else "It changes the ratios"
        text += f" {cause}, so the map depends on it: try another, and trust only what stays."
        others = (float(f"{constant * factor:.3g}") for factor in (0.2, 2))
        offers[:0] = [Offer(f"Try {x:g}", {"constant": x}) for x in others]
    return (Note(text, tuple(offers)),)
