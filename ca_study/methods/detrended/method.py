"""Detrended CA as a study: how long the gradients of a table are."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ca_core.data.dataset import Dataset
from ca_core.two_way.detrended import DetrendedResult, Disconnected, detrended
from ca_io.notes import Note, Offer
from ca_io.writer.result_table import ResultTable
from ca_study.analysis import TableAnalysis
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Findings
from ca_study.findings.contributions import AxisSources
from ca_study.fit import Fit, TableFit
from ca_study.maps.map import Map
from ca_study.maps.view import View
from ca_study.methods import references
from ca_study.methods.detrended import account
from ca_study.methods.detrended.findings import find_detrended
from ca_study.methods.detrended.maps import detrended_view
from ca_study.methods.detrended.paper import score_tables
from ca_study.methods.detrended.parts import refusal_of_weak_link, require_one_part
from ca_study.methods.paper_tables import Excerpt, excerpts
from ca_study.methods.tabular.method import TableMethod, filtered_table
from ca_study.names import DEFAULT_VARIABLES, mention_set
from ca_study.prepare.abundance import species_way, with_abundances
from ca_study.prepare.prepared import PreparedTable
from ca_study.settings import Settings
from ca_study.settings.steps import Feature


class DetrendedCA(TableMethod[PreparedTable, DetrendedResult]):
    """Its table has the sites as the rows."""

    key = "dca"
    question = "How long is the gradient?"
    name = "Detrended CA"
    works = (references.HILL_GAUCH,)
    example = "meadows"
    printed = (
        Excerpt(
            "axes",
            "Eigenvalues and lengths of the detrended axes",
            {"eigenvalue": "Eigenvalue", "length": "Length (SD)"},
        ),
        Excerpt(
            "fitted_arrows",
            "Variables fitted to the map",
            {
                "across": "Across",
                "up": "Up",
                "r2": "r²",
                "p_value": "p",
                "adjusted p": "Adjusted p",
            },
        ),
    )
    panel = "detrended"
    features = frozenset(
        {Feature.THIRD_VARIABLE, Feature.ORDINATION, Feature.ABUNDANCE, Feature.SPECIES}
    )
    takes_sparse = True
    without_regions = "Detrended CA has no confidence regions, as its segments move with the data."

    def opening_settings(self) -> dict[str, Any]:
        return {"species_drawn": "auto"}

    def tabulate(self, dataset: Dataset, settings: Settings) -> PreparedTable:
        prepared = filtered_table(dataset, settings)
        if species_way(dataset, prepared.table, settings) == 0:
            prepared = _transposed(prepared, is_guess=settings.species is None)
        require_one_part(prepared, settings)
        return with_abundances(prepared, settings)

    def fit(
        self, prepared: PreparedTable, settings: Settings, scheduler: Scheduler
    ) -> TableFit[DetrendedResult]:
        try:
            result = scheduler.cached_fit(detrended, prepared.table, **prepared.supplementary)
        except Disconnected as error:
            raise refusal_of_weak_link(prepared, error.rows, settings) from None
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

    def sites_and_species(
        self, fit: TableFit[DetrendedResult], settings: Settings
    ) -> tuple[str, str]:
        return fit.table.variables[0], fit.table.variables[1]

    def variant(self, analysis: TableAnalysis[DetrendedResult]) -> Iterator[str]:
        return account.lengths_on_show(analysis)

    def procedure(self, analysis: TableAnalysis[DetrendedResult]) -> Iterator[str]:
        return account.procedure(analysis)

    def paper_tables(self, analysis: TableAnalysis[DetrendedResult]) -> list[ResultTable]:
        scores = (replace(x, bears_out=("points",)) for x in score_tables(analysis))
        return [*excerpts(analysis, self.printed), *scores]


def _transposed(prepared: PreparedTable, *, is_guess: bool) -> PreparedTable:
    species, sites = prepared.table.variables

    def as_read(variable: str) -> str:
        """Their guessed names would only say that the sites were taken for the sites."""
        return f"the {variable}s" if variable in DEFAULT_VARIABLES else mention_set(variable)

    note = Note(
        f"Detrending treats sites and species differently. It has taken {as_read(sites)} for "
        f"the sites, and {as_read(species)} for the species.",
        (Offer("Take them the other way", {"species": sites}),),
    )
    return replace(
        prepared,
        table=prepared.table.transpose(),
        supplementary_rows=prepared.supplementary_columns,
        supplementary_columns=prepared.supplementary_rows,
        candidates=prepared.candidates[::-1],
        notes=(*prepared.notes, *[note] * is_guess),
    )
