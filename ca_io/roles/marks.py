"""Rules for cells that hold more than a number, or a mark in place of one.

They run before the layout is looked for, and give a grid in which those cells are plain numbers.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ca_core.types import Array
from ca_io.cells.grid import Grid
from ca_io.cells.numbers import Kind, Numbers, is_number, parse_numbers
from ca_io.errors import counted, place, quoted
from ca_io.log import ReadLog
from ca_io.options import Overrides

_NUMBER = r"\d(?:[\d.,' ]{0,18}\d)?"
_COUNT = r"(?:\d{1,3}(?:[.,' ]\d{3})+|\d{1,12})"
_SHARE = r"<? ?\d{1,3}(?:[.,]\d{1,6})?"
_WITH_STATISTIC = re.compile(
    rf"({_NUMBER})(?:/\d+)? ?[(\[]{_SHARE} ?%[)\]]|({_COUNT}) ?\({_SHARE}\)|({_COUNT}) {_SHARE} ?%"
    rf"|{_SHARE} ?% ?[(\[](?:[nN] ?= ?)?({_NUMBER})[)\]]|({_NUMBER}) ?\(?(?:±|\+/-) ?{_NUMBER}\)?"
)
_WITH_LETTERS = re.compile(
    rf"({_NUMBER}|:) (?:[a-z]{{1,3}}|[A-Z]{{1,6}}|\([a-zA-Z]{{1,2}}\)|\[[a-zA-Z]{{1,2}}\])"
    rf"|({_NUMBER} ?%) ?[A-Za-z][A-Za-z ,]{{0,12}}|({_NUMBER})(?:\([a-z]\)|\[[a-z]\]|[ᵃ-ᶻʰ-ʸ]+)"
)
_WITH_SIGN = re.compile(rf"({_NUMBER} ?%?) ?(?:[*†‡↑↓▲▼]{{1,3}}|[¹²³⁴]\))")
_WITH_ANYTHING = re.compile(rf"({_NUMBER} ?%?) ?[^\d\s.,][^\d]{{0,11}}")
# These change what the number is worth, or show that it is no count.
_UNIT = re.compile(r"\d (?:[kKmMgthl]|bn|mn|mio|mil|tsd|kg|km|cm|mm|mg|ml|ha|min|yrs?|[ap]m)$")
_PRESENT = frozenset("xX×+✓✔✗✘●•■*хХ")
_LONGEST_MARKED = 40
_MANY_MARKED = 8
_TOP_LINES = 300


@dataclass(frozen=True)
class Plain:
    """A grid whose marks have been read. `presence` says that they stood for 1."""

    grid: Grid
    numbers: Numbers
    presence: bool = False


def number_in(text: str, pattern: re.Pattern[str] = _WITH_ANYTHING) -> str:
    """The number in a marked cell, or nothing."""
    found = pattern.fullmatch(text)
    number = found[found.lastindex or 0].strip() if found else ""
    return number if number == ":" or (number and is_number(number)) else ""


def counts_with_statistics(texts: dict[int, str], _plain: int) -> dict[int, str]:
    """23 (41%), 41% (23) and 23 ±4."""
    return _numbers_in(texts, _WITH_STATISTIC)


def flag_letters(texts: dict[int, str], plain: int) -> dict[int, str]:
    """204 p and 41% AB. Where most cells have letters and no % sign, they are labels."""
    found = _numbers_in({k: x for k, x in texts.items() if not _UNIT.search(x)}, _WITH_LETTERS)
    return found if plain >= len(found) / 2 else {k: x for k, x in found.items() if "%" in x}


def footnote_signs(texts: dict[int, str], _plain: int) -> dict[int, str]:
    """12* and 41%↑. One alone may be a slip, and is left to be refused."""
    found = _numbers_in(texts, _WITH_SIGN)
    return found if len(found) > 1 else {}


def any_mark(texts: dict[int, str], _plain: int) -> dict[int, str]:
    """Whatever follows a number, once the user has asked for that."""
    return _numbers_in(texts, _WITH_ANYTHING)


def _numbers_in(texts: dict[int, str], pattern: re.Pattern[str]) -> dict[int, str]:
    return {code: number for code, text in texts.items() if (number := number_in(text, pattern))}


def read_marks(grid: Grid, given: Overrides, log: ReadLog) -> Plain:
    numbers = parse_numbers(grid)
    if grid.named or given.marks == "keep" or grid.codes.shape[1] < 2:
        return Plain(grid, numbers)
    if given.shape in (None, "crosstab") and (area := presence_marks(grid, numbers)):
        return _with_presence(grid, numbers, area, log)
    rules: list[Callable[[dict[int, str], int], dict[int, str]]]
    rules = [counts_with_statistics, flag_letters, footnote_signs]
    if given.marks == "drop":
        rules.append(any_mark)
    # The first column that holds anything has the labels.
    start = 1 + int(np.argmax(grid.codes[:_TOP_LINES].any(axis=0)))
    used = np.zeros(len(grid.texts), bool)
    used[grid.codes[:, start:]] = True
    texts = {
        code: text
        for code in np.flatnonzero(used & (numbers.kinds == Kind.TEXT)).tolist()
        if len(text := grid.texts[code]) <= _LONGEST_MARKED and text[0] in "0123456789:<"
    }
    plain = int(np.count_nonzero(used & (numbers.kinds == Kind.NUMBER)))
    found: dict[int, str] = {}
    for rule in reversed(rules) if texts else ():
        found |= rule(texts, plain)
    return _with_numbers(grid, numbers, found, start, log) if found else Plain(grid, numbers)


def _with_numbers(
    grid: Grid, numbers: Numbers, found: dict[int, str], start: int, log: ReadLog
) -> Plain:
    is_marked = np.zeros(len(grid.texts), bool)
    is_marked[list(found)] = True
    marked, kinds = is_marked[grid.codes], numbers.kinds[grid.codes]
    marked[:, :start] = False
    # Among words, "1 day" and "2 to 3" are categories; and so they are in the header.
    words = (kinds == Kind.TEXT) & ~marked
    values = marked | (kinds == Kind.NUMBER)
    marked[:, words.sum(axis=0) > 2 + values.sum(axis=0) / 10] = False
    marked[: 1 + np.argmax((grid.codes != 0).sum(axis=1) > 1)] = False
    if not marked.any():
        return Plain(grid, numbers)
    line, column = divmod(int(np.argmax(marked)), marked.shape[1])
    changed = rewritten(grid, marked, found)
    log.note(
        f"Only the number was read in {counted(int(marked.sum()), 'cell')}, starting with "
        f"{quoted(grid.text(line, column))} ({place(line, column)}), taken as "
        f"{changed.text(line, column)}.",
        "Keep the cells as written",
        marks="keep",
    )
    return Plain(changed, parse_numbers(changed))


def presence_marks(grid: Grid, numbers: Numbers) -> tuple[Array, Array] | None:
    """The lines and columns of a table that has only marks such as x, and blanks."""
    is_mark = np.zeros(len(grid.texts), bool)
    seen = np.unique(grid.codes[:_TOP_LINES, 1:])
    is_mark[[code for code in seen.tolist() if grid.texts[code] in _PRESENT]] = True
    if not is_mark.any():
        return None
    marked = is_mark[grid.codes]
    other = (numbers.kinds[grid.codes] >= Kind.NUMBER) & ~marked
    header = int(np.argmax((other | marked)[:, 1:].sum(axis=1) > 1))
    lines = np.flatnonzero(marked[:, 1:].any(axis=1))
    lines = lines[lines > header]
    if len(lines) < 2:
        return None
    columns = np.flatnonzero(~other[lines].any(axis=0) & (grid.codes[: lines[0]] != 0).any(axis=0))
    labelled = np.flatnonzero(other[lines].all(axis=0))
    has_labels = any(len(np.unique(grid.codes[lines, k])) > 0.9 * len(lines) for k in labelled[:3])
    has_labels |= len(labelled) > 0 and len(columns) >= _MANY_MARKED * (1 + len(labelled))
    if not has_labels or len(columns) <= other[lines].any(axis=0).sum():
        return None
    # Two columns filled with + and - are the results of two tests.
    if len(columns) < 3 and grid.codes[np.ix_(lines, columns)].all():
        return None
    span = np.arange(lines[0], lines[-1] + 1)
    return span[other[span].any(axis=1) & ~other[np.ix_(span, columns)].any(axis=1)], columns


def _with_presence(grid: Grid, numbers: Numbers, area: tuple[Array, Array], log: ReadLog) -> Plain:
    inside = np.zeros(grid.codes.shape, bool)
    inside[np.ix_(*area)] = True
    codes = np.unique(grid.codes[inside]).tolist()
    marks = [code for code in codes if numbers.kinds[code] == Kind.TEXT]
    changed = rewritten(grid, inside, {code: str(int(code in marks)) for code in codes})
    lengths = changed.lengths.copy()
    lengths[area[0]] = np.maximum(lengths[area[0]], area[1][-1] + 1)
    log.note(
        f"The table marks presence: {' or '.join(quoted(grid.texts[code]) for code in marks)} was "
        "read as 1, and a cell without a mark as 0.",
        "Keep the cells as written",
        marks="keep",
    )
    return Plain(replace(changed, lengths=lengths), parse_numbers(changed), presence=True)


def rewritten(grid: Grid, where: Array, texts: dict[int, str]) -> Grid:
    known = {text: code for code, text in enumerate(grid.texts)}
    recode = np.arange(len(known), dtype=grid.codes.dtype)
    for code, text in texts.items():
        recode[code] = known.setdefault(text, len(known))
    return replace(grid, codes=np.where(where, recode[grid.codes], grid.codes), texts=list(known))
