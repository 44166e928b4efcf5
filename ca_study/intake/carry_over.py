"""Takes the user's choices to a new reading, another wave or an updated file.

What a setting names is found from its `Use`, so a new setting needs no code here.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from ca_core import InputError
from ca_core.data.cases import Cases
from ca_core.errors import name_some
from ca_core.types import Labels
from ca_study.names import pair_label, pair_name, point_key
from ca_study.settings import USES, Settings, changed, validate
from ca_study.settings.steps import Refers, Step, Survives
from ca_study.study import Study

_PAIR_NAME, _PAIR_LABEL, _KEY = pair_name("", ""), pair_label("", ""), point_key("", "")
# Two variables are the same one if this share of the shorter one's labels is in both.
_SHARED_LABELS = 0.5


class Carried(NamedTuple):
    """Settings as JSON values, and by setting what they named and the new data lack."""

    settings: dict[str, Any]
    lost: dict[str, list[str]]

    def without(self, name: str) -> "Carried":
        kept = {key: x for key, x in self.settings.items() if key != name}
        return Carried(kept, self.lost | {name: []})

    @property
    def losses(self) -> str:
        """A sentence on what could not be kept, or nothing."""
        parts = [
            name.replace("_", " ")
            + (f" ({name_some(list(dict.fromkeys(names)))})" if names else "")
            for name, names in self.lost.items()
        ]
        return f"Could not be kept for the new table: {'; '.join(parts)}." if parts else ""


def is_update(before: Study, after: Study) -> bool:
    """Whether a new file is about the same rows and columns."""
    old, new = _ways(before), _ways(after)
    matches = _matching_variables(before, after)
    return all(
        name in matches and _overlap(old[name], new[matches[name]]) >= _SHARED_LABELS
        for name in _on_show(before)[:2]
    )


def carry_over(
    before: Study, after: Study, *, same_cases: bool, levels: Mapping[str, str] | None = None
) -> Carried:
    """All of `before`'s settings that still mean something for `after`.

    `same_cases` says that the files are the same and only read anew. `levels` gives the new names
    of waves that were renamed.
    """
    carried = Carried({}, {})
    if not (choices := changed(before.settings)):
        return carried
    translator = _Translator(before, after, levels or {})
    for name, value in choices.items():
        use, translator.lost = USES[name], []
        if use.refers_to:
            value = translator.translate(use.refers_to, value)
        if translator.lost and use.step < Step.PAGE:
            carried.lost[name] = translator.lost
        if _describes_the_sample(name) and not same_cases:
            carried.lost[name] = []
        elif value is not None:
            try:
                validate({name: value})
                carried.settings[name] = value
            except InputError:
                carried.lost.setdefault(name, [])
    return carried


def drop_refused_settings(carried: Carried, attempt: Callable[[Settings], object]) -> Carried:
    """Without the choices that the new data refuse, such as more ranks than they have.

    `attempt` raises InputError for settings that fail. Where the data fail whatever is chosen,
    everything is kept.
    """

    def works(settings: Mapping[str, Any]) -> bool:
        with suppress(InputError):
            attempt(validate(settings))
            return True
        return False

    kept = {name: x for name, x in carried.settings.items() if name == "method"}
    if works(carried.settings) or not works(kept):
        return carried
    for name, value in list(carried.settings.items()):
        if works(kept | {name: value}):
            kept[name] = value
        else:
            carried = carried.without(name)
    return carried


def _describes_the_sample(name: str) -> bool:
    """Such as a sample's size: true of any crossing of these cases, and of no others."""
    use = USES[name]
    return use.survives is Survives.NEW_CROSSING and not use.refers_to and name != "cells"


