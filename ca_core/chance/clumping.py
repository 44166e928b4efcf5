"""Whether a table holds a gradient beyond what counts that come in clumps would give.

Plants of one species, finds of one type and uses of one word come several at a time. Every cell
then varies more than χ² allows, but each by itself. A gradient moves many cells together.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import eigvalsh
from scipy.special import betainc, gammaln, ndtri, xlogy

from ca_core.algebra.svd import svd
from ca_core.chance.tails import by_simulation, reciprocal, stack_sizes
from ca_core.data.sparse import AnyTable, SparseTable
from ca_core.progress import part_of
from ca_core.types import Array, Progress

# Rows and columns of the parts that are tested, the longer side first. Most gradients show in the
# first, which keeps a large table quick.
PARTS = ((200, 60), (2000, 500))
MOST_GRADIENTS = 5
FIRST_SHUFFLES, SHUFFLES = 19, 199
_BEYOND_DOUBT = 1e-5
_LEAST_DISPERSION = 1e-3
_LEAST_OF_EXPECTED = 0.2
_OVERDISPERSED = 1.1
# Dispersions that differ widely are estimated with error, and the plain p then rejects up to 9%.
ALLOWANCE = 1.5
_LEVEL = 0.05


class ClumpingTest(NamedTuple):
    """`p_values` has an entry for each gradient, and never falls.

    The counts are `overdispersed` if they vary too much for cases even after five axes are fitted.
    """

    p_values: tuple[float, ...]
    overdispersed: bool

    @property
    def gradients(self) -> int:
        return sum(p <= _LEVEL for p in self.p_values)


def beyond_clumping(
    table: AnyTable, *, axes: int = 1, seed: int = 0, progress: Progress | None = None
) -> ClumpingTest:
    """Test up to `axes` gradients in turn, until one fails. A large table is tested in parts."""
    rng, report = np.random.default_rng(seed), part_of(progress)
    longer, shorter = sorted(table.shape, reverse=True)
    sizes = PARTS[:1] if longer <= PARTS[0][0] and shorter <= PARTS[0][1] else PARTS
    best, overdispersed = np.ones(axes), False
    for size in sizes:
        counts = _heaviest(table, size)
        if min(counts.shape) < 3:
            continue
        rows, _ = variance_factors(counts, min(MOST_GRADIENTS, min(counts.shape) // 3))
        overdispersed |= bool(rows.mean() > _OVERDISPERSED)
        p_values = _in_turn(_scores(counts, rng), axes, rng, report)
        best = np.minimum(best, ALLOWANCE * len(sizes) * p_values)
        if best[0] <= _LEVEL:
            break
    report(1.0)
    return ClumpingTest(tuple(best.tolist()), overdispersed)


def variance_factors(counts: Array, gradients: int) -> tuple[Array, Array]:
    """How many times more each row and each column varies about its gradients than cases would."""
    expected = _expected(counts)
    roots = np.sqrt(expected)
    parts = svd((counts - expected) / roots, gradients)
    fitted = expected + roots * (parts.left * parts.values @ parts.right.T)
    means = np.maximum(fitted, _LEAST_OF_EXPECTED * expected)
    if _clumps_by_row(counts, means):
        excess = _dispersions(counts.T, means.T)[:, None] * means**2
    else:
        excess = _dispersions(counts, means) * means**2
    # The fit has followed some of the noise.
    excess *= counts.size / np.prod(np.maximum(np.subtract(counts.shape, 1 + gradients), 1))
    rows, columns = (1 + excess.sum(axis=k) / means.sum(axis=k) for k in (1, 0))
    return rows, columns


def _expected(counts: Array) -> Array:
    return np.outer(counts.sum(axis=1), counts.sum(axis=0) / counts.sum())


def _dispersions(counts: Array, means: Array) -> Array:
    """Each column's φ, such that a cell's variance is E + φE². Large cells do not dominate it."""
    weights = 1 / (1 + means) ** 2
    excess = np.sum(weights * ((counts - means) ** 2 - means), axis=0)
    return np.maximum(excess * reciprocal(np.sum(weights * means**2, axis=0)), 0)


def _sizes(counts: Array, means: Array) -> Array:
    """The size parameter of each column's negative binomial law."""
    return 1 / np.maximum(_dispersions(counts, means), _LEAST_DISPERSION)


