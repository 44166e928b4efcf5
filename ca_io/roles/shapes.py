"""Rules for whether a block is a cross-table, a long table or one row per case."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ca_core.errors import name_some
from ca_io.cells import words
from ca_io.errors import ReadError
from ca_io.log import ReadLog
from ca_io.options import Overrides, Shape
from ca_io.roles import counts, questions, respondents, site_facts
from ca_io.roles.block import Block
from ca_io.roles.columns import Column, combinations, find_columns
from ca_io.roles.label_columns import has_two_label_columns
from ca_io.verdicts import Guess

_COLUMN_RULES = (
    questions.bookkeeping,
    questions.spss_filter,
    questions.identifiers,
    questions.constants,
    questions.codes_of_names,
    questions.statistics_of_a_count,
)
_SAMPLE_LINES, _SAMPLE_COLUMNS = 1_000, 50
_MOST_COLUMNS = 0.6
_ZEROS_IN_ABUNDANCES = 1 / 3
_FEWEST_SPECIES = 5
_FEWEST_WORDS, _NEARLY_ALL_COLUMNS = 50, 0.9
_LARGEST_CODE = 10
# Counts differ by a good part of their mean; heights and test scores do not.
_SPREAD_OF_COUNTS = 0.35
_MOST_UNNAMED_ROWS = 60
_FEWEST_UNLABELLED_CASES, _FEWEST_DOUBTFUL_CASES = 30, 20


@dataclass(frozen=True)
class Layout:
    """What the shape is judged by, and what a long table or a file of cases is built from.

    `rest` are the columns that may be variables or the count, and `aside` the guesses about the
    others, by raw position. `count` is the likeliest count or weight, and `count_guess` says why.
    `passed_over` has the columns that are only named like one, with the reason. `boxes` are the
    positions of the columns of tick-all questions.
    """

    block: Block
    columns: list[Column]
    rest: list[Column]
    aside: dict[Callable[..., object], Guess]
    count: Column | None = None
    count_guess: Guess | None = None
    passed_over: tuple[tuple[Column, str], ...] = ()
    boxes: frozenset[int] = frozenset()

    @property
    def is_weighted(self) -> bool:
        return self.count_guess is not None and self.count_guess.role == "weight"

    @property
    def kind_of_records(self) -> Shape:
        return "long" if self.count and not self.is_weighted else "cases"


@dataclass(frozen=True)
class ShapeGuess:
    """With `doubt`, the user is told so, and offered the `other` shape."""

    shape: Shape
    doubt: str = ""
    other: Shape = "cases"
    offer: str = ""


def find_shape(
    block: Block, columns: list[Column], given: Overrides, log: ReadLog
) -> tuple[Shape, Layout]:
    layout = _with_count(_without_other_columns(block, columns, given), given)
    shape = given.shape or _implied_shape(layout, given)
    if shape is None:
        guess = next(filter(None, (rule(layout) for rule in SHAPE_RULES)), ShapeGuess("crosstab"))
        guess = _minding_surveys(guess, layout, given)
        shape = guess.shape
        if guess.doubt:
            offer = guess.offer or (
                "Read as one row per case" if guess.other == "cases" else "Read as a cross-table"
            )
            log.note(guess.doubt, offer, shape=guess.other)
    # In a cross-table every column of numbers has the role of a count, so that role gives no shape.
    counted = [x for x in layout.rest if given.columns.get(x.position) == "count"]
    if counted and shape != "crosstab":
        layout = replace(layout, count=counted[0], count_guess=Guess([], "count", "", "chosen"))
        shape = given.shape or "long"
    is_chosen = layout.count is not None and layout.count.position in given.columns
    if shape == "long" and layout.count is None:
        last = next((column for column in reversed(layout.rest) if column.numeric), None)
        why = Guess([], "count", "It is the last column of numbers", "likely")
        layout = replace(layout, count=last, count_guess=why)
    elif given.shape == "cases" and not layout.is_weighted and not is_chosen:
        layout = replace(layout, count=None, count_guess=None)
    log.settle(shape=shape, survey=False)  # until its questions are counted
    return shape, layout


def _minding_surveys(guess: ShapeGuess, layout: Layout, given: Overrides) -> ShapeGuess:
    """Where a survey is asked for or looked for, small whole numbers are likelier to be answers."""
    wanted, block, rest = given.survey, layout.block, layout.rest
    if wanted is True and guess.shape != "long" and len(respondents.answer_columns(rest)) > 1:
        return ShapeGuess("cases")
    if wanted != "auto" or guess.shape != "crosstab":
        return guess
    if sites_with_facts(layout):
        return guess
    if respondents.is_survey(block, rest):
        doubt = "The numbers look like coded answers, so each line was read as one respondent."
        return ShapeGuess("cases", "" if block.grid.named else doubt, "crosstab")
    answers = respondents.answer_columns(rest)
    if respondents.could_be_survey(block, rest) and not _tail_off(block, answers):
        doubt = "The cells were read as counts, although they could be respondents' coded answers."
        return ShapeGuess("crosstab", doubt, "cases", "Read as a survey")
    return guess


def _without_other_columns(block: Block, columns: list[Column], given: Overrides) -> Layout:
    chosen = given.columns
    rest = [x for x in columns if x.filled and chosen.get(x.position) != "annotation"]
    aside: dict[Callable[..., object], Guess] = {}
    for rule in _COLUMN_RULES:
        for guess in rule(block, rest):
            found = {rest[k].position for k in guess.members} - chosen.keys()
            if found:
                aside[rule] = replace(guess, members=sorted(found))
                rest = [column for column in rest if column.position not in found]
    return Layout(block, columns, rest, aside)


def _with_count(layout: Layout, given: Overrides) -> Layout:
    chosen = given.columns
    if weights := [x for x in layout.rest if chosen.get(x.position) == "weight"]:
        return replace(layout, count=weights[0], count_guess=Guess([], "weight", "", "chosen"))
    columns = layout.rest
    # Row numbers without a heading are only R's or pandas's.
    in_play = set(columns)
    has_ids = questions.bookkeeping in layout.aside or any(
        x not in in_play and words.IDENTIFIER.fullmatch(x.heading) for x in layout.columns
    )
    passed_over: list[tuple[Column, str]] = []
    for rule in counts.COUNT_RULES:
        if passed_over and rule is counts.one_line_a_cell:
            break
        while guess := rule(layout.block, columns):
            column = columns[guess.members[0]]
            keys = [other for other in columns if other is not column]
            reason = ""
            if rule is counts.named_count:
                reason = counts.answer_named_like_a_count(column, keys, has_ids=has_ids)
            elif rule is counts.named_weight:
                reason = counts.measurement_named_weight(layout.block, column, keys)
            if not reason and chosen.get(column.position, "count") == "count":
                return replace(
                    layout, count=column, count_guess=guess, passed_over=tuple(passed_over)
                )
            passed_over += [(column, reason)] if reason else []
            columns = keys
    return replace(layout, passed_over=tuple(passed_over))


def _implied_shape(layout: Layout, given: Overrides) -> Shape | None:
    """What the header and the user's other choices leave no doubt of."""
    block, roles = layout.block, set(given.columns.values())
    if len(block.header) == 2 or block.corner or (block.presence and given.survey is not True):
        return "crosstab"
    if given.label_columns is not None or "label" in roles:
        return "crosstab"
    if given.count and any(column.name == given.count for column in layout.columns):
        is_weight = layout.is_weighted and layout.count and layout.count.name == given.count
        is_weight = is_weight or (given.survey is True and not words.COUNT.fullmatch(given.count))
        return "cases" if is_weight or words.WEIGHT.fullmatch(given.count) else "long"
    with suppress(ReadError):  # a cross-table's variables are not columns
        if named := find_columns(layout.columns, given.variables or ()):
            return "cases" if layout.count in named else layout.kind_of_records
    return layout.kind_of_records if roles & {"variable", "weight"} else None


