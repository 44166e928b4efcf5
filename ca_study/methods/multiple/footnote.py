"""What a survey's map must say of itself once it has left the page."""

from collections.abc import Iterator, Sequence
from itertools import compress

from ca_core.errors import name_some
from ca_study.maps.above_average import is_undrawn
from ca_study.maps.map import Map
from ca_study.methods.multiple.findings import batteries
from ca_study.methods.multiple.fitted import SurveyModel
from ca_study.methods.multiple.maps import inertia_of, is_stretched
from ca_study.names.answers import answer_to
from ca_study.prepare.design import design_remarks
from ca_study.settings import Settings

_MOST_NAMED = 3


def survey_size(survey: SurveyModel) -> str:
    prepared = survey.prepared
    size = f"n = {survey.design.tables.cases:,.0f}"
    if prepared.untestable:
        size = f"based on {prepared.dataset.cells}"
    elif prepared.has_sampling_weights:
        size += " cases, weighted"
    return f"{size}; {prepared.counted_questions('active question')}"


def _drawn_questions(maps: Sequence[Map], settings: Settings) -> Iterator[str]:
    for chart in maps:
        yield from (name for arrows in chart.arrows for name in arrows.names)
        for points in (x for x in chart.sets if not x.is_cloud):
            is_drawn = ~is_undrawn(chart, points, settings)
            if points.naming == "variables":
                yield from compress(points.labels, is_drawn)
            elif is_drawn.any():
                yield points.variable


def survey_omissions(survey: SurveyModel, settings: Settings, maps: Sequence[Map]) -> Iterator[str]:
    dataset = survey.prepared.dataset
    yield from design_remarks(dataset)
    if dataset.filtered:
        yield from dataset.filtered.splitlines()
    if survey.design.is_of_class:
        whole = f"the whole sample of {survey.whole_cases:,.0f}"
        yield f"Class-specific analysis: the axes are this group's, at the distances of {whole}."
    yield from (note.text for note in survey.prepared.about_respondents)
    if len(survey.solution.eigenvalues) and settings.view != "questions":
        is_scaled = is_stretched(survey, settings) and settings.view != "respondents"
        scaled = ", and the axes are scaled to them" if is_scaled else ""
        yield f"The shares are {inertia_of(survey, settings).name}{scaled}."
    yield from batteries(survey, {*_drawn_questions(maps, settings)}).lines[:_MOST_NAMED]
    passive = survey.design.of_questions & ~survey.design.active
    blanks = ["blanks"] if (passive & survey.is_blank).any() else []
    if listed := [*blanks, *(answer_to(*x) for x in survey.passive_answers)]:
        shown = "" if settings.passive_shown else ", and not shown"
        yield f"Passive{shown}: {name_some(listed, _MOST_NAMED)}."
