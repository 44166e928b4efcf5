"""The columns of an SPSS or Stata file to a grid, with all that the file declares about them."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ca_core.errors import name_some
from ca_io.cells import words
from ca_io.cells.grid import Grid, Hidden, ResponseSet, tidy
from ca_io.cells.patches import CodedColumn, grid_from_columns
from ca_io.cells.scales import is_off_scale
from ca_io.errors import counted, quoted
from ca_io.formats.spss_records import DeclaredSet, SpssRecords

# More different numbers than this are a measurement, as in any other file.
_MOST_CODES = 12
_MISSING_CODE = re.compile(r"-\d+|9+[0-9]|9|77+|88+|66+")
_FILTER = "filter_$"


class StoredColumn(NamedTuple):
    """`values` has what the file holds for each text, where some of those are value labels."""

    column: CodedColumn
    values: Sequence[str]


def statistics_grid(columns: Iterable[StoredColumn], records: SpssRecords) -> Grid:
    remarks: list[str] = []
    hidden: list[Hidden] = []
    kept_numbers: list[str] = []
    positions: dict[str, int] = {}
    shown: dict[int, dict[str, str]] = {}
    in_sets = {name for declared in records.sets for name in declared.variables}

    def settled() -> Iterator[CodedColumn]:
        for position, (column, values) in enumerate(columns):
            name = column.name.casefold()
            positions[name] = position
            is_weight = name in records.weight
            if values and (bare := _as_numbers(column, values, is_weight=is_weight)):
                column, labels = bare
                kept_numbers.extend(labels)
            if is_weight:
                column = _without_negatives(column, remarks)
            if name == _FILTER:
                hidden.append(_filtered_out(column, values or column.texts))
            if name in in_sets:
                shown[position] = dict(zip(values or column.texts, column.texts, strict=True))
            yield column

    grid = grid_from_columns(settled())
    if kept_numbers:
        remarks.append(f"Read as numbers, without their labels: {name_some(kept_numbers)}.")
    return replace(
        grid,
        weight=next((k for name, k in positions.items() if name in records.weight), None),
        response_sets=tuple(_response_sets(records.sets, positions, shown, remarks)),
        remarks=tuple(remarks),
        hidden=tuple(hidden),
    )


def _as_numbers(
    column: CodedColumn, values: Sequence[str], *, is_weight: bool
) -> tuple[CodedColumn, list[str]] | None:
    """A number with labels on a few of its values, and which those were. None for categories.

    A code for no answer, such as 999 among ages, keeps its label and so stays out of the numbers.
    """
    labelled = [k for k, text in enumerate(column.texts) if text != values[k]]
    try:
        numbers = {k: float(value) for k, value in enumerate(values) if value}
    except ValueError:  # a text variable
        return None
    bare = [numbers[k] for k in column.numbers]
    has_fractions = any(not x.is_integer() for x in bare)
    is_measured = len(bare) > len(labelled) and (len(numbers) > _MOST_CODES or has_fractions)
    if not (is_weight or is_measured):
        return None
    if not is_weight:
        is_named_weight = bool(words.WEIGHT.fullmatch(column.name))
        span = min(bare), max(bare)
        labelled = [
            k
            for k in labelled
            if (is_named_weight and numbers[k] == 0)
            or not _is_no_answer(values[k], column.texts[k], span)
        ]
    texts = [values[k] if k in labelled else text for k, text in enumerate(column.texts)]
    said = [f"{column.name} {values[k]} ({quoted(column.texts[k])})" for k in labelled]
    order = [texts[k] for k in sorted(numbers, key=numbers.__getitem__)]
    return column._replace(texts=texts, numbers=[*column.numbers, *labelled], order=order), said


def _is_no_answer(value: str, label: str, span: tuple[float, float]) -> bool:
    if is_off_scale(label):
        return True
    if value in re.findall(r"-?\d+(?:\.\d+)?", re.sub(r"^\W*\d+\s*[.:)=]\s", "", label)):
        return False  # as in "99 or older"
    (low, high), number = span, float(value)
    if low <= number <= high:
        return False
    is_far = max(low - number, number - high) > high - low
    is_code = bool(_MISSING_CODE.fullmatch(value)) and (number < 0 <= low or number > high + 1)
    return is_code or (is_far and number != 0)


def _without_negatives(column: CodedColumn, remarks: list[str]) -> CodedColumn:
    negative = {k for k in column.numbers if column.texts[k].startswith("-")}
    if not negative:
        return column
    cases = counted(int(np.isin(column.codes, list(negative)).sum()), "case")
    remarks.append(f"{column.name} is negative for {cases}. As in SPSS, that is a weight of 0.")
    return column._replace(texts=["0" if k in negative else x for k, x in enumerate(column.texts)])


def _filtered_out(column: CodedColumn, values: Sequence[str]) -> Hidden:
    """Select Cases leaves this variable behind. The file does not say whether it was still on."""
    off = [k for k, value in enumerate(values) if value in ("", "0")]
    rule = tidy(column.question).removesuffix("(FILTER)").strip()
    why = f"the SPSS filter {quoted(rule) if rule else _FILTER} does not select"
    return Hidden("line", 1 + np.flatnonzero(np.isin(column.codes, off)), why)


def _response_sets(
    sets: Sequence[DeclaredSet],
    positions: Mapping[str, int],
    shown: Mapping[int, Mapping[str, str]],
    remarks: list[str],
) -> Iterator[ResponseSet]:
    for declared in sets:
        own = [positions[name] for name in declared.variables if name in positions]
        if len(own) < 2:
            continue
        if declared.counted is None:
            remarks.append(
                f"The {len(own)} columns of the set {declared.name} each hold one mention, and "
                "were read as separate questions. Save the set as dichotomies to count its ticks."
            )
            continue
        ticks = {k: tidy(shown[k].get(declared.counted, "")) for k in own}
        yield ResponseSet(tidy(declared.name), tidy(declared.label), ticks)
