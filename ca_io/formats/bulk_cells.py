"""Split whole lines of delimited text with array operations, making each distinct text once."""

from typing import NamedTuple

import numpy as np

from ca_core.types import Array
from ca_io import limits

_QUOTE, _RETURN, _NEWLINE = b'"\r\n'
_WORD_BYTES = 8
_LONGEST_CELL = 2_000
# No result depends on these. They only spread the cells over the slots.
_MIXERS = np.uint64(0xC2B2AE3D27D4EB4F), np.uint64(0x9E3779B97F4A7C15)


class Cells(NamedTuple):
    """`codes` has a row for each line, and `texts` are in the order in which they first come."""

    texts: list[str]
    codes: Array
    lengths: Array


def split_in_bulk(text: str, separator: str) -> Cells | None:
    """The cells that the csv module gives. None for a quote out of place, or a very long cell."""
    if not separator.isascii():
        return None
    ending = b"" if text.endswith(("\n", "\r")) else b"\n"
    characters = np.frombuffer(text.encode() + ending + bytes(_WORD_BYTES), np.uint8)
    is_end = (characters == _NEWLINE) | (characters == _RETURN)
    is_edge = is_end | (characters == ord(separator))
    if has_quotes := '"' in text:
        is_quote = characters == _QUOTE
        if not _are_in_place(np.flatnonzero(is_quote), is_edge | is_quote):
            return None
        is_edge &= ~np.logical_xor.accumulate(is_quote)
    stops = np.flatnonzero(is_edge)
    starts = np.concatenate([[0], stops[:-1] + 1])
    if "\r" in text:
        is_cell = (characters[stops] != _NEWLINE) | (characters[stops - 1] != _RETURN)
        starts, stops = starts[is_cell], stops[is_cell]
    sizes = stops - starts
    if sizes.max() > _LONGEST_CELL:
        return None

    alike = _first_alike_cells(characters, starts, sizes)
    firsts = np.flatnonzero(alike == np.arange(len(alike)))
    texts = ["", *_spelt(characters, starts[firsts], sizes[firsts])]
    if has_quotes:
        texts = [x[1:-1].replace('""', '"') if x.startswith('"') else x for x in texts]
    numbers = np.zeros(len(alike), np.min_scalar_type(len(texts)))
    numbers[firsts] = np.arange(1, len(texts))

    last = np.flatnonzero(is_end[stops])
    lengths = np.diff(last, prepend=-1).astype(np.int32)
    codes = _as_lines(numbers[alike], lengths)
    lengths[(lengths == 1) & (sizes[last] == 0)] = 0  # an empty line has no cell
    return Cells(texts, codes[:, : lengths.max()], lengths)


def _are_in_place(quotes: Array, may_adjoin: Array) -> bool:
    """Whether every quote opens or closes a cell, or is doubled within one."""
    before, after = quotes[::2] - 1, quotes[1::2] + 1
    beside = np.concatenate([before[before >= 0], after])
    return len(quotes) % 2 == 0 and bool(may_adjoin[beside].all())


def _first_alike_cells(characters: Array, starts: Array, sizes: Array) -> Array:
    """For each cell, the first with the same bytes. They are compared eight at a time."""
    words = np.ndarray(len(characters) - _WORD_BYTES + 1, "<u8", characters, strides=(1,))
    masks = np.array([256**k - 1 for k in range(_WORD_BYTES + 1)], np.uint64)
    alike = _first_alike(sizes, words[starts] & masks.take(sizes, mode="clip"))
    longer, done = np.flatnonzero(sizes > _WORD_BYTES), _WORD_BYTES
    while len(longer):
        left = sizes[longer] - done
        following = words[starts[longer] + done] & masks.take(left, mode="clip")
        alike[longer] = longer[_first_alike(alike[longer], following)]
        longer, done = longer[left > _WORD_BYTES], done + _WORD_BYTES
    return alike


def _first_alike(kinds: Array, words: Array) -> Array:
    """For each pair of a kind and a word, the position of its first copy."""
    size, bits = len(words), min(len(words).bit_length() + 1, 17)
    mixed = (words + kinds.astype(np.uint64) * _MIXERS[0]) * _MIXERS[1]
    slots = (mixed >> np.uint64(64 - bits)).astype(np.intp)
    first_in_slot = np.full(2**bits, size)
    np.minimum.at(first_in_slot, slots, np.arange(size))
    first = first_in_slot[slots]
    # All the copies of a pair that lost its slot to another are sorted out together.
    lost = np.flatnonzero((words[first] != words) | (kinds[first] != kinds))
    lost = lost[np.lexsort((kinds[lost], words[lost]))]
    is_new = np.ones(len(lost), bool)
    is_new[1:] = (np.diff(words[lost]) != 0) | (np.diff(kinds[lost]) != 0)
    first[lost] = lost[is_new][np.cumsum(is_new) - 1]
    return first


def _spelt(characters: Array, starts: Array, sizes: Array) -> list[str]:
    ends = np.cumsum(sizes + 1)
    picked = characters[np.repeat(starts + sizes + 1 - ends, sizes + 1) + np.arange(ends[-1])]
    picked[ends - 1] = 0  # which no text file holds
    return picked[:-1].tobytes().decode().split("\0")


def _as_lines(flat: Array, lengths: Array) -> Array:
    lines, width = len(lengths), int(lengths.max())
    limits.check_grid(lines, width)
    if len(flat) == lines * width:
        return flat.reshape(lines, width)
    codes = np.zeros((lines, width), flat.dtype)
    codes[np.arange(width) < lengths[:, None]] = flat
    return codes
