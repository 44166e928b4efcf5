"""The headings that a survey's questions stand under, and what builds its axes."""

from collections.abc import Iterator
from itertools import compress

from ca_core.errors import name_some
from ca_core.types import Labels
from ca_io.notes import Note
from ca_study.findings.contributions import AxisSources, Contributors
from ca_study.methods.multiple.fitted import SurveyModel
from ca_study.methods.multiple.question_roles import boxes_of
from ca_study.settings import Settings

_NO_HEADING = "Other questions"


def given_headings(survey: SurveyModel, settings: Settings) -> dict[str, str]:
    """By analysed variable, in their order. A tick-all question's name stands for its boxes."""
    boxes = boxes_of(survey.prepared.respondents)
    given = {
        variable: heading
        for heading, names in settings.headings.items()
        for name in names
        for variable in boxes.get(name, (name,))
    }
    return {name: given[name] for name in survey.solution.variables if name in given}


def spelt_out_headings(survey: SurveyModel, settings: Settings) -> dict[str, Labels]:
    """The setting for a link, whose cross-tables know the boxes and not their question."""
    given = given_headings(survey, settings)
    return {x: tuple(name for name in given if given[name] == x) for x in given.values()}


def headings_of(survey: SurveyModel, settings: Settings) -> dict[str, str]:
    """For every analysed variable, once any has a heading. Those without one come last."""
    given = given_headings(survey, settings)
    rest = (name for name in survey.solution.variables if name not in given)
    return given and given | dict.fromkeys(rest, _NO_HEADING)


def heading_notes(survey: SurveyModel, settings: Settings) -> Iterator[Note]:
    """A misspelt name would otherwise leave its question out of a sum unnoticed."""
    data = survey.prepared.respondents
    known = {*survey.prepared.dataset.data.variables, *data.number_names, *boxes_of(data)}
    if unknown := [x for names in settings.headings.values() for x in names if x not in known]:
        yield Note(f"Under a heading, but not a question of these data: {name_some(unknown)}.")


def survey_sources(survey: SurveyModel, settings: Settings) -> AxisSources:
    solution, active = survey.solution, survey.solution.active
    answers = Contributors(
        solution.questions,
        survey.design.owners[active],
        tuple(compress(solution.category_labels, active)),
        solution.coordinates[active],
        solution.contributions[active],
        survey.absent_count,
    )
    sums_some = given_headings(survey, settings).keys() & {*solution.questions}
    headings = headings_of(survey, settings) if sums_some else {}
    return AxisSources((answers,), len(solution.eigenvalues), True, headings)
