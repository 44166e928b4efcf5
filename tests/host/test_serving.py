import json
import os
import socket
import subprocess
import sys
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path

import pytest

from ca_host.serving import serve
from tests.services import free_port, is_listening, running

ROOT = Path(__file__).parents[2]
SERVE = """
import os
from ca_host.serving import serve
from tests.host.probe_app import server
serve(lambda: server, "127.0.0.1", int(os.environ["PORT"]))
"""
WITHOUT_GUNICORN = "import sys; sys.modules['gunicorn'] = None"
GUNICORN = ["-m", "gunicorn", "--access-logfile", "-", "tests.host.probe_app:server"]


@pytest.mark.parametrize(
    ("arguments", "software"),
    [
        (["-c", SERVE], "gunicorn"),
        (["-c", WITHOUT_GUNICORN + SERVE], "werkzeug"),
        (GUNICORN, "gunicorn"),
    ],
    ids=["serve", "serve without gunicorn", "plain gunicorn"],
)
def test_each_way_of_serving_is_threaded_caps_blas_and_logs_no_link(tmp_path, arguments, software):
    port, log = free_port(), tmp_path / "log"
    environment = os.environ | {"PORT": str(port), "OPENBLAS_NUM_THREADS": "2"}
    command = [sys.executable, *arguments]
    with (
        running(command, lambda: is_listening(port), log, cwd=ROOT, env=environment),
        closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection,
    ):
        connection.request("GET", "/s/secret-link")
        facts = json.load(connection.getresponse())
    assert facts.pop("software").startswith(software)
    assert facts == {"threaded": True, "blas_threads": 1}
    assert f"http://127.0.0.1:{port}" in log.read_text()
    assert "secret-link" not in log.read_text()


def test_a_taken_port_exits_with_a_message(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(SystemExit) as caught:
        serve(lambda: None, *taken.getsockname())
    assert caught.value.code == 2
    assert "already in use" in capsys.readouterr().err


def test_a_bad_setting_stops_gunicorn_with_a_message():
    environment = os.environ | {"CA_EXPLORER_WORKERS": "0", "PORT": str(free_port())}
    result = subprocess.run(
        [sys.executable, *GUNICORN], cwd=ROOT, env=environment, capture_output=True, timeout=60
    )
    assert result.returncode == 2
    assert result.stderr.startswith(b"CA_EXPLORER_WORKERS should be")
