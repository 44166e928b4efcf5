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
_FEWEST_RESPONDENTS = 20
_SAMPLE_LINES, _SAMPLE_COLUMNS = 1_000, 50
_MOSTLY, _NEARLY_ALL = 0.6, 0.8
_WAYS_OF_A_TABLE = 4
_FEWEST_TEXTS, _WRITTEN_ONCE = 20, 0.25
# Most species are rare, and a table of them is nearly as wide as it is long.
_RARE, _LINES_A_QUESTION = 0.15, 3

_PERSON = re.compile(
    r"(?:resp(?:ondent|onse)?|participant|person|subject|case|user|customer|student|patient|"
    r"employee|interview|panell?ist)[ _.-]?(?:id|no|nr|num|number)?",
    re.IGNORECASE,
)
_QUESTION = re.compile(r"(?:q|qu|question|item|frage)[ _.-]?\d.*|.*[?？]", re.IGNORECASE)
_SPECIES = re.compile(
    r"(?i:(?:spp?|species|taxon|otu|asv|type)[ _.-]?\d+)"
    r"|[A-Z][a-z]+[ _.](?:[a-z]{3,}(?:a|us|um|is|ii|ae|ens|ans)|spp?\.?)"
)
_SITE = re.compile(rf"(?:site|plot|island|{words.PLACE.pattern})(?:[ _.-]?(?:id|no))?", re.I)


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
    if column.text:
        # Few write anything under "Other, please specify", and hardly two the same.
        is_remark = column.filled < len(column.codes) / 2 and column.levels > 0.7 * column.filled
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
    return column.whole and bool(words.IDENTIFIER.fullmatch(column.heading))


def answer_columns(columns: Sequence[Column]) -> list[Column]:
    return [x for x in columns if x.coded or (x.text and x.repeats)]


def could_be_survey(block: Block, columns: Sequence[Column]) -> bool:
    """Whether what reads as a cross-table has the few values of answers, and no sign of species."""
    answers = answer_columns(columns)
    if len(answers) < max(FEWEST_QUESTIONS, _MOSTLY * len(columns)) or not block.header:
        return False
    is_of_species = _mostly_headed(answers, _SPECIES) or _SITE.fullmatch(_first_heading(block))
    return len(block.lines) >= _FEWEST_RESPONDENTS and not is_of_species


def is_survey(block: Block, columns: Sequence[Column]) -> bool:
    """Headings tell answers from counts. Failing those, a shared scale does, or common ticks."""
    if not could_be_survey(block, columns):
        return False
    answers, heading = answer_columns(columns), _first_heading(block)
    if _mostly_headed(answers, _QUESTION) or _PERSON.fullmatch(heading):
        return True
    first = next((x for x in columns if x.position == block.columns[0]), None)
    if first and first.unique and (first.text or words.LABEL.fullmatch(heading)):
        return False  # the lines have names, as the rows of a table do
    codes = np.array([column.codes[:_SAMPLE_LINES] for column in answers[:_SAMPLE_COLUMNS]])
    values = np.nan_to_num(block.numbers.either(codes))
    tops = values.max(axis=1)
    if (tops == np.median(tops)).mean() < _MOSTLY and (values == 0).mean() > _RARE:
        return False  # counts, whose largest differs from column to column
    is_long = len(block.lines) >= _LINES_A_QUESTION * len(answers)
    in_words = sum(column.text for column in answers) > len(answers) / 2
    return is_long and (in_words or bool(np.median((values != 0).mean(axis=1)) >= _RARE))


def _first_heading(block: Block) -> str:
    return block.name(int(block.columns[0]))


def _mostly_headed(columns: Sequence[Column], pattern: re.Pattern[str]) -> bool:
    some = columns[:_SAMPLE_COLUMNS]
    return sum(bool(pattern.fullmatch(column.heading)) for column in some) >= len(some) / 2
