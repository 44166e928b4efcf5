import subprocess
import sys

from tests.support import ROOT

ALLOCATE = """
import numpy as np
from ca_host.config import Config
from ca_host.limits import cap_memory

for _ in range(2):
    cap_memory(Config(job_memory_mb=600))
for megabytes in (100, 700, 100):
    try:
        np.ones(megabytes * 2**20, np.uint8)
        print("allocated")
    except MemoryError:
        print("refused")
"""


def test_a_capped_process_is_refused_memory_and_lives_on(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    output = subprocess.check_output([sys.executable, "-c", ALLOCATE], cwd=ROOT, text=True)
    assert output.split() == ["allocated", "refused", "allocated"]
