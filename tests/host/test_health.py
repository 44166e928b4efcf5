"""Faults in the database and in Redis. Timeouts are generous, as the fault is an endless wait."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import pytest
import requests
from sqlalchemy import text

from ca_host import database, health
from ca_host.config import Config
from ca_host.errors import ReadOnly, Unavailable
from ca_host.health import Health
from ca_host.store import Store
from tests.services import free_port, hanging, redis
from tests.serving import Visitor, answers, served


def make_read_only(store, place):
    """In ways that hold for root too."""
    if "data_dir" in place:
        store.close()
        with (place["data_dir"] / database.FILE_NAME).open("r+b") as file:
            file.seek(18)  # SQLite only reads a file whose "write version" it does not know.
            file.write(b"\3")
        return
    with store.database.writing() as connection:
        name = store.database.engine.url.database
        connection.execute(text(f"ALTER DATABASE {name} SET default_transaction_read_only = on"))
    store.close()


def recovers(url):
    return any(answers(url) or time.sleep(0.5) for _ in range(40))


def test_a_read_only_store_is_reported_and_can_still_be_read(open_store, place, visit, clock):
    store = open_store()
    key, share = store.put_scratch(b"table"), store.share(b"study")
    make_read_only(store, place)
    response = visit(**place).get("/healthz")
    assert response.status_code == 503
    assert "read-only" in response.text
    clock.now += 3600
    assert (store.get_scratch(key), store.open_link(share.link_id)) == (b"table", b"study")
    with pytest.raises(ReadOnly):
        store.delete_link(*share)


def test_a_long_write_by_someone_else_is_no_fault(open_store):
    one, other = open_store(), open_store()
    one.check()
    with one.database.writing(lock="scratch"):
        assert Health(other, None).verdict() == (True, "ok")


def test_a_check_that_hangs_is_reported_and_not_started_again(tmp_path, monkeypatch):
    calls, release = [], threading.Event()
    monkeypatch.setattr(health, "DEADLINE_SECONDS", 0.2)
    monkeypatch.setattr(Store, "check", lambda _: calls.append(1) or release.wait())
    checker = Health(Store(Config(data_dir=tmp_path)), None)
    assert [checker.verdict().is_healthy for _ in range(3)] == [False] * 3
    assert len(calls) == 1
    release.set()
    monkeypatch.undo()
    assert checker.verdict() == (True, "ok")


@pytest.mark.replicas
def test_health_answers_while_postgres_hangs_with_every_thread_waiting_on_it(postgres_url):
    with served(workers=1, threads=2, database_url=postgres_url) as server:
        with hanging(postgres_url), ThreadPoolExecutor(8) as pool:
            visits = [pool.submit(requests.get, f"{server.url}s/a", timeout=30) for _ in range(8)]
            time.sleep(0.5)
            response = requests.get(f"{server.url}healthz", timeout=15)
            assert (response.status_code, "database" in response.text) == (503, True)
            assert {visit.result().status_code for visit in visits} == {503}
        assert recovers(server.url)
        assert requests.get(f"{server.url}s/a", timeout=30).status_code == 404


@pytest.mark.replicas
def test_a_query_under_way_gives_up_when_postgres_falls_silent(postgres_url, monkeypatch):
    monkeypatch.setattr("ca_host.postgres.SILENCE_SECONDS", 0.5)
    with closing(Store(Config(database_url=postgres_url))) as store:
        with (
            pytest.raises(Unavailable),
            store.database.writing() as connection,
            hanging(postgres_url),
        ):
            connection.execute(text("SELECT 1"))
        monkeypatch.undo()
        assert store.open_link(store.share(b"study").link_id) == b"study"


@pytest.mark.replicas
def test_a_hung_or_dead_redis_is_reported_and_refuses_jobs_at_once():
    port = free_port()
    job = {"key": "any", "study": {"table": "example:hair_eye"}}
    with ExitStack() as redis_running:
        url = redis_running.enter_context(redis(port))
        with served(workers=1, jobs=1, redis_url=url) as server:
            with hanging(url):
                hung = requests.get(f"{server.url}healthz", timeout=15)
            redis_running.close()
            dead = requests.get(f"{server.url}healthz", timeout=15)
            assert [(x.status_code, "Redis" in x.text) for x in (hung, dead)] == [(503, True)] * 2
            assert "Redis" in Visitor(server.url).send("job-request", job)["job-claim"]["error"]
            with redis(port):
                assert recovers(server.url)
                # The refused job gave back the only place there is.
                assert "id" in Visitor(server.url).send("job-request", job)["job-claim"]
            assert "Connection refused" not in server.log()
