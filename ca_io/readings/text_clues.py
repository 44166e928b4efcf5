"""Evidence that a column holds what people wrote, and no names, codes or closed answers."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from statistics import median

import numpy as np

from ca_core.types import Array
from ca_io.cells import text_words, words
from ca_io.cells.numbers import Kind
from ca_io.cells.tick_lists import find_splitter
from ca_io.readings.reading import Clue, weight_of
from ca_io.roles.block import Block
from ca_io.roles.columns import MOST_CODES, Column

# With this much evidence a column is taken for text.
TEXT = 2.5
_SAMPLE_ANSWERS, _SAMPLE_TEXTS, _START = 2_000, 60, 400
_MOST_JUDGED = 300
_MOSTLY = 0.7
_LONGEST_NAME = 4
_WORD = re.compile(r"[^\W\d_]+(?:['’-][^\W\d_]+)*")
# Chinese, Japanese and Thai leave no spaces. A word is about two of their characters.
_UNSPACED = re.compile("[\u0e00-\u0e7f\u3040-\u30ff\u3400-\u9fff]")
_MACHINE_MADE = re.compile(
    r'^(?:[\[{(]+["\'\d{]|Mozilla/|[A-Za-z]:\\|/\w+/|c\(|[A-Z]+ ?\(+-?\d)|^\S*[_/\\=|@]\S*$|'
    r"^\S+\.\w{2,4}$|^\w__"
)
_NOTHING = re.compile(r"(?i)^(?:no|not|nothing|none|i do ?n.?.?t know)\b")
_STREET = re.compile(r"^\d+\w?,? \S+ \S|\b\d{4,5}\b|\w \d+\w?(?:,|$)")


@dataclass(frozen=True, eq=False)
class Written:
    """A sample of what a column holds. `times` says how often each distinct answer comes in it."""

    column: Column
    texts: list[str]
    times: Array
    commonest: list[tuple[str, int]]
    answered: int

    @classmethod
    def of(cls, block: Block, column: Column) -> "Written":
        codes = column.codes[block.numbers.kinds[column.codes] == Kind.TEXT]
        sample = codes[:: 1 + len(codes) // _SAMPLE_ANSWERS]
        levels, times = np.unique(sample, return_counts=True)
        texts = block.grid.spell(levels[:: 1 + len(levels) // _SAMPLE_TEXTS])
        top = np.argsort(-times, kind="stable")[:MOST_CODES]
        commonest = list(zip(block.grid.spell(levels[top]), times[top].tolist(), strict=True))
        return cls(column, texts, times, commonest, len(codes))

    @cached_property
    def lengths(self) -> Array:
        """In words, roughly."""
        return np.array([_length(text) for text in self.texts] or [0])

    @cached_property
    def usual_length(self) -> float:
        return float(median(self.lengths.tolist()))

    @property
    def share_answered(self) -> float:
        return self.answered / len(self.column.codes)

    @cached_property
    def starts(self) -> list[str]:
        return [text[:_START] for text in self.texts]

    def share_with(self, pattern: re.Pattern[str]) -> float:
        return sum(bool(pattern.search(text)) for text in self.starts) / len(self.texts)


def _length(text: str) -> float:
    start = text[:_START]
    unspaced = 0 if start.isascii() else len(_UNSPACED.findall(start)) * len(text) / len(start)
    return 1 + text.count(" ") + unspaced / 2


def find_texts(block: Block, columns: Iterable[Column]) -> dict[Written, list[Clue]]:
    """The columns that hold text, with the evidence."""
    varied = [x for x in columns if x.text and x.levels > min(MOST_CODES // 2, x.filled // 2)]
    sampled = (Written.of(block, column) for column in varied[:_MOST_JUDGED])
    clues = {x: list(text_clues(block, x)) for x in sampled if len(x.texts) > 1}
    return {x: found for x, found in clues.items() if weight_of(found) >= TEXT}


def text_clues(block: Block, written: Written) -> Iterator[Clue]:
    column = written.column
    if column.position in block.grid.orders and written.times.max() > 1:
        yield Clue(-4, "The file names its answers")
    for pattern in (words.ADDRESS, words.MOMENT, _MACHINE_MADE):
        if written.usual_length < 20 and written.share_with(pattern) >= _MOSTLY:
            yield Clue(-10, "It holds dates, links or codes")
            return
    yield max(map(_heading_clue, (column.heading, column.question)), key=lambda x: abs(x.weight))
    yield from _repetition_clues(written)
    yield from _wording_clues(written)


def _heading_clue(heading: str) -> Clue:
    name = words.spaced(heading)
    is_short = len(_WORD.findall(name)) <= _LONGEST_NAME
    if text_words.PERSONAL_DETAIL.search(name) or words.IDENTIFIER.fullmatch(name):
        return Clue(-5, "It is headed as a name, an address or an id")
    if is_short and text_words.NAMING.search(name) and not text_words.WRITTEN_IN.search(name):
        return Clue(-3, "It is headed as a name or a label")
    if text_words.OPEN_QUESTION.search(name) or text_words.DOCUMENT_TEXT.search(name):
        return Clue(3, "It is headed as a text or an open question")
    if text_words.WRITTEN_IN.search(name):
        return Clue(2.5, "It is headed as an answer to write in")
    return Clue(1.5 if "?" in name or not is_short else 0, "It is headed as a question")


def _repetition_clues(written: Written) -> Iterator[Clue]:
    """People repeat "price" and "nothing", but hardly ever a whole sentence."""
    times = written.times
    once = np.count_nonzero(times == 1)
    if once < 0.15 * len(times):
        is_varied = len(times) > 4 * MOST_CODES and written.usual_length > 3
        yield Clue(-2.5 if is_varied else -6, "Its answers all come again, as closed ones do")
    elif once < 0.2 * times.sum():
        yield Clue(-2, "Few wrote an answer of their own")
    elif once >= 0.5 * len(times):
        yield Clue(0.5, "Most of its answers come once")
    commonest = [(x, n) for x, n in written.commonest if n > 2 and not _NOTHING.search(x)]
    if (share := sum(n for text, n in commonest if _length(text) > 2) / times.sum()) > 0.3:
        yield Clue(-2 - 6 * share, "Many gave the same long answer, as from a list")
    if len(times) < _LONGEST_NAME + 1:
        yield Clue(-1.5, "It has very few answers")


def _wording_clues(written: Written) -> Iterator[Clue]:
    lengths, usual = written.lengths, written.usual_length
    split = [_WORD.findall(text) for text in written.starts]
    letters = sum(len(word) for own in split for word in own)
    if letters < 0.5 * sum(map(len, written.starts)):
        yield Clue(-8, "It holds more digits and signs than letters")
        return
    if usual >= 4:
        yield Clue(min(6.0, 1.5 * float(np.log2(usual / 2))), "It holds sentences")
    elif lengths.max() == 1:
        yield Clue(-1, "It holds single words")
    if lengths.max() >= 3 and np.quantile(lengths, 0.9) >= max(3, 2 * np.quantile(lengths, 0.1)):
        yield Clue(1, "Its answers differ in length")
    later = [word for own in split for word in own[1:] if not word.isupper()]
    capitals = sum(word[0].isupper() for word in later) / max(1, len(later))
    if capitals > 0.6:
        yield Clue(-3.5, "Its words start with capitals, as names do")
        if written.share_with(_STREET) >= _MOSTLY:
            yield Clue(-4, "It holds postal addresses")
    elif sum(text[0].islower() for text in written.starts) > 0.2 * len(split):
        yield Clue(1, "Its answers start in lower case, as typed ones do")
    if usual < 6 and sum(any(map(str.isdecimal, x)) for x in written.starts) > _MOSTLY * len(split):
        yield Clue(-3, "Most of its answers have a number")
    if usual < 40 and (find_splitter(written.texts) or _keep_one_order(written.starts)):
        yield Clue(-6, "It lists options that were ticked")


def _keep_one_order(texts: Sequence[str]) -> bool:
    """Whether they are choices from one short list, parted by spaces, as Kobo writes ticks."""
    lists = [text.split() for text in texts]
    options = {option for own in lists for option in own}
    if len(options) > min(2 * MOST_CODES, len(lists)):
        return False
    pairs = {pair for own in lists for pair in combinations(own, 2)}
    return len(pairs) > 2 * len(options) - 4 and not any(pair[::-1] in pairs for pair in pairs)
