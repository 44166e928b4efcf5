"""The test of the axes and clusters, for any two-way method."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ca_core.chance.clumping import MOST_GRADIENTS
from ca_core.inference import AxesTest, axes_test
from ca_core.inference.clustering import Dendrogram, joint_ward, ward
from ca_core.two_way.ordination import Cloud, Ordination
from ca_core.types import Array, Progress
from ca_io.errors import counted
from ca_io.notes import Note, Rank
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Description, Findings, lazy
from ca_study.findings.claims import Claim, Support
from ca_study.findings.clumping import clumping_test, is_testable
from ca_study.findings.planes import COLUMNS, ROWS, plane
from ca_study.findings.regions import resampling_seconds, why_no_resampling
from ca_study.findings.verdict import Evidence
from ca_study.fit import TableFit
from ca_study.names import mention, mention_set, point_keys
from ca_study.settings import Settings

_TESTED_AXES = 5
_MOST_CLUSTERED = 20_000
_SIDES = {"rows": (ROWS,), "columns": (COLUMNS,), "both": (ROWS, COLUMNS)}
# A merge that loses less than this share of the spread joins points that coincide.
_NO_LOSS = 1e-20


def find_inference(
    fit: TableFit[Ordination], evidence: Evidence, settings: Settings, scheduler: Scheduler
) -> Findings:
    """Whichever of them the settings ask for. One that a job must do first is left out."""
    findings = Findings()
    if fit.provisional:
        return findings
    if settings.axes_test and not why_no_resampling(fit):
        findings += _find_real_axes(fit, evidence, scheduler)
    if settings.axes_test and is_testable(fit) and (test := clumping_test(fit, scheduler)):
        findings += Findings({"p_beyond_clumping": test.p_values[0]})
    if settings.clusters != "none":
        findings += _find_clusters(fit, settings, scheduler)
    return findings


@dataclass(frozen=True, eq=False)
class RealAxes(Claim):
    """An axis counts only if the main test passes. `gradients` limits them where counts clump."""

    heading = "Real axes"
    table = "axes_test"

    test: AxesTest
    beta: float
    overall: Support
    gradients: int | None = None

    @property
    def support(self) -> Support:
        return self.overall.and_also(Support(float(self.test.p_values[0])))

    @property
    def count(self) -> int:
        if not self.is_made:
            return 0
        return min(self.test.significant, self.gradients or self.test.significant)

    @property
    def named(self) -> tuple[str, ...]:
        return tuple(str(k + 1) for k in range(self.count))

    def doubts_axis(self, axis: int) -> bool:
        return self.count <= axis and self.count < len(self.test.observed)

    def finding(self) -> str:
        real, tested = self.count, len(self.test.observed)
        if tested == 1:
            return "The one axis tested stands above noise."
        count = "Only the first axis stands" if real == 1 else f"The first {real} axes stand"
        text = f"{count} above noise, of {tested} tested."
        if real < self.test.significant:
            text += f" If the counts are of separate cases, not clumps, {self.test.significant} do."
        if self.beta != 1 and real > 1:
            text += " Away from β = 1, a single pattern can bend over several axes."
        return text

    def denial(self) -> str:
        tested = len(self.test.observed)
        text = f"No axis stands above noise, of {tested} tested."
        if tested == 1:
            text = "The one axis tested does not stand above noise."
        if self.overall.outcome == "real":
            text += " The link is spread too thinly for one axis to show it."
        return text


def _permute(fit: TableFit[Ordination], *, progress: Progress | None) -> AxesTest:
    return axes_test(
        fit.result, axes=_TESTED_AXES, sampling=fit.prepared.sampling, progress=progress
    )


def _find_real_axes(
    fit: TableFit[Ordination], evidence: Evidence, scheduler: Scheduler
) -> Findings:
    test = scheduler.cached_or_deferred(
        _permute,
        fit,
        label="Permuting the table",
        seconds=resampling_seconds(fit) * min(fit.axes, _TESTED_AXES),
        without={"axes_test": False},
    )
    if test is None or evidence.outcome == "pending":
        return Findings()
    gradients = None
    if evidence.clumping and evidence.outcome == "real":
        if not (clumping := clumping_test(fit, scheduler, MOST_GRADIENTS)):
            return Findings()
        gradients = clumping.gradients if clumping.overdispersed else None
    claim = RealAxes(test, fit.result.geometry.beta, evidence.support, gradients)
    caption = (
        f"From {test.samples} seeded tables without any pattern. Noise stays below the value "
        f"shown {test.level:.0%} of the time. Each axis is tested with the earlier ones taken out."
    )
    if claim.count < test.significant:
        caption += " An axis counts only if it also passes the main test, and that of clumping."
    table = lazy(
        column_table,
        "Permutation test of the axes",
        "axis",
        range(1, len(test.observed) + 1),
        {"observed": test.observed, "noise reaches": test.thresholds, "p": test.p_values},
        caption,
        kinds={"p": "p"},
    )
    return Findings({"axes_above_noise": claim.count}, (claim,), tables={"axes_test": table})


@dataclass(frozen=True, eq=False)
class Clusters(Description):
    """`members` gives each point's cluster, counted from 1, for each side that was clustered."""

    tree: Dendrogram
    members: dict[int, Array]
    variables: tuple[str, ...]
    where: str  # the axes that they were found on, in words

    def statement(self) -> None:
        return None


