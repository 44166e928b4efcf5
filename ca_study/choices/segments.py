"""Keeps what was chosen for a segment, such as its name, with that segment's people.

Settings name a segment by its number, and nearly any change can renumber them. New segments can
take a job to find, or be switched off for a while. So a change only notes in `segments_of` which
segments the numbers mean, and the first analysis that has segments again rewrites them.
"""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.errors import name_some
from ca_core.multiple.segments import MOST_SEGMENTS
from ca_study.choices.translator import Successors, Translator
from ca_study.names import point_key
from ca_study.settings import BEHIND_SEGMENTS, USES, Settings, changed, validate
from ca_study.settings.steps import Refers

SEGMENT_LABELS = tuple(f"Segment {k + 1}" for k in range(MOST_SEGMENTS))
_CAN_NAME_ONE = (Refers.POINTS, Refers.POINTS_BY_GROUP, Refers.LABELS_BY_VARIABLE)


class Renumbered(NamedTuple):
    """`lost` has, by setting, the names of the segments for which it was cleared."""

    settings: Settings
    lost: dict[str, list[str]]

    @property
    def notice(self) -> str:
        names = [f"“{x}”" for x in dict.fromkeys(x for some in self.lost.values() for x in some)]
        if not names:
            return ""
        what = name_some([name.replace("_", " ") for name in self.lost], len(self.lost))
        return (
            f"No segment now has mostly the same people as {name_some(names, MOST_SEGMENTS)} had, "
            f"so what you chose for {'it' if len(names) == 1 else 'them'} was cleared ({what})."
        )


def segment_variable(dataset: Dataset) -> str:
    """A name that none of the file's own variables has."""
    taken = {*dataset.ways, *(dataset.data.number_names if isinstance(dataset.data, Cases) else ())}
    name = "Segment"
    while name in taken:
        name = f"New {name.lower()}"
    return name


def segment_settings(settings: Settings) -> dict[str, Any]:
    """The settings that made the segments whose numbers the other settings use."""
    if settings.segments_of is not None:
        return settings.segments_of
    own = {name: x for name, x in changed(settings).items() if name in BEHIND_SEGMENTS}
    return {"segments": None} | own


def has_segment_choices(dataset: Dataset, settings: Settings) -> bool:
    return bool(_translated(segment_variable(dataset), settings, {})[1])


def segment_origin(
    dataset: Dataset, before: Settings, after: Settings, given: Collection[str]
) -> dict[str, Any] | None:
    """The value of `segments_of` after a change. Only respondents can give other segments."""
    if not isinstance(dataset.data, Cases):
        return None
    origin = segment_settings(before)
    if origin == segment_settings(after.model_copy(update={"segments_of": None})):
        return None
    inherited = before.model_copy(update={name: getattr(Settings(), name) for name in given})
    return origin if has_segment_choices(dataset, inherited) else None


def renumbered(variable: str, settings: Settings, successors: Mapping[str, str]) -> Renumbered:
    """`successors` has the new label of each old segment that goes on."""
    values, lost = _translated(variable, settings, successors)
    values["segment_colours"] = _colours_after(settings, successors)
    kept = validate({name: x for name, x in values.items() if name != "segments_of"})

    def name_of(label: str) -> str:
        return settings.names.get(point_key(variable, label), label)

    return Renumbered(kept, {name: list(map(name_of, sorted(x))) for name, x in lost.items()})


def palette_places(settings: Settings) -> list[int]:
    """By segment, which of the usual colours it has. No two have the same."""
    return list(dict.fromkeys([*settings.segment_colours, *range(MOST_SEGMENTS)]))


def _colours_after(settings: Settings, successors: Mapping[str, str]) -> list[int]:
    """A segment that goes on keeps its usual colour, and the others take those that are left."""
    before = dict(zip(SEGMENT_LABELS, palette_places(settings), strict=True))
    kept = {new: before[old] for old, new in successors.items()}
    free = (k for k in range(MOST_SEGMENTS) if k not in kept.values())
    places = [kept[label] if label in kept else next(free) for label in SEGMENT_LABELS]
    while places and places[-1] == len(places) - 1:
        places.pop()
    return places


def _translated(
    variable: str, settings: Settings, successors: Mapping[str, str]
) -> tuple[dict[str, Any], dict[str, list[str]]]:
    targets = {x: (successors[x],) if x in successors else () for x in SEGMENT_LABELS}
    translator = Translator({variable: variable}, {variable: Successors(targets)})
    values, lost = changed(settings), {}
    for name in [x for x in values if USES[x].refers_to in _CAN_NAME_ONE]:
        if (value := translator.setting(name, values.pop(name))) is not None:
            values[name] = value
        if translator.lost:
            lost[name] = translator.lost
    return values, lost
