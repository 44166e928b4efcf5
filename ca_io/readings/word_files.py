"""Evidence that a long file lists the words of documents, and which columns say what."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ca_io.cells import text_words, words
from ca_io.options import Overrides
from ca_io.readings.reading import Clue, weight_of
from ca_io.roles.block import Block
from ca_io.roles.columns import Column, combinations
from ca_io.roles.derived import follows_from
from ca_io.texts.listed_words import FEW_WORDS, language_of

# With this much evidence the file opens on documents by words.
WORD_FILE = 6.0
_MOST_COLUMNS, _FEWEST_WORDS = 30, 5
_LINES_COMPARED, _WORDS_SEEN = 20_000, 40
_NEARLY_ALL = 0.97


class WordFile(NamedTuple):
    """`facts` have one value a document. `others` could stand in for the word or the document."""

    document: Column
    word: Column
    count_column: Column | None
    facts: list[Column]
    others: list[tuple[Column, Column]]
    clues: tuple[Clue, ...]

    @property
    def score(self) -> float:
        return weight_of(self.clues)


def word_file(block: Block, columns: list[Column], given: Overrides) -> WordFile | None:
    """None where there is no column of words, or the user's options ask for another reading."""
    if not 2 < len(columns) <= _MOST_COLUMNS or not _leaves_it_open(block, given):
        return None
    free = [x for x in columns if x.levels > 1 and x.position not in given.columns]
    forms = {x: clues for x in free if weight_of(clues := list(_word_clues(block, x))) > 2}
    named = [x for name in given.variables or () for x in free if x.name == name]
    if not forms or (given.variables and (len(named) != 2 or named[1] not in forms)):
        return None
    word = named[1] if named else max(forms, key=lambda x: weight_of(forms[x]))
    rest = [x for x in free if x not in forms]
    count = _count_column(rest, given)
    if len(columns) == 3 and count and not _is_a_vocabulary(block, word):
        return None  # a plain long table, whose terms may be those of a school
    keys = {
        x: list(_document_clues(x, word, count))
        for x in rest
        if x is not count and x.repeats and (x.text or x.whole)
    }
    ranked = sorted(keys, key=lambda x: -weight_of(keys[x]))
    if not ranked or (given.count and not count) or (named and named[0] not in keys):
        return None
    document = named[0] if named else ranked[0]
    rest = [x for x in rest if x not in (document, count)]
    chosen = [x for x in columns if given.columns.get(x.position) == "annotation"]
    facts = [x for x in (*rest, *chosen) if _has_one_value_for_each(document, x)]
    clues = [*forms[word], *keys[document], *_file_clues(word, count, rest, facts)]
    others = [(x, word) for x in ranked if x is not document and weight_of(keys[x]) > 0][:1]
    others += [(document, x) for x in forms if x is not word][:1]
    return WordFile(document, word, count, facts, others, tuple(clues))


def _leaves_it_open(block: Block, given: Overrides) -> bool:
    """Columns that are named are crossed as ever, unless the shape pins this very reading."""
    if len(block.header) != 1 or block.corner or given.label_columns is not None:
        return False
    if given.survey is True or given.ways == 3 or given.shape in ("crosstab", "cases"):
        return False
    has_roles = {*given.columns.values()} - {"ignored", "annotation", "statistic", "total"}
    return not has_roles and (not given.variables or given.shape == "long")


def _word_clues(block: Block, column: Column) -> Iterator[Clue]:
    if not column.text or column.levels < _FEWEST_WORDS:
        return
    levels, times = np.unique(column.codes[:_LINES_COMPARED], return_counts=True)
    commonest = block.grid.spell(levels[np.argsort(-times, kind="stable")[:_WORDS_SEEN]])
    if sum(text.count(" ") > 2 for text in commonest) > len(commonest) / 10:
        return
    if text_words.WORD.fullmatch(column.heading):
        yield Clue(3, f"{column.name} is headed as words")
    elif text_words.LEMMA.fullmatch(column.heading):
        yield Clue(3.5, f"{column.name} holds the words' dictionary forms")
    if sum(bool(text_words.FUNCTION_WORD.fullmatch(text)) for text in commonest) > 2:
        yield Clue(2.5, f"{column.name} holds the commonest words of a language")


def _is_a_vocabulary(block: Block, column: Column) -> bool:
    """Many words of one language, as genes under the heading "feature" are not."""
    if column.levels <= FEW_WORDS:
        return False
    levels, times = np.unique(column.codes, return_counts=True)
    return bool(language_of(block.grid.spell(levels), times))


def _count_column(columns: list[Column], given: Overrides) -> Column | None:
    if given.count is not None:
        return next((x for x in columns if x.name == given.count), None)
    whole = [x for x in columns if x.numeric and x.whole]
    named = [x for x in whole if text_words.WORD_COUNT.fullmatch(x.heading)]
    named += [x for x in whole if words.COUNT.fullmatch(x.heading)]
    return next(iter(named), None)


def _document_clues(column: Column, word: Column, count: Column | None) -> Iterator[Clue]:
    name = words.spaced(column.heading)
    if text_words.PLACE_IN_TEXT.search(name) or text_words.ABOUT_A_WORD.search(name):
        yield Clue(-4, "It says where a word stands, or what kind it is")
    elif text_words.DOCUMENT.search(name):
        yield Clue(3, f"{column.name} is headed as documents")
    elif text_words.PART_OF_TEXT.search(name):
        yield Clue(1.5, f"{column.name} is headed as parts of a text")
    elif text_words.GROUPING.search(name):
        yield Clue(1, f"{column.name} is headed as a group")
    yield Clue(0.3 * column.text)
    codes = column.codes[:_LINES_COMPARED]
    if count:
        is_once = combinations([codes, word.codes[: len(codes)]]) >= _NEARLY_ALL * len(codes)
        yield Clue(2 if is_once else -2, f"Each {column.name} lists a word once")
    elif np.count_nonzero(np.diff(codes)) < 1.1 * len(np.unique(codes)):
        yield Clue(0.7, f"The lines of each {column.name} stand together")


def _file_clues(
    word: Column, count: Column | None, rest: list[Column], facts: list[Column]
) -> Iterator[Clue]:
    for column in (x for x in rest if x not in facts):
        name = words.spaced(column.heading)
        if text_words.ABOUT_A_WORD.search(name) or text_words.PLACE_IN_TEXT.search(name):
            yield Clue(1.5, f"{column.name} is what a text-mining program writes")
        elif not (text_words.PART_OF_TEXT.search(name) or column.unique or not column.heading):
            # It may hold the counts, or be what an experiment on words has measured.
            yield Clue(-6 if column.numeric and not count else -1.5)
    if count is None:
        times = np.unique(word.codes[:_LINES_COMPARED], return_counts=True)[1]
        yield Clue(1.0 * (times.max() > 5 * np.median(times)), "A few words are very common")


def _has_one_value_for_each(document: Column, column: Column) -> bool:
    return column.levels <= document.levels and follows_from(document.codes, column.codes)
