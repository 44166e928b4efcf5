"""What /healthz reports, within a deadline however the database and Redis behave."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import NamedTuple

from ca_host.errors import HostError
from ca_host.store import Store
from ca_host.task_queue import TaskQueue

DEADLINE_SECONDS = 3

# Raises a `HostError` for a fault, and returns False for a full disk.
Check = Callable[[], bool | None]


class HealthReport(NamedTuple):
    is_healthy: bool
    text: str


class Health:
    def __init__(self, store: Store, queue: TaskQueue | None) -> None:
        self._checks: dict[str, Check] = {"The database": store.check}
        if queue is not None:
            self._checks["Redis"] = queue.check
        self._latest: dict[str, Future[HealthReport]] = {}
        self._starting = threading.Lock()

    def verdict(self) -> HealthReport:
        with self._starting:
            for name, check in self._checks.items():
                # A check that still hangs is waited for again, so that threads do not pile up.
                if name not in self._latest or self._latest[name].done():
                    self._latest[name] = _in_background(check)
            running = dict(self._latest)
        wait(running.values(), DEADLINE_SECONDS)
        verdicts = [
            outcome.result()
            if outcome.done()
            else HealthReport(False, f"{name} did not answer within {DEADLINE_SECONDS} seconds.")
            for name, outcome in running.items()
        ]
        faults = [verdict.text for verdict in verdicts if not verdict.is_healthy]
        return HealthReport(False, "\n".join(faults)) if faults else verdicts[0]


def _in_background(check: Check) -> Future[HealthReport]:
    """On a daemon thread: an executor's thread would keep the server from stopping."""
    outcome: Future[HealthReport] = Future()

    def run() -> None:
        try:
            outcome.set_result(_judge(check))
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome


def _judge(check: Check) -> HealthReport:
    try:
        is_full = check() is False
    except HostError as error:
        return HealthReport(False, str(error))
    if is_full:
        # Links still open, and they would not if the server were taken out of service.
        return HealthReport(True, "ok, but the disk is full: links open, and nothing new is saved")
    return HealthReport(True, "ok")
