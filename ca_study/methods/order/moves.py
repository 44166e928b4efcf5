"""Rows that are moved by hand. A move is a row's key, and that of the row whose place it takes."""

from collections.abc import Sequence
from typing import NamedTuple

Move = tuple[str, str]


def after_moves(keys: Sequence[str], moves: Sequence[Move]) -> list[str]:
    """A move that names a row which is not here waits for its return."""
    order, known = list(keys), set(keys)
    for row, target in moves:
        if row in known and target in known:
            place = order.index(target)
            order.remove(row)
            order.insert(place, row)
    return order


class HandOrder(NamedTuple):
    """The rows' keys before any move and after all, and the keys of those that were moved.

    Each change gives the whole list of moves anew, with at most one a row.
    """

    start: Sequence[str]
    shown: Sequence[str]
    moved: frozenset[str]

    def with_row_at(self, row: str, place: int) -> list[Move]:
        wanted = [x for x in self.shown if x != row]
        wanted.insert(place, row)
        return self._moves_to(wanted, self.moved | {row})

    def with_row_back(self, row: str) -> list[Move]:
        """It returns to its place among the rows that were never moved."""
        earlier = [x for x in self.start[: self.start.index(row)] if x not in self.moved]
        wanted = [x for x in self.shown if x != row]
        wanted.insert(wanted.index(earlier[-1]) + 1 if earlier else 0, row)
        return self._moves_to(wanted, self.moved - {row})

    def _moves_to(self, wanted: list[str], movers: frozenset[str]) -> list[Move]:
        """From the top down, each mover goes just below the row that is to be above it."""
        order, moves = list(self.start), []
        for place, row in enumerate(wanted):
            if row in movers:
                was_at, above = order.index(row), order.index(wanted[place - 1]) if place else -1
                if (goes_to := above + (was_at > above)) != was_at:
                    moves.append((row, order[goes_to]))
                    order.insert(goes_to, order.pop(was_at))
        return moves
