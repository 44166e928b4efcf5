"""Chooses a shape and a fill for each pair of a colour and a symbol that a map uses."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from layouts.figures.greys import BLACK, WHITE, grey_of

# Each with the factor that gives it about a circle's weight. The plainest come first.
SHAPES = {
    "circle": 1.0,
    "triangle-up": 1.25,
    "square": 0.92,
    "diamond": 0.95,
    "triangle-down": 1.25,
    "cross": 1.0,
    "star": 1.1,
    "hourglass": 0.95,
    "triangle-left": 1.25,
    "triangle-right": 1.25,
}
GREY = "#b0b0b0"
_PALEST = 215
_PLAIN_SHAPES = 6


class Look(NamedTuple):
    """How a series is drawn in colour."""

    colour: str
    symbol: str
    is_open: bool = False


class Mark(NamedTuple):
    """How it is drawn in black and white. White is kept for supplementary points."""

    shape: str
    fill: str
    is_shared: bool = False  # the small dot of those for which no mark is left


_SHARED = Mark("circle", BLACK, is_shared=True)
# Neighbours differ in both shape and fill, so a table's two sides differ at a glance.
_MARKS = [
    Mark(shape, (BLACK, GREY)[(k + turn) % 2])
    for shapes in (list(SHAPES)[:_PLAIN_SHAPES], list(SHAPES)[_PLAIN_SHAPES:])
    for turn in (0, 1)
    for k, shape in enumerate(shapes)
]


def marks_for(
    looks: Sequence[Look], explained: Collection[Look], *, fills_are_taken: bool = False
) -> dict[Look, Mark]:
    """Earlier looks get plainer marks. `explained` are those with an entry in the legend."""
    filled = list(dict.fromkeys(x for x in looks if not x.is_open))
    if fills_are_taken:
        marks = _one_each(filled, [Mark(shape, BLACK) for shape in SHAPES])
    elif all(look in explained for look in filled):
        marks = _one_each(filled, _MARKS)
    else:
        marks = _crossed(filled)
    hollow = list(dict.fromkeys(x for x in looks if x.is_open))
    twins = {x: marks.get(x._replace(is_open=False)) for x in hollow}
    wanted = {x: twin.shape for x, twin in twins.items() if twin}
    return marks | _one_each(hollow, [Mark(shape, WHITE) for shape in SHAPES], wanted)


def _one_each(
    looks: Sequence[Look], offered: Sequence[Mark], wanted: dict[Look, str] | None = None
) -> dict[Look, Mark]:
    """The first look of each symbol keeps that symbol, or gets the one `wanted` for it."""
    free, marks = list(offered), {}
    for look in looks:
        shape = (wanted or {}).get(look, look.symbol)
        own = next(mark for mark in offered if mark.shape == shape)
        if own in free and len(looks) <= len(SHAPES):
            free.remove(own)
            marks[look] = own
    for look in looks:
        if look not in marks:
            marks[look] = free.pop(0) if free else _SHARED._replace(fill=offered[0].fill)
    return marks


def _crossed(looks: Sequence[Look]) -> dict[Look, Mark]:
    """The legend explains colours and symbols apart. The fewer become fills, the others shapes."""
    colours = list(dict.fromkeys(x.colour for x in looks))
    symbols = list(dict.fromkeys(x.symbol for x in looks))
    if len(colours) <= len(symbols):
        fills = dict(zip(colours, _fills(len(colours)), strict=True))
        return {x: Mark(x.symbol, fills[x.colour]) for x in looks}
    fills = dict(zip(symbols, _fills(len(symbols)), strict=True))
    shapes = dict(zip(colours, SHAPES, strict=False))
    return {
        x: Mark(shapes.get(x.colour, "circle"), fills[x.symbol], x.colour not in shapes)
        for x in looks
    }


def _fills(count: int) -> list[str]:
    return [BLACK, GREY][:count] if count <= 2 else [*map(grey_of, np.linspace(0, _PALEST, count))]
