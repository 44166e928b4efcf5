"""Each method's main verdict: whether the table shows more than chance would."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from ca_core.chance.independence import (
    given_margins,
    row_metric,
    three_way_independence,
)
from ca_core.chance.presence import co_occurrence
from ca_core.chance.symmetry import symmetry
from ca_core.chance.tails import (
    Basis,
    Tail,
    affordable_samples,
    by_simulation,
    reciprocal,
)
from ca_core.data.design import SurveyDesign
from ca_core.data.sparse import SparseTable
from ca_core.data.subset import Subset, pooled
from ca_core.inference.chance_share import chance_share
from ca_core.inference.rao_scott import by_rao_scott, interaction_deviations
from ca_core.inference.residuals import (
    flow_shortfall,
    three_way_residuals,
    three_way_shortfall,
    two_way_residuals,
    two_way_shortfall,
)
from ca_core.inference.sample import Result, Sample, sample_of
from ca_core.inference.sampling import LARGEST_COUNT, Sampling
from ca_core.paired.matched import MatchedResult
from ca_core.paired.square import SquareResult
from ca_core.progress import part_of
from ca_core.three_way.model import ThreeWayResult
from ca_core.two_way.nsca import guessing_error
from ca_core.two_way.ordination import Ordination
from ca_core.two_way.quotients import chi_square, squared_residuals
from ca_core.types import Array, Frozen, Progress

Null: TypeAlias = Literal["independence", "no prediction", "no change", "no one-way flow"]
Measure: TypeAlias = Literal["inertia", "tau", "change share", "lean share", "co-occurrence"]

NOT_WHILE_SPARSE = "such cells are tested by drawing whole tables, and this one is sparse"
_NO_VARIANCE = "the clusters do not differ, so they show nothing of what chance would do"

_WITHHELD = Tail(np.nan, np.nan, np.nan, "withheld")


@dataclass(frozen=True, eq=False)
class Verdict(Frozen):
    """A test of the whole table. It does not depend on β, the axes kept or the terms removed.

    For a subset it tests the table in which the other rows, and the other columns, are pooled.

    Attributes
    ----------
    null : {"independence", "no prediction", "no change", "no one-way flow"}
    p_value : float
        NaN when withheld, as are `statistic`, `expected` and `chance`.
    basis : {"chi-square", "moments", "simulation", "simulated moments", "Rao–Scott", "bases"}
        Where the p-value comes from: the χ² law on `df`; the null's own moments; the statistic's
        rank among `samples` random tables, so that it is never below 1/(`samples` + 1); the
        mean and spread of a few random tables; for a design, the F law of `statistic` over
        `expected`, on `df` and on `df` times the design's degrees of freedom; or the counts
        behind percentages. It is "withheld" where there is none.
    reason : str
        Why it is withheld, as a clause such as "the cells are percentages". Otherwise empty.
    statistic, expected : float
        The test's statistic, and its mean under the null. It is a χ² of the effective counts,
        except for presence, where it is the co-occurrence.
    df : float
        NaN unless the basis is "chi-square" or "Rao–Scott". It can be fractional.
    samples : int
    measure : {"inertia", "tau", "change share", "lean share", "co-occurrence"}
        The size of the effect. The inertia is χ²/n. With two predictors, τ is Gray and Williams'.
        Co-occurrence is the sum of squares of RᵀR, where R is observed minus expected.
    observed, chance : float
        That measure in the table, and what chance alone would make it on average.
    """

    null: Null
    p_value: float
    basis: Basis
    reason: str
    statistic: float
    expected: float
    df: float
    samples: int
    measure: Measure
    observed: float
    chance: float

    @property
    def chance_share(self) -> float:
        """The fraction of `observed` that chance alone would give, at most 1."""
        return 1.0 if self.chance >= self.observed else self.chance / (self.observed or 1.0)


class _Question(NamedTuple):
    """The statistic is the sum of squares of `residuals`, which is linear in a stack of counts.

    `test` takes `whole` and `seed`. `observed_metric` stands in for `residuals` under a design.
    """

    null: Null
    measure: Measure
    observed: float
    residuals: Callable[[Array], Array]
    test: Callable[..., Tail]
    chance: Callable[[Tail], float]
    shortfall: Callable[[], float] = lambda: 1.0
    observed_metric: Callable[[Array, float], Array | None] = lambda *_: None

    def statistic(self, tables: Array) -> Array:
        residuals = self.residuals(tables).reshape(len(tables), -1)
        return np.vecdot(residuals, residuals)


def verdict(
    result: Result,
    *,
    sampling: Sampling | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Verdict:
    """Test the null that fits the result's method, in the way that fits the sampling.

    Where no test is valid, the verdict is withheld and nothing is raised.
    """
    if isinstance(result, Ordination) and isinstance(result.table, SparseTable):
        return _of_sparse(result.table, sampling or Sampling.counts(), seed)
    sample, report = sample_of(result, sampling), part_of(progress)
    question = _question(result, sample, seed)
    if sample.kind == "none":
        tail = _WITHHELD
    elif sample.kind == "presence":
        tail = co_occurrence(sample.cells, seed, report)
        question = question._replace(
            null="independence",
            measure="co-occurrence",
            observed=tail.statistic,
            chance=lambda tail: tail.expected,
        )
    elif sample.design:
        tail = _by_design(sample, sample.design, question)
    elif sample.kind == "cases":
        tail = _by_sign_flips(sample, question, seed, report)
        is_whole = isinstance(result, Ordination) and not isinstance(result.table, Subset)
        if is_whole and sample.one_answer is not None:
            tail = _by_answers(sample.counts / sample.one_answer, tail, seed)
        elif sample.stacked and sample.one_answer is not None:
            # Scaling a cell alike in both waves keeps the null, and quietens a small base.
            assert isinstance(result, MatchedResult)
            in_answers = _change(result, sample, seed, reciprocal(sample.one_answer.mean(axis=0)))
            tail = tail._replace(p_value=_by_sign_flips(sample, in_answers, seed, report).p_value)
    else:
        tail = question.test(whole=sample.kind == "counts", seed=seed)
    report(1.0)
    return Verdict(
        null=question.null,
        reason=sample.reason or _NO_VARIANCE * (tail is _WITHHELD),
        measure=question.measure,
        observed=question.observed,
        chance=np.nan if tail is _WITHHELD else question.chance(tail),
        **tail._asdict(),
    )


def _of_sparse(table: SparseTable, sampling: Sampling, seed: int) -> Verdict:
    """The test of a dense table's counts. The other kinds of sampling draw whole tables."""
    test, tail, reason = chi_square(table), _WITHHELD, ""
    inertia = test.statistic / table.n
    n = sampling.effective_n[0] if sampling.kind == "effective" else table.n
    if sampling.kind not in ("counts", "effective"):
        reason = NOT_WHILE_SPARSE
    elif sampling.kind == "counts" and not (table.holds_counts and n <= LARGEST_COUNT):
        reason = "the cells are not whole counts"
    else:
        rows, columns = (margin * (n / table.n) for margin in table.margins)
        tail = given_margins(n * inertia, rows, columns, whole=sampling.kind == "counts", seed=seed)
    return Verdict(
        null="independence",
        reason=reason,
        measure="inertia",
        observed=inertia,
        chance=tail.expected / n,
        **tail._asdict(),
    )


