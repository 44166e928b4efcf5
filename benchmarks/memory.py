"""The peak memory of a worker, and of its jobs, from the upload of a large file to its map.

Linux only. To measure another checkout: `python -m benchmarks.memory FOLDER`.
"""

import io
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from threading import Event, Thread
from typing import Any

import numpy as np
import psutil
import xlsxwriter

from benchmarks.timing import report
from tests.serving import Visitor, served
from tests.support import ROOT, structured_counts


def _files() -> Iterator[tuple[str, bytes]]:
    counts = np.minimum(structured_counts(0, 999_000, 5, mean=2), 9).tolist()
    lines = (f"r{k},{','.join(map(str, line))}" for k, line in enumerate(counts))
    yield "999,000 × 5.csv", "\n".join([",a,b,c,d,e", *lines]).encode()
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 1, [f"type {k}" for k in range(20)])
        for k, line in enumerate(structured_counts(0, 200_000, 20, mean=5).tolist()):
            sheet.write_row(k + 1, 0, [f"site {k}", *line])
    yield "200,000 × 20.xlsx", data.getvalue()


def peak_mb(pid: int) -> int:
    status = Path(f"/proc/{pid}/status").read_text("ascii")
    return int(status.split("VmHWM:")[1].split()[0]) >> 10


def run_job(visitor: Visitor, request: dict[str, Any]) -> None:
    job = visitor.send("job-request", request)["job-claim"]
    while (status := visitor.send("job-poll", job)["job-status"])["state"] == "running":
        time.sleep(0.3)
    assert status["state"] == "done", status


def to_the_map(visitor: Visitor, name: str, data: bytes) -> dict[str, Any]:
    loaded = visitor.upload(name, data)["loaded"]
    if pending := loaded.get("pending"):
        run_job(visitor, pending["request"] | {"task": "load", "key": pending["key"]})
        loaded = visitor.send("load-request", pending["request"] | {"collect": True})["loaded"]
    study = loaded["study"]
    while pending := (reply := visitor.view(study)["reply"])["pending"]:
        run_job(visitor, {"key": pending["key"], "study": study})
    assert reply["study"] == study
    if reply["path"]:
        visitor.send("path-request", {"study": study})
    return study


def watch(worker: psutil.Process, peaks: list[int], ended: Event) -> None:
    while not ended.wait(0.05):
        with suppress(psutil.Error, OSError, IndexError):  # a process has just ended
            peaks += [peak_mb(child.pid) for child in worker.children(recursive=True)]


def main(checkout: Path = ROOT) -> None:
    for name, data in _files():
        with served(cwd=checkout, workers=1, job_seconds=900) as server:
            (worker,), peaks, ended = psutil.Process(server.pid).children(), [0], Event()
            Thread(target=watch, args=(worker, peaks, ended), daemon=True).start()
            to_the_map(Visitor(server.url), name, data)
            ended.set()
            figure = f"worker {peak_mb(worker.pid):,} MB, largest other process {max(peaks):,} MB"
            report(f"Peak memory from upload to map, {name}", figure)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
