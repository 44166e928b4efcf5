"""A file of one column, which can only be a list of texts."""

import numpy as np

from ca_io.cells.grid import Grid
from ca_io.cells.numbers import parse_numbers
from ca_io.errors import quoted
from ca_io.log import ReadLog
from ca_io.options import Overrides
from ca_io.readings.text_clues import find_texts
from ca_io.roles.block import Block
from ca_io.roles.columns import describe_columns
from ca_io.verdicts import Guess

_FEWEST_TEXTS, _LONGEST_HEADING = 5, 4


def lone_column(grid: Grid, given: Overrides, log: ReadLog) -> Block | None:
    """None for any other file. Every line counts, as no title or footnote could be told apart."""
    columns = np.flatnonzero(grid.codes[:1000].any(axis=0))
    if len(columns) != 1 or np.count_nonzero(grid.codes.any(axis=0)) != 1:
        return None
    lines = np.flatnonzero(grid.codes[:, columns[0]])
    left_out = [line for line, role in given.chosen("line").items() if role != "data"]
    lines = lines[~np.isin(lines, left_out) & (lines >= (given.header_row or 1) - 1)]
    if len(lines) < 3:
        return None
    first = grid.text(lines[0], columns[0])
    has_header = bool(given.header_row)
    if given.header_row is None:
        has_header = grid.named or first == given.text or _is_heading(first)
    header = (int(lines[0]),) if has_header else ()
    heads = grid.codes[list(header)]
    block = Block(grid, parse_numbers(grid), header, heads, lines[len(header) :], columns)
    is_chosen = given.text or "text" in given.column_roles.values()
    is_long = len(block.lines) >= _FEWEST_TEXTS and given.text is None
    if not (is_chosen or (is_long and find_texts(block, describe_columns(block)))):
        return None
    log.settle(header_row=header[0] + 1 if header else 0, header_rows=len(header) or None)
    log.assign("line", Guess(header, "header", "It names the column"))
    log.assign("line", Guess(block.lines, "data", "It holds a text"))
    if not has_header and given.header_row is None:
        text = f"Line {lines[0] + 1}, {quoted(first)}, was read as a text like the others."
        log.note(text, "Use it as the heading", header_row=int(lines[0]) + 1)
    return block


def _is_heading(text: str) -> bool:
    is_short = len(text.split()) <= _LONGEST_HEADING and not text.endswith((".", "!", "。"))
    return is_short or text.endswith(("?", "？", ":"))
