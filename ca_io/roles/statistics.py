"""Rules for what programs print among the counts: percentages, expected counts, means, letters."""

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ca_core.errors import name_some
from ca_core.types import Array
from ca_io.cells import words
from ca_io.roles.arithmetic import WHOLES, derivation
from ca_io.roles.series import ParallelLines, at_ends
from ca_io.verdicts import Guess, Sureness

MOST_STATISTICS = 8
_LETTERS = re.compile(r"[A-Za-z](?:[ ,]?[A-Za-z]){0,11}|[-+*↑↓▲▼]{1,3}")
_MOST_LABELS_COMPARED = 5_000
_FEWEST_ERRORS_FITTED = 8
# A sampling error grows as the square root of its estimate.
_ERROR_GROWTH = (0.35, 0.65)
_ERROR_CORRELATION = 0.97


def closing_remarks(series: ParallelLines) -> Iterator[Guess]:
    """Unlabelled lines at the end, with a word and a number such as "Answered, 121"."""
    if series.axis == "column" or series.values.shape[1] < 4:
        return
    remarks: list[int] = []
    for k in range(len(series) - 1, 1, -1):
        filled = np.flatnonzero(series.codes[k])
        if not (series.unlabelled[k] and 0 < len(filled) <= 2):
            break
        if len(series.texts[series.codes[k, filled[0]]]) < 4 or series.values[k, filled[0]] >= 0:
            break
        remarks.insert(0, k)
    if remarks:
        yield Guess(remarks, "ignored", "Words stand where the table has numbers, with no label")


def nothing_to_count(series: ParallelLines) -> Iterator[Guess]:
    """A line that has only a unit, or a remark in a column that has been set aside."""
    has_unit = (series.numbers == 0) & (series.codes.shape[1] > 2)
    empty = np.flatnonzero(series.unlabelled & (np.count_nonzero(series.codes, axis=1) <= has_unit))
    if series.axis == "line" and len(empty) and series.is_complete:
        yield Guess(empty, "ignored", "There is no label, and nothing in the columns of counts")


def significance_letters(series: ParallelLines) -> Iterator[Guess]:
    wordy = np.flatnonzero(np.isnan(series.values).all(axis=1) & series.codes.any(axis=1))
    named = series.named(words.SIGNIFICANCE) if len(wordy) else wordy
    found = [
        k
        for k in wordy.tolist()
        if k
        and (series.unlabelled[k] or named[k])
        and all(_LETTERS.fullmatch(series.texts[code]) for code in series.codes[k] if code)
    ]
    if found:
        yield Guess(found, "statistic", "Letters mark significant differences between columns")


def labelled_statistics(series: ParallelLines) -> Iterator[Guess]:
    """One tier of labels says what each line is, as "Count" and "% within" do in SPSS."""
    for tier in series.tiers[::-1] if len(series.tiers) > 1 else ():
        levels = np.unique(tier[tier != 0])
        if not 2 <= len(levels) <= min(MOST_STATISTICS, len(series) / 2):
            continue
        groups = {series.texts[code]: np.flatnonzero(tier == code) for code in levels}
        if statistics := statistics_among(series.values, series.signed, groups):
            members = np.sort(np.concatenate([groups[name] for name in statistics]))
            yield Guess(members, "statistic", f"The counts come with {name_some(statistics)}")
            return


