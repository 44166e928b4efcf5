"""A long table, or one row per case, as coded cases."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ca_core.data.annotations import Annotations
from ca_core.data.cases import BLANK, Cases, code_type
from ca_core.data.dataset import CellMeaning, Dataset
from ca_core.data.sparse import suits_sparse
from ca_core.errors import name_some
from ca_core.types import Array
from ca_io import limits
from ca_io.build.annotating import annotation
from ca_io.build.answers import (
    in_scale_order,
    keeps_marks,
    levels_of,
    no_answer_marks,
    numeric_variable,
    with_ids,
    with_marks_blank,
)
from ca_io.build.crossing import describe_crossing
from ca_io.build.joining import with_dummies_joined
from ca_io.build.merging import look_alikes, note_merged
from ca_io.build.values import read_values
from ca_io.cells import words
from ca_io.cells.labels import fill_down
from ca_io.cells.numbers import Kind
from ca_io.errors import ReadError, counted, place
from ca_io.log import ReadLog
from ca_io.notes import NoteKind
from ca_io.options import Overrides, Shape
from ca_io.readings.question_clues import doubt_questions
from ca_io.roles.block import Block
from ca_io.roles.columns import Column, combinations, in_order, is_categorical
from ca_io.roles.paradata import without_paradata
from ca_io.roles.questions import code_pairs
from ca_io.roles.respondents import (
    FEWEST_QUESTIONS,
    SortedColumns,
    is_free_text,
    lists_respondents,
    sort_columns,
)
from ca_io.roles.shapes import Layout
from ca_io.roles.totals import find_totals
from ca_io.roles.variables import (
    Variables,
    choose_variables,
    chosen_variables,
    uncrossed_variables,
    without,
    without_statistic_lines,
)
from ca_io.verdicts import Guess

_MOST_LABELS_CHECKED = 2_000
_NUMBERS = "It is kept as numbers, which can be supplementary, a weight, or cut into bands"


def read_records(
    layout: Layout, shape: Shape, given: Overrides, log: ReadLog
) -> tuple[Dataset, bool]:
    """Also says whether they are a survey."""
    if shape != "long":
        limits.check_lines(len(layout.block.lines), limits.MAX_CASE_ROWS)
    layout = without_statistic_lines(layout, shape, given, log)
    if shape == "cases":
        layout = without_paradata(with_dummies_joined(layout, given, log), given)
    block = layout.block
    chosen = choose_variables(layout, shape, given, log)
    variables, unused, count, is_survey, facts = chosen
    names = [column.name for column in variables]
    sizes = [column.levels for column in variables]
    limits.check_table(sizes, names, len(block.lines))
    others, numbers, identifiers = _beside_the_table(layout, chosen, shape, given)
    variables, others = (
        [_merged(block, x, given, log) for x in some] for some in (variables, others)
    )
    if shape == "cases" and not given.variables:
        asked = [*variables, *others] if is_survey else variables
        doubt_questions(block, [x for x in asked if x.position not in layout.boxes], given, log)
    if shape == "long" and not (is_survey and lists_respondents([*variables, *others], block)):
        variables = _outline_filled(variables, log)
    elif is_survey:
        variables, others = _without_marks(block, variables, others, given, log)
    elif given.blanks == "missing":
        variables = [_marks_blanked(block, column, log) for column in variables]
        others = [_marks_blanked(block, column, ReadLog()) for column in others]

    is_weighted = count is not None and shape == "cases" and not _is_frequency(count, layout)
    keep = _complete_lines(variables)
    no_weight = np.zeros(len(keep), bool)
    if count and (is_weighted or (is_survey and shape == "cases")):
        no_weight = _without_a_weight(block, count, keep, log)
        keep &= ~no_weight
    keys = [column.codes[keep] for column in variables]
    # What is said of numbers matters only where a survey is analysed whole.
    told = log if is_survey else ReadLog()
    cases = replace(
        _coded(block, variables, others, keep, shape, is_survey),
        numbers=tuple(numeric_variable(block, column, given, told) for column in numbers),
        identifiers=tuple(column.name for column in identifiers),
    )
    if is_survey:
        used = {column.position for column in (*variables, *others, *filter(None, [count]))}
        cases = with_ids(cases, block, [x for x in layout.columns if x.position not in used])
    log.assign("column", Guess([x.position for x in numbers], "annotation", _NUMBERS))
    kept = [*variables, *others]
    log.assign("column", Guess([x.position for x in kept], "variable", "It holds categories"))
    percent = False
    if count:
        weights = _weights(block, count, keep, keys, given, log)
        if suits_sparse(sizes, len(block.lines)):
            _refuse_missing_counts(block, count, keep & np.isnan(weights))
        is_total = np.zeros(len(cases), bool)
        rows = cases.codes[cases.position(names[0])][keep].astype(int)
        for column in () if is_survey and shape == "cases" else unused:
            is_total |= _total_lines(block, column, keep, rows, weights[keep], given, log)
        summed = np.where(is_total, 0, weights)[keep]
        places = [cases.codes[cases.position(name)][keep] for name in names]
        cells = np.ravel_multi_index(places, [len(cases.labels[cases.position(x)]) for x in names])
        _check_sums(block, keep, count, cells, summed, shape == "long" and not unused, log)
        cases = replace(cases, weights=weights, weight_name=count.name)
        cases = cases.select(~is_total & ~no_weight)
        percent = bool(
            block.numbers.percent[count.codes].any() or words.SHARE.fullmatch(count.heading)
        )
    log.notes += describe_crossing(cases, names)
    meaning: CellMeaning = "percentages" if percent else "weighted" if is_weighted else "counts"
    questions = {column.name: column.question for column in (*kept, *numbers) if column.question}
    annotations = _codes_as_annotations(layout, kept, facts, given, log)
    return Dataset(cases, meaning, tuple(names), annotations, questions), is_survey


def read_uncrossed(layout: Layout, given: Overrides, log: ReadLog) -> Dataset:
    """A case a line, as in a survey, but with any number of questions."""
    limits.check_lines(len(layout.block.lines), limits.MAX_CASE_ROWS)
    layout = without_paradata(with_dummies_joined(layout, given, log), given)
    block, chosen = layout.block, uncrossed_variables(layout, given, log)
    asked, numbers, identifiers = _beside_the_table(layout, chosen, "cases", given)
    asked = _without_marks(block, [], [_merged(block, x, given, log) for x in asked], given, log)[1]
    every = np.ones(len(block.lines), bool)
    cases = replace(
        _coded(block, [], asked, every, "cases", is_survey=True),
        numbers=tuple(numeric_variable(block, column, given, log) for column in numbers),
        identifiers=tuple(column.name for column in identifiers),
    )
    count = chosen.count_column
    cases = with_ids(cases, block, without(layout.columns, [*asked, *filter(None, [count])]))
    log.assign("column", Guess([x.position for x in numbers], "annotation", _NUMBERS))
    log.assign("column", Guess([x.position for x in asked], "variable", "It holds categories"))
    if count:
        keep = ~_without_a_weight(block, count, every, log)
        weights = _weights(block, count, keep, [], given, log)
        cases = replace(cases, weights=weights, weight_name=count.name).select(keep)
    is_weighted = count is not None and not _is_frequency(count, layout)
    questions = {column.name: column.question for column in (*asked, *numbers) if column.question}
    return Dataset(cases, "weighted" if is_weighted else "counts", names=questions)


def _beside_the_table(
    layout: Layout, chosen: Variables, shape: Shape, given: Overrides
) -> SortedColumns:
    """The columns that are not crossed. Outside a survey, an age can still be, year by year."""
    crossed, unused, count, is_survey, facts = chosen
    crossable = [column for column in unused if _may_be_crossed(column, shape, given)]
    if shape == "long" and not is_survey:
        return SortedColumns(crossable, [], [])
    others, numbers, identifiers = sort_columns(
        layout.block, unused, chosen_variables(layout, given)
    )
    free_text = set(filter(is_free_text, identifiers))
    if not is_survey and len(crossed) + len(others) < FEWEST_QUESTIONS:
        wanted = {*crossable, *others}
        others = [column for column in unused if column in wanted]
    elif not is_survey:  # the words of a corpus look like free text
        others += [column for column in crossable if column.text and column in free_text]
    roles = given.columns | {column.position: "annotation" for column in facts}
    numbers += [x for x in layout.columns if x.numeric and roles.get(x.position) == "annotation"]
    taken = {column.position for column in (*crossed, *unused, *filter(None, [count]))}
    ignored = (x.members for x in layout.aside.values() if x.role == "ignored")
    aside = {int(position) for members in ignored for position in members} - taken
    identifiers += [x for x in layout.columns if x.position in aside and x.unique and x.levels > 1]
    return SortedColumns(
        others,
        without(numbers, others),
        sorted(without(identifiers, others), key=lambda column: column.position),
    )


def _without_marks(
    block: Block, crossed: list[Column], others: list[Column], given: Overrides, log: ReadLog
) -> tuple[list[Column], list[Column]]:
    """In a survey NA is no answer, unless the user says otherwise."""
    if keeps_marks(given):
        return crossed, others
    columns = with_marks_blank(block, [*crossed, *others], log)
    if columns != [*crossed, *others]:
        log.settle(blanks="missing")
    return columns[: len(crossed)], columns[len(crossed) :]


def _is_frequency(count: Column, layout: Layout) -> bool:
    """Whether a case's weight is a number of identical cases."""
    if count is layout.count:
        return not layout.is_weighted
    return bool(words.COUNT.fullmatch(count.heading))


