"""Rewrites the variables, categories and ways that a setting names.

What a setting names is found from its `Use`, so a new setting needs no code here.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ca_core import InputError
from ca_core.errors import name_some
from ca_core.types import Labels
from ca_study.names import pair_label, pair_name, point_key
from ca_study.settings import USES, validate
from ca_study.settings.steps import Refers

_PAIR_NAME, _PAIR_LABEL, _KEY = pair_name("", ""), pair_label("", ""), point_key("", "")
_SIDES, _WAY_LETTERS = ("rows", "columns"), "IJK"


@dataclass(frozen=True)
class Successors:
    """What became of one variable's categories. A label that it does not list stays as it is.

    Attributes
    ----------
    targets : mapping of str to tuple of str
        For each old label, the new ones that hold some of it.
    dormant : collection of str
        Old labels that were merged. Their names and colours wait for a split.
    """

    targets: Mapping[str, Labels]
    dormant: Collection[str] = ()

    @cached_property
    def _sources(self) -> dict[str, set[str]]:
        sources: dict[str, set[str]] = {}
        for old, targets in self.targets.items():
            for new in targets:
                sources.setdefault(new, set()).add(old)
        return sources

    def same(self, label: str) -> str | None:
        """The new label of the very same category, if there is one."""
        found, lost = self.within([label])
        return found[0] if len(found) == 1 and not lost else None

    def within(self, labels: Sequence[str]) -> tuple[list[str], list[str]]:
        """The new labels that hold nothing but these, and those of these that they leave out."""
        chosen, found, lost = set(labels), [], []
        for label in labels:
            targets = self.targets.get(label, (label,))
            inside = [x for x in targets if label not in self.targets or self._sources[x] <= chosen]
            found += inside
            if not targets or len(inside) < len(targets):
                lost.append(label)
        return list(dict.fromkeys(found)), lost


@dataclass
class Translator:
    """Gives the new name for each old one, and lists in `lost` those that have none.

    Whatever named nothing in the old data passes unchanged.

    Attributes
    ----------
    variables : mapping of str to str or None
        The new name of every old variable.
    categories : mapping of str to Successors
        By old variable.
    ways : pair of tuple of str
        The variables on show before and after: rows, columns and any third.
    """

    variables: Mapping[str, str | None]
    categories: Mapping[str, Successors]
    ways: tuple[Labels, Labels] = (), ()
    lost: list[str] = field(default_factory=list)

    def setting(self, name: str, value: Any) -> Any:
        """The JSON value of one setting, or None where nothing is left of it."""
        self.lost = []
        if (refers_to := USES[name].refers_to) is None or value is None:
            return value
        given, value = value, _TRANSLATIONS[refers_to](self, value)
        try:
            if value is not None and value != given:
                validate({name: value})
        except InputError:  # too few are left, or too many have come of them
            self.lost = self.lost or [""]
            return None
        return value

    def _parts(self, variable: str) -> list[str]:
        """The one or two old variables that this name stands for."""
        parts = [variable] if variable in self.variables else variable.split(_PAIR_NAME)
        return parts if all(x in self.variables for x in parts) else []

    def _variable(self, variable: str) -> str | None:
        names = [self.variables[x] for x in self._parts(variable)]
        if None in names:
            self.lost.append(variable)
            return None
        return _PAIR_NAME.join(filter(None, names)) or variable

    def _label(self, variable: str, label: str) -> str | None:
        parts = self._parts(variable)
        labels = label.split(_PAIR_LABEL) if len(parts) > 1 else [label]
        if len(labels) != len(parts):
            return label
        found = [
            self.categories[part].same(one) if part in self.categories else one
            for part, one in zip(parts, labels, strict=True)
        ]
        if None in found:
            self.lost.append(label)
            return None
        return _PAIR_LABEL.join(map(str, found))

    def _labels(self, variable: str, labels: Sequence[str]) -> list[str]:
        """Several together, which can become more or fewer."""
        if variable not in self.categories:
            return [x for label in labels if (x := self._label(variable, label)) is not None]
        found, lost = self.categories[variable].within(labels)
        self.lost += lost
        return found

    def _split(self, key: str) -> tuple[str, str | None]:
        """A point's variable and label, or else the key of a whole variable."""
        pieces = key.split(_KEY)  # a variable or a label can hold the separator too
        cuts = ((_KEY.join(pieces[:k]), _KEY.join(pieces[k:])) for k in range(1, len(pieces)))
        points = [(variable, label) for variable, label in cuts if self._parts(variable)]
        for variable, label in points:
            if variable in self.categories and label in self.categories[variable].targets:
                return variable, label
        return points[-1] if points and key not in self.variables else (key, None)

    def point(self, key: str) -> str | None:
        variable, label = self._split(key)
        if label is None:
            return self._variable(key)
        if (label := self._label(variable, label)) is None:
            return None
        name = self._variable(variable)
        return name and point_key(name, label)

    def _points(self, value: Any) -> Any:
        if isinstance(value, str):
            return self.point(value)
        if isinstance(value, dict):
            return {new: x for key, x in value.items() if (new := self._styled_point(key))}
        if all(isinstance(x, str) for x in value):
            return self._point_list(value)
        if all(isinstance(x, dict) for x in value):
            return [*filter(None, map(self._axis_end, value))]
        cells = ([self.point(key) for key in cell] for cell in value)
        return [cell for cell in cells if None not in cell]

    def _styled_point(self, key: str) -> str | None:
        variable, label = self._split(key)
        if variable in self.categories and label in self.categories[variable].dormant:
            return key
        return self.point(key)

    def _point_list(self, keys: Iterable[str]) -> list[str]:
        labels: dict[tuple[str, bool], list[str]] = {}
        for variable, label in map(self._split, keys):
            labels.setdefault((variable, label is None), []).append(label or "")
        found: list[str | None] = []
        for (variable, is_whole), old in labels.items():
            if is_whole:
                found.append(self._variable(variable))
            elif (new := self._labels(variable, old)) and (name := self._variable(variable)):
                found += [point_key(name, label) for label in new]
        return [*filter(None, found)]

    def _axis_end(self, end: Mapping[str, Any]) -> dict[str, Any] | None:
        """It needs only some of its points. With none, it would stay at its side of any map."""
        said = len(self.lost)
        scores = self._points(end.get("scores", {}))
        del self.lost[said:]
        if not end.get("scores"):
            return dict(end)
        if not scores:
            self.lost.append(end["text"])
            return None
        return {**end, "scores": scores}

    def _points_by_group(self, value: Mapping[str, Any]) -> dict[str, Any]:
        return {group: self._points(points) for group, points in value.items()}

    def _variables(self, value: str | list[str]) -> Any:
        return _each(value, self._variable)

    def _by_variable(self, value: Mapping[str, Any]) -> dict[str, Any]:
        return {name: x for old, x in value.items() if (name := self._variable(old))}

    def _labels_by_variable(self, value: Mapping[str, list[str]]) -> dict[str, list[str]]:
        kept = {}
        for variable, labels in value.items():
            if (found := self._labels(variable, labels)) and (name := self._variable(variable)):
                kept[name] = found
        return kept

    def _groups_by_variable(self, value: Mapping[str, Mapping[str, list[str]]]) -> dict[str, Any]:
        kept: dict[str, Any] = {}
        for variable, groups in value.items():
            for group, labels in groups.items():
                for name, found in self._labels_by_variable({variable: labels}).items():
                    kept.setdefault(name, {})[group] = found
        return kept

    def _level(self, label: str) -> str | None:
        old, new = (ways[2] if len(ways) > 2 else "" for ways in self.ways)
        if old and self.variables.get(old) != new:
            self.lost.append(label)
            return None
        return self._label(old, label)

    def _levels(self, value: str | list[str]) -> Any:
        return _each(value, self._level)

    def _variables_or_level(self, value: list[str]) -> Any:
        return _each(value, lambda x: self._variable(x) if self._parts(x) else self._level(x))

    @cached_property
    def _places(self) -> list[int]:
        """Where each old way now stands. Unless the table was turned, that is where it stood."""
        old, new = self.ways
        names = [self.variables.get(name) for name in old]
        if len(old) > 1 and all(name in new for name in names):
            return [new.index(str(name)) for name in names] + [2] * (len(old) < 3)
        return [0, 1, 2]

    def _side(self, value: str) -> str | None:
        if value not in _SIDES:
            return value
        if (place := self._places[_SIDES.index(value)]) < len(_SIDES):
            return _SIDES[place]
        self.lost.append(self.ways[0][_SIDES.index(value)])
        return None

    def _by_way(self, value: list[Any]) -> list[Any]:
        return [value[k] for k in sorted(range(len(value)), key=self._places.__getitem__)]

    def _terms(self, value: list[str]) -> list[str]:
        letters = {old: _WAY_LETTERS[k] for old, k in zip(_WAY_LETTERS, self._places, strict=True)}
        return ["".join(sorted(letters[x] for x in term)) for term in value]