def survey_export(layout: Layout) -> ShapeGuess | None:
    is_saved = layout.count is not None and layout.count.position == layout.block.grid.weight
    if is_saved or questions.bookkeeping in layout.aside or layout.block.subheaders.headings:
        return ShapeGuess(layout.kind_of_records)
    return None


def sites_with_facts(layout: Layout) -> ShapeGuess | None:
    """Cover classes and presences would otherwise be taken for coded answers."""
    if layout.count is None and site_facts.are_sites_with_facts(layout.block, layout.columns):
        doubt = "Each line was read as a row of counts, with facts about it beside them."
        return ShapeGuess("crosstab", doubt if coded_answers(layout) else "")
    return None


def count_passed_over(layout: Layout) -> ShapeGuess | None:
    """A body weight or a number of children is said of a case."""
    return ShapeGuess(layout.kind_of_records) if layout.passed_over else None


def one_column(layout: Layout) -> ShapeGuess | None:
    """Either shape will be refused, but each with its own message."""
    rest = layout.rest
    if len(rest) > 1:
        return None
    return ShapeGuess("cases" if rest and rest[0].text and rest[0].repeats else "crosstab")


def labels_without_headings(layout: Layout) -> ShapeGuess | None:
    """Every column of records has a name, where the corner of a cross-table may be blank."""
    texts = [column for column in layout.columns if column.text]
    numeric = [column for column in layout.columns if column.numeric and column.heading]
    if len(texts) < 2 or len(numeric) < 2 or texts[-1].position > numeric[0].position:
        return None
    return None if texts[-1].heading else ShapeGuess("crosstab")


