"""The facts and warnings of a square table of flows."""

from dataclasses import dataclass, replace

import numpy as np

from ca_core.paired.square import SquareResult
from ca_core.types import Labels
from ca_io.notes import Note, Offer, Rank
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Description, Findings, Gist
from ca_study.findings.verdict import Evidence, find_evidence, weigh_evidence
from ca_study.fit import DenseFit
from ca_study.messages import Statement
from ca_study.methods.paired.parts import size_notes
from ca_study.methods.paired.square.bases import lacks_bases
from ca_study.methods.paired.square.claims import OneWayFlow
from ca_study.methods.paired.square.flow_tests import claimed, described, extreme_gains, run_tests
from ca_study.methods.paired.square.net_table import NoFlowBack, has_no_flow_back
from ca_study.methods.paired.square.overall import overall_flows
from ca_study.names import mention_set


@dataclass(frozen=True)
class EvenFlows(Description):
    any_pattern: bool
    all_known: bool  # off the diagonal

    def statement(self) -> Statement:
        text = "As many go each way between every two categories"
        text += "." if self.all_known else " whose flows are both known."
        if not self.any_pattern:
            text += " There is no pattern to map beyond each category's row and column mean."
        return Statement("One-way flow", text, "counts")

    def gist(self) -> Gist:
        return Gist(("in this table, as many go each way",), self.statement().text)


@dataclass(frozen=True)
class UnknownFlows(Description):
    def statement(self) -> Statement:
        text = (
            "From these percentages it cannot be known which of two flows is the larger, or who "
            "gains and who loses. That needs the counts, or a base for each category."
        )
        return Statement("One-way flow", text, "counts")

    def gist(self) -> Gist:
        return Gist(("these percentages cannot tell which way more go",), self.statement().text)


@dataclass(frozen=True, eq=False)
class Symmetry(Description):
    variables: Labels
    skew_share: float
    evidence: Evidence

    def statement(self) -> Statement:
        start, end = map(mention_set, self.variables)
        text = (
            f"Flows run from {start} to {end}. Beyond each category's overall gain, "
            f"{self.skew_share:.1%} of their pattern leans one way{self.evidence.beside_chance()}. "
            "The rest is the same both ways."
        )
        return Statement("Symmetry", text, "summary")


def find_flows(fit: DenseFit[SquareResult], scheduler: Scheduler) -> Findings:
    result, evidence = fit.result, weigh_evidence(fit, scheduler, whatever_the_fit=False)
    picked = _picked(fit, evidence, scheduler)
    main, *details = picked.facts
    any_pattern = bool(len(result.complex.eigenvalues))
    unknown = result.fitted_cells | result.fitted_cells.T
    if isinstance(main, OneWayFlow) and (unknown | (result.cells == result.cells.T)).all():
        main, details = EvenFlows(any_pattern, not np.triu(unknown, 1).any()), []
    if isinstance(main, OneWayFlow):
        main = replace(main, overall=overall_flows(result))
    if any_pattern and not isinstance(main, NoFlowBack):
        details.insert(0, Symmetry(result.variables, result.skew_share, evidence))
    findings = Findings({"quasi_symmetry_p": None}, (main,)) + find_evidence(evidence, fit)
    findings += replace(picked, facts=tuple(details))
    return findings + Findings(notes=scheduler.cached(_notes, fit))


def _picked(fit: DenseFit[SquareResult], evidence: Evidence, scheduler: Scheduler) -> Findings:
    """The main finding, and then those that name a pair or a category."""
    if lacks_bases(fit.prepared.dataset):
        return Findings({"net_flow_share": None}, (UnknownFlows(),))
    if has_no_flow_back(fit.prepared):
        # Gains are not known where cells were fitted, or where a minus sign gives each flow twice.
        cells, fitted = fit.result.cells, fit.result.fitted_cells
        is_plain = (cells >= 0).all() and fitted.sum() == fitted.trace()
        return Findings(facts=(NoFlowBack(extreme_gains(fit) if is_plain else ()),))
    if evidence.untestable:
        return scheduler.cached(described, fit)
    tests = evidence.test and scheduler.cached_or_deferred(
        run_tests, fit, label="Testing each flow", seconds=1e-5 * fit.table.size
    )
    if not tests:
        return Findings(facts=(OneWayFlow(evidence.support, None),))
    return claimed(fit, tests, evidence)


def _notes(fit: DenseFit[SquareResult]) -> tuple[Note, ...]:
    result, notes = fit.result, _diagonal_notes(fit)
    if lacks_bases(fit.prepared.dataset):
        text = (
            "The maps treat the percentages as if they were flows, so every category counts as "
            "equally large. The counts could give other maps."
        )
        notes += (Note(text, rank=Rank.MISLEADING),)
    elif has_no_flow_back(fit.prepared):
        text = (
            "If these are net flows, the maps do not show who exchanges most with whom. "
            "That needs the flows both ways."
        )
        notes += (Note(text, rank=Rank.MISLEADING),)
    if result.transform == "sqrt":
        mean_flows = (result.cells + result.cells.T) / 2
        notes += size_notes("symmetric", mean_flows, result.symmetric.matrix)
    return notes


def _diagonal_notes(fit: DenseFit[SquareResult]) -> tuple[Note, ...]:
    cells = fit.table.counts
    if fit.result.fitted_cells.diagonal().all() or len(cells) < 3 or cells.sum() <= 0:
        return ()
    stay = np.trace(cells) / cells.sum()
    if not cells.diagonal().any():
        text = "The diagonal is blank or zero. If those cells cannot occur, they distort the maps."
    elif stay > 2 / len(cells) and cells.min() >= 0:
        whole = "the average category" if lacks_bases(fit.prepared.dataset) else "the total"
        text = f"{stay:.0%} of {whole} stays on the diagonal, which shapes the symmetric map."
    else:
        return ()
    return (
        Note(
            text, (Offer("Leave the diagonal out", {"leave_out_diagonal": True}),), Rank.MISLEADING
        ),
    )
