"""A request that runs out of time hands its work to a job. The clock here moves only when told."""

from contextvars import copy_context
from hashlib import sha256

import numpy as np
import orjson
import pytest

from ca_core import Table
from ca_host import budget
from ca_host.config import Config
from ca_host.store import Store
from ca_study.compute.cache import Cache
from ca_study.compute.scheduler import Job, Scheduler
from ca_study.storage.opening import open_study
from ca_study.storage.repository import Repository
from callbacks import tasks
from callbacks.dash_app import make_app
from tests.callbacks.test_share_requests import RATINGS
from tests.serving import Visitor
from tests.study.compute.test_scheduler import JsonResultStore
from tests.support import as_csv, structured_counts

ARROWS = {"table": "example:meadows", "settings": {"method": "ca", "arrows": ["pH", "moisture"]}}


class Clock:
    now = step = 0.0  # each reading moves it on by the step

    def __call__(self):
        self.now += self.step
        return self.now


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr(budget, "clock", Clock())
    monkeypatch.setattr(budget, "REQUEST_SECONDS", 0.8)
    monkeypatch.setattr("ca_study.compute.scheduler.QUICK_SECONDS", 0.55)
    return budget.clock


class Site(Visitor):
    """Each request goes to a worker with nothing in its cache."""

    def __init__(self, folder):
        self.config, self.jobs = Config(data_dir=folder), []
        self.store = Store(self.config)

    def send(self, store, data):
        client = make_app(self.config, self.store, print, None).server.test_client()
        listed = client.get("/_dash-dependencies").json
        self.callbacks = {x["inputs"][0]["id"]: x for x in listed if not x["clientside_function"]}
        reply = client.post("/_dash-update-component", json=self.message(store, data)).json
        return {name: next(iter(x.values())) for name, x in reply["response"].items()}

    def finish(self, task, request, channel):
        store = "request" if task == "view" else f"{task}-request"
        for _ in range(6):
            replies = self.send(store, request)
            if not (pending := replies.get(channel, {}).get("pending")):
                return replies
            request = pending.get("request", request)
            self.jobs.append(pending["label"])
            order = request | {"task": task, "key": pending["key"]}
            tasks.run_job(Repository(self.store), order, lambda *_: None)
            request = request | {"collect": True}
        return pytest.fail(f"No end to the jobs: {self.jobs}")


def work(table, progress, *, number, steps):
    for step in range(steps):
        budget.clock.now += 0.02
        progress(step / steps)
    return number


def test_pieces_of_work_share_the_time_of_their_request_but_a_brief_one_is_always_done(clock):
    def request():
        budget.begin_request()
        scheduler, table = Scheduler(None, JsonResultStore()), Table([[1, 2], [3, 4]])
        return [
            scheduler.cached_or_deferred(work, table, label="", seconds=0, number=k, steps=steps)
            for k, steps in enumerate([10, 10, 10, 10, 2])
        ]

    assert copy_context().run(request) == [0, 1, None, None, 4]
    assert clock.now < 0.8


def test_work_that_is_not_deferred_alone_is_given_up_with_its_request(clock):
    def request():
        budget.begin_request()
        table, options = Table([[1, 2], [3, 4]]), {"seconds": 0, "number": 1, "steps": 500}
        return budget.within_budget(
            lambda: Scheduler().cached_or_deferred(work, table, label="", **options)
        )

    assert copy_context().run(request) is None
    assert clock.now < 1


def test_only_work_that_a_job_can_take_over_is_given_up(clock):
    def late():
        clock.now += 5
        budget.checkpoint()
        return "done"

    def request():
        budget.begin_request()
        return budget.within_budget(late), late()

    assert copy_context().run(request) == (None, "done")
    assert budget.within_budget(late) == "done"  # in a job


@pytest.mark.parametrize(
    ("task", "request_", "channel"),
    [
        ("view", {"study": ARROWS}, "reply"),
        ("view", {"study": {"table": "example:hair_eye", "settings": {"regions": True}}}, "reply"),
        ("path", {"study": {"table": "example:hair_eye"}, "finer": True}, "path"),
    ],
)
def test_a_slow_request_gets_from_jobs_what_a_quick_one_gets_at_once(
    clock, tmp_path, task, request_, channel
):
    quick, slow = Site(tmp_path / "quick"), Site(tmp_path / "slow")
    at_once = quick.finish(task, request_, channel)
    clock.step = 1
    assert slow.finish(task, request_, channel) == at_once
    assert slow.jobs and not quick.jobs