def two_labels_then_numbers(layout: Layout) -> ShapeGuess | None:
    rest, count = layout.rest, layout.count
    measures = [column for column in rest[2:] if column.numeric]
    if len(measures) < 2 or any(column.text and column.repeats for column in rest[2:]):
        return None
    if not has_two_label_columns(rest):
        return None
    # Beside two columns of labels, a column named N is the total of the others.
    if count not in measures or len(measures) > 2:
        return ShapeGuess("crosstab")
    return None


def descriptions_beside_counts(layout: Layout) -> ShapeGuess | None:
    """Several columns of words, and a block of numbers that behave as counts do."""
    block, rest = layout.block, layout.rest
    texts = [column for column in rest if column.text]
    numeric = [x for x in rest if x.numeric and not words.DESCRIPTOR.search(x.heading)]
    if len(texts) < 2 or len(numeric) < 2 or block.grid.named:
        return None
    if layout.count and (layout.is_weighted or len(numeric) < 4):
        return None
    if any(words.PERSONAL.fullmatch(column.heading) for column in rest if column.numeric):
        return None
    abundant = are_abundances(block, numeric)
    if not (abundant or are_counts(block, numeric)):
        return None
    has_labels = any(column.unique and column.text for column in layout.columns[:4])
    lines = len(block.lines)
    if len(numeric) == 2 or (lines > _MOST_UNNAMED_ROWS and not abundant):
        keys = [column.codes for column in texts]
        if not (has_labels and len(numeric) > 2) and combinations(keys) < lines:
            return None
    if not has_labels and texts[-1].position > numeric[0].position:
        return None
    if sum(column.repeats for column in texts) < 2:
        return ShapeGuess("crosstab")
    names = name_some([column.name for column in numeric], most=3)
    return ShapeGuess("crosstab", f"The numbers in {names} were read as counts, a line to a row.")


