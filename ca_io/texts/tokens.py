"""Turns many texts into one array of tokens, quickly.

The texts are cut at their spaces, a block at a time, and Arrow finds the different chunks. Only
those meet the rules.
"""

import re
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count, pairwise
from typing import Any, NamedTuple

import numpy as np

from ca_core.data.texts import BREAK, Texts
from ca_core.types import Array, Labels, Progress
from ca_io.texts.splitting import BLANK_LINE, LONGEST_WORD, Segmenter, chunk_words

_BLOCK_BYTES = 3_000_000
_THREADS = 2
_CHUNKS_A_REPORT = 2000
_CHUNK_END = re.compile(rb"\S\s")
# Taken off a chunk's end, so that "word," needs no look of its own.
_CLOSING_MARKS = '.,;:!?)"'


class _Block(NamedTuple):
    """`cores` and `has_mark` have an entry for each different chunk."""

    cores: Any  # without the closing marks and the spaces
    has_mark: Array
    chunks: Array  # which of those each chunk is
    offsets: Array  # the first chunk after each edge


def tokens_of(
    texts: Texts, segmenter: Segmenter | None, progress: Progress
) -> tuple[Labels, Array, Array]:
    """The different words with their capitals, the tokens, and where each text's tokens start."""
    import pyarrow as pa
    import pyarrow.compute as pc

    cuts = _cuts(texts, _BLOCK_BYTES)
    edges = np.union1d(texts.starts, cuts).astype(np.int64)
    blocks = []
    cutting = 0.0 if segmenter else 0.5  # its share of the time
    own_edges = [edges[first : last + 1] for first, last in pairwise(np.searchsorted(edges, cuts))]
    with ThreadPoolExecutor(_THREADS) as threads:
        for block in threads.map(partial(_cut, texts.content), own_edges):
            blocks.append(block)
            progress(cutting * len(blocks) / len(own_edges))
    parts = [pa.array([], pa.large_binary()), *(x.cores for x in blocks)]
    pool = pa.system_memory_pool()
    cores = pc.dictionary_encode(pa.concat_arrays(parts, pool), memory_pool=pool)
    written, packed, firsts, lengths = _core_tokens(
        cores.dictionary, segmenter, lambda done: progress(cutting + (1 - cutting) * done)
    )
    has_break = (lengths > 0) & (packed[firsts + lengths - 1] == BREAK)

    by_block = np.split(cores.indices.to_numpy(), np.cumsum([*map(len, parts)]))[1:-1]
    del parts
    tokens, starts = bytearray(), [np.zeros(1, np.int64)]
    for at in by_block:
        block = blocks.pop(0)
        own_lengths = lengths[at] + (block.has_mark & ~has_break[at])
        own, bounds = _runs(packed, firsts[at].take(block.chunks), own_lengths.take(block.chunks))
        starts.append(starts[-1][-1] + bounds[block.offsets[1:]])
        tokens += own.data
    own_starts = np.concatenate(starts)[np.searchsorted(edges, texts.starts)]
    return written, np.frombuffer(tokens, np.int32), own_starts


def _cuts(texts: Texts, size: int) -> list[int]:
    """Where blocks start and end. That can be inside a long text, but not inside a chunk."""
    cuts, total = [0], len(texts.content)
    while cuts[-1] < total:
        least = min(cuts[-1] + size, total)
        end = int(texts.starts[np.searchsorted(texts.starts, least)])
        found = _CHUNK_END.search(texts.content.data, least, end)
        cuts.append(found.start() + 1 if found else end)
    return cuts


