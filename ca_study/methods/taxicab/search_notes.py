"""What is said of taxicab axes that are not proven to be the best."""

import math

import numpy as np

from ca_core.data.sparse import SparseTable
from ca_core.errors import name_some
from ca_core.two_way.taxicab import (
    TaxicabResult,
)
from ca_core.two_way.taxicab_search import EXACT_ON_REQUEST
from ca_io.notes import Note, Offer

_MOST_BOUNDS_SAID = 4


def _how_far_off(result: TaxicabResult) -> str:
    """A sentence after a space, or nothing. Figures are rounded up, so that they stay bounds."""
    gaps = result.dispersion_bounds / result.dispersions - 1
    parts = [
        f"{math.ceil(1000 * gap) / 10:g}% on axis {k + 1}" for k, gap in enumerate(gaps) if gap > 0
    ]
    if not parts:
        return ""
    rest = "; the table of axes has the rest" if parts[_MOST_BOUNDS_SAID:] else ""
    listed = name_some(parts[:_MOST_BOUNDS_SAID])
    return f" The best possible dispersion is higher by at most {listed}{rest}."


def out_of_budget_note(result: TaxicabResult) -> Note:
    unproven = [str(k + 1) for k in np.flatnonzero(result.dispersion_bounds > result.dispersions)]
    which = f"{'axes' if unproven[1:] else 'axis'} {name_some(unproven)}"
    text = f"The exact search ran out of its budget on {which}, and gives the best that it found."
    return Note(text + _how_far_off(result))


def unproven_note(result: TaxicabResult, *, exact_is_coming: bool) -> Note:
    text = "These axes come from a search with many tries, and are not the proven optimum."
    if exact_is_coming:
        return Note(f"{text} The exact search will replace them.")
    offer = Offer("Search exactly", {"search": "exact"})
    is_dense = not isinstance(result.table, SparseTable)
    can_be_proven = is_dense and min(result.table.shape) <= EXACT_ON_REQUEST
    return Note(text + _how_far_off(result), (offer,) if can_be_proven else ())
