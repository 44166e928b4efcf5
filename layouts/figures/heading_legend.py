"""The legend of a survey's map: one entry a heading, and none for a question that is not drawn."""

from collections.abc import Sequence

from ca_study.maps.above_average import is_narrowed
from ca_study.maps.map import Map
from ca_study.settings import Settings
from layouts.figures.series import Series
from layouts.figures.style import LONGEST_IN_LEGEND, shortened


def with_shared_entries(series: Sequence[Series], chart: Map, settings: Settings) -> list[Series]:
    listed = list(series)
    if is_narrowed(chart, settings):
        listed = [x._replace(entry=None) if _is_left_out(x) else x for x in listed]
    places: dict[str, list[int]] = {}
    for k, x in enumerate(listed):
        if x.points.heading and x.entry and "group" not in x.entry:
            places.setdefault(x.points.heading, []).append(k)
    for heading, members in places.items():
        # A question that was given a colour of its own keeps its entry.
        colours = [listed[k].colour for k in members]
        members = [k for k in members if listed[k].colour == max(colours, key=colours.count)]
        variables = [*dict.fromkeys(x.variable for x in chart.sets if x.heading == heading)]
        entry = {
            "hides": variables,
            "isHidden": all(x in settings.hidden for x in variables),
            "ofHeading": {"name": heading, "variables": variables},
        }
        first = min(members, key=lambda k: listed[k].points.supplementary)
        for k in members:
            listed[k] = listed[k]._replace(entry=None)
        name = shortened(heading, LONGEST_IN_LEGEND) + listed[first].points.role
        listed[first] = listed[first]._replace(entry=entry, name=name)
    return listed


def _is_left_out(series: Series) -> bool:
    """Unless the user hid it, as its entry is then the way back."""
    is_own = series.points.naming == "answers" or series.points.supplementary
    return is_own and not len(series.members) and not (series.entry or {}).get("isHidden")
