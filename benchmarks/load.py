"""A class at work: thirty users on loopback who upload, change β and share for a minute."""

import re
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import cycle

import numpy as np

from benchmarks.timing import best_seconds, report
from tests.serving import Visitor, served, text_of
from tests.support import as_csv, structured_counts

_USERS, _SECONDS, _PAUSE = 30, 60, 1.0


def _user(url: str, number: int, end: float) -> list[float]:
    """Each action's time. Any error, or any sight of another's table, raises."""
    rng, visitor, times = np.random.default_rng(number), Visitor(url), []
    labels = [f"user{number}x{k}" for k in range(20)]
    study: dict = {}

    def look(at: dict) -> None:
        reply = visitor.view(at)
        assert reply["alert"] is None, reply["alert"]
        assert set(re.findall(r"user(\d+)x", text_of(reply))) == {str(number)}

    def upload() -> None:
        counts = structured_counts(int(rng.integers(10**9)), 20, 10)
        study.update(visitor.upload("mine.csv", as_csv(counts, labels))["loaded"]["study"])
        look(study)

    def change_beta() -> None:
        study["settings"] = {"beta": round(rng.uniform(0, 3), 2)}
        look(study)

    def share() -> None:
        shared = visitor.share(study)
        assert "link" in shared, shared
        look({"table": f"link:{shared['link']}"})

    time.sleep(rng.uniform(0, 5 * _PAUSE))
    for action in cycle([upload, change_beta, change_beta, change_beta, share]):
        if (start := time.perf_counter()) > end:
            break
        action()
        times.append(time.perf_counter() - start)
        if action is upload:  # the page fetches these once the map is up, and nobody waits for them
            assert visitor.send("path-request", {"study": study})["path"]["frames"]
        time.sleep(_PAUSE)
    return times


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


def main() -> None:
    beside_a_heavy_job()
    with served() as server, ThreadPoolExecutor(_USERS) as pool:
        # Rates are counted by the clock's minutes, so a run within one is the hardest case.
        time.sleep(-time.time() % 60)
        end = time.perf_counter() + _SECONDS
        users = [pool.submit(_user, server.url, number, end) for number in range(_USERS)]
        times = 1000 * np.concatenate([user.result() for user in users])
        assert "Unexpected" not in server.log()
    middle, slow = np.percentile(times, [50, 95])
    figure = (
        f"median {middle:.0f} ms, 95th percentile {slow:.0f} ms; {len(times):,} actions, no error"
    )
    report(f"{_USERS} users for {_SECONDS} s", figure, "300 ms", slow < 300)


if __name__ == "__main__":
    main()
