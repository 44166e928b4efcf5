"""Which columns of a long table or a file of cases may be variables, and which the count."""

from dataclasses import dataclass, replace

from ca_io.cells import words
from ca_io.options import Overrides
from ca_io.roles import counts, questions
from ca_io.roles.block import Block
from ca_io.roles.columns import Column
from ca_io.verdicts import Guess

_COLUMN_RULES = (
    questions.bookkeeping,
    questions.spss_filter,
    questions.identifiers,
    questions.constants,
    questions.codes_of_names,
    questions.statistics_of_a_count,
)


@dataclass(frozen=True)
class Layout:
    """What the shape is judged by, and what a long table or a file of cases is built from.

    `rest` are the columns that may be variables or the count, and `aside` the guesses about the
    others, by raw position. `count` is the likeliest count or weight, and `count_guess` says why.
    `passed_over` has the columns that are only named like one, with the reason. `boxes` are the
    positions of the columns of tick-all questions, and `texts` those of open questions.
    """

    block: Block
    columns: list[Column]
    rest: list[Column]
    aside: dict[object, Guess]
    count: Column | None = None
    count_guess: Guess | None = None
    passed_over: tuple[tuple[Column, str], ...] = ()
    boxes: frozenset[int] = frozenset()
    texts: frozenset[int] = frozenset()

    @property
    def is_weighted(self) -> bool:
        return self.count_guess is not None and self.count_guess.role == "weight"


def find_layout(block: Block, columns: list[Column], given: Overrides) -> Layout:
    return _with_count(_without_other_columns(block, columns, given), given)


def _without_other_columns(block: Block, columns: list[Column], given: Overrides) -> Layout:
    chosen = given.columns
    rest = [x for x in columns if x.filled and chosen.get(x.position) != "annotation"]
    aside: dict[object, Guess] = {}
    for rule in _COLUMN_RULES:
        for guess in rule(block, rest):
            found = {rest[k].position for k in guess.members} - chosen.keys()
            if found:
                aside[rule] = replace(guess, members=sorted(found))
                rest = [column for column in rest if column.position not in found]
    return Layout(block, columns, rest, aside)


def _with_count(layout: Layout, given: Overrides) -> Layout:
    chosen = given.columns
    if weights := [x for x in layout.rest if chosen.get(x.position) == "weight"]:
        return replace(layout, count=weights[0], count_guess=Guess([], "weight", "", "chosen"))
    columns = layout.rest
    # Row numbers without a heading are only R's or pandas's.
    in_play = set(columns)
    has_ids = questions.bookkeeping in layout.aside or any(
        x not in in_play and words.IDENTIFIER.fullmatch(x.heading) for x in layout.columns
    )
    passed_over: list[tuple[Column, str]] = []
    for rule in counts.COUNT_RULES:
        if passed_over and rule is counts.one_line_a_cell:
            break
        while guess := rule(layout.block, columns):
            column = columns[guess.members[0]]
            keys = [other for other in columns if other is not column]
            reason = ""
            if rule is counts.named_count:
                reason = counts.answer_named_like_a_count(column, keys, has_ids=has_ids)
            elif rule is counts.named_weight:
                reason = counts.measurement_named_weight(layout.block, column, keys)
            if not reason and chosen.get(column.position, "count") == "count":
                return replace(
                    layout, count=column, count_guess=guess, passed_over=tuple(passed_over)
                )
            passed_over += [(column, reason)] if reason else []
            columns = keys
    return replace(layout, passed_over=tuple(passed_over))
