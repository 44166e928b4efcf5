"""Rules for which columns of a cross-table label its rows, and which only describe them."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ca_core.errors import name_some
from ca_io.cells import words
from ca_io.cells.labels import fill_down
from ca_io.cells.numbers import Kind, is_number
from ca_io.log import ReadLog
from ca_io.options import Overrides, giving
from ca_io.roles.block import Block
from ca_io.roles.columns import (
    Column,
    combinations,
    holds_codes,
    holds_errors,
    numbers_rows,
)
from ca_io.roles.descriptors import YEARS
from ca_io.verdicts import Guess

# Two columns are crossed if they list nearly every pair, and nearly every pair once.
_NEARLY_DISTINCT, _NEARLY_CROSSED = 0.9, 1.35
_MANY_NUMBERS = 5


@dataclass(frozen=True)
class Sides:
    """The columns that label the rows, those of numbers, and those that describe the rows."""

    labels: list[Column]
    numbers: list[Column]
    annotations: list[Column]
    row_numbers: list[Column]


def find_sides(block: Block, columns: list[Column], given: Overrides, log: ReadLog) -> Sides:
    chosen = given.columns
    described = [x for x in columns if chosen.get(x.position) == "annotation"]
    columns = [x for x in columns if chosen.get(x.position) != "annotation"]
    labels = [x for x in columns if chosen.get(x.position) == "label"]
    row_numbers = []
    if not labels:
        counted = [x for x in columns if x.position in chosen]
        free = [x for x in columns if x.position not in chosen]
        labels, extra, free = _guess_labels(block, free, given, log) if free else ([], [], [])
        if counted and counted[0] is columns[0]:
            labels = [x for x in labels if x.text]
        described += extra
        placed = {*labels, *extra, *free, *counted}
        row_numbers = [x for x in columns if x not in placed]
        columns = sorted([*free, *counted], key=lambda column: column.position)
    log.assign("column", Guess([x.position for x in labels], "label", "It names the rows"))
    taken = {*labels, *described}
    numbers, texts = _numbers_and_texts(block, [x for x in columns if x not in taken], given, log)
    return Sides(labels, numbers, described + texts, row_numbers)


def _guess_labels(
    block: Block, columns: list[Column], given: Overrides, log: ReadLog
) -> tuple[list[Column], list[Column], list[Column]]:
    """The labels, the columns that only describe the rows, and all columns still in play."""
    depth = given.label_columns
    if not block.corner:
        columns = _without_row_numbers(block, columns, log)
        if depth is None and (leading := _labels_and_facts(block, columns)):
            labels = _best_labels(block, leading)
            others = [column for column in leading if column not in labels]
            _note_annotations(others, f"The rows are named by {labels[-1].name}", log)
            return [_with_gaps_filled(x, others) for x in labels], others, columns[len(leading) :]
        columns = _labels_first(block, columns, given, log)
    if depth is None:
        depth = block.corner.label_columns if block.corner else _depth(block, columns, log)
    log.settle(label_columns=depth)
    return columns[:depth], [], columns


def _labels_and_facts(block: Block, columns: list[Column]) -> list[Column]:
    """The columns before the numbers, where some of them may only describe the rows."""
    if leading := many_leading_columns(block, columns):
        return leading
    return columns[:2] if _is_name_and_group(block, columns) else []


def _is_name_and_group(block: Block, columns: list[Column]) -> bool:
    """A column that names every row and then one of groups, as a grave and its phase."""
    if len(columns) < 4 or not all(column.numeric for column in columns[2:4]):
        return False
    name, group = columns[:2]
    names_all = name.unique and name.filled == len(block.lines)
    is_group = group.text and group.repeats and group.levels > 1 and bool(group.heading)
    return names_all and is_group and not holds_errors(block, group)


def many_leading_columns(block: Block, columns: list[Column]) -> list[Column]:
    """Three or more columns of words, years and codes before the numbers; or nothing."""
    end = 0
    for k, column in enumerate(columns[:-2]):
        if column.text and not holds_errors(block, column):
            end = k + 1
        elif not (_may_describe(column) or (k == 0 and column.whole)):
            break
    is_followed = sum(column.numeric for column in columns[end:]) > 1
    return columns[:end] if end > 2 and is_followed else []


def _may_describe(column: Column) -> bool:
    is_named = words.DESCRIPTOR.search(column.heading) or words.LABEL.fullmatch(column.heading)
    return column.levels == 1 or bool(is_named)


def _best_labels(block: Block, leading: list[Column]) -> list[Column]:
    """One column that names every row, a name before a code; else all that tell rows apart."""
    lines = len(block.lines)
    naming = [column for column in leading if column.unique and column.filled >= lines - 1]
    if naming:
        return [min(naming, key=lambda column: (column.numeric, holds_codes(block, column)))]
    varying = [column for column in leading if column.levels > 1 or column.filled < lines]
    names = [column for column in varying if not holds_codes(block, column)]

    def has_a_name(code: Column) -> bool:
        return any(
            name.levels == code.levels == combinations([name.codes, code.codes]) for name in names
        )

    return [x for x in varying if x in names or not has_a_name(x)] or leading[-1:]


def _with_gaps_filled(labels: Column, others: list[Column]) -> Column:
    """A last line may have its "Total" in another of the leading columns."""
    spare = next((x.codes[-1] for x in others if x.codes[-1]), 0)
    if labels.codes[-1] or not labels.unique:
        return labels
    return replace(labels, codes=np.append(labels.codes[:-1], spare))


def _without_row_numbers(block: Block, columns: list[Column], log: ReadLog) -> list[Column]:
    """Row numbers are labels too, unless better ones stand beside them."""
    while len(columns) > 2:
        first, second = columns[:2]
        anonymous = not first.heading or bool(words.IDENTIFIER.fullmatch(first.heading))
        numbered = first.numeric and first.unique and (anonymous or numbers_rows(block, first))
        labelled = second.text or (anonymous and bool(words.LABEL.fullmatch(second.heading)))
        is_site = words.SITE.fullmatch(first.heading) and _is_name_and_group(block, columns)
        if is_site or not (numbered and labelled):
            break
        log.assign("column", Guess([first.position], "ignored", "It only numbers the lines"))
        log.note(
            f"Column {first.position + 1} only numbers the lines, and was skipped.",
            "Use it as the labels",
            **giving("column", [first.position], "label"),
        )
        columns = columns[1:]
    return columns


def _labels_first(
    block: Block, columns: list[Column], given: Overrides, log: ReadLog
) -> list[Column]:
    """The labels may stand to the right of the numbers."""
    texts = [column for column in columns if column.text]
    if len(texts) != 1 or texts[0] in columns[:2] or given.label_columns == 0:
        return columns
    first, (labels,) = columns[0], texts
    if labels.levels < len(block.lines) or words.LABEL.fullmatch(first.heading):
        return columns
    if not first.heading or numbers_rows(block, first):
        return columns
    log.note(f"The row labels were taken from {labels.name}, the only column of text.")
    return [labels, *(column for column in columns if column is not labels)]


def has_two_label_columns(columns: list[Column]) -> bool:
    """Whether the first two columns together name each line, with only numbers after them."""
    if len(columns) < 3 or not any(column.numeric for column in columns[2:]):
        return False
    outer, inner = columns[:2]
    lines = len(outer.codes)
    crossed = outer.levels * inner.levels <= _NEARLY_CROSSED * lines
    if not (inner.text or (crossed and inner.whole and min(outer.levels, inner.levels) > 1)):
        return False
    return combinations([fill_down(outer.codes), inner.codes]) >= _NEARLY_DISTINCT * lines


def _depth(block: Block, columns: list[Column], log: ReadLog) -> int:
    first = columns[0]
    if has_two_label_columns(columns) or (len(columns) > 2 and columns[1].text):
        if columns[1].numeric:
            log.note(
                f"The numbers in {columns[1].name} were taken as a second column of labels.",
                "Read them as counts",
                label_columns=1,
            )
        return 2
    if not first.numeric or written_as_labels(block, first) or counts_up(block, first):
        return 1
    if unlike_the_counts(block, columns):
        log.note(
            f"The numbers in {first.name} were taken as the row labels.",
            "Read them as counts",
            label_columns=0,
            **giving("column", [first.position], "count"),
        )
        return 1
    log.note(
        "The first column holds numbers, so it was read as counts and the rows were numbered.",
        "Use it as the labels",
        label_columns=1,
    )
    return 0


def written_as_labels(block: Block, first: Column) -> bool:
    """Numbers under a heading for labels or a blank corner, or with words or zeros before them."""
    if words.LABEL.fullmatch(first.heading) or words.IDENTIFIER.fullmatch(first.heading):
        return True
    if block.header and (not first.heading or re.search(r"\\| / ", first.heading)):
        return True
    has_words = np.isnan(block.numbers.either(first.codes)[first.codes != 0]).any()
    return bool(has_words) or any(re.match(r"0\d", x) for x in block.grid.spell(first.codes[:100]))


def counts_up(block: Block, first: Column) -> bool:
    """Row numbers, or distinct years."""
    values = block.numbers.either(first.codes)
    are_years = first.unique and bool(((values >= YEARS[0]) & (values <= YEARS[1])).all())
    return bool(block.header) and (are_years or numbers_rows(block, first))


def unlike_the_counts(block: Block, columns: list[Column]) -> bool:
    """Distinct numbers that rise, exceed all the others, or have another kind of heading.

    A number in the corner is one more column label.
    """
    first, others = columns[0], columns[1:50]
    if not (block.header and first.unique and others) or is_number(first.heading):
        return False
    values = block.numbers.either(first.codes)
    if is_number(others[0].heading) or (len(values) > 2 and (np.diff(values) > 0).all()):
        return True
    if not first.whole or len(others) < 2:
        return False
    largest = max(np.nan_to_num(block.numbers.either(x.codes)).max() for x in others)
    in_another_case = first.heading.islower() and not any(x.heading.islower() for x in others)
    is_named = words.PLACE.fullmatch(first.heading) or words.CODE.search(first.heading)
    return bool(is_named or in_another_case or (len(values) > 3 and np.nanmin(values) > largest))


def _numbers_and_texts(
    block: Block, columns: list[Column], given: Overrides, log: ReadLog
) -> tuple[list[Column], list[Column]]:
    """Part numbers from words, and leave out whatever stands beyond a gap and new labels."""
    numbers: list[Column] = []
    texts: list[Column] = []
    beside: list[Column] = []
    enough_numbers = sum(column.numeric for column in columns) > 1
    for k, column in enumerate(columns):
        free = column.position not in given.columns
        wordy = column.text and not (block.numbers.kinds[column.codes] == Kind.NUMBER).any()
        stray = not column.heading and bool(block.header) and column.filled <= len(block.lines) / 2
        after_gap = k > 0 and column.position > columns[k - 1].position + 1
        after_gap = after_gap and column.position - 1 not in block.columns
        if free and (wordy or stray) and len(numbers) > 1 and after_gap:
            beside = [x for x in columns[k:] if x.position not in given.columns]
            numbers += [x for x in columns[k:] if x.position in given.columns]
            break
        # After a single column of numbers, words suggest that the labels were not found.
        is_placed = enough_numbers and (len(numbers) != 1 or holds_errors(block, column))
        is_placed |= (
            wordy and column.repeats and _are_many_numbers(columns[k + 1 : k + 2 * _MANY_NUMBERS])
        )
        (texts if free and wordy and is_placed else numbers).append(column)
    if beside:
        positions = [column.position for column in beside]
        log.assign("column", Guess(positions, "ignored", "It lies beside the table"))
        names = name_some([column.name for column in beside])
        log.note(f"Skipped, as lying beside the table: {names}.")
    _note_annotations(texts, "Only numbers can be counted", log)
    return numbers, texts


def _are_many_numbers(columns: list[Column]) -> bool:
    return sum(column.numeric for column in columns) >= _MANY_NUMBERS


def _note_annotations(columns: list[Column], evidence: str, log: ReadLog) -> None:
    if columns:
        log.assign("column", Guess([x.position for x in columns], "annotation", evidence))
        names = name_some([column.name for column in columns])
        # Measurements are the least likely names.
        naming = min(columns, key=lambda x: (x.numeric and not x.whole, not x.unique, x.numeric))
        text = f"Set aside as describing the rows: {names}. {evidence}."
        if naming.levels > 1:
            fix = giving("column", [naming.position], "label")
            log.note(text, f"Name the rows by {naming.name}", **fix)
        else:
            log.note(text)
