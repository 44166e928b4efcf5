"""Rows that are moved by hand. A move is a row's key, and that of the row whose place it takes."""

from collections.abc import Sequence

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


def with_move(keys: Sequence[str], moves: Sequence[Move], row: str, place: int) -> list[Move]:
    """The moves that also put `row` at `place`, counted from 0. A run of steps is one move."""
    kept = list(moves)
    while kept and kept[-1][0] == row:
        kept.pop()
    target = after_moves(keys, kept)[place]
    return kept if target == row else [*kept, (row, target)]
