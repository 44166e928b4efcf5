"""Turns many texts into one array of tokens, quickly.

Arrow cuts a block of text at its spaces and finds the different chunks. Only those meet the rules.
"""

import re
import struct
from collections import defaultdict
from itertools import count, pairwise
from typing import Any

import numpy as np

from ca_core.data.texts import BREAK, Texts
from ca_core.types import Array, Labels, Progress
from ca_io.texts.splitting import BLANK_LINE, LONGEST_WORD, Segmenter, chunk_words

_BLOCK_BYTES = 12_000_000
# Segmenting is slow, and progress is reported once a block.
_SEGMENTED_BLOCK_BYTES = 200_000
_REMEMBERED_CHUNKS = 500_000
_TOKEN = struct.Struct("=i")
_CHUNK_END = re.compile(rb"\S\s")
# Taken off a chunk's end, so that "word," needs no look-up of its own.
_CLOSING_MARKS = '.,;:!?)"'


class _PackedTokens(dict[bytes, bytes]):
    """Each chunk's tokens, as the bytes of an int32 array."""

    def __init__(self, segmenter: Segmenter | None) -> None:
        self.segmenter = segmenter
        # Each word's own token. A new word takes the next number.
        self.codes = defaultdict(map(_TOKEN.pack, count()).__next__, {"": _TOKEN.pack(BREAK)})

    def __missing__(self, chunk: bytes) -> bytes:
        if chunk.isalpha() and len(chunk) <= LONGEST_WORD:  # only ASCII letters
            packed = self.codes[chunk.decode()]
        else:
            words = chunk_words(chunk.decode(errors="replace"), self.segmenter)
            packed = b"".join(map(self.codes.__getitem__, words))
        self[chunk] = packed
        return packed


def tokens_of(
    texts: Texts, segmenter: Segmenter | None, progress: Progress | None
) -> tuple[Labels, Array, Array]:
    """The different words with their capitals, the tokens, and where each text's tokens start."""
    import pyarrow as pa

    cuts = _cuts(texts, _SEGMENTED_BLOCK_BYTES if segmenter else _BLOCK_BYTES)
    edges = np.union1d(texts.starts, cuts).astype(np.int64)
    packed, tokens, starts = _PackedTokens(segmenter), bytearray(), np.zeros(len(edges), np.int64)
    for first, last in pairwise(np.searchsorted(edges, cuts)):
        if len(packed) > _REMEMBERED_CHUNKS:
            packed.clear()
        own, own_starts = _block_tokens(texts.content, edges[first : last + 1], packed)
        starts[first : last + 1] = own_starts + len(tokens) // own.itemsize
        tokens += own.data
        if progress:
            progress(edges[last] / edges[-1])
    pa.default_memory_pool().release_unused()
    own_starts = starts[np.searchsorted(edges, texts.starts)]
    return tuple(packed.codes)[1:], np.frombuffer(tokens, np.int32), own_starts


def _cuts(texts: Texts, size: int) -> list[int]:
    """Where blocks start and end. That can be inside a long text, but not inside a chunk."""
    cuts, total = [0], len(texts.content)
    while cuts[-1] < total:
        least = min(cuts[-1] + size, total)
        end = int(texts.starts[np.searchsorted(texts.starts, least)])
        found = _CHUNK_END.search(texts.content.data, least, end)
        cuts.append(found.start() + 1 if found else end)
    return cuts


def _block_tokens(content: Array, edges: Array, packed: _PackedTokens) -> tuple[Array, Array]:
    import pyarrow as pa
    import pyarrow.compute as pc

    buffers = [None, pa.py_buffer(edges), pa.py_buffer(content)]
    block = pa.Array.from_buffers(pa.large_string(), len(edges) - 1, buffers)
    lists = pc.ascii_split_whitespace(pc.replace_substring_regex(block, BLANK_LINE, " . "))
    chunks = lists.flatten().dictionary_encode()
    tokens, bounds = _chunk_tokens(chunks.dictionary, packed)
    chosen = chunks.indices.to_numpy()
    tokens, bounds = _runs(tokens, bounds[chosen], np.diff(bounds)[chosen])
    return tokens, bounds[lists.offsets.to_numpy()]


def _chunk_tokens(chunks: Any, packed: _PackedTokens) -> tuple[Array, Array]:
    """The tokens of some different chunks, and where each chunk's start."""
    import pyarrow as pa
    import pyarrow.compute as pc

    trimmed = pc.ascii_rtrim(chunks, _CLOSING_MARKS)
    has_mark = pc.not_equal(trimmed, chunks).to_numpy(zero_copy_only=False)
    cores = trimmed.view(pa.large_binary()).dictionary_encode()
    runs = list(map(packed.__getitem__, cores.dictionary.to_numpy(zero_copy_only=False)))
    # Each run is followed by a break, which the chunks with a mark take too.
    tokens = np.frombuffer(_TOKEN.pack(BREAK).join([*runs, b""]), np.int32)
    lengths = np.fromiter(map(len, runs), np.int32, len(runs)) // tokens.itemsize
    starts = np.cumsum(lengths + 1, dtype=np.int32) - lengths - 1
    has_break = (lengths > 0) & (tokens[starts + lengths - 1] == BREAK)
    core = cores.indices.to_numpy()
    return _runs(tokens, starts[core], lengths[core] + (has_mark & ~has_break[core]))


def _runs(values: Array, starts: Array, lengths: Array) -> tuple[Array, Array]:
    """Some runs of the values joined up, and the bounds of those runs in the result."""
    bounds = np.zeros(len(lengths) + 1, np.int32)
    np.cumsum(lengths, out=bounds[1:])
    places = np.repeat(starts - bounds[:-1], lengths)
    places += np.arange(len(places), dtype=np.int32)
    return values[places], bounds
