"""Choose the variables and the count of a long table or a file of cases."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from ca_core.data.sparse import suits_sparse
from ca_core.data.table import MAX_TABLE_CELLS
from ca_core.errors import name_some
from ca_io.errors import ReadError, quoted
from ca_io.log import ReadLog
from ca_io.options import Overrides, Shape, giving
from ca_io.roles import questions
from ca_io.roles.columns import Column, describe_columns, find_columns, in_order, is_categorical
from ca_io.roles.derived import are_tied, derived_columns, follows_from
from ca_io.roles.respondents import FEWEST_QUESTIONS, is_free_text, lists_respondents, sort_columns
from ca_io.roles.shapes import Layout
from ca_io.roles.statistics import MOST_STATISTICS, statistics_among
from ca_io.roles.weight_notes import note_weight
from ca_io.verdicts import Guess, Role

_MOST_LINES_COMPARED = 20_000
_MOST_TRIED = 12
_FEWEST_DOCUMENTS = 10
_MOST_ANSWERS_COMPARED = 50


class Variables(NamedTuple):
    """The columns to cross, the others that might be, and the count or weight.

    `facts` describe the categories of a crossed column.
    """

    crossed: list[Column]
    unused: list[Column]
    count_column: Column | None
    is_survey: bool = False
    facts: Sequence[Column] = ()


def without_statistic_lines(layout: Layout, shape: Shape, given: Overrides, log: ReadLog) -> Layout:
    """A long table may give each cell several lines, with a column that says which is which."""
    block, count = layout.block, layout.count
    chosen = given.chosen("line")
    gone = np.isin(block.lines, [line for line, role in chosen.items() if role == "annotation"])
    rest, named = layout.rest, given.variables or ()
    keys = [x for x in rest if x.text and x.repeats]
    if count and shape == "long" and len(keys) > 2 and given.totals != "keep":
        for column in keys:
            if column.position in given.columns or column.name in named:
                continue
            if statistics := _statistics_in(layout, column, count, keys):
                found = np.isin(column.codes, statistics)
                gone |= found & ~np.isin(block.lines, list(chosen))
                names = name_some(block.grid.spell(np.array(statistics)))
                evidence = f"{column.name} says that it is no count"
                log.assign("line", Guess(block.lines[gone], "statistic", evidence))
                text = f"Set aside as statistics: the lines where {column.name} is {names}."
                log.note(text, "Keep them", totals="keep")
                break
    if not gone.any() or gone.all():
        return layout
    block = replace(block, lines=block.lines[~gone])
    again = {column.position: column for column in describe_columns(block)}
    return replace(
        layout,
        block=block,
        columns=[again[column.position] for column in layout.columns],
        rest=[again[x.position] for x in rest if x is count or again[x.position].levels > 1],
        count=count and again[count.position],
    )


def _statistics_in(layout: Layout, column: Column, count: Column, keys: list[Column]) -> list[int]:
    """The codes of this column's categories that are statistics of another of its categories."""
    if not 2 <= column.levels <= MOST_STATISTICS:
        return []
    numbers, seen = layout.block.numbers, slice(_MOST_LINES_COMPARED)
    first, second, *more = (key for key in keys if key is not column)
    if first.levels * second.levels > 10 * _MOST_LINES_COMPARED:
        return []
    levels, level_at = in_order(column.codes[seen])
    (rows, row_at), (columns, column_at) = in_order(first.codes[seen]), in_order(second.codes[seen])
    # One table for each category, stacked; of further keys, one layer is evidence enough.
    layer = np.logical_and.reduce([row_at >= 0, *(x.codes[seen] == x.codes[0] for x in more)])
    codes = np.zeros((len(levels) * len(rows), len(columns)), np.int32)
    codes[(level_at * len(rows) + row_at)[layer], column_at[layer]] = count.codes[seen][layer]
    names = layout.block.grid.spell(levels)
    groups = {name: k * len(rows) + np.arange(len(rows)) for k, name in enumerate(names)}
    found = statistics_among(numbers.either(codes), numbers.percent[codes], groups)
    return [int(levels[names.index(name)]) for name in found]


