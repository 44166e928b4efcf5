"""How often the tests of axes, points and cells find anything at 5%, with and without an effect."""

from itertools import product

import numpy as np

from benchmarks.calibration.designs import DESIGNS, Scene, presence_tables
from benchmarks.calibration.verdicts import DENSE, NULL_SAMPLES, REAL_SAMPLES, SPARSE, report_rates
from ca_core import correspondence
from ca_core.inference import Sampling, axes_test, cell_changes, point_tests

_SAMPLES = 39


def any_point(scene: Scene, count: int) -> float:
    tests = (point_tests(scene.fit(x, axes=1), sampling=how) for x, how in scene.samples(count))
    return float(np.mean([min(*x.row_adjusted, *x.column_adjusted) <= 0.05 for x in tests]))


def any_cell(scene: Scene, count: int) -> float:
    tests = (cell_changes(scene.fit(x, axes=1), sampling=how) for x, how in scene.samples(count))
    return float(np.mean([np.nanmin(test.adjusted) <= 0.05 for test in tests]))


def first_axis(scene: Scene, count: int, **options: float) -> float:
    tests = (
        axes_test(scene.fit(x, axes=1, **options), sampling=how, samples=_SAMPLES, seed=seed)
        for seed, (x, how) in enumerate(scene.samples(count))
    )
    return float(np.mean([test.significant for test in tests]))


def first_axis_of_presence(effect: float, count: int) -> float:
    how = Sampling.presence()
    tests = (
        axes_test(correspondence(table, axes=1), sampling=how, samples=_SAMPLES, seed=seed)
        for seed, table in enumerate(presence_tables((16, 12), 0.3, True, effect, count))
    )
    return float(np.mean([test.significant for test in tests]))


def main() -> None:
    checks = (
        ("Axis 1", first_axis, "ca", {}),
        ("Axis 1 at β = 0.5", first_axis, "ca", {"beta": 0.5}),
        ("Axis 1", first_axis, "nsca", {}),
        ("Axis 1", first_axis, "taxicab", {}),
        ("Any point", any_point, "ca", {}),
        ("Any point", any_point, "matched, unequal", {}),
        ("Any cell", any_cell, "matched, unequal", {}),
    )
    tables = ((DENSE, False), (SPARSE, True))
    for (title, check, method, options), design, size in product(checks, DESIGNS, tables):
        scene = Scene(method, design, *size)
        real = scene._replace(effect=0.9 / np.sqrt(scene.per_cell))
        rates = check(scene, NULL_SAMPLES, **options), check(real, REAL_SAMPLES, **options)
        report_rates(f"{title}: {scene.title}", *rates)
    rates = first_axis_of_presence(0.0, NULL_SAMPLES), first_axis_of_presence(1.5, REAL_SAMPLES)
    report_rates("Axis 1: presence", *rates)
