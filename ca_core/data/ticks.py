"""Tick-all questions and grids: which of the cases' variables are the boxes of one question."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from ca_core.errors import InputError
from ca_core.types import Labels


class Box(NamedTuple):
    """A variable, its category that means a tick, and its label on each way of its question."""

    variable: str
    tick: str
    place: Labels


class Score(NamedTuple):
    """A number that a case gave one label of a grid's first way, such as a product's liking."""

    name: str
    label: str
    variable: str  # among the cases' numbers


@dataclass(frozen=True)
class TickQuestion:
    """A question that takes any number of ticks. Each box stays a variable of the cases.

    Attributes
    ----------
    name : str
    ways : tuple of str
        The names under which it is crossed: its own for a list of options, and two for a grid.
    boxes : tuple of Box
        A blank in a box's variable means that the case was not asked. A tasting's merged
        product has a box and a score for each of its parts, always in the same order.
    scores : tuple of Score
    is_tasting : bool
        Whether it is a grid of products by attributes that each case assessed.
    taster : str
        Where a taster has a case for each serving of a product, the variable that names them.
    """

    name: str
    ways: Labels
    boxes: tuple[Box, ...]
    scores: tuple[Score, ...] = ()
    is_tasting: bool = False
    taster: str = ""

    def __post_init__(self) -> None:
        fits = all(len(box.place) == len(self.ways) for box in self.boxes)
        if len(self.ways) not in (1, 2) or not self.boxes or not fits:
            raise InputError(f"{self.name} needs one or two ways, and each box a label on each.")

    @property
    def is_grid(self) -> bool:
        return len(self.ways) == 2

    @property
    def variables(self) -> Labels:
        return tuple(box.variable for box in self.boxes)

    @property
    def score_names(self) -> Labels:
        return tuple(dict.fromkeys(score.name for score in self.scores))

    @property
    def labels(self) -> dict[str, Labels]:
        """By way."""
        places = zip(*(box.place for box in self.boxes), strict=True)
        return {way: tuple(dict.fromkeys(x)) for way, x in zip(self.ways, places, strict=True)}


def with_grids_spelt_out(names: Iterable[str], questions: Iterable[TickQuestion]) -> Labels:
    """A grid's name stands for its two ways."""
    ways = {question.name: question.ways for question in questions}
    return tuple(way for name in names for way in ways.get(name, (name,)))
