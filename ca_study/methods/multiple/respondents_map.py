"""The map of a survey's respondents, and of the mean points of their groups."""

from functools import partial

from ca_core.data.cases import Cases
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Advice, Findings
from ca_study.findings.planes import in_plane, plane
from ca_study.frozen import replace
from ca_study.maps.map import Map, PointSet, unlabelled_cloud
from ca_study.maps.orientation import oriented
from ca_study.maps.reading import with_guide
from ca_study.maps.traits import Trait
from ca_study.maps.view import View
from ca_study.methods.multiple import reading
from ca_study.methods.multiple.comparison import Comparison
from ca_study.methods.multiple.findings import batteries
from ca_study.methods.multiple.fitted import SurveyFit, scores
from ca_study.methods.multiple.mean_points import group_display, group_trait, mean_point_sets
from ca_study.methods.multiple.segments import Segmented
from ca_study.names import mention
from ca_study.settings import Settings

RESPONDENTS = "Respondents"
# More respondents than this are placed only when their map is asked for.
_ALWAYS_PLACED = 20_000
_ON_RESPONDENTS = (
    "Respondents who lie close together gave similar answers. Those who gave the same answers "
    "lie on one spot."
)
_ON_MEANS = (
    "A mean point is the average place of a group's respondents. It is not on the scale of the "
    "map of the answers."
)
_ON_ELLIPSES = {
    "concentration": "A concentration ellipse shows how a group's respondents spread, and holds "
    "about 86% of them if they form one bell-shaped heap. It says nothing about chance.",
    "confidence": "A confidence ellipse shows how well a group's mean is known, on these axes. "
    "Most of its respondents lie outside it. Ellipses can overlap although the means differ.",
}
_ON_LINES = "Without an interaction, the lines would be shifted copies of each other."


def has_respondents_view(fit: SurveyFit, findings: Findings) -> bool:
    """Mean points need only the cross-tables."""
    return fit.result.cases is not None or findings.fact(Comparison) is not None


def respondents_view(
    fit: SurveyFit, answers: Map, findings: Findings, settings: Settings, scheduler: Scheduler
) -> View:
    """The map turns as that of the `answers` does, and its ends are read off them."""
    survey, axes, cases = fit.result, plane(settings, fit.axes), fit.result.cases
    if cases is not None and settings.view != "respondents" and len(cases) > _ALWAYS_PLACED:
        return View(RESPONDENTS, (), fit.axes)
    sets = () if cases is None else (_cloud(fit, cases, axes, findings, scheduler),)
    how = "Respondents who lie close together tend to give similar answers."
    view = View(RESPONDENTS, (with_guide(replace(answers, sets=sets), how),), fit.axes)
    advice = Advice(_ON_RESPONDENTS)
    if comparison := findings.fact(Comparison):
        view, advice = _with_groups(view, fit, comparison, settings, scheduler)
    # The answers come first: one that is turned to the right can share its key with a mean point.
    chart, count = view.maps[0], len(answers.sets)
    chart = oriented(replace(chart, sets=(*answers.sets, *chart.sets)), settings)
    ends = reading.oppositions(replace(chart, sets=chart.sets[:count]), survey, axes)
    return view._replace(
        maps=(replace(chart, sets=chart.sets[count:]),), reading=(*ends, batteries(survey), advice)
    )


def _cloud(
    fit: SurveyFit, cases: Cases, axes: tuple[int, ...], findings: Findings, scheduler: Scheduler
) -> PointSet:
    xy = in_plane(scheduler.cached(scores, fit, axes=axes), range(len(axes)))
    traits = {
        name: Trait(
            name, partial(cases.codes.__getitem__, k), labels, name in fit.result.solution.questions
        )
        for k, (name, labels) in enumerate(zip(cases.variables, cases.labels, strict=True))
    }
    traits |= {name: Trait(name, partial(cases.number, name)) for name in cases.number_names}
    if (found := findings.fact(Segmented)) and found.members is not None:
        traits = {
            found.variable: Trait(found.variable, found.members.view, found.labels, True)
        } | traits
    if comparison := findings.fact(Comparison):
        traits |= {x.variable: group_trait(fit, x) for x in comparison.factors}
    return unlabelled_cloud(RESPONDENTS, xy, masses=cases.weights, traits=traits)


def _with_groups(
    view: View, fit: SurveyFit, comparison: Comparison, settings: Settings, scheduler: Scheduler
) -> tuple[View, Advice]:
    chart, display = view.maps[0], group_display(fit, comparison, settings)
    means, marks, notes = mean_point_sets(fit, comparison, display, scheduler)
    names = (" and " if comparison.crossing else ", and by ").join(
        mention(x.variable) for x in comparison.factors
    )
    title, how = f"Respondents by {names}", "Each group is marked at its mean point."
    if display.layout == "means" or (marks.has_panels and comparison.crossing):
        chart = replace(chart, sets=())
        title, how = f"Mean points by {names}", "Each mark is the mean of a group's respondents."
    elif display.layout == "panels":
        how = "Each panel shows one group's respondents, on the same axes."
    chart = replace(chart, title=title, sets=(*chart.sets, *means), groups=marks)
    parts = [_ON_MEANS, _ON_ELLIPSES.get(display.ellipses), _ON_LINES * bool(marks.lines)]
    label = "Mean points" if fit.result.cases is None else RESPONDENTS
    view = View(label, (with_guide(chart, how),), fit.axes, notes=(*display.notes, *notes))
    return view, Advice(" ".join(filter(None, parts)))