def statistics_among(values: Array, signed: Array, groups: dict[str, Array]) -> list[str]:
    """The names of those groups of lines that are statistics of another group, the counts."""

    def is_whole(name: str) -> bool:
        return not (signed[groups[name]].any() or (values[groups[name]] % 1 > 0).any())

    def is_named(name: str) -> bool:
        return bool(words.STATISTIC.search(name))

    counts = [name for name in groups if words.OBSERVED.fullmatch(name)]
    counts += [name for name in groups if is_whole(name) and not is_named(name)]
    if not counts:
        return []
    parents = groups[counts[0]]

    def is_statistic(name: str) -> bool:
        own = groups[name]
        if signed[own].any(axis=1).mean() > 0.5 or (
            is_named(name) and ("%" in name or not is_whole(name))
        ):
            return True
        if is_named(name) and words.OBSERVED.fullmatch(counts[0]):
            return True
        size = min(len(own), len(parents))
        differ = not np.array_equal(values[parents[:size]], values[own[:size]])
        return differ and bool(derivation(values[parents[:size]], values[own[:size]]))

    others = [name for name in groups if name != counts[0]]
    found = [name for name in others if is_statistic(name)]
    return [name for name in others if name in found or not is_whole(name)] if found else []


def worked_out_from_counts(series: ParallelLines) -> Iterator[Guess]:
    """Lines that are a neighbour's counts as percentages, expected counts or residuals."""
    for suspects in _suspects(series):
        if not suspects.any() or (~suspects).sum() < 2:
            continue
        found: dict[int, str] = {}
        for parents, members in _pairings(suspects):
            if found.keys().isdisjoint(members.tolist()):
                found |= _fitting(series, parents, members)
        if found:
            kinds = name_some(list(dict.fromkeys(found.values())))
            yield Guess(sorted(found), "statistic", f"The numbers are {kinds} of other cells")
            return


def _suspects(series: ParallelLines) -> Iterator[Array]:
    """The ways in which a statistic shows that it is not a category of its own."""
    yield series.unlabelled
    if len(series) <= _MOST_LABELS_COMPARED:
        yield series.named(words.STATISTIC)
        yield np.array([False, *(bool(a) and a in b for a, b in pairwise(series.labels))])
    yield ~series.whole & (series.numbers > 0)


def _pairings(suspects: Array) -> Iterator[tuple[Array, Array]]:
    """Suspects with the lines they may come from: the one before, the one after, or in a block."""
    members, plain = np.flatnonzero(suspects), np.flatnonzero(~suspects)
    after = np.searchsorted(plain, members)
    for places in (after - 1, after):
        exists = (places >= 0) & (places < len(plain))
        parents, own = plain[places[exists]], members[exists]
        distances = np.abs(own - parents)
        for distance in np.unique(distances[distances < MOST_STATISTICS]).tolist():
            yield parents[distances == distance], own[distances == distance]
    if 1 < len(members) <= len(plain):
        yield plain[: len(members)], members


