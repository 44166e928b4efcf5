"""The base of every method that analyses a table, which it crosses from any cases."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, TypeVar

from ca_core import InputError
from ca_core.data.cases import Cases
from ca_core.data.cross_tables import CrossTables
from ca_core.data.dataset import Dataset
from ca_core.data.retained import RetainedTest
from ca_core.data.sparse import AnyTable, SparseTable, require_dense
from ca_core.data.subset import whole_of
from ca_io.notes import Note
from ca_io.writer.result_table import ResultTable
from ca_study.analysis import Analysis
from ca_study.compute.scheduler import Scheduler, Waiting
from ca_study.findings.base import Findings, LazyTable
from ca_study.findings.clumping import is_spared_by_its_lines
from ca_study.findings.common_tables import annotation_tables
from ca_study.findings.retained import quoting_note, retained_verdict
from ca_study.findings.verdict import Evidence
from ca_study.fit import Fit, HasTable
from ca_study.maps.annotated import NAMING_SETTINGS
from ca_study.maps.map import Map, PointSet
from ca_study.maps.view import View
from ca_study.methods.base import Inference, Method, Shared
from ca_study.methods.tabular.account import table_analysed
from ca_study.methods.tabular.deck_tables import deck_tables, lettered_for_deck, paper_data
from ca_study.methods.tabular.footnote import subset_remarks, table_omissions, table_size
from ca_study.methods.tabular.layer_tables import layer_tables
from ca_study.methods.tabular.shared_words import words_on_show
from ca_study.methods.tabular.sharing import narrowed_table
from ca_study.methods.tabular.transformed_tables import with_transformed_tables
from ca_study.prepare.abundance import may_be_abundances, species_way
from ca_study.prepare.abundance_notes import before_transforming, transforming_remarks
from ca_study.prepare.bases import base_notes, bases_of_ticks
from ca_study.prepare.crossing import crossed_variables, crossing_notes
from ca_study.prepare.filling import dense_needed, fill_in_offer, filled_in
from ca_study.prepare.notes import preparing_notes, shared_preparing_notes
from ca_study.prepare.prepared import PreparedTable
from ca_study.prepare.rare import FILTERS, without_rare
from ca_study.prepare.sampling import how_sampled
from ca_study.prepare.scores import mean_name, score_in_use
from ca_study.prepare.small_groups import SmallGroup, small_categories, small_pooled_groups
from ca_study.prepare.steps import with_preparing_of
from ca_study.prepare.tables import (
    check_names,
    left_out_notes,
    levels_in_use,
    two_way,
    unmapped_supplementary_notes,
    way_of,
    within_table,
)
from ca_study.prepare.text_tally import is_tallied, tally_notes
from ca_study.prepare.wave_units import rescaled
from ca_study.prepare.word_notes import pooling_notes, stop_word_notes, word_notes
from ca_study.prepare.words import with_known_words
from ca_study.profiles.shares import Form, Shares
from ca_study.profiles.tables import has_respondents, two_way_shares
from ca_study.settings import Settings
from ca_study.user_table.kinds import of_pairs
from ca_study.user_table.retained_letters import letters_to_retain
from ca_study.user_table.table import UserTable

P = TypeVar("P", bound=PreparedTable)
R = TypeVar("R", bound=HasTable[AnyTable])

_FEW_VARIABLES = 4  # so few are the ways of one table


class TableMethod(Method[P, R]):
    """Its result has the active `table`."""

    ways: int = 2
    takes_sparse = False
    sampled_ways: tuple[int, ...] | None = None  # their order in the core's Sampling, if another

    def __init__(self) -> None:
        self.read_options = {"ways": 3} if self.ways == 3 else {}

    @abstractmethod
    def tabulate(self, dataset: Dataset, settings: Settings) -> P:
        """The table to fit, from the one that is crossed."""

    def need(self, dataset: Dataset) -> str:
        if len(crossed_variables(dataset)) >= self.ways or self.ways == 2:
            return ""
        if isinstance(dataset.data, CrossTables):
            return "the respondents, who are not here"
        if isinstance(dataset.data, Cases) and len(dataset.ways) > 2:
            return "a third variable, chosen under the study's name"
        return "a second wave of the table" if self.most_waves else "a table with three variables"

    def suited_settings(self, dataset: Dataset, settings: Settings) -> dict[str, Any]:
        """Of a survey's many questions, no more are crossed than it takes."""
        crossed = crossed_variables(dataset)
        is_survey = isinstance(dataset.data, Cases) and len(dataset.data.questions) > _FEW_VARIABLES
        if is_survey and not settings.crossed and len(crossed) > self.ways:
            return {"crossed": crossed[: self.ways]}
        return {}

    def prepare(self, original: Dataset, dataset: Dataset, settings: Settings) -> P:
        settings = with_known_words(settings, dataset, is_merged=True)
        check_names(dataset, settings)
        in_one_unit, rescaling = rescaled(dataset, settings)
        prepared = self.tabulate(in_one_unit, settings)
        is_summed = settings.third == "sum" and len(prepared.table.shape) < len(dataset.table.shape)
        prepared = replace(
            prepared, is_summed=is_summed, independent_counts=settings.independent_counts
        )
        if isinstance(prepared.table, SparseTable) and not self.takes_sparse:
            raise dense_needed(fill_in_offer(prepared.table, settings))
        notes = (
            *preparing_notes(original, dataset, settings),
            *crossing_notes(original, dataset, settings),
            *word_notes(dataset, settings),
            *stop_word_notes(original, dataset, settings),
            *tally_notes(dataset, prepared, settings),
            *pooling_notes(dataset, is_tallied=is_tallied(dataset)),
            *left_out_notes(dataset, settings),
            *unmapped_supplementary_notes(prepared, settings),
            *rescaling,
            *prepared.notes,
        )
        if Inference.TEST not in self.inference:
            prepared = replace(prepared, untestable="this method has none")
        else:
            sampled = how_sampled(prepared, settings, self.sampled_ways)
            prepared = replace(prepared, **sampled._asdict())
        return replace(prepared, notes=(*notes, *base_notes(prepared, settings)))

    def user_table(
        self, fit: Fit[P, R], findings: Findings, settings: Settings, scheduler: Scheduler
    ) -> UserTable:
        table, cells = fit.result.table, fit.prepared.dataset.table_cells
        if len(table.shape) == 3:
            return of_pairs(require_dense(table), cells)
        given = fit.prepared.given_part(table)
        return UserTable(given, cells, about=before_transforming(fit.prepared))

    def about_data(self, fit: Fit[P, R]) -> dict[str, LazyTable]:
        return annotation_tables(fit.prepared.dataset, fit.result.table)

    def listed_tables(
        self, fit: Fit[P, R], tables: dict[str, LazyTable], view: View | None, settings: Settings
    ) -> dict[str, LazyTable]:
        if fit.prepared.abundances:
            tables = with_transformed_tables(tables, fit.prepared, fit.result.table)
        if isinstance(fit.result.table, SparseTable):
            return {name: table for name, table in tables.items() if not table.cell_by_cell}
        if self.lacks_layers(fit.prepared):
            return tables | layer_tables(fit.prepared, settings)
        return tables

    def lacks_layers(self, prepared: P) -> bool:
        """Whether its own results leave out the tables of a third variable that it draws on."""
        return self.ways == 3 or prepared.is_summed

    def shares(
        self, fit: Fit[P, R], findings: Findings, chart: Map, points: PointSet
    ) -> Shares | None:
        """A supplementary point is no part of the others' totals, so it has shares of its own."""
        table = fit.prepared.table
        if len(table.shape) != 2 or points.variable != table.variables[points.side]:
            return None
        form = Form.OF_POINT if points.supplementary else Form.OF_CATEGORY
        if has_respondents(fit.prepared):
            form = Form.OF_PEOPLE
        return two_way_shares(fit.prepared, points.side, points.labels, form)

    def responding_way(self, analysis: Analysis[P, R]) -> int | None:
        prepared, settings = analysis.fit.prepared, analysis.settings
        if not (self.uses("response_to", settings) and may_be_abundances(prepared.dataset)):
            return None
        return species_way(prepared.dataset, prepared.table, settings)

    def cells(self, fit: Fit[P, R]) -> int:
        return fit.result.table.size

    def drawn_table(self, prepared: P) -> AnyTable:
        """The cells that the map stands for."""
        return prepared.as_given

    def counts_diagonal(self, settings: Settings) -> bool:
        return True

    def _active_cells(self, fit: Fit[P, R]) -> AnyTable:
        """The cells as they were given, for the active categories."""
        table = self.drawn_table(fit.prepared)
        for way in (0, 1):
            active = set(whole_of(fit.result.table).labels[way])
            if not active.issuperset(table.labels[way]):
                table = table.select(way, [x for x in table.labels[way] if x in active])
        return table

    def sample_size(self, analysis: Analysis[P, R]) -> str:
        fit, settings = analysis.fit, analysis.settings
        diagonal = self.counts_diagonal(settings)
        return table_size(fit.prepared, self._active_cells(fit), settings, diagonal)

    def omissions(self, analysis: Analysis[P, R]) -> Iterator[str]:
        fit, settings = analysis.fit, analysis.settings
        diagonal = self.counts_diagonal(settings)
        yield from table_omissions(fit.prepared, self._active_cells(fit), settings, diagonal)
        yield from fit.prepared.levelled
        yield from transforming_remarks(fit.prepared)
        yield from subset_remarks(fit.result.table)

    def data_analysed(self, analysis: Analysis[P, R]) -> Iterator[str]:
        table, size = self._active_cells(analysis.fit), self.sample_size(analysis)
        return table_analysed(analysis.fit.prepared, table, size, analysis.settings)

    def data_tables(self, analysis: Analysis[P, R]) -> list[ResultTable]:
        table = self._active_cells(analysis.fit)
        if isinstance(table, SparseTable):
            return []
        omissions = list(self.omissions(analysis))
        if lettered := lettered_for_deck(analysis, omissions):
            return [lettered]
        return deck_tables(analysis.fit.prepared, table, analysis.names, omissions)

    def paper_tables(self, analysis: Analysis[P, R]) -> list[ResultTable]:
        fit, omissions = analysis.fit, list(self.omissions(analysis))
        data = paper_data(fit.prepared, self._active_cells(fit), analysis.names, omissions)
        return [*data, *super().paper_tables(analysis)]

    def shared(
        self, original: Dataset, dataset: Dataset, settings: Settings, analyse: Callable[[], Any]
    ) -> Shared:
        """The crossed table, with its recoding, filters and weights applied."""
        if dataset.has_all_words:
            table, settings, notes = self._shared_words(original, dataset, settings)
        else:
            table = dataset.as_table()
            about = shared_preparing_notes(original, dataset, settings, table.ways)
            notes = [*about, *crossing_notes(original, dataset, settings)]
        is_sampled = table.cells in ("weighted", "ticks") and not bases_of_ticks(table)
        has_members = dataset.pooling and dataset.pooling.members
        if has_members or (isinstance(dataset.data, Cases) and (table.clustered or is_sampled)):
            table = replace(table, retained=self._retained(analyse))
        notes = [*notes, *pooling_notes(dataset)]
        settings = with_preparing_of(self.shared_settings(table, settings), Settings())
        changes: dict[str, Any] = {"cells": None, "score": score_in_use(dataset, settings)}
        if table.cells == "counts" and is_spared_by_its_lines(dataset):
            changes["independent_counts"] = True
        return Shared(table, settings.model_copy(update=changes), notes)

    def _retained(self, analyse: Callable[[], Any]) -> RetainedTest | None:
        """The table alone cannot be tested, and its viewer must not take noise for a finding."""
        try:
            analysis = analyse()
        except InputError:
            return None
        kept = self.test_to_retain(analysis)
        return kept and replace(
            kept, letters=letters_to_retain(analysis.fit.prepared, analysis.user_table)
        )

    def test_to_retain(self, analysis: Analysis[P, R]) -> RetainedTest | None:
        evidence = analysis.findings.fact(Evidence)
        if evidence and evidence.outcome == "pending":
            raise Waiting
        return retained_verdict(evidence) if evidence else None

    def applies_retained_test(self, fit: Fit[P, R]) -> bool:
        return False

    def retained_notes(self, fit: Fit[P, R]) -> tuple[Note, ...]:
        kept = fit.prepared.dataset.retained
        if not (kept and fit.prepared.untestable) or self.applies_retained_test(fit):
            return ()
        return (quoting_note(kept),)

    def _shared_words(self, original: Dataset, words: Dataset, settings: Settings) -> Shared:
        """No note names a merge, as its words need not be on show."""
        settings = with_known_words(settings, words, is_merged=True)
        unused = self.unused_categories(words, settings)
        shared = words_on_show(self.tabulate(words, settings), settings, unused)
        if not words.respondents:
            return shared
        about = shared_preparing_notes(original, words.respondents, settings, ())
        return shared._replace(notes=[*about, *shared.notes])

    def narrowed(self, shared: Dataset, settings: Settings) -> Shared:
        unused = self.unused_categories(shared, settings)
        if settings.downweight and self.uses("downweight", settings):
            # The guess can rest on annotations that the link leaves behind.
            table = self.tabulate(shared, settings).table
            species = table.variables[species_way(shared, table, settings)]
            settings = settings.model_copy(update={"species": species})
        return narrowed_table(shared, settings, unused, self.used_annotations(shared, settings))

    def unused_categories(self, dataset: Dataset, settings: Settings) -> dict[str, set[str]]:
        """By variable, those whose cells nothing in the view is made from."""
        unused = {name: {*settings.left_out.get(name, ())} for name in dataset.table.variables}
        is_sliced = self.uses("third", settings) and settings.third == "slice"
        if is_sliced and len(dataset.table.shape) == 3:
            third, levels = levels_in_use(dataset.table, settings)
            unused[third] = {*dataset.table.labels[way_of(dataset.table, third)]} - {*levels}
        is_filtered = dataset.has_all_words or any(getattr(settings, name) for name in FILTERS)
        if is_filtered and (dataset.of_words or self.uses("top", settings)):
            table = self.tabulate(dataset, settings).table
            for name, labels in zip(table.variables, table.labels, strict=True):
                if name in unused:
                    unused[name] |= {*dataset.table.labels[way_of(dataset.table, name)]} - {*labels}
        return unused

    def used_annotations(self, dataset: Dataset, settings: Settings) -> set[str]:
        chosen = (getattr(settings, x) for x in NAMING_SETTINGS if x != "as_groups")
        names = {name for x in chosen if x for name in ([x] if isinstance(x, str) else x)}
        if settings.response_to and settings.selected:
            names.add(settings.response_to)
        return names | {mean_name(settings.score)}

    def small_groups(self, dataset: Dataset, settings: Settings) -> list[SmallGroup]:
        if dataset.pooling or dataset.of_words:
            return small_pooled_groups(dataset, settings.left_out)
        if not dataset.is_of_cases:
            return []
        unused = self.unused_categories(dataset.as_table(), settings)
        return small_categories(dataset, unused)

    def shared_settings(self, shared: Dataset, settings: Settings) -> Settings:
        return within_table(settings.model_copy(update={"crossed": ()}), shared.table)


def filtered_table(dataset: Dataset, settings: Settings) -> PreparedTable:
    """A two-way table with its supplementary points, and without the rare categories."""
    return filled_in(without_rare(two_way(dataset, settings), settings), settings)
