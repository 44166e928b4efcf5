"""Text to a grid: find the separator and split the cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice, pairwise

from ca_io import limits
from ca_io.cells.grid import Grid, grid_from_rows
from ca_io.cells.numbers import is_number
from ca_io.errors import ReadError
from ca_io.formats.aligned_text import aligned_rows, note_if_cut_short
from ca_io.formats.flat_text import find_flat_layout
from ca_io.log import ReadLog
from ca_io.options import ReadOptions

# In order of preference: the later ones are the likelier to occur inside a cell.
SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}

_DECLARATION = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_WORD = re.compile(r'"((?:[^"\\]|\\.|"")*+)"(?![^ \t])|([^ \t]+)')
_PHRASE = re.compile(r"[^ \t]+(?: [^ \t]+)*")
LINE_END = re.compile(r"\r\n?|\n")
SAMPLE_CHARACTERS = 100_000
_SAMPLE_LINES = 60
_LONGEST_PRINT = 1_000_000
_FEWEST_SENTENCES = 6
_WEIGHT_OF_NUMBERS = 0.6

# A cell can hold a whole book. The limit is the process's, so it is never lowered.
csv.field_size_limit(max(csv.field_size_limit(), 16 * limits.MEGABYTE))


def split_text(text: str, given: ReadOptions, log: ReadLog) -> Grid:
    text, separator = without_declaration(text, given)
    if separator in (None, " ") and (rows := _printed_rows(text)):
        note_if_cut_short(text, log)
        return replace(grid_from_rows(rows), separator=" ")
    separator = separator or guess_separator(text, given.text)
    refuse_endless_line(text, separator)
    grid = _split_at_spaces(text) if separator == " " else _split(text, separator)
    return replace(
        grid,
        separator=separator,
        ends_mid_line=not text.endswith(("\n", "\r")),
        quoted_line=quoted_line(text, separator),
    )


def rows_of(text: str, separator: str) -> Iterator[list[str]]:
    """The cells of each line in turn. Raises csv.Error for a quotation mark out of place."""
    if separator == " ":
        return (_words(line.rstrip("\r\n")) for line in _lines(text))
    return _rows(text, separator, strict=True)


def without_declaration(text: str, given: ReadOptions) -> tuple[str, str | None]:
    """The text after Excel's sep= line, and the separator if that or the user gives one."""
    if declared := _DECLARATION.match(text):
        # Its line stays, blank, so that line numbers are those of the file.
        return text[declared.end() :], given.separator or declared[1]
    return text, given.separator


def _printed_rows(text: str) -> list[list[str]] | None:
    """A table that a console has lined up, unless it has the layout of R's ftable."""
    if len(text) > _LONGEST_PRINT or "\t" in text or "  " not in text:
        return None
    lines = [line.rstrip() for line in _lines(text)]
    rows = aligned_rows(lines)
    return None if rows is None or find_flat_layout(lines[:_SAMPLE_LINES]) else rows


def _first_lines(text: str) -> list[str]:
    return [line.rstrip("\r\n") for line in islice(_lines(text[:SAMPLE_CHARACTERS]), _SAMPLE_LINES)]


def quoted_line(text: str, separator: str) -> int | None:
    """Programs that quote labels and not numbers thereby mark a header of numbers."""
    for k, (line, below) in enumerate(pairwise(_first_lines(text))):
        if '"' not in line:
            continue
        cells = [cell.strip() for cell in line.split(separator) if cell.strip()]
        if len(cells) > 1 and all(cell[0] == cell[-1] == '"' for cell in cells):
            return k if below.strip() and not below.rstrip().endswith('"') else None
    return None


def _split_at_spaces(text: str) -> Grid:
    layout = find_flat_layout(_first_lines(text))
    if layout is None or len(layout.starts) == 1:
        return grid_from_rows(_spaced_rows(text))
    rows = (_words(line.rstrip("\r\n")) for line in _lines(text))
    return grid_from_rows(layout.aligned(_lines(text), rows))


