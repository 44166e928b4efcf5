"""The page as a function of the study: the contents of every part that can change."""

from collections.abc import Sequence
from enum import StrEnum
from typing import Any

from ca_core.data.cases import Cases
from ca_io.notes import Offer
from ca_study.analysis import Analysis, AnyAnalysis
from ca_study.compute.scheduler import Scheduler
from ca_study.compute.sizes import has_many_points
from ca_study.methods import method_of
from ca_study.prepare.crossing import prepared_dataset
from ca_study.settings import Settings
from ca_study.storage.origin import StoredStudy
from layouts.components import html
from layouts.components.blocks import Tab, map_plot
from layouts.components.controls import button, change, row
from layouts.components.identity import frame_key
from layouts.page import reading, sidebar
from layouts.page.annotating import annotation_controls
from layouts.page.display import display_controls
from layouts.page.method_list import methods
from layouts.page.picked import picked
from layouts.page.question_list import Listed, filter_bar, survey_questions, table_variables
from layouts.page.toolbar import toolbar
from layouts.page.wave_offers import annotation_buttons, annotation_files, sheet_menu, wave_buttons
from layouts.panels import common, panel_of


class Region(StrEnum):
    SOURCE = "source"
    METHODS = "methods"
    QUESTIONS = "questions"
    TABLE = "table-controls"
    ANNOTATIONS = "annotation-controls"
    DISPLAY = "display-controls"
    OPTIONS = "method-options"
    BESIDE_BETA = "beside-beta"
    BAR = "bar"
    MAPS = "maps"
    TOOLBAR = "toolbar"
    ASIDE = "aside"
    TABS = "tabs"
    TAB = "tab"


Contents = dict[Region, Sequence[Any]]


def analysed(reference: str, source: StoredStudy, analysis: AnyAnalysis) -> Contents:
    settings = analysis.settings
    panel, tabs = panel_of(settings), tabs_of(analysis)
    current = next((tab for tab in tabs if tab.key == settings.tab), tabs[0])
    maps = [map_plot(chart, analysis, path=path_key(analysis)) for chart in analysis.maps]
    prepared = analysis.dataset
    listed = _listed(source, settings, analysis.scheduler)
    return _left_column(reference, source, listed, analysis) | {
        Region.ANNOTATIONS: annotation_controls(analysis),
        Region.DISPLAY: display_controls(analysis),
        Region.OPTIONS: panel.options(analysis),
        Region.BESIDE_BETA: panel.beside_beta(analysis),
        Region.BAR: [*filter_bar(prepared, settings, analysis.names), *panel.bar(analysis)],
        Region.MAPS: maps or [_statement(*analysis.presentation.headline[0][:2])],
        Region.TOOLBAR: toolbar(analysis),
        Region.ASIDE: [
            *picked(analysis),
            *reading.reading(analysis.reading[:1], "main"),
            *reading.notes(source, settings, analysis),
            *panel.aside(analysis),
            *reading.reading(analysis.reading[1:]),
        ],
        Region.TABS: [_tab_button(tab, tab is current) for tab in tabs],
        Region.TAB: current.build(analysis),
    }


def tabs_of(analysis: AnyAnalysis) -> Sequence[Tab]:
    if not analysis.views:
        return [common.RESULTS]
    return [tab for tab in panel_of(analysis.settings).tabs if tab.applies(analysis)]


def path_key(analysis: AnyAnalysis) -> str | None:
    """Names the β path that the map on show can glide along, if it can."""
    if has_many_points(analysis.dataset, analysis.settings):
        return None  # a whole fit for each keyframe would take gigabytes
    return frame_key(analysis) if any(chart.beta is not None for chart in analysis.maps) else None


def misfit(
    reference: str,
    source: StoredStudy,
    settings: Settings,
    need: str,
    scheduler: Scheduler | None = None,
    offers: Sequence[Offer] = (),
) -> Contents:
    """In place of the map, what the method needs and the ways to get it."""
    method, listed = method_of(settings), _listed(source, settings, scheduler)
    example = sidebar.open_example(method.example, method=method.key)
    actions = [button("See it on an example", example)]
    if offers:
        actions = [button(offer.label, change(**offer.change)) for offer in offers]
    elif method.needs_annotations:
        actions[:0] = annotation_buttons(source.origin)
    if method.most_waves:
        actions[:0] = wave_buttons(source.origin)
    if method.ways == 3 and isinstance(cases := listed.prepared.data, Cases):
        used = listed.prepared.crossed
        spare = [name for name in cases.on_offer if name not in used]
        actions[:0] = [button(f"Add {name}", sidebar.cross([*used, name])) for name in spare[:6]]
    maps = [_statement(method.question, need, row(*actions))]
    return _without_analysis(reference, source, listed, maps)


def waiting(
    reference: str, source: StoredStudy, settings: Settings, scheduler: Scheduler
) -> Contents:
    listed = _listed(source, settings, scheduler)
    text = "This table takes a while. The map will appear when the work above has finished."
    return _without_analysis(reference, source, listed, [_statement("Working", text)])


def _listed(source: StoredStudy, settings: Settings, scheduler: Scheduler | None) -> Listed:
    dataset, scheduler = source.study.dataset, scheduler or Scheduler()
    kind = panel_of(settings).listed or Listed
    return kind(dataset, prepared_dataset(dataset, settings, scheduler), settings, scheduler)


def _without_analysis(
    reference: str, source: StoredStudy, listed: Listed, maps: list[Any]
) -> Contents:
    contents: Contents = dict.fromkeys(Region, ())
    return contents | {
        **_left_column(reference, source, listed, None),
        Region.BAR: filter_bar(listed.prepared, listed.settings, listed.names),
        Region.MAPS: maps,
        Region.ASIDE: reading.notes(source, listed.settings, None),
    }


def _left_column(
    reference: str, source: StoredStudy, listed: Listed, analysis: Analysis[Any, Any] | None
) -> Contents:
    settings, controls = listed.settings, []
    if table := listed.table:
        controls = [*sidebar.table_controls(table, settings, analysis), *table_variables(listed)]
    return {
        Region.SOURCE: [
            *sidebar.data_summary(reference, source, listed),
            *annotation_files(source.origin),
            *sheet_menu(source.origin),
        ],
        Region.METHODS: methods(listed.prepared, settings),
        Region.QUESTIONS: survey_questions(listed),
        Region.TABLE: controls,
    }


def _statement(heading: str, text: str, *more: Any) -> Any:
    return html.Div([html.H3(heading), html.P(text), *more], className="statement", key="statement")


def _tab_button(tab: Tab, current: bool) -> Any:
    return button(tab.title, change(tab=tab.key), role="tab", aria_selected=str(current).lower())


def alert(message: str, *actions: Any, kind: str = "alert") -> Any:
    return html.Div(
        [html.P(message), *actions, button("Dismiss", {"dismiss": 1}, "quiet")], className=kind
    )
