"""Finds the choices that name what a dataset lacks, once the data that they were for are gone.

`carry_over` compares two datasets, and so can follow a renamed variable. Here there is only one.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ca_core import InputError
from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.texts import ANSWER, WORD
from ca_study.choices.segments import segment_variable
from ca_study.compute.scheduler import Scheduler, Waiting
from ca_study.intake.carry_over import Carried
from ca_study.names import pair_name, point_key
from ca_study.prepare.scores import names_of_scores
from ca_study.run import run
from ca_study.settings import USES, Settings, changed, validate
from ca_study.settings.steps import Refers, Step

_PAIR, _KEY = pair_name("", ""), point_key("", "")
_NAMING_NOTHING = (None, Refers.AXIS, Refers.SIDE, Refers.BY_WAY, Refers.TERMS)


def matched_choices(dataset: Dataset, settings: Settings, scheduler: Scheduler) -> Carried:
    """The settings without the variables, labels and points that the dataset does not give."""
    known, choices = _Known(dataset, settings), changed(settings)
    carried = Carried({}, {})

    def match(name: str) -> None:
        refers_to, known.lost = USES[name].refers_to, []
        value = known.matched(refers_to, choices[name])
        if known.lost and USES[name].step < Step.PAGE:
            carried.lost[name] = known.lost
        with suppress(InputError):
            validate({name: value})
            carried.settings[name] = value
        if name not in carried.settings:
            carried.lost.setdefault(name, [])

    # Some points and traits, such as clusters, are there only once the analysis has run.
    late = [
        x for x in choices if USES[x].refers_to not in _NAMING_NOTHING and USES[x].step > Step.FIT
    ]
    for name in [x for x in choices if x not in late]:
        match(name)
    with suppress(InputError, Waiting):
        for view in run(dataset, validate(carried.settings), scheduler).views.values():
            for points in (points for shown in view.maps for points in shown.sets):
                known.labels.setdefault(points.variable, set()).update(points.labels)
                known.open.update(points.traits)
    for name in late:
        match(name)
    return carried


class _Known:
    """The labels of each variable. Those of an `open` one are made later, and any is accepted."""

    def __init__(self, dataset: Dataset, settings: Settings) -> None:
        self.labels = {name: set(labels) for name, labels in dataset.ways.items()}
        for name, groups in settings.merged.items():
            self.labels.get(name, set()).update(groups)
        self.open = {x.name for facts in dataset.annotations for x in facts.columns}
        self.open |= {*names_of_scores(dataset)}
        if isinstance(dataset.data, Cases):
            self.open |= {*dataset.data.number_names, *settings.bands.keys() & self.labels.keys()}
            self.open |= {segment_variable(dataset), *dataset.data.text_names}
        if dataset.has_texts:
            self.open |= {WORD, ANSWER}
        self.lost: list[str] = []

    def matched(self, refers_to: Refers | None, value: Any) -> Any:
        if refers_to in _NAMING_NOTHING:
            return value
        if refers_to is Refers.VARIABLES:
            return self._those(value, self._has_variable)
        if refers_to is Refers.LEVELS:
            return self._those(value, self._has_level)
        if refers_to is Refers.VARIABLES_OR_LEVEL:
            return self._those(value, lambda x: self._has_variable(x) or self._has_level(x))
        if refers_to is Refers.POINTS:
            return self._those(value, self._has_point)
        if refers_to is Refers.POINTS_BY_GROUP:
            return {group: self._those(x, self._has_point) for group, x in value.items()}
        kept = self._those(value, self._has_variable)
        if refers_to is Refers.LABELS_BY_VARIABLE:
            return {name: found for name, x in kept.items() if (found := self._labels(name, x))}
        if refers_to is Refers.GROUPS_BY_VARIABLE:
            return {
                name: {
                    group: found for group, x in groups.items() if (found := self._labels(name, x))
                }
                for name, groups in kept.items()
            }
        return kept

    def _labels(self, variable: str, labels: list[str]) -> Any:
        return self._those(labels, lambda label: self._has_label(variable, label))

    def _those(self, value: Any, is_known: Callable[[str], bool]) -> Any:
        """Filters a name, a list, or the keys of a dict. A pair goes with either of its names."""

        def stays(item: Any) -> bool:
            names = item if isinstance(item, list) else [item]
            unknown = [x for x in names if x and isinstance(x, str) and not is_known(x)]
            self.lost += unknown
            return not unknown

        if isinstance(value, dict):
            return {key: x for key, x in value.items() if stays(key)}
        if isinstance(value, list):
            return [x for x in value if stays(x)]
        return value if stays(value) else None

    def _has_variable(self, name: str) -> bool:
        known = self.labels.keys() | self.open
        return name in known or all(x in known for x in name.split(_PAIR))

    def _has_level(self, label: str) -> bool:
        return any(label in labels for labels in self.labels.values())

    def _has_label(self, variable: str, label: str) -> bool:
        if variable in self.open or variable not in self.labels:
            return self._has_variable(variable)
        return label in self.labels[variable]

    def _has_point(self, key: str) -> bool:
        """A key without a label names a set or the end of an axis, and is harmless."""
        pieces = key.split(_KEY)  # a variable or a label can hold the separator too
        splits = [(_KEY.join(pieces[:k]), _KEY.join(pieces[k:])) for k in range(1, len(pieces))]
        return not splits or self._has_variable(key) or any(self._has_label(*x) for x in splits)