def refuse_endless_line(text: str, separator: str) -> None:
    """A line is split whole before it can be measured, so the worst are caught beforehand."""
    for start in range(0, len(text), limits.MEGABYTE):
        piece = text[start : start + limits.MEGABYTE]
        if "\n" not in piece and "\r" not in piece:
            limits.check_grid(1, piece.count(separator))


def _split(text: str, separator: str) -> Grid:
    try:
        return grid_from_rows(_rows(text, separator, strict=True))
    except csv.Error:
        pass
    # Text after a closing quote is harmless, unless the quote has swallowed whole lines.
    return grid_from_rows(_rows_with_stray_quotes(text, separator))


def _rows(text: str, separator: str, *, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(_lines(text), delimiter=separator, skipinitialspace=True, strict=strict)


def _lines(text: str) -> Iterator[str]:
    return chain.from_iterable(io.StringIO(piece, newline="") for piece in _pieces(text))


def _pieces(text: str) -> Iterator[str]:
    """Whole lines, a few at a time, as StringIO holds four bytes a character."""
    start = 0
    while start < len(text):
        end = LINE_END.search(text, start + SAMPLE_CHARACTERS)
        stop = end.end() if end else len(text)
        yield text[start:stop]
        start = stop


def _rows_with_stray_quotes(text: str, separator: str) -> Iterator[list[str]]:
    line = 0
    try:
        for row in _rows(text + "\n", separator):
            for column, cell in enumerate(row):
                if ("\n" in cell or "\r" in cell) and (separator in cell or cell[-1] in "\r\n"):
                    raise ReadError(
                        f"A quotation mark on line {line + 1} is never closed, so the file is cut "
                        "short or the mark is a slip. Close or remove it in the file.",
                        (line, column),
                    )
            yield row
            line += 1
    except csv.Error:
        raise ReadError(
            f"A cell on line {line + 1} is too long for a label or a number. "
            "Check the separator, and look for a quotation mark that is never closed."
        ) from None


def _spaced_rows(text: str) -> Iterator[list[str]]:
    """Split at runs of spaces, keeping together the words of one label where that is clear."""
    sample = [line.rstrip("\r\n") for line in islice(_lines(text), _SAMPLE_LINES)]
    by_word = [row for row in map(_words, sample) if row]
    by_phrase = [row for row in map(_PHRASE.findall, sample) if row]
    aligned = '"' not in text and _agreement(by_phrase) > _agreement(by_word)
    endings = Counter(_numbers_at_end(row) for row in by_word if not is_number(row[0]))
    endings.pop(0, None)
    numbers = endings.most_common(1)[0][0] if endings else 0
    # Extra words belong to the label if some other row has a one-word label and as many numbers.
    lengths = {len(row) for row in by_word if _numbers_at_end(row) == numbers}
    loose_labels = numbers > 1 and len(lengths) > 1 and min(lengths) == numbers + 1
    for line in _lines(text):
        row = _words(line := line.rstrip("\r\n"))
        if aligned and len(phrases := _PHRASE.findall(line)) > 1:
            row = phrases
        if loose_labels and _numbers_at_end(row) == numbers < len(row):
            row = [" ".join(row[:-numbers]), *row[-numbers:]]
        yield row


def _words(line: str) -> list[str]:
    if '"' not in line and line.isascii():
        return line.split()
    return [
        bare or inside.replace('\\"', '"').replace('""', '"')
        for inside, bare in _WORD.findall(line)
    ]


def _numbers_at_end(row: list[str]) -> int:
    return next((k for k, cell in enumerate(reversed(row)) if not is_number(cell)), len(row))


def _agreement(rows: list[list[str]]) -> float:
    """The share of rows that have the commonest number of cells, if that is two or more."""
    lengths = Counter(len(row) for row in rows if len(row) > 1)
    return max(lengths.values()) / len(rows) if lengths else 0.0


def guess_separator(text: str, heading: str | None = None) -> str:
    """`heading` is that of a column of texts, which may be the only one."""
    sample = text.lstrip("\r\n")[:SAMPLE_CHARACTERS]
    if (unused := _unused_separator(sample)) and _is_one_column(sample, heading):
        return unused
    if not any(x in sample for x in SEPARATORS if x != ","):
        return ","
    scores = {separator: _score(sample, separator) for separator in SEPARATORS if separator != " "}
    if max(scores.values()) < _highest_score_of_spaces(sample):
        scores[" "] = _score(sample, " ")
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] > 0 else ","


