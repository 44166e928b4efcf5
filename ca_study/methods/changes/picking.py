"""Which of many tested changes a reading names, and in what order."""

from collections.abc import Sequence

import numpy as np

from ca_core.types import Array
from ca_study.findings import wording
from ca_study.findings.base import Gist
from ca_study.findings.claims import LEVEL, PENDING, Support
from ca_study.findings.verdict import Evidence
from ca_study.prepare.non_answers import is_missing_code

ADJUSTED = "p, allowing for all"  # the heading of a column
DIFFERENCE = "a difference this large"


def non_answers(labels: Sequence[str]) -> Array:
    return np.array([is_missing_code(label) for label in labels], bool)


def passing(adjusted: Array, sizes: Array, last: Array | bool = False) -> list[int]:
    """The flat positions that pass, by p and then by size. Those marked `last` come last."""
    found = np.flatnonzero(adjusted <= LEVEL)
    keys = (-np.abs(sizes), adjusted, np.broadcast_to(last, adjusted.shape))
    return found[np.lexsort([key.ravel()[found] for key in keys])].tolist()


def after_main_test(evidence: Evidence, adjusted: Array | None) -> Support:
    """A part is named only if the main test passes too, so the reading cannot contradict itself.

    `adjusted` is None while a job must still test the parts.
    """
    own = PENDING if adjusted is None else Support(float(np.nanmin(adjusted, initial=1.0)))
    return evidence.support.and_also(own)


def size_of_change(before: Array, after: Array) -> Array:
    """Between two shares, on the scale where sampling error is the same for all."""
    return np.arcsin(np.sqrt(after)) - np.arcsin(np.sqrt(before))


def rose_or_fell(before: float, after: float) -> str:
    first, second = wording.distinct_percents(before, after, 3)
    return f"{'rose' if after > before else 'fell'} from {first} to {second}"


def share_compared(
    name: str,
    shares: tuple[float, float],
    tables: tuple[str, str],
    p_value: float,
    whole: str = "the total",
) -> Gist:
    """In words that suit two groups as well as two dates."""
    (before, after), (earlier, later) = wording.distinct_percents(*shares), tables
    way = "higher" if shares[1] > shares[0] else "lower"
    return Gist(
        (f"the share of {name} is {way} in {later} than in {earlier}",),
        f"the share of {name} is {after} of {whole} in {later}, against {before} in {earlier}.",
        DIFFERENCE,
        p_value,
    )


def pair_to_name(adjusted: Array) -> Array:
    """For each point, the first and last wave if they differ, or else the clearest pair."""
    return np.where(adjusted[:, 0] <= LEVEL, 0, adjusted.argmin(axis=1))
