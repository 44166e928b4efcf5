"""Finds and lists the cells that shape a two-way map most."""

from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from ca_core import Table
from ca_core.data.sparse import AnyTable, SparseTable
from ca_core.two_way.quotients import row_blocks
from ca_core.types import Array
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.findings import wording
from ca_study.findings.cells import MOST_NAMED, Cell, CrossedAnswers, StrongestCells, Telling
from ca_study.frozen import replace
from ca_study.names import mention

_LISTED, _CANDIDATES = 20, 5
# A cell is headlined only if it has, or should have had, this many cases.
_FEWEST_CASES = 5
_ROUNDING = 1e-12
_STORED_ONLY = "Among the cells that are not zero."


def strongest_cells(
    table: Table,
    sizes: Array,
    one_case: float,
    centred: Array | None = None,
    passing: Array | None = None,
) -> StrongestCells:
    """`sizes` are in proportion to the cells' shares. `one_case` is what a case adds to a cell.

    Where the map shows `centred` values, a cell can be above the expected and below 0 on the map.
    It is headlined only if the two agree. The strongest of any cells that are known to be
    `passing` join the candidates, as those of small groups can be stronger and never pass.
    """
    (row_totals, column_totals), total = table.margins, float(sizes.sum())
    fewest = _FEWEST_CASES * one_case

    made: dict[tuple[int, int], Cell] = {}  # most of those that are headlined are listed too

    def cell(i: int, j: int) -> Cell:
        expected = row_totals.item(i) * column_totals.item(j) / table.n
        observed, share = float(table.counts.item(i, j)), sizes.item(i, j) / (total or np.nan)
        made[i, j] = Cell(*wording.cell_mentions(table, i, j), observed, expected, share, (i, j))
        return made[i, j]

    def cells(places: list[tuple[int, int]]) -> tuple[Cell, ...]:
        return tuple([made.get(place) or cell(*place) for place in places])

    def is_eligible(rows: Any, columns: Any, sign: int) -> Any:
        """Of a block, given by slices, or of single cells, given by arrays."""
        of_rows = row_totals[rows, None] if isinstance(rows, slice) else row_totals[rows]
        expected = of_rows * (column_totals[columns] / table.n)
        eligible = _is_headlined(table.counts[rows, columns], expected, sign, fewest)
        return eligible if centred is None else eligible & (sign * centred[rows, columns] > 0)

    def headlined(sign: int) -> tuple[Cell, ...]:
        found = list(compress(listed, is_eligible(listed_rows, listed_columns, sign)))
        if len(found) < MOST_NAMED and len(listed) < sizes.size:  # other cells fill the list
            found = []
            for rows in row_blocks(table.shape):
                ranked = np.where(is_eligible(rows, slice(None), sign), sizes[rows], -1.0)
                best = largest(ranked, _CANDIDATES)
                found += [(rows.start + i, j) for i, j in best if ranked[i, j] >= 0]
            found.sort(key=lambda place: -sizes[place])
        found = found[:_CANDIDATES]
        if passing is not None:
            ranked = np.where(is_eligible(slice(None), slice(None), sign) & passing, sizes, -1.0)
            found += [x for x in largest(ranked, MOST_NAMED) if ranked[x] >= 0 and x not in found]
        return cells(found)

    listed = largest(sizes, _LISTED)
    listed_rows, listed_columns = np.array(listed, int).reshape(-1, 2).T
    return StrongestCells(table, cells(listed), headlined(1), headlined(-1))


def widest_gap(
    table: Table,
    one_case: float,
    told_as: Telling,
    *,
    of_columns: bool = False,
    of_answers: CrossedAnswers | None = None,
) -> str:
    """A sentence on the cell that departs most from the expected, or nothing.

    It gives an example to a method that tests no single cell, and so speaks of this table alone.
    """
    if not table.n:
        return ""
    expected = np.outer(*table.margins) / table.n
    sizes = np.square(table.counts - expected) / np.where(expected > 0, expected, 1)
    if sizes.sum() <= _ROUNDING * table.n:
        return ""
    cells = replace(strongest_cells(table, sizes, one_case), told_as=told_as, of_columns=of_columns)
    gist = replace(cells, of_answers=of_answers).leading_gist
    return f"In this table, {gist.text}" if gist else ""


class StoredCells(NamedTuple):
    """For each stored cell of a sparse table, its value on the map and its part of `total`."""

    values: Array
    sizes: Array
    total: float


def strongest_stored_cells(
    table: SparseTable, stored: StoredCells, one_case: float
) -> StrongestCells:
    """Like `strongest_cells`, among the cells that are not zero."""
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
                table.place_of(k),
            )
            for k in (places[position] for position, _ in best)
        )

    def headlined(sign: int) -> tuple[Cell, ...]:
        eligible = _is_headlined(observed, expected, sign, _FEWEST_CASES * one_case)
        return cells(eligible & (sign * stored.values > 0), _CANDIDATES)

    listed = cells(np.ones(len(observed), bool), _LISTED)
    return StrongestCells(table, listed, headlined(1), headlined(-1), _STORED_ONLY)


def _is_headlined(observed: Any, expected: Any, sign: int, fewest: float) -> Any:
    return (sign * (observed - expected) > 0) & (np.maximum(observed, expected) >= fewest)


def strongest_cells_table(
    title: str, table: AnyTable, cells: StrongestCells, of_what: str
) -> ResultTable:
    rows, columns, observed, expected, shares, _, p_values = zip(*cells.listed, strict=True)
    tested = {} if None in p_values else {"p": p_values}
    return column_table(
        title,
        " × ".join(map(mention, table.variables)),
        [f"{row} × {column}" for row, column in zip(rows, columns, strict=True)],
        {
            "observed": observed,
            "expected": expected,
            "quotient": np.divide(observed, expected),
            "share": shares,
            **tested,
        },
        f"The cells with the largest share of {of_what}. A quotient is observed over expected."
        + (" Each p allows for all the cells that could have been picked." if tested else "")
        + (f" {_STORED_ONLY}" if isinstance(table, SparseTable) else ""),
        kinds={"share": "percent", "p": "p"},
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
