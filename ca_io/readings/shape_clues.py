"""Evidence for each shape: a cross-table, a long table, or one line for each case."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ca_core.types import Array
from ca_io.cells import words
from ca_io.readings.count_columns import Weighed, weigh_columns
from ca_io.readings.profile import Profile
from ca_io.readings.reading import Clue
from ca_io.roles import questions, respondents, site_facts, weights
from ca_io.roles.columns import MOST_CODES, Column, is_categorical
from ca_io.roles.label_columns import has_two_label_columns
from ca_io.roles.shapes import Layout

_HEADINGS_READ = 50
_MOST_COMPARED, _KEYS_COMPARED, _LINES_COMPARED = 40, 8, 2_000
_FEWEST_SPECIES, _FEWEST_CASES = 5, 20
_SPECIES = re.compile(
    r"(?i:(?:spp?|species|taxon|otu|asv|type)[ _.-]?\d+)|[dk]__.*|[A-Z][a-z]+(?:idae|aceae)"
    r"|[A-Z][a-z]+[ _.](?:[a-z]{3,}(?:a|us|um|is|ii|ae|ens|ans)|spp?\.?)"
)
_QUESTION = re.compile(r"(?:q|qu|question|item|frage)[ _.-]?\d.*|.*[?？]", re.IGNORECASE)
_PERSON = re.compile(
    r"(?:resp(?:ondent|onse)?|participant|person|subject|case|user|customer|student|patient|"
    r"employee|interview|panell?ist)[ _.-]?(?:id|no|nr|num|number)?",
    re.IGNORECASE,
)
_MOMENT = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[ T]\d\d?:\d\d.*")


@dataclass(frozen=True, eq=False)
class FileProfile:
    """A file's columns, with the block of numbers that would be its counts as a cross-table."""

    layout: Layout
    seeks_survey: bool

    @cached_property
    def numbers(self) -> Profile:
        block, repeated = self.layout.block, self.repeated
        own = [x for x in self.layout.rest if x.numeric and x not in repeated]
        return Profile.of(block, own, block.lines)

    @cached_property
    def keys(self) -> list[Column]:
        """The columns of categories."""
        rest = self.layout.rest
        return [x for x in rest if x.repeats and is_categorical(x) and 2 * x.filled > self.lines]

    @cached_property
    def repeated(self) -> frozenset[Column]:
        """Numbers that are said again on each line of a place, as an electorate is."""
        numeric = [x for x in self.layout.rest if x.numeric][:_MOST_COMPARED]
        keys = [x for x in self.layout.columns[:_KEYS_COMPARED] if x.repeats and x.levels > 3]
        varied = [x for x in numeric if x.levels > 3 and x.repeats and not x.coded]
        found = {x for x in varied if any(_follows_from(key, x) for key in keys)}
        return frozenset(found if len(found) < len(numeric) else ())

    @cached_property
    def texts(self) -> list[Column]:
        return [column for column in self.layout.rest if column.text]

    @cached_property
    def weighed(self) -> Weighed:
        return weigh_columns(self.numbers, [column.position for column in self.texts])

    @cached_property
    def counts(self) -> Profile:
        # Where the numbers plainly are counts, it can wait which of them are facts.
        if len(self.numbers) < 3 or (len(self.texts) < 2 and self._likeness_of_all > 4):
            return self.numbers
        return self.numbers.select(np.flatnonzero(self.weighed.splits[0].counted))

    @cached_property
    def count_likeness(self) -> float:
        if len(self.counts) < 2:
            return 0.0
        return (
            self._likeness_of_all if self.counts is self.numbers else _count_likeness(self.counts)
        )

    @cached_property
    def _likeness_of_all(self) -> float:
        return _count_likeness(self.numbers)

    @property
    def lines(self) -> int:
        return len(self.layout.block.lines)

    @property
    def first(self) -> Column:
        return self.layout.columns[0]

    def share_headed(self, pattern: re.Pattern[str]) -> float:
        some = self.counts.columns[:: 1 + len(self.counts) // _HEADINGS_READ]
        return sum(bool(pattern.fullmatch(x.heading)) for x in some) / max(1, len(some))


def _follows_from(key: Column, column: Column) -> bool:
    keys, values = key.codes[:_LINES_COMPARED], column.codes[:_LINES_COMPARED]
    if np.array_equal(keys, values):  # itself, or a copy
        return False
    by_key: dict[int, int] = {}
    if any(by_key.setdefault(k, x) != x for k, x in zip(keys, values, strict=True)):
        return False
    is_varied = np.unique(values, return_counts=True)[1].max() < len(values) / 2
    return bool(is_varied) and 2 * len(by_key) <= len(keys)


def _count_likeness(block: Profile) -> float:
    """Counts tail off to a rare largest value. Answers share the end of a scale, and use it."""
    block = block.answered()
    filled = np.count_nonzero(block.values, axis=1)
    at_top = np.count_nonzero(block.values == block.tops[:, None], axis=1)
    is_small = (block.tops <= MOST_CODES) & ~block.fractional & ~block.binary
    written_zeros = ((block.values == 0) & block.written).mean(axis=1)
    ones = np.count_nonzero(block.values == 1, axis=1)
    tails_off = (at_top <= 2 + 0.01 * block.lines) & (ones > at_top)
    below_top = np.count_nonzero(block.values == block.tops[:, None] - 1, axis=1)
    stops_short = at_top >= np.maximum(5, 0.25 * below_top)
    in_fractions = np.count_nonzero(block.values % 1, axis=1) > filled / 4
    votes: Array = np.select(
        [
            block.binary,
            (block.values < 0).mean(axis=1) > 0.05,
            is_small & ((written_zeros >= 0.5) | (tails_off & (block.zeros > 0))),
            is_small & (stops_short | (block.coded & (at_top > 0.03 * filled))),
            is_small,
            in_fractions & ~block.written.all(axis=1) & (written_zeros == 0),
            block.zeros >= 0.3,
            in_fractions & (block.spread < 1.2),
            block.spread > 0.45,
        ],
        [0, -1, 1, -1, 0, 0, 1, -0.3, 0.7],
        -0.15,
    )
    if is_small.sum() > 2 and block.lines >= _FEWEST_CASES:
        shared = np.bincount(block.tops[is_small].clip(0).astype(int)).max() / is_small.sum()
        votes[is_small & (written_zeros < 0.5)] += -0.8 if shared >= 0.75 else 0.4
    said = np.count_nonzero(~block.binary) + 0.3 * np.count_nonzero(block.binary)
    trust = min(1.0, block.lines / _FEWEST_CASES) if votes.sum() < 0 else 1.0
    return float(np.clip(2.2 * trust * votes.sum() / np.sqrt(said), -6, 9))


def crosstab_clues(file: FileProfile) -> Iterator[Clue]:
    layout, counts, texts = file.layout, file.counts, file.texts
    if len(file.numbers) < 2:
        # It will be refused. With one column of names, that is the refusal that helps.
        yield Clue(-10 if len(texts) > 1 or any(x.repeats for x in texts) else 1)
        return
    yield Clue(file.count_likeness, "The numbers vary as counts do")
    sums = file.weighed.sums if counts is not file.numbers and file.count_likeness > -1 else []
    if 2 * len({k for x in sums for k in x.parts}) >= len(counts):
        yield Clue(6, "Some columns add up to another")
    if len(texts) == 1 and texts[0].repeats and texts[0].position > file.numbers.positions[0]:
        yield Clue(0.5)
    elif len(texts) < 2:
        is_named = file.first.unique or bool(texts and texts[0].unique)
        yield Clue(3.5 if is_named and texts else 2, "All but the row names are numbers")
    elif any(x.unique and x.filled >= file.lines - 1 for x in texts[:4]):
        yield Clue(1, "Each line has a name of its own")
    is_one_block = len(counts) > 2 and all(x.position < counts.positions[0] for x in texts)
    if len(texts) > 1 and is_one_block and file.count_likeness > 1.5:
        yield Clue(3.5, "Columns of words are followed by one block of counts")
    if len(counts) >= max(_FEWEST_SPECIES, file.lines / 2):
        yield Clue(2, "There are many columns of numbers for so few lines")
    if len(counts) >= _FEWEST_SPECIES and counts.binary.all() and counts.zeros.mean() > 0.8:
        yield Clue(1.5, "Nearly all cells are 0")
    if file.lines < _FEWEST_CASES / 2:
        yield Clue(2, "There are too few lines for cases")
    if file.share_headed(_SPECIES) >= 0.5:
        yield Clue(5, "The columns are headed as species or types are")
    if words.SITE.fullmatch(file.first.heading) or words.LABEL.fullmatch(file.first.heading):
        yield Clue(1.5 if file.first.unique else 0, f"The lines are named by {file.first.name}")
    if site_facts.are_sites_with_facts(layout.block, layout.columns):
        yield Clue(4, "Each line is a site, with facts about it beside the counts")
    if _has_blank_corner(layout):
        yield Clue(8, "The columns of labels have no headings")
    if _has_two_labels(layout):
        yield Clue(4, "Two columns name each line, and the rest are numbers")


def _has_blank_corner(layout: Layout) -> bool:
    """Every column of records has a name."""
    texts = [column for column in layout.columns if column.text]
    numeric = [column for column in layout.columns if column.numeric and column.heading]
    if len(texts) < 2 or len(numeric) < 2 or texts[-1].position > numeric[0].position:
        return False
    return not texts[-1].heading


def _has_two_labels(layout: Layout) -> bool:
    measures = [column for column in layout.rest[2:] if column.numeric]
    if len(measures) < 2 or any(x.text and x.repeats for x in layout.rest[2:]):
        return False
    # Beside two columns of labels, a column named N is the total of the others.
    is_long = layout.count in measures and len(measures) == 2
    return not is_long and has_two_label_columns(layout.rest)


def record_clues(file: FileProfile) -> Iterator[Clue]:
    """What speaks for a long table and for cases alike."""
    layout, size = file.layout, len(file.counts)
    is_saved = layout.count is not None and layout.count.position == layout.block.grid.weight
    if is_saved or questions.bookkeeping in layout.aside:
        yield Clue(14, "A survey program wrote it")
    if layout.block.subheaders.headings:
        yield Clue(8 if len(file.texts) > 1 else 1, "The header lists the options of questions")
    worded = sum(map(is_categorical, file.texts))
    if worded > 1 or (len(file.texts) > 1 and len(file.numbers) < 2):
        share = max(2, worded) / (max(2, worded) + size)
        yield Clue(
            1 + 5 * share + min(10, share * worded / 6),
            f"{len(file.texts):,} columns hold categories in words",
        )
    elif worded and any(column.graded for column in layout.rest):
        yield Clue(2.5 if size < _FEWEST_SPECIES else 1, "A column holds categories in words")
    answers = respondents.answer_columns(layout.rest)
    is_long = file.lines >= 2 * min(len(layout.rest), 10)
    if len(answers) > 1 and answers[0] is file.first and is_long:
        yield Clue(3, "The first column repeats, so it cannot name the rows")
    if file.repeated:
        yield Clue(
            min(4, len(file.repeated)), "Some numbers are said again on each line of a group"
        )
    if layout.block.grid.orders:
        yield Clue(2, "The file names the answers of its columns")


def case_clues(file: FileProfile) -> Iterator[Clue]:
    layout, first, counts = file.layout, file.first, file.counts
    answers = respondents.answer_columns(layout.rest)
    if layout.passed_over:
        yield Clue(3, f"{layout.passed_over[0][0].name} is said of a single case")
    if layout.is_weighted and layout.count:
        yield Clue(4, f"{layout.count.name} holds weights")
    elif (last := layout.columns[-1]).measured and weights.is_hinted(last) and first.repeats:
        yield Clue(2, f"{last.name} may hold weights")
    if any(words.PERSONAL.fullmatch(x.heading) for x in file.numbers.columns[:_HEADINGS_READ]):
        yield Clue(2.5, "A column is about a person, as an age is")
    for column in layout.columns[:3]:
        if all(map(_MOMENT.fullmatch, layout.block.grid.spell(column.codes[-3:]))):
            yield Clue(4, "Each line has the time at which it was entered")
            break
    if len(answers) < 2:
        return
    if file.count_likeness < 0:
        yield Clue(0.1, "The numbers are a few codes, as answers are")
        if 2 * counts.unanswered.any(axis=1).sum() >= max(1, len(counts)):
            code = np.abs(codes := counts.values[counts.unanswered]).argmax()
            yield Clue(3, f"The numbers are a short scale and {codes[code]:.0f}, as for no answer")
    is_binary = len(counts) > 1 and bool(counts.binary.all())
    if words.IDENTIFIER.fullmatch(first.heading) and len(answers) < _FEWEST_SPECIES:
        yield Clue(3, "Each line has an id, and a few answers")
    if len(answers) < respondents.FEWEST_QUESTIONS:
        return
    if file.lines >= _FEWEST_CASES and file.count_likeness < 2:
        yield Clue(0.3)
    # Without a question in words, cases by ticks is also a table that plain CA can take.
    if file.seeks_survey or any(column.text for column in answers):
        if file.share_headed(_QUESTION) >= 0.5:
            yield Clue(6, "The columns are headed as questions")
        if _PERSON.fullmatch(first.heading):
            yield Clue(4, f"The lines are named by {first.name}")
        is_long = file.lines >= max(_FEWEST_CASES, 3 * len(answers))
        if is_binary and is_long and not first.text and np.median(counts.zeros) <= 0.85:
            yield Clue(4, "Many lines without names have a few columns of 0 and 1")
