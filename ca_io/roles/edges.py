"""The labels along one edge of a cross-table, and the rules that take lines out of it."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import overload
from weakref import WeakKeyDictionary

import numpy as np

from ca_core.errors import name_some
from ca_core.types import Array
from ca_io.cells import words
from ca_io.cells.labels import fill_down
from ca_io.log import ReadLog
from ca_io.options import Overrides
from ca_io.roles import descriptors, overlaps, site_facts, statistics
from ca_io.roles.block import Block
from ca_io.roles.columns import combinations
from ca_io.roles.series import ParallelLines, Rule, by_wording, places_named
from ca_io.verdicts import Axis, Guess

# Statistics go first, on both axes, as the later rules compare what is left.
STATISTIC_RULES: tuple[Rule, ...] = (
    statistics.closing_remarks,
    statistics.labelled_statistics,
    statistics.significance_letters,
    statistics.worked_out_from_counts,
    statistics.percent_signs,
    statistics.margins_of_error,
    statistics.averages,
)
FACT_RULES: tuple[Rule, ...] = (
    descriptors.fractions_beside_counts,
    descriptors.ranks,
    descriptors.years,
    descriptors.one_number_throughout,
    descriptors.codes,
    descriptors.measurements,
    descriptors.outweighs_the_rest,
)
OVERLAP_RULES: tuple[Rule, ...] = (
    statistics.share_of_total,
    overlaps.higher_ranks,
    overlaps.total_in_a_tier,
    overlaps.subtotals,
    overlaps.parts_of_a_line,
    overlaps.rough_total,
)
CATEGORY_RULES: tuple[Rule, ...] = (
    statistics.nothing_to_count,
    site_facts.lines_of_facts,
    *FACT_RULES,
    *OVERLAP_RULES,
)
# A rule sees every member, but of a large table only so many cells in all.
_MOST_CELLS_JUDGED, _FEWEST_CELLS_A_MEMBER = 30_000, 8
_MANY_MEMBERS, _END_MEMBERS = 1_000, 250
_MOST_NAMED = 20


@dataclass(frozen=True, eq=False)
class Edge:
    """The rows or the columns: their raw positions, and tiers of labels with the outer first.

    `annotations` are the raw positions of the members that were set aside as annotations, with
    their labels. `groups` gives the label of each member's subtotal, where there were any.
    """

    axis: Axis
    positions: Array
    tiers: list[Array]
    names: list[str]
    texts: Sequence[str]
    annotations: dict[int, str] = field(default_factory=dict)
    groups: Array | None = None

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def noun(self) -> str:
        return "row" if self.axis == "line" else "column"

    @cached_property
    def labels(self) -> "Labels":
        return Labels(self)

    @cached_property
    def wordings(self) -> dict[str, list[int]]:
        return by_wording(self.labels)

    @cached_property
    def series_across(self) -> "WeakKeyDictionary[Edge, ParallelLines]":
        """By the other edge, what `series_of` gave. Several sets of rules judge the same lines."""
        return WeakKeyDictionary()

    def among(self, positions: Collection[int]) -> Array:
        """Marks the members at these raw positions."""
        return np.isin(self.positions, list(positions)) if positions else np.zeros(len(self), bool)

    def named(self, pattern: re.Pattern[str]) -> Array:
        """Marks the members near the ends in whose labels the pattern is found."""
        return places_named(len(self), self.wordings, pattern)

    def select(self, keep: Array) -> "Edge":
        if keep.all():
            return self
        return replace(
            self,
            positions=self.positions[keep],
            tiers=[tier[keep] for tier in self.tiers],
            groups=None if self.groups is None else self.groups[keep],
        )

    def is_crossed(self) -> bool:
        """Whether two tiers are two variables, as against groups that each have their own lines."""
        if len(self.tiers) != 2 or not len(self) or combinations(self.tiers) < len(self):
            return False
        sizes = [len(np.unique(tier)) for tier in self.tiers]
        return min(sizes) > 1 and max(sizes) <= 0.75 * len(self)

    def with_outline_filled(self) -> "Edge":
        """An outer label is written once, and holds until the next."""
        if len(self.tiers) < 2:
            return self
        sources = _outline_sources(self.tiers)
        outer = [tier[source] for tier, source in zip(self.tiers[:-1], sources, strict=False)]
        return replace(self, tiers=[*outer, self.tiers[-1]])

    def describe(self, members: Array) -> str:
        """As "the rows Mean and Median", or by their places if their labels do not tell them."""
        labels = [self.labels[k] for k in members[:_MOST_NAMED].tolist()]
        plural = "s" if len(members) > 1 else ""
        has_own_labels = len(self.tiers) < 2 and all(x.all() for x in self.tiers)
        if has_own_labels and len(set(labels)) == len(members):
            return f"the {self.noun}{plural} {name_some(labels)}"
        places = [str(position + 1) for position in self.positions[members].tolist()]
        return f"{self.axis}{plural} {name_some(places)}"


class Labels(Sequence[str]):
    """An edge's labels, spelt only when asked for: a rule reads few of a million."""

    def __init__(self, edge: Edge) -> None:
        self._tiers, self._texts = edge.tiers, edge.texts
        self._size, self._noun = len(edge), edge.noun

    def __len__(self) -> int:
        return self._size

    @overload
    def __getitem__(self, k: int) -> str: ...
    @overload
    def __getitem__(self, k: slice) -> list[str]: ...
    def __getitem__(self, k: int | slice) -> str | list[str]:
        if isinstance(k, slice):
            return [self[one] for one in range(self._size)[k]]
        if not self._tiers:
            return f"{self._noun} {range(self._size)[k] + 1}"
        if len(self._tiers) == 1:
            return self._texts[self._tiers[0][k]]
        return " / ".join([self._texts[tier[k]] for tier in self._tiers if tier[k]])

    def __iter__(self) -> Iterator[str]:
        if len(self._tiers) == 1:
            return map(self._texts.__getitem__, self._tiers[0])
        return map(self.__getitem__, range(self._size))


