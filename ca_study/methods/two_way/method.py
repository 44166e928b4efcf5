"""The base of every method whose result is an ordination of rows and columns."""

import math
from collections.abc import Mapping, Sequence
from typing import TypeVar

from ca_core.algebra.biplot import Scaling
from ca_core.data.dataset import Dataset
from ca_core.data.retained import RetainedTest
from ca_core.data.sparse import SparseTable
from ca_core.data.subset import whole_of
from ca_core.two_way.ordination import (
    Ordination,
)
from ca_io.notes import Offer
from ca_study.analysis import Analysis
from ca_study.compute.scheduler import Scheduler, digest_of
from ca_study.findings import common_tables as common
from ca_study.findings import diagnostics
from ca_study.findings.arch import find_arch
from ca_study.findings.association import find_association, with_arch_as_title
from ca_study.findings.base import Findings, LazyTable, lazy
from ca_study.findings.breakdowns import BannerEvidence, find_breakdowns, weigh_breakdowns
from ca_study.findings.cell_search import strongest_cells_table
from ca_study.findings.cells import StrongestCells
from ca_study.findings.characteristic import characteristic_tables
from ca_study.findings.clumping import may_clump
from ca_study.findings.contributions import AxisSources, sources_of_ordination
from ca_study.findings.inference import find_inference
from ca_study.findings.ordered_tables import ordered_tables
from ca_study.findings.other_groups import other_group_notes
from ca_study.findings.planes import ordering_axis, plane
from ca_study.findings.regions import MapPart, find_regions
from ca_study.findings.retained import retained_evidence, retained_verdict, tested_table
from ca_study.findings.summed import with_summed
from ca_study.findings.text_evidence import weigh_groups, weigh_single_texts
from ca_study.findings.verdict import Evidence, find_evidence, weigh_evidence, with_clumping
from ca_study.fit import Fit
from ca_study.frozen import replace
from ca_study.maps.map import Map, PointSet
from ca_study.maps.oppositions import oppositions
from ca_study.maps.orientation import oriented
from ca_study.maps.regions import with_regions, with_sampling_error
from ca_study.maps.two_way import principal_sets, with_clusters
from ca_study.maps.view import View
from ca_study.methods.tabular.method import TableMethod, filtered_table
from ca_study.names import mention_set
from ca_study.prepare.abundance import looks_like_abundances
from ca_study.prepare.banner import given_cells, people_counted, with_equal_breakdowns
from ca_study.prepare.filling import sparse_notes
from ca_study.prepare.levelling import levelled
from ca_study.prepare.prepared import PreparedTable
from ca_study.profiles.tables import has_respondents
from ca_study.quotes.sources import sources_of
from ca_study.quotes.typical import typical_tables
from ca_study.settings import Settings
from ca_study.settings.steps import Feature
from ca_study.user_table.kinds import of_ordination
from ca_study.user_table.letter_kinds import cochran_tables, lettering_of
from ca_study.user_table.table import UserTable

P = TypeVar("P", bound=PreparedTable)
R = TypeVar("R", bound=Ordination)


