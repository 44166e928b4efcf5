"""The cells that shape a two-way map most."""

from dataclasses import dataclass

import numpy as np

from ca_core import Table
from ca_core.types import Array
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.findings import wording
from ca_study.findings.base import Fact
from ca_study.messages import Statement
from ca_study.names import mention

_LISTED = 20


@dataclass(frozen=True, eq=False)
class StrongestCells(Fact):
    """The cells with the largest `shares` of the pattern, largest first."""

    names: tuple[str, ...]
    observed: Array
    expected: Array
    shares: Array

    @property
    def quotients(self) -> Array:
        return self.observed / self.expected

    def statement(self) -> Statement:
        """The two attractions and the repulsion that count most."""
        ratios, lines = self.quotients, []
        for word, chosen in (
            ("Commoner", np.flatnonzero(ratios > 1)[:2]),
            ("Rarer", np.flatnonzero(ratios < 1)[:1]),
        ):
            if listed := [f"{self.names[k]} ({wording.number(ratios[k])}×)" for k in chosen]:
                lines.append(f"{word} than expected: {'; '.join(listed)}.")
        return Statement("Strongest cells", "\n".join(lines), "strongest_cells")


def strongest_cells(table: Table, sizes: Array) -> StrongestCells:
    """`sizes` are in proportion to each cell's share of the pattern."""
    cells = largest(sizes, _LISTED)
    rows, columns = np.array(cells).T
    row_totals, column_totals = table.margins
    return StrongestCells(
        tuple(wording.cell_name(table, i, j) for i, j in cells),
        table.counts[rows, columns],
        row_totals[rows] * column_totals[columns] / table.n,
        sizes[rows, columns] / sizes.sum(),
    )


def strongest_cells_table(
    title: str, table: Table, cells: StrongestCells, of_what: str
) -> ResultTable:
    return column_table(
        title,
        " and ".join(map(mention, table.variables)),
        cells.names,
        {
            "observed": cells.observed,
            "expected": cells.expected,
            "quotient": cells.quotients,
            "share": cells.shares,
        },
        f"The cells with the largest share of {of_what}. A quotient is observed over expected.",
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
