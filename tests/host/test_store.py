import random
import re
import sqlite3
import traceback
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import pytest
from sqlalchemy import event, select

from ca_host import database, schema
from ca_host.config import Config
from ca_host.errors import Busy, HostError, RateExceeded, StorageFull, Unavailable
from ca_host.store import Store
from tests.services import free_port

HOUR = 3600
# Random bytes do not compress, so two of these fit in a quota of 0.1 MB and three do not.
BULK = random.Random(1).randbytes(40_000)


def rows(store, table):
    with store.database.reading() as connection:
        return connection.execute(select(table)).all()


def test_a_link_opens_on_another_worker_for_ever(open_store, clock):
    share = open_store().share(b"study")
    clock.now += 1e9
    other = open_store()
    other.check()
    assert other.open_link(share.link_id) == b"study"
    assert all(re.fullmatch(r"[\w-]{24}", secret) for secret in share)


def test_only_its_own_token_deletes_a_link(open_store):
    store = open_store()
    mine, yours = store.share(b"same"), store.share(b"same")
    assert not store.delete_link(mine.link_id, yours.delete_token)
    assert not store.delete_link(mine.link_id, mine.link_id)
    assert store.delete_link(*mine)
    assert not store.delete_link(*mine)
    assert [store.open_link(mine.link_id), store.open_link(yours.link_id)] == [None, b"same"]


def test_no_key_token_or_address_is_stored_as_given(open_store):
    store, address = open_store(), "203.0.113.9"
    store.count_use("share", address)
    secrets = [*store.share(b"a"), store.put_scratch(b"b"), store.jobs.claim(address, b"c")]
    stored = repr([rows(store, table) for table in schema.metadata.sorted_tables])
    assert not [text for text in [*secrets, address, schema.digest(address)] if text in stored]


def test_hostile_keys_are_not_found(open_store):
    store = open_store()
    share = store.share(b"study")
    store.put_scratch(b"table")
    job = store.jobs.claim("a", b"work")
    for key in ["", "\0", "\ud800", "%", "' OR 1=1 --", "x" * 1_000_000, None, 7, {"a": 1}]:
        store.jobs.cancel(key)
        store.jobs.finish(key)
        assert store.get_scratch(key) is store.open_link(key) is None
        assert store.jobs.status(key) is store.jobs.payload(key) is None
        assert not store.touch_scratch(key)
        assert not store.delete_link(share.link_id, key)
        assert not store.jobs.report(key, 0, "")
    assert store.jobs.status(job).state == "running"


def test_scratch_is_overwritten(open_store):
    store = open_store()
    key = store.put_scratch(b"first")
    assert store.put_scratch(b"", key) == key
    assert store.get_scratch(key) == b""


@pytest.mark.parametrize("use", [Store.get_scratch, Store.touch_scratch])
def test_scratch_expires_counting_from_its_last_use(open_store, clock, use):
    store = open_store(upload_hours=2)
    used, unused = store.put_scratch(b"used"), store.put_scratch(b"unused")
    for _ in range(2):
        clock.now += 1.5 * HOUR
        assert use(store, used)
    assert not use(store, unused)
    clock.now += 2 * HOUR
    assert not use(store, used)


def test_frequent_use_does_not_write(open_store, clock):
    store = open_store()
    key = store.put_scratch(b"table")
    before = rows(store, schema.scratch)
    clock.now += 60
    assert store.touch_scratch(key)
    assert rows(store, schema.scratch) == before


def test_the_health_check_purges_an_idle_server(open_store, clock):
    store = open_store()
    store.put_scratch(b"table")
    store.count_use("upload", "a")
    store.jobs.claim("a", b"work")
    clock.now += 25 * HOUR
    store.check()
    assert rows(store, schema.scratch) + rows(store, schema.uses) + rows(store, schema.jobs) == []


def test_full_scratch_refuses_until_something_expires_and_spares_shares(open_store, clock):
    store = open_store(upload_storage_mb=0.1, share_storage_mb=0.1)
    key, _ = store.put_scratch(BULK), store.put_scratch(BULK)
    with pytest.raises(StorageFull, match="uploads is full"):
        store.put_scratch(BULK)
    store.put_scratch(BULK[::-1], key)
    with pytest.raises(StorageFull):
        store.put_scratch(BULK * 2, key)
    assert store.get_scratch(key) == BULK[::-1]
    assert store.open_link(store.share(BULK).link_id) == BULK
    clock.now += 25 * HOUR
    assert store.get_scratch(store.put_scratch(BULK)) == BULK


def test_full_shares_refuse_evict_nothing_and_spare_scratch(open_store):
    store = open_store(upload_storage_mb=0.1, share_storage_mb=0.1)
    shares = [store.share(BULK), store.share(BULK)]
    with pytest.raises(StorageFull, match="no link was made"):
        store.share(BULK)
    assert [store.open_link(share.link_id) for share in shares] == [BULK, BULK]
    assert store.get_scratch(store.put_scratch(BULK)) == BULK
    store.delete_link(*shares[0])
    assert store.open_link(store.share(BULK).link_id) == BULK