def _outline_sources(tiers: list[Array]) -> list[Array]:
    """For each tier, the member whose label holds for each member. A new outer label ends it."""
    sources, starts = [], np.zeros(len(tiers[0]), bool)
    for tier in tiers:
        source = np.maximum.accumulate(np.where(starts | (tier != 0), np.arange(len(tier)), 0))
        sources.append(source)
        starts[1:] |= np.diff(tier[source]) != 0
    return sources


def apply_rules(
    rules: Sequence[Rule],
    block: Block,
    worth: Array,
    edge: Edge,
    other: Edge,
    given: Overrides,
    log: ReadLog,
) -> Edge:
    """Each rule sees what the ones before it have left. `worth` is each code's number."""
    if len(edge) > _MANY_MEMBERS and _ends_are_plain(rules, block, worth, edge, other, given):
        return edge
    exempt = edge.among(given.chosen(edge.axis))
    series = None
    for rule in rules:
        if min(len(edge), len(other)) < 2:
            break
        series = series or series_of(block, worth, edge, other)
        if not (guesses := list(rule(series))):
            continue
        gone = np.zeros(len(edge), bool)
        for guess in guesses:
            members = np.asarray(guess.members)
            members = members[~exempt[members] & ~gone[members]]
            if not len(members) or (given.totals == "keep" and guess.role != "annotation"):
                continue
            if len(edge) - gone.sum() - len(members) < 2:
                # No table would be left, so it is only pointed out.
                guess = replace(guess, sureness="possible")
            raw = replace(guess, members=edge.positions[members])
            log.announce(edge.axis, raw, edge.describe(members))
            if guess.sureness == "possible":
                exempt[members] = True
            else:
                gone[members] = True
                edge = _before_removal(edge, replace(guess, members=members), rule)
        if gone.any():
            edge, exempt, series = edge.select(~gone), exempt[~gone], None
    return edge


