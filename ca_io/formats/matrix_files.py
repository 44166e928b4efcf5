"""A Matrix Market file and its label files, which travel together as one zip archive."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath

from ca_io import limits
from ca_io.errors import ReadError
from ca_io.formats.content import Content, start_of, whole
from ca_io.formats.file_sets import BOUNDED_METHODS, ZIP_DAMAGE
from ca_io.formats.matrix_market import BANNER

Member = tuple[str, bytes]

# What a label file's name can say: the variable, and the way if only one is possible.
LABEL_NAMES = {
    r"rows?(?:_?names|_?labels)?": ("row", 0),
    r"col(?:umn)?s?(?:_?names|_?labels)?": ("column", 1),
    r"doc(?:ument)?s?": ("document", None),
    r"words?|vocab(?:ulary)?": ("word", None),
    r"terms?": ("term", None),
    r"features?": ("feature", None),
    r"genes?": ("gene", None),
    r"barcodes?": ("barcode", None),
    r"samples?": ("sample", None),
    r"sites?": ("site", None),
    r"species": ("species", None),
}

_GZIP = b"\x1f\x8b"
MATRIX_NAME = re.compile(r"(?i)\.(?:mtx|mm)(?:\.gz)?$")
_LABEL_ENDING = r"(?:\.(?:txt|tsv|csv))?(?:\.gz)?"
_NO_LABELS = re.compile(r"(?i)(?:^|/)(?:\.|__MACOSX/|readme|licen[cs]e)")
_MOST_MEMBERS = 20


def is_matrix(data: Content) -> bool:
    """Matrix Market text, gzipped or not."""
    start = bytes(start_of(data)[:4096])
    if start.startswith(_GZIP):
        with suppress(zlib.error):
            start = zlib.decompressobj(wbits=31).decompress(start, 512)
    return bool(BANNER.match(start))


def holds_matrix(data: bytes) -> bool:
    """A matrix, or a zip archive with one."""
    if data[:4] == b"PK\x03\x04":
        with suppress(*ZIP_DAMAGE), zipfile.ZipFile(io.BytesIO(data)) as archive:
            return any(map(MATRIX_NAME.search, archive.namelist()))
    return is_matrix(data)


def bundled(files: Sequence[tuple[str, Content]]) -> Member | None:
    """One matrix with other files as one archive, under the matrix's name. Otherwise None."""
    matrices = [k for k, (_, data) in enumerate(files) if is_matrix(data)]
    if len(matrices) != 1 or len(files) == 1:
        return None
    packed, name = io.BytesIO(), files[matrices[0]][0]
    with zipfile.ZipFile(packed, "w") as archive:
        for k, (own, data) in enumerate(files):
            ending = ".mtx" if k in matrices and not MATRIX_NAME.search(own) else ""
            # A ZipInfo has a fixed time, so the same files give the same bytes.
            archive.writestr(zipfile.ZipInfo(f"{k}/{own}{ending}"), whole(data))
    return name, packed.getvalue()


def label_files_beside(path: Path) -> list[Path]:
    """Files named as labels, such as rows.txt, alone or after the start of the matrix's name."""
    stem = MATRIX_NAME.sub("", path.name)
    own = rf"(?:{re.escape(stem)}(?:\.mtx)?[._-]|{re.escape(stem.removesuffix('matrix'))})"
    names = f"(?:{'|'.join(LABEL_NAMES)}){_LABEL_ENDING}"
    try:
        files = sorted(x for x in path.parent.iterdir() if x != path)
    except OSError:
        return []
    # Beside several matrices, a bare rows.txt could belong to any of them.
    is_alone = not any(MATRIX_NAME.search(x.name) for x in files)
    for pattern in (own + names, *([names] if is_alone else [])):
        if found := [x for x in files if re.fullmatch(pattern, x.name, re.I) and x.is_file()]:
            return found
    return []


def unpacked(data: bytes, name: str) -> tuple[Member, list[Member]]:
    """The matrix and the files that came with it, all within one limit."""
    name, size, members = name or "The file", 0, []
    try:
        for own, content in _members(data, name) if not is_matrix(data) else [(name, data)]:
            if content[:2] == _GZIP:
                room = limits.MAX_UNPACKED_BYTES - size
                content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(room + 1)
            size += len(content)
            limits.check_unpacked(size, name)
            members.append((own, bytes(content)))
    except ReadError:
        raise
    except ZIP_DAMAGE:
        raise ReadError(f"{name} is damaged or cut short. Save it again.") from None
    matrices = [x for x in members if BANNER.match(x[1][:512])]
    if len(matrices) != 1:
        raise ReadError(
            f"{name} must hold one file that starts with %%MatrixMarket, and holds {len(matrices)}."
        )
    return matrices[0], [x for x in members if x is not matrices[0]]


def _members(data: bytes, name: str) -> list[Member]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        files = [x for x in archive.infolist() if not (x.is_dir() or _NO_LABELS.search(x.filename))]
        if len(files) > _MOST_MEMBERS:
            raise ReadError(f"{name} holds {len(files):,} files. Keep the matrix and its labels.")
        if any(x.compress_type not in BOUNDED_METHODS for x in files):
            raise ReadError(f"{name} is packed in an unusual way. Unpack it, and give its files.")
        limits.check_unpacked(sum(x.file_size for x in files), name)
        return [(PurePosixPath(x.filename).name, archive.open(x).read(x.file_size)) for x in files]
