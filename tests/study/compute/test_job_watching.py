"""A job's process, as whoever started it watches it."""

import threading
import time

import pytest

from ca_host import jobs as ledger
from ca_host.config import Config
from ca_host.store import Store
from ca_study.compute import jobs

# Its import lasts until its mark is removed.
SLOW_TO_IMPORT = """
import time
from pathlib import Path

mark = Path(__file__).with_name("importing")
mark.touch()
while mark.exists():
    time.sleep(0.05)

def work(repository, request, report):
    pass
"""


@pytest.fixture
def importing(tmp_path, monkeypatch):
    """A job that is stuck in its imports: its store and id, its mark, and the watching thread."""
    (tmp_path / "slow.py").write_text(SLOW_TO_IMPORT)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setattr(jobs, "_WATCH_SECONDS", 0.05)
    config, mark = Config(data_dir=tmp_path), tmp_path / "importing"
    store = Store(config)
    job_id = store.jobs.claim("a", b"{}")
    watcher = threading.Thread(
        target=jobs.run_in_process, args=("slow:work", store, config, job_id)
    )
    watcher.start()
    while not mark.exists() and watcher.is_alive():
        time.sleep(0.02)
    yield store, job_id, mark, watcher
    mark.unlink(missing_ok=True)
    watcher.join()


def test_slow_imports_do_not_count_as_silence(importing):
    store, job_id, mark, watcher = importing
    began = time.time()
    later = ledger.JobLedger(store.database, Config(), lambda: began + ledger.SILENCE_SECONDS)
    while later.status(job_id).state != "running" and time.time() < began + 20:
        time.sleep(0.02)
    assert later.status(job_id).state == "running"
    mark.unlink()
    watcher.join()
    assert store.jobs.status(job_id).state == "done"


def test_a_cancelled_job_is_ended_even_if_it_cannot_ask(importing):
    store, job_id, mark, watcher = importing
    store.jobs.cancel(job_id)
    watcher.join(30)
    assert (watcher.is_alive(), mark.exists()) == (False, True)
