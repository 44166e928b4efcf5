"""Recognise totals, subtotals, NET and base lines, by their sums as well as their names."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import compress, islice

import numpy as np

from ca_core.data.sparse import AnyTable, SameKind, SparseTable
from ca_core.errors import name_some
from ca_core.types import Array
from ca_io.cells import words
from ca_io.cells.numbers import zero_filled
from ca_io.log import ReadLog
from ca_io.notes import reader_note
from ca_io.options import Overrides
from ca_io.verdicts import COUNTED, Axis, Guess

# Evidence is the number of digits that agree with a sum, so chance gives about 10 ** -evidence.
CONVINCING_DIGITS = 4.0
# One of only three lines is often the sum of the other two in tables made up for teaching.
_CONVINCING_AMONG_THREE = 7.0
# With this many, no name and no grand total is needed to set a subtotal aside.
_BEYOND_DOUBT = 12.0
_MOST_NAMED = 5_000
_MOST_NETS, _FOLDED_CELLS = 200, 500_000
_NOTABLE_SHARE, _MUCH_OF_THE_TOTAL = 0.05, 0.25
_FEWEST_WORDS, _FEWEST_ALIKE = 6, 3
# Among so few cases, one line is often the sum of two others by chance.
_SMALL_TABLE = 100
_MAX_CHANCE_PROBABILITY = 0.005
_SAMPLE_CELLS, _SAMPLE_NUMBERS, _BATCH_LINES = 100_000, 5_000, 50_000
_MOST_PLACES = 7
_EXACT_DIGITS = 15
_MOST_CELLS = 0.8  # of a line's must fit within a NET, which allows for a slip
_CODE = re.compile(r"[a-z]\d[a-z]|[A-Z]\d[A-Z]")


@dataclass
class Totals:
    """Positions along one way. `uneven` are those of `certain` that do not add up.

    `overlapping` are named as NET or base lines, and `nets` are those whose numbers agree.
    """

    certain: set[int] = field(default_factory=set)
    uneven: set[int] = field(default_factory=set)
    suspected: set[int] = field(default_factory=set)
    overlapping: set[int] = field(default_factory=set)
    nets: set[int] = field(default_factory=set)


@dataclass(frozen=True)
class Places:
    """The raw lines or columns of one way. `categories` gives each one's, unless it is its own."""

    axis: Axis
    positions: Array
    categories: Array | None = None

    def of(self, categories: Collection[int]) -> Array:
        if self.categories is None:
            return self.positions[sorted(categories)]
        return self.positions[np.isin(self.categories, list(categories))]

    def at(self, positions: Collection[int]) -> set[int]:
        found = np.flatnonzero(np.isin(self.positions, list(positions)))
        return set((found if self.categories is None else self.categories[found]).tolist())


