"""Real, private PostgreSQL and Redis servers on loopback, for the tests marked `replicas`."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import psutil


def free_port():
    """A port that the system will not give to another worker before our server has taken it."""
    # Closing our end first leaves the port in TIME_WAIT, where it can only be asked for by number.
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = probe.getsockname()
        with socket.create_connection(address):
            probe.accept()[0].close()
    return address[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def running(command, is_ready, log, stop=signal.SIGTERM, **options):
    """Run a server for the length of the block. If it does not come up, fail with its log."""
    with log.open("wb") as output:
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.STDOUT, **options)
    try:
        deadline = time.monotonic() + 60
        while not is_ready():
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"{command[0]} did not start:\n{log.read_text()}")
            time.sleep(0.05)
        yield process
    finally:
        process.send_signal(stop)
        try:
            process.wait(timeout=30)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


@contextmanager
def postgres(*arguments):
    """Yield the URL of an empty database. The arguments are for its server."""
    programs, port = _postgres_programs(), free_port()
    with tempfile.TemporaryDirectory(prefix="ca-postgres-") as name:
        folder = Path(name)
        options = {"cwd": folder}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            shutil.chown(folder, "postgres", "postgres")
            options |= {"user": "postgres", "group": "postgres", "extra_groups": []}
        data, address = ["-D", folder / "data"], ["-h", "127.0.0.1", "-p", str(port)]
        initdb = [programs / "initdb", *data, "-U", "ca", "-A", "trust", "-E", "UTF8"]
        subprocess.run(
            [*initdb, "--no-locale", "--no-sync"], check=True, stdout=subprocess.DEVNULL, **options
        )

        def is_ready():
            ask = [programs / "pg_isready", "-q", *address, "-U", "ca", "-d", "postgres"]
            return subprocess.run(ask).returncode == 0

        command = [programs / "postgres", *data, *address, "-k", folder, *arguments]
        # SIGINT is the shutdown that does not wait for clients to leave.
        with running(command, is_ready, folder / "log", stop=signal.SIGINT, **options):
            yield f"postgresql://ca@127.0.0.1:{port}/postgres"


@contextmanager
def redis(port=None):
    """Yield the URL of an empty Redis."""
    port = port or free_port()
    with tempfile.TemporaryDirectory(prefix="ca-redis-") as name:
        command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
        with running(command, lambda: is_listening(port), Path(name) / "log", cwd=name):
            yield f"redis://127.0.0.1:{port}/0"


def process_at(url):
    """The PostgreSQL or Redis server that this process started at that address."""
    port = str(urlsplit(url).port)
    (server,) = (
        child
        for child in psutil.Process().children()
        if child.name() in ("postgres", "redis-server") and port in " ".join(child.cmdline())
    )
    return server


@contextmanager
def hanging(url):
    """Freeze a server that these tests started: its connections stay open, and nothing answers."""
    server = process_at(url)
    server.suspend()
    helpers = server.children()
    # So that code which would wait for ever fails its test instead.
    thaw = threading.Timer(40, _signal_all, ([*helpers, server], signal.SIGCONT))
    try:
        thaw.start()
        _signal_all(helpers, signal.SIGSTOP)
        yield
    finally:
        thaw.cancel()
        _signal_all([*helpers, server], signal.SIGCONT)


def _signal_all(processes, number):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.send_signal(number)


def _postgres_programs():
    # Debian keeps the server's programs off the PATH.
    found = shutil.which("initdb") or max(
        Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None
    )
    if found is None:
        raise RuntimeError("These tests need PostgreSQL: apt-get install postgresql")
    return Path(found).resolve().parent
