"""The map of a survey's respondents."""

from dataclasses import replace
from functools import partial

from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Advice, Findings
from ca_study.findings.planes import in_plane, plane
from ca_study.maps.map import Map, unlabelled_cloud
from ca_study.maps.orientation import oriented
from ca_study.maps.reading import with_guide
from ca_study.maps.traits import Trait
from ca_study.maps.view import View
from ca_study.methods.multiple import reading
from ca_study.methods.multiple.findings import batteries
from ca_study.methods.multiple.fitted import SurveyFit, scores
from ca_study.methods.multiple.segments import Segmented
from ca_study.settings import Settings

RESPONDENTS = "Respondents"
# More respondents than this are placed only when their map is asked for.
_ALWAYS_PLACED = 20_000


def respondents_view(
    fit: SurveyFit, answers: Map, findings: Findings, settings: Settings, scheduler: Scheduler
) -> View:
    """The map turns as that of the `answers` does, and its ends are read off them."""
    survey, axes, cases = fit.result, plane(settings, fit.axes), fit.result.cases
    assert cases is not None
    if settings.view != "respondents" and len(cases) > _ALWAYS_PLACED:
        return View(RESPONDENTS, (), fit.axes)
    xy = in_plane(scheduler.cached(scores, fit, axes=axes), range(len(axes)))
    traits = {
        name: Trait(
            name, partial(cases.codes.__getitem__, k), labels, name in survey.solution.questions
        )
        for k, (name, labels) in enumerate(zip(cases.variables, cases.labels, strict=True))
    }
    traits |= {name: Trait(name, partial(cases.number, name)) for name in cases.number_names}
    if (found := findings.fact(Segmented)) and found.members is not None:
        traits = {
            found.variable: Trait(found.variable, found.members.view, found.labels, True)
        } | traits
    cloud = unlabelled_cloud(RESPONDENTS, xy, masses=cases.weights, traits=traits)
    chart = oriented(replace(answers, sets=(cloud, *answers.sets)), settings)
    ends = reading.oppositions(replace(chart, sets=chart.sets[1:]), survey, axes)
    how = "Respondents who lie close together tend to give similar answers."
    chart = with_guide(replace(chart, sets=chart.sets[:1]), how)
    advice = Advice(
        "Respondents who lie close together gave similar answers. Those who gave the same answers "
        "lie on one spot."
    )
    return View(RESPONDENTS, (chart,), fit.axes, (*ends, batteries(survey), advice))