def test_quotas_count_compressed_bytes(open_store):
    store, study = open_store(share_storage_mb=0.1), b"0," * 1_000_000
    assert store.open_link(store.share(study).link_id) == study


def test_a_quota_holds_under_simultaneous_writes(open_store):
    store = open_store(share_storage_mb=0.1)

    def try_to_share(_):
        with suppress(StorageFull):
            return store.share(BULK)

    with ThreadPoolExecutor(8) as pool:
        assert sum(share is not None for share in pool.map(try_to_share, range(16))) == 2


def test_rates_are_per_address_kind_and_minute_across_workers(open_store, clock):
    one, other = (open_store(uploads_per_minute=2, shares_per_minute=1) for _ in range(2))
    one.count_use("upload", "a")
    other.count_use("upload", "a")
    with pytest.raises(RateExceeded, match="2 uploads a minute"):
        one.count_use("upload", "a")
    one.count_use("upload", "b")
    one.count_use("share", "a")
    with pytest.raises(RateExceeded):
        other.count_use("share", "a")
    clock.now += 120
    one.count_use("upload", "a")
    assert len(rows(one, schema.uses)) == 1


def test_a_newer_database_is_refused(open_store):
    with open_store().database.writing() as connection:
        connection.execute(schema.instance.update().values(schema_version=schema.VERSION + 1))
    with pytest.raises(Unavailable, match="newer CA Explorer"):
        open_store().open_link("any")


def test_a_writer_that_cannot_get_its_turn_is_told_so(open_store, monkeypatch):
    monkeypatch.setattr(database, "WAIT_SECONDS", 0.05)
    one, other = open_store(), open_store()
    share = one.share(b"study")
    with one.database.writing(lock="links"):
        with pytest.raises(Busy):
            other.share(b"study")
        assert other.open_link(share.link_id) == b"study"


def test_a_drivers_error_quotes_no_data(open_store, caplog):
    store, row = open_store(), {"kind": "confidential", "minute": 1, "client_hash": "a"}
    with pytest.raises(HostError) as caught, store.database.writing() as connection:
        connection.execute(schema.uses.insert().values(row))
    assert "confidential" not in "".join(traceback.format_exception(caught.value)) + caplog.text


def test_making_a_store_touches_no_disk(tmp_path):
    Store(Config(data_dir=tmp_path / "data"))
    assert list(tmp_path.iterdir()) == []


def test_a_full_sqlite_file_refuses_clearly_and_still_reads(tmp_path):
    store = Store(Config(data_dir=tmp_path))
    share = store.share(b"study")
    engine = store.database.engine
    event.listen(engine, "checkout", lambda raw, *_: raw.execute("PRAGMA max_page_count = 1"))
    with pytest.raises(StorageFull, match="storage is full"):
        store.share(BULK)
    assert store.open_link(share.link_id) == b"study"


def test_a_deleted_study_is_wiped_from_the_sqlite_file(tmp_path):
    store, file = Store(Config(data_dir=tmp_path)), tmp_path / database.FILE_NAME
    share = store.share(BULK)
    store.database.engine.dispose()
    assert BULK[20_000:20_032] in file.read_bytes()
    store.delete_link(*share)
    store.database.engine.dispose()
    assert BULK[20_000:20_032] not in file.read_bytes()


def test_a_backup_made_while_running_holds_every_link(tmp_path):
    store = Store(Config(data_dir=tmp_path / "live"))
    share = store.share(b"study")
    with closing(sqlite3.connect(tmp_path / "live" / database.FILE_NAME)) as live:
        live.execute("VACUUM INTO ?", [str(tmp_path / database.FILE_NAME)])
    assert Store(Config(data_dir=tmp_path)).open_link(share.link_id) == b"study"


@pytest.mark.parametrize("folder", ["", database.FILE_NAME])
def test_an_unusable_data_folder_is_reported(tmp_path, folder):
    (tmp_path / database.FILE_NAME).write_bytes(BULK)
    with pytest.raises(Unavailable, match="cannot reach its database"):
        Store(Config(data_dir=tmp_path / folder)).check()


@pytest.mark.replicas
def test_an_unreachable_postgres_is_reported_without_its_password(caplog):
    store = Store(Config(database_url=f"postgres://ca:sesame@127.0.0.1:{free_port()}/ca"))
    with pytest.raises(Unavailable, match="cannot reach its database"):
        store.check()
    assert "sesame" not in caplog.text


def test_the_default_rates_let_thirty_users_upload_and_share_every_five_seconds(open_store):
    store = open_store()
    for _ in range(30 * 12):
        store.count_use("upload", "one classroom")
        store.count_use("share", "one classroom")
    assert len(rows(store, schema.uses)) == 2
