"""A table in order, as data: all that its matrix and its battleships draw."""

from dataclasses import dataclass
from typing import NamedTuple

from ca_core.types import Array, Labels


class RowFact(NamedTuple):
    """A date, a phase or the like, to stand beside the rows. It is in their order."""

    name: str
    texts: Labels  # "" where a row has none
    values: Array | None = None  # for a fact that is a number or has an order; NaN where blank


@dataclass(frozen=True, eq=False)
class OrderedMatrix:
    """Everything is in the order on show, so the row at position i has rank i + 1."""

    cells: Array  # in the user's own numbers
    is_presence: bool
    variables: Labels  # of the rows and of the columns
    rows: Labels
    columns: Labels
    intervals: Array | None  # each row's lowest and highest rank; None while there are none
    is_loose: Array  # whether a row could lie almost anywhere
    # The positions at which a part begins that shares nothing with those before. Never 0.
    row_breaks: tuple[int, ...] = ()
    column_breaks: tuple[int, ...] = ()
    facts: tuple[RowFact, ...] = ()
    is_moved: Array | None = None  # whether a row was moved by hand
