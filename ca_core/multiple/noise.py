"""What unrelated questions would give: a test of the whole survey, and of each axis.

Cells of the cross-tables are drawn, not respondents, so the cost does not grow with the sample.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import spotrf

from ca_core.multiple.solution import Design, standardised
from ca_core.progress import part_of
from ca_core.types import Array, Frozen, Progress

_MANY_CATEGORIES = 100
_LEVEL = 0.05
_AS_GOOD_AS_NORMAL = 100  # a Poisson count with this mean


@dataclass(frozen=True, eq=False)
class NoiseTest(Frozen):
    """How a survey compares with seeded ones whose questions are unrelated.

    Attributes
    ----------
    p_value : float
        Of the sum of χ² over all pairs of active questions.
    first, later : float
        The eigenvalue that noise passes 5% of the time, for axis 1 and for the others.
    samples : int
    """

    p_value: float
    first: float
    later: float
    samples: int

    def thresholds(self, axes: int) -> Array:
        return np.where(np.arange(axes) == 0, self.first, self.later)

    def axes_above(self, eigenvalues: Array) -> int:
        return int(np.cumprod(eigenvalues > self.thresholds(len(eigenvalues))).sum())


def noise_seconds(design: Design) -> float:
    size = int(design.of_questions.sum())
    return 2 * _samples(size) * (3e-8 * size**2 + 5e-11 * size**3)


def _samples(categories: int) -> int:
    return 199 if categories <= _MANY_CATEGORIES else 99


def noise_test(design: Design, *, seed: int = 0, progress: Progress | None = None) -> NoiseTest:
    among, count = design.of_questions, design.questions
    p, owners, active = design.shares[among], design.owners[among], design.active[among]
    joint = design.sums[np.ix_(among, among)] / design.tables.total
    apart = owners[:, None] != owners
    matrix = count * standardised(joint, p, count)
    noise = _Noise(design, np.random.default_rng(seed))
    samples, report = _samples(len(p)), part_of(progress)

    kept = slice(None) if active.all() else np.ix_(active, active)
    own_blocks = np.where(apart, 0, matrix)[kept].astype(np.float32)
    # Cross-tables of the same respondents are not quite independent, which lifts the largest
    # eigenvalue by the ratio of dimensions to cases.
    lift = (count - 2) / count * min(active.sum(), len(p) - count) / design.tables.effective_n
    both_means = [noise.means(shares) for shares in (np.outer(p, p), joint)]
    sizes, peaks = np.empty(samples), np.zeros((2, round(_LEVEL * (samples + 1))))
    for k in range(samples):
        report(k / samples)
        # Real axes crowd rare answers into the same cells. So for the later axes, the noise is
        # also drawn about the cells as they are.
        for line, means in enumerate(both_means):
            drawn = noise.draw(means)[kept]
            if not line:
                sizes[k] = np.square(drawn).sum(dtype=float)
            _keep_if_higher(peaks[line], drawn + own_blocks)
    observed = np.square(np.where(apart, matrix, 0)[kept]).sum()
    first, about_the_cells = (peaks.min(axis=1) + lift) / count
    p_value = (1 + np.count_nonzero(sizes >= observed * (1 - 1e-5))) / (samples + 1)
    return NoiseTest(float(p_value), float(first), float(max(first, about_the_cells)), samples)


def _keep_if_higher(peaks: Array, matrix: Array) -> None:
    """The matrix's largest eigenvalue replaces the lowest of the peaks, if it is higher."""
    # Most are not, which a Cholesky factor shows in a tenth of the time.
    slack = -matrix
    slack.flat[:: len(slack) + 1] += peaks.min()
    if spotrf(slack.T, overwrite_a=True, clean=False)[1]:
        peaks[peaks.argmin()] = max(peaks.min(), np.linalg.eigvalsh(matrix)[-1])


class _Noise:
    """Draws the standardised sampling error of every cross-table of two active questions."""

    def __init__(self, design: Design, rng: np.random.Generator) -> None:
        among, tables = design.of_questions, design.tables
        owners, self._roots = design.owners[among], np.sqrt(design.shares[among])
        effects = tables.design_effects[design.slots[among]]
        self._rng, self._cells = rng, np.nonzero(owners[:, None] < owners)
        # What one case adds to a cell. A fixed total varies as one case fewer does.
        self._step = np.outer(effects, effects)[self._cells] / max(tables.effective_n - 1, 1)
        self._scale = self._step / np.outer(self._roots, self._roots)[self._cells]
        own = owners[:, None] == np.arange(design.questions)
        self._margins = (self._roots[:, None] * own).astype(np.float32)
        self._places = np.ravel_multi_index(self._cells, (len(owners),) * 2)

    def means(self, shares: Array) -> Array:
        return shares[self._cells] / self._step

    def draw(self, means: Array) -> Array:
        counts = np.sqrt(means) * self._rng.standard_normal(len(means), np.float32)
        few = np.flatnonzero(means < _AS_GOOD_AS_NORMAL)
        counts[few] = self._rng.poisson(means[few]) - means[few]
        error = np.zeros((len(self._roots),) * 2, np.float32)
        error.flat[self._places] = counts * self._scale
        error -= self._margins @ (self._margins.T @ error)
        error -= error @ self._margins @ self._margins.T
        return error + error.T
