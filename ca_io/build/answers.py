"""The columns of a file of cases as a survey needs them: blanks, numbers and scales."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ca_core.data.annotations import Annotation
from ca_core.data.cases import Cases
from ca_core.errors import name_some
from ca_core.types import Array
from ca_io.cells.numbers import LARGEST, Kind, is_number, means_no_answer
from ca_io.cells.scales import FEWEST_STEPS, find_scale
from ca_io.errors import counted, quoted
from ca_io.log import ReadLog
from ca_io.options import Overrides
from ca_io.readings.id_clues import possible_ids
from ca_io.roles.block import Block
from ca_io.roles.columns import Column

_LONGEST_ID, _IDS_AT_ONCE = 128, 50_000
_MOST_IDS, _ROOM_FOR_IDS = 12, 16_000_000
_LONGEST_SCALE = 2_000
_CODE_FOR_NO_ANSWER = re.compile(r"[-−](?:9{1,3}[6-9]|66|77|88)(?:[.,]0+)?")
# Under these headings, numbers are codes for answers that have no order.
_NOMINAL = re.compile(
    r"(?<![^\W\d_])(?:region|state|country|county|city|district|province|area|race|ethnic\w*|"
    r"religion|party|vote|brand|product|store|sex|gender|marital|occupation|job|industry|sector|"
    r"language|colou?r|type|group|segment|cluster|category|department|code)(?![^\W\d_])",
    re.IGNORECASE,
)


def levels_of(codes: Array) -> Array:
    """The distinct codes but the blank. The cost is that of the column, not of the file's texts."""
    is_long = codes.max(initial=0) <= 10 * len(codes)
    levels = np.flatnonzero(np.bincount(codes)) if is_long else np.unique(codes)
    return levels[levels != 0]


def no_answer_marks(block: Block, levels: Array) -> dict[int, str]:
    """By code, those of a column's values that mean no answer. A dash beside a plus is one."""
    texts = dict(zip(levels.tolist(), block.grid.spell(levels), strict=True))
    marks, has_plus = set(marks_among(texts.values())), "+" in texts.values()
    return {
        code: text
        for code, text in texts.items()
        if text in marks and not (has_plus and block.numbers.kinds[code] == Kind.DASH)
    }


def marks_among(labels: Collection[str]) -> list[str]:
    """NA and the like, and codes such as -99 where no answer is negative."""
    negative = [x for x in labels if x[:1] in ("-", "−") and x[1:2].isdecimal()]
    codes = set(negative) if all(map(_CODE_FOR_NO_ANSWER.fullmatch, negative)) else ()
    return [label for label in labels if label in codes or means_no_answer(label)]


def with_marks_blank(block: Block, columns: list[Column], log: ReadLog) -> list[Column]:
    blanked: dict[Column, Column] = {}
    marks: dict[int, str] = {}
    for column in columns:
        found = no_answer_marks(block, levels_of(column.codes))
        if found and len(found) < column.levels:
            codes = np.where(np.isin(column.codes, list(found)), 0, column.codes)
            blanked[column] = replace(column, codes=codes)
            marks |= found
    if blanked:
        names = name_some([column.name for column in blanked])
        undo = "Keep them as answers" if len(marks) > 1 else "Keep it as an answer"
        log.note(_read_as_no_answer(marks, names), undo, blanks="zero")
    return [blanked.get(column, column) for column in columns]


def _read_as_no_answer(marks: dict[int, str], where: str) -> str:
    verb = "were" if len(marks) > 1 else "was"
    return f"{name_some(list(marks.values()))} {verb} read as no answer in {where}."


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
    negative = np.unique(column.codes[values < 0])
    if not keeps_marks(given) and (marks := no_answer_marks(block, negative)):
        values[values < 0] = np.nan
        undo = "Keep them as numbers" if len(marks) > 1 else "Keep it as a number"
        log.note(_read_as_no_answer(marks, column.name), undo, blanks="zero")
    return Annotation(column.name, values)


def keeps_marks(given: Overrides) -> bool:
    """Whether the user has said that NA and the like are answers."""
    return "blanks" in given.model_fields_set and given.blanks == "zero"


def with_ids(cases: Cases, block: Block, columns: Sequence[Column]) -> Cases:
    """Keeps the texts of the likeliest ids among these columns, as many as there is room for."""
    ranked, taken = possible_ids(block, columns)
    ids: dict[str, Array] = {}
    for column in ranked[:_MOST_IDS]:
        if sum(x.nbytes for x in ids.values()) > _ROOM_FOR_IDS:
            break
        if (texts := _id_bytes(block, column)) is not None:
            ids[column.name] = texts
    return replace(cases, ids=ids, id_name=taken.name if taken and taken.name in ids else "")


def _id_bytes(block: Block, column: Column) -> Array | None:
    """None for free text, which names nobody."""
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
