"""A sequential permutation test of how many axes stand above noise.

Axis k takes the earlier axes as real. A cell's noise depends on its mean, so each shuffled f(q) is
multiplied by q̂^(β − ½), where q̂ is the fit of those axes. They are then projected out. At β = 0 a
sample's empty cells count as ½. Sign flips hold to first order only, so with them the table's f(q)
is taken to first order around q̂ too, and axis 1 has the same p at every β. Taxicab CA compares the
table and the samples under one short search, and rescales the thresholds to the dispersions of the
full search.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ca_core.algebra.criss_cross import stacked_signs
from ca_core.algebra.svd import first_eigenvalues
from ca_core.chance.presence import PresenceTables
from ca_core.chance.tables import tables_with_margins
from ca_core.chance.tails import TIE, stack_sizes
from ca_core.data.sparse import require_dense
from ca_core.data.subset import along, whole_of, within
from ca_core.data.table import Table
from ca_core.inference.draws import choose_samples, rank_of, sample_cost, stacked_quotients
from ca_core.inference.member_tests import dimension_p_values
from ca_core.inference.residuals import two_way_residuals, two_way_shortfall
from ca_core.inference.sample import Sample, sample_of
from ca_core.inference.sampling import Sampling
from ca_core.progress import part_of
from ca_core.two_way.ordination import Ordination
from ca_core.two_way.quotients import LOG_LIMIT, double_centre, inverse_power, masses, power
from ca_core.types import Array, Frozen, Progress


@dataclass(frozen=True, eq=False)
class AxesTest(Frozen):
    """Each axis against the noise that is left once the axes before it are taken as real.

    `observed` holds eigenvalues, or taxicab dispersions. Noise exceeds an axis's entry in
    `thresholds` with probability 1 − `level`. The first `significant` axes exceed theirs, and the
    test stops at the first that does not: so `p_values` never fall from one axis to the next.
    None is below 1/(`samples` + 1).
    """

    observed: Array
    thresholds: Array
    p_values: Array
    significant: int
    level: float
    samples: int


class _Model(NamedTuple):
    """A result in the form that the methods share: `f(q) ≈ rows / scales @ columns.T`.

    Its arrays run over the rows and columns of `table`, which can be a subset of the sample's.
    """

    table: Table
    centred: bool
    observed: Array
    rows: Array
    columns: Array
    scales: Array
    row_weights: Array  # take a column of f(q) to that column's coordinates
    column_weights: Array
    metric: Array  # multiplies f(q) to give the matrix that is decomposed
    residual_weights: tuple[Array, Array]  # of each row's and column's (observed − expected)²
    strength: Callable[[Array], Array]  # of the first axis of each such matrix in a stack


def axes_test(
    result: Ordination,
    *,
    axes: int = 5,
    sampling: Sampling | None = None,
    level: float = 0.95,
    samples: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> AxesTest:
    """Test the first `axes` axes, or as many as exist, against tables with the same margins.

    Without a `sampling`, the cells must be counts of independent cases. `samples` defaults to 999,
    and to as few as 199 for a large table.
    """
    sample = sample_of(result, sampling)
    sample.require("The test of the axes", presence=True)
    samples = choose_samples(sample.cells.shape, samples, level)
    rng = np.random.default_rng(seed)
    model = _model(result, axes, rng)
    members = sampling.members if sampling else None
    halfway = 0.5 if members else 1.0
    noise = _noise(sample, model, result.geometry.beta, samples, rng, part_of(progress, 0, halfway))
    as_strong = np.count_nonzero(noise >= model.observed * (1 - TIE), axis=0)
    p_values = (1 + as_strong) / (1 + samples)
    if sampling and members:
        # Flips alone claim too many axes where a few long or heavy members fill a group.
        places, report = sampling.places_of(result.table), part_of(progress, halfway, 1)
        ways = dimension_p_values(members, places, len(p_values), samples, rng, report)
        p_values = np.maximum(p_values, ways)
    p_values = np.maximum.accumulate(p_values)
    return AxesTest(
        observed=model.observed,
        thresholds=np.sort(noise, axis=0)[rank_of(level, samples)],
        p_values=p_values,
        significant=int(np.count_nonzero(p_values <= (1 - level) * (1 + TIE))),
        level=float(level),
        samples=samples,
    )


def _noise(
    sample: Sample,
    model: _Model,
    beta: float,
    samples: int,
    rng: np.random.Generator,
    progress: Progress,
) -> Array:
    """The strength that noise alone gives each axis (column) in each sample (row)."""
    axes = len(model.observed)
    if not axes:
        progress(1.0)
        return np.empty((samples, 0))
    counts, draw = sample.counts, _null_values(sample, beta, rng)
    ratios = stacked_quotients(counts)[0]
    matched, spreads = np.empty(axes), []
    for k in range(axes):
        progress(0.0)
        fitted = _fitted_quotients(counts, model, k, beta)
        if sample.kind == "cases":
            # Flipped signs have each cell's own noise, but only to first order. So the table is
            # taken to first order too, around the fit of the earlier axes.
            slopes = fitted ** (beta - 1)
            values = power(fitted, beta) + slopes * (ratios - fitted)
            shortfall = two_way_shortfall(counts, *model.residual_weights, fitted)
            spreads.append(slopes * np.sqrt(np.maximum(shortfall, 1)))
        else:
            # A cell's noise where the earlier axes are real, over its noise without them.
            spreads.append(fitted ** (beta - 0.5))
            values = power(ratios, beta)
        matched[k] = model.strength(_outside(model, k, values[None]))[0]

    strengths, done = np.empty((samples, axes)), 0
    for size in stack_sizes(sample_cost(counts.shape), samples, progress):
        values = draw(size)
        for k in range(axes):
            progress((done + size * k / axes) / samples)
            strengths[done : done + size, k] = model.strength(
                _outside(model, k, values * spreads[k])
            )
        done += size
    # Taxicab search is quicker and weaker on samples. Holding the table to that same search
    # keeps the test fair; the ratio only restates the noise on the scale of the map's figures.
    return strengths * model.observed / matched


def _null_values(sample: Sample, beta: float, rng: np.random.Generator) -> Callable[[int], Array]:
    """Draws stacks of f(q) without any association."""
    counts = sample.counts
    margins = counts.sum(axis=1), counts.sum(axis=0)
    if sample.kind == "cases":
        expected = np.outer(*margins) / counts.sum()
        return lambda size: two_way_residuals(sample.flipped(size, rng), counts) / expected
    if sample.kind == "presence":
        tables = PresenceTables(counts, rng).draw
    else:
        # Rounding the running sums makes effective margins whole, with one total.
        n = max(1, round(counts.sum()))
        whole = [np.diff(np.round(np.cumsum(x) * (n / x.sum())), prepend=0) for x in margins]
        tables = partial(tables_with_margins, whole, rng=rng)
    floor = 0.5 if beta < LOG_LIMIT else 0.0
    return lambda size: power(stacked_quotients(tables(size), floor)[0], beta)


def _outside(model: _Model, axes: int, values: Array) -> Array:
    """What the first axes leave of a stack of f(q), ready to decompose."""
    if model.centred:
        values = double_centre(values.copy(), *masses(whole_of(model.table)))
    values = within(model.table, values)
    if axes:
        rows, columns = (x[:, :axes] / model.scales[:axes] for x in (model.rows, model.columns))
        values = values - rows @ (model.row_weights[:, :axes].T @ values)
        values -= (values @ model.column_weights[:, :axes]) @ columns.T
    return values * model.metric


def _fitted_quotients(counts: Array, model: _Model, axes: int, beta: float) -> Array:
    """The quotients that the first axes alone would give."""
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0) / counts.sum())
    fitted = np.zeros(counts.shape)
    if model.centred and axes:
        # The means that the centring took out belong to the fit.
        transformed = power(counts / expected, beta)
        fitted = transformed - double_centre(transformed.copy(), *masses(whole_of(model.table)))
    own = np.ix_(*(along(model.table, way, np.arange(k)) for way, k in enumerate(counts.shape)))
    fitted[own] += model.rows[:, :axes] / model.scales[:axes] @ model.columns[:, :axes].T
    # A fit can overshoot either way: hold it between half a case and the largest quotient seen.
    lowest, highest = np.minimum(1, 0.5 / expected), (counts / expected).max()
    held = np.clip(fitted, power(lowest, beta), power(highest, beta))
    return np.maximum(inverse_power(held, beta), lowest)


def _model(result: Ordination, axes: int, rng: np.random.Generator) -> _Model:
    geometry, r, c = result.geometry, result.row_masses, result.column_masses
    row_scales, column_scales = geometry.scales(r, c)
    row_directions, column_directions = result.directions()
    row_weights, column_weights = geometry.weights(r, c)
    metric = np.outer(row_weights, column_weights) ** (1 if geometry.taxicab else 0.5)
    return _Model(
        table=require_dense(result.table),
        centred=geometry.centred,
        observed=result.strengths()[:axes],
        rows=result.row_coordinates / row_scales[:, None],
        columns=result.column_coordinates / column_scales[:, None],
        scales=result.singular_values,
        row_weights=r[:, None] * row_directions,
        column_weights=c[:, None] * column_directions,
        metric=metric * np.outer(row_scales, column_scales),
        residual_weights=_residual_weights(result),
        strength=partial(_first_dispersions, rng=rng) if geometry.taxicab else first_eigenvalues,
    )


def _residual_weights(result: Ordination) -> tuple[Array, Array]:
    """Over the whole table, with 0 outside a subset."""
    own_masses, geometry = masses(result.table), result.geometry
    scales, weights = geometry.scales(*own_masses), geometry.weights(*own_masses)
    rows, columns = map(np.zeros, whole_of(result.table).shape)
    for way, whole in enumerate((rows, columns)):
        own = along(result.table, way, np.arange(len(whole)))
        whole[own] = weights[way] * (scales[way] / own_masses[way]) ** 2
    return rows, columns


def _first_dispersions(matrices: Array, rng: np.random.Generator) -> Array:
    return np.abs(matrices @ stacked_signs(matrices, rng)).sum(axis=(1, 2))
