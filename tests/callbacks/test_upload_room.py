"""What takes room on the server, and what still works when there is none."""

import numpy as np
import pytest
from sqlalchemy import func, select

from ca_host.config import Config
from ca_host.errors import StorageFull
from ca_host.schema import IS_RESULT, scratch
from ca_host.store import Store
from ca_study.intake import orders
from ca_study.storage.repository import HOLD_SECONDS, Gone, Repository
from callbacks import intake, tasks
from tests.callbacks.drawing import view
from tests.serving import Visitor, served
from tests.support import DATA, as_csv, structured_counts

NOISE = np.random.default_rng(0).integers(1, 10**6, (300, 8))
EMPTY_ROWS = 1000  # bytes, for the keys of what was held


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def repository(tmp_path, clock):
    return Repository(Store(Config(data_dir=tmp_path, upload_storage_mb=0.03)), clock)


def upload(repository, data=None, **request):
    files = [{"name": "t.csv", "file": repository.hold_file(data)}] if data else []
    order = orders.receive(repository, orders.LoadRequest(files=files, **request))
    return intake.read(repository, order)


def taken(repository, rows):
    with repository.store.database.reading() as connection:
        return connection.scalar(select(func.sum(scratch.c.size)).where(rows)) or 0


def with_cell(text):
    cells = NOISE.astype(object)
    cells[5, 3] = text
    return as_csv(cells)


def test_a_file_that_is_no_table_takes_no_room_at_all(repository):
    reply = upload(repository, b"%PDF-1.7\n" + NOISE.tobytes())
    assert (reply["actions"], taken(repository, scratch.c.size > 0)) == ([], 0)


@pytest.mark.parametrize("cell", ["<6", "-5"])
def test_a_file_that_can_be_corrected_is_held_briefly_and_not_among_uploads(
    repository, clock, cell
):
    upload(repository, with_cell(cell))
    assert taken(repository, ~IS_RESULT) == 0
    assert taken(repository, IS_RESULT) > EMPTY_ROWS
    clock.now += HOLD_SECONDS + 1
    repository.open("example:brands")
    assert taken(repository, IS_RESULT) < EMPTY_ROWS


def test_a_corrected_file_is_kept_like_any_other(repository, clock):
    (part,) = upload(repository, with_cell("<6"))["actions"][-1][1]["preview"]["parts"]
    part["options"] = {"corrections": [[6, 4, "5"]]}
    reference = upload(repository, parts=[part], again=True)["study"]["table"]
    assert taken(repository, IS_RESULT) < EMPTY_ROWS
    clock.now += HOLD_SECONDS + 1
    assert repository.open(reference).study.table.counts[5, 3] == 5
    assert repository.files.open(part["file"]) == with_cell("<6")


def test_an_upload_that_does_not_fit_leaves_nothing_and_fails_nobodys_job(repository):
    study = upload(repository, as_csv(structured_counts(0, 120, 50)))["study"]
    kept, held = taken(repository, ~IS_RESULT), taken(repository, IS_RESULT)
    with pytest.raises(StorageFull):
        upload(repository, as_csv(NOISE))
    assert taken(repository, ~IS_RESULT) == kept
    # A slow machine stores a small result on the way. The file is many times larger.
    assert taken(repository, IS_RESULT) < held + EMPTY_ROWS < len(as_csv(NOISE))
    study["settings"] = {"method": "taxicab", "regions": True, "axes": 2}
    jobs = 0
    while pending := view(repository, study, repository.scheduler())[1]["pending"]:
        tasks.run_job(repository, {"task": "view", "study": study, **pending}, lambda *_: None)
        jobs += 1
    assert jobs
    repository.drop(study["table"])
    with pytest.raises(Gone):
        repository.open(study["table"])


def test_a_link_on_show_is_deleted_with_storage_full_and_its_view_stays():
    with served(workers=1, upload_storage_mb=0.0001) as server:
        visitor = Visitor(server.url)
        table = (DATA / "files" / "cases.csv").read_bytes()
        assert "too large to store" in visitor.upload("t.csv", table)["loaded"]["error"]
        made = visitor.share({"table": "example:brands"})
        request = {"link": made["link"], "token": made["token"]}
        request["study"] = {"table": f"link:{made['link']}"}
        reply = visitor.send("share-request", request)["shared"]
        assert reply["deleted"] == made["link"]
        assert visitor.view(reply["study"])["reply"]["study"] == reply["study"]
        assert "does not exist" in str(visitor.view(request["study"])["alert"])
