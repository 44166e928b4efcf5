"""Detrended CA as a study: how long the gradients of a table are."""

from collections.abc import Iterator, Mapping, Sequence

from ca_core.algebra.biplot import Scaling
from ca_core.data.dataset import Dataset
from ca_core.two_way.detrended import DetrendedResult, detrended
from ca_study.analysis import TableAnalysis
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Findings
from ca_study.findings.contributions import AxisSources
from ca_study.fit import Fit, TableFit
from ca_study.maps.map import Map
from ca_study.maps.view import View
from ca_study.methods import references
from ca_study.methods.detrended.findings import find_detrended
from ca_study.methods.detrended.maps import detrended_view
from ca_study.methods.paper_tables import Excerpt
from ca_study.methods.tabular.method import TableMethod
from ca_study.methods.two_way.method import two_way_table
from ca_study.prepare.abundance import with_abundances
from ca_study.prepare.prepared import PreparedTable
from ca_study.settings import Settings
from ca_study.settings.steps import Feature


class DetrendedCA(TableMethod[PreparedTable, DetrendedResult]):
    key = "dca"
    question = "How long is the gradient?"
    name = "Detrended CA"
    works = (references.HILL_GAUCH,)
    example = "meadows"
    printed = (Excerpt("axes", "Eigenvalues and lengths of the axes"),)
    panel = "detrended"
    features = frozenset({Feature.THIRD_VARIABLE, Feature.ABUNDANCE})
    scalings: tuple[Scaling, ...] = ()
    takes_sparse = True

    def tabulate(self, dataset: Dataset, settings: Settings) -> PreparedTable:
        return with_abundances(two_way_table(dataset, settings), settings)

    def fit(
        self, prepared: PreparedTable, settings: Settings, scheduler: Scheduler
    ) -> TableFit[DetrendedResult]:
        result = scheduler.cached_fit(detrended, prepared.table, **prepared.supplementary)
        return Fit(prepared, result, len(result.eigenvalues))

    def find(
        self, fit: TableFit[DetrendedResult], settings: Settings, scheduler: Scheduler
    ) -> Findings:
        return find_detrended(fit, settings)

    def draw(
        self,
        fit: TableFit[DetrendedResult],
        findings: Findings,
        settings: Settings,
        scheduler: Scheduler,
    ) -> Mapping[str, View]:
        return {"map": detrended_view(fit, settings)} if fit.axes else {}

    def axis_sources(
        self, fit: TableFit[DetrendedResult], maps: Sequence[Map], settings: Settings
    ) -> Sequence[AxisSources]:
        return []

    def procedure(self, analysis: TableAnalysis[DetrendedResult]) -> Iterator[str]:
        yield (
            f"Detrended correspondence analysis {references.cite(*self.works)} was used, with "
            "detrending by 26 segments and four rounds of nonlinear rescaling."
        )
