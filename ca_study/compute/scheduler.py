"""Runs the mathematics through a cache, and sets slow work aside for a background job."""

import hashlib
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple, Protocol, TypeVar

from ca_core import InputError, Table
from ca_study.compute.cache import Cache

T = TypeVar("T")

# How long a page may wait for one piece of work before it goes to a background job.
QUICK_SECONDS = 0.5
# Estimates are rough, so work is tried at once unless it is expected to take this long.
_HOPELESS_SECONDS = 2.0
# Work that takes longer than this is kept where other workers find it.
_STORED_SECONDS = 0.05


class ResultStore(Protocol):
    """Where results are left for any worker to find."""

    def fetch(self, key: str) -> Any: ...

    def leave(self, key: str, result: Any) -> None: ...


class Pending(NamedTuple):
    """Slow work that has not been done. `without` is the change of settings that drops it."""

    key: str
    label: str
    without: Mapping[str, Any]


class Job(NamedTuple):
    """The one piece of slow work that a background job is there to do."""

    key: str
    report: Callable[[str, float], None]


class Waiting(Exception):
    """Nothing can be shown until a background job has run."""


class _TooSlow(Exception):
    pass


class Scheduler:
    """With no result_store it does all work at once. With one, it lists slow work in `pending`."""

    def __init__(
        self,
        cache: Cache | None = None,
        result_store: ResultStore | None = None,
        job: Job | None = None,
    ) -> None:
        self._cache = cache or Cache(2**30)
        self._result_store = result_store
        self._job = job
        self.pending: list[Pending] = []

    def quick(self, function: Callable[..., T], table: Table, **options: Any) -> T:
        """`function(table, **options)`, remembered."""
        key = _key(function, table, options)
        known = self._cache.get(key)
        return self._cache.put(key, function(table, **options)) if known is None else known

    def slow(
        self,
        function: Callable[..., T],
        table: Table,
        *,
        label: str,
        seconds: float,
        without: Mapping[str, Any] | None = None,
        **options: Any,
    ) -> T | None:
        """Like `quick` for a function that reports progress; None while a job must do it."""
        key = _key(function, table, options)
        if (known := self._cache.get(key)) is not None:
            return known
        if self._result_store is None:
            return self._cache.put(key, function(table, progress=None, **options))
        if (known := self._result_store.fetch(key)) is not None:
            return self._cache.put(key, known)
        if (job := self._job) and job.key == key:
            result = function(table, progress=lambda done: job.report(label, done), **options)
            self._result_store.leave(key, result)
            return self._cache.put(key, result)
        if seconds < _HOPELESS_SECONDS and not self._cache.get(f"too slow {key}"):
            start = time.monotonic()
            with suppress(_TooSlow):
                result = function(table, progress=_until(start + QUICK_SECONDS), **options)
                if time.monotonic() - start > _STORED_SECONDS:
                    with suppress(InputError):  # a failed cache write is not an error
                        self._result_store.leave(key, result)
                return self._cache.put(key, result)
            self._cache.put(f"too slow {key}", True)
        self.pending.append(Pending(key, label, without or {}))
        return None


def _until(deadline: float) -> Callable[[float], None]:
    def check(done: float) -> None:
        if done < 1 and time.monotonic() > deadline:
            raise _TooSlow

    return check


def required(result: T | None) -> T:
    if result is None:
        raise Waiting
    return result


def _key(function: Callable[..., Any], table: Table, options: Mapping[str, Any]) -> str:
    call = (function.__module__, function.__name__, table.digest, sorted(options.items()))
    return hashlib.sha256(repr(call).encode()).hexdigest()
