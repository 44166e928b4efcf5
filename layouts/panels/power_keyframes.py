"""The β path as keyframes, between which the browser moves the points."""

from typing import Any

import numpy as np

from ca_core import CAResult
from ca_core.types import Array
from ca_study.analysis import TableAnalysis
from ca_study.findings.planes import in_plane, plane
from ca_study.maps.map import Map
from ca_study.methods.power import method as power_ca
from ca_study.methods.power.path import path
from ca_study.methods.power.stability import beta_stability
from ca_study.settings import Settings
from layouts.figures.biplot import bounds, rim_corners, shown_points
from layouts.figures.dot_plot import spread_upright
from layouts.figures.packing import packed
from layouts.panels.common import is_quick_to_refit

# Of more points a sample moves, since each costs four bytes of every keyframe.
_MOST_MOVING = 25_000
_MOST_LISTED = 300
_LARGEST_PACKED = 2**15 - 1
_FINE_ENOUGH = 25


def keyframes(analysis: TableAnalysis[CAResult], *, finer: bool) -> dict[str, Any]:
    settings, scheduler = analysis.settings, analysis.scheduler
    axes = analysis.axes if settings.focus else max(plane(settings, analysis.axes)) + 1
    results = path(
        analysis.fit.prepared, scheduler, finer=finer, centred=settings.centred, axes=max(axes, 2)
    )
    maps = [spread_upright(power_ca.path_map(x, settings, scheduler)) for x in results]
    # Filters are left to the figure: the points that pass them differ from one β to the next.
    unfiltered = settings.model_copy(update={"min_contribution": 0, "min_cos2": 0, "selected": ()})
    masks = [points.hidden for points in analysis.maps[0].sets]
    in_view = [slice(None) if hidden is None else ~hidden for hidden in masks]
    classical = next(chart for chart in maps if chart.beta == 1)
    moving = shown_points(classical, unfiltered, _MOST_MOVING)
    frames = []
    for result, chart in zip(results, maps, strict=True):
        xy = np.vstack([points.xy[kept] for points, kept in zip(chart.sets, moving, strict=True)])
        frames.append(
            {
                "beta": result.beta,
                **_positions(xy),
                "centroids": _rounded(
                    np.zeros(4) if chart.centroids is None else chart.centroids.ravel()
                ),
                "shares": _rounded(_shares(chart, result, settings)),
                "bounds": bounds(
                    *(points.xy[kept] for points, kept in zip(chart.sets, in_view, strict=True)),
                    rim_corners(chart),
                ),
            }
        )
    return {
        "keys": [x.keys[k] for x, kept in zip(classical.sets, moving, strict=True) for k in kept],
        "axes": [title.split(" (")[0] for title in analysis.maps[0].axis_titles],
        "withShares": analysis.maps[0].axis_titles[0].endswith("%)"),
        "frames": frames,
        "coarse": not finer and len(frames) < _FINE_ENOUGH,
        # Without the finer rungs, so that it says what the Over β tab does.
        "verdict": _verdict(analysis, results[::2] if finer else results),
    }


def _verdict(
    analysis: TableAnalysis[CAResult], results: tuple[CAResult, ...]
) -> dict[str, Any] | None:
    """Whether the pattern holds. That is known of a plane of axes, and not of a focused map."""
    settings = analysis.settings
    if settings.focus:
        return None
    if not (found := beta_stability(analysis.fit, settings, analysis.scheduler, results)):
        return None
    low, high = found.limits
    return {"text": found.verdict, "low": low, "high": high, "hasTab": is_quick_to_refit(analysis)}


def _positions(xy: Array) -> dict[str, Any]:
    """Many are packed as whole multiples of a `step`, which is far less than a pixel."""
    if len(xy) <= _MOST_LISTED:
        return {"x": _rounded(xy[:, 0]), "y": _rounded(xy[:, 1])}
    step = float(np.abs(xy).max()) / _LARGEST_PACKED or 1.0
    x, y = (packed(np.rint(values / step), "i2") for values in xy.T)
    return {"x": x, "y": y, "step": step}


def _shares(chart: Map, result: CAResult, settings: Settings) -> Array:
    if chart.inertia_shares is not None:
        return np.diag(chart.inertia_shares)
    return in_plane(result.shares[None], plane(settings, len(result.shares)))[0]


def _rounded(values: Any) -> list[float]:
    """To far less than a pixel, which shortens the reply."""
    largest = float(np.abs(values).max(initial=0)) or 1.0
    return np.round(values, 5 - int(np.log10(largest))).tolist()
