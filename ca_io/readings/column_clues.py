"""Evidence that a column of numbers describes the rows of a cross-table, and counts nothing.

The numbers speak first, as they do so in any language. A heading only adds to them.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np

from ca_core.types import Array
from ca_io.cells import words
from ca_io.readings.profile import Profile
from ca_io.readings.reading import Clue

_HEADINGS_READ = 250  # at each end
_NEIGHBOURS, _MOST_COMPARED = 6, 200
_FEWEST_LINES_BOUNDED = 5
_BOUNDS_THE_REST, _COUNTS_THE_REST = 0.95, 0.9  # on these shares of the lines
_MOSTLY_FILLED, _FEW_CELLS = 0.3, 50


def own_clues(profile: Profile) -> Iterator[tuple[int, Clue]]:
    """What a column shows wherever it stands. A trait that many of them have says nothing."""
    is_filled = profile.zeros < _MOSTLY_FILLED
    # Few lines can show a pattern by chance.
    trust = min(1.0, profile.lines / 8)
    is_wordy = np.array([column.text for column in profile.columns])
    # Among presences, a species may be found everywhere.
    constant = 5.5 if np.median(profile.tops) > 1 and profile.lines >= 8 else 2
    fractions = "It has fractions, unlike the counts"
    traits = (
        (profile.serial, Clue(5.5, "The numbers count the lines, or groups of them")),
        (
            ((profile.values < 0).sum(axis=1) > 1) & is_filled,
            Clue(5.5 * trust, "Some numbers are negative"),
        ),
        (profile.fractional & is_filled, Clue(4 * trust, fractions)),
        (profile.fractional & ~is_filled, Clue(2 * trust, fractions)),
        ((profile.levels == 1) & is_filled, Clue(constant * trust, "It is the same on every line")),
        (is_wordy, Clue(6, "Most of its cells are words")),
    )
    for marked, clue in traits:
        if not marked.any():
            continue
        among = profile.fractional if clue.text == fractions else marked
        if among.mean() <= 0.5 or ((~among).sum() >= 8 and among.mean() <= 0.65):
            yield from ((k, clue) for k in np.flatnonzero(marked).tolist())
    size = len(profile)
    read = sorted({*range(min(size, _HEADINGS_READ)), *range(max(0, size - _HEADINGS_READ), size)})
    headings = {k: profile.columns[k].heading for k in read}
    named = _headed_as_facts(headings)
    if len(named) <= len(read) - 2 and len(named) < 0.8 * len(read):
        for k in named:
            weight = (2.6 if is_filled[k] else 1) * max(0.5, trust)
            yield k, Clue(weight, "Its heading names a fact, and no category")
    for k, clue in _odd_headings(headings):
        yield k, clue if is_filled[k] or clue.weight < 0 else clue._replace(weight=clue.weight / 3)


def _headed_as_facts(headings: dict[int, str]) -> list[int]:
    """Among other proper names, one word of Key West says nothing. Sample Size has two."""
    named = [k for k, heading in headings.items() if words.FACT.search(words.spaced(heading))]
    titled = {k for k, heading in headings.items() if " " in heading and heading.istitle()}
    if len(titled - {*named}) < max(2, len(headings) / 8):
        return named

    def is_telling(word: str) -> bool:
        return any(x.search(word) for x in (words.FACT, words.AMOUNT, words.SIZE))

    return [k for k in named if k not in titled or all(map(is_telling, headings[k].split()))]


def _outline(heading: str) -> str:
    """As "Aa a" for "Poa annua"."""
    marked = "".join(
        "A" if x.isupper() else "a" if x.isalpha() else "9" if x.isdigit() else x
        for x in heading[:40]
    )
    return re.sub(r"(.)\1+", r"\1", marked)[:4]


# How much it says to lack a form that most headings share, and to have it.
_FORMS: tuple[tuple[Callable[[str], object], float, float], ...] = (
    (lambda heading: heading[:3], 2.5, -1.5),
    (lambda heading: heading[-3:], 2.0, -1.0),
    (lambda heading: any(map(str.isdigit, heading)) or heading, 2.0, -1.0),
    (_outline, 0.6, -0.3),
)


def _odd_headings(headings: dict[int, str]) -> Iterator[tuple[int, Clue]]:
    """Categories tend to be headed alike, as OTU_1 and OTU_2 are."""
    for form, odd, usual in _FORMS:
        forms = {k: form(heading) for k, heading in headings.items() if heading}
        common, times = Counter(forms.values()).most_common(1)[0] if forms else ("", 0)
        if times >= max(5, 0.65 * len(forms)):
            # A form that many others lack too is a weak sign.
            odd *= (times / len(forms)) ** 2
            for k, own in forms.items():
                yield (
                    k,
                    Clue(usual) if own == common else Clue(odd, "It is headed unlike the counts"),
                )
            return


def outward_clues(profile: Profile, order: Array, judged: int) -> list[list[Clue]]:
    """For the first `judged` columns of `order`, how each differs from those that follow it.

    Only the following ones are its measure, so a table sorted by size has no step in it.
    """
    clues = [[clue] for clue in _unlike_the_following(profile, order, judged)]
    if profile.lines < _FEWEST_LINES_BOUNDED:
        return clues
    inner, parts = profile.values[order[judged:]].sum(axis=0), len(order) - judged
    present = np.count_nonzero(profile.values[order[judged:]], axis=0)
    if not _any_sums_up(profile.values[order[:judged][::-1]], inner, present):
        return clues
    is_bounded = False
    for place in reversed(range(judged)):
        own = profile.values[order[place]]
        bound = _bound(own, inner, is_second=is_bounded) if parts > 1 else None
        if parts > 3 and (own == present).mean() > _COUNTS_THE_REST and len(np.unique(own)) > 2:
            clues[place].append(Clue(7, "It counts the other columns that are not 0"))
        elif bound:
            clues[place].append(bound._replace(weight=bound.weight * min(1, parts / 4)))
            is_bounded = is_bounded or parts > 2
        if not (bound and is_bounded):
            inner, parts, present = inner + own, parts + 1, present + (own != 0)
    return clues


def _any_sums_up(outer: Array, inner: Array, present: Array) -> bool:
    """Whether one of `outer`, from the inside out, may bound or count all the columns within it."""
    sums = np.concatenate([inner[None], outer]).cumsum(axis=0)[:-1]
    filled = np.concatenate([present[None], outer != 0]).cumsum(axis=0)[:-1]
    bounds = (outer >= sums).sum(axis=1) >= _BOUNDS_THE_REST * len(inner)
    return bool(bounds.any() or ((outer == filled).mean(axis=1) > _COUNTS_THE_REST).any())


def _bound(own: Array, inner: Array, *, is_second: bool) -> Clue | None:
    """An electorate exceeds its votes, and rises with them. So may a large category."""
    if np.count_nonzero(own >= inner) < _BOUNDS_THE_REST * len(own):
        return None
    used = (own > 0) & (inner > 0)
    if used.sum() < max(_FEWEST_LINES_BOUNDED, 0.7 * len(own)):
        return None
    shares = inner[used] / own[used]
    if np.quantile(shares, 0.1) > 0.85:
        return Clue(5.5, "It is a little more than the sum of the counts, on every line")
    # A whole varies with its parts, so their share of it varies less than they do.
    if np.log(shares).std() < 0.7 * np.log(inner[used]).std():
        return Clue(3 if is_second else 1.5, "It exceeds the sum of the counts, and rises with it")
    return None


def _unlike_the_following(profile: Profile, order: Array, judged: int) -> Iterator[Clue]:
    """How much likelier a fact is to look like each column than one of those after it is."""
    own, others = order[:judged], order[: judged + _MOST_COMPARED]
    distance = np.arange(len(others)) - np.arange(judged)[:, None]
    follows = distance > 0

    def mean(values: Array, among: Array = follows) -> Array:
        return np.asarray((values * among).sum(axis=-1) / among.sum(axis=-1))

    noise = 1 / np.sqrt(profile.lines)
    gaps = {
        "how often it is 0": (profile.zeros, 0.15 + 0.6 * noise),
        "the size of its numbers": (profile.scale, 1.5),
        "how its numbers vary": (np.log(0.1 + profile.spread), 0.5 + 1.2 * noise),
        "how it goes with the size of the rows": (profile.follows_size, 0.3 + 1.5 * noise),
    }
    squares = np.array([np.square((x[others] - x[own, None]) / unit) for x, unit in gaps.values()])
    likeness = (1 + squares.sum(axis=0) / 6) ** -4
    near = (mean(likeness, follows & (distance <= _NEIGHBOURS)) + mean(likeness)) / 2
    surprise = -np.log(near + 0.1 / (1 + follows.sum(axis=1)))
    # Among a few short columns, one is always unlike the rest.
    surprise *= min(1.0, np.sqrt(profile.lines * len(order) / _FEW_CELLS))
    # Facts are seldom 0, and most vary within narrower limits than counts do.
    zeros = profile.zeros[own]
    usual = -1.3 - np.clip(2.2 * (profile.spread[own] - 0.35), 0, 1.6) - np.minimum(2, 15 * zeros)
    weights = surprise + np.maximum(-3.8, usual)
    # The few numbers of a rare category say little.
    weights = np.where(zeros > 0.6, np.minimum(weights, -1.5), weights)
    is_code = profile.coded[own] & (mean(profile.coded[others]) < 0.3)
    for k, how in enumerate(np.argmax(mean(np.sqrt(squares)), axis=0).tolist()):
        if zeros[k] == 1:
            yield Clue(-0.2)
        elif is_code[k]:
            yield Clue(float(surprise[k]) - 0.6, "It holds a few codes, and never a 0")
        else:
            yield Clue(float(weights[k]), f"It differs from the counts in {list(gaps)[how]}")
