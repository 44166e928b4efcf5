"""Runs a job in a process of its own, within the limits on time and memory.

Progress, cancelling and the limit on time all go through the store's job ledger.
"""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias

import orjson

from ca_core import InputError
from ca_host.config import Config
from ca_host.jobs import INTERRUPTED, SILENCE_SECONDS
from ca_host.limits import cap_memory, release_freed_memory
from ca_host.logs import keep_messages_out_of_logs, log_failure
from ca_host.store import Store
from ca_study.compute.scheduler import Report
from ca_study.storage.repository import Repository

# Runs a job's request, and leaves the result in the store.
Worker: TypeAlias = Callable[[Repository, Mapping[str, Any], Report], None]

_HEARTBEAT_SECONDS = 0.25
_WATCH_SECONDS = 2


def run_in_process(worker: str, store: Store, config: Config, job_id: str) -> None:
    """Returns when the job has ended. `worker` names a `Worker` as "module:function".

    It gets a fresh interpreter, as forking threads is not safe.
    """
    module, function = worker.split(":")
    code = (
        # Collecting garbage among the imports only delays the start.
        f"import gc, sys; gc.disable(); sys.path.insert(0, {str(Path(__file__).parents[2])!r}); "
        f"from {module} import {function} as worker; "
        f"from {__name__} import main; gc.freeze(); gc.enable(); main(worker)"
    )
    # The id and the database's password travel on a pipe, where `ps` does not show them.
    order = orjson.dumps([job_id, config.model_dump(mode="json")])
    command = [sys.executable, "-P", "-c", code]
    if _is_wanted(store, job_id):
        release_freed_memory()
        with suppress(OSError), subprocess.Popen(command, stdin=subprocess.PIPE) as process:
            try:
                _watch(process, order, store, job_id)
            finally:
                process.kill()
    with suppress(InputError):
        store.jobs.finish(job_id, INTERRUPTED)  # which changes nothing if it ended properly


def _watch(process: "subprocess.Popen[bytes]", order: bytes, store: Store, job_id: str) -> None:
    """A process cannot report while it imports, or is in a long call, so this speaks for it."""
    unsent: bytes | None = order
    while True:
        try:
            process.communicate(unsent, _WATCH_SECONDS)
        except subprocess.TimeoutExpired:
            unsent = None
        if process.returncode is not None or not _is_wanted(store, job_id):
            return


def _is_wanted(store: Store, job_id: str) -> bool:
    try:
        return store.jobs.keep_alive(job_id)
    except InputError:  # the ledger may be back at the next try
        return True


def main(worker: Worker) -> None:
    keep_messages_out_of_logs()
    job_id, settings = orjson.loads(sys.stdin.buffer.read())
    config = Config.model_validate(settings)
    repository = Repository(Store(config))
    ledger = repository.store.jobs
    if (payload := ledger.payload(job_id)) is None:
        return
    if hasattr(os, "nice"):
        os.nice(10)  # other people's sliders come first
    latest, finished = [("", 0.0)], threading.Event()

    def beat() -> None:
        deadline = time.monotonic() + config.job_seconds + SILENCE_SECONDS
        while not finished.wait(_HEARTBEAT_SECONDS):
            if time.monotonic() > deadline:
                os._exit(0)  # the ledger cannot be reached to say so
            label, fraction = latest[0]
            with suppress(InputError, MemoryError):  # tried again at the next beat
                if not ledger.report(job_id, fraction, label):
                    os._exit(0)  # cancelled, or out of time

    def report(label: str, fraction: float) -> None:
        latest[0] = (label, fraction)

    threading.Thread(target=beat, daemon=True).start()
    cap_memory(config)
    error = None
    try:
        worker(repository, orjson.loads(payload), report)
    except InputError as refusal:
        error = str(refusal)
    except MemoryError:
        error = (
            f"This needs more than the {config.job_memory_mb:,g} MB of memory that this server "
            "allows a job. Try a smaller table, or fewer axes."
        )
    except KeyboardInterrupt:  # the server is being stopped
        error = INTERRUPTED
    except Exception as failure:
        log_failure(failure)
        error = "The analysis failed on the server."
    finished.set()
    ledger.finish(job_id, error)
