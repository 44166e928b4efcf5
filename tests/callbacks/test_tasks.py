"""Each kind of job, in a process of its own, with everything taken for large."""

import base64
import io
import subprocess
import sys
import zipfile

import orjson
import pytest

from ca_core import InputError
from ca_host.config import Config
from ca_host.store import Store
from ca_study.compute import sizes
from ca_study.storage import upload_codec
from ca_study.storage.repository import Repository
from callbacks import tasks
from tests.serving import environment
from tests.support import ROOT, as_csv, structured_counts

LIMITS = {
    "view": ["_DRAWN_POINTS"],
    "path": ["_PATH_CELLS"],
    "load": ["_TEXT_LINES"],
    "copy": ["_BINARY_BYTES"],
    "preview": ["_TEXT_LINES"],
    "export": ["_DOCUMENT_CELLS", "_STUDY_FILE_CELLS", "_DRAWN_POINTS"],
    "share": ["_STUDY_FILE_CELLS"],
    "map-words": ["_DRAWN_POINTS"],
    "map-file": ["_DRAWN_POINTS"],
}
STUDY = {"table": "example:hair_eye"}
JOB = """
import sys
from ca_study.compute import jobs, sizes
from callbacks.tasks import run_job

vars(sizes).update(dict.fromkeys(sys.argv[1:], 1))
jobs.main(run_job)
print([name for name in sys.modules if name.startswith(("dash", "flask"))])
"""


class Host:
    def __init__(self, folder, monkeypatch):
        self.config, self.monkeypatch = Config(data_dir=folder), monkeypatch
        self.repository = Repository(Store(self.config))

    def ask(self, task, request):
        return tasks.TASKS[task](self.repository, request, self.repository.scheduler())

    def ask_as_if_large(self, task, request):
        for limit in LIMITS[task]:
            self.monkeypatch.setattr(sizes, limit, 1)
        return self.ask(task, request)

    def through_a_job(self, task, request):
        """The reply after the job, which must have ended well and without Dash."""
        first = self.ask_as_if_large(task, request)
        key = first.get("facts", first)["pending"]["key"]
        ledger = self.repository.store.jobs
        job_id = ledger.claim("client", orjson.dumps(request | {"task": task, "key": key}))
        order = orjson.dumps([job_id, self.config.model_dump(mode="json")])
        command = [sys.executable, "-c", JOB, *LIMITS[task]]
        assert subprocess.check_output(command, input=order, cwd=ROOT).strip() == b"[]"
        assert ledger.status(job_id).state == "done"
        return self.ask(task, request | {"collect": True})

    def with_a_file(self):
        key = self.repository.hold_file(as_csv(structured_counts(0, 6, 4)))
        return {"parts": [{"name": "sites.csv", "file": key, "options": {}}]}


@pytest.fixture
def host(tmp_path, monkeypatch):
    return Host(tmp_path, monkeypatch)


def as_sent(reply):
    return orjson.loads(orjson.dumps(reply, lambda x: x.to_plotly_json()))


def test_every_task_is_tried_here():
    assert LIMITS.keys() == tasks.TASKS.keys()


def test_a_job_draws_the_page(host):
    at_once = host.ask("view", {"study": STUDY})
    drawn = host.through_a_job("view", {"study": STUDY})
    assert not drawn["facts"]["waiting"]
    assert (
        [x for x in drawn["regions"] if x.region == "aside"]
        == [x for x in at_once["regions"] if x.region == "aside"]
        != []
    )


@pytest.mark.parametrize(
    ("settings", "glides"),
    [
        ({}, True),
        ({"beta": 0.5, "flip_x": True, "scaling": "rows"}, True),
        ({"method": "nsca"}, False),
        ({"method": "taxicab"}, False),
    ],
)
def test_the_keyframes_go_by_the_key_of_the_map_on_show(host, settings, glides):
    request = {"study": STUDY | {"settings": settings}}
    key = host.ask("view", request)["facts"]["path"]
    assert bool(key) == glides
    assert host.ask("path", request).get("key") == key


