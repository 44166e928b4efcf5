"""The two-way table that stands beside a map, and the figures of any block of its cells."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from ca_core.data.dataset import CellMeaning
from ca_core.data.sparse import AnyTable, SparseTable
from ca_core.types import Array, Labels
from ca_study.names import point_key
from ca_study.prepare.prepared import active_lines
from ca_study.settings.look import Measure
from ca_study.user_table.lettering import Lettering

NO_CELL_TEST = "this method tests no single cells"

CELL_NAMES: dict[CellMeaning, str] = {
    "counts": "Counts",
    "weighted": "Weighted counts",
    "ticks": "Ticks",
    "presence": "Presences",
    "percentages": "Percentages",
    "amounts": "Amounts",
}

# For some rows and columns, which of their cells pass; or else a clause on why none can.
CellTests = Callable[[Array, Array], Array | str]


def untested(reason: str) -> CellTests:
    return lambda _rows, _columns: reason


class Choice(NamedTuple):
    """Other tables of the same study. Each option is a text, and its value of `table_of`."""

    label: str
    options: tuple[tuple[str, Labels], ...]


@dataclass(frozen=True, eq=False)
class UserTable:
    """Nothing is computed until a block of it is asked for.

    Attributes
    ----------
    table : Table or SparseTable
        With NaN for a missing cell.
    cells : str
        What a cell means.
    tests : function
        The tests that the reading uses.
    allowing_for : str
        What they allow for having been looked at.
    about : str
        Sentences on which table it is, where that is not plain.
    supplementary : the rows and the columns that count in no other's total
    mapped : the active rows and columns to show, or none of a way to show all of it
    baseline : str
        What is expected of a cell: what its totals give, or the mean of a flow and the flow back.
    earlier : UserTable, optional
        Given where this table is shown as a change from that one.
    people : array, optional
        For ticks, each cell's base. Shares of the kind `of_people` are then shares of those.
    line_weights : mapping
        By way, what each line counts for in the totals across that way, where that is not 1.
    name : str
        Which of several tables it is.
    is_signed : bool
        Whether some cells are negative, so that shares of totals mean nothing.
    are_proportions : bool
        Whether the cells are percentages that were given as fractions, as a spreadsheet has them.
    points : mapping
        By way, the keys of the points that each line stands for, where those are not its own.
    choices, chosen : the other tables on offer, and this one's value of `table_of`
    lettering : Lettering, optional
        Given where the cells can be put as percentages of people.
    """

    table: AnyTable
    cells: CellMeaning
    tests: CellTests = field(default_factory=lambda: untested(NO_CELL_TEST))
    about: str = ""
    allowing_for: str = "the number of cells"
    supplementary: tuple[Labels, Labels] = ((), ())
    mapped: tuple[Labels, Labels] = ((), ())
    baseline: Literal["totals", "flow back"] = "totals"
    earlier: "UserTable | None" = None
    people: Array | None = None
    of_people: Measure | None = None
    line_weights: Mapping[int, Array] = field(default_factory=dict)
    name: str = ""
    is_signed: bool = False
    are_proportions: bool = False
    points: Mapping[int, Callable[[int], Labels]] = field(default_factory=dict)
    choices: tuple[Choice, ...] = ()
    chosen: Labels = ()
    lettering: Lettering | None = None

    @property
    def measures(self) -> tuple[Measure, ...]:
        if self.is_signed:
            return ("cells",)
        if self.earlier:
            return ("cells", "rows", "columns", "total")
        usual: tuple[Measure, ...] = ("cells", "rows", "columns", "expected", "residuals")
        return (*usual, "letters") if self.lettering else usual

    def measure(self, wanted: Measure | None) -> Measure:
        """The one to show. Tastings and top boxes open on their letters."""
        if wanted and wanted in self.measures:
            return wanted
        return "letters" if self.lettering and self.lettering.is_shown_first else "cells"

    def keys(self, way: int, position: int) -> Labels:
        if way in self.points:
            return self.points[way](position)
        return (point_key(self.table.variables[way], self.table.labels[way][position]),)

    def shown(self, way: int) -> Array:
        """The positions of the lines that the map stands for."""
        if not self.mapped[way]:
            return np.arange(self.table.shape[way])
        return np.sort(self.table.positions(way, self.mapped[way] + self.supplementary[way]))

    @cached_property
    def is_active(self) -> tuple[Array, ...]:
        return active_lines(self.table, self.supplementary)

    def counted(self, way: int) -> Array:
        """What each line of this way counts for in the totals across it."""
        return self.is_active[way] * self.line_weights.get(way, 1.0)

    @cached_property
    def totals(self) -> tuple[Array, Array]:
        """Of every row and column, over the other way's active lines."""
        table, rows, columns = self.table, self.counted(0), self.counted(1)
        if isinstance(table, SparseTable):
            return (
                table.matrix @ columns + table.constant * columns.sum(),
                rows @ table.matrix + table.constant * rows.sum(),
            )
        known = np.nan_to_num(table.counts) if np.isnan(table.counts).any() else table.counts
        return known @ columns, rows @ known

    @cached_property
    def known_cells(self) -> tuple[Array, Array]:
        """How many cells each of the `totals` adds up."""
        rows, columns = self.is_active
        if isinstance(self.table, SparseTable):
            return np.full(len(rows), columns.sum()), np.full(len(columns), rows.sum())
        known = ~np.isnan(self.table.counts)
        return known[:, columns].sum(axis=1), known[rows].sum(axis=0)

    def values(self, rows: Array, columns: Array) -> Array:
        """The cells of these rows and columns. Of a sparse table, only they are filled in."""
        if isinstance(self.table, SparseTable):
            return self.table.matrix[rows][:, columns].toarray() + self.table.constant
        return self.table.counts[np.ix_(rows, columns)]

    def block(self, rows: Array, columns: Array) -> "Block":
        return Block(self, rows, columns)


