"""What goes with the mean points of groups: their ellipses, and the lines between them."""

from collections.abc import Iterator, Sequence

import numpy as np

from ca_core.types import Array
from ca_study.maps.map import GroupMarks, Map
from ca_study.settings import Settings
from layouts.figures.series import Series
from layouts.figures.style import MOST_TINTED, MUTED, tint
from layouts.figures.traces import REPELS_LABELS, Traces, legend_entry, line_trace

_NAMES = {
    "concentration": "Concentration ellipse: spread of the respondents (2 SD)",
    "confidence": "Confidence ellipse of the mean (95%)",
}


def with_group_colours(chart: Map, settings: Settings) -> Settings:
    """The groups colour their map, unless something else was chosen to."""
    if not (marks := chart.groups):
        return settings
    changes: dict[str, object] = {"colour_by": settings.colour_by or marks.trait}
    if marks.has_panels and settings.black_and_white:  # the headings tell the groups apart
        changes = {}
    if marks.has_panels or (marks.ellipses != "none" and settings.group_outline == "ellipse"):
        changes["group_outline"] = None
    if marks.has_panels and not marks.lines:  # the panel's heading names its one point
        changes["unlabelled"] = (*settings.unlabelled, marks.trait)
    return settings.model_copy(update=changes)


def group_marks(chart: Map, series: Sequence[Series]) -> Traces:
    if not (marks := chart.groups):
        return
    means = [x for x in series if x.points.are_means and len(x.members)]
    if means and marks.cross_lines and not marks.has_panels:
        shown = np.concatenate([x.members for x in means])
        paths = list(_paths(marks.cross_lines, means[0].points.xy, shown))
        yield line_trace(paths, tint(MUTED, 0.6), 1, "dot", name="cross lines")
    for one in means:
        if paths := list(_paths(marks.lines, one.points.xy, one.members)):
            yield line_trace(paths, tint(one.colour, 0.7), 1.8, name="lines", meta=REPELS_LABELS)
    yield from _ellipses(marks, means)


def _paths(lines: Sequence[Sequence[int]], xy: Array, shown: Array) -> Iterator[Array]:
    for line in lines:
        if len(kept := [k for k in line if k in shown]) > 1:
            yield xy[kept]


def _ellipses(marks: GroupMarks, means: Sequence[Series]) -> Traces:
    """Spread is a bare outline, and confidence is dashed and tinted."""
    for one in means:
        if one.points.ellipses is None:
            continue
        lines = one.points.ellipses[one.members]
        if not len(lines := lines[np.isfinite(lines).all(axis=(1, 2))]):
            continue
        name = "ellipse of a panel" if marks.has_panels else f"{marks.ellipses} ellipses"
        if marks.ellipses == "concentration":
            yield line_trace(lines, one.colour, 1.3, name=name)
        else:
            fill = tint(one.colour, 0.1 if len(one.points.xy) <= MOST_TINTED else 0.04)
            yield line_trace(lines, one.colour, 1, "dash", name=name, fill="toself", fillcolor=fill)


def group_entries(chart: Map, series: Sequence[Series]) -> Traces:
    """In the legend, so that every export says which kind of ellipse it has."""
    drawn = (x.points.ellipses[x.members] for x in series if x.points.ellipses is not None)
    if chart.groups and any(np.isfinite(x).any() for x in drawn):
        yield legend_entry(_NAMES[chart.groups.ellipses], "circle-open", MUTED)