def choose_variables(layout: Layout, shape: Shape, given: Overrides, log: ReadLog) -> Variables:
    count = _count_column(layout, shape, given)
    candidates = [column for column in layout.rest if column is not count]
    _record_roles(layout, candidates, count, shape, given, log)
    if _is_survey(layout, candidates, shape, given):
        return _of_a_survey(layout, candidates, count, shape, given, log)
    variables = _given_variables(layout, count, given) or _likeliest(
        layout, candidates, shape, given, log
    )
    unused = [column for column in candidates if column not in variables]
    is_sparse = suits_sparse([column.levels for column in variables], len(layout.block.lines))
    facts: list[Column] = []
    if is_sparse or (shape == "long" and _only_describe(unused, variables)):
        facts = _annotations_among(unused, variables, given, log)
        unused = without(unused, facts)
    names = tuple(column.name for column in variables)
    log.settle(variables=names, count=count.name if count else "", ways=len(names))
    _note_columns(variables, unused, count, shape, given, log)
    note_weight(layout, unused, count, shape, given, log)
    return Variables(variables, unused, count, facts=facts)


def uncrossed_variables(layout: Layout, given: Overrides, log: ReadLog) -> Variables:
    """For cases whose texts are counted, so that nothing need be crossed."""
    count = _count_column(layout, "cases", given)
    candidates = [column for column in layout.rest if column is not count]
    _record_roles(layout, candidates, count, "cases", given, log)
    note_weight(layout, candidates, count, "cases", given, log)
    return Variables([], candidates, count, is_survey=True)


def without(columns: Iterable[Column], gone: Iterable[Column]) -> list[Column]:
    left_out = set(gone)
    return [column for column in columns if column not in left_out]


def _annotations_among(
    unused: list[Column], variables: list[Column], given: Overrides, log: ReadLog
) -> list[Column]:
    """Beside documents and words, a column that follows from either is a fact about it."""
    facts = [
        column
        for column in unused
        if column.position not in given.columns
        and any(follows_from(x.codes, column.codes) for x in variables)
    ]
    if facts:
        guess = Guess([x.position for x in facts], "annotation", "A row or a column has one value")
        log.assign("column", guess)
        log.note(f"Kept as annotations: {name_some([column.name for column in facts])}.")
    return facts


def _only_describe(others: list[Column], variables: list[Column]) -> bool:
    """Whether each of the others only groups one of two variables, as authors do documents."""
    keys = [x for x in variables if x.repeats and x.levels >= _FEWEST_DOCUMENTS]
    return len(variables) == 2 and all(
        any(column.levels < x.levels and follows_from(x.codes, column.codes) for x in keys)
        for column in others
    )


def _is_survey(layout: Layout, candidates: list[Column], shape: Shape, given: Overrides) -> bool:
    wanted = given.survey
    if wanted is False:
        return False
    found = sort_columns(layout.block, candidates, chosen_variables(layout, given)).questions
    if wanted == "auto" and shape != "cases":
        count = layout.count
        is_counted = count is not None and count.whole and not given.variables
        return is_counted and lists_respondents(found, layout.block)
    return len(found) >= (FEWEST_QUESTIONS if wanted == "auto" else 2)


def chosen_variables(layout: Layout, given: Overrides) -> set[int]:
    """Naming a column makes categories of its numbers, if they repeat. An id stays an id."""
    named = find_columns(layout.columns, given.variables or ())
    by_role = {position for position, role in given.columns.items() if role == "variable"}
    return by_role | {x.position for x in named if is_categorical(x) and x.repeats}


def _of_a_survey(
    layout: Layout,
    candidates: list[Column],
    count: Column | None,
    shape: Shape,
    given: Overrides,
    log: ReadLog,
) -> Variables:
    """Any number of questions may be named. The first that can be crossed make the table."""
    named = _given_variables(layout, count, given, is_survey=True)
    candidates = [*candidates, *without(named, candidates)]
    found = sort_columns(layout.block, candidates, chosen_variables(layout, given)).questions
    asked = set(found)
    variables = [column for column in named if column in asked]
    if not (2 <= len(variables) <= 3 and _can_be_crossed(variables)):
        ways = given.ways or 2
        varied = [x for x in dict.fromkeys(variables + found) if x.levels > 1][:_MOST_TRIED]
        if not variables:
            varied = _with_best_second(varied)
        some = next(filter(_can_be_crossed, combinations(varied, ways)), found[:ways])
        variables = list(some)
    names = tuple(column.name for column in named or variables)
    log.settle(variables=names, count=count.name if count else "", ways=len(variables))
    others = len(found) - len(variables)
    if others and not named:
        crossed = " by ".join(column.name for column in variables)
        log.note_on_crossing(f"The table crosses {crossed}, of {len(found):,} questions.")
    for column in named:
        if column in asked and column.measured:
            log.note(_each_number_a_category(column))
    note_weight(layout, without(candidates, named), count, "cases", given, log)
    if not named:
        unasked = [x for x in without(candidates, found) if x.position not in layout.texts]
        if texts := [x for x in unasked if is_categorical(x) and x.text]:
            _note_aside(texts, "It holds free text", log)
        _note_derived([x for x in found if x.position not in layout.boxes], given, log)
    return Variables(variables, without(candidates, variables), count, is_survey=True)


