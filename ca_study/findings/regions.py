"""Bootstrap confidence regions, for the maps of any method."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from ca_core.chance.clumping import MOST_GRADIENTS
from ca_core.data.sparse import SparseTable, require_dense
from ca_core.data.subset import whole_of
from ca_core.inference import PointTests, Regions, Sampling, confidence_regions, point_tests
from ca_core.inference.breakdowns import banner_sampling
from ca_core.inference.sample import Result, sample_of
from ca_core.two_way.ordination import Ordination
from ca_core.types import Progress
from ca_io.notes import Note, Rank
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Description, Findings
from ca_study.findings.clumping import (
    THEY_ARE_CASES,
    clumping_factors,
    clumping_test,
    may_clump,
)
from ca_study.fit import TableFit
from ca_study.prepare.banner import SAME_PEOPLE, banner_of, given_cells
from ca_study.prepare.member_sampling import members_noun
from ca_study.prepare.sampling import PICKED
from ca_study.settings import Settings

_MOST_OUTLINES = 30


class MapPart(NamedTuple):
    """Which map of a result, in the words of `confidence_regions`."""

    plane: tuple[int, ...]
    part: str | None = None
    reference: int = 2
    component: int = 0


@dataclass(frozen=True, eq=False)
class MapRegions(Description):
    """The regions of the maps on show. `overall` tests a two-way map's points on all axes."""

    by_map: Mapping[str, Regions]
    overall: PointTests | None
    resampled: str = ""  # the members of pooled groups, such as "documents"
    undrawn: str = ""  # a variable with so many points that their outlines would hide the groups'
    is_widened: bool = False  # for counts that come in clumps

    def statement(self) -> None:
        return None


def resampling_seconds(fit: TableFit[Result]) -> float:
    taxicab = isinstance(fit.result, Ordination) and fit.result.geometry.taxicab
    return (0.05 + 4e-4 * fit.prepared.table.size) * (4 if taxicab else 1)


def why_no_regions(fit: TableFit[Result]) -> str | None:
    if fit.prepared.sampling.kind == "presence":
        return "presences are not a sample of cases"
    if fit.prepared.untestable == SAME_PEOPLE and fit.prepared.factors is not None:
        banner = banner_of(fit.prepared.dataset, whole_of(fit.table))
        is_known = banner and (banner.effective > 0).all()
        return None if is_known else "some groups overlap, or have no base"
    return why_no_resampling(fit)


def why_no_resampling(fit: TableFit[Result]) -> str | None:
    prepared = fit.prepared
    if prepared.untestable:
        return prepared.untestable
    if prepared.is_picked:
        return PICKED
    if prepared.sampling.kind == "clumps":
        return "words come in bursts, so only texts that are pooled in groups can be resampled"
    return "the table is kept sparse" if isinstance(fit.table, SparseTable) else None


def _sampling(fit: TableFit[Result]) -> Sampling:
    if not fit.prepared.dataset.banner:
        return fit.prepared.sampling
    table = require_dense(whole_of(fit.table))
    banner = banner_of(fit.prepared.dataset, table)
    assert banner
    return banner_sampling(table, given_cells(fit.prepared, table), banner)


def _obstacle(fit: TableFit[Result]) -> str:
    return sample_of(fit.result, _sampling(fit)).reason


def _bootstrap(fit: TableFit[Result], *, which: MapPart, progress: Progress | None) -> Regions:
    sampling = _sampling(fit)
    found = confidence_regions(fit.result, **which._asdict(), sampling=sampling, progress=progress)
    if not (banner := banner_of(fit.prepared.dataset, whole_of(fit.table))):
        return found
    # At worst the breakdowns are all one, and repeat each other's errors in the answers' points.
    if fit.table.variables[1] == banner.variable:
        return replace(found, row_covariances=found.row_covariances * len(banner.groups))
    return replace(found, column_covariances=found.column_covariances * len(banner.groups))


def _test_points(fit: TableFit[Ordination], *, progress: Progress | None) -> PointTests:
    return point_tests(fit.result, sampling=fit.prepared.sampling, progress=progress)


def find_regions(
    fit: TableFit[Result], maps: Mapping[str, MapPart], settings: Settings, scheduler: Scheduler
) -> Findings:
    """Nothing unless the settings ask for regions. Those that a job must draw first are missing."""
    if (
        not settings.regions
        or fit.provisional
        or fit.prepared.untestable not in (None, SAME_PEOPLE)
    ):
        return Findings()
    if reason := why_no_regions(fit) or scheduler.cached(_obstacle, fit):
        return Findings(notes=(Note(f"There are no regions: {reason}.", rank=Rank.DETAIL),))
    seconds, without = resampling_seconds(fit), {"regions": False}
    label, by_map, overall = "Drawing bootstrap samples", {}, None
    for key, which in maps.items():
        if not which.plane:  # an empty map
            continue
        regions = scheduler.cached_or_deferred(
            _bootstrap, fit, label=label, seconds=seconds, without=without, which=which
        )
        if regions:
            by_map[key] = regions
    if pooling := fit.prepared.dataset.pooling:
        other = 1 - fit.prepared.sampling.group_way
        undrawn = fit.table.variables[other] * (fit.table.shape[other] > _MOST_OUTLINES)
        return Findings(facts=(MapRegions(by_map, None, members_noun(pooling), undrawn),))
    if fit.prepared.dataset.banner:
        text = (
            "Each group's region rests on its own base. Those of the answers are cautious, as it "
            "is not known how the breakdowns are related."
        )
        return Findings(facts=(MapRegions(by_map, None),), notes=(Note(text, rank=Rank.DETAIL),))
    # Points are tested against the average profile, which is not the origin of a centred map.
    if by_map and isinstance(fit.result, Ordination) and not fit.result.geometry.centred:
        label = "Testing each point"
        overall = scheduler.cached_or_deferred(
            _test_points, fit, label=label, seconds=0, without=without
        )
    if by_map and may_clump(fit):
        return _allowing_for_clumps(MapRegions(by_map, overall), fit, scheduler)
    return Findings(facts=(MapRegions(by_map, overall),))


def _allowing_for_clumps(
    found: MapRegions, fit: TableFit[Result], scheduler: Scheduler
) -> Findings:
    """Regions for separate cases cover under half the time where counts clump."""
    if not (test := clumping_test(fit, scheduler, MOST_GRADIENTS)):
        return Findings()
    if not test.overdispersed:
        return Findings(facts=(found if test.gradients else replace(found, overall=None),))
    rows, columns = scheduler.cached(clumping_factors, fit, gradients=test.gradients)
    widened = {
        key: replace(
            x,
            row_covariances=x.row_covariances * rows[:, None, None],
            column_covariances=x.column_covariances * columns[:, None, None],
        )
        for key, x in found.by_map.items()
    }
    text = (
        "The counts vary more than separate cases would, as when they come in clumps. The regions "
        "are widened for that, and are only rough."
    )
    return Findings(
        facts=(MapRegions(widened, None, is_widened=True),), notes=(Note(text, (THEY_ARE_CASES,)),)
    )
