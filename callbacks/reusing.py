"""Builds a part of the page again only when something that it read has changed.

A part is handed settings that note which of them it reads. So there is no list of what it depends
on, which an edit could outdate.
"""

from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar, cast

from ca_study.compute.scheduler import Scheduler, digest_of
from ca_study.settings import USES, Settings
from ca_study.settings.steps import Step

T = TypeVar("T")


class _Watched:
    """Stands in for settings. Any use that it does not know counts as reading them all."""

    __slots__ = ("_read", "_settings")

    def __init__(self, settings: Settings, read: set[str]) -> None:
        self._settings, self._read = settings, read

    def __getattr__(self, name: str) -> Any:
        if name in USES:
            self._read.add(name)
        elif isinstance(derived := getattr(Settings, name, None), property) and name[0] != "_":
            return derived.__get__(self)
        else:
            self._read.update(USES)
        return getattr(self._settings, name)

    def __repr__(self) -> str:
        return self.__getattr__("__repr__")()

    def __eq__(self, other: object) -> bool:
        return self.__getattr__("__eq__")(other)

    def up_to(self, step: Step) -> Settings:
        self._read.update(name for name, use in USES.items() if use.step <= step)
        return self._settings.up_to(step)

    @property
    def model_fields_set(self) -> set[str]:
        """Any may have been set, so that to ask tells nothing."""
        return {*USES}

    def model_dump(self, **options: Any) -> dict[str, Any]:
        self._read.update(options.get("include") or USES)
        return self._settings.model_dump(**options)

    def model_copy(self, *, update: Mapping[str, Any] | None = None) -> "_Watched":
        return _Watched(self._settings.model_copy(update=update), self._read)


def unless_pending(scheduler: Scheduler, key: str, build: Callable[[], T]) -> T:
    """Like `scheduler.remember`, but what lacks the result of a job is not kept.

    A job always builds, as it must come upon the work that it is there to do.
    """
    if scheduler.job:
        return build()
    built, waiting_for = [], len(scheduler.pending)

    def if_whole() -> T | None:
        built.append(build())
        return built[0] if len(scheduler.pending) == waiting_for else None

    known = scheduler.remember(key, if_whole)
    return built[0] if known is None else known


def by_what_it_reads(
    scheduler: Scheduler,
    subject: str,
    build: Callable[[Settings], T],
    settings: Settings,
    given: Mapping[str, Any],
) -> T:
    """`build(settings)`. `subject` names all else that it uses, and `given` is `changed(settings)`.

    An earlier result holds if the settings that it read are as they were.
    """
    # Those that any build has read. They only grow, so the key soon stays the same.
    ever_read = scheduler.remember(f"read by {subject}", lambda: [frozenset[str]()])

    def key(names: Collection[str]) -> str:
        return digest_of(subject, hash(names), [x for x in given.items() if x[0] in names])

    names, read, waiting_for = ever_read[0], set[str](), len(scheduler.pending)
    if not scheduler.job and (known := scheduler.remember(key(names), lambda: None)):
        return known
    built = build(cast(Settings, _Watched(settings, read)))
    if len(scheduler.pending) == waiting_for:
        names = ever_read[0] = names | read
        scheduler.remember(key(names), lambda: built)
    return built