def _note_derived(found: list[Column], given: Overrides, log: ReadLog) -> None:
    """They stay, as either of the two may be the one that is wanted."""
    active = [x for x in found if x.levels <= _MOST_ANSWERS_COMPARED]
    pairs = [pair for pair in derived_columns(active) if pair[0].position not in given.columns]
    if pairs:
        said = name_some([f"{column.name} from {source.name}" for column, source in pairs], most=3)
        log.note(
            f"Some questions follow from others: {said}. Where both are active, they make an axis "
            "that only shows this.",
            "Leave out those that follow",
            **giving("column", [column.position for column, _ in pairs], "ignored"),
        )


def _with_best_second(usable: list[Column]) -> list[Column]:
    """A column crossed with one that follows from it shows nothing."""
    second = next((x for x in usable[1:_MOST_TRIED] if not are_tied(usable[0], x)), None)
    return usable if second is None else [usable[0], second, *without(usable[1:], [second])]


def _can_be_crossed(columns: Sequence[Column]) -> bool:
    if math.prod(column.levels for column in columns) > MAX_TABLE_CELLS:
        return False
    complete = np.logical_and.reduce([column.codes != 0 for column in columns])
    return bool(complete.any()) and all(np.ptp(column.codes[complete]) for column in columns)


def _record_roles(
    layout: Layout,
    candidates: list[Column],
    count: Column | None,
    shape: Shape,
    given: Overrides,
    log: ReadLog,
) -> None:
    """Those that become variables are recorded again later."""
    positions = [column.position for column in candidates]
    evidence = "It holds a measurement, free text or a single value"
    log.assign("column", Guess(positions, "ignored", evidence, "likely"))
    for rule, guess in layout.aside.items():
        log.assign("column", guess)
        members = set(guess.members) - layout.texts
        aside = [x for x in layout.columns if x.position in members and x is not count]
        if aside and rule is not questions.identifiers and not given.variables:
            _note_aside(aside, guess.evidence, log)
    if count and count is layout.count and layout.count_guess:
        log.assign("column", replace(layout.count_guess, members=[count.position]))
    elif count:
        role: Role = "count" if shape == "long" else "weight"
        log.assign("column", Guess([count.position], role, "You chose it", "chosen"))


def _note_aside(columns: list[Column], evidence: str, log: ReadLog) -> None:
    text = f"Not taken as a variable: {name_some([column.name for column in columns])}. "
    text += f"{'Each' if columns[1:] else 'It'} {evidence.removeprefix('It ')}."
    if first := next(filter(is_categorical, columns), None):
        fix = giving("column", [first.position], "variable")
        log.note(text, f"Use {first.name}", **fix)
    else:
        log.note(text)


def _count_column(layout: Layout, shape: Shape, given: Overrides) -> Column | None:
    if given.count:
        return find_columns(layout.columns, [given.count])[0]
    if shape == "long" and given.count is None and layout.count is None:
        raise ReadError(
            "A long table needs a column of counts, and no column holds numbers. "
            "Name the count column, or read the file as one row per case.",
            undo_label="Read as one row per case",
            undo={"shape": "cases"},
        )
    is_crossed = layout.count in find_columns(layout.columns, given.variables or ())
    return None if given.count == "" or is_crossed else layout.count


def _given_variables(
    layout: Layout, count: Column | None, given: Overrides, *, is_survey: bool = False
) -> list[Column]:
    chosen = find_columns(layout.columns, given.variables or ())
    if count in chosen or len(set(chosen)) < len(chosen):
        raise ReadError(
            "A column cannot be used twice, as two variables or as a variable and the count. "
            "Choose different columns."
        )
    if len(chosen) == 1 or (len(chosen) > 3 and not is_survey):
        names = name_some([column.name for column in chosen])
        raise ReadError(f"Name two or three different variables to cross, not {names}.")
    return chosen


