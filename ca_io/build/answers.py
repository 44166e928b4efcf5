"""The columns of a file of cases as a survey needs them: blanks, numbers and scales."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ca_core.data.annotations import Annotation
from ca_core.errors import name_some
from ca_core.types import Array
from ca_io.cells.numbers import LARGEST, Kind, is_number, means_no_answer
from ca_io.cells.scales import FEWEST_STEPS, find_scale
from ca_io.errors import counted, quoted
from ca_io.log import ReadLog
from ca_io.options import Overrides
from ca_io.roles.block import Block
from ca_io.roles.columns import Column

_LONGEST_ID, _IDS_AT_ONCE = 64, 50_000
# Under these headings, numbers are codes for answers that have no order.
_LONGEST_SCALE = 2_000
_NOMINAL = re.compile(
    r"(?<![^\W\d_])(?:region|state|country|county|city|district|province|area|race|ethnic\w*|"
    r"religion|party|vote|brand|product|store|sex|gender|marital|occupation|job|industry|sector|"
    r"language|colou?r|type|group|segment|cluster|category|department|code)(?![^\W\d_])",
    re.IGNORECASE,
)


def with_marks_blank(block: Block, columns: list[Column], log: ReadLog) -> list[Column]:
    """NA and the like are no answer. A dash beside a plus is one."""
    blanked: dict[Column, Column] = {}
    marks: dict[int, str] = {}
    for column in columns:
        levels = np.flatnonzero(np.bincount(column.codes))
        texts = dict(zip(levels.tolist(), block.grid.spell(levels), strict=True))
        found = {
            code: text
            for code, text in texts.items()
            if means_no_answer(text)
            and not (block.numbers.kinds[code] == Kind.DASH and "+" in texts.values())
        }
        if found and len(found) < column.levels:
            recode = np.arange(levels[-1] + 1, dtype=column.codes.dtype)
            recode[list(found)] = 0
            blanked[column] = replace(column, codes=recode[column.codes])
            marks |= found
    if blanked:
        names = name_some([column.name for column in blanked])
        text = f"{name_some(list(marks.values()))} was read as no answer in {names}."
        log.note(text, "Keep it as an answer", blanks="zero")
    return [blanked.get(column, column) for column in columns]


def numeric_variable(block: Block, column: Column, given: Overrides, log: ReadLog) -> Annotation:
    numbers = block.numbers
    readings = [numbers.with_point, numbers.with_comma]
    # Numbers that could be either, as 1,250, follow the separator.
    if (given.decimal or ("," if block.grid.separator == ";" else ".")) == ",":
        readings.reverse()
    if given.decimal or numbers.with_comma is numbers.with_point:
        del readings[1]
    values = min((x[column.codes] for x in readings), key=lambda x: int(np.isnan(x).sum()))
    values[np.abs(values) > LARGEST] = np.nan
    lost = column.codes[np.isnan(values)]
    lost = lost[numbers.kinds[lost] >= Kind.NUMBER]
    if len(lost):
        texts = name_some([quoted(x) for x in block.grid.spell(np.unique(lost)[:4])], most=3)
        log.note(
            f"{column.name} was read as numbers, with a blank for {counted(len(lost), 'cell')} "
            f"that {'hold' if len(lost) > 1 else 'holds'} something else: {texts}."
        )
    return Annotation(column.name, values)


def id_bytes(block: Block, column: Column) -> Array | None:
    """For `Cases.ids`. None for free text, which names nobody."""
    parts = []
    for start in range(0, len(column.codes), _IDS_AT_ONCE):
        texts = [x.encode() for x in block.grid.spell(column.codes[start : start + _IDS_AT_ONCE])]
        if max(map(len, texts)) > _LONGEST_ID:
            return None
        parts.append(np.array(texts))
    return np.concatenate(parts).view(np.int8).reshape(len(column.codes), -1)


def in_scale_order(block: Block, column: Column, levels: Array) -> tuple[Array, bool]:
    """The column's codes in the order of its scale, if it has one, and whether it is ordered."""
    grid = block.grid
    if column.position in grid.ordinal:
        return levels, len(levels) >= FEWEST_STEPS
    if len(levels) > _LONGEST_SCALE:
        return levels, False
    labels = grid.spell(levels)
    scale = find_scale(labels)
    has_own_order = column.position in grid.orders
    if scale is None:
        return levels, has_own_order and _has_named_ends(labels)
    is_coded = not scale.is_worded and not column.numeric and not _has_bare_number(labels)
    is_nominal = is_coded or (not scale.is_worded and bool(_NOMINAL.search(column.heading)))
    is_ordered = len(scale.steps) >= FEWEST_STEPS and not is_nominal
    runs_one_way = sorted(scale.steps) in (scale.steps, scale.steps[::-1])
    if has_own_order and (runs_one_way or not is_ordered):
        return levels, is_ordered
    return levels[scale.steps + scale.others], is_ordered


def _has_bare_number(labels: Sequence[str]) -> bool:
    return any(map(is_number, labels))


def _has_named_ends(labels: Sequence[str]) -> bool:
    """Value labels for the two ends of a scale, and bare numbers between."""
    return len(labels) >= FEWEST_STEPS and not is_number(labels[0]) and is_number(labels[1])
