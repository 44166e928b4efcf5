"""A file of any format to its grids of raw cells."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import BinaryIO

from ca_core.errors import name_some
from ca_io import limits
from ca_io.cells.grid import Grid
from ca_io.errors import ReadError, quoted
from ca_io.formats.compressed import decompressed
from ca_io.formats.content import PIECE_BYTES, Content, Streamed, start_of, whole
from ca_io.formats.decoding import decode
from ca_io.formats.delimited import SEPARATORS, split_text
from ca_io.formats.file_sets import Allowance, folder_members, packed
from ca_io.formats.large_text import LARGE_TEXT_BYTES, split_large_text
from ca_io.formats.matrix_files import bundled, is_matrix, label_files_beside
from ca_io.formats.native import read_native
from ca_io.formats.signatures import detect_format
from ca_io.log import ReadLog
from ca_io.options import ReadOptions

_DESCRIPTIONS = {"sav": "an SPSS file", "dta": "a Stata file", "parquet": "a Parquet file"}
_MOST_SHEETS_OFFERED = 3


@dataclass(frozen=True)
class Source:
    """`grids` holds the sheets to try, or why one cannot be loaded; a lone grid has no name."""

    description: str
    grids: dict[str, Grid | ReadError]
    sheets: tuple[str, ...] = ()


def among_sheets(
    error: ReadError, sheet: str, sheets: tuple[str, ...], *, names_it: bool
) -> ReadError:
    """One sheet's refusal, with the workbook's other sheets as more ways past it."""
    at = sheets.index(sheet)
    others = [*sheets[at + 1 :], *sheets[:at]]
    where = "" if names_it else f"In the sheet {quoted(sheet)}: "
    # Corrections and roles belong to the sheet that they were given for.
    afresh: dict[str, object] = {"corrections": (), "column_roles": {}, "line_roles": {}}
    offers = [(f"Read {x}", {"sheet": x, **afresh}) for x in others[:_MOST_SHEETS_OFFERED]]
    return ReadError(
        f"{where}{error} The workbook also has {name_some([quoted(x) for x in others], 12)}.",
        error.cell,
        offers=[*error.offers, *offers],
    )


def name_of(path: Path) -> str:
    """A folder's name ends in a slash."""
    return f"{path.resolve().name}/" if _is_folder(path) else path.name


def full_name_of(path: Path) -> str:
    """Its name, after the folders that it is in."""
    path = path.resolve() if _is_folder(path) else path.parent.resolve() / path.name
    return "/".join([*path.parts[1:-1], name_of(path)])


def _is_folder(path: Path) -> bool:
    with suppress(OSError):  # which opening it then explains
        return path.is_dir()
    return False


def load_bytes(path: Path, *, with_labels: bool = True) -> Content:
    """A folder comes as an archive, and a Matrix Market file with the label files beside it."""
    if _is_folder(path):
        members = folder_members(path, Allowance(name_of(path)))
        if all(x.is_hidden for x in members):
            raise ReadError(f"{path} is a folder with no files in it.")
        return packed(members)
    content = _content_at(path)
    if with_labels and is_matrix(content):
        files = [(x.name, _content_at(x)) for x in label_files_beside(path)]
        return (bundled([(path.name, content), *files]) or ("", content))[1]
    return content


def _content_at(path: Path) -> Content:
    """A large file stays on the disk."""
    with _opened(path) as file:
        size = os.fstat(file.fileno()).st_size
        if size > PIECE_BYTES:
            limits.check_file_size(size)
            return Streamed(str(path), size, partial(_pieces, path))
        # A pipe has no size. One byte past the limit is enough to refuse it.
        data = file.read(PIECE_BYTES + 1)
        return data + file.read(limits.MAX_UPLOAD_BYTES) if len(data) > PIECE_BYTES else data


def _pieces(path: Path) -> Iterator[bytes]:
    with _opened(path) as file:
        yield from iter(partial(file.read, PIECE_BYTES), b"")


@contextmanager
def _opened(path: Path) -> Iterator[BinaryIO]:
    try:
        with path.open("rb") as file:
            yield file
    except ReadError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "not a valid path"
        raise ReadError(f"{path} cannot be opened: {reason.lower()}.") from None


def open_source(content: Content, given: ReadOptions, log: ReadLog, name: str) -> Source:
    limits.check_file_size(len(content))
    content = decompressed(content, log, name)
    format_ = detect_format(start_of(content), name)
    if format_ == "text":
        grid = (
            split_large_text(content, given, log, name) if len(content) > LARGE_TEXT_BYTES else None
        )
        grid = grid or split_text(decode(whole(content), given, log, name), given, log)
        log.settle(separator=grid.separator)
        description = f"text separated by {SEPARATORS.get(grid.separator, quoted(grid.separator))}"
        return Source(description if grid.codes.shape[1] > 1 else "one column", {"": grid})
    sheets, grids = read_native(whole(content), format_, given, name)
    return Source(_DESCRIPTIONS.get(format_, "a workbook"), grids, sheets)