def _highest_score_of_spaces(sample: str) -> float:
    """A bound on their `_score`, which is the slowest to work out. One word makes no even row."""
    stripped = (line.strip(" \t\r\n") for line in _lines(sample))
    lines = list(islice(filter(None, stripped), _SAMPLE_LINES))
    spaced = sum(line.split() != [line] for line in lines)
    return 1 + spaced / max(len(lines), 1) + _WEIGHT_OF_NUMBERS


def _unused_separator(sample: str) -> str | None:
    """One that leaves every line whole. A comma in a typed sentence has no quotes around it."""
    for separator in ",\t":
        with suppress(csv.Error):
            if all(len(row) < 2 for row in _rows(sample, separator)):
                return separator
    return None


def _is_one_column(sample: str, heading: str | None) -> bool:
    """Whether the lines are sentences, which no separator parts evenly."""
    first = next(_rows(sample, "\t"), [""])[0].strip()
    if heading and first.casefold() == heading.casefold():
        return True
    lines = [line for line in _first_lines(sample) if line.strip()]
    if len(lines) < _FEWEST_SENTENCES:
        return False
    for separator in (x for x in "\t;|," if x in sample):
        rows = list(islice(filter(None, _rows(sample, separator)), _SAMPLE_LINES))
        marks, spaced = (sum(x.count(separator + end) for x in lines) for end in ("", " "))
        is_tight = marks - spaced > marks / 2
        if _agreement(rows) > (0.4 if is_tight else 0.75):
            return False
        # A small table may stand among many lines of notes.
        if sum(len(row) > 1 and is_number(row[-1].strip()) for row in rows) > 1:
            return False
    rows = list(map(_words, lines))
    if sum(_numbers_at_end(row) > 1 for row in rows) > 1:
        return False
    numbers = sum(map(is_number, chain.from_iterable(rows))) / max(1, sum(map(len, rows)))
    return _agreement(rows) < 0.7 and numbers < 0.15 and "  " not in lines[-1].strip()[:20]


def _digits(text: str) -> int:
    return sum(map(text.count, "0123456789") if text.isascii() else map(str.isdigit, text))


def _score(sample: str, separator: str) -> float:
    """A separator is right if it gives even rows, whole numbers and no leftover separators."""
    if separator not in sample:
        return 0.0
    split = _spaced_rows(sample) if separator == " " else _rows(sample, separator)
    try:
        rows = list(islice(filter(None, split), _SAMPLE_LINES))
    except csv.Error:
        return 0.0
    parted = [row for row in rows if len(row) > 1]
    if not parted:
        return 0.0
    rank = list(SEPARATORS).index(separator)
    # A preferred separator is a rival only if it is on as many lines as this one splits evenly.
    even_rows = round(_agreement(rows) * len(rows))
    preferred = [
        mark
        for mark in list(SEPARATORS)[:rank]
        if sum(mark in "".join(row[:20]) for row in rows) >= even_rows
    ]
    cells = [cell.strip() for row in rows for cell in row[:20]]
    texts = [cell for cell in cells if not is_number(cell)]
    digits, in_texts = (_digits("".join(some)) for some in (cells, texts))
    leftovers = sum(
        any(mark in cell and not is_number(cell) for mark in preferred for cell in row[:20])
        for row in rows
    )
    evenness = _agreement(rows)
    if separator != " ":
        evenness = (evenness + len(parted) / len(rows)) / 2
    elif sum("\t" in line for line in sample.splitlines()[: len(rows)]) >= len(rows) / 2:
        # Two tabs in a row are a blank cell, which splitting at runs would lose.
        evenness /= 2
    # A stray digit in a title must not decide for a file of words.
    whole_numbers = (digits - in_texts) / max(digits, len(rows))
    penalty = 0.7 * leftovers / len(rows) + 0.001 * rank
    return 1 + evenness + _WEIGHT_OF_NUMBERS * whole_numbers - penalty
