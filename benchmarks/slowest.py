"""Which requests hold a web worker longest, by its CPU time. None should take a second.

Each scene loads its files, and then does all that a user can: each tab, view and result table, a
picked point, the β path, a link, each export, and a new edition of the file. Jobs run in another
process, so the worker has only what they leave in the store.

`python -m benchmarks.slowest survey texts` runs the scenes with one of those words in their name.
With none it runs the usual scenes, and with `all` the larger ones too, which take some minutes.
"""

import resource
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from multiprocessing import get_context
from tempfile import TemporaryDirectory
from typing import Any

import orjson

from benchmarks.slowest_scenes import LARGER, USUAL, File, Scene
from benchmarks.timing import report
from ca_core import InputError
from ca_host.config import Config
from ca_host.serving import cap_blas_threads
from ca_host.store import Store
from ca_io.formats.content import PIECE_BYTES
from ca_study.storage.repository import Repository
from callbacks import tasks
from callbacks.dash_app import make_app
from tests.serving import Visitor

_LIMIT_SECONDS, _LISTED, _MOST_JOBS = 1.0, 15, 12
# The settings whose every value on offer is tried.
_EXPLORED = {"tab", "view", "grid", "order_view"}
_EXPORTS = ("xlsx", "html", "zip", "csv", "json", "cases", "python", "latex", "paper-latex")
_MARKER = {"kind": "marker", "symbol": "circle", "x": 50, "y": 50, "size": 8, "fill": "#0b62a4"}
_LABEL = {"kind": "text", "lines": ["site 1"], "x": 55, "y": 50, "width": 30, "size": 12}
_DRAWN_MAP = {"width": 800, "height": 600, "shapes": [_MARKER] * 500 + [_LABEL] * 100}


def _cpu_seconds() -> float:
    """With that of the processes that read some formats, for which a worker waits."""
    return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def _run_job(config: Config, request: dict[str, Any]) -> None:
    with suppress(InputError):  # the request then meets it too
        tasks.run_job(Repository(Store(config)), request, lambda *_: None)


def _actions(value: Any) -> Iterator[dict[str, Any]]:
    """The changes of settings that a reply's controls stand for."""
    if isinstance(value, str) and value[:1] in "[{" and "set" in value:
        with suppress(orjson.JSONDecodeError):
            yield from _actions(orjson.loads(value))
    elif isinstance(value, dict) and isinstance(value.get("set"), dict):
        yield value["set"]
    elif isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _actions(part)


