"""The commands of whoever runs a server. They import late, so that `analyse` starts quickly."""

import argparse
import re
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any
from wsgiref.types import WSGIApplication

from ca_core.errors import InputError

if TYPE_CHECKING:
    from ca_host.store import Store


def add_host_commands(commands: Any, load_app: Callable[[], WSGIApplication]) -> None:
    """`commands` is what `ArgumentParser.add_subparsers` returns."""

    def add(name: str, command: Callable[..., None], summary: str) -> argparse.ArgumentParser:
        parser = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        parser.set_defaults(command=command)
        return parser

    serve = add("serve", partial(_serve, load_app), "run the app (the default)")
    serve.add_argument("--host", help="default: 127.0.0.1")
    serve.add_argument("--port", type=int, help="default: 8050")

    backup = add("backup", _back_up, "write the server's links to a new file")
    backup.add_argument("file", metavar="FILE", type=Path)
    restore = add("restore", _restore, "add the links in a backup to the server's")
    restore.add_argument("file", metavar="FILE", type=Path)
    add("usage", _show_usage, "show how much the server stores")
    delete = add("delete-link", _delete_link, "delete a link for good, whoever made it")
    delete.add_argument("link", metavar="LINK", help="the link's whole address, or its id")
    unused = add("delete-uploads", _delete_uploads, "delete unused uploads that never expire")
    unused.add_argument("--unused-days", type=_days, required=True, metavar="N")


def _serve(load_app: Callable[[], WSGIApplication], options: argparse.Namespace) -> None:
    from ca_host.config import Config
    from ca_host.serving import serve

    config = Config.from_environment()
    port = config.port if options.port is None else options.port
    serve(load_app, options.host or config.host, port)


def _back_up(options: argparse.Namespace) -> None:
    from ca_host.backups import back_up

    with _open_store() as store:
        total = back_up(store, options.file)
        print(f"Wrote {_count(total, 'link')} from {store.database.location} to {options.file}.")


def _restore(options: argparse.Namespace) -> None:
    from ca_host.backups import restore

    with _open_store(must_exist=False) as store:
        added, already_there = restore(store, options.file)
        print(f"Added {_count(added, 'link')} to {store.database.location}.")
    if already_there:
        print(f"It already held {_count(already_there, 'link')} of the backup.")


def _show_usage(_options: argparse.Namespace) -> None:
    from ca_host.config import MEGABYTE

    with _open_store() as store:
        rooms, running = store.usage(), store.jobs.running()
        print(f"Database  {store.database.location}")
        for name, room in rooms.items():
            taken = f"{room.taken_bytes / MEGABYTE:,.1f} of {room.allowed_mb:,g} MB"
            print(f"{name:<10}{room.entries:,}, taking {taken}")
        print(f"Jobs      {running:,} running")


def _delete_link(options: argparse.Namespace) -> None:
    link_id = re.split(r"[?#]", options.link.strip())[0].rstrip("/").rpartition("/")[2]
    with _open_store() as store:
        if not store.delete_link_as_operator(link_id):
            raise InputError(f"There is no such link in {store.database.location}.")
    print("Deleted the link.")


def _days(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"give a whole number of days, not {text}")
    return int(text)


def _delete_uploads(options: argparse.Namespace) -> None:
    with _open_store() as store:
        total = store.delete_unused_uploads(options.unused_days)
        print(f"Deleted {total:,} of the tables and files in {store.database.location}.")


@contextmanager
def _open_store(*, must_exist: bool = True) -> Iterator["Store"]:
    from ca_host.config import Config
    from ca_host.store import Store

    with closing(Store(Config.from_environment())) as store:
        if must_exist and not store.database.exists():
            raise InputError(
                f"There is no CA Explorer data in {store.database.location}. Run this as the "
                "server's user, with its CA_EXPLORER_DATA_DIR or CA_EXPLORER_DATABASE_URL."
            )
        yield store


def _count(total: int, noun: str) -> str:
    return f"{total:,} {noun}" if total == 1 else f"{total:,} {noun}s"
