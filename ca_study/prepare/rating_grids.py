"""Finds the grids and batteries of ratings among a survey's questions, and their scales."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.types import Labels
from ca_io.cells.labels import distinct
from ca_io.cells.scales import FAR_CODES, find_scale, is_off_scale
from ca_io.roles.tick_headings import own_parts
from ca_io.roles.tick_questions import Answers, Question, find_questions

_FEWEST_ITEMS, _FEWEST_STEPS, _MOST_STEPS, _MOST_ANSWERS = 3, 4, 11, 14
_UNFAMILIAR = re.compile(
    r"(?i)(?:i )?(?:have ?)?(?:never|n[o'’]t) (?:heard|used|tried|familiar|aware)\b.*"
)
_NUMBER = re.compile(r"^\(?[-−]?\d+\)?(?: ?[-–.:=)])? ?| ?\(\d+\)$")
_ENDS_OF_SCALES = {(1, 5), (1, 6), (1, 7), (1, 9), (1, 10), (0, 10), (-2, 2), (-3, 3), (0, 4)}


@dataclass(frozen=True)
class RatingGrid:
    """`steps` run from the bottom of the scale to its top. Any other answer counts as not asked.

    `places` has each variable's label on each of the `ways`: one for a battery, two for a grid.
    `is_worded` says that the answers' words, and not only their numbers, tell which end is the top.
    """

    name: str
    text: str
    ways: Labels
    variables: Labels
    places: tuple[Labels, ...]
    steps: Labels
    is_worded: bool

    def top(self, boxes: int) -> Labels:
        """From the outermost. Negative for the other end."""
        return self.steps[::-1][:boxes] if boxes > 0 else self.steps[:-boxes]


def rating_grids(dataset: Dataset) -> dict[str, RatingGrid]:
    """By name, grids before batteries."""
    cases = dataset.data
    if not isinstance(cases, Cases):
        return {}
    boxes = {name for question in cases.ticks for name in question.variables}
    columns = tuple(
        (name, dataset.names.get(name, ""), () if name in boxes else labels[: _MOST_ANSWERS + 1])
        for name, labels in zip(cases.variables, cases.labels, strict=True)
    )
    found = _rating_grids(columns, (*cases.ways, *cases.questions, *cases.number_names))
    return {grid.name: grid for grid in found}


@lru_cache(maxsize=8)
def _rating_grids(
    columns: tuple[tuple[str, str, Labels], ...], taken: Labels
) -> tuple[RatingGrid, ...]:
    """Their headings are those of tick-all questions, so the same rules part them."""
    labels = {name: own for name, _, own in columns}
    found: dict[str, RatingGrid] = {}
    for family in _families([own for _, _, own in columns]):
        as_boxes = [
            Answers(*columns[k][:2], k, {1: "Selected", 2: "Not selected"}, np.array([1, 2]))
            for k in family
        ]
        for question in find_questions(as_boxes, (*taken, *found)):
            if grid := _as_ratings(question, [labels[x.column.name] for x in question.options]):
                grid = _renamed(grid, (*taken, *found))
                found[grid.name] = grid
    grids = [x for x in found.values() if len(x.ways) == 2]
    in_grids = {name for grid in grids for name in grid.variables}
    return (*grids, *(x for x in found.values() if in_grids.isdisjoint(x.variables)))


def _renamed(grid: RatingGrid, taken: Labels) -> RatingGrid:
    """A grid with a question for each brand has no name, and its rows are those questions."""
    rows = list(dict.fromkeys(place[0] for place in grid.places))
    if len(grid.ways) < 2 or grid.name != f"{rows[0]} to {rows[-1]}":
        return grid
    brands = [x.rstrip("?") for x in own_parts(rows, by_words=True)[1]]
    short = dict(zip(rows, brands if all(brands) else rows, strict=True))
    name = distinct([*taken, "Ratings"])[-1]
    places = tuple((short[row], column) for row, column in grid.places)
    return replace(grid, name=name, ways=(f"{name} rows", f"{name} columns"), places=places)


def _families(answers: Sequence[Labels]) -> Iterator[list[int]]:
    """The positions of the questions whose answers together make one scale."""
    families: list[tuple[Labels, list[int]]] = []
    for position, own in enumerate(answers):
        if not 0 < len(own) <= _MOST_ANSWERS:
            continue
        for k, (known, members) in enumerate(families):
            both = _together([known, own])
            if both == known or ({*known} & {*own} and _scale(both)):
                families[k] = both, [*members, position]
                break
        else:
            if _scale(own):
                families.append((own, [position]))
    return (members for _, members in families if len(members) >= _FEWEST_ITEMS)


def _together(answers: Sequence[Labels]) -> Labels:
    """In the order of the fullest list."""
    return tuple(dict.fromkeys(x for own in sorted(answers, key=len, reverse=True) for x in own))


def _as_ratings(question: Question, answers: Sequence[Labels]) -> RatingGrid | None:
    scale = _scale(_together(answers))
    if not scale or len(answers) < _FEWEST_ITEMS or len(scale[0]) < _FEWEST_STEPS:
        return None
    (steps, is_worded), columns = scale, question.columns
    if not any(map(str.isalpha, "".join(steps))):
        # Bare numbers may be the codes of any answers.
        is_one_question = question.name != f"{columns[0].name} to {columns[-1].name}"
        ends = tuple(float(x.replace(",", ".").replace("−", "-")) for x in (steps[0], steps[-1]))
        if not is_one_question or ends not in _ENDS_OF_SCALES:
            return None
    variables, places = zip(*((x.column.name, x.place) for x in question.options), strict=True)
    return RatingGrid(
        question.name, question.text, question.ways, variables, places, steps, is_worded
    )


@lru_cache(maxsize=1_000)
def _scale(answers: Labels) -> tuple[Labels, bool] | None:
    """The steps from the bottom, and whether their words say so."""
    answers = tuple(x for x in answers if not _is_no_rating(x))
    if scale := find_scale(answers):
        steps = tuple(answers[k] for k in scale.steps if not is_off_scale(_words(answers[k])))
    elif answers[2:] and all(map(str.isdecimal, answers[1:-1])):  # only its ends have labels
        steps = answers
    else:
        return None
    if not 2 <= len(steps) <= _MOST_STEPS:
        return None
    if scale and scale.is_worded:
        return steps, True
    ends = [_words(steps[0]), _words(steps[-1])]
    if all(ends) and (by_words := find_scale(ends)) and len(by_words.steps) == 2:
        return (steps if by_words.steps == [0, 1] else steps[::-1]), True
    is_coded_list = all(map(_words, steps))  # as "1 North", "2 South"
    is_a_number = all(re.fullmatch(r"[-−]?\d+(?:[.,]0+)?", x) or _words(x) for x in steps)
    return None if is_coded_list or not is_a_number else (steps, False)


def _is_no_rating(answer: str) -> bool:
    is_code = re.sub(r"[.,]0+$", "", answer).replace("−", "-") in map(str, FAR_CODES)
    return is_code or is_off_scale(answer) or bool(_UNFAMILIAR.fullmatch(answer))


def _words(answer: str) -> str:
    words = _NUMBER.sub("", answer)
    return words if any(map(str.isalpha, words)) else ""
