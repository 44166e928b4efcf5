"""Labels and variable names that are present and distinct."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ca_core.errors import name_some
from ca_core.types import Array
from ca_io.log import ReadLog

NO_LABEL = "(no label)"
DEFAULT_VARIABLES = ("row", "column", "layer")


def distinct(labels: Sequence[str]) -> list[str]:
    """Number the repeats, as in "mixed", "mixed (2)", without taking a label that is in use."""
    taken = set(labels)
    if len(taken) == len(labels):
        return list(labels)
    last: dict[str, int] = {}
    result = []
    for label in labels:
        if label not in last:
            last[label] = 1
            result.append(label)
            continue
        while (numbered := f"{label} ({last[label] + 1})") in taken:
            last[label] += 1
        taken.add(numbered)
        result.append(numbered)
    return result


def category_labels(labels: Sequence[str], noun: str, log: ReadLog) -> list[str]:
    """Labels for the rows or columns of a cross-table, with a note on any that had to change."""
    if "" in labels:
        log.note(f"A {noun} without a label is called {NO_LABEL}.")
    if repeated := [label for label, times in Counter(labels).items() if label and times > 1]:
        log.note(
            f"More than one {noun} has the label {name_some(repeated)}. All were kept, and told "
            f"apart by a number, as in {repeated[0]} (2)."
        )
    return distinct([label or NO_LABEL for label in labels])


def variable_names(names: Sequence[str]) -> list[str]:
    return distinct(
        [name or default for name, default in zip(names, DEFAULT_VARIABLES, strict=False)]
    )


def fill_down(codes: Array) -> Array:
    """Give each blank the code before it, as a merged cell or an outline means."""
    return codes[np.maximum.accumulate(np.where(codes != 0, np.arange(len(codes)), 0))]
