"""Whether single cells of a two-way table depart from independence."""

import numpy as np
from scipy.special import chdtrc, stdtr, xlogy

from ca_core.chance.tails import reciprocal
from ca_core.data.sparse import AnyTable, SparseTable
from ca_core.data.subset import Subset, whole_of
from ca_core.inference.residuals import two_way_residuals
from ca_core.inference.sample import Sample, sample_of
from ca_core.inference.sampling import Sampling
from ca_core.two_way.ordination import Ordination
from ca_core.types import Array

_AS_GOOD_AS_NORMAL = 1e9  # degrees of freedom
_GRADIENTS_AT_ONCE = 4_000_000  # numbers in memory


def cell_p_values(
    result: Ordination,
    rows: Array,
    columns: Array,
    observed: Array,
    sampling: Sampling,
    exact_up_to: float = 1.0,
) -> Array | None:
    """Two-sided, for the cells at these places, allowing for all that could have been picked.

    Each cell is set against the rest of its row and column. None where no test is valid.
    A p-value above `exact_up_to` may be too small, which spares the costly part of its test.
    """
    if sampling.kind in ("members", "clumps"):  # the cells of the first are in its verdict
        return None
    table = result.table
    totals = table.margins[0][rows], table.margins[1][columns]
    sample = None
    if isinstance(table, SparseTable):
        if sampling.kind not in ("counts", "effective"):
            return None
        unit = table.n / sampling.effective_n[0] if sampling.kind == "effective" else 1.0
    else:
        sample = sample_of(result, sampling)
        if sample.kind in ("none", "presence"):
            return None
        if sample.one_answer is not None and not isinstance(table, Subset):
            return _allowing_for_all(
                _by_answers(sample.counts, sample.one_answer)[rows, columns], table
            )
        unit = float(sample.unit.item())
    deviances = cell_deviances(observed / unit, totals[0] / unit, totals[1] / unit, table.n / unit)
    p_values = _allowing_for_all(2 * stdtr(_AS_GOOD_AS_NORMAL, -np.sqrt(deviances)), table)
    if sample is None or sample.kind != "cases":
        return p_values
    if isinstance(table, Subset):
        rows, columns = table.places[0][rows], table.places[1][columns]
    # Allowing for the design can only raise a p-value.
    wanted, step = np.flatnonzero(p_values <= exact_up_to), _GRADIENTS_AT_ONCE // sample.cells.size
    for some in np.array_split(wanted, len(wanted) // max(step, 1) + 1):
        if len(some):
            effects, freedom = _design_effects(sample, rows[some], columns[some])
            single = 2 * stdtr(freedom, -np.sqrt(deviances[some] / effects))
            p_values[some] = _allowing_for_all(single, table)
    return p_values


def _by_answers(shares: Array, one_answer: Array) -> Array:
    """Each percentage by the answers behind it, where those depart the way that the map's do."""
    answers = shares / one_answer
    rows, columns = np.indices(answers.shape).reshape(2, -1)
    totals = answers.sum(axis=1)[rows], answers.sum(axis=0)[columns]
    deviances = cell_deviances(answers.ravel(), *totals, answers.sum()).reshape(answers.shape)
    agree = two_way_residuals(answers, answers) * two_way_residuals(shares, shares) > 0
    return np.where(agree, chdtrc(1, deviances), 1)


def _allowing_for_all(p_values: Array, table: AnyTable) -> Array:
    # The two cells of a side with two categories say the same thing.
    sizes = zip(table.shape, whole_of(table).shape, strict=True)
    tests = np.prod([1 if whole == 2 else size for size, whole in sizes], dtype=float)
    return np.minimum(tests * p_values, 1)


def cell_deviances(observed: Array, rows: Array, columns: Array, n: float) -> Array:
    """G² of each cell's 2 × 2 table, with the correction for continuity."""
    expected = np.array([rows, n - rows])[:, None] * np.array([columns, n - columns]) / n
    gaps = observed - expected[0, 0]
    gaps = np.sign(gaps) * np.maximum(np.abs(gaps) - 0.5, 0)
    cells = np.maximum(expected + np.multiply.outer([[1, -1], [-1, 1]], gaps), 0)
    return np.maximum(2 * xlogy(cells, cells * reciprocal(expected)).sum(axis=(0, 1)), 0)


def _design_effects(sample: Sample, rows: Array, columns: Array) -> tuple[Array, Array]:
    """How many times more each residual varies than independent cases would make it, at least 1.

    Also the degrees of freedom of that estimate, which are few where few clusters hold the cell.
    """
    counts = sample.counts
    shares = counts / counts.sum()
    across = np.equal.outer(rows, np.arange(len(counts))) - shares.sum(axis=1)[rows, None]
    down = np.equal.outer(columns, np.arange(counts.shape[1])) - shares.sum(axis=0)[columns, None]
    gradients = across[:, :, None] * down[:, None, :]
    gradients -= np.sum(gradients * shares, axis=(1, 2), keepdims=True)
    squares = np.square(sample.deviations(gradients))
    plain = np.sum(gradients**2 * counts, axis=(1, 2))
    freedom = 3 * squares.sum(axis=0) ** 2 * reciprocal(np.sum(squares**2, axis=0))
    effects = np.maximum(squares.sum(axis=0) * reciprocal(plain), 1)
    return effects, np.clip(freedom, 1, sample.degrees_of_freedom)
