"""How often each answer was given, and how each number is spread."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ca_core.data.cases import BLANK, Cases
from ca_core.data.cross_tables import CrossTables
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable, SparseTable
from ca_core.data.ticks import Box
from ca_core.types import Array, Labels


class Tally(NamedTuple):
    """One variable's totals, weighted where the cases are.

    Under sampling weights, `cases` counts who gave each answer, and last who gave none.
    """

    labels: Labels
    totals: Array
    whole: float
    blank: float = 0.0
    cases: Array | None = None


class Spread(NamedTuple):
    """Of a number's values, unweighted. NaN where all are blank."""

    low: float
    high: float
    blank_share: float


def tallies(dataset: Dataset) -> dict[str, Tally]:
    data = dataset.data
    if isinstance(data, Cases):
        weights = None if data.weights is None else np.nan_to_num(data.weights)
        pairs = zip(data.labels, data.codes, strict=True)
        found = [_tally(*each, weights, dataset.cells == "weighted") for each in pairs]
    elif isinstance(data, CrossTables):
        is_sampled = dataset.cells == "weighted"
        found = [_shared_tally(data, name, is_sampled) for name in data.variables]
    else:
        found = [
            Tally(labels, _margin(data, way), data.n) for way, labels in enumerate(data.labels)
        ]
    return dict(zip(data.variables, found, strict=True))


def _tally(labels: Labels, codes: Array, weights: Array | None, is_sampled: bool) -> Tally:
    places, size = np.add(codes, 1, dtype=np.intp), len(labels) + 1
    totals = np.bincount(places, weights, size)
    cases = np.roll(np.bincount(places, minlength=size), -1) if is_sampled else None
    return Tally(labels, totals[1:], float(totals.sum()), float(totals[0]), cases)


def _shared_tally(tables: CrossTables, name: str, is_sampled: bool) -> Tally:
    labels, slots = tables.labels[tables.position(name)], tables.slots(name)
    totals, cases = tables.weights[slots], tables.tallies[slots] if is_sampled else None
    return Tally(labels, totals[:-1], tables.total, float(totals[-1]), cases)


def tick_tallies(dataset: Dataset) -> dict[str, Tally]:
    """By way of each tick-all question, the cases that ticked each option at least once.

    A tasting's product has all who tasted it, whether or not they ticked anything.
    """
    cases = dataset.data
    if not isinstance(cases, Cases):
        return {}
    weights = np.ones(len(cases)) if cases.weights is None else np.nan_to_num(cases.weights)
    found = {}
    for question in cases.ticks:
        unasked = ~cases.complete([question.name])
        blank = float(weights @ unasked)
        for k, (way, labels) in enumerate(question.labels.items()):
            boxes = ([x for x in question.boxes if x.place[k] == label] for label in labels)
            counts_for = (
                partial(_answered, cases) if question.is_tasting and k == 0 else cases.ticked
            )
            ticked = (np.logical_or.reduce([*map(counts_for, x)]) for x in boxes)
            totals, counts = np.array([(weights @ x, x.sum()) for x in ticked]).T
            each = np.append(counts, unasked.sum()) if dataset.cells == "weighted" else None
            found[way] = Tally(labels, totals, float(weights.sum()), blank, each)
    return found


def _answered(cases: Cases, box: Box) -> Array:
    return cases.codes[cases.position(box.variable)] != BLANK


def _margin(table: AnyTable, way: int) -> Array:
    if isinstance(table, SparseTable) or not np.isnan(table.margins[way]).any():
        return table.margins[way]
    return np.nansum(table.counts, axis=tuple(k for k in range(table.counts.ndim) if k != way))


def spreads(dataset: Dataset) -> dict[str, Spread]:
    cases = dataset.data
    if not isinstance(cases, Cases):
        return {}
    return {name: _spread(cases.number(name)) for name in cases.number_names}


def _spread(values: Array) -> Spread:
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    return Spread(float(low), float(high), float(np.isnan(values).mean()))
