"""Which variable an SPSS file was saved weighted by. The compiled reader does not tell."""

import struct

_LAYOUT_CODE, _WEIGHT_INDEX, _FIRST_RECORD = 64, 76, 176
_VARIABLE_RECORD = 2
_LONG_NAMES_RECORD = (7, 13, 1)


def weight_variable(data: bytes) -> bytes:
    """Its name, in the file's own encoding, or nothing."""
    try:
        short = _short_name(data)
        return short and _long_names(data).get(short, short)
    except struct.error:
        return b""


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


def _long_names(data: bytes) -> dict[bytes, bytes]:
    """From the record that lists SHORT=longer_name, with tabs between the pairs."""
    order = _order(data)
    start = data.find(struct.pack(f"{order}3i", *_LONG_NAMES_RECORD))
    if start < 0:
        return {}
    (length,) = struct.unpack_from(f"{order}I", data, start + 12)
    pairs = (pair.partition(b"=") for pair in data[start + 16 : start + 16 + length].split(b"\t"))
    return {short: long for short, _, long in pairs}
