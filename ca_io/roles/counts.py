"""Rules for the column that says how many cases each line of a file stands for."""

import math
from collections.abc import Callable

import numpy as np

from ca_io.cells import words
from ca_io.cells.labels import fill_down
from ca_io.roles import weights
from ca_io.roles.block import Block
from ca_io.roles.columns import Column, combinations
from ca_io.verdicts import Guess, Role

_MOST_KEYS, _KEYS_OF_A_TABLE = 8, 4
_NEARLY_ALL = 0.9
# A key repeats its values: it has at most this many for each line.
_LEVELS_A_LINE = 0.7
_SHORT_FILE = 20
# A long table leaves out its empty cells, but seldom more than three in four.
_CELLS_A_LINE = 4
# Sampling weights average 1, or stand for thousands of people and vary widely.
_LARGEST_USUAL_WEIGHT = 3
_ADULT_WEIGHTS, _BODY_SPREAD = (40, 220), 0.3
_NO_COUNTS = (words.PERSONAL, words.IDENTIFIER)


def saved_weight(block: Block, columns: list[Column]) -> Guess | None:
    """SPSS saves which variable WEIGHT BY was set to. A table is typed in with its counts there."""
    for k, column in enumerate(columns):
        if column.position == block.grid.weight:
            keys = [other for other in columns if other is not column]
            is_count = words.COUNT.fullmatch(column.heading) or _lists_cells(keys)
            role: Role = "count" if column.whole and is_count else "weight"
            return Guess([k], role, "The file was saved with it as the weight")
    return None


def named_count(_block: Block, columns: list[Column]) -> Guess | None:
    for k in _named(columns, words.COUNT.fullmatch):
        return Guess([k], "count", "Its heading names a count")
    return None


def named_weight(_block: Block, columns: list[Column]) -> Guess | None:
    for k in _named(columns, weights.is_named_weight):
        return Guess([k], "weight", "Its heading names a weight", "likely")
    return None


def scaled_weight(block: Block, columns: list[Column]) -> Guess | None:
    """Among many columns of fractions, one averages 1 by chance."""
    fractional = [k for k, column in enumerate(columns) if column.numeric and not column.whole]
    keys = [column for column in columns if column.repeats and (column.text or column.whole)]
    if len(keys) < max(2, len(fractional)) or _lists_cells(keys):
        return None
    for k in fractional:
        if weights.is_weight(block, columns[k]):
            return Guess([k], "weight", "It holds positive fractions that average 1", "likely")
    return None


def _named(columns: list[Column], matches: Callable[[str], object]) -> list[int]:
    """A name alone is not enough: N and W are also compass points, and columns of a cross-table."""
    if len(columns) < 3 or (columns[0].unique and columns[0].text and columns[1].numeric):
        return []

    def has_keys(column: Column) -> bool:
        keys = [other for other in columns if other is not column]
        if sum(key.text or (key.repeats and len(column.heading) > 1) for key in keys) >= 2:
            return True
        return len(keys) <= 3 and all(key.levels <= _LEVELS_A_LINE * key.filled for key in keys)

    named = [k for k, column in enumerate(columns) if column.numeric and matches(column.heading)]
    return [k for k in named[:_MOST_KEYS] if has_keys(columns[k])]


def one_line_a_cell(_block: Block, columns: list[Column]) -> Guess | None:
    """The numeric column for which the others list each combination of categories once."""
    if not 3 <= len(columns) <= _MOST_KEYS:
        return None
    numeric = [column for column in reversed(columns) if column.numeric]
    for candidate in sorted(numeric, key=lambda column: -column.levels)[:2]:
        is_label = candidate is columns[0] and words.LABEL.fullmatch(candidate.heading)
        if is_label or any(x.fullmatch(candidate.heading) for x in _NO_COUNTS):
            continue
        keys = [column for column in columns if column is not candidate]
        if sum(not _is_nearly_unique(key) for key in keys) > 1:
            # Names and free text tell any lines apart, so they are no evidence.
            keys = [key for key in keys if not (_is_nearly_unique(key) and key.text)]
        if _could_be_keys(keys) and _are_distinct(keys):
            evidence = "The other columns list each combination of categories once"
            return Guess([columns.index(candidate)], "count", evidence, "likely")
    return None


