"""Weighs whether plain text is prose or a table. Each clue is a natural log of odds for prose."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import groupby

from ca_io.errors import ReadError
from ca_io.formats.decoding import decode
from ca_io.log import ReadLog
from ca_io.options import ReadOptions

# Odds within this of even are a doubt.
SURE = 2.0
SAMPLE_BYTES = 16_384
_MOST_LINES = 200
_STOPS = tuple(".!?…”。")
_TOKEN = re.compile(r"[^\s,;|\"]+")
# Clauses of Chinese or Japanese, whose words have about two characters.
_UNSPACED = re.compile(r"[\u3041-\u9fff]{8,}")
_NUMBER = re.compile(r"[-+(<$€£]?[\d.]*\d[\d.eE+-]*[%)*]?|NA|\.")
# Four words in a row, or as much in a script without spaces. Cells seldom hold that.
_RUN = re.compile(r"(?m)(?:(?<!\S)[^\s\d|]{1,30}(?: |$)){4,}|[\u0e00-\u0eff\u3001-\u9fff，]{8,}")
_SENTENCE_END = re.compile(r"[^\W\d]{2}[.!?…][\"'”’»)]?(?:\s|\Z)|[。！？।؟]")
# A label and then numbers, unless those are the thousands of one amount.
_ROW_OF_COUNTS = re.compile(
    r"(?!.*[ $.]\d{1,3}(?:,\d{3})+(?:\.\d+)?$).{1,60}?((?:(?:[\t;|,] ?| {2,}+)[\d.%]++)++)"
)
_GAP = re.compile(r"(?<=[^\s.!?:\"”]) {2,}(?=\S)")


def prose_odds(data: bytes) -> float:
    """Of a file, by its start. What is not text at all is no prose."""
    sample = data[:SAMPLE_BYTES]
    # A sample can end inside a character.
    for cut in (0, 2) if len(data) > SAMPLE_BYTES else (0,):
        with suppress(ReadError):
            text = decode(sample[: len(sample) - cut], ReadOptions(), ReadLog(), "")
            lines = [x.strip() for x in text.splitlines() if x.strip()]
            if len(data) > SAMPLE_BYTES and len(lines) > 2:
                lines.pop()
            return sum(_clues(lines[:_MOST_LINES])) if lines else 0.0
    return -2 * SURE


def _clues(lines: Sequence[str]) -> Iterator[float]:
    text = "\n".join(lines)
    tokens = _TOKEN.findall(text) or [""]
    words = len(tokens) + sum(map(len, _UNSPACED.findall(text))) // 2
    numbers = sum(bool(_NUMBER.fullmatch(x)) for x in tokens) / words
    yield -min(8.0, 25 * max(numbers - 0.08, 0))
    in_runs = sum(map(len, _RUN.findall(text))) / len(text)
    yield 6 * min(in_runs, 0.8) - 2
    if ends := len(_SENTENCE_END.findall(text)):
        yield min(1.5, 150 * ends / len(text))
    if len(lines) > 1:
        yield -max(*_column_evidence(lines), 7.0 * _has_block_of_counts(lines))
    elif not re.search(r"[\t|]|[,;]\S", text) and numbers < 0.5:
        yield 2 * SURE  # a table has several lines
    if len(lines) > 5 and len(set(lines)) < 0.6 * len(lines):
        yield -2.0


def _column_evidence(lines: Sequence[str]) -> Iterator[float]:
    """For each way to split the lines, how far they agree on the number of their cells."""
    for separator in "\t;|,":
        with suppress(csv.Error):
            yield _separated(list(csv.reader(lines, delimiter=separator)), separator)
    yield 7 * _agreement([len(_GAP.findall(x)) + 1 for x in lines])
    if len(lines) > 3 and 2 * sum(x.endswith(_STOPS) for x in lines) < len(lines):
        yield 5 * _agreement([len(x.split()) for x in lines]) ** 2


def _has_block_of_counts(lines: Sequence[str]) -> bool:
    """A small table may stand under any length of notes."""
    rows = map(_ROW_OF_COUNTS.fullmatch, lines)
    sizes = (len(_TOKEN.findall(row[1])) if row else 0 for row in rows)
    return any(size > 1 and len(list(run)) > 2 for size, run in groupby(sizes))


def _separated(rows: Sequence[Sequence[str]], separator: str) -> float:
    head, sizes = rows[0], [len(x) for x in rows]
    # The comma in 1,000 says nothing either way.
    later = [cell for row in rows for cell in row[1:] if cell and not cell[:3].isdecimal()]
    # Prose has a space after a comma or a semicolon, and few tables do.
    is_spaced = separator in ",;" and sum(x.startswith(" ") for x in later) > 0.8 * len(later)
    are_names = all(0 < len(x.split()) <= 3 for x in head[1:]) and len(head[0].split()) <= 3
    is_header = len(head) > 1 and are_names and not head[-1].endswith(_STOPS)
    if is_spaced and not is_header:
        return _agreement(sizes)
    # Free text may hold the separator, or the end of a line, without quotes.
    is_filled = len(rows) > 2 and sum(x >= len(head) > 1 for x in sizes) > 0.8 * len(rows)
    is_wide = len(head) > 3 and len(head) in sizes[1:] and not is_spaced
    return max(9 * _agreement(sizes), 7.0 * (is_filled or is_wide))


def _agreement(cells: Sequence[int]) -> float:
    """From 0, where half the lines or fewer have the same several cells, to 1 where all do."""
    times = max(Counter(x for x in cells if x > 1).values(), default=0)
    return max(0.0, 2 * times / len(cells) - 1) if times > 1 else 0.0
