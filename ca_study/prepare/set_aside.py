"""Says truly why a category that a setting names is not there, when another setting removed it."""

from collections.abc import Sequence

from ca_core import InputError
from ca_io.notes import Offer
from ca_study.messages import Refusal
from ca_study.settings import Settings

# By the setting that chooses levels of the third variable: what for, and what happens without it.
_CHOSEN_LEVELS = {
    "level": ("the one that is analysed", "Take the first of the others"),
    "levels": ("one of the two that are compared", "Compare the first two of the others"),
    "held_at": ("the wave that the axes are held at", "Pool the waves"),
}


def refuse_if_set_aside(
    variable: str, lacking: Sequence[str], settings: Settings, setting: str
) -> None:
    """For the levels that `setting` names and the table lacks."""
    purpose, instead = _CHOSEN_LEVELS[setting]
    for label in lacking:
        if found := _set_aside(variable, label, settings):
            state, ways_back = found
            text = f"“{label}” of {variable} is {state}, so it cannot also be {purpose}."
            raise Refusal(text, Offer(instead, {setting: None}), *ways_back)


def refuse_if_merged(variable: str, lacking: Sequence[str], settings: Settings) -> None:
    for label in lacking:
        if group := _merged_into(variable, label, settings):
            raise InputError(
                f"“{label}” of {variable} is merged into “{group}”: name that instead."
            )


def _set_aside(variable: str, label: str, settings: Settings) -> tuple[str, list[Offer]] | None:
    """How the label was removed, and an offer to keep it where that is a small change."""
    if group := _merged_into(variable, label, settings):
        return (f"merged into “{group}”", [])
    for name, state in (("left_out", "left out"), ("supplementary", "supplementary")):
        listed = getattr(settings, name)
        if label in listed.get(variable, ()):
            others = {**listed, variable: [x for x in listed[variable] if x != label]}
            change = {name: {key: labels for key, labels in others.items() if labels}}
            return state, [Offer(f"Keep {label}", change)]
    if label not in settings.filters.get(variable, (label,)):
        return ("not among those that the filter keeps", [])
    if label in settings.dropped.get(variable, ()):
        return ("dropped by a filter", [])
    return None


def _merged_into(variable: str, label: str, settings: Settings) -> str | None:
    groups = settings.merged.get(variable, {})
    return next((group for group, members in groups.items() if label in members), None)
