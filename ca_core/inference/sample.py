"""A result's cells together with how they were sampled, ready to be drawn again."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from ca_core.chance.tables import multinomial_tables
from ca_core.chance.tails import reciprocal, stack_sizes
from ca_core.data.design import SurveyDesign
from ca_core.data.sparse import require_dense
from ca_core.data.subset import Subset, whole_of
from ca_core.data.table import Table
from ca_core.errors import InputError
from ca_core.inference.sampling import LARGEST_COUNT, Kind, Sampling
from ca_core.paired.matched import MatchedResult
from ca_core.paired.square import SquareResult
from ca_core.three_way.model import ThreeWayResult
from ca_core.two_way.ordination import Ordination
from ca_core.types import Array, Labels, Progress

Result: TypeAlias = Ordination | MatchedResult | SquareResult | ThreeWayResult

# More respondents are pooled at random into this many groups. Those are as independent as their
# members, so resampling them is valid, and its cost stops growing with the number of cases.
MOST_GROUPS = 1000
_DENSE_FROM_SHARE = 0.05
_FEW_ANSWERS = 5
# A design's clusters are pooled later, as its test is not random and can be compared with others'.
_MOST_CLUSTERS, _CLUSTER_CELLS, _MOST_CLUSTER_CELLS = 10_000, 500_000, 20_000_000
FEWEST_CLUSTERS = 4

SUBSET_OF_PRESENCES = "presences can be tested only as a whole table, not in a subset"


@dataclass(frozen=True, eq=False)
class Sample:
    """Matched tables are `stacked` as (wave, row, column); other cells have their table's shape.

    `cells` are 0 where they are not `known`. `unit` is what a typical case adds to a cell, for
    each wave. `groups`, for cases only, has a line of flattened cells for each independent group
    of respondents. `reason` says why the kind is "none".

    A clustered or stratified sample is of the kind "cases", and has a `design`. Its `groups` are
    the clusters, which may be few, and its `counts` overstate how much is known. So a test may:

    - take `variances` or `deviations`, with t or F on `degrees_of_freedom`; or
    - rank its statistic among those of `flipped`, which gives up what the strata gain.

    Any other test, such as one that ranks among `resampled`, must be withheld for a design.
    """

    kind: Kind
    cells: Array
    known: Array
    stacked: bool
    unit: Array
    groups: Any = None  # a dense or a sparse matrix
    reason: str = ""
    design: SurveyDesign | None = None
    one_answer: Array | None = None  # for percentages with bases, what it adds to each of `counts`

    @cached_property
    def counts(self) -> Array:
        """The cells in units of independent cases."""
        return self.cells if self.kind == "counts" else self.cells / self.unit

    def require(self, what: str, *, presence: bool = False) -> None:
        if self.kind == "none":
            raise InputError(f"{what} needs counts of cases, and {self.reason}.")
        if self.kind == "presence" and not presence:
            raise InputError(f"{what} needs counts of cases, and the cells only mark presence.")

    @property
    def degrees_of_freedom(self) -> float:
        """Of the estimates that `variances` gives. Infinite where the counts alone fix it."""
        if self.design:
            return self.design.degrees_of_freedom
        return self.groups.shape[0] - 1 if self.kind == "cases" else np.inf

    def variances(self, gradients: Array) -> Array:
        """Of statistics that do not change with the table's total, for every kind of sampling.

        `gradients` is a stack: each statistic's derivatives by `counts`. The estimate is from
        the cases seen, so it is too small for a cell that happens to hold few.
        """
        return np.square(self.deviations(gradients)).sum(axis=0)

    def deviations(self, gradients: Array) -> Array:
        """The D, with a column for each statistic, for which DᵀD is their covariance."""
        self.require("A standard error")
        if self.kind != "cases":
            means = self.totals(gradients * self.counts) / self.totals(self.counts)
            return ((gradients - means) * np.sqrt(self.counts)).reshape(len(gradients), -1).T
        scores = self.groups @ gradients.reshape(len(gradients), -1).T
        if self.design:
            return self.design.deviations(scores)
        seen = (scores - scores.mean(axis=0)) * np.sqrt(len(scores) / max(len(scores) - 1, 1))
        if self.one_answer is None:
            return seen
        lacking = self._unseen_variances > 0
        return np.vstack(
            [seen, (gradients[:, lacking] * np.sqrt(self._unseen_variances[lacking])).T]
        )

    def totals(self, cells: Array) -> Array:
        """Of each wave, or of the whole table, for one table or for a stack."""
        return cells.sum(axis=tuple(range(self.stacked - self.cells.ndim, 0)), keepdims=True)

    @cached_property
    def compared(self) -> Array:
        """The known cells; of matched tables, those that both waves have."""
        return self.known[0] & self.known[1] if self.stacked else self.known

    @cached_property
    def _filling(self) -> Array:
        if self.one_answer is not None:
            # A small base's few answers weigh much, and say little of how much they vary.
            are_few = self.counts < _FEW_ANSWERS * self.one_answer
            return self.one_answer * are_few * self.known
        waves = self.counts if self.stacked else self.counts[None]
        return np.reshape([_filling(wave) for wave in waves], self.cells.shape) * self.known

    @cached_property
    def _unseen_variances(self) -> Array:
        """For percentages, the variance of the expected answers that a cell lacks."""
        assert self.one_answer is not None
        way = self.one_answer.shape.index(1)
        others = tuple(k for k in range(self.cells.ndim) if k != way)
        shares = self.counts.sum(axis=others, keepdims=True) / self.counts.sum()
        short = np.maximum(shares * self.counts.sum(axis=way, keepdims=True) - self.counts, 0)
        return self.one_answer * np.minimum(short, _FEW_ANSWERS * self.one_answer) * self.known

    @cached_property
    def population(self) -> Array:
        """The mean of `resampled`: the table, with a fraction of a case in its empty cells."""
        return self._with_own_totals(self.counts + self._filling)

    def resampled(self, size: int, rng: np.random.Generator) -> Array:
        """A stack of bootstrap tables, in the table's units and with its totals."""
        if self.kind == "cases":
            drawn = self._sums(self._times_drawn(size, rng))
            size_of = np.ones(1) if self.one_answer is None else self.one_answer
            added = size_of * rng.poisson(self._filling * reciprocal(size_of), drawn.shape)
            return self._with_own_totals(drawn + added)
        waves = self.population if self.stacked else self.population[None]
        sizes = np.maximum(self.totals(self.counts).ravel().round(), 1)
        tables = [multinomial_tables(x, n, size, rng) for x, n in zip(waves, sizes, strict=True)]
        return self._with_own_totals(np.stack(tables, axis=1).reshape(size, *self.cells.shape))

    def flipped(self, size: int, rng: np.random.Generator) -> Array:
        """A stack of `counts` in which each group of respondents is added or subtracted by a coin.

        Where a null makes each respondent's residual 0 on average, these have residuals that
        vary as the table's own would, whatever the weights and however ticks go together.
        """
        count = self.groups.shape[0]
        signs = 2.0 * rng.integers(2, size=(size, count), dtype=bool) - 1
        if self.design:  # residuals from the clusters' own margins are short by one cluster's worth
            held = np.count_nonzero(self.groups.sum(axis=1))
            signs *= np.sqrt(held / (held - 1))
        tables = self._sums(signs)
        if self.one_answer is not None:
            tables += np.sqrt(self._unseen_variances) * rng.normal(size=tables.shape)
        return tables

    def flips(
        self, samples: int, progress: Progress, seed: int = 0, cost: int = 0
    ) -> Iterator[Array]:
        """So many of `flipped`, in stacks. One takes `cost` numbers: by default, its cells."""
        rng = np.random.default_rng(seed)
        for size in stack_sizes(cost or self.cells.size, samples, progress):
            yield self.flipped(size, rng)

    def respondents(self, points: Array) -> Array:
        """The effective number of cases, or of a design's clusters, behind each point.

        `points` gives the point of each cell.
        """
        places = np.broadcast_to(points, self.cells.shape).ravel()
        totals = np.bincount(places, self.counts.ravel())
        if self.kind != "cases":
            return totals
        from scipy.sparse import csr_array  # slow to import, and only for cases

        sums = self.groups @ csr_array((np.ones(len(places)), (np.arange(len(places)), places)))
        return totals**2 * reciprocal((sums**2).sum(axis=0))

    def _times_drawn(self, size: int, rng: np.random.Generator) -> Array:
        if self.design:
            return self.design.replicate_weights(size, rng)
        count = self.groups.shape[0]
        return rng.multinomial(count, np.full(count, 1 / count), size)

    def _sums(self, multipliers: Array) -> Array:
        return (multipliers @ self.groups).reshape(len(multipliers), *self.cells.shape)

    def _with_own_totals(self, counts: Array) -> Array:
        return counts * (self.totals(self.cells) * reciprocal(self.totals(counts)))


