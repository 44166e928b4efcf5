"""A class at work: users on loopback who each upload, change β or share, a second apart.

`python -m benchmarks.load 60 120` takes other numbers of users, and `--seconds` another length.
With CA_RELEASE naming a checkout of 940848e, the same users then work on that.
"""

import argparse
import asyncio
import os
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
import psutil

from benchmarks.simulated_user import User
from benchmarks.timing import best_seconds, report
from tests.serving import Server, Visitor, served
from tests.support import ROOT, as_csv

_CROWDS, SECONDS, _ROUNDS = (30, 120, 200), 20, 3
_QUICK_CROWD, _QUICK_MS, _SHARE_OF_RELEASE = 200, 300, 0.5
# As on any server for other people, uploads expire, so that browsers keep copies. All users come
# from one address, which the usual rates would refuse.
SETTINGS = {"upload_hours": 24, "uploads_per_minute": 100_000, "shares_per_minute": 100_000}


class Outcome(NamedTuple):
    times_ms: np.ndarray
    errors: list[BaseException]
    cpu_ms: dict[str, float]  # an action, by the name of the process

    @property
    def slow_ms(self) -> float:
        return float(np.percentile(self.times_ms, 95))

    def __str__(self) -> str:
        waits = f"median {np.median(self.times_ms):,.0f} ms, 95th percentile {self.slow_ms:,.0f} ms"
        spent = ", ".join(f"{name} {ms:.2f}" for name, ms in self.cpu_ms.items())
        errors = "no error"
        if self.errors:
            errors = f"{len(self.errors)} users stopped by an error such as {self.errors[0]!r}"
        return f"{waits}; {len(self.times_ms):,} actions, {errors}; ms of CPU each: {spent}"


def _cpu_seconds(pid: int) -> float:
    """With all that it has started, such as workers and jobs, whether they still run or not."""
    parent, seconds = psutil.Process(pid), 0.0
    for process in (parent, *parent.children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            seconds += sum(process.cpu_times()[:4])
    return seconds


def work_on(
    replicas: Sequence[Server],
    count: int,
    seconds: float,
    services: Mapping[str, int] | None = None,
    *,
    is_release: bool = False,
) -> Outcome:
    """`services` are further processes whose CPU is counted, by name and id."""
    visitors = [Visitor(x.url) for x in replicas]
    users = [User(visitors, number, is_release=is_release) for number in range(count)]

    def spent() -> dict[str, float]:
        others = {name: _cpu_seconds(pid) for name, pid in (services or {}).items()}
        server = sum(_cpu_seconds(x.pid) for x in replicas)
        return {"server": server, **others, "simulated users": time.process_time()}

    async def work() -> list[BaseException | None]:
        end = time.perf_counter() + seconds
        return await asyncio.gather(*(x.work(end) for x in users), return_exceptions=True)

    before = spent()
    errors = [error for error in asyncio.run(work()) if error]
    times = 1000 * np.concatenate([user.times for user in users])
    if not len(times):
        raise errors[0]
    assert not any("Unexpected" in x.log() for x in replicas)
    return Outcome(
        times, errors, {k: 1000 * (x - before[k]) / len(times) for k, x in spent().items()}
    )


def compare(count: int, seconds: float = SECONDS) -> None:
    """A shared machine's speed drifts, so the two take turns, and the median ratio counts."""
    release, shares = os.environ.get("CA_RELEASE"), []
    for _ in range(_ROUNDS if release else 1):
        with served(cwd=ROOT, **SETTINGS) as server:
            ours = work_on([server], count, seconds)
        is_met = not ours.errors and (count > _QUICK_CROWD or ours.slow_ms <= _QUICK_MS)
        target = f"{_QUICK_MS} ms" if count <= _QUICK_CROWD else "no error"
        report(f"{count} users for {seconds:g} s", str(ours), target, is_met)
        if not release:
            return
        with served(cwd=release, **SETTINGS) as server:
            theirs = work_on([server], count, seconds, is_release=True)
        report("The same in the release", str(theirs))
        assert not (ours.errors or theirs.errors), "They did not do the same work."
        shares.append(ours.cpu_ms["server"] / theirs.cpu_ms["server"])
    share = float(np.median(shares))
    figure = f"{share:.2f}× the release's ({min(shares):.2f} to {max(shares):.2f})"
    report(
        "The server's CPU an action", figure, f"{_SHARE_OF_RELEASE}×", share <= _SHARE_OF_RELEASE
    )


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


def chosen_crowds(default: Sequence[int]) -> tuple[Sequence[int], float]:
    """The numbers of users, and the seconds, on the command line."""
    parser = argparse.ArgumentParser()
    parser.add_argument("users", type=int, nargs="*", default=default)
    parser.add_argument("--seconds", type=float, default=SECONDS)
    options = parser.parse_args()
    return options.users, options.seconds


def main() -> None:
    beside_a_heavy_job()
    for count in _CROWDS:
        compare(count)


if __name__ == "__main__":
    crowds, length = chosen_crowds(_CROWDS)
    for crowd in crowds:
        compare(crowd, length)
