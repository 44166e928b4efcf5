"""How often 95% regions cover, for samples drawn in clusters and for percentages with bases."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from benchmarks.calibration.claims import bases, designs
from benchmarks.calibration.claims.respondents import SHARES
from benchmarks.calibration.claims.scene import Study
from benchmarks.calibration.regions import are_inside, are_reliable, offsets_to, report_coverage
from ca_core import Table, correspondence
from ca_core.inference import confidence_regions
from ca_core.types import Array
from ca_study import analyse
from ca_study.intake.loading import load

_SAMPLES, _TABLES, _EFFECT = 199, 200, 0.3


def coverage(
    draw: Callable[[np.random.Generator], Study], truth: Table, count: int
) -> tuple[Array, Array]:
    """Whether each region covered its target, and whether it was called reliable."""
    covered, reliable = [], []
    for seed in range(count):
        data, settings = draw(np.random.default_rng(seed))
        analysis: Any = analyse(data, method="ca", **settings)._analysis
        result, sampling = analysis.result, analysis.fit.prepared.sampling
        population = correspondence(truth.select(0, result.rows).select(1, result.columns))
        offsets = offsets_to("two-way", None, result, population)
        regions = confidence_regions(result, sampling=sampling, samples=_SAMPLES, seed=seed)
        covered.append(are_inside(offsets, regions))
        reliable.append(are_reliable(regions))
    return np.concatenate(covered), np.concatenate(reliable)


def clustered(design: designs.Design, rng: np.random.Generator) -> Study:
    return Study(designs.sampled(design, rng, _EFFECT), {"crossed": ["q1", "q2"], **design.roles})


def clustered_truth() -> Table:
    first, second, third = (np.array(SHARES[name]) for name in ("q1", "q2", "q3"))
    following = sum(share * np.roll(np.diag(first), 2 * k, axis=1) for k, share in enumerate(third))
    return Table(
        (1 - _EFFECT) * np.outer(first, second) + _EFFECT * following, [designs.LABELS] * 2
    )


def _grid(answers: str, rng: np.random.Generator) -> Study:
    return Study(load([bases.grid_file(answers, rng, 0.7)]).study.dataset, {})


def main() -> None:
    scenes = [(x.title, partial(clustered, x), clustered_truth()) for x in designs.DESIGNS]
    for answers in bases.ANSWERS:
        truth = Table(bases.true_shares(answers, 0.7), bases.LABELS)
        scenes.append((f"bases and {answers}", partial(_grid, answers), truth))
    for title, draw, truth in scenes:
        report_coverage(title, *coverage(draw, truth, _TABLES))