def sample_of(result: Result | Table, sampling: Sampling | None) -> Sample:
    """Without a description, whole cells that are not percentages are taken for counts."""
    labels, cells, known, holds_counts = _observations(result)
    stacked, kind = isinstance(result, MatchedResult), sampling.kind if sampling else "counts"
    unit = np.ones((2, 1, 1) if stacked else 1)
    sample = Sample(kind, cells, known, stacked, unit)
    if reason := _obstacle(result, sample, holds_counts):
        return replace(sample, kind="none", reason=reason)
    if sampling and kind == "cases":
        return _with_cases(sample, labels, sampling)
    if sampling and kind == "members":
        return _with_members(sample, labels, sampling)
    if sampling and kind == "effective":
        sizes = np.reshape(sampling.effective_n, (-1, 1, 1) if stacked else -1)
        if len(sizes) not in (1, len(unit)):
            raise InputError("Give one effective n, or one for each of two matched tables.")
        whole = result.n if isinstance(result, SquareResult) else cells.sum()
        return replace(sample, unit=(sample.totals(cells) if len(sizes) > 1 else whole) / sizes)
    return sample


def _observations(result: Result | Table) -> tuple[tuple[Labels, ...], Array, Array, bool]:
    if isinstance(result, MatchedResult):
        known = ~np.stack([result.earlier_missing, result.later_missing])
        cells = np.stack([result.earlier_cells, result.later_cells]) * known
        return (result.rows, result.columns), cells, known, result.holds_counts
    if isinstance(result, SquareResult):
        known = ~result.fitted_cells
        return (result.categories,) * 2, result.cells * known, known, result.holds_counts
    if isinstance(result, Table):
        known = ~np.isnan(result.counts)
        return result.labels, np.where(known, result.counts, 0), known, result.holds_counts
    table = whole_of(require_dense(result.table))
    return table.labels, table.counts, np.ones(table.shape, bool), table.holds_counts


