"""Caches work, and defers to a background job whatever is too slow for a request.

A request lists such work as pending. A job runs the same request again, does the work and stores
its result or its error, which the request finds when the page repeats it.
"""

import hashlib
import math
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, Protocol, TypeAlias, TypeVar

from ca_core import InputError
from ca_core.data.sparse import AnyTable
from ca_core.types import Progress
from ca_host import budget
from ca_host.errors import HostError
from ca_study.compute.cache import Cache
from ca_study.compute.sizes import is_large_fit

T = TypeVar("T")
# Takes a label for the work, and how much of it is done.
Report: TypeAlias = Callable[[str, float], None]

# Work that can be deferred goes to a background job once its request has taken this long in all.
QUICK_SECONDS = 0.55
# A job gives each piece this many times as long, as another would have to open the study again.
_JOB_PATIENCE = 4
# Estimates are rough, so work is tried at once unless it is expected to take this long.
_HOPELESS_SECONDS = 2.0
# Work that takes longer than this is kept where other workers find it.
_STORED_SECONDS = 0.05
# Work gets this long however late it comes, so that any worker can redo what was not kept.
_BRIEF_SECONDS = 2 * _STORED_SECONDS
_FITTING = "Analysing this large table"


class Subject(Protocol):
    """What work is done on: a table, a dataset or a fit."""

    @property
    def digest(self) -> str: ...


class ResultStore(Protocol):
    """Where results are left for any worker to find."""

    def fetch(self, key: str) -> Any: ...

    def put(self, key: str, result: Any, owners: Collection[str]) -> None: ...


class Pending(NamedTuple):
    """Slow work that has not been done. `without` is the change of settings that drops it."""

    key: str
    label: str
    without: Mapping[str, Any]


class Job(NamedTuple):
    """The one piece of slow work that a background job is there to do.

    It also does every large fit that it meets, and with `leaves_fits` stores them for requests.
    One that `does_all` defers nothing.
    """

    key: str
    report: Report
    leaves_fits: bool = True
    does_all: bool = False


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
        self.job = job
        self.pending: list[Pending] = []
        self.owners: set[str] = set()  # references, whose deletion takes what this stores
        self.has_stored_error = False

    def at_once(self) -> "Scheduler":
        """One with the same cache that defers nothing."""
        return Scheduler(self._cache)

    def remember(self, key: str, make: Callable[[], T]) -> T:
        """`make()`, or what it gave before. The key must cover all that it depends on."""
        known = self._cache.get(key)
        if known is None:
            budget.checkpoint()
            known = make()
            if known is not None:
                self._cache.put(key, known)
        return known

    def cached(self, function: Callable[..., T], subject: Subject, **options: Any) -> T:
        """`function(subject, **options)`, remembered."""
        key = _key(function, subject, options)
        return self.remember(key, partial(function, subject, **options))

    def cached_fit(self, fit: Callable[..., T], table: AnyTable, **options: Any) -> T:
        """Like `cached`, for a decomposition of a table. A large one waits for a job."""
        if not is_large_fit(table, options.get("axes", 1), fit):
            return self.cached(fit, table, **options)

        def make(progress: Progress | None) -> T:
            if progress:
                progress(0)  # which shows the label
            return fit(table, **options)

        work = Pending(_key(fit, table, options), _FITTING, {})
        return required(self.remember(work.key, lambda: self._defer(work, make, is_fit=True)))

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

        def make(progress: Progress | None) -> T:
            return function(subject, progress=progress, **options)

        work = Pending(_key(function, subject, options), label, without or {})
        return self.remember(work.key, lambda: self._defer(work, make, seconds))

    def deferred_reply(
        self,
        key: str,
        label: str,
        make: Callable[[], T],
        *,
        reuse: bool = True,
        leaves_fits: bool = False,
    ) -> T | None:
        """A request's whole reply, as a job made it. None until one has, or without `reuse`.

        It is not cached, and every job makes it afresh, as it may lack work that was pending.
        `leaves_fits` is for a reply that a later request may try to make by itself.
        """
        work = Pending(key, label, {})
        if self.job:
            self.job = self.job._replace(leaves_fits=leaves_fits)
            return self._run_and_store(key, partial(self._without_waiting, make))
        if reuse:
            return self._defer(work, lambda _: make())
        self.pending.append(work)
        return None

    def _without_waiting(self, make: Callable[[], T]) -> T:
        """The page may know nothing of the work that a reply needs, so the reply's job does it."""
        assert self.job
        with suppress(Waiting):
            return make()
        self.job = self.job._replace(does_all=True)
        self.pending.clear()
        return make()

    def owes_reply(self, key: str) -> bool:
        """Whether this is the job for a reply, or one whose work outdates the stored reply."""
        if not (self.job and self._result_store is not None):
            return False
        return self.job.key == key or self._result_store.fetch(key) is not None

    def _defer(
        self,
        work: Pending,
        make: Callable[[Progress | None], T],
        seconds: float = math.inf,
        *,
        is_fit: bool = False,
    ) -> T | None:
        """The stored result, or a new one if this process may take the time. Else None."""
        if self._result_store is None:
            return make(lambda _: budget.checkpoint())
        stored = self._result_store.fetch(work.key)
        if isinstance(stored, InputError):
            self.has_stored_error = True
            raise stored
        if stored is not None:
            return stored
        if self.job and is_fit and not self.job.leaves_fits and self.job.key != work.key:
            return make(None)
        if self.job and (is_fit or self.job.does_all or self.job.key == work.key):
            progress = partial(self.job.report, work.label)
            return self._run_and_store(work.key, lambda: make(progress))
        if seconds < _HOPELESS_SECONDS and not self._cache.get(f"too slow {work.key}"):
            left = QUICK_SECONDS * (_JOB_PATIENCE if self.job else 1) - budget.spent()
            start = budget.clock()
            with suppress(_TooSlow):
                result = make(_until(start + max(left, _BRIEF_SECONDS)))
                # What is brief for a job may have been too slow for the request that it serves.
                if self.job or budget.clock() - start > _STORED_SECONDS:
                    with suppress(HostError):  # a failed cache write is not an error
                        self._result_store.put(work.key, result, self.owners)
                return result
            self._cache.put(f"too slow {work.key}", True)
        self.pending.append(work)
        return None

    def _run_and_store(self, key: str, make: Callable[[], T]) -> T:
        """An `InputError` is stored too, so that the request raises it, with its offers."""
        assert self._result_store is not None
        try:
            result = make()
        except HostError:
            raise  # the server may do better next time
        except InputError as error:
            self._result_store.put(key, error, self.owners)
            self.has_stored_error = True
            raise
        self._result_store.put(key, result, self.owners)
        return result


def _until(deadline: float) -> Progress:
    def check(done: float) -> None:
        if done < 1 and budget.clock() > deadline:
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
    name = (function.__module__, function.__qualname__)
    return digest_of(name, subject.digest, sorted(options.items()))
