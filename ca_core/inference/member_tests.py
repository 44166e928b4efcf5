"""Whether groups differ by more than their documents, respondents or sites do.

The statistics are set against two kinds of random table, and the larger p-value counts. Shuffling
the members among the groups is exact where all are drawn alike, however few or skewed they are.
Flipping the signs of their residuals allows for groups whose members vary more, and for clusters.

Each column is scaled by its spread among the members, and each group's sum of squares is divided by
that of its own members. A cell's t takes the larger of its group's variance and everyone's.
"""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from ca_core.algebra.svd import first_eigenvalues
from ca_core.chance.tables import random_orders
from ca_core.chance.tails import TIE, reciprocal, stack_sizes
from ca_core.inference.members import MemberCounts
from ca_core.progress import part_of
from ca_core.types import Array, Frozen, Progress

# A smaller group says too little of how one category varies within it.
FEWEST_FOR_A_CELL = 3
_FEWEST_ARRANGEMENTS = 21  # or no p-value could be under 0.05
_FEWEST_THAT_OVERLAP = 7
_DENSE_FROM_SHARE = 0.15
_FLIPS_FOR_A_MEAN = 40
_NUMBERS_IN_ALL = 100_000_000


@dataclass(frozen=True, eq=False)
class MemberTests(Frozen):
    """`cell_p_values` is groups by categories, and allows for all the cells that were tested.

    `cell_signs` says which way each cell departs, as the test weighs the members.
    """

    p_value: float
    cell_p_values: Array
    cell_signs: Array
    samples: int


def can_be_shuffled(members: MemberCounts) -> bool:
    """Whether they can be dealt to groups of these sizes in enough ways for a test."""
    if members.belongs.nnz > len(members):  # some are in several groups
        return len(members) >= _FEWEST_THAT_OVERLAP
    sizes = members.sizes[members.sizes > 0].tolist()
    alike = [*sizes, *Counter(sizes).values()]
    ways = math.lgamma(len(members) + 1) - sum(math.lgamma(k + 1) for k in alike)
    return ways > math.log(_FEWEST_ARRANGEMENTS - 0.5)