def _obstacle(result: Result | Table, sample: Sample, holds_counts: bool) -> str:
    cells = sample.cells
    if sample.kind == "none":
        return "it is not known how many cases are behind the cells"
    if sample.kind == "clumps":
        return "the counts come in clumps"
    if sample.kind == "members" and not isinstance(result, Ordination):
        return "this method cannot resample the members of pooled groups"
    if cells.min() < 0:
        return "some cells are negative"
    if not sample.totals(cells).all():
        return "a table is empty"
    if sample.kind == "presence":
        if not isinstance(result, Ordination):
            return "the cells only mark presence"
        if isinstance(result.table, Subset):
            return SUBSET_OF_PRESENCES
        return "" if np.isin(cells, (0, 1)).all() else "the cells are not all 0 or 1"
    if sample.kind == "counts" and not holds_counts:
        whole = (cells == cells.round()).all()
        return f"the cells are {'percentages' if whole else 'not all whole numbers'}"
    if sample.kind == "counts" and cells.sum() > LARGEST_COUNT:
        return f"a total of {cells.sum():g} is too large"
    return ""


def _with_cases(sample: Sample, labels: tuple[Labels, ...], sampling: Sampling) -> Sample:
    from scipy.sparse import csr_array  # slow to import, and only for cases

    shape = sample.cells.shape
    if len(sampling.labels) != len(shape):
        raise InputError(f"The cases have {len(sampling.labels)} ways, and need {len(shape)}.")
    ways = (sampling.labels[0][:2], *labels) if sample.stacked else labels
    places = np.array(list(map(_positions, ways, sampling.labels, sampling.codes)))
    used = (places >= 0).all(axis=0) & (sampling.weights > 0)
    used[used] = sample.known[tuple(places[:, used])]
    flat, weights = np.ravel_multi_index(places[:, used], shape), sampling.weights[used]
    sums, squares = (
        np.bincount(flat, x, sample.cells.size) for x in (weights, sampling.squares[used])
    )
    if not np.allclose(sums, sample.cells.ravel(), rtol=1e-6, atol=0):
        return replace(sample, kind="none", reason="the cells are not the sums of their cases")
    unit = sample.totals(squares.reshape(shape)) / sample.totals(sample.cells)
    sample = replace(sample, unit=unit)
    if (way := sampling.shared_base_way) is not None:
        each = (squares * reciprocal(sums)).reshape(shape) / unit
        filled = np.count_nonzero(each, axis=way, keepdims=True)
        sample = replace(sample, one_answer=each.sum(axis=way, keepdims=True) * reciprocal(filled))
    scaled = weights / np.broadcast_to(unit, shape).ravel()[flat]
    if sampling.design:
        return _with_design(sample, sampling.design.select(used), flat, scaled)
    people, person = np.unique(sampling.respondents[used], return_inverse=True)
    group = (np.random.default_rng(0).permutation(len(people)) % MOST_GROUPS)[person]
    groups = csr_array((scaled, (group, flat)), shape=(group.max() + 1, sample.cells.size))
    dense = groups.nnz >= _DENSE_FROM_SHARE * np.prod(groups.shape)
    return replace(sample, groups=groups.toarray() if dense else groups)


