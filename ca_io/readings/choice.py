"""Ranks the readings of a file's shape that the user's overrides leave open."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from ca_io.cells import words
from ca_io.errors import ReadError
from ca_io.log import ReadLog
from ca_io.options import Overrides, Shape
from ca_io.readings import records, shape_clues
from ca_io.readings.reading import CLOSE, PLAUSIBLE, Clue, Reading, strongest
from ca_io.readings.shape_clues import FileProfile
from ca_io.roles.columns import find_columns
from ca_io.roles.respondents import answer_columns
from ca_io.roles.shapes import Layout
from ca_io.verdicts import Guess

_ANY: tuple[Shape, ...] = ("crosstab", "long", "cases")
# A column of counts taken for the one count of a long table makes an odd reading.
_WORTH_OFFERING = {"crosstab": 2 * PLAUSIBLE, "cases": 2 * PLAUSIBLE, "long": PLAUSIBLE}
_TAKEN_AS = {
    "crosstab": "The cells were read as counts, a line to a row.",
    "long": "Each line was read as one cell of the table, with its count in {}.",
    "cases": "Each line was read as one case.",
}
_READ_AS = {
    "crosstab": "Read as a cross-table",
    "long": "Read as one row per cell",
    "cases": "Read as one row per case",
}


def choose(file: FileProfile, given: Overrides) -> list[Reading]:
    """The best first. There is always one, which may yet be refused."""
    shapes = _open_shapes(file.layout, given)
    if shapes in (("crosstab",), ("cases",)):
        return [Reading(shapes[0], {"shape": shapes[0]})]
    found = [x for x in _candidates(file, given, shapes) if x.shape in shapes]
    return sorted(found, key=lambda x: -x.score) or [Reading(shapes[0], {"shape": shapes[0]})]


def _candidates(
    file: FileProfile, given: Overrides, shapes: tuple[Shape, ...]
) -> Iterator[Reading]:
    if "crosstab" in shapes:
        yield Reading("crosstab", {"shape": "crosstab"}, tuple(shape_clues.crosstab_clues(file)))
    shared = tuple(shape_clues.record_clues(file))
    if given.count or "count" in given.columns.values():
        yield Reading("long", {"shape": "long"}, (*shared, Clue(4, "You named the counts")))
    elif given.count is None:
        named = find_columns(file.layout.columns, given.variables or ()) if shapes != _ANY else []
        free = [x for x in records.amounts(file) if x.column not in named]
        for amount in free[:2]:
            options = {"shape": "long", "count": amount.column.name}
            yield Reading("long", options, (*shared, *amount.clues))
    yield Reading("cases", {"shape": "cases"}, (*shared, *shape_clues.case_clues(file)))
    if shapes == _ANY and given.ticks and given.tasting is None and not given.columns:
        yield from records.tastings(file)


def _open_shapes(layout: Layout, given: Overrides) -> tuple[Shape, ...]:
    """Those that the header and the user's other choices allow."""
    block, roles = layout.block, set(given.columns.values())
    if given.shape:
        return (given.shape,)
    if len(block.header) == 2 or block.corner or (block.presence and given.survey is not True):
        return ("crosstab",)
    if given.label_columns is not None or "label" in roles:
        return ("crosstab",)
    if given.count and any(column.name == given.count for column in layout.columns):
        is_weight = layout.is_weighted and layout.count and layout.count.name == given.count
        is_weight = is_weight or (given.survey is True and not words.COUNT.fullmatch(given.count))
        return ("cases",) if is_weight or words.WEIGHT.fullmatch(given.count) else ("long",)
    with suppress(ReadError):  # a cross-table's variables are not columns
        if find_columns(layout.columns, given.variables or ()):
            return ("long", "cases")
    if "weight" in roles:
        return ("cases",)
    if "variable" in roles or (given.survey is True and len(answer_columns(layout.rest)) > 1):
        return ("long", "cases")
    return _ANY


def with_count(layout: Layout, reading: Reading, given: Overrides) -> Layout:
    """The layout with the column that this reading counts or weights by."""
    chosen = [x for x in layout.rest if given.columns.get(x.position) == "count"]
    if chosen and reading.shape != "crosstab":
        return replace(layout, count=chosen[0], count_guess=Guess([], "count", "", "chosen"))
    if reading.shape == "cases":
        is_kept = layout.is_weighted or (layout.count and layout.count.position in given.columns)
        return layout if is_kept else replace(layout, count=None, count_guess=None)
    if layout.count and reading.options.get("count") in (None, layout.count.name):
        return layout
    numeric = [
        x for x in layout.rest if x.numeric and reading.options.get("count") in (None, x.name)
    ]
    why = strongest(reading.clues[-3:]) or "It is the last column of numbers"
    return replace(
        layout,
        count=numeric[-1] if numeric else None,
        count_guess=Guess([], "count", why, "likely"),
    )


def note_readings(readings: list[Reading], log: ReadLog) -> None:
    """Says why the first was taken, and offers those that came near it."""
    best, *others = readings
    log.pin(_why(best), best.options)
    # A reading with nothing to say for it is offered only where the best has as little.
    others = [x for x in others if x.score > 0 or best.score - x.score < CLOSE]
    for other in [x for x in others[:3] if best.score - x.score < _WORTH_OFFERING[x.shape]]:
        gap = best.score - other.score
        log.rival(_why(other), other.options, gap, is_close=gap < CLOSE)
    near = (x for x in others if best.score - x.score < PLAUSIBLE and x.shape != best.shape)
    if rival := next(near, None):
        said = _TAKEN_AS[best.shape].format(best.options.get("count"))
        log.note(f"{said} {_why(best)}".strip(), _READ_AS[rival.shape], **rival.options)


def _why(reading: Reading) -> str:
    clues = sorted((x for x in reading.clues if x.text and x.weight > 0), reverse=True)
    return " ".join(f"{clue.text}." for clue in clues[:2])
