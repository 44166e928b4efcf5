"""Confidence regions, the test of the axes and clusters, for any two-way method."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ca_core.errors import name_some
from ca_core.inference import AxesTest, Regions, axes_test, confidence_regions
from ca_core.inference.clustering import Dendrogram, ward
from ca_core.two_way.ordination import Cloud, Ordination
from ca_core.types import Array, Progress
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Fact, Findings, lazy
from ca_study.fit import Fit
from ca_study.messages import Note, Statement
from ca_study.names import mention, mention_set, point_keys
from ca_study.planes import COLUMNS, ROWS, plane
from ca_study.settings import Settings

_TESTED_AXES = 5
_MOST_CLUSTERED = 20_000
_POINTS_NAMED = 4


def find_inference(fit: Fit[Ordination], settings: Settings, scheduler: Scheduler) -> Findings:
    """Whichever of the three the settings ask for. One that a job must do first is left out."""
    findings = Findings()
    if fit.provisional:
        return findings
    if settings.axes_test and not fit.prepared.not_counts:
        findings += _find_real_axes(fit, scheduler)
    if settings.regions and not fit.prepared.not_counts:
        findings += _find_regions(fit, plane(settings, fit.axes), scheduler)
    if settings.clusters != "none":
        side = ROWS if settings.clusters == "rows" else COLUMNS
        findings += _find_clusters(fit, side, settings.cluster_count, scheduler)
    return findings


def _resampling_seconds(result: Ordination) -> float:
    return (0.05 + 4e-4 * result.table.counts.size) * (4 if result.geometry.taxicab else 1)


class Ellipses(NamedTuple):
    """The regions of one set of points; see `ca_core.inference.Regions`."""

    covariances: Array
    radii: Array
    reliable: Array


@dataclass(frozen=True, eq=False)
class SamplingError(Fact):
    """The regions of the rows and the columns. `apart` marks those that leave out the origin."""

    clouds: tuple[Cloud, Cloud]
    regions: Regions
    ellipses: tuple[Ellipses, Ellipses]
    apart: Array

    @property
    def reliable(self) -> Array:
        return np.concatenate([side.reliable for side in self.ellipses])

    def statement(self) -> Statement:
        text = f"Each outline is a {self.regions.level:.0%} confidence region for its point."
        if average := self._names(self.reliable & ~self.apart):
            text += f" Here {average} cannot be told from the average."
        if rare := self._names(~self.reliable):
            text += f" Too few cases for a region: {rare}."
        return Statement("Sampling error", text, "regions")

    def _names(self, marked: Array) -> str:
        points = [(cloud.variable, label) for cloud in self.clouds for label in cloud.labels]
        return name_some([mention(*points[k]) for k in np.flatnonzero(marked)], _POINTS_NAMED)


def _bootstrap(
    fit: Fit[Ordination], *, axes: tuple[int, ...], progress: Progress | None
) -> Regions:
    return confidence_regions(fit.result, plane=axes, progress=progress)


def _find_regions(fit: Fit[Ordination], axes: tuple[int, ...], scheduler: Scheduler) -> Findings:
    regions = scheduler.slow(
        _bootstrap,
        fit,
        label="Drawing bootstrap samples",
        seconds=_resampling_seconds(fit.result),
        without={"regions": False},
        axes=axes,
    )
    if regions is None:
        return Findings()
    clouds = fit.result.clouds()
    ellipses = (
        Ellipses(regions.row_covariances, regions.row_radii, regions.row_reliable),
        Ellipses(regions.column_covariances, regions.column_radii, regions.column_reliable),
    )
    covariances, radii, _ = map(np.concatenate, zip(*ellipses, strict=True))
    xy = np.vstack([cloud.coordinates[:, axes] for cloud in clouds])
    to_origin = np.einsum("ni,nij,nj->n", xy, np.linalg.pinv(covariances), xy)
    error = SamplingError(clouds, regions, ellipses, apart=to_origin > radii**2)
    return Findings(facts=(error,), tables={"regions": lazy(_regions, "Confidence regions", error)})


def _regions(title: str, error: SamplingError) -> ResultTable:
    covariances, radii, reliable = map(np.concatenate, zip(*error.ellipses, strict=True))
    apart = np.where(reliable, np.where(error.apart, "yes", "no"), "too rare to say")
    half_widths = {
        f"± on axis {axis + 1}": np.where(reliable, radii * np.sqrt(covariances[:, k, k]), np.nan)
        for k, axis in enumerate(error.regions.plane)
    }
    return column_table(
        title,
        "point",
        [label for cloud in error.clouds for label in cloud.labels],
        {"set": [mention(cloud.variable) for cloud in error.clouds for _ in cloud.labels]}
        | half_widths
        | {"differs from the average": apart.tolist()},
        f"{error.regions.level:.0%} regions in principal coordinates, from {error.regions.samples} "
        "seeded bootstrap samples. Each holds for its own point, on these axes.",
        kinds={"set": "text", "differs from the average": "text"},
        points=[key for cloud in error.clouds for key in point_keys(cloud.variable, cloud.labels)],
    )


@dataclass(frozen=True, eq=False)
class RealAxes(Fact):
    test: AxesTest
    beta: float

    def statement(self) -> Statement:
        real = self.test.significant
        count = {0: "No axis stands", 1: "Only the first axis stands"}.get(
            real, f"The first {real} axes stand"
        )
        text = f"{count} above noise, of {len(self.test.observed)} tested."
        if self.beta != 1 and real > 1:
            text += " Away from β = 1, a single pattern can bend over several axes."
        return Statement("Real axes", text, "axes_test")


def _permute(fit: Fit[Ordination], *, progress: Progress | None) -> AxesTest:
    return axes_test(fit.result, axes=_TESTED_AXES, progress=progress)


def _find_real_axes(fit: Fit[Ordination], scheduler: Scheduler) -> Findings:
    test = scheduler.slow(
        _permute,
        fit,
        label="Permuting the table",
        seconds=_resampling_seconds(fit.result) * min(fit.axes, _TESTED_AXES),
        without={"axes_test": False},
    )
    if test is None:
        return Findings()
    table = lazy(
        column_table,
        "Permutation test of the axes",
        "axis",
        range(1, len(test.observed) + 1),
        {"observed": test.observed, "noise reaches": test.thresholds, "p": test.p_values},
        f"From {test.samples} seeded tables with the same totals. Noise stays below the value "
        f"shown {test.level:.0%} of the time. Each axis is tested with the earlier ones taken out.",
        kinds={"p": "p"},
    )
    return Findings(
        {"axes_above_noise": test.significant},
        (RealAxes(test, fit.result.geometry.beta),),
        tables={"axes_test": table},
    )


@dataclass(frozen=True, eq=False)
class Clusters(Fact):
    """`members` gives each point's cluster, counted from 1."""

    side: int
    tree: Dendrogram
    members: Array

    def statement(self) -> None:
        return None


