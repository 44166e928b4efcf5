"""Compresses what is stored. Apart from the schema, so that a study file needs no SQLAlchemy."""

import zlib

_SAMPLE_BYTES = 16_384


def pack(data: bytes) -> bytes:
    """Where little repeats, as in digits or base64, not looking for repeats is twice as fast."""
    strategy = zlib.Z_DEFAULT_STRATEGY
    if len(data) > 8 * _SAMPLE_BYTES:
        step = len(data) // 4
        sample = b"".join(data[k : k + _SAMPLE_BYTES] for k in range(step // 2, len(data), step))
        if len(_deflate(sample, zlib.Z_RLE)) < 1.1 * len(_deflate(sample, strategy)):
            strategy = zlib.Z_RLE
    return _deflate(data, strategy)


def _deflate(data: bytes, strategy: int) -> bytes:
    stream = zlib.compressobj(1, strategy=strategy)
    return stream.compress(data) + stream.flush()


def unpack(packed: bytes) -> bytes:
    return zlib.decompress(packed)
