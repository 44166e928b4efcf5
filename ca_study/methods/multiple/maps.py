"""The maps of a multiple CA: of the categories, the questions and the respondents."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ca_core.multiple.regions import LEVEL, SAMPLES
from ca_core.types import Array
from ca_io.notes import Note, Offer, Rank
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Advice, Findings
from ca_study.findings.planes import COLUMNS, ROWS, in_plane, plane
from ca_study.frozen import replace
from ca_study.maps.map import Arrows, Map, PointSet, share_titles
from ca_study.maps.orientation import oriented
from ca_study.maps.reading import same_way, with_guide
from ca_study.maps.regions import Ellipses, outlines_around, uncertainty, with_uncertainty
from ca_study.maps.view import View
from ca_study.methods.multiple import reading
from ca_study.methods.multiple.comparison import Comparison
from ca_study.methods.multiple.findings import SurveyRegions, batteries
from ca_study.methods.multiple.fitted import (
    NEEDS_RESPONDENTS,
    SurveyFit,
    SurveyModel,
    correlations,
)
from ca_study.methods.multiple.headings import heading_notes, headings_of
from ca_study.methods.multiple.respondents_map import has_respondents_view, respondents_view
from ca_study.methods.multiple.segments import Segmented
from ca_study.methods.multiple.supplementary import Number, supplementary_facts
from ca_study.names.answers import some_questions
from ca_study.prepare.tables import listed_by_variable
from ca_study.settings import Settings


class Inertia(NamedTuple):
    """One way to measure the axes. `name` and `whole` go into sentences."""

    eigenvalues: Array
    shares: Array
    name: str
    whole: str


def inertia_kind(survey: SurveyModel, settings: Settings) -> str:
    """The adjustments take 1/Q for what an unrelated axis has, which in a class it has not."""
    return "indicator" if survey.design.is_of_class else settings.inertia


def inertia_of(survey: SurveyModel, settings: Settings) -> Inertia:
    found = survey.solution
    if survey.design.is_of_class:
        whole = "the group's variance, which understates the fit"
        return Inertia(found.eigenvalues, found.shares, "of the group's variance", whole)
    if settings.inertia == "indicator":
        whole = "the indicator matrix's inertia, which understates the fit"
        return Inertia(found.eigenvalues, found.shares, "the indicator matrix's", whole)
    if settings.inertia == "burt":
        whole = "the Burt table's inertia"
        return Inertia(found.burt_eigenvalues, found.burt_shares, "the Burt table's", whole)
    if settings.inertia == "benzecri":
        whole = "the adjusted inertia, by Benzécri's rates, which flatter"
        return Inertia(found.adjusted_eigenvalues, found.benzecri_shares, "Benzécri's", whole)
    whole = "the association between the questions, by Greenacre's adjustment"
    return Inertia(found.adjusted_eigenvalues, found.greenacre_shares, "Greenacre's", whole)


def is_stretched(survey: SurveyModel, settings: Settings) -> bool:
    """An axis with no adjusted inertia would shrink to nothing."""
    eigenvalues = inertia_of(survey, settings).eigenvalues
    if survey.design.is_of_class:
        return False
    return settings.stretched and bool(eigenvalues[list(plane(settings, len(eigenvalues)))].all())


def survey_views(
    fit: SurveyFit, findings: Findings, settings: Settings, scheduler: Scheduler
) -> dict[str, View]:
    answers = list(_category_sets(fit.result, plane(settings, fit.axes), settings))
    views = {
        "categories": _categories(fit, answers, findings, settings, scheduler),
        "questions": _questions(fit, settings, scheduler),
    }
    if has_respondents_view(fit, findings):
        sets = (points for points, _ in answers)
        chart = _map("respondents", "Map of the respondents", fit.result, settings, *sets)
        views["respondents"] = respondents_view(fit, chart, findings, settings, scheduler)
    elif settings.view == "respondents":
        notes = (
            Note(f"The categories are shown, as {NEEDS_RESPONDENTS}."),
            *views["categories"].notes,
        )
        views["categories"] = views["categories"]._replace(notes=notes)
    return views


def _map(key: str, title: str, survey: SurveyModel, settings: Settings, *sets: PointSet) -> Map:
    solution, axes = survey.solution, plane(settings, len(survey.solution.eigenvalues))
    shares = inertia_of(survey, settings).shares
    return Map(
        key,
        title,
        share_titles(axes, shares),
        sets,
        axis_weights=tuple(in_plane(solution.eigenvalues[None], axes)[0]),
        absent_points=survey.absent_count,
        inertia_shares=np.diag(in_plane(shares[None], axes)[0])
        if inertia_kind(survey, settings) == "indicator"
        else None,
    )


def _category_sets(
    survey: SurveyModel, axes: tuple[int, ...], settings: Settings
) -> Iterator[tuple[PointSet, Array]]:
    """With the categories that each is of."""
    solution, design = survey.solution, survey.design
    is_drawn = solution.active | settings.passive_shown | ~(design.of_questions | survey.is_blank)
    headings = headings_of(survey, settings)
    places = {name: k for k, name in enumerate(dict.fromkeys(headings.values()))}
    for position, variable in enumerate(solution.variables):
        heading = headings.get(variable, "")
        for is_active in (True, False):
            members = np.flatnonzero(
                (design.owners == position) & is_drawn & (solution.active == is_active)
            )
            if not len(members):
                continue
            labels = tuple(solution.category_labels[k] for k in members)
            is_question = position < design.questions
            is_joined = variable in design.tables.ordered and is_active == is_question
            points = PointSet(
                variable,
                labels,
                in_plane(solution.coordinates[members], axes),
                ROWS if is_question else COLUMNS,
                supplementary=not is_active,
                masses=design.metric[members] / design.questions,
                contributions=in_plane(solution.contributions[members], axes)
                if is_active
                else None,
                cos2=in_plane(solution.cos2[members], axes).sum(axis=1),
                series=places.get(heading, position),
                heading=heading,
                naming="answers",
                joined=reading.steps(labels, survey.is_blank[members]) if is_joined else (),
            )
            yield points, members


def _categories(
    fit: SurveyFit,
    drawn: list[tuple[PointSet, Array]],
    findings: Findings,
    settings: Settings,
    scheduler: Scheduler,
) -> View:
    survey, axes = fit.result, plane(settings, fit.axes)
    sets, members = [x for x, _ in drawn], np.concatenate([x for _, x in drawn])
    errors = []
    if found := findings.fact(SurveyRegions):
        regions = found.regions
        every = Ellipses(regions.covariances, regions.radii, regions.reliable > 0)
        sets = [replace(x, outlines=outlines_around(x, every.of(own))) for x, own in drawn]
        errors = [uncertainty("categories", sets, every.of(members), LEVEL, SAMPLES)]
    if segmented := findings.fact(Segmented):
        xy = in_plane(segmented.coordinates, axes)
        series = len({*headings_of(survey, settings).values()} or survey.solution.variables)
        sets.append(
            PointSet(segmented.variable, segmented.labels, xy, COLUMNS, True, series=series)
        )
    inertia = inertia_of(survey, settings)
    if is_stretched(survey, settings):
        gains = np.sqrt(in_plane((inertia.eigenvalues / survey.solution.eigenvalues)[None], axes))
        sets = [points.moved(lambda xy: xy * gains) for points in sets]
    numbers = _numbers(fit, axes, scheduler)
    chart = _map("categories", "Map of the answers", survey, settings, *sets)
    if numbers:
        tips = np.array([x.correlations for x in numbers])
        arrows = Arrows(tuple(x.name for x in numbers), tips, "Correlation of a number")
        chart = replace(chart, arrows=(arrows,))
    shown = _shown(survey, axes, settings)
    how = f"{same_way(chart).replace('Points', 'Answers')} tend to come from the same people."
    chart = with_guide(oriented(chart, settings), how, shown.share)
    facts = (
        *reading.oppositions(chart, survey, axes),
        batteries(survey),
        *supplementary_facts(fit, axes, chart, numbers, findings.fact(Comparison), scheduler),
        shown,
        reading.category_advice(survey.design.is_of_class),
    )
    notes = (
        *_lacking_notes(fit, scheduler),
        *_undrawn_notes(fit, settings),
        *heading_notes(survey, settings),
    )
    view = View("Answers", (chart,), fit.axes, facts, notes=notes)
    return with_uncertainty(view, errors) if errors else view


def _shown(survey: SurveyModel, axes: tuple[int, ...], settings: Settings) -> reading.Shown:
    inertia, by_benzecri = inertia_of(survey, settings), None
    if survey.passive_answers and inertia_kind(survey, settings) == "adjusted":
        by_benzecri = float(survey.solution.benzecri_shares[list(axes)].sum())
    share = float(inertia.shares[list(axes)].sum())
    rest = float(inertia.shares.sum()) - share
    return reading.Shown(share, rest, inertia.whole, len(axes), by_benzecri)


def _numbers(fit: SurveyFit, axes: tuple[int, ...], scheduler: Scheduler) -> list[Number]:
    """Those that have a correlation with the axes on show."""
    lines = zip(fit.result.prepared.numbers, scheduler.cached(correlations, fit), strict=True)
    numbers = [Number(name, in_plane(x[None, 1:], axes)[0], x[0]) for name, x in lines]
    return [x for x in numbers if np.isfinite(x.correlations).all()]


def _undrawn_notes(fit: SurveyFit, settings: Settings) -> Iterator[Note]:
    if fit.prepared.passive and not settings.passive_shown:
        text = f"Passive, and so not drawn: {listed_by_variable(fit.prepared.passive)}."
        yield Note(text, (Offer("Draw them", {"passive_shown": True}),), Rank.DETAIL)


def _lacking_notes(fit: SurveyFit, scheduler: Scheduler) -> Iterator[Note]:
    lines = zip(fit.result.prepared.numbers, scheduler.cached(correlations, fit), strict=True)
    if lacking := [name for name, x in lines if np.isnan(x[1])]:
        why = "it does not vary" if fit.result.cases else NEEDS_RESPONDENTS
        yield Note(f"There is no correlation for {some_questions(lacking)}: {why}.")


def _questions(fit: SurveyFit, settings: Settings, scheduler: Scheduler) -> View:
    solution, axes = fit.result.solution, plane(settings, fit.axes)
    count, eta2 = len(solution.questions), in_plane(solution.eta2, axes)
    sets = [PointSet("Active questions", solution.questions, eta2[:count], naming="variables")]
    passive = partial(PointSet, supplementary=True, naming="variables")
    if extra := solution.variables[count:]:
        sets.append(passive("Questions", extra, eta2[count:], COLUMNS))
    if numbers := _numbers(fit, axes, scheduler):
        squares = np.square([x.correlations for x in numbers])
        sets.append(passive("Numbers, by r²", tuple(x.name for x in numbers), squares, series=2))
    titles = tuple(f"η² with axis {k + 1}" for k in axes)
    chart = Map("questions", "Map of the questions", titles, tuple(sets), is_fixed=True)
    chart = with_guide(chart, "The further along an axis a question lies, the closer their link.")
    advice = Advice(
        "The further a question lies along an axis, from 0 to 1, the more its answers differ on "
        "that axis. Questions with many answers reach further by chance alone."
    )
    return View(
        "Questions",
        (chart,),
        fit.axes,
        (reading.leading_questions(solution, axes), batteries(fit.result), advice),
    )
