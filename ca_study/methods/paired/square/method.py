"""A square table of flows as a study: who exchanges with whom, and which way it leans."""

from collections.abc import Mapping

import numpy as np

from ca_core import InputError, Table
from ca_core.data.dataset import Dataset
from ca_core.paired.square import SquareResult, square
from ca_study.compute.scheduler import Scheduler, required
from ca_study.findings.base import Findings
from ca_study.findings.diagnostics import few_axes_notes
from ca_study.findings.planes import complex_plane, plane
from ca_study.findings.regions import MapPart, find_regions
from ca_study.fit import Fit, axes_to_keep
from ca_study.maps.view import View
from ca_study.messages import Misfit, Note
from ca_study.methods import references
from ca_study.methods.base import Method
from ca_study.methods.paired import parts as paired
from ca_study.methods.paired.square.findings import find_flows
from ca_study.methods.paired.square.maps import complex_view, parts_view
from ca_study.methods.paired.square.tables import square_tables
from ca_study.names import mention_some
from ca_study.prepare.tables import Prepared, all_active, arranged, flattened, without
from ca_study.settings import Settings
from ca_study.settings.steps import Feature


class SquareTable(Method[SquareResult]):
    key = "square"
    question = "Who moves where?"
    name = "Square table asymmetry"
    reference = references.DOSSOU_GBETE
    example = "mobility"
    panel = "square_table"
    features = frozenset({Feature.AXES, Feature.THIRD_VARIABLE, Feature.PAIRED, Feature.SQUARE})

    def prepare(self, dataset: Dataset, settings: Settings) -> Prepared:
        """A category that is dropped on one side is dropped on both."""
        notes: list[Note] = []
        before = arranged(dataset.table, settings)
        rest = settings.model_copy(update={"variables": (), "left_out": {}})
        table = all_active(flattened(dataset.table, settings, notes), rest, notes)
        dropped = [
            label
            for way in (0, 1)
            if before.variables[way] == table.variables[way]
            for label in set(before.labels[way]) - set(table.labels[way])
        ]
        if settings.transform == "sqrt" and (empty := _without_any_flow(table)):
            listed = mention_some(table.variables[0], empty)
            notes.append(Note(f"Set aside because they have no counts: {listed}."))
            dropped += empty
        return Prepared(dataset, without(without(table, 0, dropped), 1, dropped), tuple(notes))

    def fit(
        self, prepared: Prepared, settings: Settings, scheduler: Scheduler
    ) -> Fit[SquareResult]:
        given = prepared.table
        gaps = settings.leave_out_diagonal or bool(np.isnan(given.counts).any())
        axes, notes = axes_to_keep(settings, given.shape)
        try:
            pending = scheduler.cached_or_deferred(
                square,
                given,
                label="Fitting the table",
                seconds=paired.fitting_seconds(given.shape, gaps),
                transform=settings.transform,
                leave_out_diagonal=settings.leave_out_diagonal,
                axes=axes,
            )
        except InputError as error:
            if set(given.rows) == set(given.columns):
                raise
            raise Misfit(str(error)) from None
        result = required(pending)
        table = Table(result.cells, [result.categories] * 2, result.variables)
        return Fit(prepared, result, table, len(result.symmetric.eigenvalues), notes)

    def find(self, fit: Fit[SquareResult], settings: Settings, scheduler: Scheduler) -> Findings:
        result = fit.result
        summary = {
            "n": result.n,
            "symmetric_share": result.symmetric_share,
            "skew_share": result.skew_share,
            "net_flow_share": result.net_flows.share,
        }
        findings = Findings(summary, tables=square_tables(fit, settings))
        findings += paired.find_gaps(result.missing, diagonal=settings.leave_out_diagonal)
        along_a_line = settings.view != "complex" and not len(result.skew.shares)
        findings += Findings(notes=tuple(few_axes_notes(fit, settings, along_a_line)))
        parts = {
            "symmetric": MapPart(plane(settings, fit.axes), "symmetric"),
            "skew": MapPart(tuple(complex_plane(settings, len(result.skew.shares))), "skew"),
        }
        shown = paired.maps_on_show(settings, parts, len(result.complex.shares))
        return findings + find_flows(fit, scheduler) + find_regions(fit, shown, settings, scheduler)

    def draw(
        self, fit: Fit[SquareResult], findings: Findings, settings: Settings, scheduler: Scheduler
    ) -> Mapping[str, View]:
        if not len(fit.result.complex.eigenvalues):
            return {}
        return {
            "parts": parts_view(fit, findings, settings),
            "complex": complex_view(fit, findings, settings),
        }


def _without_any_flow(table: Table) -> list[str]:
    no_outflow = {table.rows[k] for k in np.flatnonzero(~table.counts.any(axis=1))}
    no_inflow = [table.columns[k] for k in np.flatnonzero(~table.counts.any(axis=0))]
    return [label for label in no_inflow if label in no_outflow]
