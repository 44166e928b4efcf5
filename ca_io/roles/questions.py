"""Rules for the columns of a long table or a file of cases that are not its variables."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ca_io.cells import words
from ca_io.roles.arithmetic import derivation
from ca_io.roles.block import Block
from ca_io.roles.columns import (
    Column,
    combinations,
    holds_codes,
    holds_errors,
    in_order,
    numbers_rows,
)
from ca_io.roles.descriptors import YEARS
from ca_io.roles.programs import own_columns
from ca_io.verdicts import Guess

_SHORT_FILE = 20
_MOST_COLUMNS_COMPARED, _MOST_CELLS_COMPARED = 12, 200_000


def identifiers(block: Block, columns: list[Column]) -> Iterator[Guess]:
    def identifies(column: Column) -> bool:
        if not column.unique or not column.filled:
            return False
        is_first = column.position == block.columns[0]
        is_index = is_first and not column.heading and column.numeric
        if is_index or words.IDENTIFIER.fullmatch(column.heading):
            return column.text or column.whole
        if not column.numeric or words.COUNT.fullmatch(column.heading):
            return False
        return (is_first or column.filled > _SHORT_FILE) and numbers_rows(block, column)

    if found := [k for k, column in enumerate(columns) if identifies(column)]:
        yield Guess(found, "ignored", "It only tells the lines apart")


def bookkeeping(_block: Block, columns: list[Column]) -> Iterator[Guess]:
    """Survey programs add their own columns."""
    if found := own_columns([(column.heading, column.question) for column in columns]):
        yield Guess(found, "ignored", "It is the survey program's own record, and no question")


def spss_filter(_block: Block, columns: list[Column]) -> Iterator[Guess]:
    if found := [k for k, column in enumerate(columns) if column.heading.lower() == "filter_$"]:
        yield Guess(found, "ignored", "SPSS made it to select cases, and it is no question")


def constants(block: Block, columns: list[Column]) -> Iterator[Guess]:
    """A word or a year that is the same on every line. Any other number may be a count."""

    def is_constant(column: Column) -> bool:
        if column.levels != 1 or column.filled < max(3, len(block.lines)):
            return False
        value = block.numbers.either(column.codes[:1])[0]
        named = words.DESCRIPTOR.search(column.heading)
        return bool(column.text or named or YEARS[0] <= value <= YEARS[1])

    if found := [k for k, column in enumerate(columns) if is_constant(column)]:
        yield Guess(found, "ignored", "It is the same on every line")


def codes_of_names(block: Block, columns: list[Column]) -> Iterator[Guess]:
    """A column of codes beside the column of names that they stand for."""
    codes = {code for code, _ in code_pairs(block, columns)}
    found = [k for k, column in enumerate(columns) if column in codes]
    if found and len(columns) - len(found) > 1:
        yield Guess(found, "annotation", "It holds the codes of the names beside it")


def code_pairs(block: Block, columns: list[Column]) -> list[tuple[Column, Column]]:
    """Each column of codes with its column of names."""
    pairs: list[tuple[Column, Column]] = []
    for first, second in pairwise(columns):
        if first.levels != second.levels or first.levels < 2 or not first.repeats:
            continue
        if (pairs and first in pairs[-1]) or np.array_equal(first.codes, second.codes):
            continue
        for code, name in ((first, second), (second, first)):
            if not name.text or not holds_codes(block, code) or holds_codes(block, name):
                continue
            # Two questions can agree throughout a small file, so a heading must bear it out.
            a, b = code.heading.casefold(), name.heading.casefold()
            is_named = words.CODE.search(a) or words.NAME.search(b) or a[:4] == b[:4]
            if is_named and combinations([code.codes, name.codes]) == code.levels:
                pairs.append((code, name))
    return pairs


def statistics_of_a_count(block: Block, columns: list[Column]) -> Iterator[Guess]:
    """Shares and errors beside the count of a long table."""
    numeric = [column for column in columns if column.numeric]
    keys = [column for column in columns if column.text and column.repeats]

    def is_named(column: Column) -> bool:
        if words.SHARE.fullmatch(column.heading) or words.ERROR.search(column.heading):
            return True
        is_beside_one = len(keys) > 1 and len(columns) <= _MOST_COLUMNS_COMPARED
        return is_beside_one and not column.whole and bool(words.STATISTIC.search(column.heading))

    found = [column for column in numeric if is_named(column)]
    if len(keys) > 1 and len(columns) <= _MOST_COLUMNS_COMPARED:
        for count, share in pairwise(numeric):
            if count.whole and share not in found and _is_share_of(block, share, count, keys):
                found.append(share)
    if len(found) == len(numeric):
        found = found[1:] if len(keys) > 1 and len(found) > 1 else []
    found += [column for column in columns if holds_errors(block, column)]
    if found:
        place = {column: k for k, column in enumerate(columns)}
        members = [place[column] for column in found]
        yield Guess(members, "statistic", "It holds shares or errors of another column")


def _is_share_of(block: Block, share: Column, count: Column, keys: list[Column]) -> bool:
    if keys[0].levels * keys[1].levels > _MOST_CELLS_COMPARED or np.array_equal(
        share.codes, count.codes
    ):
        return False
    if keys[0].levels * keys[1].levels < len(block.lines) / 50 or share.coded:
        return False
    (rows, row_at), (columns, column_at) = (in_order(key.codes) for key in keys[:2])
    # Where more keys follow, one layer of the table is evidence enough.
    layer = np.logical_and.reduce([row_at >= 0, *(x.codes == x.codes[0] for x in keys[2:])])
    tables = np.full((2, len(rows), len(columns)), np.nan)
    for table, column in zip(tables, (count, share), strict=True):
        table[row_at[layer], column_at[layer]] = block.numbers.either(column.codes[layer])
    return "percentages" in (derivation(*tables), derivation(*tables.transpose(0, 2, 1)))


def screens(question: Column, following: Column) -> bool:
    """Whether all who answered the following question gave one and the same answer to this."""
    if following.filled == len(following.codes):
        return False
    answers = question.codes[(following.codes != 0) & (question.codes != 0)]
    return len(answers) > 0 and bool((answers == answers[0]).all())
