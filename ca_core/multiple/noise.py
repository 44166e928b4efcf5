"""What unrelated questions would give: a test of the whole survey, and of each axis.

Each pair of questions is judged on those who answered both. Cells of the cross-tables are drawn,
not respondents, so the cost does not grow with the sample. Clusters are flipped whole.

A cluster's part is first divided by √(1 − h), where h is its share of the weight. A later axis must
also pass the bar of noise about the observed cells, as real axes crowd rare answers together.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg.blas import ssymv
from scipy.linalg.lapack import spotrf
from scipy.sparse.linalg import LinearOperator, eigsh

from ca_core.chance.tails import reciprocal
from ca_core.data.cases import Cases
from ca_core.multiple.clusters import cluster_tables, cluster_tables_seconds
from ca_core.multiple.pairs import AnsweredPairs, Routing
from ca_core.multiple.solution import Design
from ca_core.multiple.stacked_cells import StackedCells
from ca_core.progress import part_of
from ca_core.types import Array, Frozen, Progress

_MANY_CATEGORIES = 100
_LEVEL = 0.05
# Past so many categories, draws are stacked, and a bar is the highest of a few. That too is passed
# 5% of the time, and a large matrix's eigenvalue varies little.
_LARGE, _FEW_SAMPLES = 200, 19
_TOLERANCE = 1e-3  # of an eigenvector. Its eigenvalue is far closer
_AS_GOOD_AS_NORMAL = 100  # a Poisson count with this mean
_MOST_UNEVEN = 3  # past this, most rows weigh next to nothing, and tell nothing of the others


@dataclass(frozen=True, eq=False)
class NoiseTest(Frozen):
    """How a survey compares with seeded ones whose questions are unrelated.

    Attributes
    ----------
    p_value : float
        Of the sum of χ² over all pairs of active questions.
    first, later : float
        The eigenvalue that noise passes 5% of the time, for the first axis and for the others.
    samples : int
    """

    p_value: float
    first: float
    later: float
    samples: int

    def thresholds(self, routing: Routing) -> Array:
        """For each axis, the eigenvalue that noise and the missing answers reach together."""
        is_later = np.cumsum(~routing.made) > 1
        return np.where(is_later, self.later, self.first) + routing.parts

    def real_axes(self, eigenvalues: Array, routing: Routing) -> tuple[int, ...]:
        """None unless the whole test passes. Those that missing answers make are passed over."""
        if self.p_value > _LEVEL:
            return ()
        axes = np.flatnonzero(~routing.made)
        passes = (eigenvalues > self.thresholds(routing))[axes]
        return tuple(axes[np.cumprod(passes) > 0].tolist())


def noise_seconds(design: Design, clustered: Cases | None = None) -> float:
    size = int(design.of_questions.sum())
    crossing = cluster_tables_seconds(len(clustered), size) if clustered else 0
    if size > _LARGE:
        return 0.3 + 1.5e-6 * size**2 * (4 if clustered else 1) + crossing
    return 2 * _samples(size) * (4e-8 * size**2 + 5e-11 * size**3) + crossing


def _samples(categories: int) -> int:
    return 199 if categories <= _MANY_CATEGORIES else 99


class _Terms:
    """The parts of the test, over the active categories. Errors are multiplied by `scale`."""

    def __init__(self, design: Design, pairs: AnsweredPairs) -> None:
        active, metric = design.active[design.of_questions], design.metric[design.of_questions]
        self.kept = kept = slice(None) if active.all() else np.ix_(active, active)
        own = pairs.owners[:, None] == pairs.owners
        self.samples = _samples(len(active))
        self.scale = (1 / np.sqrt(np.outer(metric, metric)))[kept]
        self.own_blocks = ((pairs.joint - np.outer(pairs.shares, pairs.shares)) * own)[kept]
        self.own_blocks *= self.scale
        self.to_chi_square = np.outer(metric, metric)[kept] * reciprocal(pairs.expected[kept])
        self.residual = (pairs.observed - pairs.expected)[kept] * self.scale

    def chi_square(self, error: Array) -> float:
        return float(np.vdot(np.square(error), self.to_chi_square))


def noise_test(
    design: Design,
    clustered: Cases | None = None,
    *,
    seed: int = 0,
    progress: Progress | None = None,
) -> NoiseTest:
    """A sample of clusters needs its cases, as `clustered`."""
    pairs, rng, report = AnsweredPairs(design), np.random.default_rng(seed), part_of(progress)
    terms = _Terms(design, pairs)
    if clustered is not None:
        sizes, bars = _by_clusters(clustered, design, pairs, terms, rng, report)
    else:
        draw = _stacked if len(pairs.shares) > _LARGE else _one_by_one
        sizes, bars = draw(_steps(design, pairs), pairs, terms, rng, report)
        bars = np.maximum.accumulate(bars) + _lift(design, pairs)
    observed = terms.chi_square(terms.residual)
    p_value = (1 + np.count_nonzero(sizes >= observed * (1 - 1e-5) - 1e-20)) / (terms.samples + 1)
    first, later = bars / design.questions
    return NoiseTest(float(p_value), float(first), float(later), terms.samples)


def _sizes_and_bars(
    errors: Iterator[tuple[Array, Array]], terms: _Terms, report: Progress
) -> tuple[Array, Array]:
    """Each draw's χ², and the bars for the first and the later axes, from an error for each."""
    sizes, peaks = np.empty(terms.samples), np.zeros((2, round(_LEVEL * (terms.samples + 1))))
    for k, both in zip(range(terms.samples), errors, strict=False):
        report(k / terms.samples)
        sizes[k] = terms.chi_square(both[0])
        for highest, error in zip(peaks, both, strict=True):
            _keep_if_higher(highest, (error + terms.own_blocks).astype(np.float32))
    return sizes, peaks.min(axis=1)


