"""Measure a zipped workbook before it is opened."""

import io
import posixpath
import re
import zipfile
import zlib
from xml.etree import ElementTree

from ca_io.reading import limits
from ca_io.reading.errors import ReadError
from ca_io.reading.formats import WHAT_IS_READ

_BOOKS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
# A cell that closes itself has only a style, and takes no room in the grid.
_FILLED_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,9})"[^>/]{0,80}>')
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


def inspect_archive(data: bytes, subject: str) -> tuple[int, dict[str, tuple[int, int]]]:
    """The unpacked size, and the lines and columns of each xlsx sheet that spreads too far."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            if size > limits.MAX_UNPACKED_BYTES:
                raise ReadError(
                    f"{subject} unpacks to {size // limits.MEGABYTE:,} MB; the limit is "
                    f"{limits.MAX_UNPACKED_BYTES // limits.MEGABYTE} MB. Save the table as CSV."
                )
            if not _BOOKS & {name.lower() for name in archive.namelist()}:
                raise ReadError(
                    f"{subject} is a zip archive or a document, not a workbook. {WHAT_IS_READ}"
                )
            # Reading every member to its end exposes one that is larger than it claims.
            spans = {member.filename: _span(archive, member) for member in archive.infolist()}
            wide = {path: (r, c) for path, (r, c) in spans.items() if r * c > limits.MAX_GRID_CELLS}
            names = _sheet_names(archive) if wide else {}
            return size, {names[path]: span for path, span in wide.items() if path in names}
    except ReadError:
        raise
    except _DAMAGE:
        raise ReadError(
            f"{subject} is damaged or cut short. Save it again, or save the table as CSV."
        ) from None


def _span(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> tuple[int, int]:
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile("Workbooks use no other compression.")
    lines, letters, tail = 0, {b""}, b""
    with archive.open(member) as stream:
        while chunk := stream.read(limits.MEGABYTE):
            if "worksheets/" in member.filename and (cells := _FILLED_CELL.findall(tail + chunk)):
                letters.update(column for column, _ in cells)
                lines = max(lines, int(cells[-1][1]))
            tail = chunk[-128:]
    last = max(letters, key=lambda column: (len(column), column))
    return lines, sum((letter - 64) * 26**k for k, letter in enumerate(reversed(last)))


def _sheet_names(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each sheet's name, by its path in the archive."""

    def elements(path: str, tag: str) -> list[dict[str, str]]:
        with archive.open(path) as stream:
            root = ElementTree.fromstring(stream.read(limits.MEGABYTE))
        return [
            {key.rpartition("}")[2]: value for key, value in element.items()}
            for element in root.iterfind(f".//{{*}}{tag}")
        ]

    paths = {
        link["Id"]: posixpath.join("/xl", link["Target"]).lstrip("/")
        for link in elements("xl/_rels/workbook.xml.rels", "Relationship")
    }
    return {paths[sheet["id"]]: sheet["name"] for sheet in elements("xl/workbook.xml", "sheet")}
