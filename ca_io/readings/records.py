"""The readings in which a line is a cell of a table, or one product as one taster found it."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import combinations as subsets
from itertools import compress
from typing import NamedTuple

import numpy as np

from ca_io.cells import words
from ca_io.options import Overrides, giving
from ca_io.readings.reading import Clue, Reading, weight_of
from ca_io.readings.shape_clues import FileProfile
from ca_io.roles.block import Block
from ca_io.roles.columns import Column, combinations, holds_codes
from ca_io.roles.shapes import find_layout

_LINES_COMPARED, _MOST_KEYS, _MOST_AMOUNTS = 4_000, 14, 10
_MOST_NUMBERS, _MOST_CROSSED = 60, 5
_NEARLY_ALL, _FEWEST_STEPS = 0.97, 20
# Lines drawn at random would repeat a combination at least this often.
_FEWEST_REPEATS_EXPECTED = 6
FEWEST_ATTRIBUTES, MOST_PRODUCTS = 4, 40
_TASTER = re.compile(
    r"(?i)tast|assess|judge|juge|panel|consum|consom|subj|sujet|particip|respond|jue[zc]|giudic|"
    r"prüf|provador|evalu|block"
)
PRODUCT = re.compile(
    r"(?i)produ|prodot|sample|échantillon|muestra|amostra|campion|probe|brand|stimul"
)


class Amount(NamedTuple):
    """A column that may hold the counts of a long table."""

    column: Column
    clues: tuple[Clue, ...]


def amounts(file: FileProfile) -> list[Amount]:
    """The likeliest first."""
    layout = file.layout
    if layout.count and layout.count_guess and not layout.is_weighted:
        guess, rivals = layout.count_guess, len(file.counts) - 1
        weight = 4.5 if guess.sureness == "likely" else 8 if rivals < 3 else 4
        # A count that is mostly blank says nothing of the lines.
        is_idle = 2 * layout.count.filled < file.lines and guess.sureness == "likely"
        if is_idle or _counts_up(file, layout.count):
            weight = -1
        others = [x for x in _unnamed_amounts(file) if x.column is not layout.count]
        return [Amount(layout.count, (Clue(weight, guess.evidence),)), *others]
    if doubted := [x for x, _ in layout.passed_over if _is_tally(file, x)]:
        return [Amount(doubted[0], (Clue(4.5, f"{doubted[0].name} is mostly 1, and never 0"),))]
    return [] if layout.is_weighted else _unnamed_amounts(file)


def _unnamed_amounts(file: FileProfile) -> list[Amount]:
    """Those that only their numbers, or a word of their heading, speak for."""
    layout, numbers = file.layout, file.numbers
    if not len(numbers) or (len(file.keys) < 2 and len(file.texts) < 2):
        return []
    passed_over = {column for column, _ in layout.passed_over}
    can_count = ~numbers.negative & ~numbers.serial & (numbers.levels > 5)
    can_count &= numbers.written.mean(axis=1) > 0.5
    found = []
    for k in np.flatnonzero(can_count).tolist() if can_count.sum() <= _MOST_NUMBERS else ():
        column, heading = numbers.columns[k], words.spaced(numbers.columns[k].heading)
        others = [key for key in file.keys if key is not column and key not in file.repeated]
        is_named = bool(words.AMOUNT.search(heading))
        is_skewed = (
            numbers.spread[k] > 0.8 and numbers.values[k].min() <= 0.3 * numbers.values[k].mean()
        )
        is_fact = words.FACT.search(heading) or words.IDENTIFIER.fullmatch(heading)
        is_only_whole = np.flatnonzero(~numbers.fractional).tolist() == [k] and len(file.texts) > 1
        if (
            (len(others) < 2 and not (is_named and is_only_whole))
            or column in passed_over
            or is_fact
        ):
            continue
        is_mostly_one = (numbers.values[k] == 1).mean() > 0.5
        is_evident = is_named and (is_skewed or is_mostly_one)
        if not is_evident and (numbers.fractional[k] or len(numbers) > _MOST_AMOUNTS):
            continue
        # The more else is said of a line, the likelier it is a case.
        clues = [Clue(-3 - min(2, len(layout.rest) / 10)), Clue(0.5 * (k == len(numbers) - 1))]
        if len(file.counts) > 2 and file.count_likeness > 2:
            clues.append(Clue(-2))
        if is_named:
            clues.append(Clue(4, f"{column.name} is headed as a count"))
        if is_skewed:
            clues.append(Clue(2, f"The numbers in {column.name} vary as counts do"))
        elif not column.measured:  # as a rating is
            clues.append(Clue(-2))
        if cell_keys(others, most=3) or (others and are_crossed(_most_telling(others))):
            clues.append(Clue(3, "The other columns list each combination of categories once"))
        found.append(Amount(column, tuple(clues)))
    return sorted(found, key=lambda amount: -weight_of(amount.clues))


def _counts_up(file: FileProfile, column: Column) -> bool:
    """As the number of a trial does."""
    steps = np.diff(file.layout.block.numbers.either(column.codes[:_LINES_COMPARED]))
    return len(steps) > _FEWEST_STEPS and bool((steps == 1).mean() > 0.7)


def _is_tally(file: FileProfile, column: Column) -> bool:
    """As the number of finds of one type in one grave is, and the number of children is not."""
    values = file.layout.block.numbers.either(column.codes[:_LINES_COMPARED])
    is_named = words.AMOUNT.search(column.heading) and len(file.layout.rest) <= _MOST_AMOUNTS
    return bool(is_named and (values >= 1).all() and (values == 1).mean() > 0.5)


def _most_telling(keys: Sequence[Column]) -> list[Column]:
    """A few columns, each the one that tells the most lines apart beside those before it."""
    keys, told = sorted(keys, key=lambda x: -x.levels)[:_MOST_KEYS], 0
    found: list[Column] = []
    lines = min(len(keys[0].codes), _LINES_COMPARED)
    while len(found) < _MOST_CROSSED and told < _NEARLY_ALL * lines:
        sizes = [combinations([x.codes[:lines] for x in (*found, key)]) for key in keys]
        told = max(sizes)
        found.append(keys[sizes.index(told)])
    return found


def cell_keys(keys: Sequence[Column], most: int) -> tuple[Column, ...]:
    """The fewest columns that tell the lines apart by design, and not just by having many values.

    Names are preferred to codes, and then the smaller table.
    """
    keys = sorted(keys, key=lambda column: -column.levels)[:_MOST_KEYS]
    for size in range(2, most + 1):
        some = subsets(keys if size == 2 else keys[: _MOST_KEYS // 2], size)
        if found := [x for x in some if are_crossed(x)]:
            best = min(
                found, key=lambda x: (sum(c.numeric for c in x), math.prod(c.levels for c in x))
            )
            return tuple(sorted(best, key=lambda column: column.position))
    return ()


def are_crossed(keys: Sequence[Column]) -> bool:
    if math.prod(key.levels + 1 for key in keys) < _NEARLY_ALL * len(keys[0].codes):
        return False
    codes = [key.codes[:_LINES_COMPARED] for key in keys]
    lines = len(codes[0])
    shares = [np.unique(x, return_counts=True)[1] / lines for x in codes]
    expected = lines**2 / 2 * math.prod(float(np.square(x).sum()) for x in shares)
    repeats = lines - combinations(codes)
    return expected >= _FEWEST_REPEATS_EXPECTED and repeats <= min(
        (1 - _NEARLY_ALL) * lines, expected / 10
    )


def default_crossing(file: FileProfile, count: Column | None, given: Overrides) -> tuple[str, ...]:
    """Of many columns, the two whose cells the lines are; or nothing."""
    if given.variables or given.columns or given.survey is True or given.ways == 3:
        return ()
    keys = [column for column in file.keys if column is not count]
    if len(keys) < 4:
        return ()
    keys = [x for x in keys if not x.measured or x is file.first or words.CODE.search(x.heading)]
    keys = [x for x in keys if not (x.numeric and words.SITE_FACT.search(x.heading))]
    pairs = list(subsets([x for x in keys if x.levels <= file.lines / 3][:_MOST_KEYS], 2))
    cells = [combinations([x.codes[:_LINES_COMPARED] for x in pair]) for pair in pairs]
    enough = max(0.8 * max(cells, default=0), min(file.lines, _LINES_COMPARED) / 2)
    found = [pair for pair, size in zip(pairs, cells, strict=True) if size >= enough]
    if not found:
        return ()

    def codes_in(column: Column) -> int:
        """Of Year and Year Code, the second is the more of a code."""
        return holds_codes(file.layout.block, column) + bool(words.CODE.search(column.heading))

    best = min(found, key=lambda x: (sum(map(codes_in, x)), x[0].levels * x[1].levels))
    return best[0].name, best[1].name


def worded_crossing(file: FileProfile) -> tuple[str, ...]:
    """The two columns of words that tell the most lines apart, dates and the like left out."""
    keys = [x for x in file.keys if x.text and not words.FIELDWORK.search(x.heading)]
    pair = _most_telling(keys)[:2] if len(keys) > 1 else []
    return tuple(x.name for x in sorted({*pair}, key=lambda x: x.position))


def tastings(file: FileProfile) -> Iterator[Reading]:
    """Lines of ticks that each describe one of a few products."""
    numbers = file.numbers
    # A slip among the ticks is refused by its place later.
    is_box = ((numbers.values == 0) | (numbers.values == 1)).mean(axis=1) > 0.99
    if np.count_nonzero(is_box) < FEWEST_ATTRIBUTES:
        return
    boxes = [numbers.columns[k] for k in _longest_run(is_box, numbers.positions)]
    is_one_run = len(boxes) >= len(file.layout.rest) / 2
    if not is_one_run:  # a program puts times and ratings between the pages of boxes
        boxes = list(compress(numbers.columns, is_box & (numbers.levels > 1)))
    if len(boxes) < max(FEWEST_ATTRIBUTES, len(file.layout.rest) / 3):
        return
    taken = set(boxes)
    keys = [x for x in file.keys if x not in taken]
    pair = cell_keys(keys, most=2)
    named = [x for x in keys if PRODUCT.search(x.heading) and x.levels > 2]
    if not ((pair and named) or (is_one_run and (pair or named))):
        return
    product = min(
        pair or named,
        key=lambda x: (x not in named, bool(_TASTER.search(x.heading)), x.levels),
    )
    if not 2 < product.levels <= MOST_PRODUCTS:
        return
    clues = [Clue(5, f"Each line ticks what was found in one {product.name}")]
    if pair:
        taster = next(column for column in pair if column is not product)
        clues.append(Clue(5.5, f"Each {taster.name} has a line of ticks for each {product.name}"))
        clues.append(Clue(3 * bool(_TASTER.search(taster.heading))))
    clues.append(Clue(3 * (product in named)))
    roles = giving("column", [x.position for x in boxes], "tick")["column_roles"]
    roles |= giving("column", [product.position], "variable")["column_roles"]
    yield Reading("cases", {"shape": "cases", "survey": False, "column_roles": roles}, tuple(clues))


def is_tasting(block: Block, columns: list[Column], given: Overrides) -> bool:
    """Whether the columns that were given the role of ticks are those of a tasting."""
    if "tick" not in given.columns.values():
        return False
    return any(tastings(FileProfile(find_layout(block, columns, given), seeks_survey=False)))


def _longest_run(marked: np.ndarray, positions: np.ndarray) -> list[int]:
    members = np.flatnonzero(marked)
    runs = np.split(members, np.flatnonzero(np.diff(positions[members]) > 1) + 1)
    return list(max(runs, key=len).tolist())
