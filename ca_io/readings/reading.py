"""A reading of a file, and the evidence for it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from ca_io.options import Shape

# A runner-up within this many units of the best is put to the user: odds of about 6 to 1.
CLOSE = 1.8
# Within this many it is still offered, and taken if the best cannot be built.
PLAUSIBLE = 5.0


class Clue(NamedTuple):
    """`weight` is a natural log of odds. `text` is a sentence for the user, without its stop."""

    weight: float
    text: str = ""


def weight_of(clues: Iterable[Clue]) -> float:
    return sum(clue.weight for clue in clues)


def strongest(clues: Iterable[Clue]) -> str:
    """The text of the clue that says most in favour, if any does."""
    return max((x for x in clues if x.text and x.weight > 0), default=Clue(0)).text


@dataclass(frozen=True, eq=False)
class Reading:
    """`options` are the overrides that give this reading and no other."""

    shape: Shape
    options: Mapping[str, Any]
    clues: tuple[Clue, ...] = ()

    @property
    def score(self) -> float:
        return weight_of(self.clues)
