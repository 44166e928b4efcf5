"""The page as a function of the study: the contents of every part that can change."""

from collections.abc import Sequence
from typing import Any

from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_io.notes import Offer, Rank
from ca_study.analysis import AnyAnalysis
from ca_study.compute.scheduler import Scheduler
from ca_study.compute.sizes import has_many_points
from ca_study.methods import method_of, opening_method
from ca_study.prepare.crossing import prepared_dataset
from ca_study.quotes.sources import counts_words
from ca_study.settings import Settings
from ca_study.settings.steps import Step
from ca_study.storage.origin import StoredStudy
from layouts.components import html, map_edits
from layouts.components.blocks import map_plot
from layouts.components.controls import button, change, row
from layouts.components.grey_charts import styled
from layouts.components.identity import frame_key
from layouts.page import drawer, notes, reading
from layouts.page.analysed import Analysed
from layouts.page.annotating import annotation_controls
from layouts.page.display import display_controls
from layouts.page.in_brief import level_menu, study_name, unused_note, variables_button
from layouts.page.listed import Listed
from layouts.page.method_list import afresh, methods
from layouts.page.open_menu import open_example
from layouts.page.picked import picked
from layouts.page.pooling import pooling_controls, under_the_map, words_offer
from layouts.page.question_list import filter_bar, ratings_offer, survey_questions, table_variables
from layouts.page.slots import Region
from layouts.page.tabs import tab_row_and_contents
from layouts.page.toolbar import toolbar
from layouts.page.wave_offers import annotation_buttons, annotation_files, sheet_menu, wave_buttons
from layouts.page.words import word_controls
from layouts.panels import panel_of

Contents = dict[Region, Sequence[Any]]


def results(
    analysis: AnyAnalysis, listed: Listed, file_warnings: Sequence[Any], path: str | None
) -> Contents:
    panel = panel_of(analysis.settings)
    maps = [map_plot(chart, analysis, path=path) for chart in analysis.maps]
    said = notes.sorted_notes(file_warnings, analysis)
    said.remarks[:0] = unused_note(listed)
    tab_row, tab_contents = tab_row_and_contents(analysis)
    return {
        Region.ANNOTATIONS: annotation_controls(analysis),
        Region.DISPLAY: display_controls(analysis),
        Region.OPTIONS: panel.options(analysis),
        Region.BESIDE_BETA: panel.beside_beta(analysis),
        Region.BAR: panel.bar(analysis),
        Region.HEADING: [map_edits.heading(analysis)] if len(maps) > 1 else [],
        Region.MAPS: maps or [_statement(analysis.presentation.title, analysis.reading[0].text)],
        Region.TOOLBAR: toolbar(analysis),
        Region.PICKED: picked(analysis),
        Region.ASIDE: [
            *reading.summary(
                analysis,
                notes.warnings(said.warnings),
                styled(panel.aside(analysis), analysis.settings),
            ),
            *notes.remarks(said, is_folded=bool(ratings_offer(listed)) or _is_crowded(analysis)),
        ],
        Region.TABS: tab_row,
        Region.TAB: tab_contents,
    }


def path_key(analysis: AnyAnalysis) -> str | None:
    """Names the β path that the map on show can glide along, if it can."""
    if has_many_points(analysis.dataset, analysis.settings):
        return None  # a whole fit for each keyframe would take gigabytes
    return frame_key(analysis) if any(chart.beta is not None for chart in analysis.maps) else None


