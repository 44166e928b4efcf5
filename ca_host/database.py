"""Connections and transactions, alike on SQLite and PostgreSQL, failing in plain words."""

import atexit
import logging
import os
import shutil
import sqlite3
import threading
import time
import weakref
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, exc, inspect, select

from ca_host import schema
from ca_host.config import Config
from ca_host.errors import Busy, HostError, ReadOnly, StorageFull, Unavailable
from ca_host.queries import Query

FILE_NAME = "ca-explorer.sqlite3"
WAIT_SECONDS = 5
# For what is not worth holding anyone up: a health check's write, or an early checkpoint.
BRIEF_WAIT_SECONDS = 0.25
_ERASING_TRIES = 8
# Left free by uploads and results, as deleting needs room too. On a small disk it is a tenth.
_SPARE_BYTES = 32 * 2**20
_FULL = "The server's storage is full, so this was not saved. Tell whoever runs the server."

_log = logging.getLogger("ca_explorer")
_databases: weakref.WeakSet["Database"] = weakref.WeakSet()


class Database:
    """Opens on first use, so that making one touches neither disk nor network."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._is_sqlite = config.database_url is None
        self._file = config.data_dir / FILE_NAME
        self.engine = _sqlite_engine(config) if self._is_sqlite else _postgres_engine(config)
        self._opening = threading.Lock()
        self._address_salt: str | None = None
        self._has_every_table = False
        self._log_holds_deleted = False
        _databases.add(self)

    @property
    def location(self) -> str:
        """Where the data is, for an operator to read. It holds no password."""
        if self._is_sqlite:
            return str(self._file)
        url = self.engine.url
        return f"the PostgreSQL database {url.database} on {url.host or 'this machine'}"

    def exists(self) -> bool:
        """Whether CA Explorer has ever used this database. Asking does not set it up."""
        with _plain_errors():
            if self._is_sqlite and not self._file.exists():
                return False
            with self.engine.connect() as connection:
                return inspect(connection).has_table(schema.instance.name)

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        with _plain_errors():
            self._open()
            with self.engine.connect() as connection:
                yield connection

    def rows(self, query: Query, **values: Any) -> list[Any]:
        """One read by itself."""
        if not self._is_sqlite:
            with self.reading() as connection:
                return query.run(connection, **values).fetchall()
        with _plain_errors():
            self._open()
            with closing(self.engine.raw_connection()) as pooled:
                return query.run_on_sqlite(pooled.driver_connection, values).fetchall()

    @contextmanager
    def writing(
        self,
        *,
        lock: str | None = None,
        durable: bool = False,
        brief: bool = False,
        only_adds: bool = False,
    ) -> Iterator[Connection]:
        """One transaction. Those naming the same `lock` run in turn, across every process.

        Every one survives the death of its process. A `durable` one survives a power cut, and
        goes straight on from SQLite's log to the main file unless a reader is in the way.
        The log is then emptied, unless it `only_adds`: that is slow, and other writers wait.
        A `brief` one raises `Busy` sooner.
        """
        with self.reading() as connection:
            if not self._has_every_table:
                self._create_tables(connection)
            self._begin(connection, lock, durable, BRIEF_WAIT_SECONDS if brief else WAIT_SECONDS)
            yield connection
            connection.commit()
            if not self._is_sqlite:
                return
            if self._log_holds_deleted or (durable and not only_adds):
                self._empty_log(connection, BRIEF_WAIT_SECONDS if durable else 0)
            elif durable:
                with suppress(exc.DBAPIError):  # It is safe in the log, whatever happens here.
                    _checkpoint(connection, BRIEF_WAIT_SECONDS, "FULL")

    def erase_deleted(self) -> None:
        """Empty SQLite's log of deleted rows. If a reader is in the way, later writes do it."""
        if not self._is_sqlite:
            return
        self._log_holds_deleted = True
        with self.reading() as connection:
            # Writers queue behind a checkpoint that waits, so each try is short.
            for _ in range(_ERASING_TRIES):
                if self._log_holds_deleted:
                    self._empty_log(connection, BRIEF_WAIT_SECONDS)

    def require_disk_room(self, connection: Connection, size: int) -> None:
        """Refuse a row that would leave SQLite too little room to delete it again."""
        if not self._is_sqlite:
            return
        disk = shutil.disk_usage(self._config.data_dir)
        room = disk.free - min(_SPARE_BYTES, disk.total // 10)
        if room >= 2 * size:  # once in the log, and once in the file
            return
        free_pages = connection.exec_driver_sql("PRAGMA freelist_count").scalar_one()
        reusable = free_pages * connection.exec_driver_sql("PRAGMA page_size").scalar_one()
        if disk.free < size or room + reusable < 2 * size:
            raise StorageFull(_FULL)

    def close(self) -> None:
        """Drop the connections, leaving everything in SQLite's one file. Warns if it cannot."""
        if self._is_sqlite and self._file.with_name(f"{FILE_NAME}-wal").exists():
            is_whole = False
            with suppress(exc.DBAPIError), self.engine.connect() as connection:
                is_whole = _checkpoint(connection, WAIT_SECONDS)
            if not is_whole:
                _log.warning("Some data is still in %s-wal. Keep it with the file.", self._file)
        self.engine.dispose()

    def salted_hash(self, text: str) -> str:
        """A hash that every worker agrees on, and that nobody can make without the database."""
        with _plain_errors():
            self._open()
        return schema.digest(f"{self._address_salt} {text}")

    def _empty_log(self, connection: Connection, wait: float) -> None:
        with suppress(exc.DBAPIError):  # It is safe in the log, whatever happens here.
            if _checkpoint(connection, wait):
                self._log_holds_deleted = False

    def _begin(self, connection: Connection, lock: str | None, durable: bool, wait: float) -> None:
        if self._is_sqlite:
            level = "FULL" if durable else "NORMAL"
            if connection.info.get("synchronous") != level:
                connection.exec_driver_sql(f"PRAGMA synchronous = {level}")
                connection.info["synchronous"] = level
            with _waiting(connection, wait):
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            return
        # A check made under a lock must see what the lock's last holder wrote, whatever the
        # database's own default. A stricter level reads from before the wait.
        steps = ["BEGIN ISOLATION LEVEL READ COMMITTED", f"SET LOCAL lock_timeout = '{wait}s'"]
        if lock is not None:
            steps.append(f"SELECT pg_advisory_xact_lock({zlib.crc32(lock.encode())})")
        connection.exec_driver_sql("; ".join(steps))  # in one round trip

    def _open(self) -> None:
        if self._address_salt is not None:
            return
        if self._is_sqlite:
            self._config.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        # Connecting comes first, so that threads do not queue to wait for a silent server.
        with self.engine.connect() as connection, self._opening:
            if not inspect(connection).has_table(schema.instance.name):
                self._create_tables(connection)
            version = connection.execute(select(schema.instance.c.schema_version)).scalar_one()
            if version > schema.VERSION:
                raise Unavailable(
                    f"The database was written by a newer CA Explorer (format {version}; this one "
                    f"reads format {schema.VERSION}). Upgrade CA Explorer to open it."
                )
            self._has_every_table = inspect(connection).has_table(schema.holdings.name)
            self._address_salt = connection.scalar(select(schema.instance.c.address_salt))

    def _create_tables(self, connection: Connection) -> None:
        self._begin(connection, "schema", durable=True, wait=WAIT_SECONDS)
        # Another process may have done all this while this one waited for the lock.
        schema.metadata.create_all(connection)
        if connection.scalar(select(schema.instance.c.schema_version)) is None:
            connection.execute(schema.instance.insert().values(schema.new_instance()))
        connection.commit()
        self._has_every_table = True


def _sqlite_engine(config: Config) -> Engine:
    engine = create_engine(
        URL.create("sqlite", database=str(config.data_dir / FILE_NAME)),
        # The driver's own BEGIN takes the write lock too late to make a check and a write atomic.
        connect_args={"isolation_level": None, "timeout": WAIT_SECONDS},
        hide_parameters=True,
        max_overflow=-1,
        pool_use_lifo=True,  # the connection last used has the pages in its cache
    )
    event.listen(engine, "connect", _set_up_sqlite)
    return engine


def _set_up_sqlite(connection: sqlite3.Connection, _record: Any) -> None:
    connection.execute("PRAGMA secure_delete = ON")
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA journal_size_limit = 16777216")
    # Switching a new file to WAL ignores the busy timeout when processes race to do it.
    deadline = time.monotonic() + WAIT_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorname != "SQLITE_BUSY" or time.monotonic() > deadline:
                raise
            time.sleep(0.01)


def _checkpoint(connection: Connection, wait: float, mode: str = "TRUNCATE") -> bool:
    """Move SQLite's log into the main file. TRUNCATE empties it. False if others kept it busy."""
    with _waiting(connection, wait):
        return not connection.exec_driver_sql(f"PRAGMA wal_checkpoint({mode})").scalar()


@contextmanager
def _waiting(connection: Connection, seconds: float) -> Iterator[None]:
    if seconds == WAIT_SECONDS:  # as every connection does already
        yield
        return
    driver: Any = connection.connection.driver_connection
    driver.execute(f"PRAGMA busy_timeout = {round(seconds * 1000)}")
    try:
        yield
    finally:
        driver.execute(f"PRAGMA busy_timeout = {round(WAIT_SECONDS * 1000)}")


def _postgres_engine(config: Config) -> Engine:
    try:
        from ca_host.postgres import postgres_engine

        return postgres_engine(str(config.database_url), WAIT_SECONDS)
    except ImportError:
        raise Unavailable(
            'PostgreSQL needs the replicas extra: pip install ".[replicas]"'
        ) from None
    except (ValueError, exc.ArgumentError):
        raise Unavailable(
            "CA_EXPLORER_DATABASE_URL should look like postgresql://user:password@host:5432/name."
        ) from None


@contextmanager
def _plain_errors() -> Iterator[None]:
    """Turn a driver's error into ours, without its text, which can quote the row being written."""
    try:
        yield
    except (exc.DBAPIError, exc.TimeoutError, sqlite3.Error, OSError) as error:
        cause = getattr(error, "orig", error)
        code = str(
            getattr(cause, "sqlite_errorname", None)
            or getattr(cause, "sqlstate", None)
            or getattr(cause, "strerror", None)
            or type(cause).__name__
        )
        _log.error("The database failed: %s", code)
        raise _explain(code) from None


def _explain(code: str) -> HostError:
    # SQLite reports a file-size limit or a user's disk quota as a failed write.
    if code in ("SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_SHMSIZE", "53100"):
        return StorageFull(_FULL)
    # 55P03 and 53300 are PostgreSQL's lock timeout and "too many connections".
    if code.startswith("SQLITE_BUSY") or code in ("55P03", "53300", "TimeoutError"):
        return Busy("The server is busy. Try again in a moment.")
    if code.startswith("SQLITE_READONLY") or code == "25006":
        return ReadOnly(
            "The server's database is read-only, so nothing can be saved or deleted. "
            "Tell whoever runs the server."
        )
    if code in ("SQLITE_CORRUPT", "SQLITE_NOTADB"):
        return Unavailable(
            "The server cannot reach its database: the file is damaged. "
            "Whoever runs the server can move it away and restore a backup."
        )
    return Unavailable(
        "The server cannot reach its database. Try again in a moment, "
        "and if this goes on, tell whoever runs the server."
    )


def _drop_connections() -> None:
    for database in list(_databases):
        database.engine.dispose()


def _reset_in_child() -> None:
    for database in list(_databases):
        database.engine.dispose(close=False)
        database._opening = threading.Lock()


# SQLite removes its log when the last connection closes.
atexit.register(_drop_connections)
if hasattr(os, "register_at_fork"):
    # A child that merely inherits an open SQLite file believes it holds the parent's locks.
    os.register_at_fork(before=_drop_connections, after_in_child=_reset_in_child)
