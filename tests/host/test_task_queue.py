"""The queue, on a real Redis and real Celery workers."""

import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

from ca_host.config import Config
from ca_host.errors import Unavailable
from ca_host.task_queue import TaskQueue
from tests.services import free_port, is_listening, redis, running
from tests.support import ROOT

pytestmark = pytest.mark.replicas

# A job marks its start, and runs until its mark is removed.
WORKER = """
import sys, time
from pathlib import Path
from ca_host.config import Config
from ca_host.task_queue import TaskQueue

def run(job_id):
    mark = Path(job_id)
    mark.touch()
    while mark.exists():
        time.sleep(0.05)

queue = TaskQueue(Config(redis_url=sys.argv[1]), run)
queue.celery.worker_main(["worker", "-c", "1", "-l", "info", "-n", sys.argv[2], "--without-mingle"])
"""


def wait_for(condition, seconds):
    deadline = time.monotonic() + seconds
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


def test_a_busy_worker_leaves_the_next_job_to_an_idle_one(tmp_path):
    first, second = tmp_path / "first", tmp_path / "second"
    with redis() as url, ExitStack() as workers:

        def start_worker(name):
            log, command = tmp_path / f"{name}.log", [sys.executable, "-c", WORKER, url, name]
            started = running(command, lambda: " ready." in log.read_text(), log, cwd=ROOT)
            workers.enter_context(started)

        queue = TaskQueue(Config(redis_url=url), print)
        try:
            start_worker("busy")
            queue.send(str(first))
            assert wait_for(first.exists, 60)
            queue.send(str(second))
            start_worker("idle")
            assert wait_for(second.exists, 30)
        finally:
            for mark in (first, second):
                wait_for(mark.exists, 5)
                mark.unlink(missing_ok=True)


@pytest.fixture(scope="module")
def secured(tmp_path_factory):
    """The port of a Redis with a self-signed certificate for localhost, and that certificate."""
    folder, port = tmp_path_factory.mktemp("tls"), free_port()
    making = "openssl req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=localhost"
    names = ["-addext", "subjectAltName=DNS:localhost"]
    subprocess.run([*making.split(), *names], cwd=folder, check=True, capture_output=True)
    command = f"redis-server --bind 127.0.0.1 --port 0 --tls-port {port} --tls-auth-clients no"
    command += " --tls-cert-file cert --tls-key-file key"
    with running(command.split(), lambda: is_listening(port), folder / "log", cwd=folder):
        yield port, folder / "cert"


@pytest.mark.parametrize(
    ("host", "query", "is_trusted"),
    [
        ("localhost", "", False),
        ("localhost", "?ssl_ca_certs={}", True),
        ("127.0.0.1", "?ssl_ca_certs={}", False),
        ("localhost", "?ssl_cert_reqs=none", True),
    ],
    ids=["unknown signer", "known signer", "another host's", "checking turned off"],
)
def test_rediss_checks_the_certificate(secured, host, query, is_trusted):
    port, certificate = secured
    queue = TaskQueue(
        Config(redis_url=f"rediss://{host}:{port}/0{query.format(certificate)}"), print
    )
    if is_trusted:
        queue.check()
    else:
        with pytest.raises(Unavailable, match="does not trust the certificate"):
            queue.check()
