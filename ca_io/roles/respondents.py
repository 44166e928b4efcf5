"""Rules for a survey: whether the lines are respondents, and which columns are its questions."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from ca_io.cells import words
from ca_io.cells.numbers import Kind
from ca_io.roles.block import Block
from ca_io.roles.columns import MOST_CODES, Column, is_categorical
from ca_io.roles.weights import is_weight

# With more questions than can be crossed, a file of cases is a survey.
FEWEST_QUESTIONS = 4
MOST_ANSWERS = 2_000
# The ids of clusters and strata are kept, as tests need them.
DESIGN = re.compile(r"(?i)psu|cluster|strat(?:um|a)")
_SAMPLE_COLUMNS = 50
_NEARLY_ALL = 0.8
_WAYS_OF_A_TABLE = 4
_FEWEST_TEXTS, _WRITTEN_ONCE = 20, 0.25
# With many values, these say who answered, though each may have several lines.
_WHO = re.compile(
    r"n[or]\.?|(?:consumer|participant|respondent|subject|judge|assessor|panell?ist)\W?(?:id|code)?"
)
# Under these headings, fewer different answers are enough to show free text.
_REMARKS = re.compile(
    r"(?i)(?:.*[ _.\[])?(?:notes?|comments?|remarks?|remarques?|commentaires?|bemerkung(?:en)?|"
    r"observaci[oó]n(?:es)?|observaç\w+|comentarios?|opmerking(?:en)?|uwagi|bem\.|other|autre|otro|specify)\]?"
)


class SortedColumns(NamedTuple):
    questions: list[Column]
    numbers: list[Column]
    identifiers: list[Column]


def sort_columns(block: Block, columns: Sequence[Column], chosen: Collection[int]) -> SortedColumns:
    """`chosen` has the positions of those that the user called variables."""
    found = SortedColumns([], [], [])
    for column in columns:
        if _is_question(block, column) or column.position in chosen:
            found.questions.append(column)
        elif column.numeric and column.levels > 1 and not _is_id(column):
            found.numbers.append(column)
        elif column.levels > 1:
            found.identifiers.append(column)
    return found


def _is_question(block: Block, column: Column) -> bool:
    if column.levels == 1:  # an option of a tick-all question, left blank by the others
        return 1 < column.filled < len(column.codes) or (column.filled == 1 and column.numeric)
    if column.levels > MOST_ANSWERS or column.unique:
        return False
    heading = column.heading.casefold()
    if heading == "id" or (column.levels > MOST_CODES and _WHO.fullmatch(heading)):
        return False
    if column.text:
        # Few write anything under "Other, please specify", and hardly two the same.
        answered = np.count_nonzero(block.numbers.kinds[column.codes] > Kind.MISSING)
        is_rare = answered < len(column.codes) / 2
        if _REMARKS.fullmatch(column.heading) and column.levels > (
            3 if is_rare else 0.3 * answered
        ):
            return False
        is_remark = (
            is_rare and column.levels > (0.5 if column.levels > MOST_CODES else 0.7) * answered
        )
        return is_categorical(column) and not is_remark and not is_free_text(column)
    if not column.measured:
        return (column.graded or is_categorical(column)) and not is_weight(block, column)
    if not is_categorical(column) or _is_id(column):
        return False
    numbers = np.count_nonzero(block.numbers.kinds[np.unique(column.codes)] == Kind.NUMBER)
    return bool(numbers <= MOST_CODES or words.CODE.search(column.heading))


def is_free_text(column: Column) -> bool:
    """Whether many wrote what nobody else did, though some answers repeat."""
    if not column.text or column.levels < max(_FEWEST_TEXTS, _WRITTEN_ONCE * column.filled):
        return False
    times = np.unique(column.codes[column.codes != 0], return_counts=True)[1]
    return bool(np.count_nonzero(times == 1) >= _WRITTEN_ONCE * column.filled)


def lists_respondents(questions: Sequence[Column], block: Block) -> bool:
    """Whether lines with a count are patterns of answers, and not the cells of a table."""
    short = [column for column in questions if column.levels <= MOST_CODES]
    if len(short) <= _WAYS_OF_A_TABLE or len(short) < _NEARLY_ALL * len(questions):
        return False
    labels = (x for column in short[:_SAMPLE_COLUMNS] for x in np.unique(column.codes).tolist())
    return not any(words.TOTAL.fullmatch(block.grid.texts[code]) for code in labels)


def _is_id(column: Column) -> bool:
    is_named = words.IDENTIFIER.fullmatch(column.heading) and not DESIGN.search(column.heading)
    return column.whole and bool(is_named)


def answer_columns(columns: Sequence[Column]) -> list[Column]:
    return [x for x in columns if x.coded or (x.text and x.repeats)]