def documents_and_words(layout: Layout) -> ShapeGuess | None:
    """Named lines with many columns of counts, mostly zero, and a few of text such as an author."""
    block, first = layout.block, layout.columns[0]
    numeric = [column for column in layout.rest if column.numeric]
    is_wide = len(numeric) >= max(_FEWEST_WORDS, _NEARLY_ALL_COLUMNS * len(layout.rest))
    if not (is_wide and first.unique and first.text) or block.grid.named:
        return None
    # The commonest words often come first, and have no zeros.
    spread = numeric[:: 1 + len(numeric) // _SAMPLE_COLUMNS]
    return ShapeGuess("crosstab") if are_abundances(block, spread) else None


def count_column(layout: Layout) -> ShapeGuess | None:
    if layout.count is None or layout.count_guess is None:
        return None
    if layout.count_guess.sureness != "likely" or layout.is_weighted:
        return ShapeGuess(layout.kind_of_records)
    doubt = f"Each line was read as one cell of the table, with its count in {layout.count.name}."
    in_words = sum(column.text for column in layout.rest) > 1
    return ShapeGuess("long", doubt, "cases" if in_words else "crosstab")


def answers_in_words(layout: Layout) -> ShapeGuess | None:
    texts = [column for column in layout.rest if column.text]
    numbers = sum(column.numeric for column in layout.rest)
    if numbers < 2 <= len(texts) or sum(column.repeats for column in texts) >= 2:
        return ShapeGuess("cases")
    return None


def coded_answers(layout: Layout) -> ShapeGuess | None:
    """Small whole numbers can be answers or counts."""
    block, rest = layout.block, layout.rest
    answers = [column for column in rest if column.coded or (column.text and column.repeats)]
    if len(answers) == 1 and answers[0].text:
        answers += [column for column in rest if column.graded]
    if len(answers) < 2:
        return None
    mostly = len(answers) >= _MOST_COLUMNS * len(rest)
    if _first_column_says_cases(layout, answers, mostly=mostly):
        doubt = "The numbers look like coded answers, so each line was counted as one case."
        return ShapeGuess("cases", "" if block.grid.named else doubt, "crosstab")
    if not mostly or len(block.lines) < _FEWEST_DOUBTFUL_CASES or not all(x.whole for x in rest):
        return None
    if _share_of_zeros(block, answers) >= _ZEROS_IN_ABUNDANCES or _tail_off(block, answers):
        return None
    doubt = "The cells were read as counts, although they are few and small enough to be codes."
    return ShapeGuess("crosstab", doubt)


def _first_column_says_cases(layout: Layout, answers: list[Column], *, mostly: bool) -> bool:
    first, lines, width = layout.columns[0], len(layout.block.lines), len(layout.rest)
    zeros = _share_of_zeros(layout.block, answers)
    if any(column.text for column in answers):
        return True
    if words.IDENTIFIER.fullmatch(first.heading):
        # Abundances are wide and mostly zero; questionnaires are rarely both.
        return width < _FEWEST_SPECIES or zeros < _ZEROS_IN_ABUNDANCES
    if first.repeats and first.filled > lines / 2 and first in layout.rest:
        return mostly and lines >= 2 * min(width, 10)
    if first.numeric and first.levels > 1 and not words.LABEL.fullmatch(first.heading):
        is_long = lines >= _FEWEST_UNLABELLED_CASES
        return mostly and is_long and (not zeros or width <= 3)
    return False


SHAPE_RULES = (
    survey_export,
    count_passed_over,
    one_column,
    labels_without_headings,
    two_labels_then_numbers,
    descriptions_beside_counts,
    sites_with_facts,
    documents_and_words,
    count_column,
    answers_in_words,
    coded_answers,
)


def _sample(block: Block, columns: list[Column]) -> np.ndarray:
    """A row for each column. Blanks are 0."""
    codes = np.array([column.codes[:_SAMPLE_LINES] for column in columns[:_SAMPLE_COLUMNS]])
    return np.asarray(np.nan_to_num(block.numbers.either(codes)))


def _share_of_zeros(block: Block, columns: list[Column]) -> float:
    codes = np.array([column.codes[:_SAMPLE_LINES] for column in columns[:_SAMPLE_COLUMNS]])
    return float(np.mean(block.numbers.either(codes) == 0))


def _tail_off(block: Block, columns: list[Column]) -> bool:
    """Counts have a rare largest value that differs by column. Codes share the end of a scale."""
    values = _sample(block, columns)
    tops = values.max(axis=1, keepdims=True)
    is_rare = (values == tops).sum(axis=1) <= max(2, 0.05 * values.shape[1])
    return bool(is_rare.mean() > 0.5 and len(np.unique(tops)) > 2)


def are_abundances(block: Block, columns: list[Column]) -> bool:
    if len(columns) < _FEWEST_SPECIES or not all(column.whole for column in columns):
        return False
    return _share_of_zeros(block, columns) >= _ZEROS_IN_ABUNDANCES and _tail_off(block, columns)


def are_counts(block: Block, columns: list[Column]) -> bool:
    """Whole numbers, beyond the range of codes, that vary widely and on a common scale."""
    whole = [column for column in columns if column.whole]
    if len(whole) < max(2, _MOST_COLUMNS * len(columns)):
        return False
    values = _sample(block, whole)
    tops = values.max(axis=1)
    if values.min() < 0 or np.median(tops) <= _LARGEST_CODE:
        return False
    varied = values.std(axis=1) >= _SPREAD_OF_COUNTS * values.mean(axis=1)
    overlap = tops >= np.median(values.min(axis=1))
    return bool(varied.mean() >= 0.5 and overlap.mean() > _MOST_COLUMNS)
