"""What should be known about one crossing of a file's cases."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ca_core.data.cases import BLANK, Cases
from ca_core.data.ticks import TickQuestion
from ca_core.errors import name_some
from ca_core.types import Labels
from ca_io.build.answers import marks_among
from ca_io.build.merging import offer_to_merge
from ca_io.errors import counted
from ca_io.notes import Note, NoteKind, reader_note

_EVENLY_ASKED = 0.9


def describe_crossing(cases: Cases, variables: Sequence[str]) -> list[Note]:
    """The reader calls this for its own crossing, and a study for any other."""
    complete = cases.complete(variables)
    notes = [] if complete.all() else [_blanks_note(cases, variables, complete)]
    notes += [x for question in cases.ticks_among(variables) for x in _tick_notes(cases, question)]
    for name in variables:
        if name not in cases.variables:
            continue
        position = cases.position(name)
        chosen = np.flatnonzero(np.bincount(cases.codes[position][complete]))
        notes += _category_notes(name, [cases.labels[position][k] for k in chosen])
    return notes


def _blanks_note(cases: Cases, variables: Sequence[str], complete: np.ndarray) -> Note:
    named = {way: question.name for question in cases.ticks for way in question.ways}
    gappy = [*dict.fromkeys(named.get(x, x) for x in variables if not cases.complete([x]).all())]
    lost = counted(int((~complete).sum()), "line")
    text = f"Left out for a blank in {name_some(gappy)}: {lost} of {len(cases):,}"
    if cases.lines is not None:
        text += f", starting with line {cases.lines[np.argmin(complete)]}"
    return reader_note(f"{text}.", kind=NoteKind.CROSSING)


def _tick_notes(cases: Cases, question: TickQuestion) -> list[Note]:
    """Ticks are counted as they are, so an option that fewer saw gets fewer."""
    answers: Counter[Labels] = Counter()  # a tasting's merged product has a box for each part
    for box in question.boxes:
        answers[box.place] += int(
            np.count_nonzero(cases.codes[cases.position(box.variable)] != BLANK)
        )
    asked = answers.values()
    if min(asked) >= _EVENLY_ASKED * max(asked):
        return []
    if question.is_tasting:
        return [reader_note(_unevenly_tasted(answers), kind=NoteKind.CROSSING)]
    least = " with ".join(min(answers, key=answers.__getitem__))
    text = (
        f"The boxes of {question.name} were not all answered by the same people: {min(asked):,} "
        f"for {least}, and up to {max(asked):,} for others. The table counts ticks, not rates."
    )
    return [reader_note(text, kind=NoteKind.CROSSING)]


def _unevenly_tasted(servings: Counter[Labels]) -> str:
    most: dict[str, int] = {}
    for (product, _), count in servings.items():
        most[product] = max(count, most.get(product, 0))
    asked = servings.values()
    rarest = min(most, key=most.__getitem__)
    if most[rarest] >= _EVENLY_ASKED * max(asked):
        product, attribute = min(servings, key=servings.__getitem__)
        return (
            f"Some attributes were not always answered: {attribute} has {min(asked):,} answers "
            f"for {product}, and others up to {max(asked):,}. The map counts ticks, not rates."
        )
    return (
        f"The products were not all tasted equally often: {counted(most[rarest], 'time')} for "
        f"{rarest}, and up to {max(asked):,} for others. An untasted product counts as missing, "
        "not as having no ticks. One that fewer tasted weighs less in the map."
    )


def _category_notes(name: str, labels: list[str]) -> list[Note]:
    notes = []
    if marks := marks_among(labels):
        text = f"{name_some(marks)} in {name} was kept as a category, but may mean no answer."
        notes.append(reader_note(text, kind=NoteKind.CROSSING, suspects=[(name, x) for x in marks]))
    return notes + offer_to_merge(name, labels, NoteKind.CROSSING)
