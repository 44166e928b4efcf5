"""Time and memory of the reader, on files of cases and on wide and tall cross-tables."""

from functools import partial

import numpy as np

from benchmarks.timing import cpu_seconds, traced_mb
from ca_io.reader import read_file


def case_file(rows: int) -> bytes:
    answers = np.random.default_rng(0).integers(0, [12, 8], (rows, 2)).tolist()
    lines = (f"{k + 1},brand {a},region {b}\n" for k, (a, b) in enumerate(answers))
    return ("id,brand,region\n" + "".join(lines)).encode()


def survey_file(rows: int, questions: int) -> bytes:
    answers = np.random.default_rng(0).choice(["yes", "no", "maybe", "never"], (rows, questions))
    header = ",".join(f"q{k + 1}" for k in range(questions))
    return "\n".join([header, *map(",".join, answers.tolist()), ""]).encode()


def crosstab_file(cells: np.ndarray) -> bytes:
    header = ",".join(["site", *(f"species {j}" for j in range(cells.shape[1]))])
    lines = (",".join([f"site {i}", *map(str, row)]) for i, row in enumerate(cells.tolist()))
    return "\n".join([header, *lines, ""]).encode()


def measure(title: str, data: bytes) -> tuple[float, float]:
    read = partial(read_file, data)
    seconds, peak = cpu_seconds(read, 3), traced_mb(read)
    print(f"{title:<28} {len(data) / 2**20:5.1f} MB file {seconds:6.3f} s {peak:6.0f} MB peak")
    return seconds, peak


def main() -> None:
    small = measure("100,000 case rows", case_file(100_000))
    large = measure("1,000,000 case rows", case_file(1_000_000))
    print(
        f"Ten times the rows: {large[0] / small[0]:.1f} × time, {large[1] / small[1]:.1f} × memory"
    )
    rng = np.random.default_rng(0)
    measure("100,000 cases, 30 questions", survey_file(100_000, 30))
    measure("25 × 14 counts", crosstab_file(rng.poisson(20, (25, 14))))
    for columns in (6_000, 60_000):
        measure(f"20 × {columns:,} counts", crosstab_file(rng.poisson(1, (20, columns))))
    measure("999,000 × 5 counts", crosstab_file(rng.integers(0, 10, (999_000, 5))))
    measure("2,000 × 500 counts", crosstab_file(rng.poisson(20, (2000, 500))))
    measure("2,000 × 500 distinct values", crosstab_file(rng.gamma(2, 50, (2000, 500)).round(5)))


if __name__ == "__main__":
    main()
