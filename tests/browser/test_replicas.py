"""Two app instances and a Celery worker, on real PostgreSQL and Redis."""

import base64
import itertools
import json
import sys

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.services import postgres, redis, running
from tests.serving import Visitor, environment, served
from tests.support import ROOT, as_csv, structured_counts

pytestmark = pytest.mark.replicas


@pytest.fixture(scope="module")
def replicas(tmp_path_factory):
    folder = tmp_path_factory.mktemp("worker")
    log = folder / "log"
    with postgres() as database_url, redis() as redis_url:
        shared = {"database_url": database_url, "redis_url": redis_url}
        worker = [
            sys.executable,
            "-m",
            "celery",
            "-A",
            "app:celery",
            "worker",
            "-c",
            "1",
            "-l",
            "info",
        ]
        options = {"cwd": ROOT, "env": environment(folder, **shared)}
        with (
            running(worker, lambda: " ready." in log.read_text(), log, **options),
            served(workers=1, **shared) as first,
            served(workers=1, **shared) as second,
        ):
            yield first, second, log
            assert not list(first.folder.glob("*.sqlite3"))


def balanced_page(visit, first, second):
    """A page whose requests go to the two instances in turn, as behind a load balancer."""
    explorer, turns = visit(first.url), itertools.cycle([first.url, second.url])

    def forward(route):
        route.fulfill(response=route.fetch(url=route.request.url.replace(first.url, next(turns))))

    explorer.page.route("**/_dash-update-component*", forward)
    return explorer


def test_either_instance_answers_and_the_worker_does_the_long_job(replicas, visit):
    first, second, log = replicas
    explorer = balanced_page(visit, first, second)
    explorer.upload(("survey.csv", as_csv(structured_counts(0, 120, 50))))
    explorer.change(regions=True, beta=0.8)
    expect(explorer.page.locator("#aside")).to_contain_text("95% confidence", timeout=90_000)
    assert "ca_explorer.job" in log.read_text().partition(" ready.")[2]
    colleague = visit(explorer.share().replace(first.url, second.url))
    assert colleague.figure() == explorer.figure()
    assert "site 1" not in log.read_text() + first.log() + second.log()
    explorer.page.unroute_all(behavior="wait")


def test_a_cancelled_job_frees_the_worker_for_the_next(replicas, visit):
    explorer = visit(replicas[0].url)
    explorer.upload(("noise.csv", as_csv(np.random.default_rng(0).poisson(5, (900, 30)))))
    explorer.change(method="taxicab", search="exact")
    explorer.page.wait_for_function("() => document.querySelector('#job progress').value > 0")
    explorer.press("Cancel")
    explorer.change(method="ca", regions=True)
    expect(explorer.page.locator("#aside")).to_contain_text("95% confidence", timeout=60_000)


def test_nothing_of_a_request_but_its_jobs_id_reaches_redis():
    from redis import Redis

    password, job = "open-sesame", {"key": "any", "study": {"table": "example:hair_eye"}}
    with (
        redis() as redis_url,
        served(workers=1, password=password, redis_url=redis_url) as server,
        Redis.from_url(redis_url) as queue,
    ):
        visitor = Visitor(server.url, auth=("any", password))
        job_id = visitor.send("job-request", job)["job-claim"]["id"]
        (task,) = queue.lrange("celery", 0, -1)
        assert [key for key in queue.scan_iter() if not key.startswith(b"_kombu")] == [b"celery"]
    assert json.loads(base64.b64decode(json.loads(task)["body"]))[:2] == [[job_id], {}]
    assert base64.b64encode(f"any:{password}".encode()) not in task
    assert password.encode() not in task
