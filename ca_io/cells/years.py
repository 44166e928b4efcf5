"""Whether a fact's numbers are years."""

import re

import numpy as np
from numpy.typing import ArrayLike

_NAMED = re.compile(
    r"(?i)(?<![a-z])(?:year|yr|date|année|annee|jahr|año|ano|anno|jaar|год)(?![a-z])"
)


def are_years(name: str, values: ArrayLike) -> bool:
    """Unless the name says so, they must be whole, and of the age of print. Blanks are ignored."""
    known = np.asarray(values, float)
    known = known[~np.isnan(known)]
    if not len(known):
        return False
    if _NAMED.search(name):
        return bool(known.min() >= 1000 and known.max() <= 2200)
    return bool(known.min() >= 1400 and known.max() < 2100 and not (known % 1).any())
