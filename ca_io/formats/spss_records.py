"""What an SPSS file declares that the compiled reader does not tell, or not in full."""

import re
import struct
from collections.abc import Iterator, Mapping
from typing import NamedTuple

_LAYOUT_CODE, _WEIGHT_INDEX, _FIRST_RECORD = 64, 76, 176
_VARIABLE_RECORD = 2
_EXTENSION = 7
_LONG_NAMES, _SETS, _NEWER_SETS = 13, 7, 19
# $name=C for categories; for dichotomies, D or E and the length of the counted value.
_SET = re.compile(rb"\s*\$?([^=\n]+)=(?:C|(?:D|E \d+ )(\d{1,5})) ")
_LENGTH = re.compile(rb" ?(\d{1,5}) ")


class DeclaredSet(NamedTuple):
    """A multiple response set. One of categories has no `counted` value."""

    name: str
    label: str
    counted: str | None
    variables: tuple[str, ...]


class SpssRecords(NamedTuple):
    """Variables' names are case-folded. `weight` has the possible spellings of one, or none."""

    weight: frozenset[str] = frozenset()
    sets: tuple[DeclaredSet, ...] = ()


def spss_records(data: bytes, encoding: str | None) -> SpssRecords:
    try:
        pairs = (pair.partition(b"=") for pair in _extension(data, _LONG_NAMES).split(b"\t"))
        long_names = {short: long for short, _, long in pairs}
        short = _short_name(data)
        records = [_extension(data, subtype) for subtype in (_SETS, _NEWER_SETS)]
    except struct.error:
        return SpssRecords()
    weight = long_names.get(short, short) if short else b""
    spellings = {_text(weight, x).casefold() for x in (encoding, None, "cp1252") if weight}
    names = {
        _text(short, encoding).casefold(): _text(long, encoding).casefold()
        for short, long in long_names.items()
    }
    sets = tuple(x for record in records for x in _sets(record, names, encoding))
    return SpssRecords(frozenset(spellings), sets)


def _text(written: bytes, encoding: str | None) -> str:
    try:
        return written.decode(encoding or "utf-8")
    except (UnicodeError, LookupError):
        return written.decode("cp1252", "replace")


def _sets(record: bytes, names: Mapping[str, str], encoding: str | None) -> Iterator[DeclaredSet]:
    """A line reads `$drinks=D1 1 13 Drinks bought coke pepsi`, with each text after its length."""
    at = 0
    while start := _SET.match(record, at):
        at = start.end() + int(start[2] or 0)
        counted = _text(record[start.end() : at], encoding).strip() if start[2] else None
        if not (length := _LENGTH.match(record, at)):
            return
        at = length.end() + int(length[1])
        label, listed = record[length.end() : at], record[at:].partition(b"\n")[0]
        at += len(listed)
        variables = (names.get(x, x) for x in _text(listed, encoding).casefold().split())
        name = _text(start[1], encoding)
        yield DeclaredSet(name, _text(label, encoding), counted, tuple(variables))


def _order(data: bytes) -> str:
    return "<" if data[_LAYOUT_CODE] else ">"


def _short_name(data: bytes) -> bytes:
    """The index counts variable records, of which a long text takes several."""
    order = _order(data)
    (index,) = struct.unpack_from(f"{order}i", data, _WEIGHT_INDEX)
    at, name = _FIRST_RECORD, b""
    for _ in range(index):
        kind, _width, has_label, missing, name = struct.unpack_from(f"{order}4i8x8s", data, at)
        if kind != _VARIABLE_RECORD:
            return b""
        at += 32
        if has_label:
            (length,) = struct.unpack_from(f"{order}I", data, at)
            at += 4 + (length + 3) // 4 * 4
        at += 8 * abs(missing)
    return name.rstrip()


def _extension(data: bytes, subtype: int) -> bytes:
    """The text of a record, if the file has it."""
    order = _order(data)
    start = data.find(struct.pack(f"{order}3i", _EXTENSION, subtype, 1))
    if start < 0:
        return b""
    (length,) = struct.unpack_from(f"{order}I", data, start + 12)
    return data[start + 16 : start + 16 + length]
