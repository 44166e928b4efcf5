"""What an instance keeps: scratch data, shared links, jobs and rates."""

import logging
import time
from collections.abc import Callable, Iterator
from typing import Any, Literal, NamedTuple

from sqlalchemy import ColumnElement, and_, bindparam, func, select

from ca_host.config import MEGABYTE, Config
from ca_host.errors import Busy, HostError, RateExceeded, StorageFull
from ca_host.jobs import JobLedger
from ca_host.packing import pack, unpack
from ca_host.queries import Query
from ca_host.schema import (
    IS_RESULT,
    IS_UPLOAD,
    digest,
    instance,
    link_id_of,
    links,
    new_secret,
    scratch,
    uses,
)
from ca_host.scratch import ROW_BYTES, ScratchStore, stored_bytes

PURGE_SECONDS = 60

_IS_COUNTER = and_(*(column == bindparam(f"its_{column.name}") for column in uses.primary_key))
_TOTAL = Query(select(uses.c.total).where(_IS_COUNTER))
_COUNTING = Query(
    uses.update()
    .where(_IS_COUNTER, uses.c.total < bindparam("most"))
    .values(total=uses.c.total + 1)
)
_IS_LINK = links.c.id_hash == bindparam("key")
_LINK_SIZE = Query(select(links.c.size).where(_IS_LINK))
_LINK_STAMP = Query(select(links.c.created_at, links.c.size).where(_IS_LINK))
_LINK_DATA = Query(select(links.c.data).where(_IS_LINK))
_LINK_BYTES = Query(select(func.sum(links.c.size)))
_ADDING_LINK = Query(links.insert())

_log = logging.getLogger("ca_explorer")


class Share(NamedTuple):
    link_id: str
    delete_token: str


class RoomUsage(NamedTuple):
    entries: int
    taken_bytes: int
    allowed_mb: float


