"""What should be known about one crossing of a file's cases."""

from collections.abc import Sequence

import numpy as np

from ca_core.data.cases import BLANK, Cases
from ca_core.errors import name_some
from ca_io.build.merging import offer_to_merge
from ca_io.cells.numbers import means_no_answer
from ca_io.errors import counted
from ca_io.results import ReadNote


def describe_crossing(cases: Cases, variables: Sequence[str]) -> list[ReadNote]:
    """The reader calls this for its own crossing, and a study for any other."""
    complete = cases.complete(variables)
    notes = [] if complete.all() else [_blanks_note(cases, variables, complete)]
    for way, name in enumerate(variables):
        position = cases.position(name)
        chosen = np.flatnonzero(np.bincount(cases.codes[position][complete]))
        notes += _category_notes(way, name, [cases.labels[position][k] for k in chosen])
    return notes


def _blanks_note(cases: Cases, variables: Sequence[str], complete: np.ndarray) -> ReadNote:
    gappy = [name for name in variables if (cases.codes[cases.position(name)] == BLANK).any()]
    lost = counted(int((~complete).sum()), "line")
    text = f"Left out for a blank in {name_some(gappy)}: {lost} of {len(cases):,}"
    if cases.lines is not None:
        text += f", starting with line {cases.lines[np.argmin(complete)]}"
    return ReadNote(f"{text}.", crossing=True)


def _category_notes(way: int, name: str, labels: list[str]) -> list[ReadNote]:
    notes = []
    if marks := [label for label in labels if means_no_answer(label)]:
        text = f"{name_some(marks)} in {name} was kept as a category, but may mean no answer."
        notes.append(ReadNote(text, leave_out=tuple((way, x) for x in marks), crossing=True))
    return notes + offer_to_merge(name, labels, crossing=True)
