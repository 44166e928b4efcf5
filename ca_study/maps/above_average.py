"""A map of only the points above the average contribution: how it looks, and what it says."""

from collections.abc import Sequence

from ca_core.types import Array
from ca_io.letter_case import lower_first
from ca_study.frozen import replace
from ca_study.maps.map import Map, PointSet
from ca_study.settings import Settings

_MOST_COLOURS = 12


def is_narrowed(chart: Map, settings: Settings) -> bool:
    return bool(chart.filtering_axes(settings.min_contribution))


def is_undrawn(chart: Map, points: PointSet, settings: Settings) -> Array:
    """Which points are hidden or filtered out."""
    gone = chart.is_below(points, settings.min_contribution, settings.min_cos2)
    return gone if points.hidden is None else gone | points.hidden


def _are_answers(chart: Map) -> bool:
    return any(points.naming == "answers" for points in chart.sets)


def rule(chart: Map, settings: Settings) -> str:
    names = (chart.axis_names[k] for k in chart.filtering_axes(settings.min_contribution))
    axes = " or ".join(lower_first(x) for x in names)
    return f"above the average contribution to {axes}"


def narrowed(chart: Map, settings: Settings, *, is_alone: bool) -> Map:
    """A lone map's title says what is on it, as the finding may name points that are not.

    Colours that would each stand for several questions give way to one: the labels name them.
    """
    if not is_narrowed(chart, settings):
        return chart
    if is_alone:
        noun = "Answers" if _are_answers(chart) else "Points"
        chart = replace(chart, title=f"{noun} {rule(chart, settings)}")
    questions = {x.variable for x in chart.sets if x.contributions is not None and not x.heading}
    if len(questions) > _MOST_COLOURS:
        chart = replace(chart, sets=tuple(replace(x, series=0) for x in chart.sets))
    return chart


def narrowing_sentence(
    chart: Map, shown: Sequence[Array], settings: Settings, where: str = ""
) -> str:
    """Nothing, where the map is not narrowed.

    `shown` has the positions that are drawn of each set. `where` names the map, if it is one of
    several. A picked point is drawn whatever it contributes.
    """
    if not is_narrowed(chart, settings):
        return ""
    count, above, kept, picked, picked_others = chart.absent_points, 0, 0, 0, 0
    for points, drawn in zip(chart.sets, shown, strict=True):
        is_below = chart.is_below(points, settings.min_contribution, 0)
        if points.contributions is None:
            picked_others += int(is_below[drawn].sum())
        else:
            count += len(points.labels)
            above += int((~is_below).sum())
            kept += len(drawn)
            picked += int(is_below[drawn].sum())
    noun = "answers" if _are_answers(chart) else "points"
    which = f"{kept:,} of the {count:,} active {noun}, {'from ' * (kept - picked < above)}those"
    others = " or picked" * bool(picked)
    if any(x.supplementary and not x.are_centroids for x in chart.sets):
        others += ", and no supplementary point" + " unless picked" * bool(picked_others)
    return f"Drawn{where}: {which} {rule(chart, settings)}{others}."
