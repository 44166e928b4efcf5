"""The β path as keyframes, between which the browser moves the points."""

from typing import Any

import numpy as np

from ca_study.analysis import Analysis
from ca_study.methods import power_ca
from ca_study.planes import in_plane, plane
from layouts.figures.biplot import bounds, shown_points

# A frame of more points than this would take longer than the screen gives it.
_MOST_MOVING = 250
_FINE_ENOUGH = 25


def keyframes(analysis: Analysis, *, finer: bool) -> dict[str, Any]:
    settings, scheduler = analysis.settings, analysis.scheduler
    results = power_ca.path(analysis.fit.prepared, scheduler, finer=finer)
    axes = plane(settings, max(len(result.eigenvalues) for result in results))
    if not axes or settings.axes == 1:
        axes = axes[:1]
    maps = [power_ca.path_map(result, axes, settings, scheduler) for result in results]
    # Filters are left to the figure: the points that pass them differ from one β to the next.
    unfiltered = settings.model_copy(update={"min_contribution": 0, "min_cos2": 0, "selected": ()})
    classical = next(chart for chart in maps if chart.beta == 1)
    moving = shown_points(classical, unfiltered, _MOST_MOVING)
    frames = []
    for result, chart in zip(results, maps, strict=True):
        xy = np.vstack([points.xy[kept] for points, kept in zip(chart.sets, moving, strict=True)])
        frames.append(
            {
                "beta": result.beta,
                "x": _rounded(xy[:, 0]),
                "y": _rounded(xy[:, 1]),
                "centroids": _rounded(np.asarray(chart.centroids).ravel()),
                "shares": _rounded(in_plane(result.shares[None], axes)[0]),
                "bounds": bounds(*(points.xy for points in chart.sets)),
            }
        )
    return {
        "keys": [x.keys[k] for x, kept in zip(classical.sets, moving, strict=True) for k in kept],
        "axes": [axis + 1 for axis in axes],
        "frames": frames,
        "coarse": not finer and len(frames) < _FINE_ENOUGH,
    }


def _rounded(values: Any) -> list[float]:
    """To far less than a pixel, which shortens the reply."""
    largest = float(np.abs(values).max(initial=0)) or 1.0
    return np.round(values, 5 - int(np.log10(largest))).tolist()
