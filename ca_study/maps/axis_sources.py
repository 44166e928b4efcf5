"""What builds the axes of a method whose every map has axes of its own."""

from collections.abc import Iterator, Sequence

import numpy as np

from ca_study.findings.contributions import AxisSources, Contributors
from ca_study.findings.planes import is_turned, plane
from ca_study.maps.map import Map
from ca_study.settings import Settings


def sources_of_maps(maps: Sequence[Map], settings: Settings) -> Iterator[AxisSources]:
    """None for a map that is turned, as its own axes are then not to be seen."""
    for chart in () if is_turned(settings) else maps:
        shown = _axes_of(chart, settings)
        place = np.eye(max(shown, default=0) + 1)[list(shown)]
        clouds = tuple(
            Contributors(
                (x.variable,),
                np.zeros(len(x.labels), int),
                x.labels,
                x.xy[:, : len(shown)] @ place,
                x.contributions[:, : len(shown)] @ place,
            )
            for x in chart.sets
            if x.contributions is not None
        )
        if clouds and shown:
            part = (chart.key, chart.title) if len(maps) > 1 else ("", "")
            remark = "" if len(maps) > 1 else "The axis is that of the map on show."
            yield AxisSources(clouds, max(shown) + 1, remark=remark, are_as_drawn=True, part=part)


def _axes_of(chart: Map, settings: Settings) -> tuple[int, ...]:
    """Those that were asked for or, where the map lacks them, its first ones."""
    asked = plane(settings, max(settings.plane))
    is_as_asked = chart.axis_names == tuple(f"Axis {k + 1}" for k in asked)
    return asked if is_as_asked else tuple(range(len(chart.axis_names)))
