"""The files of a folder or a zip archive, listed within limits, and packed to travel as one."""

import io
import os
import re
import struct
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple, NoReturn

from ca_io import limits
from ca_io.errors import ReadError
from ca_io.formats.endings import READ_ENDINGS, ending_of

# What zipfile and gzip raise for a damaged file.
ZIP_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, struct.error),
    *(EOFError, LookupError, OSError, OverflowError, RuntimeError, ValueError),
)
# zipfile unpacks the other methods without a bound on memory.
BOUNDED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
DAMAGED, LOCKED = "damaged or cut short", "protected by a password"
# A file that could not be packed travels empty, with one of these keys as its comment.
_PACKING_FAULTS = {b"closed": "could not be opened", b"link": "a link out of the folder"}
_HIDDEN = re.compile(r"(?i)(?:^|/)(?:\.[^./]|~\$|__MACOSX/|(?:thumbs\.db|desktop\.ini|Icon\r)$)")
_PARTS_OF_ONE_FILE = re.compile(r"\[Content_Types\]\.xml|mimetype|(?:xl/)?workbook\.(?:xml|bin)")
_UTF8_NAME, _ENCRYPTED = 0x800, 0x1


class Unreadable(ReadError):
    """One file of many. The message is only its cause, such as "empty"."""


class Member(NamedTuple):
    """`path` has a slash after each folder. `read` may raise `Unreadable`."""

    path: str
    size: int
    read: Callable[[], bytes]

    @classmethod
    def of(cls, path: str, data: bytes) -> "Member":
        return cls(path, len(data), lambda: data)

    @property
    def is_hidden(self) -> bool:
        return bool(_HIDDEN.search(self.path))


@dataclass
class Allowance:
    """What one folder or archive has used of the limits, with all that is nested in it."""

    subject: str
    files: int = 0
    size: int = 0

    def use(self, *, files: int = 0, size: int = 0) -> None:
        self.files += files
        self.size += size
        if self.files > limits.MAX_FILES:
            raise ReadError(
                f"{self.subject} holds more than the limit of {limits.MAX_FILES:,} files. Keep "
                "fewer, or put the texts in one column of a table."
            )
        limits.check_unpacked(self.size, self.subject, "Keep fewer or smaller files.")

    def check_depth(self, path: str) -> None:
        if path.count("/") > limits.MAX_FOLDER_DEPTH:
            raise ReadError(
                f"{self.subject} has folders within folders past the limit of "
                f"{limits.MAX_FOLDER_DEPTH} levels. Move the files nearer the top."
            )


def is_zip(start: bytes) -> bool:
    return start.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def entry_count(data: bytes) -> int:
    """Counted in the index, as the stated number can lie and a long index is slow to open."""
    end = data.rfind(b"PK\x05\x06", -(2**16 + 22))
    size = int.from_bytes(data[end + 12 : end + 16], "little")
    if data[end - 76 : end - 72] == b"PK\x06\x06":  # zip64
        size = int.from_bytes(data[end - 36 : end - 28], "little") + 76
    return data.count(b"PK\x01\x02", max(end - size, 0)) if end >= 0 else 0


def archive_members(data: bytes, allowance: Allowance, depth: int = 0) -> list[Member] | None:
    """With those of the zips inside it. None for a workbook or a document, which is one file."""
    allowance.use(files=entry_count(data))
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except ZIP_DAMAGE:
        raise Unreadable(DAMAGED) from None
    if any(map(_PARTS_OF_ONE_FILE.fullmatch, archive.namelist())):
        return None
    own = [
        Member(_path_of(x), x.file_size, partial(read_entry, archive, x))
        for x in archive.infolist()
        if not x.is_dir()
    ]
    allowance.use(size=sum(x.size for x in own if is_wanted(x)))
    members = [inner for x in own for inner in _with_nested(x, allowance, depth)]
    for member in members:
        if not member.is_hidden:
            allowance.check_depth(member.path)
    return members


def is_wanted(member: Member) -> bool:
    """Pictures and the like are never opened, so they count against no limit of size."""
    return ending_of(member.path) in READ_ENDINGS and not member.is_hidden


def _with_nested(member: Member, allowance: Allowance, depth: int) -> list[Member]:
    if ending_of(member.path) != "zip" or member.is_hidden:
        return [member]
    if depth == limits.MAX_ARCHIVE_DEPTH:
        raise ReadError(
            f"{allowance.subject} has zips within zips past the limit of "
            f"{limits.MAX_ARCHIVE_DEPTH} levels. Unpack them, and give the folder."
        )
    try:
        inner = archive_members(member.read(), allowance, depth + 1)
    except Unreadable as fault:
        return [member._replace(read=partial(_refuse, str(fault)))]
    return [member] if inner is None else in_folder(member.path[:-4], inner)


