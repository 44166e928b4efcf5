"""Error rates and coverage for tick-all questions and brand grids, from the cases onwards."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.special import ndtri

from benchmarks.calibration.regions import are_inside, are_reliable, offsets_to
from benchmarks.timing import report
from ca_core import Table, correspondence
from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.ticks import Box, TickQuestion
from ca_core.inference import Sampling, axes_test, confidence_regions, point_tests, verdict
from ca_core.two_way.ordination import Ordination
from ca_core.two_way.quotients import chi_square
from ca_core.types import Array
from ca_study.prepare.sampling import how_sampled
from ca_study.prepare.tables import two_way
from ca_study.settings import Settings

_LEVEL, _SAMPLES = 0.05, 199


@dataclass(frozen=True)
class Survey:
    """Groups or brands (the rows) by options, with a known chance of each tick.

    `rate` is a typical chance, and `together` the correlation behind one respondent's ticks.
    With `uneven`, the first row gets under a third of the last one's ticks, in the same
    proportions: the map has nothing to show, though the rows are not interchangeable. With
    `weighted`, weights vary, and are largest in the smallest group.
    """

    title: str
    grid: bool = False
    rate: float = 0.25
    together: float = 0.4
    uneven: bool = False
    weighted: bool = False
    respondents: int = 300
    shape: tuple[int, int] = (4, 6)
    effect: float = 0.0

    @property
    def chances(self) -> Array:
        """`effect` adds exactly one axis."""
        rows, options = self.shape
        sizes = np.linspace(0.3 if self.uneven else 1, 1, rows)
        pattern = np.outer(np.linspace(-1, 1, rows), np.resize([-1, 1], options))
        base = self.rate * np.outer(sizes, np.linspace(0.8, 1.1, options))
        return np.asarray(base * (1 + self.effect * pattern))

    @property
    def shares(self) -> Array:
        sizes = np.arange(1.0, self.shape[0] + 1)
        return sizes / sizes.sum()

    @property
    def population(self) -> Array:
        """The expected table, but for its total. The weights make the groups equally large."""
        return self.chances if self.grid or self.weighted else self.shares[:, None] * self.chances

    def draw(self, rng: np.random.Generator) -> Dataset:
        n, (rows, options) = self.respondents, self.shape
        group = rng.choice(rows, n, p=self.shares)
        limits = ndtri(self.chances[:, :, None] if self.grid else self.chances[group].T[None])
        # A liking for each brand makes its ticks go together, as does a liking for ticking.
        liking = rng.normal(size=(len(limits), 1, n)) + rng.normal(size=n)
        own = rng.normal(size=(len(limits), options, n))
        ticks = np.sqrt(self.together / 2) * liking + np.sqrt(1 - self.together) * own < limits
        weights = rng.lognormal(0, 0.4, n) / self.shares[group] if self.weighted else None
        labels = [f"row {i}" for i in range(rows)], [f"option {j}" for j in range(options)]
        places = product(*(labels if self.grid else labels[1:]))
        boxes = tuple(Box(" ".join(place), "1", place) for place in places)
        question = TickQuestion("Q", ("brand", "option") if self.grid else ("Q",), boxes)
        cases = Cases(
            ("group", *question.variables),
            (tuple(labels[0]), *[("0", "1")] * len(boxes)),
            np.vstack([group, ticks.reshape(-1, n)]).astype(np.int8),
            weights,
            ticks=(question,),
        )
        crossed = question.ways if self.grid else ("group", "Q")
        return Dataset(cases, "weighted" if self.weighted else "counts", crossed)


SURVEYS = (
    Survey("groups, correlated ticks"),
    Survey("groups, common ticks", rate=0.7),
    Survey("groups, rare ticks", rate=0.06),
    Survey("groups, 60 respondents", rate=0.4, respondents=60),
    Survey("groups, weighted", weighted=True),
    Survey("groups, some tick more", rate=0.7, uneven=True, together=0.1),
    Survey("grid, correlated ticks", grid=True),
    Survey("grid, common ticks", grid=True, rate=0.7),
    Survey("grid, large and small brands, weighted", grid=True, uneven=True, weighted=True),
)


def analysed(dataset: Dataset) -> tuple[Ordination, Sampling]:
    prepared = two_way(dataset, Settings())
    return correspondence(prepared.table), how_sampled(prepared, Settings(), None).sampling


def samples(survey: Survey, count: int) -> Iterator[tuple[int, Dataset]]:
    rng = np.random.default_rng(1)
    return ((seed, survey.draw(rng)) for seed in range(count))


def false_findings(survey: Survey, count: int) -> dict[str, float]:
    """How often each test finds something where the rows all have one profile."""
    found = []
    for seed, dataset in samples(survey, count):
        result, sampling = analysed(dataset)
        points = point_tests(result, sampling=sampling, seed=seed)
        axes = axes_test(result, axes=1, sampling=sampling, samples=_SAMPLES, seed=seed)
        named = min(points.row_adjusted.min(), points.column_adjusted.min())
        found.append([verdict(result, sampling=sampling, seed=seed).p_value, *axes.p_values, named])
    rates = np.mean(np.array(found) <= _LEVEL, axis=0)
    return dict(zip(("verdict", "axis 1", "any point"), rates.tolist(), strict=True))


def with_one_axis(survey: Survey, count: int) -> dict[str, float]:
    """How often the real axis is found, a second one is, and a region covers its target."""
    survey, real, covered = replace(survey, effect=0.25), [], []
    for seed, dataset in samples(survey, count):
        result, sampling = analysed(dataset)
        if result.table.shape != survey.shape:
            continue
        options = {"sampling": sampling, "samples": _SAMPLES, "seed": seed}
        real.append(axes_test(result, axes=2, **options).significant)
        regions = confidence_regions(result, **options)
        offsets = offsets_to("two-way", None, result, correspondence(Table(survey.population)))
        covered.append(are_inside(offsets, regions)[are_reliable(regions)])
    return {
        "axis 1 found": float(np.mean(np.array(real) > 0)),
        "false axis 2": float(np.mean(np.array(real) > 1)),
        "regions cover": float(np.concatenate(covered).mean()),
    }


def other_tests(survey: Survey, count: int) -> dict[str, float]:
    """The error rates of Pearson's test, and of shuffling groups or each respondent's brands."""
    found, (rows, options) = [], survey.shape
    for seed, dataset in samples(survey, count):
        rng, cases = np.random.default_rng(seed), dataset.data
        assert isinstance(cases, Cases)
        ticks = (cases.codes[1:] * (1.0 if cases.weights is None else cases.weights)).T
        given = np.tile(np.arange(rows), len(cases)) if survey.grid else cases.codes[0]
        shuffled = np.tile(given, (100, 1))
        within = shuffled[1:].reshape(99, -1, rows if survey.grid else len(cases))
        rng.permuted(within, axis=2, out=within)
        tables = (shuffled[:, None] == np.arange(rows)[:, None]) @ ticks.reshape(-1, options)
        margins = tables.sum(axis=2, keepdims=True) * tables.sum(axis=1, keepdims=True)
        inertias = np.sum(tables**2 / np.maximum(margins, 1e-9), axis=(1, 2))
        found.append([chi_square(dataset.table).p_value, np.mean(inertias >= inertias[0])])
    rates = np.mean(np.array(found) <= _LEVEL, axis=0)
    return dict(zip(("χ²", "shuffling"), rates.tolist(), strict=True))


def _speed() -> None:
    for grid, shape in ((False, (6, 20)), (True, (10, 20))):
        survey = Survey("", grid=grid, respondents=100_000, shape=shape, weighted=True)
        dataset, start = survey.draw(np.random.default_rng(0)), time.process_time()
        result, sampling = analysed(dataset)
        verdict(result, sampling=sampling)
        tested = time.process_time()
        confidence_regions(result, sampling=sampling)
        report(
            f"100,000 respondents, {'a grid' if grid else 'groups'} of {shape[0]} × {shape[1]}",
            f"{tested - start:.2f} s of CPU to the verdict, "
            f"{time.process_time() - tested:.2f} s for regions",
        )


def main(count: int = 200) -> None:
    for survey in SURVEYS:
        for wanted, rates in (
            ("5% tests reject", false_findings(survey, count)),
            ("not used here", other_tests(survey, count)),
            ("one real axis, 95% regions", with_one_axis(survey, count // 2)),
        ):
            figures = ", ".join(f"{name} {rate:.1%}" for name, rate in rates.items())
            report(f"Ticks, {survey.title}: {wanted}", figures)
    _speed()
