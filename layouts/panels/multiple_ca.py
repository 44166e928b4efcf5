"""The panel of multiple CA."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ca_core.multiple.segments import MOST_SEGMENTS
from ca_study.choices.segments import segment_variable
from ca_study.findings.planes import plane
from ca_study.maps.map import Point
from ca_study.methods.multiple.fitted import MOST_SCORED, NEEDS_RESPONDENTS, SurveyAnalysis
from ca_study.methods.multiple.maps import inertia_kind, inertia_of
from ca_study.methods.multiple.segments import (
    ONLY_NOISE,
    Segmented,
    SegmentsDiffer,
)
from ca_study.methods.multiple.traits import SegmentDifference
from ca_study.methods.multiple.verdict import AboveNoise
from ca_study.names import point_key
from ca_study.prepare.case_id import id_column
from ca_study.prepare.cases import NO_ANSWER
from ca_study.settings import with_labels
from layouts.components import html
from layouts.components.blocks import Panel, Tab, hint, plot, side_by_side
from layouts.components.controls import button, change, entries, menu, row, segmented, switch
from layouts.components.map_edits import edit_button, level_fields
from layouts.components.tables import small_table
from layouts.figures import charts
from layouts.figures.trait_styles import segment_palette
from layouts.panels import common, groups
from layouts.panels.contributions import axis_folds
from layouts.panels.survey_list import ListedSurvey

_TRAITS_SHOWN, _TRAITS_TO_NAME_BY = 7, 3
_SHARES = {"adjusted": "adjusted_share", "benzecri": "benzecri_share"}
_SHARES |= {"indicator": "share", "burt": "burt_share"}
_BLANKS = {"passive": "Passive", "category": "A category", "drop": "Drop the case"}


def _bar(analysis: SurveyAnalysis) -> Sequence[Any]:
    if not analysis.views:
        return []
    can_segment = analysis.result.cases is not None
    menus = [_segments_menu(analysis)] if can_segment else []
    if analysis.view_key == "respondents":
        menus.append(groups.groups_menu(analysis, "groups"))
    return [common.view_chooser(analysis), *menus]


def _segments_menu(analysis: SurveyAnalysis, name: str = "segments") -> Any:
    settings, variable = analysis.settings, segment_variable(analysis.dataset)
    found = analysis.findings.fact(Segmented)
    rule = settings.segments if isinstance(settings.segments, str) else "auto"
    count = analysis.findings.summary.get("segments") if settings.segments == rule else None
    chosen = "" if count is None else f" ({count or 'none'})"
    texts = {rule: f"best number{chosen}"} | {k: str(k) for k in range(2, MOST_SEGMENTS + 1)}
    shown: dict[str, Any] = {"tab": "segments", "view": "respondents", "colour_by": variable}
    off = {"colour_by": None} if settings.colour_by == variable else {}
    choices = [
        *entries("segments", settings.segments, {None: "none"}, **off),
        *entries("segments", settings.segments, texts, **({} if found else shown)),
    ]
    return menu(name, "Segments", choices)


def _options(analysis: SurveyAnalysis) -> Sequence[Any]:
    settings, survey = analysis.settings, analysis.result
    inertias = {"adjusted": "Greenacre's", "benzecri": "Benzécri's"}
    inertias |= {"indicator": "Of the indicator matrix", "burt": "Of the Burt table"}
    shares = entries("inertia", settings.inertia, inertias)
    fields: list[Any] = [menu("inertia", "Shares of the axes", shares)]
    if survey.design.is_of_class:
        fields = [hint("Adjusted shares: not offered, as they do not hold within a group.")]
    elif settings.inertia != "indicator":
        fields.append(switch("Scale the axes to those shares", "stretched", settings.stretched))
    if settings.unanswered == "drop" or (survey.is_blank & survey.design.of_questions).any():
        fields.append(segmented("A blank is", entries("unanswered", settings.unanswered, _BLANKS)))
    if survey.design.is_specific or survey.is_blank.any():
        fields.append(switch("Show passive answers", "passive_shown", settings.passive_shown))
    if reason := survey.without_regions or (
        NEEDS_RESPONDENTS if survey.cases is None and not settings.regions else None
    ):
        return [*fields, hint(f"Confidence regions: not offered, as {reason}.")]
    return [*fields, common.regions_switch(analysis)]


def _axes(analysis: SurveyAnalysis) -> Sequence[Any]:
    solution, above = analysis.result.solution, analysis.findings.fact(AboveNoise)
    inertia, shown = (
        inertia_of(analysis.result, analysis.settings),
        plane(analysis.settings, analysis.axes),
    )
    routing = analysis.result.routing
    noise = above.test.thresholds(routing)[: charts.MOST_SCREE_BARS] if above else None
    figure = charts.scree(solution.eigenvalues, inertia.shares, shown, "Eigenvalue", noise)
    caption = f"The axes on the map are highlighted. The shares are {inertia.name}."
    chart = plot("scree", figure, "Scree plot", caption, 300)
    table = analysis.tables["axes"]
    kind = inertia_kind(analysis.result, analysis.settings)
    only = ["eigenvalue", _SHARES[kind], "noise_reaches"]
    only += ["greenacre_share"] * (kind == "adjusted")  # if answers are passive
    if not analysis.result.design.is_of_class:
        table = replace(table, caption=f"{table.caption} Results has the other kinds of share.")
    listed = small_table(table, most=charts.MOST_SCREE_BARS, only=only)
    by_heading = analysis.tables.get("heading_contributions")
    headings = [small_table(by_heading)] if by_heading else []
    compared = [small_table(analysis.tables["overall_cosines"])] if analysis.result.overall else []
    return [*compared, *axis_folds(analysis), *headings, side_by_side(chart, listed)]


def _saving(analysis: SurveyAnalysis) -> list[Any]:
    save = button("Save the cases with their scores (CSV)", {"export": "cases.csv"})
    if (cases := analysis.result.cases) is None:
        return []
    if not cases.ids:
        return [row(save)]
    texts = {name: name for name in cases.ids} | {"": "none"}
    chosen = id_column(cases, analysis.settings)
    return [row(menu("case id", "Id column", entries("case_id", chosen, texts)), save)]


def _segments(analysis: SurveyAnalysis) -> Sequence[Any]:
    found, has_cases = analysis.findings.fact(Segmented), analysis.result.cases is not None
    save = _saving(analysis)
    differ = analysis.findings.fact(SegmentsDiffer)
    is_noise = differ is not None and differ.outcome == "chance"
    if not found:
        text = "Segments are groups of respondents who answered alike, each with its traits."
        text += f" {differ.denial()}" if differ else ""
        return [row(_segments_menu(analysis, "segment count")), hint(text), *save]
    counts = {None: "the best" if is_noise else "those above noise"} | {
        k: f"the first {k}" for k in range(1, min(analysis.axes, MOST_SCORED) + 1)
    }
    on_axes = entries("segment_axes", analysis.settings.segment_axes, counts)
    fields = level_fields(analysis.names, found.variable, found.labels)
    for field, traits in zip(fields, found.traits, strict=True):
        best = [x for x in traits if x.marks_segment][:_TRAITS_TO_NAME_BY]
        field["about"] = " · ".join(analysis.names.fill(x.name) for x in best)
    form = {"fields": fields, "beside": "#tab"}
    rename = edit_button("Name the segments…", "Name the segments", "", **form)
    controls = [_segments_menu(analysis, "segment count"), menu("segment axes", "On axes", on_axes)]
    everyone = analysis.result.everyone
    cards = [_card(analysis, found, k) for k in range(len(found.labels))]
    return [
        row(*controls, rename) if has_cases else row(rename),
        *save,
        *[hint(ONLY_NOISE)] * is_noise,
        html.Div(cards, className="segments"),
        hint(f"A bar is the segment's share, and its tick is {everyone}'s. {found.method}"),
    ]


def _card(analysis: SurveyAnalysis, found: Segmented, k: int) -> Any:
    names = analysis.names

    def line(trait: SegmentDifference) -> Any:
        within, overall = trait.figures
        style = {"--within": f"{trait.within:.1%}", "--overall": f"{trait.overall:.1%}"}
        bar = None if trait.label is None else html.I(style=style)
        figures = html.Span([html.B(within), f" against {overall}"])
        return html.Li([html.Span(names.fill(trait.name)), figures, bar])

    best = [x for x in found.traits[k] if x.marks_segment][:_TRAITS_SHOWN]
    name = names.of_label(found.variable, found.labels[k])
    head = html.H3([name, html.Small(f"{found.shares[k]:.0%} of respondents")])
    body = html.Ul(list(map(line, best))) if best else hint("Nothing sets it far apart.")
    colour = analysis.settings.colours.get(point_key(found.variable, found.labels[k]))
    colour = colour or segment_palette(analysis.settings)[k]
    return html.Section([head, body], style={"--segment": colour})


def _point(analysis: SurveyAnalysis, point: Point) -> Sequence[Any]:
    settings, survey, variable = analysis.settings, analysis.result, point.among.variable
    if point.among.naming != "answers":
        return []
    k = next(k for k in range(len(survey.tallies)) if survey.category(k) == (variable, point.label))
    parts = []
    if variable in survey.solution.questions and not survey.is_blank[k]:
        text, passive = "Make passive", with_labels(settings.supplementary, variable, point.label)
        if point.among.supplementary:
            text = "Make active"
            passive[variable].remove(point.label)
        parts.append(button(text, change(supplementary=passive, selected=[]), "link"))
    if survey.cases is not None and survey.solution.proportions[k] < 1 - 1e-9:
        answer = NO_ANSWER if survey.is_blank[k] else point.label
        narrowed = change(within=settings.within | {variable: [answer]}, selected=[])
        parts.append(button("Find the axes within this group", narrowed, "link"))
    return parts


def _has_segments(analysis: SurveyAnalysis) -> bool:
    return analysis.result.cases is not None or analysis.findings.fact(Segmented) is not None


PANEL = Panel(
    tabs=(
        Tab("axes", "Axes", _axes),
        common.RESULTS,
        Tab("segments", "Segments", _segments, _has_segments),
        groups.TAB,
    ),
    bar=_bar,
    options=_options,
    point=_point,
    listed=ListedSurvey,
    leads_methods=True,
)
