"""How often each method's main verdict rejects a true null at 5%, and finds a real effect."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from benchmarks.calibration.designs import DESIGNS, Scene, presence_tables
from benchmarks.timing import report
from ca_core import Table, correspondence
from ca_core.inference import Sampling, verdict

NULL_SAMPLES, REAL_SAMPLES = 1000, 100
DENSE, SPARSE = 25.0, 1.5
METHODS = ("ca", "nsca", "ca3", "nsca3", "matched", "matched, unequal", "square", "square, gaps")

# No verdict depends on the axes, so the fits are the quickest ones.
_QUICK = {kind: {"ranks": (5, 4, 3), "starts": 1} for kind in ("ca3", "nsca3")}


def rejections(scene: Scene, count: int) -> float:
    options = _QUICK.get(scene.kind, {"axes": 1})
    p_values = [
        verdict(scene.fit(cells, **options), sampling=sampling, seed=seed).p_value
        for seed, (cells, sampling) in enumerate(scene.samples(count))
    ]
    return _at_five_percent(p_values)


def table_rejections(tables: Iterator[Table], sampling: Sampling) -> float:
    p_values = [
        verdict(correspondence(table, axes=1), sampling=sampling, seed=seed).p_value
        for seed, table in enumerate(tables)
    ]
    return _at_five_percent(p_values)


def long_tailed_tables(shape: tuple[int, int], n: int, count: int) -> Iterator[Table]:
    """Independent, with margins like words' frequencies: most categories have a case or two."""
    rng = np.random.default_rng(0)
    shares = np.outer(*(1 / np.arange(1, size + 1) ** 1.3 for size in shape))
    for _ in range(count):
        counts = rng.multinomial(n, shares.ravel() / shares.sum()).reshape(shape)
        yield Table(counts[counts.any(axis=1)][:, counts.any(axis=0)])


def scenes() -> list[Scene]:
    """Even margins are the easy case, so only counts are run with them too."""
    cases = [*product(METHODS, DESIGNS), ("matched", "panel")]
    uneven = [Scene(*x, size, True) for size in (SPARSE, DENSE) for x in cases]
    even = [x._replace(uneven=False) for x in uneven if x.design == "counts"]
    return [Scene("ca, two by two", design, 100, True) for design in DESIGNS] + uneven + even


def report_rates(title: str, null: float, power: float) -> None:
    report(title, f"{null:.1%} of {NULL_SAMPLES:,} null samples, power {power:.0%}")


def report_scene(scene: Scene) -> None:
    real = scene._replace(effect=0.9 / np.sqrt(scene.per_cell))
    rates = rejections(scene, NULL_SAMPLES), rejections(real, REAL_SAMPLES)
    report_rates(f"Verdict: {scene.title}", *rates)


def report_special_tables() -> None:
    for share, uneven in product((0.5, 0.2), (False, True)):
        null, power = (
            table_rejections(presence_tables((16, 12), share, uneven, *x), Sampling.presence())
            for x in ((0.0, NULL_SAMPLES), (1.5, REAL_SAMPLES))
        )
        report_rates(f"Verdict: presence, {share:.0%} filled, {'un' * uneven}even", null, power)
    for shape, n in (((100, 60), 1000), ((100, 60), 30_000), ((12, 8), 40)):
        null = table_rejections(long_tailed_tables(shape, n, NULL_SAMPLES), Sampling.counts())
        title = f"Verdict: long-tailed {shape[0]} × {shape[1]}, n = {n:,}"
        report(title, f"{null:.1%} of {NULL_SAMPLES:,} null samples")


def main() -> None:
    for scene in scenes():
        report_scene(scene)
    report_special_tables()


def _at_five_percent(p_values: list[float]) -> float:
    if np.isnan(p_values).any():
        raise ValueError("A withheld verdict must not pass for a calibrated one.")
    return float(np.mean(np.less_equal(p_values, 0.05)))