def _likeliest(
    layout: Layout, candidates: list[Column], shape: Shape, given: Overrides, log: ReadLog
) -> list[Column]:
    # Names, remarks and measurements are variables only where nothing better is on offer.
    usable = [column for column in candidates if is_categorical(column)]
    if len(usable) < 2 or shape == "cases":
        usable = _best_of(candidates, usable, log)
    chosen = [x for x in candidates if given.columns.get(x.position) == "variable"]
    chosen = [column for column in chosen if column.levels > 1]
    usable = [*chosen, *without(_without_screeners(usable, log), chosen)]
    if len(usable) < 2:
        raise ReadError(
            "Two columns of categories are needed to make a table of at least two rows and two "
            f"columns, but the file has {name_some([c.name for c in usable]) or 'none'} only. "
            "Choose the variables, or read the file as a cross-table.",
            undo_label="Read as a cross-table",
            undo={"shape": "crosstab"},
        )
    # A column that may be a count is not made the third variable unasked.
    three = sum(not column.unique for column in candidates) == 3 and not layout.passed_over
    three |= shape == "long"
    three &= math.prod(column.levels for column in usable[:3]) <= MAX_TABLE_CELLS
    ways = given.ways or (3 if len(chosen) > 2 or (three and len(chosen) != 2) else 2)
    if shape == "cases" and ways == 2 and not chosen:
        usable = _with_best_second(usable)
    crossed, largest = usable[:ways], sorted(usable, key=lambda column: -column.levels)[:2]
    may_choose = shape == "long" and not chosen and given.ways != 3
    is_sparse = suits_sparse([column.levels for column in largest], len(layout.block.lines))
    others = [column for column in usable if column not in largest]
    if may_choose and (is_sparse or _only_describe(others, largest)):
        crossed = largest
    return sorted(crossed, key=lambda column: column.position)


def _without_screeners(usable: list[Column], log: ReadLog) -> list[Column]:
    """Crossed with the questions after it, a screening question has one category left."""
    screeners: list[Column] = []
    while len(usable) > 2:
        found = [a for a, b in pairwise(usable[:4]) if questions.screens(a, b)]
        if not found:
            break
        screeners.append(found[0])
        usable = [column for column in usable if column is not found[0]]
    if screeners:
        log.note_on_crossing(
            f"{name_some([quoted(column.name) for column in screeners])} was taken as a screening "
            "question, and not crossed: all who answered the next gave the same answer to it."
        )
    return usable


def _best_of(candidates: list[Column], usable: list[Column], log: ReadLog) -> list[Column]:
    """Prefer words and codes; then a few numbers of any kind; then whatever there is."""
    plain = [column for column in usable if not column.measured]
    closed = [column for column in plain if not is_free_text(column)]
    is_plain = set(plain)
    graded = [column for column in candidates if column in is_plain or column.graded]
    best = next((some for some in (plain, graded, usable) if len(some) > 1), candidates)
    if len(closed) > 2:
        best = closed
    if passed := [column for column in without(usable[:3], best) if column.measured]:
        log.note_on_crossing(
            f"{passed[0].name} holds {passed[0].levels:,} different numbers, so it was taken as a "
            "measurement and not as a variable.",
            "Use it as a variable",
            variables=(passed[0].name, best[0].name),
        )
    return best


def _note_columns(
    variables: list[Column],
    unused: list[Column],
    count: Column | None,
    shape: Shape,
    given: Overrides,
    log: ReadLog,
) -> None:
    if unused and not given.variables:
        crossed = " by ".join(column.name for column in variables)
        text = f"The table crosses {crossed}. Not used: {name_some([c.name for c in unused])}."
        amounts = [column for column in unused if column.numeric and not column.coded]
        if count is None and len(amounts) == 1:
            log.note_on_crossing(text, f"Add up {amounts[0].name}", count=amounts[0].name)
        else:
            log.note_on_crossing(text)
    if shape == "cases" and not given.variables:
        for column in variables:
            if column.measured:
                log.note_on_crossing(_each_number_a_category(column))


def _each_number_a_category(column: Column) -> str:
    return (
        f"Each of the {column.levels:,} different numbers in {column.name} was made a "
        "category. If it is a measurement, group its values first."
    )
