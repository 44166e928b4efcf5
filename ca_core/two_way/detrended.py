"""Detrended correspondence analysis (Hill and Gauch, 1980), with axes in SD units."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ca_core.algebra.lanczos import lanczos
from ca_core.data.sparse import AnyTable, SparseTable
from ca_core.errors import InputError
from ca_core.two_way.profiles import Profiles
from ca_core.two_way.rescaling import Rescaler, segments_of
from ca_core.two_way.supplementary import split
from ca_core.types import Array, Frozen, Labels

AXES, SEGMENTS = 4, 26
# Above this the table is as good as in parts, and no row has columns at both ends to measure by.
_MOST_EIGENVALUE = 0.999
_LEAST_EIGENVALUE = 1e-8
_STEPS, _RESTARTS, _TOLERANCE = 100, 20, 1e-7

# Whether two segments share a group, in each of the three ways of grouping them by threes
_GROUPS = (np.arange(SEGMENTS) + np.arange(3)[:, None]) // 3
_TOGETHER = 1.0 * (_GROUPS[:, :, None] == _GROUPS[:, None])


class Disconnected(InputError):
    """The first axis only parts the table. `rows` marks those on one side."""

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
    profiles = Profiles(active)
    rescaler = Rescaler(profiles)
    trends: list[_Trend] = []
    count = min(AXES, min(active.shape) - 1)
    rows, columns = np.empty((len(r), count)), np.empty((len(c) + len(parts.column_labels), count))
    values: list[float] = []
    for axis in range(count):
        value, scores = _next_axis(profiles, r, c, trends)
        if value < _LEAST_EIGENVALUE:
            break
        if value > _MOST_EIGENVALUE:
            raise Disconnected(profiles.means(scores) > 0)
        if parts.column_labels:
            # As for an active column, whose score is this mean over the eigenvalue
            extra = Profiles(parts.column_counts).means(
                _detrended(profiles.means(scores), r, trends)
            )
            scores = np.concatenate([scores, extra / value])
        rows[:, axis], columns[:, axis] = rescaler.rescaled(scores)
        trends.append(_Trend(rows[:, axis], r))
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
        supplementary_row_coordinates=_means(parts.row_counts, columns),
        supplementary_column_coordinates=extra_columns,
    )


def _means(cells: SparseTable | Array, columns: Array) -> Array:
    matrix = cells.matrix if isinstance(cells, SparseTable) else cells
    return (matrix @ columns) / (matrix @ np.ones((len(columns), 1)))


class _Trend:
    """The running mean of row scores along an earlier axis, over three segments at a time."""

    def __init__(self, axis: Array, masses: Array) -> None:
        self._segments, self._masses = segments_of(axis, SEGMENTS), masses
        weights = (_TOGETHER @ np.bincount(self._segments, masses, SEGMENTS))[..., None]
        self._averaging = (_TOGETHER / np.where(weights > 0, weights, 1)).mean(axis=0)

    def removed(self, rows: Array) -> Array:
        sums = np.bincount(self._segments, self._masses * rows, SEGMENTS)
        return rows - (self._averaging @ sums)[self._segments]


def _detrended(rows: Array, masses: Array, trends: Sequence[_Trend]) -> Array:
    """The trends are removed there and back, which keeps the eigenproblem symmetric."""
    if not trends:
        return rows - masses @ rows
    for trend in (*trends, *trends[-2::-1]):
        rows = trend.removed(rows)
    return rows


def _next_axis(
    profiles: Profiles, r: Array, c: Array, trends: Sequence[_Trend]
) -> tuple[float, Array]:
    """Its eigenvalue and its column scores, of which the one furthest out is positive."""
    scales = c**-0.5

    def times(vector: Array) -> Array:
        rows = _detrended(profiles.means(scales * vector), r, trends)
        # The added vector keeps Lanczos's method steady where nothing is left of the table.
        return scales * profiles.sums(r * rows) + vector

    vector = np.random.default_rng(0).normal(size=len(c))
    for _ in range(_RESTARTS):
        found = lanczos(times, vector, 1, min(len(c), _STEPS), _TOLERANCE)
        value, vector = float(found.values[0]) - 1, found.vectors[:, 0]
        if found.converged or len(c) <= _STEPS or not _LEAST_EIGENVALUE < value < _MOST_EIGENVALUE:
            break
    scores = scales * vector
    return value, -scores if -scores.min() > scores.max() else scores