def _may_be_crossed(column: Column, shape: Shape, given: Overrides) -> bool:
    """Ids and free text are not kept. In a long table, other numbers are amounts."""
    if given.columns.get(column.position) == "variable":
        return True
    if shape == "long" and column.numeric and not column.coded:
        return False
    is_few = column.levels <= _MOST_LABELS_CHECKED
    return is_few and column.levels > 1 and (column.graded or is_categorical(column))


def _merged(block: Block, column: Column, given: Overrides, log: ReadLog) -> Column:
    """Each look-alike takes the spelling that is used most."""
    if not given.merge_labels:
        return column
    levels, places = in_order(column.codes)
    times, kept = np.bincount(places), levels.copy()
    groups = look_alikes(block.grid.spell(levels))
    for group in groups:
        kept[group] = levels[group[int(np.argmax(times[group]))]]
    if groups:
        note_merged(column.name, block.grid.spell(kept[[x[0] for x in groups]]), log)
    return replace(column, codes=kept[places])


def _codes_as_annotations(
    layout: Layout,
    kept: list[Column],
    found_facts: Sequence[Column],
    given: Overrides,
    log: ReadLog,
) -> tuple[Annotations, ...]:
    """What the columns set aside as annotations say of the variable that they follow from."""
    block = layout.block
    chosen = [x for x in layout.columns if given.columns.get(x.position) == "annotation"]
    coded = [code for code, _ in code_pairs(block, layout.columns)]
    taken = {column.position for column in kept}
    waiting = [x for x in dict.fromkeys([*coded, *chosen, *found_facts]) if x.position not in taken]
    found = []
    for variable in sorted(kept, key=lambda column: column.levels) if waiting else ():
        levels, first = np.unique(variable.codes, return_index=True)
        facts = [x for x in waiting if combinations([variable.codes, x.codes]) == len(levels)]
        waiting = without(waiting, facts)
        first = first[levels != 0]
        if facts:
            columns = tuple(
                annotation(block, x.name, x.codes[first], given.decimal, log) for x in facts
            )
            labels = tuple(block.grid.spell(variable.codes[first]))
            found.append(Annotations(variable.name, labels, columns))
    return tuple(found)


