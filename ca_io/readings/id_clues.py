"""Evidence that a column of a survey is the one by which its owner knows the respondents."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from ca_core.types import Array
from ca_io.cells import words
from ca_io.readings.reading import Clue, weight_of
from ca_io.roles.block import Block
from ca_io.roles.columns import Column

# With this much evidence a column is taken as the id, and with no more than this it is not offered.
_TAKEN, _RULED_OUT = 2.5, -3.0
_SAMPLED, _MOSTLY, _NEARLY_ALL = 50, 0.8, 0.95

# These see a heading as words, parted by single spaces.
_OF_A_CASE = re.compile(
    r"(?:(?:case|resp|respondent|response|record|subject|participant|person|entry|submission|"
    r"interview|instance|unique|user|panell?ist) ?(?:id|no|nr|num|number|code|key))|"
    r"u?u?id|guid|record|serial|lfdn|seqn|idno|case|respondent|participant|subject|"
    r"id de (?:la )?r[ée](?:ponse|spuesta)|antwort id",
    re.IGNORECASE,
)
_OF_A_LINE = re.compile(r"index|idx|unnamed 0|row ?names?|x|1|", re.IGNORECASE)
_OF_SOMETHING_ELSE = re.compile(
    r"\b(?:device|collector|session|survey|study|form|xform|interviewer|enumerator|psu|cluster|"
    r"seed|zip|post(?:al)?|phone|network|sim|subscriber)(?: ?(?:id|code))?\b",
    re.IGNORECASE,
)
_A_MEASURE = re.compile(
    r"\b(?:date|time|timestamp|duration|seconds|weight|wt|wgt|lat|latitude|lon|lng|longitude|gps|"
    r"income|salary|amount)\b",
    re.IGNORECASE,
)
_MACHINE = re.compile(r"^https?://|^\d{1,3}(?:\.\d{1,3}){3}$|^[\da-f]{0,4}(?::[\da-f]{0,4}){3,7}$")


def id_clues(block: Block, column: Column) -> Iterator[Clue]:
    lines, filled = len(column.codes), column.codes[column.codes != 0]
    texts = block.grid.spell(filled[:: 1 + len(filled) // _SAMPLED])

    def mostly(marks: Sequence[object]) -> bool:
        return sum(map(bool, marks)) >= _MOSTLY * len(marks)

    if column.levels == lines:
        yield Clue(2, "Every line has its own value")
    elif column.levels >= _NEARLY_ALL * lines:
        yield Clue(1, "Nearly every line has its own value")
    else:
        yield Clue(-1 if column.filled >= _NEARLY_ALL * lines else -2, "It has repeats or blanks")

    heading = _heading_clue(column.heading)
    if column.question and not heading.weight:
        heading = _heading_clue(column.question)
    yield heading
    if column.numeric and not column.whole:
        yield Clue(-10, "It holds fractions")
    elif column.numeric:
        if any(re.match(r"0\d", x) for x in texts) or _runs_one_way(block, filled):
            yield Clue(1, "It is numbered")
        elif heading.weight <= 0:
            yield Clue(-1 if column.levels >= _NEARLY_ALL * lines else -3, "It may be a measure")
    elif mostly([words.MOMENT.search(x) for x in texts]) and heading.weight <= 0:
        yield Clue(-10, "It holds dates or times")
    elif mostly([_MACHINE.search(x) for x in texts]):
        yield Clue(-10, "It holds the addresses of machines")
    elif mostly([words.ADDRESS.search(x) for x in texts]):
        yield Clue(-1, "It holds e-mail addresses, which are personal")
    elif mostly([" " not in x and re.search(r"\d", x) for x in texts]):
        yield Clue(1, "It holds codes")
    elif heading.weight <= 0:
        yield Clue(-1 if column.levels >= _NEARLY_ALL * lines else -3, "It holds words")


def _heading_clue(heading: str) -> Clue:
    name = " ".join(re.findall(r"[^\W_]+", words.spaced(heading)))
    if _OF_A_CASE.fullmatch(name):
        return Clue(4, "It is headed as the id of a case")
    if _A_MEASURE.search(name):
        return Clue(-10, "It is headed as a time, a weight, a place or an amount")
    if _OF_SOMETHING_ELSE.search(name):
        return Clue(-2, "It is headed as the id of something else")
    if _OF_A_LINE.fullmatch(name) and heading != "#":
        return Clue(0.5, "It is headed as a line's number")
    if words.IDENTIFIER.fullmatch(heading) or words.CODE.search(heading):
        return Clue(2, "It is headed as an id or a code")
    return Clue(0, "Its heading says nothing")


def _runs_one_way(block: Block, codes: Array) -> bool:
    steps = np.diff(block.numbers.either(codes))
    return bool(max((steps > 0).mean(), (steps < 0).mean()) >= _NEARLY_ALL)


def possible_ids(block: Block, columns: Sequence[Column]) -> tuple[list[Column], Column | None]:
    """Those that could serve as an id, the likeliest first, and the one that is taken as it."""
    weights = {x: weight_of(list(id_clues(block, x))) for x in columns if x.levels > 1}
    ranked = sorted((x for x in weights if weights[x] > _RULED_OUT), key=lambda x: -weights[x])
    return ranked, next((x for x in ranked if weights[x] >= _TAKEN), None)
