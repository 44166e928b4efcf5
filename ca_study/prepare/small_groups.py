"""Groups of so few people that their totals tell what each of them answered."""

import math
from collections.abc import Collection, Iterator, Mapping
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from ca_core.data.cases import Cases
from ca_core.data.cross_tables import CrossTables
from ca_core.data.dataset import Dataset
from ca_core.types import Array, Labels
from ca_study.prepare.crossing import crossed_variables

FEWEST_PEOPLE = 5


class GroupKind(Enum):
    ANSWER = auto()
    BLANK = auto()  # those who did not answer a question
    NUMBER = auto()  # those who gave a number, in all or in the segment of this label
    SEGMENT = auto()


class SmallGroup(NamedTuple):
    """`people` is unweighted. `others` has the people of each of the variable's answers."""

    kind: GroupKind
    variable: str
    label: str
    people: int
    others: Mapping[str, float] = {}


def people_per_line(cases: Cases, dataset: Dataset) -> Array:
    """A count stands for that many people. A line of any other weight above zero is one."""
    if cases.weights is None:
        return np.ones(len(cases))
    weights = np.nan_to_num(cases.weights)
    return weights if dataset.cells == "counts" else (weights > 0).astype(float)


def few_among(variable: str, labels: Labels, people: Array) -> Iterator[SmallGroup]:
    sizes = {label: size for label, size in zip(labels, people.tolist(), strict=True) if size}
    for label, size in sizes.items():
        if size < FEWEST_PEOPLE:
            yield SmallGroup(GroupKind.ANSWER, variable, label, math.ceil(size), sizes)


def small_categories(dataset: Dataset, unused: Mapping[str, Collection[str]]) -> list[SmallGroup]:
    """Of a crossing of cases or of cross-tables, less the `unused` categories."""
    names, ways, data = crossed_variables(dataset), dataset.ways, dataset.data
    if isinstance(data, CrossTables):
        people = [data.tallies[data.slots(name)][:-1] for name in names]
        people = [
            x * [label not in unused[name] for label in ways[name]]
            for name, x in zip(names, people, strict=True)
        ]
    else:
        assert isinstance(data, Cases)
        people = _people_in_crossing(data, dataset, unused)
    return [
        x for name, own in zip(names, people, strict=True) for x in few_among(name, ways[name], own)
    ]


def _people_in_crossing(
    cases: Cases, dataset: Dataset, unused: Mapping[str, Collection[str]]
) -> list[Array]:
    """For each variable, by category. Whoever ticked several boxes counts once in each."""
    names = crossed_variables(dataset)
    labels = [cases.ways[name] for name in names]
    who, cells = map(np.concatenate, zip(*cases.entries(names), strict=True))
    if dataset.cells in ("amounts", "percentages") and len(np.unique(cells)) == len(cells):
        return [np.zeros(len(x)) for x in labels]  # each line is a cell of a table, and no person
    places = np.unravel_index(cells, [len(x) for x in labels])
    is_used = np.ones(len(who), bool)
    for name, own, codes in zip(names, labels, places, strict=True):
        is_used &= np.array([label not in unused[name] for label in own])[codes]
    per_line, people = people_per_line(cases, dataset), []
    for own, codes in zip(labels, places, strict=True):
        pairs = who[is_used] * len(own) + codes[is_used]
        lines, chosen = np.divmod(np.unique(pairs) if dataset.crosses_ticks else pairs, len(own))
        people.append(np.bincount(chosen, per_line[lines], len(own)))
    return people
