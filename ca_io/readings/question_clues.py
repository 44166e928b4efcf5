"""Evidence that a column of a file of cases is no question, though its values repeat."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ca_core.errors import name_some
from ca_io.cells import words
from ca_io.cells.numbers import Kind
from ca_io.letter_case import lower_first
from ca_io.log import ReadLog
from ca_io.options import Overrides, giving
from ca_io.readings.reading import CLOSE, Clue, strongest, weight_of
from ca_io.roles.block import Block
from ca_io.roles.columns import MOST_CODES, Column, is_categorical
from ca_io.roles.respondents import DESIGN, FEWEST_QUESTIONS
from ca_io.verdicts import Guess

# With this much evidence a column is doubted, is put to the user, and is set aside.
_DOUBTFUL, _ASKED, _NO_QUESTION = 2.0, 3.0, 4.0
_MOST_ANSWERS = 60
_SAMPLE_LINES, _SAMPLE_VALUES = 2_000, 30
_MOST_JUDGED = 2_000
_MOST_WORDS_OF_A_NAME = 4
_MOSTLY = 0.8
_LONG_TEXT, _LONG_NUMBER = 25, 5
_FREE_TEXT = "It holds free text"


def question_clues(block: Block, column: Column) -> Iterator[Clue]:
    codes = column.codes[:_SAMPLE_LINES]
    codes, times = np.unique(codes[block.numbers.kinds[codes] > Kind.MISSING], return_counts=True)
    if not len(codes) or DESIGN.search(column.heading):
        return
    texts = block.grid.spell(codes[:: 1 + len(codes) // _SAMPLE_VALUES])
    has_many = len(codes) > MOST_CODES
    is_rare = times.sum() < min(len(column.codes), _SAMPLE_LINES) / 2
    name = words.spaced(column.heading)
    is_short = len(re.findall(r"[^\W\d_]{2,}", name)) <= _MOST_WORDS_OF_A_NAME and "?" not in name
    if is_short and (words.FIELDWORK.search(name) or words.IDENTIFIER.fullmatch(name)):
        yield Clue(2, "It is headed as an id, or as a record of the fieldwork")
    if column.text and is_rare and len(codes) > 2 and words.WRITTEN_IN.search(name):
        yield Clue(2.5, _FREE_TEXT)
    if column.position in block.grid.orders:  # the file names its answers
        return

    def holds(pattern: re.Pattern[str]) -> bool:
        return sum(bool(pattern.search(x)) for x in texts) >= _MOSTLY * len(texts)

    if column.numeric:
        digits = [len(re.sub(r"\D", "", x).strip("0")) for x in texts]
        if column.whole and np.median(digits) >= _LONG_NUMBER:
            yield Clue(2, "It holds long numbers, as codes and coordinates are")
    elif holds(words.MOMENT):
        # A few dates are the waves of a study.
        yield Clue(_NO_QUESTION if has_many else 1.5, "It holds dates or times")
    elif holds(words.ADDRESS):
        yield Clue(_NO_QUESTION, "It holds addresses")
    elif column.levels == 1 and column.filled > _MOSTLY * len(column.codes):
        yield Clue(2, "It is the same wherever it is filled in")
    else:
        if has_many and (times == 1).mean() > 0.5:
            yield Clue(1 + is_rare, _FREE_TEXT)
        if len(codes) > 2 * MOST_CODES and np.median([len(x) for x in texts]) > _LONG_TEXT:
            yield Clue(1.5, _FREE_TEXT)
        if len({"".join(x.casefold().split()) for x in texts}) < len(texts):
            yield Clue(1, _FREE_TEXT)


def no_questions(block: Block, columns: list[Column]) -> Iterator[Guess]:
    """Those that the evidence leaves in no doubt, grouped by the reason."""
    found = defaultdict(list)
    for k, column in enumerate(columns[:_MOST_JUDGED]):
        clues = list(question_clues(block, column)) if is_categorical(column) else []
        if weight_of(clues) >= _NO_QUESTION and not (
            column.measured or column.position in block.grid.orders
        ):
            found[strongest(clues)].append(k)
    for why, members in found.items():
        yield Guess(members, "ignored", why, "likely")


def doubt_questions(
    block: Block, questions: Sequence[Column], given: Overrides, log: ReadLog
) -> None:
    """Offers the reading without those that may be no questions."""
    free = [x for x in questions[:_MOST_JUDGED] if x.position not in given.columns]
    clues = {column: list(question_clues(block, column)) for column in free}
    evidence = sum(x for x in map(weight_of, clues.values()) if x >= _DOUBTFUL)
    for column in free if len(questions) >= FEWEST_QUESTIONS else ():
        if column.levels > _MOST_ANSWERS and not DESIGN.search(column.heading):
            clues[column].append(Clue(_DOUBTFUL, f"It has {column.levels:,} different answers"))
            # Places and species are many too, so only with its heading is this a reason to ask.
            evidence += _ASKED * bool(words.CODE.fullmatch(column.heading))
    doubted = [column for column in free if weight_of(clues[column]) >= _DOUBTFUL]
    if not doubted:
        return
    doubted.sort(key=lambda column: -weight_of(clues[column]))
    which = f". As for {doubted[0].name}," if doubted[1:] else ":"
    names = name_some([column.name for column in doubted], 3)
    what = "questions" if doubted[1:] else "a question"
    log.misgive(evidence / _ASKED, f"{names} may not be {what}.")
    why = strongest(clues[doubted[0]])
    log.rival(
        f"This leaves out {names}{which} {lower_first(why)}.",
        {"shape": "cases", **giving("column", [x.position for x in doubted], "ignored")},
        CLOSE,
    )
