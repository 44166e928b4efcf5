"""Merges, orders and filters by the options of tick-all questions."""

from dataclasses import replace

import numpy as np

from ca_core import InputError
from ca_core.data.cases import BLANK
from ca_core.data.ticks import Box, TickQuestion
from ca_core.types import Array, Labels
from ca_study.prepare.categories import Questions, regrouping, require_known
from ca_study.settings import Settings


def regrouped_ticks(
    question: TickQuestion, variables: Questions, settings: Settings
) -> tuple[TickQuestion, Questions]:
    """Merged options become one box, ticked by all who ticked any of them, so none counts twice.

    A tasting's merged products keep their boxes under one label, so that every serving counts.
    """
    recoded = (*settings.as_numbers, *settings.bands, *settings.merged)
    if box_name := next((x for x in recoded if x in question.variables), None):
        raise InputError(f"{box_name} is a box of {question.name}, and cannot be recoded alone.")
    boxes, merges = list(question.boxes), False
    for k, (way, labels) in enumerate(question.labels.items()):
        if (new := regrouping(way, labels, settings)) is None:
            continue
        place, merges = dict(zip(labels, new.places, strict=True)), merges or new.merges
        if k == 0:
            scores = [x._replace(label=new.labels[place[x.label]]) for x in question.scores]
            question = replace(question, scores=tuple(scores))
        boxes = [
            x._replace(place=(*x.place[:k], new.labels[place[x.place[k]]], *x.place[k + 1 :]))
            for x in sorted(boxes, key=lambda box: place[box.place[k]])
        ]
    if not merges:
        return replace(question, boxes=tuple(boxes)), variables
    served = {x.variable: x.place[0] for x in question.boxes if question.is_tasting}
    together: dict[Labels, list[Box]] = {}
    for box in boxes:
        first = served.get(box.variable, box.place[0])
        together.setdefault((first, *box.place[1:]), []).append(box)
    boxes, variables = [], dict(variables)
    for labels, members in together.items():
        if len(members) == 1:
            boxes += members
            continue
        name, (no, yes) = f"{question.name}: {', '.join(labels)}", _worded(members[0], variables)
        codes = np.where(_asked(members, variables), _ticked(members, variables), BLANK)
        variables[name] = (no, yes), codes.astype(np.int8)
        boxes.append(Box(name, yes, members[0].place))
    gone = {*question.variables} - {box.variable for box in boxes}
    kept = {name: x for name, x in variables.items() if name not in gone}
    return replace(question, boxes=tuple(boxes)), kept


def _worded(box: Box, variables: Questions) -> Labels:
    """What the question's other boxes call no tick, and a tick."""
    others = [label for label in variables[box.variable][0] if label != box.tick]
    return (others[0], box.tick) if len(others) == 1 else ("not ticked", "ticked")


def ticked_any(question: TickQuestion, way: str, labels: Labels, variables: Questions) -> Array:
    """Marks the cases that ticked at least one of these options."""
    require_known(way, labels, question.labels[way])
    k = question.ways.index(way)
    return _ticked([box for box in question.boxes if box.place[k] in labels], variables)


def _asked(boxes: list[Box], variables: Questions) -> Array:
    return np.logical_or.reduce([variables[box.variable][1] != BLANK for box in boxes])


def _ticked(boxes: list[Box], variables: Questions) -> Array:
    def one(box: Box) -> Array:
        labels, codes = variables[box.variable]
        return np.array([*(label == box.tick for label in labels), False])[codes]

    return np.logical_or.reduce([one(box) for box in boxes])
