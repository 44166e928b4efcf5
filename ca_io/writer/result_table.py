"""A named table of results: the one form that feeds grids, workbooks, reports and JSON."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ca_core.types import Array

if TYPE_CHECKING:
    import pandas as pd

Kind: TypeAlias = Literal["number", "percent", "p", "mixed", "text"]

_HALF_UP = 1 + 1e-12  # so that a p of 0.0075 is never printed as 0.007

_HEADINGS = {
    "adjusted_eigenvalue": "adjusted eigenvalue",
    "adjusted_share": "adjusted share",
    "benzecri_share": "Benzécri's share",
    "burt_eigenvalue": "Burt eigenvalue",
    "burt_share": "Burt share",
    "chance_share": "share by chance",
    "computed_rank": "computed rank",
    "greenacre_share": "Greenacre's share",
    "noise_reaches": "noise reaches",
    "p_value": "p",
    "pseudo_f": "pseudo-F",
    "r2": "r²",
    "rank_high": "highest rank",
    "rank_low": "lowest rank",
}


class Format(NamedTuple):
    """How a column is shown. Stored values keep full precision, and percents are fractions."""

    kind: Kind
    decimals: int = 0

    def show(self, value: Any) -> str:
        if value is None or (isinstance(value, float) and math.isnan(value)):
            return ""
        if self.kind == "text":
            return str(value)
        if self.kind == "mixed":
            digits = f"{value:z,.0f}" if abs(value) >= 1e6 else f"{value:z,.6g}"
            return digits.replace("-", "−")
        if self.kind == "p" and value < 10**-self.decimals:
            return f"< {10**-self.decimals:.{self.decimals}f}"
        if self.kind == "p":
            value *= _HALF_UP
        scale, suffix = (100, "%") if self.kind == "percent" else (1, "")
        return f"{value * scale:z,.{self.decimals}f}{suffix}".replace("-", "−")


@dataclass(frozen=True, eq=False)
class ResultTable:
    """`data` has a line for each entry of `index` and a column for each entry of `columns`."""

    title: str
    index: Sequence[Any]
    columns: Sequence[str]
    data: Array
    caption: str = ""
    index_name: str = ""
    formats: Sequence[Format] = ()
    points: Sequence[str] = ()  # the map point that each line describes, where lines are points
    column_points: Sequence[str] = ()  # likewise for the columns
    base_lines: int = 0  # how many of the last lines are bases, to stand under every part of it

    # For print, where `caption` is the note beneath. Grids and files of data ignore these.
    sections: Mapping[int, str] = field(default_factory=dict)  # a heading above each of these lines
    spans: Sequence[str] = ()  # a heading above each column's own, or ""; equal neighbours share it
    printed_headings: Sequence[str] = ()  # in place of `headings`, which may repeat their span
    printed_index: Sequence[str] = ()  # in place of `index`, which may repeat its section
    totals: Collection[int] = ()  # the lines that sum others
    bold: Collection[tuple[int, int]] = ()  # cells, by line and column; the caption must say why
    bears_out: Collection[str] = ()  # the statements that cite it, by heading or by table's key

    @property
    def headings(self) -> Sequence[str]:
        """The columns as people see them. Programs get `columns`, which never change."""
        if self.column_points:
            return self.columns
        return [_HEADINGS.get(name, name) for name in self.columns]

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd  # slow to import, and most callers never need it

        index = pd.Index(list(self.index), name=self.index_name or None)
        return pd.DataFrame(self.data, index=index, columns=list(self.columns)).infer_objects()


def number_format(values: ArrayLike) -> Format:
    """Enough decimals for four digits of the largest value, and none for whole numbers."""
    sizes = np.abs(np.asarray(values, dtype=float))
    sizes = sizes[np.isfinite(sizes)]
    if (sizes == np.rint(sizes)).all():
        return Format("number", 0)
    # A correlation of 1 must not get another decimal because its last bit was rounded down.
    power = np.floor(np.log10(sizes.max()) + 1e-9)
    return Format("number", int(np.clip(3 - power, 2, 12)))


def _format(values: Array, kind: Kind) -> Format:
    if kind == "number":
        return number_format(values)
    return Format(kind, {"percent": 2, "p": 4, "mixed": 0, "text": 0}[kind])


def matrix_table(
    title: str,
    index_name: str,
    index: Sequence[Any],
    columns: Sequence[str],
    data: Array,
    caption: str = "",
    *,
    kind: Kind = "number",
    points: Sequence[str] = (),
    column_points: Sequence[str] = (),
) -> ResultTable:
    """A table whose cells are all of one kind."""
    formats = [_format(data, kind)] * len(columns)
    return ResultTable(
        title, index, columns, data, caption, index_name, formats, points, column_points
    )


def column_table(
    title: str,
    index_name: str,
    index: Sequence[Any],
    columns: Mapping[str, Any],
    caption: str = "",
    *,
    kinds: Mapping[str, Kind] | None = None,
    points: Sequence[str] = (),
) -> ResultTable:
    """A table given column by column; `kinds` names the columns that are not plain numbers."""
    kinds = kinds or {}
    data = np.empty((len(index), len(columns)), object if "text" in kinds.values() else float)
    formats = []
    for k, (name, values) in enumerate(columns.items()):
        kind = kinds.get(name, "number")
        data[:, k] = values if kind == "text" else np.asarray(values, dtype=float)
        formats.append(_format(data[:, k], kind))
    return ResultTable(title, index, list(columns), data, caption, index_name, formats, points)


def plain_lines(table: ResultTable, most: int | None = None) -> list[list[Any]]:
    return plain(table.data[:most])


def plain(values: Array) -> list[Any]:
    """As Python values, with None for what is missing."""
    cells = values.astype(object)
    cells[values != values] = None
    return cells.tolist()
