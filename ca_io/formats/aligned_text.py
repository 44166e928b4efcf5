"""Split a table that a console has lined up with spaces, by where its cells stand.

Spaces also occur inside labels and numbers, and stand for blank cells, so counting words is not
enough. A layout is accepted only if every column of numbers lines up with its heading.
"""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from ca_io.cells.numbers import is_number, means_no_answer
from ca_io.log import ReadLog

_MOST_LINES_ABOVE = 25
_MOST_CHARACTERS = 5_000_000
# knitr and reprex put these before every line of output.
_OUTPUT_MARK = re.compile(r"^(?:##|#>) ?")
# A label may start with > too, as "> 65" does.
_PROMPT = re.compile(r"(?:>|>>>|\.)(?:$| [^\W\d](?!.*\d$))")
_RULE = re.compile(r"[-=+|_─┼│ ]{3,}|(?: *<[a-z][\w+]{1,9}>)+|```\w*")
_HIDDEN_PART = re.compile(
    r"^.{0,6}# (?:ℹ|…|\.\.\.|i) (?:with )?[\d,]+ more (?:row|variable)"
    r"|reached .{0,20}max.{0,9}print|^\.\.+ +\.\.\. ",
    re.MULTILINE,
)
_THOUSANDS = re.compile(r"\d{3}(?:[.,]\d+)?")
# Stands for the second half of a character that is printed twice as wide.
_FILLER = "\0"

_Span = tuple[int, int]


@dataclass(frozen=True)
class _Print:
    """One header and its body, as numbers of lines, with the characters that each column takes."""

    header: int
    body: list[int]
    spans: list[_Span]
    label_columns: int

    def cells(self, line: str) -> list[str]:
        return [_cell(line, span) for span in self.spans]


def aligned_rows(written: list[str]) -> list[list[str]] | None:
    """A row of cells for each line, or None if the lines are not laid out so."""
    lines = _without_drawing(written)
    if len(lines) * max(map(len, written), default=0) > _MOST_CHARACTERS:
        return None
    first = _next_print(lines, 0, _MOST_LINES_ABOVE)
    if first is None or len(first.spans) < 3:
        return None
    above = (lines[first.header - 1] or "").split() if first.header else []
    if len(above) == len(first.spans) and _ends_in_values(lines[first.header] or "", 1):
        return None  # the true header is above, and is not lined up
    rows = [[line.replace(_FILLER, "").strip()] if line else [] for line in lines]
    _place(first, lines, rows)
    current = first
    while following := _next_print(lines, current.body[-1] + 1, 4):
        if _continue(first, following, lines, rows):
            for k in range(current.body[-1] + 1, following.body[-1] + 1):
                rows[k] = []
        else:
            _place(following, lines, rows)
            first = following
        current = following
    # Rows that were not placed would be lost as footnotes.
    if any(_ends_in_values(line or "", 2) for line in lines[current.body[-1] + 1 :]):
        return None
    return rows


def note_if_cut_short(text: str, log: ReadLog) -> None:
    if _HIDDEN_PART.search(text):
        log.note(
            "The print says that it leaves part of the table out. Only what it shows was read: "
            "print all of it, or save it as a file."
        )


def _without_drawing(written: list[str]) -> list[str | None]:
    """None stands for a rule, which parts nothing, where a blank line does."""
    if sum(bool(_OUTPUT_MARK.match(line)) for line in written) > len(written) / 2:
        written = [_OUTPUT_MARK.sub("", line) for line in written]
    has_bars = any("-+-" in line or "─┼─" in line for line in written[:_MOST_LINES_ABOVE])
    lines: list[str | None] = []
    for line in written:
        if line and _RULE.fullmatch(line):
            lines.append(None)
            continue
        if _PROMPT.match(line):
            line = ""
        if has_bars:
            line = line.replace("|", " ").replace("│", " ")
        if not line.isascii():
            line = "".join(map(_as_printed, unicodedata.normalize("NFC", line)))
        # pandas ends the header of a wrapped table with a backslash.
        lines.append(line.removesuffix(" \\").rstrip())
    return lines


def _as_printed(character: str) -> str:
    return character + _FILLER if unicodedata.east_asian_width(character) in "WF" else character


def _next_print(lines: list[str | None], start: int, most: int) -> _Print | None:
    for header in range(start, min(len(lines), start + most)):
        if heading := lines[header]:
            body = _body_under(lines, header)
            texts = [lines[k] or "" for k in body]
            if len(body) > 1 and '"' not in heading + "".join(texts):
                spans = _spans(heading, texts)
                if (labels := _label_columns(heading, texts, spans)) is not None:
                    return _Print(header, body, spans, labels)
                if _ends_in_values(heading, 2):
                    return None
    return None


def _body_under(lines: list[str | None], header: int) -> list[int]:
    """The lines that end in numbers, up to a gap or to the header of the next block."""
    body: list[int] = []
    heading = lines[header] or ""
    has_numbers_alone = not _stem(heading) and heading.startswith("  ")
    for k in range(header + 1, len(lines)):
        line = lines[k]
        if line is None or (not line and not body and k < header + 3):
            continue
        if not _ends_in_values(line, 1) or line.startswith("#"):
            break
        if has_numbers_alone and body and not _stem(line) and line.startswith("  "):
            break
        body.append(k)
    return body


