"""How benchmarks measure time and memory, and print what they found."""

import time
import tracemalloc
from collections.abc import Callable


def best_seconds(
    function: Callable[[], object], repeats: int = 5, clock: Callable[[], float] = time.perf_counter
) -> float:
    """The fastest of several runs, which is the one least disturbed by other work."""
    times = []
    for _ in range(repeats):
        start = clock()
        function()
        times.append(clock() - start)
    return min(times)


def cpu_seconds(function: Callable[[], object], repeats: int = 1) -> float:
    return best_seconds(function, repeats, time.process_time)


def traced_mb(function: Callable[[], object]) -> float:
    """The most that it had allocated at once. Tracing slows it down, so time it in another run."""
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def report(work: str, figure: str, target: str = "", met: bool | None = None) -> None:
    verdict = "" if met is None else ": met" if met else ": MISSED"
    print(f"{work:<62} {figure}" + (f"  [target {target}{verdict}]" if target else ""), flush=True)
