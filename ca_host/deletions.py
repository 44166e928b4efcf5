"""Links that were deleted while the disk was full.

SQLite needs free room even to delete a row. An empty file needs none, so one marks the link as
deleted until its row can go.
"""

from pathlib import Path

from ca_host.errors import StorageFull

_SUFFIX = ".deleted"


class PendingDeletions:
    def __init__(self, folder: Path | None) -> None:
        """Without a folder, as on PostgreSQL, nothing can be left pending."""
        self._folder = folder

    def __contains__(self, id_hash: str) -> bool:
        return self._folder is not None and (self._folder / f"{id_hash}{_SUFFIX}").exists()

    def id_hashes(self) -> list[str]:
        if self._folder is None:
            return []
        return [mark.stem for mark in self._folder.glob("[0-9a-f]" * 64 + _SUFFIX)]

    def add(self, id_hash: str) -> None:
        refusal = StorageFull(
            "The server's disk is full, so the link was not deleted. Tell whoever runs the server."
        )
        if self._folder is None:
            raise refusal
        try:
            (self._folder / f"{id_hash}{_SUFFIX}").touch()
        except OSError:
            raise refusal from None

    def discard(self, id_hash: str) -> None:
        if self._folder is not None:
            (self._folder / f"{id_hash}{_SUFFIX}").unlink(missing_ok=True)
