"""Cuts a text into pieces that are quick to split, and into passages that are short to read."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ca_io.texts.sentences import sentence_spans

# In characters.
_BLOCK = 3_000
_LONGEST_WORD = 30
# Best first: a paragraph's end, a sentence's, and other marks that no phrase spans.
_BLOCK_ENDS = [
    re.compile(x) for x in (r"[.!?]\s*?\n\s*", r"(?<=\w{4})[.!?]\s+|[。！？]", r"[;,]\s+|[，、]")
]
_SPACE, _WORD_START = re.compile(r"\s"), re.compile(r"(?<=\s)\w")
# Controls could be taken for a mention, and an override would turn round the text that follows.
_UNSEEN = re.compile(r"[\s\x00-\x1f\x7f-\x9f\ufffe\uffff]+")
_OVERRIDES = re.compile(r"[\u202a-\u202e\u2066-\u2069]")


class Mark(NamedTuple):
    start: int
    end: int
    word: str


class Quote(NamedTuple):
    """`pieces` run plain, marked, plain and so on. `source` is the document's label."""

    source: str
    pieces: tuple[str, ...]

    @property
    def text(self) -> str:
        return "".join(self.pieces)


def blocks(text: str) -> Iterator[tuple[int, int]]:
    """Where to cut a long text so that no word or phrase is cut."""
    start = 0
    while start < len(text):
        earliest = start + _BLOCK
        ends = (x.search(text, earliest, earliest + _BLOCK) for x in _BLOCK_ENDS)
        found = next(filter(None, ends), None) or _BLOCK_ENDS[-1].search(text, earliest)
        end = found.end() if found and len(text) > earliest + _BLOCK else len(text)
        yield start, end
        start = end


def by_sentence(
    text: str, marks: Sequence[Mark], language: str
) -> Iterator[tuple[int, int, list[Mark]]]:
    """The start, the end and the marks of each sentence that has any."""
    spans = sentence_spans(text, language) or [(0, len(text))]
    starts = [start for start, _ in spans]
    found: dict[int, list[Mark]] = {}
    for mark in marks:
        found.setdefault(max(bisect_right(starts, mark.start) - 1, 0), []).append(mark)
    for k, own in found.items():
        yield min(spans[k][0], own[0].start), max(spans[k][1], own[-1].end), own


def runs(marks: Sequence[Mark], length: int) -> Iterator[list[Mark]]:
    """The marks in runs, each of which fits in so many characters."""
    run: list[Mark] = []
    for mark in marks:
        if run and mark.end - run[0].start > length:
            yield run
            run = []
        run.append(mark)
    if run:
        yield run


def quote(
    source: str, text: str, span: tuple[int, int], marks: Sequence[Mark], length: int
) -> Quote:
    """The span, or about `length` characters of it around its first run of marks."""
    start, end = span
    marks = next(runs(marks, length), []) if end - start > length else marks
    first, last = (marks[0].start, marks[-1].end) if marks else (start, start)
    if end - start > length + 2 * _LONGEST_WORD:
        room = max(length - (last - first), 2 * _LONGEST_WORD)
        left = max(start, min(first - room // 2, end - room - (last - first)))
        right = min(end, last + room - (first - left))
        if left - start > _LONGEST_WORD:
            word = _WORD_START.search(text, left, min(first + 1, left + _LONGEST_WORD))
            start = word.start() if word else first if first - left < _LONGEST_WORD else left
        if end - right > _LONGEST_WORD:
            space = _SPACE.search(text, right, right + _LONGEST_WORD)
            end = space.start() if space else right  # some scripts have no spaces
    cuts = [start, *(x for mark in marks for x in mark[:2]), end]
    pieces = [_UNSEEN.sub(" ", _OVERRIDES.sub("", text[a:b])) for a, b in pairwise(cuts)]
    pieces[0] = "… " * (start > span[0]) + pieces[0].lstrip()
    pieces[-1] = pieces[-1].rstrip() + " …" * (end < span[1])
    return Quote(source, tuple(pieces))
