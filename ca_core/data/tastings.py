"""Who took part in a tasting, and which of its products is the ideal."""

import re

import numpy as np

from ca_core.data.cases import Cases

_THING = r"(?:[^\W\d_]+[ _.-])"
_IDEAL = re.compile(
    rf"(?i)(?:(?:the|my|your|an?)[ _.-]|l['’])?(?:id[eé]a+l(?:e[sr]?)?(?:[ _.-]?[^\W\d_]+)?"
    rf"|{_THING}\(?id[eé]a+le?\)?)"
)


def is_ideal(product: str) -> bool:
    """Such as "Ideal", "My ideal bread" or "Produit idéal"."""
    return bool(_IDEAL.fullmatch(product)) and not re.search(r"(?i)ideali|\bno[nt]\b", product)


def count_tasters(cases: Cases) -> int:
    """Fewer than the cases, where some had a product more than once."""
    taster = cases.tasting.taster if cases.tasting else ""
    if taster not in cases.variables:
        return len(cases)
    return len(np.unique(cases.codes[cases.position(taster)]))
