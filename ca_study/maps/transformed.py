"""Marks the calibrated axes of a map of transformed abundances, which read no given number."""

from collections.abc import Callable
from functools import partial

from ca_study.frozen import replace
from ca_study.maps.map import Map, Ruler
from ca_study.maps.view import View
from ca_study.prepare.prepared import Prepared, is_transformed


def with_transformed_rulers(view: View, prepared: Prepared) -> View:
    return view._replace(maps=tuple(map(_marked, view.maps))) if is_transformed(prepared) else view


def _marked(chart: Map) -> Map:
    return replace(chart, rulers={side: partial(_ruler, x) for side, x in chart.rulers.items()})


def _ruler(make: Callable[[int], Ruler], position: int) -> Ruler:
    ruler = make(position)
    return ruler._replace(
        meaning=f"{ruler.meaning}, in the transformed cells", title=f"transformed {ruler.title}"
    )
