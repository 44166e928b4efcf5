"""Ranks the ways to part a table's columns of numbers into counts and facts.

The counts are taken to be one block, with facts before and after it. A column whose own evidence is
strong is a fact wherever it stands.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ca_core.types import Array
from ca_io.readings.column_clues import outward_clues, own_clues
from ca_io.readings.profile import Profile
from ca_io.readings.reading import PLAUSIBLE, Clue, strongest, weight_of
from ca_io.readings.sums import Sum, find_sums, shares_of_a_whole

JUDGED_AT_AN_END = 40
STRONG = 5.0
# What it costs to have any facts on one side, and to have words or a fact amid the counts.
_ANY_FACTS, _FENCE, _ALL_FENCES = 1.5, 2.5, 4.0
# What it would cost to call every column a fact, so that a small table loses none lightly.
_A_LARGE_PART = 2.5
# What it is worth to be a run that adds up, and what it costs to cut one.
_ADDS_UP, _CUTS_A_SUM = 8.0, 6.0
_MOST_SPLITS = 4
_FENCED_OFF = "A column of another kind stands between it and the counts"


class Split(NamedTuple):
    """`counted` marks the profile's columns that are counts."""

    counted: Array
    score: float


@dataclass(frozen=True)
class Weighed:
    """`splits` has the best first. `reasons` says, by column, why it would be no count."""

    splits: list[Split]
    reasons: dict[int, str]
    sums: list[Sum]