def test_the_map_is_shown_while_its_arrows_are_tested(clock, tmp_path, monkeypatch):
    monkeypatch.setattr(budget, "REQUEST_SECONDS", 1e6)
    site, clock.step = Site(tmp_path), 1
    monkeypatch.setattr("ca_core.inference.fitted_arrows._CELLS_AT_ONCE", 1000)
    reply = site.view(ARROWS)
    assert reply["maps"] and not reply["reply"]["waiting"]
    assert b"Fitted afterwards" not in orjson.dumps(reply)
    assert b"Fitted afterwards" in orjson.dumps(site.finish("view", {"study": ARROWS}, "reply"))
    assert "Testing the arrows" in site.jobs


def test_a_workbook_that_would_take_too_long_is_left_to_a_job(clock, tmp_path, monkeypatch):
    site, request = Site(tmp_path), {"study": {"table": "example:hair_eye"}, "format": "xlsx"}
    assert "download" in site.finish("export", request, "exported")
    monkeypatch.setattr("ca_io.writer.files._SHEET_SECONDS_A_CELL", 1)
    assert "address" in site.finish("export", request, "exported")["exported"]
    assert site.jobs == ["Preparing the export"]


@pytest.mark.parametrize("is_read", [False, True])
def test_a_load_that_runs_out_of_time_is_done_by_a_job(clock, tmp_path, monkeypatch, is_read):
    site, clock.step, dropped = Site(tmp_path), 1, []
    if is_read:
        monkeypatch.setattr("ca_io.reader.files.checkpoint", lambda: None)
    monkeypatch.setattr(Repository, "drop", lambda _, reference: dropped.append(reference))
    repository, counts = Repository(site.store), structured_counts(0, 6, 4)
    request = {"files": [{"name": "sites.csv", "file": repository.hold_file(as_csv(counts))}]}
    study = site.finish("load", request, "loaded")["loaded"]["study"]
    assert (open_study(repository, study).study.table.counts == counts).all()
    assert site.jobs == ["Reading the file"]
    # What the request had stored for the table goes with the reference that it gave up.
    assert len(dropped) == is_read and study["table"] not in dropped


def test_the_keyframes_of_a_long_table_are_left_to_a_job(tmp_path, monkeypatch):
    site = Site(tmp_path)
    monkeypatch.setattr("ca_study.compute.sizes._PATH_POINTS", 7)  # it has 8
    assert site.finish("path", {"study": {"table": "example:hair_eye"}}, "path")["path"]["frames"]
    assert site.jobs == ["Preparing the β slider"]


def uploaded(site, text, **options):
    part = {"name": "file.csv", "file": Repository(site.store).hold_file(text.encode())}
    request = {"parts": [part | {"options": options}]}
    return site.send("load-request", request)["loaded"]["study"]


def test_a_large_link_is_reviewed_after_one_job_and_made_only_once_seen(tmp_path, monkeypatch):
    site = Site(tmp_path)
    request = {"study": uploaded(site, RATINGS, shape="crosstab"), "token": "t" * 24}
    at_once = site.send("share-request", request)["shared"]
    monkeypatch.setattr("ca_study.compute.sizes._STUDY_FILE_CELLS", 1)
    assert request["token"] not in str(site.send("share-request", request)["shared"]["pending"])
    review = site.finish("share", request, "shared")["shared"]
    assert review == at_once and review["concerns"]
    assert "link" not in site.finish("share", request | {"seen": "another"}, "shared")["shared"]
    assert site.store.usage()["Links"].entries == 0
    made = site.send("share-request", request | {"seen": review["review"]})["shared"]
    assert sha256(site.store.open_link(made["link"])).hexdigest() == review["review"]
    assert made["token"] == request["token"] and made["contents"] == review["contents"]
    Repository(site.store).drop(request["study"]["table"])
    assert site.store.usage()["Results"].entries == 0


