"""A line for each taster and product, as one case a taster with a grid of ticks."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ca_core.data.annotations import Annotation
from ca_core.data.cases import BLANK, Cases, code_type
from ca_core.data.dataset import Dataset
from ca_core.data.ticks import Box, Score, TickQuestion
from ca_core.errors import InputError, name_some
from ca_core.types import Array, Labels
from ca_io.build.answers import in_scale_order, numeric_variable, with_marks_blank
from ca_io.build.boxes import BOX_LABELS
from ca_io.build.crossing import describe_crossing
from ca_io.build.scores import score_values
from ca_io.build.ticks import refuse_a_slip
from ca_io.cells.labels import distinct
from ca_io.errors import ReadError, counted, quoted
from ca_io.log import ReadLog
from ca_io.notes import NoteKind, reader_note
from ca_io.options import Overrides, giving
from ca_io.readings.tastings import Tasting
from ca_io.roles.block import Block
from ca_io.roles.columns import Column, combinations, describe_columns, find_columns, in_order
from ca_io.roles.respondents import sort_columns
from ca_io.roles.tasting_columns import SERVING, plain_heading, sort_tasting_columns, tick_marks
from ca_io.roles.tick_headings import own_parts, shared_start
from ca_io.roles.weights import is_hinted, is_weight
from ca_io.verdicts import Guess

NOT_A_TASTING = {"tasting": False, "shape": "cases"}
_NO_BETTER_NAME = re.compile(r"(?i)product|sample|stimul|code|name|\bid\b|^column \d+$|^.{0,2}$")


@dataclass(frozen=True, eq=False)
class _Lines:
    """Whose each line is, and of what. A product's second serving belongs to a second case."""

    block: Block
    taster: Column
    product: Column
    others: list[Column]

    @cached_property
    def products(self) -> tuple[Labels, Array]:
        """Sorted, unless the file has an order of its own or gives all tasters the same one."""
        levels, places = in_order(self.product.codes)
        labels = self.block.grid.spell(levels)
        is_same_taster = np.diff(self.taster.codes) == 0
        order = list(range(len(labels)))
        if own := self.block.grid.orders.get(self.product.position):
            order.sort(key=lambda k: [*own, labels[k]].index(labels[k]))
        elif is_same_taster.any() and (np.diff(places)[is_same_taster] < 0).mean() > 0.25:
            order.sort(key=lambda k: re.sub(r"\d+", lambda x: x[0].zfill(9), labels[k].casefold()))
        return tuple(labels[k] for k in order), np.argsort(order)[places]

    @cached_property
    def case(self) -> Array:
        tasters = in_order(self.taster.codes)[1]
        cells = tasters * len(self.products[0]) + self.products[1]
        order = np.argsort(cells, kind="stable")
        serving = np.empty(len(cells), int)
        serving[order] = np.arange(len(cells)) - np.searchsorted(cells[order], cells[order])
        for column in self.others:
            is_session = column.levels == serving.max() + 1 and SERVING.search(
                plain_heading(column)
            )
            if is_session and combinations([cells, column.codes]) == len(cells):
                serving = in_order(column.codes)[1]
                break
        return np.unique(tasters * (serving.max() + 1) + serving, return_inverse=True)[1]

    @cached_property
    def first_lines(self) -> Array:
        return np.unique(self.case, return_index=True)[1]

    def by_product(self, values: Array, blank: float) -> Array:
        """Products by cases."""
        spread = np.full((len(self.products[0]), len(self.first_lines)), blank, values.dtype)
        spread[self.products[1], self.case] = values
        return spread

    def by_case(self, column: Column) -> Column:
        codes = np.zeros(len(self.first_lines), column.codes.dtype)
        np.maximum.at(codes, self.case, column.codes)
        return replace(column, codes=codes, filled=int(np.count_nonzero(codes)))


