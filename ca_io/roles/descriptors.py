"""Rules for numbers that describe a category and count nothing: codes, years, ranks, places.

A name alone, or weak evidence in the numbers alone, only makes a guess possible. Together they
make it sure. Strong evidence in the numbers makes it likely without a name.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import gammainc

from ca_core.types import Array
from ca_io.cells import words
from ca_io.roles.series import ParallelLines, at_ends
from ca_io.verdicts import Guess, Sureness

YEARS = (1800, 2100)
# The chance below which a pattern is not put down to luck.
_UNLIKELY = 2e-3
_OUT_OF_SCALE = 5
_DOMINANT = 10
_LARGEST_SCORE = 10
_FEWEST_WHOLE_CELLS = 6
_FEWEST_UNNAMED_RANKS = 5
_FEWEST_SORTED_CODES = 6
_ENDS_JUDGED, _MOST_COMPARED = 6, 50


def fractions_beside_counts(series: ParallelLines) -> Iterator[Guess]:
    """Coordinates, rates and means stand at an end of a table whose other cells are whole."""
    if not series.fractions.any():
        return
    found = at_ends(series.fractional | series.described | series.summaries)
    found &= series.fractions > 0
    found &= ~series.summaries
    counts = ~found & ~series.summaries & (series.numbers > 0)
    if not found.any() or counts.sum() < 2 or not series.whole[counts].all():
        return
    evidence = "There are fractions, where the rest of the table has whole numbers"
    members, named = np.flatnonzero(found), series.described[found]
    if named.all():
        yield Guess(members, "annotation", evidence)
    elif series.numbers[counts].sum() >= _FEWEST_WHOLE_CELLS:
        if counts.sum() > found.sum() or named.any():
            yield Guess(members, "annotation", evidence, "likely")
        elif counts.sum() == found.sum():
            yield Guess(members, "annotation", evidence, "possible")


def ranks(series: ParallelLines) -> Iterator[Guess]:
    for member, own, others in _candidates(series):
        size = len(own)
        if size < 3 or own.max() > size or not np.array_equal(np.sort(own), _ranked(np.sort(own))):
            continue
        if len(np.unique(own)) <= size / 2 or np.nanmax(others) <= 2 * size:
            continue
        totals = np.nansum(others, axis=0)[~np.isnan(series.plain[member])]
        in_order = any(
            np.array_equal(own, _ranked(key)) for key in (totals, -totals, np.arange(size))
        )
        evidence = f"The numbers are the places from 1 to {size:,}"
        label = series.labels[member]
        is_distinct = len(np.unique(own)) == size > 3
        if (words.RANK.search(label) and (in_order or is_distinct)) or (
            words.CODE.search(label) and in_order
        ):
            yield Guess([member], "annotation", evidence)
        elif series.axis == "column" and size > 3 and (in_order or size >= _FEWEST_UNNAMED_RANKS):
            likely = size >= _FEWEST_UNNAMED_RANKS + (0 if in_order else 3)
            yield Guess([member], "annotation", evidence, "likely" if likely else "possible")


def _ranked(keys: Array) -> Array:
    """Ties share the better place."""
    return np.asarray(np.searchsorted(np.sort(keys), keys) + 1)


def years(series: ParallelLines) -> Iterator[Guess]:
    for member, own, others in _candidates(series):
        if not (YEARS[0] <= own.min() and own.max() <= YEARS[1] and series.whole[member]):
            continue
        is_unlike = not _is_within_range(own, others) or _varies_too_little(own)
        if words.YEAR.search(series.labels[member]):
            yield Guess([member], "annotation", "The numbers are years")
        elif series.axis == "column" and len(own) > 2 and is_unlike:
            likely = _varies_too_little(own) or (len(own) > 3 and _is_out_of_scale(own, others))
            sureness: Sureness = "likely" if likely else "possible"
            yield Guess([member], "annotation", "The numbers look like years", sureness)


def one_number_throughout(series: ParallelLines) -> Iterator[Guess]:
    for member, own, others in _candidates(series):
        if len(own) < max(3, series.plain.shape[1]) or np.ptp(own) or not own[0]:
            continue
        if (np.nanmax(others, axis=1) == np.nanmin(others, axis=1)).mean() > 1 / 3:
            continue
        evidence = f"It is {own[0]:g} throughout"
        is_named = series.described[member] or words.SIZE.search(series.labels[member])
        if is_named and max(2, np.nanmax(others)) ** (1.0 - min(len(own), 20)) < _UNLIKELY:
            yield Guess([member], "annotation", evidence)
        elif series.axis == "column" and _varies_too_little(np.append(own[0] + 1, own[1:])):
            yield Guess([member], "annotation", evidence, "possible")


def codes(series: ParallelLines) -> Iterator[Guess]:
    for member, own, others in _candidates(series):
        if not series.whole[member] or own.min() < 0 or not np.ptp(own):
            continue
        label = series.labels[member]
        named = bool(words.CODE.search(label))
        if series.axis == "line" and not named:
            continue
        written = (series.texts[code] for code in series.codes[member, :100])
        rising = len(own) > 2 and bool((np.diff(own) > 0).all()) and not _rise_too(others)
        is_sorted = rising and series.axis == "column" and len(own) >= _FEWEST_SORTED_CODES
        large = (named or rising) and _is_out_of_scale(own, others)
        if any(len(text) > 1 and text[0] == "0" and text.isdigit() for text in written):
            yield Guess([member], "annotation", "The numbers have leading zeros, as codes do")
        elif _varies_too_little(own) and (named or not _is_within_range(own, others)):
            evidence = "The numbers lie closer together than counts of that size would"
            yield Guess([member], "annotation", evidence, "sure" if named else "likely")
        elif named and (is_sorted or large or _names_the_labels(series, label)):
            yield Guess([member], "annotation", "The heading and the numbers are those of codes")
        elif named and series.axis == "column":
            yield Guess([member], "annotation", "The heading is that of a code", "possible")
        elif rising and not named and member == 0 and _has_one_length(own):
            by_chance = 1 / math.factorial(min(len(own), 20))
            sureness: Sureness = "likely" if large and by_chance < _UNLIKELY else "possible"
            if large or by_chance < _UNLIKELY:
                evidence = "The numbers rise from line to line and have one length, as codes do"
                yield Guess([member], "annotation", evidence, sureness)


def measurements(series: ParallelLines) -> Iterator[Guess]:
    """Whole numbers under a heading such as altitude."""
    named = series.named(words.MEASUREMENT)
    with_unit = series.named(words.UNIT)
    if with_unit.mean() < 0.5:
        named |= with_unit
    for member, own, others in _candidates(series) if named.any() else ():
        if not named[member]:
            continue
        if own.min() < 0 or with_unit[member] or _is_out_of_scale(own, others, times=2):
            evidence = "The heading and the numbers are those of a measurement"
            yield Guess([member], "annotation", evidence)
        elif series.axis == "column":
            yield Guess([member], "annotation", "The heading names a measurement", "possible")


def outweighs_the_rest(series: ParallelLines) -> Iterator[Guess]:
    """No other rule knows this column, but if it is no count it spoils the whole table."""
    for member, own, others in _candidates(series) if series.axis == "column" else ():
        if len(own) > 2 and own.min() > _DOMINANT * np.nansum(others, axis=0).max() > 0:
            evidence = f"It is over {_DOMINANT} times all the other columns together"
            yield Guess([member], "annotation", evidence, "possible")


def _candidates(series: ParallelLines) -> Iterator[tuple[int, Array, Array]]:
    """Members near an end, each with its numbers and with those of the likely counts.

    Two others must remain, or there would be no table.
    """
    usable, described = series.ordinary, series.described
    if len(usable) < 3 or (series.axis == "line" and not described.any()):
        return
    counts = usable[~described[usable]]
    if len(counts) < 2:
        return
    ends = {*usable[:_ENDS_JUDGED].tolist(), *usable[-_ENDS_JUDGED:].tolist()}
    first, last = counts[[0, -1]].tolist()
    for member in sorted(ends):
        is_outer = not first < member < last
        if not (is_outer or described[member]) or series.numbers[member] < 2:
            continue
        if len(others := counts[counts != member][:_MOST_COMPARED]) > 1:
            yield member, series.own(member), series.plain[others]


def _varies_too_little(own: Array) -> bool:
    """Counts with one mean m still scatter by √m. Codes and years need not, nor do 0s and 1s."""
    if len(own) < 3 or own.min() <= _LARGEST_SCORE:
        return False
    chi_square = ((own - own.mean()) ** 2).sum() / own.mean()
    return bool(gammainc((len(own) - 1) / 2, chi_square / 2) < _UNLIKELY)


def _is_out_of_scale(own: Array, others: Array, times: float = _OUT_OF_SCALE) -> bool:
    """Whether it is typically that many times nine in ten of the other numbers."""
    reached = np.count_nonzero(others * times >= np.median(own))
    return bool(reached <= 0.1 * np.count_nonzero(~np.isnan(others)))


def _is_within_range(own: Array, others: Array) -> bool:
    return bool(np.nanmin(others) / 2 <= np.median(own) <= 2 * np.nanmax(others))


def _has_one_length(own: Array) -> bool:
    """A lost leading zero makes some codes one digit shorter."""
    return bool(own.min() >= 100 and np.ptp(np.floor(np.log10(own))) <= 1)


def _rise_too(others: Array) -> bool:
    """In a table sorted by size, or in one of years, counts rise too."""
    return bool((np.diff(np.nansum(others, axis=0)) > 0).mean() > 0.8)


def _names_the_labels(series: ParallelLines, label: str) -> bool:
    """As "district code" does beside "district"."""
    return len(series.label_heading) > 2 and series.label_heading.casefold() in label.casefold()
