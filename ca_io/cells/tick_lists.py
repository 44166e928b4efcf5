"""Cells that list every option that a respondent ticked, such as "Bus; Bike"."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

_MOST_COMPARED = 3_000
MOST_OPTIONS = 200
# Nearly all ticks are of options that recur. The rest were written in under "Other".
_RECURRING_SHARE = 0.75
_FEWEST_TO_JOIN = 3
_MOST_CELLS_OF_FEW, _MOST_OF_FEW = 40, 20
_OUTSIDE_BRACKETS = r"(?![^()]*\))"
# Qualtrics puts no space after the commas between options, so one with a space is inside an option.
_SEPARATORS = tuple(re.compile(x + _OUTSIDE_BRACKETS) for x in (r";\s*", r",(?=\S)", r",\s+"))
_THOUSANDS = re.compile(r"(?<!\d)\d{1,3},\d{3}(?!\d)")
_DECIMAL = re.compile(r"[-+−]?[\d. ]*,\d+ ?%?")


class Splitter(NamedTuple):
    """`joined` has the neighbouring pieces that are one option with a separator in it."""

    separator: re.Pattern[str]
    joined: frozenset[tuple[str, str]] = frozenset()

    def pieces(self, cell: str) -> list[str]:
        hidden = _THOUSANDS.sub(lambda found: found[0].replace(",", "\0"), cell)
        return [x.strip().replace("\0", ",") for x in self.separator.split(hidden) if x.strip()]

    def options(self, cell: str) -> list[str]:
        pieces = self.pieces(cell)
        if not self.joined:
            return pieces
        options = pieces[:1]
        for pair in pairwise(pieces):
            if pair in self.joined:
                options[-1] += f"{self.separator.pattern[0]} {pair[1]}"
            else:
                options.append(pair[1])
        return options


def find_splitter(cells: Sequence[str]) -> Splitter | None:
    """How to split a column's distinct cells into options, if they are lists of options."""
    cells = cells[:_MOST_COMPARED]
    with_commas = [cell for cell in cells if "," in cell or ";" in cell]
    if all(map(_DECIMAL.fullmatch, with_commas)):
        return None
    for separator in _SEPARATORS:
        if not any(map(separator.search, with_commas)):
            continue
        splitter = Splitter(separator)
        if separator is _SEPARATORS[-1]:
            splitter = Splitter(separator, _parts_of_one_option(list(map(splitter.pieces, cells))))
        lists = [options for cell in cells if (options := splitter.options(cell))]
        if _are_ticks(lists) or (separator is _SEPARATORS[0] and _are_few_ticks(lists)):
            return splitter
    return None


def _parts_of_one_option(lists: list[list[str]]) -> frozenset[tuple[str, str]]:
    """Pieces that never come without each other, as "Yes" and "at work" in "Yes, at work"."""
    before, after = defaultdict(set), defaultdict(set)
    for pieces in lists:
        for first, second in pairwise(["", *pieces, ""]):
            after[first].add(second)
            before[second].add(first)
    times = Counter(pair for pieces in lists for pair in pairwise(pieces))
    capitals = sum(not piece[:1].islower() for piece in after[""]) > len(after[""]) / 2

    def belong(first: str, second: str) -> bool:
        if "" in before[second]:
            return False
        if capitals and second[0].islower():
            return True
        if after[first] == {second} and before[second] == {first}:
            return True
        if "" in after[first] or times[first, second] < _FEWEST_TO_JOIN:
            return False
        one_start = all(before[piece] == {first} for piece in after[first])
        return one_start or all(after[piece] == {second} for piece in before[second])

    return frozenset(pair for pair in times if belong(*pair))


def _are_few_ticks(lists: list[list[str]]) -> bool:
    """A few options make few distinct cells, which those that were written in can outnumber."""
    alone = {options[0] for options in lists if len(options) == 1}
    combined = [options for options in lists if len(options) > 1 and alone.issuperset(options)]
    times = Counter(option for options in combined for option in set(options))
    if len(lists) <= _MOST_CELLS_OF_FEW:
        return len(times) >= 3 and min(times.values()) > 1
    usual = {option for option, count in times.items() if count > 1}
    # Among more cells, a few options must be what nearly all the lists are built on.
    built_on = [not usual.isdisjoint(options) for options in lists if len(options) > 1]
    return (
        3 <= len(usual) <= _MOST_OF_FEW
        and len(set().union(*lists)) <= MOST_OPTIONS
        and sum(built_on) >= _RECURRING_SHARE * len(built_on)
    )


def _are_ticks(lists: list[list[str]]) -> bool:
    """Ticks combine freely. The parts of an address keep their places, and a ranking has all."""
    times = Counter(option for options in lists for option in set(options))
    recurring = {option for option, count in times.items() if count > 1}
    if not 2 <= len(recurring) <= MOST_OPTIONS or min(times.values()) == len(lists):
        return False
    if sum(times[option] for option in recurring) < _RECURRING_SHARE * times.total():
        return False
    first = {options[0] for options in lists}
    later = {option for options in lists for option in options[1:]}
    alone = {options[0] for options in lists if len(options) == 1}
    return bool(later & first) and (len(later & first & recurring) > 1 or recurring <= alone)
