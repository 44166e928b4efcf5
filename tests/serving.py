"""Runs the real app on loopback, for browser tests and benchmarks."""

import json
import os
import signal
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import requests

from ca_io.formats.content import PIECE_BYTES
from tests.services import free_port, running
from tests.support import ROOT


class Server(NamedTuple):
    url: str
    pid: int
    folder: Path

    def log(self):
        return (self.folder / "log").read_text()


def environment(folder, **settings):
    """Ours alone: a developer's own settings must not point a test at a real database."""
    inherited = {k: x for k, x in os.environ.items() if not k.startswith("CA_EXPLORER_")}
    given = {"data_dir": folder} | settings
    return inherited | {f"CA_EXPLORER_{name.upper()}": str(x) for name, x in given.items()}


def answers(url):
    try:
        return requests.get(f"{url}healthz", timeout=5).ok
    except requests.RequestException:
        return False


def with_limit(name, size):
    """A command for `served`, whose requests take this of the `sizes` for large."""
    change = f"from ca_study.compute import sizes; sizes.{name} = {size}"
    return (
        sys.executable,
        "-c",
        f"{change}; import runpy; runpy.run_module('ca_cli', run_name='__main__')",
    )


@contextmanager
def served(command=(sys.executable, "-m", "ca_cli"), cwd=ROOT, port=None, **settings):
    port = port or free_port()
    url = f"http://127.0.0.1:{port}{settings.get('path_prefix', '/')}"
    with tempfile.TemporaryDirectory(prefix="ca-app-") as name:
        folder = Path(name)
        env = environment(folder, **settings) | {"PORT": str(port)}
        with running(
            command, lambda: answers(url), folder / "log", signal.SIGINT, cwd=cwd, env=env
        ) as process:
            yield Server(url, process.pid, folder)


class Visitor:
    """Speaks to the callbacks as the page does, without a browser."""

    def __init__(self, url, auth=None):
        self.url, self.session = url, requests.Session()
        self.session.auth = auth
        listed = self.session.get(f"{url}_dash-dependencies", timeout=30).json()
        self.callbacks = {x["inputs"][0]["id"]: x for x in listed if not x["clientside_function"]}

    def message(self, store, data):
        callback = self.callbacks[store]
        outputs = [
            dict(zip(("id", "property"), output.split(".", 1), strict=True))
            for output in callback["output"].strip(".").split("...")
            if not callback["no_output"]
        ]
        return {
            "output": callback["output"],
            "outputs": outputs[0] if len(outputs) == 1 else outputs,
            "inputs": [{"id": store, "property": "data", "value": data}],
            "state": callback["state"],
            "changedPropIds": [f"{store}.data"],
        }

    def send(self, store, data):
        body = self.message(store, data)
        response = self.session.post(f"{self.url}_dash-update-component", json=body, timeout=60)
        response.raise_for_status()
        replies = response.json()["response"] if response.content else {}
        return {name: next(iter(props.values())) for name, props in replies.items()}

    def put(self, address, piece):
        return self.session.put(f"{self.url}upload{address}", data=piece, timeout=60)

    def send_file(self, data):
        """Returns the file's key."""
        (first := self.put(f"?size={len(data)}", data[:PIECE_BYTES])).raise_for_status()
        key = first.text.strip()
        for start in range(PIECE_BYTES, len(data), PIECE_BYTES):
            piece = data[start : start + PIECE_BYTES]
            self.put(f"/{key}/{start // PIECE_BYTES}", piece).raise_for_status()
        return key

    def upload(self, name, data):
        return self.send("load-request", {"files": [{"name": name, "file": self.send_file(data)}]})

    def view(self, study):
        return self.send("request", {"study": study})

    def share(self, study):
        return self.send("share-request", {"study": study})["shared"]

    def share_file(self, name, data):
        """Upload a file, share it, and return the link's id."""
        return self.share(self.upload(name, data)["loaded"]["study"])["link"]


def text_of(reply):
    return json.dumps(reply, ensure_ascii=False)
