"""Uploaded files, stored in pieces so that no request holds more than one in memory.

A file of one piece is the entry `file KEY`. A larger one is `pieces KEY`, which gives its size,
and `piece KEY 0` and so on. All are held among the results until the file is kept.
"""

import math
import re
from collections.abc import Iterator
from typing import Literal

from ca_core import InputError
from ca_host.schema import new_secret
from ca_host.store import Store
from ca_io.formats.content import PIECE_BYTES, Content, Streamed

KEY_PATTERN = r"[A-Za-z0-9_-]{24}"  # as `new_secret` makes them


class Gone(InputError):
    """The table or the file that a page refers to is no longer kept."""

    def __init__(self, message: str, cause: Literal["expired", "deleted"] = "expired") -> None:
        super().__init__(message)
        self.cause = cause


class Files:
    def __init__(self, store: Store) -> None:
        self._store = store

    def begin(self, size: int, first: bytes, key: str | None = None) -> str:
        """Hold the first piece of a file of this size, and return the file's key.

        A file that is sent again after it expired comes with the key that it had.
        """
        if key is None:
            key = new_secret()
        elif not re.fullmatch(KEY_PATTERN, key):
            raise InputError("That is not the key of a file.")
        elif self.has(key):  # another tab was quicker, and a whole file is never replaced
            return key
        _require_whole(first, size, 0)
        if size <= PIECE_BYTES:
            self._store.put_result(f"file {key}", first)
        else:
            self._store.put_result(f"pieces {key}", str(size).encode())
            self._store.put_result(f"piece {key} 0", first)
        return key

    def add(self, key: str, index: int, piece: bytes) -> None:
        """Pieces may come in any order, and more than once."""
        if not (size := self._store.get_result(f"pieces {key}")):
            raise Gone("The server no longer has the start of this file. Please load it again.")
        _require_whole(piece, int(size), index)
        self._store.put_result(f"piece {key} {index}", piece)

    def open(self, key: str) -> Content:
        if (data := self._entry(f"file {key}")) is not None:
            return data
        if not (size := self._entry(f"pieces {key}")) or not self.has(key):
            raise self._gone(key)

        def pieces() -> Iterator[bytes]:
            for name in _piece_names(key, int(size)):
                if not (piece := self._entry(name)):
                    raise self._gone(key)
                yield piece

        return Streamed(key, int(size), pieces)

    def has(self, key: str) -> bool:
        """This counts as a use of the file."""
        touch = self._store.touch_kept_or_held
        return touch(f"file {key}") or all(map(touch, self.entries(key)))

    def entries(self, key: str) -> list[str]:
        return entries_of(key, int(self._entry(f"pieces {key}") or 0))

    def _gone(self, key: str) -> Gone:
        if any(self._store.was_deleted(f"{kind} {key}") for kind in ("file", "pieces")):
            return Gone("The original file was deleted with its study.", "deleted")
        return Gone("The original file has expired, or found no room. Please load it again.")

    def _entry(self, name: str) -> bytes | None:
        return self._store.get_kept_or_held(name)


def entries_of(key: str, size: int) -> list[str]:
    return [*_piece_names(key, size), f"pieces {key}"] if size > PIECE_BYTES else [f"file {key}"]


class OpenedOnce(Files):
    """For one request, whose steps each open the same files."""

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._opened: dict[str, Content] = {}

    def open(self, key: str) -> Content:
        if key not in self._opened:
            self._opened[key] = super().open(key)
        return self._opened[key]

    def entries(self, key: str) -> list[str]:
        return [f"file {key}"] if isinstance(self._opened.get(key), bytes) else super().entries(key)


def _piece_names(key: str, size: int) -> list[str]:
    return [f"piece {key} {k}" for k in range(math.ceil(size / PIECE_BYTES))]


def _require_whole(piece: bytes, size: int, index: int) -> None:
    left = size - index * PIECE_BYTES
    if len(piece) != min(left, PIECE_BYTES) or (index and not piece):
        raise InputError("The file did not arrive whole. Please try again.")
