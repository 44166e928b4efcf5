"""Does one piece of slow work in the background, in a process of its own or a Celery worker.

A job runs its study again, this time waiting for the piece that the page lacked, and leaves the
result in the store. Progress, cancelling and the bounds all go through the store's job ledger.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import orjson

from ca_core import InputError
from ca_host.config import Config
from ca_host.failures import log_failure
from ca_host.store import Store
from ca_study.compute.scheduler import Job, Waiting
from ca_study.run import run
from ca_study.settings import Settings, changed, validate
from ca_study.storage.repository import Repository

_HEARTBEAT_SECONDS = 0.25


class _Stopped(Exception):
    pass


def claim(repository: Repository, client: str, reference: str, settings: Settings, key: str) -> str:
    payload = {"table": reference, "settings": changed(settings), "key": key}
    return repository.store.jobs.claim(client, orjson.dumps(payload))


def spawn(job_id: str, config: Config) -> None:
    """Start a fresh interpreter: forking a threaded server is not safe."""
    root = str(Path(__file__).parents[2])
    code = f"import sys; sys.path.insert(0, {root!r}); from {__name__} import main; main()"
    child = subprocess.Popen([sys.executable, "-P", "-c", code], stdin=subprocess.PIPE)
    # The id and the database's password travel on a pipe, where `ps` does not show them.
    order = orjson.dumps([job_id, config.model_dump(mode="json")])
    threading.Thread(target=child.communicate, args=(order,), daemon=True).start()


def work(repository: Repository, job_id: str, on_stop: Callable[[], None] = lambda: None) -> None:
    """`on_stop` is called from another thread once the job is cancelled or out of time."""
    ledger = repository.store.jobs
    if (payload := ledger.payload(job_id)) is None:
        return
    order = orjson.loads(payload)
    latest, finished, stopped = [("", 0.0)], threading.Event(), threading.Event()

    def beat() -> None:
        while not finished.wait(_HEARTBEAT_SECONDS):
            label, fraction = latest[0]
            with suppress(InputError):  # a busy database is tried again at the next beat
                if not ledger.report(job_id, fraction, label):
                    stopped.set()
                    return on_stop()
        return None

    def report(label: str, fraction: float) -> None:
        latest[0] = (label, fraction)
        if stopped.is_set():
            raise _Stopped

    threading.Thread(target=beat, daemon=True).start()
    error = None
    try:
        dataset = repository.open(order["table"]).study.dataset
        scheduler = repository.scheduler(Job(order["key"], report))
        analysis = run(dataset, validate(order["settings"]), scheduler)
        analysis.method.work_for_tabs(analysis.fit, scheduler)
    except (Waiting, _Stopped):
        pass
    except InputError as refusal:
        error = str(refusal)
    except Exception as failure:
        log_failure(failure)
        error = "The analysis failed on the server."
    finished.set()
    ledger.finish(job_id, error)


def main() -> None:
    job_id, config = orjson.loads(sys.stdin.buffer.read())
    if hasattr(os, "nice"):
        os.nice(10)  # other people's sliders come first
    work(Repository(Store(Config.model_validate(config))), job_id, on_stop=lambda: os._exit(0))
