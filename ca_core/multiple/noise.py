"""What unrelated questions would give: a test of the whole survey, and of each axis.

Each pair of questions is judged on those who answered both. Cells of the cross-tables are drawn,
not respondents, so the cost does not grow with the sample. Clusters are flipped whole.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import spotrf

from ca_core.chance.tails import reciprocal
from ca_core.data.cases import Cases
from ca_core.multiple.clusters import cluster_tables
from ca_core.multiple.pairs import AnsweredPairs, Routing
from ca_core.multiple.solution import Design
from ca_core.progress import part_of
from ca_core.types import Array, Frozen, Progress

_MANY_CATEGORIES = 100
_LEVEL = 0.05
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
    crossing = len(clustered) * (3e-11 * size**2 + 1e-8 * size) if clustered else 0
    return 2 * _samples(size) * (4e-8 * size**2 + 5e-11 * size**3) + crossing


def _samples(categories: int) -> int:
    return 199 if categories <= _MANY_CATEGORIES else 99


def noise_test(
    design: Design,
    clustered: Cases | None = None,
    *,
    seed: int = 0,
    progress: Progress | None = None,
) -> NoiseTest:
    """A sample of clusters needs its cases, as `clustered`."""
    pairs, count = AnsweredPairs(design), design.questions
    active, rng = design.active[design.of_questions], np.random.default_rng(seed)
    kept = slice(None) if active.all() else np.ix_(active, active)
    own = pairs.owners[:, None] == pairs.owners
    metric = design.metric[design.of_questions]
    scale = (1 / np.sqrt(np.outer(metric, metric)))[kept]
    own_blocks = ((pairs.joint - np.outer(pairs.shares, pairs.shares)) * own)[kept] * scale
    to_chi_square = np.outer(metric, metric)[kept] * reciprocal(pairs.expected[kept])
    residual = (pairs.observed - pairs.expected)[kept] * scale

    if clustered is None:
        # Real axes crowd rare answers into the same cells. So for the later axes, the noise is
        # also drawn about the cells as they are.
        cells = _DrawnCells(design, pairs, rng)
        draws = zip(cells.about(pairs.expected), cells.about(pairs.observed), strict=True)
        errors = ((first[kept] * scale, later[kept] * scale) for first, later in draws)
        lift = _lift(design, pairs)
    else:
        leading = np.linalg.eigh(own_blocks + residual)[1][:, -1]
        flips = (x[kept] * scale for x in _flipped_clusters(clustered, design, pairs, rng))
        errors, lift = ((x, _apart_from(leading, x)) for x in flips), 0

    samples, report = _samples(len(active)), part_of(progress)
    sizes, peaks = np.empty(samples), np.zeros((2, round(_LEVEL * (samples + 1))))
    for k, both in zip(range(samples), errors, strict=False):
        report(k / samples)
        sizes[k] = np.vdot(np.square(both[0]), to_chi_square)
        for highest, error in zip(peaks, both, strict=True):
            _keep_if_higher(highest, (error + own_blocks).astype(np.float32))
    first, later = (peaks.min(axis=1) + lift) / count
    observed = np.vdot(np.square(residual), to_chi_square)
    p_value = (1 + np.count_nonzero(sizes >= observed * (1 - 1e-5) - 1e-20)) / (samples + 1)
    later = max(first, later) if clustered is None else later
    return NoiseTest(float(p_value), float(first), float(later), samples)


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


class _DrawnCells:
    """Draws the sampling error of every cross-table of two active questions."""

    def __init__(self, design: Design, pairs: AnsweredPairs, rng: np.random.Generator) -> None:
        self._rng, self._pairs = rng, pairs
        self._places = np.flatnonzero((pairs.owners[:, None] < pairs.owners) & (pairs.expected > 0))
        n, both = design.tables.effective_n, pairs.both.take(self._places)
        effects = _design_effects(design, pairs).take(self._places)
        # What one case adds to a cell. A fixed total varies as one case fewer does.
        self._step = effects * both / np.maximum(n * both - 1, np.minimum(n * both, 1))

    def about(self, shares: Array) -> Iterator[Array]:
        means = shares.take(self._places) / self._step
        spreads, few = np.sqrt(means), np.flatnonzero(means < _AS_GOOD_AS_NORMAL)
        while True:
            counts = spreads * self._rng.standard_normal(len(means), np.float32)
            counts[few] = self._rng.poisson(means[few]) - means[few]
            error = np.zeros(shares.shape)
            error.put(self._places, counts * self._step)
            error = self._pairs.without_margins(error)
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
