"""Which cells and points moved between two waves by more than sampling error."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ca_core import Table
from ca_core.errors import name_some
from ca_core.inference import CellChanges, PointTests, cell_changes, point_tests
from ca_core.inference.paired_counts import beyond_totals
from ca_core.inference.sample import sample_of
from ca_core.inference.wave_changes import total_changes
from ca_core.paired.matched import MatchedResult
from ca_core.progress import part_of
from ca_core.types import Array, Progress
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.compute.scheduler import Scheduler
from ca_study.findings import wording
from ca_study.findings.base import Findings, Gist, lazy
from ca_study.findings.claims import LEVEL, SupportedClaim
from ca_study.findings.planes import COLUMNS, ROWS
from ca_study.findings.verdict import Evidence
from ca_study.fit import DenseFit
from ca_study.methods.changes import picking
from ca_study.methods.changes.evidence import ChangeEvidence
from ca_study.methods.changes.picking import ADJUSTED
from ca_study.methods.changes.totals import Points, find_totals, wave_mentions
from ca_study.names import mention, pair_label
from ca_study.prepare.bases import people_asked

_CELLS_LISTED, _CELLS_NAMED, _POINTS_NAMED = 200, 3, 5
_BEYOND = "p, beyond the totals"
_BOTH_SIDES = (ROWS, COLUMNS)


class MovedCell(NamedTuple):
    """`row` and `column` are mentions. The shares are of `whole`, in each wave."""

    labels: tuple[str, str]
    row: str
    column: str
    before: float
    after: float
    p_value: float
    whole: str = "the total"

    def gist(self, earlier: str, later: str) -> Gist:
        name, shares = f"{self.row} with {self.column}", (self.before, self.after)
        return picking.share_compared(name, shares, (earlier, later), self.p_value, self.whole)

    def __str__(self) -> str:
        change = picking.rose_or_fell(self.before, self.after)
        return f"{self.row} with {self.column} {change} of {self.whole}"


@dataclass(frozen=True)
class Moves(SupportedClaim):
    """The clearest of the `moved` cells.

    Where whole rows or columns changed, a cell counts only if it moved `beyond_totals` too.
    """

    heading = "What moved"
    table = "changed_cells"
    procedure = "The change in each cell was tested, with p-values adjusted by Holm's method."

    cells: tuple[MovedCell, ...]
    moved: int
    looked_at: int
    beyond_totals: bool
    tables_differ: bool
    passing: Array = field(compare=False)  # marks every cell that moved

    @property
    def named(self) -> tuple[str, ...]:
        return tuple(pair_label(*cell.labels) for cell in self.cells)

    def _moved(self, how_many: str) -> str:
        return (
            f"Allowing for the {self.looked_at:,} cells looked at, {how_many} moved by more than "
            "sampling error"
        ) + ", beyond any shift of whole rows and columns" * self.beyond_totals

    def finding(self) -> str:
        text = f"{self._moved(f'{self.moved:,}')}: {'; '.join(map(str, self.cells))}"
        return text + (f"; and {more:,} more." if (more := self.moved - len(self.cells)) else ".")

    def denial(self) -> str | None:
        if not self.tables_differ:
            return None
        caution = " So do not read single pairs off the map of change." * self.beyond_totals
        return f"{self._moved('no single one')}.{caution}"


@dataclass(frozen=True)
class ChangedProfiles(SupportedClaim):
    """Rows that are spread otherwise over the columns, and the reverse. `points` are mentions."""

    heading = "Rows and columns"
    table = "changed_points"
    procedure = (
        "The change in each row and column profile was tested, with p-values adjusted by Holm's "
        "method."
    )

    labels: tuple[str, ...]
    points: tuple[str, ...]

    @property
    def named(self) -> tuple[str, ...]:
        return self.labels

    def finding(self) -> str:
        return (
            f"These changed by more than sampling error: {name_some(self.points, _POINTS_NAMED)}."
        )


class _Tests(NamedTuple):
    cells: CellChanges
    points: PointTests
    totals: tuple[Array, Array]
    beyond: Array | None  # each cell's adjusted p beyond the totals, where some total changed
    adjusted: Array  # of both tests of a cell
    ranked: list[int]  # flat positions of the clearest cells


def _test(fit: DenseFit[MatchedResult], *, progress: Progress | None) -> _Tests:
    result, sampling = fit.result, fit.prepared.sampling
    cells = cell_changes(result, sampling=sampling, progress=part_of(progress, 0, 0.4))
    points = point_tests(result, sampling=sampling, progress=part_of(progress, 0.4, 0.8))
    sample = sample_of(result, sampling)
    totals, adjusted, beyond = total_changes(sample, _BOTH_SIDES), cells.adjusted, None
    sizes = picking.size_of_change(cells.earlier_shares, cells.later_shares)
    if totals[1].min() <= LEVEL:
        scores, beyond = beyond_totals(sample)
        # A cell that rose, but less than its row and column did, is no example of a rise.
        adjusted = np.maximum(adjusted, np.where(scores * sizes > 0, beyond, 1))
    tested = np.flatnonzero(np.isfinite(cells.p_values))
    keys = [x.flat[tested] for x in (-np.abs(sizes), cells.p_values, cells.adjusted)]
    ranked = tested[np.lexsort([*keys, adjusted.flat[tested] > LEVEL])[:_CELLS_LISTED]]
    return _Tests(cells, points, totals, beyond, adjusted, ranked.tolist())


def find_moves(
    fit: DenseFit[MatchedResult], whole: Evidence, scheduler: Scheduler
) -> tuple[Evidence, Findings]:
    """The main test, once that of the `whole` is joined by those of the cells, and what moved."""
    result, table = fit.result, fit.table
    both_have = ~(result.earlier_missing | result.later_missing)
    if not (
        whole.test and result.earlier_cells[both_have].any() and result.later_cells[both_have].any()
    ):
        return whole, Findings()
    seconds = 5e-6 * table.counts.size
    tests = scheduler.cached_or_deferred(_test, fit, label="Testing each cell", seconds=seconds)
    if not tests:
        return ChangeEvidence.of(whole, None), Findings()
    evidence = ChangeEvidence.of(whole, float(np.nanmin(tests.cells.adjusted)))
    waves = wave_mentions(fit.prepared.table)
    return evidence, find_totals(table, waves, _BOTH_SIDES, tests.totals, evidence) + Findings(
        facts=(_moves(fit, tests, evidence), _profiles(table, tests.points, evidence)),
        tables={
            "changed_cells": lazy(_cells_table, "Which cells moved", table, tests),
            "changed_points": lazy(_points_table, "Which profiles changed", table, tests.points),
        },
    )


def _moved_cell(fit: DenseFit[MatchedResult], tests: _Tests, place: tuple[int, int]) -> MovedCell:
    """Ticks are told as shares of their bases, unless those went the other way than the tested."""
    labels = fit.table.rows[place[0]], fit.table.columns[place[1]]
    before, after = tests.cells.earlier_shares[place], tests.cells.later_shares[place]
    mentions, p_value = wording.cell_mentions(fit.table, *place), float(tests.adjusted[place])
    cell = MovedCell(labels, *mentions, before, after, p_value)
    both = fit.prepared.table.select(0, labels[:1]).select(1, labels[1:])
    if (people := people_asked(fit.prepared, both)) is not None:
        first, second = (both.counts / people).ravel()
        if (second - first) * (after - before) > 0:
            return cell._replace(before=first, after=second, whole="respondents")
    return cell


def _moves(fit: DenseFit[MatchedResult], tests: _Tests, evidence: Evidence) -> Moves:
    table = fit.table
    earlier, later = tests.cells.earlier_shares, tests.cells.later_shares
    passed = [divmod(k, table.shape[1]) for k in tests.ranked if tests.adjusted.flat[k] <= LEVEL]
    labels = {(i, j): (table.rows[i], table.columns[j]) for i, j in passed}
    passed.sort(key=lambda cell: bool(picking.non_answers(labels[cell]).any()))
    return Moves(
        picking.after_main_test(evidence, tests.adjusted),
        tuple(_moved_cell(fit, tests, x) for x in passed[:_CELLS_NAMED]),
        moved=int((tests.adjusted <= LEVEL).sum()),
        looked_at=int((earlier + later > 0).sum()),
        beyond_totals=tests.beyond is not None,
        tables_differ=evidence.outcome == "real",
        passing=tests.adjusted <= LEVEL,
    )


def _profiles(table: Table, tests: PointTests, evidence: Evidence) -> ChangedProfiles:
    adjusted = np.concatenate([tests.row_adjusted, tests.column_adjusted])
    points = Points.of(table, _BOTH_SIDES)
    order = picking.passing(adjusted, np.zeros(len(adjusted)), picking.non_answers(points.labels))
    return ChangedProfiles(
        picking.after_main_test(evidence, adjusted),
        tuple(points.labels[k] for k in order),
        tuple(points.mentions[k] for k in order),
    )


def _cells_table(title: str, table: Table, tests: _Tests) -> ResultTable:
    cells, at = tests.cells, np.divmod(tests.ranked, table.shape[1])
    columns = {
        "earlier": cells.earlier_shares[at],
        "later": cells.later_shares[at],
        "p": cells.p_values[at],
        ADJUSTED: cells.adjusted[at],
    }
    caption = (
        f"Each cell's share of its table's total, for up to {_CELLS_LISTED} cells, the clearest "
        "move first. The plain p is only for a cell that you chose before looking."
    )
    if tests.beyond is not None:
        columns[_BEYOND] = tests.beyond[at]
        caption += " The last column allows for the shifts of whole rows and columns as well."
    return column_table(
        title,
        " × ".join(map(mention, table.variables)),
        [" × ".join(wording.cell_mentions(table, *cell)) for cell in zip(*at, strict=True)],
        columns,
        caption,
        kinds={"earlier": "percent", "later": "percent", "p": "p", ADJUSTED: "p", _BEYOND: "p"},
    )


def _points_table(title: str, table: Table, tests: PointTests) -> ResultTable:
    points = Points.of(table, _BOTH_SIDES)
    return column_table(
        title,
        "point",
        points.labels,
        {
            "set": points.sets,
            "p": np.concatenate([tests.row_p_values, tests.column_p_values]),
            ADJUSTED: np.concatenate([tests.row_adjusted, tests.column_adjusted]),
        },
        "Whether a row is spread over the columns, or a column over the rows, as it was before.",
        kinds={"set": "text", "p": "p", ADJUSTED: "p"},
        points=points.keys,
    )
