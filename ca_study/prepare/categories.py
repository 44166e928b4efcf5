"""Where each category of a variable goes, when some are merged or put in another order."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ca_core import InputError
from ca_core.data.annotations import Annotations
from ca_core.data.dataset import Dataset
from ca_core.errors import name_some
from ca_core.types import Array, Labels
from ca_study.names import point_key
from ca_study.settings import Settings

# The cases' variables, each with its labels and its codes.
Questions: TypeAlias = dict[str, tuple[Labels, Array]]


class Regrouping(NamedTuple):
    labels: Labels
    places: Array  # of each old category, in `labels`

    @property
    def merges(self) -> bool:
        return len(self.labels) < len(self.places)


def regrouping(variable: str, labels: Labels, settings: Settings) -> Regrouping | None:
    """A merged category stands where its first member stood, unless the order says otherwise."""
    groups, order = settings.merged.get(variable, {}), settings.category_order.get(variable, ())
    if not (groups or order):
        return None
    target = _targets(variable, groups)
    require_known(variable, target, set(labels))
    renamed = [target.get(label, label) for label in labels]
    require_known(variable, order, set(renamed))
    place = {label: k for k, label in enumerate(dict.fromkeys([*order, *renamed]))}
    return Regrouping(tuple(place), np.array([place[label] for label in renamed]))


def _targets(variable: str, groups: Mapping[str, Labels]) -> dict[str, str]:
    target: dict[str, str] = {}
    for name, members in groups.items():
        for label in members:
            if target.setdefault(label, name) != name:
                raise InputError(
                    f"{label} of {variable} cannot be merged into both {target[label]} and {name}."
                )
    return target


def require_known(variable: str, labels: Iterable[str], known: Collection[str]) -> None:
    if unknown := [label for label in labels if label not in known]:
        raise InputError(f"{variable} has no category {name_some(unknown)}.")


def require_variables(names: Iterable[str], known: Labels) -> None:
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"The data have no variable {unknown[0]}; they have {name_some(known)}.")


def with_merged_facts(dataset: Dataset, settings: Settings) -> Dataset:
    """A merged category has a fact only where its members agree, and no member's display name."""
    annotations = tuple(
        _merged_facts(facts, settings.merged.get(facts.variable, {}))
        for facts in dataset.annotations
    )
    merged = {point_key(name, label) for name, x in settings.merged.items() for label in x}
    # A word's display name is only its spelling, which holds for whatever is merged into it.
    spelt = {
        point_key(dataset.word_variable, x)
        for x in settings.merged.get(dataset.word_variable, ())
        if dataset.of_words
    }
    unnamed = merged - spelt
    names = {key: text for key, text in dataset.names.items() if key not in unnamed}
    bases = dataset.bases
    if merged and bases and not bases.whole:  # merged ticks can count someone twice
        bases = replace(bases, sizes=np.full(bases.sizes.shape, np.nan))
    return replace(dataset, annotations=annotations, names=names, bases=bases)


def _merged_facts(facts: Annotations, groups: Mapping[str, Labels]) -> Annotations:
    if not groups:
        return facts
    gone = {label for members in groups.values() for label in members}
    staying = {*facts.labels} - gone
    kept = facts.of([x for x in facts.labels if x in staying and x not in groups])
    members = [
        facts.of([*dict.fromkeys([*labels, *({name} & staying)])])
        for name, labels in groups.items()
    ]
    columns = []
    for k, column in enumerate(kept.columns):
        blank = np.nan if column.is_numeric else ""
        each = [set(group.columns[k].values) for group in members]
        values: list[Any] = [*column.values, *(x.pop() if len(x) == 1 else blank for x in each)]
        columns.append(
            replace(column, values=np.array(values) if column.is_numeric else tuple(values))
        )
    return Annotations(facts.variable, (*kept.labels, *groups), tuple(columns))