def _clumps_by_row(counts: Array, means: Array) -> bool:
    """Whether the species or words are the rows, by Akaike's criterion.

    Some clump far more than others. Taken the wrong way round, that passes for a gradient.
    """

    def fit(counts: Array, means: Array) -> float:
        sizes = _sizes(counts, means)
        chances = sizes / (sizes + means)
        cells = gammaln(counts + sizes) - gammaln(sizes) + sizes * np.log(chances)
        return float(np.sum(cells + xlogy(counts, 1 - chances)) - len(sizes))

    return fit(counts.T, means.T) > fit(counts, means)


def _heaviest(table: AnyTable, size: tuple[int, int]) -> Array:
    """The cells of the rows and columns with the largest totals, less any that are then empty."""
    most = size if table.shape[0] >= table.shape[1] else size[::-1]
    rows, columns = (
        np.sort(np.argsort(-totals, kind="stable")[:count])
        for totals, count in zip(table.margins, most, strict=True)
    )
    if isinstance(table, SparseTable):
        cells = table.matrix[rows][:, columns].toarray()
    else:
        cells = table.counts[np.ix_(rows, columns)]
    return cells[cells.any(axis=1)][:, cells.any(axis=0)]


def _scores(counts: Array, rng: np.random.Generator) -> Array:
    """Randomised quantile residuals, which are normal if each column is negative binomial."""
    means = _expected(counts)
    if _clumps_by_row(counts, means):
        counts, means = counts.T, means.T
    sizes = _sizes(counts, means)
    chances = sizes / (sizes + means)
    up_to = betainc(sizes, counts + 1, chances)
    below = np.zeros_like(up_to)
    betainc(sizes, np.maximum(counts, 1), chances, where=counts > 0, out=below)
    scores = ndtri(np.clip(below + rng.random(counts.shape) * (up_to - below), 1e-12, 1 - 1e-12))
    scores -= scores.mean(axis=0)
    return scores * reciprocal(scores.std(axis=0))


def _in_turn(scores: Array, axes: int, rng: np.random.Generator, progress: Progress) -> Array:
    p_values = np.ones(axes)
    for k in range(min(axes, min(scores.shape) - 2)):
        progress(k / axes)
        earlier = np.linalg.svd(_centred(scores), full_matrices=False).U[:, :k] if k else None
        p_values[k] = _first_axis(scores, earlier, rng, progress)
        if p_values[k] > _LEVEL:
            break
    return np.maximum.accumulate(p_values)


def _first_axis(
    scores: Array, earlier: Array | None, rng: np.random.Generator, progress: Progress
) -> float:
    """The p-value of the strongest axis that is left, against columns that are shuffled apart."""

    def without_earlier(values: Array) -> Array:
        return values if earlier is None else values - earlier @ (earlier.T @ values)

    def shuffled(count: int) -> Array:
        shares = []
        for size in stack_sizes(left.size, count, lambda _: progress(0.0)):
            stack = np.repeat(left.T[None], size, axis=0)  # whose lines are quickest to shuffle
            mixed = rng.permuted(stack, axis=2, out=stack).astype(precision, copy=False)
            shares.append(_first_shares(without_earlier(mixed.swapaxes(1, 2))))
        return np.concatenate(shares)

    left = np.asfortranarray(without_earlier(scores))
    is_large = scores.size > np.prod(PARTS[0])
    # Single is twice as fast, and few shuffles give only a rough p anyway.
    precision = np.float32 if is_large else np.float64
    observed, shares = (
        float(_first_shares(left[None].astype(precision))[0]),
        shuffled(FIRST_SHUFFLES),
    )
    rough = by_simulation(observed, shares).p_value
    if rough < _BEYOND_DOUBT or is_large:
        return max(rough, 1 / (SHUFFLES + 1))
    return by_simulation(observed, np.append(shares, shuffled(SHUFFLES - len(shares)))).p_value


def _centred(scores: Array) -> Array:
    return scores - scores.mean(axis=-1, keepdims=True)


def _first_shares(stack: Array) -> Array:
    """Of each table of scores, the share that its first axis holds."""
    centred = _centred(stack)
    tall = centred if stack.shape[1] > stack.shape[2] else centred.swapaxes(1, 2)
    grams = tall.swapaxes(1, 2) @ tall
    if grams.dtype == np.float32:  # numpy's would work in double precision
        largest = np.array([eigvalsh(x, driver="ev", check_finite=False)[-1] for x in grams])
    else:
        largest = np.linalg.eigvalsh(grams)[:, -1]
    traces = np.trace(grams, axis1=1, axis2=2)
    return (largest / np.where(traces == 0, 1, traces)).astype(float)
