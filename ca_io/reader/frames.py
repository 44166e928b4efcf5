"""Read a pandas frame: of counts as a table, and of answers as cases."""

import sys
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeGuard

import numpy as np

from ca_core import InputError, Table
from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.errors import name_some
from ca_io.build.from_grid import interpret
from ca_io.cells import words
from ca_io.formats.frames import grid_from_frame, heading
from ca_io.log import ReadLog
from ca_io.notes import Note, reader_note
from ca_io.options import Overrides, ReadOptions, Shape
from ca_io.roles.columns import MOST_CODES
from ca_io.validation import validated
from ca_io.verdicts import ColumnRole

if TYPE_CHECKING:
    import pandas as pd

_SAMPLE_ROWS, _SAMPLE_COLUMNS = 1_000, 50
_REPEATING = 0.7


class ReadFrame(NamedTuple):
    dataset: Dataset
    notes: list[Note]
    is_survey: bool = False


def is_frame(given: object) -> TypeGuard["pd.DataFrame"]:
    """Without importing pandas: whoever has a frame has done that."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(given, pandas.DataFrame)


def read_frame(
    frame: "pd.DataFrame",
    *,
    as_cases: bool,
    weight: str | None = None,
    named: Collection[str] = (),
    reading: Mapping[str, Any] | None = None,
) -> ReadFrame:
    """A column that the settings have `named` is a variable, even if it looks like a date.

    `reading` has the options that name a column of texts and its group.
    """
    read = _read(frame, as_cases, weight, (), reading or {})
    if not named or not isinstance(cases := read.dataset.data, Cases):
        return read
    lost = {*named} - {*cases.ways, *cases.questions, *cases.number_names, cases.weight_name}
    kept = [
        heading(name)
        for name, column in frame.items()
        if heading(name) in lost and 1 < column.astype(str).nunique() <= _REPEATING * len(frame)
    ]
    return _read(frame, as_cases, weight, kept, reading or {}) if kept else read


def _read(
    frame: "pd.DataFrame",
    as_cases: bool,
    weight: str | None,
    variables: Collection[str],
    reading: Mapping[str, Any],
) -> ReadFrame:
    is_numeric = all(kind.kind in "iufb" for kind in frame.dtypes) and not reading.get("text")
    may_be_texts = not is_numeric and frame.shape[1] == 1 and (reading or _is_varied(frame))
    if len(frame) < 2 or (frame.shape[1] < 2 and not may_be_texts):
        rows, columns = frame.shape
        raise InputError(f"The frame is {rows:,} × {columns:,}; it needs two rows and two columns.")
    as_counts = is_numeric and not as_cases and not weight
    if as_counts and not _may_be_records(frame):
        return _as_table(frame)
    roles: dict[str, ColumnRole] = {
        heading(name): "variable"
        for name, kind in frame.dtypes.items()
        if kind == "category" and kind.categories.dtype.kind in "iuf" and not str(name).isdecimal()
    }
    roles |= {name: "variable" for name in variables if not name.isdecimal()}
    weight = weight if weight in set(map(heading, frame.columns)) else None
    shape: Shape | None = "cases" if weight else None
    own = {"survey": as_cases or "auto", "shape": shape, "count": weight, "column_roles": roles}
    options = validated(ReadOptions, {**own, **reading}, "setting")
    given, log = Overrides.of(options), ReadLog()
    dataset = interpret(grid_from_frame(frame, with_index=_has_row_labels(frame)), given, log)
    if is_numeric and log.settled["shape"] == "crosstab":
        return _as_table(frame, could_be_answers=any("shape" in x.undo for x in log.notes))
    notes = log.notes
    if isinstance(cases := dataset.data, Cases):
        # A message then counts the frame's rows from 1, with no line for the header.
        lines = None if cases.lines is None else cases.lines - 1
        dataset = replace(dataset, data=replace(cases, lines=lines))
        notes += _what_was_set_aside(frame, cases, log)
    if as_counts and log.settled["shape"] == "cases" and not log.settled.get("tasting"):
        notes = [note for note in notes if "shape" not in note.undo]
        text = "Each row was read as a case. If the numbers are counts, give Table(frame)."
        notes.insert(0, reader_note(text, undo={"shape": "crosstab"}))
    return ReadFrame(dataset, notes, log.settled["survey"] and not dataset.text)


def _is_varied(frame: "pd.DataFrame") -> bool:
    return frame.iloc[:_SAMPLE_ROWS, 0].astype(str).nunique() > MOST_CODES


def _has_row_labels(frame: "pd.DataFrame") -> bool:
    """Row numbers, also those that a filter has left, are none."""
    return any(name is not None for name in frame.index.names) or frame.index.dtype.kind not in "iu"


def _may_be_records(frame: "pd.DataFrame") -> bool:
    """Numbers with labels on both sides, or on neither, are a table."""
    is_id = bool(words.IDENTIFIER.fullmatch(heading(frame.index.name)))
    if frame.index.nlevels > 1:
        return True
    if (
        frame.columns.dtype.kind in "iuf"
        or frame.columns.name
        or (_has_row_labels(frame) and not is_id)
    ):
        return False
    few = frame.iloc[:_SAMPLE_ROWS, :_SAMPLE_COLUMNS].nunique() <= MOST_CODES
    return bool(few.sum() > 1)


def _as_table(frame: "pd.DataFrame", *, could_be_answers: bool = False) -> ReadFrame:
    """Exactly the frame's numbers. What looks like a total is pointed out, and still counted."""
    names = [heading(frame.index.name) or "row", heading(frame.columns.name) or "column"]
    table = Table(
        frame.to_numpy(float, na_value=np.nan),
        [list(map(heading, axis)) for axis in frame.axes],
        names if names[0] != names[1] else None,
    )
    totals = [
        label
        for way in table.labels
        for label in dict.fromkeys((way[0], way[-1]))
        if words.GRAND_TOTAL.fullmatch(label)
    ]
    notes = []
    if totals:
        text = f"{name_some(totals)} was counted like any other label. If it is a total, drop it."
        notes.append(reader_note(text, undo={"totals": "drop"}))
    if could_be_answers:
        text = 'The frame was read as counts. If each row is a respondent, give method="mca".'
        notes.append(reader_note(text, undo={"shape": "cases"}))
    return ReadFrame(Dataset.of(table), notes)


def _what_was_set_aside(frame: "pd.DataFrame", cases: Cases, log: ReadLog) -> list[Note]:
    texts = []
    if log.settled["survey"] and cases.numbers:
        texts.append(
            f"Taken as numbers, and not as questions: {name_some(cases.number_names)}. "
            "To make a question of one, give it the type category."
        )
    if columns := [x for x in cases.identifiers if x in set(map(heading, frame.columns))]:
        texts.append(f"Not used, as nearly every row has its own value: {name_some(columns)}.")
    if empty := len(frame) - sum(len(x.positions) for x in log.verdicts if x.role == "data"):
        texts.append(f"Left out, as they hold nothing: {empty:,} of the frame's rows.")
    return [reader_note(text) for text in texts]