def _by_answers(counts: Array, flips: Tail, seed: int) -> Tail:
    """Test the counts behind a table of percentages, which are independent if it is.

    In a test of the percentages themselves, the noise of a small base would hide the rest.
    """
    rows, columns = counts.sum(axis=1), counts.sum(axis=0)
    statistic = squared_residuals(counts, (rows, columns), (rows.sum() / rows, 1 / columns))
    test = given_margins(statistic, rows, columns, whole=False, seed=seed)
    return flips._replace(p_value=test.p_value, basis="bases", samples=0)


def _by_design(sample: Sample, design: SurveyDesign, question: _Question) -> Tail:
    observed = float(question.statistic(sample.counts[None])[0])
    tables = design.deviations(sample.groups).reshape(-1, *sample.cells.shape)
    deviations, scale = question.observed_metric(tables, design.degrees_of_freedom), 1.0
    if deviations is None:
        deviations = question.residuals(tables).reshape(len(tables), -1)
        scale = max(question.shortfall(), 1)
    tail = by_rao_scott(observed, deviations, design.degrees_of_freedom, scale)
    return _WITHHELD if tail.basis == "withheld" else tail


def _by_sign_flips(sample: Sample, question: _Question, seed: int, progress: Progress) -> Tail:
    flips = sample.flips(affordable_samples(sample.cells.size), progress, seed)
    samples = np.concatenate([question.statistic(tables) for tables in flips])
    observed, shortfall = float(question.statistic(sample.counts[None])[0]), question.shortfall()
    tail = by_simulation(observed, samples * max(shortfall, 1))
    return tail._replace(expected=float(samples.mean()) * shortfall)


