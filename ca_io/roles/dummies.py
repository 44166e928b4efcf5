"""Find the questions that were saved as a column of 0 and 1 for each answer."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ca_core.types import Array
from ca_io.cells.numbers import means_no_answer
from ca_io.roles.block import Block
from ca_io.roles.columns import Column
from ca_io.roles.tick_headings import shared_start

_ONE = re.compile(r"1(?:[.,]0+)?|true", re.IGNORECASE)
_ZERO = re.compile(r"0(?:[.,]0+)?|false", re.IGNORECASE)
_STEM = re.compile(r"(.*[^\W_])[\W_]+")
_FIRST_LINES = 100
_MOST_VALUES = 4
# Were the columns unrelated, so many lines would be expected to break the pattern.
_SURPRISE, _SURPRISE_WITH_STEM = 8, 3


class Dummies(NamedTuple):
    """`answers` gives each line's column, or -1 where none holds a 1."""

    name: str
    labels: list[str]
    columns: list[Column]
    answers: Array


class _Indicator(NamedTuple):
    column: Column
    ones: Array
    known: Array


def find_dummies(
    block: Block, columns: Sequence[Column], spared: Collection[int] = ()
) -> list[Dummies]:
    """Runs of neighbouring columns with exactly one 1 on each line that is not blank."""
    # An answer that nobody gave has a column too.
    varied = (column for column in columns if column.levels > 1)
    indicators = (None if x.position in spared else _indicator(block, x) for x in varied)
    taken = {column.name for column in columns}
    found = []
    for is_run, run in groupby(indicators, lambda x: x is not None):
        for group in _groups([x for x in run if x is not None]) if is_run else ():
            dummies = _named(group)
            name = dummies.name
            while name in taken:
                name += " (joined)"
            taken.add(name)
            found.append(dummies._replace(name=name))
    return found


def _indicator(block: Block, column: Column) -> _Indicator | None:
    if not 2 <= column.levels <= _MOST_VALUES:
        return None
    first = column.codes[:_FIRST_LINES].tolist()
    if len({x for x in set(first) if x and not means_no_answer(block.grid.texts[x])}) > 2:
        return None
    levels = np.unique(column.codes).tolist()
    texts = {x: text for x in levels if x and not means_no_answer(text := block.grid.texts[x])}
    ones = [code for code, text in texts.items() if _ONE.fullmatch(text)]
    zeros = [code for code, text in texts.items() if _ZERO.fullmatch(text)]
    if len(ones) != 1 or len(zeros) != 1 or len(texts) != 2:
        return None
    is_one = column.codes == ones[0]
    return _Indicator(column, is_one, is_one | (column.codes == zeros[0]))


def _groups(run: list[_Indicator]) -> Iterator[list[_Indicator]]:
    """Slide a window in which no line has two 1s, until every line has one."""
    start, covered = 0, np.zeros(len(run[0].ones), bool)
    for end, last in enumerate(run):
        if (covered & last.ones).any() and _is_nearly_whole(run[start:end], covered, last):
            yield run[start:end]
            start, covered = end, np.zeros_like(covered)
        while (covered & last.ones).any():
            covered &= ~run[start].ones
            start += 1
        covered |= last.ones
        if np.array_equal(covered, last.known) and _is_beyond_chance(run[start : end + 1]):
            yield run[start : end + 1]
            start, covered = end + 1, np.zeros_like(covered)
    if _is_nearly_whole(run[start:], covered, None):
        yield run[start:]


def _is_nearly_whole(group: list[_Indicator], covered: Array, following: _Indicator | None) -> bool:
    """pandas writes a missing answer as 0 throughout. Then the headings must bear the group out."""
    if len(group) < 2 or covered.mean() < 0.9 or not (stem := _stem(group)):
        return False
    goes_on = following is not None and following.column.heading.startswith(stem)
    return not goes_on and _is_beyond_chance(group)


def _is_beyond_chance(group: list[_Indicator]) -> bool:
    known = group[0].known
    if len(group) < 2 or not all(np.array_equal(x.known, known) for x in group[1:]):
        return False
    shares = np.array([x.ones.sum() for x in group]) / known.sum()
    exactly_one = np.prod(1 - shares) * np.sum(shares / (1 - shares))
    needed = _SURPRISE_WITH_STEM if _stem(group) else _SURPRISE
    return bool(known.sum() * (1 - exactly_one) >= needed)


def _stem(group: list[_Indicator]) -> str:
    """The start that the headings share, up to and with a separator."""
    found = _STEM.match(shared_start([x.column.heading for x in group]))
    return found[0] if found else ""


def _named(group: list[_Indicator]) -> Dummies:
    columns, stem = [x.column for x in group], _stem(group)
    labels = [column.name.removeprefix(stem) for column in columns]
    name = re.sub(r"[\s_.:=/\[(-]+$", "", stem)
    if not name or not all(labels) or stem.endswith(("[", "(")):
        labels = [column.name for column in columns]
    name = name or f"{labels[0]} {'to' if labels[2:] else 'or'} {labels[-1]}"
    answers = np.full(len(group[0].ones), -1, np.int32)
    for k, indicator in enumerate(group):
        answers[indicator.ones] = k
    return Dummies(name, labels, columns, answers)
