"""A class at work: users on loopback who each upload, change β or share, a second apart.

`python -m benchmarks.load 60 120` takes other numbers of users.
"""

import base64
import os
import re
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
import orjson
import psutil
import urllib3

from benchmarks.timing import best_seconds, report
from tests.serving import Server, Visitor, served
from tests.support import ROOT, as_csv, structured_counts

_CROWDS, _SECONDS, _PAUSE = (30, 120, 200), 20, 1.0
_QUICK_CROWD, _QUICK_MS = 120, 300
# The release's own rates would refuse so many from one address.
_RELEASE_RATES = {"uploads_per_minute": 10_000, "shares_per_minute": 10_000}
_COMPRESSED = urllib3.make_headers(accept_encoding=True)


class _User:
    """Sends what the page sends, at little cost to the cores that it shares with the server."""

    def __init__(self, visitor: Visitor, number: int, *, is_release: bool) -> None:
        self._visitor, self._number, self._is_release = visitor, number, is_release
        self._connection = urllib3.connection_from_url(visitor.url, retries=False, timeout=60)
        self._rng = np.random.default_rng(number)
        self._study: dict[str, Any] = {}
        self._shown: Any = None

    def work(self, end: float) -> list[float]:
        """Each action's time. Any error, or any sight of another's table, raises."""
        times, betas = [], [self._change_beta] * 3
        time.sleep(self._rng.uniform(0, 5 * _PAUSE))
        for action in cycle([self._upload, *betas, self._share]):
            if (start := time.perf_counter()) > end:
                break
            action()
            times.append(time.perf_counter() - start)
            if action == self._upload:  # the page asks once the map is up, and nobody waits for it
                assert self._send("path-request", {"study": self._study})["path"]["frames"]
            time.sleep(_PAUSE)
        return times

    def _upload(self) -> None:
        counts = structured_counts(int(self._rng.integers(10**9)), 20, 10)
        data = as_csv(counts, [f"user{self._number}x{k}" for k in range(20)])
        if self._is_release:
            file = {"content": base64.b64encode(data).decode()}
        else:
            file = {
                "file": self._request("PUT", f"/upload?size={len(data)}", data).decode().strip()
            }
        loaded = self._send("load-request", {"files": [{"name": "mine.csv", **file}]})
        self._study = loaded["loaded"]["study"]
        self._shown = self._look(self._study, self._shown)

    def _change_beta(self) -> None:
        last = self._study["settings"].get("beta", 1)
        beta = round((last + self._rng.uniform(0.01, 2.99)) % 3, 2)  # any other
        self._study["settings"] = {"beta": beta}
        self._shown = self._look(self._study, self._shown)

    def _share(self) -> None:
        shared = self._send("share-request", {"study": self._study})["shared"]
        assert "link" in shared, shared
        self._look({"table": f"link:{shared['link']}"}, None)  # in a page that shows nothing yet

    def _look(self, study: dict[str, Any], shown: Any) -> Any:
        """Returns the fingerprints of what is then on show."""
        message = self._visitor.message("request", {"study": study})
        text = self._post(message | {"state": [message["state"][0] | {"value": shown}]})
        reply = _replies(text)
        assert reply["alert"] is None, reply["alert"]
        assert reply["maps"] and set(re.findall(rb"user(\d+)x", text)) == {b"%d" % self._number}
        return reply["shown"]

    def _send(self, store: str, data: Any) -> dict[str, Any]:
        return _replies(self._post(self._visitor.message(store, data)))

    def _post(self, message: dict[str, Any]) -> bytes:
        body = orjson.dumps(message)
        return self._request("POST", "/_dash-update-component", body, "application/json")

    def _request(self, method: str, path: str, body: bytes, kind: str = "text/csv") -> bytes:
        headers = _COMPRESSED | {"Content-Type": kind}
        response = self._connection.urlopen(method, path, body, headers)
        assert response.status == 200, response.status
        return response.data


def _replies(text: bytes) -> dict[str, Any]:
    return {name: next(iter(x.values())) for name, x in orjson.loads(text)["response"].items()}


def _cpu_seconds(server: Server) -> float:
    return sum(sum(worker.cpu_times()[:2]) for worker in psutil.Process(server.pid).children())


def crowd(count: int, release: str | None = None) -> None:
    rates = _RELEASE_RATES if release else {}
    with served(cwd=release or ROOT, **rates) as server, ThreadPoolExecutor(count) as pool:
        visitor, before = Visitor(server.url), _cpu_seconds(server)
        users = [_User(visitor, number, is_release=bool(release)) for number in range(count)]
        end = time.perf_counter() + _SECONDS
        runs = [pool.submit(user.work, end) for user in users]
        errors = [error for run in runs if (error := run.exception())]
        seconds = _cpu_seconds(server) - before
        assert "Unexpected" not in server.log()
    times = 1000 * np.concatenate([run.result() for run in runs if not run.exception()])
    middle, slow = np.percentile(times, [50, 95])
    figure = f"median {middle:,.0f} ms, 95th percentile {slow:,.0f} ms; {len(times):,} actions, "
    if errors:
        figure += f"and {len(errors)} users stopped by an error such as {errors[0]!r}"
    else:
        figure += f"{1000 * seconds / len(times):.1f} ms of the server's CPU each, no error"
    work = f"{count} users for {_SECONDS} s"
    if release:
        report("The same in the release", figure)
    elif count <= _QUICK_CROWD:
        report(work, figure, f"{_QUICK_MS} ms", slow < _QUICK_MS and not errors)
    else:
        report(work, figure, "no error", not errors)


def beside_a_heavy_job() -> None:
    with served() as server:
        visitor, betas = Visitor(server.url), iter(np.linspace(0.5, 1.5, 90))

        def slider_seconds() -> float:
            studies = (
                {"table": "example:brands", "settings": {"beta": next(betas)}} for _ in range(30)
            )
            return float(np.median([best_seconds(partial(visitor.view, x), 1) for x in studies]))

        slider_seconds()
        alone = slider_seconds()
        noise = as_csv(np.random.default_rng(0).poisson(5, (900, 30)))
        study = visitor.upload("noise.csv", noise)["loaded"]["study"]
        study["settings"] = {"method": "taxicab", "search": "exact"}
        key = visitor.view(study)["reply"]["pending"]["key"]
        job = visitor.send("job-request", {"study": study, "key": key})["job-claim"]
        time.sleep(3)
        beside = slider_seconds()
        assert visitor.send("job-poll", job)["job-status"]["state"] == "running"
        visitor.send("job-cancel", job)
    report(
        "A change of β beside a heavy job",
        f"{beside / alone:.1f}× its time alone ({1000 * alone:.0f} ms)",
    )


def compare(crowds: Sequence[int]) -> None:
    for count in crowds:
        crowd(count)
        if release := os.environ.get("CA_RELEASE"):
            crowd(count, release)


def main() -> None:
    beside_a_heavy_job()
    compare(_CROWDS)


if __name__ == "__main__":
    compare([int(count) for count in sys.argv[1:]] or _CROWDS)
