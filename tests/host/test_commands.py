import random
import shutil
import sqlite3
import time
from contextlib import closing

import pytest

import ca_cli
from ca_host.config import Config, variable_name
from ca_host.database import FILE_NAME
from ca_host.store import Store
from tests.support import DATA

BULK = random.Random(0).randbytes(300_000)


@pytest.fixture
def operate(monkeypatch, capsys):
    """Run a command on the database at `place`, and return its exit status and all it printed."""

    def run(place, *words):
        for field in ("data_dir", "database_url"):
            monkeypatch.setenv(variable_name(field), str(place.get(field, "")))
        status = ca_cli.main([str(word) for word in words])
        return status, "".join(capsys.readouterr())

    return run


def store_at(folder):
    return closing(Store(Config(data_dir=folder)))


def test_a_backup_of_a_running_server_holds_its_links_and_no_uploads(
    open_store, place, operate, tmp_path
):
    store, backup = open_store(), tmp_path / "backups" / FILE_NAME
    shares = [store.share(b"one"), store.share(b"two")]
    store.put_scratch(BULK)
    backup.parent.mkdir()
    status, said = operate(place, "backup", backup)
    assert (status, said.startswith("Wrote 2 links")) == (0, True)
    assert list(backup.parent.iterdir()) == [backup]
    assert backup.stat().st_mode & 0o077 == 0
    assert BULK[20_000:20_032] not in backup.read_bytes()
    with store_at(backup.parent) as used_as_it_is:
        assert [used_as_it_is.open_link(x.link_id) for x in shares] == [b"one", b"two"]


def test_restoring_adds_links_with_their_delete_tokens_and_loses_none(
    open_store, place, operate, tmp_path
):
    with store_at(tmp_path / "old") as old:
        restored = old.share(b"old")
    operate({"data_dir": tmp_path / "old"}, "backup", tmp_path / "backup")
    store = open_store()
    newer = store.share(b"newer")
    assert "Added 1 link " in operate(place, "restore", tmp_path / "backup")[1]
    assert "already held 1 link " in operate(place, "restore", tmp_path / "backup")[1]
    assert [store.open_link(x.link_id) for x in (restored, newer)] == [b"old", b"newer"]
    assert store.delete_link(*restored)


def test_a_released_database_is_restored_whole_and_left_untouched(operate, tmp_path):
    source = shutil.copytree(DATA / "format-1", tmp_path / "source")
    before = {file: file.read_bytes() for file in source.iterdir()}
    assert operate({"data_dir": tmp_path / "new"}, "restore", source / FILE_NAME)[0] == 0
    assert {file: file.read_bytes() for file in source.iterdir()} == before
    with store_at(source) as released, store_at(tmp_path / "new") as new:
        assert list(new.stored_links()) == list(released.stored_links()) != []


def test_links_left_in_a_log_are_restored_and_a_file_without_its_log_is_explained(
    operate, tmp_path
):
    live, copy, new = tmp_path / "live", tmp_path / "copy.sqlite3", {"data_dir": tmp_path / "new"}
    with store_at(tmp_path / "first") as first, store_at(live) as store:
        share = first.share(b"study")
        store.restore_link(next(first.stored_links()))
        shutil.copy(live / FILE_NAME, copy)
        status, said = operate(new, "restore", copy)
        assert (status, "copy.sqlite3-wal" in said) == (2, True)
        shutil.copy(live / f"{FILE_NAME}-wal", f"{copy}-wal")
    assert operate(new, "restore", copy)[0] == 0
    with store_at(new["data_dir"]) as store:
        assert store.open_link(share.link_id) == b"study"


