"""A long table, or one row per case, as coded cases."""

from dataclasses import replace

import numpy as np

from ca_core.data.cases import BLANK, Cases, code_type
from ca_core.data.dataset import CellMeaning, Dataset
from ca_core.errors import name_some
from ca_core.types import Array
from ca_io import limits
from ca_io.build.crossing import describe_crossing
from ca_io.build.values import read_values
from ca_io.cells import words
from ca_io.cells.numbers import means_no_answer
from ca_io.choices import Choices
from ca_io.errors import ReadError, place, quoted
from ca_io.roles.block import Block
from ca_io.roles.columns import Column, combinations, fill_down, in_order
from ca_io.roles.shapes import Roles
from ca_io.roles.totals import find_totals

_MOST_LABELS_CHECKED = 2_000


def read_records(block: Block, columns: list[Column], roles: Roles, choices: Choices) -> Dataset:
    limits.check_lines(len(block.lines), limits.MAX_CASE_ROWS)
    count = _count_column(columns, roles, choices)
    skipped = {count, *roles.identifiers}
    candidates = [column for column in columns if column not in skipped and column.filled]
    variables = _variables(columns, candidates, count, roles, choices)
    unused = [column for column in candidates if column not in variables]
    names = [column.name for column in variables]
    choices.settle(variables=tuple(names), count=count.name if count else "", ways=len(names))
    limits.check_table([column.levels for column in variables], names)
    _note_columns(variables, unused, count, roles, choices)
    if roles.shape == "long":
        variables = _outline_filled(variables, choices)
    elif choices.given.blanks == "missing":
        variables = [_marks_blanked(block, column, choices) for column in variables]

    keep = _complete_lines(variables)
    keys = [column.codes[keep] for column in variables]
    others = [x for x in unused if _may_be_crossed(x, roles)]
    if roles.shape == "cases" and choices.given.blanks == "missing":
        others = [_marks_blanked(block, column, Choices(choices.given)) for column in others]
    cases = _coded(block, variables, others, keep)
    percent = False
    if count:
        weights = _weights(block, count, keep, keys, choices)
        is_total = np.zeros(len(cases), bool)
        rows = cases.codes[cases.position(names[0])][keep].astype(int)
        for column in unused:
            is_total |= _total_lines(block, column, keep, rows, weights[keep], choices)
        summed = np.where(is_total, 0, weights)[keep]
        places = [cases.codes[cases.position(name)][keep] for name in names]
        cells = np.ravel_multi_index(places, [len(cases.labels[cases.position(x)]) for x in names])
        _check_sums(
            block, keep, count, cells, summed, roles.shape == "long" and not unused, choices
        )
        cases = replace(cases, weights=weights).select(~is_total)
        percent = bool(
            block.numbers.percent[count.codes].any() or words.SHARE.fullmatch(count.heading)
        )
    choices.notes += describe_crossing(cases, names)
    is_weighted = count is not None and roles.shape == "cases" and not _is_frequency(count)
    meaning: CellMeaning = "percentages" if percent else "weighted" if is_weighted else "counts"
    return Dataset(cases, meaning, tuple(names))


def _is_frequency(count: Column) -> bool:
    """Whether a case's weight is named as a number of identical cases."""
    return bool(words.COUNT.fullmatch(count.heading))


def _may_be_crossed(column: Column, roles: Roles) -> bool:
    """Ids and free text are not kept. In a long table, other numbers are amounts."""
    if roles.shape == "long" and column.numeric and not column.coded:
        return False
    is_few = column.levels <= _MOST_LABELS_CHECKED
    return is_few and column.levels > 1 and (column.graded or _is_categorical(column))


