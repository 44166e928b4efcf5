"""The cells that shape a two-way map most."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ca_core import Table
from ca_core.data.sparse import AnyTable, SparseTable
from ca_core.two_way.quotients import row_blocks
from ca_core.types import Array
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.findings import wording
from ca_study.findings.base import Fact
from ca_study.messages import Statement
from ca_study.names import mention

_LISTED = 20
# A cell is headlined only if it has, or should have had, this many cases.
_FEWEST_CASES = 5
_STORED_ONLY = "Among the cells that are not zero."


class Cell(NamedTuple):
    """`row` and `column` are mentions, and `share` is the cell's part of the pattern."""

    row: str
    column: str
    observed: float
    expected: float
    share: float

    def __str__(self) -> str:
        observed, expected = wording.number(self.observed), wording.number(self.expected)
        return f"{self.row} with {self.column} ({observed} against {expected})"


@dataclass(frozen=True)
class StrongestCells(Fact):
    """The cells with the largest shares, and the strongest of those that are not rare."""

    listed: tuple[Cell, ...]
    commoner: tuple[Cell, ...]
    rarer: tuple[Cell, ...]
    counted_in: str = ""  # a line to say so, where the table is not one that the user gave

    @property
    def leading(self) -> Cell | None:
        return next(iter(self.commoner), None)

    def statement(self) -> Statement | None:
        lines = [
            f"{word} than expected: {'; '.join(map(str, cells))}."
            for word, cells in (("Commoner", self.commoner), ("Rarer", self.rarer))
            if cells
        ]
        text = "\n".join(filter(None, [self.counted_in, *lines]))
        return Statement("Strongest cells", text, "strongest_cells") if lines else None


def strongest_cells(
    table: Table, sizes: Array, one_case: float, centred: Array | None = None
) -> StrongestCells:
    """`sizes` are in proportion to the cells' shares. `one_case` is what a case adds to a cell.

    Where the map shows `centred` values, a cell can be above the expected and below 0 on the map.
    It is headlined only if the two agree.
    """
    (row_totals, column_totals), total = table.margins, float(sizes.sum())
    fewest = _FEWEST_CASES * one_case

    def cells(places: list[tuple[int, int]]) -> tuple[Cell, ...]:
        return tuple(
            Cell(
                *wording.cell_mentions(table, i, j),
                float(table.counts[i, j]),
                float(row_totals[i] * column_totals[j] / table.n),
                float(sizes[i, j] / total),
            )
            for i, j in places
        )

    def is_eligible(rows: Any, columns: Any, sign: int) -> Any:
        expected = np.multiply.outer(row_totals[rows], column_totals[columns] / table.n)
        eligible = _is_headlined(table.counts[rows, columns], expected, sign, fewest)
        return eligible if centred is None else eligible & (sign * centred[rows, columns] > 0)

    def headlined(sign: int, most: int) -> tuple[Cell, ...]:
        found = [place for place in listed if is_eligible(*place, sign)]
        if len(found) < most and len(listed) < sizes.size:  # other cells fill the list
            found = []
            for rows in row_blocks(table.shape):
                ranked = np.where(is_eligible(rows, slice(None), sign), sizes[rows], -1.0)
                for _ in range(most):
                    i, j = divmod(int(ranked.argmax()), table.shape[1])
                    if ranked[i, j] >= 0:
                        found.append((rows.start + i, j))
                    ranked[i, j] = -1
            found.sort(key=lambda place: -sizes[place])
        return cells(found[:most])

    listed = largest(sizes, _LISTED)
    return StrongestCells(cells(listed), headlined(1, 2), headlined(-1, 1))


class StoredCells(NamedTuple):
    """For each stored cell of a sparse table, its value on the map and its part of `total`."""

    values: Array
    sizes: Array
    total: float


def strongest_stored_cells(
    table: SparseTable, stored: StoredCells, one_case: float
) -> StrongestCells:
    """Likewise, among the cells that are not zero."""
    observed, (row_totals, column_totals) = table.values + table.constant, table.margins
    expected = table.scaled(row_totals / table.n, column_totals, np.ones(len(observed)))

    def cells(among: Array, most: int) -> tuple[Cell, ...]:
        places = np.flatnonzero(among)
        best = largest(stored.sizes[places, None], most) if len(places) else []
        return tuple(
            Cell(
                *wording.cell_mentions(table, *table.place_of(k)),
                float(observed[k]),
                float(expected[k]),
                float(stored.sizes[k] / stored.total),
            )
            for k in (places[position] for position, _ in best)
        )

    def headlined(sign: int, most: int) -> tuple[Cell, ...]:
        eligible = _is_headlined(observed, expected, sign, _FEWEST_CASES * one_case)
        return cells(eligible & (sign * stored.values > 0), most)

    listed = cells(np.ones(len(observed), bool), _LISTED)
    return StrongestCells(listed, headlined(1, 2), headlined(-1, 1), _STORED_ONLY)


def _is_headlined(observed: Any, expected: Any, sign: int, fewest: float) -> Any:
    return (sign * (observed - expected) > 0) & (np.maximum(observed, expected) >= fewest)


def strongest_cells_table(
    title: str, table: AnyTable, cells: StrongestCells, of_what: str
) -> ResultTable:
    rows, columns, observed, expected, shares = zip(*cells.listed, strict=True)
    return column_table(
        title,
        " × ".join(map(mention, table.variables)),
        [f"{row} × {column}" for row, column in zip(rows, columns, strict=True)],
        {
            "observed": observed,
            "expected": expected,
            "quotient": np.divide(observed, expected),
            "share": shares,
        },
        f"The cells with the largest share of {of_what}. A quotient is observed over expected."
        + (f" {_STORED_ONLY}" if isinstance(table, SparseTable) else ""),
        kinds={"share": "percent"},
    )


def largest(values: Array, most: int) -> list[tuple[int, int]]:
    """The positions of a matrix's largest values, largest first, without sorting it all."""
    flat, peaks = values.ravel(), values.max(axis=1)
    if len(peaks) < most:
        peaks = flat
    # At least `most` values reach the lowest of the `most` highest peaks.
    floor = np.partition(peaks, -most)[-most] if len(peaks) > most else peaks.min()
    candidates = np.flatnonzero(flat >= floor)
    chosen = candidates[np.argsort(-flat[candidates], kind="stable")[:most]]
    return [divmod(k, values.shape[1]) for k in chosen.tolist()]
