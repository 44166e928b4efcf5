"""A file's bytes: in memory if they are few, and else fetched a piece at a time."""

import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

PIECE_BYTES = 4 * 2**20


@dataclass(frozen=True)
class Streamed:
    """`pieces` starts from the beginning at each call. Two with one `key` are the same file."""

    key: str
    size: int
    pieces: Callable[[], Iterator[bytes]] = field(compare=False)

    def __len__(self) -> int:
        return self.size

    @cached_property
    def start(self) -> bytes:
        return next(self.pieces(), b"")


Content: TypeAlias = bytes | Streamed


def start_of(content: Content) -> bytes:
    """Enough to tell the format."""
    return content.start if isinstance(content, Streamed) else content


def pieces_of(content: Content) -> Iterator[bytes]:
    if isinstance(content, Streamed):
        return content.pieces()
    return (content[k : k + PIECE_BYTES] for k in range(0, len(content), PIECE_BYTES))


def whole(content: Content) -> bytes:
    if not isinstance(content, Streamed):
        return content
    joined = io.BytesIO()  # which, unlike a join, never holds the file twice
    joined.writelines(content.pieces())
    return joined.getvalue()
