"""Columns of answers, as a caller has them, to coded cases."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ca_core.data.annotations import Annotation
from ca_core.data.cases import BLANK, Cases, code_type
from ca_core.errors import InputError, name_some
from ca_core.types import Array, Labels


def coded(answers: Any, numeric: Sequence[str], weights: ArrayLike | None) -> Cases:
    columns = _columns(answers)
    if unknown := [name for name in numeric if name not in columns]:
        raise InputError(f"There is no column {name_some(unknown)}.")
    lengths = {len(column) for column in columns.values()}
    if len(lengths) != 1 or 0 in lengths:
        raise InputError("Every question needs one answer for each respondent, blanks included.")
    names = tuple(name for name in columns if name not in numeric)
    found = [_categories(name, columns[name]) for name in names]
    labels = tuple(x for x, _ in found)
    codes = np.array([x for _, x in found], code_type(labels)).reshape(len(names), *lengths)
    numbers = tuple(Annotation(name, _floats(name, columns[name])) for name in numeric)
    given = None if weights is None else _floats("weights", weights)
    return Cases(names, labels, codes, given, numbers=numbers)


def _columns(answers: Any) -> dict[str, Any]:
    if hasattr(answers, "items"):
        pairs = [(str(name), column) for name, column in answers.items()]
        if len(dict(pairs)) < len(pairs):
            raise InputError("Two questions have the same name.")
        if not all(
            hasattr(column, "__len__") and not isinstance(column, str) for _, column in pairs
        ):
            raise InputError("Each question needs a list of answers.")
        return dict(pairs)
    grid = answers if isinstance(answers, np.ndarray) else np.array(answers, dtype=object)
    if grid.ndim != 2:
        raise InputError("The answers need one row a respondent and one column a question.")
    return {f"question {k + 1}": column for k, column in enumerate(grid.T)}


def _floats(name: str, column: Any) -> Array:
    try:
        if hasattr(column, "to_numpy"):
            return column.to_numpy(dtype=float, na_value=np.nan, copy=True)
        return np.array(column, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold only numbers.") from None


def _categories(name: str, column: Any) -> tuple[Labels, Array]:
    if hasattr(column, "factorize"):  # a pandas column, which keeps its categories' order
        codes, levels = column.factorize()
        ranks = getattr(levels, "codes", None)
    elif isinstance(column, np.ndarray) and column.dtype != object:
        levels, codes = np.unique(column, return_inverse=True)
        ranks = None
    else:
        places: dict[Any, int] = {}
        codes = np.array([places.setdefault(x, len(places)) for x in column])
        levels, ranks = list(places), None
    values = list(levels)
    kept = [k for k, value in enumerate(values) if not _is_blank(value)]
    kept.sort(key=lambda k: _rank(values[k]) if ranks is None else ranks[k])
    labels = tuple(answer_label(values[k]) for k in kept)
    if len(set(labels)) < len(labels):
        raise InputError(f"{name} has the same answer both as a number and as text.")
    recode = np.full(len(values) + 1, BLANK, code_type([labels]))  # −1 takes the last
    recode[kept] = np.arange(len(kept))
    return labels, recode.take(codes)


def _is_blank(value: Any) -> bool:
    return value is None or str(value) in ("", "<NA>") or value != value


def _rank(value: Any) -> tuple[bool, Any]:
    is_number = isinstance(value, int | float | np.number)
    return not is_number, value if is_number else str(value)


def answer_label(value: Any) -> str:
    is_whole = isinstance(value, float | np.floating) and float(value).is_integer()
    return str(int(value) if is_whole else value)
