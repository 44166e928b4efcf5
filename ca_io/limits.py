"""How much the reader takes. Each limit is checked before the memory is asked for."""

from collections.abc import Sequence

from ca_core import InputError
from ca_core.data.sparse import require_sparse_size, suits_sparse
from ca_core.data.table import require_dense_size
from ca_io.errors import ReadError, TooManyCellsError

MEGABYTE = 1024 * 1024

MAX_UPLOAD_BYTES = 500 * MEGABYTE
MAX_UNPACKED_BYTES = 400 * MEGABYTE
MAX_CASE_ROWS = 1_000_000
# Lines that hold something: the case rows, with room for titles, a header and footnotes.
MAX_LINES = MAX_CASE_ROWS + 1_000
# A file this narrow may list a sparse table, a cell a line. Only its cells limit its lines.
LONG_TABLE_COLUMNS = range(3, 6)
_MOST_LONG_TABLE_CELLS = 30_000_000
MAX_COLUMNS = 100_000
# The rectangle of raw cells, which includes blank lines and the columns that go unused.
MAX_GRID_CELLS = 120_000_000
# A workbook's cells take ten times the memory.
MAX_SHEET_CELLS = 30_000_000
MAX_DISTINCT_CELLS = 10_000_000
MAX_NATIVE_SECONDS = 120
# Of a folder or an archive, with all that is nested in it. Folders count among its files.
MAX_FILES = 50_000
MAX_FOLDER_DEPTH = 12
MAX_ARCHIVE_DEPTH = 2
MAX_PDF_SECONDS = 60


def check_file_size(size: int, most: int = MAX_UPLOAD_BYTES) -> None:
    if size > (most := min(most, MAX_UPLOAD_BYTES)):
        raise ReadError(
            f"The file is larger than the limit of {most / MEGABYTE:.3g} MB. "
            "Keep only the columns that you need, or save the counts instead of the cases."
        )


def check_unpacked(size: int, subject: str, advice: str = "Keep fewer rows or columns.") -> None:
    if size > MAX_UNPACKED_BYTES:
        raise ReadError(
            f"{subject} unpacks to more than the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB. "
            f"{advice}"
        )


def check_lines(lines: int, most: int) -> None:
    if lines > most:
        raise ReadError(
            f"The file has more than the limit of {MAX_CASE_ROWS:,} rows. "
            "Save one row per combination of categories, with a count column."
        )


def check_pieces(pieces: int, unit: str) -> None:
    if pieces > MAX_CASE_ROWS:
        raise ReadError(f"The text has more than the limit of {MAX_CASE_ROWS:,} {unit}.")


def check_grid(lines: int, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise ReadError(
            f"A line has more than the limit of {MAX_COLUMNS:,} cells. Check the separator."
        )
    if lines * columns > MAX_GRID_CELLS:
        raise ReadError(
            f"The cells spread over at least {lines:,} lines and {columns:,} columns; the limit "
            f"is {MAX_GRID_CELLS:,} cells a file. Delete stray cells and unused columns."
        )


def check_spread(lines: int, written: int, columns: int) -> None:
    """For text, as it is read. `written` counts the lines that are not empty."""
    if columns not in LONG_TABLE_COLUMNS or lines * columns > _MOST_LONG_TABLE_CELLS:
        check_lines(written, MAX_LINES)
        # Some Windows programs write a blank line after every row.
        check_lines(lines, 2 * MAX_LINES)
    check_grid(lines, columns)


def check_texts(distinct: int) -> None:
    if distinct > MAX_DISTINCT_CELLS:
        raise ReadError(
            f"The file has more than the limit of {MAX_DISTINCT_CELLS:,} different values. "
            "Delete the ids, free text and measurements that you do not need, or round them."
        )


def check_sparse_table(sizes: Sequence[int], stored_cells: int) -> None:
    try:
        require_sparse_size(sizes, stored_cells)
    except InputError as error:
        raise ReadError(str(error)) from None


def check_table(sizes: Sequence[int], names: Sequence[str], lines: int = 0) -> None:
    """With the number of `lines` that are crossed, the table may be a sparse one."""
    try:
        if suits_sparse(sizes, lines):
            require_sparse_size(sizes, lines)
        else:
            require_dense_size(sizes, names)
    except InputError as error:
        raise TooManyCellsError(str(error)) from None
