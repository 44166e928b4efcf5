import json
from contextlib import suppress
from itertools import count

import numpy as np
import pytest

from ca_core import InputError, Table
from ca_core.data.dataset import Dataset
from ca_core.errors import ZeroCellsError
from ca_host.errors import Unavailable
from ca_io import example
from ca_study.compute import result_codec
from ca_study.compute.cache import Cache
from ca_study.compute.scheduler import Job, Scheduler, Waiting
from ca_study.messages import Offer, Refusal
from ca_study.run import run
from ca_study.settings import validate
from ca_study.study import Study
from layouts.exports.documents import as_json


class JsonResultStore(dict):
    def fetch(self, key):
        return result_codec.decode(self[key]) if key in self else None

    def put(self, key, result, owners):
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


def ignore(*_):
    pass


def total(table, progress=None):
    return table.n


def test_only_work_that_is_called_a_fit_waits_for_a_job(monkeypatch):
    monkeypatch.setattr("ca_study.compute.sizes._FIT_CELLS", 0)
    table, result_store = Table([[1, 2], [3, 4]]), JsonResultStore()
    assert Scheduler(None, result_store).cached(total, table) == 10
    with pytest.raises(Waiting):
        Scheduler(None, result_store).cached_fit(total, table)
    Scheduler(None, result_store, Job("other work", ignore)).cached_fit(total, table)
    assert Scheduler(None, result_store).cached_fit(total, table) == 10


def test_a_job_finishes_other_work_that_a_request_gives_up(monkeypatch):
    monkeypatch.setattr("ca_host.budget.clock", count().__next__)  # the work takes a second
    monkeypatch.setattr("ca_study.compute.scheduler.QUICK_SECONDS", 0.5)
    table, result_store = Table([[1, 2], [3, 4]]), JsonResultStore()

    def attempt(job=None):
        scheduler = Scheduler(None, result_store, job)
        return scheduler.cached_or_deferred(reported_total, table, label="Adding", seconds=0)

    assert [attempt(), attempt(Job("other work", ignore)), attempt()] == [None, 10, 10]


def reported_total(table, progress):
    progress(0)
    return table.n


def failing(error, job, result_store):
    def make():
        raise error

    return Scheduler(None, result_store, job).deferred_reply("key", "Working", make)


@pytest.mark.parametrize(
    "error", [ZeroCellsError("A zero."), Refusal("No.", Offer("Drop it", {"top": {"word": 5}}))]
)
def test_a_request_raises_the_error_that_its_job_met_without_doing_the_work(error):
    result_store = JsonResultStore()
    with pytest.raises(InputError):
        failing(error, Job("key", ignore), result_store)
    with pytest.raises(type(error), match=str(error)) as raised:
        failing(AssertionError(), None, result_store)
    assert raised.value.offers == getattr(error, "offers", ())


def test_a_failure_of_the_server_is_not_stored():
    result_store = JsonResultStore()
    with pytest.raises(Unavailable):
        failing(Unavailable("No database."), Job("key", ignore), result_store)
    assert result_store == {}


def test_a_later_job_replaces_a_reply_that_a_request_has_seen():
    result_store, cache = JsonResultStore(), Cache(10**6)
    for text in ("without regions", "with regions"):
        Scheduler(None, result_store, Job("any", ignore)).deferred_reply("key", "", text.lower)
        assert Scheduler(cache, result_store).deferred_reply("key", "", pytest.fail) == text


def test_the_codec_restores_nothing_but_core_results():
    forged = {"module": "ca_study.study", "class": "Study", "fields": {}}
    with pytest.raises(ValueError, match="own result types"):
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
