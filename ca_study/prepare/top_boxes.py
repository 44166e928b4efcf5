"""Turns ratings into ticks: an answer at the top of the scale ticks its box."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from ca_core import InputError
from ca_core.data.cases import BLANK, Cases
from ca_core.data.dataset import Dataset
from ca_core.data.ticks import Box, TickQuestion
from ca_core.errors import name_some
from ca_core.types import Labels
from ca_io.errors import quoted
from ca_io.notes import Note, Offer, Rank
from ca_study.prepare.rating_grids import RatingGrid, rating_grids
from ca_study.settings import Settings

_CALLED = {1: "Top box", 2: "Top two boxes", 3: "Top three boxes"}
_NOT_AT_THE_TOP = "other ratings"


def with_top_boxes(dataset: Dataset, top_boxes: Mapping[str, int]) -> Dataset:
    """Each rating's variable becomes a box, and the last grid is the one that is crossed."""
    cases, grids = dataset.data, rating_grids(dataset)
    if not top_boxes or not isinstance(cases, Cases):
        return dataset
    if unknown := [name for name in top_boxes if name not in grids]:
        on_offer = f"it has {name_some(list(grids))}" if grids else "it has none"
        raise InputError(f"The file has no grid of ratings {name_some(unknown)}; {on_offer}.")
    labels, codes, names = list(cases.labels), cases.codes.copy(), dict(dataset.names)
    questions = []
    for name, boxes in top_boxes.items():
        grid, top = grids[name], grids[name].top(boxes)
        tick = " or ".join(reversed(top))
        for k in map(cases.position, grid.variables):
            ticks = [int(x in top) if x in grid.steps else BLANK for x in labels[k]]
            labels[k], codes[k] = (_NOT_AT_THE_TOP, tick), np.array([*ticks, BLANK])[codes[k]]
        places = zip(grid.variables, grid.places, strict=True)
        own = tuple(Box(variable, tick, place) for variable, place in places)
        questions.append(TickQuestion(name, grid.ways, own))
        if len(grid.ways) == 1:
            names[name] = f"{grid.text or name} ({_CALLED[abs(boxes)].lower()})"
    rated = {x for question in questions for x in question.variables}
    cases = replace(
        cases,
        labels=tuple(labels),
        codes=codes,
        ordered=tuple(x for x in cases.ordered if x not in rated),
        ticks=(*cases.ticks, *questions),
    )
    facts = tuple(x for x in dataset.annotations if x.variable not in rated)
    crossed = _crossing(dataset, grid)
    crossed = crossed or tuple(dict.fromkeys([*grid.ways, *cases.on_offer]))[:2]
    return replace(dataset, data=cases, names=names, annotations=facts, crossed=crossed)


def _crossing(dataset: Dataset, grid: RatingGrid) -> Labels:
    """A grid alone, or the first group by a battery. Empty if there is no group."""
    if len(grid.ways) == 2:
        return grid.ways
    cases = dataset.data
    assert isinstance(cases, Cases)
    rated = {x for other in rating_grids(dataset).values() for x in other.variables}
    ways = cases.ways
    groups = [x for x in cases.on_offer if x in cases.variables and x not in rated and ways[x][1:]]
    groups.sort(key=lambda name: len(ways[name]) < 3)  # two groups give only one axis
    return (groups[0], grid.name) if groups else ()


def top_box_offers(dataset: Dataset, grid: RatingGrid, settings: Settings) -> tuple[Offer, ...]:
    """`dataset` is as it was read."""
    chosen, now = settings.top_boxes, settings.top_boxes.get(grid.name, 0)

    def offer(label: str, boxes: int) -> Offer:
        change: dict[str, object] = {"top_boxes": chosen | {grid.name: boxes}}
        if not now and (crossed := _crossing(dataset, grid)):
            change |= {"method": "ca", "crossed": crossed}
        return Offer(label, change)

    sign = -1 if now < 0 else 1
    offers = [offer(_CALLED[k], sign * k) for k in (1, 2) if k != abs(now)]
    if not now:
        return tuple(offers)
    back: dict[str, object] = {"top_boxes": {k: x for k, x in chosen.items() if k != grid.name}}
    if {*grid.ways} & {*settings.crossed}:
        back["crossed"] = ()
    return (*offers, offer("Count the other end", -now), Offer("Keep the ratings", back))


def main_grid(dataset: Dataset) -> RatingGrid | None:
    """The grid of brands by statements that makes up most of the questions, if one does."""
    cases = dataset.data
    if not isinstance(cases, Cases):
        return None
    grids = (x for x in rating_grids(dataset).values() if len(x.ways) == 2)
    return next((x for x in grids if 2 * len(x.variables) > len(cases.questions)), None)


def ratings_sentence(grid: RatingGrid, boxes: int = 0) -> str:
    """What the grid is, or with `boxes`, what counts as a tick in it."""
    if boxes:
        answers = " or ".join(map(quoted, reversed(grid.top(boxes))))
        return f"{_CALLED[abs(boxes)]} of {grid.name}: {answers} counts as a tick."
    sizes = " × ".join(f"{len({*way}):,}" for way in zip(*grid.places, strict=True))
    kind = "a grid" if len(grid.ways) == 2 else "a battery"
    return (
        f"{grid.name} is {kind} of {sizes} ratings, from {quoted(grid.steps[0])} to "
        f"{quoted(grid.steps[-1])} at the top."
    )


def top_box_remarks(prepared: Dataset, settings: Settings) -> Iterator[str]:
    """For the footnote of an exported map."""
    if isinstance(prepared.data, Cases):
        for question in prepared.data.ticks_among(prepared.crossed):
            if boxes := settings.top_boxes.get(question.name):
                yield f"{_CALLED[abs(boxes)]}: {question.boxes[0].tick}."


def top_box_notes(
    original: Dataset, prepared: Dataset, settings: Settings, *, is_shared: bool
) -> Iterator[Note]:
    """Only the first grid that is not in use is offered here. The list of questions has all."""
    grids = rating_grids(original)
    for name, boxes in settings.top_boxes.items():
        grid = grids[name]
        text = ratings_sentence(grid, boxes)
        if not grid.is_worded and boxes > 0:
            text += " No words say which end is the top, so the higher numbers were taken."
        ways = original.ways
        answers = dict.fromkeys(x for variable in grid.variables for x in ways[variable])
        if others := [quoted(x) for x in answers if x not in grid.steps]:
            text += f" Those who answered {name_some(others)} are left out of that rating's base."
        yield Note(text, top_box_offers(original, grid, settings))
    first = next(iter(grids.values()), None)
    if first and not (is_shared or settings.top_boxes or prepared.crosses_ticks):
        text = f"{ratings_sentence(first)} Its highest answers can be counted as ticks."
        rank = Rank.DATA if len(first.ways) == 2 else Rank.DETAIL
        yield Note(text, top_box_offers(original, first, settings), rank)
