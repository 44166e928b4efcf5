"""Make one column of answers of each group of dummy columns."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ca_core.errors import name_some
from ca_io.cells.numbers import parse_numbers
from ca_io.errors import ReadError, counted
from ca_io.log import ReadLog
from ca_io.notes import reader_note
from ca_io.options import Overrides
from ca_io.roles.columns import Column, find_columns, is_categorical
from ca_io.roles.dummies import Dummies, find_dummies
from ca_io.roles.shapes import Layout
from ca_io.verdicts import Guess


def with_dummies_joined(layout: Layout, given: Overrides, log: ReadLog) -> Layout:
    """A column that the user names, or gives a role, stays as it is."""
    spared = {*given.columns, *layout.boxes}
    for name in given.variables or ():
        with suppress(ReadError):  # it may name a group
            spared.add(find_columns(layout.columns, [name])[0].position)
    groups = find_dummies(layout.block, layout.rest, spared) if given.ticks else []
    gone = {column for group in groups for column in group.columns}
    others = sum(is_categorical(x) for x in layout.rest if x not in gone and x is not layout.count)
    if not groups or len(groups) + others < 2:
        return layout
    grid = layout.block.grid
    known = {text: code for code, text in enumerate(grid.texts)}
    joined = [_joined(group, known) for group in groups]
    orders = {x.position: group.labels for x, group in zip(joined, groups, strict=True)}
    grid = replace(grid, texts=list(known), orders={**grid.orders, **orders})
    _note(groups, given, log)

    def with_joined(columns: list[Column]) -> list[Column]:
        kept = [column for column in columns if column not in gone]
        return sorted([*kept, *joined], key=lambda column: column.position)

    return replace(
        layout,
        block=replace(layout.block, grid=grid, numbers=parse_numbers(grid)),
        columns=with_joined(layout.columns),
        rest=with_joined(layout.rest),
    )


def _joined(group: Dummies, known: dict[str, int]) -> Column:
    """Adds the answers to `known`, the grid's texts."""
    levels = [known.setdefault(label, len(known)) for label in group.labels]
    codes = np.array([*levels, 0], np.int32)[group.answers]
    position, filled = group.columns[0].position, int(np.count_nonzero(codes))
    return Column(position, group.name, group.name, codes, filled, len(levels), False, True)


def _note(groups: list[Dummies], given: Overrides, log: ReadLog) -> None:
    for group in groups:
        positions = [column.position for column in group.columns]
        log.assign("column", Guess(positions, "variable", f"It is one answer to {group.name}"))
    said = name_some([f"{x.name} ({counted(len(x.columns), 'column')})" for x in groups])
    text = f"Columns of 0 and 1 with one 1 on a line were read as one question: {said}."
    if gappy := [group.name for group in groups if (group.answers < 0).any()]:
        text += f" A line with no 1 in {name_some(gappy)} was read as no answer."
    back = {"ticks": False} | ({"variables": None} if given.variables else {})
    log.notes.append(reader_note(text, "Keep the columns as they are", back))
