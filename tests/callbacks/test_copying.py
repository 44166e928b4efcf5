"""The server's side of a browser's copy. tests/data/copy-1 is what a browser held in version 1."""

import json

import pytest
import requests

from ca_core import InputError
from ca_host.config import Config
from ca_host.errors import StorageFull
from ca_host.store import Store
from ca_study.storage import arrays, copies, upload_codec
from ca_study.storage.repository import Gone, Repository
from callbacks import tasks
from tests.serving import Visitor, served, text_of
from tests.support import DATA

SAMPLES = DATA / "copy-1"
RECORDS = json.loads((SAMPLES / "records.json").read_bytes())
DRINKS, SURVEY = RECORDS


def content(name):
    return (SAMPLES / name.replace(":", "-")).read_bytes()


def send_back(repository, reference, table=None, version=1):
    for key, size in RECORDS[reference]["sizes"].items():
        repository.begin_file(size, content(f"file:{key}"), key)
    key = repository.hold_file(table or content(reference))
    request = {"version": version, "table": reference, "file": key}
    return tasks.take_back_copy(repository, request, repository.scheduler())


@pytest.fixture
def repository(tmp_path):
    return Repository(Store(Config(data_dir=tmp_path)))


@pytest.mark.parametrize("reference", RECORDS)
def test_a_copy_of_version_1_comes_back_with_its_data_and_its_files(repository, reference):
    send_back(repository, reference)
    afresh = Repository(repository.store)
    assert copies.record_of(afresh, reference) == copies.Record(**RECORDS[reference])
    for key in RECORDS[reference]["sizes"]:
        assert repository.store.get_scratch(f"file {key}") == content(f"file:{key}")


def test_a_copy_keeps_its_counts_annotations_and_offers(repository):
    send_back(repository, DRINKS)
    study = Repository(repository.store).open(DRINKS).study
    assert study.table.counts.tolist() == [[3, 9, 22], [9, 19, 8], [20, 7, 2]]
    assert list(study.dataset.annotations[0].columns[0].values) == ["hot", "hot", "cold"]
    assert [x.label for x in study.notes[0].offers] == ["Keep the totals"]


def test_a_copy_replaces_no_upload_and_revives_no_deleted_one(repository):
    send_back(repository, DRINKS)
    send_back(repository, DRINKS, content(SURVEY))
    assert Repository(repository.store).open(DRINKS).study.name == "drinks"
    key, _ = RECORDS[DRINKS]["sizes"]
    repository.begin_file(5, b"other", key)
    repository.confirm(DRINKS, repository.open(DRINKS))
    assert repository.files.open(key) == content(f"file:{key}")
    repository.drop(DRINKS)
    with pytest.raises(Gone, match="deleted"):
        send_back(repository, DRINKS)
    assert copies.why_gone(repository, DRINKS) == "deleted"


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: data[1:], "damaged in its first line"),
        (lambda data: data[:-9], "damaged or cut short"),
        (lambda data: data.replace(b'"parts":[', b'"parts":[7,', 1), "field parts cannot be 7"),
        (lambda data: data.replace(b'"shape":[3,3]', b'"shape":[99999,99999]'), "limit of 400 MB"),
    ],
)
def test_a_spoilt_copy_is_refused_and_keeps_no_room(repository, spoil, message):
    with pytest.raises(InputError, match=message):
        send_back(repository, DRINKS, spoil(content(DRINKS)))
    assert repository.store.usage()["Uploads"].entries == 0


def test_a_copy_of_a_later_version_is_refused(repository):
    with pytest.raises(InputError, match="version cannot be 2"):
        send_back(repository, DRINKS, version=2)


def test_a_copy_needs_room_like_any_upload(tmp_path):
    repository = Repository(Store(Config(data_dir=tmp_path, upload_storage_mb=0.001)))
    with pytest.raises(StorageFull):
        send_back(repository, DRINKS)
    assert copies.why_gone(repository, DRINKS) == "expired"


def test_no_copy_is_given_that_could_not_be_taken_back(repository, monkeypatch):
    send_back(repository, SURVEY)
    table = copies.table_of(repository, SURVEY, 10**6)
    with pytest.raises(InputError, match="too large"):
        copies.table_of(repository, SURVEY, len(table) - 1)
    monkeypatch.setattr(arrays, "MAX_UNPACKED_BYTES", arrays.unpacked_bytes(table))
    upload_codec.decode(copies.table_of(repository, SURVEY, 10**6), is_own=False)
    monkeypatch.setattr(arrays, "MAX_UNPACKED_BYTES", arrays.unpacked_bytes(table) - 1)
    with pytest.raises(InputError, match="too large"):
        copies.table_of(repository, SURVEY, 10**6)
    with pytest.raises(InputError, match="unpacks to more"):
        upload_codec.decode(table, is_own=False)


def test_the_routes_say_what_is_gone_and_give_an_upload_only_its_own_files():
    with served(workers=1, upload_hours=24, path_prefix="/ca/") as server:
        visitor = Visitor(server.url)
        drinks = next(iter(RECORDS[DRINKS]["sizes"]))
        mine = visitor.upload("drinks.csv", content(f"file:{drinks}"))["loaded"]["study"]["table"]
        other = visitor.send_file(b"someone else's")

        def post(part, **given):
            return requests.post(f"{server.url}copy/{part}", timeout=30, **given)

        needs = {"CA-Needs": f"{mine} {DRINKS} file:{other} file:{drinks}"}
        assert post("check", headers=needs).headers["CA-Expired"] == f"{DRINKS} file:{drinks}"
        (own,) = post("record", json={"table": mine}).json()["sizes"]
        assert post("file", json={"table": mine, "file": own}).content == content(f"file:{drinks}")
        assert post("file", json={"table": mine, "file": other}).status_code == 400
        assert post("table", json={"table": "example:hair_eye"}).status_code == 400
        assert visitor.put("?size=1&key=short", b"x").status_code == 400

        visitor.send("drop-request", {"tables": [mine]})
        assert post("check", headers=needs).headers["CA-Deleted"] == mine
        assert "Choose the file" not in text_of(visitor.view({"table": mine})["alert"])
