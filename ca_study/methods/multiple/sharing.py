"""A survey as a link holds it: what its category maps need, and no respondent."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import compress

import numpy as np

from ca_core.data.cases import Cases
from ca_core.data.cross_tables import CORRELATIONS, WHOLE_CASES, WHOLE_SHARES, CrossTables
from ca_core.data.dataset import Dataset
from ca_core.types import Array
from ca_io.errors import counted
from ca_io.notes import Note
from ca_study.compute.scheduler import Waiting
from ca_study.findings.planes import plane
from ca_study.methods.base import Shared
from ca_study.methods.multiple.comparison import Comparison, retained_p_values
from ca_study.methods.multiple.crossed_groups import retained_cells
from ca_study.methods.multiple.findings import SurveyRegions, regions_key
from ca_study.methods.multiple.fitted import (
    ABSENT_ANSWERS,
    NOISE_TEST,
    OVERALL_AXES,
    SurveyAnalysis,
    SurveyModel,
    correlations,
)
from ca_study.methods.multiple.headings import spelt_out_headings
from ca_study.methods.multiple.retained import analysis_key, entries
from ca_study.methods.multiple.segments import Segmented, segments_key
from ca_study.methods.multiple.supplementary import sandwich_key, sandwich_on_plane
from ca_study.methods.multiple.verdict import AboveNoise
from ca_study.names import point_keys
from ca_study.prepare.notes import shared_preparing_notes
from ca_study.prepare.steps import with_preparing_of
from ca_study.settings import Settings


def shared_survey(
    dataset: Dataset, settings: Settings, analyse: Callable[[], SurveyAnalysis]
) -> Shared:
    """Unused questions are not in it."""
    analysis = analyse()
    fit, scheduler, settings = analysis.fit, analysis.scheduler, analysis.settings
    is_clustered = fit.prepared.dataset.clustered
    if scheduler.pending and (settings.regions or settings.segments or is_clustered):
        raise Waiting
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
    kept.update(_about_whole_sample(survey))
    comparison = analysis.findings.fact(Comparison)
    kept.update(retained_p_values(fit, comparison, settings, scheduler))
    if comparison and comparison.crossing:
        kept.update(retained_cells(fit, comparison.crossing, comparison.axes))
    tables = replace(survey.design.tables, retained=kept, retained_for=analysis_key(survey.design))
    tables = _without_unchosen(
        tables, (sandwich_key(plane(settings, fit.axes)), segments_key(settings))
    )

    known = {*tables.variables, *numbers}
    for name, labels in zip(tables.variables, tables.labels, strict=True):
        known.update(point_keys(name, labels))
    omitted = [_without_answers(note, settings, data) for note in survey.prepared.about_respondents]
    said = [*shared_preparing_notes(dataset, data, settings, known), *omitted]
    omissions = [note.text for note in omitted]
    shared = Dataset(
        tables,
        data.cells,
        names={key: name for key, name in data.names.items() if key in known},
        filtered="\n".join(filter(None, [data.filtered, " ".join(omissions)])),
        clustered=data.clustered,
    )
    changes = settings_for(shared, settings) | {
        "questions": survey.prepared.questions,
        "headings": spelt_out_headings(survey, settings),
        "supplementary_variables": survey.prepared.supplementary_questions + numbers,
    }
    settings = with_preparing_of(settings, Settings()).model_copy(update=changes)
    return Shared(shared, settings, said)


def _about_whole_sample(survey: SurveyModel) -> Iterator[tuple[str, Array]]:
    """What a class's axes need. The whole sample's cross-tables would give away the others'."""
    design = survey.design
    if not design.is_of_class:
        return
    shares = np.zeros(len(design.tables.weights))
    shares[design.slots] = design.metric
    yield WHOLE_SHARES, shares
    yield WHOLE_CASES, np.array(survey.whole_cases)
    yield ABSENT_ANSWERS, np.array(float(survey.absent_count))
    if survey.overall:
        yield from entries(OVERALL_AXES, survey.overall)


def _without_answers(note: Note, settings: Settings, data: Dataset) -> Note:
    """The note on who is left out, without the answers that they were left out for."""
    if not any("left_out" in offer.change for offer in note.offers):
        return note
    cases = data.data
    assert isinstance(cases, Cases)
    chose = [
        cases.chose(x, labels) for x, labels in settings.left_out.items() if x in cases.variables
    ]
    count = int(np.any(chose, axis=0).sum())
    return Note(f"Left out before sharing, for an answer: {counted(count, 'case')}.")


def _without_unchosen(tables: CrossTables, keys: tuple[str, str]) -> CrossTables:
    """Without the answers that only the filtered-out gave. `keys` are of the retained results that
    have a column for each slot: the sandwich, and the segments."""
    gone = np.flatnonzero((tables.tallies == 0) & (tables.weights == 0) & ~tables.is_blank)
    if not len(gone):
        return tables
    by_slot = (keys[0], f"{keys[1]}: sums", f"{keys[1]}: sandwich", WHOLE_SHARES)
    is_kept = ~np.isin(np.arange(len(tables.tallies)), gone)
    return replace(
        tables,
        labels=tuple(
            tuple(compress(labels, is_kept[tables.slots(name)]))
            for name, labels in zip(tables.variables, tables.labels, strict=True)
        ),
        sums=tables.sums[np.ix_(is_kept, is_kept)],
        tallies=tables.tallies[is_kept],
        squares=tables.squares[is_kept],
        retained={
            key: np.delete(x, gone, axis=-1) if key in by_slot else x
            for key, x in tables.retained.items()
        },
    )


def settings_for(shared: Dataset, settings: Settings) -> dict[str, object]:
    """The changes that take settings for the respondents to their cross-tables."""
    ways = shared.ways
    passive = {
        name: tuple(x for x in labels if x in ways[name])
        for name, labels in settings.supplementary.items()
        if name in ways
    }
    applied: dict[str, object] = {"crossed": (), "variables": (), "left_out": {}, "within": {}}
    return applied | {"cells": None, "supplementary": passive}
