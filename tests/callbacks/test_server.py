"""The real server, spoken to as the page speaks to it."""

import base64
import json
import os
import re
import shutil
import signal
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from urllib.parse import urljoin

import numpy as np
import psutil
import pytest
import requests
from numpy.testing import assert_allclose

from ca_study.run import run
from ca_study.settings import validate
from ca_study.storage import study_file
from tests.serving import Visitor, served, text_of
from tests.support import DATA, as_csv, structured_counts

FORMAT_1 = DATA / "format-1"
FROZEN = json.loads((FORMAT_1 / "expected.json").read_text("utf-8"))


@pytest.fixture(scope="module")
def server():
    with served(jobs=1) as running:
        yield running


def uploaded(visitor, name="mine"):
    table = as_csv(structured_counts(0, 4, 3), [f"{name} {k}" for k in "abcd"])
    return visitor.upload("table.csv", table)["loaded"]["study"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"beta": 30}, "beta cannot be 30"),
        ({"axes": 10**9}, "axes cannot be"),
        ({"method": "os.system"}, "no method os.system"),
        ({"cluster_count": 500}, "cluster_count cannot be"),
        ({"left_out": {"eye": ["brown", "blue", "green"]}}, "two rows and two columns"),
        ({"anything": 1}, "no setting called anything"),
    ],
)
def test_settings_are_checked_whatever_the_controls_allow(server, settings, message):
    good = {"table": "example:hair_eye", "settings": {"beta": 2.0}}
    request = {"study": good | {"settings": settings}, "fallback": good}
    reply = Visitor(server.url).send("request", request)
    assert message in text_of(reply["alert"])
    assert reply["reply"]["study"] == good


def test_an_expired_table_is_explained(server):
    reply = Visitor(server.url).view({"table": "upload:long-gone"})
    assert "expired" in text_of(reply["alert"])
    assert reply["reply"]["study"]["table"] == "example:hair_eye"


def test_a_link_holds_the_aggregated_table_and_no_way_to_the_cases(server):
    visitor = Visitor(server.url)
    lines = [f"person-{k},{'ab'[k % 2]},{'xyz'[k * k % 3]}" for k in range(60)]
    cases = "\n".join(["id,first,second", *lines]).encode()
    study = visitor.upload("cases.csv", cases)["loaded"]["study"]
    assert "preview" in text_of(visitor.view(study))
    link = {"table": f"link:{visitor.share(study)['link']}"}
    seen = text_of(visitor.view(link))
    assert "preview" not in seen
    assert study["table"] not in seen
    saved = visitor.send("export-request", {"study": link, "format": "json"})["download"]
    document = base64.b64decode(saved["content"])
    assert b"person" not in document
    assert study_file.decode(document).table.shape == (2, 2)


def test_a_link_is_not_deleted_without_its_token(server):
    visitor = Visitor(server.url)
    shared = visitor.share(study := uploaded(visitor))
    request = {"study": study, "link": shared["link"], "token": "a guess"}
    assert "Only the browser" in visitor.send("share-request", request)["shared"]["error"]
    assert requests.get(f"{server.url}s/{shared['link']}", timeout=30).ok


def test_jobs_are_bounded_and_a_cancelled_one_frees_its_place_and_its_core(server):
    visitor = Visitor(server.url)
    noise = as_csv(np.random.default_rng(0).poisson(5, (900, 30)))
    study = visitor.upload("noise.csv", noise)["loaded"]["study"]
    study["settings"] = {"method": "taxicab", "search": "exact"}
    request = {"study": study, "key": visitor.view(study)["reply"]["pending"]["key"]}
    job = visitor.send("job-request", request)["job-claim"]
    assert "as many long analyses" in visitor.send("job-request", request)["job-claim"]["error"]
    wait_until(lambda: visitor.send("job-poll", job)["job-status"]["fraction"] > 0)
    assert grandchildren(server.pid)
    visitor.send("job-cancel", job)
    wait_until(lambda: not grandchildren(server.pid))
    assert visitor.send("job-poll", job)["job-status"]["state"] == "cancelled"


