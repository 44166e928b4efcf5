"""Decide whether a block is a cross-table, a long table or one row per case."""

import math
from dataclasses import dataclass

import numpy as np

from ca_io.cells import words
from ca_io.choices import Choices
from ca_io.options import Shape
from ca_io.roles.block import Block
from ca_io.roles.columns import Column, combinations, fill_down, numbers_rows

_MOST_KEYS = 8


@dataclass(frozen=True)
class Roles:
    """The shape, the columns that only identify a line, and the likeliest count or weight."""

    shape: Shape
    identifiers: list[Column]
    count: Column | None


def find_roles(block: Block, columns: list[Column], choices: Choices) -> Roles:
    given = choices.given
    identifiers = [c for k, c in enumerate(columns) if _identifies(block, c, first=k == 0)]
    skipped = set(identifiers)
    rest = [column for column in columns if column not in skipped and column.filled]
    count = _named_count(rest) or _unnamed_count(rest)
    shape = given.shape
    if shape is None and (
        len(block.header) == 2 or block.corner or given.label_columns is not None
    ):
        shape = "crosstab"
    if shape is None:
        shape = _implied_shape(columns, choices) or _guess(block, columns, rest, count, choices)
    if shape == "long" and count is None:
        count = next((column for column in reversed(rest) if column.numeric), None)
    elif given.shape == "cases" and count and not words.WEIGHT.fullmatch(count.heading):
        count = None
    choices.settle(shape=shape)
    return Roles(shape, identifiers, count)


def _identifies(block: Block, column: Column, *, first: bool) -> bool:
    if not column.unique or not column.filled:
        return False
    if words.IDENTIFIER.fullmatch(column.heading) or (
        first and not column.heading and column.numeric
    ):
        return column.text or column.whole
    if not column.numeric or words.COUNT.fullmatch(column.heading):
        return False
    return (first or column.filled > 20) and numbers_rows(block, column)


def _implied_shape(columns: list[Column], choices: Choices) -> Shape | None:
    """Naming a count column says that the lines are records."""
    count = choices.given.count
    if count and any(column.name == count for column in columns):
        return "cases" if words.WEIGHT.fullmatch(count) else "long"
    return None


def _named_count(columns: list[Column]) -> Column | None:
    """A name alone is not enough: N and W are also compass points, and columns of a cross-table."""
    if len(columns) < 3 or (columns[0].unique and columns[0].text and columns[1].numeric):
        return None
    for pattern in (words.COUNT, words.WEIGHT):
        named = [c for c in columns if c.numeric and pattern.fullmatch(c.heading)]
        for column in named[:_MOST_KEYS]:
            keys = [other for other in columns if other is not column and not _is_share(other)]
            if sum(key.text for key in keys) >= 2:
                return column
            if len(column.heading) > 1 and sum(key.text or key.repeats for key in keys) >= 2:
                return column
            if len(keys) <= 3 and all(key.levels <= 0.7 * key.filled for key in keys):
                return column
    return None


def _unnamed_count(columns: list[Column]) -> Column | None:
    """The numeric column for which the others list each combination of categories once."""
    columns = [column for column in columns if not _is_share(column)]
    if not 3 <= len(columns) <= _MOST_KEYS:
        return None
    numeric = [column for column in reversed(columns) if column.numeric]
    for candidate in sorted(numeric, key=lambda column: -column.levels)[:2]:
        if candidate is columns[0] and words.LABEL.fullmatch(candidate.heading):
            continue
        keys = [column for column in columns if column is not candidate]
        lines = len(candidate.codes)
        if any(not key.whole and key.numeric for key in keys) or all(key.unique for key in keys):
            continue
        if any(key.numeric for key in keys) and not _are_coordinates(keys):
            # Numbers pass as categories only if they are crossed nearly in full.
            crossed = math.prod(key.levels for key in keys)
            most = lines if lines < 20 else 2 * lines
            if crossed > most or min(key.levels for key in keys) < 2:
                continue
            if any(key.levels > 0.7 * lines for key in keys):
                continue
        if combinations([fill_down(key.codes) for key in keys]) >= 0.9 * lines:
            return candidate
    return None


