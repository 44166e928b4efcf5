"""The chosen groups on the map of respondents: their mean points, ellipses and lines."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ca_core.multiple.group_chance import FEWEST_FOR_A_REGION, mean_regions
from ca_core.multiple.groups import GroupSums
from ca_core.types import Array
from ca_io.errors import counted
from ca_io.notes import Note, Rank
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.planes import in_plane
from ca_study.maps.map import GroupMarks, PointSet
from ca_study.maps.regions import Ellipses, outlines_around
from ca_study.maps.traits import Trait
from ca_study.methods.multiple.comparison import Comparison
from ca_study.methods.multiple.crossed_groups import Crossing
from ca_study.methods.multiple.fitted import NEEDS_RESPONDENTS, SurveyFit
from ca_study.methods.multiple.groups import Factor, summed, why_untested
from ca_study.prepare.small_groups import FEWEST_PEOPLE
from ca_study.settings import Settings

MOST_PANELS = 12
_STANDARD_DEVIATIONS = 2.0


class GroupDisplay(NamedTuple):
    """What is drawn: the settings, or what suits the groups where they are unset or cannot hold."""

    layout: str
    ellipses: str
    notes: tuple[Note, ...]


def layout_obstacle(fit: SurveyFit, comparison: Comparison, layout: str) -> str:
    if layout != "means" and fit.result.cases is None:
        return NEEDS_RESPONDENTS
    if layout == "panels" and len(comparison.axes) < 2:
        return "the map has one axis"
    if layout == "panels" and len(comparison.factors) > 1 and not comparison.crossing:
        return "the two factors are not crossed"
    if layout == "panels" and len(comparison.factors[-1].labels) > MOST_PANELS:
        return f"there are over {MOST_PANELS} groups"
    return ""


def ellipse_obstacle(fit: SurveyFit, comparison: Comparison, kind: str) -> str:
    if kind == "none":
        return ""
    if fit.result.cases is None:
        return NEEDS_RESPONDENTS
    if len(comparison.axes) < 2:
        return "the map has one axis"
    return why_untested(fit, *comparison.factors) if kind == "confidence" else ""


def group_display(fit: SurveyFit, comparison: Comparison, settings: Settings) -> GroupDisplay:
    """Cells are many and lie close together, so by default they have the map to themselves."""
    notes = []
    is_plain = len(comparison.factors) == 1
    usual = "cloud" if is_plain and fit.result.cases is not None else "means"
    layout = settings.group_layout or usual
    if why := layout_obstacle(fit, comparison, layout):
        what = "There are no panels" if layout == "panels" else "Only the mean points are drawn"
        notes.append(Note(f"{what}, as {why}."))
        layout = usual
    is_few = len(comparison.factors[0].labels) <= MOST_PANELS
    kind = settings.group_ellipses or "none"
    if not settings.group_ellipses and is_plain and is_few and layout != "means":
        kind = "concentration"
    if why := ellipse_obstacle(fit, comparison, kind):
        if settings.group_ellipses:
            notes.append(Note(f"There are no {kind} ellipses, as {why}."))
        kind = "none"
    return GroupDisplay(layout, kind, tuple(notes))


def group_trait(fit: SurveyFit, factor: Factor) -> Trait:
    """For the cloud. Here the blanks are a level, so that they get a colour and a panel."""
    assert fit.result.cases is not None
    members = partial(factor.members, fit.result.cases)
    return Trait(factor.variable, members, factor.labels, bool(factor.builds_map))


def mean_point_sets(
    fit: SurveyFit, comparison: Comparison, display: GroupDisplay, scheduler: Scheduler
) -> tuple[tuple[PointSet, ...], GroupMarks, tuple[Note, ...]]:
    """Before any flip, with what else the figure needs, and a note on withheld ellipses."""
    axes, last, cases = comparison.axes, comparison.factors[-1], fit.result.cases
    marks = GroupMarks(last.variable, display.ellipses, has_panels=display.layout == "panels")
    if crossing := comparison.crossing:
        xy = in_plane(crossing.sums.means, range(len(axes)))
        points = _points(crossing.variable, crossing.labels, xy, last, crossing.levels[1])
        sets, sums = [points], [crossing.sums]
        marks = marks._replace(lines=_lines(crossing, 0), cross_lines=_lines(crossing, 1))
    else:
        sets = [
            _points(x.variable, x.labels, in_plane(x.means, axes), x, np.arange(len(x.labels)))
            for x in comparison.factors
        ]
        if len(sets) > 1:  # the last has the colours, so the first needs a mark of its own
            sets[0] = replace(sets[0], series=1)
        sums = [
            summed(fit, x.members(cases), len(x.labels), axes, scheduler)
            for x in comparison.factors
            if cases is not None and display.ellipses != "none"
        ]
    if display.ellipses == "none":
        return tuple(sets), marks, ()
    found = [_ellipses(x, display.ellipses) for x in sums]
    sets = [replace(x, ellipses=outlines_around(x, y)) for x, y in zip(sets, found, strict=True)]
    if not (withheld := sum(int((~x.reliable).sum()) for x in found)):
        return tuple(sets), marks, ()
    need = f"{FEWEST_PEOPLE} respondents"
    if display.ellipses == "confidence":
        units = "clusters" if sums[0].is_clustered else "respondents"
        need = f"{FEWEST_FOR_A_REGION} {units}, or more where they weigh unequally"
    text = f"There is no ellipse for {counted(withheld, 'group')}, as one needs {need}."
    return tuple(sets), marks, (Note(text, rank=Rank.DATA),)


def _points(
    variable: str, labels: tuple[str, ...], xy: Array, coloured_by: Factor, levels: Array
) -> PointSet:
    trait = Trait(coloured_by.variable, levels.view, coloured_by.labels)
    return PointSet(
        variable, labels, xy, supplementary=True, are_means=True, traits={trait.name: trait}
    )


def _ellipses(sums: GroupSums, kind: str) -> Ellipses:
    if kind == "confidence":
        return Ellipses(*mean_regions(sums))
    radii = np.full(len(sums.people), _STANDARD_DEVIATIONS)
    return Ellipses(sums.covariances, radii, sums.people >= FEWEST_PEOPLE)


def _lines(crossing: Crossing, along: int) -> tuple[tuple[int, ...], ...]:
    """Through one factor's levels, for each level of the other. No line leads to the blanks."""
    factor, fixed = (crossing.first, crossing.second)[along], crossing.levels[1 - along]
    answered = ~factor.missing[crossing.levels[along]]
    paths = (np.flatnonzero((fixed == level) & answered) for level in np.unique(fixed))
    return tuple(tuple(x.tolist()) for x in paths if len(x) > 1)
