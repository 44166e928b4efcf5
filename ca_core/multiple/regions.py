"""Confidence regions for a survey's categories, by resampling its respondents."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh, orthogonal_procrustes

from ca_core.data.cases import Cases
from ca_core.inference.regions import FEWEST_CASES, ellipses, hotelling_allowance
from ca_core.multiple.burt import indicator_matrix
from ca_core.multiple.solution import Design, Solution, placed, standard_coordinates, standardised
from ca_core.progress import part_of
from ca_core.types import Array, Frozen, Progress

LEVEL, SAMPLES = 0.95, 199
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
    return SAMPLES * (3e-4 + size**2 * (5e-11 * _resampled_count(len(cases), size) + 1e-7))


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
    count, plane = _resampled_count(len(cases), len(design.slots)), list(plane)
    part = cases.select(rng.permutation(len(cases)) < count)
    answers = indicator_matrix(part, design.tables.variables)[:, design.slots]
    weights = np.ones(count) if part.weights is None else part.weights
    # A row of frequencies is that many cases, and a weighted row is one.
    repeats, sizes = (weights > 0, weights) if sampling_weights else (weights, np.ones(count))
    sizes = sizes * np.sqrt(len(cases) / count) / design.tables.total

    active, shares = design.active, design.shares
    joint = design.sums[:, active] / design.tables.total
    profiles, chosen = joint / shares[:, None], np.ascontiguousarray(answers[:, active])
    target = standard_coordinates(solution)[:, plane] * np.sqrt(shares[active, None])
    errors = np.empty((SAMPLES, len(shares), len(plane)))
    for k in range(SAMPLES):
        report(k / SAMPLES)
        change = ((rng.poisson(repeats) - repeats) * sizes).astype(np.float32)
        total = max(1 + change.sum(dtype=float), 1e-9)
        new_joint = (joint + answers.T @ (change[:, None] * chosen)) / total
        new_shares = (shares + change @ answers) / total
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
    variances = np.asarray(repeats * sizes**2, float)
    worth = ((repeats * sizes) @ answers) ** 2 / np.maximum(variances @ answers, 1e-300)
    radii *= hotelling_allowance(worth, len(plane), LEVEL)
    return CategoryRegions(covariances, radii, worth >= FEWEST_CASES - 1e-6)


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