def find_totals(lines: Array, labels: Sequence[str], *, shares: bool = False) -> Totals:
    """`lines` has a row for each label. With `shares`, a total may be an average."""
    lines = zero_filled(lines)
    unit = rounding_unit(lines)
    found = Totals()
    strong, mentioned = set(), set()
    sizes = lines.sum(axis=1)
    # Among words, "net" and "overall" are words too, unless their line tops all the others.
    are_words = len(labels) >= _FEWEST_WORDS and all(
        map(_is_word, labels[:: 1 + len(labels) // 20])
    )
    for k, label in _possibly_named(labels):
        if are_words and label.islower() and sizes[k] < sizes.max():
            continue
        if _is_one_of_the_codes(label, labels) or (not shares and _is_a_name(lines, labels, k)):
            continue
        if words.NET_OR_BASE.search(label) or _is_bare_base(lines, k, label):
            found.overlapping.add(k)
        elif words.MENTIONS_TOTAL.search(label) or words.TOTAL.fullmatch(label):
            mentioned.add(k)
            if words.TOTAL.fullmatch(label):
                strong.add(k)
        elif words.EVERYONE.fullmatch(label):
            mentioned.add(k)
    plain = np.ones(len(lines), bool)
    plain[list(found.overlapping | mentioned)] = False
    if plain.sum() > 1 and 0 < len(found.overlapping) <= _MOST_NETS:
        found.nets = {
            k for k in found.overlapping if _is_net(lines[k], lines[plain], labels[k], shares)
        }
        found.overlapping = {
            k for k in found.overlapping - found.nets if _could_repeat(lines, k, labels[k])
        }
    if mentioned and len(mentioned) <= _MOST_NAMED:
        _judge_named(lines, plain, mentioned, strong, unit, shares, found)
        # One district's Total may hold a slip, where the others' add up.
        inner = {k: labels[k].rpartition(" / ")[2] for k in mentioned}
        times = Counter(inner[k] for k in found.certain)
        found.certain |= {k for k in mentioned if times[inner[k]] >= _FEWEST_ALIKE}
        found.suspected -= found.certain
    plain[list(mentioned - found.certain - found.suspected)] = True
    _judge_unnamed(lines, plain & lines.any(axis=1), unit, found)
    return found


def _is_word(label: str) -> bool:
    return label == label.lower() and " " not in label and not label[-1:].isdigit()


def _possibly_named(labels: Sequence[str]) -> Iterator[tuple[int, str]]:
    """Numbered labels are many, but have few wordings to be searched."""

    @lru_cache(maxsize=1_000)
    def is_named(wording: str) -> bool:
        if words.SUMMARY.search(wording) or words.MENTIONS_TOTAL.search(wording):
            return True
        return wording in ("n", "N") or bool(words.EVERYONE.fullmatch(wording))

    return compress(enumerate(labels), map(is_named, map(words.wording, labels)))


def _is_one_of_the_codes(label: str, labels: Sequence[str]) -> bool:
    """Beside t2a, t2b is a type of pot, and B2B beside B2C a market. Neither is a top box."""
    return bool(words.BOX_CODE.fullmatch(label)) and any(
        _CODE.fullmatch(x) and x.islower() == label.islower() and not words.BOX_CODE.fullmatch(x)
        for x in labels
    )


def _is_a_name(lines: Array, labels: Sequence[str], k: int) -> bool:
    """Base is a brand too. A real one stands at an end, or covers the lines on one side of it."""
    if labels[k].casefold() != "base" or not 0 < k < len(labels) - 1:
        return False
    return all(
        (lines[j] > lines[k]).any() and not words.SUMMARY.search(labels[j]) for j in (k - 1, k + 1)
    )


def _could_repeat(lines: Array, k: int, label: str) -> bool:
    """A NET is at least as large as a line that it holds. A base may be on another scale."""
    if not words.NET.search(label):
        return True
    filled = np.count_nonzero(lines, axis=1)
    fits = filled - (lines > lines[k]).sum(axis=1) >= _MOST_CELLS * filled
    return bool(np.delete(fits & (filled > 0), k).any())


def _is_net(line: Array, others: Array, label: str, shares: bool) -> bool:
    """A base is at least every other line, and a NET at least the two or more that it joins.

    Beside percentages a base is on another scale, so its name has to do.
    """
    covered = (others <= line).all(axis=1)
    if label.title() in ("Net", "Base") and label != "NET" and not shares:
        # These are everyday words too, and in a small table one line may top the others by luck.
        by_luck = (len(others) + 1.0) ** -min(len(line), 10)
        adds_up = (line >= others.sum(axis=0)).all()
        return bool(covered.all() and (adds_up or by_luck < _MAX_CHANCE_PROBABILITY))
    if label in ("n", "N"):
        return shares
    if words.NET.search(label):
        return bool(covered.sum() >= 2)
    # An unweighted or effective base can fall short of a weighted total.
    is_qualified = label.lower().startswith(("unweighted ", "weighted ", "effective "))
    if is_qualified and "base" in label.lower():  # weights can gross a sample up to millions
        return True
    return shares or bool(covered.all() or (is_qualified and covered.mean() >= 0.5))


def _is_bare_base(lines: Array, k: int, label: str) -> bool:
    """N is a sample size only where it exceeds every other line; it is also "no" and "north"."""
    return label in ("n", "N") and len(lines) > 2 and bool((lines[k] >= lines).all())


def rounding_unit(values: Array) -> float:
    """The last decimal place in use, which bounds how far a rounded sum can be off."""
    is_small = values.size <= _SAMPLE_NUMBERS and np.abs(values).max(initial=0) < 1e14
    if is_small and (values == np.rint(values)).all():
        return 1.0
    lines = -(-_SAMPLE_CELLS * len(values) // max(1, values.size))
    start = values[:lines].ravel()[:_SAMPLE_CELLS]
    sample = (start[start != 0] if start.any() else values[values != 0])[:_SAMPLE_NUMBERS]
    if not sample.size:
        return 1.0
    leading = int(np.floor(np.log10(np.abs(sample).max())))
    # The zeros of 300 are digits, but those of a number too long to be held exactly are not.
    coarsest = leading if leading >= _EXACT_DIGITS else min(leading, 0)
    for power in range(coarsest, coarsest - _MOST_PLACES, -1):
        scaled = sample / 10.0**power
        nearest = np.rint(scaled)
        if (np.abs(scaled - nearest) <= 1e-12 * np.abs(nearest)).all():
            return 10.0**power
    return 10.0 ** (coarsest - _MOST_PLACES)


def rounding_slack(parts: int, unit: float) -> float:
    """How far a rounded sum is likely to lie, at most, from the sum of its rounded parts."""
    return unit * min((parts + 1) / 2, 1 + float(parts**0.5))


def _slack(parts: int, unit: float) -> float:
    return rounding_slack(parts, unit) * 1.001


def _adds_up(line: Array, sums: Array, slack: float) -> bool:
    """A long table may give only some of its margins, so only cells with both are compared.

    Where many are lacking, the rest must have more digits than a rare word's 1 or 2.
    """
    both = (line != 0) & (sums != 0)
    gap = np.abs(line - sums)[both]
    close = gap <= np.minimum(slack, 0.1 * np.abs(line[both])) + 1e-9 * np.abs(line[both])
    return bool(both.any() and close.all()) and _covers(line, sums)


def _covers(line: Array, others: Array) -> bool:
    digits = agreeing_digits(line, line, rounding_unit(line))
    is_grand_total = np.isclose(line.sum(), others.sum()) and digits >= 1
    return bool(line[others != 0].all() or is_grand_total) or digits >= CONVINCING_DIGITS


def _judge_named(
    lines: Array,
    plain: Array,
    named: set[int],
    strong: set[int],
    unit: float,
    shares: bool,
    found: Totals,
) -> None:
    if not plain.any():
        return
    everything, largest = lines[plain].sum(axis=0), lines[plain].max(axis=0)
    # A part may be named as a total too, as "total valid votes" is beside the spoilt ones.
    with_named = everything + lines[list(named)].sum(axis=0)
    slack = _slack(int(plain.sum()), unit)
    bounds = [-1, *sorted(named), len(lines)]
    for before, k, after in zip(bounds, bounds[1:], bounds[2:], strict=False):
        line = lines[k]
        above = lines[before + 1 : k][plain[before + 1 : k]][::-1]
        below = lines[k + 1 : after][plain[k + 1 : after]]
        shortest = 1 if k in strong or len(named) > 1 else 2
        given = line != 0
        if (k in strong or plain.sum() > 1) and (
            _adds_up(line, everything, slack)
            or _adds_up(line, with_named - line, slack)
            or any(_sums_a_run(line, run, shortest, unit) for run in (above, below))
        ):
            found.certain.add(k)
        elif k in strong and (line[given] >= largest[given]).all() and _covers(line, everything):
            found.certain.add(k)
            if (everything[given] != 0).any():
                found.uneven.add(k)
        elif shares and k in (0, len(lines) - 1) and _is_average(line, lines[plain], unit):
            (found.certain if k in strong else found.suspected).add(k)
        elif (k in strong and _covers(line, largest)) or (given.any() and (line >= largest).all()):
            found.suspected.add(k)


def _sums_a_run(line: Array, run: Array, shortest: int, unit: float) -> bool:
    """Whether a line is the sum of the first few lines of a run."""
    if len(run) < shortest:
        return False
    sizes = np.cumsum(run.sum(axis=1))[shortest - 1 :]
    length = shortest + int(np.argmin(np.abs(sizes - line.sum())))
    # Two rare words are often used alike.
    is_telling = line.all() or agreeing_digits(line, line, unit) >= CONVINCING_DIGITS / 2
    return bool(is_telling) and _adds_up(line, run[:length].sum(axis=0), _slack(length, unit))


def _is_average(line: Array, others: Array, unit: float) -> bool:
    return bool(((line >= others.min(axis=0) - unit) & (line <= others.max(axis=0) + unit)).all())


def agreeing_digits(line: Array, sums: Array, unit: float) -> float:
    leeway = unit + 2 * np.abs(line - sums).max()
    return float(np.log10(np.maximum(1, np.abs(line) / leeway)).sum())


def _judge_unnamed(lines: Array, plain: Array, unit: float, found: Totals) -> None:
    if plain.sum() < 3:
        return
    all_groups = group_sums(lines, unit, among=plain)
    top = int(np.argmax(np.where(plain, lines.sum(axis=1), -np.inf)))
    groups = all_groups - {top}
    is_part = plain.copy()
    is_part[[top, *groups]] = False
    sums, parts = lines.sum(axis=0, where=is_part[:, None]), int(is_part.sum())
    gap = np.abs(lines[top] - sums).max()
    evidence = agreeing_digits(lines[top], sums, unit)
    needed = CONVINCING_DIGITS if parts > 2 else _CONVINCING_AMONG_THREE
    rounded = gap <= _slack(parts, unit)
    if rounded and evidence >= needed and not found.certain - found.uneven:
        found.certain.add(top)
    elif gap < unit / 2 or (rounded and evidence >= CONVINCING_DIGITS):
        found.suspected.add(top)
    else:
        groups = all_groups
    # Fractions have many digits, even where they stand for a count of 1 or 2.
    evident = {
        k for k in groups if agreeing_digits(lines[k], lines[k], max(unit, 1)) >= _BEYOND_DOUBT
    }
    if len(evident) > 1 and 2 * len(evident) >= len(groups):
        evident = groups
    found.certain.update(evident)
    found.suspected.update(groups - evident)


def group_sums(
    lines: Array, unit: float, needed: float | None = None, among: Array | None = None
) -> set[int]:
    """Lines that are exactly the sum of two or more lines next to them, as a region of its towns.

    Each line is boiled down to one number, so that all runs are tried by one search of the
    running sums. `needed` is the number of digits that must agree. `among` marks the lines
    that take part.
    """
    found: set[int] = set()
    among = np.ones(len(lines), bool) if among is None else among
    if lines.min(initial=0, where=among[:, None]) < 0:
        return found
    positions = np.flatnonzero(among).astype(np.int32)
    running = np.zeros(len(positions) + 1)
    np.cumsum((lines @ np.sqrt(np.arange(2, lines.shape[1] + 2)))[among], out=running[1:])
    needed = CONVINCING_DIGITS + np.log10(len(positions)) if needed is None else needed
    for k, start, stop in islice(_runs_of_equal_sum(running), 2 * _MOST_NAMED):
        line = lines[positions[k]]
        if agreeing_digits(line, line, unit) < needed:
            continue
        if np.abs(lines[positions[start:stop]].sum(axis=0) - line).max() < unit / 2:
            found.add(int(positions[k]))
    return found


def _runs_of_equal_sum(running: Array) -> Iterator[tuple[int, int, int]]:
    """Each term that equals the sum of the terms just before it or after it, with that run."""
    size, close = len(running) - 1, 1e-12 * running[-1]
    for first in range(0, size, _BATCH_LINES):
        here = np.arange(first, min(first + _BATCH_LINES, size))
        terms = running[here + 1] - running[here]
        for edge, sign in ((here, -1), (here + 1, 1)):
            targets = running[edge] + sign * terms
            ends = np.minimum(np.searchsorted(running, targets - close), size)
            hits = (np.abs(running[ends] - targets) <= close) & (np.abs(ends - edge) > 1)
            for k in np.flatnonzero(hits).tolist():
                yield first + k, min(edge[k], ends[k]), max(edge[k], ends[k])


def set_totals_aside(
    table: SameKind,
    places: list[Places],
    given: Overrides,
    log: ReadLog,
    *,
    shares: bool,
    known: tuple[int, str] | None = None,
) -> SameKind:
    """Remove what is certainly a total, and point out what may be one.

    `known` is the way and the label of one that was found otherwise.
    """
    mode = given.totals
    ways = [find_totals(*_lines_of(table, way), shares=shares) for way in range(len(table.shape))]
    _confirm_margins(table, ways)
    if known:
        totals, k = ways[known[0]], table.labels[known[0]].index(known[1])
        totals.certain.add(k)
        totals.suspected.discard(k)
        totals.uneven.discard(k)
    for totals, where in zip(ways, places, strict=False):
        _record(totals, where, given, log)

    def listed(kind: str) -> list[tuple[int, str]]:
        return [
            (way, table.labels[way][k])
            for way, totals in enumerate(ways)
            for k in sorted(getattr(totals, kind))
        ]

    def note_kept(text: str, lines: list[tuple[int, str]], undo_label: str, totals: str) -> None:
        suspects = [(table.variables[way], label) for way, label in lines]
        log.notes.append(reader_note(text, undo_label, {"totals": totals}, suspects=suspects))

    certain, suspected, overlapping = map(listed, ("certain", "suspected", "overlapping"))
    dropped: list[tuple[int, str]] = {
        "auto": certain,
        "keep": [],
        "drop": certain + suspected + overlapping,
    }[mode]
    nets: list[tuple[int, str]] = listed("nets")
    if mode == "keep":
        overlapping, nets = sorted(overlapping + nets, key=lambda line: line[0]), []
    if nets:
        text = "Set aside as NET or base lines, which repeat other lines' cases: "
        log.note(f"{text}{_describe(table, nets)}.", "Keep them", totals="keep")
    if dropped:
        text = f"Set aside as totals: {_describe(table, dropped)}."
        if uneven := listed("uneven"):
            text += f" The other cells do not add up to {_describe(table, uneven)}."
        log.note(text, "Keep the totals", totals="keep")
    if mode == "keep" and certain:
        text = f"Kept as categories, although they look like totals: {_describe(table, certain)}."
        note_kept(text, certain, "Set the totals aside", "auto")
    if mode != "drop":
        for kept, reason in (
            (suspected, "Named like a total or equal to a sum of other lines"),
            (overlapping, "Likely to repeat other lines' cases, as NET, base and mean lines do"),
        ):
            if kept:
                text = f"{reason}, but kept: {_describe(table, kept)}."
                note_kept(text, kept, "Set aside", "drop")
    if mode == "auto" and "totals" not in given.model_fields_set:
        _ask_if_large(table, suspected + overlapping, {*dropped, *nets}, log)
        if (uneven := listed("uneven")) and not (shares or given.columns):
            log.doubt(f"The cells do not add up to {_describe(table, uneven)}.", {"totals": "auto"})
    gone = {*dropped, *nets}
    for way in {way for way, _ in gone}:
        table = table.select(way, [x for x in table.labels[way] if (way, x) not in gone])
    return table


def _lines_of(table: AnyTable, way: int) -> tuple[Array, Sequence[str]]:
    """A sparse table's other way is folded into a few groups, which keeps every sum.

    Only its largest lines keep their names, as a total is among them.
    """
    labels = table.labels[way]
    if isinstance(table, SparseTable):
        groups = min(table.shape[1 - way], max(4, min(50, _FOLDED_CELLS // len(labels))))
        cells = table.places[way].astype(np.int64) * groups + table.places[1 - way] % groups
        lines = np.bincount(cells, table.values, len(labels) * groups).reshape(-1, groups)
        named = [""] * len(labels)
        for k in np.argsort(-table.margins[way], kind="stable")[:_MOST_NAMED].tolist():
            named[k] = labels[k]
        return lines, named
    return np.moveaxis(table.counts, way, 0).reshape(len(labels), -1), labels


def _ask_if_large(
    table: AnyTable, kept: list[tuple[int, str]], gone: set[tuple[int, str]], log: ReadLog
) -> None:
    """A total that is counted holds much of the table, and so bends the whole map."""
    doubted, shares = set(kept), [0.0]
    for way in {way for way, _ in kept}:
        sizes = zip(table.labels[way], np.abs(table.margins[way]), strict=True)
        left = [
            ((way, label) in doubted, size) for label, size in sizes if (way, label) not in gone
        ]
        shares.append(
            sum(size for is_doubted, size in left if is_doubted) / (sum(x for _, x in left) or 1)
        )
    if max(shares) < _NOTABLE_SHARE:
        return
    named = _describe(table, kept)
    is_close = max(shares) >= _MUCH_OF_THE_TOTAL and table.n >= _SMALL_TABLE
    why = f"This counts {named}, with {max(shares):.0%} of all. That may be a total."
    log.pin(why if is_close else "", {"totals": "auto"})
    log.rival(f"This leaves out {named}.", {"totals": "drop"}, 1.0, is_close=is_close)


def _record(totals: Totals, where: Places, given: Overrides, log: ReadLog) -> None:
    """Spare what the user wants counted, and give the preview the rest."""
    mode, chosen = given.totals, given.chosen(where.axis)
    spared = where.at(chosen) if chosen else set()
    totals.uneven -= spared
    for found, evidence, is_sure in (
        (totals.certain, "It is named as a total, or is the sum of other lines", True),
        (totals.nets, "It is a NET or a base, and repeats other lines' cases", True),
        (totals.suspected, "It is named like a total, or equals a sum of other lines", False),
        (totals.overlapping, "It is named like a NET, a base or a mean", False),
    ):
        found -= spared
        if not found:
            continue
        if mode == "drop" or (is_sure and mode == "auto"):
            guess = Guess(where.of(found), "total", evidence, "sure" if is_sure else "likely")
        else:
            guess = Guess(where.of(found), COUNTED[where.axis], evidence, "possible")
        log.assign(where.axis, guess)


def _confirm_margins(table: AnyTable, ways: list[Totals]) -> None:
    """A row and a column that both add up, and share one label, are the table's margins."""
    shared = set.intersection(
        *(
            {table.labels[way][k] for k in totals.suspected | totals.certain}
            for way, totals in enumerate(ways)
        )
    )
    for labels, totals in zip(table.labels, ways, strict=True):
        margins = {k for k in totals.suspected if labels[k] in shared and k in (0, len(labels) - 1)}
        totals.suspected -= margins
        totals.certain |= margins


def _describe(table: AnyTable, categories: list[tuple[int, str]]) -> str:
    parts = []
    for way, noun in enumerate(("row", "column", "layer")[: len(table.shape)]):
        if labels := [label for at, label in categories if at == way]:
            parts.append(f"the {noun}{'s' * (len(labels) > 1)} {name_some(labels)}")
    return name_some(parts)
