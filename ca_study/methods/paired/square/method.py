"""A square table of flows as a study: who exchanges with whom, and which way it leans."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations

import numpy as np

from ca_core import InputError, Table
from ca_core.data.dataset import Dataset
from ca_core.paired.square import SquareResult, square
from ca_core.types import Labels
from ca_io.notes import Note
from ca_study.analysis import DenseAnalysis
from ca_study.compute.scheduler import Scheduler, required
from ca_study.findings.base import Findings
from ca_study.findings.diagnostics import few_axes_notes
from ca_study.findings.planes import COLUMNS, complex_plane, plane
from ca_study.findings.regions import MapPart, find_regions
from ca_study.findings.verdict import Evidence
from ca_study.fit import DenseFit, Fit, axes_to_keep
from ca_study.maps.map import Map, PointSet
from ca_study.maps.view import View
from ca_study.messages import Misfit
from ca_study.methods import references
from ca_study.methods.base import Inference
from ca_study.methods.paired import parts as paired
from ca_study.methods.paired.square import account
from ca_study.methods.paired.square.bases import as_flows, lacks_bases
from ca_study.methods.paired.square.claims import UnevenPairs
from ca_study.methods.paired.square.findings import find_flows
from ca_study.methods.paired.square.maps import complex_view, parts_view
from ca_study.methods.paired.square.net_table import NO_FLOW_BACK, has_no_flow_back
from ca_study.methods.paired.square.pairing import mostly_pair, ways_to_square, with_zero_lines
from ca_study.methods.paired.square.tables import square_tables
from ca_study.methods.paper_tables import Excerpt
from ca_study.methods.tabular.method import TableMethod
from ca_study.names import DEFAULT_VARIABLES, Names, mention, mention_some, point_key
from ca_study.prepare.crossing import crossed_variables
from ca_study.prepare.filling import dense_table
from ca_study.prepare.prepared import PreparedDense
from ca_study.prepare.tables import all_active, arranged, flattened, without
from ca_study.profiles.shares import POINT, Form, Shares
from ca_study.profiles.tables import cell_shares
from ca_study.settings import Settings
from ca_study.settings.steps import Feature
from ca_study.user_table.kinds import after_main_test
from ca_study.user_table.table import UserTable


class SquareTable(TableMethod[PreparedDense, SquareResult]):
    key = "square"
    question = "Who moves where?"
    name = "Square table asymmetry"
    works = (references.DOSSOU_GBETE,)
    example = "mobility"
    printed = (
        Excerpt("symmetric_axes", "Eigenvalues of the symmetric part"),
        Excerpt("skew_axes", "Eigenvalues of the skew-symmetric part"),
        Excerpt("net_flows", "Net flows of the categories"),
    )
    panel = "square_table"
    features = frozenset({Feature.AXES, Feature.THIRD_VARIABLE, Feature.PAIRED, Feature.SQUARE})
    inference = frozenset({Inference.TEST, Inference.REGIONS})

    def need(self, dataset: Dataset) -> str:
        """Most labels are enough, as the rest can be left out."""
        ways = [dataset.ways[name] for name in crossed_variables(dataset)]
        if any(mostly_pair(rows, columns) for rows, columns in combinations(ways, 2)):
            return ""
        return "the same categories as rows and as columns"

    def prepare(self, original: Dataset, dataset: Dataset, settings: Settings) -> PreparedDense:
        dataset, notes = as_flows(dataset)
        prepared = super().prepare(original, dataset, _on_their_own_side(dataset, settings))
        if not prepared.untestable and has_no_flow_back(prepared):
            prepared = replace(prepared, untestable=NO_FLOW_BACK)
        return replace(prepared, notes=(*notes, *prepared.notes))

    def shared_settings(self, shared: Dataset, settings: Settings) -> Settings:
        return super().shared_settings(shared, _on_their_own_side(shared, settings))

    def unused_categories(self, dataset: Dataset, settings: Settings) -> dict[str, set[str]]:
        unused = super().unused_categories(dataset, settings)
        rows, columns = arranged(dataset.table, settings).variables[:2]
        return unused | dict.fromkeys((rows, columns), unused[rows] | unused[columns])

    def tabulate(self, dataset: Dataset, settings: Settings) -> PreparedDense:
        """A category that is dropped on one side is dropped on both."""
        notes: list[Note] = []
        crossed = dense_table(dataset, settings)
        before = arranged(crossed, settings)
        rest = settings.model_copy(update={"variables": (), "left_out": {}})
        table = all_active(flattened(crossed, settings, notes), rest, notes)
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
        table = without(without(table, 0, dropped), 1, dropped)
        if settings.fill_in:
            table = with_zero_lines(table, notes)
        return PreparedDense(dataset, table, notes=tuple(notes))

    def fit(
        self, prepared: PreparedDense, settings: Settings, scheduler: Scheduler
    ) -> DenseFit[SquareResult]:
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
            raise Misfit(str(error), *ways_to_square(given, settings)) from None
        result = required(pending)
        return Fit(prepared, result, len(result.symmetric.eigenvalues), notes)

    def find(
        self, fit: DenseFit[SquareResult], settings: Settings, scheduler: Scheduler
    ) -> Findings:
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
        self,
        fit: DenseFit[SquareResult],
        findings: Findings,
        settings: Settings,
        scheduler: Scheduler,
    ) -> Mapping[str, View]:
        if not len(fit.result.complex.eigenvalues):
            return {}
        return {
            "parts": parts_view(fit, findings, settings),
            "complex": complex_view(fit, findings, settings),
        }

    def names(
        self, fit: DenseFit[SquareResult], chosen: Mapping[str, str], questions: Labels = ()
    ) -> Names:
        return super().names(fit, _on_both_sides(chosen, fit.table))

    def user_table(
        self,
        fit: DenseFit[SquareResult],
        findings: Findings,
        settings: Settings,
        scheduler: Scheduler,
    ) -> UserTable:
        """Each flow is set against the flow back, where the cells allow that."""
        result, pairs = fit.result, findings.fact(UnevenPairs)
        cells = np.where(result.fitted_cells, np.nan, result.cells)
        return UserTable(
            Table(cells, fit.table.labels, result.variables),
            fit.prepared.dataset.table_cells,
            after_main_test(findings.fact(Evidence), pairs.passing if pairs else None),
            "Flows run from the row to the column.",
            "the number of pairs",
            baseline="totals" if lacks_bases(fit.prepared.dataset) else "flow back",
            is_signed=bool((cells < 0).any()),
            points={COLUMNS: lambda k: (point_key(result.variables[0], result.categories[k]),)},
        )

    def shares(
        self, fit: DenseFit[SquareResult], findings: Findings, chart: Map, points: PointSet
    ) -> Shares:
        given = np.where(fit.result.fitted_cells, np.nan, fit.result.cells)
        flows = np.stack([given, given.T], axis=2)
        shares = cell_shares(
            fit.prepared,
            Form.OF_POINT,
            flows,
            points.variable,
            points.labels,
            are_sums=fit.prepared.is_summed,
        )
        origin = fit.table.variables[0]
        ending = " in its row" if origin in DEFAULT_VARIABLES else f" as {mention(origin)}"
        meaning = f"Where the flow out of {POINT} goes, and where the flow in comes from"
        sizes = shares.sizes
        if len(sizes.values):
            sizes = sizes._replace(values=shares.totals[:, 0], ending=ending)
        return replace(shares, steps=("out", "in"), meaning=meaning, sizes=sizes)

    def procedure(self, analysis: DenseAnalysis[SquareResult]) -> Iterator[str]:
        return account.procedure(analysis)

    def variant(self, analysis: DenseAnalysis[SquareResult]) -> list[str]:
        return paired.transform_used(analysis.settings)

    def counts_diagonal(self, settings: Settings) -> bool:
        return not settings.leave_out_diagonal


def _on_their_own_side(dataset: Dataset, settings: Settings) -> Settings:
    """A category that was filled in can be left out from either side, though only one has it."""
    if not (settings.fill_in and settings.left_out):
        return settings
    ways = dataset.ways
    sides = list(dict.fromkeys([*settings.variables, *crossed_variables(dataset)]))[:2]
    left_out = dict(settings.left_out)
    for own, other in (sides, sides[::-1]):
        known, lent = ways.get(own, ()), ways.get(other, ())
        if strays := [x for x in left_out.get(own, ()) if x not in known and x in lent]:
            left_out[own] = tuple(x for x in left_out[own] if x not in strays)
            left_out[other] = tuple(dict.fromkeys([*left_out.get(other, ()), *strays]))
    return settings.model_copy(update={"left_out": left_out})


def _on_both_sides(chosen: Mapping[str, str], table: Table) -> dict[str, str]:
    """In a square table a row and a column are one category, so a name for either is for both."""
    shared: dict[str, str] = {}
    for label in table.rows if chosen else ():
        keys = [point_key(variable, label) for variable in table.variables]
        if name := next((chosen[key] for key in keys if key in chosen), None):
            shared |= dict.fromkeys(keys, name)
    return {**shared, **chosen}


def _without_any_flow(table: Table) -> list[str]:
    no_outflow = {table.rows[k] for k in np.flatnonzero(~table.counts.any(axis=1))}
    no_inflow = [table.columns[k] for k in np.flatnonzero(~table.counts.any(axis=0))]
    return [label for label in no_inflow if label in no_outflow]
