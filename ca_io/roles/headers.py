"""Tell the header from the titles above it and the data below it."""

import re

import numpy as np

from ca_core.types import Array
from ca_io.cells import words
from ca_io.cells.numbers import Kind
from ca_io.errors import ReadError, quoted
from ca_io.log import ReadLog
from ca_io.options import Overrides
from ca_io.roles.grid_profile import SAMPLE_LINES, GridProfile, are_codes

_COLUMNS_COMPARED = 60


def find_header(
    profile: GridProfile, given: Overrides, log: ReadLog
) -> tuple[tuple[int, ...], int]:
    """The header's raw lines, and the line from which the body starts."""
    lines = profile.lines
    if given.header_row:
        first = given.header_row - 1
        if first not in lines:
            raise ReadError(
                f"Line {given.header_row:,} is blank or past the end, so it cannot be the header. "
                "Choose another header line."
            )
        below = lines[lines > first][:1].tolist()
        two = given.header_rows == 2 or (
            given.header_rows is None and below and _are_nested(profile, first, below[0])
        )
        header = (first, *below) if two else (first,)
        return header, header[-1] + 1
    if profile.grid.named and given.header_row is None:
        return (0,), 1

    k = _last_heading(profile)
    line = int(lines[k])
    if given.header_row == 0 or given.chosen("line").get(line) == "data":
        return (), line
    above = int(lines[k - 1]) if k else None
    below = int(lines[k + 1]) if k + 1 < len(lines) else None
    if given.header_rows != 1 and given.shape in (None, "crosstab"):
        if above is not None and _are_nested(profile, above, line):
            return (above, line), line + 1
        if below is not None and _are_nested(profile, line, below):
            return (line, below), below + 1
    if given.header_rows == 2 and below is not None:
        if above is not None and profile.filled[above, profile.left + 1 :].any():
            return (above, line), line + 1
        return (line, below), below + 1
    titles = [int(title) for title in lines[:k] if profile.counts[title] > 1]
    if skipped := [title for title in titles if not _is_caption(profile, title, line)]:
        log.note(
            f"The table was taken to start on line {line + 1}. What stands above it, such as "
            f"{quoted(profile.first_text(skipped[-1]))}, was skipped as a title.",
            f"Start on line {skipped[-1] + 1}",
            header_row=skipped[-1] + 1,
        )
    if given.header_rows is None and _is_data(profile, line, lines[k + 1 :], log):
        return (), line
    return (line,), line + 1


def _is_caption(profile: GridProfile, line: int, header: int) -> bool:
    """SPSS puts the column variable's name, and Total, just above the column labels."""
    texts = list(filter(None, profile.texts(line)))
    is_over_numbers = line + 1 == header and not profile.filled[line, profile.left]
    return is_over_numbers and len(texts) == 2 and bool(words.TOTAL.fullmatch(texts[1]))


def _last_heading(profile: GridProfile) -> int:
    """Where, among the lines, the header is; or the first row, if there is no header."""
    lines = profile.lines[:SAMPLE_LINES].tolist()
    wide = (k for k, line in enumerate(lines) if profile.covers(line) or _heads_part(profile, line))
    if (k := next(wide, None)) is None:
        return int(np.argmax(profile.counts[profile.lines] > 1))
    for following in wide:
        if not _is_title(profile, k, following):
            break
        k = following
    return k


def _heads_part(profile: GridProfile, line: int) -> bool:
    return profile.counts[line] > 2 and profile.heads_numbers(line)


def _is_title(profile: GridProfile, k: int, following: int) -> bool:
    """Judge a line that is wide enough to be the header by the next such line."""
    line, after = profile.lines[[k, following]]
    rest = profile.lines[following + 1 :]
    if not len(rest):
        return False
    first = profile.first_text(line)
    if profile.heads_numbers(after) and not profile.recurs(after, rest):
        # Under a complete header, words in place of numbers are a bad row, to be refused.
        prose = len(first.split()) > 2 or words.REMARK.search(first)
        complete = after == line + 1 and _names_every_column(profile, line, after)
        return bool(not complete or prose or not profile.filled[after, profile.left])
    if words.REMARK.search(first) and len(first) > 1 and not profile.heads_numbers(line):
        return not profile.recurs(after, rest)
    if following == k + 1 and after > line + 1 and rest[0] == after + 1:
        if profile.numeric.any():
            return not profile.heads_numbers(line) or are_codes(profile.numbers_on(after))
        return not profile.recurs(after, rest)
    # A header that is not as wide as the table is R's, unless a full one follows.
    short = profile.reach[line] < profile.reach[after] and profile.filled[line, profile.left]
    if short and not profile.numeric.any():
        return not profile.recurs(after, rest)
    return bool(short and not profile.filled[after, profile.left])


