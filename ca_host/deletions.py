"""What was deleted while the disk was full.

SQLite needs free room even to delete a row. An empty file needs none, so one marks a link or an
entry as deleted until its row can go. To start again on such a disk, SQLite needs 32 kB free.
"""

import os
from collections.abc import Iterable
from pathlib import Path

from ca_host.errors import StorageFull

_SUFFIX = ".deleted"


class PendingDeletions:
    def __init__(self, folder: Path | None) -> None:
        """Without a folder, as on PostgreSQL, nothing can be left pending."""
        self._folder = folder

    def __contains__(self, row_hash: str) -> bool:
        # Every read asks this, and every write asks for `hashes`. A `Path` is slow at both.
        mark = f"{self._folder}/{row_hash}{_SUFFIX}"
        return self._folder is not None and os.access(mark, os.F_OK)

    def hashes(self) -> list[str]:
        if self._folder is None:
            return []
        try:
            names = os.listdir(self._folder)  # noqa: PTH208
        except OSError:  # the database is not made yet, or will itself say what is wrong
            return []
        return [name[:64] for name in names if name[64:] == _SUFFIX]

    def add(self, row_hashes: Iterable[str]) -> None:
        refusal = StorageFull(
            "The server's disk is full, so this was not deleted. Tell whoever runs the server."
        )
        if self._folder is None:
            raise refusal
        try:
            for row_hash in row_hashes:
                (self._folder / f"{row_hash}{_SUFFIX}").touch()
        except OSError:
            raise refusal from None

    def discard(self, row_hash: str) -> None:
        if self._folder is not None:
            (self._folder / f"{row_hash}{_SUFFIX}").unlink(missing_ok=True)