def _coded(
    block: Block,
    crossed: list[Column],
    others: list[Column],
    keep: Array,
    shape: Shape,
    is_survey: bool,
) -> Cases:
    columns = sorted([*crossed, *others], key=lambda column: column.position)
    ways = [_categories(block, x, keep if x in crossed else None) for x in columns]
    ordered = []
    is_whole = shape == "cases" and len(columns) >= FEWEST_QUESTIONS
    for k, column in enumerate(columns):
        levels, is_ordered = in_scale_order(block, column, ways[k])
        # Outside a survey, the table keeps the file's order.
        if is_survey or (is_whole and column not in crossed):
            ways[k] = levels
        if is_ordered and np.array_equal(levels, ways[k]):
            ordered.append(column.name)
    labels = tuple(tuple(block.grid.spell(levels)) for levels in ways)
    codes = np.empty((len(columns), len(keep)), code_type(labels))
    position = np.full(len(block.grid.texts), BLANK, codes.dtype)
    for line, column, levels in zip(codes, columns, ways, strict=True):
        position[levels] = np.arange(len(levels))
        position.take(column.codes, out=line)
    names = tuple(column.name for column in columns)
    lines = (block.lines + 1).astype(np.int32)
    return Cases(names, labels, codes, lines=lines, ordered=tuple(ordered))


