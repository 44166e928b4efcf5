"""One file of any kind of document to its plain text."""

import re
from collections.abc import Mapping
from typing import Literal, NamedTuple

from ca_io.errors import ReadError
from ca_io.formats.decoding import decode
from ca_io.formats.endings import HTML_ENDINGS, MARKDOWN_ENDINGS, ending_of
from ca_io.formats.file_sets import DAMAGED, LOCKED, Allowance, Unreadable, is_zip
from ca_io.formats.markup import html_text, markdown_text
from ca_io.formats.office_text import office_text
from ca_io.formats.pdf_text import PdfReading
from ca_io.log import ReadLog
from ca_io.options import ReadOptions

Kind = Literal["plain", "markdown", "html", "office", "pdf", "rtf"]

_PAGE = re.compile(rb"(?i)(?:\xef\xbb\xbf)?\s*<(?:!doctype html|html)\b")
_LETTER = re.compile(r"[^\W\d_]")
_GUTENBERG_START = re.compile(
    r"(?im)^(?:\*{3} ?START OF (?:TH\w+ )?PROJECT GUTENBERG[^*]{0,300}\*{3}"
    r"|\*END\*? ?THE SMALL PRINT.*)"
    r"(?:\s*(?:Produced by|E-?text prepared by)(?:.+\n){1,8})?"
)
_GUTENBERG_END = re.compile(r"(?im)^(?:\*{3} ?)?END OF (?:TH\w+ )?PROJECT GUTENBERG")
_LONGEST_HEADER = 30_000


class Document(NamedTuple):
    """`guessed` is the encoding of a file that names none, and is not UTF-8."""

    text: str
    facts: Mapping[str, str] = {}
    guessed: str = ""
    is_from_gutenberg: bool = False


def is_old_office(start: bytes) -> bool:
    return start.startswith(b"\xd0\xcf\x11\xe0")


def kind_of(start: bytes, path: str) -> Kind:
    """By the content where that tells, and else by the ending."""
    ending = ending_of(path)
    if start[:1024].lstrip().startswith(b"%PDF-") or ending == "pdf":
        return "pdf"
    if start.startswith(b"{\\rtf"):
        return "rtf"
    if is_zip(start) or ending in ("docx", "odt"):
        return "office"
    if ending in MARKDOWN_ENDINGS:
        return "markdown"
    return "html" if ending in HTML_ENDINGS or _PAGE.match(start) else "plain"


def document_of(
    data: bytes, path: str, given: ReadOptions, allowance: Allowance, pdfs: PdfReading
) -> Document:
    """Raises `Unreadable`, or a plain `ReadError` if the limits of all the files are passed."""
    if not data:
        raise Unreadable("empty")
    if is_old_office(data):  # which is also how Word stores a file with a password
        is_locked = "EncryptedPackage".encode("utf-16-le") in data
        raise Unreadable(LOCKED if is_locked else "in Word's old format; save as .docx")
    match kind := kind_of(data, path):
        case "pdf":
            document = Document(pdfs.text_of(data))
            allowance.use(size=max(len(document.text) - len(data), 0))
        case "office":
            document = Document(office_text(data, allowance))
        case "rtf":
            document = Document(_rtf_text(data))
        case _:
            document = _from_text(data, kind, given)
    text = _without_gutenberg(document.text)
    if not _LETTER.search(text):
        raise Unreadable("without any words" if text.strip() else "empty")
    return document._replace(text=text.strip(), is_from_gutenberg=len(text) < len(document.text))


def _from_text(data: bytes, kind: Kind, given: ReadOptions) -> Document:
    log = ReadLog()
    try:
        text = decode(data, given, log, "")
    except ReadError:
        raise Unreadable(f"not {given.encoding} text" if given.encoding else "not text") from None
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    guessed = log.settled.get("encoding", "utf-8") if log.notes else ""
    if guessed == "utf-8":  # so the note is of zero bytes, or of a mixture of encodings
        guessed = "UTF-8 with stray bytes"
    if kind == "markdown":
        return Document(*markdown_text(text), guessed)
    try:
        return Document(html_text(text) if kind == "html" else text, guessed=guessed)
    except AssertionError:  # how the parser of HTML refuses a declaration
        raise Unreadable(DAMAGED) from None


def _rtf_text(data: bytes) -> str:
    from striprtf.striprtf import rtf_to_text

    try:
        text: str = rtf_to_text(data.decode("latin-1"), errors="replace")
    except (LookupError, OverflowError, TypeError, ValueError):
        raise Unreadable(DAMAGED) from None
    return text.replace("\n", "\n\n")


def _without_gutenberg(text: str) -> str:
    """Project Gutenberg's header and licence would be the commonest words of a short book."""
    if "Gutenberg" not in text and "GUTENBERG" not in text:
        return text
    if start := _GUTENBERG_START.search(text, 0, _LONGEST_HEADER):
        text = text[start.end() :]
    end = _GUTENBERG_END.search(text, max(len(text) - 2 * _LONGEST_HEADER, 0))
    return text[: end.start()] if end else text
