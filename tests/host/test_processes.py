"""The store under real processes, forked as gunicorn's and Celery's workers are."""

import itertools
import multiprocessing
import random
import resource
from contextlib import contextmanager, suppress
from multiprocessing.connection import wait

import pytest

from ca_host.config import Config
from ca_host.database import FILE_NAME
from ca_host.errors import Busy, RateExceeded, StorageFull
from ca_host.health import Health
from ca_host.store import Store

forking = multiprocessing.get_context("fork")


@contextmanager
def workers(count, work):
    """Start processes together, yield the pipes they answer on, and SIGKILL them afterwards."""
    start = forking.Barrier(count)

    def run(number, sender):
        start.wait()
        work(number, sender.send)

    processes, pipes = [], []
    try:
        for number in range(count):
            receiver, sender = forking.Pipe(duplex=False)
            processes.append(forking.Process(target=run, args=(number, sender)))
            processes[-1].start()
            sender.close()
            pipes.append(receiver)
        yield pipes
    finally:
        for process in processes:
            process.kill()
        for process in processes:
            process.join()


def study(seed):
    return random.Random(seed).randbytes(30_000)


def test_racing_workers_create_one_database_and_keep_its_bounds(open_store):
    store = open_store(jobs=5, uploads_per_minute=7)

    def work(number, send):
        jobs = uploads = 0
        for _ in range(4):
            with suppress(Busy):
                store.jobs.claim(f"address {number}", b"")
                jobs += 1
            with suppress(RateExceeded):
                store.count_use("upload", "one address")
                uploads += 1
        send((jobs, uploads))

    with workers(6, work) as pipes:
        jobs, uploads = zip(*(pipe.recv() for pipe in pipes), strict=True)
    assert (sum(jobs), sum(uploads)) == (5, 7)


def test_killing_writers_loses_no_acknowledged_link(open_store):
    store, acknowledged = open_store(), []
    store.check()  # The children inherit a store that has been used.

    def work(number, send):
        for turn in itertools.count():
            seed = f"{len(acknowledged)} {number} {turn}"
            with suppress(Busy):
                send((store.share(study(seed)).link_id, seed))

    for _ in range(5):
        with workers(3, work) as pipes:
            acknowledged += [wait(pipes)[0].recv() for _ in range(20)]
        for pipe in pipes:
            with suppress(EOFError):
                while True:
                    acknowledged.append(pipe.recv())

    restarted = open_store()
    assert len(acknowledged) >= 100
    assert all(restarted.open_link(link_id) == study(seed) for link_id, seed in acknowledged)
    assert restarted.open_link(restarted.share(b"after").link_id) == b"after"


def test_when_the_disk_refuses_writes_sharing_fails_and_reading_goes_on(tmp_path, clock):
    store = Store(Config(data_dir=tmp_path), clock)
    key, share = store.put_scratch(b"table"), store.share(b"study")

    def work(_, send):
        store.check()
        resource.setrlimit(resource.RLIMIT_FSIZE, (1, 1))
        with pytest.raises(StorageFull):
            store.share(study(1))
        clock.now += 3600
        store.check()
        send((store.get_scratch(key), store.open_link(share.link_id)))

    with workers(1, work) as (pipe,):
        assert pipe.recv() == (b"table", b"study")
    assert store.open_link(store.share(study(1)).link_id) == study(1)


def test_a_link_is_deleted_on_a_full_disk_and_wiped_once_there_is_room(tmp_path, clock):
    store, file = Store(Config(data_dir=tmp_path), clock), tmp_path / FILE_NAME
    gone, kept = store.share(study(1)), store.share(b"kept")

    def work(_, send):
        store.check()
        resource.setrlimit(resource.RLIMIT_FSIZE, (1, 1))
        deletions = [
            store.delete_link(gone.link_id, token) for token in ("wrong", gone[1], gone[1])
        ]
        send((deletions, Health(store, None).verdict()))

    with workers(1, work) as (pipe,):
        deletions, verdict = pipe.recv()
    assert deletions == [False, True, False]
    assert verdict.is_healthy and "disk is full" in verdict.text
    assert [store.open_link(x.link_id) for x in (gone, kept)] == [None, b"kept"]
    assert len(list(store.stored_links())) == store.usage()["Links"].entries == 1
    store.close()
    assert list(tmp_path.iterdir()) == [file]
    assert study(1)[20_000:20_032] not in file.read_bytes()
    assert store.open_link(gone.link_id) is None
