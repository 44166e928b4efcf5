"""Connections and transactions, alike on SQLite and PostgreSQL, failing in plain words."""

import logging
import os
import sqlite3
import threading
import time
import weakref
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, exc, func, inspect, select

from ca_host import schema
from ca_host.config import Config
from ca_host.errors import Busy, HostError, StorageFull, Unavailable

FILE_NAME = "ca-explorer.sqlite3"
WAIT_SECONDS = 5

_log = logging.getLogger("ca_explorer")
_databases: weakref.WeakSet["Database"] = weakref.WeakSet()


class Database:
    """Opens on first use, so that making one touches neither disk nor network."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._is_sqlite = config.database_url is None
        self.engine = _sqlite_engine(config) if self._is_sqlite else _postgres_engine(config)
        self._opening = threading.Lock()
        self._address_salt: str | None = None
        _databases.add(self)

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        with _plain_errors():
            self._open()
            with self.engine.connect() as connection:
                yield connection

    @contextmanager
    def writing(self, *, lock: str | None = None, durable: bool = False) -> Iterator[Connection]:
        """One transaction. Those naming the same `lock` run in turn, across every process.

        A `durable` one survives a power cut. Every one survives the death of its process.
        """
        with self.reading() as connection:
            self._begin(connection, lock, durable)
            yield connection
            connection.commit()

    def hash_address(self, client: str) -> str:
        with _plain_errors():
            self._open()
        return schema.digest(f"{self._address_salt} {client}")

    def _begin(self, connection: Connection, lock: str | None, durable: bool) -> None:
        if self._is_sqlite:
            connection.exec_driver_sql(f"PRAGMA synchronous = {'FULL' if durable else 'NORMAL'}")
            connection.exec_driver_sql("BEGIN IMMEDIATE")
            return
        connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{WAIT_SECONDS}s'")
        if lock is not None:
            connection.execute(select(func.pg_advisory_xact_lock(zlib.crc32(lock.encode()))))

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
            self._address_salt = connection.scalar(select(schema.instance.c.address_salt))

    def _create_tables(self, connection: Connection) -> None:
        self._begin(connection, "schema", durable=True)
        # Another process may have done all this while this one waited for the lock.
        schema.metadata.create_all(connection)
        if connection.scalar(select(schema.instance.c.schema_version)) is None:
            first_row = {"schema_version": schema.VERSION, "address_salt": schema.new_secret()}
            connection.execute(schema.instance.insert().values(first_row))
        connection.commit()


def _sqlite_engine(config: Config) -> Engine:
    engine = create_engine(
        URL.create("sqlite", database=str(config.data_dir / FILE_NAME)),
        # The driver's own BEGIN takes the write lock too late to make a check and a write atomic.
        connect_args={"isolation_level": None, "timeout": WAIT_SECONDS},
        hide_parameters=True,
        max_overflow=-1,
    )
    event.listen(engine, "connect", _set_up_sqlite)
    return engine


def _set_up_sqlite(connection: sqlite3.Connection, _record: Any) -> None:
    connection.execute("PRAGMA secure_delete = ON")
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


def _postgres_engine(config: Config) -> Engine:
    try:
        return create_engine(
            str(config.database_url),
            connect_args={"connect_timeout": WAIT_SECONDS},
            hide_parameters=True,
            pool_pre_ping=True,
            pool_timeout=WAIT_SECONDS,
        )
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
    except (exc.DBAPIError, exc.TimeoutError, OSError) as error:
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
        return StorageFull(
            "The server's storage is full, so this was not saved. Tell whoever runs the server."
        )
    # 55P03 and 53300 are PostgreSQL's lock timeout and "too many connections".
    if code.startswith("SQLITE_BUSY") or code in ("55P03", "53300", "TimeoutError"):
        return Busy("The server is busy. Try again in a moment.")
    return Unavailable(
        "The server cannot reach its database. Try again in a moment, "
        "and if this goes on, tell whoever runs the server."
    )


def _close_before_fork() -> None:
    # A child that merely inherits an open SQLite file believes it holds the parent's locks.
    for database in list(_databases):
        database.engine.dispose()


def _reset_in_child() -> None:
    for database in list(_databases):
        database.engine.dispose(close=False)
        database._opening = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_close_before_fork, after_in_child=_reset_in_child)
