"""Whether some lines of numbers were worked out from others, as percentages are from counts."""

from collections.abc import Iterator

import numpy as np

from ca_core.types import Array
from ca_io.cells.numbers import zero_filled
from ca_io.roles.totals import CONVINCING_DIGITS, rounding_unit

# What a line of shares adds up to. With its total beside it, that is twice the whole.
WHOLES = (1, 2, 100, 200)


def derivation(counts: Array, derived: Array) -> str:
    """What `derived` is of `counts`, line for line, such as "percentages"; or nothing."""
    given = ~np.isnan(derived).all(axis=0)
    counts, derived = zero_filled(counts[:, given]), derived[:, given]
    if not counts.size or (counts < 0).any() or not counts.any():
        return ""
    known = ~np.isnan(derived)
    derived = zero_filled(derived)
    unit = rounding_unit(derived)
    leeway = 0.51 * unit + 1e-6 * np.abs(derived)
    digits = np.log10(np.maximum(1, np.abs(derived) / unit))
    if _are_percentages(counts, derived, np.where(known, leeway, np.inf), digits):
        return "percentages"
    if len(counts) > 1 and digits.sum() >= CONVINCING_DIGITS:
        for name, values in _from_independence(counts):
            if (np.abs(values - derived) <= leeway)[known].all():
                return name
    return ""


def _are_percentages(counts: Array, shares: Array, leeway: Array, digits: Array) -> bool:
    """The bases need not be in the table: it is enough that each line or each column has one."""
    if shares.min() < 0 or shares.max() > 100 or (shares > leeway)[counts == 0].any():
        return False
    with np.errstate(divide="ignore", invalid="ignore"):
        least = np.where(counts > 0, (shares - leeway) / counts, 0)
        most = np.where(counts > 0, (shares + leeway) / counts, np.inf)

    def one_base(axis: int) -> bool:
        return bool((least.max(axis=axis) <= most.min(axis=axis)).all())

    # The largest number of a column would fit some base whatever it was, so it is no evidence.
    if one_base(0) and digits.sum() - digits.max(axis=0).sum() >= CONVINCING_DIGITS:
        return True
    sums, slack = shares.sum(axis=1), np.where(np.isinf(leeway), 0, leeway).sum(axis=1)
    complete = any((np.abs(sums - x) <= slack)[sums > 0].all() for x in WHOLES)
    complete |= bool((shares.max(axis=1) == 100).all())
    return one_base(1) and complete and bool(digits.sum() >= CONVINCING_DIGITS)


def _from_independence(counts: Array) -> Iterator[tuple[str, Array]]:
    """Totals among the counts leave the expected counts as they are."""
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    divisor = np.where(expected > 0, expected, 1)
    yield "expected counts", expected
    yield "residuals", counts - expected
    yield "standardised residuals", (counts - expected) / np.sqrt(divisor)
    yield "contributions to χ²", (counts - expected) ** 2 / divisor
    yield "indices", 100 * counts / divisor