def _coded(block: Block, crossed: list[Column], others: list[Column], keep: Array) -> Cases:
    columns = sorted([*crossed, *others], key=lambda column: column.position)
    ways = [_categories(block, x, keep if x in crossed else None) for x in columns]
    labels = tuple(tuple(block.grid.spell(levels)) for levels in ways)
    codes = np.empty((len(columns), len(keep)), code_type(labels))
    for line, column, levels in zip(codes, columns, ways, strict=True):
        position = np.full(len(block.grid.texts), BLANK, codes.dtype)
        position[levels] = np.arange(len(levels))
        position.take(column.codes, out=line)
    names = tuple(column.name for column in columns)
    return Cases(names, labels, codes, lines=(block.lines + 1).astype(np.int32))


def _weights(
    block: Block, count: Column, keep: Array, keys: list[Array], choices: Choices
) -> Array:
    """A bad weight is refused where it is crossed now, and elsewhere makes its cell missing."""
    crossed = read_values(
        block,
        block.lines[keep],
        np.array([count.position]),
        lambda i, _: ", ".join(block.grid.texts[codes[i]] for codes in keys),
        choices,
    )
    numbers = block.numbers
    weights = (numbers.with_comma if choices.options.decimal == "," else numbers.with_point)[
        count.codes
    ]
    if choices.given.blanks == "zero":
        weights[count.codes == 0] = 0
    weights[(weights < 0) | np.isinf(weights)] = np.nan
    weights[keep] = crossed[:, 0]
    return weights


def _named(columns: list[Column], name: str) -> Column:
    for spelling in (str, str.casefold):
        for column in columns:
            if spelling(column.name) == spelling(name.strip()):
                return column
    on_offer = name_some([column.name for column in columns], most=12)
    raise ReadError(f"There is no column {quoted(name)}. The columns are {on_offer}.")


def _count_column(columns: list[Column], roles: Roles, choices: Choices) -> Column | None:
    given = choices.given
    if given.count is not None:
        return _named(columns, given.count) if given.count else None
    if roles.count is None and roles.shape == "long":
        raise ReadError(
            "A long table needs a column of counts, and no column holds numbers. "
            "Name the count column, or read the file as one row per case."
        )
    chosen = [_named(columns, name) for name in given.variables or ()]
    return None if roles.count in chosen else roles.count


def _variables(
    columns: list[Column],
    candidates: list[Column],
    count: Column | None,
    roles: Roles,
    choices: Choices,
) -> list[Column]:
    given = choices.given
    if given.variables:
        chosen = [_named(columns, name) for name in given.variables]
        if count in chosen or len(set(chosen)) < len(chosen):
            raise ReadError(
                "A column cannot be used twice, as two variables or as a variable and the count. "
                "Choose different columns."
            )
        return chosen
    # Names, remarks and measurements are variables only where nothing better is on offer.
    usable = [column for column in candidates if _is_categorical(column)]
    if len(usable) < 2 or roles.shape == "cases":
        usable = _best_of(candidates, usable, choices)
    if len(usable) < 2:
        raise ReadError(
            "Two columns of categories are needed to make a table of at least two rows and two "
            f"columns, but the file has {name_some([c.name for c in usable]) or 'none'} only. "
            "Choose the variables, or read the file as a cross-table."
        )
    three = sum(not column.unique for column in candidates) == 3 or roles.shape == "long"
    return usable[: given.ways or (3 if three else 2)]


def _best_of(candidates: list[Column], usable: list[Column], choices: Choices) -> list[Column]:
    """Prefer words and codes; then a few numbers of any kind; then whatever there is."""
    plain = [column for column in usable if not column.measured]
    graded = [column for column in candidates if column in plain or column.graded]
    best = next((some for some in (plain, graded, usable) if len(some) > 1), candidates)
    if passed := [column for column in usable[:3] if column not in best]:
        choices.note(
            f"{passed[0].name} holds {passed[0].levels:,} different numbers, so it was taken as a "
            "measurement and not as a variable.",
            "Use it as a variable",
            variables=(passed[0].name, best[0].name),
        )
    return best


def _is_categorical(column: Column) -> bool:
    if column.levels < 2 or column.unique:
        return False
    if column.numeric:
        few = column.levels <= 0.7 * column.filled
        return column.whole and few and not words.SHARE.fullmatch(column.heading)
    return column.levels <= max(20, 0.7 * column.filled)


