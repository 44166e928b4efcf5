"""Words for the sets of a table that names no variables, where its labels leave little doubt."""

import re
from collections.abc import Sequence

from ca_core.data.dataset import Dataset
from ca_core.types import Labels

BRANDS, STATEMENTS = "brands", "statements"
SITES, SPECIES = "sites", "species"

_MOST_LABELS = 200
_STATEMENT = re.compile(
    r"(i|it|they|is|are|has|have|does|offers?|makes?|gives?|cares?|feels?|provides?|helps?) \S",
    re.IGNORECASE,
)
_SAYS_BRAND = re.compile(r"\bbrands?\b", re.IGNORECASE)
# What else stands across from statements: a scale, groups of people, places or times.
_NO_BRAND = re.compile(
    r"^[\d<>]|\d\s*[-–+]|\b(19|20)\d\d\b|\b(total|all|(fe)?males?|(wo)?men|(dis)?agree|yes|"
    r"never|wave|q\d|segments?|clusters?|groups?|users?|buyers?|customers?|north|south|east|west|"
    r"urban|rural|under|over|young(er)?|old(er)?)\b",
    re.IGNORECASE,
)


def sets_of(dataset: Dataset) -> dict[str, str]:
    """Like `guessed_sets`. A banner is known to cross answers with groups."""
    data = dataset.data
    guessed = guessed_sets(data.variables, data.labels)
    if not dataset.banner:
        return guessed
    return (
        dict.fromkeys(data.variables[:2], "answers") | guessed | {dataset.banner.variable: "groups"}
    )


def guessed_sets(variables: Labels, labels: Sequence[Labels]) -> dict[str, str]:
    """By variable. The other set is taken for brands only if the statements speak of a brand."""
    if max(map(len, labels)) > _MOST_LABELS:
        return {}
    ways = [way for way in (0, 1) if _are_statements(labels[way])]
    if len(ways) != 1:
        return {}
    (way,) = ways
    guessed = {variables[way]: STATEMENTS}
    speaks_of_brands = any(map(_SAYS_BRAND.search, labels[way]))
    if speaks_of_brands and not any(map(_NO_BRAND.search, labels[1 - way])):
        guessed[variables[1 - way]] = BRANDS
    return guessed


def _are_statements(labels: Sequence[str]) -> bool:
    return sum(bool(_STATEMENT.match(label)) for label in labels) > len(labels) / 2