def _fitting(series: ParallelLines, parents: Array, members: Array) -> dict[int, str]:
    """The last suspects may be something else, such as a mean."""
    has_numbers = ~np.isnan(series.values[members]).all(axis=1)
    parents, members = parents[has_numbers], members[has_numbers]
    # Counts are in proportion to their percentages too.
    if series.whole[members].all() and not series.whole[parents].any():
        return {}
    for end in range(len(members), max(len(members) - 3, len(members) // 2), -1):
        for values in (series.values, series.plain)[: 1 if series.across.all() else 2]:
            counts, derived = values[parents[:end]], values[members[:end]]
            if not np.array_equal(counts, derived) and (kind := derivation(counts, derived)):
                return dict.fromkeys(members[:end].tolist(), kind)
    return {}


def percent_signs(series: ParallelLines) -> Iterator[Guess]:
    """Lines marked as percentages, in a table that has at least as many lines of counts."""
    named = series.named(words.PERCENTAGE)
    if not (named.any() or series.signed.any()):
        return
    named &= ~(series.plain > 100).any(axis=1)
    unlike_the_rest = (series.fractions > 0) & (not series.fractions[~named].any())
    in_name = named & (series.named(words.PERCENT_SIGN) | unlike_the_rest)
    shares = series.in_percent | in_name
    counts = (series.numbers > 0) & ~shares & ~series.summaries & ~series.named(words.AVERAGE)
    if shares.any() and counts.sum() >= max(min(2, shares.sum()), shares.sum() - 2):
        yield Guess(np.flatnonzero(shares), "statistic", "The table gives counts and percentages")


def share_of_total(series: ParallelLines) -> Iterator[Guess]:
    """A last line that gives the sums of the others as shares of the whole."""
    others = ~series.summaries[:-1] & series.whole[:-1]
    if others.sum() < 2 or series.numbers[-1] < 3:
        return
    # However they were rounded, each share is off by less than 1.
    last = series.own(-1).tolist()
    is_whole = max(last) == 100 or any(abs(sum(last) - x) < len(last) for x in WHOLES)
    if max(last) > 100 or not is_whole:
        return
    sums = np.nansum(series.plain[:-1][others], axis=0)
    if np.array_equal(sums, series.plain[-1]):
        return
    if derivation(sums[None], series.plain[-1:]) == "percentages":
        # A category can be in proportion to the totals, and add up to 100, by design.
        is_marked = series.fractions[-1] or words.STATISTIC.search(series.labels[-1])
        sureness: Sureness = "sure" if is_marked else "possible"
        yield Guess([len(series) - 1], "statistic", "The numbers are shares of the whole", sureness)


def margins_of_error(series: ParallelLines) -> Iterator[Guess]:
    named = series.named(words.ERROR)
    if named.any() and (~named).sum() >= 2:
        yield Guess(np.flatnonzero(named), "annotation", "The heading names a margin of error")
    elif len(series) >= 4 and len(series) % 2 == 0 and _come_in_pairs(series):
        estimates, errors = series.plain[::2].ravel(), series.plain[1::2].ravel()
        if _grow_as_errors(estimates, errors):
            evidence = "Each grows as the square root of the number before it, as an error does"
            yield Guess(np.arange(1, len(series), 2), "annotation", evidence, "likely")
        elif all(words.ERROR_SUFFIX.search(label) for label in series.labels[1::2]):
            evidence = "Each heading is that of an estimate, marked as its error"
            yield Guess(np.arange(1, len(series), 2), "annotation", evidence, "likely")


def _come_in_pairs(series: ParallelLines) -> bool:
    """Whether every second label shares a beginning or an end with the one before it."""
    if len(series) > _MOST_LABELS_COMPARED:
        return False
    pairs = zip(series.labels[::2], series.labels[1::2], strict=True)
    return all(a and (not b or a[:2] == b[:2] or a[-2:] == b[-2:]) for a, b in pairs)


def _grow_as_errors(estimates: Array, errors: Array) -> bool:
    usable = (estimates > 0) & (errors > 0)
    if usable.sum() < _FEWEST_ERRORS_FITTED:
        return False
    x, y = np.log(estimates[usable]), np.log(errors[usable])
    if np.mean(y < x) < 0.9 or not (np.ptp(x) and np.ptp(y)):
        return False
    correlation = np.corrcoef(x, y)[0, 1]
    growth = correlation * y.std() / x.std()
    return bool(correlation > _ERROR_CORRELATION and _ERROR_GROWTH[0] < growth < _ERROR_GROWTH[1])


def averages(series: ParallelLines) -> Iterator[Guess]:
    """Lines at an end that are named as a mean or a spread, and whose numbers bear that out."""
    if not (named := series.named(words.AVERAGE)).any():
        return
    others = ~named & ~series.summaries & (series.numbers > 0)
    named &= at_ends(~others)
    if not named.any() or others.sum() < 2:
        return
    members = np.flatnonzero(named)
    in_fractions = series.fractions[members].any() and not series.fractions[others].any()
    in_other_units = series.in_percent[others].all() and not series.in_percent[members].any()
    mean = np.nan_to_num(series.plain[others]).mean(axis=0)
    is_mean = any(np.allclose(series.plain[k], mean, rtol=0.01, atol=0.05) for k in members)
    if in_fractions or in_other_units or is_mean:
        yield Guess(members, "statistic", "The name and the numbers are those of a summary")
    elif series.named(words.MEAN)[members].any():
        yield Guess(members, "statistic", "The name is that of a summary", "possible")
