"""What keeps a large survey quick from one change to the next."""

import numpy as np
import pandas as pd

from ca_host.config import Config
from ca_host.store import Store
from ca_io.reader.frames import read_frame
from ca_study.compute.cache import Cache
from ca_study.compute.scheduler import Scheduler
from ca_study.methods.multiple import fitted
from ca_study.run import run
from ca_study.settings import validate
from ca_study.storage.repository import Repository


def test_an_array_that_entries_share_counts_once():
    cache, shared = Cache(3 * 2**20), np.zeros(2**21, np.int8)
    for key in "abc":
        cache.put(key, (shared, 1))
    assert all(map(cache.get, "abc"))
    cache.put("d", (shared.copy(), 1))
    assert [key for key in "abcd" if cache.get(key)] == ["d"]
    cache.put("e", (np.zeros(2**19, np.int8), 1))
    assert all(map(cache.get, "de"))


def test_any_worker_reopens_an_upload_however_large_it_unpacks(monkeypatch, tmp_path):
    one, other = (Repository(Store(Config(data_dir=tmp_path))) for _ in range(2))
    source = one.open("example:election")
    monkeypatch.setattr("ca_study.storage.arrays.MAX_UNPACKED_BYTES", 100)
    assert other.open(one.save(source)).study.dataset.digest == source.study.dataset.digest


def test_the_questions_are_crossed_once_for_any_choice_among_them(monkeypatch):
    random = np.random.default_rng(0)
    frame = pd.DataFrame(random.choice(["x", "y", "z", None], (200, 5)), columns=list("abcde"))
    frame["w"] = random.uniform(0.5, 2, 200)
    dataset = read_frame(frame, as_cases=True, weight="w").dataset
    choices = [
        validate({"method": "mca", "questions": list(x), "supplementary_variables": ["b"]})
        for x in ("eca", "acde")
    ]
    afresh = [run(dataset, x).fit.result.solution.eigenvalues for x in choices]
    passes, cross, scheduler = [], fitted.cross_tables, Scheduler()
    monkeypatch.setattr(fitted, "_SECONDS_TO_CROSS_AFRESH", 0)
    monkeypatch.setattr(fitted, "cross_tables", lambda *x, **y: passes.append(x) or cross(*x, **y))
    for settings, wanted in zip(choices, afresh, strict=True):
        found = run(dataset, settings, scheduler).fit.result.solution.eigenvalues
        np.testing.assert_allclose(found, wanted, rtol=1e-12)
    assert len(passes) == 1
