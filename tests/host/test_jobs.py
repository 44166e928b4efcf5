import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from sqlalchemy import text

from ca_host.config import Config
from ca_host.errors import Busy
from ca_host.jobs import KEEP_SECONDS, SILENCE_SECONDS, JobStatus
from ca_host.store import Store


def test_another_worker_runs_and_reports_a_job(open_store):
    web, worker = open_store().jobs, open_store().jobs
    job = web.claim("a", b"work")
    assert worker.payload(job) == b"work"
    assert worker.report(job, 0.5, "Fitting")
    assert web.status(job) == JobStatus("running", 0.5, "Fitting", None)
    worker.finish(job)
    web.cancel(job)
    assert web.status(job) == JobStatus("done", 1.0, "Fitting", None)
    assert worker.payload(job) is None


def test_a_failure_keeps_its_message_whatever_it_quotes(open_store):
    jobs = open_store().jobs
    job = jobs.claim("a", b"")
    jobs.report(job, float("nan"), "\0")
    jobs.finish(job, "Row β\0\ud800 is empty.")
    assert jobs.status(job) == JobStatus("failed", 0.0, "", "Row β? is empty.")


def test_a_cancelled_job_is_told_to_stop_and_stays_cancelled(open_store):
    jobs = open_store().jobs
    job = jobs.claim("a", b"")
    jobs.cancel(job)
    assert not jobs.report(job, 0.5, "")
    jobs.finish(job)
    assert jobs.status(job).state == "cancelled"


def test_jobs_are_bounded_per_address_and_in_all(open_store):
    jobs = open_store(jobs=2, jobs_per_address=1).jobs
    first = jobs.claim("a", b"")
    with pytest.raises(Busy, match="Your network"):
        jobs.claim("a", b"")
    jobs.claim("b", b"")
    with pytest.raises(Busy, match="The server"):
        jobs.claim("c", b"")
    jobs.finish(first)
    assert jobs.status(jobs.claim("a", b"")).state == "running"


def test_a_job_past_its_time_fails_and_frees_its_place(open_store, clock):
    jobs = open_store(jobs=1, job_seconds=50).jobs
    job, answers = jobs.claim("a", b""), []
    for _ in range(3):
        clock.now += 20
        answers.append(jobs.report(job, 0.1, ""))
    assert answers == [True, True, False]
    jobs.finish(job)
    jobs.claim("a", b"")
    assert jobs.status(job).state == "failed"
    assert "limit of 50 seconds" in jobs.status(job).error


def test_a_silent_job_fails_frees_its_place_and_is_later_forgotten(open_store, clock):
    jobs = open_store(jobs=1).jobs
    job = jobs.claim("a", b"")
    clock.now += SILENCE_SECONDS
    jobs.claim("a", b"")
    assert not jobs.report(job, 0.5, "")
    assert "stopped unexpectedly" in jobs.status(job).error
    clock.now += 2 * KEEP_SECONDS
    jobs.claim("a", b"")
    assert jobs.status(job) is None


@pytest.mark.replicas
def test_the_limit_holds_where_postgres_defaults_to_repeatable_read(postgres_url):
    import psycopg

    with psycopg.connect(postgres_url, autocommit=True) as connection:
        connection.execute("CREATE DATABASE strict")
        connection.execute(
            "ALTER DATABASE strict SET default_transaction_isolation = 'repeatable read'"
        )
    store = Store(Config(database_url=f"{postgres_url.rpartition('/')[0]}/strict", jobs=2))
    store.check()

    def claim(client):
        with suppress(Busy):
            return store.jobs.claim(str(client), b"")

    with ThreadPoolExecutor(6) as pool:
        with store.database.writing(lock="jobs") as holder:  # so that all six start together
            claims = [pool.submit(claim, k) for k in range(6)]
            waiting = text("SELECT count(*) FROM pg_locks WHERE NOT granted")
            while holder.scalar(waiting) < 6 and not any(x.done() for x in claims):
                time.sleep(0.01)
        assert sum(x.result() is not None for x in claims) == 2
    store.close()
