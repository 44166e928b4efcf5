"""What was deleted while the disk was full.

SQLite needs free room even to delete a row. An empty file needs none, so one marks a link or an
entry as deleted until its row can go.
"""

from collections.abc import Iterable
from pathlib import Path

from ca_host.errors import StorageFull

_SUFFIX = ".deleted"


class PendingDeletions:
    def __init__(self, folder: Path | None) -> None:
        """Without a folder, as on PostgreSQL, nothing can be left pending."""
        self._folder = folder

    def __contains__(self, row_hash: str) -> bool:
        return self._folder is not None and (self._folder / f"{row_hash}{_SUFFIX}").exists()

    def hashes(self) -> list[str]:
        if self._folder is None:
            return []
        return [mark.stem for mark in self._folder.glob("?" * 64 + _SUFFIX)]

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