def _weights(
    block: Block, count: Column, keep: Array, keys: list[Array], given: Overrides, log: ReadLog
) -> Array:
    """A bad weight is refused where it is crossed now, and elsewhere makes its cell missing."""
    crossed, decimal = read_values(
        block,
        block.lines[keep],
        np.array([count.position]),
        lambda i, _: ", ".join(block.grid.texts[codes[i]] for codes in keys),
        given,
        log,
    )
    numbers = block.numbers
    weights = (numbers.with_comma if decimal == "," else numbers.with_point)[count.codes]
    if given.blanks == "zero":
        weights[count.codes == 0] = 0
    if given.missing == "zero":
        weights[numbers.kinds[count.codes] == Kind.MISSING] = 0
    weights[(weights < 0) | np.isinf(weights)] = np.nan
    weights[keep] = crossed[:, 0]
    return weights


def _without_a_weight(block: Block, count: Column, complete: Array, log: ReadLog) -> Array:
    """Marks the cases whose weight is blank or NA, which can count for nothing."""
    lacking = np.asarray(block.numbers.kinds[count.codes] < Kind.NUMBER)
    if not (complete & ~lacking).any():
        raise ReadError(
            f"{count.name} gives no weight to any case that is crossed. Choose another weight.",
            offers=[("Count each case once", {"count": ""})],
        )
    if lacking.any():
        log.note(
            f"Left out for having no weight in {count.name}: {counted(int(lacking.sum()), 'line')} "
            f"of {len(lacking):,}, starting with line {block.lines[np.argmax(lacking)] + 1}.",
            "Count each case once",
            NoteKind.WEIGHT,
            count="",
        )
    return lacking


def _refuse_missing_counts(block: Block, count: Column, missing: Array) -> None:
    if missing.any():
        cell = int(block.lines[np.argmax(missing)]), count.position
        raise ReadError(
            f"{count.name} is missing at {place(*cell)}. A table of this size is read as sparse, "
            "and cannot have missing cells.",
            cell,
            "Read them as 0",
            {"missing": "zero", "blanks": "zero", "suppressed": "zero"},
        )


def _outline_filled(variables: list[Column], log: ReadLog) -> list[Column]:
    """Pivot tables and merged cells write an outer category on its first line only."""
    lines = len(variables[0].codes)
    gappy = [c for c in variables[:-1] if c.codes[0] and c.filled <= 0.6 * lines]
    filled = [replace(c, codes=fill_down(c.codes)) if c in gappy else c for c in variables]
    if not gappy or combinations([column.codes for column in filled]) < lines:
        return variables
    log.note(f"Blanks in {name_some([c.name for c in gappy])} repeat the category above them.")
    return filled


