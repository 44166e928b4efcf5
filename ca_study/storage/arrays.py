"""Arrays inside a JSON document: their raw bytes, compressed and in base64."""

import base64
import math
import re
import zlib
from typing import Annotated, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from ca_core import InputError
from ca_core.types import Array
from ca_host import packing

# All the arrays of one document together. A small file must not unpack to any size.
MAX_UNPACKED_BYTES = 400 * 2**20


class StoredArray(BaseModel):
    model_config = ConfigDict(extra="forbid")

    dtype: Literal["|i1", "<i2", "<i4", "<i8", "<f8"]
    shape: Annotated[tuple[Annotated[int, Field(ge=0, le=2**31)], ...], Field(max_length=3)]
    zlib_base64: str


def pack(array: Array) -> dict[str, object]:
    dtype = array.dtype.newbyteorder("<") if array.dtype.kind == "i" else np.dtype("<f8")
    data = packing.pack(array.astype(dtype, copy=False).tobytes())
    return {
        "dtype": dtype.str,
        "shape": array.shape,
        "zlib_base64": base64.b64encode(data).decode(),
    }


def narrowed(cells: Array) -> Array:
    """Whole counts in the smallest type that holds them, as they pack several times as fast."""
    largest = np.abs(cells).max(initial=0)
    if not largest < 2**31:  # or one is missing
        return cells
    whole = cells.astype(np.min_scalar_type(-int(largest) - 1))
    return whole if np.array_equal(whole, cells) else cells


def unpacked_bytes(document: bytes) -> int:
    """What the arrays that `pack` wrote into a document will take, without parsing it."""
    return sum(
        int(width) * math.prod(map(int, re.findall(rb"\d+", shape)))
        for width, shape in re.findall(rb'\{"dtype":"..(\d)","shape":\[([\d,]*)\]', document)
    )


class Unpacker:
    """Unpacks the arrays of one document, within one limit unless this server wrote it."""

    def __init__(self, *, is_own: bool = False) -> None:
        self._room = math.inf if is_own else MAX_UNPACKED_BYTES

    def __call__(self, stored: StoredArray, name: str) -> Array:
        size = math.prod(stored.shape) * np.dtype(stored.dtype).itemsize
        self._room -= size
        if self._room < 0:
            raise InputError(
                f"The study file unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MB."
            )
        stream = zlib.decompressobj()
        try:
            data = stream.decompress(base64.b64decode(stored.zlib_base64, validate=True), size + 1)
        except (ValueError, zlib.error):
            data = b""
        # Only at its end has the stream's checksum been compared.
        if len(data) != size or not stream.eof:
            raise InputError(f"The study file is damaged: its array {name} cannot be unpacked.")
        return np.frombuffer(data, stored.dtype).reshape(stored.shape)
