"""Two-way regions and the test of the axes, for counts, over β and the methods."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from benchmarks.calibration.regions import are_inside, are_reliable, report_coverage
from benchmarks.timing import report
from ca_core.data.table import Table
from ca_core.inference import axes_test, confidence_regions
from ca_core.two_way.correspondence import CAResult, correspondence
from ca_core.two_way.nsca import NSCAResult, nsca
from ca_core.two_way.quotients import power, quotients
from ca_core.two_way.taxicab import TaxicabResult, projector, taxicab
from ca_core.types import Array

_SAMPLES = 199

# A number stands for power CA at that β.
Method = float | Literal["taxicab", "nsca"]


class Survey(NamedTuple):
    """A population, as cell probabilities, and the number of cases drawn from it."""

    shares: Array
    n: int

    def tables(self, count: int, *, zeros: bool = True) -> Iterator[Table]:
        """Seeded samples that can be analysed: no category is empty, nor any cell if asked."""
        rng = np.random.default_rng(self.n)
        while count:
            counts = rng.multinomial(self.n, self.shares.ravel()).reshape(self.shares.shape)
            if counts.any(axis=0).all() and counts.any(axis=1).all() and (zeros or counts.all()):
                count -= 1
                yield Table(counts)


def population(rows: int, columns: int, *strengths: float) -> Array:
    """Cell probabilities with uneven margins and one log-linear dimension for each strength."""
    rng = np.random.default_rng(0)
    margins = np.outer(rng.gamma(4, size=rows), rng.gamma(4, size=columns))
    row_scores, column_scores = (rng.normal(size=(k, len(strengths))) for k in (rows, columns))
    cells = margins * np.exp(row_scores * strengths @ column_scores.T)
    return cells / cells.sum()


def mixture(rows: int, columns: int, strength: float) -> Array:
    """Two classes, each without association: the table has exactly one linear axis."""
    rng = np.random.default_rng(0)
    tilt = np.exp(strength * np.add.outer(rng.normal(size=rows), rng.normal(size=columns)))
    cells = population(rows, columns) * (tilt + 1 / tilt)
    return cells / cells.sum()


def coverage(
    survey: Survey, method: Method, tables: int, plane: tuple[int, ...] = (0, 1)
) -> tuple[Array, Array]:
    """Whether each region covered its target, and whether it was called reliable."""
    covered, reliable = [], []
    for seed, table in enumerate(survey.tables(tables, zeros=method != 0)):
        result = _fit(table, method)
        regions = confidence_regions(result, plane=plane, samples=_SAMPLES, seed=seed)
        points = np.vstack([result.row_coordinates, result.column_coordinates])
        offsets = (_targets(survey, result) - points)[:, plane]
        covered.append(are_inside(offsets, regions))
        reliable.append(are_reliable(regions))
    return np.concatenate(covered), np.concatenate(reliable)


def rejection_rate(survey: Survey, method: Method, axis: int, tables: int) -> float:
    """How often the test, at 5%, calls this axis (counted from 1) real."""
    rejected = 0
    for seed, table in enumerate(survey.tables(tables, zeros=method != 0)):
        test = axes_test(_fit(table, method), axes=axis, samples=39, seed=seed)
        rejected += test.significant == axis
    return rejected / tables


def _fit(table: Table, method: Method) -> CAResult | TaxicabResult | NSCAResult:
    if isinstance(method, str):
        return taxicab(table) if method == "taxicab" else nsca(table, axes=2)
    return correspondence(table, beta=method, axes=2)


def _targets(survey: Survey, result: CAResult | TaxicabResult | NSCAResult) -> Array:
    """Where the population's rows, then columns, lie on the axes of a sample."""
    if isinstance(result, NSCAResult):
        gains = survey.shares / survey.shares.sum(axis=0) - survey.shares.sum(axis=1)[:, None]
        rows = gains * result.column_masses @ result.column_standard_coordinates
        return np.vstack([rows, gains.T @ result.row_standard_coordinates])
    ratios = quotients(Table(survey.shares))
    if isinstance(result, TaxicabResult):
        values = ratios - 1
        left, right = projector(result.row_scores), projector(result.column_scores)
    else:
        values, scales = power(ratios, result.beta), np.sqrt(result.eigenvalues)
        left, right = result.row_coordinates / scales, result.column_coordinates / scales
    return np.vstack([values * result.column_masses @ right, values.T * result.row_masses @ left])


def _name(method: Method) -> str:
    return method if isinstance(method, str) else f"β = {method:g}"


def _report_coverage(title: str, survey: Survey, methods: tuple[Method, ...]) -> None:
    for method in methods:
        covered, reliable = coverage(survey, method, 1500 // sum(survey.shares.shape))
        report_coverage(f"{title}, {_name(method)}", covered, reliable)


def _report_rejections(title: str, survey: Survey, axis: int, methods: tuple[Method, ...]) -> None:
    for method in methods:
        rate = rejection_rate(survey, method, axis, 500)
        report(f"5% test passes axis {axis}: {title}, {_name(method)}", f"{rate:.1%} of 500")


def main() -> None:
    usual: tuple[Method, ...] = (0.5, 1.0, 2.0, "taxicab", "nsca")
    two_axes, none = population(10, 7, 0.5, 0.3), population(10, 7)
    _report_coverage("two axes, n = 400,000", Survey(two_axes, 400_000), (0.0, *usual))
    _report_coverage("two axes, n = 5,000", Survey(two_axes, 5000), (0.0, 0.1, *usual))
    _report_coverage("two axes, n = 400", Survey(two_axes, 400), (0.1, *usual))
    _report_coverage("no association, n = 2,000", Survey(none, 2000), usual)
    _report_coverage("sparse 20 × 12, n = 500", Survey(population(20, 12, 0.9, 0.6), 500), usual)

    _report_rejections("none real, n = 400,000", Survey(none, 400_000), 1, (0.0, *usual))
    _report_rejections("none real, n = 150", Survey(none, 150), 1, usual)
    for title, strength, n in (("moderate", 0.5, 5000), ("strong", 1, 400_000), ("strong", 1, 300)):
        survey = Survey(mixture(10, 7, strength), n)
        _report_rejections(f"one {title} axis, n = {n:,}", survey, 2, (1.0, "taxicab", "nsca"))