def test_a_job_of_an_unknown_kind_is_refused(server):
    claim = Visitor(server.url).send("job-request", {"key": "any", "task": "sum"})["job-claim"]
    assert claim["error"].startswith("A job's task must be one of: view, path, load, copy, ")


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def children(pid):
    return [child.pid for child in psutil.Process(pid).children()]


def grandchildren(pid):
    return [job for worker in children(pid) for job in children(worker)]


def test_no_acknowledged_link_is_lost_when_workers_are_killed_during_writes():
    with served(shares_per_minute=10**6) as server:
        links = []

        def share_repeatedly(name):
            visitor = Visitor(server.url)
            study = uploaded(visitor, name)
            for _ in range(40):
                with suppress(requests.ConnectionError, requests.exceptions.ChunkedEncodingError):
                    links.append((name, visitor.share(study)["link"]))

        with ThreadPoolExecutor(4) as pool:
            writers = [pool.submit(share_repeatedly, f"writer{k}") for k in range(4)]
            wait_until(lambda: len({name for name, _ in links}) == 4)
            for count, worker in zip((30, 70), children(server.pid), strict=True):
                wait_until(lambda: len(links) > count)  # noqa: B023
                os.kill(worker, signal.SIGKILL)
            for writer in writers:
                writer.result()
        assert len(links) > 120
        reader = Visitor(server.url)
        for name, link in links:
            saved = reader.send(
                "export-request", {"study": {"table": f"link:{link}"}, "format": "python"}
            )
            assert f"'{name} a'" in saved["snippet-text"]
        with closing(sqlite3.connect(server.folder / "ca-explorer.sqlite3")) as database:
            assert database.execute("pragma integrity_check").fetchall() == [("ok",)]
        assert "writer" not in server.log()


@pytest.mark.parametrize("name", FROZEN)
def test_study_files_of_format_1_open_whole(name):
    data = (FORMAT_1 / f"{name}.study.json").read_bytes()
    study, stored = study_file.decode(data), json.loads(data)
    now = json.loads(study_file.encode(study))
    assert (now["name"], now["notes"], now["table"]) == (
        stored["name"],
        stored["notes"],
        stored["table"],
    )
    assert stored["settings"].items() <= now["settings"].items()
    chart = run(study.table, study.settings).maps[0]
    assert_allclose(np.vstack([x.xy for x in chart.sets]), FROZEN[name]["points"], atol=1e-6)


def test_a_database_of_format_1_opens_whole(tmp_path):
    shutil.copy(FORMAT_1 / "ca-explorer.sqlite3", tmp_path)
    with served(data_dir=tmp_path) as server:
        visitor = Visitor(server.url)
        for name, frozen in FROZEN.items():
            reply = visitor.view({"table": f"link:{frozen['link']}"})
            stored = json.loads((FORMAT_1 / f"{name}.study.json").read_bytes())["settings"]
            assert reply["alert"] is None
            assert validate(reply["reply"]["study"]["settings"]) == validate(stored)
            request = {
                "study": reply["reply"]["study"],
                "link": frozen["link"],
                "token": frozen["token"],
            }
            assert visitor.send("share-request", request)["shared"]["deleted"] == frozen["link"]


def test_our_scripts_are_one_file_that_is_kept_only_under_its_fingerprint():
    with served(path_prefix="/ca/", workers=1) as server:
        page = requests.get(server.url, timeout=30).text
        (script,) = re.findall(r'<script src="(/ca/page-\w+\.js)"', page)
        assert 'src="/ca/assets' not in page
        current, other = (
            requests.get(urljoin(server.url, address), timeout=30)
            for address in (script, "page-older.js")
        )
    assert "immutable" in current.headers["Cache-Control"] and "page.mjs" in current.text
    assert other.headers["Cache-Control"] == "no-store"
