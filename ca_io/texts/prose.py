"""Weighs whether plain text is prose or a table. Each clue is a natural log of odds for prose."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress

from ca_io.errors import ReadError
from ca_io.formats.decoding import decode
from ca_io.log import ReadLog
from ca_io.options import ReadOptions

# Odds within this of even are a doubt.
SURE = 2.0
SAMPLE_BYTES = 16_384
_MOST_LINES = 200
_TOKEN = re.compile(r"[^\s,;|\"]+")
_NUMBER = re.compile(r"[-+(<$€£]?[\d.]*\d[\d.eE+-]*[%)*]?|NA|\.")
# Four words in a row, or as much in a script without spaces. Cells seldom hold that.
_RUN = re.compile(r"(?:(?<!\S)[^\s\d|]{1,30}(?: |\n|\Z)){4,}|[\u0e00-\u0eff\u3001-\u9fff，]{8,}")
_SENTENCE_END = re.compile(r"[^\W\d]{2}[.!?…][\"'”’»)]?(?:\s|\Z)|[。！？।؟]")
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
    numbers = sum(bool(_NUMBER.fullmatch(x)) for x in tokens) / len(tokens)
    yield -min(8.0, 25 * max(numbers - 0.08, 0))
    in_runs = sum(map(len, _RUN.findall(text))) / len(text)
    yield 6 * min(in_runs, 0.8) - 2
    if ends := len(_SENTENCE_END.findall(text)):
        yield min(1.5, 150 * ends / len(text))
    if len(lines) > 1:
        yield -max(_column_evidence(lines))
    if len(lines) > 5 and len(set(lines)) < 0.6 * len(lines):
        yield -2.0


def _column_evidence(lines: Sequence[str]) -> Iterator[float]:
    """For each way to split the lines, how far they agree on the number of their cells."""
    for separator in "\t;|,":
        with suppress(csv.Error):
            rows = list(csv.reader(lines, delimiter=separator))
            later = [cell for row in rows for cell in row[1:] if cell]
            # Prose has a space after a comma or a semicolon. A table's header ends no sentence.
            is_spaced = sum(x.startswith(" ") for x in later) > 0.8 * len(later)
            if is_spaced and separator in ",;":
                is_header = len(lines[0].split()) <= 2 * len(rows[0]) and lines[0][-1] not in ".!?,"
                yield _agreement([len(x) for x in rows]) * (6 if is_header else 1)
                continue
            yield 9 * _agreement([len(x) for x in rows])
            # Free text in the last column may hold the separator without quotes.
            starts = re.compile(rf"[^{separator}]{{0,40}}[{separator}]\S")
            if len(lines) > 2 and sum(bool(starts.match(x)) for x in lines) > 0.9 * len(lines):
                yield 7.0
    yield 7 * _agreement([len(_GAP.findall(x)) + 1 for x in lines])
    if len(lines) > 3:
        yield 5 * _agreement([len(x.split()) for x in lines]) ** 2


def _agreement(cells: Sequence[int]) -> float:
    """From 0, where half the lines or fewer have the same several cells, to 1 where all do."""
    times = max(Counter(x for x in cells if x > 1).values(), default=0)
    return max(0.0, 2 * times / len(cells) - 1) if times > 1 else 0.0
