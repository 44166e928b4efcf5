"""Tick-all questions as variables of the cases: one of two categories for each box."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ca_core.data.cases import BLANK
from ca_core.data.ticks import Box, TickQuestion
from ca_core.types import Array, Labels
from ca_io.cells.numbers import means_no_answer
from ca_io.roles.tick_questions import Answers, Question

BOX_LABELS = _NOT_TICKED, _TICKED = "not ticked", "ticked"
_FEWEST_MARKS, _MARKS_TO_A_BLANK = 3, 0.2


class BoxVariable(NamedTuple):
    """`labels` are for no tick and for a tick. `position` is that of the file's column."""

    name: str
    labels: Labels
    codes: Array
    position: int


def box_variables(question: Question) -> Iterator[BoxVariable]:
    asked, is_spelt = _asked(question), is_spelt_out(question)
    for option in question.options:
        column, marks, labels = option.column, option.marks, BOX_LABELS
        if marks and is_spelt:
            no = column.values[marks.unticked[0]] if marks.unticked else _NOT_TICKED
            labels = (no, marks.tick or _TICKED)
        codes = np.where(asked[column], column.holds(option.ticked), np.int8(BLANK))
        name = column.name if marks else f"{column.name}: {option.label}"
        yield BoxVariable(name, labels, codes, column.position)


def tick_question(question: Question, variables: Sequence[BoxVariable]) -> TickQuestion:
    places = (option.place for option in question.options)
    boxes = (Box(x.name, x.labels[1], place) for x, place in zip(variables, places, strict=True))
    return TickQuestion(question.name, question.ways, tuple(boxes))


def readable_names(question: Question, variables: Sequence[BoxVariable]) -> dict[str, str]:
    """Display names that end in the option, for the boxes whose own names would not do."""
    names = {}
    for option, box in zip(question.options, variables, strict=True):
        shown = f"{question.name}: {' · '.join(option.place)}"
        says_it = all(part.rpartition(" ")[2] in box.name for part in option.place)
        is_plain = says_it and len(box.name) <= len(shown) and not option.column.text
        if not is_plain and shown != box.name:
            names[box.name] = shown
    return names


def is_spelt_out(question: Question) -> bool:
    """Whether a box that was not ticked says so, which leaves a blank to mean "not asked"."""
    return any(option.marks and option.marks.unticked for option in question.options)


def tells_who_was_asked(question: Question) -> bool:
    """Where there are both blanks and a mark such as N/A, the mark alone means "not asked"."""
    has_marks = any(map(_marks, question.columns)) and not _are_marks_typed(question)
    has_blanks = not all(column.holds(column.values).all() for column in question.columns)
    return is_spelt_out(question) or (has_marks and has_blanks)


def _are_marks_typed(question: Question) -> bool:
    """In a list of ticks, a few among many blanks are what people wrote under "Other"."""
    if not question.is_in_one_cell:
        return False
    marked = sum(int(x.holds(_marks(x)).sum()) for x in question.columns)
    blank = sum(int((~x.holds(x.values)).sum()) for x in question.columns)
    return marked < max(_FEWEST_MARKS, _MARKS_TO_A_BLANK * blank)


def _asked(question: Question) -> dict[Answers, Array]:
    """For each column, marks the cases that were shown it."""
    columns = question.columns
    if not is_spelt_out(question) and tells_who_was_asked(question):
        return {column: ~column.holds(_marks(column)) for column in columns}
    answered = {column: column.holds(column.values.keys() - _marks(column)) for column in columns}
    if is_spelt_out(question):
        return answered
    return dict.fromkeys(columns, np.asarray(np.any(list(answered.values()), axis=0)))


def _marks(column: Answers) -> set[int]:
    return {code for code, text in column.values.items() if means_no_answer(text)}
