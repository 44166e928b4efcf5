"""Confidence regions for a survey's categories, by resampling its respondents or its clusters."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh, orthogonal_procrustes

from ca_core.data.cases import Cases
from ca_core.inference.regions import FEWEST_CASES, ellipses, hotelling_allowance
from ca_core.multiple.burt import indicator_matrix
from ca_core.multiple.clusters import cluster_tables, cluster_tables_seconds, clusters_of
from ca_core.multiple.solution import Design, Solution, placed, standard_coordinates, standardised
from ca_core.progress import part_of
from ca_core.types import Array, Frozen, Progress

LEVEL, SAMPLES = 0.95, 199
_FEWEST_UNITS = 5
# A part of a large survey shows as well as the whole how the cross-tables vary.
_MOST_RESAMPLED, _FEWEST_RESAMPLED, _PRODUCTS_A_SAMPLE = 20_000, 4_000, 4e8


@dataclass(frozen=True, eq=False)
class CategoryRegions(Frozen):
    """An ellipse for every category, in indicator principal coordinates. See `Regions`."""

    covariances: Array
    radii: Array
    reliable: Array


def _resampled_count(cases: int, categories: int) -> int:
    wanted = np.clip(_PRODUCTS_A_SAMPLE / categories**2, _FEWEST_RESAMPLED, _MOST_RESAMPLED)
    return min(cases, int(wanted))


def regions_seconds(cases: Cases, design: Design) -> float:
    size = len(design.slots)
    crossing = cluster_tables_seconds(len(cases), size) if clusters_of(cases) else 0
    resampled = _resampled_count(len(cases), size)
    return SAMPLES * (3e-4 + size**2 * (5e-11 * resampled + 1e-7)) + crossing


class _Resampling(NamedTuple):
    """`changes` are to the cross-tables with the active categories, and to all the shares."""

    changes: Iterator[tuple[Array, Array]]
    cases: Array  # how many each category's are worth
    units: Array  # and how many independent units


def _of_respondents(
    cases: Cases, design: Design, sampling_weights: bool, rng: np.random.Generator
) -> _Resampling:
    count = _resampled_count(len(cases), len(design.slots))
    part = cases.select(rng.permutation(len(cases)) < count)
    answers = indicator_matrix(part, design.tables.variables)[:, design.slots]
    weights = np.ones(count) if part.weights is None else part.weights
    # A row of frequencies is that many cases, and a weighted row is one.
    repeats, sizes = (weights > 0, weights) if sampling_weights else (weights, np.ones(count))
    sizes = sizes * np.sqrt(len(cases) / count) / design.tables.total
    chosen = np.ascontiguousarray(answers[:, design.active])
    drawn = (((rng.poisson(repeats) - repeats) * sizes).astype(np.float32) for _ in range(SAMPLES))
    variances = np.asarray(repeats * sizes**2, float)
    worth = ((repeats * sizes) @ answers) ** 2 / np.maximum(variances @ answers, 1e-300)
    changes = ((answers.T @ (x[:, None] * chosen), x @ answers) for x in drawn)
    return _Resampling(changes, worth, worth)


def _of_clusters(cases: Cases, design: Design, rng: np.random.Generator) -> _Resampling:
    """Rao and Wu's bootstrap. A category that few clusters hold is the less certain for it."""
    sampled, joint = cluster_tables(cases, design, np.ones_like(design.active))
    drawn = (sampled.replicate_weights(SAMPLES, rng) - 1).astype(np.float32)
    changes = (np.tensordot(x, joint, 1) for x in drawn)
    held = joint.diagonal(axis1=1, axis2=2).astype(float)
    clusters = held.sum(axis=0) ** 2 / np.maximum(np.square(held).sum(axis=0), 1e-300)
    tables = design.tables
    return _Resampling(
        ((x[:, design.active], x.diagonal()) for x in changes),
        design.shares * tables.effective_n / tables.design_effects[design.slots],
        np.minimum(clusters, sampled.degrees_of_freedom + 1),
    )


def category_regions(
    cases: Cases,
    design: Design,
    solution: Solution,
    plane: Sequence[int],
    *,
    sampling_weights: bool,
    seed: int = 0,
    progress: Progress | None = None,
) -> CategoryRegions:
    """Each sample is fitted anew, so that the regions allow for axes that follow the noise."""
    rng, report = np.random.default_rng(seed), part_of(progress)
    if clusters_of(cases):
        resampling = _of_clusters(cases, design, rng)
    else:
        resampling = _of_respondents(cases, design, sampling_weights, rng)

    plane = list(plane)
    active, shares = design.active, design.shares
    joint = design.sums[:, active] / design.tables.total
    profiles = joint / shares[:, None]
    target = standard_coordinates(solution)[:, plane] * np.sqrt(shares[active, None])
    errors = np.empty((SAMPLES, len(shares), len(plane)))
    for k, (of_joint, of_shares) in enumerate(resampling.changes):
        report(k / SAMPLES)
        total = max(1 + of_shares[design.owners == 0].sum(dtype=float), 1e-9)
        new_joint, new_shares = (joint + of_joint) / total, (shares + of_shares) / total
        new_shares[new_shares < 1e-4 * shares] = np.nan  # nobody in this sample chose it
        standard = _refitted(new_joint[active], new_shares[active], design.questions, plane, target)
        new_profiles, new_active = (
            new_joint / new_shares[:, None],
            np.nan_to_num(new_shares[active]),
        )
        errors[k] = placed(new_profiles, new_active, standard)
        errors[k] -= placed(profiles, shares[active], standard)
    errors /= design.questions * np.sqrt(solution.eigenvalues[plane])

    covariances, radii = ellipses(errors, LEVEL)
    radii *= hotelling_allowance(resampling.units, len(plane), LEVEL)
    reliable = (resampling.cases >= FEWEST_CASES - 1e-6) & (resampling.units >= _FEWEST_UNITS)
    return CategoryRegions(covariances, radii, reliable)


def _refitted(
    joint: Array, shares: Array, questions: int, plane: list[int], target: Array
) -> Array:
    """A sample's standard coordinates, turned to face as those on show do."""
    present = np.isfinite(shares)
    standard = np.zeros((len(shares), len(plane)))
    if (size := int(present.sum())) <= max(plane):
        return standard
    matrix = standardised(joint[np.ix_(present, present)], shares[present], questions)
    _, vectors = eigh(matrix, subset_by_index=(size - 1 - max(plane), size - 1))
    if vectors.shape[1] <= max(plane):  # LAPACK can return too few among equal eigenvalues
        _, vectors = np.linalg.eigh(matrix)
    vectors = vectors[:, ::-1][:, plane]
    turn, _ = orthogonal_procrustes(vectors, target[present])
    standard[present] = vectors @ turn / np.sqrt(shares[present, None] / questions)
    return standard
