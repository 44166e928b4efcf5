"""Bootstrap confidence regions for the points of any map.

An ellipse's shape is the second moment of the samples' errors about zero. Its radius is a quantile
of their Mahalanobis distances, at least the normal theory's, and is widened by Hotelling's T² over
χ² for respondents. Under a design the squared radius is 2m F(2, m − 1)/(m − 1), where m is the
design's df, or one less than the point's effective number of clusters if that is smaller.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtri, fdtri

from ca_core.chance.tails import stack_sizes
from ca_core.errors import InputError
from ca_core.inference.draws import choose_samples, rank_of, sample_cost
from ca_core.inference.map_errors import MapErrors, ordination_errors
from ca_core.inference.paired_errors import matched_errors, square_errors
from ca_core.inference.sample import Result, Sample, sample_of
from ca_core.inference.sampling import Sampling
from ca_core.inference.three_way_errors import interactive_errors, joint_errors
from ca_core.paired.matched import MatchedResult
from ca_core.paired.square import SquareResult
from ca_core.progress import part_of
from ca_core.three_way.model import ThreeWayResult
from ca_core.two_way.ordination import Ordination
from ca_core.types import Array, Frozen, Labels, Progress

# A reliable point has this many cases.
FEWEST_CASES = 20
# Hotelling's allowance has no limit as cases get fewer, so it stops growing here.
_FEWEST_ALLOWED_FOR = 8
# With fewer degrees of freedom from its clusters, a region would cover the whole map.
_FEWEST_DEGREES = 3
_OF_A_LONE_MEMBER = 0.1  # degrees of freedom: its group's noise is not seen at all

_ONE_PLANE_PARTS = ("complex", "skew")


@dataclass(frozen=True, eq=False)
class Regions(Frozen):
    """An ellipse around each active point of a map.

    It holds the offsets d with `dᵀ covariance⁻¹ d ≤ radius²`. For one axis it is an interval of
    half-width `radius · √covariance`. With probability near `level`, it covers the place that
    the category's population values would take on these very axes. The level holds for each
    point singly, and says nothing of how stable the axes are.

    Attributes
    ----------
    rows, columns : tuple of str
        A square map has no columns. Those of an interactive biplot are the pairs that occur, with
        the second predictor running fastest.
    plane : tuple of int
    level : float
    samples : int
    row_covariances, column_covariances : arrays of shape (points, axes, axes)
    row_radii, column_radii : arrays of shape (points,)
    row_reliable, column_reliable : boolean arrays of shape (points,)
        False where a point has too few cases for its region to be trusted.
    """

    rows: Labels
    columns: Labels
    plane: tuple[int, ...]
    level: float
    samples: int
    row_covariances: Array
    column_covariances: Array
    row_radii: Array
    column_radii: Array
    row_reliable: Array
    column_reliable: Array


def confidence_regions(
    result: Result,
    *,
    plane: Sequence[int] | None = None,
    part: str | None = None,
    reference: int = 2,
    component: int = 0,
    sampling: Sampling | None = None,
    level: float = 0.95,
    samples: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Regions:
    """Confidence regions for one map of a result.

    Parameters
    ----------
    plane : sequence of int, optional
        One or two axes, counted from 0; for "complex" and "skew", one plane. By default the first.
    part : str, optional
        Which map. A two-way result has only one. Matched tables have "common", "specific" and
        "complex"; a square table "symmetric", "skew" and "complex"; and a three-way result
        "interactive" and "joint". Regions are in the units of the result's `points` for the square
        and the complex maps, and otherwise in principal coordinates for both sets.
    reference, component : int
        Which joint biplot: `joint_biplots(result, reference)[component]`.
    sampling : Sampling, optional
        By default, the cells must be counts of independent cases.
    samples : int, optional
        By default 999, and as few as 199 for a large table.
    """
    sample = sample_of(result, sampling)
    sample.require("A confidence region")
    first = (0,) if part in _ONE_PLANE_PARTS else (0, 1)
    chosen = list(first if plane is None else plane)
    points = _map_errors(result, sample, part, chosen, reference, component)
    shape = sample.cells.shape
    samples = choose_samples(shape, samples, level)
    rng = np.random.default_rng(seed)
    sizes = stack_sizes(sample_cost(shape), samples, part_of(progress))
    errors = np.concatenate([points.errors(sample.resampled(size, rng), rng) for size in sizes])
    covariances, radii = ellipses(errors, level)
    reliable, rows = (points.cases >= FEWEST_CASES) & points.sound, len(points.rows)
    if sample.design:
        # `points.cases` are then clusters, and the cases behind a point are counted apart.
        freedom = np.minimum(sample.degrees_of_freedom, points.cases - 1)
        if sampling and sampling.members and isinstance(result, Ordination):
            freedom = _within_groups(freedom, result, sampling.group_way, chosen)
        radii = hotelling_radii(freedom, errors.shape[2], level)
        unclustered = _map_errors(
            result, replace(sample, kind="effective"), part, chosen, reference, component
        )
        reliable = (unclustered.cases >= FEWEST_CASES) & (freedom >= _FEWEST_DEGREES) & points.sound
    elif sample.kind == "cases":
        radii *= hotelling_allowance(points.cases, errors.shape[2], level)
    return Regions(
        rows=points.rows,
        columns=points.columns,
        plane=tuple(chosen),
        level=float(level),
        samples=samples,
        row_covariances=covariances[:rows],
        column_covariances=covariances[rows:],
        row_radii=radii[:rows],
        column_radii=radii[rows:],
        row_reliable=reliable[:rows],
        column_reliable=reliable[rows:],
    )


def _within_groups(freedom: Array, result: Ordination, way: int, plane: list[int]) -> Array:
    """A word's place is known no better than the groups that build the axes are.

    So the reciprocals of its degrees of freedom and of theirs, by Satterthwaite's rule, add up.
    """
    sides, groups = np.split(freedom, [len(result.rows)]), result.clouds()[way]
    shares = groups.masses[:, None] * groups.coordinates[:, plane] ** 2
    shares = (shares / shares.sum(axis=0)).mean(axis=1)
    of_groups = np.sum(shares**2 / np.maximum(sides[way], _OF_A_LONE_MEMBER))
    sides[1 - way] = sides[1 - way] / (1 + sides[1 - way] * of_groups)
    return np.concatenate(sides)


def _map_errors(
    result: Result,
    sample: Sample,
    part: str | None,
    plane: list[int],
    reference: int,
    component: int,
) -> MapErrors:
    if isinstance(result, MatchedResult):
        return matched_errors(result, sample, _one_of(part, "common", "specific", "complex"), plane)
    if isinstance(result, SquareResult):
        return square_errors(result, sample, _one_of(part, "symmetric", "skew", "complex"), plane)
    if isinstance(result, ThreeWayResult):
        if _one_of(part, "interactive", "joint") == "joint":
            return joint_errors(result, sample, plane, reference, component)
        return interactive_errors(result, sample, plane)
    if part is not None:
        raise InputError(f"A two-way result has one map, and no part {part}.")
    return ordination_errors(result, sample, plane)


def _one_of(part: str | None, *parts: str) -> str:
    if part is None or part not in parts:
        raise InputError(f"The part must be {' or '.join(parts)}, not {part}.")
    return part


def ellipses(errors: Array, level: float) -> tuple[Array, Array]:
    """Each point's mean square error and radius, over the samples in which it has a case."""
    times = np.maximum(np.isfinite(errors[..., 0]).sum(axis=0), 1)
    errors = np.nan_to_num(errors)
    # Moments about zero, not about the mean: fitting the axes pushes points outwards.
    covariances = np.einsum("spk,spl->pkl", errors, errors) / times[:, None, None]
    inverses = np.linalg.pinv(covariances, hermitian=True)
    distances = np.einsum("spk,pkl,spl->sp", errors, inverses, errors)
    distances.sort(axis=0)
    # Samples without the point have sorted to the front, as zeros.
    ranks = len(errors) - times + np.minimum(rank_of(level, times), times - 1)
    quantiles = distances[ranks, np.arange(len(ranks))]
    return covariances, np.sqrt(np.maximum(quantiles, chdtri(errors.shape[2], 1 - level)))


def hotelling_allowance(cases: Array, axes: int, level: float) -> Array:
    """How much wider a region must be when its spread is itself estimated from the cases."""
    n = np.maximum(cases, _FEWEST_ALLOWED_FOR)
    return np.sqrt(axes * n / (n - axes) * fdtri(axes, n - axes, level) / chdtri(axes, 1 - level))


def hotelling_radii(freedom: Array, axes: int, level: float) -> Array:
    """For a covariance on these degrees of freedom."""
    n = np.maximum(freedom, _FEWEST_DEGREES)
    return np.sqrt(axes * n / (n - axes + 1) * fdtri(axes, n - axes + 1, level))
