"""The base of the two-way methods whose axes split a matrix of the cells."""

from abc import abstractmethod
from typing import TypeVar

import numpy as np

from ca_core.algebra.biplot import Scaling
from ca_core.algebra.sparse_matrix import line_squares
from ca_core.data.sparse import SparseTable, require_dense
from ca_core.data.subset import Subset
from ca_core.two_way.ordination import (
    Ordination,
    power_transformed_cells,
)
from ca_core.two_way.quotients import masses
from ca_core.two_way.sparse_quotients import sparse_cells
from ca_core.types import Array
from ca_study.compute.scheduler import Scheduler, digest_of
from ca_study.findings.breakdowns import in_own_numbers
from ca_study.findings.cell_search import StoredCells, strongest_cells, strongest_stored_cells
from ca_study.findings.cells import Cell, StrongestCells, telling, with_tests
from ca_study.findings.claims import LEVEL
from ca_study.findings.verdict import Evidence
from ca_study.fit import Fit
from ca_study.frozen import replace
from ca_study.methods.two_way.method import TwoWayMethod
from ca_study.prepare.bases import people_asked
from ca_study.prepare.prepared import PreparedTable

P = TypeVar("P", bound=PreparedTable)
R = TypeVar("R", bound=Ordination)


class DecompositionMethod(TwoWayMethod[P, R]):
    """Adds the biplot scalings, the points' contributions and the strongest cells."""

    scalings: tuple[Scaling, ...] = ("principal", "rows", "columns", "sqrt")
    has_shares = True
    pattern = "the inertia"

    @abstractmethod
    def cell_sizes(self, result: R) -> Array:
        """Each cell's part in the pattern, in any unit."""

    def stored_cells(self, result: R, table: SparseTable) -> StoredCells:
        """In place of `cell_sizes`, for a method that takes sparse tables. By default, inertia."""
        r, c = masses(table)
        matrix = sparse_cells(table, result.geometry, (np.sqrt(r), np.sqrt(c)))
        values = matrix.at_stored()
        return StoredCells(values, np.square(values), float(line_squares(matrix, 0).sum()))

    def pattern_of(self, result: R) -> str:
        return of_any_subset(self.pattern, result)

    def strongest_cells(self, fit: Fit[P, R], scheduler: Scheduler) -> StrongestCells:
        evidence = self.evidence(fit, scheduler)
        # Pooled cells are tested with the whole table, which may be waiting for a job.
        is_waiting = fit.prepared.sampling.kind == "members" and evidence.test is None
        key = digest_of("tested cells", fit.digest, {"waiting": is_waiting})
        cells = scheduler.remember(
            key, lambda: with_tests(self._strongest_cells(fit, evidence), fit, evidence)
        )
        cells = replace(cells, told_as=telling(fit.prepared), overall=evidence.support)
        if fit.prepared.dataset.of_words and not isinstance(fit.result.table, Subset):
            words = fit.prepared.dataset.word_variable
            cells = replace(cells, of_words=True, of_columns=fit.table.variables[0] == words)
        if (people := people_asked(fit.prepared, fit.result.table)) is not None:
            cells = _of_respondents(cells, people)
        if fit.prepared.dataset.banner:
            cells = in_own_numbers(cells, fit)
        if constant := fit.prepared.given_constant:
            added = f"With {constant:g} added to every cell:"
            cells = replace(cells, counted_in=f"{cells.counted_in} {added}".strip())
        return cells

    def _strongest_cells(self, fit: Fit[P, R], evidence: Evidence) -> StrongestCells:
        geometry = fit.result.geometry
        if fit.prepared.abundances:
            return self._strongest_as_given(fit)
        if isinstance(fit.result.table, SparseTable):
            stored = self.stored_cells(fit.result, fit.result.table)
            return strongest_stored_cells(fit.result.table, stored, fit.prepared.one_case)
        p_values = evidence.of_every_cell(fit)
        passing = None if p_values is None else p_values <= LEVEL
        if not geometry.centred:
            return strongest_cells(
                fit.result.table,
                self.cell_sizes(fit.result),
                fit.prepared.one_case,
                passing=passing,
            )
        centred = power_transformed_cells(fit.result.table, geometry)
        sizes = np.abs(centred) if geometry.taxicab else np.square(centred)
        sizes *= fit.result.row_masses[:, None]
        sizes *= fit.result.column_masses
        return strongest_cells(fit.result.table, sizes, fit.prepared.one_case, centred, passing)

    def _strongest_as_given(self, fit: Fit[P, R]) -> StrongestCells:
        """Ranked by the map, told in the user's numbers, and named only where the two agree."""
        result, one_case = fit.result, fit.prepared.one_case
        table, given = result.table, fit.prepared.given_part(result.table)
        if isinstance(table, SparseTable):
            assert isinstance(given, SparseTable)
            return strongest_stored_cells(given, self.stored_cells(result, table), one_case)
        mapped = power_transformed_cells(table, result.geometry)
        return strongest_cells(require_dense(given), self.cell_sizes(result), one_case, mapped)


def of_any_subset(pattern: str, result: Ordination) -> str:
    return f"{pattern} of the subset" if isinstance(result.table, Subset) else pattern


def _of_respondents(cells: StrongestCells, people: Array) -> StrongestCells:
    """The ticks that may be named, as percentages of their bases."""

    def in_percent(cell: Cell) -> Cell:
        factor = 100 / float(people[cell.place])
        return cell._replace(observed=cell.observed * factor, expected=cell.expected * factor)

    return replace(
        cells,
        commoner=tuple(map(in_percent, cells.commoner)),
        rarer=tuple(map(in_percent, cells.rarer)),
        told_as="percent",
        counted_in="As a share of respondents:",
    )
