"""The time for which one request may hold a web worker.

It is the thread's CPU time, so a busy server sends no more work to jobs than an idle one.
"""

import math
import time
from collections.abc import Callable
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

# This leaves some of a second for the step that is under way, and for the reply.
REQUEST_SECONDS = 0.8
# Work gets this long however late it comes: a job would have to open the study just as slowly.
_LEAST_SECONDS = 0.25

clock = time.thread_time
_start: ContextVar[float | None] = ContextVar("start", default=None)
_limit = ContextVar("limit", default=math.inf)


class OutOfTime(Exception):
    """Work is given up, for a job to do."""


def begin_request() -> None:
    _start.set(clock())


def end_request(_error: BaseException | None = None) -> None:
    _start.set(None)


def spent() -> float:
    """Nothing outside a request: in a job, say, or on the command line."""
    return 0.0 if (start := _start.get()) is None else clock() - start


def within_budget(make: Callable[[], T]) -> T | None:
    """`make()`, or None if it came to a `checkpoint` with the request's time spent."""
    token = _limit.set(max(REQUEST_SECONDS, spent() + _LEAST_SECONDS))
    try:
        return make()
    except OutOfTime:
        return None
    finally:
        _limit.reset(token)


def checkpoint(ahead: float = 0.0) -> None:
    """Marks a place where work can be given up, and leave nothing half done.

    `ahead` is how many seconds the next step is expected to take.
    """
    if spent() + ahead > _limit.get():
        raise OutOfTime
