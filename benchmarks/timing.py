"""How benchmarks time things and print what they found."""

import time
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


def report(work: str, figure: str, target: str = "", met: bool | None = None) -> None:
    verdict = "" if met is None else ": met" if met else ": MISSED"
    print(f"{work:<62} {figure}" + (f"  [target {target}{verdict}]" if target else ""), flush=True)
