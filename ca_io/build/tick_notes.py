"""What the reader says of the tick-all questions that it found."""

from collections.abc import Collection, Mapping, Sequence
from itertools import product

import numpy as np

from ca_core.data.cases import BLANK
from ca_core.errors import name_some
from ca_io.build.boxes import BoxVariable, is_spelt_out, tells_who_was_asked
from ca_io.errors import counted, quoted
from ca_io.log import ReadLog
from ca_io.notes import reader_note
from ca_io.options import Overrides, giving
from ca_io.roles.columns import Column
from ca_io.roles.tick_questions import WRITE_INS, Question, headed_alike
from ca_io.verdicts import Guess

_MOST_DESCRIBED = 4


def note_questions(questions: Sequence[Question], log: ReadLog, *, are_named: bool) -> None:
    """With `are_named`, the variables to cross may be names that the way back takes away."""
    for question in questions:
        positions = [column.position for column in question.columns]
        evidence = f"It holds ticks of {question.name}"
        log.assign("column", Guess(positions, "tick", evidence, "likely"))
    said = "; ".join(map(_described, questions[:_MOST_DESCRIBED]))
    if more := questions[_MOST_DESCRIBED:]:
        said += f"; and {name_some([question.name for question in more])}"
    back = {"ticks": False} | ({"variables": None} if are_named else {})
    read_as = "tick-all questions" if questions[1:] else "one tick-all question"
    # First, as the page folds all notes but two.
    log.notes.insert(
        0, reader_note(f"Read as {read_as}: {said}.", "Keep the columns as they are", back)
    )


def note_summaries(columns: Collection[Column], log: ReadLog) -> None:
    if not columns:
        return
    in_order = sorted(columns, key=lambda column: column.position)
    positions = [column.position for column in in_order]
    log.assign("column", Guess(positions, "ignored", "It repeats the ticks beside it"))
    log.note(
        "Not taken as a variable, as it repeats the ticks beside it: "
        f"{name_some([column.name for column in in_order])}.",
        "Use each combination",
        **giving("column", positions, "variable"),
    )


def note_gaps(
    questions: Sequence[Question],
    columns: Sequence[Column],
    boxes: Mapping[Question, Sequence[BoxVariable]],
    given: Overrides,
    log: ReadLog,
) -> None:
    """Whatever a table of the ticks lacks, or cannot tell."""
    read = {column.position for question in questions for column in question.columns}
    read.update(given.columns)
    others = [x for x in columns if x.filled and x.position not in read]
    strays = headed_alike(questions, {x.name: x.question for x in others})
    if strays:
        log.note(
            f"Headed like an option, but not counted as ticks: {name_some(strays)}. "
            f"{'Each' if strays[1:] else 'It'} holds other values than a tick and its absence."
        )
    # Where a blank is no tick, a column without any is as good as none.
    for question in (x for x in questions if x.is_grid and (strays or is_spelt_out(x))):
        places = {option.place for option in question.options}
        if lacking := [" with ".join(x) for x in product(*_ways(question)) if x not in places]:
            log.note(f"{question.name} has no box for {name_some(lacking)}, which counts as 0.")
    unsure = [
        question.name
        for question in questions
        if (boxes[question][0].codes == BLANK).any() and not tells_who_was_asked(question)
    ]
    if unsure:
        log.note(
            f"A line with no tick in {name_some(unsure)} was read as no answer: the file does not "
            "tell those who ticked nothing from those who were not asked."
        )
    kept = [
        question.name
        for question in questions
        if not is_spelt_out(question)
        and (np.max([x.codes for x in boxes[question]], axis=0) == 0).any()
        and tells_who_was_asked(question)
    ]
    if kept:
        log.note(
            f"A line that is blank in {name_some(kept)} was read as ticking nothing, and counts in "
            "the base. Only a mark such as N/A was taken to mean that the question was skipped."
        )


def _ways(question: Question) -> list[list[str]]:
    places = zip(*(option.place for option in question.options), strict=True)
    return [list(dict.fromkeys(way)) for way in places]


def _described(question: Question) -> str:
    def listed(labels: list[str], noun: str) -> str:
        some = name_some([quoted(x) if "," in x else x for x in labels], most=3)
        return f"{counted(len(labels), noun)} ({some})"

    first, *second = _ways(question)
    if second:
        return f"{question.name}, a grid of {listed(first, 'row')} by {listed(second[0], 'column')}"
    pooled = f", where {WRITE_INS} pools those given once" if WRITE_INS in first else ""
    return f"{question.name}, with {listed(first, 'option')}{pooled}"