def run_sql(statement):
    def change(path):
        with closing(sqlite3.connect(path)) as connection, connection:
            connection.execute(statement)

    return change


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.unlink(), "There is no file"),
        (lambda path: path.write_bytes(b""), "holds no CA Explorer data"),
        (lambda path: path.write_text("a,b\n" * 100), "not a database"),
        (lambda path: path.write_bytes(path.read_bytes()[:-50_000]), "malformed"),
        (run_sql("UPDATE links SET data = x'00' WHERE rowid = 2"), "damaged"),
        (run_sql("UPDATE instance SET schema_version = 99"), "newer CA Explorer"),
    ],
    ids=["missing", "empty", "a CSV", "cut short", "one bad link", "newer"],
)
def test_a_bad_backup_restores_nothing(operate, tmp_path, spoil, message):
    with store_at(tmp_path / "old") as old:
        old.share(BULK), old.share(BULK)
    operate({"data_dir": tmp_path / "old"}, "backup", tmp_path / "backup")
    spoil(tmp_path / "backup")
    status, said = operate({"data_dir": tmp_path / "new"}, "restore", tmp_path / "backup")
    assert status == 2
    assert message in said
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize("words", [["backup", "empty"], ["usage"], ["delete-link", "any"]])
def test_a_database_that_was_never_used_is_not_taken_for_an_empty_one(
    place, operate, tmp_path, monkeypatch, words
):
    monkeypatch.chdir(tmp_path)
    status, said = operate(place, *words)
    assert (status, "no CA Explorer data" in said) == (2, True)
    assert list(tmp_path.iterdir()) == []


def test_with_no_variable_set_the_servers_default_folder_is_backed_up(
    operate, tmp_path, monkeypatch
):
    monkeypatch.setattr("platformdirs.user_data_path", lambda *_, **__: tmp_path / "default")
    with store_at(tmp_path / "default") as store:
        store.share(b"study")
    assert "Wrote 1 link " in operate({}, "backup", tmp_path / "backup")[1]


@pytest.mark.parametrize(
    ("name", "message"), [(FILE_NAME, "already exists"), ("missing/backup", "no such file")]
)
def test_a_backup_overwrites_nothing_and_says_where_it_cannot_write(
    operate, tmp_path, name, message
):
    with store_at(tmp_path) as store:
        share = store.share(b"study")
        status, said = operate({"data_dir": tmp_path}, "backup", tmp_path / name)
        assert (status, message in said) == (2, True)
        assert store.open_link(share.link_id) == b"study"


def test_usage_shows_each_room_and_no_secret(open_store, place, operate, clock):
    clock.now = time.time()
    store = open_store()
    shares = [store.share(BULK), store.share(BULK)]
    store.put_scratch(BULK)
    store.jobs.claim("address", b"")
    status, said = operate(place, "usage")
    assert status == 0
    assert said.splitlines()[1:] == [
        "Links     2, taking 0.6 of 2,048 MB",
        "Uploads   1, taking 0.3 of 2,048 MB",
        "Results   0, taking 0.0 of 1,024 MB",
        "Jobs      1 running",
    ]
    assert not any(secret in said for share in shares for secret in share)


@pytest.mark.parametrize("form", ["{}", "https://example.org/tools/ca/s/{}?from=mail#map"])
def test_an_operator_deletes_one_link_without_its_token(open_store, place, operate, form):
    store = open_store()
    gone, kept = store.share(b"gone"), store.share(b"kept")
    words = ["delete-link", "--", form.format(gone.link_id)]
    assert operate(place, *words) == (0, "Deleted the link.\n")
    assert [store.open_link(x.link_id) for x in (gone, kept)] == [None, b"kept"]
    assert operate(place, *words)[0] == 2


def test_only_uploads_unused_for_so_many_days_are_deleted(open_store, place, operate, clock):
    store = open_store(upload_hours="never")
    for days in (31, 29):
        clock.now = time.time() - days * 86_400
        store.put_scratch(b"table", f"{days} days")
    status, said = operate(place, "delete-uploads", "--unused-days", 30)
    assert (status, said.split()[:2]) == (0, ["Deleted", "1"])
    assert [store.touch_scratch(f"{days} days") for days in (31, 29)] == [False, True]
