"""Where a word is used: counted from the table, and quoted from only the texts on show."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from ca_core.data.texts import WORD
from ca_core.types import Array
from ca_study.quotes.passages import Mark, Quote, blocks, by_sentence, quote, runs
from ca_study.quotes.sources import Sources

_LONG, _SHORT = 420, 200  # characters of a quote, on a page and as a sample


class Usage(NamedTuple):
    """A word in one group, or with no `group` in all of them. No count is weighted."""

    group: str | None
    times: int
    texts_with: int
    texts: int


@dataclass(frozen=True, eq=False)
class Uses:
    sources: Sources
    word: str

    @cached_property
    def _counts(self) -> Array:
        """By member."""
        table = self.sources.table
        return np.rint(table.line(1, table.columns.index(self.word))).astype(int)

    @cached_property
    def whole(self) -> Usage:
        """A respondent who is in two groups counts once."""
        counts = self._counts[self._members(None)]
        return Usage(None, int(counts.sum()), int(np.count_nonzero(counts)), len(counts))

    @cached_property
    def by_group(self) -> list[Usage]:
        """Those that use it, by its share of their words. Short texts are not told apart."""
        sources, table = self.sources, self.sources.prepared.as_given
        if sources.are_short and not sources.is_pooled:
            return [self.whole]
        way = table.variables.index(WORD)
        cells = sources.membership @ self._counts
        totals = sources.membership @ sources.table.margins[0]
        if self.word in sources.words:  # then as its bars have them
            cells, totals = table.select(way, [self.word]).margins[1 - way], table.margins[1 - way]
        order = np.argsort(-cells / totals, kind="stable")
        each = (self._counts, self._counts > 0, np.ones(len(self._counts)))
        figures = np.column_stack([sources.membership @ x for x in each]).astype(int).tolist()
        return [Usage(sources.groups[k], *figures[k]) for k in order.tolist() if figures[k][0]]

    def _members(self, group: str | None) -> Array:
        return self.sources.members(self.sources.groups if group is None else [group])

    def samples(self, group: str | None, most: int) -> list[Quote]:
        """The first in each of the texts that use it most, unless there are too few of those."""
        members = self._members(group)
        members = members[self._counts[members] > 0]
        if not self.sources.are_short:  # among answers, that would pick the longest
            members = members[np.argsort(-self._counts[members], kind="stable")]
        each = -(-most // max(len(members), 1))
        found: dict[str, Quote] = {}
        for member in members[: 20 * most].tolist():
            for one in islice(self._quotes(member, 0, self._counts[member], _SHORT), each):
                found.setdefault(one.text.casefold(), one)
            if len(found) >= most:
                break
        return list(found.values())[:most]

    def between(self, usages: Sequence[Usage], start: int, stop: int) -> list[tuple[Usage, Quote]]:
        """The quotes of the uses with these numbers, counted from 0 through the given groups."""
        found = []
        for usage, first, last in _overlaps([x.times for x in usages], start, stop):
            members = self._members(usages[usage].group)
            for k, skipped, end in _overlaps(self._counts[members], first, last):
                quotes = self._quotes(int(members[k]), skipped, end, _LONG)
                found += [(usages[usage], x) for x in quotes]
        return found

    def _quotes(self, member: int, start: int, stop: int, length: int) -> Iterator[Quote]:
        """Of a member's uses with these numbers. It reads no further than it must."""
        seen = 0
        for label, text in self.sources.texts(member):
            for left, right in blocks(text):
                block = text[left:right]
                marks = [x for x in self.sources.marks(block) if x.word == self.word]
                if wanted := marks[max(start - seen, 0) : stop - seen]:
                    yield from self._in_block(label, block, wanted, length)
                seen += len(marks)
                if seen >= stop:
                    return

    def _in_block(self, label: str, text: str, marks: list[Mark], length: int) -> Iterator[Quote]:
        if self.sources.are_short and len(text) <= length:
            yield quote(label, text, (0, len(text)), marks, length)
            return
        for start, end, own in by_sentence(text, marks, self.sources.language):
            for run in runs(own, length):
                yield quote(label, text, (start, end), run, length)


def _overlaps(sizes: Sequence[int] | Array, start: int, stop: int) -> Iterator[tuple[int, ...]]:
    """Of runs laid end to end, each that meets the range, with the part of it that does."""
    ends = np.cumsum(sizes)
    starts = ends - sizes
    for k in np.flatnonzero((ends > start) & (starts < stop) & (ends > starts)).tolist():
        yield k, int(max(start - starts[k], 0)), int(min(stop, ends[k]) - starts[k])
