"""The tick-all questions that a file declares, which need no guessing."""

from collections.abc import Sequence

from ca_io.cells.grid import ResponseSet
from ca_io.cells.labels import distinct
from ca_io.cells.scales import is_off_scale
from ca_io.cells.tick_marks import Marks
from ca_io.roles.tick_headings import own_parts
from ca_io.roles.tick_questions import Answers, Option, Question, find_questions


def declared_and_found(
    sets: Sequence[ResponseSet],
    columns: Sequence[Answers],
    names: Sequence[str],
    chosen: Sequence[str],
) -> list[Question]:
    """As `find_questions`. Its own reading of a set stands if that is a row of a grid."""
    found = find_questions(columns, names, chosen)
    if not sets:
        return found
    in_grids = {column for question in found if question.is_grid for column in question.columns}
    free = {column.position: column for column in columns if column not in in_grids}
    declared: list[Question] = []
    # A column can be in several sets, but in only one question.
    for own in sorted(sets, key=lambda x: -len(x.ticks)):
        boxes = [free[k] for k in own.ticks if k in free]
        if len(boxes) > 1 and any(own.ticks[x.position] for x in boxes):
            declared.append(_question(own, boxes, names))
            for box in boxes:
                del free[box.position]
    rest = [x for x in columns if x in in_grids or x.position in free]
    found = find_questions(rest, [*names, *(x.name for x in declared)], chosen)
    return sorted([*declared, *found], key=lambda question: question.columns[0].position)


def _question(declared: ResponseSet, boxes: list[Answers], names: Sequence[str]) -> Question:
    marks = [_marks(box, declared.ticks[box.position]) for box in boxes]
    shared, own = own_parts([box.text for box in boxes])
    candidates = (own, [x.text for x in boxes], [x.tick for x in marks])
    labels = next(
        (x for x in candidates if all(x) and len(set(x)) == len(x)),
        distinct([box.text or box.name for box in boxes]),
    )
    options = (
        Option(box, (label,), x.ticked, x)
        for box, label, x in zip(boxes, labels, marks, strict=True)
    )
    name = f"{declared.name} (ticks)" if declared.name in names else declared.name
    return Question(name, declared.text or shared, tuple(options))


def _marks(box: Answers, tick: str) -> Marks:
    """As in SPSS, any other value is no tick. The first of those gives that its label."""
    ticked = tuple(code for code, text in box.values.items() if text == tick)
    others = [code for code in box.values if code not in ticked]
    others.sort(key=lambda code: is_off_scale(box.values[code]))
    return Marks(tick, ticked, tuple(others), (), ())
