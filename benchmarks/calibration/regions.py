"""How often 95% regions cover the population's place on a sample's axes, for every map."""

from itertools import product
from typing import Any

import numpy as np

from benchmarks.calibration.designs import DESIGNS, Scene
from benchmarks.timing import report
from ca_core.inference import confidence_regions
from ca_core.three_way.biplots import interactive_biplot, joint_biplots
from ca_core.two_way.quotients import quotients
from ca_core.types import Array

MAPS = (
    *product(("ca", "nsca", "taxicab"), [None]),
    *product(("matched, unequal", "matched, gaps"), ("common", "specific", "complex")),
    *product(("square", "square, gaps"), ("symmetric", "skew", "complex")),
    *product(("nsca3", "ca3"), ("interactive", "joint")),
)
_SAMPLES, _TABLES = 199, 60


def coverage(scene: Scene, part: str | None, count: int, **options: Any) -> tuple[Array, Array]:
    """Whether each region covered its target, and whether it was called reliable."""
    covered, reliable, shares = [], [], scene.shares()
    summed = (1, 2) if scene.kind == "matched" else None
    for seed, (cells, sampling) in enumerate(scene.samples(count)):
        result = scene.fit(cells, **options)
        expected = shares / shares.sum(summed, keepdims=True) * cells.sum(summed, keepdims=True)
        offsets = offsets_to(scene.kind, part, result, scene.fit(expected, **options))
        plane = (0,) if part in ("complex", "skew") else range(offsets.shape[1])
        regions = confidence_regions(
            result, part=part, plane=plane, sampling=sampling, samples=_SAMPLES, seed=seed
        )
        covered.append(are_inside(offsets, regions))
        reliable.append(are_reliable(regions))
    return np.concatenate(covered), np.concatenate(reliable)


def are_inside(offsets: Array, regions: Any) -> Array:
    """Whether each row's, then each column's, region reaches as far as its offset."""
    inverses = np.linalg.pinv(np.vstack([regions.row_covariances, regions.column_covariances]))
    radii = np.concatenate([regions.row_radii, regions.column_radii])
    return np.einsum("pk,pkl,pl->p", offsets, inverses, offsets) <= radii**2


def are_reliable(regions: Any) -> Array:
    return np.concatenate([regions.row_reliable, regions.column_reliable])


def offsets_to(kind: str, part: str | None, sample: Any, population: Any) -> Array:
    """From each drawn point to the population's, by the map's own transition formulas."""
    if kind == "matched":
        return _matched_offsets(part, sample, population)
    if kind == "square":
        return _square_offsets(part, sample, population)
    if part is not None:
        return _three_way_offsets(part, sample, population)
    geometry = sample.geometry
    truth = geometry.cells(
        quotients(population.table), population.row_masses, population.column_masses
    )
    r, c = geometry.weights(sample.row_masses, sample.column_masses)
    left, right = sample.directions()
    drawn = np.vstack([sample.row_coordinates, sample.column_coordinates])
    return (np.vstack([truth * c @ right, truth.T * r @ left]) - drawn)[:, :2]


def _matched_offsets(part: str | None, sample: Any, population: Any) -> Array:
    if part == "complex":
        both, truth = sample.complex, population.common.matrix + 1j * population.specific.matrix
        z, w = both.row_points[0] @ [1, 1j], both.column_points[0] @ [1, 1j]
        offsets = np.r_[truth @ w, truth.conj().T @ z] / both.singular_values[0] - np.r_[z, w]
        return np.c_[offsets.real, offsets.imag]
    shown, truth = (x.common if part == "common" else x.specific for x in (sample, population))
    rows, columns, roots = shown.row_markers, shown.column_markers, shown.singular_values**0.5
    targets = np.vstack([truth.matrix @ columns, truth.matrix.T @ rows]) / roots
    return (targets - np.vstack([rows, columns]) * roots)[:, :2]


def _square_offsets(part: str | None, sample: Any, population: Any) -> Array:
    symmetric, skew = population.symmetric.matrix, population.skew.matrix
    if part == "symmetric":
        points = sample.symmetric.points
        return (symmetric @ points / sample.symmetric.signed_eigenvalues - points)[:, :2]
    if part == "skew":
        x, y = sample.skew.points[0].T
        return np.c_[skew @ y, -skew @ x] / sample.skew.singular_values[0] - np.c_[x, y]
    z, value = sample.complex.points[0] @ [1, 1j], sample.complex.signed_eigenvalues[0]
    offsets = (np.sign(value) * symmetric - 1j * skew) @ z / abs(value) - z
    return np.c_[offsets.real, offsets.imag]


def _three_way_offsets(part: str, sample: Any, population: Any) -> Array:
    first, second, third = sample.weights
    if part == "joint":
        joint = joint_biplots(sample)[0]
        truth, weights = population.fitted @ (third * joint.coefficients), second
        rows, columns, values = joint.row_markers, joint.column_markers, joint.singular_values
        shown = np.ones(sum(truth.shape), bool)
    else:
        biplot = interactive_biplot(sample)
        truth, weights = population.fitted.reshape(len(first), -1), np.outer(second, third).ravel()
        rows, values = biplot.response_markers, biplot.singular_values
        columns = biplot.pair_markers.reshape(len(weights), -1)
        shown = np.r_[np.ones(len(first), bool), biplot.pair_occurs.ravel()]
    targets = np.vstack([truth * weights @ columns / values, truth.T * first @ rows])
    return (targets - np.vstack([rows * values, columns]))[shown, :2]


def scenes() -> list[tuple[Scene, str | None]]:
    sizes = ((100.0, False), (8.0, True))
    return [
        (Scene(method, design, *size, effect=0.8), part)
        for (method, part), design, size in product(MAPS, DESIGNS, sizes)
    ]


def report_coverage(title: str, covered: Array, reliable: Array) -> None:
    figures = [
        f"{covered[chosen].mean():.1%} of {chosen.sum():,} {kind}"
        for kind, chosen in (("reliable", reliable), ("flagged", ~reliable))
        if chosen.any()
    ]
    report(f"95% regions cover: {title}", ", ".join(figures))


def main() -> None:
    for scene, part in scenes():
        report_coverage(f"{scene.title}, {part or 'map'}", *coverage(scene, part, _TABLES))