def in_folder(folder: str, members: Sequence[Member]) -> list[Member]:
    return [x._replace(path=f"{folder}/{x.path}") for x in unwrapped(members)]


def unwrapped(members: Sequence[Member]) -> list[Member]:
    """Without the folders that hold every file that is not hidden."""
    shared = shared_folder([x.path for x in members if not x.is_hidden])
    return [x._replace(path=x.path.removeprefix(shared)) for x in members]


def shared_folder(paths: Sequence[str]) -> str:
    """The longest that holds them all, with its slash. It may be empty."""
    ends = (min(paths), max(paths)) if paths else ()  # what these share, all do
    levels = zip(*(x.removesuffix("/").split("/")[:-1] for x in ends), strict=False)
    return "".join(f"{x[0]}/" for x in takewhile(lambda x: len(set(x)) == 1, levels))


def _path_of(entry: zipfile.ZipInfo) -> str:
    name = entry.filename
    if not entry.flag_bits & _UTF8_NAME:
        with suppress(UnicodeError):  # macOS writes UTF-8 without saying so
            name = name.encode("cp437").decode()
    parts = re.split(r"[/\\]", unicodedata.normalize("NFC", name))
    return "/".join(x for x in parts if x not in ("", ".", ".."))


def read_entry(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    """Never unpacks more than the stated size. An entry that is larger fails its checksum."""
    if not entry.file_size and entry.comment in _PACKING_FAULTS:
        raise Unreadable(_PACKING_FAULTS[entry.comment])
    if entry.flag_bits & _ENCRYPTED:
        raise Unreadable(LOCKED)
    if entry.compress_type not in BOUNDED_METHODS:
        raise Unreadable("packed in an unusual way")
    try:
        with archive.open(entry) as stream:
            return stream.read(entry.file_size + 1)
    except ZIP_DAMAGE:
        raise Unreadable(DAMAGED) from None


def _refuse(cause: str) -> NoReturn:
    raise Unreadable(cause)


def folder_members(folder: Path, allowance: Allowance) -> list[Member]:
    """No file is opened yet. A link is followed only to a file within the folder."""
    try:
        return list(_walk(folder.resolve(), "", allowance))
    except OSError as error:
        raise ReadError(f"{folder} cannot be opened: {str(error.strerror).lower()}.") from None


def _walk(root: Path, prefix: str, allowance: Allowance) -> Iterator[Member]:
    allowance.check_depth(prefix)
    with os.scandir(root / prefix) as entries:
        for entry in entries:
            allowance.use(files=1)
            try:
                yield from _members_at(entry, root, prefix + entry.name, allowance)
            except OSError:
                yield _faulty(prefix + entry.name, b"closed")


def _members_at(
    entry: os.DirEntry[str], root: Path, path: str, allowance: Allowance
) -> Iterator[Member]:
    member = Member.of(path, b"")
    if member.is_hidden or _HIDDEN.search(f"{path}/"):
        yield member
    elif entry.is_symlink() and not Path(os.path.realpath(entry)).is_relative_to(root):
        yield _faulty(path, b"link")
    elif entry.is_dir():
        if not entry.is_symlink():  # whose files are found where they really are
            yield from _walk(root, f"{path}/", allowance)
    elif not entry.is_file():  # a pipe or a device might never end
        yield _faulty(path, b"closed")
    elif is_wanted(member):
        allowance.use(size=(size := entry.stat().st_size))
        yield Member(path, size, partial(_read_file, entry.path, size))
    else:
        yield member


def _faulty(path: str, key: bytes) -> Member:
    return Member(path, 0, partial(_refuse, _PACKING_FAULTS[key]))


def _read_file(path: str, size: int) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return file.read(size)
    except OSError:
        raise Unreadable(_PACKING_FAULTS[b"closed"]) from None


def packed(members: Iterable[Member]) -> bytes:
    """The same files give the same bytes, in whatever order they come."""
    data, keys = io.BytesIO(), {cause: key for key, cause in _PACKING_FAULTS.items()}
    with zipfile.ZipFile(data, "w") as archive:
        for member in sorted(members, key=lambda x: x.path):
            # A name on disk need not be UTF-8.
            entry = zipfile.ZipInfo(os.fsencode(member.path).decode(errors="replace"))
            try:
                content = member.read() if is_wanted(member) or not member.size else b""
            except Unreadable as fault:
                content, entry.comment = b"", keys.get(str(fault), b"closed")
            archive.writestr(entry, content)
    return data.getvalue()
