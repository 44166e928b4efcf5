"""Keeps a table's test for a link, and gives it back while the table is the one that was tested."""

import math
from typing import Any

import numpy as np

from ca_core.data.retained import RetainedTable, RetainedTest
from ca_core.data.sparse import SparseTable, stored_cells
from ca_core.data.subset import whole_of
from ca_core.inference import Verdict
from ca_core.inference.member_tests import MemberTests
from ca_core.two_way.ordination import Ordination
from ca_core.types import Array
from ca_io.notes import Note, Rank
from ca_study.compute.scheduler import digest_of
from ca_study.findings.cells import StrongestCells
from ca_study.findings.claims import LEVEL
from ca_study.findings.text_evidence import GroupEvidence
from ca_study.findings.verdict import Evidence
from ca_study.findings.wording import p_value
from ca_study.fit import TableFit


def retained_verdict(evidence: Evidence, table: RetainedTable | None = None) -> RetainedTest | None:
    if not (test := evidence.test) or (p := evidence.support.p_value) is None:
        return None
    took = evidence.members if isinstance(evidence, GroupEvidence) else "cases"
    return RetainedTest(float(p), int(test.samples) * (test.basis == "simulation"), took, table)


def tested_table(
    fit: TableFit[Ordination], evidence: Evidence, cells: StrongestCells | None
) -> RetainedTable | None:
    test, table = evidence.test, fit.table
    if not test or evidence.clumping or evidence.sampled_as not in ("members", "cases"):
        return None
    return RetainedTable(
        (table.variables[0], table.variables[1]),
        (table.rows, table.columns),
        _content(fit),
        _response(fit),
        _every_p_value(fit, evidence, cells),
        fit.prepared.one_case,
        "members" if isinstance(evidence, GroupEvidence) else "cases",
        test.basis == "Rao–Scott",
        evidence.of_ticks,
        (float(test.observed), float(test.chance)),
        evidence.caution if isinstance(evidence, GroupEvidence) else "",
    )


def _every_p_value(
    fit: TableFit[Ordination], evidence: Evidence, cells: StrongestCells | None
) -> Array | None:
    if (found := evidence.of_every_cell(fit)) is not None:
        return found
    if isinstance(fit.table, SparseTable):
        return None
    rows, columns = np.indices(fit.table.shape).reshape(2, -1)
    found = evidence.cell_p_values(fit, rows, columns, fit.table.counts.ravel(), LEVEL)
    if found is None:
        return None
    every = np.where(found <= LEVEL, found, np.nan).reshape(fit.table.shape)
    for cell in (*cells.listed, *cells.commoner, *cells.rarer) if cells else ():
        if cell.p_value is not None:
            every[cell.place] = cell.p_value
    return every


def retained_bound(fit: TableFit[Any], tests: MemberTests, took: str) -> RetainedTest:
    """For a method whose own test must also pass that of the members."""
    table = fit.table
    tested = RetainedTable(
        variables=(table.variables[0], table.variables[1]),
        labels=(table.rows, table.columns),
        content=_content(fit),
        response="",
        cell_p_values=None,
        one_case=fit.prepared.one_case,
        sampled_as="members",
        by_rao_scott=False,
        of_ticks=False,
        effect=None,
        caution="",
    )
    return RetainedTest(float(tests.p_value), int(tests.samples), took, tested)


def applying_test(fit: TableFit[Any]) -> RetainedTest | None:
    """None if the table can be tested by itself, or is not the one that was tested."""
    kept, table = fit.prepared.dataset.retained, fit.table
    if not (fit.prepared.untestable and kept and (tested := kept.table)):
        return None
    own, shown = (
        dict(zip(variables, map(set, labels), strict=True))
        for variables, labels in (
            (tested.variables, tested.labels),
            (table.variables, table.labels),
        )
    )
    return kept if own == shown and tested.content == _content(fit) else None


def _content(fit: TableFit[Any]) -> str:
    cells = stored_cells(whole_of(fit.table))
    in_order = np.sort(cells[cells != 0]).astype("<f8")
    return digest_of(in_order.tobytes(), float(fit.prepared.constant))


def _response(fit: TableFit[Ordination]) -> str:
    """A side that is not weighted by its masses, while the other is."""
    geometry = fit.result.geometry
    if geometry.weighted_rows == geometry.weighted_columns:
        return ""
    return fit.table.variables[int(geometry.weighted_rows)]


def retained_evidence(fit: TableFit[Ordination]) -> Evidence | None:
    prepared, table, kept = fit.prepared, fit.table, applying_test(fit)
    if not (kept and (tested := kept.table) and tested.effect) or tested.response != _response(fit):
        return None
    own = dict(zip(tested.variables, tested.labels, strict=True))
    if (cells := tested.cell_p_values) is not None:
        places = [{x: k for k, x in enumerate(own[name])} for name in table.variables]
        at = np.ix_(*([places[way][x] for x in table.labels[way]] for way in (0, 1)))
        cells = (cells if table.variables == tested.variables else cells.T)[at]
    test = Verdict(
        null="no prediction" if tested.response else "independence",
        p_value=kept.p_value,
        basis="Rao–Scott" if tested.by_rao_scott else "simulation",
        reason="",
        statistic=math.nan,
        expected=math.nan,
        df=math.nan,
        samples=kept.samples,
        measure="tau" if tested.response else "inertia",
        observed=tested.effect[0],
        chance=tested.effect[1],
    )
    kind, of_subset = tested.sampled_as, any(prepared.subset)
    if kind == "cases":
        return Evidence(
            test, kind, None, of_subset, tested.of_ticks, is_retained=True, retained_cells=cells
        )
    return GroupEvidence(
        test,
        kind,
        None,
        of_subset,
        is_retained=True,
        retained_cells=cells,
        members=kept.took,
        caution=tested.caution,
        is_picked=prepared.is_picked,
    )


def quoting_note(kept: RetainedTest) -> Note:
    """For a view that the test is not of, whose reader must not take noise for a finding."""
    shown = p_value(kept.p_value, kept.samples)
    found, rank = f"its table departed from chance ({shown})", Rank.DATA
    if kept.p_value > LEVEL:
        found = f"nothing in it stood out from chance ({shown}), so its map may show only noise"
        rank = Rank.MISLEADING
    scope = "It does not apply to another table or method."
    if kept.table:
        scope = "It no longer applies, as the table or the method has been changed."
    text = f"As this study was shared, {found}. That test took the {kept.took}, which are not here."
    return Note(f"{text} {scope}", rank=rank)
