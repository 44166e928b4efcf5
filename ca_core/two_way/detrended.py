"""Detrended correspondence analysis (Hill and Gauch, 1980), with axes in SD units."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ca_core.data.sparse import AnyTable, SparseTable
from ca_core.errors import InputError
from ca_core.two_way.rescaling import Rescaler, segments_of
from ca_core.two_way.supplementary import split
from ca_core.types import Array, Frozen, Labels

AXES, SEGMENTS = 4, 26
# Above this the table is as good as in parts, and no row has columns at both ends to measure by.
_MOST_EIGENVALUE = 0.999
_LEAST_EIGENVALUE = 1e-10


class Disconnected(InputError):
    """The first axis only parts the table. `rows` marks those on its lighter side."""

    def __init__(self, rows: Array) -> None:
        super().__init__("The table falls into parts that share nothing, or next to nothing.")
        self.rows = rows


@dataclass(frozen=True, eq=False)
class DetrendedResult(Frozen):
    """Rows and columns on up to four axes in SD units. Each row is at the mean of its columns.

    Attributes
    ----------
    table : Table or SparseTable
        The active part.
    eigenvalues : array of shape (axes,)
        The rows' weighted variance over the columns'. They are no parts of the inertia.
    extraction_values : array of shape (axes,)
        The eigenvalues before rescaling, which DECORANA prints.
    row_masses, column_masses : arrays of shape (rows,) and (columns,)
    row_coordinates, column_coordinates : arrays of shape (rows, axes) and (columns, axes)
        The lowest row is at 0.
    supplementary_rows, supplementary_columns : tuple of str
    supplementary_row_coordinates, supplementary_column_coordinates : arrays of shape (points, axes)
    """

    table: AnyTable
    eigenvalues: Array
    extraction_values: Array
    row_masses: Array
    column_masses: Array
    row_coordinates: Array
    column_coordinates: Array
    supplementary_rows: Labels
    supplementary_columns: Labels
    supplementary_row_coordinates: Array
    supplementary_column_coordinates: Array

    @property
    def lengths(self) -> Array:
        """The range of the rows on each axis."""
        return self.row_coordinates.max(axis=0)

    @property
    def centre(self) -> Array:
        """The weighted mean of the rows, which is that of the columns too."""
        return self.row_masses @ self.row_coordinates


def detrended(
    table: AnyTable,
    *,
    supplementary_rows: Sequence[str] = (),
    supplementary_columns: Sequence[str] = (),
) -> DetrendedResult:
    """Detrend by 26 segments and rescale four times. The rows are the sites.

    A supplementary copy of an active row or column lands on it.
    """
    parts = split(table, supplementary_rows, supplementary_columns)
    active = parts.active
    r, c = (margin / active.n for margin in active.margins)
    profiles, extra_profiles = _profiles(active), _profiles(parts.column_counts)
    rescaler = Rescaler(profiles)
    segments: list[Array] = []
    count = min(AXES, min(active.shape) - 1)
    rows, columns = np.empty((len(r), count)), np.empty((len(c) + len(parts.column_labels), count))
    values: list[float] = []
    for axis in range(count):
        value, scores = _leading(profiles, r, c, segments)
        if value < _LEAST_EIGENVALUE:
            break
        if value > _MOST_EIGENVALUE:
            side = profiles @ scores > 0
            raise Disconnected(side if r @ side < 0.5 else ~side)
        if -scores.min() > scores.max() * (1 + 1e-9):
            scores = -scores
        extra = extra_profiles @ _detrend(profiles @ scores, r, segments) / value
        rows[:, axis], columns[:, axis] = rescaler.rescaled(np.concatenate([scores, extra]))
        segments.append(segments_of(rows[:, axis], SEGMENTS))
        values.append(value)
    rows = rows[:, : len(values)]
    columns, extra_columns = np.split(columns[:, : len(values)], [len(c)])
    centre = r @ rows
    return DetrendedResult(
        table=active,
        eigenvalues=(r @ np.square(rows - centre)) / (c @ np.square(columns - centre)),
        extraction_values=np.array(values),
        row_masses=r,
        column_masses=c,
        row_coordinates=rows,
        column_coordinates=columns,
        supplementary_rows=parts.row_labels,
        supplementary_columns=parts.column_labels,
        supplementary_row_coordinates=_profiles(parts.row_counts) @ columns,
        supplementary_column_coordinates=extra_columns,
    )


def _profiles(cells: AnyTable | Array) -> Any:
    if isinstance(cells, SparseTable):
        return cells.matrix_of(cells.values / cells.margins[0].repeat(np.diff(cells.starts)))
    counts = cells if isinstance(cells, np.ndarray) else cells.counts
    return counts / counts.sum(axis=1, keepdims=True)


def _detrend(rows: Array, r: Array, segments: Sequence[Array]) -> Array:
    for segment in (*segments, *segments[-2::-1]):
        trend = 0
        for offset in range(3):
            group = (segment + offset) // 3
            trend = trend + np.bincount(group, r * rows)[group] / np.bincount(group, r)[group]
        rows = rows - trend / 3
    return rows


def _leading(profiles: Any, r: Array, c: Array, segments: Sequence[Array]) -> tuple[float, Array]:
    from scipy.sparse.linalg import LinearOperator, eigsh

    roots = np.sqrt(c)

    def product(v: Array) -> Array:
        rows = profiles @ (v / roots)
        return (r * _detrend(rows - r @ rows, r, segments)) @ profiles / roots

    if len(c) < 30:
        values, vectors = np.linalg.eigh(np.array([product(v) for v in np.eye(len(c))]))
    else:
        start = np.random.default_rng(0).normal(size=len(c))
        operator = LinearOperator((len(c), len(c)), product, dtype=float)
        values, vectors = eigsh(operator, 1, which="LA", v0=start, tol=1e-10)
    return float(values[-1]), vectors[:, -1] / roots
