"""Look inside a zipped workbook for what the compiled reader would not tell, or not survive."""

import html
import io
import posixpath
import re
import zipfile
import zlib
from dataclasses import dataclass, field
from xml.etree import ElementTree

from ca_io import limits
from ca_io.errors import ReadError
from ca_io.formats.signatures import WHAT_IS_READ

_BOOK = re.compile(r"(?:[^/]+/)?workbook\d?\.(?:xml|bin)|content\.xml", re.IGNORECASE)
# A cell that closes itself has only a style, and takes no room in the grid.
_CELL = rb'<c r="([A-Z]{1,3})([1-9]\d{0,8})"'
_FILLED_CELL = re.compile(_CELL + rb"[^>/]{0,80}>(?!</c>)")
_ERROR_CELL = re.compile(
    _CELL + rb'[^>/]{0,80} t="e"[^>/]{0,80}>(?:<f[^>]{0,200}>(?:[^<]*</f>)?)?<v>(#[^<]{1,20})<'
)
_UNCALCULATED_CELL = re.compile(
    _CELL + rb'(?![^>]{0,80}t="str")[^>/]{0,80}><f>([^<]{1,500})</f>(?:<v ?/>|<v></v>)?</c>'
)
_OVERLAP = 2_000
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ElementTree.ParseError,
    EOFError,
    LookupError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
)


@dataclass
class SheetScan:
    """An xlsx sheet's lines and columns, and the texts of cells that would be read as blank."""

    size: tuple[int, int] = (0, 0)
    valueless: dict[tuple[int, int], str] = field(default_factory=dict)


def inspect_archive(data: bytes, subject: str) -> tuple[int, dict[str, SheetScan]]:
    """The unpacked size, and by name the sheets that spread too far or have valueless cells."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            if size > limits.MAX_UNPACKED_BYTES:
                raise ReadError(
                    f"{subject} unpacks to {size // limits.MEGABYTE:,} MB; the limit is "
                    f"{limits.MAX_UNPACKED_BYTES // limits.MEGABYTE} MB. Save the table as CSV."
                )
            book = _book_path(archive)
            if not book:
                raise ReadError(
                    f"{subject} is a zip archive or a document, not a workbook. {WHAT_IS_READ}"
                )
            # Reading every member to its end exposes one that is larger than it claims.
            scans = {member.filename: _scan(archive, member) for member in archive.infolist()}
            odd = {
                path: scan
                for path, scan in scans.items()
                if scan.valueless or scan.size[0] * scan.size[1] > limits.MAX_SHEET_CELLS
            }
            names = _sheet_names(archive, book) if odd else {}
            return size, {names[path]: scan for path, scan in odd.items() if path in names}
    except ReadError:
        raise
    except _DAMAGE:
        raise ReadError(
            f"{subject} is damaged or cut short. Save it again, or save the table as CSV."
        ) from None


def _book_path(archive: zipfile.ZipFile) -> str:
    """Excel keeps a workbook's parts under xl/, but the format does not ask for that."""
    return next(filter(_BOOK.fullmatch, archive.namelist()), "")


def _scan(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> SheetScan:
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile("Workbooks use no other compression.")
    scan = SheetScan()
    lines, letters, text = 0, {b""}, b""
    with archive.open(member) as stream:
        while chunk := stream.read(limits.MEGABYTE):
            text = text[-_OVERLAP:] + chunk
            if "sheet" not in member.filename.lower() or not (cells := _FILLED_CELL.findall(text)):
                continue
            letters.update(column for column, _ in cells)
            lines = max(lines, int(cells[-1][1]))
            for hint, pattern, prefix in (
                (b't="e"', _ERROR_CELL, ""),
                (b"<f>", _UNCALCULATED_CELL, "="),
            ):
                for column, line, content in pattern.findall(text) if hint in text else ():
                    cell = int(line) - 1, _column_number(column) - 1
                    scan.valueless[cell] = prefix + html.unescape(content.decode())
    scan.size = lines, max(map(_column_number, letters))
    return scan


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**k for k, letter in enumerate(reversed(letters)))


def _sheet_names(archive: zipfile.ZipFile, book: str) -> dict[str, str]:
    """Each sheet's name, by its path in the archive."""

    def elements(path: str, tag: str) -> list[dict[str, str]]:
        with archive.open(path) as stream:
            root = ElementTree.fromstring(stream.read(limits.MEGABYTE))
        return [
            {key.rpartition("}")[2]: value for key, value in element.items()}
            for element in root.iterfind(f".//{{*}}{tag}")
        ]

    folder, name = posixpath.split(book)
    paths = {
        link["Id"]: posixpath.join("/", folder, link["Target"]).lstrip("/")
        for link in elements(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship")
    }
    return {paths[sheet["id"]]: sheet["name"] for sheet in elements(book, "sheet")}
