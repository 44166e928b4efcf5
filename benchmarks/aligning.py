"""Scores the aligning of maps on pairs of samples from seeded tables.

python -m benchmarks.aligning [PAIRS]
"""

import sys

import numpy as np

from ca_core import Table
from ca_core.data.dataset import Dataset
from ca_core.types import Array
from ca_study.compute.scheduler import Scheduler
from ca_study.intake.aligning import aligned
from ca_study.run import run
from ca_study.settings import Settings
from ca_study.study import Study

ROWS, COLUMNS, CASES = 15, 10, 20_000
# The first three singular values of the earlier table, and of the later one along the same axes
SCENES = {
    "distinct axes": ((0.2, 0.12, 0.04), (0.2, 0.12, 0.04)),
    "axes 1 and 2 equal": ((0.16, 0.16, 0.04), (0.16, 0.16, 0.04)),
    "axes 1 and 2 swap": ((0.2, 0.14, 0.04), (0.14, 0.2, 0.04)),
    "axes 2 and 3 equal": ((0.2, 0.12, 0.12), (0.2, 0.12, 0.12)),
    "axes 2 and 3 swap": ((0.2, 0.14, 0.08), (0.2, 0.08, 0.14)),
}


def samples(scene: str, seed: int) -> list[Study]:
    """The earlier study and the later one. Any other scene gives two unrelated tables."""
    rng, studies = np.random.default_rng(seed), []

    def axes(size: int) -> Array:
        basis = np.linalg.qr(np.column_stack([np.ones(size), rng.uniform(-1, 1, (size, 3))]))[0]
        return basis[:, 1:] * np.sqrt(size)

    rows, columns = axes(ROWS), axes(COLUMNS)
    for values in SCENES.get(scene, SCENES["distinct axes"]):
        if scene not in SCENES:
            rows, columns = axes(ROWS), axes(COLUMNS)
        means = np.maximum(1 + rows * values @ columns.T, 0.02) * CASES / (ROWS * COLUMNS)
        studies.append(Study("", Dataset.of(Table(rng.poisson(means))), Settings(scaling="sqrt")))
    return studies


def congruence(first: Study, second: Study, settings: Settings) -> float:
    """Of all the points as drawn, without the weights that aligning uses."""
    maps = run(first.dataset, first.settings).maps[0], run(second.dataset, settings).maps[0]
    old, new = (np.vstack([points.xy for points in chart.sets]) for chart in maps)
    return float((old * new).sum() / np.linalg.norm(old) / np.linalg.norm(new))


def main(pairs: int = 100) -> None:
    print("scene | congruence unaligned, mean | aligned, mean | lowest | rotated | other axes")
    for scene in (*SCENES, "unrelated tables"):
        lines = []
        for seed in range(pairs):
            before, after = samples(scene, seed)
            settings = aligned(before, after, Scheduler()).settings
            scores = [congruence(before, after, x) for x in (after.settings, settings)]
            lines.append([*scores, bool(settings.angle), settings.plane != (1, 2)])
        plain, kept, turned, other = np.transpose(lines)
        print(
            f"{scene} | {plain.mean():.2f} | {kept.mean():.2f} | {kept.min():.2f} | "
            f"{turned.mean():.0%} | {other.mean():.0%}"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