def read_tasting(
    block: Block, columns: list[Column], found: Tasting, given: Overrides, log: ReadLog
) -> Dataset | None:
    """None if the user's variables or count are columns that only single lines have."""
    lines = _complete_lines(block, columns, found, log)
    block, products = lines.block, lines.products[0]
    parts = sort_tasting_columns(block, lines.others, lines.case, lines.products[1], given.columns)
    if len(parts.attributes) < 2 or (given.count and not _named(parts.about_tasters, given.count)):
        return None
    scores = {x: v for x in parts.scores if (v := score_values(block, x, given, log)) is not None}
    cases = _tasters(lines, parts.about_tasters, given, log)

    own_name = "product" if _NO_BETTER_NAME.search(lines.product.name) else lines.product.name
    taken = [*cases.variables, *cases.number_names]
    name, *ways = distinct([*taken, "tasting", own_name, "attribute"])[-3:]
    attributes = _attribute_labels(parts.attributes)
    boxes = tuple(Box(f"{x}: {y}", BOX_LABELS[1], (x, y)) for x in products for y in attributes)
    ticks = [lines.by_product(x, BLANK) for x in _tick_codes(block, parts.attributes)]
    scored = {
        Score(column.name, product, f"{column.name} of {product}"): row
        for column, values in scores.items()
        for product, row in zip(products, lines.by_product(values, np.nan), strict=True)
    }
    is_repeated = len(cases) > lines.taster.levels
    taster = lines.taster.name if is_repeated else ""
    cases = replace(
        cases,
        variables=(*(box.variable for box in boxes), *cases.variables),
        labels=(*[BOX_LABELS] * len(boxes), *cases.labels),
        codes=np.vstack([np.stack(ticks, axis=1).reshape(len(boxes), -1), cases.codes]),
        numbers=(*(Annotation(x.variable, row) for x, row in scored.items()), *cases.numbers),
        ticks=(TickQuestion(name, tuple(ways), boxes, tuple(scored), True, taster),),
    )
    if (crossed := _crossed(cases, lines.product, given)) is None:
        return None
    if cases.weights is not None:
        cases = cases.select(~np.isnan(cases.weights))
    names = {x.name: x.question for x in parts.about_tasters if x.question and x.name in taken}
    cells = "counts" if cases.weights is None else "weighted"
    dataset = Dataset(cases, cells, crossed, names=names, clustered=is_repeated)  # type: ignore[arg-type]
    try:
        dataset.table  # noqa: B018
    except InputError as error:
        raise ReadError(str(error)) from None

    log.settle(shape="cases", survey=False, tasting=True, count=cases.weight_name)
    log.settle(variables=crossed, ways=len(crossed))
    log.columns = (*cases.on_offer, *(x for x in taken if x in cases.number_names))
    unused = [x for x in (*parts.unused, *parts.scores) if x not in scores]
    _record_roles(lines, parts.attributes, list(scores), unused, log)
    _note_reading(lines, list(scores), unused, log)
    if unticked := [x for x, own in zip(attributes, ticks, strict=True) if own.max() < 1]:
        log.note(f"Not on the map, as nobody ticked it: {name_some(unticked)}.")
    log.notes += describe_crossing(cases, crossed)
    return dataset


def _named(columns: list[Column], name: str) -> Column | None:
    try:
        return find_columns(columns, [name])[0]
    except ReadError:
        return None


def _complete_lines(block: Block, columns: list[Column], found: Tasting, log: ReadLog) -> _Lines:
    taster, product = found.taster, found.product
    kept = (taster.codes != 0) & (product.codes != 0)
    if not kept.all():
        log.note(
            f"Left out for a blank in {taster.name} or {product.name}: "
            f"{counted(int((~kept).sum()), 'line')}, starting with line "
            f"{block.lines[np.argmin(kept)] + 1}."
        )
        block = replace(block, lines=block.lines[kept])
        in_play = {x.position for x in columns}
        columns = [x for x in describe_columns(block) if x.position in in_play]
        taster, product = (
            replace(x, codes=x.codes[kept], levels=len(np.unique(x.codes[kept])))
            for x in (taster, product)
        )
    others = [
        x for x in columns if x.filled and x.position not in (taster.position, product.position)
    ]
    return _Lines(block, taster, product, others)


def _attribute_labels(columns: Sequence[Column]) -> list[str]:
    """Without what all headings start with, such as the question or CATA_."""
    texts = [x.question or x.name for x in columns]
    labels = own_parts(texts)[1]
    start = re.match(r".*[_.]|", shared_start(labels))
    labels = [x[start.end() if start else 0 :] for x in labels]
    labels = [re.sub(r"^\d+__", "", x) for x in labels]  # as in Q2__1__Sweet
    if len({*labels}) == len(labels) and all(any(map(str.isalpha, x)) for x in labels):
        return labels
    return [x.name for x in columns]


def _tick_codes(block: Block, columns: Sequence[Column]) -> Array:
    """Attributes by lines. Where no tick is written out as 0 or No, a blank was not asked."""
    codes = np.full((len(columns), len(block.lines)), BLANK, np.int8)
    for line, column in zip(codes, columns, strict=True):
        if (marks := tick_marks(block, column)) is None:
            refuse_a_slip(block, column)
            raise ReadError(
                f"{column.name} cannot be an attribute, as it holds more than ticks.",
                offers=[("Leave it out", giving("column", [column.position], "ignored"))],
            )
        line[np.isin(column.codes, marks.unticked + marks.seen)] = 0
        line[np.isin(column.codes, marks.ticked)] = 1
    is_blank = np.array([column.codes == 0 for column in columns])
    if is_blank[:, ~is_blank.all(axis=0)].sum() > (codes == 0).sum():
        codes[is_blank] = 0
    return codes


