"""What an instance keeps: scratch data that expires, shared links that do not, and rates."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, Literal, NamedTuple

from sqlalchemy import ColumnElement, Connection, Table, and_, bindparam, func, select

from ca_host.config import MEGABYTE, Config
from ca_host.database import Database
from ca_host.deletions import PendingDeletions
from ca_host.errors import Busy, HostError, RateExceeded, ReadOnly, StorageFull
from ca_host.jobs import JobLedger
from ca_host.schema import (
    IS_RESULT,
    digest,
    instance,
    links,
    new_secret,
    pack,
    result_digest,
    scratch,
    unpack,
    uses,
)

REFRESH_SECONDS = 300
PURGE_SECONDS = 60
# Charged to every row for its keys and indexes, so that a quota bounds tiny rows too.
ROW_BYTES = 256

# The commonest statements are built once, as that takes longer than running them.
_HAS_KEY = scratch.c.key_hash == bindparam("key")
_EXPIRY = select(scratch.c.expires_at).where(_HAS_KEY)
_DATA = select(scratch.c.data).where(_HAS_KEY)
_CLEARING = scratch.delete().where((scratch.c.expires_at <= bindparam("now")) | _HAS_KEY)
_IS_UPLOAD = ~IS_RESULT
_SCRATCH_BYTES = select(func.sum(scratch.c.size))
_IS_COUNTER = and_(*(column == bindparam(f"its_{column.name}") for column in uses.primary_key))
_TOTAL = select(uses.c.total).where(_IS_COUNTER)
_COUNTING = uses.update().where(_IS_COUNTER).values(total=uses.c.total + 1)

_log = logging.getLogger("ca_explorer")


class Share(NamedTuple):
    link_id: str
    delete_token: str


class RoomUsage(NamedTuple):
    entries: int
    taken_bytes: int
    allowed_mb: float


class Store:
    """Safe to use from any thread or process. Every method can raise a `HostError`."""

    def __init__(self, config: Config, clock: Callable[[], float] = time.time) -> None:
        self._config = config
        self._clock = clock
        self._lifetime = config.upload_hours * 3600
        self._next_purge = 0.0
        self.database = Database(config)
        self.jobs = JobLedger(self.database, config, clock)
        self._pending = PendingDeletions(None if config.database_url else config.data_dir)

    def put_scratch(self, data: bytes, key: str | None = None) -> str:
        """Keep data until it has gone unused for `upload_hours`, and return its key."""
        key = new_secret() if key is None else key
        row = self._scratch_row(digest(key), data)
        with self.database.writing(lock="scratch") as connection:
            self._clear_expired_and(connection, row["key_hash"])
            self._require_upload_room(connection, row["size"])
            connection.execute(scratch.insert(), row)
        return key

    def get_scratch(self, key: str) -> bytes | None:
        return self._get(digest(key))

    def touch_scratch(self, key: str) -> bool:
        """Say whether the data is still kept, and count this as a use of it."""
        return self._touch(digest(key))

    def drop_scratch(self, key: str) -> None:
        """Give the data's room back at once. An unknown key is no error."""
        with self.database.writing(lock="scratch") as connection:
            self._clear_expired_and(connection, digest(key))

    def put_result(self, key: str, data: bytes) -> None:
        """Keep what can be computed again: a job's result, or a finished export.

        Results have a room of their own, in which the least recently used make way. Only one
        that is larger than the whole room, or a full disk, raises `StorageFull`.
        """
        row = self._scratch_row(result_digest(key), data)
        room = self._config.result_storage_mb * MEGABYTE - row["size"]
        if room < 0:
            raise StorageFull(
                f"This result is larger than the {self._config.result_storage_mb:g} MB that this "
                "server keeps for results. Try a smaller table, or tell whoever runs the server."
            )
        newest_first = (
            select(scratch.c.key_hash, scratch.c.size)
            .where(IS_RESULT)
            .order_by(scratch.c.expires_at.desc())
        )
        with self.database.writing(lock="scratch") as connection:
            self._clear_expired_and(connection, row["key_hash"])
            if _exceeds(connection, IS_RESULT, room):
                for key_hash, size in connection.execute(newest_first).all():
                    room -= size
                    if room < 0:
                        connection.execute(scratch.delete().where(scratch.c.key_hash == key_hash))
            connection.execute(scratch.insert(), row)

    def get_result(self, key: str) -> bytes | None:
        """The result, or None if it was never kept, has expired or has made way for others."""
        return self._get(result_digest(key))

    def touch_result(self, key: str) -> bool:
        return self._touch(result_digest(key))

    def drop_result(self, key: str) -> None:
        with self.database.writing(lock="scratch") as connection:
            self._clear_expired_and(connection, result_digest(key))

    def keep_result(self, key: str) -> bool:
        """Move a result to the scratch data, which never makes way. False if it is gone."""
        is_this = scratch.c.key_hash == result_digest(key)
        with self.database.writing(lock="scratch") as connection:
            if (size := connection.scalar(select(scratch.c.size).where(is_this))) is None:
                return False
            self._clear_expired_and(connection, digest(key))
            self._require_upload_room(connection, size)
            connection.execute(scratch.update().where(is_this).values(key_hash=digest(key)))
        return True

    def share(self, study: bytes) -> Share:
        """Keep a study until its creator deletes it. It is on disk when this returns."""
        share, packed = Share(new_secret(), new_secret()), pack(study)
        size = len(packed) + ROW_BYTES
        with suppress(StorageFull):
            self._finish_deletions()
        with self.database.writing(lock="links", durable=True) as connection:
            if _stored_bytes(connection, links) + size > self._config.share_storage_mb * MEGABYTE:
                raise StorageFull(
                    "The server's storage for shared links is full, so no link was made. "
                    "Download the study instead, or tell whoever runs the server."
                )
            connection.execute(
                links.insert().values(
                    id_hash=digest(share.link_id),
                    token_hash=digest(share.delete_token),
                    created_at=self._clock(),
                    size=size,
                    data=packed,
                )
            )
        return share

    def open_link(self, link_id: str) -> bytes | None:
        with self.database.reading() as connection:
            packed = connection.scalar(
                select(links.c.data).where(links.c.id_hash == digest(link_id))
            )
        return None if packed is None or digest(link_id) in self._pending else unpack(packed)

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
        config, is_kept = self._config, scratch.c.expires_at > self._clock()
        rooms = {
            "Links": (
                links,
                links.c.id_hash.not_in(self._pending.id_hashes()),
                config.share_storage_mb,
            ),
            "Uploads": (scratch, is_kept & _IS_UPLOAD, config.upload_storage_mb),
            "Results": (scratch, is_kept & IS_RESULT, config.result_storage_mb),
        }
        usage = {}
        with self.database.reading() as connection:
            for name, (table, condition, allowed_mb) in rooms.items():
                entries = connection.scalar(select(func.count(table.c.size)).where(condition)) or 0
                taken_bytes = _stored_bytes(connection, table, condition)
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
            _log.warning("Deleted links are still marked by *.deleted files. Keep those too.")
        self.database.close()

    def _delete_link(self, id_hash: str, *conditions: ColumnElement[bool]) -> bool:
        is_this = and_(links.c.id_hash == id_hash, *conditions)
        with self.database.reading() as connection:
            is_stored = connection.scalar(select(links.c.size).where(is_this)) is not None
        if not is_stored or id_hash in self._pending:
            return False
        try:
            with self.database.writing(durable=True) as connection:
                return connection.execute(links.delete().where(is_this)).rowcount == 1
        except StorageFull:
            self._pending.add(id_hash)
            return True

    def _finish_deletions(self) -> None:
        for id_hash in self._pending.id_hashes():
            with self.database.writing(durable=True) as connection:
                connection.execute(links.delete().where(links.c.id_hash == id_hash))
            self._pending.discard(id_hash)

    def _purge(self) -> None:
        now = self._clock()
        if now < self._next_purge:
            return
        self._next_purge = now + PURGE_SECONDS
        with self.database.writing(lock="scratch", brief=True) as connection:
            connection.execute(scratch.delete().where(scratch.c.expires_at <= now))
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
            total = connection.scalar(_TOTAL, which)
            if total is None:  # the first of every minute is one of these
                connection.execute(uses.delete().where(uses.c.minute < counter["minute"] - 1))
                connection.execute(uses.insert().values(**counter, total=1))
            elif total < limit:
                connection.execute(_COUNTING, which)
            else:
                return False
        return True

    def _require_upload_room(self, connection: Connection, size: int) -> None:
        if _exceeds(connection, _IS_UPLOAD, self._config.upload_storage_mb * MEGABYTE - size):
            raise StorageFull(
                "The server's storage for uploads is full. Try again later, "
                "or tell whoever runs the server."
            )

    def _scratch_row(self, key_hash: str, data: bytes) -> dict[str, Any]:
        packed = pack(data)
        return {
            "key_hash": key_hash,
            "expires_at": self._clock() + self._lifetime,
            "size": len(packed) + ROW_BYTES,
            "data": packed,
        }

    def _clear_expired_and(self, connection: Connection, key_hash: str) -> None:
        connection.execute(_CLEARING, {"now": self._clock(), "key": key_hash})

    def _get(self, key_hash: str) -> bytes | None:
        if not self._touch(key_hash):
            return None
        with self.database.reading() as connection:
            packed = connection.scalar(_DATA, {"key": key_hash})
        return None if packed is None else unpack(packed)

    def _touch(self, key_hash: str) -> bool:
        now = self._clock()
        with self.database.reading() as connection:
            expires_at = connection.scalar(_EXPIRY, {"key": key_hash})
        if expires_at is None or expires_at <= now:
            return False
        if now + self._lifetime - expires_at > min(REFRESH_SECONDS, self._lifetime / 10):
            # A full or read-only disk must not take away what someone is looking at.
            with suppress(StorageFull, Busy, ReadOnly), self.database.writing() as connection:
                renewal = {"key": key_hash, "expires_at": now + self._lifetime}
                connection.execute(scratch.update().where(_HAS_KEY), renewal)
        return True


def _exceeds(connection: Connection, kind: ColumnElement[bool], room: float) -> bool:
    """The total of both kinds is tried first: it comes from an index, and reads no rows."""
    both = connection.scalar(_SCRATCH_BYTES) or 0
    return both > room and _stored_bytes(connection, scratch, kind) > room


def _stored_bytes(connection: Connection, table: Table, *conditions: ColumnElement[bool]) -> int:
    return int(connection.scalar(select(func.sum(table.c.size)).where(*conditions)) or 0)