def _is_value(text: str) -> bool:
    return is_number(text) or means_no_answer(text)


def _ends_in_values(line: str, how_many: int) -> bool:
    last = line.split()[-how_many:]
    return len(last) == how_many and all(map(_is_value, last))


def _stem(line: str) -> list[str]:
    words = line.split()
    while words and _is_value(words[-1]):
        words.pop()
    return words


def _cell(line: str, span: _Span) -> str:
    return line[span[0] : span[1]].replace(_FILLER, "").strip()


def _spans(heading: str, body: list[str]) -> list[_Span]:
    """Cut where every line has a space, then join the pieces that are one column."""
    width = max(map(len, [heading, *body]))
    padded = "".join(line.ljust(width) for line in (heading, *body))
    inked = (np.frombuffer(padded.encode("utf-32-le"), np.uint32) != ord(" ")).reshape(-1, width)
    edges = np.flatnonzero(np.diff(inked.any(axis=0), prepend=False, append=False)).tolist()
    pieces = list(zip(edges[::2], edges[1::2], strict=True))
    spans: list[_Span] = []
    joins_next = False
    for k, (start, end) in enumerate(pieces):
        has_heading, has_cells = inked[0, start:end].any(), inked[1:, start:end].any()
        near_last = k > 0 and start - pieces[k - 1][1] == 1
        near_next = k + 1 < len(pieces) and pieces[k + 1][0] - end == 1
        is_leading = near_next and not (has_heading and has_cells)
        if is_leading and has_cells:
            is_leading = (
                (joins_next or not near_last) and k > 0 and _are_thousands(body, pieces[k + 1])
            )
        if joins_next or (near_last and not is_leading and not (has_heading and has_cells)):
            spans[-1] = spans[-1][0], end
        else:
            spans.append((start, end))
        joins_next = is_leading and k > 0
    return spans


def _are_thousands(body: list[str], span: _Span) -> bool:
    """Whether these are the last three digits of numbers that have a space before them."""
    return all(
        _THOUSANDS.fullmatch(_cell(line, span).split(" ")[0])
        for line in body
        if line[span[0] - 2 : span[0] - 1].strip()
    )


def _label_columns(heading: str, body: list[str], spans: list[_Span]) -> int | None:
    """How many columns come before those of numbers, if those line up with their headings."""
    numeric = 0
    is_padded = sum("  " in line for line in body) > len(body) / 2
    for span in reversed(spans):
        cells = [_cell(line, span) for line in body]
        filled = [line for line, cell in zip(body, cells, strict=True) if cell]
        if not all(_is_value(cell) for cell in cells if cell) or not _cell(heading, span):
            break
        if not _line_up(heading, filled, span) or (len(filled) < len(body) and not is_padded):
            return None
        numeric += 1
    labels = spans[: len(spans) - numeric]
    if not numeric or _has_slipped(heading, body, labels):
        return None
    return len(labels)


def _has_slipped(heading: str, body: list[str], labels: list[_Span]) -> bool:
    """Numbers among the labels show that the header does not stand over all its columns."""
    for span in labels[1:]:
        cells = [_cell(line, span) for line in body]
        if not _cell(heading, span) and all(_is_value(cell or "0") for cell in cells):
            return True
        if any(map(is_number, cells)) and all(_ends_in_values(cell, 1) for cell in cells):
            return True
    return any(_ends_in_values(_cell(line, span), 2) for span in labels[-1:] for line in body)


def _line_up(heading: str, body: list[str], span: _Span) -> bool:
    """Numbers end where their heading does, or start where it does. Decimals may stick out."""
    title, *cells = (line[span[0] : span[1]].rstrip() for line in (heading, *body))
    ends, points = {len(x) for x in cells}, {len(x.split(".")[0]) for x in cells if x.strip(" .")}
    if len(title) == max(ends, default=len(title)) and (len(ends) <= 1 or len(points) == 1):
        return True
    return not any(text.startswith(" ") for text in (title, *cells))


def _place(found: _Print, lines: list[str | None], rows: list[list[str]]) -> None:
    for k in (found.header, *found.body):
        rows[k] = found.cells(lines[k] or "")
    # R and Stata name the column variable on the line above, over the numbers.
    above = lines[found.header - 1] if found.header else None
    if above and found.label_columns and not above[: found.spans[0][1]].strip():
        rows[found.header - 1] = [""] * found.label_columns + rows[found.header - 1]


def _continue(first: _Print, more: _Print, lines: list[str | None], rows: list[list[str]]) -> bool:
    """Add these columns, if they are the rest of a table that was too wide for the console."""
    depth = first.label_columns or 1
    earlier = [rows[k] for k in (first.header, *first.body)]
    later = [more.cells(lines[k] or "") for k in (more.header, *more.body)]
    if [row[:depth] for row in earlier] != [row[:depth] for row in later]:
        return False
    if set(earlier[0][depth:]) & set(later[0][depth:]):
        return False
    for row, rest in zip(earlier, later, strict=True):
        row += rest[depth:]
    return True