def _are_coordinates(keys: list[Column]) -> bool:
    """A sparse table listed row by row: the first key comes in runs, and no pair comes twice."""
    lines = len(keys[0].codes)
    if len(keys) != 2 or lines < 20 or not all(key.repeats for key in keys):
        return False
    runs = 1 + np.count_nonzero(np.diff(keys[0].codes))
    return runs == keys[0].levels and combinations([key.codes for key in keys]) == lines


def _is_share(column: Column) -> bool:
    return column.numeric and bool(words.SHARE.fullmatch(column.heading))


def has_two_label_columns(columns: list[Column]) -> bool:
    """Whether the first two columns together name each line, with only numbers after them."""
    if len(columns) < 3 or not any(column.numeric for column in columns[2:]):
        return False
    outer, inner = columns[:2]
    lines = len(outer.codes)
    if combinations([fill_down(outer.codes), inner.codes]) < 0.9 * lines:
        return False
    if inner.text:
        return True
    crossed = outer.levels * inner.levels <= 1.35 * lines
    return crossed and inner.whole and min(outer.levels, inner.levels) > 1


def _guess(
    block: Block, columns: list[Column], rest: list[Column], count: Column | None, choices: Choices
) -> Shape:
    named = choices.given.variables or ()
    if named and set(named) <= {column.name for column in columns}:
        return _kind_of_records(count) if count and count.name not in named else "cases"
    if len(rest) < 2:
        return "cases" if rest and rest[0].text and rest[0].repeats else "crosstab"
    measures = [c for c in rest[2:] if c.numeric and not _is_share(c)]
    two_labels = len(measures) > 1 and has_two_label_columns(rest)
    if two_labels and not any(column.text and column.repeats for column in rest[2:]):
        # Beside two columns of labels, a column named N is the total of the others.
        others = [column for column in measures if column is not count]
        if count is None or len(others) > 1 or count not in measures:
            return "crosstab"
    if count:
        if not (words.COUNT.fullmatch(count.heading) or words.WEIGHT.fullmatch(count.heading)):
            text = f"Each line was read as one cell of the table, with its count in {count.name}."
            if sum(column.text for column in rest) < 2:
                choices.note(text, "Read as a cross-table", shape="crosstab")
            else:
                choices.note(text, "Read as one row per case", shape="cases")
        return _kind_of_records(count)
    texts = [column for column in rest if column.text]
    numeric = [column for column in rest if column.numeric]
    if len(numeric) < 2 <= len(texts) or sum(column.repeats for column in texts) >= 2:
        return "cases"
    return _coded_cases_or_crosstab(block, columns, rest, choices)


def _kind_of_records(count: Column) -> Shape:
    return "cases" if words.WEIGHT.fullmatch(count.heading) else "long"


def _coded_cases_or_crosstab(
    block: Block, columns: list[Column], rest: list[Column], choices: Choices
) -> Shape:
    """Small whole numbers can be answers or counts. The first column is the best witness."""
    answers = [column for column in rest if column.coded or (column.text and column.repeats)]
    if len(answers) == 1 and answers[0].text:
        answers += [column for column in rest if column.graded]
    if len(answers) < 2:
        return "crosstab"
    first, lines = columns[0], len(block.lines)
    zeros = float(np.mean([block.numbers.either(c.codes[:1000]) == 0 for c in answers[:50]]))
    mostly = len(answers) >= 0.6 * len(rest)
    if any(column.text for column in answers):
        cases = True
    elif words.IDENTIFIER.fullmatch(first.heading):
        # Abundances are wide and mostly zero; questionnaires are rarely both.
        cases = len(rest) <= 4 or zeros < 1 / 3
    elif first.repeats and first.filled > lines / 2:
        cases = mostly and lines >= 2 * min(len(rest), 10)
    elif first.numeric and not words.LABEL.fullmatch(first.heading):
        cases = mostly and lines >= 30 and (not zeros or len(rest) <= 3)
    else:
        cases = False
    if cases and block.grid.named:
        return "cases"
    if cases:
        choices.note(
            "The numbers look like coded answers, so each line was counted as one case.",
            "Read as a cross-table",
            shape="crosstab",
        )
    elif mostly and lines >= 20 and np.all([column.whole for column in rest]):
        choices.note(
            "The cells were read as counts, although they are few and small enough to be codes.",
            "Read as one row per case",
            shape="cases",
        )
    return "cases" if cases else "crosstab"
