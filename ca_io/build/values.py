"""The cells that must be numbers: choose the decimal mark, and refuse text by name."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ca_core.errors import name_some
from ca_core.types import Array
from ca_io.cells import words
from ca_io.cells.numbers import LARGEST, SMALLEST, Kind, Numbers
from ca_io.errors import ReadError, counted, place, quoted
from ca_io.log import ReadLog
from ca_io.options import Decimal, Overrides, giving
from ca_io.readings.reading import PLAUSIBLE
from ca_io.roles.block import Block
from ca_io.roles.marks import number_in

_MARK_NAMES = {".": "point", ",": "comma"}
_SAMPLE_LINES = 1_000
_SUPPRESSED_AS = {"missing": "Read such marks as missing", "zero": "Read such marks as 0"}


def read_values(
    block: Block,
    lines: Array,
    columns: Array,
    name: Callable[[int, int], str],
    given: Overrides,
    log: ReadLog,
) -> tuple[Array, Decimal]:
    """The numbers at these raw lines and columns, and their decimal mark.

    `name` describes a cell by its place among them.
    """
    codes = block.grid.codes[np.ix_(lines, columns)]
    numbers = block.numbers
    decimal = decimal_mark(block, codes, given, log)
    worth = numbers.with_point if decimal == "." else numbers.with_comma
    used = worth[_used(numbers, codes)]
    if used.size and ((used >= 0) & (used <= np.iinfo(np.uint16).max) & (used % 1 == 0)).all():
        # Small counts need no check, and a quarter of the memory until the table is made.
        return np.nan_to_num(worth).clip(0, used.max()).astype(np.uint16)[codes], decimal
    values = worth[codes]
    kinds = numbers.kinds[codes]

    def first(marked: Array) -> tuple[int, int]:
        row, column = divmod(int(np.argmax(marked)), marked.shape[1])
        return row, column

    bad = np.isnan(values) & (kinds >= Kind.NUMBER)
    marks = suppression_marks(block, codes[bad])
    if marks and given.suppressed:
        hidden = np.isin(codes, marks)
        bad &= ~hidden
        values[hidden] = 0 if given.suppressed == "zero" else np.nan
        _note_suppressed(block, codes[hidden], name(*first(hidden)), given, log)
    if bad.any():
        i, j = first(bad)
        cell = int(lines[i]), int(columns[j])
        offers: list[tuple[str, dict[str, Any]]] = []
        if kinds[i, j] == Kind.NUMBER:
            other = "," if decimal == "." else "."
            under_other = (numbers.with_comma if other == "," else numbers.with_point)[codes]
            if not (np.isnan(under_other) & (kinds >= Kind.NUMBER)).any():
                offers.append((f"Use the decimal {_MARK_NAMES[other]}", {"decimal": other}))
            cause = f"not a number with a decimal {_MARK_NAMES[decimal]}"
            fix = "Correct the cell, or choose the other decimal mark."
        else:
            cause = "not a number"
            fix = "Correct the cell to a number, or to NA if it is unknown."
            if given.marks != "drop" and number_in(block.grid.text(*cell)):
                offers.append(("Read only the numbers", {"marks": "drop"}))
            elif len(columns) > 2 and not (kinds[:, j] == Kind.NUMBER).any():
                offers.append(("Set the column aside", giving("column", [cell[1]], "annotation")))
            if codes[i, j] in marks:
                fix = f"{fix[:-1]}, or say what all such marks of suppressed counts stand for."
                offers += [(text, {"suppressed": x}) for x, text in _SUPPRESSED_AS.items()]
        others = int(bad.sum()) - 1
        raise ReadError(
            f"The cell {name(i, j)} ({place(*cell)}) holds {quoted(block.grid.text(*cell))}, which "
            f"is {cause}. {fix}"
            + (f" The same goes for {counted(others, 'other cell')}." if others else ""),
            cell,
            offers=offers,
        )
    sizes = np.abs(worth)
    if (extreme := ((sizes > LARGEST) | ((sizes > 0) & (sizes < SMALLEST)))[codes]).any():
        i, j = first(extreme)
        size = "large" if sizes[codes[i, j]] > 1 else "small"
        cell = int(lines[i]), int(columns[j])
        raise ReadError(
            f"The cell {name(i, j)} ({place(*cell)}) holds {quoted(block.grid.text(*cell))}, which "
            f"is too {size} to compute with. Correct the cell, "
            "or rescale the table so that every cell is 0 or lies between 1e-100 and 1e100.",
            cell,
        )
    if (missing := kinds == Kind.MISSING).any():
        i, j = first(missing)
        mark = quoted(block.grid.texts[codes[i, j]])
        which = f"{counted(int(missing.sum()), 'cell')} marked {mark}, starting with {name(i, j)}"
        if given.missing == "zero":
            values[missing] = 0
            log.note_on_cells(f"Read as 0: {which}.", "Read them as missing", missing="keep")
        else:
            log.note_on_cells(f"Read as missing: {which}.", "Read them as 0", missing="zero")
    if (blank := kinds <= Kind.DASH).any():
        which = f"{counted(int(blank.sum()), 'blank cell')}, starting with {name(*first(blank))}"
        if given.blanks == "zero":
            values[blank] = 0
            log.note_on_cells(f"Read as 0: {which}.", "Read blanks as missing", blanks="missing")
        else:
            log.note_on_cells(f"Read as missing: {which}.", "Read blanks as 0", blanks="zero")
    return values, decimal


def suppression_marks(block: Block, codes: Array) -> list[int]:
    texts = block.grid.texts
    return [x for x in np.unique(codes).tolist() if words.SUPPRESSED.fullmatch(texts[x])]


def _note_suppressed(
    block: Block, codes: Array, first: str, given: Overrides, log: ReadLog
) -> None:
    marks = name_some([quoted(text) for text in block.grid.spell(np.unique(codes))])
    taken, other = ("0", "missing") if given.suppressed == "zero" else ("missing", "zero")
    text = f"Read as {taken}: {counted(len(codes), 'cell')} marked {marks}, starting with {first}."
    log.note_on_cells(text, _SUPPRESSED_AS[other], suppressed=other)


def decimal_mark(block: Block, codes: Array, given: Overrides, log: ReadLog) -> Decimal:
    decimal = given.decimal or _guess_decimal(block, codes, log)
    log.settle(decimal=decimal)
    return decimal


def likely_worth(block: Block, columns: Array, given: Overrides) -> Array:
    """Each code's number for the rules to judge, before it is known which cells are the table's."""
    numbers, codes = block.numbers, block.grid.codes[np.ix_(block.lines[:_SAMPLE_LINES], columns)]
    decimal = given.decimal or _guess_decimal(block, codes, ReadLog())
    first, second = numbers.with_point, numbers.with_comma
    if decimal == ",":
        first, second = second, first
    worth = np.where(np.isnan(first), second, first)
    return np.clip(worth, -LARGEST, LARGEST, out=worth)


def _used(numbers: Numbers, codes: Array) -> Array:
    used = np.zeros(len(numbers.kinds), bool)
    used[codes] = True
    return used


def _guess_decimal(block: Block, codes: Array, log: ReadLog) -> Decimal:
    numbers = block.numbers
    if numbers.with_comma is numbers.with_point:
        return "."
    used = _used(numbers, codes) & (numbers.kinds == Kind.NUMBER)
    for_point = np.count_nonzero(used & np.isnan(numbers.with_comma))
    for_comma = np.count_nonzero(used & np.isnan(numbers.with_point))
    if for_point or for_comma:
        return "." if for_point >= for_comma else ","
    ambiguous = used & (numbers.with_point != numbers.with_comma)
    if not ambiguous.any():
        return "."
    code = int(np.argmax(ambiguous))
    example = block.grid.texts[code]
    mark: Decimal = "," if "," in example else "."
    other: Decimal = "." if mark == "," else ","
    separator = block.grid.separator
    thousands = _groups_thousands(mark, separator, numbers, used & ~ambiguous)
    large, small = sorted((numbers.with_point[code], numbers.with_comma[code]), reverse=True)
    taken, left = (large, small) if thousands else (small, large)
    role = "separating thousands" if thousands else "as the decimal mark"
    rival: dict[str, Any] = {"decimal": mark if thousands else other}
    log.misgive(0.3, f"{quoted(example)} can be read in two ways.")
    log.rival(f"This reads {quoted(example)} as {left:g}.", rival, PLAUSIBLE)
    log.note(
        f"{quoted(example)} can be read in two ways. It was taken as {taken:g}, with the "
        f"{_MARK_NAMES[mark]} {role}, and so were the numbers like it.",
        f"Read it as {left:g}",
        **rival,
    )
    return other if thousands else mark


def _groups_thousands(mark: str, separator: str | None, numbers: Numbers, clear: Array) -> bool:
    """Judge a mark that always has three digits after it by the numbers that have no mark."""
    others = np.abs(numbers.with_point[clear])
    if (others >= 1000).any():
        return False
    if separator == ",":
        return mark == ","
    if others.any():
        return True
    return (mark == ",") != (separator == ";")
