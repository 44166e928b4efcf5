"""What each column of a tasting file holds, once its taster and its product are known."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ca_core.types import Array
from ca_io.cells import words
from ca_io.cells.tick_marks import Marks, marks_of
from ca_io.roles.block import Block
from ca_io.roles.columns import Column, combinations
from ca_io.verdicts import Role

LIKING = re.compile(
    r"(?i)liking|(?<![a-z])like(?![a-z])|h[eé]d[oô]ni|accepta|acepta|aceita|appr[eé]ciation|agrado|gefallen|"
    r"gradimento|pleasant|\bo[a]?l\b"
)
_OVERALL = re.compile(r"(?i)overall|global|general|gesamt|\bo[a]?l\b")
_OTHER_SCORE = re.compile(r"(?i)purchas|intent|\bbuy|achat|compra|satisf|prefer|score|rating")
SERVING = re.compile(
    r"(?i)\b(?:order|ordre|orden|position|pos|rank|rang|serving|sequence|session|s[eé]ance|"
    r"rep|replicate|replication|repetition|round|day)\d*\b"
)
_NO_SCORE = re.compile(r"(?i)\b(?:jar|time|seconds?|duration|code|id|price|age|weight)\d*\b")
_MOST_MARKS, _RARE_SLIPS = 8, 0.01
_FEWEST_STEPS, _TOP_OF_A_SCALE = 5, 10


class TastingColumns(NamedTuple):
    """`about_tasters` have one value a case. `scores` has overall liking first."""

    attributes: list[Column]
    scores: list[Column]
    about_tasters: list[Column]
    unused: list[Column]


def plain_heading(column: Column) -> str:
    return words.spaced(f"{column.heading} {column.question}").replace("_", " ")


def tick_marks(block: Block, column: Column) -> Marks | None:
    """None unless the column holds a tick or its absence."""
    if not 0 < column.levels <= _MOST_MARKS:
        return None
    levels = np.unique(column.codes[column.codes != 0])
    marks = marks_of(dict(zip(levels.tolist(), block.grid.spell(levels), strict=True)))
    if marks is None or (marks.tick.isdecimal() and marks.tick != "1"):
        return None
    return (
        marks if marks.option.casefold() in f"{column.name} {column.question}".casefold() else None
    )


def is_box(block: Block, column: Column) -> bool:
    """A slip among the ticks is refused by its place later."""
    if tick_marks(block, column):
        return True
    if not column.numeric or column.levels > _MOST_MARKS:
        return False
    return bool(np.isin(block.numbers.either(column.codes), (0, 1)).mean() > 1 - _RARE_SLIPS)


def sort_tasting_columns(
    block: Block,
    columns: Sequence[Column],
    case: Array,
    product: Array,
    roles: Mapping[int, Role],
) -> TastingColumns:
    """`case` and `product` number those of each line."""
    own = {x for x in columns if _has_one_value_each(case, x)}
    boxes = [x for x in columns if is_box(block, x) and not SERVING.fullmatch(x.heading)]
    varied = [x.position for x in boxes if x not in own and not _has_one_value_each(product, x)]
    found = TastingColumns([], [], [], [])
    for column in columns:
        role = roles.get(column.position)
        # A smoker's 1 is the same on all their lines, and so is the 0 of a word that nobody chose.
        is_among_ticks = min(varied, default=0) <= column.position <= max(varied, default=-1)
        if column.levels == 1 and (marks := tick_marks(block, column)) and not marks.ticked:
            is_among_ticks = True
        if role == "tick" or (not role and column in boxes and is_among_ticks):
            found.attributes.append(column)
        elif column in own:
            found.about_tasters.append(column)
        elif role == "annotation" or (not role and _is_named_score(column)):
            found.scores.append(column)
        else:
            found.unused.append(column)
    scales = [x for x in found.unused if x.position not in roles and _is_scale(block, x, case)]
    if not found.scores and len(scales) == 1 and not _has_one_value_each(product, scales[0]):
        found.scores.append(scales[0])
        found.unused.remove(scales[0])
    found.scores.sort(key=_score_rank)
    return found


def _has_one_value_each(key: Array, column: Column) -> bool:
    """An age may be written on a taster's first line only. A blank among ticks is a value."""
    given = (column.codes != 0) | (column.levels == 1)
    return combinations([key[given], column.codes[given]]) == len(np.unique(key[given])) and (
        column.filled > 0
    )


def _is_named_score(column: Column) -> bool:
    heading = plain_heading(column)
    is_named = LIKING.search(heading) or _OVERALL.search(heading) or _OTHER_SCORE.search(heading)
    return bool(is_named) and column.levels > 2 and not _NO_SCORE.search(heading)


def _is_scale(block: Block, column: Column, case: Array) -> bool:
    """Unlike the order of serving, a score can be the same for two products."""
    heading = plain_heading(column)
    if not column.numeric or SERVING.search(heading) or _NO_SCORE.search(heading):
        return False
    values = block.numbers.either(column.codes)
    is_in_range = np.nanmin(values) >= 0 and _FEWEST_STEPS <= np.nanmax(values) <= _TOP_OF_A_SCALE
    return bool(is_in_range) and combinations([case, column.codes]) < 0.97 * len(case)


def _score_rank(column: Column) -> tuple[bool, bool, int]:
    """Overall liking, and then a plain "liking" before the "liking of flavour"."""
    heading = plain_heading(column)
    is_overall = bool(_OVERALL.search(heading))
    is_liking = is_overall or bool(LIKING.search(heading))
    return not is_liking, not is_overall, len(heading.split())
