"""Backups of the links. From either kind of database, a backup is one SQLite file."""

import sqlite3
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import Connection, NullPool, create_engine, exc, inspect, select

from ca_core.errors import InputError
from ca_host import schema
from ca_host.packing import unpack
from ca_host.schema import instance, links
from ca_host.store import Store


class Restored(NamedTuple):
    added: int
    already_there: int


def back_up(store: Store, path: Path) -> int:
    """Write every link to a new file, and return how many. The file is whole or absent."""
    if path.exists():
        raise InputError(f"{path} already exists. Give the name of a new file.")
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".ca-explorer-") as folder:
            draft = Path(folder) / "backup"
            draft.touch(mode=0o600)
            with _connect(draft, "mode=rw") as backup:
                total = _copy_links(store, backup)
            draft.replace(path)
    except (OSError, exc.DBAPIError) as error:
        raise InputError(f"Cannot write {path}: {_reason(error)}.") from None
    return total


def restore(store: Store, path: Path) -> Restored:
    """Add the backup's links to the store, whatever its quota. Nothing in the store is changed."""
    if not path.is_file():
        raise InputError(f"There is no file {path}.")
    # A data file that was copied with its log is read with it. Any other is left untouched.
    has_log = path.with_name(f"{path.name}-wal").exists()
    added = already_there = 0
    try:
        with _connect(path, "mode=ro" if has_log else "immutable=1") as backup:
            _verify(backup, path)
            for link in backup.execute(select(links)).mappings():
                if store.restore_link(dict(link)):
                    added += 1
                else:
                    already_there += 1
    except exc.DBAPIError as error:
        raise InputError(f"Cannot read {path} as a backup: {_reason(error)}.") from None
    return Restored(added, already_there)


def _copy_links(store: Store, backup: Connection) -> int:
    schema.metadata.create_all(backup)
    backup.execute(instance.insert().values(schema.new_instance()))
    total = 0
    for link in store.stored_links():
        backup.execute(links.insert(), link)
        total += 1
    backup.commit()
    return total


def _verify(backup: Connection, path: Path) -> None:
    if not inspect(backup).has_table(instance.name):
        raise InputError(
            f"{path} holds no CA Explorer data. If it was copied from a data folder, its links "
            f"may be in the -wal file there: put that beside it as {path.name}-wal, and try again."
        )
    if (version := backup.scalar(select(instance.c.schema_version)) or 0) > schema.VERSION:
        raise InputError(
            f"{path} was written by a newer CA Explorer (format {version}). Upgrade to restore it."
        )
    damaged = InputError(f"{path} is damaged, so nothing was restored.")
    if backup.exec_driver_sql("PRAGMA quick_check(1)").scalar() != "ok":
        raise damaged
    try:
        for packed in backup.scalars(select(links.c.data)):
            unpack(packed)
    except zlib.error:
        raise damaged from None


@contextmanager
def _connect(path: Path, options: str) -> Iterator[Connection]:
    address = f"{path.absolute().as_uri()}?{options}"
    engine = create_engine(
        "sqlite://", creator=lambda: sqlite3.connect(address, uri=True), poolclass=NullPool
    )
    with engine.connect() as connection:
        yield connection


def _reason(error: OSError | exc.DBAPIError) -> str:
    return str(error.strerror if isinstance(error, OSError) else error.orig).lower()