def weigh_columns(
    profile: Profile,
    fences: Sequence[int],
    known: Iterable[tuple[int, Clue]] = (),
    margins: Sequence[int] = (),
) -> Weighed:
    """`fences` are the raw positions of words. `known` is other rules' evidence, by column.

    `margins` are named as totals. They show which columns add up, and are not judged here.
    """
    clues: defaultdict[int, list[Clue]] = defaultdict(list)
    for k, clue in (*known, *own_clues(profile)):
        clues[k].append(clue)
    own = np.zeros(len(profile))
    own[list(clues)] = [weight_of(x) for x in clues.values()]
    own[list(margins)] = 0
    is_fact = (own >= STRONG) & ((own < STRONG).sum() - len(margins) >= 2)
    may_add_up = ~(is_fact & (profile.fractional | profile.serial | (profile.levels == 1)))
    # Percentages may stand between the counts.
    sums = _sums_among(profile, may_add_up & ~profile.fractional)
    for x in sums:
        between = slice(x.parts[0], x.parts[-1])
        is_fact[between] |= profile.fractional[between]
    if profile.fractional.any() and not any(len(x.parts) > 2 for x in sums):
        sums = _sums_among(profile, may_add_up) or sums
    is_fact[[k for x in sums if x.is_exact or len(x.parts) > 2 for k in x.parts]] = False
    is_open = ~is_fact
    is_open[[*margins, *(x.total for x in sums)]] = False
    reasons = {k: strongest(x) for k, x in clues.items()}
    reasons |= {x.total: f"It is the sum of {len(x.parts):,} other columns" for x in sums}
    order = np.flatnonzero(is_open)
    if len(order) < 2:
        return Weighed([Split(np.ones(len(profile), bool), 0)], reasons, [])
    walls = np.sort([*fences, *profile.positions[is_fact]])
    walls_before = np.searchsorted(walls, profile.positions[order])
    wholes = [
        Sum(-1, tuple(order[list(x)].tolist()), True)
        for x in shares_of_a_whole(profile.values[order])
    ]
    scores, starts, stops, at_ends = _block_scores(profile, order, own, walls_before, sums + wholes)
    middle = walls_before[len(order) // 2]
    for k, more in at_ends.items():
        is_fenced = walls_before[np.searchsorted(order, k)] != middle
        said = [*clues[k], *more, Clue(_FENCE * is_fenced, _FENCED_OFF), Clue(1e-9, more[0].text)]
        reasons[k] = strongest(said)
    ranked = np.argsort(-scores, axis=None, kind="stable")[:_MOST_SPLITS]
    splits = []
    for i, j in zip(*np.unravel_index(ranked, scores.shape), strict=True):
        if scores[i, j] >= scores.max() - PLAUSIBLE:
            counted = np.zeros(len(profile), bool)
            counted[order[starts[i] : stops[j]]] = True
            splits.append(Split(counted, float(scores[i, j])))
    block = np.flatnonzero(splits[0].counted)
    if any(x.parts == tuple(block) for x in sums):
        why = "It lies outside the columns that add up to a total"
        reasons |= {k: why for k in at_ends if weight_of([*clues[k], *at_ends[k]]) < 2}
    return Weighed(splits, reasons, sums)


def _sums_among(profile: Profile, marked: Array) -> list[Sum]:
    members = np.flatnonzero(marked)
    return [
        Sum(int(members[x.total]), tuple(members[list(x.parts)].tolist()), x.is_exact)
        for x in find_sums(profile.values[members])
    ]


def _block_scores(
    profile: Profile, order: Array, own: Array, walls_before: Array, sums: list[Sum]
) -> tuple[Array, Array, Array, dict[int, list[Clue]]]:
    """The score of each start and each stop of the block, and the clues of the outer columns."""
    size = len(order)
    judged = min(JUDGED_AT_AN_END, size - 2)
    starts, stops = np.arange(judged + 1), size - np.arange(judged + 1)
    fixed = -np.minimum(
        _ALL_FENCES, _FENCE * (walls_before[stops - 1] - walls_before[starts, None])
    )
    fixed[stops - starts[:, None] < 2] = -np.inf
    runs = _blocks_that_add_up(sums, order)
    ends = [end for run in runs for end in run]
    is_inside = np.zeros(size + 1, bool)
    for start, stop in runs:
        is_inside[start + 1 : stop] = True
    is_inside[ends] = False
    fixed -= _CUTS_A_SUM * (is_inside[starts, None] | is_inside[stops])
    for (start, stop), weight in runs.items():
        if start <= judged and size - stop <= judged:
            fixed[start, size - stop] += weight
    start, stop = 0, size
    # Each end is judged against the columns that the other has left.
    for _ in range(2):
        before, left = _one_end(profile, order[:stop], own, judged)
        start = int(np.argmax(before + fixed[:, size - stop]))
        after, right = _one_end(profile, order[start:][::-1], own, judged)
        scores = fixed + before[:, None] + after
        best_start, j = np.unravel_index(np.argmax(scores), scores.shape)
        if (int(best_start), int(stops[j])) == (start, stop):
            break
        start, stop = int(best_start), int(stops[j])
    # Other columns may look like counts too, and count the same cases in another way.
    for first, last in runs if len(runs) == 1 else ():
        if first <= judged >= size - last and last - first > 2:
            scores[first, size - last] = max(scores[first, size - last], scores.max() - 1)
    # A banner is shown whole, but one breakdown of it is as good a reading.
    if (banner := _banner(sums, order)) and banner[0] <= judged >= size - banner[1]:
        scores[banner[0], size - banner[1]] = scores.max() + 0.5
    middle = order[(start + stop) // 2]
    at_ends = {k: x for k, x in left.items() if k < middle} | {
        k: x for k, x in right.items() if k >= middle
    }
    return scores, starts, stops, at_ends


def _one_end(
    profile: Profile, order: Array, own: Array, judged: int
) -> tuple[Array, dict[int, list[Clue]]]:
    """The score of setting aside the first 0, 1, 2… columns of `order`."""
    seen = min(judged, len(order) - 1)
    clues = outward_clues(profile, order, seen)
    weights = np.full(judged, -1.0)
    weights[:seen] = own[order[:seen]] + [weight_of(x) for x in clues]
    scores = np.concatenate([[0], np.cumsum(weights - _A_LARGE_PART / len(order)) - _ANY_FACTS])
    return scores, dict(zip(order[:seen].tolist(), clues, strict=True))


def _span(parts: Sequence[int], order: Array) -> tuple[int, int]:
    return int(np.searchsorted(order, parts[0])), int(np.searchsorted(order, parts[-1], "right"))


def _banner(sums: list[Sum], order: Array) -> tuple[int, int] | None:
    """The columns of several breakdowns of one total, if they stand side by side."""
    for total in {x.total for x in sums if x.total >= 0}:
        spans = sorted(_span(x.parts, order) for x in sums if x.total == total)
        if len(spans) > 1 and all(a[1] == b[0] for a, b in pairwise(spans)):
            return spans[0][0], spans[-1][1]
    return None


def _blocks_that_add_up(sums: list[Sum], order: Array) -> dict[tuple[int, int], float]:
    """A run with its own total is a block. Several of them side by side may be one block."""
    spans = {_span(x.parts, order): x.total for x in sums}
    outer = [x for x in spans if not any(y != x and y[0] <= x[0] and x[1] <= y[1] for y in spans)]
    inner = [x for x in spans if not any(y != x and x[0] <= y[0] and y[1] <= x[1] for y in spans)]
    in_runs = sum(stop - start for start, stop in inner)
    weights = {x: _ADDS_UP * min(1, (x[1] - x[0]) / in_runs) for x in spans}
    if len(inner) == 1:  # as the ballots cast are the valid votes and one or two columns more
        weights |= {x: _ADDS_UP - 2.5 for x in spans if 0 < x[1] - x[0] - in_runs <= in_runs / 2}
    if len(outer) > 1:
        first, last = min(outer)[0], max(stop for _, stop in outer)
        if len({spans[x] for x in outer}) == 1:  # breakdowns of the same cases
            return weights | {x: _ADDS_UP + 0.1 * (x[1] - x[0]) for x in outer}
        if last - first == sum(stop - start for start, stop in outer):
            weights[first, last] = _ADDS_UP - 1
    return weights