def _cluster(
    fit: TableFit[Ordination], *, side: int, axes: int, progress: Progress | None
) -> Dendrogram:
    cloud = fit.result.clouds()[side]
    return ward(cloud.coordinates[:, :axes], cloud.masses, progress=progress)


def _cluster_both(
    fit: TableFit[Ordination], *, axes: tuple[int, ...], progress: Progress | None
) -> Dendrogram:
    return joint_ward(fit.result, axes=axes, progress=progress)


def _find_clusters(fit: TableFit[Ordination], settings: Settings, scheduler: Scheduler) -> Findings:
    sides = _SIDES[settings.clusters]
    clouds = [fit.result.clouds()[side] for side in sides]
    sizes = [len(cloud.labels) for cloud in clouds]
    if (points := sum(sizes)) > _MOST_CLUSTERED:
        return Findings(notes=(Note(f"Clusters are found for up to {_MOST_CLUSTERED:,} points."),))
    work = partial(
        scheduler.cached_or_deferred,
        label="Clustering",
        seconds=points * (5e-5 + 4e-9 * points * fit.axes),
        without={"clusters": "none"},
    )
    if len(sides) == 1:
        axes = min(settings.cluster_axes or fit.axes, fit.axes)
        tree = work(_cluster, fit, side=sides[0], axes=axes)
        where = "the one axis" if fit.axes == 1 else f"the {fit.axes} axes kept"
        if axes < fit.axes:
            where = "the first axis" if axes == 1 else f"the first {axes} axes"
    else:
        tree, where = work(_cluster_both, fit, axes=plane(settings, fit.axes)), "the axes on show"
    if tree is None:
        return Findings()
    spread = tree.heights.sum()
    count = min(settings.cluster_count, 1 + int((tree.heights > _NO_LOSS * spread).sum()))
    members = tree.cut(count) + 1
    caption = (
        f"Ward's method, weighted by mass, on {where}. The clusters hold "
        f"{tree.heights[points - count :].sum() / (spread or 1.0):.1%} of the points' spread there."
    )
    if len(sides) == 2:
        caption += " A cluster gathers rows and columns that lie the same way from the origin."
    title = f"Clusters of {' and '.join(mention_set(cloud.variable) for cloud in clouds)}"
    by_side = dict(zip(sides, np.split(members, sizes[:-1]), strict=True))
    return Findings(
        facts=(Clusters(tree, by_side, tuple(x.variable for x in clouds), where),),
        notes=_fewer_clusters_notes(settings.cluster_count, count, points),
        tables={"clusters": lazy(_clusters_table, title, clouds, members, caption)},
    )


def _fewer_clusters_notes(wanted: int, made: int, points: int) -> tuple[Note, ...]:
    if made == wanted:
        return ()
    cause = f"there are only {points} points"
    if made < points:
        cause = f"the points lie in only {counted(made, 'place')}"
    text = f"{wanted} clusters were asked for, but {cause}. That makes {counted(made, 'cluster')}."
    return (Note(text, rank=Rank.DETAIL),)


def _clusters_table(title: str, clouds: list[Cloud], members: Array, caption: str) -> ResultTable:
    return column_table(
        title,
        mention(clouds[0].variable) if len(clouds) == 1 else "point",
        [label for cloud in clouds for label in cloud.labels],
        {"cluster": members, "mass": np.concatenate([cloud.masses for cloud in clouds])},
        caption,
        kinds={"mass": "percent"},
        points=[key for cloud in clouds for key in point_keys(cloud.variable, cloud.labels)],
    )
