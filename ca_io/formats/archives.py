"""Look inside a zipped workbook for what the compiled reader would not tell, or not survive."""

import io
import posixpath
import re
import zipfile
from functools import partial
from itertools import chain
from xml.etree import ElementTree

from ca_io import limits
from ca_io.errors import ReadError
from ca_io.formats.file_sets import BOUNDED_METHODS, ZIP_DAMAGE
from ca_io.formats.sheet_xml import SheetScan, is_sheet, scan_sheet
from ca_io.formats.signatures import WHAT_IS_READ

_BOOK = re.compile(r"(?:[^/]+/)?workbook\d?\.(?:xml|bin)|content\.xml", re.IGNORECASE)
_NOT_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)|calcCompleted=["'](?:0|false)""")
_LARGEST_INDEX = 16 * limits.MEGABYTE


def inspect_archive(data: bytes, subject: str) -> tuple[int, dict[str, SheetScan]]:
    """The unpacked size, and the scans of an xlsx workbook's sheets, by name."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            if size > limits.MAX_UNPACKED_BYTES:
                raise ReadError(
                    f"{subject} unpacks to {size // limits.MEGABYTE:,} MB; the limit is "
                    f"{limits.MAX_UNPACKED_BYTES // limits.MEGABYTE} MB. Save the table as CSV."
                )
            book = book_path(archive)
            if not book:
                raise ReadError(
                    f"{subject} is a zip archive or a document, not a workbook. {WHAT_IS_READ}"
                )
            # Reading every member to its end exposes one that is larger than it claims.
            scans = {x.filename: scan for x in archive.infolist() if (scan := _scan(archive, x))}
            if not scans:
                return size, {}
            is_uncalculated = bool(_NOT_CALCULATED.search(_index(archive, book)))
            for scan in scans.values():
                _judge_zeros(scan, is_uncalculated=is_uncalculated)
            names = _sheet_names(archive, book)
            return size, {names[x.lower()]: scan for x, scan in scans.items() if x.lower() in names}
    except ReadError:
        raise
    except (*ZIP_DAMAGE, ElementTree.ParseError):
        raise ReadError(
            f"{subject} is damaged or cut short. Save it again, or save the table as CSV."
        ) from None


def book_path(archive: zipfile.ZipFile) -> str:
    """Excel keeps a workbook's parts under xl/, but the format does not ask for that."""
    return next(filter(_BOOK.fullmatch, archive.namelist()), "")


def _scan(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> SheetScan | None:
    if member.compress_type not in BOUNDED_METHODS:
        raise zipfile.BadZipFile("Workbooks use no other compression.")
    with archive.open(member) as stream:
        chunks = iter(partial(stream.read, limits.MEGABYTE), b"")
        if is_sheet(first := next(chunks, b"")):
            return scan_sheet(chain([first], chunks))
        for _ in chunks:
            pass
    return None


def _judge_zeros(scan: SheetScan, *, is_uncalculated: bool) -> None:
    """Leaves only the doubtful ones. Some writers save 0 for every formula, for Excel to mend."""
    if is_uncalculated and not scan.results:
        scan.unsaved, scan.zeros = scan.unsaved | scan.zeros, {}
    elif not is_uncalculated and (scan.results or len(scan.zeros) < 2):
        scan.zeros = {}


def _index(archive: zipfile.ZipFile, path: str) -> bytes:
    """A part that lists others. The format ignores the case of a path."""
    spelt = {name.lower(): name for name in archive.namelist()}
    with archive.open(spelt[path.lower()]) as stream:
        return stream.read(_LARGEST_INDEX)


def _sheet_names(archive: zipfile.ZipFile, book: str) -> dict[str, str]:
    """Each sheet's name, by its path in the archive, in lower case."""

    def elements(path: str, tag: str) -> list[dict[str, str]]:
        root = ElementTree.fromstring(_index(archive, path))
        return [
            {key.rpartition("}")[2]: value for key, value in element.items()}
            for element in root.iterfind(f".//{{*}}{tag}")
        ]

    folder, name = posixpath.split(book)
    paths = {
        link["Id"]: posixpath.normpath(posixpath.join("/", folder, link["Target"])).lstrip("/")
        for link in elements(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship")
    }
    sheets = [sheet for sheet in elements(book, "sheet") if sheet.get("id") in paths]
    return {paths[sheet["id"]].lower(): sheet["name"] for sheet in sheets}
