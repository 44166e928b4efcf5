"""The tests and regions of pooled documents, beside a χ² test that takes words for cases."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from benchmarks.calibration.documents import CORPORA, Corpus, pooled
from benchmarks.timing import report
from ca_core.data.dataset import Dataset
from ca_core.inference import Sampling, axes_test, confidence_regions
from ca_core.inference.member_tests import member_tests
from ca_core.two_way.correspondence import correspondence
from ca_core.two_way.ordination import Ordination
from ca_core.two_way.quotients import chi_square
from ca_core.types import Array
from ca_io.examples import example_dataset
from ca_study.prepare.sampling import how_sampled
from ca_study.prepare.tables import two_way
from ca_study.run import run
from ca_study.settings import Settings

NULL_SAMPLES, OTHER_SAMPLES = 500, 200
_SAMPLES, _LEVEL = 99, 0.05


class Rates(NamedTuple):
    """How often each is found. A cell or an axis counts only if the main test passes too."""

    main: float
    cell: float
    first_axis: float
    second_axis: float
    word_level: float


def fitted(dataset: Dataset) -> tuple[Ordination, Sampling]:
    prepared = two_way(dataset, Settings())
    table = prepared.table
    dense = table.to_dense() if hasattr(table, "to_dense") else table
    return correspondence(dense), how_sampled(prepared, Settings(), None).sampling


def found(dataset: Dataset, seed: int) -> Rates:
    result, sampling = fitted(dataset)
    assert sampling.members
    tests = member_tests(sampling.members, samples=_SAMPLES, seed=seed)
    axes = 0
    if is_real := tests.p_value <= _LEVEL:
        axes = axes_test(result, axes=2, sampling=sampling, samples=_SAMPLES, seed=seed).significant
    has_cell = is_real and tests.cell_p_values.min() <= _LEVEL
    return Rates(
        is_real, has_cell, axes >= 1, axes >= 2, chi_square(result.table).p_value <= _LEVEL
    )


def _drawn(corpus: Corpus, effects: int, count: int) -> Iterator[tuple[Dataset, Array]]:
    return (corpus.draw(np.random.default_rng([seed, effects]), effects) for seed in range(count))


def rates(corpus: Corpus, effects: int, count: int) -> Rates:
    each = [found(x, seed) for seed, (x, _) in enumerate(_drawn(corpus, effects, count))]
    return Rates(*np.mean(each, axis=0))


def coverage(corpus: Corpus, effects: int, count: int) -> list[tuple[float, float]]:
    """For groups and for words: how often a region covers, and the share of points with one."""
    covered: tuple[list[Array], list[Array]] = [], []
    points = np.zeros(2)
    for seed, (dataset, truth) in enumerate(_drawn(corpus, effects, count)):
        result, sampling = fitted(dataset)
        plane = list(range(min(2, len(result.singular_values))))
        regions = confidence_regions(result, plane=plane, sampling=sampling, samples=199, seed=seed)
        truth = truth[:, dataset.table.positions(1, result.columns)]
        ratios = truth * truth.sum() / np.outer(truth.sum(axis=1), truth.sum(axis=0)) - 1
        seen = result.row_coordinates[:, plane], result.column_coordinates[:, plane]
        masses, scales = (result.row_masses, result.column_masses), result.singular_values[plane]
        sides = (
            (ratios, regions.row_covariances, regions.row_radii, regions.row_reliable),
            (ratios.T, regions.column_covariances, regions.column_radii, regions.column_reliable),
        )
        for side, (cells, covariances, radii, reliable) in enumerate(sides):
            gaps = seen[side] - cells * masses[1 - side] @ seen[1 - side] / scales
            distances = np.einsum("pk,pkl,pl->p", gaps, np.linalg.pinv(covariances), gaps)
            covered[side].append((distances <= radii**2)[reliable])
            points[side] += len(reliable)
    every = map(np.concatenate, covered)
    return [
        (x.mean() if len(x) else np.nan, len(x) / n) for x, n in zip(every, points, strict=True)
    ]


def shuffled_speeches(fact: str, count: int) -> Rates:
    """The inaugural addresses and their usual words, dealt at random to the fact's groups."""
    prepared = run(example_dataset("inaugural"), Settings(pooled_by=fact)).fit.prepared
    members, rng = prepared.sampling.members, np.random.default_rng(0)
    counts, belongs = members.counts.toarray(), members.belongs.toarray() > 0
    each = [found(pooled(counts, rng.permutation(belongs)), seed) for seed in range(count)]
    return Rates(*np.mean(each, axis=0))


def main() -> None:
    for fact in ("party", "president"):
        null = shuffled_speeches(fact, NULL_SAMPLES)
        report(
            f"Inaugural addresses with their {fact} shuffled, false alarms",
            f"main {null.main:.1%}, cell {null.cell:.1%}, axis 1 {null.first_axis:.1%}, by words "
            f"{null.word_level:.0%}",
        )
    for title, corpus in CORPORA.items():
        null, one = rates(corpus, 0, NULL_SAMPLES), rates(corpus, 1, OTHER_SAMPLES)
        report(
            f"{title}, false alarms",
            f"main {null.main:.1%}, cell {null.cell:.1%}, axis 1 {null.first_axis:.1%}, axis 2 "
            f"after a real one {one.second_axis:.0%}, by words {null.word_level:.0%}",
        )
        report(
            f"{title}, power",
            f"main {one.main:.0%}, cell {one.cell:.0%}, axis {one.first_axis:.0%}",
        )
        for effects, truth in ((0, "no"), (2, "real")):
            sides = zip(("groups", "words"), coverage(corpus, effects, OTHER_SAMPLES), strict=True)
            figures = (f"{side} {rate:.0%} ({share:.0%} have one)" for side, (rate, share) in sides)
            report(f"{title}, coverage with {truth} differences", ", ".join(figures))