def _cluster(fit: Fit[Ordination], *, side: int, progress: Progress | None) -> Dendrogram:
    cloud = fit.result.clouds()[side]
    return ward(cloud.coordinates, cloud.masses, progress=progress)


def _find_clusters(fit: Fit[Ordination], side: int, wanted: int, scheduler: Scheduler) -> Findings:
    cloud = fit.result.clouds()[side]
    points = len(cloud.labels)
    if points > _MOST_CLUSTERED:
        return Findings(notes=(Note(f"Clusters are found for up to {_MOST_CLUSTERED:,} points."),))
    tree = scheduler.slow(
        _cluster,
        fit,
        label="Clustering",
        seconds=points * (5e-5 + 4e-9 * cloud.coordinates.size),
        without={"clusters": "none"},
        side=side,
    )
    if tree is None:
        return Findings()
    count = min(wanted, points)
    members = tree.cut(count) + 1
    between = tree.heights[points - count :].sum() / (tree.heights.sum() or 1.0)
    table = lazy(
        column_table,
        f"Clusters of {mention_set(cloud.variable)}",
        mention(cloud.variable),
        cloud.labels,
        {"cluster": members, "mass": cloud.masses},
        f"Ward's method, weighted by mass, on the {fit.axes} axes kept. These "
        f"{count} clusters hold {between:.1%} of the points' spread on those axes.",
        kinds={"mass": "percent"},
        points=point_keys(cloud.variable, cloud.labels),
    )
    return Findings(facts=(Clusters(side, tree, members),), tables={"clusters": table})