def _names_every_column(profile: GridProfile, line: int, after: int) -> bool:
    """Headings of groups leave gaps above the names of the columns; a corner alone may be blank."""
    names = profile.grid.codes[line, profile.numeric]
    if not names.all() or len(np.unique(names)) < len(names):
        return False
    gaps = (profile.filled[after] & ~profile.filled[line])[profile.left + 1 :]
    has_gaps = gaps.any() and profile.filled[line, profile.left]
    return bool(profile.reach[line] == profile.reach[after] and not has_gaps)


def _are_nested(profile: GridProfile, outer: int, inner: int) -> bool:
    """Two header rows: the upper names groups of columns, and the lower repeats in each group."""
    columns = np.flatnonzero(profile.numeric)
    upper, lower = profile.grid.codes[[outer, inner]][:, columns]
    if not upper.any():
        return False
    # A second label column can be numeric too; nothing stands above it.
    start = int(np.argmax(upper != 0))
    upper, lower = upper[start:], lower[start:]
    if len(upper) < 3:
        return False
    groups = upper[np.maximum.accumulate(np.where(upper != 0, np.arange(len(upper)), 0))]
    groups, lower = groups[lower != 0], lower[lower != 0]
    pairs = set(zip(groups.tolist(), lower.tolist(), strict=True))
    sizes = len(set(groups.tolist())), len(set(lower.tolist()))
    if len(pairs) < len(lower) or min(sizes) < 2 or max(sizes) == len(lower):
        return False
    return profile.heads_numbers(inner) or (
        len(pairs) >= 0.75 * sizes[0] * sizes[1] and sizes[1] <= 0.6 * len(lower)
    )


def _counts_columns(profile: GridProfile, line: int) -> bool:
    """Whether a whole line goes up by one, as 1, 2, 3, 4 and years do, for too long for chance."""
    values = profile.numbers.either(profile.grid.codes[line, profile.filled[line]])
    return len(values) > 3 and bool((np.diff(values) == 1).all())


def _names_its_answers(profile: GridProfile, line: int, rest: Array) -> bool:
    """Whether the words that recur below are each a heading, beside answers such as "no.sugar"."""
    columns = np.flatnonzero(profile.filled[line])[:_COLUMNS_COMPARED]
    own = profile.grid.codes[line, columns]
    if (profile.numbers.kinds[own] != Kind.TEXT).any() or len(set(own)) < len(own):
        return False
    negated = plain = 0
    below = profile.grid.codes[np.ix_(rest[:SAMPLE_LINES], columns)]
    for code, answers in zip(own.tolist(), below.T.tolist(), strict=True):
        if code not in answers:
            continue
        heading = re.compile(rf"(?<![^\W_]){re.escape(profile.grid.texts[code])}(?![^\W_])", re.I)
        others = [profile.grid.texts[other] for other in set(answers) - {0, code}]
        if others and all(map(heading.search, others)):
            negated += 1
        else:
            plain += 1
    return negated >= max(2, 3 * plain) and profile.recurs(line, rest)


def _is_data(profile: GridProfile, line: int, rest: Array, log: ReadLog) -> bool:
    """Whether the table's first line is already a row of it. Says so where that is a guess."""
    if not len(rest) or profile.heads_numbers(line) or not profile.filled[line, profile.left]:
        return False
    if _names_its_answers(profile, line, rest):
        log.note(
            f"Line {line + 1} was taken as the header, although its words are also answers.",
            "Read it as data",
            header_row=0,
        )
        return False
    kinds = profile.kinds(line)
    below = profile.numbers.kinds[profile.grid.codes[rest[:SAMPLE_LINES]]]
    if not profile.recurs(line, rest):
        over_numbers = (below == Kind.NUMBER).mean(axis=0) > 0.75
        named = profile.grid.spell(profile.grid.codes[line, over_numbers & (kinds == Kind.TEXT)])
        if any(not words.WITHHELD.fullmatch(text) for text in named):
            return False
        values = profile.numbers_on(line)
        short = profile.grid.lengths[line] < np.median(profile.grid.lengths[rest[:SAMPLE_LINES]])
        if not profile.holds_numbers(line) or short:
            return False
        if kinds[profile.left] == Kind.NUMBER:
            labels = _counts_columns(profile, line) and not _counts_columns(profile, rest[0])
        elif are_codes(values) or any(mark in profile.first_text(line) for mark in "\\/"):
            return False
        else:
            labels = len(values) > 2 and bool((np.diff(values) > 0).all())
        if labels or line == profile.grid.quoted_line:
            log.note(
                f"The numbers on line {line + 1} were taken as the column labels.",
                "Read them as data",
                header_row=0,
            )
            return False
    log.note(
        f"Line {line + 1} looks like data, so the table was read without a header.",
        "Use it as the header",
        header_row=line + 1,
    )
    log.pin("", {"header_row": 0})
    log.rival(f"Line {line + 1} names the columns.", {"header_row": line + 1}, 1.0, is_close=True)
    return True
