import json
from contextlib import suppress

import numpy as np
import pytest

from ca_core.data.dataset import Dataset
from ca_io import example
from ca_study.compute import result_codec
from ca_study.compute.cache import Cache
from ca_study.compute.scheduler import Job, Scheduler, Waiting
from ca_study.run import run
from ca_study.settings import validate
from ca_study.study import Study
from layouts.exports.documents import as_json


class JsonResultStore(dict):
    def fetch(self, key):
        return result_codec.decode(self[key]) if key in self else None

    def put(self, key, result):
        self[key] = result_codec.encode(result)


@pytest.mark.parametrize(
    ("name", "chosen"),
    [
        ("brands", {"method": "taxicab", "regions": True, "axes_test": True, "clusters": "rows"}),
        ("referenda", {"method": "matched"}),
        ("mobility", {"method": "square", "leave_out_diagonal": True}),
        ("students", {"method": "ca3"}),
    ],
)
def test_work_done_by_jobs_gives_the_same_results(name, chosen, monkeypatch):
    monkeypatch.setattr("ca_study.compute.scheduler._HOPELESS_SECONDS", -1)
    study, result_store, reports = (
        Study(name, Dataset.of(example(name)), validate(chosen)),
        JsonResultStore(),
        [],
    )

    def attempt(job=None):
        scheduler = Scheduler(Cache(10**8), result_store, job)
        with suppress(Waiting):
            return run(study.table, study.settings, scheduler), scheduler.pending
        return None, scheduler.pending

    for _ in range(8):
        analysis, pending = attempt()
        if pending:
            attempt(Job(pending[0].key, lambda _, done: reports.append(done)))
    assert (pending, max(reports)) == ([], 1)
    assert as_json(study, analysis) == as_json(study, run(study.table, study.settings))


def test_the_codec_restores_nothing_but_core_results():
    forged = {"module": "ca_study.study", "class": "Study", "fields": {}}
    with pytest.raises(ValueError, match="core's own"):
        result_codec.decode(json.dumps(forged).encode())


def test_the_cache_drops_what_was_least_recently_used():
    cache = Cache(20_000)
    for key in "abc":
        cache.put(key, np.zeros(1000))
        cache.get("a")
    assert [cache.get(key) is not None for key in "abc"] == [True, False, True]


def test_a_closure_is_refused_as_its_inputs_would_not_be_in_the_key():
    with pytest.raises(TypeError, match="closure"):
        Scheduler().cached(lambda table: table.n, example("hair_eye"))