def _note_columns(
    variables: list[Column],
    unused: list[Column],
    count: Column | None,
    roles: Roles,
    choices: Choices,
) -> None:
    if unused and not choices.given.variables:
        crossed = " by ".join(column.name for column in variables)
        text = f"The table crosses {crossed}. Not used: {name_some([c.name for c in unused])}."
        amounts = [column for column in unused if column.numeric and not column.coded]
        if count is None and len(amounts) == 1:
            choices.note_on_crossing(text, f"Add up {amounts[0].name}", count=amounts[0].name)
        else:
            choices.note_on_crossing(text)
    if roles.shape == "cases" and not choices.given.variables:
        for column in variables:
            if column.measured:
                choices.note_on_crossing(
                    f"Each of the {column.levels:,} different numbers in {column.name} was made a "
                    "category. If it is a measurement, group its values first."
                )
    if count and roles.shape == "cases" and choices.given.count is None:
        choices.note(f"Each case is weighted by {count.name}.", "Count each case once", count="")


def _outline_filled(variables: list[Column], choices: Choices) -> list[Column]:
    """Pivot tables and merged cells write an outer category on its first line only."""
    lines = len(variables[0].codes)
    gappy = [c for c in variables[:-1] if c.codes[0] and c.filled <= 0.6 * lines]
    filled = [replace(c, codes=fill_down(c.codes)) if c in gappy else c for c in variables]
    if not gappy or combinations([column.codes for column in filled]) < lines:
        return variables
    choices.note(f"Blanks in {name_some([c.name for c in gappy])} repeat the category above them.")
    return filled


def _marks_blanked(block: Block, column: Column, choices: Choices) -> Column:
    marks = [code for code in np.unique(column.codes) if means_no_answer(block.grid.texts[code])]
    if not marks:
        return column
    choices.note(
        f"{name_some(block.grid.spell(np.array(marks)))} in {column.name} was read as a blank.",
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
    first_seen = np.full(len(block.grid.texts), len(codes))
    np.minimum.at(first_seen, codes, np.arange(len(codes)))
    levels = 1 + np.flatnonzero(first_seen[1:] < len(codes))  # code 0 is the blank
    levels = levels[np.argsort(first_seen[levels])]
    if own_order := block.grid.orders.get(column.position):
        rank = {label: k for k, label in enumerate(own_order)}
        ranks = [rank.get(label, len(rank)) for label in block.grid.spell(levels)]
        levels = levels[np.argsort(ranks, kind="stable")]
    return levels


def _total_lines(
    block: Block, column: Column, keep: Array, rows: Array, weights: Array, choices: Choices
) -> Array:
    """Summing over a column that has a Total category would count everything twice."""
    none = np.zeros(len(keep), bool)
    if choices.given.totals == "keep" or column.numeric or column.levels > _MOST_LABELS_CHECKED:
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
    choices.note(
        f"Set aside as totals: the lines where {column.name} is {names}.",
        "Keep the totals",
        totals="keep",
    )
    return np.isin(column.codes, levels[totals])


def _check_sums(
    block: Block,
    keep: Array,
    count: Column,
    cells: Array,
    weights: Array,
    one_line_a_cell: bool,
    choices: Choices,
) -> None:
    """Adding lines up must not hide a negative count, or a line that was entered twice."""
    shared = np.bincount(cells)[cells] > 1
    lines = block.lines[keep]
    if (hidden := shared & (weights < 0)).any():
        cell = int(lines[np.argmax(hidden)]), count.position
        raise ReadError(
            f"{count.name} is negative at {place(*cell)} ({block.grid.text(*cell)}), and would be "
            "added to other lines. Correct the cell.",
            cell,
        )
    if one_line_a_cell and shared.any():
        choices.note(
            f"Some combinations come on more than one line, starting with that of line "
            f"{lines[np.argmax(shared)] + 1}. Their counts were added up."
        )
