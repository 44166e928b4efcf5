"""What became of the user's choices, found by comparing the study before with the study after."""

from collections.abc import Collection, Iterator
from typing import Any

from ca_core.errors import name_some
from ca_study.intake.aligning import ALIKE, DIRECTIONS, Aligned
from ca_study.maps.axis_ends import placed_ends
from ca_study.maps.likeness import likeness
from ca_study.maps.map import Map
from ca_study.methods import method_of
from ca_study.settings import USES, Settings, changed, validate
from ca_study.settings.look import MAIN_TITLE
from ca_study.settings.steps import Step

# Aligning sets the directions, and the page itself keeps two tables to their shared labels.
_NO_LOSS = (*DIRECTIONS, "shared_only")


def without_outdated_edits(before: Settings, result: Aligned) -> tuple[Settings, str]:
    """Clears what was put on a map and no longer fits the aligned one, and says what that was."""
    given, cleared = changed(result.settings), []
    for old, new in result.pairs:
        key = (new or old).key
        alike = likeness(old, new) if new else None
        is_same = alike is not None and alike.as_drawn >= ALIKE
        named = result.settings.axis_ends.get(key, ())
        if gone := _outdated_ends(old, new, before, result.settings, is_same=is_same):
            cleared += [f"the axis name “{named[k].text}”" for k in gone]
            ends = given["axis_ends"].pop(key)
            if kept := [end for k, end in enumerate(ends) if k not in gone]:
                given["axis_ends"][key] = kept
        if not is_same and given.get("moved_labels", {}).pop(key, None):
            cleared.append("the places of moved labels")
        for name in () if new else ("titles", "subtitles"):
            if key != MAIN_TITLE and (text := given.get(name, {}).pop(key, None)):
                cleared.append(f"the {name[:-1]} “{text}”")
    if not cleared:
        return result.settings, ""
    listed = name_some(list(dict.fromkeys(cleared)))
    return validate(given), f"Cleared, as the new map differs too much from the last: {listed}."


def _outdated_ends(
    old: Map, new: Map | None, before: Settings, after: Settings, *, is_same: bool
) -> list[int]:
    """Of the names that were on show, the positions of those that fit no end of the new map."""
    earlier, named = before.axis_ends.get(old.key, ()), after.axis_ends.get((new or old).key, ())
    shown = {earlier[k].text for k in placed_ends(old, earlier).values()}
    placed = placed_ends(new, named).values() if new else ()
    # A name without scores has no points to follow.
    fitting = {k for k in placed if named[k].scores or is_same}
    return [k for k, end in enumerate(named) if end.text in shown and k not in fitting]


def own_choices(settings: Settings) -> dict[str, Any]:
    """The settings that the user has changed, and that the method uses."""
    method = method_of(settings)
    opening = {**method.opening_settings(), "method": settings.method}
    return {
        name: value
        for name, value in changed(settings).items()
        if USES[name].step < Step.PAGE
        and value != opening.get(name)
        and method.uses(name, settings)
    }


def shrunk_choices(before: Settings, after: Settings, but: Collection[str]) -> Iterator[str]:
    """The names of the choices that hold less than they did, whatever their labels are now."""
    now = changed(after)
    for name, value in own_choices(before).items():
        if name not in but and _entries(now.get(name)) < _entries(value):
            yield name


def _entries(value: Any) -> int:
    if isinstance(value, dict):
        value = list(value.values())
    return sum(map(_entries, value)) if isinstance(value, list) else int(value is not None)


def idle_choices_notice(before: Settings, after: Settings) -> str:
    """On choices that are still set, and that the new method passes over."""
    method, now = method_of(after), changed(after)
    idle = [x for x in own_choices(before) if x in now and not method.uses(x, after)]
    if "scaling" in own_choices(before) and after.scaling not in (None, *method.scalings):
        idle.append("scaling")
    listed = name_some([x.replace("_", " ") for x in idle if x not in _NO_LOSS])
    return f"Of no effect in this method: {listed}." if listed else ""