class _Page(Visitor):
    """Sends what the page sends to a worker in this process, and times each request."""

    def __init__(self, config: Config, jobs: ProcessPoolExecutor) -> None:
        self._config, self._jobs = config, jobs
        self._client = make_app(config, Store(config), lambda _: None, None).server.test_client()
        listed = self._client.get("/_dash-dependencies").json
        self.callbacks = {x["inputs"][0]["id"]: x for x in listed if not x["clientside_function"]}
        self.times: list[tuple[float, str]] = []
        self.scene, self.job_count = "", 0

    def timed(self, what: str, method: str, path: str, body: bytes) -> bytes:
        kind = "application/json" if method == "POST" else "text/csv"
        start = _cpu_seconds()
        response = self._client.open(path, method=method, data=body, content_type=kind)
        self.times.append((_cpu_seconds() - start, f"{self.scene}: {what}"))
        assert response.status_code in (200, 204), (self.times[-1], response.status_code)
        return response.data

    def ask(self, what: str, store: str, data: Any) -> dict[str, Any]:
        body = orjson.dumps(self.message(store, data))
        text = self.timed(what, "POST", "/_dash-update-component", body)
        replies = orjson.loads(text)["response"] if text else {}
        return {name: next(iter(x.values())) for name, x in replies.items()}

    def finish(self, what: str, task: str, data: dict[str, Any], channel: str) -> dict[str, Any]:
        """Asks, and again after each job. Returns the last replies."""
        store = "request" if task == "view" else f"{task}-request"
        for turn in range(_MOST_JOBS):
            replies = self.ask(f"{what}, after a job" if turn else what, store, data)
            if not (pending := (replies.get(channel) or {}).get("pending")):
                return replies
            request = pending.get("request") or {"study": replies[channel]["study"]}
            job = request | {"task": task, "key": pending["key"]}
            self._jobs.submit(_run_job, self._config, job).result()
            self.job_count += 1
            data = request if task == "view" else request | {"collect": True}
        raise AssertionError(f"{self.scene}: {what} still waits after {_MOST_JOBS} jobs.")

    def put_file(self, file: File) -> dict[str, Any]:
        name, data = file
        key = self.timed("upload", "PUT", f"/upload?size={len(data)}", data[:PIECE_BYTES])
        for start in range(PIECE_BYTES, len(data), PIECE_BYTES):
            address = f"/upload/{key.decode().strip()}/{start // PIECE_BYTES}"
            self.timed("upload", "PUT", address, data[start : start + PIECE_BYTES])
        return {"name": name, "file": key.decode().strip()}

    def load(self, what: str, files: list[File], **more: Any) -> dict[str, Any]:
        request = {"files": list(map(self.put_file, files)), **more}
        loaded = self.finish(what, "load", request, "loaded")["loaded"]
        if check := loaded.get("check") or loaded.get("preview"):  # the user agrees
            order = {"parts": check["parts"], "checked": len(check["parts"]), **more}
            loaded = self.finish(what, "load", order | (check["order"] or {}), "loaded")["loaded"]
        assert "study" in loaded, (self.scene, what, str(loaded)[:500])
        return loaded["study"]

    def show(self, study: dict[str, Any], what: str = "", **change: Any) -> dict[str, Any]:
        changed = study | {"settings": study["settings"] | change}
        what = what or ", ".join(f"{name} {value}" for name, value in change.items())
        replies = self.finish(what, "view", {"study": changed, "since": study["settings"]}, "reply")
        assert not replies["reply"].get("refused"), (self.scene, what, replies["alert"])
        return replies

    def explore(self, study: dict[str, Any], replies: dict[str, Any]) -> None:
        tried, waiting = [], [({}, replies)]
        while waiting:
            reached, replies = waiting.pop()
            for change in _actions(replies):
                if len(change) == 1 and change.keys() <= _EXPLORED and change not in tried:
                    tried.append(change)
                    waiting.append((change, self.show(study, **reached | change)))

    def play(self, scene: Scene) -> None:
        self.scene, files = scene.name, scene.files(0)
        check = {"parts": [self.put_file(files[0]) | {"options": {}}]}
        self.finish("preview", "preview", check, "previewed")
        study = self.load("load", files[:1])
        for file in files[1:]:
            study = self.load(f"adding {file[0]}", [file], second=True, study=study)
        self.show(study, "first view")
        for name, settings in scene.settings.items():
            self.scene = f"{scene.name}, {name}"
            replies = self.show(study, "view", **settings)
            self.use(replies["reply"]["study"], scene.point, replies)
        self.show(
            self.load("new edition", scene.files(1)[:1], study=replies["reply"]["study"]), "it"
        )

    def use(self, study: dict[str, Any], point: str, replies: dict[str, Any]) -> None:
        sent = {"study": study}
        self.finish("β path", "path", sent, "path")
        self.finish("finer β path", "path", sent | {"finer": True}, "path")
        self.explore(study, replies)
        self.show(study, selected=[point])
        self.show(study, selected=[point], tab="table")
        review = self.finish("review", "share", sent | {"review": True}, "shared")["shared"]
        seen = sent | {"seen": review.get("review")}
        shared = self.finish("link", "share", seen, "shared")["shared"]
        if "link" in shared:
            link = {"study": {"table": f"link:{shared['link']}"}}
            self.finish("link's view", "view", link, "reply")
        for kind in _EXPORTS:  # their jobs are not run, as they leave the worker only bytes to send
            self.ask(f"export {kind}", "export-request", sent | {"format": kind})
        self.ask("footnote", "map-words-request", sent | {"format": "docx"})
        for kind in ("pdf", "pptx", "docx"):
            drawn = {"format": kind, "scene": _DRAWN_MAP, "drawings": []}
            self.ask(f"export {kind}", "map-file-request", sent | drawn)


def main(words: tuple[str, ...] = ()) -> None:
    named = [x for x in (*USUAL, *LARGER) if "all" in words or any(y in x.name for y in words)]
    cap_blas_threads()
    pool = ProcessPoolExecutor(1, get_context("spawn"))
    with TemporaryDirectory() as folder, pool:
        rates = {"uploads_per_minute": 10_000, "shares_per_minute": 10_000}
        page = _Page(Config.model_validate({"data_dir": folder, **rates}), pool)
        for scene in named if words else USUAL:
            requests, jobs = len(page.times), page.job_count
            page.play(scene)
            own = [seconds for seconds, _ in page.times[requests:]]
            figure = f"{len(own)} requests, {page.job_count - jobs} jobs; {max(own):.2f} s at most"
            report(scene.name, figure, f"{_LIMIT_SECONDS:g} s", max(own) <= _LIMIT_SECONDS)
    print("\nThe slowest requests")
    for seconds, what in sorted(page.times, reverse=True)[:_LISTED]:
        print(f"{seconds:6.2f} s  {what}")


if __name__ == "__main__":
    main(tuple(sys.argv[1:]))
