"""Gives a new map the directions of the one on show, by the settings that a user would use."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ca_core import InputError
from ca_core.data.dataset import Dataset
from ca_core.types import Array
from ca_study.compute.scheduler import Scheduler, Waiting
from ca_study.findings.planes import plane
from ca_study.maps.likeness import Likeness, likeness
from ca_study.maps.map import Map
from ca_study.maps.orientation import ROTATION_STEP, angle_of, turn_and_mirror
from ca_study.maps.view import View
from ca_study.messages import Refusal
from ca_study.methods import method_of
from ca_study.run import run
from ca_study.settings import Settings, changed, validate
from ca_study.study import Study

# The settings that aligning may change, and those that belong to one map as it is drawn.
DIRECTIONS = ("plane", "flip_x", "flip_y", "angle", "rotation", "on_right")
ON_THE_MAP = ("axis_ends", "moved_labels", "subtitles")
# Two maps are the same picture from this congruence on.
ALIKE = 0.8

_CLOSE = 0.9  # what another pair of axes must reach to be shown instead
_IDENTICAL = 1 - 1e-9
_LEAST_TURN, _VISIBLE_TURN = 0.1, 10  # in degrees
_UNTURNED = {"flip_x": False, "flip_y": False, "angle": 0.0, "rotation": 0.0, "on_right": None}
_BEHIND_THE_AXES = ("held_at", "levels", "left_out", "merged")
_WITHOUT_RESAMPLING = {"regions": False, "axes_test": False, "clusters": "none"}


class Aligned(NamedTuple):
    """The new settings, and each map that was on show with the one that takes its place."""

    settings: Settings
    pairs: tuple[tuple[Map, Map | None], ...] = ()
    notice: str = ""


class _Trial(NamedTuple):
    """One plane of the new study, before any flip or turn."""

    settings: Settings
    chart: Map
    likeness: Likeness


def aligned(before: Study, after: Study, scheduler: Scheduler) -> Aligned:
    """`after` has the choices that were carried over. They stay as they are if it has no map."""
    try:
        try:
            return _aligned(before, after, scheduler)
        except Refusal as refusal:
            change = next((offer.change for offer in refusal.offers), {})
            return _aligned_for(change, before, after, scheduler)
    except InputError:
        return Aligned(after.settings)
    except Waiting:
        text = "The new map takes a job to draw, so its axes were not aligned with the last one's."
        return Aligned(after.settings, notice=text if has_directions(before.settings) else "")


def _aligned_for(
    change: Mapping[str, Any], before: Study, after: Study, scheduler: Scheduler
) -> Aligned:
    """A refused study is aligned as it will be once the user takes the first way forward."""
    accepted = validate(changed(after.settings) | dict(change))
    result = _aligned(before, replace(after, settings=accepted), scheduler)
    as_given = {name: getattr(after.settings, name) for name in change}
    return result._replace(settings=result.settings.model_copy(update=as_given))


def realigned(before: Study, after: Study, scheduler: Scheduler) -> Aligned:
    """For a change of settings that takes the axes of the same waves from another table."""
    old, new = before.settings, after.settings
    compares_waves = before.method.most_waves and after.method.most_waves
    if old.method == new.method:
        has_new_axes = any(getattr(old, x) != getattr(new, x) for x in _BEHIND_THE_AXES)
    else:
        has_new_axes = has_directions(old)
    if compares_waves and has_new_axes:
        return aligned(before, after, scheduler)
    return Aligned(new)


def has_directions(settings: Settings) -> bool:
    """Whether the map was flipped or turned, or has something placed on it."""
    return not changed(settings).keys().isdisjoint([*_UNTURNED, *ON_THE_MAP])


def _aligned(before: Study, after: Study, scheduler: Scheduler) -> Aligned:
    settings, notice = after.settings, ""
    if not (shown := _view(before.dataset, before.settings, scheduler).maps):
        return Aligned(settings)
    view = _view(after.dataset, settings.model_copy(update=_UNTURNED), scheduler)
    if not view.maps:
        return Aligned(settings)
    pairs = [(old, new) for old, new in _paired(shown, view.maps) if new]
    given = _with_edits_moved(changed(settings), pairs)
    # One set of flips serves all the maps on show, so the one that the user worked on leads.
    edited = {*before.settings.axis_ends, *before.settings.moved_labels}
    pairs.sort(key=lambda pair: pair[0].key not in edited)
    trials = [
        (old, _Trial(settings, new, alike))
        for old, new in pairs
        if not new.is_fixed and (alike := likeness(old, new))
    ]
    if upright := [(old, trial) for old, trial in trials if not trial.chart.areas]:
        old, first = upright[0]
        best = _best_plane(old, first, view.axes, after.dataset, scheduler)
        given |= {"plane": best.settings.plane, **_directions(best)}
        notice = _notice(first, best, given["angle"])
    for _, trial in trials:
        # A point on the right turns a map of areas too, whatever its own rotation.
        if trial.chart.areas and not (upright and settings.on_right):
            given |= _rotation(trial, validate(given))
    settings = validate(given)
    drawn = _view(after.dataset, settings, scheduler).maps
    final = tuple(_paired(shown, drawn))
    if upright and has_directions(before.settings):
        leading = next(pair for pair in final if pair[0] is upright[0][0])
        notice = f"{notice} {_shortfall(*leading, before.settings)}".strip()
    return Aligned(settings, final, notice)


def _shortfall(old: Map, new: Map | None, before: Settings) -> str:
    """What is said where the aligned map does not point as the last one did."""
    if not new or len(new.axis_titles) < 2 or not (alike := likeness(old, new)):
        return ""
    if alike.at_best < ALIKE:
        text = "The new map differs too much from the last to keep its directions."
        return text if _is_turned(before) else ""
    if (degrees := abs(_best_degrees(alike, np.eye(2)))) < _VISIBLE_TURN:
        return ""
    return f"On its new axes the map is turned by about {degrees:.0f}° from the last one."


def _view(dataset: Dataset, settings: Settings, scheduler: Scheduler) -> View:
    view = run(dataset, settings.model_copy(update=_WITHOUT_RESAMPLING), scheduler).view
    return View(view.label, tuple(chart for chart in view.maps if chart.axis_titles), view.axes)


def _paired(old: tuple[Map, ...], new: tuple[Map, ...]) -> Iterator[tuple[Map, Map | None]]:
    """By their keys. Of two views without a key in common, the first maps are a pair."""
    by_key = {chart.key: chart for chart in new}
    if new and by_key.keys().isdisjoint(chart.key for chart in old):
        by_key = {old[0].key: new[0]}
    return ((chart, by_key.get(chart.key)) for chart in old)


def _with_edits_moved(given: Mapping[str, Any], pairs: list[tuple[Map, Map]]) -> dict[str, Any]:
    moved = {name: dict(given[name]) for name in ON_THE_MAP if name in given}
    for by_map, (old, new) in product(moved.values(), pairs):
        if old.key in by_map:
            by_map[new.key] = by_map.pop(old.key)
    return {**given, **moved}


def _best_plane(old: Map, first: _Trial, axes: int, data: Dataset, scheduler: Scheduler) -> _Trial:
    """Axes of nearly equal weight can trade places, with each other or with the next one."""
    settings, shown = first.settings, [k + 1 for k in plane(first.settings, axes)]
    if len(shown) < 2 or first.chart.is_focused:
        return first

    def tried(*pair: int) -> _Trial:
        other = settings.model_copy(update={"plane": pair})
        for chart in _view(data, other.model_copy(update=_UNTURNED), scheduler).maps:
            if chart.key == first.chart.key and (alike := likeness(old, chart)):
                return _Trial(other, chart, alike)
        return first

    best = first
    if first.likeness.at_best < ALIKE:
        near = {k + step for k in shown for step in (-1, 1)} - {*shown}
        others = [k for k in sorted(near) if 1 <= k <= axes]
        trials = [tried(*pair) for k in others for pair in ((shown[0], k), (k, shown[1]))]
        close = [x for x in trials if x.likeness.at_best >= _CLOSE]
        best = max(close, key=lambda x: x.likeness.at_best, default=first)
    if best.likeness.at_best >= ALIKE and not _is_turned(settings) and _directions(best)["angle"]:
        swapped = tried(*(k + 1 for k in plane(best.settings, axes)[::-1]))
        if not _directions(swapped)["angle"]:
            return swapped
    return best


def _is_turned(settings: Settings) -> bool:
    return bool(settings.angle or settings.on_right)


def _directions(trial: _Trial) -> dict[str, Any]:
    """The flips and the angle. The user's own turn stays, where flips bring it near enough."""
    settings, chart, alike = trial
    flips = [(settings.flip_x ^ x, settings.flip_y ^ y) for y, x in product((0, 1), repeat=2)]

    def fit(way: dict[str, Any]) -> float:
        turned = settings.model_copy(update=way)
        return round(alike.after(turn_and_mirror(angle_of(chart, turned), turned)), 12)

    def best_of(*angles: float) -> dict[str, Any]:
        ways = (
            {"angle": a, "flip_x": bool(x), "flip_y": bool(y)} for a in angles for x, y in flips
        )
        return max(ways, key=fit)

    own = best_of(settings.angle, -settings.angle % 360)
    if len(chart.axis_titles) < 2 or alike.at_best < ALIKE:
        return own
    start = angle_of(chart, settings.model_copy(update={"angle": 0.0}))
    mirrors = (np.eye(2), np.diag([1.0, -1.0]))
    best = best_of(*((_best_degrees(alike, mirror) - start) % 360 for mirror in mirrors))
    least = np.cos(np.radians(_slack(settings))) * alike.at_best
    if is_identical := alike.at_best > _IDENTICAL:
        least = _IDENTICAL
    ways = [own]
    # At 0 a rotated map would pass for one that never was, and could drift with the next wave.
    if is_identical or settings.on_right or not settings.angle:
        ways.append(best_of(0.0))
    for angle in _as_in_the_first_wave(chart, settings, best["angle"]):
        ways.insert(0 if settings.on_right else len(ways), best_of(angle))
    rounded = best | {"angle": round(best["angle"], 1) % 360 or _LEAST_TURN}
    return next((way for way in ways if fit(way) >= least), best if is_identical else rounded)