def _one_by_one(
    steps: Array, pairs: AnsweredPairs, terms: _Terms, rng: np.random.Generator, report: Progress
) -> tuple[Array, Array]:
    # Real axes crowd rare answers into the same cells. So for the later axes, the noise is also
    # drawn about the cells as they are.
    first, later = (
        (x[terms.kept] * terms.scale for x in _drawn_cells(shares, steps, pairs, rng))
        for shares in (pairs.expected, pairs.observed)
    )
    return _sizes_and_bars(zip(first, later, strict=True), terms, report)


def _stacked(
    steps: Array, pairs: AnsweredPairs, terms: _Terms, rng: np.random.Generator, report: Progress
) -> tuple[Array, Array]:
    """As `_one_by_one`. A passive category is scaled to nothing."""
    cells, sizes = StackedCells(pairs, steps, rng), np.zeros(terms.samples)
    scale, own_blocks = np.zeros((2, *steps.shape), np.float32)
    scale[terms.kept], own_blocks[terms.kept] = terms.scale, terms.own_blocks
    for done, part in cells.sums_of_squares((scale > 0) * reciprocal(pairs.expected), len(sizes)):
        report(done / 3)
        sizes += part
    peaks = np.empty((2, _FEW_SAMPLES))
    for which, shares in enumerate((pairs.expected, pairs.observed)):
        for k, matrix in enumerate(cells.lower_triangles(shares, scale, _FEW_SAMPLES)):
            report((1 + which + k / _FEW_SAMPLES) / 3)
            matrix += own_blocks
            peaks[which, k] = _leading(matrix)[0]
    return sizes, peaks.max(axis=1)


def _by_clusters(
    cases: Cases,
    design: Design,
    pairs: AnsweredPairs,
    terms: _Terms,
    rng: np.random.Generator,
    report: Progress,
) -> tuple[Array, Array]:
    flips = (x[terms.kept] * terms.scale for x in _flipped_clusters(cases, design, pairs, rng))
    if len(pairs.shares) <= _LARGE:
        leading = np.linalg.eigh(terms.own_blocks + terms.residual)[1][:, -1]
        return _sizes_and_bars(((x, _apart_from(leading, x)) for x in flips), terms, report)
    leading = _leading(terms.own_blocks + terms.residual)[1]
    sizes, peaks = np.empty(terms.samples), []
    for k, error in zip(range(terms.samples), flips, strict=False):
        report(k / terms.samples)
        sizes[k] = terms.chi_square(error)
        if k < _FEW_SAMPLES:
            both = error, _apart_from(leading, error)
            peaks.append([_leading(x + terms.own_blocks)[0] for x in both])
    return sizes, np.max(peaks, axis=0)


def _leading(matrix: Array) -> tuple[float, Array]:
    """The largest eigenvalue and its vector by Lanczos's method, from the lower triangle alone."""
    upper, size = np.asfortranarray(matrix.T, np.float32), len(matrix)
    if size <= _LARGE:  # most categories are passive
        values, vectors = np.linalg.eigh(matrix)
        return float(values[-1]), vectors[:, -1]
    # Shifted, as the method cannot start on a matrix of zeros.
    shifted = LinearOperator((size, size), lambda x: ssymv(1, upper, x) + x, dtype=np.float32)
    start = np.random.default_rng(0).standard_normal(size, np.float32)
    values, vectors = eigsh(shifted, 1, which="LA", v0=start, tol=_TOLERANCE)
    return float(values[0]) - 1, vectors[:, 0]


