"""Seriation as a study: the order of the rows, how firm it is, and how well the table fits it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from ca_core.data.dataset import Dataset
from ca_core.data.sparse import require_dense
from ca_core.two_way.ordering import Ordering, order_table
from ca_core.two_way.rank_intervals import rank_intervals
from ca_study.analysis import Analysis
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Findings
from ca_study.fit import DenseFit, Fit
from ca_study.maps.view import View
from ca_study.methods import references
from ca_study.methods.order.arranged_account import (
    arranged_footnote,
    arranged_procedure,
    date_inference,
)
from ca_study.methods.order.arrangement import (
    arrange,
    arrangement_of,
    find_changes,
    with_arrangement,
)
from ca_study.methods.order.date_findings import dated_direction, find_dates
from ca_study.methods.order.dates import choose_dates
from ca_study.methods.order.findings import find_order, shown_order
from ca_study.methods.order.maps import order_view, ordered_matrix
from ca_study.methods.order.other_orders import find_other_orders
from ca_study.methods.tabular.method import TableMethod
from ca_study.prepare.prepared import PreparedDense
from ca_study.prepare.tables import two_way, without
from ca_study.settings import Settings
from ca_study.settings.steps import Feature


class Seriation(TableMethod[PreparedDense, Ordering]):
    key = "seriation"
    question = "What order are they in?"
    name = "Seriation"
    works = (references.GREENACRE,)
    example = "graves"
    panel = "order"
    features = frozenset({Feature.THIRD_VARIABLE, Feature.ORDER})
    without_regions = "A seriation has rank intervals in place of confidence regions."

    def tabulate(self, dataset: Dataset, settings: Settings) -> PreparedDense:
        prepared = two_way(dataset, settings)
        return PreparedDense(**vars(prepared))

    def fit(
        self, prepared: PreparedDense, settings: Settings, scheduler: Scheduler
    ) -> DenseFit[Ordering]:
        table = without(require_dense(prepared.table), 0, prepared.supplementary_rows)
        table = without(table, 1, prepared.supplementary_columns)
        ordering = scheduler.cached(order_table, table)
        ordering = replace(ordering, intervals=scheduler.cached(rank_intervals, table).ranks)
        return Fit(prepared, ordering, 1)

    def find(self, fit: DenseFit[Ordering], settings: Settings, scheduler: Scheduler) -> Findings:
        arranged = arrange(fit.result, fit.prepared.dataset, settings, scheduler)
        findings = find_order(fit, arranged.shown, scheduler)
        findings += find_changes(arranged) + find_dates(arranged)
        return findings + find_other_orders(arranged.computed, scheduler)

    def draw(
        self, fit: DenseFit[Ordering], findings: Findings, settings: Settings, scheduler: Scheduler
    ) -> Mapping[str, View]:
        arranged = arrangement_of(findings)
        view = order_view(with_arrangement(ordered_matrix(shown_order(findings)), arranged))
        if direction := dated_direction(arranged, findings):
            view = view._replace(reading=(direction,))
        return {"matrix": view}

    def used_annotations(self, dataset: Dataset, settings: Settings) -> set[str]:
        table = self.tabulate(dataset, settings).table
        choice = choose_dates(dataset, table.variables[0], table.rows, settings)
        return super().used_annotations(dataset, settings) | choice.needed

    def omissions(self, analysis: Analysis[PreparedDense, Ordering]) -> Iterator[str]:
        yield from super().omissions(analysis)
        yield from arranged_footnote(analysis.findings)

    def procedure(self, analysis: Analysis[PreparedDense, Ordering]) -> Iterable[str]:
        return [*super().procedure(analysis), *arranged_procedure(analysis.findings)]

    def own_inference(self, analysis: Analysis[PreparedDense, Ordering]) -> Iterable[str]:
        return date_inference(analysis.findings)