class TwoWayMethod(TableMethod[P, R]):
    """Maps the rows and columns of any ordination, and claims nothing else unless it is told to."""

    features = frozenset({Feature.AXES, Feature.THIRD_VARIABLE, Feature.ORDINATION})
    scalings: tuple[Scaling, ...] = ("principal",)
    example = "hair_eye"
    panel = "two_way"
    has_shares = False  # whether the result's contributions and cos² hold for the points as drawn

    def describe(self, fit: Fit[P, R], settings: Settings, scheduler: Scheduler) -> Findings:
        """The method's own summary and tables."""
        return Findings()

    def view(
        self, fit: Fit[P, R], sets: Sequence[PointSet], settings: Settings, scheduler: Scheduler
    ) -> View:
        """The maps of these points, which come in principal coordinates."""
        titles = tuple(f"Axis {k + 1}" for k in plane(settings, fit.axes))
        chart = oriented(Map("map", map_title(fit.result), titles, tuple(sets)), settings)
        return View("Map", (chart,), fit.axes, tuple(oppositions(chart)))

    def strongest_cells(self, fit: Fit[P, R], scheduler: Scheduler) -> StrongestCells | None:
        return None

    def pattern_of(self, result: R) -> str:
        """What a cell's share is a share of."""
        return "the inertia"

    def evidence(self, fit: Fit[P, R], scheduler: Scheduler) -> Evidence:
        if retained := retained_evidence(fit):
            return retained
        if fit.prepared.dataset.banner:
            return weigh_breakdowns(fit, scheduler)
        if fit.prepared.sampling.kind == "members":
            return weigh_groups(fit, scheduler)
        if fit.prepared.sampling.kind == "clumps":
            return weigh_single_texts(fit, scheduler)
        return with_clumping(weigh_evidence(fit, scheduler, whatever_the_fit=True), fit, scheduler)

    def test_to_retain(self, analysis: Analysis[P, R]) -> RetainedTest | None:
        """A test that is still pending is run now."""
        fit, scheduler = analysis.fit, analysis.scheduler
        if (evidence := self.evidence(fit, scheduler)).outcome == "pending":
            scheduler = scheduler.at_once()
            evidence = self.evidence(fit, scheduler)

        def retained() -> RetainedTest | None:
            cells = self.strongest_cells(fit, scheduler) if fit.axes else None
            return retained_verdict(evidence, tested_table(fit, evidence, cells))

        return scheduler.remember(digest_of("retained test", fit.digest), retained)

    def applies_retained_test(self, fit: Fit[P, R]) -> bool:
        return retained_evidence(fit) is not None

    def headline(self, fit: Fit[P, R], evidence: Evidence, scheduler: Scheduler) -> Findings:
        """The answer to the method's question."""
        cells = self.strongest_cells(fit, scheduler) if fit.axes else None
        return find_association(fit, evidence, cells, scheduler)

    def user_table(
        self, fit: Fit[P, R], findings: Findings, settings: Settings, scheduler: Scheduler
    ) -> UserTable:
        table = of_ordination(fit, findings.fact(Evidence), scheduler)
        lettering = lettering_of(fit.prepared, settings, scheduler, may_clump=may_clump(fit))
        return replace(table, lettering=lettering)

    def axis_sources(
        self, fit: Fit[P, R], maps: Sequence[Map], settings: Settings
    ) -> Sequence[AxisSources]:
        sources = sources_of_ordination(fit.result, fit.axes)
        return [sources._replace(is_focused=maps[0].is_focused)] if self.has_shares else []

    def listed_tables(
        self, fit: Fit[P, R], tables: dict[str, LazyTable], view: View | None, settings: Settings
    ) -> dict[str, LazyTable]:
        if view and Feature.ORDINATION in self.features:
            tables = tables | characteristic_tables(fit.prepared, view.maps, settings)
            tables |= typical_tables(sources_of(fit.prepared, settings), view.maps)
        return super().listed_tables(fit, tables, view, settings)

    def find(self, fit: Fit[P, R], settings: Settings, scheduler: Scheduler) -> Findings:
        own = self.describe(fit, settings, scheduler)
        # The axes come first, and the method's own tables may replace shared ones.
        tables = {name: x for name, x in own.tables.items() if name == "axes"}
        tables |= common.ordination_tables(fit.result, with_shares=self.has_shares)
        evidence = self.evidence(fit, scheduler)
        if len(fit.prepared.dataset.table.shape) == 2 or self.uses("third", settings):
            tables |= cochran_tables(fit.prepared, settings, scheduler)
        dataset = fit.prepared.dataset
        own_cells = fit.prepared.given_part(fit.table)
        given = None if isinstance(own_cells, SparseTable) else own_cells
        if fit.prepared.factors is not None:
            given = given_cells(fit.prepared, fit.table)
            tables["counts"] = common.counts_table(given)
        n = people_counted(dataset, whole_of(fit.table)) if dataset.banner else own_cells.n
        findings = Findings({} if math.isnan(n) else {"n": n}, tables=tables) + own
        cells = self.strongest_cells(fit, scheduler) if fit.axes else None
        if isinstance(evidence, BannerEvidence):
            headline = find_breakdowns(evidence, cells)
        else:
            headline = self.headline(fit, evidence, scheduler)
        findings += with_summed(headline, fit, evidence, cells, settings, scheduler)
        if not fit.axes:
            return findings + Findings(find_evidence(evidence, fit).summary)
        findings += find_evidence(evidence, fit)
        tables = ordered_tables(fit.result, ordering_axis(settings, fit.axes), given)
        if cells:
            table, pattern = fit.result.table, self.pattern_of(fit.result)
            pattern += " after transforming, in your own numbers" * bool(fit.prepared.abundances)
            tables["strongest_cells"] = lazy(
                strongest_cells_table, "Strongest cells", table, cells, pattern
            )
        notes = diagnostics.two_way_notes(fit, settings, scheduler)
        notes += sparse_notes(fit.prepared, settings)
        if evidence.outcome == "chance":
            notes = [*other_group_notes(fit, settings, scheduler), *notes]
        findings = Findings(notes=tuple(notes)) + findings + Findings(tables=tables)
        clouds = [(mention_set(x.variable), x.coordinates, x.masses) for x in fit.result.clouds()]
        arch = find_arch(clouds, plane(settings, fit.axes), _gradient_offers(fit, scheduler))
        if arch.facts and sorted(plane(settings, fit.axes)) == [0, 1]:
            findings = with_arch_as_title(findings)
        findings += arch
        findings += find_regions(
            fit, {"map": MapPart(plane(settings, fit.axes))}, settings, scheduler
        )
        return findings + find_inference(fit, evidence, settings, scheduler)

    def draw(
        self, fit: Fit[P, R], findings: Findings, settings: Settings, scheduler: Scheduler
    ) -> Mapping[str, View]:
        if not fit.axes:
            return {}
        sets = with_clusters(principal_sets(fit.result, plane(settings, fit.axes)), findings)
        if not self.has_shares:
            sets = [replace(x, contributions=None, cos2=None) for x in sets]
        sets = with_regions("map", sets, findings)
        if has_respondents(fit.prepared):  # a share of the ticks would be taken for one of people
            settings = settings.model_copy(update={"units": "quotient"})
        view = self.view(fit, sets, settings, scheduler)
        return {"map": with_sampling_error(view, {"map": sets}, findings)}


def _gradient_offers(fit: Fit[P, R], scheduler: Scheduler) -> list[Offer]:
    """Both methods are for finds or species that replace each other along one unbroken gradient."""
    if any(fit.prepared.subset) or not looks_like_abundances(fit.prepared):
        return []
    if not diagnostics.is_connected(fit.table, scheduler):
        return []
    order = Offer("What order are they in?", {"method": "seriation"})
    return [order] * (not isinstance(fit.table, SparseTable)) + [
        Offer("Detrend it", {"method": "dca"})
    ]


def two_way_table(dataset: Dataset, settings: Settings) -> PreparedTable:
    """The usual `tabulate`, which also evens out a banner's breakdowns and levels any cells."""
    prepared = filtered_table(dataset, settings)
    return levelled(with_equal_breakdowns(prepared, settings), settings.levelled_cells)


def map_title(result: Ordination) -> str:
    return f"Map of {' and '.join(mention_set(name) for name in result.table.variables)}"
