"""Two matched tables as a study: what they share, and what changed."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ca_core import InputError, Table
from ca_core.algebra.biplot import Scaling
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import require_dense
from ca_core.errors import name_some
from ca_core.paired.matched import MatchedResult, UnmatchedCategoriesError, matched
from ca_core.types import Progress
from ca_io.notes import Note, Offer, Rank
from ca_study.analysis import DenseAnalysis
from ca_study.compute.scheduler import Scheduler, required
from ca_study.findings.base import Findings
from ca_study.findings.diagnostics import few_axes_notes
from ca_study.findings.planes import plane
from ca_study.findings.regions import MapPart, find_regions
from ca_study.findings.verdict import Evidence
from ca_study.fit import DenseFit, Fit, axes_to_keep
from ca_study.maps.map import Map, PointSet
from ca_study.maps.view import View
from ca_study.messages import Misfit, Refusal
from ca_study.methods import references
from ca_study.methods.base import Inference
from ca_study.methods.changes.wave_variable import misplaced_wave_notes, usually_moving, waves_last
from ca_study.methods.paired import parts as paired
from ca_study.methods.paired.matched import account
from ca_study.methods.paired.matched.findings import find_change, unsettled_units
from ca_study.methods.paired.matched.joined import JOINED, joined_tables, joined_view
from ca_study.methods.paired.matched.maps import complex_view, parts_view
from ca_study.methods.paired.matched.moves import Moves
from ca_study.methods.paired.matched.tables import matched_tables
from ca_study.methods.paper_tables import Excerpt
from ca_study.methods.tabular.method import TableMethod
from ca_study.names import mention
from ca_study.prepare.prepared import PreparedDense
from ca_study.prepare.set_aside import refuse_if_set_aside
from ca_study.prepare.tables import all_active, layer, without_empty
from ca_study.prepare.time_order import time_order
from ca_study.prepare.wave_mismatches import mismatch_notes, require_related, spelling_notes
from ca_study.prepare.wave_units import without_units_of
from ca_study.profiles.shares import Form, Shares
from ca_study.profiles.tables import layered_shares
from ca_study.settings import Settings
from ca_study.settings.steps import Feature
from ca_study.user_table.kinds import after_main_test, layers, one_of
from ca_study.user_table.table import UserTable, untested


class MatchedPair(TableMethod[PreparedDense, MatchedResult]):
    key = "matched"
    question = "Compare two tables"
    name = "Matched biplots"
    works = (references.DOSSOU_GBETE,)
    example = "referenda"
    printed = (
        Excerpt("ranked_axes", "Eigenvalues of the common part and of the change"),
        Excerpt(
            "changed_cells",
            "Cells whose share changed most clearly",
            most_lines=12,
            note="Earlier and later are the cell's share of its table. The last column also "
            "allows for the shifts of whole rows and columns.",
        ),
    )
    panel = "matched_pair"
    features = frozenset({Feature.AXES, Feature.PAIRED, Feature.MATCHED})
    ways, most_waves = 3, 2
    inference = frozenset({Inference.TEST, Inference.REGIONS})
    sampled_ways = (2, 0, 1)
    scalings: tuple[Scaling, ...] = ("sqrt", "rows", "columns")

    def suited_settings(self, dataset: Dataset, settings: Settings) -> dict[str, Any]:
        return waves_last(dataset, settings, self.most_waves)

    def unused_categories(self, dataset: Dataset, settings: Settings) -> dict[str, set[str]]:
        compared = self.tabulate(dataset, settings).table
        third = compared.variables[2]
        others = {*dataset.ways[third]} - {*compared.labels[2]}
        return super().unused_categories(dataset, settings) | {third: others}

    def tabulate(self, dataset: Dataset, settings: Settings) -> PreparedDense:
        """A table whose third variable has two levels: the earlier, then the later."""
        if len(dataset.table.shape) == 2:
            raise Misfit(
                "This method needs two tables with the same categories: a second file, a second "
                "sheet, or a third variable such as the year."
            )
        notes = misplaced_wave_notes(dataset, settings)
        table = _two_levels(
            all_active(require_dense(dataset.table), settings, notes), settings, notes
        )
        if dataset.wave_cells:
            dataset = without_units_of(dataset, {*dataset.data.labels[2]} - {*table.labels[2]})
            percentages = dataset.cells == "percentages"
            table = Table(table.counts, table.labels, table.variables, percentages=percentages)
        require_related(table, settings)
        notes += mismatch_notes(table, settings)
        if settings.transform == "sqrt":
            variable, levels = table.variables[2], table.labels[2]
            if empty := [x for k, x in enumerate(levels) if not table.counts[:, :, k].any()]:
                raise InputError(f"There are no counts where {variable} is {name_some(empty)}.")
            table = without_empty(table, notes)
        return PreparedDense(dataset, table, notes=tuple(notes))

    def fit(
        self, prepared: PreparedDense, settings: Settings, scheduler: Scheduler
    ) -> DenseFit[MatchedResult]:
        both = prepared.table
        earlier, later = both.labels[2]
        axes, notes = axes_to_keep(settings, both.shape[:2])
        try:
            pending = scheduler.cached_or_deferred(
                _compare,
                both,
                label="Comparing the tables",
                seconds=paired.fitting_seconds(both.shape[:2], scheduler.cached(_has_gaps, both)),
                transform=settings.transform,
                equal_totals=settings.equal_totals,
                shared_only=settings.shared_only,
                axes=axes,
            )
        except UnmatchedCategoriesError as error:
            offer = Offer("Go on with the shared ones", {"shared_only": True})
            alike = list(spelling_notes(both, settings, as_text=True))
            text = " ".join([error.naming(earlier, later), *(note.text for note in alike)])
            raise Refusal(text, *(x for note in alike for x in note.offers), offer) from None
        result = required(pending)
        found = max(len(result.common.eigenvalues), len(result.specific.eigenvalues))
        return Fit(prepared, result, found, notes)

    def find(
        self, fit: DenseFit[MatchedResult], settings: Settings, scheduler: Scheduler
    ) -> Findings:
        result, (earlier, later) = fit.result, fit.prepared.table.labels[2]
        summary = {
            "n": result.n,
            "earlier": earlier,
            "later": later,
            "earlier_total": result.earlier_total,
            "later_total": result.later_total,
            "common_share": result.common_share,
            "specific_share": result.specific_share,
        }
        tables = matched_tables(fit, settings) | joined_tables(fit, settings, scheduler)
        findings = Findings(summary, tables=tables)
        findings += paired.find_gaps(result.missing)
        findings += Findings(notes=tuple(few_axes_notes(fit, settings, settings.view != "complex")))
        parts = {
            key: MapPart(plane(settings, len(part.shares)), key)
            for key, part in (("common", result.common), ("specific", result.specific))
        }
        shown = paired.maps_on_show(settings, parts, len(result.complex.shares))
        findings += find_change(fit, settings, scheduler)
        if settings.view == JOINED and settings.regions:
            note = Note("The maps with arrows have no regions.", rank=Rank.DETAIL)
            return findings + Findings(notes=(note,))
        return findings + find_regions(fit, shown, settings, scheduler)

    def draw(
        self,
        fit: DenseFit[MatchedResult],
        findings: Findings,
        settings: Settings,
        scheduler: Scheduler,
    ) -> Mapping[str, View]:
        if not fit.axes:
            return {}
        parts = parts_view(fit, findings, self.scaling(settings), settings)
        return {
            "parts": parts,
            "complex": complex_view(fit, findings, settings),
            JOINED: joined_view(fit, self.scaling(settings), settings, scheduler),
        }

    def user_table(
        self,
        fit: DenseFit[MatchedResult],
        findings: Findings,
        settings: Settings,
        scheduler: Scheduler,
    ) -> UserTable:
        result, both, moves = fit.result, fit.prepared.table, findings.fact(Moves)
        cells = np.dstack([result.earlier_cells, result.later_cells])
        cells[np.dstack([result.earlier_missing, result.later_missing])] = np.nan
        waves = Table(cells, [*result.table.labels[:2], both.labels[2]], both.variables)
        tables = layers(fit.prepared, waves, as_given=not settings.equal_totals)
        tests = untested("only the change is tested")
        tables = {key: replace(x, tests=tests) for key, x in tables.items()}
        tests = after_main_test(findings.fact(Evidence), moves.passing if moves else None)
        tables[()] = replace(tables[()], tests=tests)
        if moves and moves.beyond_totals and moves.is_made:
            about = "A marked cell moved beyond any shift of its whole row and column."
            tables[()] = replace(tables[()], about=about)
        if unsettled_units(fit) and fit.prepared.untestable:
            del tables[()]
        return one_of(tables, settings.table_of)

    def shares(
        self, fit: DenseFit[MatchedResult], findings: Findings, chart: Map, points: PointSet
    ) -> Shares:
        ways = points.side, 1 - points.side
        labels = [fit.table.labels[way] for way in ways]
        both = fit.prepared.table
        # As in waves, so that a third wave does not turn the card round.
        form = Form.OF_POINT if points.side == usually_moving(fit.table) else Form.OF_CATEGORY
        return layered_shares(fit.prepared, both, ways, labels, form, in_time=True)

    def lacks_layers(self, prepared: PreparedDense) -> bool:
        """The two that are compared are the tables `earlier` and `later`."""
        return len(prepared.dataset.ways[prepared.table.variables[2]]) > 2

    def procedure(self, analysis: DenseAnalysis[MatchedResult]) -> Iterator[str]:
        return account.procedure(analysis)

    def variant(self, analysis: DenseAnalysis[MatchedResult]) -> Iterator[str]:
        yield from paired.transform_used(analysis.settings)
        if analysis.settings.equal_totals:
            yield "totals made equal"


def _two_levels(table: Table, settings: Settings, notes: list[Note]) -> Table:
    variable, levels = table.variables[2], table.labels[2]
    chosen = settings.levels or levels[:2]
    refuse_if_set_aside(variable, [x for x in chosen if x not in levels], settings, "levels")
    if len(set(chosen)) < 2:
        raise InputError(f"Two different categories of {variable} are needed to compare.")
    if len(levels) > 2 and not settings.levels:
        has = f"{mention(variable)} has {len(levels):,} categories"
        notes.append(Note(f"{has}, and the first two are compared."))
    if not settings.levels and time_order(chosen) == [1, 0]:
        first, second = (mention(variable, level) for level in chosen)
        text = (
            f"{first} comes first, so it is taken as the earlier table. If {second} is the "
            "earlier, changes run backwards."
        )
        notes.append(Note(text, (Offer("Swap them", {"levels": chosen[::-1]}),), Rank.MISLEADING))
    return table.select(2, chosen)


def _has_gaps(both: Table) -> bool:
    return any(np.isnan(layer(both, level).counts).any() for level in both.labels[2])


def _compare(both: Table, *, progress: Progress | None, **options: Any) -> MatchedResult:
    earlier, later = (layer(both, level) for level in both.labels[2])
    return matched(earlier, later, progress=progress, **options)