@dataclass(frozen=True, eq=False)
class Block:
    """Some rows and columns. Each matrix has a last row and a last column for the margins.

    Those are the whole table's, and NaN stands wherever a figure would mean nothing.
    """

    of: UserTable
    rows: Array
    columns: Array

    @cached_property
    def observed(self) -> Array:
        row_totals, column_totals = self.of.totals
        cells = np.empty((len(self.rows) + 1, len(self.columns) + 1))
        cells[:-1, :-1] = self.of.values(self.rows, self.columns)
        cells[:-1, -1], cells[-1, :-1] = row_totals[self.rows], column_totals[self.columns]
        cells[-1, -1] = (row_totals * self.of.counted(0))[self.of.is_active[0]].sum()
        return cells

    @cached_property
    def expected(self) -> Array:
        observed = self.observed
        if self.of.baseline == "flow back":
            expected = np.full(observed.shape, np.nan)
            back = self.of.values(self.columns, self.rows).T
            expected[:-1, :-1] = (observed[:-1, :-1] + back) / 2
            return expected
        expected = _ratio(observed[:, -1:] * observed[-1:], observed[-1, -1])
        rows, columns = self.of.is_active
        expected[:-1, :-1][np.outer(~rows[self.rows], ~columns[self.columns])] = np.nan
        return np.where(np.isnan(observed), np.nan, expected)

    @cached_property
    def adjusted_residuals(self) -> Array:
        """Observed less expected, over the standard error that counts of cases would give it.

        Unlike Pearson's they are on one scale in large and small lines, so they follow the tests.
        """
        variances = np.abs(self.expected) / 2  # where a pair's flows split by a coin
        if self.of.baseline == "totals":
            margins, total = (self.observed[:-1, -1], self.observed[-1, :-1]), self.observed[-1, -1]
            # A supplementary line is no part of the totals, so their error adds to its own.
            down, across = (
                1 + np.where(is_active[lines], -1, 1) * _ratio(totals, total)
                for is_active, lines, totals in zip(
                    self.of.is_active, (self.rows, self.columns), margins, strict=True
                )
            )
            variances[:-1, :-1] = np.abs(self.expected[:-1, :-1] * np.outer(down, across))
        residuals = _ratio(self.observed - self.expected, np.sqrt(variances))
        residuals[self.observed == self.expected] = 0
        return _without_margins(residuals)

    @cached_property
    def earlier(self) -> "Block | None":
        return self.of.earlier.block(self.rows, self.columns) if self.of.earlier else None

    def figures(self, measure: Measure) -> Array:
        """Shares are fractions."""
        observed = self.observed
        if measure in ("cells", "expected"):
            values = observed if measure == "cells" else self.expected
            return self._with_means(values) if self.of.cells == "percentages" else values
        if measure == "residuals" and self.of.cells == "counts":
            return self.adjusted_residuals
        if measure == "residuals":  # only counts have a known standard error
            return _without_margins(observed - self.expected)
        if measure == self.of.of_people:
            return _ratio(observed, self._people)
        totals = {"rows": observed[:, -1:], "columns": observed[-1:], "total": observed[-1, -1]}
        return _ratio(observed, totals[measure])

    @property
    def _people(self) -> Array:
        """Each cell's base. The margin that runs across the bases has their sum."""
        assert self.of.people is not None
        way = int(self.of.of_people == "columns")
        sizes = np.fmax.reduce(self.of.people, axis=1 - way)
        own = np.append(
            sizes[(self.rows, self.columns)[way]], np.nansum(sizes * self.of.counted(way))
        )
        return np.expand_dims(own, 1 - way)

    def _with_means(self, values: Array) -> Array:
        """A sum of percentages is no percentage, so the margins become means."""
        in_rows, in_columns = self.of.known_cells
        means, in_all = values.copy(), in_rows[self.of.is_active[0]].sum()
        means[:, -1] = _ratio(means[:, -1], np.append(in_rows[self.rows], in_all))
        means[-1, :-1] = _ratio(means[-1, :-1], in_columns[self.columns])
        return means

    def departures(self) -> Array:
        """How far each cell is above or below what is expected, or was. It has no margins.

        For counts the unit is about a standard error.
        """
        cells = self.observed[:-1, :-1]
        if not self.earlier:
            if self.of.is_signed and self.of.baseline == "flow back":
                return cells - self.expected[:-1, :-1]
            return cells if self.of.is_signed else self.adjusted_residuals[:-1, :-1]
        before = self.earlier.observed[:-1, :-1]
        if not self.is_change_of_shares:
            return cells - before
        totals = np.array([self.earlier.observed[-1, -1], self.observed[-1, -1]])
        roots = np.sqrt(_ratio(cells, totals[1])) - np.sqrt(_ratio(before, totals[0]))
        return 2 * roots * np.sqrt(totals.prod() / (totals.sum() or 1))

    @property
    def is_change_of_shares(self) -> bool:
        """Where cells count cases, a larger sample is no change."""
        return self.of.cells in ("counts", "weighted", "ticks") and not self.of.is_signed


def _ratio(part: Array, whole: Array | float) -> Array:
    return np.divide(part, whole, out=np.full(part.shape, np.nan), where=np.not_equal(whole, 0))


def _without_margins(values: Array) -> Array:
    values[-1] = values[:, -1] = np.nan
    return values
