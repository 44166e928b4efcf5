"""The β path as keyframes, between which the browser moves the points."""

from typing import Any

import numpy as np

from ca_core import CAResult
from ca_core.two_way.beta_path import BetaPath
from ca_core.types import Array
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.planes import plane
from ca_study.fit import TableFit
from ca_study.maps.annotated import with_traits
from ca_study.maps.edits import edited_map
from ca_study.methods.power.frames import path_frames, plain_map
from ca_study.methods.power.path import path
from ca_study.methods.power.stability import beta_stability
from ca_study.settings import Settings
from layouts.figures.biplot import RIM_CORNERS, shown_points
from layouts.figures.dot_plot import spread_upright, upright_heights
from layouts.figures.packing import packed
from layouts.panels.common import is_quick_to_refit

# Of more points a sample moves, since each costs four bytes of every keyframe.
_MOST_MOVING = 25_000
_MOST_LISTED = 300
_LARGEST_PACKED = 2**15 - 1
_FINE_ENOUGH = 25


def keyframes(
    fit: TableFit[CAResult], settings: Settings, scheduler: Scheduler, *, finer: bool
) -> dict[str, Any]:
    """They need none of the study's findings, which would cost as much again."""
    axes = fit.axes if settings.focus else max(plane(settings, fit.axes)) + 1
    along = path(fit.prepared, scheduler, finer=finer, centred=settings.centred, axes=max(axes, 2))
    drawn = path_frames(along, settings, scheduler)
    classical, sets = spread_upright(drawn.classical), drawn.sets
    for k in np.flatnonzero(drawn.has_one_axis):
        heights = upright_heights([xy[k] for xy in sets], [x.side for x in classical.sets])
        for xy, own in zip(sets, heights, strict=True):
            xy[k, :, 1] += own
    # Filters are left to the figure: the points that pass them differ from one β to the next.
    unfiltered = settings.model_copy(update={"min_contribution": 0, "min_cos2": 0, "selected": ()})
    moving = shown_points(classical, unfiltered, _MOST_MOVING)
    shown = drawn.classical if settings.beta == 1 else plain_map(fit.result, settings, scheduler)
    shown = edited_map(with_traits(shown, fit.prepared.dataset, settings), settings)
    masks = [points.hidden for points in shown.sets]
    in_view = [xy if out is None else xy[:, ~out] for xy, out in zip(sets, masks, strict=True)]
    frames = [
        {"beta": beta, **positions, "centroids": centroids, "shares": shares, "bounds": bounds}
        for beta, positions, centroids, shares, bounds in zip(
            along.betas.tolist(),
            _positions(np.hstack([xy[:, kept] for xy, kept in zip(sets, moving, strict=True)])),
            _rounded(drawn.centroids.reshape(-1, 4)),
            _rounded(drawn.shares),
            _bounds(np.hstack([*in_view, drawn.rims[:, None, None] * RIM_CORNERS])),
            strict=True,
        )
    ]
    return {
        "keys": [x.keys[k] for x, kept in zip(classical.sets, moving, strict=True) for k in kept],
        "axes": list(shown.axis_names),
        "withShares": shown.axis_titles[0].endswith("%)"),
        "frames": frames,
        "coarse": not finer and len(frames) < _FINE_ENOUGH,
        "verdict": _verdict(fit, settings, scheduler, along, finer=finer),
    }


def _verdict(
    fit: TableFit[CAResult],
    settings: Settings,
    scheduler: Scheduler,
    along: BetaPath,
    *,
    finer: bool,
) -> dict[str, Any] | None:
    """Whether the pattern holds. That is known of a plane of axes, and not of a focused map."""
    if settings.focus:
        return None
    found = beta_stability(fit, settings, scheduler, along, finer=finer)
    if not found:
        return None
    low, high = found.limits
    return {"text": found.verdict, "low": low, "high": high, "hasTab": is_quick_to_refit(fit)}


def _positions(stack: Array) -> list[dict[str, Any]]:
    if stack.shape[1] > _MOST_LISTED:
        return [_packed(xy) for xy in stack]
    across, up = _rounded(stack[..., 0]), _rounded(stack[..., 1])
    return [{"x": x, "y": y} for x, y in zip(across, up, strict=True)]


def _packed(xy: Array) -> dict[str, Any]:
    """As whole multiples of a `step`, which is far less than a pixel."""
    step = float(np.abs(xy).max()) / _LARGEST_PACKED or 1.0
    x, y = (packed(np.rint(values / step), "i2") for values in xy.T)
    return {"x": x, "y": y, "step": step}


def _bounds(stack: Array) -> list[list[float]]:
    """Each frame's left, right, bottom and top, with the origin always in sight."""
    ends = [end(stack[..., k], axis=1, initial=0) for k in (0, 1) for end in (np.min, np.max)]
    return np.transpose(ends).tolist()


def _rounded(lines: Array) -> list[list[float]]:
    """Each line to far less than a pixel, which shortens the reply."""
    largest = np.abs(lines).max(axis=1, initial=0, keepdims=True)
    decimals = 5 - np.log10(np.where(largest, largest, 1.0)).astype(int)
    scale = 10.0 ** np.clip(decimals, 0, 22)  # the powers of ten that are exact
    return (np.rint(lines * scale) / scale).tolist()
