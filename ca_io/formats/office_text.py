"""The text of a Word or OpenDocument file, with its tables and without what was deleted."""

import io
import re
import zipfile
from xml.parsers import expat

from ca_io.formats.file_sets import (
    DAMAGED,
    ZIP_DAMAGE,
    Allowance,
    Unreadable,
    entry_count,
    read_entry,
)

_WORD_BODY = re.compile(r"word/document\d?\.xml")
_MOST_PARTS = 10_000
# Word keeps a text box twice, the second time as a fallback for older programs.
_UNSEEN = {"del", "moveFrom", "Fallback", "rt", "tracked-changes", "annotation", "note"}
_AT_THE_END = {"p": "\n\n", "h": "\n\n", "br": "\n", "cr": "\n", "line-break": "\n"}
_AT_THE_END |= {"tab": " ", "s": " ", "noBreakHyphen": "-"}


def text_part(data: bytes) -> tuple[zipfile.ZipFile, zipfile.ZipInfo] | None:
    """The archive and its entry with the text, if it is such a document."""
    if entry_count(data) > _MOST_PARTS:
        return None
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        name = next(filter(_WORD_BODY.fullmatch, archive.namelist()), "")
        if not name and b"opendocument.text" in data[:200]:
            name = "content.xml"
        return (archive, archive.getinfo(name)) if name else None
    except ZIP_DAMAGE:
        return None


def office_text(data: bytes, allowance: Allowance) -> str:
    if not (found := text_part(data)):
        raise Unreadable(DAMAGED)
    archive, entry = found
    allowance.use(size=max(entry.file_size - len(data), 0))
    body = _Body({"p", "h"} if entry.filename == "content.xml" else {"t"})
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = body.start, body.end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = body.text, _refuse_entities
    try:
        parser.Parse(read_entry(archive, entry), True)
    except (expat.ExpatError, LookupError):
        raise Unreadable(DAMAGED) from None
    return body.written.getvalue()


def _refuse_entities(*_: object) -> None:
    """No word processor declares any, and they can stand for text of any length."""
    raise Unreadable(DAMAGED)


class _Body:
    """Collects the text that is inside the elements named as `holders`."""

    def __init__(self, holders: set[str]) -> None:
        self.holders, self.written = holders, io.StringIO()
        self.unseen = self.holding = 0

    def start(self, tag: str, _: object) -> None:
        name = tag.rpartition(":")[2]
        self.unseen += name in _UNSEEN
        self.holding += name in self.holders

    def end(self, tag: str) -> None:
        name = tag.rpartition(":")[2]
        self.unseen -= name in _UNSEEN
        self.holding -= name in self.holders
        if name in _AT_THE_END and not self.unseen:
            self.written.write(_AT_THE_END[name])

    def text(self, text: str) -> None:
        if self.holding and not self.unseen:
            self.written.write(text)
