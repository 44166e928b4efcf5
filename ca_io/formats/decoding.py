"""Bytes to text."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain

from ca_io.errors import ReadError, quoted
from ca_io.formats.code_pages import likeliest_code_pages
from ca_io.formats.content import Content, pieces_of, start_of
from ca_io.formats.signatures import WHAT_IS_READ
from ca_io.log import ReadLog
from ca_io.options import ReadOptions

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROLS = bytes([*range(0x09), *range(0x0E, 0x1A), 0x1B])
_SAMPLE = 65_536
_MOST_STRAY_ZEROS = 20
_ASCII = bytes(range(128))


def decode(data: bytes, given: ReadOptions, log: ReadLog, name: str) -> str:
    encoding = given.encoding or _marked_encoding(data)
    if encoding:
        text = _decode_as(data, encoding)
    else:
        text, encoding = _decode_unmarked(data, log, name)
    if encoding:
        log.settle(encoding=encoding)
    # DOS programs end a file with Ctrl-Z, and some others pad it with zeros.
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    _refuse_binary(text, name)
    return _without_stray_zeros(text, log) if "\0" in text else text


def _without_stray_zeros(text: str, log: ReadLog) -> str:
    """UTF-16 has one in every line at least, and a damaged file has long runs of them."""
    zeros, line = text.count("\0"), text.count("\n", 0, text.find("\0")) + 1
    if zeros > max(1, min(_MOST_STRAY_ZEROS, text.count("\n") // 4)):
        raise ReadError(
            f"The file holds {zeros:,} zero bytes, the first in line {line:,}, so it is damaged or "
            "has another encoding, such as UTF-16. Save it again as UTF-8."
        )
    log.note(
        f"A stray zero byte in line {line:,} was skipped."
        if zeros == 1
        else f"{zeros} stray zero bytes were skipped, the first in line {line:,}."
    )
    return text.replace("\0", "")


def decode_pieces(content: Content, given: ReadOptions, log: ReadLog, name: str) -> Iterator[str]:
    """The text that `decode` gives. Raises UnicodeError for a fault, which that then explains."""
    is_first = True
    for text in filter(None, _decoded_pieces(content, given, log, name)):
        if "\0" in text or "\x1a" in text:
            raise UnicodeError
        if is_first:
            text, is_first = text.lstrip("\ufeff"), False
            _refuse_binary(text, name)
        yield text


def _decoded_pieces(content: Content, given: ReadOptions, log: ReadLog, name: str) -> Iterator[str]:
    pieces = pieces_of(content)
    encoding = given.encoding or _marked_encoding(start_of(content))
    if not encoding:
        held = b""
        for piece in pieces:
            # The code page is judged by whole words, from the first that is not ASCII.
            lines, end, rest = (held := held + piece).rpartition(b"\n")
            if held.isascii():
                yield (lines + end).decode()
                held = rest
            elif len(lines.lstrip(_ASCII)) > _SAMPLE:
                held, pieces = lines + end, chain([rest], pieces)
                break
        encoding, pieces = _decode_unmarked(held, log, name)[1] or "ascii", chain([held], pieces)
    log.settle(encoding=encoding)
    if not _is_plain_encoding(encoding):
        raise UnicodeError
    yield from codecs.iterdecode(pieces, encoding)


def _is_plain_encoding(encoding: str) -> bool:
    """A known one, and not a codec for escapes, which can yield what nothing can save."""
    try:
        " ".encode(encoding)
        return not re.search("escape|utf-7|idna|puny", codecs.lookup(encoding).name)
    except (LookupError, ValueError):
        return False


def _refuse_binary(text: str, name: str) -> None:
    sample = text[:_SAMPLE]
    data = sample.encode(errors="replace")
    if not any(map(data.__contains__, _CONTROLS)):  # which is quicker than counting them
        return
    if len(data) - len(data.translate(None, _CONTROLS)) > 1 + len(sample) / 50:
        raise ReadError(
            f"{name or 'The file'} is damaged, or is neither text nor a workbook. {WHAT_IS_READ}"
        )


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, the digits and separators of UTF-16 leave zeros in every other byte.
    sample = data[:_SAMPLE]
    if 0 not in sample:
        return None
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 8 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        text = data.decode(encoding)
        text.encode()  # Escape codecs can yield lone surrogates, which nothing can save.
    except UnicodeDecodeError as error:
        raise ReadError(
            f"The file is not {encoding} text at byte {error.start + 1:,}: it is cut short, or "
            "has another encoding. Choose the encoding, or save the file again as UTF-8."
        ) from None
    except (LookupError, ValueError):
        raise ReadError(
            f"{quoted(encoding)} is not a known text encoding. Try utf-8, utf-16 or cp1252."
        ) from None
    return text


def _decode_unmarked(data: bytes, log: ReadLog, name: str) -> tuple[str, str | None]:
    """The text and its encoding, which is None for a mixture."""
    with suppress(UnicodeDecodeError):
        return data.decode(), "utf-8"
    _refuse_binary(data[:_SAMPLE].decode("latin-1"), name)
    words = _foreign_words(data)
    partly = b" ".join(words).decode(errors="replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", partly)) >= 2 * partly.count("\ufffd"):
        log.note(
            "The file is UTF-8 with some bytes that are not; those were read as Windows-1252. "
            "Check the accents in the labels."
        )
        strays = {0xDC00 + k: bytes([k]).decode("cp1252", "replace") for k in range(128, 256)}
        return data.decode(errors="surrogateescape").translate(strays), None
    encoding, *others = likeliest_code_pages(words, data)
    example = words[0].decode(encoding, "replace")
    text = (
        f"The file does not name its encoding. It was read as {encoding}, which gives "
        f"{quoted(example)}; if that looks wrong, choose another."
    )
    readings = ((other, words[0].decode(other, "replace")) for other in others)
    if rival := next((pair for pair in readings if pair[1] != example), None):
        log.note(text, f"Read it as {quoted(rival[1], 20)}", encoding=rival[0])
    else:
        log.note(text)
    return data.decode(encoding), encoding


def _foreign_words(data: bytes) -> list[bytes]:
    """Distinct words that are not ASCII, from where the first one is: digits tell nothing."""
    first = re.search(rb"[\x80-\xff]", data)
    start = max(0, first.start() - 40) if first else 0
    words = re.findall(rb"[\x40-\xff]+", data[start : start + _SAMPLE])
    return list(dict.fromkeys(word for word in words if not word.isascii()))
