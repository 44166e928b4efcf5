"""Tell a file's format from its content."""

import re
from typing import Literal

from ca_io.errors import ReadError

Format = Literal["text", "zip", "xls", "sav", "dta", "parquet"]

_FORMATS: dict[Format, bytes] = {
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "xls": rb"\xd0\xcf\x11\xe0",
    "sav": rb"\$FL[23]",
    "parquet": rb"PAR1\x15",
    # Before release 13: a version, a byte order, the file type 1 and a zero.
    "dta": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00",
}
_NOT_TABLES = {
    "a PDF": rb"\s*%PDF-",
    "an image": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|RIFF....WEBP|BM....\0\0\0\0",
    "a picture or a video": rb"\0...ftyp",
    "a compressed archive": rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd",
    "a tar archive": rb".{257}ustar[\0 ]",
    "a database": rb"SQLite format 3",
    "a formatted document": rb"\{\\rtf",
    "a web page or XML": rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table|svg|meta)\b",
    "JSON": rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"[^"]*"\s*:|\s*\[\s*\[',
}
WHAT_IS_READ = (
    "Save the table as CSV, xlsx, xls, ods, Parquet, SPSS .sav or Stata .dta, or paste its cells."
)


def detect_format(data: bytes, name: str) -> Format:
    subject = name or "The file"
    if not data or data.isspace():
        raise ReadError(f"{subject} is empty.")
    start = data[:512]
    for format_, signature in _FORMATS.items():
        if re.match(signature, start):
            return format_
    for kind, signature in _NOT_TABLES.items():
        if re.match(signature, start, re.DOTALL):
            raise ReadError(f"{subject} is {kind}, not a table of cells. {WHAT_IS_READ}")
    return "text"
