"""Rules for the facts that stand beside a wide table of species or finds, such as pH and phase.

A heading alone is never enough, as a table of words can have a column called "depth".
"""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from ca_core.types import Array
from ca_io.cells import words
from ca_io.roles.block import Block
from ca_io.roles.columns import Column
from ca_io.roles.series import ParallelLines, at_ends
from ca_io.verdicts import Guess

_FEWEST_SPECIES = 5
_SPECIES_A_FACT = 3
_SAMPLE_LINES, _SAMPLE_COLUMNS = 1_000, 50
_OFTEN_ZERO, _MOSTLY_FILLED, _SELDOM_ZERO = 0.1, 0.6, 0.9
_LABEL_COLUMNS = 4


def _is_named(column: Column) -> bool:
    return bool(words.SITE_FACT.search(column.heading))


def _is_grouping(column: Column) -> bool:
    return column.text and column.repeats


def _has_bare_names(column: Column) -> bool:
    return column.text and not column.heading


def are_sites_with_facts(block: Block, columns: Sequence[Column]) -> bool:
    """Each line is a named site, with a fact about it and many columns of numbers."""
    numeric = [column for column in columns if column.numeric]
    is_measured, is_grouped = any(map(_is_named, numeric)), any(map(_is_grouping, columns))
    if len(numeric) <= _FEWEST_SPECIES or not (is_measured or is_grouped):
        return False
    if any(words.PERSONAL.fullmatch(column.heading) for column in numeric):
        return False
    if _SPECIES_A_FACT * (len(columns) - len(numeric) - 1) > len(numeric):
        return False
    return any(
        column.unique
        and column.filled == len(block.lines)
        and (words.SITE.fullmatch(column.heading) or (is_measured and _has_bare_names(column)))
        for column in columns[:_LABEL_COLUMNS]
    )


def facts_among_numbers(
    block: Block, numbers: Sequence[Column], texts: Sequence[Column]
) -> Iterator[Guess]:
    """Guesses by raw position. `texts` are the columns that are already known to describe."""
    named = {column for column in numbers if _is_named(column)}
    counts = [column for column in numbers if column not in named]
    if len(block.header) != 1 or len(counts) < max(_FEWEST_SPECIES, len(named)):
        return
    if fenced := _fenced_off(numbers, texts):
        evidence = "A column of groups stands between this and the other numbers"
        yield Guess([x.position for x in fenced], "annotation", evidence, "likely")
        named -= set(fenced)
        counts = [column for column in counts if column not in fenced]
    if not named:
        return
    usual = _values(block, counts[:_SAMPLE_COLUMNS])
    are_whole = all(column.whole for column in counts)
    by_words, in_company, at_an_end = _placed(numbers, [*texts, *fenced], named)
    found = []
    for column in sorted(named, key=lambda column: column.position):
        own = _values(block, [column])
        never_zero = own.all() and np.mean(usual == 0) >= _OFTEN_ZERO
        if (
            (are_whole and not column.whole)
            or words.ANY_UNIT.search(column.heading)
            or (column in by_words and np.mean(own != 0) >= _MOSTLY_FILLED)
            or (column in in_company and np.mean(own != 0) >= _SELDOM_ZERO)
            or (column in at_an_end and never_zero)
        ):
            found.append(column.position)
    if found:
        yield Guess(found, "annotation", "The heading and the numbers are those of a measurement")


def _values(block: Block, columns: Sequence[Column]) -> Array:
    codes = np.array([column.codes[:_SAMPLE_LINES] for column in columns])
    return np.nan_to_num(block.numbers.either(codes))


def _fenced_off(numbers: Sequence[Column], texts: Sequence[Column]) -> list[Column]:
    """The few columns of numbers between the labels and a grouping, with many more after it."""
    few = len(numbers) // (_SPECIES_A_FACT + 1)
    fences = [x.position for x in texts if x.repeats and x.position < numbers[few].position]
    return [column for column in numbers[:few] if column.position < max(fences, default=0)]


def _placed(
    numbers: Sequence[Column], texts: Sequence[Column], named: set[Column]
) -> tuple[set[Column], set[Column], set[Column]]:
    """The columns in a run of facts that has words, those in any run, and the two at the ends."""
    facts, in_order = named | set(texts), sorted({*numbers, *texts}, key=lambda x: x.position)
    runs = [list(run) for is_fact, run in groupby(in_order, facts.__contains__) if is_fact]
    by_words = {x for run in runs if any(column.text for column in run) for x in run}
    return by_words, {x for run in runs if len(run) > 1 for x in run}, {in_order[0], in_order[-1]}


def lines_of_facts(series: ParallelLines) -> Iterator[Guess]:
    """With the sites across, their facts are the first lines or the last, and some are words."""
    if series.axis != "line" or series.codes.shape[1] < _FEWEST_SPECIES:
        return
    filled = np.count_nonzero(series.codes, axis=1)
    wordy = (series.numbers == 0) & (filled >= _MOSTLY_FILLED * series.codes.shape[1])
    is_fact = (wordy & ~series.unlabelled) | series.named(words.SITE_FACT)
    # The few lines of numbers above a line of groups are facts too.
    fences = np.flatnonzero(wordy[: min(_LABEL_COLUMNS + 2, len(series) // (_SPECIES_A_FACT + 1))])
    is_fact[: max(fences, default=0)] = True
    found = at_ends(is_fact)
    # A line of suppressed cells, or of units, has one text throughout.
    groupings = [
        k
        for k in np.flatnonzero(found & wordy).tolist()
        if 1 < len(np.unique(series.codes[k][series.codes[k] > 0])) <= filled[k] / 2
    ]
    if not groupings:
        found &= ~wordy
    if (groupings or found.sum() > 1) and len(series) >= (_SPECIES_A_FACT + 1) * found.sum():
        evidence = "The headings and the cells are those of facts about the columns"
        yield Guess(np.flatnonzero(found), "annotation", evidence, "likely")