def _tasters(lines: _Lines, columns: list[Column], given: Overrides, log: ReadLog) -> Cases:
    """The cases with only their own columns: the questions, the numbers and the weight."""
    block, columns = lines.block, [lines.by_case(x) for x in columns]
    chosen = [k for k, role in given.columns.items() if role == "variable"]
    asked, numbers, identifiers = sort_columns(block, columns, chosen)
    if weight := _weight(block, columns, given):
        asked = [x for x in asked if x is not weight]
        numbers = list(dict.fromkeys([*numbers, weight]))
    asked = with_marks_blank(block, asked, log)
    if len(lines.first_lines) > lines.taster.levels:
        asked.append(lines.by_case(lines.taster))
    labels, codes, ordered = [], [], []
    for column in asked:
        levels = in_order(column.codes[column.codes != 0])[0]
        levels, is_ordered = in_scale_order(block, column, levels)
        place = {code: k for k, code in enumerate(levels.tolist())}
        labels.append(tuple(block.grid.spell(levels)))
        codes.append([place.get(code, BLANK) for code in column.codes.tolist()])
        ordered += [column.name] * is_ordered
    log.assign("column", Guess([x.position for x in asked], "variable", "A taster has one answer"))
    log.assign("column", Guess([x.position for x in numbers], "annotation", "A taster has one"))
    cases = Cases(
        tuple(x.name for x in asked),
        tuple(labels),
        np.array(codes, code_type(labels)).reshape(len(asked), len(lines.first_lines)),
        lines=(block.lines[lines.first_lines] + 1).astype(np.int32),
        numbers=tuple(numeric_variable(block, x, given, log) for x in numbers),
        ordered=tuple(ordered),
        identifiers=tuple(x.name for x in identifiers),
    )
    return _weighted(cases, weight, log) if weight else cases


def _weight(block: Block, columns: list[Column], given: Overrides) -> Column | None:
    if given.count is not None:
        return _named(columns, given.count) if given.count else None
    chosen = [x for x in columns if given.columns.get(x.position) == "weight"]
    free = [x for x in columns if x.position not in given.columns]
    return next(iter(chosen or [x for x in free if is_hinted(x) and is_weight(block, x)]), None)


def _weighted(cases: Cases, column: Column, log: ReadLog) -> Cases:
    weights = cases.number(column.name)
    if (weights < 0).any() or not (weights > 0).any():
        raise ReadError(
            f"{column.name} cannot be the weight: it must hold numbers above 0.",
            offers=[("Count each taster once", {"count": ""})],
        )
    text = f"Each taster is weighted by {column.name}."
    if blanks := int(np.isnan(weights).sum()):
        text += f" Left out for a blank weight: {blanks:,}."
    log.note(text, "Count each taster once", NoteKind.WEIGHT, count="")
    log.assign("column", Guess([column.position], "weight", "It holds each taster's weight"))
    numbers = tuple(x for x in cases.numbers if x.name != column.name)
    return replace(cases, weights=weights, weight_name=column.name, numbers=numbers)


def _crossed(cases: Cases, product: Column, given: Overrides) -> Labels | None:
    """The file's heading also names the products."""
    (grid,) = cases.ticks
    if not given.variables:
        groups = [x for x in cases.on_offer[2:] if x != grid.taster]
        return (*grid.ways, *groups)[: given.ways or 2]
    known = {product.name.casefold(): grid.ways[:1], grid.name: grid.ways}
    known |= {x.casefold(): (x,) for x in cases.on_offer}
    if any(x.casefold() not in known for x in given.variables):
        return None
    return tuple(way for x in given.variables for way in known[x.casefold()])


def _record_roles(
    lines: _Lines, boxes: list[Column], scores: list[Column], unused: list[Column], log: ReadLog
) -> None:
    for guess in (
        Guess([lines.taster.position], "variable", "It names the taster"),
        Guess([lines.product.position], "variable", "It names the product"),
        Guess([x.position for x in boxes], "tick", "It holds the ticks of an attribute"),
        Guess([x.position for x in scores], "annotation", "It is a score of the product"),
        Guess([x.position for x in unused], "ignored", "It is no tick, score or fact of a taster"),
    ):
        log.assign("column", guess)


def _note_reading(lines: _Lines, scores: list[Column], unused: list[Column], log: ReadLog) -> None:
    tasters = lines.taster.levels
    text = (
        f"Read as a tasting, with the tasters in {quoted(lines.taster.name)} and the products in "
        f"{quoted(lines.product.name)}."
    )
    if scores:
        are = "are scores" if scores[1:] else "is a score"
        text += f" {name_some([quoted(x.name) for x in scores])} {are} of each product."
    log.notes.insert(0, reader_note(text, "Read each line as a case", NOT_A_TASTING))
    if len(lines.first_lines) > tasters:
        again = np.bincount(lines.taster.codes[lines.first_lines]) > 1
        log.note(
            f"{again.sum():,} of the {tasters:,} tasters had a product more than once. Every "
            "serving counts, and tests and regions keep each taster's servings together."
        )
    if unused:
        log.note(f"Not used: {name_some([x.name for x in unused])}.")
