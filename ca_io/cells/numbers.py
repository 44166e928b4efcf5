"""What each distinct text is worth, under either decimal mark."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Final

import numpy as np

from ca_core.types import Array
from ca_io.cells.grid import Grid


class Kind:
    """Plain numbers, as an array is slow to compare with the member of an enum."""

    BLANK: Final = 0
    DASH: Final = 1
    MISSING: Final = 2
    NUMBER: Final = 3
    TEXT: Final = 4


_MARKS = {
    "": Kind.BLANK,
    **dict.fromkeys("-–—−‐", Kind.DASH),
    **dict.fromkeys(("na", "n/a", "n.a.", "nan", "#n/a", "null", "<na>", ".", ":"), Kind.MISSING),
    "#null!": Kind.MISSING,  # as SPSS exports a missing value
}
_BATCH_TEXTS, _LONGEST_NUMBER = 50_000, 50
_LONGEST_MARK = max(map(len, _MARKS))
_SHEET_ERROR = re.compile(r"#(?:[^\W\d][\w/¡¿ ]*[!?]|¡[\w/]+!|¿\w+\?|N/?[AVDB]|#+)|Err:\d{3}")
# Far beyond any count, and near enough to 1 for squares to stay finite and above 0.
SMALLEST, LARGEST = 1e-100, 1e100


def _spelling(decimal: str, grouping: str) -> re.Pattern[str]:
    """Digits may be grouped in threes, or in the Indian way: 12,34,567."""
    return re.compile(
        rf"'?(?P<sign>[-+−–]?)(?:[$€£¥] ?)?"
        rf"(?P<whole>\d*|[1-9]\d{{0,2}}(?P<mark>[{grouping} '’\xa0\u202f])"
        rf"(?:(?:\d{{3}}(?P=mark))*|(?:\d\d(?P=mark))+(?<=,))\d{{3}})"
        rf"(?:[{decimal}](?P<fraction>\d*))?(?P<power>[eE][-+]?\d+)? ?[%$€£¥]?"
    )


_WITH_POINT, _WITH_COMMA = _spelling(".", ","), _spelling(",", ".")


@dataclass(frozen=True)
class Numbers:
    """One entry a code of the grid. A value is NaN where its decimal mark gives no number."""

    kinds: Array
    with_point: Array
    with_comma: Array
    percent: Array

    def either(self, codes: Array) -> Array:
        """Values good enough for finding the layout, before the decimal mark is known."""
        values = self.with_point[codes]
        if self.with_comma is self.with_point:
            return values
        return np.where(np.isnan(values), self.with_comma[codes], values)

    @cached_property
    def fractional(self) -> Array:
        """Marks the numbers that are whole under neither decimal mark."""
        found = np.asarray(self.kinds == Kind.NUMBER)
        for values in (self.with_point, self.with_comma):
            found &= values != np.floor(values)
        return found


def zero_filled(values: Array) -> Array:
    """With 0 for NaN. The same array if it has none, which is far quicker than `nan_to_num`."""
    return values if np.isfinite(values).all() else np.nan_to_num(values)


def is_number(text: str) -> bool:
    if text.isdecimal() or text.isalpha():
        return text.isdecimal()
    return not (math.isnan(_value(text, _WITH_POINT)) and math.isnan(_value(text, _WITH_COMMA)))


def _value(text: str, spelling: re.Pattern[str]) -> float:
    parts = spelling.fullmatch(text)
    if not parts or not (parts["whole"] or parts["fraction"]):
        return np.nan
    whole = parts["whole"].replace(parts["mark"], "") if parts["mark"] else parts["whole"]
    value = float(f"{whole or 0}.{parts['fraction'] or 0}{parts['power'] or ''}")
    if (whole + (parts["fraction"] or "")).strip("0") and (value or parts["power"]):
        # A number out of range stays a number, just out of range, to be refused by name.
        value = min(max(value, SMALLEST / 10), LARGEST * 10)
    return -value if value and parts["sign"] not in ("", "+") else value


def parse_numbers(grid: Grid) -> Numbers:
    size = len(grid.texts)
    found = Numbers(np.empty(size, np.uint8), np.empty(size), np.empty(size), np.empty(size, bool))
    for start in range(0, size, _BATCH_TEXTS):
        batch = slice(start, start + _BATCH_TEXTS)
        part = _parse(grid.texts[batch])
        found.kinds[batch], found.percent[batch] = part.kinds, part.percent
        found.with_point[batch], found.with_comma[batch] = part.with_point, part.with_comma
    found.with_comma[grid.stored] = found.with_point[grid.stored]
    if np.array_equal(found.with_point, found.with_comma, equal_nan=True):
        return replace(found, with_comma=found.with_point)
    return found


def _parse(texts: Sequence[str]) -> Numbers:
    """Plain numbers and plain words are sorted out in bulk; only the rest meet the patterns."""
    if sum(map(len, texts)) > _LONGEST_NUMBER * len(texts):  # documents, which are no numbers
        texts = [text[:_LONGEST_NUMBER] for text in texts]
    joined = "\n".join(texts) + "\n"
    characters = np.frombuffer(joined.encode("ascii", "replace"), np.uint8)
    ends = np.flatnonzero(characters == ord("\n"))
    sizes = np.diff(ends, prepend=-1) - 1
    starts = ends - sizes

    def has(wanted: Array) -> Array:
        return np.logical_or.reduceat(wanted, starts)

    def how_many(character: str) -> Array:
        owners = np.searchsorted(ends, np.flatnonzero(characters == ord(character)))
        return np.bincount(owners, minlength=len(texts))

    digit = characters - np.uint8(ord("0")) < 10
    small = characters | np.uint8(32)
    wordy = has((small - np.uint8(ord("a")) < 26) & (small != ord("e")))
    mark = (characters == ord(".")) | (characters == ord(","))
    points, commas = how_many("."), how_many(",")
    plain = has(digit) & ~has(~digit & ~mark & (characters != ord("\n")))
    plain &= (points + commas <= 1) & (sizes < _LONGEST_NUMBER)

    values = np.full(len(texts), np.nan)
    spelled = joined.replace(",", ".").split("\n") if commas[plain].any() else texts
    values[plain] = np.fromiter(map(float, compress(spelled, plain.tolist())), float)
    grouped = plain & (sizes >= 5) & (sizes <= 7) & (characters[starts] != ord("0"))
    grouped &= mark[np.maximum(ends - 4, 0)]
    as_thousands = np.where(grouped, np.rint(values * 1000), np.nan)
    with_point = np.where(commas > 0, as_thousands, values)
    with_comma = np.where(points > 0, as_thousands, values)
    for code in np.flatnonzero(~plain & ~wordy & (sizes < _LONGEST_NUMBER)).tolist():
        with_point[code] = _value(texts[code], _WITH_POINT)
        with_comma[code] = _value(texts[code], _WITH_COMMA)

    is_text = np.isnan(with_point) & np.isnan(with_comma)
    kinds = np.where(is_text, Kind.TEXT, Kind.NUMBER).astype(np.uint8)
    _find_marks(texts, np.flatnonzero(is_text & (sizes <= _LONGEST_MARK)), kinds)
    return Numbers(kinds, with_point, with_comma, ~is_text & has(characters == ord("%")))


def _find_marks(texts: Sequence[str], candidates: Array, kinds: Array) -> None:
    for code in candidates.tolist():
        kinds[code] = _MARKS.get(texts[code].lower(), Kind.TEXT)


def is_missing_mark(text: str) -> bool:
    return _MARKS.get(text.lower()) == Kind.MISSING


def means_no_answer(text: str) -> bool:
    """Whether a category is a mark such as NA, a dash, or a spreadsheet's error."""
    return _MARKS.get(text.lower()) in (Kind.MISSING, Kind.DASH) or bool(
        _SHEET_ERROR.fullmatch(text)
    )