_TRANSLATIONS: dict[Refers, Callable[[Translator, Any], Any]] = {
    Refers.VARIABLES: Translator._variables,
    Refers.LEVELS: Translator._levels,
    Refers.VARIABLES_OR_LEVEL: Translator._variables_or_level,
    Refers.BY_VARIABLE: Translator._by_variable,
    Refers.LABELS_BY_VARIABLE: Translator._labels_by_variable,
    Refers.GROUPS_BY_VARIABLE: Translator._groups_by_variable,
    Refers.POINTS: Translator._points,
    Refers.POINTS_BY_GROUP: Translator._points_by_group,
    Refers.AXIS: lambda _, rank: rank,  # the analysis says if there is no such axis
    Refers.SIDE: Translator._side,
    Refers.BY_WAY: Translator._by_way,
    Refers.TERMS: Translator._terms,
}


def _each(value: str | list[str], translate: Callable[[str], str | None]) -> Any:
    if isinstance(value, str):
        return translate(value)
    return [new for x in value if (new := translate(x)) is not None]


def listed_losses(lost: Mapping[str, Sequence[str]]) -> str:
    """Each setting, with what it named."""

    def one(name: str) -> str:
        named = list(dict.fromkeys(filter(None, lost[name])))
        return name.replace("_", " ") + (f" ({name_some(named)})" if named else "")

    return "; ".join(map(one, lost))
