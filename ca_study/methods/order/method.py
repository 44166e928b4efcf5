"""Seriation as a study: the order of the rows, how firm it is, and how well the table fits it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import fields, replace
from typing import Any

from ca_core.data.dataset import Dataset
from ca_core.two_way.ordering import Ordering, order_table
from ca_io.writer.result_table import ResultTable
from ca_study.analysis import Analysis
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Findings, LazyTable
from ca_study.findings.clumping import are_lines_cases
from ca_study.findings.planes import ROWS
from ca_study.fit import DenseFit, Fit
from ca_study.maps.map import Map, PointSet
from ca_study.maps.view import View
from ca_study.methods import references
from ca_study.methods.base import Inference, Shared
from ca_study.methods.order.account import PRINTED, order_footnote, order_inference, order_procedure
from ca_study.methods.order.arrangement import (
    arrange,
    arrangement_of,
    find_changes,
    with_arrangement,
)
from ca_study.methods.order.date_findings import dated_direction, find_dates
from ca_study.methods.order.dates import choose_dates
from ca_study.methods.order.findings import find_order
from ca_study.methods.order.firmness import MOST_CELLS, OpenDirection, intervals_of
from ca_study.methods.order.maps import order_view, ordered_matrix
from ca_study.methods.order.other_orders import find_other_orders
from ca_study.methods.paper_tables import excerpts
from ca_study.methods.tabular.method import TableMethod, filtered_table
from ca_study.prepare.prepared import PreparedDense
from ca_study.prepare.rare import FILTERS
from ca_study.prepare.tables import without
from ca_study.profiles.shares import Form, Shares
from ca_study.profiles.tables import has_respondents, two_way_shares
from ca_study.settings import Settings
from ca_study.settings.steps import Feature


class Seriation(TableMethod[PreparedDense, Ordering]):
    key = "seriation"
    question = "What order are they in?"
    name = "Seriation"
    works = (references.HILL,)
    example = "graves"
    panel = "order"
    features = frozenset({Feature.THIRD_VARIABLE, Feature.ORDER})
    inference = frozenset({Inference.TEST})
    printed = PRINTED
    without_regions = "A seriation has rank intervals in place of confidence regions."

    def tabulate(self, dataset: Dataset, settings: Settings) -> PreparedDense:
        prepared = filtered_table(dataset, settings)
        return PreparedDense(**{x.name: getattr(prepared, x.name) for x in fields(prepared)})

    def uses(self, setting: str, settings: Settings) -> bool:
        return setting in (*FILTERS, "independent_counts") or super().uses(setting, settings)

    def fit(
        self, prepared: PreparedDense, settings: Settings, scheduler: Scheduler
    ) -> DenseFit[Ordering]:
        table = without(prepared.table, 0, prepared.supplementary_rows)
        table = without(table, 1, prepared.supplementary_columns)
        ordering = scheduler.cached_fit(order_table, table)
        if table.size > MOST_CELLS:
            return Fit(prepared, ordering, 1)
        if not (intervals := intervals_of(table, prepared, scheduler)):
            return Fit(prepared, ordering, 1, provisional=True)
        return Fit(prepared, replace(ordering, intervals=intervals.ranks), 1)

    def find(self, fit: DenseFit[Ordering], settings: Settings, scheduler: Scheduler) -> Findings:
        arranged = arrange(fit.result, fit.prepared.dataset, settings, scheduler)
        findings = find_order(fit, arranged, settings, scheduler)
        findings += find_changes(arranged) + find_dates(arranged, scheduler)
        return findings + find_other_orders(arranged.computed, scheduler)

    def draw(
        self, fit: DenseFit[Ordering], findings: Findings, settings: Settings, scheduler: Scheduler
    ) -> Mapping[str, View]:
        arranged = arrangement_of(findings)
        view = order_view(with_arrangement(ordered_matrix(arranged.shown), arranged))
        direction = dated_direction(arranged, findings) or OpenDirection()
        return {"matrix": view._replace(reading=(direction,))}

    def shares(
        self, fit: DenseFit[Ordering], findings: Findings, chart: Map, points: PointSet
    ) -> Shares | None:
        """Always of the row, as the matrix draws them."""
        if points.side == ROWS and not has_respondents(fit.prepared):
            return two_way_shares(fit.prepared, ROWS, points.labels, Form.OF_POINT)
        return super().shares(fit, findings, chart, points)

    def listed_tables(
        self,
        fit: DenseFit[Ordering],
        tables: dict[str, LazyTable],
        view: View | None,
        settings: Settings,
    ) -> dict[str, LazyTable]:
        """The points' coordinates are only their ranks."""
        listed = super().listed_tables(fit, tables, view, settings)
        return {name: table for name, table in listed.items() if name != "points"}

    def used_annotations(self, dataset: Dataset, settings: Settings) -> set[str]:
        table = self.tabulate(dataset, settings).table
        choice = choose_dates(dataset, table.variables[0], table.rows, settings)
        return super().used_annotations(dataset, settings) | choice.needed

    def omissions(self, analysis: Analysis[PreparedDense, Ordering]) -> Iterator[str]:
        yield from super().omissions(analysis)
        yield from order_footnote(analysis)

    def procedure(self, analysis: Analysis[PreparedDense, Ordering]) -> Iterable[str]:
        return order_procedure(analysis)

    def own_inference(self, analysis: Analysis[PreparedDense, Ordering]) -> Iterable[str]:
        return order_inference(analysis.findings)

    def paper_tables(self, analysis: Analysis[PreparedDense, Ordering]) -> list[ResultTable]:
        """The matrix is the data, and its points have no coordinates to list."""
        return excerpts(analysis, self.printed)

    def shared(
        self, original: Dataset, dataset: Dataset, settings: Settings, analyse: Callable[[], Any]
    ) -> Shared:
        """Its test allows for clumps in tables of a size at which the others do not."""
        shared = super().shared(original, dataset, settings, analyse)
        if not are_lines_cases(dataset):
            return shared
        changes = {"independent_counts": True}
        return shared._replace(settings=shared.settings.model_copy(update=changes))
