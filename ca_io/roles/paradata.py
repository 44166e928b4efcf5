"""Rules for the columns of a file of cases that are no questions, known by their values.

They run once the lines are known to be cases: in a long table, a date is a category.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ca_io.cells import words
from ca_io.options import Overrides
from ca_io.readings.question_clues import no_questions
from ca_io.roles.block import Block
from ca_io.roles.columns import MOST_CODES, Column, is_categorical
from ca_io.roles.derived import determines
from ca_io.roles.shapes import Layout
from ca_io.verdicts import Guess

_SAMPLE_LINES, _SAMPLE_VALUES = 2_000, 30
_NEARLY_ALL = 0.9

_LANGUAGE = re.compile(r"^[a-z]{2}(?:-[A-Za-z]{2,8})*$")


def _values(block: Block, column: Column) -> list[str]:
    """A few of its different texts."""
    codes = np.unique(column.codes[:_SAMPLE_LINES])
    return block.grid.spell(codes[codes != 0][:_SAMPLE_VALUES])


def _holds(block: Block, column: Column, pattern: re.Pattern[str]) -> bool:
    values = _values(block, column) if column.text else []
    return bool(values) and sum(map(bool, map(pattern.search, values))) >= _NEARLY_ALL * len(values)


def opening_records(block: Block, columns: list[Column]) -> Iterator[Guess]:
    """LimeSurvey opens with the date, the last page and the language, in translated headings."""
    for k in range(min(2, len(columns) - 4)):
        date, page, language, following = columns[k : k + 4]
        is_page = page.numeric and page.whole and not page.unique
        if is_page and _holds(block, date, words.MOMENT) and _holds(block, language, _LANGUAGE):
            has_seed = following.numeric and following.whole and following.unique
            is_timed = ":" in _values(block, date)[0] and block.columns[0] < date.position
            if is_timed:
                evidence = "It is the survey program's own record, and no question"
                yield Guess(range(k, k + 3 + has_seed), "ignored", evidence, "likely")


def display_orders(block: Block, columns: list[Column]) -> Iterator[Guess]:
    def is_shuffled(column: Column) -> bool:
        orders = [text.split("|") for text in _values(block, column)]
        return len(orders) > 1 and len({tuple(sorted(order)) for order in orders}) == 1

    if found := [k for k, column in enumerate(columns) if column.text and is_shuffled(column)]:
        yield Guess(found, "ignored", "It holds the order in which things were shown", "likely")


def recodings(_block: Block, columns: list[Column]) -> Iterator[Guess]:
    """A copy or a grouping that stands beside its question, and is named after it."""
    found = set()
    for pair in pairwise(enumerate(columns)):
        for (_, source), (k, column) in (pair, pair[::-1]):
            suffix = column.heading.removeprefix(source.heading)
            is_named = suffix != column.heading and re.match(r"[\W_]+[^\W\d_]", suffix)
            if is_named and source.levels <= MOST_CODES and determines(source, column):
                found.add(k)
    if found:
        yield Guess(sorted(found), "ignored", "It only recodes the question beside it", "likely")


_RULES: tuple[Callable[[Block, list[Column]], Iterator[Guess]], ...] = (
    opening_records,
    no_questions,
    display_orders,
    recodings,
)


def without_paradata(layout: Layout, given: Overrides) -> Layout:
    """A rule is not followed if it would leave nothing to cross."""
    rest, aside = layout.rest, dict(layout.aside)
    spared = {*given.columns, *layout.boxes, *([layout.count.position] if layout.count else [])}
    for rule in _RULES:
        # A constant language has been set aside already, and still shows the pattern.
        shown = layout.columns[1:] if rule is opening_records else rest
        for guess in rule(layout.block, shown):
            found = {shown[k].position for k in guess.members} - spared
            found &= {column.position for column in rest}
            kept = [column for column in rest if column.position not in found]
            if found and sum(is_categorical(x) for x in kept if x is not layout.count) > 1:
                rest, aside[guess.evidence] = kept, replace(guess, members=sorted(found))
    return replace(layout, rest=rest, aside=aside)