def _is_nearly_unique(key: Column) -> bool:
    return key.unique or key.levels > max(_SHORT_FILE, _NEARLY_ALL * key.filled)


def _could_be_keys(keys: list[Column]) -> bool:
    if any(key.numeric and not key.whole for key in keys) or all(key.unique for key in keys):
        return False
    if not any(key.numeric for key in keys) or _are_coordinates(keys):
        return True
    # Numbers pass as categories only if they are crossed nearly in full.
    lines = len(keys[0].codes)
    most = lines if lines < _SHORT_FILE else 2 * lines
    crossed = math.prod(key.levels for key in keys) <= most
    return crossed and all(2 <= key.levels <= _LEVELS_A_LINE * lines for key in keys)


def _are_distinct(keys: list[Column]) -> bool:
    lines = len(keys[0].codes)
    if math.prod(key.levels + 1 for key in keys) < _NEARLY_ALL * lines:
        return False
    return combinations([fill_down(key.codes) for key in keys]) >= _NEARLY_ALL * lines


def _lists_cells(keys: list[Column]) -> bool:
    """Whether the lines are the cells of a table: each comes once, and most of them do."""
    if not keys or len(keys) > _MOST_KEYS:
        return False
    cells = math.prod(key.levels for key in keys)
    return cells <= _CELLS_A_LINE * len(keys[0].codes) and _are_distinct(keys)


def _are_coordinates(keys: list[Column]) -> bool:
    """A sparse table listed row by row: the first key comes in runs, and no pair comes twice."""
    lines = len(keys[0].codes)
    if len(keys) != 2 or lines < _SHORT_FILE or not all(key.repeats for key in keys):
        return False
    runs = 1 + np.count_nonzero(np.diff(keys[0].codes))
    return runs == keys[0].levels and combinations([key.codes for key in keys]) == lines


COUNT_RULES = (saved_weight, named_count, named_weight, scaled_weight, one_line_a_cell)


def answer_named_like_a_count(column: Column, keys: list[Column], *, has_ids: bool) -> str:
    """Why "Number of children" or "frequency" is one more answer, or nothing."""
    if not (column.whole and words.COUNT_OR_ANSWER.fullmatch(column.heading)) or _lists_cells(keys):
        return ""
    is_long = len(column.codes) >= _SHORT_FILE
    if not (has_ids or (column.coded and is_long)):
        return ""
    # A sparse table lists few of its cells, but has few keys, and no cell twice.
    if len(keys) <= _KEYS_OF_A_TABLE and _are_distinct(keys):
        return ""
    return "the lines are cases, not the cells of a table"


def measurement_named_weight(block: Block, column: Column, keys: list[Column]) -> str:
    """Why a column called weight is what something weighs, or nothing."""
    if words.BODY_WEIGHT.search(column.heading):
        return "its heading names a measurement"
    values = block.numbers.either(column.codes[:10_000])
    values = values[~np.isnan(values)]
    if not words.WEIGHT_OR_MASS.fullmatch(column.heading) or not len(values):
        return ""
    if _lists_cells(keys) or (abs(values.mean() - 1) < 0.2 and values.std() < 1.5):
        return ""
    if sizes := [key.name for key in keys if key.numeric and words.BODY_SIZE.search(key.heading)]:
        return f"it stands with {sizes[0]}, and does not average 1"
    if values.mean() <= _LARGEST_USUAL_WEIGHT:
        return ""
    is_adult = _ADULT_WEIGHTS[0] < values.mean() < _ADULT_WEIGHTS[1]
    if is_adult and 0 < values.std() < _BODY_SPREAD * values.mean():
        return "its numbers are those of body weights"
    if size := weights.size_it_grows_with(block, column, keys):
        return f"it grows with {size.name}, and does not average 1"
    return ""
