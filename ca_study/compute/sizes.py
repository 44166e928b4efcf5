"""What is too large for a request to wait for. Each limit is about a second's work."""

import io
import math
import zipfile
from collections.abc import Callable, Iterable

from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable, SparseTable
from ca_core.two_way.correspondence import correspondence
from ca_core.two_way.quotients import chi_square
from ca_io.errors import ReadError
from ca_io.formats.compressed import is_compressed
from ca_io.formats.content import Content, Streamed
from ca_io.formats.document_text import kind_of
from ca_io.formats.endings import DOCUMENT_ENDINGS, ending_of
from ca_io.formats.file_sets import entry_count
from ca_io.formats.signatures import detect_format
from ca_study.settings import Settings

_FIT_CELLS = 2_000_000
# These only pass over the cells some dozens of times, so they can take more of them.
_QUICK_FITS, _QUICK_AXES, _QUICK_FACTOR = (correspondence, chi_square), 10, 2.5
_FIT_CELLS_TIMES_AXES = 300_000_000
_STORED_TIMES_AXES = 1_000_000
_PATH_CELLS, _PATH_POINTS = 500_000, 30_000
_DOCUMENT_CELLS = 20_000
_STUDY_FILE_CELLS = 1_000_000
_CODES_A_CELL = 10  # a table's cell is written several times over, and an answer once
# Past this, even a change of display is heavy, as every point gets a key and a line of a table.
_DRAWN_POINTS = 100_000
_TEXT_BYTES, _TEXT_LINES = 4 * 2**20, 80_000
# A column takes the reader far longer than a line does.
_TEXT_COLUMNS, _SAMPLE_BYTES = 5_000, 2**20
_UNPACKED_BYTES, _BINARY_BYTES = 8 * 2**20, 2**20
_ARCHIVED_FILES, _PROSE_BYTES = 1_000, 2**19
# A few bytes of these can stand for millions of cells.
_COMPRESSED_BYTES = 2**14


def is_large_fit(
    table: AnyTable, axes: int | None, fit: Callable[..., object] | None = None
) -> bool:
    """`axes` is None for all of them."""
    cells, most = table.size, min(table.shape[:2])
    if isinstance(table, SparseTable):
        return (len(table.values) + sum(table.shape)) * min(axes or most, most) > _STORED_TIMES_AXES
    if fit in _QUICK_FITS and (axes or most) <= _QUICK_AXES:
        return cells > _QUICK_FACTOR * _FIT_CELLS
    return cells > _FIT_CELLS or cells * min(axes or most, most) > _FIT_CELLS_TIMES_AXES


def is_large_path(table: AnyTable) -> bool:
    return table.size > _PATH_CELLS


def has_slow_keyframes(table: AnyTable) -> bool:
    """Each places every point, so those of a long table are slow even if it has few cells."""
    return is_large_path(table) or sum(table.shape) > _PATH_POINTS


def has_many_points(dataset: Dataset, settings: Settings) -> bool:
    """A sparse table's are counted as its filters will leave them, at most."""
    if not isinstance(table := dataset.data, SparseTable) or sum(table.shape) <= _DRAWN_POINTS:
        return sum(map(len, _ways(dataset))) > _DRAWN_POINTS
    points = 0
    for way, name in enumerate(table.variables):
        passes = table.margins[way] >= settings.min_total.get(name, 0)
        passes &= table.occurrences[way] >= settings.min_occurrences.get(name, 0)
        points += min(int(passes.sum()), settings.top.get(name, len(passes)))
    return points > _DRAWN_POINTS


def is_large_document(dataset: Dataset, *, is_study_file: bool, lists_cases: bool = False) -> bool:
    cells = math.prod(map(len, _ways(dataset)))
    if lists_cases and isinstance(cases := dataset.data, Cases):
        codes = cases.codes.size + sum(x.content.size for x in cases.texts)
        cells = max(cells, codes // _CODES_A_CELL)
    return cells > (_STUDY_FILE_CELLS if is_study_file else _DOCUMENT_CELLS)


def is_large_link(dataset: Dataset, settings: Settings, *, whole: bool) -> bool:
    """A `whole` one has every case. Of a sparse table, only the stored cells are written."""
    if has_many_points(dataset, settings):
        return True
    if isinstance(dataset.data, SparseTable):
        return len(dataset.data.values) > _STUDY_FILE_CELLS
    return is_large_document(dataset, is_study_file=True, lists_cases=whole)


def are_large_files(files: Iterable[Content]) -> bool:
    return sum(map(_share_of_limit, files)) > 1


def is_large_copy(table: Content) -> bool:
    """Its arrays are compressed, so it is larger than it looks."""
    return len(table) > _BINARY_BYTES


def _ways(dataset: Dataset) -> list[tuple[str, ...]]:
    """The labels of the crossed variables, found without crossing them."""
    ways = dataset.ways
    return [ways[name] for name in dataset.crossed or dataset.data.variables[:3]]


def _share_of_limit(data: Content) -> float:
    if isinstance(data, Streamed) or is_compressed(data):
        return math.inf
    if kind_of(data, "") == "pdf":
        return math.inf
    try:
        kind = detect_format(data, "")
        if kind == "zip":
            return _share_of_archive(data)
    except (ReadError, zipfile.BadZipFile, NotImplementedError, ValueError):
        kind = "text"  # a study file, or one that will be refused
    if kind == "parquet" or data.startswith(b"$FL3"):
        return len(data) / _COMPRESSED_BYTES
    if kind != "text":
        return len(data) / _BINARY_BYTES
    lines = max(data.count(b"\n"), data.count(b"\r"))
    return max(len(data) / _TEXT_BYTES, lines / _TEXT_LINES, _columns(data) / _TEXT_COLUMNS)


def _share_of_archive(data: bytes) -> float:
    if entry_count(data) > _ARCHIVED_FILES:
        return math.inf
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        sizes = [(ending_of(x.filename), x.file_size) for x in archive.infolist()]
    if any(ending in ("pdf", "zip") for ending, _ in sizes):
        return math.inf
    texts = sum(size for ending, size in sizes if ending in DOCUMENT_ENDINGS)
    return max(max(sum(x for _, x in sizes), len(data)) / _UNPACKED_BYTES, texts / _PROSE_BYTES)


def _columns(text: bytes) -> int:
    """The most that one of the first lines could have, whatever its separator."""
    start = text[:_SAMPLE_BYTES]
    if start.lstrip().startswith(b"{"):  # a study file, which is one line
        return 0
    lines = [line for line in start.splitlines() if len(line) > _TEXT_COLUMNS // 100]
    return max((line.count(mark) for line in lines[:50] for mark in b",;\t| "), default=0)
