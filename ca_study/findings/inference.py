"""Confidence regions, the test of the axes and clusters, added to a two-way analysis."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ca_core import Table
from ca_core.errors import name_some
from ca_core.inference import Regions, axes_test, confidence_regions
from ca_core.inference.clustering import Dendrogram, ward
from ca_core.types import Array, Progress
from ca_io.writer.result_table import column_table
from ca_study.analysis import Analysis
from ca_study.findings.wording import named
from ca_study.maps.map import COLUMNS, ROWS, PointSet, point_keys
from ca_study.messages import Note, Statement

_TESTED_AXES = 5
_MOST_CLUSTERED = 20_000
_CIRCLE = np.exp(1j * np.linspace(0, 2 * np.pi, 41)).view(float).reshape(-1, 2)


def _resampling_seconds(analysis: Analysis) -> float:
    cells = analysis.table.counts.size
    return (0.05 + 4e-4 * cells) * (4 if analysis.settings.method == "taxicab" else 1)


def _identity(analysis: Analysis) -> tuple[Any, ...]:
    """What, besides the table, decides the result that further work starts from."""
    settings = analysis.settings
    return settings.method, settings.beta, settings.search, analysis.axes


def with_regions(analysis: Analysis, sets: list[PointSet], axes: Sequence[int]) -> list[PointSet]:
    if not analysis.settings.regions or analysis.not_counts:
        return sets

    def bootstrap(_: Table, *, progress: Progress | None, plane: Any, **_key: Any) -> Regions:
        return confidence_regions(analysis.result, plane=plane, progress=progress)

    regions = analysis.scheduler.slow(
        bootstrap,
        analysis.table,
        label="Drawing bootstrap samples",
        seconds=_resampling_seconds(analysis),
        without={"regions": False},
        plane=tuple(axes),
        of=_identity(analysis),
    )
    if regions is None:
        return sets
    spreads = (
        (regions.row_covariances, regions.row_radii, regions.row_reliable),
        (regions.column_covariances, regions.column_radii, regions.column_reliable),
    )
    _describe_regions(analysis, regions, spreads, sets)
    drawn = [
        replace(points, outlines=points.xy[:, None] + _outlines(*spread))
        for points, spread in zip(sets, spreads, strict=False)
    ]
    return drawn + sets[2:]


def _outlines(covariances: Array, radii: Array, reliable: Array) -> Array:
    """Ellipses about the origin. On one axis they flatten into intervals."""
    full = np.zeros((len(radii), 2, 2))
    full[:, : covariances.shape[1], : covariances.shape[1]] = covariances
    variances, directions = np.linalg.eigh(full)
    half_axes = directions * np.sqrt(variances.clip(0))[:, None]
    return _CIRCLE @ half_axes.mT * np.where(reliable, radii, np.nan)[:, None, None]


def _describe_regions(
    analysis: Analysis, regions: Regions, spreads: Any, sets: list[PointSet]
) -> None:
    covariances, radii, reliable = (np.concatenate(parts) for parts in zip(*spreads, strict=True))
    labels = [label for points in sets[:2] for label in points.labels]
    xy = np.vstack([points.xy for points in sets[:2]])[:, : len(regions.plane)]
    to_origin = np.einsum("ni,nij,nj->n", xy, np.linalg.pinv(covariances), xy)
    apart = np.where(reliable, np.where(to_origin > radii**2, "yes", "no"), "too rare to say")
    half_widths = {
        f"± on axis {axis + 1}": np.where(reliable, radii * np.sqrt(covariances[:, k, k]), np.nan)
        for k, axis in enumerate(regions.plane)
    }
    analysis.tables["regions"] = column_table(
        "Confidence regions",
        "point",
        labels,
        {"set": [x.variable for x in sets[:2] for _ in x.labels]}
        | half_widths
        | {"differs from the average": apart.tolist()},
        f"{regions.level:.0%} regions in principal coordinates, from {regions.samples} seeded "
        "bootstrap samples. Each holds for its own point, on these axes.",
        kinds={"set": "text", "differs from the average": "text"},
        points=[key for points in sets[:2] for key in points.keys],
    )
    text = f"Each outline is a {regions.level:.0%} confidence region for its point."
    if average := [labels[k] for k in np.flatnonzero(apart == "no")]:
        text += f" Here {name_some(average, 4)} cannot be told from the average."
    if rare := [labels[k] for k in np.flatnonzero(~reliable)]:
        text += f" Too few cases for a region: {name_some(rare, 4)}."
    analysis.headline.append(Statement("Sampling error", text, "regions"))


def add_axes_test(analysis: Analysis) -> None:
    settings = analysis.settings
    if not settings.axes_test or analysis.not_counts:
        return
    axes = min(analysis.axes, _TESTED_AXES)

    def permute(_: Table, *, progress: Progress | None, **_key: Any) -> Any:
        return axes_test(analysis.result, axes=axes, progress=progress)

    test = analysis.scheduler.slow(
        permute,
        analysis.table,
        label="Permuting the table",
        seconds=_resampling_seconds(analysis) * axes,
        without={"axes_test": False},
        of=_identity(analysis),
        axes=axes,
    )
    if test is None:
        return
    analysis.summary["axes_above_noise"] = test.significant
    analysis.tables["axes_test"] = column_table(
        "Permutation test of the axes",
        "axis",
        range(1, len(test.observed) + 1),
        {"observed": test.observed, "noise reaches": test.thresholds, "p": test.p_values},
        f"From {test.samples} seeded tables with the same totals. Noise stays below the value "
        f"shown {test.level:.0%} of the time. Each axis is tested with the earlier ones taken out.",
        kinds={"p": "p"},
    )
    count = {0: "No axis stands", 1: "Only the first axis stands"}.get(
        test.significant, f"The first {test.significant} axes stand"
    )
    text = f"{count} above noise, of {len(test.observed)} tested."
    if settings.method == "ca" and settings.beta != 1 and test.significant > 1:
        text += " Away from β = 1, a single pattern can bend over several axes."
    analysis.headline.append(Statement("Real axes", text, "axes_test"))


def with_clusters(analysis: Analysis, sets: list[PointSet]) -> list[PointSet]:
    settings, result = analysis.settings, analysis.result
    if settings.clusters == "none":
        return sets
    side = ROWS if settings.clusters == "rows" else COLUMNS
    points = sets[side]
    coordinates = result.row_coordinates if side == ROWS else result.column_coordinates
    if len(coordinates) > _MOST_CLUSTERED:
        analysis.notes.append(Note(f"Clusters are found for up to {_MOST_CLUSTERED:,} points."))
        return sets

    def cluster(_: Table, *, progress: Progress | None, **_key: Any) -> Dendrogram:
        return ward(coordinates, np.asarray(points.masses), progress=progress)

    tree = analysis.scheduler.slow(
        cluster,
        analysis.table,
        label="Clustering",
        seconds=len(coordinates) * (5e-5 + 4e-9 * coordinates.size),
        without={"clusters": "none"},
        side=side,
        of=_identity(analysis),
    )
    if tree is None:
        return sets
    count = min(settings.cluster_count, len(coordinates))
    members = tree.cut(count) + 1
    between = tree.heights[len(coordinates) - count :].sum() / (tree.heights.sum() or 1.0)
    analysis.dendrogram = tree
    analysis.tables["clusters"] = column_table(
        f"Clusters of {named(points.variable)}",
        points.variable,
        points.labels,
        {"cluster": members, "mass": points.masses},
        f"Ward's method, weighted by mass, on the {coordinates.shape[1]} axes kept. These "
        f"{count} clusters hold {between:.1%} of the points' spread on those axes.",
        kinds={"mass": "percent"},
        points=point_keys(points.variable, points.labels),
    )
    return [replace(x, clusters=members) if x is points else x for x in sets]
