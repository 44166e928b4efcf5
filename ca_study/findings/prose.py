"""Phrases that every method's part of the methods paragraph shares."""

import re
from collections.abc import Sequence

from ca_core.chance import clumping
from ca_core.errors import name_some
from ca_study.findings.wording import number
from ca_study.names import DEFAULT_VARIABLES, mention_set

# Every random draw of a study starts from this, as the core's functions do by default.
SEED = 0
# A paper must name what a footnote may only count.
MOST_LISTED = 40
# The end of a list that was cut short. What stands in quotes is the user's, and is passed over.
_COUNTED_END = re.compile(
    r"“[^“”]*”|\band (\d[\d,]*) more(?=[.,;:)]|$| \(| (?:are|were|have|in|moved|differ)\b)"
)


def seeded(count: int, things: str) -> str:
    """Such as "999 permutations (seed 0)". A count of 0 is one that a link did not keep."""
    return f"{count:,} {things} (seed {SEED})" if count else f"{things} (seed {SEED})"


def listed(names: Sequence[str]) -> str:
    return name_some(names, MOST_LISTED)


def with_others(text: str) -> str:
    """The page's "a, b and 4 more" as a paper's "a, b and 4 others"."""
    return _COUNTED_END.sub(
        lambda x: f"and {x[1]} other{'s' * (x[1] != '1')}" if x[1] else x[0], text
    )


def was(count: int) -> str:
    return "was" if count == 1 else "were"


def categories_of(variable: str) -> str:
    """“The rows” need no more, whereas “eye” alone would not stand for its categories."""
    name = mention_set(variable)
    return name if variable in DEFAULT_VARIABLES else f"the categories of {name}"


def axes_in_prose(axes: Sequence[int]) -> str:
    """Such as "axes 1 and 2", of axes that are counted from 0."""
    return f"{'axis' if len(axes) == 1 else 'axes'} {listed([str(k + 1) for k in axes])}"


def axes_extracted(count: int, whole: str = "") -> str:
    """`whole` is what the axes' percentages are shares of."""
    if not count:
        return "The data gave no axis."
    text = "One axis was computed" if count == 1 else f"In all, {count:,} axes were computed"
    return f"{text}, and percentages refer to {whole}." if whole else f"{text}."


def constant_in_prose(constant: float) -> list[str]:
    return [f"A constant of {number(constant, 6)} was added to every cell."] if constant else []


CLUMPS_COMPARED = (
    "the first axis of negative binomial quantile residuals was compared with "
    f"up to {seeded(clumping.SHUFFLES, 'permutations')}"
)
CLUMPS_ADJUSTED = (
    f"In clear cases and large tables, that p-value was extrapolated from the first "
    f"{clumping.FIRST_SHUFFLES}, to no less than {1 / (clumping.SHUFFLES + 1):g}. It was "
    f"multiplied by {clumping.ALLOWANCE:g}, as the dispersions were estimated, and doubled for a "
    f"table over {' × '.join(map(str, clumping.PARTS[0]))}."
)
