"""Tests and regions of the centred form, of taxicab log-ratio analysis and of subsets."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks.calibration.designs import Scene
from benchmarks.calibration.regions import are_inside, are_reliable
from benchmarks.timing import report
from ca_core import Table, correspondence, taxicab
from ca_core.data.subset import within
from ca_core.inference import Sampling, axes_test, confidence_regions, point_tests, verdict
from ca_core.two_way.ordination import Ordination
from ca_core.two_way.quotients import masses, quotients
from ca_core.types import Array

Fit = Callable[[Table], Ordination]

_ROWS, _COLUMNS = ["0", "2", "4", "7"], ["0", "1", "4"]
FITS: dict[str, Fit] = {
    "log-ratios": partial(correspondence, beta=0, centred=True),
    "centred, β = ½": partial(correspondence, beta=0.5, centred=True),
    "taxicab log-ratios": partial(taxicab, log_ratio=True),
    "some columns": partial(correspondence, subset_columns=_COLUMNS),
    "some rows and columns": partial(correspondence, subset_rows=_ROWS, subset_columns=_COLUMNS),
    "some columns, log-ratios": partial(
        correspondence, beta=0, centred=True, subset_columns=_COLUMNS
    ),
}


class LinkedOutside(Scene):
    """Columns 2, 3 and 5 are strongly linked to the rows, and the subset's columns not at all."""

    def shares(self) -> Array:
        cells = super().shares()
        rng, outside = np.random.default_rng(0), [2, 3, 5]
        # A shift whose rows and columns add up to 0 leaves the margins, and so the subset, alone.
        block = cells[:, outside]
        r, c = block.sum(axis=1) / block.sum(), block.sum(axis=0) / block.sum()
        x, y = rng.normal(size=len(r)), rng.normal(size=len(c))
        tilt = np.outer(x - r @ x, y - c @ y)
        cells[:, outside] *= 1 + 0.9 * tilt / np.abs(tilt).max()
        return cells


class OneLogRatioAxis(Scene):
    def shares(self) -> Array:
        cells, rng = super().shares(), np.random.default_rng(0)
        cells = cells * np.exp(0.5 * np.outer(*(rng.normal(size=size) for size in cells.shape)))
        return cells / cells.sum()


class Fitted(NamedTuple):
    seed: int
    result: Ordination
    sampling: Sampling


def fitted(scene: Scene, name: str, count: int) -> Iterator[Fitted]:
    """Of so many seeded samples, those that the method can take: log-ratios allow no zeros."""
    for seed, (cells, sampling) in enumerate(scene.samples(count)):
        if cells.all() or "log-ratios" not in name:
            table = Table(cells, [range(size) for size in cells.shape])
            yield Fitted(seed, FITS[name](table), sampling)


def coverage(scene: Scene, name: str, count: int) -> Array:
    """Whether each region that was called reliable covered the population's place on its axes."""
    population, covered = Table(scene.shares()), []
    for seed, result, sampling in fitted(scene, name, count):
        truth = result.geometry.cells(quotients(population), *masses(population))
        truth, (left, right) = within(result.table, truth), result.directions()
        targets = np.vstack(
            [truth * result.column_masses @ right, truth.T * result.row_masses @ left]
        )
        offsets = (targets - np.vstack([x.coordinates for x in result.clouds()]))[:, :2]
        regions = confidence_regions(result, sampling=sampling, samples=199, seed=seed)
        covered.append(are_inside(offsets, regions)[are_reliable(regions)])
    return np.concatenate(covered)


def axis_rejections(scene: Scene, name: str, axis: int, count: int) -> float:
    """How often the test, at 5%, calls this axis (counted from 1) real."""
    tests = (
        axes_test(result, axes=axis, sampling=sampling, samples=39, seed=seed)
        for seed, result, sampling in fitted(scene, name, count)
    )
    return float(np.mean([test.significant == axis for test in tests]))


def subset_rejections(scene: Scene, name: str, count: int) -> tuple[float, float]:
    """How often the main test rejects, and how often any point is named."""
    main, named = [], []
    for seed, result, sampling in fitted(scene, name, count):
        main.append(verdict(result, sampling=sampling, seed=seed).p_value < 0.05)
        points = point_tests(result, sampling=sampling, seed=seed)
        named.append(min(points.row_adjusted.min(), points.column_adjusted.min()) <= 0.05)
    return float(np.mean(main)), float(np.mean(named))


def main() -> None:
    for design, per_cell in (("counts", 200.0), ("counts", 25.0), ("weighted", 60.0)):
        where = f"{design}, {per_cell:g} a cell"
        for name in FITS:
            covered = coverage(Scene("ca", design, per_cell, per_cell > 50, 0.5), name, 50)
            figure = f"{covered.mean():.1%} of {len(covered):,} reliable"
            report(f"95% regions cover: {name}, {where}", figure)
        for name in list(FITS)[:3]:
            first = axis_rejections(Scene("ca", design, per_cell, per_cell > 50), name, 1, 300)
            figure = f"axis 1 of none {first:.1%}"
            if "log-ratios" in name:
                scene = OneLogRatioAxis("ca", design, per_cell, per_cell > 50)
                figure += f", axis 2 of one {axis_rejections(scene, name, 2, 300):.1%}"
            report(f"5% test passes: {name}, {where}", figure)
        for name in list(FITS)[3:5]:
            linked = LinkedOutside("ca", design, per_cell, True)
            whole, point = subset_rejections(linked, name, 300)
            first = axis_rejections(linked, name, 1, 300)
            figure = f"main {whole:.1%}, any point {point:.1%}, axis 1 {first:.1%}"
            report(f"5% tests reject: {name}, {where}", figure)
