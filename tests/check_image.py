"""Builds the Dockerfile without Docker, and uses the image.

Needs root, Python 3.11, and Debian's buildah and mmdebstrap. No image is pulled: a Debian 12 stands
in for the base. It runs in a chroot on loopback, so it cannot check the real base image, volumes,
published ports or compose.yaml.
"""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import tomllib
from contextlib import contextmanager
from pathlib import Path

import psutil

from tests.services import free_port, running
from tests.serving import Visitor, answers, text_of
from tests.support import ROOT

BASE_PACKAGES = "python3,python3-venv,python-is-python3,passwd,libstdc++6,apt"
USER = 10001
TABLE = b",tea,coffee,water\nLisbon,30,5,9\nOslo,4,40,11\nQuito,8,7,25\n"


class Buildah:
    """Keeps its images in `folder`, apart from any that the machine has."""

    def __init__(self, folder):
        storage = ["--root", folder / "images", "--runroot", folder / "run"]
        self.command = ["buildah", *storage, "--storage-driver", "vfs"]

    def __call__(self, *words):
        return subprocess.check_output([*self.command, *words], text=True).strip()

    def in_container(self, container, port):
        """The start of a command line. The container has this machine's network."""
        settings = ["--env", "CA_EXPLORER_HOST=127.0.0.1", "--env", f"PORT={port}"]
        return [*self.command, "run", "--isolation", "chroot", *settings, container, "--"]


def download_wheels(folder):
    backend = tomllib.loads((ROOT / "pyproject.toml").read_text())["build-system"]["requires"]
    download = [sys.executable, "-m", "pip", "download", "--quiet", "--dest", folder]
    wanted = ["-r", ROOT / "requirements.txt", "-r", ROOT / "requirements-replicas.txt", *backend]
    # Debian's Python 3.11 can be older than the one that runs this.
    locked = (ROOT / "requirements-replicas.txt").read_text()
    wanted += re.findall(r"^(\S+) ; python_full_version < '3\.11\.\d+'", locked, re.MULTILINE)
    subprocess.run([*download, "--only-binary", ":all:", *wanted], check=True)


def make_base(buildah, folder):
    """Debian 12 with its Python 3.11, under the name that the Dockerfile asks for."""
    archive = folder / "base.tar"
    options = ["--quiet", "--variant=essential", f"--include={BASE_PACKAGES}"]
    subprocess.run(["mmdebstrap", *options, "bookworm", archive], check=True)
    container = buildah("from", "scratch")
    buildah("add", "--quiet", container, archive, "/")
    variables = ["PATH=/usr/sbin:/usr/bin", "PIP_NO_INDEX=1", "PIP_FIND_LINKS=/wheels"]
    buildah("config", *(f"--env={variable}" for variable in variables), container)
    name = re.match(r"FROM (\S+)", (ROOT / "Dockerfile").read_text())[1]
    buildah("commit", "--quiet", "--rm", container, f"docker.io/library/{name}")


def build(buildah, wheels):
    # Only Docker's format has a health check.
    options = ["--isolation", "chroot", "--pull-never", "--format", "docker"]
    inputs = ["--volume", f"{wheels}:/wheels:ro", "--build-arg", "REPLICAS=1"]
    buildah("build", *options, *inputs, "--tag", "ca-explorer", ROOT)


@contextmanager
def serving(command, url, log):
    with running(command, lambda: answers(url), log) as outer:
        inner = psutil.Process(outer.pid).children(recursive=True)
        server = [process for process in inner if process.name() == "gunicorn"]
        try:
            assert {process.uids().effective for process in server} == {USER}
            yield
        finally:
            # As Docker stops a container. Under chroot, buildah would kill it outright.
            server[0].send_signal(signal.SIGTERM)
            outer.wait(timeout=30)


def use(buildah, log):
    image = json.loads(buildah("inspect", "--type", "image", "ca-explorer"))["Docker"]["config"]
    port = free_port()
    url = f"http://127.0.0.1:{port}/"
    inside = buildah.in_container(buildah("from", "--pull-never", "ca-explorer"), port)
    start, health_check = [*inside, *image["Cmd"]], [*inside, *image["Healthcheck"]["Test"][1:]]

    def output_of(*words):
        return subprocess.check_output([*inside, *words], text=True)

    with serving(start, url, log):
        subprocess.run(health_check, check=True)
        link_id = Visitor(url).share_file("drinks.csv", TABLE)
        assert "1 link" in output_of("ca-explorer", "backup", "backup.sqlite3")
    assert subprocess.run(health_check, capture_output=True).returncode != 0
    assert output_of("ls", "/data").split() == ["ca-explorer.sqlite3"]
    with serving(start, url, log):
        assert "Quito" in text_of(Visitor(url).view({"table": f"link:{link_id}"}))
    output_of("python", "-c", "import celery, psycopg, redis")
    labels = ["Łódź Αθήνα Киев 東京 قهوة कॉफ़ी"]
    fonts = f"from layouts.exports.pdf_fonts import require_letters; require_letters({labels})"
    output_of("python", "-c", fonts)


def main():
    if os.geteuid() != 0 or not (shutil.which("buildah") and shutil.which("mmdebstrap")):
        sys.exit("This check needs root, and: apt-get install buildah mmdebstrap")
    if sys.version_info[:2] != (3, 11):
        sys.exit("This check needs Python 3.11, to download the wheels that the image installs.")
    with tempfile.TemporaryDirectory(prefix="ca-image-") as name:
        folder = Path(name)
        buildah = Buildah(folder)
        download_wheels(folder / "wheels")
        make_base(buildah, folder)
        build(buildah, folder / "wheels")
        use(buildah, folder / "log")
    print(f"The image builds, and serves an upload and a link as user {USER}.")


if __name__ == "__main__":
    main()