def _with_members(sample: Sample, labels: tuple[Labels, ...], sampling: Sampling) -> Sample:
    """Each member is a cluster of counts, unless the members were themselves drawn in clusters."""
    members, way = sampling.members, sampling.group_way
    assert members
    if labels != sampling.labels:
        return replace(sample, kind="none", reason="the table is not the sum of its members")
    group, member = members.belongs.T.nonzero()
    entries = members.counts[member].tocoo()
    group, member = group[entries.row], member[entries.row]
    places = (entries.col, group) if way else (group, entries.col)
    amounts = members.weights[member] * entries.data
    one = members.weights[member] if members.are_counts else amounts
    unit = np.array([amounts @ one / amounts.sum()])
    design = members.design or SurveyDesign.of(np.arange(len(members)))
    flat = np.ravel_multi_index(places, sample.cells.shape)
    sample = replace(sample, kind="cases", unit=unit)
    return _with_design(sample, design.select(member), flat, amounts / unit)


def _with_design(sample: Sample, design: SurveyDesign, flat: Array, amounts: Array) -> Sample:
    """Each entry adds its amount to a flattened cell."""
    size = sample.cells.size
    design = design.pooled(int(np.clip(_CLUSTER_CELLS // size, MOST_GROUPS, _MOST_CLUSTERS)))
    count = len(design.strata)
    if reason := design_obstacle(design):
        return replace(sample, kind="none", reason=reason)
    if count * size > _MOST_CLUSTER_CELLS:
        return replace(sample, kind="none", reason="the table is too large to allow for its design")
    groups = np.bincount(design.clusters * size + flat, amounts, count * size)
    return replace(sample, groups=groups.reshape(count, size), design=design)


def design_obstacle(design: SurveyDesign) -> str:
    """Why the design gives no variance, as a clause, or nothing."""
    if design.sizes.min() < 2:
        return f"a stratum has only one {'cluster' if design.is_clustered else 'case'}"
    if len(np.unique(design.clusters)) < FEWEST_CLUSTERS:
        return f"the cases come from fewer than {FEWEST_CLUSTERS} clusters"
    return ""


def _positions(analysed: Labels, labels: Labels, codes: Array) -> Array:
    """Each entry's position among the analysed categories, or −1."""
    position = {label: k for k, label in enumerate(analysed)}
    found = np.array([position.get(label, -1) for label in labels])
    return np.where(codes < 0, -1, found[np.maximum(codes, 0)])


def _filling(counts: Array) -> Array:
    """Give empty cells a fraction of a case, or no sample could show that they may be filled.

    Together they get no more than Good and Turing's estimate of what is unseen.
    """
    ways, n = range(counts.ndim), counts.sum()
    expected = np.array(n)
    for way in ways:
        expected = expected * counts.sum(tuple(k for k in ways if k != way), keepdims=True) / n
    filling = np.where(counts == 0, np.minimum(expected, 1) / 2, 0)
    unseen = np.count_nonzero((counts > 0) & (counts < 1.5)) + 1
    return filling * unseen / max(unseen, filling.sum())
