"""Phrases that the findings of a canonical CA share."""

from collections.abc import Sequence

from ca_core.data.texts import WORD
from ca_core.errors import name_some
from ca_core.two_way.canonical import CanonicalResult, Term
from ca_study.names import mention, mention_one, mention_set

MOST_NAMED = 6


def named(terms: Sequence[Term], most: int = MOST_NAMED) -> str:
    return name_some([mention(term.name) for term in terms], most)


def account_for(result: CanonicalResult) -> str:
    """Follows the predictors' names."""
    return "accounts for" if len(result.constraints) == 1 else "together account for"


def allowing(result: CanonicalResult) -> str:
    """Opens a clause, if there are conditions."""
    return f"with {named(result.conditions)} allowed for, " if result.conditions else ""


def varies_with(result: CanonicalResult, lists: Sequence[str]) -> tuple[str, ...]:
    """Titles. Those about "the table" serve where the columns have no name."""
    mixed = result.table.variables[1]
    mix = f"the mix of {'words' if mixed == WORD else mention_set(mixed)}"
    return tuple(f"{subject} varies with {x}" for x in lists for subject in (mix, "the table"))


def within_blocks(result: CanonicalResult) -> str:
    """Follows a word such as "shuffles", if there are blocks."""
    return f" within each {mention(result.blocks.name)}" if result.blocks else ""


def independence(result: CanonicalResult) -> str:
    row = mention_one(result.table.variables[0])
    among = f" of the others in its {mention(result.blocks.name)}" if result.blocks else ""
    return f"This assumes that each {row} is independent{among}."
