"""Says on the map when its scaling gives room to an axis that holds almost nothing."""

import numpy as np

from ca_study.findings.planes import NEGLIGIBLE
from ca_study.frozen import replace
from ca_study.maps.map import Map
from ca_study.maps.view import View

# Of the points' spread along the other axis. Below this the map already looks like a line.
_NOTICEABLE = 0.15
_ADVICE = ("Read only bottom to top.", "Read only left to right.")


def with_negligible_marked(view: View) -> View:
    return view._replace(maps=tuple(map(_marked, view.maps)))


def _marked(chart: Map) -> Map:
    weights = chart.axis_weights
    if (
        len(weights) != 2
        or len(chart.axis_titles) != 2
        or min(weights) >= NEGLIGIBLE * max(weights)
    ):
        return chart
    if not (drawn := [points.xy for points in chart.sets if len(points.xy)]):
        return chart
    slight, spreads = int(np.argmin(weights)), np.ptp(np.vstack(drawn), axis=0)
    if spreads[slight] <= _NOTICEABLE * spreads[1 - slight]:
        return chart
    how = chart.how_to_read.replace("in the same direction from", "on the same side of")
    return replace(chart, how_to_read=f"{_ADVICE[slight]} {how}".strip())
