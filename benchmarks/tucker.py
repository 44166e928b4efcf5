"""Tucker3 against TensorLy, and the rank picker's waits on the students' table."""

import csv
from functools import partial
from pathlib import Path

import numpy as np
from tensorly.decomposition import tucker  # type: ignore[import-untyped]

from benchmarks.timing import best_seconds, report
from ca_core import Table
from ca_core.three_way.model import nsca3
from ca_core.three_way.rank_search import rank_search
from ca_core.three_way.ranks import valid_ranks
from ca_core.three_way.tucker import Tucker, compress, multiply, tucker3
from ca_core.types import Array

SHAPE, RANKS, TOLERANCE = (40, 40, 20), (4, 4, 4), 1e-8


def weighted_dependence(strength: float) -> Array:
    """What nonsymmetric CA fits, for Poisson counts around an interaction of this strength."""
    rng = np.random.default_rng(0)
    pattern = multiply(rng.normal(size=RANKS), [rng.normal(size=(size, 4)) for size in SHAPE])
    table = Table(rng.poisson(20 * np.exp(strength * pattern / pattern.std())))
    result = nsca3(table, ranks=(1, 1, 1), starts=1)
    return result.analysed * np.sqrt(np.outer(*result.weights[1:]))


def students_table() -> Table:
    path = Path(__file__).parent.parent / "ca_io" / "examples" / "students.csv"
    _, *lines = csv.reader(path.read_text("utf-8").splitlines())
    ways = [np.unique([line[way] for line in lines], return_inverse=True) for way in range(3)]
    counts = np.zeros([len(labels) for labels, _ in ways])
    counts[tuple(codes for _, codes in ways)] = [float(line[3]) for line in lines]
    return Table(counts, [labels for labels, _ in ways])


def one_start(array: Array) -> Tucker:
    return tucker3(compress(array), RANKS, starts=1, tolerance=TOLERANCE)


def against_tensorly(name: str, array: Array) -> None:
    peer = partial(tucker, array, RANKS, init="svd", tol=TOLERANCE, n_iter_max=10_000)
    ours, theirs = (np.sum(x.core**2) / np.sum(array**2) for x in (one_start(array), peer()))
    if not theirs - 1e-12 <= ours <= theirs + 1e-5:
        raise AssertionError(f"The fits on {name} disagree: {ours} against TensorLy's {theirs}.")
    # Taking turns keeps a burst of other work from landing on one side only.
    rounds = [[best_seconds(run, 2) for run in (partial(one_start, array), peer)] for _ in range(8)]
    our_seconds, their_seconds = np.min(rounds, axis=0).tolist()
    ratio = their_seconds / our_seconds
    report(
        f"Tucker3, one start, 40 × 40 × 20 at (4, 4, 4), {name}",
        f"{our_seconds * 1e3:.1f} ms, {ratio:.1f}× TensorLy, fit {ours:.9f} against {theirs:.9f}",
        "2×",
        ratio >= 2,
    )


def main() -> None:
    for name, strength in (("structure", 0.3), ("noise", 0.0)):
        against_tensorly(name, weighted_dependence(strength))
    students = students_table()
    slowest = max(
        best_seconds(partial(nsca3, students, ranks=ranks), repeats=3)
        for ranks in valid_ranks(students.shape)
    )
    work = "Students' table, slowest ranks, all starts"
    report(work, f"{slowest * 1e3:.0f} ms", "60 ms", slowest <= 0.06)
    search = best_seconds(partial(rank_search, students), repeats=3)
    report("Students' table, whole rank search", f"{search:.2f} s", "1 s", search <= 1)


if __name__ == "__main__":
    main()