def _marks_blanked(block: Block, column: Column, log: ReadLog) -> Column:
    marks = list(no_answer_marks(block, np.unique(column.codes)))
    if not marks:
        return column
    log.note(
        f"{name_some(block.grid.spell(np.array(marks)))} in {column.name} "
        f"{'were' if len(marks) > 1 else 'was'} read as a blank.",
        "Keep it as a category",
        blanks="zero",
    )
    return replace(column, codes=np.where(np.isin(column.codes, marks), 0, column.codes))


def _complete_lines(variables: list[Column]) -> Array:
    keep = np.logical_and.reduce([column.codes != 0 for column in variables])
    if not keep.any():
        gappy = name_some([column.name for column in variables if not column.codes.all()])
        raise ReadError(f"Every line has a blank in {gappy}. Choose other variables.")
    return keep


def _categories(block: Block, column: Column, first_among: Array | None) -> Array:
    """The column's distinct codes, in the file's own order of categories or else as they come."""
    codes = column.codes
    if first_among is not None and not first_among.all():
        codes = np.concatenate([codes[first_among], codes])
    levels = levels_of(codes)
    first_seen = np.empty(len(block.grid.texts), int)
    first_seen[levels] = first_seen[0] = len(codes)
    np.minimum.at(first_seen, codes, np.arange(len(codes)))
    levels = levels[np.argsort(first_seen[levels])]
    if own_order := block.grid.orders.get(column.position):
        rank = {label: k for k, label in enumerate(own_order)}
        ranks = [rank.get(label, len(rank)) for label in block.grid.spell(levels)]
        levels = levels[np.argsort(ranks, kind="stable")]
    return levels


def _total_lines(
    block: Block,
    column: Column,
    keep: Array,
    rows: Array,
    weights: Array,
    given: Overrides,
    log: ReadLog,
) -> Array:
    """Summing over a column that has a Total category would count everything twice."""
    none = np.zeros(len(keep), bool)
    if given.totals == "keep" or column.numeric or column.levels > _MOST_LABELS_CHECKED:
        return none
    levels, places = in_order(column.codes[keep])
    # Folding the rows into a few groups keeps the sums, and keeps this check small.
    groups = 50
    sums = np.bincount(places * groups + rows % groups, weights, len(levels) * groups)
    labels = block.grid.spell(levels)
    totals = sorted(find_totals(sums.reshape(-1, groups), labels).certain)
    if not totals:
        return none
    names = name_some([labels[k] for k in totals])
    log.note(
        f"Set aside as totals: the lines where {column.name} is {names}.",
        "Keep the totals",
        totals="keep",
    )
    found = np.isin(column.codes, levels[totals])
    log.assign("line", Guess(block.lines[found], "total", f"It adds up {column.name}"))
    return found


def _check_sums(
    block: Block,
    keep: Array,
    count: Column,
    cells: Array,
    weights: Array,
    one_line_a_cell: bool,
    log: ReadLog,
) -> None:
    """Adding lines up must not hide a negative count, or a line that was entered twice."""
    _, cell_of, times = np.unique(cells, return_inverse=True, return_counts=True)
    shared = times[cell_of] > 1
    lines = block.lines[keep]
    if (hidden := shared & (weights < 0)).any():
        cell = int(lines[np.argmax(hidden)]), count.position
        raise ReadError(
            f"{count.name} is negative at {place(*cell)} ({block.grid.text(*cell)}), and would be "
            "added to other lines. Correct the cell.",
            cell,
        )
    if one_line_a_cell and shared.any():
        log.note(
            f"Some combinations come on more than one line, starting with that of line "
            f"{lines[np.argmax(shared)] + 1}. Their counts were added up.",
            "Count each line once",
            count="",
            shape="cases",
        )
