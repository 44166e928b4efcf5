"""What the reader says of the weight that it took, and of those that it did not."""

from ca_core.errors import name_some
from ca_io.cells import words
from ca_io.log import ReadLog
from ca_io.notes import Note, NoteKind, Offer, Target
from ca_io.options import Overrides, Shape
from ca_io.readings.reading import CLOSE
from ca_io.roles import weights
from ca_io.roles.columns import Column
from ca_io.roles.shapes import Layout

_MOST_OFFERED = 3


def note_weight(
    layout: Layout,
    unused: list[Column],
    count: Column | None,
    shape: Shape,
    given: Overrides,
    log: ReadLog,
) -> None:
    if given.count is not None or (count and (shape != "cases" or count.position in given.columns)):
        return
    passed_over = dict(layout.passed_over)
    free = [x for x in unused if x not in passed_over and x.position not in given.columns]
    if count:
        _note_taken(count, [x for x in free if weights.is_weight(layout.block, x)], log)
        return
    for column, reason in list(passed_over.items())[:_MOST_OFFERED]:
        log.note(
            f"Each line was counted once. {column.name} was not taken as a count or a weight, "
            f"as {reason}.",
            f"Weight by {column.name}",
            NoteKind.WEIGHT,
            count=column.name,
        )
    if possible := [
        x for x in free if _is_named_count(x) or weights.may_be_weight(layout.block, x)
    ]:
        names = name_some([column.name for column in possible], most=_MOST_OFFERED)
        text = f"Each line was counted once, though {names} could be a count or a weight."
        log.notes.append(Note(text, _offers(possible), kind=NoteKind.WEIGHT))
        _doubt(possible, f"{names} could be a count or a weight.", log)


def _doubt(others: list[Column], why: str, log: ReadLog) -> None:
    log.misgive(0.7, why)
    for column in others[:_MOST_OFFERED]:
        options = {"shape": "cases", "count": column.name}
        log.rival(f"Each case is weighted by {column.name}.", options, CLOSE)


def _is_named_count(column: Column) -> bool:
    is_named = words.COUNT.fullmatch(column.heading)
    return bool(column.numeric and is_named and not words.COUNT_OR_ANSWER.fullmatch(column.heading))


def _note_taken(count: Column, others: list[Column], log: ReadLog) -> None:
    text = f"Each case is weighted by {count.name}."
    if not count.whole and not weights.is_named_weight(count.heading):
        text = f"Each case is weighted by {count.name}, which looks like a sampling weight."
    if others:
        names = name_some([x.name for x in others], most=_MOST_OFFERED)
        text += f" The file also has {names}."
        _doubt(others, f"The weight could also be {names}.", log)
    once = Offer("Count each case once", {"count": ""}, Target.READING)
    log.notes.append(Note(text, (once, *_offers(others)), kind=NoteKind.WEIGHT))


def _offers(columns: list[Column]) -> tuple[Offer, ...]:
    names = [column.name for column in columns[:_MOST_OFFERED]]
    return tuple(Offer(f"Weight by {name}", {"count": name}, Target.READING) for name in names)
