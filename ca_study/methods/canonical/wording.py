"""Phrases that the findings of a canonical CA share."""

from collections.abc import Sequence

from ca_core.data.texts import WORD
from ca_core.errors import name_some
from ca_core.two_way.canonical import CanonicalResult, Term
from ca_study.names import mention, mention_set

MOST_NAMED = 6


def named(terms: Sequence[Term], most: int = MOST_NAMED) -> str:
    return name_some([mention(term.name) for term in terms], most)


def allowing(result: CanonicalResult) -> str:
    """Opens a clause, if there are conditions."""
    return f"with {named(result.conditions)} allowed for, " if result.conditions else ""


def mix(result: CanonicalResult) -> str:
    mixed = result.table.variables[1]
    return f"the mix of {'words' if mixed == WORD else mention_set(mixed)}"


def within_blocks(result: CanonicalResult) -> str:
    """Follows a word such as "shuffles", if there are blocks."""
    return f" within each {mention(result.blocks.name)}" if result.blocks else ""


def independence(result: CanonicalResult) -> str:
    row = mention(result.table.variables[0])
    among = f" of the others in its {mention(result.blocks.name)}" if result.blocks else ""
    return f"This assumes that each {row} is independent{among}."
