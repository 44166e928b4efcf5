"""Deleting an upload or a link, as the page does it."""

import random
import time

import pytest
from sqlalchemy import select

from ca_host.config import Config
from ca_host.errors import StorageFull
from ca_host.schema import scratch
from ca_host.store import Store
from ca_io.formats.content import PIECE_BYTES
from ca_study.compute import scheduler, sizes
from ca_study.storage.files import Gone
from ca_study.storage.repository import Repository
from callbacks import tasks
from tests.callbacks.test_tasks import LIMITS
from tests.serving import Visitor, served
from tests.support import DATA, as_csv, structured_counts

TABLE = as_csv(structured_counts(0, 6, 4))


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


def stored_sizes(repository):
    with repository.store.database.reading() as connection:
        return connection.scalars(select(scratch.c.size).where(scratch.c.size > 0)).all()


def through_a_job(repository, task, request):
    reply = tasks.TASKS[task](repository, request, repository.scheduler())
    job = request | {"task": task, "key": reply.get("facts", reply)["pending"]["key"]}
    tasks.run_job(repository, job, lambda *_: None)
    return tasks.TASKS[task](repository, request | {"collect": True}, repository.scheduler())


def loaded(repository, data=TABLE):
    parts = [{"name": "t.csv", "file": repository.hold_file(data), "options": {}}]
    order = tasks.intake.Order(parts=parts)
    return tasks.intake.read(repository, order)["study"], parts


def test_nothing_that_any_task_stored_outlives_the_upload(tmp_path, monkeypatch):
    repository = Repository(Store(Config(data_dir=tmp_path)))
    monkeypatch.setattr(scheduler, "_STORED_SECONDS", -1)
    parts = [{"name": "t.csv", "file": repository.hold_file(TABLE), "options": {}}]
    requests = {"preview": {"parts": parts, "part": 0}, "load": {"parts": parts}}
    study = None
    for task in ("preview", "load", "path", "export", "view"):
        with monkeypatch.context() as patch:
            for limit in LIMITS[task]:
                patch.setattr(sizes, limit, 1)
            before = len(stored_sizes(repository))
            request = requests.get(task, {"study": study, "format": "xlsx"})
            study = study or through_a_job(repository, task, request).get("study")
            if task not in requests:
                through_a_job(repository, task, request)
            assert len(stored_sizes(repository)) > before
    assert {*LIMITS} == {*tasks.TASKS}
    with_regions = study | {"settings": {"regions": True}}
    tasks.export(repository, {"study": with_regions, "format": "csv"}, repository.scheduler())
    assert repository.drop(study["table"])
    assert stored_sizes(repository) == []


def test_the_cause_is_told_and_a_deleted_upload_does_not_come_back(tmp_path):
    repository = Repository(Store(Config(data_dir=tmp_path)))
    study, (part,) = loaded(repository)
    source = repository.open(study["table"])
    Repository(repository.store).drop(study["table"])
    for attempt in (
        lambda: repository.open(study["table"]),
        lambda: repository.files.open(part["file"]),
        lambda: repository.confirm(study["table"], source),
    ):
        with pytest.raises(Gone, match="was deleted") as caught:
            attempt()
        assert caught.value.cause == "deleted"


def test_a_table_in_daily_use_keeps_its_file(tmp_path):
    clock = Clock()
    repository = Repository(Store(Config(data_dir=tmp_path), clock), clock)
    study, (part,) = loaded(repository)
    for _ in range(5):
        clock.now += 20 * 3600
        repository.open(study["table"])
    assert repository.files.open(part["file"]) == TABLE


def test_a_file_larger_than_its_room_is_told_so_and_leaves_nothing(tmp_path):
    repository = Repository(Store(Config(data_dir=tmp_path, result_storage_mb=6)))
    with pytest.raises(StorageFull, match="too large to store"):
        repository.hold_file(random.Random(0).randbytes(2 * PIECE_BYTES))
    assert stored_sizes(repository) == []


@pytest.mark.parametrize(
    ("settings", "lasts"), [({}, True), ({"upload_hours": 24}, False), ({"password": "x"}, False)]
)
def test_uploads_last_on_ones_own_machine_only(settings, lasts):
    with served(workers=1, **settings) as server:
        visitor = Visitor(server.url, auth=("any", "x"))
        cases = (DATA / "files" / "cases.csv").read_bytes()
        table = visitor.upload("t.csv", cases)["loaded"]["study"]["table"]
        next_week = Store(Config(data_dir=server.folder), lambda: time.time() + 7 * 86_400)
        assert next_week.touch_scratch(table.replace("upload:", "table ")) is lasts
        assert visitor.send("drop-request", {"tables": [table]})["dropped"] == {"stamp": None}
        assert "was deleted" in str(visitor.view({"table": table})["alert"])