def _cut(content: Array, edges: Array) -> _Block:
    """A chunk keeps the spaces that follow it, so the block's bytes need no copy."""
    import pyarrow as pa
    import pyarrow.compute as pc

    block, edges = content[edges[0] : edges[-1]].view(np.uint8), edges - edges[0]
    is_space = (block == ord(" ")) | (block - np.uint8(ord("\t")) <= ord("\r") - ord("\t"))
    is_start = np.empty(len(block) + 1, bool)
    np.greater(is_space[:-1], is_space[1:], out=is_start[1:-1])
    is_start[edges] = True
    starts = np.flatnonzero(is_start).astype(np.int64, copy=False)
    buffers = [None, pa.py_buffer(starts), pa.py_buffer(block)]
    chunks = pa.Array.from_buffers(pa.large_string(), len(starts) - 1, buffers)
    # Arrow's own pool would keep what is freed.
    coded = pc.dictionary_encode(chunks, memory_pool=pa.system_memory_pool())
    offsets = np.searchsorted(starts, edges)
    return _Block(*_trimmed(coded.dictionary), coded.indices.to_numpy(), offsets)


def _trimmed(chunks: Any) -> tuple[Any, Array]:
    """Each chunk's core, and whether a mark or a blank line came after that."""
    import pyarrow as pa
    import pyarrow.compute as pc

    pool = pa.system_memory_pool()
    unspaced = pc.ascii_rtrim_whitespace(chunks, memory_pool=pool)
    cores = pc.ascii_rtrim(unspaced, _CLOSING_MARKS, memory_pool=pool)
    whole, with_marks, bare = (pc.binary_length(x).to_numpy() for x in (chunks, unspaced, cores))
    has_mark = with_marks > bare
    spaced = np.flatnonzero(whole > with_marks + 1)  # a blank line is two bytes at least
    ends_paragraph = pc.match_substring_regex(chunks.take(spaced), BLANK_LINE)
    has_mark[spaced] |= ends_paragraph.to_numpy(zero_copy_only=False)
    return cores.view(pa.large_binary()), has_mark


def _core_tokens(
    cores: Any, segmenter: Segmenter | None, progress: Progress
) -> tuple[Labels, Array, Array, Array]:
    """The different words, an array of tokens, and each core's start and length in it."""
    import pyarrow as pa
    import pyarrow.compute as pc

    # Most chunks are one word of ASCII letters, which needs no rule.
    different = cores.view(pa.large_string())
    is_short = pc.less_equal(pc.binary_length(different), LONGEST_WORD)
    is_plain = pc.and_(pc.ascii_is_alpha(different), is_short).to_numpy(zero_copy_only=False)
    plain = different.filter(is_plain).to_numpy(zero_copy_only=False).tolist()
    codes = defaultdict(count(len(plain)).__next__, {"": BREAK})  # a new word takes the next number
    codes.update(zip(plain, count()))
    others = cores.filter(~is_plain)
    found: list[int] = []
    ends = [0]
    for done in range(0, len(others), _CHUNKS_A_REPORT):
        progress(done / len(others))
        for core in others[done : done + _CHUNKS_A_REPORT].to_numpy(zero_copy_only=False):
            found += map(codes.__getitem__, chunk_words(core.decode(errors="replace"), segmenter))
            found.append(BREAK)  # for the chunks that had a mark
            ends.append(len(found))
    of_plain = np.column_stack([np.arange(len(plain)), np.full(len(plain), BREAK)]).ravel()
    tokens = np.concatenate([of_plain, np.array(found, np.int64)]).astype(np.int32)
    starts, lengths = np.empty((2, len(is_plain)), np.int32)
    starts[is_plain], lengths[is_plain] = np.arange(0, len(of_plain), 2), 1
    starts[~is_plain], lengths[~is_plain] = np.add(ends[:-1], len(of_plain)), np.diff(ends) - 1
    return tuple(codes)[1:], tokens, starts, lengths


def _runs(values: Array, starts: Array, lengths: Array) -> tuple[Array, Array]:
    """Some runs of the values joined up, and the bounds of those runs in the result."""
    bounds = np.zeros(len(lengths) + 1, np.int32)
    np.cumsum(lengths, out=bounds[1:])
    places = np.repeat(starts - bounds[:-1], lengths)
    places += np.arange(len(places), dtype=np.int32)
    return values.take(places), bounds
