"""The requests' and the jobs' halves of heavy work, with every table taken for large."""

import os
import subprocess
import sys
import time

import numpy as np
import pytest

from ca_core import Table
from ca_core.data.dataset import Dataset
from ca_host.config import Config
from ca_host.serving import BLAS_VARIABLES
from ca_host.store import Store
from ca_study.messages import Refusal
from ca_study.methods import METHODS
from ca_study.settings import Settings
from ca_study.storage.origin import StoredStudy
from ca_study.storage.repository import Repository
from ca_study.study import Study
from callbacks import tasks
from tests.callbacks.drawing import update, view
from tests.serving import Visitor, served
from tests.support import ROOT, as_csv, structured_counts


@pytest.fixture
def process(tmp_path, monkeypatch):
    """Makes repositories that share a store and no cache, as processes do."""
    monkeypatch.setattr("ca_study.compute.sizes._FIT_CELLS", 0)
    store = Store(Config(data_dir=tmp_path))
    return lambda: Repository(store)


def through_jobs(process, study):
    for jobs in range(4):
        worker = process()
        contents, facts = view(worker, study, worker.scheduler())
        if not facts["pending"]:
            return contents, jobs
        order = {"task": "view", "key": facts["pending"]["key"], "study": study}
        tasks.run_job(process(), order, lambda *_: None)
    return pytest.fail("The jobs never gave the request what it lacked.")


def fingerprints(contents):
    return {region: update(children, None)[1] for region, children in contents.items()}


@pytest.mark.parametrize("key", METHODS)
def test_a_large_table_is_fitted_by_a_job_and_gives_the_same_page(process, key):
    example = f"example:{METHODS[key].example}"
    settings = process().open(example).study.settings.model_dump(mode="json") | {"method": key}
    study = {"table": example, "settings": settings}
    contents, jobs = through_jobs(process, study)
    assert fingerprints(contents) == fingerprints(view(process(), study)[0])
    assert jobs == 1 or key not in ("ca", "nsca")


def test_work_that_only_a_tab_needs_goes_to_a_job_too(process):
    study = {"table": "example:brands", "settings": {}}
    through_jobs(process, study)
    study["settings"] = {"tab": "ordered", "order_view": "totals"}
    contents, jobs = through_jobs(process, study)
    assert (fingerprints(contents), jobs) == (fingerprints(view(process(), study)[0]), 1)


def test_a_refusal_that_a_job_meets_reaches_the_page_with_its_offers(process):
    table = Dataset.of(Table([[0, 5, 2], [4, 1, 7], [3, 3, 9]]))
    reference = process().save(StoredStudy(Study("zeros", table, Settings())))
    with pytest.raises(Refusal) as refusal:
        through_jobs(process, {"table": reference, "settings": {"beta": 0}})
    assert {"beta": 0.1} in [offer.change for offer in refusal.value.offers]


def finished(visitor, pending):
    request = pending["request"] | {"task": "load", "key": pending["key"]}
    job = visitor.send("job-request", request)["job-claim"]
    while (status := visitor.send("job-poll", job)["job-status"])["state"] == "running":
        time.sleep(0.2)
    return status


TALL = as_csv(np.tile(structured_counts(0, 1000, 5), (600, 1)))
ON_LINUX = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the cap.")


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        pytest.param({"job_memory_mb": 220}, "more than the 220 MB", marks=ON_LINUX),
        ({"job_seconds": 1}, "limit of 1 seconds"),
    ],
)
def test_reading_a_large_file_is_bounded_in_memory_and_time(limit, message):
    with served(workers=1, **limit) as server:
        visitor = Visitor(server.url)
        status = finished(visitor, visitor.upload("tall.csv", TALL)["loaded"]["pending"])
        assert message in status["error"]


@ON_LINUX
def test_under_a_memory_cap_the_command_gives_a_message(tmp_path):
    (tmp_path / "tall.csv").write_bytes(TALL)
    script = 'ulimit -d 250000; exec "$0" -m ca_cli analyse "$1"'
    words = ["sh", "-c", script, sys.executable, tmp_path / "tall.csv"]
    # With one BLAS thread, the cap can fall inside OpenBLAS, which ends the process itself.
    env = {name: x for name, x in os.environ.items() if name not in BLAS_VARIABLES}
    ended = subprocess.run(words, cwd=ROOT, env=env, capture_output=True, text=True, check=False)
    assert (ended.returncode, "Traceback" in ended.stderr) == (2, False)
    assert "memory" in ended.stderr
