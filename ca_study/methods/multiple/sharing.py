"""A survey as a link holds it: what its category maps need, and no respondent."""

from collections.abc import Callable
from dataclasses import replace

from ca_core import InputError
from ca_core.data.cross_tables import CORRELATIONS
from ca_core.data.dataset import Dataset
from ca_study.compute.scheduler import Waiting
from ca_study.findings.planes import plane
from ca_study.methods.base import Shared
from ca_study.methods.multiple.findings import SurveyRegions, regions_key
from ca_study.methods.multiple.fitted import NOISE_TEST, SurveyAnalysis, correlations
from ca_study.methods.multiple.retained import analysis_key, entries
from ca_study.methods.multiple.segments import Segmented, segments_key
from ca_study.methods.multiple.supplementary import sandwich_key, sandwich_on_plane
from ca_study.methods.multiple.verdict import AboveNoise
from ca_study.names import point_keys
from ca_study.prepare.notes import preparing_notes
from ca_study.prepare.steps import with_preparing_of
from ca_study.settings import Settings

_UNFINISHED = "The analysis is still running. Try again when it has finished, or cancel it."


def shared_survey(
    dataset: Dataset, settings: Settings, analyse: Callable[[], SurveyAnalysis]
) -> Shared:
    """Unused questions are not in it."""
    try:
        analysis = analyse()
    except Waiting:
        raise InputError(_UNFINISHED) from None
    fit, scheduler = analysis.fit, analysis.scheduler
    is_clustered = fit.prepared.dataset.clustered
    if scheduler.pending and (settings.regions or settings.segments or is_clustered):
        raise InputError(_UNFINISHED)
    survey, data = fit.result, fit.prepared.dataset
    numbers = survey.prepared.numbers
    kept = dict(
        zip([CORRELATIONS + x for x in numbers], scheduler.cached(correlations, fit), strict=True)
    )
    if is_clustered and (above := analysis.findings.fact(AboveNoise)):
        kept.update(entries(NOISE_TEST, above.test))
    if fit.axes and fit.prepared.allowed_for and (numbers or fit.prepared.supplementary_questions):
        axes = plane(settings, fit.axes)
        kept[sandwich_key(axes)] = scheduler.cached(sandwich_on_plane, fit, axes=axes)
    if regions := analysis.findings.fact(SurveyRegions):
        kept.update(entries(regions_key(plane(settings, fit.axes)), regions.regions))
    if segments := analysis.findings.fact(Segmented):
        kept.update(entries(segments_key(settings), segments.profiles))
    tables = replace(survey.design.tables, retained=kept, retained_for=analysis_key(survey.design))

    known = {*tables.variables, *numbers}
    known |= {key for x in tables.variables for key in point_keys(x, data.ways[x])}
    said = [*preparing_notes(dataset, data, settings), *survey.prepared.about_respondents]
    omissions = [note.text for note in survey.prepared.about_respondents]
    shared = Dataset(
        tables,
        data.cells,
        names={key: name for key, name in data.names.items() if key in known},
        filtered="\n".join(filter(None, [data.filtered, " ".join(omissions)])),
        clustered=data.clustered,
    )
    changes = settings_for(shared, settings) | {
        "questions": survey.prepared.questions,
        "supplementary_variables": survey.prepared.supplementary_questions + numbers,
    }
    settings = with_preparing_of(settings, Settings()).model_copy(update=changes)
    return Shared(shared, settings, said)


def settings_for(shared: Dataset, settings: Settings) -> dict[str, object]:
    """The changes that take settings for the respondents to their cross-tables."""
    passive = {name: x for name, x in settings.supplementary.items() if name in shared.ways}
    return {"crossed": (), "cells": None, "variables": (), "left_out": {}, "supplementary": passive}
