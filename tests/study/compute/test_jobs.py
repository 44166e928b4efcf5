import subprocess
import sys

import orjson

from ca_host.config import Config
from ca_host.store import Store
from tests.support import ROOT

# The ledger goes away once the job has begun, and the work would never end.
ENDLESS = """
import threading
from ca_core import InputError
from ca_study.compute import jobs

def unreachable(*arguments):
    raise InputError("The database is gone.")

def work(repository, order, report):
    repository.store.jobs.report = unreachable
    print("working", flush=True)
    threading.Event().wait()

jobs.SILENCE_SECONDS = 0
jobs.main(work)
"""


def test_a_job_that_loses_its_database_still_ends_at_its_time_limit(tmp_path):
    job_id = Store(Config(data_dir=tmp_path)).jobs.claim("client", b"{}")
    limited = Config(data_dir=tmp_path, job_seconds=1)
    order = orjson.dumps([job_id, limited.model_dump(mode="json")])
    command = [sys.executable, "-c", ENDLESS]
    ended = subprocess.run(command, input=order, cwd=ROOT, capture_output=True, timeout=90)
    assert (ended.returncode, ended.stdout) == (0, b"working\n")
