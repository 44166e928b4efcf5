"""Runs the mathematics through a cache, and sets slow work aside for a background job."""

import hashlib
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, Protocol, TypeAlias, TypeVar

from ca_core import InputError, Table
from ca_study.compute.cache import Cache
from ca_study.compute.sizes import is_large_fit

T = TypeVar("T")
# Takes a label for the work, and how much of it is done.
Report: TypeAlias = Callable[[str, float], None]

# How long a page may wait for one piece of work before it goes to a background job.
QUICK_SECONDS = 0.5
# Estimates are rough, so work is tried at once unless it is expected to take this long.
_HOPELESS_SECONDS = 2.0
# Work that takes longer than this is kept where other workers find it.
_STORED_SECONDS = 0.05
_FITTING = "Analysing this large table"
# Left where a job met a refusal. The request then meets it too, and so has its offers.
_REFUSED = "refused"


class Subject(Protocol):
    """What work is done on: a table, a dataset or a fit."""

    @property
    def digest(self) -> str: ...


class ResultStore(Protocol):
    """Where results are left for any worker to find."""

    def fetch(self, key: str) -> Any: ...

    def put(self, key: str, result: Any) -> None: ...


class Pending(NamedTuple):
    """Slow work that has not been done. `without` is the change of settings that drops it."""

    key: str
    label: str
    without: Mapping[str, Any]


class Job(NamedTuple):
    """The one piece of slow work that a background job is there to do.

    It also does every large fit that it meets, and with `leaves_fits` stores them for requests.
    """

    key: str
    report: Report
    leaves_fits: bool = True


class Waiting(Exception):
    """Nothing can be shown until a background job has run."""


class _TooSlow(Exception):
    pass


class Scheduler:
    """With no result store it does all work at once. With one, it lists slow work in `pending`."""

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
        self.left_refusal = False

    def remember(self, key: str, make: Callable[[], T]) -> T:
        """`make()`, or what it gave before. The key must cover all that it depends on."""
        known = self._cache.get(key)
        return self._cache.put(key, make()) if known is None else known

    def cached(self, function: Callable[..., T], subject: Subject, **options: Any) -> T:
        """`function(subject, **options)`, remembered."""
        key = _key(function, subject, options)
        return self.remember(key, partial(function, subject, **options))

    def cached_fit(self, fit: Callable[..., T], table: Table, **options: Any) -> T:
        """Like `cached`, for a decomposition of a table. A large one waits for a job."""
        key, work = _key(fit, table, options), partial(fit, table, **options)
        store = self._result_store
        if store is not None and is_large_fit(table, options.get("axes", 1), fit):
            return self.remember(key, partial(self._large, key, work, store))
        return self.remember(key, work)

    def _large(self, key: str, work: Callable[[], T], store: ResultStore) -> T:
        if (known := store.fetch(key)) is not None:
            return work() if isinstance(known, str) and known == _REFUSED else known
        if self._job is None:
            self.pending.append(Pending(key, _FITTING, {}))
            raise Waiting
        if not self._job.leaves_fits:
            return work()
        self._job.report(_FITTING, 0)
        try:
            result = work()
        except InputError:
            store.put(key, _REFUSED)
            self.left_refusal = True
            raise
        store.put(key, result)
        return result

    def cached_or_deferred(
        self,
        function: Callable[..., T],
        subject: Subject,
        *,
        label: str,
        seconds: float,
        without: Mapping[str, Any] | None = None,
        **options: Any,
    ) -> T | None:
        """Like `cached` for a function that reports progress; None while a job must do it."""
        key = _key(function, subject, options)
        if (known := self._cache.get(key)) is not None:
            return known
        if self._result_store is None:
            return self._cache.put(key, function(subject, progress=None, **options))
        if (known := self._result_store.fetch(key)) is not None:
            return self._cache.put(key, known)
        if (job := self._job) and job.key == key:
            result = function(subject, progress=lambda done: job.report(label, done), **options)
            self._result_store.put(key, result)
            return self._cache.put(key, result)
        if seconds < _HOPELESS_SECONDS and not self._cache.get(f"too slow {key}"):
            start = time.monotonic()
            with suppress(_TooSlow):
                result = function(subject, progress=_until(start + QUICK_SECONDS), **options)
                if time.monotonic() - start > _STORED_SECONDS:
                    with suppress(InputError):  # a failed cache write is not an error
                        self._result_store.put(key, result)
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


def digest_of(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


def _key(function: Callable[..., Any], subject: Subject, options: Mapping[str, Any]) -> str:
    if "<locals>" in function.__qualname__:
        raise TypeError("A closure can hold inputs that its cache key would lack.")
    name = f"{function.__module__}.{function.__qualname__}"
    return digest_of(name, subject.digest, sorted(options.items()))
