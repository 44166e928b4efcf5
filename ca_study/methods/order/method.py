"""Seriation as a study: the order of the rows, how firm it is, and how well the table fits it."""

from collections.abc import Mapping
from dataclasses import replace

from ca_core.data.dataset import Dataset
from ca_core.data.sparse import require_dense
from ca_core.two_way.ordering import Ordering, order_table
from ca_core.two_way.rank_intervals import rank_intervals
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Findings
from ca_study.fit import DenseFit, Fit
from ca_study.maps.view import View
from ca_study.methods import references
from ca_study.methods.order.findings import find_order, shown_order
from ca_study.methods.order.maps import order_view, ordered_matrix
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
    example = "hair_eye"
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
        shown = fit.result
        return find_order(fit, shown, scheduler)

    def draw(
        self, fit: DenseFit[Ordering], findings: Findings, settings: Settings, scheduler: Scheduler
    ) -> Mapping[str, View]:
        return {"matrix": order_view(ordered_matrix(shown_order(findings)))}