class _Translator:
    """Gives the new data's name for each of the old data's, and lists those that have none.

    Whatever named nothing in the old data, such as the end of an axis, passes unchanged.
    """

    def __init__(self, before: Study, after: Study, levels: Mapping[str, str]) -> None:
        self._old = {name: set(labels) for name, labels in _ways(before).items()}
        self._new = {name: set(labels) for name, labels in _ways(after).items()}
        self._variables = _matching_variables(before, after)
        ways = list(dict.fromkeys([*before.settings.variables, *_on_show(before)]))
        self._third = ways[2] if len(ways) > 2 else ""
        self._levels = levels
        self.lost: list[str] = []

    def translate(self, refers_to: Refers, value: Any) -> Any:
        """None where nothing is left of the value."""
        if refers_to is Refers.LABELS_BY_VARIABLE:
            return self._labels_by_variable(value)
        if refers_to is Refers.GROUPS_BY_VARIABLE:
            return self._groups_by_variable(value)
        if refers_to is Refers.BY_VARIABLE:
            return {name: x for old, x in value.items() if (name := self._variable(old))}
        if refers_to is Refers.VARIABLES:
            return _each(value, self._variable)
        if refers_to is Refers.LEVELS:
            return _each(value, lambda label: self._label(self._third, label))
        if refers_to is Refers.POINTS_BY_GROUP and isinstance(value, dict):
            return {group: _each(points, self._point) for group, points in value.items()}
        return _each(value, self._point)

    def _labels_by_variable(self, value: Mapping[str, list[str]]) -> dict[str, list[str]]:
        kept = {}
        for variable, labels in value.items():
            found = [x for label in labels if (x := self._label(variable, label)) is not None]
            if found and (name := self._variable(variable)):
                kept[name] = found
        return kept

    def _groups_by_variable(self, value: Mapping[str, Mapping[str, list[str]]]) -> dict[str, Any]:
        kept: dict[str, Any] = {}
        for variable, groups in value.items():
            for group, labels in groups.items():
                for name, found in self._labels_by_variable({variable: labels}).items():
                    kept.setdefault(name, {})[group] = found
        return kept

    def _parts(self, variable: str) -> list[str]:
        """The one or two old variables that this name stands for."""
        parts = [variable] if variable in self._old else variable.split(_PAIR_NAME)
        return parts if all(x in self._old for x in parts) else []

    def _variable(self, variable: str) -> str | None:
        parts = self._parts(variable)
        if all(x in self._variables for x in parts):
            return _PAIR_NAME.join(self._variables[x] for x in parts) or variable
        self.lost.append(variable)
        return None

    def _label(self, variable: str, label: str) -> str | None:
        parts = self._parts(variable)
        labels = label.split(_PAIR_LABEL) if len(parts) > 1 else [label]
        if len(labels) != len(parts):
            return label
        found = []
        for part, one in zip(parts, labels, strict=True):
            new = self._levels.get(one, one) if part == self._third else one
            if one in self._old[part] and new not in self._new.get(
                self._variables.get(part, ""), ()
            ):
                self.lost.append(label)
                return None
            found.append(new)
        return _PAIR_LABEL.join(found)

    def _point(self, key: str) -> str | None:
        pieces = key.split(_KEY)  # a variable or a label can hold the separator too
        for k in range(1, len(pieces)):
            variable, label = _KEY.join(pieces[:k]), _KEY.join(pieces[k:])
            if self._parts(variable):
                new_label = self._label(variable, label)
                name = None if new_label is None else self._variable(variable)
                return None if name is None or new_label is None else point_key(name, new_label)
        return self._variable(key)


def _each(value: Any, translate: Callable[[str], str | None]) -> Any:
    """Translates a name, the names in a list, or the keys of a dict, at any depth."""
    if isinstance(value, str):
        return translate(value)
    if isinstance(value, list):
        return [new for x in value if (new := _each(x, translate)) is not None or x is None]
    if isinstance(value, dict):
        return {
            new: x if isinstance(x, str) else _each(x, translate)
            for key, x in value.items()
            if (new := translate(key)) is not None
        }
    return value


def _ways(study: Study) -> dict[str, Labels]:
    """A number has its name as its one label, and so is matched by name."""
    data = study.dataset.data
    numbers = data.number_names if isinstance(data, Cases) else ()
    return {name: (name,) for name in (*study.settings.crossed, *numbers)} | study.dataset.ways


def _on_show(study: Study) -> Labels:
    data = study.dataset.data
    if isinstance(data, Cases):
        return study.settings.crossed or study.dataset.crossed or data.variables[:2]
    return data.variables


def _overlap(first: Labels, second: Labels) -> float:
    return len(set(first).intersection(second)) / max(1, min(len(first), len(second)))


def _matching_variables(before: Study, after: Study) -> dict[str, str]:
    """By name, or else by their labels: a new reading can rename a variable or turn the table."""
    old, new = _ways(before), _ways(after)
    matches = {name: name for name in old if name in new and _overlap(old[name], new[name])}
    # Only among those on show, as a survey's other questions can all have the same answers.
    for name in _on_show(before):
        free = [x for x in _on_show(after) if x not in matches.values() and name not in matches]
        shares = {x: _overlap(old[name], new[x]) for x in free}
        if shares and max(shares.values()) >= _SHARED_LABELS:
            matches[name] = max(shares, key=shares.__getitem__)
    same_name = (x for x in old if x in new and x not in matches and x not in matches.values())
    return matches | {name: name for name in same_name}
