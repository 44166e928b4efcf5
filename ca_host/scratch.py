"""Uploads, which last while they are in use, and results, which make way for one another."""

import time
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from typing import Any

from sqlalchemy import ColumnElement, Connection, Table, bindparam, func, select

from ca_host import holdings
from ca_host.config import DEFAULT_HOURS, MEGABYTE, Config
from ca_host.database import Database
from ca_host.deletions import PendingDeletions
from ca_host.errors import Busy, ReadOnly, StorageFull
from ca_host.packing import pack, unpack
from ca_host.queries import Query
from ca_host.schema import (
    IS_RESULT,
    IS_UPLOAD,
    deletion_digest,
    digest,
    is_result_digest,
    links,
    new_secret,
    result_digest,
    scratch,
)

REFRESH_SECONDS = 300
# Charged to every row for its keys and indexes, so that a quota bounds tiny rows too.
ROW_BYTES = 256
DAY_SECONDS = 86_400
# The lifetime of an upload that never expires. It is in the row, so it holds under other settings.
_FOR_GOOD_SECONDS = 400_000 * DAY_SECONDS
_DELETION_KNOWN_SECONDS = 90 * DAY_SECONDS

_HAS_KEY = scratch.c.key_hash == bindparam("key")
_HAS_EITHER_KEY = _HAS_KEY | (scratch.c.key_hash == bindparam("other"))
_EXPIRY = Query(select(scratch.c.expires_at).where(_HAS_KEY))
_EXPIRIES = Query(select(scratch.c.key_hash, scratch.c.expires_at).where(_HAS_EITHER_KEY))
_CONTENTS = Query(
    select(scratch.c.key_hash, scratch.c.expires_at, scratch.c.data).where(_HAS_EITHER_KEY)
)
_SIZE = Query(select(scratch.c.size).where(_HAS_KEY))
_SCRATCH_BYTES = Query(select(func.sum(scratch.c.size)))
_ADDING = Query(scratch.insert())
_DELETING = Query(scratch.delete().where(_HAS_KEY))
_MOVING = Query(
    scratch.update().where(_HAS_KEY).values(key_hash=bindparam("to"), expires_at=bindparam("until"))
)


