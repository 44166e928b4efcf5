"""What each column of the table's body holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ca_core.errors import name_some
from ca_core.types import Array
from ca_io.cells import words
from ca_io.cells.labels import distinct
from ca_io.cells.numbers import Kind
from ca_io.errors import ReadError, quoted
from ca_io.roles.block import Block

MOST_CODES = 12
# A category comes again and again: there are at most this many for each line.
_LEVELS_A_LINE, _ALWAYS_FEW = 0.7, 20
_MOST_COMMAS, _MOST_MARKS = 20, 3
_BATCH_CELLS = 400_000
_CODE = re.compile(r"[A-Z]{0,4}[-_]?\d[\d.-]*[A-Z]?|https?://\S+")


@dataclass(frozen=True, eq=False)
class Column:
    """`heading` is as written, and `name` is distinct and never blank. `levels` counts values.

    `question` is a longer text that the file gives for the heading, or empty.
    """

    position: int
    heading: str
    name: str
    codes: Array
    filled: int
    levels: int
    numeric: bool
    whole: bool
    question: str = ""

    @property
    def text(self) -> bool:
        return self.filled > 0 and not self.numeric

    @property
    def unique(self) -> bool:
        return self.levels == self.filled

    @property
    def repeats(self) -> bool:
        """Whether its values come twice or more, on average, as categories do."""
        return 0 < self.levels <= self.filled / 2

    @property
    def graded(self) -> bool:
        """Whether it holds a few numbers again and again, as the doses of an experiment."""
        return self.numeric and self.repeats and self.levels <= MOST_CODES

    @property
    def coded(self) -> bool:
        """Whether it can be answers coded as a few whole numbers."""
        return self.graded and self.whole

    @property
    def measured(self) -> bool:
        """Whether it holds too many different numbers to be codes."""
        return self.numeric and self.levels > MOST_CODES


def describe_columns(block: Block) -> list[Column]:
    positions = block.columns.tolist()
    headings = [block.name(position) for position in positions]
    names = distinct([h or f"column {p + 1}" for h, p in zip(headings, positions, strict=True)])
    questions = {**block.grid.questions, **block.subheaders.display_names}
    columns = []
    step = max(1, _BATCH_CELLS // len(block.lines))
    for start in range(0, len(positions), step):
        body = _body(block, block.columns[start : start + step])
        ordered = np.sort(body, axis=1)
        is_new = np.diff(ordered, axis=1, prepend=np.int32(0)) != 0
        kinds = block.numbers.kinds[ordered]
        numbers, texts = (np.count_nonzero(kinds == x, axis=1) for x in (Kind.NUMBER, Kind.TEXT))
        whole = ~block.numbers.fractional[ordered].any(axis=1)
        filled, levels = np.count_nonzero(ordered, axis=1), np.count_nonzero(is_new, axis=1)
        for k, position in enumerate(positions[start : start + step]):
            worded = texts[k]
            if worded > numbers[k]:
                worded -= _withheld(block, ordered[k], ordered[k][is_new[k]])
            columns.append(
                Column(
                    position,
                    headings[start + k],
                    names[start + k],
                    body[k],
                    int(filled[k]),
                    int(levels[k]),
                    bool(numbers[k] >= worded and filled[k]),
                    bool(whole[k]),
                    questions.get(position, ""),
                )
            )
    return columns


def _body(block: Block, positions: Array) -> Array:
    """A row for each column. One long column without gaps is not copied."""
    first, last = block.lines[[0, -1]].tolist()
    if last - first + 1 > len(block.lines):
        return np.ascontiguousarray(block.grid.codes[np.ix_(block.lines, positions)].T)
    if len(positions) == 1:
        return block.grid.codes[None, first : last + 1, positions[0]]
    return np.ascontiguousarray(block.grid.codes[first : last + 1, positions].T)


def _withheld(block: Block, cells: Array, levels: Array) -> int:
    """How many cells are marks such as <5. A column of small counts can be mostly these."""
    texts = levels[block.numbers.kinds[levels] == Kind.TEXT]
    # With no number among them, three such as <5, <10 and >10 are bands.
    if len(texts) > (_MOST_MARKS if Kind.NUMBER in block.numbers.kinds[levels] else 2):
        return 0
    is_mark = [bool(words.WITHHELD.fullmatch(text)) for text in block.grid.spell(texts)]
    return int(np.isin(cells, texts[is_mark]).sum())


def is_categorical(column: Column) -> bool:
    if column.levels < 2 or column.unique:
        return False
    few = column.levels <= _LEVELS_A_LINE * column.filled
    if column.numeric:
        return column.whole and few and not words.SHARE.fullmatch(column.heading)
    return few or column.levels <= _ALWAYS_FEW


def find_columns(columns: list[Column], names: Sequence[str]) -> list[Column]:
    """The columns of these names or question texts. A name split at its commas is put together."""
    by_name: dict[str, Column] = {}
    for column in reversed(columns):
        by_name |= {_loosely(column.question): column} if column.question else {}
    for spelling in (_loosely, str):
        by_name |= {spelling(column.name): column for column in reversed(columns)}

    def lookup(pieces: Sequence[str]) -> Column | None:
        name = ",".join(pieces).strip()
        return by_name.get(name) or by_name.get(_loosely(name))

    found, start = [], 0
    while start < len(names):
        ends = range(start + 1, min(len(names), start + _MOST_COMMAS) + 1)
        matches = [(end, x) for end in ends if (x := lookup(names[start:end]))]
        if not matches:
            on_offer = name_some([column.name for column in columns], most=12)
            raise ReadError(
                f"There is no column {quoted(names[start])}. The columns are {on_offer}."
            )
        start, longest = matches[-1]
        found.append(longest)
    return found


def _loosely(name: str) -> str:
    return re.sub(r" ?, ?", ",", name.casefold())


def holds_codes(block: Block, column: Column) -> bool:
    """Whether it holds numbers or the like of E0600, or is headed as a code."""
    first = filter(None, block.grid.spell(column.codes[:20]))
    return (
        column.numeric
        or bool(words.CODE.search(column.heading))
        or all(map(_CODE.fullmatch, first))
    )


def holds_errors(block: Block, column: Column) -> bool:
    """Whether it holds margins of error, written as ±12."""
    first = list(filter(None, block.grid.spell(column.codes[:20]))) if column.text else []
    return sum(text.startswith(("±", "+/-")) for text in first) > len(first) / 2


def numbers_rows(block: Block, column: Column) -> bool:
    """Whether a column counts 0, 1, 2… or 1, 2, 3…, perhaps with a totals line at the end."""
    if block.numbers.either(column.codes[:1])[0] not in (0, 1):
        return False
    values = block.numbers.either(column.codes)
    if np.isnan(values[-1]):
        values = values[:-1]
    return len(values) > 1 and bool((np.diff(values) == 1).all())


def in_order(codes: Array) -> tuple[Array, Array]:
    """The distinct codes in order of first appearance, and each entry's place among them."""
    levels, first, places = np.unique(codes, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return levels[order], np.argsort(order)[places]


def combinations(keys: list[Array]) -> int:
    """How many different lines these columns make."""
    joint = np.zeros(len(keys[0]), np.int64)
    found = 1
    for codes in keys:
        levels, joint = np.unique(joint * (int(codes.max()) + 1) + codes, return_inverse=True)
        if (found := len(levels)) == len(codes):
            break
    return found
