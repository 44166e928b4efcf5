"""One table that was packed with gzip, bzip2, xz or zip."""

import bz2
import gzip
import hashlib
import io
import lzma
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, Any

from ca_core.errors import name_some
from ca_io import limits
from ca_io.errors import ReadError
from ca_io.formats.archives import book_path
from ca_io.formats.content import PIECE_BYTES, Content, Streamed, start_of, whole
from ca_io.formats.file_sets import BOUNDED_METHODS, ZIP_DAMAGE, Allowance, entry_count
from ca_io.formats.matrix_files import holds_matrix
from ca_io.log import ReadLog

_OPENERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d(?:1AY|\x17rE)": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_ZIP = b"PK\x03\x04"
_DOCUMENT_PARTS = {"[Content_Types].xml", "mimetype"}
_CLUTTER = re.compile(r"(?i)(?:^|/)(?:\.[^./]|__MACOSX/|thumbs\.db$)")
_NO_TABLE = re.compile(
    r"(?i)(?:^|/)(?:readme|licen[cs]e)[^/]*$|\.(?:xml|pdf|docx?|rtf|html?|md|json|png|jpe?g)$"
)
_DAMAGE = (*ZIP_DAMAGE, lzma.LZMAError, MemoryError)


def is_compressed(start: bytes) -> bool:
    """With gzip, bzip2 or xz, none of which says reliably how large the content is."""
    return any(re.match(signature, start) for signature in _OPENERS)


def may_be_table(path: str) -> bool:
    return not _NO_TABLE.search(path)


def decompressed(content: Content, log: ReadLog, name: str) -> Content:
    """The table inside. Any other file, a workbook or a matrix included, is given back as it is."""
    start = start_of(content)
    if not (is_compressed(start) or start.startswith(_ZIP)):
        return content
    limits.check_file_size(len(content))
    data, subject = whole(content), name or "The file"
    if start.startswith(_ZIP):
        Allowance(subject).use(files=entry_count(data))
    if holds_matrix(data):
        return data
    try:
        if is_compressed(start):
            opener = next(x for signature, x in _OPENERS.items() if re.match(signature, start))
            return _content(data, lambda: opener(io.BytesIO(data)), subject)
        archive = zipfile.ZipFile(io.BytesIO(data))
        member = _table_in(archive, log, subject)
        return _content(data, partial(archive.open, member), subject) if member else data
    except ReadError:
        raise
    except _DAMAGE:
        raise ReadError(f"{subject} is compressed, but damaged or cut short.") from None


def _table_in(archive: zipfile.ZipFile, log: ReadLog, subject: str) -> zipfile.ZipInfo | None:
    if book_path(archive) or _DOCUMENT_PARTS & {*archive.namelist()}:
        return None
    files = [x for x in archive.infolist() if not (x.is_dir() or _CLUTTER.search(x.filename))]
    tables = [x for x in files if may_be_table(x.filename)]
    if len(tables) > 1:
        raise ReadError(
            f"{subject} holds several files: {name_some([x.filename for x in tables])}. "
            f"{'Give' if subject.endswith('/') else 'Unpack it, and give'} the one that you want."
        )
    if not tables:
        return None
    (table,) = tables
    if table.flag_bits & 1:
        raise ReadError(f"{subject} is protected by a password. Unpack it, and give the table.")
    if table.compress_type not in BOUNDED_METHODS:
        raise ReadError(f"{subject} is packed in an unusual way. Unpack it, and give the table.")
    if len(files) > 1:
        log.note(f"Of the {len(files):,} files in the archive, {table.filename} was read.")
    return table


def _content(data: bytes, open_: Callable[[], IO[bytes]], subject: str) -> Content:
    """A large table is unpacked once to be measured and checked, and is not held."""

    def pieces() -> Iterator[bytes]:
        with open_() as stream:
            yield from iter(partial(stream.read, PIECE_BYTES), b"")

    size, piece = 0, b""
    for piece in pieces():
        size += len(piece)
        limits.check_unpacked(size, subject)
    if size == len(piece):
        return piece
    return Streamed(f"unpacked {hashlib.sha256(data).hexdigest()}", size, pieces)