class ScratchStore:
    """Safe to use from any thread or process. Every method can raise a `HostError`.

    An *owner* is the key of an upload's entry, or a link's id. Its results go when it is deleted.
    """

    def __init__(self, config: Config, clock: Callable[[], float] = time.time) -> None:
        self._config = config
        self._clock = clock
        self._uploads_expire = config.upload_hours is not None
        self._result_lifetime = (config.upload_hours or DEFAULT_HOURS) * 3600
        # A use renews an entry only this long after the last renewal, as most uses must not write.
        self.renewal_seconds = min(REFRESH_SECONDS, self._result_lifetime / 10)
        self.database = Database(config)
        self._pending = PendingDeletions(None if config.database_url else config.data_dir)
        is_in_the_way = self._is_expired(bindparam("now")) | _HAS_KEY
        self._clearing = Query(scratch.delete().where(is_in_the_way))

    def put_scratch(self, data: bytes, key: str | None = None, holds: Iterable[str] = ()) -> str:
        """Keep data until it has gone unused for `upload_hours`, and return its key.

        The entries that it `holds` are deleted with it, unless another holds them too.
        """
        key = new_secret() if key is None else key
        row, held = self._row(digest(key), data), [*map(digest, holds)]
        self._finish_deletions_if_possible()
        with self.database.writing(lock="scratch") as connection:
            self._clear_expired_and(connection, row["key_hash"])
            self._require_upload_room(connection, row["size"], held)
            self.database.require_disk_room(connection, row["size"])
            _ADDING.run(connection, **row)
            holdings.record(connection, [row["key_hash"]], held)
        return key

    def get_scratch(self, key: str) -> bytes | None:
        return self._get(digest(key))

    def touch_scratch(self, key: str) -> bool:
        """Say whether the data is still kept, and count this as a use of it."""
        return self._touch(digest(key))

    def get_kept_or_held(self, key: str) -> bytes | None:
        """The scratch data of this key, or else its result."""
        return self._get(digest(key), result_digest(key))

    def touch_kept_or_held(self, key: str) -> bool:
        return self._touch(digest(key), result_digest(key))

    def drop_scratch(self, key: str) -> None:
        """Give the data's room back at once. An unknown key is no error."""
        self._erase([digest(key)])

    def delete_upload(self, key: str, files: Iterable[str] = ()) -> bool:
        """Delete an entry, kept or held, with its results and the `files` that no other needs.

        False if the disk is full: nothing of it opens any more, but its bytes wait for room.
        """
        hashes = [form(name) for name in files for form in (digest, result_digest)]
        return self._erase([digest(key), result_digest(key)], hashes, remember=True)

    def was_deleted(self, key: str) -> bool:
        """Known for 90 days."""
        with self.database.reading() as connection:
            return self._was_deleted(connection, digest(key))

    def delete_unused_uploads(self, days: float) -> int:
        """Delete the entries that never expire and went unused for so long. Returns how many."""
        last_use = scratch.c.expires_at - _FOR_GOOD_SECONDS
        is_unused = last_use.between(0, self._clock() - days * DAY_SECONDS)
        with self.database.reading() as connection:
            hashes = connection.scalars(select(scratch.c.key_hash).where(is_unused)).all()
        for key_hash in hashes:
            self._erase([key_hash], remember=True)
        return len(hashes)

    def put_result(self, key: str, data: bytes, owners: Iterable[str] = ()) -> None:
        """Keep what can be computed again: a job's result, or a finished export.

        Results have a room of their own, in which the least recently used make way. Only one
        that is larger than the whole room, or a full disk, raises `StorageFull`.
        """
        row, owner_hashes = self._row(result_digest(key), data), [*map(digest, owners)]
        room = self._config.result_storage_mb * MEGABYTE - row["size"]
        if room < 0:
            raise StorageFull(
                f"This result is larger than the {self._config.result_storage_mb:g} MB that this "
                "server keeps for results. Try a smaller table, or tell whoever runs the server."
            )
        self._finish_deletions_if_possible()
        with self.database.writing(lock="scratch") as connection:
            if any(self._was_deleted(connection, owner) for owner in owner_hashes):
                return  # while this was being computed
            self._clear_expired_and(connection, row["key_hash"])
            if _exceeds(connection, IS_RESULT, room):
                _make_way(connection, room)
            self.database.require_disk_room(connection, row["size"])
            _ADDING.run(connection, **row)
            holdings.record(connection, owner_hashes, [row["key_hash"]])

    def get_result(self, key: str) -> bytes | None:
        """The result, or None if it was never kept, has expired or has made way for others."""
        return self._get(result_digest(key))

    def touch_result(self, key: str) -> bool:
        return self._touch(result_digest(key))

    def drop_result(self, key: str) -> None:
        self._erase([result_digest(key)])

    def keep_result(self, key: str) -> bool:
        """Move a result to the scratch data, which never makes way. False if it is gone."""
        held_hash, key_hash = result_digest(key), digest(key)
        self._finish_deletions_if_possible()
        with self.database.writing(lock="scratch") as connection:
            if (size := _SIZE.scalar(connection, key=held_hash)) is None:
                return False
            self._clear_expired_and(connection, key_hash)
            self._forget_deletion(connection, key_hash)
            self._require_upload_room(connection, size)
            until = self._clock() + self._lifetime(key_hash)
            _MOVING.run(connection, key=held_hash, to=key_hash, until=until)
        return True

    def require_room_for_whole(self, held: Iterable[str], piece: bytes) -> None:
        """Refuse a file's next piece if those `held` already would have to make way for it."""
        is_held = scratch.c.key_hash.in_([*map(result_digest, held)])
        with self.database.reading() as connection:
            room = self._config.result_storage_mb * MEGABYTE
            room -= stored_bytes(connection, scratch, is_held) + ROW_BYTES
        if len(piece) > room and len(pack(piece)) > room:  # packing is slow, and seldom needed
            raise StorageFull(
                "This file is too large to store: the server keeps "
                f"{self._config.result_storage_mb:,g} MB for files on their way in. Send fewer "
                "rows or columns, or have CA_EXPLORER_RESULT_STORAGE_MB raised."
            )

    def require_possible_upload(self, held: Iterable[str]) -> None:
        """Refuse held files that would not fit even if no other upload took any room."""
        rows = (self.database.rows(_SIZE, key=result_digest(name)) for name in {*held})
        self._require_possible_size(sum(size for found in rows for (size,) in found))

    def _erase(
        self, owner_hashes: Collection[str], files: Iterable[str] = (), *, remember: bool = False
    ) -> bool:
        """Delete links or entries, and what they alone hold. False if that must wait for room."""
        going = {*owner_hashes}
        try:
            with self.database.writing(lock="scratch", durable=remember) as connection:
                going |= holdings.held_only_for(connection, owner_hashes, files)
                self._delete_rows(connection, going, remember=remember)
        except StorageFull:
            with self.database.reading() as connection:
                going |= holdings.held_only_for(connection, owner_hashes, files)
                stored = _stored_among(connection, going)
            self._pending.add(stored)
            return False
        self.database.erase_deleted()
        return True

    def _delete_rows(self, connection: Connection, hashes: set[str], *, remember: bool) -> None:
        stored = _stored_among(connection, hashes)
        connection.execute(links.delete().where(links.c.id_hash.in_(stored)))
        connection.execute(scratch.delete().where(scratch.c.key_hash.in_(stored)))
        if remember and stored:
            marks = {deletion_digest(x) for x in stored}
            row = {"expires_at": self._clock() + _DELETION_KNOWN_SECONDS, "size": 0, "data": b""}
            connection.execute(scratch.delete().where(scratch.c.key_hash.in_(marks)))
            connection.execute(scratch.insert(), [row | {"key_hash": mark} for mark in marks])

    def _was_deleted(self, connection: Connection, key_hash: str) -> bool:
        expires_at = _EXPIRY.scalar(connection, key=deletion_digest(key_hash))
        return key_hash in self._pending or (expires_at or 0) > self._clock()

    def _forget_deletion(self, connection: Connection, key_hash: str) -> None:
        _DELETING.run(connection, key=deletion_digest(key_hash))

    def _finish_deletions(self) -> None:
        """One row a transaction, which needs the least room."""
        for row_hash in self._pending.hashes():
            with self.database.writing(lock="scratch", durable=True) as connection:
                self._delete_rows(connection, {row_hash}, remember=not is_result_digest(row_hash))
            self._pending.discard(row_hash)

    def _finish_deletions_if_possible(self) -> None:
        with suppress(StorageFull):
            self._finish_deletions()

    def _purge_scratch(self) -> None:
        now = self._clock()
        with self.database.writing(lock="scratch", brief=True) as connection:
            if self._uploads_expire and "upload_hours" in self._config.model_fields_set:
                latest = now + self._result_lifetime
                is_later = IS_UPLOAD & (scratch.c.expires_at > latest + DAY_SECONDS)
                connection.execute(scratch.update().where(is_later).values(expires_at=latest))
            purge = connection.execute(scratch.delete().where(self._is_expired(now)))
        if purge.rowcount:
            self.database.erase_deleted()

    def _require_upload_room(
        self, connection: Connection, size: int, held: Collection[str] = ()
    ) -> None:
        if not _exceeds(connection, IS_UPLOAD, self._config.upload_storage_mb * MEGABYTE - size):
            return
        self._require_possible_size(
            size + stored_bytes(connection, scratch, scratch.c.key_hash.in_(held))
        )
        advice = "Delete studies that you no longer need, under Recent"
        if self._uploads_expire:
            advice = f"{advice}, try again later, or tell whoever runs the server"
        else:
            advice = f"{advice}, or raise CA_EXPLORER_UPLOAD_STORAGE_MB"
        raise StorageFull(f"The server's storage for uploads is full. {advice}.")

    def _require_possible_size(self, size: int) -> None:
        if size > self._config.upload_storage_mb * MEGABYTE:
            raise StorageFull(
                f"This is too large to store: it takes at least {size / MEGABYTE:,.4g} MB, and the "
                f"server keeps {self._config.upload_storage_mb:,g} MB for all uploads. Send fewer "
                "rows or columns, or have CA_EXPLORER_UPLOAD_STORAGE_MB raised."
            )

    def _is_expired(self, now: Any) -> ColumnElement[bool]:
        is_overdue = scratch.c.expires_at <= now
        return is_overdue if self._uploads_expire else is_overdue & ~IS_UPLOAD

    def _lifetime(self, key_hash: str) -> float:
        if self._uploads_expire or is_result_digest(key_hash):
            return self._result_lifetime
        return _FOR_GOOD_SECONDS

    def _row(self, key_hash: str, data: bytes) -> dict[str, Any]:
        packed = pack(data)
        return {
            "key_hash": key_hash,
            "expires_at": self._clock() + self._lifetime(key_hash),
            "size": len(packed) + ROW_BYTES,
            "data": packed,
        }

    def _clear_expired_and(self, connection: Connection, key_hash: str) -> None:
        self._clearing.run(connection, now=self._clock(), key=key_hash)

    def _get(self, *hashes: str) -> bytes | None:
        row = self._first_alive(_CONTENTS, hashes)
        return None if row is None else unpack(row[2])

    def _touch(self, *hashes: str) -> bool:
        return self._first_alive(_EXPIRIES, hashes) is not None

    def _first_alive(self, query: Query, hashes: Sequence[str]) -> Any:
        """The row of the first of one or two keys that still opens. This counts as its use."""
        rows = {x[0]: x for x in self.database.rows(query, key=hashes[0], other=hashes[-1])}
        return next((rows[x] for x in hashes if x in rows and self._use(x, rows[x][1])), None)

    def _use(self, key_hash: str, expires_at: float) -> bool:
        now, lifetime = self._clock(), self._lifetime(key_hash)
        if key_hash in self._pending:
            return False
        if expires_at <= now and lifetime != _FOR_GOOD_SECONDS:
            return False
        if now + lifetime - expires_at > self.renewal_seconds:
            # A full or read-only disk must not take away what someone is looking at.
            with suppress(StorageFull, Busy, ReadOnly), self.database.writing() as connection:
                renewal = {"key": key_hash, "expires_at": now + lifetime}
                connection.execute(scratch.update().where(_HAS_KEY), renewal)
        return True


def _stored_among(connection: Connection, hashes: Collection[str]) -> set[str]:
    columns = (scratch.c.key_hash, links.c.id_hash)
    return {x for key in columns for x in connection.scalars(select(key).where(key.in_(hashes)))}


def _make_way(connection: Connection, room: float) -> None:
    """Delete the least recently used results, until the rest fit in the room."""
    results = select(scratch.c.key_hash, scratch.c.size).where(IS_RESULT)
    for key_hash, size in connection.execute(results.order_by(scratch.c.expires_at.desc())).all():
        room -= size
        if room < 0:
            _DELETING.run(connection, key=key_hash)


def _exceeds(connection: Connection, kind: ColumnElement[bool], room: float) -> bool:
    """The total of both kinds is tried first: it comes from an index, and reads no rows."""
    both = _SCRATCH_BYTES.scalar(connection) or 0
    return both > room and stored_bytes(connection, scratch, kind) > room


def stored_bytes(connection: Connection, table: Table, *conditions: ColumnElement[bool]) -> int:
    return int(connection.scalar(select(func.sum(table.c.size)).where(*conditions)) or 0)
