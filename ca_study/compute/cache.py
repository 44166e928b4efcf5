"""A process's cache. It is never the only copy of anything."""

import sys
import threading
from collections import Counter, OrderedDict
from collections.abc import Iterable
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any, NamedTuple, TypeVar

import numpy as np

T = TypeVar("T")
_LARGE_ARRAY_BYTES = 2**20
# Most of what is met is small, and is not worth looking up among what has been seen.
_NUMBERS, _NUMBER_BYTES, _SHORT_TEXT = {int, float, bool, type(None)}, 28, 80


class _Entry(NamedTuple):
    value: Any
    size: int
    arrays: dict[int, int]  # the sizes of its large arrays, by their ids


class Cache:
    """Drops what was least recently used, to stay within a number of bytes.

    A large array counts once, however many entries hold it: each step of a study holds its cases.
    `cachetools.LRUCache` sizes each entry alone. With a million respondents × 100 questions, it
    filled 600 MB with 21 of 89 entries that together take 182 MB, and so repeated work.
    """

    def __init__(self, most_bytes: int) -> None:
        self._most_bytes = most_bytes
        self._bytes = 0
        self._entries: OrderedDict[str, _Entry] = OrderedDict()
        self._holders: Counter[int] = Counter()  # of each large array, by its id
        self._lock = threading.Lock()

    def get(self, key: str) -> Any:
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key].value

    def put(self, key: str, value: T) -> T:
        arrays: dict[int, int] = {}
        entry = _Entry(value, _size(value, set(), arrays), arrays)
        with self._lock:
            if key in self._entries:
                self._drop(key)
            self._entries[key] = entry
            self._bytes += entry.size + sum(x for k, x in arrays.items() if k not in self._holders)
            self._holders.update(arrays.keys())
            while self._bytes > self._most_bytes and len(self._entries) > 1:
                self._drop(next(iter(self._entries)))
        return value

    def _drop(self, key: str) -> None:
        entry = self._entries.pop(key)
        self._bytes -= entry.size
        for array, size in entry.arrays.items():
            self._holders[array] -= 1
            if not self._holders[array]:
                del self._holders[array]
                self._bytes -= size


def _size(value: Any, seen: set[int], arrays: dict[int, int]) -> int:
    """Large arrays are not counted, but listed in `arrays`."""
    if id(value) in seen:
        return 0
    seen.add(id(value))
    if isinstance(value, np.ndarray):
        if value.nbytes < _LARGE_ARRAY_BYTES:
            return value.nbytes + 200
        arrays[id(value)] = value.nbytes
        return 200
    if isinstance(value, tuple | list):
        if len(value) > 20 and isinstance(value[0], str):
            return 80 * len(value)
        return _total(value, seen, arrays)
    if isinstance(value, dict) and isinstance(next(iter(value.values()), None), np.ndarray):
        return _total(value.values(), seen, arrays)
    if names := _field_names(value.__class__):
        return _total([getattr(value, name) for name in names], seen, arrays)
    return sys.getsizeof(value)


def _total(items: Iterable[Any], seen: set[int], arrays: dict[int, int]) -> int:
    total = 0
    for item in items:
        kind = type(item)
        if kind in _NUMBERS:
            total += _NUMBER_BYTES
        elif kind is str and len(item) < _SHORT_TEXT:
            total += _SHORT_TEXT
        else:
            total += _size(item, seen, arrays)
    return total


@cache
def _field_names(kind: type) -> tuple[str, ...]:
    return tuple(field.name for field in fields(kind)) if is_dataclass(kind) else ()
