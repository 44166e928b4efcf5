"""How far a file is from a clean one, judged by what was made of it.

Misreadings are too various to be known one by one, but they happen in files that took many
judgement calls, or whose result is not of one piece. Few of these signs ask the user alone.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ca_core import Table
from ca_core.data.cases import BLANK, Cases
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable, SparseTable
from ca_core.errors import name_some
from ca_core.types import Array
from ca_io.cells import words
from ca_io.cells.numbers import zero_filled
from ca_io.log import Misgiving
from ca_io.reader.attempts import Attempt
from ca_io.readings.reading import CLOSE, PLAUSIBLE

_MOST_CATEGORIES, _MOST_CELLS, _MOST_NAMES, _LAST_LINES = 300, 30_000, 20_000, 5_000
_NEIGHBOURS, _CONVINCING_DIGITS = 3, 6
# Every two of a line's neighbours, as steps from the furthest one before it.
_PAIRS = np.array([*combinations(np.delete(np.arange(2 * _NEIGHBOURS + 1), _NEIGHBOURS), 2)]).T
_MANY_FACTS, _MANY_COLUMNS, _MANY_QUESTIONS, _MANY_ANSWERS = 10, 8, 50, 20


def misgivings(attempt: Attempt, dataset: Dataset) -> list[Misgiving]:
    """The weightiest first. Whoever says what a file holds has looked at it, and gets none."""
    given, options, data = attempt.given, attempt.options, dataset.data
    if given.shape or given.column_roles or given.variables or given.count is not None:
        return []
    if options.text:
        return [] if given.text else list(attempt.log.misgivings)
    found = [*attempt.log.misgivings, *_of_the_runner_up(attempt)]
    if options.shape == "crosstab":
        found += _of_the_layout(attempt, dataset.table)
    elif options.shape == "long":
        found += _of_a_long_table(attempt, data.variables)
    elif options.survey and isinstance(data, Cases):
        found += _of_a_survey(data)
    if options.shape != "cases" and not isinstance(table := dataset.table, SparseTable):
        for way in range(len(table.shape)):
            found += _of_the_categories(table, way, way == 1 and options.shape == "crosstab")
    return sorted(found, key=lambda x: -x.weight)


def _of_the_runner_up(attempt: Attempt) -> Iterator[Misgiving]:
    """One that is close asks by itself. Another shape is a graver matter than another column."""
    weights = [
        (0.5 if x.options["shape"] == attempt.options.shape else 0.9) * (PLAUSIBLE - x.gap)
        for x in attempt.log.rivals
        if "shape" in x.options and CLOSE < x.gap < PLAUSIBLE
    ]
    if weights:
        yield Misgiving(max(weights) / (PLAUSIBLE - CLOSE), "Another reading comes near.")


def _of_the_layout(attempt: Attempt, table: AnyTable) -> Iterator[Misgiving]:
    verdicts = attempt.log.verdicts
    if likely := sum(x.sureness == "likely" for x in verdicts):
        yield Misgiving(min(0.6, 0.2 * likely), "Some numbers were set aside on a guess.")
    if any(x.sureness == "possible" for x in verdicts):
        yield Misgiving(0.3, "Some numbers that were counted may not be counts.")
    facts = sum(len(x.positions) for x in verdicts if x.role == "annotation" and x.axis == "column")
    if facts >= max(_MANY_FACTS, table.shape[1] / 3):
        yield Misgiving(0.3, f"{facts:,} columns only describe the rows.")
    if levels := table.variables[0].count(" / ") + len(table.shape) - 2:
        yield Misgiving(min(0.5, 0.25 * levels), "Its labels have several levels.")
    lines = [x for x in verdicts if x.axis == "line" and x.role in ("total", "statistic")]
    if any(len(x.positions) > 1 for x in lines):
        yield Misgiving(0.3, "Subtotals or statistics stand among the rows.")
        left = [x for x in table.labels[0][:_MOST_NAMES] if words.MENTIONS_TOTAL.search(x)]
        if len(left) > 1:
            yield Misgiving(0.7, f"{name_some(left, 2)} may be subtotals too.")
    if attempt.source.grids and (share := table.size / attempt.size) < 0.25:
        yield Misgiving(0.7 if share < 0.1 else 0.3, "Most cells are not in the table.")


def _of_the_categories(table: Table, way: int, are_columns: bool) -> Iterator[Misgiving]:
    """`are_columns` says that they are columns of the file, which a runner-up can leave out."""
    labels = table.labels[way]
    if len(labels) > _MOST_CATEGORIES:
        return
    lines = np.moveaxis(table.counts, way, 0).reshape(len(labels), -1)
    lines = zero_filled(lines[:, :: 1 + lines.size // (10 * _MOST_CELLS)])
    lines = lines[:, lines.any(axis=0)]
    lines = lines[:, :: 1 + lines.size // _MOST_CELLS]

    def about(weight: float, why: str, names: list[str]) -> Misgiving:
        # A heading that is a number would be taken for a position.
        can_go = are_columns and not any(map(str.isdecimal, names))
        return Misgiving(weight, why.format(name_some(names, 3)), tuple(names) if can_go else ())

    if sums := [labels[k] for k in np.flatnonzero(_sums_of_neighbours(lines))]:
        yield about(1, "Some cases may be counted twice, as others add up to {}.", sums)
    elif _is_nearly_a_total(lines, top := int(np.argmax(lines.sum(axis=1)))):
        yield about(0.6, "{} is nearly the sum of the others.", [labels[top]])
    if are_columns and _mixes_measures(lines):
        yield Misgiving(0.7, "Some columns hold whole numbers, and others fractions.")
    named = [x for x in labels if words.MEASURE.search(words.spaced(x))]
    # In a table of words, "mean" and "rate" are words.
    if 0 < len(named) < 0.8 * len(labels) and any(x != x.lower() or "_" in x for x in labels):
        yield about(min(0.9, 0.3 * len(named)), "By name, {} may not be plain counts.", named)


def _sums_of_neighbours(lines: Array) -> Array:
    """Marks those that are the sum of two near them, wherever both of the two are given."""
    padded = np.zeros((len(lines) + 2 * _NEIGHBOURS, lines.shape[1]))
    padded[_NEIGHBOURS:-_NEIGHBOURS] = lines
    first, second = padded[_PAIRS[..., None] + np.arange(len(lines))]
    smaller = np.minimum(first, second)
    agrees = (smaller > 0) & (first + second == lines)
    digits = np.log10(smaller, out=np.zeros(smaller.shape), where=agrees).sum(axis=2)
    is_usual = agrees.sum(axis=2) >= 0.75 * (smaller > 0).sum(axis=2)
    return np.asarray((is_usual & (digits >= _CONVINCING_DIGITS)).any(axis=0))


def _is_nearly_a_total(lines: Array, top: int) -> bool:
    """Whether it is always a little more than the rest together, or always a little less."""
    rest = lines.sum(axis=0) - lines[top]
    both = (rest > 0) & (lines[top] > 0)
    if len(lines) < 4 or both.sum() < 6:
        return False
    ratios = np.log(lines[top, both] / rest[both])
    if 2 * np.count_nonzero(np.abs(ratios) < 0.25) < len(ratios):
        return False
    low, high = np.quantile(ratios, [0.1, 0.9])
    return bool(-0.25 < low <= high < 0.25 and low * high >= 0)


def _mixes_measures(lines: Array) -> bool:
    filled, fractions = np.count_nonzero(lines, axis=1), np.count_nonzero(lines % 1, axis=1)
    is_full = filled >= max(5, lines.shape[1] / 3)
    return bool((is_full & (fractions == 0)).any() and (is_full & (fractions > filled / 2)).any())


def _of_a_long_table(attempt: Attempt, variables: tuple[str, ...]) -> Iterator[Misgiving]:
    if (columns := len(attempt.log.columns)) > _MANY_COLUMNS:
        yield Misgiving(0.4, f"Few of its {columns:,} columns are in the table.")
    if name := next(filter(words.KIND_OF_MEASURE.search, variables), None):
        yield Misgiving(0.7, f"Lines that differ in {name} may not count the same thing.")


def _of_a_survey(cases: Cases) -> Iterator[Misgiving]:
    questions, numbers = len(cases.questions), len(cases.numbers)
    if questions >= _MANY_QUESTIONS:
        yield Misgiving(
            min(0.8, questions / 200), f"{questions:,} columns were taken as questions."
        )
    if numbers >= max(3, questions / 3):
        weight = min(1, 0.7 * numbers / questions)
        yield Misgiving(weight, f"{numbers:,} columns of numbers are not counted.")
    if many := sum(len(x) > _MANY_ANSWERS for x in cases.labels):
        yield Misgiving(min(0.4, 0.2 * many), f"Some questions have over {_MANY_ANSWERS} answers.")
    if (unused := len(cases.identifiers)) > 3:
        yield Misgiving(min(0.5, 0.06 * unused), f"{unused:,} columns hold ids or free text.")
    answered = np.count_nonzero(cases.codes[:, -_LAST_LINES:] != BLANK, axis=0)
    if (answered < np.median(answered) / 3).any():
        yield Misgiving(0.3, "Some lines are nearly empty.")