def member_tests(
    members: MemberCounts,
    tested: tuple[Array, Array] | None = None,
    *,
    samples: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> MemberTests:
    """Test the table and each cell. `tested` has the positions of a subset's groups and columns."""
    rng, scores = np.random.default_rng(seed), _Scores(members, _spreads(members), tested)
    samples = samples or scores.samples
    whole, cells = (x[0] for x in scores.statistics(*scores.observed))
    draws: tuple[list[Array], list[Array]] = [], []
    for size in stack_sizes(scores.memory, samples, part_of(progress)):
        for found, draw in zip(draws, (scores.shuffled, scores.flipped), strict=True):
            of_whole, of_cells = scores.statistics(*draw(size, rng))
            found.append(np.stack([of_whole, of_cells.max(axis=(1, 2))], axis=1))
    nulls = [np.sort(np.concatenate(found), axis=0) for found in draws]

    def p_values(observed: Array, k: int) -> Array:
        below = [np.searchsorted(null[:, k], observed * (1 - TIE)) for null in nulls]
        return (1 + samples - np.minimum(*below)) / (1 + samples)

    signs = np.sign(scores.residuals(*scores.observed[:2])[0][0]).astype(np.int8)
    return MemberTests(float(p_values(whole, 0)), p_values(cells, 1), signs, samples)


def dimension_p_values(
    members: MemberCounts,
    tested: tuple[Array, Array] | None,
    dimensions: int,
    samples: int,
    rng: np.random.Generator,
    progress: Progress,
) -> Array:
    """Whether the groups differ in a first way, in a second once that is taken out, and so on."""
    scores = _Scores(members, _spreads(members), tested)
    left, values, right = np.linalg.svd(scores.scaled(*scores.observed)[0], full_matrices=False)
    samples, as_strong = min(samples, scores.samples), np.zeros((2, dimensions))
    for size in stack_sizes(scores.memory, samples, progress):
        for counts, draw in zip(as_strong, (scores.shuffled, scores.flipped), strict=True):
            noise = scores.scaled(*draw(size, rng))
            for k in range(dimensions):
                strengths = first_eigenvalues(noise)
                counts[k] += np.count_nonzero(strengths >= values[k] ** 2 * (1 - TIE))
                noise = noise - left[:, [k]] @ (left[:, [k]].T @ noise)
                noise -= (noise @ right[[k]].T) @ right[[k]]
    return (1 + as_strong.max(axis=0)) / (1 + samples)


def chance_squares(members: MemberCounts, seed: int = 0) -> Array:
    """The mean square that chance gives each cell's residual, as a share of the table's total."""
    scores, rng = _Scores(members, np.ones(len(members))), np.random.default_rng(seed)
    total = np.zeros(members.pooled.shape)
    for size in stack_sizes(scores.memory, _FLIPS_FOR_A_MEAN, part_of(None)):
        total += np.square(scores.residuals(*scores.flipped(size, rng)[:2])[0]).sum(axis=0)
    shortfall = 1 if members.design else len(members) / (len(members) - 1)
    return total * shortfall / _FLIPS_FOR_A_MEAN / scores.observed[1].sum() ** 2


def _spreads(members: MemberCounts) -> Array:
    """The standard deviation of a member's counts, up to a factor: √(n + ρn(n − 1)) at length n.

    Dividing by it keeps one long document from deciding the test. Amounts become shares.
    """
    counts, lengths = members.counts, members.lengths
    if not members.are_counts:
        return lengths
    shares = counts.sum(axis=0) / lengths.sum()
    chi_squares = counts.power(2) @ reciprocal(shares) / lengths - lengths
    excess = np.sum(chi_squares / max(np.count_nonzero(shares) - 1, 1) - 1)
    clumping = np.clip(excess / max(np.sum(lengths - 1), 1), 0, 1)
    return np.sqrt(lengths * (1 + clumping * (lengths - 1)))


def _parts(members: MemberCounts, scales: Array) -> tuple[Any, Any, Array, Array]:
    """Of the scaled residuals x − np: x, the sparse part x² − 2xnp of their squares, n and p."""
    counts, lengths = members.counts.multiply(scales[:, None]).tocsr(), scales * members.lengths
    shares, squares = counts.sum(axis=0) / lengths.sum(), counts.copy()
    squares.data *= (
        counts.data - 2 * lengths.repeat(np.diff(counts.indptr)) * shares[counts.indices]
    )
    return counts, squares, lengths, shares


def _variances(within: Array, masses: Array) -> Array:
    """Of each group's departure from the average, given those of the groups' sums."""
    return (1 - masses) ** 2 * within + masses**2 * (within.sum(axis=1, keepdims=True) - within)


class _Scores:
    """Each member's residuals from the average profile, added up by group.

    A residual is x − np. Only x is stored, so that short answers stay sparse.
    """

    def __init__(
        self, members: MemberCounts, deviations: Array, tested: tuple[Array, Array] | None = None
    ) -> None:
        from scipy.sparse import csr_array  # slow to import

        scales, self.weights = 1 / deviations, members.weights / members.weights.mean()
        counts, squares, self.lengths, self.shares = _parts(members, scales * self.weights)
        # Without the weights, or a word that the heavy members happen to lack would seem steady.
        plain, plain_squares, lengths, shares = _parts(members, scales)
        spreads = plain_squares.sum(axis=0) + shares**2 * (lengths @ lengths)
        # What rounding leaves of a column that is the same in every member must not be tested.
        varies = spreads > TIE * plain.power(2).sum(axis=0)
        self.count, self.groups = members.belongs.shape
        rows, columns = tested or (np.arange(self.groups), np.arange(len(spreads)))
        self.is_tested = np.isin(np.arange(self.groups), rows)
        self.metric = reciprocal(spreads) * varies * np.isin(np.arange(len(spreads)), columns)
        self.spreads, sizes = spreads, members.sizes
        self.has_cells = self.is_tested & (
            np.minimum(sizes, sizes.sum() - sizes) >= FEWEST_FOR_A_CELL
        )
        is_dense = counts.nnz >= _DENSE_FROM_SHARE * math.prod(counts.shape)
        self.counts, self.squares = (x.toarray() if is_dense else x for x in (counts, squares))
        self.by_group = csr_array(members.belongs.T)
        self.memory = self.by_group.nnz + self.groups * len(spreads)
        cost = counts.nnz + 10 * self.memory
        self.samples = 100 * int(np.clip(_NUMBERS_IN_ALL // (100 * cost), 2, 10)) - 1
        self.units, self.unit_scales = np.arange(self.count), np.ones(self.count)
        if members.design:
            # Residuals from the sample's own average are short by each cluster's share of it.
            self.units = np.unique(members.design.clusters, return_inverse=True)[1]
            shares = np.bincount(self.units, self.lengths) / self.lengths.sum()
            self.unit_scales = 1 / np.sqrt(1 - shares)
        self.observed = self._of(self.by_group)

    def shuffled(self, size: int, rng: np.random.Generator) -> tuple[Array, ...]:
        places = random_orders(self.count, size, rng)[:, self.by_group.indices]
        return self._of(self._stacked(places, np.ones(places.shape)))

    def flipped(self, size: int, rng: np.random.Generator) -> tuple[Array, ...]:
        signs = (2 * rng.integers(2, size=(size, len(self.unit_scales))) - 1) * self.unit_scales
        places = np.tile(self.by_group.indices, (size, 1))
        adding = self._stacked(places, signs[:, self.units[self.by_group.indices]])
        return self._sums(adding), *self.observed[1:]

    def residuals(self, sums: Array, lengths: Array) -> tuple[Array, Array]:
        """Each group's departure from the average of all groups, and its mass."""
        masses = lengths / lengths.sum(axis=1, keepdims=True)
        return sums - masses * sums.sum(axis=1, keepdims=True), masses

    def scaled(self, sums: Array, lengths: Array, squares: Array, *_: Array) -> Array:
        """A stack of residuals, in which noise is about as large in each group and each column."""
        residuals, masses = self.residuals(sums, lengths)
        noise = _variances((squares @ self.metric)[..., None], masses)
        return residuals * np.sqrt(reciprocal(noise) * self.is_tested[:, None] * self.metric)

    def statistics(
        self, sums: Array, lengths: Array, squares: Array, squared_lengths: Array, weights: Array
    ) -> tuple[Array, Array]:
        """For a stack, each table's statistic and its cells' squared t."""
        whole = np.square(self.scaled(sums, lengths, squares)).sum(axis=(1, 2))
        residuals, masses = self.residuals(sums, lengths)
        # A word that fills one document has a large variance in its group, and does not pass.
        # One that a group happens to lack has none there, and takes that of all members.
        sizes = lengths**2 * reciprocal(squared_lengths)
        own = (squares - sums**2 * reciprocal(sizes)) * sizes / np.maximum(sizes - 1, 1)
        usual = _variances(weights, masses) * self.spreads / self.count
        cells = residuals**2 * reciprocal(np.maximum(_variances(own, masses), usual))
        return whole, cells * np.outer(self.has_cells, self.metric > 0)

    def _stacked(self, places: Array, values: Array) -> Any:
        """A sparse array with a row for each group of each sample, which adds up its members."""
        from scipy.sparse import csr_array

        ends = np.cumsum(np.tile(np.diff(self.by_group.indptr), len(places)))
        shape = len(places) * self.groups, self.count
        return csr_array((values.ravel(), places.ravel(), np.append(0, ends)), shape=shape)

    def _added(self, adding: Any, values: Any) -> Array:
        sums = adding @ values
        sums = sums if isinstance(sums, np.ndarray) else sums.toarray()
        return sums.reshape(adding.shape[0] // self.groups, self.groups, -1)

    def _sums(self, adding: Any) -> Array:
        return self._added(adding, self.counts) - self._added(adding, self.lengths) * self.shares

    def _of(self, adding: Any) -> tuple[Array, ...]:
        """By group: the residuals, the lengths, the squares of both, and the squared weights."""
        squared_lengths = self._added(adding, self.lengths**2)
        squares = self._added(adding, self.squares) + squared_lengths * self.shares**2
        return (
            self._sums(adding),
            self._added(adding, self.lengths),
            squares,
            squared_lengths,
            self._added(adding, self.weights**2),
        )
