"""Finds the study behind a reference, wherever it is kept. Any worker can answer any request.

A reference is "example:NAME", "upload:KEY" or "link:ID". The page holds one, with its settings.
"""

import heapq
import time
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

from ca_host.errors import HostError, StorageFull
from ca_host.schema import new_secret
from ca_host.store import Store
from ca_io.examples import EXAMPLES, example_dataset
from ca_io.formats.content import PIECE_BYTES
from ca_study.compute import result_codec
from ca_study.compute.cache import Cache
from ca_study.compute.scheduler import Job, Scheduler
from ca_study.methods import as_opened
from ca_study.release import RELEASE
from ca_study.settings import validate
from ca_study.storage import study_file, upload_codec
from ca_study.storage.files import Files, Gone, OpenedOnce, entries_of
from ca_study.storage.origin import Origin, StoredStudy
from ca_study.study import Study

_CACHE_BYTES = 600 * 2**20
HOLD_SECONDS = 30 * 60
# A file is held for as long again as it would take to arrive on a line this slow.
_SLOWEST_BYTES_A_SECOND = 50_000


class Repository:
    """What is *kept* takes room for uploads until it expires. What is only *held*, for the user to
    correct or a job to read, lies among the results, which make way for one another."""

    def __init__(self, store: Store, clock: Callable[[], float] = time.monotonic) -> None:
        self.store = store
        self.cache = Cache(_CACHE_BYTES)
        self._clock = clock
        self.files = Files(store)
        self._held: list[tuple[float, Sequence[str]]] = []  # a heap, by when each is due

    def for_one_request(self) -> "Repository":
        """The same, but it fetches each raw file once, and holds it until the request ends."""
        own = copy(self)
        own.files = OpenedOnce(self.store)
        return own

    def for_one_view(self) -> "Repository":
        """The same, but it asks the store once whether a study still opens."""
        own = copy(self)
        own.open = lru_cache(self.open)  # type: ignore[method-assign]
        return own

    def scheduler(self, job: Job | None = None, owner: str | None = None) -> Scheduler:
        """What it stores is deleted with the `owner`: a reference, or "file:KEY"."""
        scheduler = Scheduler(self.cache, self, job)
        if owner:
            scheduler.owners.add(owner)
        return scheduler

    def open(self, reference: str) -> StoredStudy:
        self._release_overdue()
        kind, _, key = reference.partition(":")
        if kind == "example":
            return _example(key)
        if kind == "link":
            return self._open_link(key)
        known = self.cache.get(reference)
        if known and self.store.touch_scratch(f"table {key}"):
            return self._with_files_renewed(reference, known)
        if data := self.store.get_scratch(f"table {key}"):
            known = self.cache.put(reference, upload_codec.decode(data))
            return self._with_files_renewed(reference, known)
        if data := self.store.get_result(f"table {key}"):
            return replace(upload_codec.decode(data), held=True)
        self._require_not_deleted(key)
        raise Gone("Your table went unused for too long and has expired. Please load it again.")

    def save(self, source: StoredStudy, files: Sequence[str] = (), reference: str = "") -> str:
        """Keep a table for as long as it is in use, and return its reference.

        Its raw files, by key, are kept so that they can be read again in another way.
        """
        return self._save(_key(reference or new_reference()), source, files)

    def save_provisionally(self, source: StoredStudy, reference: str = "") -> str:
        key = _key(reference or new_reference())
        self.store.put_result(f"table {key}", upload_codec.encode(source))
        self._release_later([f"table {key}"], HOLD_SECONDS)
        return f"upload:{key}"

    def confirm(self, reference: str, source: StoredStudy) -> None:
        """Keep a table under a reference that it has already, unless that was deleted."""
        key = _key(reference)
        self._require_not_deleted(key)
        self._save(key, replace(source, held=False), source.origin.files)
        self._release(f"table {key}")

    def drop(self, reference: str) -> bool:
        """Delete an upload, all that was computed from it, and the raw files that no other needs.

        False if a full disk keeps its bytes for now.
        """
        kind, _, key = reference.partition(":")
        if kind != "upload":
            return True
        name = f"table {key}"
        data = self.store.get_kept_or_held(name)
        files = Origin.model_validate_json(data[: data.index(b"\n")]).files if data else []
        return self.store.delete_upload(name, self._entries(files))

    def begin_file(self, size: int, first: bytes, key: str | None = None) -> str:
        """Hold a file's first piece, and return the key under which `files` takes the rest."""
        key = self.files.begin(size, first, key)
        seconds = HOLD_SECONDS + size // _SLOWEST_BYTES_A_SECOND
        self._release_later(entries_of(key, size), seconds)
        return key

    def add_piece(self, key: str, index: int, piece: bytes) -> None:
        try:
            self.store.require_room_for_whole(self.files.entries(key), piece)
            self.files.add(key, index, piece)
        except StorageFull:
            self.release_files([key])
            raise

    def hold_file(self, data: bytes) -> str:
        key = self.begin_file(len(data), data[:PIECE_BYTES])
        for start in range(PIECE_BYTES, len(data), PIECE_BYTES):
            self.add_piece(key, start // PIECE_BYTES, data[start : start + PIECE_BYTES])
        return key

    def release_files(self, keys: Iterable[str]) -> None:
        """Give back the room of those that are only held."""
        with suppress(HostError):
            for name in self._entries(keys):
                self._release(name)

    def fetch(self, key: str) -> Any:
        data = self.store.get_result(f"result {RELEASE} {key}")
        try:
            return None if data is None else result_codec.decode(data)
        except (TypeError, ValueError):
            return None  # left by code whose results had other fields

    def put(self, key: str, result: Any, owners: Collection[str]) -> None:
        self.put_bytes(f"result {RELEASE} {key}", result_codec.encode(result), owners)

    def put_bytes(self, key: str, data: bytes, owners: Collection[str]) -> None:
        self.store.put_result(key, data, [name for x in owners for name in _stored_names(x)])

    def _open_link(self, link_id: str) -> StoredStudy:
        stamp = self.store.link_stamp(link_id)
        key = f"link {stamp} {link_id}"
        if stamp and (known := self.cache.get(key)):
            return known
        if not stamp or (data := self.store.open_link(link_id)) is None:
            raise Gone("This link does not exist, or its creator has deleted it.")
        origin = Origin(summary="From a shared link. Your changes do not alter the original.")
        return self.cache.put(key, StoredStudy(study_file.decode(data), origin))

    def _save(self, key: str, source: StoredStudy, files: Sequence[str]) -> str:
        added = []
        names = self._entries(files)
        try:
            self.store.require_possible_upload(names)
            for name in names:
                if self.store.keep_result(name):
                    added.append(name)
            self.store.put_scratch(upload_codec.encode(source), f"table {key}", holds=names)
        except StorageFull:
            self.release_files(files)
            for name in added:
                self.store.drop_scratch(name)
            raise
        self.cache.put(f"upload:{key}", source)
        return f"upload:{key}"

    def _entries(self, files: Iterable[str]) -> list[str]:
        return [name for file in files for name in self.files.entries(file)]

    def _require_not_deleted(self, key: str) -> None:
        if self.store.was_deleted(f"table {key}"):
            raise Gone("This study was deleted, perhaps in another tab.", "deleted")

    def _with_files_renewed(self, reference: str, source: StoredStudy) -> StoredStudy:
        """A table in use keeps its raw files. They are renewed now and then, as some are large."""
        now, renewed = self._clock(), self.cache.get(f"renewed {reference}")
        if renewed is None or now - renewed > self.store.renewal_seconds:
            self.cache.put(f"renewed {reference}", now)
            for file in source.origin.files:
                self.files.has(file)
        return source

    def _release_later(self, names: Sequence[str], seconds: float) -> None:
        self._release_overdue()
        heapq.heappush(self._held, (self._clock() + seconds, names))

    def _release(self, name: str) -> None:
        with suppress(HostError):  # it will make way, or expire
            if self.store.touch_result(name):
                self.store.drop_result(name)

    def _release_overdue(self) -> None:
        with suppress(IndexError):  # none is left
            while self._held[0][0] < self._clock():
                due, names = heapq.heappop(self._held)
                if due >= self._clock():  # another thread took the one that was due
                    heapq.heappush(self._held, (due, names))
                    return
                for name in names:
                    self._release(name)


def new_reference() -> str:
    return f"upload:{new_secret()}"


def _key(reference: str) -> str:
    return reference.partition(":")[2]


def _stored_names(owner: str) -> list[str]:
    kind, _, key = owner.partition(":")
    names = {"upload": [f"table {key}"], "link": [key], "file": [f"file {key}", f"pieces {key}"]}
    return names.get(kind, [])


@cache
def _example(key: str) -> StoredStudy:
    dataset, example = example_dataset(key), EXAMPLES[key]
    study = Study(example.title, dataset, validate(as_opened(example.settings)))
    return StoredStudy(study, Origin(summary=example.source))