def _lift(design: Design, pairs: AnsweredPairs) -> float:
    """What the largest eigenvalue gains, as cross-tables of the same people are not independent.

    It is the ratio of dimensions to cases. Uneven weights act on it twice.
    """
    tables, count = design.tables, design.questions
    answers = pairs.by_question(1 * pairs.answered)
    shaping = pairs.by_question(1 * (pairs.answered & design.active[design.of_questions]))
    cases = tables.effective_n * pairs.by_question(pairs.shares * pairs.answered)
    dimensions = np.clip(shaping, 0, np.maximum(answers - 1, 0))
    # In a class, a dimension varies more the commoner its answers are than in the whole sample.
    gains = pairs.answered * pairs.shares / design.metric[design.of_questions]
    ratio = (dimensions * pairs.by_question(gains) * reciprocal(answers)) @ reciprocal(cases)
    unevenness = min(tables.cases / tables.effective_n, _MOST_UNEVEN)
    return float((count - 2) / count * ratio * unevenness)


def _apart_from(axis: Array, matrix: Array) -> Array:
    """Flipped clusters hold some of a real first axis, which is no noise to the later ones."""
    matrix = matrix - np.outer(axis, axis @ matrix)
    return matrix - np.outer(matrix @ axis, axis)


def _keep_if_higher(peaks: Array, matrix: Array) -> None:
    """The matrix's largest eigenvalue replaces the lowest of the peaks, if it is higher."""
    # Most are not, which a Cholesky factor shows in a tenth of the time.
    slack = -matrix
    slack.flat[:: len(slack) + 1] += peaks.min()
    if spotrf(slack.T, overwrite_a=True, clean=False)[1]:
        peaks[peaks.argmin()] = max(peaks.min(), np.linalg.eigvalsh(matrix)[-1])


def _flipped_clusters(
    cases: Cases, design: Design, pairs: AnsweredPairs, rng: np.random.Generator
) -> Iterator[Array]:
    """The residual, with each cluster's part of it given a random sign."""
    parts = cluster_tables(cases, design, design.of_questions).joint
    for part in parts:
        # The margins lean towards a large cluster, which hides some of its error.
        share = part.diagonal().sum() / design.questions
        part[:] = pairs.residual(part) / np.sqrt(max(1 - share, 1e-6))
    while True:
        yield np.tensordot(rng.choice(np.array([-1, 1], np.float32), len(parts)), parts, 1)


def _steps(design: Design, pairs: AnsweredPairs) -> Array:
    """What one case adds to each cell. A fixed total varies as one case fewer does."""
    cases = design.tables.effective_n * pairs.both
    per_case = pairs.both * reciprocal(np.maximum(cases - 1, np.minimum(cases, 1)))
    return _design_effects(design, pairs) * per_case * (pairs.expected > 0)


def _drawn_cells(
    shares: Array, steps: Array, pairs: AnsweredPairs, rng: np.random.Generator
) -> Iterator[Array]:
    """The sampling error of every cross-table of two active questions, about these shares."""
    places = np.flatnonzero((pairs.owners[:, None] < pairs.owners) & (pairs.expected > 0))
    step = steps.take(places)
    means = shares.take(places) / step
    spreads, few = np.sqrt(means), np.flatnonzero(means < _AS_GOOD_AS_NORMAL)
    while True:
        counts = spreads * rng.standard_normal(len(means), np.float32)
        counts[few] = rng.poisson(means[few]) - means[few]
        error = np.zeros(shares.shape)
        error.put(places, counts * step)
        error = pairs.without_margins(error)
        yield error + error.T


def _design_effects(design: Design, pairs: AnsweredPairs) -> Array:
    """How much more each cell varies than the effective n implies, from the weights in it."""
    own = design.tables.design_effects[design.slots[design.of_questions]]
    given = pairs.shares * pairs.answered
    answering = pairs.by_question(given)[pairs.owners]
    typical = pairs.by_question(given * own)[pairs.owners] * reciprocal(answering)
    # Those who answered both weigh as those who answered the rarer question do, if they are the
    # same people. The other question tells more, the nearer their blanks are to independent.
    is_rarer = answering[:, None] <= answering
    rarer, other = (np.where(x, typical[:, None], typical) for x in (is_rarer, ~is_rarer))
    fewer, more = np.minimum.outer(answering, answering), np.maximum.outer(answering, answering)
    independence = np.clip((fewer - pairs.both) * reciprocal(fewer * (1 - more)), 0, 1)
    within_pair = own[:, None] * reciprocal(pairs.row_totals(pairs.rates.T * own).T)
    return rarer * other**independence * within_pair * within_pair.T
