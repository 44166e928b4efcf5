"""Groups of so few people that their totals tell what each of them answered."""

import math
from collections.abc import Collection, Iterator, Mapping
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from ca_core.data.cases import Cases
from ca_core.data.cross_tables import CrossTables
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable, SparseTable
from ca_core.data.table import Table
from ca_core.types import Array, Labels
from ca_study.prepare.crossing import crossed_variables

FEWEST_PEOPLE = 5
# A text with no more counted words than this is nearly given away by a list of them.
_WORDS_OF_A_SHORT_TEXT = 40


class GroupKind(Enum):
    ANSWER = auto()
    BLANK = auto()  # those who did not answer a question
    NUMBER = auto()  # those who gave a number, in all or in the segment of this label
    SEGMENT = auto()
    OTHERS = auto()  # those outside a class, whose answers the whole sample's shares tell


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
    """Of a crossing of cases, of cross-tables or of their table, less the `unused` categories."""
    ways, data = dataset.ways, dataset.data
    names = data.variables if isinstance(data, AnyTable) else crossed_variables(dataset)
    if isinstance(data, AnyTable):
        people = _people_in_table(dataset, unused)
    elif isinstance(data, CrossTables):
        people = [data.tallies[data.slots(name)][:-1] for name in names]
        people = [
            x * [label not in unused[name] for label in ways[name]]
            for name, x in zip(names, people, strict=True)
        ]
    else:
        people = _people_in_crossing(data, dataset, unused)
    return [
        x for name, own in zip(names, people, strict=True) for x in few_among(name, ways[name], own)
    ]


def are_answers(words: Dataset) -> bool:
    """Whether a table counts the words of texts so short, or so personal, as a survey's answers."""
    if not words.of_words or words.word_variable not in words.ways:
        return False
    table = words.table
    if words.pooling:
        count = sum(words.pooling.sizes.values())
    else:
        count = table.size // len(words.ways[words.word_variable])
    return words.is_of_cases or table.n <= _WORDS_OF_A_SHORT_TEXT * count


def small_pooled_groups(
    dataset: Dataset, left_out: Mapping[str, Collection[str]]
) -> list[SmallGroup]:
    """By how many were pooled, as one person can write many words."""
    pooling = dataset.pooling
    if not (pooling and (dataset.is_of_cases or are_answers(dataset))):
        return []
    unused = left_out.get(pooling.variable, ())
    labels = tuple(x for x in dataset.ways[pooling.variable] if x not in unused)
    sizes = np.array([pooling.sizes.get(x, 0) for x in labels])
    return list(few_among(pooling.variable, labels, sizes))


def _people_in_table(dataset: Dataset, unused: Mapping[str, Collection[str]]) -> list[Array]:
    """Its totals are all that is known: weights or several ticks can make few people look many."""
    table = dataset.table
    if dataset.cells not in ("counts", "weighted", "ticks"):
        return [np.zeros(len(x)) for x in table.labels]
    table = with_missing_as_zero(table)
    for way, name in enumerate(table.variables):
        table = table.select(way, [x for x in table.labels[way] if x not in unused[name]])
    totals = [
        dict(zip(x, y, strict=True)) for x, y in zip(table.labels, table.margins, strict=True)
    ]
    pairs = zip(totals, dataset.table.labels, strict=True)
    return [np.array([own.get(x, 0.0) for x in labels]) for own, labels in pairs]


def with_missing_as_zero(table: AnyTable) -> AnyTable:
    """A wave in which nobody gave an answer has missing cells for it."""
    if isinstance(table, SparseTable):
        return table
    return Table(np.nan_to_num(table.counts), table.labels, table.variables)


def people_within(cases: Cases, dataset: Dataset, ways: Mapping[str, Labels]) -> float:
    """How many people, unweighted, are in the crossing of just these categories."""
    names = crossed_variables(dataset)
    unused = {name: {*cases.ways[name]} - {*ways.get(name, cases.ways[name])} for name in names}
    who, _ = _used_entries(cases, names, unused)
    return float(people_per_line(cases, dataset)[np.unique(who)].sum())


def _used_entries(
    cases: Cases, names: Labels, unused: Mapping[str, Collection[str]]
) -> tuple[Array, Array]:
    """The case and the cell of each entry that is in no `unused` category."""
    labels = [cases.ways[name] for name in names]
    who, cells = map(np.concatenate, zip(*cases.entries(names), strict=True))
    places = np.unravel_index(cells, [len(x) for x in labels])
    is_used = np.ones(len(who), bool)
    for name, own, codes in zip(names, labels, places, strict=True):
        is_used &= np.array([label not in unused[name] for label in own])[codes]
    return who[is_used], cells[is_used]


def _people_in_crossing(
    cases: Cases, dataset: Dataset, unused: Mapping[str, Collection[str]]
) -> list[Array]:
    """For each variable, by category. Whoever ticked several boxes counts once in each."""
    names = crossed_variables(dataset)
    labels = [cases.ways[name] for name in names]
    who, cells = _used_entries(cases, names, unused)
    if dataset.cells in ("amounts", "percentages") and len(np.unique(cells)) == len(cells):
        return [np.zeros(len(x)) for x in labels]  # each line is a cell of a table, and no person
    places = np.unravel_index(cells, [len(x) for x in labels])
    per_line, people = people_per_line(cases, dataset), []
    for own, codes in zip(labels, places, strict=True):
        pairs = who * len(own) + codes
        lines, chosen = np.divmod(np.unique(pairs) if dataset.crosses_ticks else pairs, len(own))
        people.append(np.bincount(chosen, per_line[lines], len(own)))
    return people