def _question(result: Result, sample: Sample, seed: int) -> _Question:
    if isinstance(result, MatchedResult):
        return _change(result, sample, seed)
    if isinstance(result, SquareResult):
        return _one_way_flow(result, sample, seed)
    if not isinstance(result, ThreeWayResult):
        # A side that is not weighted by its masses is a response.
        rows, columns = result.geometry.weighted_rows, result.geometry.weighted_columns
        if rows and not columns:
            return _association(sample, lambda tables: tables.mT, response=True)
        return _association(sample, partial(pooled, result.table), response=columns and not rows)
    if not result.symmetric:
        occurs = result.pair_masses > 0
        return _association(sample, lambda tables: tables[..., occurs], response=True)
    counts = sample.counts
    return _Question(
        "independence",
        "inertia",
        result.inertia,
        lambda tables: three_way_residuals(tables, counts),
        lambda **options: three_way_independence(counts, **options),
        lambda tail: tail.expected / float(counts.sum()),
        lambda: three_way_shortfall(counts),
    )


def _association(sample: Sample, two_way: Callable[[Array], Array], *, response: bool) -> _Question:
    """`two_way` takes the sample's cells, or a stack of them, to the table that is tested."""
    counts = two_way(sample.counts)
    rows, columns = counts.sum(axis=1), counts.sum(axis=0)
    n, row_weights = float(rows.sum()), row_metric(rows, response=response)[0]
    scale = n * float(row_weights[0]) * guessing_error(rows / n) if response else n

    def residuals(tables: Array) -> Array:
        metric = np.sqrt(np.outer(row_weights, 1 / columns))
        return two_way_residuals(two_way(tables), counts) * metric

    squares = squared_residuals(counts, (rows, columns), (row_weights, 1 / columns))
    return _Question(
        "no prediction" if response else "independence",
        "tau" if response else "inertia",
        squares / scale,
        residuals,
        partial(given_margins, squares, rows, columns, response=response),
        lambda tail: tail.expected / scale,
        lambda: float(two_way_shortfall(counts, row_weights, 1 / columns)),
        lambda x, df: None if response else interaction_deviations(two_way(x), counts, df),
    )


def _change(
    result: MatchedResult, sample: Sample, seed: int, scale: Array | float = 1.0
) -> _Question:
    """Nothing changed if the wave is independent of the cell, whatever the two totals are."""
    used = sample.compared & sample.cells.any(axis=0)
    question = _Question(
        "no change",
        "change share",
        result.specific_share,
        lambda tables: np.zeros((len(tables), 1)),
        lambda **_: Tail(0.0, 0.0, 1.0, "chi-square", 0.0),
        lambda tail: chance_share(result, sample, tail.expected, used.sum() - 1, seed),
    )
    if sample.kind == "none" or not sample.cells[:, used].any(axis=1).all():
        return question
    waves = _association(sample, lambda tables: (tables * scale)[..., used], response=False)
    return question._replace(
        residuals=waves.residuals,
        test=waves.test,
        shortfall=waves.shortfall,
        observed_metric=waves.observed_metric,
    )


def _one_way_flow(result: SquareResult, sample: Sample, seed: int) -> _Question:
    counts = sample.counts
    i, j = np.nonzero(np.triu(sample.known & sample.known.T & (counts + counts.T > 0), 1))
    there, back = counts[i, j], counts[j, i]
    return _Question(
        "no one-way flow",
        "lean share",
        result.skew_share,
        lambda tables: (tables[:, i, j] - tables[:, j, i]) / np.sqrt(there + back),
        lambda **options: symmetry(there, back, **options),
        lambda tail: chance_share(result, sample, tail.expected, len(i), seed),
        lambda: flow_shortfall(counts, (sample.groups**2).sum(axis=0).reshape(counts.shape), i, j),
    )