def test_a_job_makes_the_keyframes(host):
    at_once = host.ask("path", {"study": STUDY, "finer": True})
    assert host.through_a_job("path", {"study": STUDY}) == as_sent(at_once)


def test_a_job_reads_a_file_and_a_later_request_gets_a_reading_of_its_own(host):
    request = host.with_a_file()
    reference = host.through_a_job("load", request)["study"]["table"]
    assert host.repository.open(reference).study.table.shape == (6, 4)
    assert "pending" in host.ask("load", request)


def test_a_job_takes_back_a_copy(host):
    repository, expired = host.repository, "upload:" + "x" * 24
    key = repository.hold_file(upload_codec.encode(repository.open(STUDY["table"])))
    reply = host.through_a_job("copy", {"version": 1, "table": expired, "file": key})
    assert reply == {"table": expired}
    assert repository.open(expired).study.table.shape == (4, 4)


def test_a_job_previews_a_file(host):
    request = host.with_a_file()
    at_once = host.ask("preview", request)
    assert host.through_a_job("preview", request) == as_sent(at_once)


@pytest.mark.parametrize("kind", ["xlsx", "zip", "html", "csv", "json"])
def test_a_job_writes_an_export(host, kind):
    request = {"study": STUDY, "format": kind}
    name, data = host.ask("export", request)["document"]
    key = host.through_a_job("export", request)["stored"]
    assert host.repository.store.get_result(f"export {key}") == name.encode() + b"\n" + data


@pytest.mark.parametrize("kind", ["latex", "paper-latex"])
def test_a_job_writes_latex(host, kind):
    request = {"study": STUDY, "format": kind}
    at_once = host.ask("export", request)
    assert "tabular" in at_once["latex"] and host.through_a_job("export", request) == at_once


def test_a_job_words_the_footnote_once(host):
    request = {"study": STUDY, "format": "docx"}
    at_once = as_sent(host.ask("map-words", request))
    assert host.through_a_job("map-words", request) == at_once == host.ask("map-words", request)


@pytest.mark.parametrize(("kind", "part"), [("pptx", "ppt/"), ("docx", "word/")])
def test_a_job_writes_a_deck_or_a_document(host, kind, part):
    scene = {"width": 800, "height": 600, "shapes": []}
    request = {"study": STUDY, "format": kind, "scene": scene, "drawings": []}
    file = base64.b64decode(host.through_a_job("map-file", request)["answer"])
    assert any(x.startswith(part) for x in zipfile.ZipFile(io.BytesIO(file)).namelist())


def test_a_job_drafts_a_link_and_makes_none(host):
    at_once, drafted = (ask("share", {"study": STUDY}) for ask in (host.ask, host.through_a_job))
    assert drafted.pop("document") == at_once.pop("document")
    assert drafted == as_sent(at_once)
    assert host.repository.store.usage()["Links"].entries == 0


def test_an_export_that_a_job_refused_is_explained_and_can_be_tried_again(host):
    request = {"study": STUDY, "format": "doc"}
    with pytest.raises(InputError, match=r"\.doc"):
        host.through_a_job("export", request)
    assert "pending" in host.ask("export", request)


def test_a_result_that_was_not_kept_is_explained(host):
    with pytest.raises(InputError, match="no room to keep the result"):
        host.ask_as_if_large("export", {"study": STUDY, "format": "zip", "collect": True})


@pytest.mark.replicas
def test_a_celery_worker_does_without_dash(tmp_path):
    code = (
        "import sys; from celery.app.utils import find_app; "
        "print('ca_explorer.job' in find_app('app:celery').tasks, 'dash' in sys.modules)"
    )
    env = environment(tmp_path, redis_url="redis://127.0.0.1:1/0")  # which is never contacted
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, env=env, text=True)
    assert printed == "True False\n"
