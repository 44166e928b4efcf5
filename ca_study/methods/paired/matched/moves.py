"""Which cells and points moved between two waves by more than sampling error."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ca_core import Table
from ca_core.errors import name_some
from ca_core.inference import CellChanges, PointTests, cell_changes, point_tests
from ca_core.paired.matched import MatchedResult
from ca_core.progress import part_of
from ca_core.types import Progress
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.compute.scheduler import Scheduler
from ca_study.findings import wording
from ca_study.findings.base import Fact, Findings, lazy
from ca_study.findings.claims import LEVEL
from ca_study.fit import DenseFit
from ca_study.messages import Statement
from ca_study.names import mention, point_keys

_CELLS_LISTED, _CELLS_NAMED, _POINTS_NAMED = 200, 3, 5
_ADJUSTED = "p, allowing for all"


class MovedCell(NamedTuple):
    """`row` and `column` are mentions. The shares are of each wave's total."""

    row: str
    column: str
    before: float
    after: float

    def __str__(self) -> str:
        before, after = wording.distinct_numbers(100 * self.before, 100 * self.after)
        way = "rose" if self.after > self.before else "fell"
        return f"{self.row} with {self.column} {way} from {before}% to {after}% of the total"


@dataclass(frozen=True)
class Moves(Fact):
    """The clearest of the `moved` cells, and mentions of the points whose profile changed."""

    cells: tuple[MovedCell, ...]
    moved: int
    looked_at: int
    points: tuple[str, ...]

    def statement(self) -> Statement:
        looked_at = f"Allowing for the {self.looked_at:,} cells looked at"
        text = f"{looked_at}, no single one moved by more than sampling error."
        if self.cells:
            text = f"{looked_at}, {self.moved:,} moved by more than sampling error: "
            text += "; ".join(map(str, self.cells))
            text += f"; and {more:,} more." if (more := self.moved - len(self.cells)) else "."
        if self.points:
            text += f"\nProfiles that changed: {name_some(self.points, _POINTS_NAMED)}."
        return Statement("What moved", text, "changed_cells")


def _test(
    fit: DenseFit[MatchedResult], *, progress: Progress | None
) -> tuple[CellChanges, PointTests]:
    result, sampling = fit.result, fit.prepared.sampling
    return (
        cell_changes(result, sampling=sampling, progress=part_of(progress, 0, 0.5)),
        point_tests(result, sampling=sampling, progress=part_of(progress, 0.5, 1)),
    )


def _clearest_first(fit: DenseFit[MatchedResult], cells: CellChanges) -> list[tuple[int, int]]:
    """By p, and by the size of the move where that is tied."""
    tested = np.flatnonzero(np.isfinite(cells.p_values))
    earlier, later = cells.earlier_shares.flat[tested], cells.later_shares.flat[tested]
    sizes = np.abs(np.sqrt(later) - np.sqrt(earlier))
    order = np.lexsort((-sizes, cells.p_values.flat[tested], cells.adjusted.flat[tested]))
    return [divmod(k, fit.table.shape[1]) for k in tested[order[:_CELLS_LISTED]].tolist()]


def find_moves(fit: DenseFit[MatchedResult], scheduler: Scheduler) -> Findings:
    result = fit.result
    both_have = ~(result.earlier_missing | result.later_missing)
    if not (result.earlier_cells[both_have].any() and result.later_cells[both_have].any()):
        return Findings()
    seconds = 2e-6 * fit.table.counts.size
    if not (
        tests := scheduler.cached_or_deferred(
            _test, fit, label="Testing each cell", seconds=seconds
        )
    ):
        return Findings()
    (cells, points), table = tests, fit.table
    ranked = scheduler.remember(f"{fit.digest} moves", lambda: _clearest_first(fit, cells))
    named = tuple(
        MovedCell(*wording.cell_mentions(table, *x), cells.earlier_shares[x], cells.later_shares[x])
        for x in ranked[:_CELLS_NAMED]
        if cells.adjusted[x] <= LEVEL
    )
    adjusted = np.concatenate([points.row_adjusted, points.column_adjusted])
    every = wording.point_mentions(list(zip(table.variables, table.labels, strict=True)))
    order = np.argsort(adjusted, kind="stable")
    changed = tuple(every[k] for k in order if adjusted[k] <= LEVEL)
    moved = int((cells.adjusted <= LEVEL).sum())
    looked_at = int((cells.earlier_shares + cells.later_shares > 0).sum())
    return Findings(
        facts=(Moves(named, moved, looked_at, changed),),
        tables={
            "changed_cells": lazy(_cells_table, "Which cells moved", table, cells, ranked),
            "changed_points": lazy(_points_table, "Which profiles changed", table, points),
        },
    )


def _cells_table(
    title: str, table: Table, cells: CellChanges, ranked: list[tuple[int, int]]
) -> ResultTable:
    at = tuple(np.transpose(ranked))
    return column_table(
        title,
        " × ".join(map(mention, table.variables)),
        [" × ".join(wording.cell_mentions(table, *cell)) for cell in ranked],
        {
            "earlier": cells.earlier_shares[at],
            "later": cells.later_shares[at],
            "p": cells.p_values[at],
            _ADJUSTED: cells.adjusted[at],
        },
        f"Each cell's share of its table's total, for up to {_CELLS_LISTED} cells, the clearest "
        "move first. Go by the last column, unless you chose the cell before looking.",
        kinds={"earlier": "percent", "later": "percent", "p": "p", _ADJUSTED: "p"},
    )


def _points_table(title: str, table: Table, points: PointTests) -> ResultTable:
    ways = list(zip(table.variables, table.labels, strict=True))
    return column_table(
        title,
        "point",
        [*table.rows, *table.columns],
        {
            "set": [mention(variable) for variable, labels in ways for _ in labels],
            "p": np.concatenate([points.row_p_values, points.column_p_values]),
            _ADJUSTED: np.concatenate([points.row_adjusted, points.column_adjusted]),
        },
        "Whether a row is spread over the columns, or a column over the rows, as it was before.",
        kinds={"set": "text", "p": "p", _ADJUSTED: "p"},
        points=[key for way in ways for key in point_keys(*way)],
    )
