"""Matrix Market text to its cells: a banner, comments, the size, and then one cell a line.

`scipy.io.mmread` (1.17) is twice as fast, but cannot be given a user's file: it silently reads the
value "1,200" as 1 and "4,5" as 4, and crashes the process if the file ends in a space.
"""

import io
import math
import re
import warnings
from typing import NamedTuple

import numpy as np

from ca_core.types import Array
from ca_io import limits
from ca_io.errors import ReadError, quoted

BANNER = re.compile(rb"(?i)(?:\xef\xbb\xbf)?\s*%%?MatrixMarket\b")

_KINDS = re.compile(
    r"\S+ matrix (coordinate|array) (real|double|integer|unsigned-integer|pattern) "
    r"(general|symmetric)"
)
_LINES_AT_ONCE = 500_000


class MatrixHeader(NamedTuple):
    """`lines` is the number of lines before the cells, and `start` where those begin."""

    shape: tuple[int, int]
    entries: int
    fields: tuple[str, ...]
    is_symmetric: bool
    lines: int
    start: int


def read_heading(data: bytes, name: str) -> MatrixHeader:
    stream = io.BytesIO(data)
    lines = ((k, x.decode("latin-1")) for k, x in enumerate(stream, 1) if x.strip())
    banner = " ".join(next(lines, (0, ""))[1].lower().split())
    if not (kinds := _KINDS.fullmatch(banner)):
        raise ReadError(
            f"{name} starts with {quoted(banner)}. A table must be a Matrix Market matrix of real "
            "numbers, whole numbers or a pattern, and general or symmetric."
        )
    line, text = next((x for x in lines if not x[1].startswith("%")), (0, ""))
    is_listed, is_symmetric = kinds[1] == "coordinate", kinds[3] == "symmetric"
    if not re.fullmatch(rf"\s*(\d{{1,18}}\s+){{{2 + is_listed}}}", f"{text} "):
        raise ReadError(f"{name} lacks the line that gives the numbers of its rows and columns.")
    rows, columns, *listed = map(int, text.split())
    if is_symmetric and rows != columns:
        raise ReadError(f"{name} is called symmetric, but is {rows:,} × {columns:,}.")
    entries = listed[0] if is_listed else rows * (rows + 1) // 2 if is_symmetric else rows * columns
    limits.check_sparse_table((rows, columns), entries)
    fields = ("row", "column")[: 2 * is_listed] + (() if kinds[2] == "pattern" else ("value",))
    if not fields:
        raise ReadError(f"{name} is an array with a pattern for its cells, which gives no numbers.")
    return MatrixHeader((rows, columns), entries, fields, is_symmetric, line, stream.tell())


def read_cells(data: bytes, heading: MatrixHeader, name: str) -> tuple[Array, Array]:
    """The cells' places from 0, as an array of shape (2, cells), and their values."""
    places, values = np.ones((2, heading.entries), np.int32), np.ones(heading.entries)
    parts = {"row": places[0], "column": places[1], "value": values}
    kind = np.dtype([(x, parts[x].dtype) for x in heading.fields])
    stream, done = io.BytesIO(data), 0
    stream.seek(heading.start)
    while len(block := _next_block(stream, kind, data, heading, name)):
        if done + len(block) <= heading.entries:
            for field in heading.fields:
                parts[field][done : done + len(block)] = block[field]
        done += len(block)
    if done != heading.entries:
        cause = "It seems to be cut short" if done < heading.entries else "Correct its size line"
        raise ReadError(
            f"{name} should list {heading.entries:,} cells, and lists {done:,}. {cause}."
        )
    places -= 1
    if "row" not in heading.fields:  # an array, column by column
        rows = heading.shape[0]
        by_column = np.triu_indices(rows) if heading.is_symmetric else divmod(np.arange(done), rows)
        places = np.array(by_column[::-1], np.int32)
    is_inside = (places.min(axis=1, initial=0) >= 0) & (
        places.max(axis=1, initial=0) < heading.shape
    )
    if done and not (is_inside.all() and np.isfinite(values).all()):
        raise _first_fault(data, heading, name, heading.start)
    if heading.is_symmetric:
        off = places[0] != places[1]
        if (places[0] < places[1]).any() and (places[0] > places[1]).any():
            raise ReadError(
                f"{name} is called symmetric, but lists cells on both sides of the diagonal."
            )
        return np.hstack([places, places[::-1, off]]), np.concatenate([values, values[off]])
    return places, values


def _next_block(
    stream: io.BytesIO, kind: np.dtype, data: bytes, heading: MatrixHeader, name: str
) -> Array:
    start = stream.tell()
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # at the end
            return np.loadtxt(
                stream, kind, "%", max_rows=_LINES_AT_ONCE, ndmin=1, encoding="latin-1"
            )
    except (ValueError, OverflowError):
        raise _first_fault(data, heading, name, start) from None


def _first_fault(data: bytes, heading: MatrixHeader, name: str, start: int) -> ReadError:
    """Go through the lines again, slowly, to name the one at fault."""
    stream = io.BytesIO(data)
    stream.seek(start)
    for line, raw in enumerate(stream, data.count(b"\n", 0, start) + 1):
        if (words := raw.decode("latin-1").partition("%")[0].split()) and (
            fault := _fault(words, heading)
        ):
            return ReadError(f"Line {line:,} of {name}, {quoted(' '.join(words))}, {fault}.")
    return ReadError(f"{name} is damaged. Save it again.")


def _fault(words: list[str], heading: MatrixHeader) -> str:
    if len(words) != len(heading.fields):
        return f"should hold only: {', '.join(heading.fields)}"
    cell = dict(zip(heading.fields, words, strict=True))
    for field, size in zip(("row", "column"), heading.shape, strict=True):
        text = cell.get(field, "1")
        if not (re.fullmatch(r"\+?[0-9]{1,18}", text) and 1 <= int(text) <= size):
            return f"needs a {field} from 1 to {size:,}"
    try:
        return "" if math.isfinite(float(cell.get("value", 1))) else "has no finite value"
    except ValueError:
        return "has a value that is not a number"
