"""Finds the study behind a reference, wherever it is kept. Any worker can answer any request.

A reference is "example:NAME", "upload:KEY" or "link:ID". The page holds one, with its settings.
"""

from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from ca_core import InputError
from ca_core.data.dataset import Dataset
from ca_host.schema import new_secret
from ca_host.store import Share, Store
from ca_io.examples import EXAMPLES, example_table
from ca_study.compute import result_codec
from ca_study.compute.cache import Cache
from ca_study.compute.scheduler import Job, Scheduler
from ca_study.release import RELEASE
from ca_study.settings import Settings, validate
from ca_study.storage import study_file
from ca_study.storage.origin import Origin
from ca_study.study import Study

_CACHE_BYTES = 600 * 2**20


class Gone(InputError):
    """The table that a page refers to is no longer kept."""


@dataclass(frozen=True, eq=False)
class StoredStudy:
    study: Study
    origin: Origin = field(default_factory=Origin)


class Repository:
    def __init__(self, store: Store) -> None:
        self.store = store
        self._cache = Cache(_CACHE_BYTES)

    def scheduler(self, job: Job | None = None) -> Scheduler:
        return Scheduler(self._cache, self, job)

    def open(self, reference: str) -> StoredStudy:
        kind, _, key = reference.partition(":")
        if kind == "example":
            return _example(key)
        known = self._cache.get(reference)
        if kind == "link":
            if (data := self.store.open_link(key)) is None:
                raise Gone("This link does not exist, or its creator has deleted it.")
            origin = Origin(summary="From a shared link. Your changes do not alter the original.")
            return known or self._cache.put(reference, StoredStudy(study_file.decode(data), origin))
        if known and self.store.touch_scratch(f"table {key}"):
            return known
        if (data := self.store.get_scratch(f"table {key}")) is None:
            raise Gone("Your table went unused for too long and has expired. Please load it again.")
        heading, _, body = data.partition(b"\n")
        return self._cache.put(
            reference, StoredStudy(study_file.decode(body), Origin.model_validate_json(heading))
        )

    def keep(self, source: StoredStudy) -> str:
        """Keep a table for as long as it is in use, and return its reference."""
        key = new_secret()
        data = source.origin.model_dump_json().encode() + b"\n" + study_file.encode(source.study)
        self.store.put_scratch(data, f"table {key}")
        self._cache.put(f"upload:{key}", source)
        return f"upload:{key}"

    def keep_file(self, data: bytes) -> str:
        """Keep a raw file, so that it can be read again in another way."""
        key = new_secret()
        self.store.put_scratch(data, f"file {key}")
        return key

    def file(self, key: str) -> bytes:
        if (data := self.store.get_scratch(f"file {key}")) is None:
            raise Gone("The original file has expired. Please load it again.")
        return data

    def share(self, reference: str, settings: Settings, *, with_cases: bool = False) -> Share:
        study = replace(self.open(reference).study, settings=settings)
        return self.store.share(study_file.encode(study if with_cases else study.without_cases()))

    def fetch(self, key: str) -> Any:
        data = self.store.get_scratch(f"result {RELEASE} {key}")
        try:
            return None if data is None else result_codec.decode(data)
        except (TypeError, ValueError):
            return None  # left by code whose results had other fields

    def leave(self, key: str, result: Any) -> None:
        self.store.put_scratch(result_codec.encode(result), f"result {RELEASE} {key}")


@cache
def _example(key: str) -> StoredStudy:
    dataset, example = Dataset.of(example_table(key)), EXAMPLES[key]
    study = Study(example.title, dataset, validate(example.settings))
    return StoredStudy(study, Origin(summary=example.source))
