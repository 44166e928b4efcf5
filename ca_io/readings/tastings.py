"""Evidence that each line is one product as one taster found it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ca_core.types import Array
from ca_io.cells import words
from ca_io.cells.labels import fill_down
from ca_io.options import Overrides
from ca_io.readings.reading import Clue, weight_of
from ca_io.readings.records import FEWEST_ATTRIBUTES, MOST_PRODUCTS, PRODUCT, are_crossed
from ca_io.roles.block import Block
from ca_io.roles.columns import Column, combinations, in_order
from ca_io.roles.tasting_columns import LIKING, SERVING, is_box, plain_heading, tick_marks

_TASTER = re.compile(
    r"(?i)taster|assess|judge|juge|panell?ist|consumer|consom|consumidor|jue[zc]|giudic|prüfer|"
    r"provador|evaluator|dégust|catador"
)
_PERSON = re.compile(r"(?i)subj|sujet|particip|\bresp|person|\b(?:cons|id|name|user)\b")
_TIME_OR_PLACE = re.compile(
    r"(?i)\b(?:year|month|week|wave|date|time|period|visit|season|trial|occasion|age|item|"
    r"site|plot|quadrat|transect|station|country|state|species|patient)s?\b"
)
_MOST_COLUMNS, _MOST_KEYS, _LINES_COMPARED = 600, 25, 4_000
_FEWEST_TASTERS, _MOST_SERVINGS = 3, 6
_MOST_INTENSITIES = 6


class Tasting(NamedTuple):
    taster: Column
    product: Column
    clues: tuple[Clue, ...]

    @property
    def score(self) -> float:
        return weight_of(self.clues)


def find_tastings(block: Block, columns: Sequence[Column], given: Overrides) -> list[Tasting]:
    """The likeliest first. The role of a label names the product."""
    if len(columns) > _MOST_COLUMNS or len(block.header) != 1 or block.corner:
        return []
    free = [x for x in columns if given.columns.get(x.position, "tick") == "tick"]
    boxes = [x for x in free if is_box(block, x)]
    if len(boxes) < (2 if given.tasting else FEWEST_ATTRIBUTES):
        return []
    keys = [_filled_down(x) for x in columns if x not in boxes]
    keys = [x for x in keys if x.repeats and x.levels > 1 and x.filled >= 0.9 * len(x.codes)]
    keys = sorted(keys, key=lambda x: -_taster_clue(x).weight - _product_clue(x).weight)
    keys = keys[:_MOST_KEYS]
    labels = [x for x in keys if given.columns.get(x.position) == "label"]
    pairs = [
        (taster, product)
        for product in labels or [x for x in keys if x.levels <= MOST_PRODUCTS]
        for taster in keys
        if taster is not product and _may_be_paired(taster, product)
    ]
    if not pairs:
        return []
    ticks = np.array([_ticked(block, x) for x in boxes])
    shared = tuple(_file_clues(columns, boxes, ticks))
    found = [Tasting(*pair, (*shared, *_pair_clues(*pair, ticks))) for pair in pairs]
    return sorted(found, key=lambda x: -x.score)


def tasting_without_ticks(block: Block, columns: Sequence[Column]) -> tuple[Column, Column] | None:
    """The taster and the product, where the attributes are intensities or are coded 1 and 2."""
    rated = [x for x in columns if x.coded and 1 < x.levels <= _MOST_INTENSITIES]
    if len(rated) < max(FEWEST_ATTRIBUTES, 0.6 * len(columns)) or len(columns) > _MOST_COLUMNS:
        return None
    if 2 * sum(is_box(block, x) for x in rated) > len(rated):
        return None
    keys = [x for x in columns if x.repeats and x.levels > 1]
    tasters = [x for x in keys if _taster_clue(x).weight > 0][:_MOST_KEYS]
    products = [x for x in keys if _product_clue(x).weight >= 3 and x.levels <= MOST_PRODUCTS]
    pairs = ((x, y) for x in tasters for y in products[:_MOST_KEYS])
    return next((pair for pair in pairs if _may_be_paired(*pair)), None)


def _filled_down(column: Column) -> Column:
    """A taster may be named on their first line only."""
    lines = len(column.codes)
    is_outline = column.codes[0] and column.unique and column.filled <= lines / 2
    if not is_outline or _taster_clue(column).weight <= 0:
        return column
    return replace(column, codes=fill_down(column.codes), filled=lines)


def _ticked(block: Block, column: Column) -> Array:
    marks = tick_marks(block, column)
    return np.isin(column.codes[:_LINES_COMPARED], marks.ticked if marks else ())


def _may_be_paired(taster: Column, product: Column) -> bool:
    """Only headings can tell a product that was served twice from any two questions."""
    if taster.levels < _FEWEST_TASTERS:
        return False
    if are_crossed([taster, product]):
        return True
    is_named = _taster_clue(taster).weight > 0 and _product_clue(product).weight > -1
    if not is_named or LIKING.search(product.heading):
        return False
    cells = combinations([taster.codes, product.codes])
    servings = np.unique([taster.codes, product.codes], axis=1, return_counts=True)[1]
    is_regular = (servings == np.median(servings)).mean() > 0.9 or PRODUCT.search(product.heading)
    return bool(is_regular and cells >= 2 * taster.levels and servings.max() <= _MOST_SERVINGS)


def _taster_clue(column: Column) -> Clue:
    heading = plain_heading(column)
    if _TASTER.search(heading):
        return Clue(3)
    if _TIME_OR_PLACE.search(heading) or SERVING.search(heading) or PRODUCT.search(heading):
        return Clue(-4)
    return Clue(1 if _PERSON.search(heading) else 0)


def _product_clue(column: Column) -> Clue:
    heading = plain_heading(column)
    if _TIME_OR_PLACE.search(heading) or SERVING.search(heading) or _TASTER.search(heading):
        return Clue(-6)
    if PRODUCT.search(heading):
        return Clue(3 + 0.5 * column.text)
    return Clue(1 if column.text else -0.9)


def _file_clues(columns: Sequence[Column], boxes: list[Column], ticks: Array) -> Iterator[Clue]:
    yield Clue(-2.5)
    if len(boxes) >= 0.6 * len(columns):
        yield Clue(1 + (len(boxes) >= 2 * FEWEST_ATTRIBUTES), "Most columns hold ticks")
    elif len(boxes) < len(columns) / 3:
        yield Clue(-2)
    if (ticks.sum(axis=0) > 1).mean() < 0.05:  # the dummies of one question
        yield Clue(-5)
    if liking := [x for x in columns if LIKING.search(plain_heading(x)) and x.levels > 2]:
        yield Clue(1.5, f"{liking[0].name} is headed as a liking score")


def _pair_clues(taster: Column, product: Column, ticks: Array) -> Iterator[Clue]:
    if combinations([taster.codes, product.codes]) > 0.97 * len(taster.codes):
        yield Clue(2.1, "Each taster has one line of ticks for a product")
    yield _taster_clue(taster)
    yield _product_clue(product)
    yield Clue(-2 * (taster.levels < product.levels) - 2 * (product.levels == 2))
    yield Clue(-4 * bool(words.SITE.fullmatch(taster.heading)))
    # The order of serving is crossed with the tasters too, but hardly changes the ticks.
    yield Clue(float(np.clip(np.log(_spread_of_ticks(product, ticks)) - 1, -1, 1)))


def _spread_of_ticks(column: Column, ticks: Array) -> float:
    """The chi-square of the ticks by this column over its degrees of freedom: about 1 by chance."""
    places = in_order(column.codes[:_LINES_COMPARED])[1]
    ticks = ticks[ticks.any(axis=1) & ~ticks.all(axis=1)]
    if not len(ticks) or not places.any():
        return 1.0
    sizes, rates = np.bincount(places), ticks.mean(axis=1, keepdims=True)
    gaps = np.array([np.bincount(places, x) for x in ticks]) - rates * sizes
    chi_square = (gaps**2 / (sizes * rates * (1 - rates))).sum()
    return max(float(chi_square) / (len(ticks) * (len(sizes) - 1)), 1.0)