def misfit(
    source: StoredStudy,
    settings: Settings,
    need: str,
    scheduler: Scheduler | None = None,
    offers: Sequence[Offer] = (),
) -> Contents:
    """In place of the map, what the method needs and the ways to get it."""
    method, listed = method_of(settings), listing(source.study.dataset, settings, scheduler)
    example = open_example(method.example, method=method.key)
    actions = [button("See it on an example", example)]
    if counts_words(listed.prepared) and not offers:
        actions[:0] = [button("Back to the map of words", change(**afresh(opening_method())))]
    if offers:
        actions = [button(offer.label, change(**offer.change)) for offer in offers]
    elif method.needs_annotations:
        actions[:0] = annotation_buttons(source.origin)
    if method.most_waves and not listed.prepared.of_words:
        actions[:0] = wave_buttons(source.origin)
    if method.ways == 3 and isinstance(cases := listed.prepared.data, Cases):
        used = listed.prepared.crossed
        spare = [name for name in cases.on_offer if name not in used]
        actions[:0] = [button(f"Add {name}", drawer.cross([*used, name])) for name in spare[:6]]
    maps = [_statement(method.question, need, row(*actions))]
    return _without_analysis(source, listed, maps)


def waiting(source: StoredStudy, settings: Settings, scheduler: Scheduler) -> Contents:
    listed = listing(source.study.dataset, settings, scheduler)
    text = "This table takes a while. The map will appear when the work below has finished."
    return _without_analysis(source, listed, [_statement("Working", text)])


def listing(dataset: Dataset, settings: Settings, scheduler: Scheduler | None) -> Listed:
    scheduler, kind = scheduler or Scheduler(), panel_of(settings).listed or Listed
    prepared = prepared_dataset(dataset, settings.up_to(Step.PREPARE), scheduler)
    return kind(dataset, prepared, settings, scheduler)


def _without_analysis(source: StoredStudy, listed: Listed, maps: list[Any]) -> Contents:
    contents: Contents = dict.fromkeys(Region, ())
    said = notes.of_file(source, listed.settings, is_analysed=False)
    return contents | {
        **about_source(source, listed, None),
        **about_data(listed, None),
        Region.MAPS: maps,
        Region.ASIDE: notes.warnings(said.warnings),
    }


def _is_crowded(analysis: AnyAnalysis) -> bool:
    """The controls of words leave no room for a remark's offer beside a warning's, or a switch."""
    warns = any(x.offers and x.rank is Rank.MISLEADING for x in analysis.notes)
    return counts_words(analysis.dataset) and (warns or len(analysis.views) > 1)


def about_source(source: StoredStudy, listed: Listed, analysed: Analysed | None) -> Contents:
    receipts = notes.of_file(source, listed.settings, is_analysed=bool(analysed)).receipts
    summary, *menus = drawer.data_summary(source, listed)
    return {
        Region.STUDY_NAME: study_name(source, listed, len(receipts), analysed),
        Region.SOURCE: [
            drawer.name_line(source, listed.settings),
            summary,
            *notes.receipts(receipts),
            *menus,
            *annotation_files(source.origin),
            *sheet_menu(source.origin),
        ],
    }


def about_data(listed: Listed, analysed: Analysed | None) -> Contents:
    settings, controls, pooling = listed.settings, [], pooling_controls(listed)
    if table := listed.table:
        controls = drawer.table_controls(table, settings, analysed, listed.prepared)
        (pooling if listed.prepared.pooling else controls).extend(table_variables(listed))
    chooser = under_the_map(listed) or level_menu(listed) or ratings_offer(listed)
    return {
        Region.METHOD_NAME: [method_of(settings).question],
        Region.METHODS: methods(listed.prepared, settings),
        Region.WORDS: word_controls(listed, analysed),
        Region.POOLING: pooling,
        Region.QUESTIONS: survey_questions(listed),
        Region.TABLE: controls,
        Region.VARIABLES: [
            *filter_bar(listed),
            *(chooser or variables_button(listed)),
            *words_offer(listed),
        ],
    }


def _statement(heading: str, text: str, *more: Any) -> Any:
    return html.Div([html.H3(heading), html.P(text), *more], className="statement", key="statement")


def alert(message: str, *actions: Any, kind: str = "alert") -> Any:
    return html.Div(
        [html.P(message), *actions, button("Dismiss", {"dismiss": 1}, "quiet")], className=kind
    )