def test_a_link_whose_test_would_take_too_long_is_left_to_a_job(clock, tmp_path):
    site = Site(tmp_path)
    lines = [f"{'abc'[k % 3]},{'wxyz'[k * k % 7 % 4]},{0.5 + k % 11 / 10:.1f}" for k in range(200)]
    request = {"study": uploaded(site, "\n".join(["job,town,weight", *lines]))}
    at_once = site.finish("share", request, "shared")["shared"]
    assert not site.jobs
    clock.step = 1
    later = site.finish("share", request, "shared")["shared"]
    assert site.jobs == ["Preparing the link"]
    document = site.store.open_link(later["link"])
    assert b"retained_test" in document and document == site.store.open_link(at_once["link"])


SEGMENTS = {"method": "mca", "segments": 3, "names": {"q0": "First question"}}


def survey_of(site, rare=0):
    """Three kinds of people, and `rare` of them with an answer of their own."""
    rng = np.random.default_rng(0)
    kinds = np.where(rng.random((240, 4)) < 0.8, np.arange(240)[:, None] % 3, 3)
    answers = np.array(["red", "green", "blue", "grey", "pink"])[kinds]
    answers[:rare, 0] = "pink"
    study = uploaded(site, "\n".join(["q0,q1,q2,q3", *map(",".join, answers)]))
    return study | {"settings": SEGMENTS}


@pytest.mark.parametrize(
    ("task", "more", "channel", "expected"),
    [
        ("share", {"review": True}, "shared", "review"),
        ("export", {"format": "json"}, "exported", "holds"),
        ("export", {"format": "latex"}, "exported", "latex"),
        ("map-words", {"format": "pptx"}, "map-words-reply", "answer"),
    ],
)
def test_work_that_the_page_had_and_this_worker_lacks_is_done_by_a_job(
    clock, tmp_path, monkeypatch, task, more, channel, expected
):
    """The page's worker found the work too brief to store, so the page has no job to wait for."""
    site = Site(tmp_path)
    request = {"study": survey_of(site), **more}
    assert not site.view(request["study"])["reply"]["pending"]
    at_once = site.send(f"{task}-request", request)[channel]
    monkeypatch.setattr(budget, "REQUEST_SECONDS", 1e9)
    clock.step = 10
    assert site.finish(task, request, channel)[channel][expected] == at_once[expected]
    assert len(site.jobs) == 1


def test_a_review_does_not_wait_for_work_that_only_its_remedies_need(clock, tmp_path, monkeypatch):
    site = Site(tmp_path)
    study = survey_of(site, rare=2)
    study["settings"] = SEGMENTS | {"regions": True}
    monkeypatch.setattr(budget, "REQUEST_SECONDS", 1e9)
    clock.step = 10
    site.finish("view", {"study": study}, "reply")
    review = site.finish("share", {"study": study}, "shared")["shared"]
    assert [x["label"] for x in review["remedies"]] == ["Merge them", "Leave them out"]


def test_a_job_stores_even_brief_work_as_a_request_may_have_given_it_up(clock):
    store, cache, table = JsonResultStore(), Cache(2**20), Table([[1, 2], [3, 4]])

    def attempt(scheduler):
        return scheduler.cached_or_deferred(work, table, label="", seconds=0, number=7, steps=1)

    clock.step = 10
    assert attempt(Scheduler(cache, store)) is None
    clock.step = 0
    assert attempt(Scheduler(None, store, Job("a page", print))) == 7
    assert attempt(Scheduler(cache, store)) == 7


def test_a_view_that_ran_out_of_time_once_finds_the_large_fit_of_its_job(tmp_path, monkeypatch):
    monkeypatch.setattr("ca_study.compute.scheduler.is_large_fit", lambda *_: True)
    in_time = iter([False])
    monkeypatch.setattr(tasks, "within_budget", lambda make: make() if next(in_time, 1) else None)
    site = Site(tmp_path)
    replies = site.finish("view", {"study": {"table": "example:hair_eye"}}, "reply")
    assert site.jobs == ["Drawing this large table"]
    assert not replies["reply"]["waiting"]