class Store(ScratchStore):
    def __init__(self, config: Config, clock: Callable[[], float] = time.time) -> None:
        super().__init__(config, clock)
        self._next_purge = 0.0
        self.jobs = JobLedger(self.database, config, clock)

    def share(self, study: bytes, delete_token: str | None = None) -> Share:
        """Keep a study until its creator deletes it. It is on disk when this returns.

        A token that has a link already gets that link, whatever the study.
        """
        token = delete_token or new_secret()
        share, packed = Share(link_id_of(token), token), pack(study)
        id_hash, size = digest(share.link_id), len(packed) + ROW_BYTES
        self._finish_deletions_if_possible()
        with self.database.writing(lock="links", durable=True, only_adds=True) as connection:
            if _LINK_SIZE.scalar(connection, key=id_hash):
                return share
            self._forget_deletion(connection, id_hash)
            taken = int(_LINK_BYTES.scalar(connection) or 0)
            if taken + size > self._config.share_storage_mb * MEGABYTE:
                raise StorageFull(
                    "The server's storage for shared links is full, so no link was made. "
                    "Download the study instead, or tell whoever runs the server."
                )
            _ADDING_LINK.run(
                connection,
                id_hash=id_hash,
                token_hash=digest(share.delete_token),
                created_at=self._clock(),
                size=size,
                data=packed,
            )
        return share

    def open_link(self, link_id: str) -> bytes | None:
        id_hash = digest(link_id)
        rows = self.database.rows(_LINK_DATA, key=id_hash)
        return unpack(rows[0][0]) if rows and id_hash not in self._pending else None

    def has_link(self, link_id: str) -> bool:
        return self.link_stamp(link_id) is not None

    def link_stamp(self, link_id: str) -> str | None:
        """None unless it opens. It is another if the link is deleted and its token used again."""
        id_hash = digest(link_id)
        rows = self.database.rows(_LINK_STAMP, key=id_hash)
        return str(tuple(rows[0])) if rows and id_hash not in self._pending else None

    def delete_link(self, link_id: str, delete_token: str) -> bool:
        """False if there is no such link, or the token is not its own. Works on a full disk."""
        return self._delete_link(digest(link_id), links.c.token_hash == digest(delete_token))

    def delete_link_as_operator(self, link_id: str) -> bool:
        return self._delete_link(digest(link_id))

    def stored_links(self) -> Iterator[dict[str, Any]]:
        """Every link's row, read singly so that neither memory nor a transaction is held."""
        with self.database.reading() as connection:
            id_hashes = connection.scalars(select(links.c.id_hash)).all()
        for id_hash in id_hashes:
            with self.database.reading() as connection:
                row = connection.execute(select(links).where(links.c.id_hash == id_hash)).first()
            if row is not None and id_hash not in self._pending:
                yield row._asdict()

    def restore_link(self, row: dict[str, Any]) -> bool:
        """Put back a row from `stored_links`, whatever the quota. False if it is there already."""
        self._finish_deletions()
        with self.database.writing(lock="links") as connection:
            if connection.scalar(select(links.c.size).where(links.c.id_hash == row["id_hash"])):
                return False
            self._forget_deletion(connection, row["id_hash"])
            connection.execute(links.insert().values(row))
        return True

    def count_use(self, kind: Literal["upload", "file", "share"], client: str) -> None:
        """Count one upload, file or share in this minute, or raise `RateExceeded`."""
        config = self._config
        limit = config.shares_per_minute if kind == "share" else config.uploads_per_minute
        if not self._count(kind, client, limit):
            raise RateExceeded(
                f"Your network has reached this server's limit of {limit:,} {kind}s a minute. "
                "Wait a minute and try again."
            )

    def count_guess(self, client: str) -> None:
        """Count one wrong password in this minute."""
        self._count("guess", client, self._config.guesses_per_minute)

    def guesses(self, client: str) -> int:
        query = select(uses.c.total).filter_by(**self._counter("guess", client))
        with self.database.reading() as connection:
            return connection.scalar(query) or 0

    def minute(self) -> int:
        return int(self._clock() // 60)

    def usage(self) -> dict[str, RoomUsage]:
        config, deleted = self._config, self._pending.hashes()
        is_kept = ~self._is_expired(self._clock()) & scratch.c.key_hash.not_in(deleted)
        rooms = {
            "Links": (links, links.c.id_hash.not_in(deleted), config.share_storage_mb),
            "Uploads": (scratch, is_kept & IS_UPLOAD, config.upload_storage_mb),
            "Results": (scratch, is_kept & IS_RESULT, config.result_storage_mb),
        }
        usage = {}
        with self.database.reading() as connection:
            for name, (table, condition, allowed_mb) in rooms.items():
                entries = connection.scalar(select(func.count(table.c.size)).where(condition)) or 0
                taken_bytes = stored_bytes(connection, table, condition)
                usage[name] = RoomUsage(entries, taken_bytes, allowed_mb)
        return usage

    def check(self) -> bool:
        """Raise if the database cannot be read or is read-only. False if the disk is full.

        Also purges, as an idle server has no other writes.
        """
        with self.database.reading() as connection:
            connection.execute(select(instance.c.schema_version)).one()
        try:
            with self.database.writing(lock="health", brief=True) as connection:
                connection.execute(uses.insert().values(self._counter("health", "") | {"total": 0}))
                connection.execute(uses.delete().where(uses.c.kind == "health"))
            self._purge()
        except StorageFull:
            return False
        except Busy:
            pass  # Someone else is writing, so writing works.
        return True

    def close(self) -> None:
        """Leave everything in SQLite's one file, or log why not. The store can be used again."""
        try:
            self._finish_deletions()
        except HostError:
            _log.warning(
                "Deleted links or uploads are still marked by *.deleted files. Keep those too."
            )
        self.database.close()

    def _delete_link(self, id_hash: str, *conditions: ColumnElement[bool]) -> bool:
        is_this = and_(links.c.id_hash == id_hash, *conditions)
        with self.database.reading() as connection:
            is_stored = connection.scalar(select(links.c.size).where(is_this)) is not None
        if not is_stored or id_hash in self._pending:
            return False
        self._erase([id_hash], remember=True)
        return True

    def _purge(self) -> None:
        now = self._clock()
        if now < self._next_purge:
            return
        self._next_purge = now + PURGE_SECONDS
        self._purge_scratch()
        with self.database.writing(lock="uses", brief=True) as connection:
            connection.execute(uses.delete().where(uses.c.minute < self.minute() - 1))
        with self.database.writing(lock="jobs", brief=True) as connection:
            self.jobs.purge(connection)
        self._finish_deletions()

    def _counter(self, kind: str, client: str) -> dict[str, Any]:
        client_hash = self.database.salted_hash(client)
        return {"minute": self.minute(), "kind": kind, "client_hash": client_hash}

    def _count(self, kind: str, client: str, limit: int) -> bool:
        """Add one to this minute's count. False if it has already reached the limit."""
        counter = self._counter(kind, client)
        which = {f"its_{name}": value for name, value in counter.items()}
        with self.database.writing(lock="uses") as connection:
            if _COUNTING.run(connection, most=limit, **which).rowcount:
                return True
            if _TOTAL.scalar(connection, **which) is not None:
                return False
            # The first use of every minute comes here.
            connection.execute(uses.delete().where(uses.c.minute < counter["minute"] - 1))
            connection.execute(uses.insert().values(**counter, total=1))
        return True
