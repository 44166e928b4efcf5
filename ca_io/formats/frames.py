"""A pandas frame to a grid, so that its columns are judged as a file's are."""

import datetime
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from ca_io import limits
from ca_io.cells.grid import Grid
from ca_io.cells.patches import CodedColumn, grid_from_columns

if TYPE_CHECKING:
    import pandas as pd


def grid_from_frame(frame: "pd.DataFrame", *, with_index: bool) -> Grid:
    limits.check_lines(len(frame), limits.MAX_CASE_ROWS)
    limits.check_grid(*frame.shape)
    return grid_from_columns(_columns(frame, with_index))


def heading(name: object) -> str:
    parts = name if isinstance(name, tuple) else (name,)
    return ": ".join(filter(None, map(_spell, parts)))


def _columns(frame: "pd.DataFrame", with_index: bool) -> Iterator[CodedColumn]:
    for level, name in enumerate(frame.index.names if with_index else ()):
        yield _coded(heading(name), frame.index.get_level_values(level).to_series())
    for name, column in frame.items():
        yield _coded(heading(name), column)


def _coded(name: str, column: "pd.Series[Any]") -> CodedColumn:
    distinct: Any
    is_categorical = column.dtype == "category"
    if is_categorical:
        codes, distinct = column.cat.codes.to_numpy(), column.cat.categories
    else:
        try:
            codes, distinct = column.factorize()
        except TypeError:  # lists, such as the options that someone ticked
            codes, distinct = column.map(_spell).factorize()
    values = distinct.tolist()
    texts = list(map(_spell, values))
    return CodedColumn(
        name,
        ["", *texts],
        np.add(codes, 1, dtype=np.min_scalar_type(len(texts)), casting="unsafe"),  # blanks are -1
        [k + 1 for k, value in enumerate(values) if isinstance(value, float)],
        texts if is_categorical else (),
        is_categorical and bool(column.cat.ordered),
    )


def _spell(value: object) -> str:
    if isinstance(value, float):
        return "" if value != value else repr(float(value)).removesuffix(".0")
    if isinstance(value, list | tuple | set | np.ndarray):
        return "; ".join(map(_spell, sorted(value) if isinstance(value, set) else value))
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value.date())
    return "" if value is None else str(value)
