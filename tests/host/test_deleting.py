"""What is left of an upload or a link after it is deleted, and how long uploads last."""

import random
import resource
import shutil
import sqlite3
from contextlib import closing

import pytest

from ca_host.config import Config
from ca_host.database import FILE_NAME
from ca_host.errors import StorageFull
from ca_host.schema import holdings
from ca_host.store import Store
from tests.host.test_processes import workers

DAY = 86_400
# Random bytes are stored as they are, so they can be searched for.
TABLE, FILE, EXPORT = (random.Random(seed).randbytes(50_000) for seed in range(3))


def with_an_upload(store):
    store.put_result("file", FILE)
    store.keep_result("file")
    store.put_scratch(TABLE, "table", holds=["file"])
    store.put_result("export", EXPORT, ["table"])
    store.put_result("preview", EXPORT, ["file"])
    return store


def readable(store):
    kept = [key for key in ("table", "file") if store.get_scratch(key)]
    return kept + [key for key in ("export", "preview") if store.get_result(key)]


def traces(folder):
    stored = b"".join(file.read_bytes() for file in folder.iterdir())
    return sum(data[20_000:20_032] in stored for data in (TABLE, FILE, EXPORT))


def test_an_upload_takes_its_file_and_results_with_it_and_nothing_else(open_store):
    store = with_an_upload(open_store())
    store.put_result("other", b"result", ["another table"])
    assert store.delete_upload("table")
    assert (readable(store), store.get_result("other")) == ([], b"result")
    assert [open_store().was_deleted(x) for x in ("table", "file", "never")] == [True, True, False]
    assert store.usage()["Uploads"][:2] == (0, 0)


def test_a_file_stays_until_its_last_reading_is_deleted(open_store):
    store = with_an_upload(open_store())
    store.put_scratch(b"another reading", "second", holds=["file"])
    store.delete_upload("table", ["file"])
    assert readable(store) == ["file", "preview"]
    store.delete_upload("second", ["file"])
    assert readable(store) == []


def test_a_result_that_arrives_after_the_deletion_is_not_stored(open_store):
    store = with_an_upload(open_store())
    link = store.share(b"study")
    store.put_result("of the link", EXPORT, [link.link_id])
    store.delete_upload("table")
    store.delete_link(*link)
    for owner in ("table", link.link_id):
        store.put_result("late", EXPORT, [owner])
    assert store.get_result("late") is store.get_result("of the link") is None


def test_a_repeated_request_gets_the_same_link(open_store):
    store, token = open_store(), "a" * 24
    assert store.share(b"first", token) == open_store().share(b"second", token)
    assert [store.open_link(store.share(b"", token).link_id)] == [b"first"]
    assert store.usage()["Links"].entries == 1


def test_no_byte_stays_in_sqlites_file_or_log(tmp_path):
    store = with_an_upload(Store(Config(data_dir=tmp_path)))
    assert traces(tmp_path) == 3
    store.delete_upload("table")
    assert traces(tmp_path) == 0


def test_bytes_that_a_reader_holds_go_at_the_next_write(tmp_path, monkeypatch):
    monkeypatch.setattr("ca_host.database._ERASING_TRIES", 1)
    store = with_an_upload(Store(Config(data_dir=tmp_path)))
    with closing(sqlite3.connect(tmp_path / FILE_NAME, isolation_level=None)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT count(*) FROM scratch").fetchall()
        store.delete_upload("table")
    store.count_use("upload", "a")
    assert traces(tmp_path) == 0


def test_on_a_full_disk_it_stops_opening_at_once_and_is_erased_later(tmp_path):
    store = with_an_upload(Store(Config(data_dir=tmp_path)))

    def work(_, send):
        store.check()
        resource.setrlimit(resource.RLIMIT_FSIZE, (1, 1))
        send(store.delete_upload("table"))

    with workers(1, work) as (pipe,):
        assert pipe.recv() is False
    assert (readable(store), store.was_deleted("table")) == ([], True)
    assert store.usage()["Uploads"].entries == 0
    store.put_scratch(b"the next upload")
    assert (traces(tmp_path), store.was_deleted("table")) == (0, True)
    assert not list(tmp_path.glob("*.deleted"))


def test_uploads_leave_room_on_the_disk_for_deleting_them(tmp_path, monkeypatch):
    store = with_an_upload(Store(Config(data_dir=tmp_path)))
    nearly_full = shutil.disk_usage(tmp_path)._replace(total=10**6, free=160_000)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: nearly_full)
    with pytest.raises(StorageFull, match="storage is full"):
        store.put_scratch(TABLE)
    store.delete_upload("table")
    assert store.get_scratch(store.put_scratch(TABLE)) == TABLE  # in the pages that were freed


def test_an_upload_that_could_never_fit_is_told_so(open_store):
    store = open_store(upload_storage_mb=0.08)
    with pytest.raises(StorageFull, match=r"too large to store.* 0\.08 MB"):
        with_an_upload(store)


def test_uploads_that_never_expire_outlast_results_and_other_settings(open_store, clock):
    before_upgrade = open_store().put_scratch(b"old")
    store = with_an_upload(open_store(upload_hours="never"))
    clock.now += 1000 * DAY
    store.check()
    assert (readable(store), store.get_scratch(before_upgrade)) == (["table", "file"], b"old")
    clock.now += 1000 * DAY
    hosted_for_a_day = open_store()
    hosted_for_a_day.check()
    assert readable(hosted_for_a_day) == ["table", "file"]


def test_a_lifetime_that_the_operator_sets_reaches_them_too(open_store, clock):
    with_an_upload(open_store(upload_hours="never"))
    store = open_store(upload_hours=1)
    store.check()
    clock.now += 3601
    assert readable(store) == ["export", "preview"]


def test_the_operator_deletes_those_that_went_unused(open_store, clock):
    store = with_an_upload(open_store(upload_hours="never"))
    store.put_scratch(b"in use", "second", holds=["file"])
    clock.now += 31 * DAY
    assert store.touch_scratch("second") and store.touch_scratch("file")
    assert store.delete_unused_uploads(30) == 1
    assert (readable(store), store.get_scratch("second")) == (["file"], b"in use")


def test_an_older_releases_database_gains_its_holdings_at_the_first_write(open_store):
    older = open_store()
    older.put_scratch(FILE, "file")
    older.put_scratch(TABLE, "table")
    holdings.drop(older.database.engine)
    store = open_store()
    assert readable(store) == ["table", "file"]
    store.put_result("export", EXPORT, ["table"])
    store.delete_upload("table", ["file"])
    assert readable(store) == []
