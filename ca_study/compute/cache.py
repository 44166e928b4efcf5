"""A process's cache. It is never the only copy of anything."""

import sys
import threading
from collections import OrderedDict
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")


class Cache:
    """Drops what was least recently used, to stay within a number of bytes."""

    def __init__(self, most_bytes: int) -> None:
        self._most_bytes = most_bytes
        self._bytes = 0
        self._entries: OrderedDict[str, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: str) -> Any:
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def put(self, key: str, value: T) -> T:
        size = _size(value, set())
        with self._lock:
            self._bytes += size - self._entries.pop(key, (None, 0))[1]
            self._entries[key] = (value, size)
            while self._bytes > self._most_bytes and len(self._entries) > 1:
                self._bytes -= self._entries.popitem(last=False)[1][1]
        return value


def _size(value: Any, seen: set[int]) -> int:
    if id(value) in seen:
        return 0
    seen.add(id(value))
    if isinstance(value, np.ndarray):
        return value.nbytes + 200
    if is_dataclass(value):
        return sum(_size(getattr(value, field.name), seen) for field in fields(value))
    if isinstance(value, tuple | list) and value and isinstance(value[0], str) and len(value) > 20:
        return 80 * len(value)
    if isinstance(value, tuple | list):
        return sum(_size(item, seen) for item in value)
    return sys.getsizeof(value)
