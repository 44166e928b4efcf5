"""Rules for lines whose cases are in other lines too: "of which", subtotals and rough totals."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ca_core.types import Array
from ca_io.cells import words
from ca_io.roles.breakdown_runs import NEARLY_ALL
from ca_io.roles.series import ParallelLines
from ca_io.roles.totals import (
    CONVINCING_DIGITS,
    agreeing_digits,
    group_sums,
    rounding_slack,
    rounding_unit,
)
from ca_io.verdicts import Guess

SUBTOTAL_EVIDENCE = "Each is the sum of the lines next to it, and the total leaves it out"
_MOST_NESTED, _MOST_PARTS = 4, 50
MOST_SUMMED = 50_000
_MOSTLY = 0.7
# Census offices shift each count by a few, so that no person can be picked out.
_ROUGH_SHARE, _ROUGH_CASES = 0.02, 6


def subtotals(series: ParallelLines) -> Iterator[Guess]:
    """A pivot table names a subtotal after its group. The grand total shows what it is."""
    if not (found := _excess_over_total(series)):
        return
    members, lines, excess = found
    unit = rounding_unit(lines)
    left = np.arange(len(lines))
    for _ in range(_MOST_NESTED):
        sums = group_sums(lines[left], unit, needed=0)
        # A group of one line repeats that line.
        twins = np.flatnonzero((lines[left][1:] == lines[left][:-1]).all(axis=1)).tolist()
        for groups in (sums, sums | set(twins)):
            rest = np.delete(left, sorted(groups))
            if groups and _is_close(lines.sum(axis=0) - lines[rest].sum(axis=0), excess, unit):
                yield Guess(np.delete(members, rest), "total", SUBTOTAL_EVIDENCE)
                return
        left = rest


def parts_of_a_line(series: ParallelLines) -> Iterator[Guess]:
    """Lines that break down part of the one before, known by their name or by the total."""
    parts = _named_parts(series)
    if by_total := _run_in_excess(series):
        yield Guess(by_total, "total", "The total shows that the line before includes those cases")
    elif parts:
        yield Guess(parts, "total", "By name and by size, it is part of the line before")


def _named_parts(series: ParallelLines) -> list[int]:
    parts: list[int] = []
    parent = 0
    for k in (np.flatnonzero(series.named(words.OF_WHICH)[1:]) + 1).tolist():
        parent = parent if k - 1 in parts else k - 1
        if series.summaries[parent]:
            continue
        if series.numbers[k]:
            names_a_part = words.OF_WHICH.sub("", series.labels[k]).strip(" :.")
            is_within = not (series.plain[k] > series.plain[parent]).any()
            parts += [k] if names_a_part and is_within else []
        else:
            # On a line of its own, it heads as many lines as the parent has room for.
            running = np.nancumsum(series.plain[k : k + _MOST_PARTS], axis=0)
            fits = np.logical_and.accumulate(~(running > series.plain[parent]).any(axis=1))
            parts += range(k, k + int(fits.sum()))
    return parts


def _run_in_excess(series: ParallelLines) -> list[int]:
    """The neighbouring lines that add up to what the total lacks, each within the line before."""
    if not (found := _excess_over_total(series)):
        return []
    members, lines, excess = found
    unit = rounding_unit(lines)
    if agreeing_digits(excess, excess, unit) < CONVINCING_DIGITS / 2:
        return []
    running = np.concatenate([[0], np.cumsum(lines.sum(axis=1))])
    ends = np.searchsorted(running, running[:-1] + excess.sum() - unit / 2)
    fits = np.abs(running[np.minimum(ends, len(lines))] - running[:-1] - excess.sum()) < unit / 2
    for start in (np.flatnonzero(fits[1:])[:100] + 1).tolist():
        run = lines[start : ends[start]]
        # The later breakdowns of a banner hold everyone again, and are no part of one group.
        if excess.sum() > max(lines[start - 1].sum(), NEARLY_ALL * (lines.sum() - excess.sum())):
            continue
        if _is_close(run.sum(axis=0), excess, unit) and (run <= lines[start - 1]).all():
            return list(members[start : ends[start]].tolist())
    # Several parents may each have their own parts.
    within = np.flatnonzero((lines[1:] <= lines[:-1]).all(axis=1)) + 1
    labels = [series.labels[k].split()[:1] for k in members[within]]
    for first_word in labels[:20]:
        alike = within[[label == first_word for label in labels]]
        if _is_close(lines[alike].sum(axis=0), excess, unit):
            return list(members[alike].tolist())
    return []


def _excess_over_total(series: ParallelLines) -> tuple[Array, Array, Array] | None:
    """The ordinary members, their numbers, and by how much they exceed a line named Total."""
    named = [k for k in (len(series) - 1, 0) if words.GRAND_TOTAL.fullmatch(series.labels[k])]
    if not named:
        return None
    members = np.flatnonzero(~series.summaries)
    members = members[~np.isin(members, named)]
    if not 3 <= len(members) <= MOST_SUMMED:
        return None
    lines = np.nan_to_num(series.plain[members])
    excess = lines.sum(axis=0) - np.nan_to_num(series.plain[named[0]])
    if not lines.size or (lines < 0).any() or (excess < -1e-9).any() or not excess.any():
        return None
    return members, lines, excess


def _is_close(first: Array, second: Array, unit: float) -> bool:
    return bool(np.abs(first - second).max() < unit / 2)


def rough_total(series: ParallelLines) -> Iterator[Guess]:
    """A first or last line with an everyday name, which is nearly the sum of the others.

    One that adds up to within rounding is left to be set aside with the other totals.
    """
    usable = series.ordinary
    if len(usable) < 3 or series.plain.shape[1] < 3:
        return
    for member in (int(usable[-1]), int(usable[0])):
        given = ~np.isnan(series.plain[member])
        line = series.plain[member, given]
        is_part = np.zeros(len(series), bool)
        is_part[usable] = True
        is_part[member] = False
        sums = np.nansum(series.plain, axis=0, where=is_part[:, None])[given]
        gaps, unit = np.abs(line - sums), rounding_unit(line)
        named = bool(words.POPULATION.search(series.labels[member]))
        if len(line) < 3 or gaps.max() <= rounding_slack(len(usable) - 1, unit):
            continue
        if (gaps <= np.maximum(_ROUGH_SHARE * line, _ROUGH_CASES * unit)).all():
            digits = np.log10(np.maximum(1, line / (unit + 2 * gaps))).sum()
            evidence = "It is nearly the sum of the others"
            if named or (digits > CONVINCING_DIGITS + 1 and len(usable) > 3):
                yield Guess([member], "annotation", evidence, "sure" if named else "likely")
            elif digits > CONVINCING_DIGITS:
                yield Guess([member], "annotation", evidence, "possible")
        elif named and (line >= sums).all():
            yield Guess([member], "annotation", "It names a whole, and exceeds the others together")


def higher_ranks(series: ParallelLines) -> Iterator[Guess]:
    """A taxon whose label begins others', as k__Bacteria does k__Bacteria|p__Firmicutes."""
    if not series.tiers or len(series) > MOST_SUMMED:
        return
    labels = [series.texts[code] for code in series.tiers[0].tolist()]
    for mark in filter("".join(labels).__contains__, "|;"):
        children = defaultdict(list)
        for k, label in enumerate(labels):
            children[label.rpartition(mark)[0]].append(k)
        parents = [k for k, label in enumerate(labels) if label and label in children]
        values = np.nan_to_num(series.plain)
        adds_up = [
            np.allclose(values[k], values[children[labels[k]]].sum(axis=0), rtol=0.01, atol=0.01)
            for k in parents
        ]
        if len(parents) > 1 and np.mean(adds_up) >= _MOSTLY:
            yield Guess(parents, "total", "Each is the sum of the lines whose labels it begins")


def total_in_a_tier(series: ParallelLines) -> Iterator[Guess]:
    """Of several labels to a line, one may say "all ages" or the like, in any language."""
    if len(series.tiers) < 2:
        return
    values, left = np.nan_to_num(series.plain), np.ones(len(series), bool)
    for tier in series.tiers if (values >= 0).all() else ():
        levels, places = np.unique(tier, return_inverse=True)
        if not 3 <= len(levels) <= len(tier) / 2:
            continue
        top = int(np.argmax(np.bincount(places, values.sum(axis=1) * left)))
        own, others = (
            values[left & (is_top == (places == top))].sum(axis=0) for is_top in (True, False)
        )
        is_named = bool(words.GRAND_TOTAL.fullmatch(series.texts[levels[top]]))
        is_close = np.abs(own - others) <= (_ROUGH_SHARE if is_named else 0.002) * own
        if is_close.all() and np.log10(1 + own).sum() > 2 * CONVINCING_DIGITS:
            members = np.flatnonzero(left & (places == top))
            left[members] = False
            evidence = f"The lines of {series.texts[levels[top]]} add up all the others"
            yield Guess(members, "total", evidence)