def guesses_on(
    rules: Sequence[Rule], block: Block, worth: Array, edge: Edge, other: Edge
) -> Iterator[Guess]:
    """By raw position, to be weighed. A rule does not see what an earlier one was sure of."""
    if len(edge) > _MANY_MEMBERS:
        edge = edge.select(_ends_of(edge))
    series = None
    for rule in rules:
        if len(edge) < 2:
            break
        series = series or series_of(block, worth, edge, other)
        gone = np.zeros(len(edge), bool)
        for guess in rule(series):
            yield replace(guess, members=edge.positions[guess.members])
            gone[guess.members] |= guess.sureness != "possible"
        if gone.any():
            edge, series = edge.select(~gone), None


def _ends_of(edge: Edge) -> Array:
    ends = np.zeros(len(edge), bool)
    ends[:_END_MEMBERS] = ends[-_END_MEMBERS:] = True
    return ends


def _ends_are_plain(
    rules: Sequence[Rule], block: Block, worth: Array, edge: Edge, other: Edge, given: Overrides
) -> bool:
    """A long table is judged whole only if the rules find something near its ends."""
    trial = ReadLog()
    apply_rules(rules, block, worth, edge.select(_ends_of(edge)), other, given, trial)
    has_total = len(edge.tiers) > 1 or edge.named(words.SUMMARY).any()
    return not trial.verdicts and not (has_total and len(edge) <= overlaps.MOST_SUMMED)


def series_of(block: Block, worth: Array, edge: Edge, other: Edge) -> ParallelLines:
    if known := edge.series_across.get(other):
        return known
    most = max(_FEWEST_CELLS_A_MEMBER, _MOST_CELLS_JUDGED // len(edge))
    seen = other.positions[:most]
    if edge.axis == "line":
        codes = block.grid.codes[np.ix_(edge.positions, seen)]
    else:
        codes = block.grid.codes[np.ix_(seen, edge.positions)].T
    across = ~other.named(words.SUMMARY_OR_AVERAGE)[:most]
    series = ParallelLines(
        edge.axis,
        worth[codes],
        codes,
        block.numbers.percent[codes],
        edge.texts,
        edge.tiers,
        edge.labels,
        edge.wordings,
        across if across.sum() > 1 else np.ones(len(across), bool),
        " ".join(other.names),
        len(seen) == len(other),
    )
    if len(edge) <= _MANY_MEMBERS:  # or it would hold on to much memory
        edge.series_across[other] = series
    return series


def _before_removal(edge: Edge, guess: Guess, rule: Rule) -> Edge:
    """Keep what the members that are about to go say of those that stay."""
    gone = np.zeros(len(edge), bool)
    gone[np.asarray(guess.members)] = True
    if guess.role == "annotation":
        added = {int(edge.positions[k]): edge.labels[k] for k in np.flatnonzero(gone).tolist()}
        edge = replace(edge, annotations=edge.annotations | added)
    if rule is overlaps.subtotals and len(edge.tiers) == 1:
        own = np.where(gone, edge.tiers[0], 0)
        stands_above = gone[:2].any()
        return replace(edge, groups=fill_down(own) if stands_above else fill_down(own[::-1])[::-1])
    if guess.role != "statistic" or not edge.tiers:
        return edge
    if rule is statistics.labelled_statistics:
        edge = _without_tier_of_statistics(edge, gone)
    source = _outline_sources(edge.tiers)[-1]
    inner = np.where(gone[source], edge.tiers[-1][source], edge.tiers[-1])
    return replace(edge, tiers=[*edge.tiers[:-1], inner])


def _without_tier_of_statistics(edge: Edge, gone: Array) -> Edge:
    """The tier that said "Count" or "%" says nothing once only the counts are left."""
    for k, tier in reversed(list(enumerate(edge.tiers))):
        kept = np.unique(tier[~gone & (tier != 0)])
        if len(kept) == 1 and kept[0] not in tier[gone]:
            tiers, names = list(edge.tiers), list(edge.names)
            del tiers[k], names[k]
            return replace(edge, tiers=tiers, names=names)
    return edge