def _slack(settings: Settings) -> float:
    """How many degrees from the best turn a map may stay."""
    if not _is_turned(settings):
        return 25  # a first turn costs the axes their numbers
    if settings.on_right and method_of(settings).most_waves:
        return 2  # the map must not follow that point from wave to wave
    return 5


def _as_in_the_first_wave(chart: Map, settings: Settings, near: float) -> Iterator[float]:
    """With the axes held at that wave, the nearest turn that the buttons could have given it.

    So a map that was aligned several times on its way comes back exactly as it was.
    """
    steps = next((x.trail_steps[1] for x in chart.sets if x.trails is not None), ())
    if steps[:1] != (settings.held_at,):
        return
    start = 0.0
    for point in chart.find([settings.on_right] if settings.on_right else []):
        if point.among.trails is not None:
            first = np.nan_to_num(point.among.trails[point.position, 0])
            start = float(np.angle(complex(*point.xy) * complex(*first).conjugate(), deg=True))
    yield (start + ROTATION_STEP * round((near - start) / ROTATION_STEP)) % 360


def _best_degrees(alike: Likeness, mirror: Array) -> float:
    """The counter-clockwise turn that fits best, if this mirroring follows it."""
    products = alike.products @ mirror
    return float(np.degrees(np.arctan2(products[0, 1] - products[1, 0], np.trace(products))))


def _rotation(trial: _Trial, settings: Settings) -> dict[str, Any]:
    """For a map that is read by areas, which can only be turned."""
    now = angle_of(trial.chart, settings) + settings.rotation
    more = (_best_degrees(trial.likeness, np.eye(2)) - now + 180) % 360 - 180
    if abs(more) <= _slack(settings):
        return {}
    name = "angle" if settings.on_right else "rotation"
    return {name: round((getattr(settings, name) + more) % 360, 1)}


def _notice(first: _Trial, best: _Trial, angle: float) -> str:
    """Flips change nothing that an axis says of itself, and so are no news."""
    changes = []
    if best.settings.plane != first.settings.plane:
        changes.append("shows axis {} across and axis {} up".format(*best.settings.plane))
    if angle and not _is_turned(first.settings):
        changes.append("was rotated")
    return f"To keep its directions, the map {' and '.join(changes)}." if changes else ""
